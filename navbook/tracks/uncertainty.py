"""Confidence intervals by the jackknife: leave out each group of the data in turn.

A `Sample` is an array. Its first entry is an estimate from all the data, and each of the others
lacks one group. Arithmetic on samples therefore carries their correlations along.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, stdtrit

from navbook.tracks.records import Interval, Walk

Sample = np.ndarray
FEWEST_TRACKS = 5
_MOST_GROUPS = 40
_BLOCKS = 20


@dataclass(frozen=True)
class Groups:
    """Whole tracks if there are enough, so that differences between animals count; else blocks."""

    count: int
    freedom: float
    by_track: bool
    starts: list[np.ndarray]
    """For each walk, the rolling time that precedes each of its rolls in the whole recording."""
    total: float

    @classmethod
    def of(cls, walks: list[Walk]) -> "Groups":
        durations = [np.array([roll.duration for roll in walk.rolls]) for walk in walks]
        sizes = np.array([each.sum() for each in durations])
        before = np.cumsum(sizes) - sizes
        starts = [a + np.cumsum(b) - b for a, b in zip(before, durations, strict=True)]
        count = min(len(walks), _MOST_GROUPS)
        merged = np.bincount(np.arange(len(walks)) % count, sizes)
        effective = merged.sum() ** 2 / (merged @ merged)  # fewer, if a few tracks dominate
        if effective > FEWEST_TRACKS - 0.5:
            return cls(count, effective - 1, True, starts, sizes.sum())
        return cls(_BLOCKS, _BLOCKS - 1, False, starts, sizes.sum())

    def at(self, walk: int, roll: int, age: np.ndarray | float = 0.0) -> np.ndarray:
        """The group of each moment `age` in a roll."""
        if self.by_track:
            return np.full(np.shape(age), walk % self.count)
        share = (self.starts[walk][roll] + np.asarray(age)) / self.total
        return np.minimum((share * self.count).astype(int), self.count - 1)

    def sum(self, groups: np.ndarray, values: np.ndarray | None = None) -> Sample:
        """The sum of `values`, or their number."""
        return self.leave_out(np.bincount(groups.astype(int), values, self.count))

    def leave_out(self, sums: np.ndarray) -> Sample:
        """A sample from the sum within each group."""
        return sums.sum() - np.r_[0.0, sums]

    def reach(self, sample: Sample, allowance: float = 0.0) -> float:
        """Half the width of the 95% interval, with `allowance` for a systematic error."""
        changed = sample[1:][sample[1:] != sample[0]]  # the groups that had any say
        freedom = min(self.freedom, len(changed) - 1) if len(changed) else self.freedom
        if freedom < 1 or not np.isfinite(sample).all():
            return math.inf
        error = math.sqrt((self.count - 1) * sample[1:].var())
        return math.hypot(stdtrit(freedom, 0.975) * error, allowance)

    def interval(self, sample: Sample | None, allowance: float = 0.0) -> Interval | None:
        """The interval of a quantity of either sign. `allowance` is relative."""
        if sample is None:
            return None
        value = float(sample[0])
        reach = self.reach(sample, allowance * abs(value))
        return Interval(value, value - reach, value + reach) if math.isfinite(reach) else None

    def positive(self, sample: Sample | None, allowance: float = 0.0) -> Interval | None:
        """The interval of a positive quantity, symmetric in its logarithm."""
        if sample is None or not (sample > 0).all():
            return None
        value, reach = float(sample[0]), self.reach(np.log(sample), allowance)
        if not reach < math.log(10):  # not even the order of magnitude is known
            return None
        return Interval(value, value * math.exp(-reach), value * math.exp(reach))

    def share(self, sample: Sample, allowance: float = 0.0) -> Interval | None:
        """The interval of a quantity between 0 and 1, symmetric in its log odds."""
        odds, reach = logit(sample[0]), self.reach(logit(sample), allowance)
        ends = expit([odds, odds - reach, odds + reach]).tolist()
        return Interval(*ends) if math.isfinite(reach) else None
