"""Independent calculations in mpmath. They use no derived formula, so agreement is evidence."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import mpmath as mp
import numpy as np
from mpmath.calculus.quadrature import GaussLegendre


@cache
def _gauss_legendre(bits: int) -> list[tuple[mp.mpf, mp.mpf]]:
    return GaussLegendre(mp.mp).get_nodes(-1, 1, 5, bits)


def integral(function: Callable[[Any], Any], *points: Any) -> mp.mpf:
    """The integral of a very smooth function, by a 48-point Gauss rule between the `points`.

    A fixed rule keeps nested integrals quick. Too few points can fail a check, but not pass one.
    """
    total = mp.mpf(0)
    for low, high in pairwise(map(mp.mpf, points)):
        half, rule = (high - low) / 2, _gauss_legendre(mp.mp.prec)
        total += half * mp.fdot((weight, function(low + half * (1 + x))) for x, weight in rule)
    return total


def gaussian_mean(function: Callable[[Any], Any], mean: Any, variance: Any) -> mp.mpf:
    """The mean of a smooth function of a Gaussian, by the trapezoid rule: good to 60 digits."""
    nodes = [mp.mpf(index) / 5 for index in range(-88, 89)]
    return mp.fsum(mp.npdf(x) * function(mean + mp.sqrt(variance) * x) for x in nodes) / 5


def bin_probabilities(density: Callable[[np.ndarray], np.ndarray], edges: np.ndarray) -> np.ndarray:
    """The integral over each bin of a `density` in floats."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    half_widths = np.diff(edges) / 2
    return density(edges[:-1, None] + half_widths[:, None] * (nodes + 1)) @ weights * half_widths


def maximise(function: Callable[[Any], Any], guess: Any) -> tuple[mp.mpf, mp.mpf]:
    """The position and height of the maximum near `guess`, from values of the function alone."""
    digits = mp.mp.dps
    with mp.workdps(digits * 3 // 2 + 10):
        x, h = mp.mpf(guess), abs(mp.mpf(guess)) * mp.mpf(10) ** (-digits // 2 - 1)
        for _ in range(40):
            left, middle, right = function(x - h), function(x), function(x + h)
            curvature = left - 2 * middle + right
            if not curvature < 0:
                break
            step = h * (right - left) / (2 * curvature)
            x -= step
            if abs(step) < h:  # Newton's next step would be about h**2
                return x, function(x)
    raise ArithmeticError(f"found no maximum near {guess}")


def search(function: Callable[[Any], Any], low: Any, high: Any) -> tuple[mp.mpf, mp.mpf]:
    """The position and height of the highest peak between `low` and `high`. It takes no guess.

    It scans 48 points, spaced both evenly and by ratio, and climbs every peak that they show.
    """
    from scipy.optimize import minimize_scalar  # slow to import

    def depth(x: float) -> float:
        with mp.workdps(25):
            return -float(function(mp.mpf(x)))

    ends = float(low), float(high)
    grid = np.union1d(np.linspace(*ends, 32), np.geomspace(*ends, 18)[1:-1])
    depths = np.array([depth(x) for x in grid])
    peaks = [
        minimize_scalar(depth, bounds=grid[[i - 1, i + 1]], options={"xatol": 1e-7 * grid[i]})
        for i in range(1, grid.size - 1)
        if depths[i - 1] > depths[i] <= depths[i + 1]
    ]
    best = min(peaks, key=lambda peak: peak.fun, default=None)
    if best is None or best.fun > depths.min() + 1e-12:
        raise ArithmeticError(f"the function is highest at an end of [{low}, {high}]")
    return maximise(function, best.x)


def occupation(reward: Callable[[Any], Any], theta_a: Any, start: Any = 0) -> mp.mpf:
    """The mean integral of an even `reward` until the heading leaves [-theta_a, theta_a].

    It weights each heading by the time spent there, the Green's function of the interval.
    """
    inner = (theta_a - abs(start)) * integral(reward, 0, abs(start)) if start else 0
    return inner + integral(lambda x: (theta_a - x) * reward(x), abs(start), theta_a)


def best_threshold(
    reward: Callable[[Any], Any], z: Any, guess: Any = None
) -> tuple[mp.mpf, mp.mpf]:
    """The best threshold and speed of the ideal navigator, by quadrature and direct search.

    With no `guess`, it searches every threshold up to one and a half turns.
    """

    def speed(theta_a: mp.mpf) -> mp.mpf:
        return (occupation(reward, theta_a) - z) / occupation(lambda _: 1, theta_a)

    return search(speed, 1e-3, 3 * mp.pi) if guess is None else maximise(speed, guess)


def two_angle_progress(theta_a: Any, heading: Any, shared: Any, watched: Any) -> mp.mpf:
    """The mean progress of a cycle with two angles of the given diffusivities, by shooting.

    The mean of the integral of exp(i heading) solves a linear equation in the watched angle, which
    a matrix exponential carries from zero to the threshold.
    """
    rates = mp.matrix([[0, watched, 0], [heading, -2j * shared, -1], [0, 0, 0]]) / watched
    value, slope, forcing = mp.expm(rates * theta_a)[0, :]
    # By mirror symmetry the solution starts real, with an imaginary slope. It ends at zero.
    ends = mp.matrix([[mp.re(value), -mp.im(slope)], [mp.im(value), mp.re(slope)]])
    return mp.lu_solve(ends, [-mp.re(forcing), -mp.im(forcing)])[0]


def two_mode_averages(theta_a: Any, peclet: Any, v1: Any = 0) -> tuple[mp.mpf, mp.mpf]:
    """The speed and slow fraction of the two-mode walker, by quadrature of its Boltzmann weight."""
    panels = mp.linspace(theta_a, mp.pi, 2 + int(peclet) // 10)

    def slow(rate: Callable[[Any], Any]) -> mp.mpf:
        return integral(lambda x: rate(x) * mp.exp(-peclet * (x - theta_a)), *panels)

    correcting = slow(lambda _: 1)
    progress = integral(mp.cos, 0, theta_a) + (v1 * slow(mp.cos) if v1 else 0)
    return progress / (theta_a + correcting), correcting / (theta_a + correcting)
