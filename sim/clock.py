"""The best policy under partial observability, which uses the age of the last reset."""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from sim._inputs import real, whole, within
from sim._obstacle import march
from sim.models import Clock, Model, Partial

_SLOWEST = 1e-9  # a speed below this counts as zero
_CLEAREST = 1e9  # a larger ell is indistinguishable from infinity on the grid


@dataclass(frozen=True, eq=False)
class Solution:
    """The best policy that uses the age of a roll.

    Attributes
    ----------
    z
        The price of a reset.
    ell
        The observability.
    speed
        The best speed, in units of :math:`v_0`; 0 if no reset pays.
    max_age
        The age at which the threshold reaches zero, in units of :math:`1/D_1`.
    """

    z: float
    ell: float
    speed: float
    max_age: float
    _ages: np.ndarray = field(repr=False)
    _thresholds: np.ndarray = field(repr=False)

    def threshold(self, age: ArrayLike) -> Any:
        """The seen angle at which to reset.

        Parameters
        ----------
        age : array_like
            The time since the last reset, in units of :math:`1/D_1`: 0 or more.

        Returns
        -------
        float or ndarray
            The threshold in radians; infinite if no reset pays.
        """
        return np.interp(within("age", age, 0, math.inf), self._ages, self._thresholds)[()]

    def policy(self) -> Model:
        """The two-angle model that follows this threshold, for `sim.simulate`."""
        if self.speed == 0:
            return Partial(self.z, math.inf, self.ell)
        # Only exp(-24) of the walkers outlive ten crossing times, so the table can stop there.
        last_age = min(self.max_age, 10 * self.threshold(0) ** 2)
        return Clock(self.z, self.threshold, self.ell, last_age)


def _stop_optimally(speed: float, ell: float, points: int) -> tuple[float, np.ndarray, np.ndarray]:
    """The best gain of a cycle that is charged `speed` per unit time; its ages and thresholds."""
    # Past this age even a walker that sees no deviation earns less than it is charged.
    max_age = -ell * math.log(speed)
    angles = np.linspace(0, min(math.pi, 2 * math.acos(speed)), points + 1)
    # Ages crowd near zero, where most walkers are, and near the end, where the threshold closes.
    scale = min(ell, angles[-1] ** 2) / 4
    stretch = np.sin(np.linspace(0, math.pi / 2, points + 1))
    ages = scale * np.expm1(stretch * math.log1p(max_age / scale))
    cosine, thresholds = np.cos(angles), [0.0]
    for cost, threshold in march(  # time runs backwards, so it is minus the age
        angles, -ages[::-1], lambda time: cosine * math.exp(time / ell) - speed, 0.0, coupled=False
    ):
        gain = -cost[0]
        thresholds.append(min(threshold, angles[-1]))
    return gain, ages, np.array(thresholds[::-1])


def solve(z: float, ell: float, *, points: int = 600) -> Solution:
    r"""Find the best policy under partial observability.

    The best speed :math:`v` is the one at which the best rule for stopping just repays its price:

    .. math::

        \max_{\mathcal T}\left\langle\int_0^{\mathcal T} (e^{-t/\ell}\cos\theta_1 -
        v)\,dt\right\rangle = z

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D_1`: finite, and at least 1e-12.
    ell : float
        The observability :math:`D_1/D_2`, from 1e-6 to infinity.
    points : int
        The number of cells in angle and in age, from 16 to 10,000. The error falls as
        ``points**-2``, and the default gives the speed to 1e-4 or better.

    Returns
    -------
    Solution
        The speed, and the threshold as a function of age.
    """
    z, ell = real("z", z, 1e-12), real("ell", ell, 1e-6, infinite=True)
    points, decay_time = whole("points", points, 16, 10**4), min(ell, _CLEAREST)
    stop_optimally = cache(lambda speed: _stop_optimally(speed, decay_time, points))

    def surplus(speed: float) -> float:
        # The gain vanishes as (1 - speed)**2, so its square root is nearly linear.
        if speed == 1:
            return -math.sqrt(z)
        return math.sqrt(max(stop_optimally(speed)[0], 0)) - math.sqrt(z)

    if surplus(_SLOWEST) <= 0:
        return Solution(z, ell, 0.0, math.inf, np.zeros(1), np.full(1, np.inf))
    speed = brentq(surplus, _SLOWEST, 1, xtol=1e-10)
    _, ages, thresholds = stop_optimally(speed)
    return Solution(z, ell, speed, float(ages[-1]), ages, thresholds)
