"""Measurement errors: the walker acts on its heading plus an error that also diffuses."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import densities, ideal, partial, series, symbols
from derivations._inputs import exact
from derivations._threads import guarded
from derivations.renewal import Cycle, two_angle_cycle
from derivations.results import Optimum
from derivations.solver import Solver

_CAP = sp.Symbol("theta_max", positive=True)


@guarded
def harmonic_cycle() -> Cycle:
    r"""The cycle with the reward :math:`\cos k\theta`, where :math:`\theta` is the true heading.

    Returns
    -------
    Cycle
        Its `reward` over its `duration` is the Fourier transform of the steady density.
    """
    true, error = sp.S.One, 1 / symbols.r
    return two_angle_cycle(heading=true, shared=true, watched=true + error)


@guarded
@cache
def cycle() -> Cycle:
    r"""The mean progress and duration between resets.

    .. math:: R = 1 - \frac{\cos\phi}{\cosh(\phi/\sqrt r)}, \qquad T = \tfrac12\phi\,\theta_a

    Here :math:`\phi = \theta_a r/(1 + r)` is the mean true heading at a reset.

    Returns
    -------
    Cycle
        :math:`R` as its `reward` and :math:`T` as its `duration`.
    """
    return harmonic_cycle().subs({symbols.k: 1})


@guarded
def threshold_equation() -> sp.Eq:
    r"""The equation whose root is the best threshold, if there is no cap.

    .. math:: z = R - \tfrac12\phi\,\frac{dR}{d\phi}

    Returns
    -------
    sympy.Eq
        That equation, in ``z``, ``r`` and the ``phi`` of `cycle`.
    """
    r, depth = symbols.r, symbols.phi / sp.sqrt(symbols.r)
    noise = cycle().noise.subs(symbols.theta_a, symbols.phi * (r + 1) / r)
    noise = noise.subs(sp.sinh(depth), sp.tanh(depth) * sp.cosh(depth))
    return sp.Eq(symbols.z, sp.expand(sp.cancel(noise)))


def _last_threshold(r: mp.mpf, cap: mp.mpf) -> mp.mpf:
    # The progress is that of partial observability with a stretched angle, so it peaks with it.
    return min(partial.last_threshold(r) * (1 + 1 / r), cap)


def _solver(r: Any, theta_max: Any) -> Solver:
    r, cap = exact("r", r, ends="(]"), exact("theta_max", theta_max, ends="(]")
    if r == sp.oo:
        return Solver(ideal.cycle(), lambda cap: min(+mp.pi, cap), {_CAP: cap})
    return Solver(cycle(), _last_threshold, {symbols.r: r, _CAP: cap})


@guarded
def optimum(z: Any, r: Any, theta_max: Any = sp.pi, *, dps: int = 30) -> Optimum[mp.mpf]:
    r"""The best threshold on the reading: the root of `threshold_equation`, or else the cap.

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
    r : number
        The ratio of signal to noise, :math:`D/D_n`, above 0. Infinity makes the reading exact.
    theta_max : number
        The largest threshold allowed, above 0. The paper's is :math:`\pi`; infinity lifts the cap.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.Optimum
        From `critical_noise` on, `speed` is 0, and `theta_a` and `mean_time` are infinite.

    Examples
    --------
    >>> from derivations import measurement
    >>> best = measurement.optimum("0.1", r=1)
    >>> print(best.theta_a, best.speed)
    1.48714928462995 0.595333841926854
    """
    return _solver(r, theta_max).optimum(z, dps)


@guarded
def critical_noise(r: Any, theta_max: Any = sp.pi, *, dps: int = 30) -> mp.mpf:
    r"""The noise at and above which never resetting beats every threshold up to the cap.

    Parameters
    ----------
    r : number
        The ratio of signal to noise, :math:`D/D_n`, above 0. Infinity makes the reading exact.
    theta_max : number
        The largest threshold allowed, above 0. The paper's is :math:`\pi`; infinity lifts the cap.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return _solver(r, theta_max).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, r: Any, *, dps: int = 30) -> mp.mpf:
    """The long-run speed at any threshold on the reading: :math:`(R - z)/T`, from `cycle`.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    r : number
        The ratio of signal to noise, :math:`D/D_n`, above 0. Infinity makes the reading exact.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
    """
    return _solver(r, sp.oo).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, r: Any, theta_max: Any = sp.pi) -> Optimum[np.ndarray]:
    """`optimum` in floats, for many noises and one sensor.

    Parameters
    ----------
    z : array_like
        Prices of a reset, in units of :math:`v_0/D`, from 0 to infinity.
    r, theta_max : number
        As for `optimum`.

    Returns
    -------
    results.Optimum
        Each field is an array with the shape of `z`.
    """
    return _solver(r, theta_max).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, r: Any) -> np.ndarray:
    """`speed` in floats, for many thresholds or noises and one sensor.

    Parameters
    ----------
    theta_a, z : array_like
        As for `speed`. They are broadcast together.
    r : number
        The ratio of signal to noise, :math:`D/D_n`, above 0. Infinity makes the reading exact.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    return _solver(r, sp.oo).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best threshold and speed as power series in a multiple of :math:`z^{1/4}`.

    They hold while the threshold is under any cap.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the threshold. Its method `at` needs ``r``.
    """
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, r: Any) -> np.ndarray:
    """The steady density of the true heading on the circle, in floats.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a : number
        The threshold on the reading, in radians, above 0; or infinity, never to reset.
    r : number
        The ratio of signal to noise, :math:`D/D_n`, above 0. Infinity makes the reading exact.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    r = exact("r", r, ends="(]")
    if r == sp.oo:
        return partial.heading_density(theta, theta_a, r)
    return densities.of_cycle(harmonic_cycle(), theta_a, {symbols.r: r}, theta)
