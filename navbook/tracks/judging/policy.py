"""What brings a stop on: the heading error, the age of the roll, or neither?

Each stop is ranked, from 0 to 1, among the moments at which the animal might have stopped instead.
If a clue is useless, the ranks are uniform. The mean of N of them is then 1/2, with the standard
error 1/sqrt(12 N), whatever the animal's gait or the shape of its distributions.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from navbook.tracks import tuning
from navbook.tracks.measuring import Measures, chords
from navbook.tracks.measuring.headings import wrapped
from navbook.tracks.tuning import FEWEST_FOR_A_RULE, FEWEST_FOR_CHANCE

_REACH = ndtri(tuning.POLICY_LEVEL) / math.sqrt(12)  # of the mean rank, times the root of N
_MOST_RIVALS = 200  # rolls that a stop is ranked among; more would only take longer


@dataclass(frozen=True)
class Clue:
    """The mean `rank` of a number of `stops`."""

    rank: float
    stops: int

    @classmethod
    def of(cls, ranks: np.ndarray) -> "Clue":
        return cls(float(ranks.mean()) if len(ranks) else 0.5, len(ranks))

    def needs(self, limit: float) -> float:
        """The number of stops with which this rank is surely above `limit`."""
        if self.rank <= limit:
            return math.inf
        return max(FEWEST_FOR_A_RULE, (_REACH / (self.rank - limit)) ** 2)

    def exceeds(self, limit: float) -> bool:
        return self.stops >= self.needs(limit)

    def allows(self, rank: float) -> bool:
        """Whether the true mean rank may be `rank`."""
        reach = ndtri((1 + tuning.TEST_LEVEL) / 2) / math.sqrt(12 * self.stops)
        return bool(abs(self.rank - rank) <= reach)


def by_angle(measures: Measures) -> Clue:
    """Rank the heading error before each stop among those of other rolls at the same age.

    The age of a track's first roll is unknown, so first rolls are ranked among themselves.
    """
    rolls, course = measures.rolls, measures.course
    origins = np.where(course.anchored, course.bearings, np.nan)[rolls.walk]
    if measures.resets is False:
        origins = measures.ends.first
    spans = rolls.spans(measures.chord)
    latest = rolls.frames - 1 - spans  # the frame at which the last chord starts
    final = np.abs(wrapped(measures.ends.last - origins))
    ranks = []
    for dated in (True, False):
        alike = np.flatnonzero((rolls.after_stop == dated) & np.isfinite(final))
        stopped = alike[rolls.before_stop[alike]][:, None]  # a row for each stop
        rivals = alike[:: 1 + len(alike) // _MOST_RIVALS]  # and a column for each rival
        frame = np.round(latest[stopped] * rolls.step[stopped] / rolls.step[rivals]).astype(int)
        heading = rolls.directions(rolls.offset[rivals] + frame, spans[rivals])
        error = np.abs(wrapped(heading - origins[rivals]))
        at_risk = (frame <= latest[rivals]) & (rivals != stopped) & np.isfinite(error)
        smaller, count = (at_risk & (error < final[stopped])).sum(axis=1), at_risk.sum(axis=1)
        ranks.append(((smaller + 0.5) / (count + 1))[count > 0])
    return Clue.of(np.concatenate(ranks))


def by_age(measures: Measures) -> Clue:
    """Rank the age at each stop among all the moments of rolls whose start was seen."""
    rolls = measures.rolls
    kept = rolls.after_stop & (rolls.duration > rolls.window)  # briefer ones may have been missed
    order = np.argsort(rolls.duration[kept])
    ages, stopped = rolls.duration[kept][order] - rolls.window, rolls.before_stop[kept][order]
    younger = np.cumsum(ages) + ages * np.arange(len(ages))[::-1]  # the time spent below each age
    return Clue.of(younger[stopped] / ages.sum())


def _scatter(measures: Measures) -> float:
    """How much the stopping angles vary, beyond their wobble, as a share of the threshold."""
    sizes = np.abs(measures.course.stopping[np.isfinite(measures.course.stopping)])
    # A threshold of this size and these rolls imply a D, and so how far short a chord points.
    diffusivity = np.mean(sizes**2) * measures.rolls.stop_rate / 2
    spare = max(sizes.var() - 2 * measures.shake, 0)
    return float(math.sqrt(spare) / (sizes.mean() + measures.shortfall(diffusivity)))


def _is_blurred(measures: Measures) -> bool:
    """Whether a chord that rises above the wobble takes up much of a roll."""
    rolls = measures.rolls
    best = min(measures.scan, key=lambda each: chords.uncertainty(each, rolls), default=None)
    return best is None or best.chord * rolls.stop_rate > tuning.LONGEST_CHORD


@dataclass(frozen=True)
class Verdict:
    """The `policy`, the two clues, and the `reason` if it is undecided."""

    policy: str
    angle: Clue
    age: Clue
    reason: str = ""


def _stops_needed(angle: Clue, age: Clue, stops: int) -> str:
    growth = min(
        angle.needs(tuning.ANGLE_RANK) / max(angle.stops, 1),
        min(age.needs(tuning.AGE_RANK), FEWEST_FOR_CHANCE) / max(age.stops, 1),
    )
    more = (growth - 1) * stops if age.stops else FEWEST_FOR_A_RULE
    return (
        f"It would take about {5 * math.ceil(max(more, 1) / 5)} more stops, on tracks like these."
    )


def verdict(measures: Measures) -> Verdict:
    """Name the policy, if the film allows it."""
    angle, age = by_angle(measures), by_age(measures)
    policy, reason = "undecided", ""
    if angle.exceeds(tuning.ANGLE_RANK):
        if not measures.resets:
            reason = (
                "Stops are likelier off course, but were not shown to correct the course. Give "
                "--bearing if it is known."
            )
        elif _scatter(measures) > tuning.SCATTERED:
            reason = (
                "The stopping angles are too scattered for a threshold. The animal may misjudge "
                "its heading, or the tracked point may swing as it halts: track its centre."
            )
        else:
            policy = "threshold"
    elif age.exceeds(tuning.AGE_RANK):
        policy = "timer"
    elif min(age.stops, angle.stops) < FEWEST_FOR_CHANCE:
        reason = _stops_needed(angle, age, measures.rolls.stops)
    elif not (age.allows(0.5) and angle.allows(0.5)):
        reason = "The stops do not come purely by chance, but follow neither rule clearly."
    elif measures.cut.gait and measures.resets is None:
        reason = "The gait hides whether stops correct the course, so it could hide a threshold."
    elif _is_blurred(measures) and age.allows(tuning.AGE_RANK):
        reason = "The heading is too blurred to rule out a threshold. Film closer."
    else:
        policy = "random"
    return Verdict(policy, angle, age, reason)
