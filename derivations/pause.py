"""Pauses that take time: each stop lasts ``tau = D t_s`` and costs nothing else."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman, ideal, series, symbols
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
from derivations.renewal import threshold_cycle
from derivations.results import PauseOptimum

_ARGUMENTS = (symbols.theta_a, symbols.tau)
_FLOAT_MARGIN = 1e-6  # a smaller pause or progress would keep under nine digits in floats


@dataclass(frozen=True)
class Round:
    """One roll and the pause that follows it, for any threshold."""

    speed: sp.Expr
    """Over rolls and pauses together."""
    mean_time: sp.Expr
    """Of the roll alone."""
    stopped_fraction: sp.Expr
    condition: sp.Expr
    """Vanishes at the best threshold, and has the sign of the speed's slope."""
    best_speed: sp.Expr
    """The speed where it is stationary."""
    pause: sp.Expr
    """The tau at which it is stationary."""


@guarded
@cache
def derive(reward: sp.Expr = bellman.COSINE) -> Round:
    """Renewal and reward, with the pause added to the duration of each cycle."""
    (theta_a, tau), roll = _ARGUMENTS, threshold_cycle(reward)
    total = roll.duration + tau
    speed = roll.reward / total
    condition = sp.expand(sp.cancel(speed.diff(theta_a) * total**2 / total.diff(theta_a)))
    (pause,) = sp.solve(condition, tau, simplify=False)
    best_speed = sp.cancel(speed.subs(tau, pause))
    return Round(speed, roll.duration, tau / total, condition, best_speed, sp.expand(pause))


def _columns() -> tuple[sp.Expr, ...]:
    return derive().speed, derive().mean_time, derive().stopped_fraction


@cache
def _rising_condition() -> tuple[sp.Expr, sp.Expr]:
    return -derive().condition, -derive().condition.diff(symbols.theta_a)


@guarded
def optimum(tau: Any, *, dps: int = 30) -> PauseOptimum[mp.mpf]:
    """The threshold with the best speed over the ground. Stopping pays however long it takes.

    ``tau = 0`` and ``tau = inf`` give the limits.
    """
    tau, dps = exact("tau", tau), digits(dps)
    if tau in (0, sp.oo):
        limit = (short_pause_series if tau == 0 else long_pause_series)(1)
        mean_time = derive().mean_time.subs(symbols.theta_a, limit.control)
        parts = (limit.control, limit.speed, mean_time, limit.stopped_fraction)
        return PauseOptimum(*(evaluate(part.subs(symbols.eps, 0), {}, dps) for part in parts))
    rise, slope = (precise(f, *_ARGUMENTS) for f in _rising_condition())

    def compute(tau: mp.mpf) -> list[mp.mpf]:
        # Past pi a roll earns no more and lasts longer, so the only root below pi is the best.
        angle = rising_root(lambda x: rise(x, tau), lambda x: slope(x, tau), mp.mpf(0), +mp.pi)
        return [angle, *precise(_columns(), *_ARGUMENTS)(angle, tau)]

    guard = guard_digits([sp.Min(tau, 1)])  # only a short pause makes digits cancel
    return PauseOptimum(*settled(compute, [tau], dps, guard))


def _at(formula: sp.Expr, theta_a: Any, tau: Any, dps: int) -> mp.mpf:
    theta_a, tau, dps = (
        exact("theta_a", theta_a, ends="(]"),
        exact("tau", tau, ends="[)"),
        digits(dps),
    )
    if theta_a == sp.oo:  # the walker never stops, and gets nowhere
        return mp.mpf(0)
    return evaluate(formula, {symbols.theta_a: theta_a, symbols.tau: tau}, dps)


@guarded
def speed(theta_a: Any, tau: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold, over rolls and pauses together."""
    return _at(derive().speed, theta_a, tau, dps)


@guarded
def stopped_fraction(theta_a: Any, tau: Any, *, dps: int = 30) -> mp.mpf:
    """The share of time spent in pauses, at any threshold."""
    return _at(derive().stopped_fraction, theta_a, tau, dps)


@guarded
def optimum_array(tau: Any) -> PauseOptimum[np.ndarray]:
    """`optimum` in floats, over an array of `tau`."""
    tau, rise = floats("tau", tau), fast(_rising_condition()[0], *_ARGUMENTS)
    angle = rising_roots(lambda x: rise(x, tau), np.zeros(tau.shape), np.pi)
    table = np.stack([angle, *(fast(f, *_ARGUMENTS)(angle, tau) for f in _columns())], -1)
    doubtful = (tau < _FLOAT_MARGIN) | ~np.isfinite(table).all(-1)
    mend(table, doubtful, lambda x: optimum(x, dps=15), tau)
    return PauseOptimum(*np.moveaxis(table, -1, 0))


@guarded
def speed_array(theta_a: Any, tau: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `tau`."""
    angle, tau = np.broadcast_arrays(floats("theta_a", theta_a, ends="(]"), floats("tau", tau))
    speeds = np.array(fast(derive().speed, *_ARGUMENTS)(angle, tau))
    progress = fast(ideal.cycle().reward, symbols.theta_a)(angle)
    return mend(speeds, ~(progress > _FLOAT_MARGIN), lambda *x: speed(*x, dps=15), angle, tau)


@guarded
def heading_density(theta: Any, theta_a: Any, tau: Any) -> np.ndarray:
    """The steady density of walkers that are rolling along `theta`, in floats.

    It integrates to 1 less the stopped fraction.
    """
    exact("tau", tau, ends="[)")
    rolling = 1.0
    if exact("theta_a", theta_a, ends="(]") != sp.oo:
        rolling = float(_at(1 - derive().stopped_fraction, theta_a, tau, 15))
    return rolling * ideal.heading_density(theta, theta_a)


@dataclass(frozen=True)
class Expansion(series.Expansion):
    """The threshold, the speed and the `stopped_fraction` as polynomials in eps."""

    stopped_fraction: sp.Expr

    @guarded
    def at(self, tau: Any, **_: Any) -> list[mp.mpf]:  # type: ignore[override]
        """The threshold and the speed at the pause `tau`, at mpmath's working precision."""
        return super().at(0, tau_s=exact("tau", tau))


@cache
def _expand(small: sp.Expr, angle: sp.Expr, x: sp.Symbol, order: int) -> Expansion:
    """The optimum as the function `small` of tau vanishes, and with it x in `angle`."""
    (theta_a, tau), model = _ARGUMENTS, derive()
    given, top, stopped = (
        sp.cancel(sp.cancel(f.subs(tau, model.pause)).subs(theta_a, angle))
        for f in (small, model.speed, model.stopped_fraction)
    )
    first, second = (series.revert(small, given, f, x, order) for f in (top, stopped))
    return Expansion(first.parameter, angle.subs(x, first.control), first.speed, second.speed)


@guarded
def short_pause_series(order: int) -> Expansion:
    """The optimum up to ``eps**order``, where eps is a multiple of ``tau**(1/4)``."""
    order = whole("order", order, 1, series.MAX_ORDER)
    return _expand(symbols.tau, symbols.theta_a, symbols.theta_a, order)


@guarded
def long_pause_series(order: int) -> Expansion:
    """The optimum up to ``eps**order``, where eps is a multiple of ``1/tau``."""
    order, margin = whole("order", order, 1, series.MAX_ORDER), sp.Symbol("x", positive=True)
    return _expand(1 / symbols.tau, sp.pi - margin, margin, order)
