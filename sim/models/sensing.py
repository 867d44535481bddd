"""Walkers that watch an angle other than their heading."""

from dataclasses import dataclass

from sim.kernel import Rules, both_angles
from sim.models.base import Ratio, Threshold


@dataclass(frozen=True)
class Partial(Threshold):
    """Sees one part of its heading; the hidden part diffuses `ell` times more slowly."""

    ell: Ratio
    rules = Rules(angles=2, heading=both_angles)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.ell


@dataclass(frozen=True)
class Measurement(Threshold):
    """Sees its heading plus an error that diffuses `r` times more slowly."""

    r: Ratio
    rules = Rules(angles=2, watched=both_angles)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.r

    def watched_diffusivity(self) -> float:
        return 1 + 1 / self.r
