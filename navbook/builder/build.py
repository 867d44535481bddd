"""Build, test and refresh a book. The command line and the Makefile both come here."""
# ruff: noqa: F401  # some names are imported because they were released from here

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from navbook import BookError, _files, contents, ledger
from navbook.builder import cache, environment, paper, pdf, render
from navbook.builder.environment import workers
from navbook.builder.execute import Chapter, Script, execute, prepare_fonts, read_notebook, run
from navbook.builder.publish import check_destination, publish, uninterrupted
from navbook.contents import _Choice, _chosen_names

PREPARED_VARIABLE, PDF_NAME = render.PREPARED_VARIABLE, pdf.PDF_NAME
EXPLORER_PAGE, EXPLORER_DATA, STEER_PAGE = "book/explorer", "explorer-data.js", "book/steer"
GENERATED_SCRIPTS = {
    EXPLORER_PAGE: (EXPLORER_DATA, "navbook.explorer"),
    STEER_PAGE: ("steer-theory.js", "navbook.steer"),
}
"""For each interactive page, the script that a build computes for it, and the module that does."""
_STORED = "book/stored"  # the generated scripts, as `refresh` left them
_ASIDE = ":::{{container}} stored-outputs\n{} `make book` runs every chapter.\n:::"
_NOT_RUN = _ASIDE.format("This copy shows stored outputs here.")
_NO_OUTPUTS = _ASIDE.format("This chapter did not run, and as Markdown it stores no outputs.")


def _is_markdown(source: Path, name: str) -> bool:
    return contents.file_of(source, name).suffix == ".md"


def _require_outputs(source: Path, names: list[str]) -> None:
    """nbval passes a cell that has no stored run, and a ledger would lose its checks."""
    faults = []
    for file in (source / f"{name}.ipynb" for name in names if not _is_markdown(source, name)):
        for number, cell in enumerate(read_notebook(file).cells, 1):
            is_due = cell.source.strip() and "skip-execution" not in cell.metadata.get("tags", [])
            if is_due and cell.cell_type == "code" and cell.execution_count is None:
                faults.append(
                    f"{file.relative_to(source).as_posix()} has no stored output for cell {number}."
                    f" Store it with `make refresh CHAPTER={file.stem}`, or `navbook refresh`"
                )
                break
    if faults:
        raise BookError("\n".join(faults))


def _ledger(source: Path, notebooks: dict[str, Any], unexecuted: list[str]) -> str:
    try:
        return f"{_NOT_RUN}\n\n" * bool(unexecuted) + ledger.render(source, notebooks)
    except BookError:
        if markdown := ", ".join(x for x in unexecuted if _is_markdown(source, x)):
            return _ASIDE.format(f"There is no ledger, since {markdown} did not run.")
        raise


def _scripts(source: Path) -> dict[str, Script]:
    """The script of each of the book's interactive pages, by the page's bare name."""
    pages = [page for page in contents.pages(source) if page in GENERATED_SCRIPTS]
    return {Path(page).name: Script(*GENERATED_SCRIPTS[page]) for page in pages}


def prepare(
    source: Path,
    folder: Path,
    chapter: _Choice = None,
    explorer: bool = True,
    *,
    force: bool = False,
    stored: bool = False,
) -> None:
    """Write into `folder` all that Sphinx needs: executed chapters, the ledger, explorer data.

    `force` ignores the cache, and `stored` executes no chapter.
    """
    chosen = [] if stored else contents.chapters(source, chapter)
    others = [name for name in contents.chapters(source) if name not in chosen]
    ledger.read_claims(source)  # a slip in this file should not cost a whole build
    _require_outputs(source, others)
    chapters = [Chapter(source, name) for name in chosen]
    scripts = list(_scripts(source).values())
    results = cache.Results(source, reuse=not force)
    results.keep_only([*chosen, *others, *(script.name for script in scripts)])
    kept = [x for x in scripts if (stored or chapter) and (source / _STORED / x.name).is_file()]
    run([*(x for x in scripts if explorer and x not in kept), *chapters], results)

    folder.mkdir(parents=True, exist_ok=True)
    for script in scripts if explorer else []:
        if script in kept:
            script.result = (source / _STORED / script.name).read_text(encoding="utf-8")
        (folder / script.name).write_text(script.result, encoding="utf-8")
    fresh = {each.name: each.executed() for each in chapters}
    notebooks = {
        name: fresh.get(name) or read_notebook(contents.file_of(source, name))
        for name in contents.chapters(source)
    }
    (folder / "ledger.md").write_text(_ledger(source, notebooks, others), encoding="utf-8")
    (folder / "witnesses.json").write_text(json.dumps(paper.witnesses(notebooks)), "utf-8")
    for name, notebook in notebooks.items():
        if name in others:
            note = _NO_OUTPUTS if _is_markdown(source, name) else _NOT_RUN
            notebook.cells.append(nbformat.v4.new_markdown_cell(note))
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.ipynb").write_text(json.dumps(notebook, sort_keys=True), "utf-8")


def build_site(
    source: Path,
    out: Path,
    chapter: _Choice = None,
    *,
    force: bool = False,
    stored: bool = False,
) -> Path:
    """Execute what has changed, or the `chapter` named, and replace the site only if all went well.

    `force` executes everything. `stored` shows stored outputs and executes no chapter.
    """
    check_destination(out)
    with tempfile.TemporaryDirectory(prefix="navbook-") as folder:
        prepared = Path(folder, "prepared")
        prepare(source, prepared, chapter, force=force, stored=stored)
        publish(render.render(source, prepared, Path(folder), "html"), out)
    return out / "index.html"


def build_pdf(source: Path, out: Path, *, force: bool = False) -> Path:
    """Execute what has changed, and typeset the book into the folder `out`."""
    pdf.require_tex()
    check_destination(out)
    with tempfile.TemporaryDirectory(prefix="navbook-") as folder:
        work = Path(folder)
        prepare(source, work / "prepared", explorer=False, force=force)
        (work / "pdf").mkdir()
        latex = render.render(source, work / "prepared", work, "latex")
        shutil.move(pdf.typeset(latex), work / "pdf")
        publish(work / "pdf", out)
    return out / PDF_NAME


def _split(source: Path, chapter: _Choice) -> tuple[list[str], list[Chapter], list[Script]]:
    """The notebooks, the Markdown chapters and the scripts; or those that `chapter` names."""
    by_page = _scripts(source)
    if chapter is None:
        names, scripts = contents.chapters(source), list(by_page.values())
    else:
        wanted = _chosen_names(chapter)
        names = contents.chapters(source, [name for name in wanted if name not in by_page])
        scripts = [script for name, script in by_page.items() if name in wanted]
    if markdown := [name for name in names if _is_markdown(source, name)]:
        print(f"Markdown stores no outputs, so these are only run: {', '.join(markdown)}")
    return [x for x in names if x not in markdown], [Chapter(source, x) for x in markdown], scripts


def test(source: Path, chapter: _Choice = None) -> int:
    """Run notebooks under nbval, and return pytest's exit status. No cached result is used."""
    names, markdown, scripts = _split(source, chapter)
    strict = os.environ.get("NAVBOOK_SEED", "") in ("", "0")
    if strict:
        _require_outputs(source, names)
    else:
        print("NAVBOOK_SEED is set: every check runs, but stored outputs are not compared")
    run([*scripts, *markdown])
    for script in scripts:
        file = source / _STORED / script.name
        if strict and file.is_file() and file.read_text(encoding="utf-8") != script.result:
            raise BookError(f"{file} is out of date; run `make refresh` or `navbook refresh`")
    if not names:
        return 0
    command = [sys.executable, "-P", "-m", "pytest", "--nbval" if strict else "--nbval-lax"]
    command += ["--nbval-current-env", "--nbval-kernel-startup-timeout=300", "-v", "--tb=short"]
    command += ["-p", "no:cacheprovider", "-p", "navbook.builder.nbval_plugin"]
    if len(names) > 1:
        command += ["-n", str(workers()), "--dist", "loadfile"]
    sys.stdout.flush()
    with environment.for_chapters() as variables:
        status = subprocess.call(command + [f"{x}.ipynb" for x in names], cwd=source, env=variables)
    if status == 1 and strict:
        print("If an output was meant to change, store it with `make refresh` or `navbook refresh`")
    return status


def refresh(source: Path, chapter: _Choice = None) -> list[Path]:
    """Store fresh outputs in the notebooks, if all of them ran. Returns those that changed."""
    names, markdown, scripts = _split(source, chapter)
    before = {x: x.read_bytes() for x in (source / f"{name}.ipynb" for name in names)}
    chapters = [Chapter(source, name) for name in names]
    run([*scripts, *markdown, *chapters], cache.Results(source, reuse=False))
    if edited := [file.name for file in before if file.read_bytes() != before[file]]:
        raise BookError(f"{', '.join(edited)} changed during the refresh, so nothing was stored")
    texts = {source / f"{x.name}.ipynb": nbformat.writes(x.executed()) + "\n" for x in chapters}
    texts |= {source / _STORED / script.name: script.result for script in scripts}
    after = {file.resolve(): text.encode() for file, text in texts.items()}
    changed = [file for file in after if not file.exists() or file.read_bytes() != after[file]]
    for file in changed:
        file.parent.mkdir(exist_ok=True)
    with uninterrupted():
        _files.replace_all({file: after[file] for file in changed})
    return changed
