"""Every roll of a recording, as columns, with all their frames laid end to end."""

from dataclasses import dataclass

import numpy as np

from navbook.tracks.measuring.uncertainty import Groups, Sample
from navbook.tracks.records import Walk


@dataclass(frozen=True, kw_only=True)
class Rolls:
    """Each array down to `group` has an entry for each roll. Most are described in `Roll`."""

    walk: np.ndarray
    """The index of its walk."""
    duration: np.ndarray
    pause: np.ndarray
    after_stop: np.ndarray
    before_stop: np.ndarray
    resumed: np.ndarray
    resolution: np.ndarray
    step: np.ndarray
    guard: np.ndarray
    """The time from the roll's last sure frame to the moment at which the animal is at rest."""
    frames: np.ndarray
    """The number of its sure frames."""
    offset: np.ndarray
    """Where those start in `positions` and `seen`."""
    clock: np.ndarray
    """The rolling time that precedes it in the recording."""
    group: np.ndarray
    """With which the jackknife leaves it out."""
    positions: np.ndarray
    seen: np.ndarray
    walks: list[Walk]
    groups: Groups

    @classmethod
    def of(cls, walks: list[Walk], ramp: float) -> "Rolls":
        """The rolls of `walks`, for an animal that takes the time `ramp` to halt."""
        rolls = [roll for walk in walks for roll in walk.rolls]
        walk = np.repeat(np.arange(len(walks)), [len(each.rolls) for each in walks])
        paths = [roll.stretch.positions[roll.frames] for roll in rolls]
        frames = np.array([len(path) for path in paths])
        duration = np.array([roll.duration for roll in rolls])
        step = np.array([roll.stretch.step for roll in rolls])
        clock, groups = np.cumsum(duration) - duration, Groups.of(walks)
        return cls(
            walk=walk,
            duration=duration,
            pause=np.array([roll.pause for roll in rolls]),
            after_stop=np.array([roll.after_stop for roll in rolls]),
            before_stop=np.array([roll.before_stop for roll in rolls]),
            resumed=np.array([roll.resumed for roll in rolls]),
            resolution=np.array([each.resolution for each in walks])[walk],
            step=step,
            guard=step * [roll.end - roll.frames.stop + 1 for roll in rolls] + ramp / 2,
            frames=frames,
            offset=np.cumsum(frames) - frames,
            clock=clock,
            group=groups.at(walk, clock),
            positions=np.concatenate(paths),
            seen=np.concatenate([roll.stretch.seen[roll.frames] for roll in rolls]),
            walks=walks,
            groups=groups,
        )

    @property
    def stops(self) -> int:
        return int(self.before_stop.sum())

    @property
    def stop_rate(self) -> float:
        """Stops in each unit of rolling time."""
        return self.stops / self.groups.total

    @property
    def window(self) -> float:
        """The usual time over which the speed was measured."""
        return float(np.median([each.window * each.rolls[0].stretch.step for each in self.walks]))

    def spans(self, chord: float) -> np.ndarray:
        """The frames in a chord, for each roll."""
        return np.maximum(1, np.round(chord / self.step)).astype(int)

    def sum(self, values: np.ndarray) -> Sample:
        """The sum of a value for each roll. NaN is left out."""
        return self.groups.sum(self.group, np.nan_to_num(1.0 * values))

    def mean(self, values: np.ndarray) -> Sample:
        """Likewise, the mean."""
        return self.sum(values) / self.sum(np.isfinite(values))

    def by_walk(self, values: np.ndarray) -> np.ndarray:
        """The sum over each walk."""
        return np.bincount(self.walk, np.nan_to_num(1.0 * values), len(self.walks))

    def starts(self, reach: np.ndarray, stride: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The roll and the frame of every `stride`-th frame that has `reach` more after it."""
        skip = stride // 2  # so that each stands for the frames on both sides of it
        counts = np.maximum(0, (self.frames - 1 - reach - skip) // stride + 1)
        roll = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(roll)) - (np.cumsum(counts) - counts)[roll]
        return roll, (self.offset + skip)[roll] + rank * stride[roll]

    def group_at(self, roll: np.ndarray, frame: np.ndarray) -> np.ndarray:
        """The group that each of these frames is left out with."""
        age = (frame - self.offset[roll]) * self.step[roll]
        return self.groups.at(self.walk[roll], self.clock[roll] + age)

    def directions(self, frame: np.ndarray, span: np.ndarray) -> np.ndarray:
        """Of the chords of `span` frames that start at each `frame`. NaN if one has no length."""
        start, end = (self.positions.take(each, mode="clip") for each in (frame, frame + span))
        return np.where(end == start, np.nan, np.angle(end - start))
