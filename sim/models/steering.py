"""A walker that steers as it rolls, and may also stop to reset."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from sim import elementary
from sim.elementary import f32
from sim.kernel import Rules, _rolling
from sim.models.base import FORGETTING, Model, Price, Range, Threshold

_PULL_PER_STEP = 0.03  # k dt. The bias of Heun's method goes as its square
_HIGHEST_BARRIER = 500  # keeps the exponential finite


def _steer(angle: Any, kick: Any, dt: Any, model: Any) -> Any:
    # Heun's method: average the pull here and where an Euler step would land.
    here = elementary.sin(angle)
    there = elementary.sin(angle - model.k * dt * here + kick)
    return angle + (kick - f32(0.5) * model.k * dt * (here + there))


@dataclass(frozen=True)
class Steering(Model):
    r"""Steers towards the heading 0 as it rolls, and stops to reset on reaching `theta_a`.

    .. math:: d\theta = -k\sin\theta\,dt + \sqrt2\,dW

    Speeds are over rolls and pauses together. Mean times and intervals are those of the rolls.

    Parameters
    ----------
    k : float
        The strength of steering, :math:`k_s/D`, from 0 to 1e6.
    theta_a : float
        The threshold in radians, from 1e-9 to :math:`2\pi`; or infinity, never to stop.
    z : float
        The price of a stop, in units of :math:`v_0/D`: 0 or more.
    tau : float
        The length of a stop, in units of :math:`1/D`, from 0 to 1e9.
    """

    k: Annotated[float, Range(high=1e6)]
    theta_a: Annotated[float, Range(1e-9, math.tau, infinite=True)]
    z: Price = 0.0
    tau: Annotated[float, Range(high=1e9)] = 0.0
    rules = Rules(move=_steer, resume=_steer, pauses=True, side=_rolling)

    def _unsteered(self) -> Threshold:
        return Threshold(0, self.theta_a)

    def _steering_time(self) -> float:
        return 1 / self.k if self.k else math.inf

    def pause(self) -> float:
        return self.tau if self.resets() else 0.0

    def is_unbounded(self) -> bool:
        return self._unsteered().is_unbounded()

    def typical_interval(self) -> float:
        # Arrhenius's law: the heading must climb a barrier against the steering.
        barrier = min(self.k * (1 - math.cos(min(self.theta_a, math.pi))), _HIGHEST_BARRIER)
        return self._unsteered().typical_interval() * math.exp(barrier) / (1 + barrier)

    def stagger(self) -> float:
        # A rare stop keeps no rhythm, and a start spread over its long roll would outlast burn-in.
        return self.pause() + self._relaxation() if self.pause() else 0.0

    def default_dt(self) -> float:
        return min(self._unsteered().default_dt(), _PULL_PER_STEP * self._steering_time())

    def coarsest_dt(self) -> float:
        return min(self._unsteered().coarsest_dt(), 4 * _PULL_PER_STEP * self._steering_time())

    def _relaxation(self) -> float:
        return min(self._unsteered().burn_in() / FORGETTING, 4 * self._steering_time())

    def burn_in(self) -> float:
        return FORGETTING * (self._relaxation() + self.pause())
