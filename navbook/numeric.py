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
    """Integrate a very smooth function, by a 48-point Gauss rule on each panel.

    A fixed rule keeps nested integrals quick. Too few panels can fail a check, but not pass one.

    Parameters
    ----------
    function : callable
        The integrand, as a function of an mpmath number.
    *points : number
        The edges of the panels, from the lower limit to the upper.

    Returns
    -------
    mpf
        The integral.

    Examples
    --------
    >>> import mpmath
    >>> from navbook import numeric
    >>> print(numeric.integral(mpmath.sin, 0, mpmath.pi))
    2.0
    """
    total = mp.mpf(0)
    for low, high in pairwise(map(mp.mpf, points)):
        half, rule = (high - low) / 2, _gauss_legendre(mp.mp.prec)
        total += half * mp.fdot((weight, function(low + half * (1 + x))) for x, weight in rule)
    return total


def gaussian_mean(function: Callable[[Any], Any], mean: Any, variance: Any) -> mp.mpf:
    """The mean of a smooth function of a Gaussian variable, by the trapezoid rule.

    Parameters
    ----------
    function : callable
        A function of an mpmath number.
    mean, variance : number
        Those of the Gaussian. The variance is 0 or more.

    Returns
    -------
    mpf
        The mean. It is good to 60 digits if the function is smooth on the Gaussian's scale.
    """
    nodes = [mp.mpf(index) / 5 for index in range(-88, 89)]
    return mp.fsum(mp.npdf(x) * function(mean + mp.sqrt(variance) * x) for x in nodes) / 5


def bin_probabilities(density: Callable[[np.ndarray], np.ndarray], edges: np.ndarray) -> np.ndarray:
    """Integrate a density over each bin of a histogram, in floats.

    Parameters
    ----------
    density : callable
        A function of an array, which is smooth inside each bin.
    edges : ndarray
        The edges of the bins, in rising order.

    Returns
    -------
    ndarray
        The probability of each bin.
    """
    nodes, weights = np.polynomial.legendre.leggauss(24)
    half_widths = np.diff(edges) / 2
    return density(edges[:-1, None] + half_widths[:, None] * (nodes + 1)) @ weights * half_widths


def maximise(function: Callable[[Any], Any], guess: Any) -> tuple[mp.mpf, mp.mpf]:
    """Climb to a maximum by Newton's method, from values of the function alone.

    Parameters
    ----------
    function : callable
        A smooth function of an mpmath number.
    guess : number
        A start near the maximum, other than 0.

    Returns
    -------
    position, height : mpf
        The maximum, to mpmath's working precision.

    Raises
    ------
    ArithmeticError
        If it finds no maximum near the guess.
    """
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
    """Find the highest peak in an interval, with no guess.

    It scans 48 points, spaced both evenly and by ratio, and climbs every peak that they show.

    Parameters
    ----------
    function : callable
        A smooth function of an mpmath number.
    low, high : number
        The ends of the interval, with ``0 < low < high``.

    Returns
    -------
    position, height : mpf
        The peak, to mpmath's working precision.

    Raises
    ------
    ArithmeticError
        If the function is highest at an end.

    Examples
    --------
    >>> import mpmath
    >>> from navbook import numeric
    >>> print(*numeric.search(lambda x: x * mpmath.exp(-x), 0.1, 10))
    1.0 0.367879441171442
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
    r"""The mean integral of a reward, until the heading reaches the threshold.

    It weights each heading by the time spent there, which is the interval's Green's function.
    From the heading 0 that gives

    .. math:: \int_0^{\theta_a} (\theta_a - \theta)\,\gamma(\theta)\,d\theta .

    Parameters
    ----------
    reward : callable
        The reward :math:`\gamma`: a smooth, even function of an mpmath number.
    theta_a : number
        The threshold in radians, above 0.
    start : number
        The first heading, within the threshold.

    Returns
    -------
    mpf
        The mean integral.
    """
    inner = (theta_a - abs(start)) * integral(reward, 0, abs(start)) if start else 0
    return inner + integral(lambda x: (theta_a - x) * reward(x), abs(start), theta_a)


def best_threshold(
    reward: Callable[[Any], Any], z: Any, guess: Any = None
) -> tuple[mp.mpf, mp.mpf]:
    r"""The ideal navigator's optimum, by `occupation` and a direct search.

    Parameters
    ----------
    reward : callable
        A smooth, even function of an mpmath number.
    z : number
        The price of a reset, in units of :math:`v_0/D`: above 0, and below the critical noise.
    guess : number, optional
        A threshold near the best. With none, it searches from 0.001 to :math:`3\pi`.

    Returns
    -------
    theta_a, speed : mpf
        The best threshold and its speed.
    """

    def speed(theta_a: mp.mpf) -> mp.mpf:
        return (occupation(reward, theta_a) - z) / occupation(lambda _: 1, theta_a)

    return search(speed, 1e-3, 3 * mp.pi) if guess is None else maximise(speed, guess)


def two_angle_progress(theta_a: Any, heading: Any, shared: Any, watched: Any) -> mp.mpf:
    r"""The mean progress of a cycle with two angles, by shooting.

    The mean of the integral of :math:`e^{i\theta}` solves a linear equation in the watched angle,
    which a matrix exponential carries from zero to the threshold.

    Parameters
    ----------
    theta_a : number
        The threshold on the watched angle, in radians, above 0.
    heading, shared, watched : number
        The diffusivities of the heading, of the noise that both share, and of the watched angle.

    Returns
    -------
    mpf
        The progress, in units of :math:`v_0/D`.
    """
    rates = mp.matrix([[0, watched, 0], [heading, -2j * shared, -1], [0, 0, 0]]) / watched
    value, slope, forcing = mp.expm(rates * theta_a)[0, :]
    # By mirror symmetry the solution starts real, with an imaginary slope. It ends at zero.
    ends = mp.matrix([[mp.re(value), -mp.im(slope)], [mp.im(value), mp.re(slope)]])
    return mp.lu_solve(ends, [-mp.re(forcing), -mp.im(forcing)])[0]


def two_mode_averages(theta_a: Any, peclet: Any, v1: Any = 0) -> tuple[mp.mpf, mp.mpf]:
    r"""The two-mode walker's steady averages, by quadrature of its Boltzmann weight.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, from 0 to :math:`\pi`.
    peclet : number
        The turning rate while correcting, in units of :math:`D`: 0 or more.
    v1 : number
        The speed while correcting, in units of :math:`v_0`.

    Returns
    -------
    speed, slow_fraction : mpf
        The mean speed, and the share of time spent correcting.
    """
    panels = mp.linspace(theta_a, mp.pi, 2 + int(peclet) // 10)

    def slow(rate: Callable[[Any], Any]) -> mp.mpf:
        return integral(lambda x: rate(x) * mp.exp(-peclet * (x - theta_a)), *panels)

    correcting = slow(lambda _: 1)
    progress = integral(mp.cos, 0, theta_a) + (v1 * slow(mp.cos) if v1 else 0)
    return progress / (theta_a + correcting), correcting / (theta_a + correcting)
