"""The obvious ways to simulate the ideal navigator: plain Euler steps, with no crossing test."""

import math

import numpy as np
from numba import njit

CROWD = 5000


def python_loop(
    theta_a: float, dt: float, steps: int, random: np.random.Generator
) -> tuple[float, int]:
    """Distance and resets, from a Python loop over NumPy scalar calls."""
    theta, distance, resets = 0.0, 0.0, 0
    for _ in range(steps):
        theta += np.sqrt(2 * dt) * random.normal()
        if np.abs(theta) > theta_a:
            theta, resets = 0.0, resets + 1
        distance += np.cos(theta) * dt
    return distance, resets


def tuned_python_loop(
    theta_a: float, dt: float, steps: int, random: np.random.Generator
) -> tuple[float, int]:
    """The same, with the `math` module and the constants hoisted."""
    theta, distance, resets, size = 0.0, 0.0, 0, math.sqrt(2 * dt)
    for _ in range(steps):
        theta += size * random.standard_normal()
        if abs(theta) > theta_a:
            theta, resets = 0.0, resets + 1
        distance += math.cos(theta) * dt
    return distance, resets


numba_loop = njit(tuned_python_loop, nogil=True)


def numpy_crowd(
    theta_a: float, dt: float, steps: int, random: np.random.Generator
) -> tuple[float, int]:
    """The same steps, shared among walkers that NumPy moves together."""
    theta, distance, resets = np.zeros(CROWD), 0.0, 0
    for _ in range(steps // CROWD):
        theta += math.sqrt(2 * dt) * random.standard_normal(CROWD)
        outside = np.abs(theta) > theta_a
        theta[outside] = 0.0
        resets += int(np.count_nonzero(outside))
        distance += np.cos(theta).sum() * dt
    return distance, resets
