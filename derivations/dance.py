"""The dance: a stop costs the distance z and the time tau, and then the walker turns back.

It stops at theta_a, turns towards the goal at the rate Pe while the noise goes on, and rolls again
at theta_b. The heading lives on the circle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Generic

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman, densities
from derivations._inputs import digits, exact, floats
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
from derivations.renewal import accumulated
from derivations.results import Value
from derivations.symbols import peclet, tau, theta, theta_a, z

theta_b = sp.Symbol("theta_b", nonnegative=True)
_ARGUMENTS = (theta_a, theta_b, peclet, z, tau)


@dataclass(frozen=True)
class Optimum(Generic[Value]):
    """The best angles to stop and to roll again, their speed, the mean roll, and the share stopped.

    Where control does not pay, `theta_a` and `mean_time` are infinite and the rest are 0.
    """

    theta_a: Value
    theta_b: Value
    speed: Value
    mean_time: Value
    stopped_fraction: Value


@dataclass(frozen=True)
class Round:
    """One roll and the dance that follows it, for any two thresholds."""

    progress: sp.Expr
    mean_time: sp.Expr
    """Of the roll alone."""
    turning_time: sp.Expr
    """The mean time to turn from theta_a back to theta_b."""
    speed: sp.Expr
    stopped_fraction: sp.Expr
    marginal_speed: sp.Expr
    """The extra progress for each unit of extra time, as either threshold moves past theta."""


@cache
def _turning_time() -> sp.Expr:
    """The backward equation of the turn. The circle is a mirror at pi, so the slope is 0 there."""
    slope = sp.Function("u")(theta)
    equation = slope.diff(theta) - peclet * slope + 1
    solved = sp.powsimp(sp.expand(sp.dsolve(equation, ics={slope.subs(theta, sp.pi): 0}).rhs))
    total = sp.powsimp(sp.expand(sp.integrate(solved, theta)))
    return total.subs(theta, theta_a) - total.subs(theta, theta_b)


@cache
def _round(turning: sp.Expr) -> Round:
    progress, roll = (accumulated(x).subs(theta, theta_b) for x in (bellman.COSINE, sp.S.One))
    total = roll + tau + turning
    marginal = (progress.diff(theta_a) / total.diff(theta_a)).subs(theta_a, theta)
    return Round(progress, roll, turning, (progress - z) / total, (tau + turning) / total, marginal)


@guarded
def derive() -> Round:
    """Renewal and reward, over a cycle that starts and ends as the walker sets off."""
    return _round(_turning_time())


def _round_at(rate: sp.Expr) -> Round:
    return _round(sp.S.Zero) if rate == sp.oo else derive()


def _parameters(rate: Any, price: Any, pause: Any, ends: str = "[]") -> list[sp.Expr]:
    return [
        exact("peclet", rate, ends="(]"),
        exact("z", price, ends=ends),
        exact("tau", pause, ends=ends),
    ]


@cache
def _most_earned() -> sp.Expr:
    return derive().progress.subs({theta_a: sp.pi, theta_b: 0})


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The z from which on no dance pays, whatever the turning rate and the pause."""
    return evaluate(_most_earned(), {}, digits(dps))


@cache
def _curve(model: Round) -> tuple[sp.Expr, ...]:
    """The marginal speed and its first two derivatives."""
    return tuple(model.marginal_speed.diff(theta, order) for order in range(3))


def _columns(model: Round) -> tuple[sp.Expr, ...]:
    return model.speed, model.mean_time, model.stopped_fraction


@cache
def _surplus(model: Round) -> tuple[sp.Expr, sp.Expr]:
    """What a cycle earns over the marginal speed at theta_a, and how that grows with theta_a.

    The second holds while theta_b follows at the same marginal speed.
    """
    level = model.marginal_speed.subs(theta, theta_a)
    total = model.mean_time + tau + model.turning_time
    return model.progress - z - level * total, -level.diff(theta_a) * total


def _outward(function: Callable[[Any], Any], slope: Callable[[Any], Any], *reach: Any) -> mp.mpf:
    """The root of a function that rises through 0, below the first `reach` where it is positive."""
    high = next((x for x in reach if function(x) > 0), reach[-1])
    return rising_root(function, slope, mp.mpf(0), high)


def _thresholds(model: Round, rate: mp.mpf, price: mp.mpf, pause: mp.mpf) -> tuple[mp.mpf, mp.mpf]:
    """The best theta_a and theta_b. Each is sought by its distance from the peak between them."""
    height, slope, bend = (partial(precise(f, peclet, theta), rate) for f in _curve(model))
    peak = mp.mpf(0)
    if rate != mp.inf:
        peak = rising_root(lambda x: -slope(x), lambda x: -bend(x), peak, mp.pi / 2)
    if price == pause == 0:
        return peak, peak
    if pause == mp.inf:
        return +mp.pi, mp.mpf(0)

    @cache
    def pair(beyond: mp.mpf) -> tuple[mp.mpf, mp.mpf]:
        level = height(peak + beyond)
        if peak == 0 or level <= 0:
            return peak + beyond, mp.mpf(0)
        reach = min(2 * beyond, peak), peak
        before = _outward(lambda x: level - height(peak - x), lambda x: slope(peak - x), *reach)
        return peak + beyond, peak - before

    surplus, growth = (precise(f, *_ARGUMENTS) for f in _surplus(model))
    values, room = (rate, price, pause), mp.pi - peak
    # A small price opens the band as its cube root, or its fourth root if the turn is fast.
    reach = [min(4 * mp.root(price + pause, power), room) for power in (3, 4)]
    beyond = _outward(
        lambda x: surplus(*pair(x), *values), lambda x: growth(*pair(x), *values), *reach, room
    )
    return pair(beyond)


@guarded
def optimum(peclet: Any, z: Any = 0, tau: Any = 0, *, dps: int = 30) -> Optimum[mp.mpf]:
    """The best two thresholds, for the turning rate `peclet` and the price `z` and `tau` of a stop.

    With no price they meet, at the two-mode walker's threshold. ``peclet = inf`` turns at once.
    """
    inputs, dps = _parameters(peclet, z, tau), digits(dps)
    model, margin = _round_at(inputs[0]), _most_earned() - inputs[1]
    zero = mp.mpf(0)
    if margin <= 0:
        return Optimum(mp.inf, zero, zero, mp.inf, zero)
    if inputs == [sp.oo, 0, 0]:
        return Optimum(
            zero, zero, evaluate(sp.limit(_curve(model)[0], theta, 0), {}, dps), zero, zero
        )

    def compute(*values: mp.mpf) -> list[mp.mpf]:
        stop, start = _thresholds(model, *values)
        if inputs[2] == sp.oo:
            return [
                stop,
                start,
                zero,
                precise(model.mean_time, theta_a, theta_b)(stop, 0),
                zero + 1,
            ]
        columns = _narrow_band(model) if stop == start else _columns(model)
        return [stop, start, *precise(columns, *_ARGUMENTS)(stop, start, *values)]

    return Optimum(*settled(compute, inputs, dps, guard_digits([*inputs, margin], power=3)))


@cache
def _narrow_band(model: Round) -> tuple[sp.Expr, ...]:
    """The columns as the thresholds meet, with no price: l'Hôpital's rule."""
    turning, roll = model.turning_time.diff(theta_a), model.mean_time.diff(theta_a)
    return model.marginal_speed.subs(theta, theta_a), sp.S.Zero, turning / (roll + turning)


def _at(column: int, stop: Any, start: Any, parameters: list[sp.Expr], dps: int) -> mp.mpf:
    stop, dps = exact("theta_a", stop, ends="(]"), digits(dps)
    start = exact("theta_b", start)
    if start > stop or (start == stop and parameters[1:] != [0, 0]):
        raise ValueError(
            f"theta_b must be in [0, theta_a), here [0, {float(stop):g}); got {float(start):g}"
        )
    if stop > sp.pi:  # no heading on the circle is that far off, so the walker never stops
        return mp.mpf(0)
    model = _round_at(parameters[0])
    columns = _narrow_band(model) if start == stop else _columns(model)
    values = dict(zip(_ARGUMENTS, [stop, start, *parameters], strict=True))
    return evaluate(columns[column], values, dps)


@guarded
def speed(
    theta_a: Any, theta_b: Any, peclet: Any, z: Any = 0, tau: Any = 0, *, dps: int = 30
) -> mp.mpf:
    """The speed at any two thresholds, over rolls and dances together and net of the price."""
    return _at(0, theta_a, theta_b, _parameters(peclet, z, tau, "[)"), dps)


@guarded
def stopped_fraction(
    theta_a: Any, theta_b: Any, peclet: Any, tau: Any = 0, *, dps: int = 30
) -> mp.mpf:
    """The share of time spent pausing or turning, at any two thresholds."""
    return _at(2, theta_a, theta_b, _parameters(peclet, 0, tau, "[)"), dps)


@guarded
def optimum_array(peclet: Any, z: Any = 0, tau: Any = 0) -> Optimum[np.ndarray]:
    """`optimum` in floats, over arrays of `peclet`, `z` and `tau`."""
    values = floats("peclet", peclet, ends="(]"), floats("z", z), floats("tau", tau)
    return _optimum_array(*np.broadcast_arrays(*values))


def _optimum_array(rate: np.ndarray, price: np.ndarray, pause: np.ndarray) -> Optimum[np.ndarray]:
    model, values = derive(), (rate, price, pause)
    height, slope = (partial(fast(f, peclet, theta), rate) for f in _curve(model)[:2])
    surplus = fast(_surplus(model)[0], *_ARGUMENTS)
    peak = rising_roots(lambda x: -slope(x), np.zeros(rate.shape), np.pi / 2)

    def pair(beyond: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return peak + beyond, rising_roots(height, height(peak + beyond), peak)

    angles = pair(rising_roots(lambda x: surplus(*pair(x), *values), 0 * peak, np.pi - peak))
    columns = (fast(f, *_ARGUMENTS)(*angles, *values) for f in _columns(model))
    table = np.stack([*angles, *columns], -1)
    # Beyond these, floats would keep under eight digits.
    doubtful = (rate < 0.01) | (rate > 1e6) | (price + pause < 1e-4) | (pause > 1e4)
    doubtful |= price > float(_most_earned()) - 1e-4
    mend(table, doubtful, partial(optimum, dps=15), *values)
    return Optimum(*np.moveaxis(table, -1, 0))


@guarded
def heading_density(
    theta: Any, theta_a: Any, theta_b: Any, peclet: Any, tau: Any = 0
) -> np.ndarray:
    """The steady density of walkers that are rolling along `theta`, in floats.

    It integrates to 1 less the stopped fraction.
    """
    distance = densities.distance_from_zero(theta)
    rolling = float(1 - stopped_fraction(theta_a, theta_b, peclet, tau, dps=15))
    stop, start = float(exact("theta_a", theta_a)), float(exact("theta_b", theta_b))
    if stop > np.pi:
        return np.full(distance.shape, 1 / (2 * np.pi))
    # Probability flows only from theta_b to theta_a, so the density is flat, and then a ramp.
    shape = np.interp(distance, [start, stop], [1, 0])
    return rolling * shape / (stop + start)
