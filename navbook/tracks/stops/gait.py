"""Choose the window: the time below which motion is stride, sway and jitter.

A dip in the speed may be a stop, or the lull between two pushes. Lulls vanish as the window grows,
and stops remain. So we take the shortest window over which the speed is steady, or a shorter one at
which the number of stops has settled.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from navbook.tracks import tuning
from navbook.tracks.records import Stretch
from navbook.tracks.stops import halts

_FEWEST_FRAMES = 3  # through which to fit a line
_PILOT_FRAMES = 90_000  # that are enough to choose the window by
_SLOW = 0.16  # the quantile that lies one standard deviation below the median


def ladder(first: float, last: float) -> list[int]:
    """Whole numbers from `first` to at most `last`, each about a quarter more than the last."""
    rungs = math.floor(math.log(max(last / first, 1), tuning.GROWTH)) + 1
    return sorted({round(first * tuning.GROWTH**rung) for rung in range(rungs)})


@dataclass(frozen=True)
class Speeds:
    """The speeds of one track, over one window."""

    of_stretches: list[np.ndarray]
    rolling: float
    """The usual speed in motion, or 0 if there is none."""
    steadiness: float
    """A slow speed over the median one. Both count by distance, so that rests have no say."""


@dataclass(frozen=True)
class Motion:
    """The usable parts of a track, and the standard deviation of a coordinate's error."""

    stretches: list[Stretch]
    jitter: float

    @property
    def step(self) -> float:
        return self.stretches[0].step

    @property
    def frames(self) -> int:
        """In the longest stretch."""
        return max(len(each.positions) for each in self.stretches)

    def noise(self, window: int) -> float:
        """The standard deviation that jitter gives to each component of the velocity."""
        return self.jitter * math.sqrt(12 / (window**3 - window)) / self.step

    def speeds(self, window: int, floor: float = 0.0) -> Speeds:
        """Those below `floor` have no say in the rolling speed or the steadiness."""
        found = [np.abs(halts.velocities(each, window)) for each in self.stretches]
        ordered = np.sort(np.concatenate(found))
        ordered = ordered[ordered >= floor]
        if not ordered.any():
            return Speeds(found, 0.0, 0.0)
        distance = np.cumsum(ordered)
        slow, middle = ordered[np.searchsorted(distance, distance[-1] * np.array([_SLOW, 0.5]))]
        return Speeds(found, float(np.median(ordered[ordered > middle / 2])), float(slow / middle))

    def least_window(self) -> int | None:
        """The fewest frames over which rolling stands out from the jitter, if it ever does."""
        for window in ladder(_FEWEST_FRAMES, self.frames / 2):
            if self.speeds(window).rolling > tuning.CONTRAST * self.noise(window):
                return window
        return None

    def goes_on(self, window: int, speed: float) -> bool:
        """Whether the `speed` over this window takes the animal anywhere, as jitter does not."""
        longer = 4 * window
        return self.frames < 2 * longer or self.speeds(longer).rolling > tuning.ONWARD * speed


class _Trial(NamedTuple):
    """What one window gives: the median steadiness of the tracks, and their number of stops."""

    steadiness: float
    stops: int


def _trial(pilot: list[tuple[Motion, int]], time: float) -> _Trial:
    steadiness, distances, stops = [], [], 0
    for motion, least in pilot:
        window = max(least, round(time / motion.step))
        speeds = motion.speeds(window)
        steadiness.append(speeds.steadiness)
        distances.append(sum(each.sum() for each in speeds.of_stretches))
        for each in speeds.of_stretches if speeds.rolling else []:
            stops += len(halts.stops(each / speeds.rolling, window, tuning.SHORTEST_STOP * window))
    if not any(distances):
        return _Trial(0.0, 0)
    median = np.quantile(steadiness, 0.5, weights=distances, method="inverted_cdf")
    return _Trial(float(median), stops)


def _settled(trials: dict[float, _Trial]) -> Iterator[float]:
    """The windows from which the number of stops changes little, and less than from the next."""
    changes = [
        abs(longer.stops - each.stops) / max(each.stops, 1)
        for each, longer in pairwise(trials.values())
    ]
    for time, (change, later) in zip(trials, pairwise([*changes, math.inf]), strict=False):
        if trials[time].steadiness >= tuning.RHYTHMIC and change <= min(later, tuning.SETTLED):
            yield time


def window(tracks: list[tuple[Motion, int]]) -> float:
    """The window above the gait, as a time, or 0 if only jitter limits it.

    Each of the `tracks` comes with its least window.
    """
    frames = sum(len(each.positions) for motion, _ in tracks for each in motion.stretches)
    pilot = tracks[:: math.ceil(frames / _PILOT_FRAMES)]
    # Over long rests the jitter covers much ground, and would pass for an unsteady speed.
    clear = [motion.speeds(least, 3 * motion.noise(least)).steadiness for motion, least in pilot]
    if np.median(clear) >= tuning.CLEAR:
        return 0.0
    step = float(np.median([motion.step for motion, _ in pilot]))
    least = np.median([frames for _, frames in pilot])
    longest = np.median([motion.frames for motion, _ in pilot]) / tuning.FEWEST
    times = [0.0, *(step * frames for frames in ladder(least, longest)[1:])]

    trials: dict[float, _Trial] = {}
    best = 0.0
    for time in times:
        trials[time] = _trial(pilot, time)
        best = max(best, trials[time].steadiness)
        # A window that only blurs the edges of true stops makes the speed less steady.
        blurring = best >= tuning.RHYTHMIC and trials[time].steadiness < (1 - tuning.SETTLED) * best
        if best >= tuning.STEADY or blurring:
            break
    steadiest = max(trials, key=lambda time: trials[time].steadiness)
    return next(_settled(trials), steadiest)
