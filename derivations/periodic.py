"""Resets by the clock alone, once every period T."""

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
    r"""The mean progress between resets that come a fixed time :math:`T` apart.

    .. math:: R = \int_0^T \langle\cos\theta(t)\rangle\,dt = 1 - e^{-T}

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress: the cosine of ``theta``, or of a multiple of it.

    Returns
    -------
    Cycle
        Its `control` and its `duration` are both :math:`T`.
    """
    return _blind.timed_cycle(sp.S.One, symbols.period, reward)


@guarded
@cache
def best_period() -> sp.Expr:
    r"""The best period. Lambert's W has two real branches, and the lower one makes it positive.

    .. math:: T = -1 - W_{-1}\!\left(\frac{z - 1}{e}\right)

    Returns
    -------
    sympy.Expr
        :math:`T` in terms of ``z``, in units of :math:`1/D`.
    """
    unknown = sp.Symbol("T")
    (root,) = sp.solve(cycle().noise.subs(symbols.period, unknown) - symbols.z, unknown)
    return root.replace(sp.LambertW, lambda argument: sp.LambertW(argument, -1))


@guarded
def optimum(z: Any, *, dps: int = 30) -> BlindOptimum[mp.mpf]:
    r"""The best period and its speed.

    .. math:: (1 + T)\,e^{-T} = 1 - z, \qquad v^* = e^{-T}

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.BlindOptimum
        `mean_time` is the period. From ``z = 1`` on it is infinite, and `speed` is 0.

    Examples
    --------
    >>> from derivations import periodic
    >>> best = periodic.optimum("0.25")
    >>> print(best.speed, best.mean_time)
    0.38240356960216 0.961278763114777
    """
    return _blind.optimum(cycle(), best_period(), z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The noise at and above which timed resets cost more than they gain, at any period.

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


@guarded
def speed(period: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any period.

    .. math:: v = \frac{1 - e^{-T} - z}{T}

    Parameters
    ----------
    period : number
        The period :math:`T`, in units of :math:`1/D`, above 0; or infinity, never to reset.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
    """
    return _blind.speed(cycle(), exact("period", period, ends="(]"), z, dps)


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
def speed_array(period: Any, z: Any) -> np.ndarray:
    """`speed` in floats, for many periods or noises at once.

    Parameters
    ----------
    period, z : array_like
        As for `speed`. They are broadcast together.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    return _blind.speed_array(cycle(), floats("period", period, ends="(]"), z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best period and speed as power series in :math:`\epsilon = \sqrt{2z}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the period.
    """
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, period: Any) -> np.ndarray:
    """The density of the heading on the circle, averaged over a period, in floats.

    It is summed from its Fourier coefficients, :math:`(1 - e^{-k^2 T})/(k^2 T)`.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    period : number
        As for `speed`.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    harmonic = cycle(sp.cos(symbols.k * symbols.theta))
    return densities.of_cycle(harmonic, period, {}, theta, name="period")
