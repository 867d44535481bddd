"""Thresholds that change with time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sim._inputs import real
from sim.elementary import f32, inlined
from sim.kernel import Rules, both_angles
from sim.models.base import FORGETTING, Model, Price, Range, Ratio

_TABLE_POINTS = 8192


@inlined
def _look_up(table: Any, fraction: Any) -> Any:
    position = min(fraction, 1.0) * (_TABLE_POINTS - 1)
    index = np.uint32(position)
    return table[index] + f32(position - index) * (table[index + 1] - table[index])


def _tabulate(threshold: Any, times: np.ndarray) -> np.ndarray:
    if not callable(threshold):
        raise TypeError(f"threshold must be a function of an array of times; got {threshold!r}")
    table = np.broadcast_to(np.asarray(threshold(times), dtype=float), times.shape)
    if not np.all(table >= 0):
        raise ValueError("threshold must return angles in [0, inf]")
    # A finite stand-in for "never" keeps the interpolation free of NaN.
    return np.minimum(np.append(table, table[-1]), 1e15).astype(f32)


@dataclass(frozen=True)
class Clock(Model):
    """A `Partial` walker whose threshold depends on the time since its last reset.

    Parameters
    ----------
    z : float
        The price of a reset, as for `Partial`.
    threshold : callable
        From an array of ages to thresholds in radians: 0 or more, and at least 1e-9 at age 0.
    ell : float
        The observability, as for `Partial`.
    max_age : float
        The age at which it resets whatever it sees, in units of :math:`1/D_1`, from 1e-12 to 1e12.
    """

    z: Price
    threshold: Callable[[np.ndarray], Any]
    ell: Ratio
    max_age: Annotated[float, Range(1e-12, 1e12)]
    rules = Rules(
        angles=2,
        heading=both_angles,
        threshold=lambda age, time, table, model: _look_up(table, age / model.max_age),
        wait=lambda chance, model: chance * 0 + model.max_age,
    )
    keeps_phase = True

    def __post_init__(self) -> None:
        super().__post_init__()
        real("threshold(0)", self.threshold_table()[0], 1e-9)

    def threshold_table(self) -> np.ndarray:
        return _tabulate(self.threshold, np.linspace(0, self.max_age, _TABLE_POINTS))

    def typical_interval(self) -> float:
        return min(self.max_age, float(self.threshold_table()[0]) ** 2)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.ell

    def is_unbounded(self) -> bool:
        return False

    def default_dt(self) -> float:
        return self.typical_interval() / 100

    def coarsest_dt(self) -> float:
        return self.typical_interval() / 25

    def burn_in(self) -> float:
        return FORGETTING * self.typical_interval()


@dataclass(frozen=True)
class Deadline(Model):
    """An `Ideal` walker whose threshold depends on the time that remains.

    It has no steady state, so use `ensemble` or `trajectories`.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    threshold : callable
        From an array of remaining times to thresholds in radians, from 1e-9 to infinity.
    horizon : float
        The time that remains at the start, in units of :math:`1/D`, from 1e-12 to 1e12.
    """

    z: Price
    threshold: Callable[[np.ndarray], Any]
    horizon: Annotated[float, Range(1e-12, 1e12)]
    rules = Rules(threshold=lambda age, time, table, model: _look_up(table, time / model.horizon))

    def __post_init__(self) -> None:
        super().__post_init__()
        real("threshold", self.threshold_table().min(), 1e-9)

    def threshold_table(self) -> np.ndarray:
        return _tabulate(self.threshold, np.linspace(self.horizon, 0, _TABLE_POINTS))

    def is_unbounded(self) -> bool:
        return False

    def default_dt(self) -> float:
        return self.coarsest_dt() / 2

    def coarsest_dt(self) -> float:
        return min(float(self.threshold_table().min()), math.pi) ** 2 / 25

    def burn_in(self) -> float:
        raise TypeError("model: a Deadline has no steady state; use ensemble or trajectories")
