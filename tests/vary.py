"""Run chapters as a reader would who changes their parameters.

Each chapter runs at both ends of its ranges, at two mixed corners, and at seeded values between,
which are passed as strings. The last run then repeats every cell, from the end backwards. A
chapter of theory also runs with the change of model that it invites: see `invited.py`.
"""

import argparse
import itertools
import random
import re
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import cells
import invited

from navbook import contents, parameters
from navbook.builder.environment import workers

SETTINGS = ("low", "high", "low-high", "high-low", "between-1", "between-2")
NONSENSE = re.compile(r"\b(nan|inf|zoo)\b|[-−]0\.0*(?![\d.])|\bNone\b")


def as_strings(value):
    return type(value)(map(as_strings, value)) if isinstance(value, list | tuple) else str(value)


def choose(ranges, name, setting):
    if setting.startswith("between"):
        values = parameters.sample(ranges, random.Random(f"{name} {setting}").random, 0)
        return {key: as_strings(value) for key, value in values.items()}
    ends = itertools.cycle([{"low": 0, "high": 1}[end] for end in setting.split("-")])
    return parameters.sample(ranges, lambda: next(ends), setting == "high")


def require_stated(ranges, source):
    """The comment beside each parameter gives the limits that the next cell enforces."""
    for name, allowed in ranges.items():
        comment = re.search(rf"((?:^#.*\n)*)^{name} = [^#]*?(#.*)?$", source, re.M)
        stated = re.findall(r"\d[\d.]*(?:e-?\d+)?%?", f"{comment[1]} {comment[2]}")
        numbers = {float(x.rstrip("%.")) / (100 if "%" in x else 1) for x in stated}
        allowed = getattr(allowed, "each", allowed)
        for part in vars(allowed).values() if isinstance(allowed, parameters.Pair) else [allowed]:
            fixed = isinstance(part, parameters.Noise) and not callable(part.critical)
            limits = part.given(None) if fixed else part
            assert {limits.low, limits.high} <= numbers, f"the comment must give {name}'s range"


def require_sense(data, facts, verbose):
    text = data.get("text/markdown") or data.get("text/latex") or data["text/plain"]
    if verbose:
        print(text)
    assert not NONSENSE.search(text), f"nonsense on the page: {text}"


def run_one(name, setting, verbose):
    """`setting` is one of SETTINGS, "printed", or assignments such as "Z = 0.5"."""
    chapter, namespace, accept = cells.code_cells(name), {}, parameters.accept

    def accept_changed(given, **ranges):
        parameters.accept = accept
        require_stated(ranges, next(code for _, code, tags in chapter if "parameters" in tags))
        if "=" in setting:
            exec(setting, given)
        elif setting != "printed":
            given.update(choose(ranges, name, setting))
        print(", ".join(f"{key} = {given[key]}" for key in ranges))
        accept(given, **ranges)

    cells.prepare(partial(require_sense, verbose=verbose))
    parameters.accept = accept_changed
    for cell in chapter + chapter[::-1] * (setting == SETTINGS[-1]):
        started = time.process_time()
        try:
            cells.run(cell, namespace)
        except Exception:
            sys.exit(f"cell {cell[0]}: {traceback.format_exc(-3)[-1500:]}")
        if verbose and (seconds := time.process_time() - started) > 1:
            print(f"[cell {cell[0]} took {seconds:.1f} s]")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", help="default: all that have parameters")
    parser.add_argument("--sample", type=int, help="only so many of the runs, chosen by a seed")
    parser.add_argument(
        "--only", help=f"one run: {', '.join(SETTINGS)}, printed, changed, or 'Z = 0.5'"
    )
    parser.add_argument("--show", action="store_true", help="with --only, print the page's text")
    options = parser.parse_args()
    if options.only == "changed":
        return invited.run(*options.chapters, partial(require_sense, verbose=options.show))
    if options.only:
        return run_one(*options.chapters, options.only, options.show)
    names = options.chapters or [Path(name).name for name in contents.chapters(cells.ROOT)]
    names = [x for x in names if any("parameters" in tags for *_, tags in cells.code_cells(x))]
    runs = list(itertools.product(names, SETTINGS))
    runs += [(name, "changed") for name in names if invited.file_of(name).is_file()]
    runs = random.Random(0).sample(runs, options.sample) if options.sample else runs
    failed = 0
    with ThreadPoolExecutor(workers()) as pool:
        results = pool.map(lambda x: cells.in_new_process(__file__, [x[0], "--only", x[1]]), runs)
        for (name, setting), (status, output) in zip(runs, results, strict=True):
            failed += bool(status)
            print(
                f"{'FAILED' if status else 'ok':6} {name} {setting}: {output.strip()}", flush=True
            )
    print(f"{len(runs) - failed} passed, {failed} failed")
    return bool(failed) or not runs


if __name__ == "__main__":
    sys.exit(main())
