"""Time `derivations.general` against the closed-form route, and print ratios from this one run.

Each figure is the CPU time of a first call in a new process, its own subprocesses included.
"""

import subprocess
import sys

import numpy as np

ROUNDS = 3
_FIRST_CALL = """
import os
import numpy as np
from sympy import Abs, Piecewise, cos, exp, sin
from derivations import custom, general
from derivations.symbols import theta
reward = {reward}
started = sum(os.times()[:4])
{call}
print(sum(os.times()[:4]) - started)
"""
LEDGE = "cos(theta) - sin(theta) ** 2 / 2"
CURVE = "general.optimum_array(np.linspace(0.01, 1, 100), reward{})"
OPTIMUM = "general.optimum('0.1', reward{})"
CASES = {
    "custom.Navigator derives the ledge": (LEDGE, "custom.Navigator(reward)"),
    "30 digits, the ledge": (LEDGE, OPTIMUM.format("")),
    "30 digits, von Mises": ("exp(2 * cos(theta) - 2)", OPTIMUM.format("")),
    "30 digits, a window": ("Piecewise((1, Abs(theta) < 0.5), (0, True))", OPTIMUM.format("")),
    "30 digits, veering and aiming": ("cos(theta)", OPTIMUM.format(", turning=1, aim=True")),
    "100 floats, von Mises": ("exp(2 * cos(theta) - 2)", CURVE.format("")),
    "100 floats, four ripples": ("0.3 * cos(theta) + 0.7 * cos(4 * theta)", CURVE.format("")),
    "100 floats, veering and aiming": ("cos(theta)", CURVE.format(", turning=1, aim=True")),
}


def seconds(reward: str, call: str) -> float:
    code = _FIRST_CALL.format(reward=reward, call=call)
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main(rounds: int = ROUNDS) -> None:
    # Interleaving lets a busy spell hit all cases alike.
    times = np.array([[seconds(*case) for case in CASES.values()] for _ in range(rounds)])
    for name, spent, ratio in zip(CASES, times.T, (times / times[:, :1]).T, strict=True):
        print(f"{name:36} {np.median(spent):5.2f} s   {np.median(ratio):.2f}x the first row")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
