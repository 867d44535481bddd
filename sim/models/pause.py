"""Resets that cost time."""

from dataclasses import dataclass
from typing import Annotated

from sim.kernel import Rules, _rolling
from sim.models.base import FORGETTING, Angle, Model, Range, Threshold


@dataclass(frozen=True)
class Pause(Model):
    """A walker that stands still for a while at the threshold, then rolls on along the heading 0.

    Speeds are over rolls and pauses together. Mean times and intervals are those of the rolls.

    Parameters
    ----------
    theta_a : float
        The threshold in radians, from 1e-9 to 1e7; or infinity, never to reset.
    tau : float
        The length of a pause, in units of :math:`1/D`, from 0 to 1e9.
    """

    theta_a: Angle
    tau: Annotated[float, Range(high=1e9)]
    rules = Rules(pauses=True, side=_rolling)

    def _roll(self) -> Threshold:
        return Threshold(0, self.theta_a)

    def pause(self) -> float:
        return self.tau if self.resets() else 0.0

    def is_unbounded(self) -> bool:
        return self._roll().is_unbounded()

    def typical_interval(self) -> float:
        return self._roll().typical_interval()

    def default_dt(self) -> float:
        return self._roll().default_dt()

    def coarsest_dt(self) -> float:
        return self._roll().coarsest_dt()

    def burn_in(self) -> float:
        return self._roll().burn_in() + FORGETTING * self.pause()
