"""Derive a reader's model in another process, which can be stopped if SymPy runs too long."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

_WORKER = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(function(*arguments), sys.stdout.buffer)
"""


USE_GENERAL = "derivations.general.optimum(z, reward) solves this numerically."


class NoClosedForm(ValueError):
    """SymPy found no usable formula for this reward."""


def within_time(seconds: float, what: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Return ``function(*arguments)``, or raise `NoClosedForm` if it fails or overruns."""
    request = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
    try:
        worker = subprocess.run(
            [sys.executable, "-c", _WORKER], input=request, capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise NoClosedForm(
            f"SymPy found no closed form for {what}. It ran for {seconds:g} s: raise timeout, or "
            f"write the reward as a sum of powers, sines and cosines of theta. {USE_GENERAL}"
        ) from None
    if worker.returncode:
        cause = worker.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise NoClosedForm(
            f"SymPy found no closed form for {what}. The cause: {cause}. {USE_GENERAL}"
        )
    return pickle.loads(worker.stdout)
