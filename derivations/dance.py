"""The dance: a stop costs the distance z and the time tau, and then the walker turns back.

It stops at theta_a, turns towards the goal at the rate Pe while the noise goes on, and rolls again
at theta_b. The heading lives on the circle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Generic, NamedTuple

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
    """The best dance.

    Where no stop pays, `theta_a` and `mean_time` are infinite and the rest are 0.

    Attributes
    ----------
    theta_a
        The angle at which to stop, in radians.
    theta_b
        The angle at which to roll again, in radians.
    speed
        The speed over rolls and dances together, net of the price, in units of :math:`v_0`.
    mean_time
        The mean duration of a roll, in units of :math:`1/D`.
    stopped_fraction
        The share of time spent pausing or turning.
    """

    theta_a: Value
    theta_b: Value
    speed: Value
    mean_time: Value
    stopped_fraction: Value


@dataclass(frozen=True)
class Round:
    """One roll and the dance that follows it, as expressions in the two thresholds.

    Attributes
    ----------
    progress
        The mean progress of the roll, :math:`R`.
    mean_time
        The mean duration of the roll alone, :math:`T`.
    turning_time
        The mean time to turn from ``theta_a`` back to ``theta_b``.
    speed
        The speed over rolls and dances together, net of the price.
    stopped_fraction
        The share of time spent pausing or turning.
    marginal_speed
        The extra progress for each unit of extra time, as either threshold moves past ``theta``.
    """

    progress: sp.Expr
    mean_time: sp.Expr
    turning_time: sp.Expr
    speed: sp.Expr
    stopped_fraction: sp.Expr
    marginal_speed: sp.Expr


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
    """The round whose turn takes the mean time `turning`."""
    progress, roll = (accumulated(x).subs(theta, theta_b) for x in (bellman.COSINE, sp.S.One))
    total = roll + tau + turning
    marginal = (progress.diff(theta_a) / total.diff(theta_a)).subs(theta_a, theta)
    return Round(progress, roll, turning, (progress - z) / total, (tau + turning) / total, marginal)


@guarded
def derive() -> Round:
    r"""Apply renewal and reward to a cycle that starts and ends as the walker sets off.

    .. math:: R = \cos\theta_b - \cos\theta_a, \quad T = \tfrac12(\theta_a^2 - \theta_b^2)

    The mean time of the turn solves :math:`u'' - \mathrm{Pe}\,u' = -1`, with
    :math:`u(\theta_b) = u'(\pi) = 0`.

    Returns
    -------
    Round
        Expressions in ``theta_a``, ``theta_b``, ``peclet``, ``z`` and ``tau``.
    """
    return _round(_turning_time())


def _round_at(rate: sp.Expr) -> Round:
    """The round for this turning rate. At an infinite one, the turn takes no time."""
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
    """The price at and above which it is best never to stop.

    It is 2, the most that one roll can earn, whatever the turning rate and the pause.

    Parameters
    ----------
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return evaluate(_most_earned(), {}, digits(dps))


@cache
def _curve(model: Round) -> tuple[sp.Expr, ...]:
    """The marginal speed and its first two derivatives."""
    return tuple(model.marginal_speed.diff(theta, order) for order in range(3))


class _Columns(NamedTuple):
    """The fields of an `Optimum` that follow its two angles."""

    speed: sp.Expr
    mean_time: sp.Expr
    stopped_fraction: sp.Expr


def _columns(model: Round) -> _Columns:
    return _Columns(model.speed, model.mean_time, model.stopped_fraction)


@cache
def _surplus(model: Round) -> tuple[sp.Expr, sp.Expr]:
    """What a cycle earns over the marginal speed at theta_a, and how that grows with theta_a.

    The second holds while theta_b follows at the same marginal speed.
    """
    level = model.marginal_speed.subs(theta, theta_a)
    total = model.mean_time + tau + model.turning_time
    return model.progress - z - level * total, -level.diff(theta_a) * total


def _outward(function: Callable[[Any], Any], slope: Callable[[Any], Any], *reach: Any) -> mp.mpf:
    """The root of a rising function. The first `reach` at which it is positive brackets it."""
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
        """A theta_a so far `beyond` the peak, and the theta_b with the same marginal speed."""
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
    r"""The best angles at which to stop and to roll again.

    At each, the marginal speed of `Round` equals the mean speed. With no price and no pause they
    meet, at the two-mode walker's threshold.

    Parameters
    ----------
    peclet : number
        The turning rate in a dance, :math:`\mathrm{Pe} = a/D`, above 0. Infinity turns at once.
    z : number
        The price of a stop, in units of :math:`v_0/D`, from 0 to infinity.
    tau : number
        The pause before the turn, in units of :math:`1/D`, from 0 to infinity.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    Optimum
        The two angles, and what they achieve.

    Examples
    --------
    >>> from derivations import dance
    >>> best = dance.optimum(peclet=1, z="0.1")
    >>> print(best.theta_a, best.theta_b)
    1.77808076092895 0.656511374823418
    """
    inputs, dps = _parameters(peclet, z, tau), digits(dps)
    rate, price, pause = inputs
    model = _round_at(rate)
    margin = _most_earned() - price
    zero = mp.mpf(0)
    if margin <= 0:
        return Optimum(mp.inf, zero, zero, mp.inf, zero)
    if rate == sp.oo and price == pause == 0:  # free, instant turns hold the heading at 0
        top_speed = evaluate(sp.limit(model.marginal_speed, theta, 0), {}, dps)
        return Optimum(zero, zero, top_speed, zero, zero)

    def compute(*values: mp.mpf) -> list[mp.mpf]:
        stop, start = _thresholds(model, *values)
        if pause == sp.oo:  # the walker is stopped for all of the time
            roll = precise(model.mean_time, theta_a, theta_b)(stop, 0)
            return [stop, start, zero, roll, mp.mpf(1)]
        columns = _narrow_band(model) if stop == start else _columns(model)
        return [stop, start, *precise(tuple(columns), *_ARGUMENTS)(stop, start, *values)]

    return Optimum(*settled(compute, inputs, dps, guard_digits([*inputs, margin], power=3)))


@cache
def _narrow_band(model: Round) -> _Columns:
    """The columns as the thresholds meet, with no price: l'Hôpital's rule."""
    turning, roll = model.turning_time.diff(theta_a), model.mean_time.diff(theta_a)
    marginal_speed = model.marginal_speed.subs(theta, theta_a)
    return _Columns(marginal_speed, sp.S.Zero, turning / (roll + turning))


def _at(column: str, stop: Any, start: Any, parameters: list[sp.Expr], dps: int) -> mp.mpf:
    """The named one of the `_Columns`, at any two thresholds."""
    rate, price, pause = parameters
    stop, dps = exact("theta_a", stop, ends="(]"), digits(dps)
    start = exact("theta_b", start)
    is_free = price == pause == 0
    if start > stop or (start == stop and not is_free):
        raise ValueError(
            f"theta_b must be in [0, theta_a), here [0, {float(stop):g}); got {float(start):g}"
        )
    if stop > sp.pi:  # no heading on the circle is that far off, so the walker never stops
        return mp.mpf(0)
    model = _round_at(rate)
    columns = _narrow_band(model) if start == stop else _columns(model)
    values = dict(zip(_ARGUMENTS, [stop, start, *parameters], strict=True))
    return evaluate(getattr(columns, column), values, dps)


@guarded
def speed(
    theta_a: Any, theta_b: Any, peclet: Any, z: Any = 0, tau: Any = 0, *, dps: int = 30
) -> mp.mpf:
    r"""The speed at any two thresholds, over rolls and dances together.

    .. math:: v = \frac{R - z}{T + \tau_s + T_\text{turn}}

    Parameters
    ----------
    theta_a : number
        The angle at which to stop, in radians, above 0. One past :math:`\pi` is never reached.
    theta_b : number
        The angle at which to roll again, from 0 to below `theta_a`. The two may be equal if `z`
        and `tau` are both 0.
    peclet, z, tau, dps
        As for `optimum`, but `z` and `tau` are finite.

    Returns
    -------
    mpf
        The speed, net of the price of stops, in units of :math:`v_0`.
    """
    return _at("speed", theta_a, theta_b, _parameters(peclet, z, tau, "[)"), dps)


@guarded
def stopped_fraction(
    theta_a: Any, theta_b: Any, peclet: Any, tau: Any = 0, *, dps: int = 30
) -> mp.mpf:
    r"""The share of time spent pausing or turning, at any two thresholds.

    .. math:: p_r = \frac{\tau_s + T_\text{turn}}{T + \tau_s + T_\text{turn}}

    Parameters
    ----------
    theta_a, theta_b, peclet, tau, dps
        As for `speed`.

    Returns
    -------
    mpf
        :math:`p_r`, from 0 to 1.
    """
    return _at("stopped_fraction", theta_a, theta_b, _parameters(peclet, 0, tau, "[)"), dps)


@guarded
def optimum_array(peclet: Any, z: Any = 0, tau: Any = 0) -> Optimum[np.ndarray]:
    """`optimum` in floats, for many turning rates, prices or pauses at once.

    Parameters
    ----------
    peclet, z, tau : array_like
        As for `optimum`. They are broadcast together.

    Returns
    -------
    Optimum
        Each field is an array.
    """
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

    It is flat out to `theta_b`, and falls linearly to 0 at `theta_a`.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a, theta_b, peclet, tau
        As for `speed`.

    Returns
    -------
    ndarray
        The density on the circle. It integrates to 1 less the stopped fraction.
    """
    distance = densities.distance_from_zero(theta)
    rolling = float(1 - stopped_fraction(theta_a, theta_b, peclet, tau, dps=15))
    stop, start = float(exact("theta_a", theta_a)), float(exact("theta_b", theta_b))
    if stop > np.pi:
        return np.full(distance.shape, 1 / (2 * np.pi))
    # Probability flows only from theta_b to theta_a, so the density is flat, and then a ramp.
    shape = np.interp(distance, [start, stop], [1, 0])
    return rolling * shape / (stop + start)
