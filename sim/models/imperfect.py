"""Resets that miss."""

import math
from dataclasses import dataclass
from typing import Annotated

from sim.kernel import Rules
from sim.models.base import Range, Threshold


@dataclass(frozen=True)
class Imperfect(Threshold):
    """Lands uniformly in [-sigma, sigma]. A landing past the threshold is paid for again."""

    sigma: Annotated[float, Range(high=math.pi)]
    rules = Rules(landing=lambda chance, model: model.sigma * (2 * chance - 1))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.theta_a < 1e-4 * self.sigma:
            raise ValueError(
                f"theta_a must be at least sigma / 10000, or no landing is kept; got {self.theta_a}"
            )
