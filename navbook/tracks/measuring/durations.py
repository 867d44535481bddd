"""Mean durations of rolls and pauses, when the recording has cut some of them short."""

import math
from dataclasses import dataclass

import numpy as np

from navbook.tracks import tuning
from navbook.tracks.measuring.rolls import Rolls
from navbook.tracks.measuring.uncertainty import Groups, Sample


def survival(durations: np.ndarray, complete: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Kaplan and Meier's estimate: the sorted durations, and the chance of outlasting each."""
    order = np.lexsort((~complete, durations))
    at_risk = np.arange(len(order), 0, -1)
    return durations[order], np.cumprod(1 - complete[order] / at_risk)


def _mean(durations: np.ndarray, complete: np.ndarray) -> float:
    if not complete.any():
        return np.nan
    times, surviving = survival(durations, complete)
    area = np.diff(times, prepend=0) @ np.r_[1, surviving[:-1]]
    # Those that outlast every observation are given the ending rate of the older half.
    old = np.quantile(durations[complete], 0.5, method="lower")
    remaining = np.maximum(durations - old, 0).sum() / (complete & (durations >= old)).sum()
    return float(area + surviving[-1] * remaining)


def _sampled_mean(
    durations: np.ndarray, complete: np.ndarray, group: np.ndarray, groups: Groups
) -> Sample | None:
    """The mean of spells whose start was seen. None if too few were also seen to end."""
    if complete.sum() < tuning.FEWEST:
        return None
    subsets = (group != left_out for left_out in range(-1, groups.count))
    return np.array([_mean(durations[kept], complete[kept]) for kept in subsets])


@dataclass(frozen=True)
class Durations:
    """The mean `roll` and `pause`, each None if too few were filmed."""

    roll: Sample | None
    pause: Sample | None
    unseen: float
    """The stops that were too brief to see, as a share of those that were seen."""
    notes: list[str]


def _mean_roll(rolls: Rolls, notes: list[str]) -> Sample | None:
    dated, groups = rolls.after_stop, rolls.groups
    times, complete = rolls.duration[dated], rolls.before_stop[dated]
    # The tail of the survival curve is a guess, so the film must reach to about the mean.
    if complete.sum() >= tuning.FEWEST and survival(times, complete)[1][-1] < 1 / math.e:
        return _sampled_mean(times, complete, rolls.group[dated], groups)
    if rolls.stops < tuning.FEWEST:
        return None
    notes.append(
        "Few rolls were filmed from start to end, so the mean roll is the rolling time over the "
        "number of stops. That is too long if filming began just after a reorientation."
    )
    return rolls.sum(rolls.duration) / rolls.sum(1.0 * rolls.before_stop)


def _mean_pause(rolls: Rolls, notes: list[str]) -> Sample | None:
    if not rolls.resumed.any():
        return None
    finished = ~rolls.resumed & (rolls.pause > 2 * rolls.pause[rolls.resumed].max())
    if finished.any():
        notes.append(f"Long final rests left out of the mean pause: {finished.sum():,}.")
    kept = rolls.before_stop & ~finished
    return _sampled_mean(rolls.pause[kept], rolls.resumed[kept], rolls.group[kept], rolls.groups)


def measure(rolls: Rolls) -> Durations:
    """How long the rolls and the pauses last."""
    notes: list[str] = []
    # Stops are taken to be as common below the shortest that counts as they are just above it.
    barely_seen = rolls.resumed & (rolls.pause < 1.5 * rolls.resolution)
    unseen = 2 * barely_seen.sum() / max(rolls.stops, tuning.FEWEST)
    return Durations(_mean_roll(rolls, notes), _mean_pause(rolls, notes), float(unseen), notes)
