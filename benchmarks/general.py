"""Time `derivations.general` against closed forms and plain mpmath, as ratios from one run.

Each figure is the CPU time of a first call in a new process, its own subprocesses included.
`python -m benchmarks.general ROUNDS COMMIT` instead times the hard cases beside an earlier commit,
and requires the same digits of both.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROUNDS = 3
ROOT = Path(__file__).parent.parent
_FIRST_CALL = """
import os
import mpmath as mp
import numpy as np
from sympy import Abs, Max, Piecewise, cos, exp, lambdify, sin, sqrt
from derivations import custom, general
from derivations.symbols import theta
reward = {reward}
started = sum(os.times()[:4])
result = {call}
print(sum(os.times()[:4]) - started)
if hasattr(result, "upper") and np.ndim(result.upper) == 0:
    print(*(mp.nstr(x, 30) for x in vars(result).values()))
"""
LEDGE = "cos(theta) - sin(theta) ** 2 / 2"
CURVE = "general.optimum_array(np.linspace(0.01, 1, 100), reward{})"
OPTIMUM = "general.optimum('0.1', reward{})"
HARD_CASES = {
    **{
        f"30 digits, 1 - |theta|^{p}": (f"1 - Abs(theta) ** {p}", OPTIMUM.format(""))
        for p in (0.5, 0.7, 1.5)
    },
    "30 digits, sqrt(max(cos, 0))": ("sqrt(Max(cos(theta), 0))", OPTIMUM.format("")),
    "30 digits, turning at -60 sin": ("cos(theta)", OPTIMUM.format(", turning=-60 * sin(theta)")),
}
# What one would write by hand: quadrature, and a root finder that is started near the answer.
BY_HAND = (
    "(f := lambdify(theta, reward, 'mpmath')) and mp.workdps(35)(mp.findroot)("
    "lambda a: mp.quad(lambda x: (a / 2 - x) * f(x), [0, a]) - mp.mpf('0.1'), 1.2)"
)
CASES = {
    "custom.Navigator derives the ledge": (LEDGE, "custom.Navigator(reward)"),
    "30 digits, the ledge": (LEDGE, OPTIMUM.format("")),
    "30 digits, von Mises": ("exp(2 * cos(theta) - 2)", OPTIMUM.format("")),
    "the same by mp.quad and mp.findroot": ("exp(2 * cos(theta) - 2)", BY_HAND),
    "30 digits, a window": ("Piecewise((1, Abs(theta) < 0.5), (0, True))", OPTIMUM.format("")),
    "30 digits, veering and aiming": ("cos(theta)", OPTIMUM.format(", turning=1, aim=True")),
    **HARD_CASES,
    "100 floats, von Mises": ("exp(2 * cos(theta) - 2)", CURVE.format("")),
    "100 floats, four ripples": ("0.3 * cos(theta) + 0.7 * cos(4 * theta)", CURVE.format("")),
    "100 floats, veering and aiming": ("cos(theta)", CURVE.format(", turning=1, aim=True")),
}


def first_call(reward: str, call: str, root: Path = ROOT) -> tuple[float, list[str]]:
    """The seconds taken by the package under `root`, and the digits of an optimum."""
    command = [sys.executable, "-c", _FIRST_CALL.format(reward=reward, call=call)]
    spent, *digits = subprocess.check_output(command, cwd=root, text=True).split()
    return float(spent), digits


def beside(commit: str, rounds: int) -> None:
    archive = subprocess.check_output(["git", "archive", commit, "derivations"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        for name, case in HARD_CASES.items():
            pairs = [(first_call(*case, Path(folder)), first_call(*case)) for _ in range(rounds)]
            if any(old[1] != new[1] for old, new in pairs):
                sys.exit(f"{name}: the digits differ: {pairs}")
            before, now = np.array([(old[0], new[0]) for old, new in pairs]).T
            print(
                f"{name:36} {np.median(before):5.2f} s at {commit}, {np.median(now):5.2f} s now: "
                f"{np.median(before / now):.1f}x, with the same digits",
                flush=True,
            )


def main(rounds: int = ROUNDS) -> None:
    # Interleaving lets a busy spell hit all cases alike.
    times = np.array([[first_call(*case)[0] for case in CASES.values()] for _ in range(rounds)])
    for name, spent, ratio in zip(CASES, times.T, (times / times[:, :1]).T, strict=True):
        print(f"{name:36} {np.median(spent):5.2f} s   {np.median(ratio):.2f}x the first row")


if __name__ == "__main__":
    if len(sys.argv) > 2:
        beside(sys.argv[2], int(sys.argv[1]))
    else:
        main(*map(int, sys.argv[1:]))
