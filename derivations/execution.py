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
    """`reward` averaged over the error."""
    error, theta, delta = sp.Symbol("chi", real=True), symbols.theta, symbols.delta
    total = sp.integrate(reward.subs(theta, theta + error), (error, -delta, delta))
    return sp.factor(sp.expand_trig(sp.expand(total)) / (2 * delta))


@guarded
def cycle() -> Cycle:
    """The mean progress and duration between resets."""
    return threshold_cycle(mean_reward(sp.cos(symbols.theta)))


def _solver(delta: Any) -> Solver:
    delta = exact("delta", delta, 0, sp.pi, "[)")
    return (
        ideal.solver() if delta == 0 else Solver(cycle(), lambda _: +mp.pi, {symbols.delta: delta})
    )


@guarded
def optimum(z: Any, delta: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    """The best threshold, its speed and the mean time between resets, for `delta` in [0, pi)."""
    return _solver(delta).optimum(z, dps)


@guarded
def critical_noise(delta: Any, *, dps: int = 30) -> mp.mpf:
    """The z from which on no reset pays."""
    return _solver(delta).critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, delta: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold."""
    return _solver(delta).speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any, delta: Any) -> Optimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return _solver(delta).optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any, delta: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `z`."""
    return _solver(delta).speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The threshold and speed up to ``eps**order``."""
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, theta_a: Any, delta: Any) -> np.ndarray:
    """The steady density of the direction of travel on the circle, in floats."""
    wave = sp.cos(symbols.k * symbols.theta)
    values = _solver(delta).values
    harmonic = threshold_cycle(mean_reward(wave) if values else wave)
    return densities.of_cycle(harmonic, theta_a, values, theta)
