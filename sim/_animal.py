"""The description of an animal, which `sim.films` and `sim._habits` both walk."""

import math
from dataclasses import dataclass

import numpy as np

from sim._inputs import real, whole

POLICIES = ("threshold", "timer", "random", "never")
STEPS_A_FRAME = 4
HABITS = {  # each departure from the paper's model, and its range
    "steering": (0, math.inf),
    "veer": (-1e6, 1e6),
    "landing": (0, math.pi),
    "lurch": (0, 5),
    "sway": (0, math.inf),
    "wobble": (0, math.inf),
    "uneven": (0, 1),
    "ramp": (0, math.inf),
    "fidget": (0, math.inf),
    "ahead": (-1e6, 1e6),
}


@dataclass(frozen=True, kw_only=True)
class Animal:
    """How an animal moves, in any units of length and time.

    The parameters from `steering` on take the animal outside the paper's model.

    Parameters
    ----------
    policy : str
        What ends a roll: "threshold", "timer", "random" or "never".
    speed, diffusivity : float
        The speed of rolling, and the D of the heading.
    threshold : float
        The heading error, in radians, at which a "threshold" animal stops.
    mean_time : float
        How long a roll lasts: exactly for "timer", and on average for "random".
    pause : float
        The mean duration of a stop.
    scatter, pause_scatter : float
        The coefficients of variation of the threshold or the timer, and of the pause.
    resets : bool
        If false, a stop leaves the heading as it was, and a threshold counts from the start of
        each roll.
    steering, veer : float
        While it rolls, the animal turns at the rate ``veer - steering * sin(heading error)``.
    landing : float
        The standard deviation of the angle by which a reset misses.
    lurch, sway, stride : float
        Once in each `stride` of time the speed swings by the share `lurch` (above 1 the animal
        halts between pushes), and the body swings sideways by the length `sway`.
    wobble, wobble_time : float
        Each coordinate wobbles at random by about this length, over this time.
    uneven : float
        The share by which the speed drifts over a few strides.
    ramp : float
        The time that the speed takes to rise after a stop, and to fall before one.
    fidget : float
        The radius of a circle round which the tracked point runs during a stop.
    ahead : float
        How far the tracked point lies ahead of the point about which the animal turns. It is
        negative for a point behind.
    spin : int
        The number of full turns on the spot in each stop. Only a point off the pivot shows them.
    """

    policy: str = "threshold"
    speed: float = 4.0
    diffusivity: float = 0.05
    threshold: float = 0.9
    mean_time: float = 8.0
    pause: float = 3.0
    scatter: float = 0.0
    pause_scatter: float = 0.0
    resets: bool = True
    steering: float = 0.0
    veer: float = 0.0
    landing: float = 0.0
    lurch: float = 0.0
    sway: float = 0.0
    stride: float = 0.5
    wobble: float = 0.0
    wobble_time: float = 0.25
    uneven: float = 0.0
    ramp: float = 0.0
    fidget: float = 0.0
    ahead: float = 0.0
    spin: int = 0

    def __post_init__(self) -> None:
        if self.policy not in POLICIES:
            raise ValueError(f"policy must be one of {', '.join(POLICIES)}; got {self.policy!r}")
        for name in ("speed", "diffusivity", "threshold", "mean_time", "stride", "wobble_time"):
            object.__setattr__(self, name, real(name, getattr(self, name), exclusive=True))
        for name, high in (("pause", math.inf), ("scatter", 1), ("pause_scatter", 2)):
            object.__setattr__(self, name, real(name, getattr(self, name), 0, high))
        for name, limits in HABITS.items():
            object.__setattr__(self, name, real(name, getattr(self, name), *limits))
        object.__setattr__(self, "spin", whole("spin", self.spin, 0))


def varied(mean: float, scatter: float, rng: np.random.Generator) -> float:
    """A positive draw with this `mean`, and the coefficient of variation `scatter`."""
    return mean * rng.gamma(scatter**-2, scatter**2) if scatter else mean
