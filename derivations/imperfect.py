"""Imperfect resets: the walker lands uniformly in [-sigma, sigma], and pays for every landing."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman, densities, ideal, series, symbols
from derivations._inputs import exact
from derivations._threads import guarded
from derivations.renewal import Cycle, accumulated, threshold_cycle
from derivations.results import Optimum
from derivations.solver import Solver


@guarded
@cache
def landing_cycle(density: sp.Expr, reach: sp.Expr, reward: sp.Expr = bellman.COSINE) -> Cycle:
    r"""The cycle for any even density of landings.

    A landing past the threshold is a cycle that earns nothing and takes no time.

    Parameters
    ----------
    density : sympy.Expr
        The density :math:`\rho` of landings, in ``theta``.
    reach : sympy.Expr
        The lesser of the threshold and the widest landing.
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, an even function of ``theta``.

    Returns
    -------
    Cycle
        The means of `renewal.accumulated` over the landings, for the reward and for 1.
    """
    earned, lasted = (
        2 * sp.integrate(sp.expand(density * accumulated(rate)), (symbols.theta, 0, reach))
        for rate in (reward, sp.S.One)
    )
    return Cycle(sp.expand(earned), sp.expand(lasted))


@guarded
@cache
def cycle(reward: sp.Expr = bellman.COSINE) -> Cycle:
    r"""The mean progress and duration that follow each uniform landing.

    If :math:`\theta_a \ge \sigma`, so that no landing is past the threshold, then

    .. math::

        R = \frac{\sin\sigma}{\sigma} - \cos\theta_a, \quad T = \frac{3\theta_a^2 - \sigma^2}{6} .

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, an even function of ``theta``.

    Returns
    -------
    Cycle
        Each part is a ``Piecewise``, whose first branch is for :math:`\theta_a < \sigma`.
    """
    theta_a, sigma = symbols.theta_a, symbols.sigma
    narrow, wide = (landing_cycle(1 / (2 * sigma), reach, reward) for reach in (theta_a, sigma))
    return Cycle(
        sp.Piecewise((narrow.reward, theta_a < sigma), (wide.reward, True)),
        sp.Piecewise((narrow.duration, theta_a < sigma), (wide.duration, True)),
    )


def _solver(sigma: Any) -> Solver:
    sigma = exact("sigma", sigma, 0, sp.pi)
    if sigma == 0:
        return ideal.solver()
    return Solver(cycle(), lambda _: +mp.pi, {symbols.sigma: sigma})


@guarded
def optimum(z: Any, sigma: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    r"""The best threshold, its speed and the mean time between resets.

    A landing past the threshold is reset again at once, and `mean_time` counts those resets too.

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
    sigma : number
        The widest landing, in radians, from 0 to :math:`\pi`.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.Optimum
        From `critical_noise` on, `speed` is 0, and `theta_a` and `mean_time` are infinite.

    Examples
    --------
    >>> from derivations import imperfect
    >>> best = imperfect.optimum("0.1", sigma=1)
    >>> print(best.theta_a, best.speed)
    1.40319850283387 0.702672021585159
    """
    return _solver(sigma).optimum(z, dps)


@guarded
def critical_noise(sigma: Any, *, dps: int = 30) -> mp.mpf:
    r"""The noise at and above which it is best never to reset, :math:`1 + \sin\sigma/\sigma`.

    Parameters
    ----------
    sigma : number
        The widest landing, in radians, from 0 to :math:`\pi`.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return _solver(sigma).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, sigma: Any, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any threshold: :math:`(R - z)/T`, from `cycle`.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    sigma : number
        The widest landing, in radians, from 0 to :math:`\pi`.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
    """
    return _solver(sigma).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, sigma: Any) -> Optimum[np.ndarray]:
    r"""`optimum` in floats, for many noises and one width of landing.

    Parameters
    ----------
    z : array_like
        Prices of a reset, in units of :math:`v_0/D`, from 0 to infinity.
    sigma : number
        The widest landing, in radians, from 0 to :math:`\pi`.

    Returns
    -------
    results.Optimum
        Each field is an array with the shape of `z`.
    """
    return _solver(sigma).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, sigma: Any) -> np.ndarray:
    r"""`speed` in floats, for many thresholds or noises and one width of landing.

    Parameters
    ----------
    theta_a, z : array_like
        As for `speed`. They are broadcast together.
    sigma : number
        The widest landing, in radians, from 0 to :math:`\pi`.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    return _solver(sigma).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best threshold and speed as power series in a multiple of :math:`z^{1/5}`.

    They hold while the threshold is below :math:`\sigma`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the threshold. Its method `at` needs ``sigma``.
    """
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, sigma: Any) -> np.ndarray:
    r"""The steady density of the heading on the circle, in floats.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    sigma : number
        The widest landing, in radians, from 0 to :math:`\pi`.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    values = _solver(sigma).values  # empty if every landing is exact
    wave = sp.cos(symbols.k * symbols.theta)
    harmonic = cycle(wave) if values else threshold_cycle(wave)
    return densities.of_cycle(harmonic, theta_a, values, theta)
