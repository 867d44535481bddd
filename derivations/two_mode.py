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
    """The steady state on [0, pi], for any threshold."""

    slow_weight: sp.Expr
    """The density beyond the threshold, relative to its constant value inside."""
    total_weight: sp.Expr
    speed: sp.Expr
    slow_fraction: sp.Expr
    condition: sp.Expr
    """Vanishes at the best threshold, and has the sign of the speed's slope."""


@guarded
@cache
def steady_state(reward: sp.Expr = bellman.COSINE) -> SteadyState:
    """Solve for zero probability current, and average `reward` at the two speeds."""
    theta, (theta_a, peclet, v1) = symbols.theta, _ARGUMENTS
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
    """The best threshold, for the slow speed `v1` in [0, 1]. Control always pays: no z_c exists."""
    inputs, dps, state = _parameters(peclet, v1), digits(dps), steady_state()
    fall, slope = (precise(f, *_ARGUMENTS) for f in _falling_condition())

    def compute(*values: mp.mpf) -> list[mp.mpf]:
        angle = mp.mpf(0)  # if steering costs no speed, always steer
        if inputs[1] != 1:
            angle = rising_root(
                lambda x: fall(x, *values), lambda x: slope(x, *values), angle, mp.pi / 2
            )
        return [angle, *precise((state.speed, state.slow_fraction), *_ARGUMENTS)(angle, *values)]

    guard = guard_digits([*inputs, 1 - inputs[1]], power=3)
    return TwoModeOptimum(*settled(compute, inputs, dps, guard))


@cache
def _falling_condition() -> tuple[sp.Expr, sp.Expr]:
    return -steady_state().condition, -steady_state().condition.diff(symbols.theta_a)


def _at(formula: sp.Expr, theta_a: Any, peclet: Any, v1: Any, dps: int) -> mp.mpf:
    theta_a, parameters, dps = exact("theta_a", theta_a), _parameters(peclet, v1), digits(dps)
    if theta_a >= sp.pi:  # no heading is ever corrected
        return mp.mpf(0)
    return evaluate(formula, dict(zip(_ARGUMENTS, [theta_a, *parameters], strict=True)), dps)


@guarded
def speed(theta_a: Any, peclet: Any, v1: Any = 0, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold."""
    return _at(steady_state().speed, theta_a, peclet, v1, dps)


@guarded
def slow_fraction(theta_a: Any, peclet: Any, *, dps: int = 30) -> mp.mpf:
    """The share of time spent correcting, at any threshold."""
    return _at(steady_state().slow_fraction, theta_a, peclet, 0, dps)


@guarded
def optimum_array(peclet: Any, v1: Any = 0) -> TwoModeOptimum[np.ndarray]:
    """`optimum` in floats, over an array of `peclet`."""
    peclet, pace, state = (
        floats("peclet", peclet, ends="(]"),
        float(exact("v1", v1, 0, 1)),
        steady_state(),
    )
    fall = fast(_falling_condition()[0], *_ARGUMENTS)
    angle = rising_roots(lambda x: fall(x, peclet, pace), np.zeros(peclet.shape), np.pi / 2)
    columns = [
        fast(f, *_ARGUMENTS)(angle, peclet, pace) for f in (state.speed, state.slow_fraction)
    ]
    table = np.stack([angle, *columns], -1)
    doubtful = (peclet < 1e-4) | (peclet > 1e4) | (pace > 0.9999)  # floats cancel out here
    mend(table, doubtful, lambda x: optimum(x, v1, dps=15), peclet)
    return TwoModeOptimum(*np.moveaxis(table, -1, 0))


@guarded
def speed_array(theta_a: Any, peclet: Any, v1: Any = 0) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `peclet`."""
    angle, peclet = (
        np.minimum(floats("theta_a", theta_a), np.pi),
        floats("peclet", peclet, ends="(]"),
    )
    return fast(steady_state().speed, *_ARGUMENTS)(angle, peclet, float(exact("v1", v1, 0, 1)))


@guarded
def heading_density(theta: Any, theta_a: Any, peclet: Any) -> np.ndarray:
    """The steady density of the heading on the circle, in floats."""
    distance = densities.distance_from_zero(theta)
    limit, drift = min(float(exact("theta_a", theta_a)), np.pi), float(_parameters(peclet, 0)[0])
    state = steady_state()
    density = fast(state.slow_weight / (2 * state.total_weight), symbols.theta, *_ARGUMENTS[:2])
    return density(np.maximum(distance, limit), limit, drift)


@guarded
@cache
def large_peclet_series(order: int) -> TwoModeOptimum[sp.Expr]:
    """The optimum at ``v1 = 0`` up to ``eps**order``, where ``eps = (3/Pe)**(1/3)``."""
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
    """The optimum at ``v1 = 0`` up to ``eps**order``, where ``eps = Pe``."""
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
