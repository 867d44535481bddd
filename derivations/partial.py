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
    """The cycle with the reward cos(k heading). Its mean reward rate is the Fourier transform."""
    seen, hidden = sp.S.One, 1 / symbols.ell
    return two_angle_cycle(heading=seen + hidden, shared=seen, watched=seen)


@guarded
@cache
def cycle() -> Cycle:
    """The mean progress and duration between resets."""
    return harmonic_cycle().subs({symbols.k: 1})


@guarded
@cache
def reward_slope() -> sp.Expr:
    """The slope of the cycle's progress in theta_a, less its positive factors."""
    angle, ell = symbols.theta_a, symbols.ell
    scaled = cycle().reward.diff(angle) * (1 + 1 / ell) * sp.cosh(angle / sp.sqrt(ell))
    return sp.expand(sp.cancel(scaled)).subs(
        sp.sinh(angle / sp.sqrt(ell)), sp.tanh(angle / sp.sqrt(ell)) * sp.cosh(angle / sp.sqrt(ell))
    )


@guarded
def threshold_equation() -> sp.Eq:
    """The equation whose root is the best threshold, with the ratio of sinh and cosh as a tanh."""
    ell, depth = symbols.ell, symbols.theta_a / sp.sqrt(symbols.ell)
    noise = (cycle().noise * (1 + 1 / ell)).subs(sp.sinh(depth), sp.tanh(depth) * sp.cosh(depth))
    return sp.Eq(symbols.z * (1 + 1 / ell), sp.expand(sp.cancel(noise)))


@guarded
def last_threshold(ell: mp.mpf) -> mp.mpf:
    """The threshold in (pi/2, pi) at which a cycle earns most, at the working precision."""
    fall = precise(-reward_slope(), symbols.theta_a, symbols.ell)
    slope = precise(-reward_slope().diff(symbols.theta_a), symbols.theta_a, symbols.ell)
    return rising_root(lambda x: fall(x, ell), lambda x: slope(x, ell), mp.pi / 2, +mp.pi)


def _solver(ell: Any) -> Solver:
    ell = exact("ell", ell, ends="(]")
    return ideal.solver() if ell == sp.oo else Solver(cycle(), last_threshold, {symbols.ell: ell})


@guarded
def optimum(z: Any, ell: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    """The best fixed threshold on the seen angle, for ``ell = D1/D2`` in (0, inf]."""
    return _solver(ell).optimum(z, dps)


@guarded
def critical_noise(ell: Any, *, dps: int = 30) -> mp.mpf:
    """The z from which on no reset pays. It exceeds the value printed in the paper."""
    return _solver(ell).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, ell: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold."""
    return _solver(ell).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, ell: Any) -> Optimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return _solver(ell).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, ell: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `z`."""
    return _solver(ell).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The threshold and speed up to ``eps**order``."""
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, ell: Any) -> np.ndarray:
    """The steady density of the whole heading on the circle, in floats."""
    return densities.of_cycle(
        harmonic_cycle(), theta_a, {symbols.ell: exact("ell", ell, ends="(]")}, theta
    )
