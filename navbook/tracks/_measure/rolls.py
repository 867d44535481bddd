"""Every roll of a recording, as columns, with all their frames laid end to end."""

from dataclasses import dataclass

import numpy as np

from navbook.tracks._measure.uncertainty import Groups, Sample
from navbook.tracks.records import Walk


@dataclass(frozen=True)
class Rolls:
    """Each array down to `group` has an entry for each roll."""

    walk: np.ndarray
    duration: np.ndarray
    pause: np.ndarray
    after_stop: np.ndarray
    before_stop: np.ndarray
    resumed: np.ndarray
    resolution: np.ndarray
    step: np.ndarray
    guard: np.ndarray
    """The time from the roll's last sure frame to its end."""
    frames: np.ndarray
    offset: np.ndarray
    """Where its frames start in `positions`."""
    clock: np.ndarray
    """The rolling time that precedes it in the recording."""
    group: np.ndarray
    positions: np.ndarray
    seen: np.ndarray
    walks: list[Walk]
    groups: Groups

    @classmethod
    def of(cls, walks: list[Walk]) -> "Rolls":
        each = [(index, roll) for index, walk in enumerate(walks) for roll in walk.rolls]
        paths = [roll.stretch.positions[roll.frames] for _, roll in each]
        rows = [
            (w, x.duration, x.pause, x.after_stop, x.before_stop, x.resumed, walks[w].resolution)
            for w, x in each
        ]
        walk, duration, pause, after, before, resumed, least = map(
            np.array, zip(*rows, strict=True)
        )
        step = np.array([x.stretch.step for _, x in each])
        guard = step * [x.end - x.frames.stop + 1 for _, x in each]
        frames, groups = np.array([len(path) for path in paths]), Groups.of(walks)
        offset, clock = np.cumsum(frames) - frames, np.cumsum(duration) - duration
        seen = np.concatenate([x.stretch.seen[x.frames] for _, x in each])
        return cls(
            *(walk, duration, pause, after, before, resumed, least, step, guard, frames, offset),
            *(clock, groups.at(walk, clock), np.concatenate(paths), seen, walks, groups),
        )

    @property
    def stops(self) -> int:
        return int(self.before_stop.sum())

    @property
    def stop_rate(self) -> float:
        """Stops in each unit of rolling time."""
        return self.stops / self.groups.total

    def spans(self, chord: float) -> np.ndarray:
        """The frames in a chord, for each roll."""
        return np.maximum(1, np.round(chord / self.step)).astype(int)

    def sum(self, values: np.ndarray) -> Sample:
        """The sum of a value for each roll. NaN is left out."""
        return self.groups.sum(self.group, np.nan_to_num(values))

    def mean(self, values: np.ndarray) -> Sample:
        """Likewise, the mean."""
        return self.sum(values) / self.sum(1.0 * np.isfinite(values))

    def by_walk(self, values: np.ndarray) -> np.ndarray:
        """The sum over each walk."""
        return np.bincount(self.walk, np.nan_to_num(values), len(self.walks))

    def starts(
        self, reach: np.ndarray, stride: np.ndarray, skip: np.ndarray | int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The roll and the frame of every `stride`-th frame that has `reach` more after it."""
        counts = np.maximum(0, (self.frames - 1 - reach - skip) // stride + 1)
        roll = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(roll)) - (np.cumsum(counts) - counts)[roll]
        return roll, (self.offset + skip)[roll] + rank * stride[roll]

    def group_at(self, roll: np.ndarray, frame: np.ndarray) -> np.ndarray:
        """The group that each of these frames is left out with."""
        return self.groups.at(self.walk[roll], self.clock[roll] + self.age(roll, frame))

    def age(self, roll: np.ndarray, frame: np.ndarray) -> np.ndarray:
        return (frame - self.offset[roll]) * self.step[roll]
