"""Time builds beside those of the last release, in one run.

It needs a git clone with its history. The whole takes about twenty minutes on two cores.
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

RELEASE = "1170668"
ROOT = Path(__file__).parent.parent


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


def start(clone: Path, command: str, book: Path) -> "subprocess.Popen[str]":
    """Run `navbook` from `clone`. Its kernels are kept with the book's other caches."""
    settings = {"PYTHONPATH": str(clone), "NAVBOOK_CACHE": str(book / "_build/cache")}
    arguments = [sys.executable, "-P", "-m", "navbook", command, str(book)]
    return subprocess.Popen(arguments, env=os.environ | settings, stdout=subprocess.PIPE, text=True)


def timed(label: str, clone: Path, command: str = "build", book: Path | None = None) -> float:
    started, used = time.perf_counter(), sum(os.times()[2:4])
    process = start(clone, command, book or clone)
    lines = process.communicate()[0].splitlines()
    if process.returncode:
        sys.exit(f"{label}: the build failed")
    seconds, used = time.perf_counter() - started, sum(os.times()[2:4]) - used
    print(f"  {label:44}{seconds:6.1f} s ({used:3.0f} CPU s)  {lines[0]}", flush=True)
    return seconds


def counted(label: str, clone: Path) -> None:
    """Ask a build how many chapters it would run, and stop it: all would be a second cold build."""
    with start(clone, "build", clone) as process:
        print(f"  {label:44}{'not timed':20}  {next(iter(process.stdout or ''))}", end="")
        process.terminate()


def add_to_cell(clone: Path, kind: str, addition: str) -> None:
    chapter = clone / "book/stationary.ipynb"
    notebook = json.loads(chapter.read_text(encoding="utf-8"))
    next(cell for cell in notebook["cells"] if cell["cell_type"] == kind)["source"].append(addition)
    chapter.write_text(json.dumps(notebook), encoding="utf-8")


def add_comment(module: Path) -> None:
    with module.open("a", encoding="utf-8") as file:
        file.write("# One more line.\n")


def first_read(work: Path) -> None:
    old = timed(f"first read, {RELEASE}", released_clone(work / "old reader"), "read")
    new = timed("first read", current_clone(work / "new reader"), "read")
    print(f"A first read is {old / new:.2f}x faster.")


def builds(work: Path, same_book: bool) -> None:
    released, current = released_clone(work / "old"), current_clone(work / "new")
    old, cold = timed(f"cold, {RELEASE}", released), timed("cold", current)
    add_to_cell(current, "markdown", " One more sentence.")
    prose = timed("after an edit to prose", current)
    add_to_cell(current, "code", "\n# One more line.")
    timed("after an edit to one chapter's code", current)
    add_comment(current / "navbook/builder/sphinxext.py")
    timed("after an edit to rendering", current)
    for clone in (current, released):
        add_comment(clone / "navbook/tracks/report.py")
    timed("after an edit to tracks", current)
    counted(f"after an edit to tracks, {RELEASE}", released)
    print(f"A cold build is {old / cold:.2f}x faster; a prose edit costs {prose / cold:.1%} of it.")
    if same_book:
        shutil.rmtree(released / "_build/cache")
        same = timed(f"cold, the book of {RELEASE}, over its site", current, book=released)
        print(f"The same book builds {old / same:.2f}x faster.")


def side_by_side(work: Path) -> None:
    """Cold builds at the same time, on a core each, so that a busy host slows both alike."""
    if not hasattr(os, "sched_getaffinity") or len(cores := sorted(os.sched_getaffinity(0))) < 2:
        print("Building side by side needs Linux and two cores.")
        return

    def on_core(core: int, clone: Path) -> float:
        os.sched_setaffinity(0, {core})  # of this thread, and of the processes that it starts
        started, process = time.perf_counter(), start(clone, "build", clone)
        process.communicate()
        if process.returncode:
            sys.exit(f"the build of {clone.name} failed")
        return time.perf_counter() - started

    with ThreadPoolExecutor(2) as pool:
        clones = released_clone(work / "left"), current_clone(work / "right")
        old, new = pool.map(on_core, cores, clones)
    print(f"Side by side, a cold build is {old / new:.2f}x faster: {new:.0f} s for {old:.0f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["read", "build", "side-by-side"])
    parser.add_argument("--same-book", action="store_true", help="build the released book again")
    options = parser.parse_args()
    print("A first read and a cold build start with no results and no compiled kernels")
    with tempfile.TemporaryDirectory() as folder:
        if options.only in (None, "read"):
            first_read(Path(folder))
        if options.only in (None, "build"):
            builds(Path(folder), options.same_book)
        if options.only in (None, "side-by-side"):
            side_by_side(Path(folder))


if __name__ == "__main__":
    main()
