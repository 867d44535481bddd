"""Any reward and any turning rate: ``d theta = turning(theta) dt + sqrt(2) dW``.

`reward` and `turning` are given on [-pi, pi] and repeat round the circle. Each is a number, a SymPy
expression in theta, or a function of an mpmath number. They may bend and jump. The breakpoints of
an expression are found for you; list those of a function in `breakpoints`, or they cost time, and a
feature narrower than 0.003 rad may go unseen.

Results are right to `dps` digits, up to 200. One below ``10**-(dps + 8)``, in radians or relative
to the reward, may be returned as 0.
"""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations._inputs import exact, floats, whole
from derivations._threads import guarded
from derivations.bellman import COSINE
from derivations.general import theory
from derivations.general._problem import MAX_DPS, Problem
from derivations.general._profile import definition
from derivations.general._search import Policy
from derivations.numerics import mend
from derivations.results import GeneralOptimum
from derivations.symbols import theta as theta_symbol

__all__ = [
    "as_function",
    "critical_noise",
    "heading_density",
    "mean_time",
    "optimum",
    "optimum_array",
    "speed",
    "speed_array",
    "theory",
]

_FARTHEST = 8 * sp.pi
_remembered = lru_cache(maxsize=16)(Problem)


def _problem(reward: Any, turning: Any, breakpoints: Any) -> Problem:
    functions = definition("reward", reward), definition("turning", turning)
    if isinstance(breakpoints, str) or not isinstance(breakpoints, Iterable):
        raise TypeError(f"breakpoints must be a list of angles in [-pi, pi]; got {breakpoints!r}")
    edges = tuple(exact("breakpoints", x, -sp.pi, sp.pi) for x in breakpoints)
    # A plain function may read variables that have changed since, so it is never remembered.
    is_fixed = all(isinstance(function, sp.Expr) for function in functions)
    return (_remembered if is_fixed else Problem)(*functions, edges)


def _digits(dps: Any) -> int:
    return whole("dps", dps, 1, MAX_DPS)


def _free_aim(aim: Any) -> bool:
    if not isinstance(aim, bool | np.bool_):
        raise TypeError(f"aim must be True, to choose the landing angle, or False; got {aim!r}")
    return bool(aim)


def _policy(lower: Any, upper: Any, aim: Any) -> Policy:
    aim = exact("aim", aim, -2 * sp.pi, 2 * sp.pi)
    if exact("lower", lower, -sp.oo) == -sp.oo and exact("upper", upper, -sp.oo) == sp.oo:
        return Policy(-sp.oo, aim, sp.oo)
    return Policy(
        exact("lower", lower, -_FARTHEST, aim, "[)"),
        aim,
        exact("upper", upper, aim, _FARTHEST, "(]"),
    )


@guarded
def optimum(
    z: Any,
    reward: Any = COSINE,
    *,
    turning: Any = 0,
    aim: bool = False,
    breakpoints: Iterable[Any] = (),
    dps: int = 30,
) -> GeneralOptimum[mp.mpf]:
    """The best of all pairs of thresholds. Resets land at 0, or at the best angle if `aim`.

    The thresholds lie at most a turn apart, and either may be past pi. Of equally good aims, the
    nearest to 0 is returned, and then the positive one.
    """
    z, aim, dps = exact("z", z), _free_aim(aim), _digits(dps)
    return _problem(reward, turning, breakpoints).optimum(z, aim, dps)


@guarded
def critical_noise(
    reward: Any = COSINE,
    *,
    turning: Any = 0,
    aim: bool = False,
    breakpoints: Iterable[Any] = (),
    dps: int = 30,
) -> mp.mpf:
    """The z from which on no reset pays."""
    aim, dps = _free_aim(aim), _digits(dps)
    return _problem(reward, turning, breakpoints).critical(aim, dps)[1]


@guarded
def speed(
    lower: Any,
    upper: Any,
    z: Any,
    reward: Any = COSINE,
    *,
    turning: Any = 0,
    aim: Any = 0,
    breakpoints: Iterable[Any] = (),
    dps: int = 30,
) -> mp.mpf:
    """The mean reward, net of resets, of a walker that lands at the angle `aim`.

    The thresholds lie on either side of it, within 8 pi of 0; or both are infinite.
    """
    policy, z, dps = _policy(lower, upper, aim), exact("z", z, ends="[)"), _digits(dps)
    return _problem(reward, turning, breakpoints).cycle(policy, z, dps)[0]


@guarded
def mean_time(
    lower: Any,
    upper: Any,
    *,
    turning: Any = 0,
    aim: Any = 0,
    breakpoints: Iterable[Any] = (),
    dps: int = 30,
) -> mp.mpf:
    """The mean time between resets, for any policy that `speed` takes."""
    policy, dps = _policy(lower, upper, aim), _digits(dps)
    return _problem(1, turning, breakpoints).cycle(policy, sp.S.Zero, dps)[1]


@guarded
def optimum_array(
    z: Any,
    reward: Any = COSINE,
    *,
    turning: Any = 0,
    aim: bool = False,
    breakpoints: Iterable[Any] = (),
) -> GeneralOptimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    z, aim = floats("z", z), _free_aim(aim)
    problem = _problem(reward, turning, breakpoints)
    table = problem.optimum_floats(z, aim)
    mend(table, np.isnan(table[..., 0]), lambda x: problem.optimum(exact("z", x), aim, 10), z)
    return GeneralOptimum(*np.moveaxis(table, -1, 0))


@guarded
def speed_array(
    lower: Any,
    upper: Any,
    z: Any,
    reward: Any = COSINE,
    *,
    turning: Any = 0,
    aim: Any = 0,
    breakpoints: Iterable[Any] = (),
) -> np.ndarray:
    """`speed` in floats, over arrays of `lower`, `upper`, `z` and `aim`."""
    angles = {"lower": lower, "upper": upper, "aim": aim}
    arrays = [floats(name, values, -math.inf) for name, values in angles.items()]
    z, problem = floats("z", z), _problem(reward, turning, breakpoints)

    def one(lower: float, upper: float, aim: float, z: float) -> float:
        is_plain = -8 * math.pi < lower < aim < upper < 8 * math.pi and abs(aim) < math.tau
        found = problem.speed_float(Policy(lower, aim, upper), z) if is_plain else math.nan
        if math.isfinite(found):
            return found
        return float(problem.cycle(_policy(lower, upper, aim), exact("z", z, ends="[)"), 10)[0])

    return np.vectorize(one, otypes=[float])(*arrays, z)


@guarded
def heading_density(
    theta: Any,
    lower: Any,
    upper: Any,
    *,
    turning: Any = 0,
    aim: Any = 0,
    breakpoints: Iterable[Any] = (),
) -> np.ndarray:
    """The steady density of the heading on the circle, in floats."""
    angles, policy = floats("theta", theta, -math.inf, "(]"), _policy(lower, upper, aim)
    if not np.isfinite(angles).all():
        raise ValueError(f"theta must hold finite angles; got {theta!r}")
    return _problem(1, turning, breakpoints).density(
        (angles + math.pi) % math.tau - math.pi, policy
    )


@guarded
def as_function(expression: Any) -> Callable[[float], float]:
    """A reward or turning rate in theta as a plain function of a float, for `sim.General`."""
    expression = definition("expression", expression)
    if not isinstance(expression, sp.Expr):
        raise TypeError(f"expression must be a SymPy expression in theta; got {expression!r}")
    return _plain(expression)


@lru_cache(maxsize=64)  # the simulator compiles once for each function that it is given
def _plain(expression: sp.Expr) -> Callable[[float], float]:
    return sp.lambdify(theta_symbol, expression, "math")
