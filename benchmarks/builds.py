"""Time builds and first calls against the first release, side by side in one run.

It needs a git clone with its history, and about a quarter of an hour.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from navbook import contents

RELEASE = "30e1bc3"
ROOT = Path(__file__).parent.parent
_SIMULATE = """
import time, sim
walker, started = sim.Ideal(1, 2.4587), time.perf_counter()
sim.simulate(walker, 1e4)
first, started = time.perf_counter() - started, time.perf_counter()
run = sim.simulate(walker, 2e7, threads=1)
print(first, (time.perf_counter() - started) / run.steps * 1e9, run.speed.value)
"""


def python(packages: Path, cache: Path, *arguments: str | Path) -> str:
    """Run Python with the `packages` of one version, and a `cache` of kernels."""
    variables = os.environ | {"PYTHONPATH": str(packages), "NAVBOOK_CACHE": str(cache)}
    return subprocess.check_output([sys.executable, "-P", *arguments], env=variables, text=True)


def build(name: str, packages: Path, cache: Path, book: Path, command: str = "build") -> float:
    started, used = time.perf_counter(), sum(os.times()[2:4])
    output = python(packages, cache, "-m", "navbook", command, book)
    seconds, used = time.perf_counter() - started, sum(os.times()[2:4]) - used
    print(f"  {name:42}{seconds:6.1f} s ({used:3.0f} CPU s)  {output.splitlines()[0]}", flush=True)
    return seconds


def edit(chapter: Path, kind: str, addition: str) -> None:
    notebook = json.loads(chapter.read_text(encoding="utf-8"))
    next(cell for cell in notebook["cells"] if cell["cell_type"] == kind)["source"].append(addition)
    chapter.write_text(json.dumps(notebook), encoding="utf-8")


def kernels(released: Path, cache: Path) -> None:
    rounds = [
        [python(packages, cache, "-c", _SIMULATE).split() for packages in (released, ROOT)]
        for _ in range(6)
    ][1:]  # the first round fills the cache
    for column, name in enumerate(
        ["first simulate, warm cache (s)", "step at the default dt (ns)"]
    ):
        old, new = ([float(each[side][column]) for each in rounds] for side in (0, 1))
        ratio = statistics.median(a / b for a, b in zip(old, new, strict=True))
        print(
            f"  {name:32}{statistics.median(old):6.2f}{statistics.median(new):6.2f}  {ratio:.2f}x"
        )
    print(f"  the same bits: {all(old[2] == new[2] for old, new in rounds)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        released, book = work / "released", work / "today"
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")
        contents.copy_book(book)
        print(f"Kernels: {RELEASE}, today, and their ratio")
        kernels(released, work / "kernels")
        print("Builds. A cold one starts with no results, pages or kernels")
        old = build(f"cold, {RELEASE}", released, work / "unused", released)
        same = build("cold, its book with today's packages", ROOT, work / "first", released)
        cold = build("cold, today's book", ROOT, work / "second", book)
        edit(book / "book/stationary.ipynb", "markdown", " One more sentence.")
        prose = build("after an edit to prose", ROOT, work / "second", book)
        edit(book / "book/stationary.ipynb", "code", "\n# One more line.")
        build("after an edit to one chapter's code", ROOT, work / "second", book)
        build("read", ROOT, work / "second", book, "read")
    print(f"The same book builds {old / same:.2f}x faster, and today's {old / cold:.2f}x faster.")
    print(f"An edit to prose takes {prose / cold:.1%} of a cold build.")


if __name__ == "__main__":
    main()
