"""Resets that miss."""

import math
from dataclasses import dataclass
from typing import Annotated

from sim.kernel import Rules
from sim.models.base import Range, Threshold


@dataclass(frozen=True)
class Imperfect(Threshold):
    r"""A walker whose resets land uniformly in :math:`[-\sigma, \sigma]`.

    A landing past the threshold is reset at once, and paid for again.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    theta_a : float
        The threshold, as for `Ideal`, and at least ``sigma / 10000``.
    sigma : float
        The widest landing, in radians, from 0 to :math:`\pi`.
    """

    sigma: Annotated[float, Range(high=math.pi)]
    rules = Rules(landing=lambda chance, model: model.sigma * (2 * chance - 1))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.theta_a < 1e-4 * self.sigma:
            raise ValueError(
                f"theta_a must be at least sigma / 10000, or no landing is kept; got {self.theta_a}"
            )
