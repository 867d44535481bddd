"""Run Sphinx. It starts afresh each time, since any page may show any other."""

import subprocess
import sys
from pathlib import Path

from navbook import BookError
from navbook.builder import environment

PREPARED_VARIABLE = "NAVBOOK_PREPARED"
_TUNE = "from navbook.builder import startup; startup.tune();"
_JUPYTER_BOOK = _TUNE + "from jupyter_book.cli.main import main; main()"


def render(source: Path, prepared: Path, work: Path, builder: str) -> Path:
    """Render the `prepared` book inside the folder `work`, and return the output folder."""
    print(f"Rendering {builder}", flush=True)
    command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", str(source)]
    command += ["--path-output", str(work), "--builder", builder, "-W", "--keep-going", "-q"]
    with environment.for_chapters(fonts=False) as variables:
        variables |= {PREPARED_VARIABLE: str(prepared), "PYTHONUTF8": "1", "NO_COLOR": "1"}
        sphinx = subprocess.run(command, env=variables, capture_output=True)
    if sphinx.returncode:
        cause = sphinx.stderr.decode(errors="replace")
        raise BookError(f"Sphinx could not render the book:\n{cause}")
    return work / "_build" / builder
