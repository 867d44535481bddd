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
    r"""The best of all pairs of thresholds.

    It maximises `speed` by policy iteration. The thresholds lie at most a turn apart, and either
    may be past :math:`\pi`.

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
    reward : number, sympy.Expr or callable
        The rate of progress :math:`\gamma(\theta)`, in units of :math:`v_0`. It must be real and
        finite.
    turning : number, sympy.Expr or callable
        The turning rate :math:`b(\theta)`, in units of :math:`D` and positive to the left. Its
        integral may range over at most 200 in one turn, so a constant lies within ±31.8.
    aim : bool
        Whether to choose the landing angle too; if not, it is 0. Of equally good aims, the nearest
        to 0 is returned, and then the positive one.
    breakpoints : iterable of number
        Headings in :math:`[-\pi, \pi]` at which a plain function bends or jumps.
    dps : int
        The number of correct digits, from 1 to 200.

    Returns
    -------
    results.GeneralOptimum
        The policy, its speed and its mean time between resets.

    Examples
    --------
    A walker that veers to the left should stop sooner on that side:

    >>> from derivations import general
    >>> best = general.optimum("0.1", turning=1, dps=15)
    >>> print(best.lower, best.upper)
    -1.42622746861266 1.19589149318244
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
    """The noise at and above which it is best never to reset.

    Parameters
    ----------
    reward, turning, aim, breakpoints, dps
        As for `optimum`.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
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
    r"""The long-run mean reward of any policy, net of resets: :math:`(R - z)/T`.

    :math:`R` is the value at the aim of the solution of

    .. math:: u'' + b\,u' = -\gamma, \qquad u(\theta_\pm) = 0 ,

    and :math:`T` is the same with :math:`\gamma = 1`.

    Parameters
    ----------
    lower, upper : number
        The thresholds in radians, on either side of `aim` and within :math:`8\pi` of 0; or both
        infinite, never to reset.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    reward, turning, breakpoints, dps
        As for `optimum`.
    aim : number
        The angle at which a reset lands, in radians, within :math:`2\pi` of 0.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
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
    """The mean time between resets, for any policy.

    Parameters
    ----------
    lower, upper, turning, aim, breakpoints, dps
        As for `speed`.

    Returns
    -------
    mpf
        :math:`T`, in units of :math:`1/D`.
    """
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
    """`optimum` in floats, for many noises at once.

    Parameters
    ----------
    z : array_like
        Prices of a reset, in units of :math:`v_0/D`, from 0 to infinity.
    reward, turning, aim, breakpoints
        As for `optimum`.

    Returns
    -------
    results.GeneralOptimum
        Each field is an array with the shape of `z`.
    """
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
    """`speed` in floats, for many policies or noises at once.

    Parameters
    ----------
    lower, upper, z, aim : array_like
        As for `speed`. They are broadcast together.
    reward, turning, breakpoints
        As for `optimum`.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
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
    """The steady density of the heading on the circle, in floats.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    lower, upper, turning, aim, breakpoints
        As for `speed`.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    angles, policy = floats("theta", theta, -math.inf, "(]"), _policy(lower, upper, aim)
    if not np.isfinite(angles).all():
        raise ValueError(f"theta must hold finite angles; got {theta!r}")
    return _problem(1, turning, breakpoints).density(
        (angles + math.pi) % math.tau - math.pi, policy
    )


@guarded
def as_function(expression: Any) -> Callable[[float], float]:
    """Turn a reward or a turning rate into the plain function that `sim.General` takes.

    Parameters
    ----------
    expression : sympy.Expr or number
        An expression in ``theta`` and no other symbol.

    Returns
    -------
    callable
        A function from a float to a float.
    """
    expression = definition("expression", expression)
    if not isinstance(expression, sp.Expr):
        raise TypeError(f"expression must be a SymPy expression in theta; got {expression!r}")
    return _plain(expression)


@lru_cache(maxsize=64)  # the simulator compiles once for each function that it is given
def _plain(expression: sp.Expr) -> Callable[[float], float]:
    return sp.lambdify(theta_symbol, expression, "math")
