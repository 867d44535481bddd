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
    """The mean progress and duration between resets."""
    return _blind.timed_cycle(sp.S.One, symbols.period, reward)


@guarded
@cache
def best_period() -> sp.Expr:
    """The best period. Lambert's W has two real branches, and the lower one makes it positive."""
    unknown = sp.Symbol("T")
    (root,) = sp.solve(cycle().noise.subs(symbols.period, unknown) - symbols.z, unknown)
    return root.replace(sp.LambertW, lambda argument: sp.LambertW(argument, -1))


@guarded
def optimum(z: Any, *, dps: int = 30) -> BlindOptimum[mp.mpf]:
    """The best speed, and the period that gives it."""
    return _blind.optimum(cycle(), best_period(), z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The z from which on no period pays."""
    return _blind.critical_noise(cycle(), dps)


@guarded
def speed(period: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any period."""
    return _blind.speed(cycle(), exact("period", period, ends="(]"), z, dps)


@guarded
def optimum_array(z: Any) -> BlindOptimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return _blind.optimum_array(cycle(), best_period(), z)


@guarded
def speed_array(period: Any, z: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `period` and `z`."""
    return _blind.speed_array(cycle(), floats("period", period, ends="(]"), z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The period and speed up to ``eps**order``."""
    return series.small_noise(cycle(), order)


@guarded
def heading_density(theta: Any, period: Any) -> np.ndarray:
    """The steady density of the heading on the circle, in floats."""
    harmonic = cycle(sp.cos(symbols.k * symbols.theta))
    return densities.of_cycle(harmonic, period, {}, theta, name="period")
