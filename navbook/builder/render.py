"""Run Sphinx. It starts afresh each time, since any page may show any other."""

import subprocess
import sys
import tempfile
from pathlib import Path

from navbook import BookError
from navbook.builder import environment

PREPARED_VARIABLE = "NAVBOOK_PREPARED"
_JUPYTER_BOOK = environment.TUNED + "from jupyter_book.cli.main import main; main()"


def render(source: Path, prepared: Path, work: Path, builder: str) -> Path:
    """Render the `prepared` book inside the folder `work`, and return the output folder."""
    print(f"Rendering {builder}", flush=True)
    command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", str(source)]
    command += ["--path-output", str(work), "--builder", builder, "-W", "--keep-going", "-q"]
    variables = environment.without_settings(work / "settings")
    variables |= {PREPARED_VARIABLE: str(prepared), "PYTHONUTF8": "1", "NO_COLOR": "1"}
    with tempfile.TemporaryFile() as log:
        sphinx = subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL, stderr=log)
        if environment.wait_for(sphinx):
            log.seek(0)
            cause = log.read().decode(errors="replace")
            raise BookError(f"Sphinx could not render the book:\n{cause}")
    return work / "_build" / builder
