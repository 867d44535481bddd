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
    """One roll and the pause that follows it, as expressions in ``theta_a`` and ``tau``.

    Attributes
    ----------
    speed
        The speed over rolls and pauses together.
    mean_time
        The mean duration of the roll alone.
    stopped_fraction
        The share of time spent in pauses.
    condition
        Vanishes at the best threshold, and has the sign of the speed's slope.
    best_speed
        The speed, if ``theta_a`` is the best threshold.
    pause
        The length of pause for which ``theta_a`` is the best threshold.
    """

    speed: sp.Expr
    mean_time: sp.Expr
    stopped_fraction: sp.Expr
    condition: sp.Expr
    best_speed: sp.Expr
    pause: sp.Expr


@guarded
@cache
def derive(reward: sp.Expr = bellman.COSINE) -> Round:
    r"""Apply renewal and reward, with the pause added to the duration of each cycle.

    .. math:: v = \frac{R}{T + \tau_s}

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, an even function of ``theta``.

    Returns
    -------
    Round
        The round for any threshold.
    """
    theta_a, tau = _ARGUMENTS
    roll = threshold_cycle(reward)
    total = roll.duration + tau
    speed = roll.reward / total
    condition = sp.expand(sp.cancel(speed.diff(theta_a) * total**2 / total.diff(theta_a)))
    (pause,) = sp.solve(condition, tau, simplify=False)
    best_speed = sp.cancel(speed.subs(tau, pause))
    return Round(speed, roll.duration, tau / total, condition, best_speed, sp.expand(pause))


def _columns() -> tuple[sp.Expr, ...]:
    """The fields of a `PauseOptimum` that follow its threshold."""
    return derive().speed, derive().mean_time, derive().stopped_fraction


@cache
def _rising_condition() -> tuple[sp.Expr, sp.Expr]:
    """A function that rises through 0 at the best threshold, and its slope."""
    return -derive().condition, -derive().condition.diff(symbols.theta_a)


@guarded
def optimum(tau: Any, *, dps: int = 30) -> PauseOptimum[mp.mpf]:
    r"""The threshold with the best speed over the ground. Stopping pays however long it takes.

    The threshold is the root in :math:`[0, \pi]` of

    .. math:: \theta_a\tan(\theta_a/2) - \tfrac12\theta_a^2 = \tau_s ,

    and the speed there is :math:`v^* = \sin\theta_a/\theta_a`.

    Parameters
    ----------
    tau : number
        The length of a pause, :math:`Dt_s`, from 0 to infinity. The two ends give the limits.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.PauseOptimum
        `mean_time` is that of a roll, without its pause.

    Examples
    --------
    >>> from derivations import pause
    >>> best = pause.optimum("0.5")
    >>> print(best.theta_a, best.stopped_fraction)
    1.70701369293995 0.255499907104198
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
    theta_a = exact("theta_a", theta_a, ends="(]")
    tau, dps = exact("tau", tau, ends="[)"), digits(dps)
    if theta_a == sp.oo:  # the walker never stops, and gets nowhere
        return mp.mpf(0)
    return evaluate(formula, {symbols.theta_a: theta_a, symbols.tau: tau}, dps)


@guarded
def speed(theta_a: Any, tau: Any, *, dps: int = 30) -> mp.mpf:
    r"""The speed at any threshold, over rolls and pauses together.

    .. math:: v = \frac{1 - \cos\theta_a}{\theta_a^2/2 + \tau_s}

    Parameters
    ----------
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    tau : number
        The length of a pause, in units of :math:`1/D`: finite, and 0 or more.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, in units of :math:`v_0`.
    """
    return _at(derive().speed, theta_a, tau, dps)


@guarded
def stopped_fraction(theta_a: Any, tau: Any, *, dps: int = 30) -> mp.mpf:
    r"""The share of time spent in pauses, at any threshold.

    .. math:: p_r = \frac{\tau_s}{\theta_a^2/2 + \tau_s}

    Parameters
    ----------
    theta_a, tau, dps
        As for `speed`.

    Returns
    -------
    mpf
        :math:`p_r`, from 0 to 1.
    """
    return _at(derive().stopped_fraction, theta_a, tau, dps)


@guarded
def optimum_array(tau: Any) -> PauseOptimum[np.ndarray]:
    """`optimum` in floats, for many lengths of pause at once.

    Parameters
    ----------
    tau : array_like
        Lengths of a pause, in units of :math:`1/D`, from 0 to infinity.

    Returns
    -------
    results.PauseOptimum
        Each field is an array with the shape of `tau`.
    """
    tau, rise = floats("tau", tau), fast(_rising_condition()[0], *_ARGUMENTS)
    angle = rising_roots(lambda x: rise(x, tau), np.zeros(tau.shape), np.pi)
    table = np.stack([angle, *(fast(f, *_ARGUMENTS)(angle, tau) for f in _columns())], -1)
    doubtful = (tau < _FLOAT_MARGIN) | ~np.isfinite(table).all(-1)
    mend(table, doubtful, lambda x: optimum(x, dps=15), tau)
    return PauseOptimum(*np.moveaxis(table, -1, 0))


@guarded
def speed_array(theta_a: Any, tau: Any) -> np.ndarray:
    """`speed` in floats, for many thresholds or pauses at once.

    Parameters
    ----------
    theta_a, tau : array_like
        As for `speed`. They are broadcast together.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    angle, tau = np.broadcast_arrays(floats("theta_a", theta_a, ends="(]"), floats("tau", tau))
    speeds = np.array(fast(derive().speed, *_ARGUMENTS)(angle, tau))
    progress = fast(ideal.cycle().reward, symbols.theta_a)(angle)
    return mend(speeds, ~(progress > _FLOAT_MARGIN), lambda *x: speed(*x, dps=15), angle, tau)


@guarded
def heading_density(theta: Any, theta_a: Any, tau: Any) -> np.ndarray:
    """The steady density of walkers that are rolling along `theta`, in floats.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a, tau
        As for `speed`.

    Returns
    -------
    ndarray
        The ideal navigator's density, scaled to integrate to 1 less the stopped fraction.
    """
    exact("tau", tau, ends="[)")
    rolling = 1.0
    if exact("theta_a", theta_a, ends="(]") != sp.oo:
        rolling = float(_at(1 - derive().stopped_fraction, theta_a, tau, 15))
    return rolling * ideal.heading_density(theta, theta_a)


@dataclass(frozen=True)
class Expansion(series.Expansion):
    """The optimum with pauses, as polynomials in a small parameter ``eps``.

    Attributes
    ----------
    parameter
        What ``eps`` stands for, in terms of ``tau``.
    control
        The best threshold.
    speed
        The best speed.
    stopped_fraction
        The share of time spent in pauses.
    """

    stopped_fraction: sp.Expr

    @guarded
    def at(self, tau: Any, **_: Any) -> list[mp.mpf]:  # type: ignore[override]
        """Sum the series for one length of pause.

        Parameters
        ----------
        tau : number
            The length of a pause, in units of :math:`1/D`: 0 or more.

        Returns
        -------
        list of mpf
            The threshold and the speed, at mpmath's working precision.
        """
        return super().at(0, tau_s=exact("tau", tau))


@cache
def _expand(small: sp.Expr, angle: sp.Expr, x: sp.Symbol, order: int) -> Expansion:
    """Expand in `small`, which is tau or 1/tau. The threshold is `angle`, in the small x."""
    theta_a, tau = _ARGUMENTS
    model = derive()

    def at_optimum(formula: sp.Expr) -> sp.Expr:
        return sp.cancel(sp.cancel(formula.subs(tau, model.pause)).subs(theta_a, angle))

    given = at_optimum(small)
    best = series.revert(small, given, at_optimum(model.speed), x, order)
    stopped = series.revert(small, given, at_optimum(model.stopped_fraction), x, order).speed
    return Expansion(best.parameter, angle.subs(x, best.control), best.speed, stopped)


@guarded
def short_pause_series(order: int) -> Expansion:
    r"""The optimum as power series in :math:`\epsilon = (24\tau_s)^{1/4}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    Expansion
        The series for short pauses.
    """
    order = whole("order", order, 1, series.MAX_ORDER)
    return _expand(symbols.tau, symbols.theta_a, symbols.theta_a, order)


@guarded
def long_pause_series(order: int) -> Expansion:
    r"""The optimum as power series in :math:`\epsilon = 2\pi/\tau_s`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    Expansion
        The series for long pauses, in which the threshold tends to :math:`\pi`.
    """
    order, margin = whole("order", order, 1, series.MAX_ORDER), sp.Symbol("x", positive=True)
    return _expand(1 / symbols.tau, sp.pi - margin, margin, order)
