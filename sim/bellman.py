"""The finite-horizon Bellman equation of the ideal navigator, solved on a grid."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from sim._inputs import limit_points, real, whole, within
from sim._obstacle import march
from sim.models import Deadline


class Solution:
    """The optimal cost and policy for every remaining time up to `horizon`."""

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
        """The least expected cost from the heading `theta`. Arrays broadcast."""
        angle = np.abs((within("theta", theta, -1e9, 1e9) + math.pi) % math.tau - math.pi)
        time, angle = np.broadcast_arrays(within("remaining", remaining, 0, self.horizon), angle)
        return self._cost((time, angle))[()]

    def threshold(self, remaining: ArrayLike) -> Any:
        """The heading at which to reset; infinite where no reset pays."""
        time = within("remaining", remaining, 0, self.horizon)
        if self._times.size == 0:
            return np.full(time.shape, np.inf)[()]
        return np.interp(time, self._times, self._thresholds, left=np.inf)[()]

    def policy(self) -> Deadline:
        """The model that follows this threshold, for `sim.ensemble` and `sim.trajectories`."""
        return Deadline(self.z, self.threshold, self.horizon)


def _time_grid(z: float, horizon: float, points: int) -> np.ndarray:
    """Steps that are short while the threshold moves, and grow once the cost is linear in time."""
    onset_scale, times = min(max(z, 0.01), 0.5, horizon), [0.0]
    while times[-1] < horizon:
        now = times[-1]
        times.append(now + (now + onset_scale) * min(2.5 / points * (1 + now / 10), 0.2))
    grid = np.array(times) * (horizon / times[-1])
    grid[-1] = horizon
    return grid


def solve(z: float, horizon: float, *, points: int = 2000) -> Solution:
    """Solve the free-boundary problem with `points` cells on [0, pi].

    Time steps shrink with the cells, and the error falls as ``points**-2``. At ``z = 1`` and
    ``horizon = 10`` the default gives the cost to 1e-5 and the threshold to 1e-3.
    """
    z, horizon = real("z", z), real("horizon", horizon, 1e-9, 1e6)
    points = whole("points", points, 16, 10**4)
    times, angles = _time_grid(z, horizon, points), np.linspace(0, math.pi, points + 1)
    limit_points(times.size * angles.size, "lower points or horizon")
    costs, thresholds = np.zeros((times.size, angles.size)), np.full(times.size, np.inf)
    reward = np.cos(angles)
    for row, solved in enumerate(march(angles, times, lambda _: reward, z, coupled=True), 1):
        costs[row], thresholds[row] = solved
    return Solution(z, times, angles, costs, thresholds)
