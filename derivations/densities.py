"""Steady heading densities on the circle, from their Fourier coefficients. Floats, for plots."""

import math
from typing import Any

import numpy as np
import sympy as sp

from derivations._inputs import exact, floats
from derivations.numerics import fast
from derivations.renewal import Cycle
from derivations.symbols import k

_HARMONICS = np.arange(1, 8193)


def distance_from_zero(theta: Any) -> np.ndarray:
    """How far round the circle each heading is, in [0, pi]."""
    return np.abs((floats("theta", theta, -math.inf, "(]") + math.pi) % math.tau - math.pi)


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
        density += np.polynomial.chebyshev.chebval(np.cos(angles), [0, *means]) / math.pi
    return density
