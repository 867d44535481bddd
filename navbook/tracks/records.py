"""What the stages of a fit hand to one another, and to the user."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

QUANTITIES = (
    "speed",
    "diffusivity",
    "threshold",
    "pause",
    "mean_time",
    "net_speed",
    "stopped_fraction",
    "best_threshold",
    "efficiency",
    "steering",
    "veer",
)


@dataclass(frozen=True)
class Track:
    """One walk with one bearing: `positions` x + iy at `times`, in any order, NaN where lost."""

    name: str
    times: np.ndarray
    positions: np.ndarray
    bearing: float | None = None
    """In radians from the x axis towards the y axis, if it is known."""
    animal: str | None = None
    """Tracks of one animal are resampled together."""
    condition: str | None = None


@dataclass(frozen=True)
class Recording:
    """Tracks in common units, and what had to be assumed in reading them."""

    tracks: list[Track]
    length_unit: str = ""
    time_unit: str = ""
    notes: list[str] = field(default_factory=list)
    min_pause: float | None = None
    """The shortest stop, if it is not to be found from the tracks."""
    chord: float | None = None
    """The time over which a heading is measured, likewise."""
    origin: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The source and the options that were given, for the report."""


@dataclass(frozen=True)
class Stretch:
    """A part of a track with no long gap, at even times. Short gaps are filled, but not `seen`."""

    start: float
    step: float
    positions: np.ndarray
    seen: np.ndarray


@dataclass(frozen=True)
class Roll:
    """A spell of motion from frame `begin` to frame `end` of a stretch. Both may be fractions."""

    stretch: Stretch
    begin: float
    end: float
    after_stop: bool
    """False if the recording cut off its beginning."""
    before_stop: bool
    """False if the recording cut off its end."""
    pause: float
    """How long the animal was then seen to rest."""
    resumed: bool
    """Whether it was seen to set off again, in the next roll."""
    margin: float
    """The frames to leave out beside a stop, whose moment is not known exactly."""

    @property
    def duration(self) -> float:
        return (self.end - self.begin) * self.stretch.step

    @property
    def frames(self) -> slice:
        """The frames that surely belong to the roll."""
        first = int(np.ceil(self.begin + self.margin * self.after_stop))
        last = int(np.floor(self.end - self.margin * self.before_stop))
        return slice(first, max(first, last + 1))


@dataclass(frozen=True)
class Walk:
    """A track cut into rolls, with the rough figures that the cutting used."""

    name: str
    rolls: list[Roll]
    speed: float
    jitter: float
    resolution: float
    """A halt that is shorter than this time counts as rolling."""
    bearing: float | None
    animal: str | None = None
    condition: str | None = None
    window: int = 3
    """The frames over which the speed is measured."""


@dataclass(frozen=True)
class Interval:
    """An estimate and its 95% confidence interval; 99% for the steering and the veer."""

    value: float
    low: float
    high: float

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0


@dataclass(frozen=True)
class Curve:
    """The D that is read from chords of each duration, and what the fitted model gives."""

    chords: np.ndarray
    reading: np.ndarray
    """With what a threshold hides put back."""
    error: np.ndarray
    fitted: np.ndarray
    """NaN below the chord that gave D, and throughout if D is withheld."""


@dataclass(frozen=True)
class Changes:
    """The mean square change of heading within a roll, in rad², after each of the `lags`."""

    lags: np.ndarray
    mean_square: np.ndarray
    error: np.ndarray
    free: np.ndarray
    """What the fitted D gives, with no steering and no threshold. NaN if D is withheld."""
    steered: np.ndarray
    """The same with the fitted steering. NaN unless that is shown."""


@dataclass(frozen=True)
class Detail:
    """The measurements behind a fit, for plots."""

    walks: list[Walk]
    bearings: list[float]
    """Of each walk, in radians."""
    chord: float
    """The time between the two ends of a chord."""
    stopping_angles: np.ndarray
    """The heading error over the last chord before each stop."""
    starting_angles: np.ndarray
    """The same over the first chord after it; NaN where that was not seen."""
    uncorrected_diffusivity: float | None
    """Before allowing for the ends of rolls."""
    curve: Curve
    changes: Changes
    ranks: tuple[float, float]
    """The mean rank of the stops by heading error, and by the age of the roll. Chance gives 0.5."""
    stop_columns: dict[str, Any]
    track_columns: dict[str, Any]


@dataclass(frozen=True)
class Fit:
    """The theory's numbers for a set of tracks. `None` means that the tracks cannot tell."""

    speed: Interval | None
    diffusivity: Interval | None
    threshold: Interval | None
    pause: Interval | None
    mean_time: Interval | None
    net_speed: Interval | None
    stopped_fraction: Interval | None
    best_threshold: Interval | None
    efficiency: Interval | None
    stops: int
    resets: bool | None
    policy: str
    notes: list[str]
    length_unit: str
    time_unit: str
    detail: Detail = field(repr=False, compare=False)
    steering: Interval | None = None
    """k, in a turning rate of -k sin(heading error) during a roll."""
    veer: Interval | None = None
    """A constant turning rate, positive from the x axis towards the y axis."""
    groups: "dict[str, Fit] | None" = None
    """A whole result for each condition, if the tracks were compared."""
    trend: Interval | None = None
    """The slope of ln T against ln D over the `groups`."""
    origin: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The source and the options that were given, for the report."""

    def stop_table(self) -> "pd.DataFrame":
        """A row for each stop: its times, and the heading error in radians before and after."""
        return self._table("stop_columns")

    def track_table(self) -> "pd.DataFrame":
        """A row for each track, with its own estimates. What the fit withholds is NaN here too."""
        return self._table("track_columns")

    def _table(self, columns: str) -> "pd.DataFrame":
        import pandas as pd

        fits = self.groups.values() if self.groups else [self]
        parts = [pd.DataFrame(getattr(each.detail, columns)) for each in fits]
        return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)

    def as_dict(self) -> dict[str, Any]:
        """What ``navbook fit --json`` prints."""
        found = {name: getattr(self, name) for name in QUANTITIES}
        result: dict[str, Any] = {name: each and asdict(each) for name, each in found.items()}
        if self.groups is not None:
            result["groups"] = {name: each.as_dict() for name, each in self.groups.items()}
            result["trend"] = self.trend and asdict(self.trend)
        return result | {
            "stops": self.stops,
            "resets": self.resets,
            "policy": self.policy,
            "notes": list(self.notes),
        }


def counted(tally: Counter[str]) -> list[str]:
    """One note for each kind of event that occurred."""
    return [f"{what}: {count:,}." for what, count in tally.items() if count]
