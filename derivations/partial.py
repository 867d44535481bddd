"""Partial observability: the heading is a seen angle plus a hidden one. Time is in ``1/D1``."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import densities, ideal, series, symbols
from derivations._inputs import exact
from derivations._threads import guarded
from derivations.numerics import precise, rising_root
from derivations.renewal import Cycle, two_angle_cycle
from derivations.results import Optimum
from derivations.solver import Solver


@guarded
def harmonic_cycle() -> Cycle:
    r"""The cycle with the reward :math:`\cos k\theta`, where :math:`\theta` is the whole heading.

    Returns
    -------
    Cycle
        Its `reward` over its `duration` is the Fourier transform of the steady density.
    """
    seen, hidden = sp.S.One, 1 / symbols.ell
    return two_angle_cycle(heading=seen + hidden, shared=seen, watched=seen)


@guarded
@cache
def cycle() -> Cycle:
    r"""The mean progress between resets. Their mean interval is :math:`T = \theta_a^2/2`.

    .. math::

        R = \frac{\ell}{1 + \ell}\left[1 - \frac{\cos\theta_a}{\cosh(\theta_a/\sqrt\ell)}\right]

    Returns
    -------
    Cycle
        :math:`R` as its `reward` and :math:`T` as its `duration`.
    """
    return harmonic_cycle().subs({symbols.k: 1})


@guarded
@cache
def reward_slope() -> sp.Expr:
    r"""The slope of the cycle's progress with the threshold, without its positive factors.

    Returns
    -------
    sympy.Expr
        An expression in ``theta_a`` and ``ell`` with the sign of :math:`dR/d\theta_a`.
    """
    angle, ell = symbols.theta_a, symbols.ell
    scaled = cycle().reward.diff(angle) * (1 + 1 / ell) * sp.cosh(angle / sp.sqrt(ell))
    return sp.expand(sp.cancel(scaled)).subs(
        sp.sinh(angle / sp.sqrt(ell)), sp.tanh(angle / sp.sqrt(ell)) * sp.cosh(angle / sp.sqrt(ell))
    )


@guarded
def threshold_equation() -> sp.Eq:
    r"""The equation whose root is the best threshold.

    .. math:: z = R - \tfrac12\theta_a\,\frac{dR}{d\theta_a}

    Returns
    -------
    sympy.Eq
        That equation times :math:`1 + 1/\ell`, with the ratio of sinh and cosh written as a tanh.
    """
    ell, depth = symbols.ell, symbols.theta_a / sp.sqrt(symbols.ell)
    noise = (cycle().noise * (1 + 1 / ell)).subs(sp.sinh(depth), sp.tanh(depth) * sp.cosh(depth))
    return sp.Eq(symbols.z * (1 + 1 / ell), sp.expand(sp.cancel(noise)))


@guarded
def last_threshold(ell: mp.mpf) -> mp.mpf:
    r"""The threshold at which a cycle earns most. No larger one is worth trying.

    Parameters
    ----------
    ell : mpf
        The observability: finite, and above 0.

    Returns
    -------
    mpf
        :math:`\theta_c`, between :math:`\pi/2` and :math:`\pi`, at mpmath's working precision.
    """
    fall = precise(-reward_slope(), symbols.theta_a, symbols.ell)
    slope = precise(-reward_slope().diff(symbols.theta_a), symbols.theta_a, symbols.ell)
    return rising_root(lambda x: fall(x, ell), lambda x: slope(x, ell), mp.pi / 2, +mp.pi)


def _solver(ell: Any) -> Solver:
    ell = exact("ell", ell, ends="(]")
    return ideal.solver() if ell == sp.oo else Solver(cycle(), last_threshold, {symbols.ell: ell})


@guarded
def optimum(z: Any, ell: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    r"""The best fixed threshold on the seen angle: the root of `threshold_equation`.

    A threshold that shrinks with the age of a roll does better: see `sim.clock.solve`.

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D_1/v_0`, from 0 to infinity.
    ell : number
        The observability :math:`\ell = D_1/D_2`, above 0. Infinity gives the ideal navigator.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.Optimum
        From `critical_noise` on, `speed` is 0, and `theta_a` and `mean_time` are infinite.

    Examples
    --------
    >>> from derivations import partial
    >>> best = partial.optimum("0.1", ell=1)
    >>> print(best.theta_a, best.speed)
    0.932275661001943 0.452994653974566
    """
    return _solver(ell).optimum(z, dps)


@guarded
def critical_noise(ell: Any, *, dps: int = 30) -> mp.mpf:
    r"""The noise at and above which it is best never to reset.

    It is the progress of a cycle at `last_threshold`, and exceeds the value printed in the paper.

    Parameters
    ----------
    ell : number
        The observability :math:`\ell = D_1/D_2`, above 0. Infinity gives the ideal navigator.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D_1`.
    """
    return _solver(ell).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, ell: Any, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any threshold on the seen angle: :math:`(R - z)/T`, from `cycle`.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    z : number
        The price of a reset, in units of :math:`v_0/D_1`: finite, and 0 or more.
    ell : number
        The observability :math:`\ell = D_1/D_2`, above 0. Infinity gives the ideal navigator.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
    """
    return _solver(ell).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, ell: Any) -> Optimum[np.ndarray]:
    r"""`optimum` in floats, for many noises and one observability.

    Parameters
    ----------
    z : array_like
        Prices of a reset, in units of :math:`v_0/D_1`, from 0 to infinity.
    ell : number
        The observability :math:`\ell = D_1/D_2`, above 0. Infinity gives the ideal navigator.

    Returns
    -------
    results.Optimum
        Each field is an array with the shape of `z`.
    """
    return _solver(ell).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, ell: Any) -> np.ndarray:
    r"""`speed` in floats, for many thresholds or noises and one observability.

    Parameters
    ----------
    theta_a, z : array_like
        As for `speed`. They are broadcast together.
    ell : number
        The observability :math:`\ell = D_1/D_2`, above 0. Infinity gives the ideal navigator.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    return _solver(ell).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best threshold and speed as series in :math:`\epsilon = [24z\ell/(5 + \ell)]^{1/4}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the threshold. Its method `at` needs ``ell``.
    """
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, ell: Any) -> np.ndarray:
    r"""The steady density of the whole heading, seen plus hidden, on the circle, in floats.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    ell : number
        The observability :math:`\ell = D_1/D_2`, above 0. Infinity gives the ideal navigator.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    return densities.of_cycle(
        harmonic_cycle(), theta_a, {symbols.ell: exact("ell", ell, ends="(]")}, theta
    )
