"""Mean durations of rolls and pauses, when the recording has cut some of them short."""

import numpy as np

from navbook.tracks.uncertainty import Groups, Sample

FEWEST = 5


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


def mean(
    durations: np.ndarray, complete: np.ndarray, group: np.ndarray, groups: Groups
) -> Sample | None:
    """The mean of spells whose start was seen. None if too few were also seen to end."""
    if complete.sum() < FEWEST:
        return None
    subsets = (group != left_out for left_out in range(-1, groups.count))
    return np.array([_mean(durations[kept], complete[kept]) for kept in subsets])
