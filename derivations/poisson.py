"""Resets at random times, at a constant rate. The cycle's control is the mean interval T."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import _blind, bellman, densities, series, symbols
from derivations._inputs import exact, floats
from derivations._threads import guarded
from derivations.renewal import Cycle
from derivations.results import BlindOptimum


@guarded
def cycle(reward: sp.Expr = bellman.COSINE) -> Cycle:
    r"""The mean progress between resets that come at random, a mean time :math:`T` apart.

    .. math:: R = \int_0^\infty e^{-t/T} \langle\cos\theta(t)\rangle\,dt = \frac{T}{1 + T}

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress: the cosine of ``theta``, or of a multiple of it.

    Returns
    -------
    Cycle
        Its `control` and its `duration` are both :math:`T`.
    """
    return _blind.timed_cycle(sp.exp(-symbols.t / symbols.period), sp.oo, reward)


@guarded
@cache
def best_period() -> sp.Expr:
    r"""The best mean interval: of the two stationary points, the one that is positive for z < 1.

    Returns
    -------
    sympy.Expr
        :math:`\sqrt z/(1 - \sqrt z)`, in units of :math:`1/D`.
    """
    roots = sp.solve(sp.sqrt(sp.factor(cycle().noise)) - sp.sqrt(symbols.z), symbols.period)
    (positive,) = (root for root in roots if root.subs(symbols.z, sp.S.Half) > 0)
    return positive


@guarded
def optimum(z: Any, *, dps: int = 30) -> BlindOptimum[mp.mpf]:
    r"""The best speed, and the mean time between resets, which is one over the best rate.

    .. math:: v^* = (1 - \sqrt z)^2, \qquad T = \frac{\sqrt z}{1 - \sqrt z}

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.BlindOptimum
        From ``z = 1`` on, `speed` is 0 and `mean_time` is infinite.

    Examples
    --------
    >>> from derivations import poisson
    >>> best = poisson.optimum("0.04")
    >>> print(best.speed, best.mean_time)
    0.64 0.25
    """
    return _blind.optimum(cycle(), best_period(), z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The noise at and above which random resets cost more than they gain, at any rate.

    It is 1, the whole progress of a walker that is reset once and then left alone.

    Parameters
    ----------
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return _blind.critical_noise(cycle(), dps)


def _mean_time(rate: Any) -> sp.Expr:
    rate = exact("rate", rate, ends="[)")
    return 1 / rate if rate else sp.oo


@guarded
def speed(rate: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any rate of resets.

    .. math:: v = \frac{\lambda}{1 + \lambda} - z\lambda

    Parameters
    ----------
    rate : number
        The rate :math:`\lambda`, in units of :math:`D`: finite, and 0 or more.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
    """
    return _blind.speed(cycle(), _mean_time(rate), z, dps)


@guarded
def optimum_array(z: Any) -> BlindOptimum[np.ndarray]:
    """`optimum` in floats, for many noises at once.

    Parameters
    ----------
    z : array_like
        Prices of a reset, in units of :math:`v_0/D`, from 0 to infinity.

    Returns
    -------
    results.BlindOptimum
        Each field is an array with the shape of `z`.
    """
    return _blind.optimum_array(cycle(), best_period(), z)


@guarded
def speed_array(rate: Any, z: Any) -> np.ndarray:
    """`speed` in floats, for many rates or noises at once.

    Parameters
    ----------
    rate, z : array_like
        As for `speed`. They are broadcast together.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    with np.errstate(divide="ignore"):
        return _blind.speed_array(cycle(), 1 / floats("rate", rate), z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best mean interval and speed as power series in :math:`\epsilon = \sqrt z`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the mean interval.
    """
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, rate: Any) -> np.ndarray:
    r"""The steady density of the heading on the circle, in floats.

    It is summed from its Fourier coefficients, :math:`\lambda/(\lambda + k^2)`.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    rate : number
        As for `speed`.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    return densities.of_cycle(cycle(sp.cos(symbols.k * symbols.theta)), _mean_time(rate), {}, theta)
