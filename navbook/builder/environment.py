"""The surroundings of a chapter: the same for every reader, whatever their personal settings."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PERSONAL = re.compile("MPL|MATPLOTLIB|IPYTHON|JUPYTER|PYTEST_|PYTHON(STARTUP|WARN|OPTIMIZE)")
_KERNEL_CONFIG = "from navbook.builder import startup; startup.configure(get_config())"


def workers() -> int:
    """How many chapters to run at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


@contextmanager
def for_chapters(fonts: bool = True) -> Iterator[dict[str, str]]:
    """Environment variables that point Matplotlib, IPython and Jupyter into an empty folder."""
    with tempfile.TemporaryDirectory(prefix="navbook-", ignore_cleanup_errors=True) as folder:
        variables = {name: x for name, x in os.environ.items() if not _PERSONAL.match(name)}
        for name in ("MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"):
            variables[name] = tempfile.mkdtemp(dir=folder)
        # Chapters already fill the cores, and SymPy's default cache forgets within one derivation.
        variables |= {"OPENBLAS_NUM_THREADS": "1", "SYMPY_CACHE_SIZE": "20000"}
        variables["NAVBOOK_STRICT"] = "1"  # a form that does not fit is an error: see `page.form`
        profile = Path(variables["IPYTHONDIR"]) / "profile_default"
        profile.mkdir()
        (profile / "ipython_kernel_config.py").write_text(_KERNEL_CONFIG, encoding="utf-8")
        if fonts:  # list them now, or a chapter might announce doing so in its output
            command = [sys.executable, "-P", "-c", "import matplotlib.font_manager"]
            subprocess.run(command, env=variables, cwd=folder, capture_output=True)
        yield variables | {"JUPYTER_NO_CONFIG": "1"}
