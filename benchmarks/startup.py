"""The processor time of ``navbook fit --json`` on a small file, which is nearly all start-up.

python -m benchmarks.startup [--beside OTHER_CHECKOUT]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from sim.films import Animal, film


def seconds(checkout: Path, file: Path) -> float:
    """User and system time of one run of the code in `checkout`, in this environment."""
    before = os.times()
    command = [sys.executable, "-m", "navbook", "fit", str(file), "--json"]
    subprocess.run(command, cwd=checkout, check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="a checkout of another commit, to compare")
    parser.add_argument(
        "--runs", type=int, default=5, help="of each, in turn, after one unmeasured"
    )
    given = parser.parse_args()
    if given.beside and not (given.beside / "navbook").is_dir():
        parser.error(f"--beside must be a checkout, with a folder navbook; got {given.beside}")
    checkouts = [Path(__file__).parents[1], *filter(None, [given.beside])]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "small.csv"
        table = pd.DataFrame(film(Animal(), tracks=3, duration=100, fps=10).table)
        table.round(3).to_csv(file, index=False)
        runs = [[seconds(each, file) for each in checkouts] for _ in range(1 + max(1, given.runs))]
    here, *other = map(statistics.median, zip(*runs[1:], strict=True))
    print(f"{len(table):,} rows, median processor time: {here:.2f} s")
    if other:
        print(f"Beside it: {other[0]:.2f} s. Ratio: {here / other[0]:.2f}")


if __name__ == "__main__":
    main()
