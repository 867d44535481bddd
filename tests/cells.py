"""Run a chapter's cells in this process, which is quicker than a kernel and can be steered."""

import gc
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

ROOT = Path(__file__).parent.parent


def code_cells(name, root=ROOT, kind="code"):
    """Each code cell, or each of another `kind`, as its number, its source and its tags."""
    cells = json.loads((root / f"book/{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return [
        (number, "".join(cell["source"]), cell["metadata"].get("tags", []))
        for number, cell in enumerate(cells, 1)
        if cell["cell_type"] == kind
    ]


def prepare(show, as_reader=False):
    """Send outputs to ``show(data, facts)``. As in a build, a warning is an error.

    With `as_reader`, a form that does not fit gives way, as it does in a reader's own kernel.
    """
    gc.set_threshold(200_000, 50, 100)
    from navbook import page

    page.display = lambda data, raw, metadata: show(data, (metadata or {}).get("navbook", {}))
    page._in_readers_kernel = lambda: as_reader
    warnings.simplefilter("error")
    for hidden in (DeprecationWarning, PendingDeprecationWarning, ResourceWarning):
        warnings.simplefilter("ignore", hidden)


def run(cell, namespace):
    exec(compile(cell[1], f"cell {cell[0]}", "exec"), namespace)


def in_new_process(script, arguments, root=ROOT, seconds=600):
    """The exit status and the output of `script`, importing the packages under `root`."""
    variables = {"PYTHONPATH": str(root), "OPENBLAS_NUM_THREADS": "1", "SYMPY_CACHE_SIZE": "20000"}
    try:
        result = subprocess.run(
            [sys.executable, script, *arguments],
            cwd=root / "book",
            env=os.environ | variables | {"PYTHONUTF8": "1", "PYTHONOPTIMIZE": ""},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        return 1, f"still running after {seconds} s"
    return result.returncode, result.stdout
