"""Reorientation that takes time: past the threshold the walker slows to v1 and steers back."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman, densities, series, symbols
from derivations._inputs import digits, exact, floats, whole
from derivations._threads import guarded
from derivations.numerics import (
    evaluate,
    fast,
    guard_digits,
    mend,
    precise,
    rising_root,
    rising_roots,
    settled,
)
from derivations.results import TwoModeOptimum

_ARGUMENTS = (symbols.theta_a, symbols.peclet, symbols.v1)


@dataclass(frozen=True)
class SteadyState:
    r"""The steady state on :math:`[0, \pi]`, as expressions in ``theta_a``, ``peclet`` and ``v1``.

    Attributes
    ----------
    slow_weight
        The density at ``theta`` beyond the threshold, relative to its constant value inside.
    total_weight
        The integral :math:`Q` of that relative density from 0 to :math:`\pi`.
    speed
        The mean rate of progress.
    slow_fraction
        The share of time spent correcting.
    condition
        Vanishes at the best threshold, and has the sign of the speed's slope.
    """

    slow_weight: sp.Expr
    total_weight: sp.Expr
    speed: sp.Expr
    slow_fraction: sp.Expr
    condition: sp.Expr


@guarded
@cache
def steady_state(reward: sp.Expr = bellman.COSINE) -> SteadyState:
    r"""Solve for zero probability current, and average the reward at the two speeds.

    The density is flat inside the threshold, and beyond it falls as
    :math:`e^{-\mathrm{Pe}(\theta - \theta_a)}`.

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, an even function of ``theta``.

    Returns
    -------
    SteadyState
        The state for any threshold.
    """
    theta = symbols.theta
    theta_a, peclet, v1 = _ARGUMENTS
    p = sp.Function("p")(theta)
    current = -peclet * p - p.diff(theta)
    weight = sp.simplify(sp.dsolve(current, p, "1st_linear", ics={p.subs(theta, theta_a): 1}).rhs)

    def over_slow_zone(rate: sp.Expr) -> sp.Expr:
        shape = sp.expand(weight).as_independent(theta)[1]  # ten times as quick to integrate
        antiderivative = weight * sp.factor(sp.integrate(shape * rate, theta) / shape)
        return antiderivative.subs(theta, sp.pi) - antiderivative.subs(theta, theta_a)

    slow = over_slow_zone(sp.S.One)
    total = theta_a + slow
    progress = sp.integrate(reward, (theta, 0, theta_a)) + v1 * over_slow_zone(reward)
    condition = progress.diff(theta_a) * total - progress * total.diff(theta_a)
    return SteadyState(weight, total, progress / total, slow / total, condition)


def _parameters(peclet: Any, v1: Any) -> list[sp.Expr]:
    return [exact("peclet", peclet, ends="()"), exact("v1", v1, 0, 1)]


@guarded
def optimum(peclet: Any, v1: Any = 0, *, dps: int = 30) -> TwoModeOptimum[mp.mpf]:
    r"""The threshold that maximises `speed`.

    Correcting has no price, so it always pays, and there is no critical noise.

    Parameters
    ----------
    peclet : number
        The turning rate while correcting, :math:`\mathrm{Pe} = a/D`: finite, and above 0.
    v1 : number
        The speed while correcting, in units of :math:`v_0`, from 0 to 1.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.TwoModeOptimum
        The threshold is below :math:`\pi/2`, and is 0 if ``v1 = 1``.

    Examples
    --------
    >>> from derivations import two_mode
    >>> best = two_mode.optimum(peclet=1)
    >>> print(best.theta_a, best.slow_fraction)
    1.16986015622091 0.423897170920025
    """
    peclet, v1 = _parameters(peclet, v1)
    dps, state = digits(dps), steady_state()
    rise, slope = (precise(f, *_ARGUMENTS) for f in _rising_condition())

    def compute(*values: mp.mpf) -> list[mp.mpf]:
        angle = mp.mpf(0)  # if steering costs no speed, always steer
        if v1 != 1:
            angle = rising_root(
                lambda x: rise(x, *values), lambda x: slope(x, *values), angle, mp.pi / 2
            )
        return [angle, *precise((state.speed, state.slow_fraction), *_ARGUMENTS)(angle, *values)]

    guard = guard_digits([peclet, v1, 1 - v1], power=3)
    return TwoModeOptimum(*settled(compute, [peclet, v1], dps, guard))


@cache
def _rising_condition() -> tuple[sp.Expr, sp.Expr]:
    """A function that rises through 0 at the best threshold, and its slope."""
    return -steady_state().condition, -steady_state().condition.diff(symbols.theta_a)


def _at(formula: sp.Expr, theta_a: Any, peclet: Any, v1: Any, dps: int) -> mp.mpf:
    theta_a, parameters, dps = exact("theta_a", theta_a), _parameters(peclet, v1), digits(dps)
    if theta_a >= sp.pi:  # no heading is ever corrected
        return mp.mpf(0)
    return evaluate(formula, dict(zip(_ARGUMENTS, [theta_a, *parameters], strict=True)), dps)


@guarded
def speed(theta_a: Any, peclet: Any, v1: Any = 0, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any threshold.

    .. math:: v = \frac{\sin\theta_a + v_1 I}{Q}

    Here :math:`Q` and :math:`I` are the integrals of the steady weight: the first from 0 to
    :math:`\pi`, and the second, times :math:`\cos\theta`, from :math:`\theta_a` to :math:`\pi`.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, 0 or more. From :math:`\pi` on, the walker never corrects.
    peclet : number
        The turning rate while correcting, :math:`\mathrm{Pe} = a/D`: finite, and above 0.
    v1 : number
        The speed while correcting, in units of :math:`v_0`, from 0 to 1.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, in units of :math:`v_0`.
    """
    return _at(steady_state().speed, theta_a, peclet, v1, dps)


@guarded
def slow_fraction(theta_a: Any, peclet: Any, *, dps: int = 30) -> mp.mpf:
    r"""The share of time spent correcting, at any threshold.

    It is :math:`p_r = 1 - \theta_a/Q`, where the total weight is

    .. math:: Q = \theta_a + \frac{1 - e^{-\mathrm{Pe}(\pi - \theta_a)}}{\mathrm{Pe}} .

    Parameters
    ----------
    theta_a : number
        The threshold in radians, 0 or more. From :math:`\pi` on, the walker never corrects.
    peclet : number
        The turning rate while correcting, :math:`\mathrm{Pe} = a/D`: finite, and above 0.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`p_r`, which does not depend on the slow speed.
    """
    return _at(steady_state().slow_fraction, theta_a, peclet, 0, dps)


@guarded
def optimum_array(peclet: Any, v1: Any = 0) -> TwoModeOptimum[np.ndarray]:
    """`optimum` in floats, for many turning rates and one slow speed.

    Parameters
    ----------
    peclet : array_like
        Turning rates, in units of :math:`D`: finite, and above 0.
    v1 : number
        The speed while correcting, in units of :math:`v_0`, from 0 to 1.

    Returns
    -------
    results.TwoModeOptimum
        Each field is an array with the shape of `peclet`.
    """
    peclet = floats("peclet", peclet, ends="(]")
    slow_speed = float(exact("v1", v1, 0, 1))
    state = steady_state()
    rise = fast(_rising_condition()[0], *_ARGUMENTS)
    angle = rising_roots(lambda x: rise(x, peclet, slow_speed), np.zeros(peclet.shape), np.pi / 2)
    columns = [
        fast(f, *_ARGUMENTS)(angle, peclet, slow_speed) for f in (state.speed, state.slow_fraction)
    ]
    table = np.stack([angle, *columns], -1)
    doubtful = (peclet < 1e-4) | (peclet > 1e4) | (slow_speed > 0.9999)  # floats lose their digits
    mend(table, doubtful, lambda x: optimum(x, v1, dps=15), peclet)
    return TwoModeOptimum(*np.moveaxis(table, -1, 0))


@guarded
def speed_array(theta_a: Any, peclet: Any, v1: Any = 0) -> np.ndarray:
    """`speed` in floats, for many thresholds or turning rates and one slow speed.

    Parameters
    ----------
    theta_a, peclet : array_like
        As for `speed`. They are broadcast together.
    v1 : number
        The speed while correcting, in units of :math:`v_0`, from 0 to 1.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    angle = np.minimum(floats("theta_a", theta_a), np.pi)
    peclet = floats("peclet", peclet, ends="(]")
    return fast(steady_state().speed, *_ARGUMENTS)(angle, peclet, float(exact("v1", v1, 0, 1)))


@guarded
def heading_density(theta: Any, theta_a: Any, peclet: Any) -> np.ndarray:
    r"""The steady density of the heading on the circle, in floats.

    It is :math:`1/2Q` inside the threshold, and falls exponentially beyond it.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a : number
        The threshold in radians, 0 or more. From :math:`\pi` on, the walker never corrects.
    peclet : number
        The turning rate while correcting, :math:`\mathrm{Pe} = a/D`: finite, and above 0.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    distance = densities.distance_from_zero(theta)
    limit = min(float(exact("theta_a", theta_a)), np.pi)
    drift = float(exact("peclet", peclet, ends="()"))
    state = steady_state()
    density = fast(state.slow_weight / (2 * state.total_weight), symbols.theta, *_ARGUMENTS[:2])
    return density(np.maximum(distance, limit), limit, drift)


@guarded
@cache
def large_peclet_series(order: int) -> TwoModeOptimum[sp.Expr]:
    r"""The optimum at ``v1 = 0``, as power series in :math:`\epsilon = (3/\mathrm{Pe})^{1/3}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    results.TwoModeOptimum
        Each field is a polynomial in ``eps``.
    """
    theta_a, peclet, v1 = _ARGUMENTS
    state = steady_state()
    # The weight that reaches pi is exponentially small, and so beyond every order.
    condition, top, slow = (
        f.subs(v1, 0).replace(sp.exp, lambda _: 0)
        for f in (state.condition, state.speed, state.slow_fraction)
    )
    (best,) = sp.solve(condition, peclet)
    first, second = (
        series.revert(1 / peclet, 1 / best, sp.cancel(f.subs(peclet, best)), theta_a, order)
        for f in (top, slow)
    )
    return TwoModeOptimum(first.control, first.speed, second.speed)


@guarded
@cache
def small_peclet_series(order: int) -> TwoModeOptimum[sp.Expr]:
    r"""The optimum at ``v1 = 0``, as power series in :math:`\epsilon = \mathrm{Pe}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    results.TwoModeOptimum
        Each field is a polynomial in ``eps``.
    """
    (theta_a, peclet, v1), eps = _ARGUMENTS, symbols.eps
    order, state = whole("order", order, 1, series.MAX_ORDER), steady_state()
    exponential = sp.Lambda(symbols.w, series.polynomial(sp.exp(symbols.w), symbols.w, order + 1))

    def regular_at_zero(formula: sp.Expr) -> sp.Expr:
        parts = sp.fraction(formula.subs({v1: 0, peclet: eps}))
        above, below = (sp.expand(part.replace(sp.exp, exponential)) for part in parts)
        return above / below

    condition, top, slow = map(regular_at_zero, (state.condition, state.speed, state.slow_fraction))
    start = min(sp.solve(condition.subs(eps, 0), theta_a))
    angle = series.perturbed_root(condition, theta_a, start, order)
    return TwoModeOptimum(
        angle, *(series.truncated(f.subs(theta_a, angle), order) for f in (top, slow))
    )
