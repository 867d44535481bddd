"""Inject each fault of faults.toml into a scratch copy, and see that a chapter's checks catch it.

Outputs are not compared, and a crash does not count: only a failed check does.
Name some faults on the command line to run those alone.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from navbook.execute import workers

ROOT = Path(__file__).parent.parent
TIME_LIMIT = 300  # seconds; a fault can make a simulation loop for ever
RUN_CHAPTER = "import sys, pathlib, navbook.execute as x; x.execute(pathlib.Path(), sys.argv[1:])"


def failure_of(chapter, fault=None):
    """The error with which a chapter stops, or None."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for part in ("derivations", "sim", "book"):
            shutil.copytree(
                ROOT / part, scratch / part, ignore=shutil.ignore_patterns("__pycache__")
            )
        if fault:
            text = (scratch / fault["file"]).read_text(encoding="utf-8")
            assert text.count(fault["old"]) == 1, fault
            (scratch / fault["file"]).write_text(text.replace(fault["old"], fault["new"]), "utf-8")
        command = [sys.executable, "-c", RUN_CHAPTER, f"book/{chapter}"]
        environment = os.environ | {"PYTHONPATH": folder}
        options = {"cwd": folder, "env": environment, "capture_output": True, "text": True}
        try:
            result = subprocess.run(command, timeout=TIME_LIMIT, **options)
        except subprocess.TimeoutExpired:
            return f"still running after {TIME_LIMIT} s"
    if result.returncode == 0:
        return None
    reason = re.search(r"BookError: .*? failed: (.*)", result.stderr)
    return reason[1] if reason else result.stderr[-300:]


def main():
    faults = tomllib.loads((ROOT / "tests/faults.toml").read_text(encoding="utf-8"))
    faults = {name: faults[name] for name in sys.argv[1:] or faults}
    chapters = sorted({fault["chapter"] for fault in faults.values()})
    caught = 0
    with ThreadPoolExecutor(workers()) as pool:
        print(f"Running {len(chapters)} chapters with no fault", flush=True)
        for chapter, failure in zip(chapters, pool.map(failure_of, chapters), strict=True):
            if failure:
                sys.exit(f"{chapter} fails with no fault injected: {failure}")
        failures = pool.map(lambda fault: failure_of(fault["chapter"], fault), faults.values())
        for name, failure in zip(faults, failures, strict=True):
            by_check = (failure or "").startswith("CheckFailed")
            caught += by_check
            verdict = "caught" if by_check else "CRASHED" if failure else "SURVIVED"
            print(
                f"{verdict:8} {name:30} {(failure or '').removeprefix('CheckFailed: ')[:70]}",
                flush=True,
            )
    print(f"{caught} of {len(faults)} faults caught")
    return 0 if caught == len(faults) else 1


if __name__ == "__main__":
    sys.exit(main())
