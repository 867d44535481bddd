"""What every model shares: checked parameters, and defaults for its time scales."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Annotated, Any, ClassVar, NamedTuple, get_type_hints

import numpy as np

from sim._inputs import real
from sim.elementary import f32
from sim.kernel import Rules

FORGETTING = 15.0  # relaxation times in a burn-in: the start survives as exp(-15) = 3e-7


class Range(NamedTuple):
    """Annotate a field as ``Annotated[float, Range(...)]`` to have it checked and made a float."""

    low: float = 0.0
    high: float = math.inf
    infinite: bool = False
    """Whether +inf is allowed too."""

    def check(self, name: str, value: Any) -> float:
        return real(name, value, self.low, self.high, infinite=self.infinite)


Price = Annotated[float, Range()]
Angle = Annotated[float, Range(1e-9, 1e7, infinite=True)]
Ratio = Annotated[float, Range(1e-6, infinite=True)]


def _ranges(model: Any) -> dict[str, Range]:
    """The range of each numeric field. A bare `float` may be any number."""
    hints = {field.name: field.type for field in fields(model)}
    if any(isinstance(hint, str) for hint in hints.values()):
        with suppress(NameError):  # a postponed annotation may name something local
            hints = {name: get_type_hints(model, include_extras=True)[name] for name in hints}
    ranges = {}
    for name, hint in hints.items():
        if hint is float:
            ranges[name] = Range(-math.inf, infinite=True)
        for note in getattr(hint, "__metadata__", ()):
            if isinstance(note, Range):
                ranges[name] = note
    return ranges


@dataclass(frozen=True)
class Model:
    """The base of all models. A model is a walker's parameters and its policy.

    The methods tell the simulator the walker's time scales, in units of :math:`1/D`. Their defaults
    describe one angle that no threshold confines.
    """

    rules: ClassVar[Rules] = Rules()
    keeps_phase: ClassVar[bool] = False
    """Whether it resets by a strict clock. Steady walkers must then be started out of step."""

    def __post_init__(self) -> None:
        for name, allowed in _ranges(type(self)).items():
            object.__setattr__(self, name, allowed.check(name, getattr(self, name)))

    def kernel_rules(self) -> Rules:
        """The rules by which the stepping loop moves and resets this walker."""
        return self.rules

    def diffusivities(self, dt: float) -> tuple[float, float]:
        """The diffusivities of the first and the second angle.

        Parameters
        ----------
        dt : float
            The time step, for a model whose second angle may be faster than a step can follow.

        Returns
        -------
        tuple of float
            Both, in units of :math:`D`.
        """
        return 1.0, 0.0

    def watched_diffusivity(self) -> float:
        """The diffusivity of the angle that is compared with the threshold."""
        return 1.0

    def threshold_table(self) -> np.ndarray:
        """Evenly spaced samples of a threshold that varies with time; empty for a fixed one."""
        return np.zeros(0, dtype=f32)

    def is_unbounded(self) -> bool:
        """Whether the angles matter only modulo a full turn."""
        return True

    def resets(self) -> bool:
        """Whether resets ever happen."""
        return self.typical_interval() < math.inf

    def typical_interval(self) -> float:
        """The order of magnitude of the time between resets, for planning a run."""
        return math.inf

    def pause(self) -> float:
        """How long the walker stands still at each reset, if its rules say that it `pauses`."""
        return 0.0

    def stagger(self) -> float:
        """The time over which steady walkers start, so that pauses do not keep them in step."""
        return self.pause() + self.typical_interval() if self.pause() else 0.0

    def unwrapped(self, heading: float) -> float:
        r"""Where a walker starts if it is placed along a given heading.

        Parameters
        ----------
        heading : float
            The heading, from :math:`-\pi` to :math:`\pi`.

        Returns
        -------
        float
            Its first angle, which may differ from `heading` by whole turns.
        """
        return heading

    def default_dt(self) -> float:
        """The time step to use if none is given. Its bias is negligible."""
        return 0.1

    def coarsest_dt(self) -> float:
        """The longest time step that draws no `AccuracyWarning`."""
        return 10 * self.typical_interval()

    def longest_dt(self) -> float:
        """The longest time step that is accepted at all."""
        return 4 * self.coarsest_dt()

    def burn_in(self) -> float:
        """The time in which a walker forgets how it started."""
        return FORGETTING


@dataclass(frozen=True)
class Threshold(Model):
    """Base of the models that pay `z` to reset when the watched angle reaches `theta_a`."""

    z: Price
    theta_a: Angle

    def _crossing_time(self) -> float:
        return self.theta_a**2 / self.watched_diffusivity()

    def is_unbounded(self) -> bool:
        return self.theta_a == math.inf

    def typical_interval(self) -> float:
        return self._crossing_time() / 2

    def default_dt(self) -> float:
        # The threshold is five typical steps from zero, so one step cannot reach both barriers.
        return self._crossing_time() / 50 if self.resets() else super().default_dt()

    def coarsest_dt(self) -> float:
        return self._crossing_time() / 25

    def burn_in(self) -> float:
        # The slowest mode between two barriers decays at the rate (pi / 2 theta_a)**2.
        return FORGETTING * (self._crossing_time() * (2 / math.pi) ** 2 if self.resets() else 1)
