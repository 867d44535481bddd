"""The two-mode Bellman equation, free to choose either mode at every angle."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from sim._inputs import real


@dataclass(frozen=True)
class Solution:
    r"""The best two-mode policy.

    Attributes
    ----------
    speed
        The best speed, in units of :math:`v_0`.
    switches
        Every angle in :math:`(0, \pi)` at which the better mode changes, in rising order.
    """

    speed: float
    switches: tuple[float, ...]


def solve(peclet: float, v1: float = 0) -> Solution:
    r"""Solve the two-mode Bellman equation, with a free choice of mode at every angle.

    .. math:: j'' = \cos\theta - v + \max(\Gamma, 0)

    Here :math:`\Gamma = \mathrm{Pe}\,j' - (1 - v_1)\cos\theta` is the advantage of the slow mode.
    Shooting finds the speed :math:`v` at which :math:`j'` vanishes at both 0 and :math:`\pi`.

    Parameters
    ----------
    peclet : float
        The turning rate while correcting, in units of :math:`D`, from 1e-6 to 1e4.
    v1 : float
        The speed while correcting, in units of :math:`v_0`, from 0 to 0.999999.

    Returns
    -------
    Solution
        The speed, and the angles at which to switch.
    """
    peclet, v1 = real("peclet", peclet, 1e-6, 1e4), real("v1", v1, 0, 1 - 1e-6)

    def advantage(angle: float, slope: np.ndarray, speed: float) -> float:
        """How much better the slow mode is than the fast one."""
        return peclet * slope[0] - (1 - v1) * math.cos(angle)

    def curvature(angle: float, slope: np.ndarray, speed: float) -> list[float]:
        return [math.cos(angle) + max(advantage(angle, slope, speed), 0) - speed]

    def shoot(speed: float, events: Any = None) -> Any:
        # From pi towards zero, the direction in which the slow mode damps errors.
        accuracy = {"method": "LSODA", "rtol": 1e-12, "atol": 1e-14}
        return solve_ivp(curvature, (math.pi, 0), [0.0], args=(speed,), events=events, **accuracy)

    speed = brentq(lambda trial: shoot(trial).y[0, -1], 0, 1, xtol=1e-13)
    return Solution(speed, tuple(sorted(shoot(speed, advantage).t_events[0].tolist())))
