"""Build, test and refresh a book. The command line and the Makefile both come here."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat

from navbook import BookError, contents, ledger
from navbook.execute import execute, prepare_fonts, read_notebook, workers
from navbook.publish import check_destination, publish, uninterrupted

PREPARED_VARIABLE = "NAVBOOK_PREPARED"
EXPLORER_PAGE, EXPLORER_DATA = "book/explorer", "explorer-data.js"
PDF_NAME = "navbook.pdf"
_WIDEST_OVERHANG = 10  # points that a line may stick out into the PDF's margin
_TEX_PACKAGES = (
    "latexmk texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf"
)
_STORED_NOTICE = (
    ":::{warning}\nOnly one chapter was executed for this preview. The other pages, and their rows "
    "in the ledger, show stored outputs.\n:::"
)


@contextmanager
def _explorer_data(source: Path, folder: Path, wanted: bool) -> Iterator[None]:
    """Compute the explorer's data in the background."""
    if not wanted or EXPLORER_PAGE not in contents.pages(source):
        yield
        return
    command = [sys.executable, "-P", "-m", "navbook.explorer", str(folder / EXPLORER_DATA)]
    with tempfile.TemporaryFile() as log, subprocess.Popen(command, stderr=log) as process:
        try:
            yield
            if process.wait():
                log.seek(0)
                raise BookError(
                    f"the explorer's data failed:\n{log.read().decode(errors='replace')}"
                )
        finally:
            process.kill()


def prepare(source: Path, folder: Path, chapter: str | None = None, explorer: bool = True) -> None:
    """Write into `folder` all that Sphinx needs: executed chapters, the ledger, explorer data."""
    chosen = contents.chapters(source, chapter)
    ledger.read_claims(source)  # a slip in this file should not cost a whole build
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Executing {len(chosen)} chapter{'s' * (len(chosen) > 1)}", flush=True)
    with _explorer_data(source, folder, explorer):
        fresh = execute(source, chosen)
    notebooks = {
        name: fresh.get(name) or read_notebook(source / f"{name}.ipynb")
        for name in contents.chapters(source)
    }
    text = ledger.render(source, notebooks)
    (folder / "ledger.md").write_text(f"{_STORED_NOTICE}\n\n{text}" if chapter else text, "utf-8")
    for name, notebook in notebooks.items():
        if name not in fresh:
            notebook.cells.insert(1, nbformat.v4.new_markdown_cell(_STORED_NOTICE))
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")


def _render(source: Path, work: Path, builder: str) -> Path:
    print(f"Rendering {builder}", flush=True)
    command = [
        sys.executable,
        "-P",
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
    ]
    options = ["--path-output", str(work), "--builder", builder, "-W", "--keep-going", "-q"]
    environment = {**os.environ, PREPARED_VARIABLE: str(work / "prepared"), "PYTHONUTF8": "1"}
    environment["NO_COLOR"] = "1"
    result = subprocess.run([*command, str(source), *options], env=environment, capture_output=True)
    if result.returncode:
        raise BookError(
            f"Sphinx could not render the book:\n{result.stderr.decode(errors='replace')}"
        )
    return work / "_build" / builder


def build_site(source: Path, out: Path, chapter: str | None = None) -> Path:
    """Execute the book, or one `chapter`, and replace the site in `out` only if all went well."""
    check_destination(out)
    with tempfile.TemporaryDirectory(prefix="navbook-") as folder:
        prepare(source, Path(folder) / "prepared", chapter)
        publish(_render(source, Path(folder), "html"), out)
    return out / "index.html"


def _typeset(folder: Path) -> Path:
    print("Typesetting", flush=True)
    tex = folder / Path(PDF_NAME).with_suffix(".tex")
    command = [
        "latexmk",
        "-norc",
        "-xelatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        tex.name,
    ]
    result = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    log_file = tex.with_suffix(".log")
    log = (log_file.read_bytes() if log_file.exists() else result.stderr).decode(errors="replace")
    if result.returncode:
        cause = log[max(log.find("\n!"), 0) :][:1500]
        raise BookError(f"TeX failed. It needs these Debian packages: {_TEX_PACKAGES}\n{cause}")
    lines = tex.read_text(encoding="utf-8").splitlines()
    overfull = re.findall(r"Overfull \\hbox \(([\d.]+)pt too wide\).*?lines? (\d+)", log)
    faults = [
        f"{width} pt too wide near: {' '.join(lines[max(int(line) - 3, 0) : int(line) + 1])[:300]}"
        for width, line in overfull
        if float(width) > _WIDEST_OVERHANG
    ] + sorted(set(re.findall(r"Missing character: .*", log)))
    if faults:
        raise BookError("the PDF would lose or clip text:\n  " + "\n  ".join(faults))
    return folder / PDF_NAME


def build_pdf(source: Path, out: Path) -> Path:
    """Execute the book and typeset it into the folder `out`."""
    if missing := [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]:
        raise BookError(
            f"the PDF needs {' and '.join(missing)}. Install TeX Live or MacTeX; on Debian or "
            f"Ubuntu:\n  sudo apt-get install {_TEX_PACKAGES}"
        )
    check_destination(out)
    with tempfile.TemporaryDirectory(prefix="navbook-") as folder:
        work = Path(folder)
        prepare(source, work / "prepared", explorer=False)
        (work / "pdf").mkdir()
        shutil.move(_typeset(_render(source, work, "latex")), work / "pdf")
        publish(work / "pdf", out)
    return out / PDF_NAME


def test(source: Path, chapter: str | None = None) -> int:
    """Run notebooks under nbval, and return pytest's exit status."""
    files = [f"{name}.ipynb" for name in contents.chapters(source, chapter)]
    strict = os.environ.get("NAVBOOK_SEED", "") in ("", "0")
    if not strict:
        print(
            "NAVBOOK_SEED is set: every check runs, but stored outputs are not compared", flush=True
        )
    prepare_fonts()
    options = [
        "--nbval" if strict else "--nbval-lax",
        "--nbval-current-env",
        "-p",
        "no:cacheprovider",
    ]
    options += ["--nbval-kernel-startup-timeout=300", "-v", "--tb=short"]
    if len(files) > 1:
        options += ["-n", str(workers()), "--dist", "loadfile"]
    return subprocess.run(
        [sys.executable, "-P", "-m", "pytest", *options, *files], cwd=source
    ).returncode


def refresh(source: Path, chapter: str | None = None) -> list[Path]:
    """Store fresh outputs in the notebooks, if all of them ran. Returns those that changed."""
    names = contents.chapters(source, chapter)
    paths = {name: (source / f"{name}.ipynb").resolve() for name in names}
    before = {name: path.read_bytes() for name, path in paths.items()}
    after = {
        name: (nbformat.writes(book) + "\n").encode()
        for name, book in execute(source, names).items()
    }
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
