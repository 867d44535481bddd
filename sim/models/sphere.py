"""A walker in three dimensions. It moves a unit vector, and knows no equation for the angle."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.crossing import NEVER, crossing_fraction, may_have_crossed
from sim.elementary import choose, f32, inlined
from sim.kernel import Rules, _Motion, step_size
from sim.models.base import FORGETTING, Threshold
from sim.streams import LANES, spare_normal, uniform

# The Chebyshev interpolant of atan(t) / t as a polynomial in t**2, for t in [0, 1].
_ARCTANGENT = tuple(map(f32, (
    0.9999999818, -0.3333303671, 0.1999187203, -0.1419779779, 0.1061837063,
    -0.07456854814, 0.04213762345, -0.01573124904, 0.00276628348,
)))  # fmt: skip
_LONGEST_STEP = 0.03


@inlined
def _kick_size(dt: Any) -> Any:
    """Two arcs on a sphere end closer than two lines on a plane, so one arc for both is shortened.

    The factor makes a step agree with its two halves, which turns an error of order dt into dt**2.
    """
    return step_size(1 - dt / 3, dt)


@inlined
def _tumble(x: Any, y: Any, z: Any, one: Any, other: Any) -> tuple[Any, Any, Any]:
    """Move the unit vector along a great circle, by the kicks `one` and `other` across it."""
    # A mirror that takes the x axis to the vector takes the kick (0, one, other) to its tangent.
    overlap = y * one + z * other
    share = overlap / (f32(1) + abs(x))
    kick = choose(x < 0, overlap, -overlap), one - y * share, other - z * share
    # The cosine and sine of the arc are rational in the tangent of half of it.
    square = one * one + other * other
    stretch = f32(1) + square * (f32(1 / 12) + square * (f32(1 / 120) + square * f32(17 / 20160)))
    tangent_squared = f32(0.25) * square * stretch * stretch
    # The second factor undoes any rounding in the length.
    scale = (f32(1.5) - f32(0.5) * (x * x + y * y + z * z)) / (f32(1) + tangent_squared)
    keep, add = (f32(1) - tangent_squared) * scale, stretch * scale
    return keep * x + add * kick[0], keep * y + add * kick[1], keep * z + add * kick[2]


@inlined
def _angle_to_goal(x: Any, y: Any, z: Any) -> Any:
    half = np.sqrt(y * y + z * z) / (f32(1) + abs(x))  # tan of half the angle to the nearer pole
    c, q = _ARCTANGENT, half * half
    q2 = q * q
    q4 = q2 * q2
    low = (c[0] + q * c[1]) + q2 * (c[2] + q * c[3])
    high = (c[4] + q * c[5]) + q2 * (c[6] + q * c[7])
    angle = f32(2) * half * (low + q4 * (high + q4 * c[8]))
    return choose(x < 0, f32(math.pi) - angle, angle)


@inlined
def _step(block: Any, settings: Any, model: Any) -> None:
    size, inverse_spread, vector = _kick_size(settings.dt), f32(1 / settings.dt), block.vector
    for lane in range(LANES):
        one, other = size * block.normal[0, lane], size * block.normal[1, lane]
        x, y, z = _tumble(vector[0, lane], vector[1, lane], vector[2, lane], one, other)
        vector[0, lane], vector[1, lane], vector[2, lane] = x, y, z
    for lane in range(LANES):  # short loops let the processor overlap their iterations
        block.watched_before[lane] = block.first[lane]
        block.first[lane] = _angle_to_goal(vector[0, lane], vector[1, lane], vector[2, lane])
    for lane in range(LANES):
        near, far = model.theta_a - block.watched_before[lane], model.theta_a - block.first[lane]
        block.chance[lane] = chance = uniform(block, lane)
        block.suspect[lane] = may_have_crossed(near, far, inverse_spread, chance) | (near <= 0)


@inlined
def _settle(block: Any, lane: int, settings: Any, model: Any, table: Any, log: Any) -> None:
    """Find each reset within a step, and tumble on from the goal for the time that is left."""
    left, end = settings.dt, (block.step + 1) * settings.dt
    limit, chance = np.float64(model.theta_a), block.chance[lane]
    near = limit - block.watched_before[lane]
    while True:
        far = limit - block.first[lane]
        part = crossing_fraction(block, lane, near, far, left, chance, settings.scheme)
        if part == NEVER:
            return
        left *= 1 - part
        if block.resets[lane] < log.shape[1]:
            log[lane, block.resets[lane]] = end - left
        block.resets[lane] += 1
        size = _kick_size(left)
        one, other = size * spare_normal(block), size * spare_normal(block)
        x, y, z = _tumble(f32(1), f32(0), f32(0), one, other)
        block.vector[0, lane], block.vector[1, lane], block.vector[2, lane] = x, y, z
        block.first[lane] = _angle_to_goal(x, y, z)
        near, chance = limit, uniform(block, lane)


def _place(state: Any) -> None:
    angle = state["first"]
    state["vector"] = np.cos(angle), np.sin(angle), 0 * angle
    state["first"] = np.abs(angle)


@dataclass(frozen=True)
class Sphere(Threshold):
    r"""A walker in three dimensions, whose heading is a unit vector.

    Headings are reported as the angle from the x axis, in :math:`[0, \pi]`, and paths as their
    shadows on the x-y plane.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    theta_a : float
        The angle at which to reset, as for `Ideal`. One of :math:`\pi` or more is never reached.
    """

    rules = Rules(angles=2, motion=_Motion(_step, _settle, _place))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.theta_a >= math.pi:
            object.__setattr__(self, "theta_a", math.inf)

    def is_unbounded(self) -> bool:
        return False

    def typical_interval(self) -> float:
        return self.theta_a**2 / 4

    def default_dt(self) -> float:
        if not self.resets():
            return _LONGEST_STEP
        # The bridge takes the threshold for straight, so a step must be short beside its radius.
        return min(self.theta_a**2 / 100, (math.pi - self.theta_a) ** 2 / 50, _LONGEST_STEP)

    def coarsest_dt(self) -> float:
        return 2 * self.default_dt()

    def longest_dt(self) -> float:
        return 16 * self.default_dt()

    def burn_in(self) -> float:
        # A free walker forgets at the rate 2, and one in a narrow cone at about 5.8 / theta_a**2.
        return FORGETTING * min(self.theta_a**2 / 5, 0.5)
