"""Steady heading densities on the circle, from their Fourier coefficients. Floats, for plots."""

import math
from typing import Any

import numpy as np
import sympy as sp

from derivations._inputs import exact, floats
from derivations._threads import guarded
from derivations.numerics import fast
from derivations.renewal import Cycle
from derivations.symbols import k

_HARMONICS = np.arange(1, 8193)
_BLOCK = 128


@guarded
def distance_from_zero(theta: Any) -> np.ndarray:
    """How far round the circle each heading is, in [0, pi]."""
    return np.abs((floats("theta", theta, -math.inf, "(]") + math.pi) % math.tau - math.pi)


def _cosine_sum(weights: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """The sum of ``weights[k - 1] cos(k angle)``. Splitting k in two makes it a matrix product."""
    table, flat = weights.reshape(-1, _BLOCK), angles.ravel()
    sums = np.empty(flat.size)
    for start in range(0, flat.size, 4096):  # keeps the memory small
        part = flat[start : start + 4096, None]
        within = np.exp(1j * part * _HARMONICS[:_BLOCK]) @ table.T
        offsets = np.exp(1j * part * _BLOCK * np.arange(len(table)))
        sums[start : start + 4096] = (within * offsets).real.sum(1)
    return sums.reshape(angles.shape)


@guarded
def of_cycle(
    harmonic: Cycle,
    control: Any,
    values: dict[sp.Symbol, sp.Expr],
    theta: Any,
    name: str = "theta_a",
) -> np.ndarray:
    """Sum the Fourier series of a cycle whose reward is cos(k heading), at the angles `theta`.

    Truncation rounds off a cusp over about 1e-4 radians. An infinite control gives a flat density.
    """
    angles, control = distance_from_zero(theta), exact(name, control, ends="(]")
    density = np.full(angles.shape, 1 / math.tau)
    if control != sp.oo:
        mean_cosine = fast(harmonic.reward / harmonic.duration, k, harmonic.control, *values)
        means = mean_cosine(_HARMONICS, *map(float, [control, *values.values()]))
        density += _cosine_sum(means, angles) / math.pi
    return density
