"""Run Sphinx, in a folder kept from the last build when nothing but pages has changed."""

import contextlib
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from navbook import BookError, contents
from navbook.builder import cache, environment
from navbook.builder.startup import state_of

PREPARED_VARIABLE = "NAVBOOK_PREPARED"
_JUPYTER_BOOK = (
    "import navbook.builder.startup as startup; startup.tune();"
    "from jupyter_book.cli.main import main; main()"
)


def render(source: Path, prepared: Path, work: Path, builder: str) -> Path:
    """Render the `prepared` book inside the folder `work`, and return the output folder."""
    command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", str(source)]
    command += ["--path-output", str(work), "--builder", builder, "-W", "--keep-going", "-q"]
    with tempfile.TemporaryDirectory(prefix="navbook-") as folder, tempfile.TemporaryFile() as log:
        variables = environment.without_settings(Path(folder))
        variables |= {PREPARED_VARIABLE: str(prepared), "PYTHONUTF8": "1", "NO_COLOR": "1"}
        sphinx = subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL, stderr=log)
        if environment.wait_for(sphinx):
            log.seek(0)
            cause = log.read().decode(errors="replace")
            raise BookError(f"Sphinx could not render the book:\n{cause}")
    return work / "_build" / builder


@contextlib.contextmanager
def _own_folder(source: Path) -> Iterator[Path]:
    """The book's lasting folder or, if that is read-only or in use, a temporary one."""
    with contextlib.ExitStack() as stack:
        folder = source / contents.CACHE
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "lock").write_bytes(b"")
            # SQLite's lock works on every system, and dies with the process that holds it.
            lock = stack.enter_context(contextlib.closing(sqlite3.connect(folder / "lock", 0)))
            lock.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="navbook-")))
        yield folder


def _all_but_pages(source: Path) -> str:
    pages = {contents.file_of(source, name) for name in contents.pages(source)}
    rest = cache.contents_of(source / "book", lambda file: file not in pages)
    settings = [state_of("file", str(source / name)) for name in ("_config.yml", "_toc.yml")]
    return cache.digest(cache.software(), rest, settings, str(source.resolve()))


def _state(work: Path) -> dict[str, str | None]:
    return cache.contents_of(work / "_build", hidden=True)


@contextlib.contextmanager
def rendered_site(source: Path, prepared: Path, reuse: bool = True) -> Iterator[Path]:
    """The rendered site, which stays as it is until the block ends."""
    with _own_folder(source) as folder:
        work, record, key = folder / "sphinx", folder / "sphinx.json", _all_but_pages(source)
        site = None
        if reuse and cache.read_whole(record) == [key, _state(work)]:
            with contextlib.suppress(BookError):  # a fault is reported by the clean run below
                site = render(source, prepared, work, "html")
        if site is None:
            shutil.rmtree(work, ignore_errors=True)
            site = render(source, prepared, work, "html")
        if key == _all_but_pages(source):
            cache.write_whole(record, [key, _state(work)])
        yield site
