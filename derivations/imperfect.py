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
    """The cycle for an even landing `density`, of which the part within `reach` is kept.

    `reach` is the lesser of the threshold and the widest landing. A landing past the threshold is
    a cycle that earns nothing and takes no time.
    """
    earned, lasted = (
        2 * sp.integrate(sp.expand(density * accumulated(rate)), (symbols.theta, 0, reach))
        for rate in (reward, sp.S.One)
    )
    return Cycle(sp.expand(earned), sp.expand(lasted))


@guarded
@cache
def cycle(reward: sp.Expr = bellman.COSINE) -> Cycle:
    """The mean progress and duration for each uniform landing, in both regimes."""
    theta_a, sigma = symbols.theta_a, symbols.sigma
    narrow, wide = (landing_cycle(1 / (2 * sigma), reach, reward) for reach in (theta_a, sigma))
    return Cycle(
        sp.Piecewise((narrow.reward, theta_a < sigma), (wide.reward, True)),
        sp.Piecewise((narrow.duration, theta_a < sigma), (wide.duration, True)),
    )


def _solver(sigma: Any) -> Solver:
    sigma = exact("sigma", sigma, 0, sp.pi)
    return (
        ideal.solver() if sigma == 0 else Solver(cycle(), lambda _: +mp.pi, {symbols.sigma: sigma})
    )


@guarded
def optimum(z: Any, sigma: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    """The best threshold for `sigma` in [0, pi]. `mean_time` counts repeated resets too."""
    return _solver(sigma).optimum(z, dps)


@guarded
def critical_noise(sigma: Any, *, dps: int = 30) -> mp.mpf:
    """The z from which on no reset pays."""
    return _solver(sigma).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, sigma: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold."""
    return _solver(sigma).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, sigma: Any) -> Optimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return _solver(sigma).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, sigma: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `z`."""
    return _solver(sigma).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The threshold and speed up to ``eps**order``, where eps is a multiple of ``z**(1/5)``."""
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, sigma: Any) -> np.ndarray:
    """The steady density of the heading on the circle, in floats."""
    values, wave = _solver(sigma).values, sp.cos(symbols.k * symbols.theta)
    harmonic = cycle(wave) if values else threshold_cycle(wave)
    return densities.of_cycle(harmonic, theta_a, values, theta)
