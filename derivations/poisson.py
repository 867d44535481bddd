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
    """The mean progress and duration between resets."""
    return _blind.timed_cycle(sp.exp(-symbols.t / symbols.period), sp.oo, reward)


@guarded
@cache
def best_period() -> sp.Expr:
    """The best mean interval: of the two stationary points, the one that is positive for z < 1."""
    roots = sp.solve(sp.sqrt(sp.factor(cycle().noise)) - sp.sqrt(symbols.z), symbols.period)
    (positive,) = (root for root in roots if root.subs(symbols.z, sp.S.Half) > 0)
    return positive


@guarded
def optimum(z: Any, *, dps: int = 30) -> BlindOptimum[mp.mpf]:
    """The best speed, and the mean time between resets, which is one over the best rate."""
    return _blind.optimum(cycle(), best_period(), z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The z from which on no rate pays."""
    return _blind.critical_noise(cycle(), dps)


def _mean_time(rate: Any) -> sp.Expr:
    rate = exact("rate", rate, ends="[)")
    return 1 / rate if rate else sp.oo


@guarded
def speed(rate: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any rate."""
    return _blind.speed(cycle(), _mean_time(rate), z, dps)


@guarded
def optimum_array(z: Any) -> BlindOptimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return _blind.optimum_array(cycle(), best_period(), z)


@guarded
def speed_array(rate: Any, z: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `rate` and `z`."""
    with np.errstate(divide="ignore"):
        return _blind.speed_array(cycle(), 1 / floats("rate", rate), z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The mean interval and speed up to ``eps**order``."""
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, rate: Any) -> np.ndarray:
    """The steady density of the heading on the circle, in floats."""
    return densities.of_cycle(cycle(sp.cos(symbols.k * symbols.theta)), _mean_time(rate), {}, theta)
