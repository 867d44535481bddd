"""Walkers that reset without looking."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from sim.kernel import Rules
from sim.models.base import FORGETTING, Model, Price, Range


@dataclass(frozen=True)
class Poisson(Model):
    """A walker that resets at random times, whatever its heading.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    rate : float
        The rate of resets, in units of :math:`D`, from 0 to 1e12.
    """

    z: Price
    rate: Annotated[float, Range(high=1e12)]
    # The tiny term keeps the wait infinite, and not 0/0, when the rate is 0 and the chance is 1.
    rules = Rules(watched=None, wait=lambda chance, model: (1e-300 - np.log(chance)) / model.rate)

    def typical_interval(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def default_dt(self) -> float:
        return 0.1 / (1 + self.rate)

    def burn_in(self) -> float:
        return FORGETTING / max(1, self.rate)


@dataclass(frozen=True)
class Periodic(Model):
    """A walker that resets at equal intervals, whatever its heading.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    period : float
        The interval, in units of :math:`1/D`, from 1e-12 to 1e12; or infinity, never to reset.
    """

    z: Price
    period: Annotated[float, Range(1e-12, 1e12, infinite=True)]
    rules = Rules(watched=None, wait=lambda chance, model: chance * 0 + model.period)
    keeps_phase = True

    def typical_interval(self) -> float:
        return self.period

    def default_dt(self) -> float:
        return min(0.1, self.period / 10)

    def burn_in(self) -> float:
        return min(self.period, FORGETTING)
