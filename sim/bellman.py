"""The finite-horizon Bellman equation of the ideal navigator, solved on a grid."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from sim._inputs import limit_points, real, whole, within
from sim._obstacle import march
from sim.models import Deadline

_UNAFFORDABLE = 1e30


class Solution:
    r"""The least cost and the best policy, for every remaining time up to the horizon.

    `solve` makes it.

    Parameters
    ----------
    z : float
        The price of a reset.
    times, angles : ndarray
        The grid: remaining times from 0 to the horizon, and headings from 0 to :math:`\pi`.
    costs : ndarray
        The cost, with a row for each time and a column for each angle.
    thresholds : ndarray
        The threshold at each time; infinite where no reset pays.
    """

    def __init__(
        self,
        z: float,
        times: np.ndarray,
        angles: np.ndarray,
        costs: np.ndarray,
        thresholds: np.ndarray,
    ) -> None:
        self.z, self.horizon = z, float(times[-1])
        self._cost = RegularGridInterpolator((times, angles), costs)
        active = np.isfinite(thresholds)
        self._times, self._thresholds = times[active], thresholds[active]

    def cost(self, theta: ArrayLike, remaining: ArrayLike) -> Any:
        """The least expected cost :math:`J`: the price of the resets to come, less the progress.

        Parameters
        ----------
        theta : array_like
            The present heading, in radians, within 1e9 of 0.
        remaining : array_like
            The time that remains, from 0 to the horizon. It is broadcast with `theta`.

        Returns
        -------
        float or ndarray
            The cost, in units of :math:`v_0/D`.
        """
        angle = np.abs((within("theta", theta, -1e9, 1e9) + math.pi) % math.tau - math.pi)
        time, angle = np.broadcast_arrays(within("remaining", remaining, 0, self.horizon), angle)
        return self._cost((time, angle))[()]

    def threshold(self, remaining: ArrayLike) -> Any:
        """The heading at which to reset.

        Parameters
        ----------
        remaining : array_like
            The time that remains, from 0 to the horizon.

        Returns
        -------
        float or ndarray
            The threshold in radians; infinite where no reset pays.
        """
        time = within("remaining", remaining, 0, self.horizon)
        if self._times.size == 0:
            return np.full(time.shape, np.inf)[()]
        return np.interp(time, self._times, self._thresholds, left=np.inf)[()]

    def policy(self) -> Deadline:
        """The `sim.Deadline` walker that follows this threshold."""
        return Deadline(self.z, self.threshold, self.horizon)


def _time_grid(z: float, horizon: float, points: int, onset: float) -> np.ndarray:
    """Steps that crowd round the `onset` of control, and grow once the cost is linear in time."""
    scale, times = min(max(z, 0.01), 0.5, horizon), [0.0]
    while (now := times[-1]) < horizon:
        step = (now + scale) * min(2.5 / points * (1 + now / 10), 0.2)
        # The threshold leaves pi as the square root of the time since the onset.
        times.append(now + step * min(1, max(math.sqrt(abs(now - onset) / scale), step / scale)))
    if horizon - times[-2] < (times[-2] - times[-3]) / 2:  # a sliver of a step would be noise
        times.pop()
    return np.array([*times[:-1], horizon])


def _onset(z: float, angles: np.ndarray, times: np.ndarray) -> float:
    """When the saving from a reset first reaches its price, found by marching with no resets."""
    reward, before = np.cos(angles), 0.0
    free = march(angles, times, lambda _: reward, _UNAFFORDABLE, coupled=False)
    for (earlier, now), (cost, _) in zip(pairwise(times), free, strict=True):
        saving = cost[-1] - cost[0]
        if saving > z:
            return earlier + (now - earlier) * (z - before) / (saving - before)
        before = saving
    return math.inf


def solve(z: float, horizon: float, *, points: int = 2000) -> Solution:
    r"""Solve the ideal navigator's Bellman equation, up to a finite horizon.

    With :math:`s` the remaining time, :math:`J = 0` at :math:`s = 0`. Wherever the walker rolls on,

    .. math:: \partial_s J = \partial_\theta^2 J - \cos\theta ,

    and it resets where :math:`J(\theta, s)` reaches :math:`J(0, s) + z`.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    horizon : float
        The longest remaining time, in units of :math:`1/D`, from 1e-9 to 1e6.
    points : int
        The number of cells on :math:`[0, \pi]`, from 16 to 10,000, if the grid fits in
        `sim.MAX_POINTS`. Time steps shrink with the cells, and the error falls as ``points**-2``.
        At ``z = 1`` and ``horizon = 10`` the default gives the cost to 1e-5 and the threshold to
        1e-3.

    Returns
    -------
    Solution
        The cost and the threshold, as functions.

    Examples
    --------
    >>> import sim
    >>> solution = sim.bellman.solve(z=1, horizon=10, points=400)
    >>> print(f"{solution.threshold(10):.2f}")
    2.46
    """
    z, horizon = real("z", z), real("horizon", horizon, 1e-9, 1e6)
    points = whole("points", points, 16, 10**4)
    angles, times = np.linspace(0, math.pi, points + 1), _time_grid(z, horizon, points, math.inf)
    limit_points(1.5 * times.size * angles.size, "lower points or horizon")  # room for the onset
    times = _time_grid(z, horizon, points, _onset(z, angles, times))
    costs, thresholds = np.zeros((times.size, angles.size)), np.full(times.size, np.inf)
    reward = np.cos(angles)
    for row, solved in enumerate(march(angles, times, lambda _: reward, z, coupled=True), 1):
        costs[row], thresholds[row] = solved
    return Solution(z, times, angles, costs, thresholds)
