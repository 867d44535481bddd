"""Execution errors: the walker moves along its heading plus an unseen error in [-delta, delta]."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import densities, ideal, series, symbols
from derivations._inputs import exact
from derivations._threads import guarded
from derivations.renewal import Cycle, threshold_cycle
from derivations.results import Optimum
from derivations.solver import Solver


@guarded
@cache
def mean_reward(reward: sp.Expr) -> sp.Expr:
    r"""A reward, averaged over the unseen error.

    .. math:: \frac{1}{2\delta}\int_{-\delta}^{\delta} \gamma(\theta + \chi)\,d\chi

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, in ``theta``.

    Returns
    -------
    sympy.Expr
        The average, in ``theta`` and ``delta``.
    """
    error, theta, delta = sp.Symbol("chi", real=True), symbols.theta, symbols.delta
    total = sp.integrate(reward.subs(theta, theta + error), (error, -delta, delta))
    return sp.factor(sp.expand_trig(sp.expand(total)) / (2 * delta))


@guarded
def cycle() -> Cycle:
    r"""The mean progress and duration between resets.

    .. math:: R = \frac{\sin\delta}{\delta}(1 - \cos\theta_a), \qquad T = \tfrac12\theta_a^2

    Returns
    -------
    Cycle
        :math:`R` as its `reward` and :math:`T` as its `duration`.
    """
    return threshold_cycle(mean_reward(sp.cos(symbols.theta)))


def _solver(delta: Any) -> Solver:
    delta = exact("delta", delta, 0, sp.pi, "[)")
    if delta == 0:
        return ideal.solver()
    return Solver(cycle(), lambda _: +mp.pi, {symbols.delta: delta})


@guarded
def optimum(z: Any, delta: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    r"""The best threshold, its speed and the mean time between resets.

    The threshold is the ideal navigator's at the noise :math:`z\delta/\sin\delta`, and

    .. math:: v^* = \frac{\sin\delta}{\delta}\,\frac{\sin\theta_a}{\theta_a} .

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
    delta : number
        The largest error, in radians, in :math:`[0, \pi)`.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.Optimum
        From `critical_noise` on, `speed` is 0, and `theta_a` and `mean_time` are infinite.

    Examples
    --------
    >>> from derivations import execution
    >>> best = execution.optimum("0.1", delta=1)
    >>> print(best.theta_a, best.speed)
    1.33948084546551 0.611474928456671
    """
    return _solver(delta).optimum(z, dps)


@guarded
def critical_noise(delta: Any, *, dps: int = 30) -> mp.mpf:
    r"""The noise at and above which it is best never to reset, :math:`2\sin\delta/\delta`.

    Parameters
    ----------
    delta : number
        The largest error, in radians, in :math:`[0, \pi)`.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return _solver(delta).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, delta: Any, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any threshold: :math:`(R - z)/T`, from `cycle`.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    delta : number
        The largest error, in radians, in :math:`[0, \pi)`.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
    """
    return _solver(delta).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, delta: Any) -> Optimum[np.ndarray]:
    r"""`optimum` in floats, for many noises and one size of error.

    Parameters
    ----------
    z : array_like
        Prices of a reset, in units of :math:`v_0/D`, from 0 to infinity.
    delta : number
        The largest error, in radians, in :math:`[0, \pi)`.

    Returns
    -------
    results.Optimum
        Each field is an array with the shape of `z`.
    """
    return _solver(delta).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, delta: Any) -> np.ndarray:
    r"""`speed` in floats, for many thresholds or noises and one size of error.

    Parameters
    ----------
    theta_a, z : array_like
        As for `speed`. They are broadcast together.
    delta : number
        The largest error, in radians, in :math:`[0, \pi)`.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    return _solver(delta).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best threshold and speed as series in :math:`\epsilon = (24z\delta/\sin\delta)^{1/4}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the threshold. Its method `at` needs ``delta``.
    """
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, delta: Any) -> np.ndarray:
    r"""The steady density of the direction of travel, :math:`\theta + \chi`, in floats.

    Parameters
    ----------
    theta : array_like
        Directions, in radians.
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    delta : number
        The largest error, in radians, in :math:`[0, \pi)`.

    Returns
    -------
    ndarray
        The density on the circle, per radian.
    """
    wave = sp.cos(symbols.k * symbols.theta)
    values = _solver(delta).values  # empty if there is no error
    harmonic = threshold_cycle(mean_reward(wave) if values else wave)
    return densities.of_cycle(harmonic, theta_a, values, theta)
