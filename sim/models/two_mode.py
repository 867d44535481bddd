"""A walker that steers back slowly instead of resetting."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from sim import elementary
from sim.elementary import f32, inlined, wrap
from sim.kernel import Rules
from sim.models.base import FORGETTING, Angle, Model, Range


@inlined
def _steering(angle: Any, model: Any) -> Any:
    if abs(angle) <= model.theta_a:
        return f32(0)
    return -model.peclet if angle > 0 else model.peclet


def _steer(angle: Any, kick: Any, dt: Any, model: Any) -> Any:
    # Heun's method: average the drift here and where an Euler step would land.
    here = _steering(angle, model)
    there = _steering(wrap(angle + here * dt + kick), model)
    return wrap(angle + f32(0.5) * (here + there) * dt + kick)


def _two_speeds(heading: Any, model: Any) -> Any:
    pace = model.v1 if abs(heading) > model.theta_a else f32(1)
    return (f32(1) - pace) + pace * elementary.versine(heading)


@dataclass(frozen=True)
class TwoMode(Model):
    r"""A walker that never resets. Beyond the threshold it slows down and turns back:

    .. math:: d\theta = -\mathrm{Pe}\,\operatorname{sgn}\theta\,dt + \sqrt2\,dB

    Parameters
    ----------
    peclet : float
        The turning rate while correcting, in units of :math:`D`, from 0 to 1e6.
    theta_a : float
        The threshold in radians, from 1e-9 to 1e7; or infinity, never to correct.
    v1 : float
        The speed while correcting, in units of :math:`v_0`, from 0 to 1.
    """

    peclet: Annotated[float, Range(high=1e6)]
    theta_a: Angle
    v1: Annotated[float, Range(high=1.0)] = 0.0
    rules = Rules(
        watched=None,
        move=_steer,
        shortfall=_two_speeds,
        side=lambda heading, model: f32(abs(heading) > model.theta_a),
    )

    def default_dt(self) -> float:
        # A step must resolve the slow layer, of width 1 / peclet. The bias grows as dt**1.5 and
        # with the share of time spent there, so a wide fast zone allows a longer step.
        fast_zone = self.peclet * min(self.theta_a, math.pi)
        return min(0.007 * (1 + fast_zone) ** (2 / 3), 0.08) / max(self.peclet, 0.5) ** 2

    def coarsest_dt(self) -> float:
        return 2 * self.default_dt()

    def longest_dt(self) -> float:
        return min(64 * self.default_dt(), 1.0)

    def burn_in(self) -> float:
        reach = min(math.pi, self.theta_a + 2 * math.pi / max(self.peclet, 1))
        return FORGETTING * (reach / math.pi) ** 2
