"""Confidence intervals by the jackknife: leave out each group of the data in turn.

A `Sample` is an array. Its first entry is an estimate from all the data, and each of the others
lacks one group. Arithmetic on samples therefore carries their correlations along.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, stdtrit

from navbook.tracks import tuning
from navbook.tracks.records import Interval, Walk

Sample = np.ndarray
_MOST_GROUPS = 40  # more would only take longer
_BLOCKS = 20


@dataclass(frozen=True)
class Groups:
    """What is left out in turn: animals if there are enough; else tracks; else blocks of time."""

    unit: str
    count: int
    freedom: float
    of_walk: np.ndarray | None
    total: float
    """The time spent rolling."""

    @classmethod
    def of(cls, walks: list[Walk]) -> "Groups":
        sizes = np.array([sum(roll.duration for roll in walk.rolls) for walk in walks])
        choices = [("track", np.arange(len(walks)), tuning.FEWEST)]
        if any(walk.animal is not None for walk in walks):
            names = [repr(walk.animal or index) for index, walk in enumerate(walks)]
            choices.insert(
                0, ("animal", np.unique(names, return_inverse=True)[1], tuning.FEWEST_ANIMALS)
            )
        for unit, members, fewest in choices:
            merged = np.bincount(members % _MOST_GROUPS, sizes)
            effective = merged.sum() ** 2 / (merged @ merged)  # fewer, if a few of them dominate
            if effective > fewest - 0.5:
                return cls(unit, len(merged), effective - 1, members % _MOST_GROUPS, sizes.sum())
        return cls("block", _BLOCKS, _BLOCKS - 1, None, sizes.sum())

    def at(self, walk: np.ndarray, clock: np.ndarray) -> np.ndarray:
        """The group of moments in each `walk`, after the rolling time `clock` in the recording."""
        if self.of_walk is not None:
            return self.of_walk[walk]
        return np.minimum((clock / self.total * self.count).astype(int), self.count - 1)

    def sum(self, groups: np.ndarray, values: np.ndarray | None = None) -> Sample:
        """The sum of `values`, or their number."""
        sums = np.bincount(groups, values, self.count)
        return sums.sum() - np.r_[0.0, sums]

    def error(self, sample: Sample) -> np.ndarray:
        """The standard error. Further axes of `sample` are kept."""
        return np.sqrt((self.count - 1) * sample[1:].var(axis=0))

    def reach(self, sample: Sample, allowance: float = 0.0, level: float = 0.95) -> float:
        """Half the width of the interval, with `allowance` for a systematic error."""
        changed = sample[1:][sample[1:] != sample[0]]  # the groups that had any say
        freedom = min(self.freedom, len(changed) - 1) if len(changed) else self.freedom
        if freedom < 1 or not np.isfinite(sample).all():
            return math.inf
        return math.hypot(stdtrit(freedom, (1 + level) / 2) * self.error(sample), allowance)

    def exceeds(self, sample: Sample, limit: float) -> bool:
        """Whether a quantity is surely above `limit`."""
        return bool(sample[0] - self.reach(sample, level=tuning.TEST_LEVEL) > limit)

    def interval(
        self, sample: Sample, allowance: float = 0.0, level: float = 0.95
    ) -> Interval | None:
        """The interval of a quantity of either sign. `allowance` is relative."""
        value = float(sample[0])
        reach = self.reach(sample, allowance * abs(value), level)
        return Interval(value, value - reach, value + reach) if 0 < reach < math.inf else None

    def positive(self, sample: Sample | None, allowance: float = 0.0) -> Interval | None:
        """The interval of a positive quantity, symmetric in its logarithm."""
        if sample is None or not (sample > 0).all():
            return None
        value, reach = float(sample[0]), self.reach(np.log(sample), allowance)
        if not 0 < reach < math.log(10):  # not even the order of magnitude is known
            return None
        return Interval(value, value * math.exp(-reach), value * math.exp(reach))

    def share(self, sample: Sample, allowance: float = 0.0) -> Interval | None:
        """The interval of a quantity between 0 and 1, symmetric in its log odds."""
        odds, reach = logit(sample[0]), self.reach(logit(sample), allowance)
        ends = expit([odds, odds - reach, odds + reach]).tolist()
        return Interval(*ends) if 0 < reach < math.inf else None
