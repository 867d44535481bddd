"""Inject each fault of faults.toml into a scratch copy, and see that its claims' checks catch it.

Outputs are not compared, and a check of another claim does not count. Nor does a crash: the run
goes on with the next cell.
"""

import argparse
import shutil
import sys
import tempfile
import tomllib
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cells

from navbook.builder.environment import workers

TIME_LIMIT = 300  # seconds; a fault can make a simulation loop for ever
CHECKS = ("symbolic", "positive", "precision", "order", "simulation", "distribution", "increasing")
SURVIVED = 3


def catch(chapter, claims):
    """Run a chapter until a check of each claim has failed. With no claim, any failure ends it."""
    from navbook import check

    def only_for_claims(function):
        def watched(claim, *arguments, **options):
            try:
                if claim in claims:
                    function(claim, *arguments, **options)
            except check.CheckFailed as failure:
                print(str(failure).splitlines()[-1][:75], end="; ", flush=True)
                claims.remove(claim)
                if not claims:
                    sys.exit(0)

        return watched

    cells.prepare(lambda data, facts: None)
    if claims:
        warnings.simplefilter("ignore")
        for name in CHECKS:
            setattr(check, name, only_for_claims(getattr(check, name)))
    namespace = {}
    for cell in cells.code_cells(chapter, Path("..")):
        try:
            cells.run(cell, namespace)
        except Exception as error:
            if not claims:
                raise
            print(f"cell {cell[0]} crashed ({type(error).__name__})", end="; ")
    print(f"no check of {', '.join(claims)} failed" * bool(claims))
    return SURVIVED


def outcome(chapter, fault=None):
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for part in ("derivations", "sim", "navbook", "book"):
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(cells.ROOT / part, scratch / part, ignore=ignored)
        if fault:
            text = (scratch / fault["file"]).read_text(encoding="utf-8")
            assert text.count(fault["old"]) == 1, fault
            (scratch / fault["file"]).write_text(text.replace(fault["old"], fault["new"]), "utf-8")
        arguments = ["--in", chapter, *(fault["claims"] if fault else [])]
        return cells.in_new_process(__file__, arguments, scratch, TIME_LIMIT)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="these faults alone")
    parser.add_argument("--file", type=Path, default=cells.ROOT / "tests/faults.toml")
    parser.add_argument("--no-control", action="store_true", help="trust that the book passes")
    parser.add_argument("--in", dest="chapter", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.chapter:
        return catch(options.chapter, set(options.names))
    faults = tomllib.loads(options.file.read_text(encoding="utf-8"))
    faults = {name: faults[name] for name in options.names or faults}
    chapters = [] if options.no_control else sorted({x["chapter"] for x in faults.values()})
    caught = 0
    with ThreadPoolExecutor(workers()) as pool:
        print(f"Running {len(chapters)} chapters with no fault", flush=True)
        for chapter, (status, output) in zip(chapters, pool.map(outcome, chapters), strict=True):
            if status != SURVIVED:
                sys.exit(f"{chapter} fails with no fault injected: {output}")
        outcomes = pool.map(lambda fault: outcome(fault["chapter"], fault), faults.values())
        for name, (status, output) in zip(faults, outcomes, strict=True):
            caught += status == 0
            verdict = {0: "caught", SURVIVED: "SURVIVED"}.get(status, "CRASHED")
            print(f"{verdict:8} {name:30} {output.strip()[-400:]}", flush=True)
    claims = {claim for fault in faults.values() for claim in fault["claims"]}
    print(f"{caught} of {len(faults)} faults caught, for {len(claims)} claims")
    return 0 if caught == len(faults) else 1


if __name__ == "__main__":
    sys.exit(main())
