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
    """The cycle with the reward cos(k heading)."""
    true, error = sp.S.One, 1 / symbols.r
    return two_angle_cycle(heading=true, shared=true, watched=true + error)


@guarded
@cache
def cycle() -> Cycle:
    """The mean progress and duration between resets."""
    return harmonic_cycle().subs({symbols.k: 1})


@guarded
def threshold_equation() -> sp.Eq:
    """The equation for the best threshold without a cap, in ``phi = theta_a r / (1 + r)``."""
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
    """The best threshold on the reading, for ``r = D/Dn`` in (0, inf].

    The paper caps the threshold at pi; ``theta_max=inf`` lifts the cap.
    """
    return _solver(r, theta_max).optimum(z, dps)


@guarded
def critical_noise(r: Any, theta_max: Any = sp.pi, *, dps: int = 30) -> mp.mpf:
    """The z from which on no threshold up to `theta_max` pays."""
    return _solver(r, theta_max).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, r: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold."""
    return _solver(r, sp.oo).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, r: Any, theta_max: Any = sp.pi) -> Optimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return _solver(r, theta_max).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, r: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `z`."""
    return _solver(r, sp.oo).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The threshold and speed up to ``eps**order``, while the threshold is under any cap."""
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, r: Any) -> np.ndarray:
    """The steady density of the true heading on the circle, in floats."""
    r = exact("r", r, ends="(]")
    if r == sp.oo:
        return partial.heading_density(theta, theta_a, r)
    return densities.of_cycle(harmonic_cycle(), theta_a, {symbols.r: r}, theta)
