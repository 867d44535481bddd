"""Build, test and refresh a book. The command line and the Makefile both come here."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from navbook import BookError, contents, ledger
from navbook.builder import cache, environment, notices, pdf, render
from navbook.builder.execute import Chapter, Script, execute, read_notebook, run, workers
from navbook.builder.execute import prepare_fonts as prepare_fonts
from navbook.builder.publish import check_destination, publish, uninterrupted
from navbook.builder.scripts import EXPLORER_DATA as EXPLORER_DATA
from navbook.builder.scripts import EXPLORER_PAGE as EXPLORER_PAGE
from navbook.builder.scripts import GENERATED_SCRIPTS as GENERATED_SCRIPTS
from navbook.builder.scripts import STEER_PAGE as STEER_PAGE

PREPARED_VARIABLE, PDF_NAME = render.PREPARED_VARIABLE, pdf.PDF_NAME


def _is_markdown(source: Path, name: str) -> bool:
    return contents.file_of(source, name).suffix == ".md"


def _require_outputs(source: Path, names: list[str]) -> None:
    """nbval passes a cell that has no stored run, and a ledger would lose its checks."""
    faults = []
    for name in names:
        if (file := contents.file_of(source, name)).suffix == ".ipynb":
            unrun = [
                number
                for number, cell in enumerate(read_notebook(file).cells, 1)
                if cell.cell_type == "code"
                and cell.source.strip()
                and cell.execution_count is None
                and "skip-execution" not in cell.metadata.get("tags", [])
            ]
            if unrun:
                faults.append(
                    f"{name}.ipynb has no stored output for cell {unrun[0]}. Store it with "
                    f"`make refresh CHAPTER={file.stem}`, or `navbook refresh`"
                )
    if faults:
        raise BookError("\n".join(faults))


def _ledger(source: Path, notebooks: dict[str, Any], unexecuted: list[str]) -> str:
    try:
        return ledger.render(source, notebooks)
    except BookError as error:
        if markdown := [x for x in unexecuted if _is_markdown(source, x)]:
            return notices.no_ledger(markdown)
        raise error


def prepare(
    source: Path,
    folder: Path,
    chapter: str | None = None,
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
    wanted = [page for page in contents.pages(source) if explorer and page in GENERATED_SCRIPTS]
    scripts = [Script(*GENERATED_SCRIPTS[page]) for page in wanted]
    run([*scripts, *chapters], cache.Results(source, reuse=not force))

    folder.mkdir(parents=True, exist_ok=True)
    for script in scripts:
        (folder / script.name).write_text(script.result, encoding="utf-8")
    fresh = {each.name: each.executed() for each in chapters}
    notebooks = {
        name: fresh.get(name) or read_notebook(contents.file_of(source, name))
        for name in contents.chapters(source)
    }
    text = _ledger(source, notebooks, others)
    (folder / "ledger.md").write_text(
        notices.marked_ledger(text, stored) if others else text, "utf-8"
    )
    for name, notebook in notebooks.items():
        if name in others:
            notices.mark_chapter(notebook, stored, _is_markdown(source, name))
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.ipynb").write_text(json.dumps(notebook, sort_keys=True), "utf-8")


def build_site(
    source: Path,
    out: Path,
    chapter: str | None = None,
    *,
    force: bool = False,
    stored: bool = False,
) -> Path:
    """Execute what has changed, or one `chapter`, and replace the site only if all went well.

    `force` executes and renders everything. `stored` shows stored outputs and executes no chapter.
    """
    check_destination(out)
    with tempfile.TemporaryDirectory(prefix="navbook-") as folder:
        prepare(source, Path(folder), chapter, force=force, stored=stored)
        print("Rendering html", flush=True)
        with render.rendered_site(source, Path(folder), reuse=not force) as site:
            publish(site, out)
    return out / "index.html"


def build_pdf(source: Path, out: Path, *, force: bool = False) -> Path:
    """Execute what has changed, and typeset the book into the folder `out`."""
    pdf.require_tex()
    check_destination(out)
    with tempfile.TemporaryDirectory(prefix="navbook-") as folder:
        work = Path(folder)
        prepare(source, work / "prepared", explorer=False, force=force)
        (work / "pdf").mkdir()
        print("Rendering latex", flush=True)
        latex = render.render(source, work / "prepared", work, "latex")
        shutil.move(pdf.typeset(latex), work / "pdf")
        publish(work / "pdf", out)
    return out / PDF_NAME


def _split(source: Path, chapter: str | None) -> tuple[list[str], list[str]]:
    """The chapters that are notebooks, and those that are Markdown."""
    names = contents.chapters(source, chapter)
    markdown = [name for name in names if _is_markdown(source, name)]
    return [name for name in names if name not in markdown], markdown


def _run_markdown(source: Path, names: list[str]) -> None:
    if names:
        print(f"Markdown stores no outputs, so these are only run: {', '.join(names)}", flush=True)
        execute(source, names)


def test(source: Path, chapter: str | None = None) -> int:
    """Run notebooks under nbval, and return pytest's exit status. No cached result is used."""
    names, markdown = _split(source, chapter)
    strict = os.environ.get("NAVBOOK_SEED", "") in ("", "0")
    if strict:
        _require_outputs(source, names)
    else:
        print("NAVBOOK_SEED is set: every check runs, but stored outputs are not compared")
    _run_markdown(source, markdown)
    if not names:
        return 0
    command = [sys.executable, "-P", "-m", "pytest", "--nbval" if strict else "--nbval-lax"]
    command += ["--nbval-current-env", "--nbval-kernel-startup-timeout=300", "-v", "--tb=short"]
    command += ["-p", "no:cacheprovider", "-p", "navbook.builder.nbval_plugin"]
    if len(names) > 1:
        command += ["-n", str(workers()), "--dist", "loadfile"]
    sys.stdout.flush()
    with environment.for_chapters() as variables:
        files = [f"{name}.ipynb" for name in names]
        status = environment.wait_for(subprocess.Popen(command + files, cwd=source, env=variables))
    if status == 1 and strict:
        print("If an output was meant to change, store it with `make refresh` or `navbook refresh`")
    return status


def refresh(source: Path, chapter: str | None = None) -> list[Path]:
    """Store fresh outputs in the notebooks, if all of them ran. Returns those that changed."""
    names, markdown = _split(source, chapter)
    paths = {name: (source / f"{name}.ipynb").resolve() for name in names}
    before = {name: path.read_bytes() for name, path in paths.items()}
    _run_markdown(source, markdown)
    executed = execute(source, names, cache.Results(source, reuse=False))
    after = {name: (nbformat.writes(book) + "\n").encode() for name, book in executed.items()}
    if edited := [name for name in names if paths[name].read_bytes() != before[name]]:
        raise BookError(f"{', '.join(edited)} changed during the refresh, so nothing was stored")
    changed = [name for name in names if after[name] != before[name]]
    drafts = {name: paths[name].with_name(f".{paths[name].name}.{os.getpid()}") for name in changed}
    with uninterrupted():
        try:
            for name, draft in drafts.items():
                draft.write_bytes(after[name])
                shutil.copymode(paths[name], draft)
            for name, draft in drafts.items():
                os.replace(draft, paths[name])
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    return [paths[name] for name in changed]
