"""Time setting up, building and testing beside the last release, and time the builds after edits.

It needs a git clone with its history, Linux and two cores. The two versions run at the same time,
on a core each, so that a busy host slows both alike. The whole takes about forty minutes.
"""

import argparse
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

RELEASE = "45cf3e4"
ROOT = Path(__file__).parent.parent
CORES = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()


@dataclass(frozen=True)
class Timing:
    seconds: float
    processor_seconds: float
    chapters: int  # how many were executed


def released_clone(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def current_clone(folder: Path) -> Path:
    """The tracked files as they are now, which the benchmark may then edit."""
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)
    return folder


def make(target: str, clone: Path, cores: set[int]) -> Timing:
    """Run a target of the clone's own Makefile, which keeps its compiled kernels in the clone."""
    os.sched_setaffinity(0, cores)  # of this thread, and of the processes that it starts
    variables = os.environ | {"NAVBOOK_CACHE": str(clone / "_build/cache")}
    variables.pop("PYTHONPATH", None)
    log = clone.with_suffix(".log")
    with log.open("w") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            ["make", target], cwd=clone, env=variables, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
    text = log.read_text()
    if status:
        sys.exit(f"{text[-2000:]}\n`make {target}` failed in the {clone.name} clone")
    chapters = re.search(r"Executing (\d+)", text)
    return Timing(
        seconds=time.perf_counter() - started,
        processor_seconds=usage.ru_utime + usage.ru_stime,
        chapters=int(chapters[1]) if chapters else 0,
    )


def side_by_side(target: str, released: Path, current: Path) -> None:
    one_each = [{core} for core in sorted(CORES)[:2]]
    with ThreadPoolExecutor(2) as pool:
        old, new = pool.map(partial(make, target), (released, current), one_each)
    print(f"make {target}: {old.seconds / new.seconds:.2f}x faster")
    for name, each in ((RELEASE, old), ("now", new)):
        print(f"  {name:8}{each.seconds:6.0f} s ({each.processor_seconds:.0f} CPU s)", flush=True)


def add_to_cell(clone: Path, kind: str, addition: str) -> None:
    chapter = clone / "book/stationary.ipynb"
    notebook = json.loads(chapter.read_text(encoding="utf-8"))
    next(cell for cell in notebook["cells"] if cell["cell_type"] == kind)["source"].append(addition)
    chapter.write_text(json.dumps(notebook), encoding="utf-8")


def add_comment(module: Path) -> None:
    with module.open("a", encoding="utf-8") as file:
        file.write("# One more line.\n")


def after_edits(clone: Path) -> None:
    """Time the build that follows each kind of edit. The clone has been built once."""
    edits = {
        "prose": lambda: add_to_cell(clone, "markdown", " One more sentence."),
        "one chapter's code": lambda: add_to_cell(clone, "code", "\n# One more line."),
        "the rendering": lambda: add_comment(clone / "navbook/builder/sphinxext.py"),
    }
    for name, edit in edits.items():
        edit()
        build = make("book", clone, CORES)
        print(f"after an edit to {name}: {build.seconds:.0f} s; chapters run: {build.chapters}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        choices=["read", "build", "side-by-side", "test"],
        help="after set-up, only: nothing; the builds; the cold build; the tests",
    )
    parser.add_argument("--same-book", action="store_true", help="build the released book again")
    options = parser.parse_args()
    if len(CORES) < 2:
        sys.exit("this benchmark needs Linux and two cores")
    with tempfile.TemporaryDirectory() as folder:
        released = released_clone(Path(folder, "released"))
        current = current_clone(Path(folder, "current"))
        side_by_side("read", released, current)  # which first sets up each clone's environment
        if options.only in (None, "build", "side-by-side"):
            side_by_side("book", released, current)
        if options.only in (None, "test"):
            side_by_side("test", released, current)
        if options.only in (None, "build"):
            after_edits(current)
        if options.same_book:
            shutil.rmtree(released / "_build/cache", ignore_errors=True)
            started = time.perf_counter()
            subprocess.run([current / ".venv/bin/navbook", "build", released], check=True)
            print(f"the released book, with today's code: {time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
