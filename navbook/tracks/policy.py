"""What do stops do to the heading, and what brings them on?"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from navbook.tracks.records import Interval
from navbook.tracks.uncertainty import Groups

FEWEST_FOR_RESETS = 8
FEWEST_FOR_A_RULE = 20
FEWEST_FOR_CHANCE = 50
_REAL_RESET = 0.25  # the least share of the error that a stop must remove
# Chance exceeds these gains in deviance about once in 1,000 (chi-squared, with 3, 4 and 7 terms).
_ANGLE_BY_CHANCE, _AGE_BY_CHANCE, _EITHER_BY_CHANCE = 16.3, 18.5, 24.3
# In a large study a gain must also be worth something, for each stop.
_SLIGHT_ANGLE, _SLIGHT_EITHER = 0.03, 0.08
_TIMER = 0.3  # a threshold on a heading that we cannot see gives age a gain of up to 0.2
_MOST_ROWS = 150_000


def removed_share(
    error: np.ndarray, earlier: np.ndarray, change: np.ndarray, group: np.ndarray, groups: Groups
) -> Interval | None:
    """The share of the heading `error` that the `change` during a stop undoes.

    Jitter in the last chord enters both `error` and `change`, and would pass for a reset. So each
    is multiplied by the `earlier` error, which has other jitter: an instrumental variable.
    """
    usable = np.isfinite(error + earlier + change)
    if usable.sum() < FEWEST_FOR_RESETS:
        return None
    weight = np.sin(earlier[usable])
    undone = groups.sum(group[usable], -weight * np.sin(change[usable]))
    present = groups.sum(group[usable], weight * np.sin(error[usable]))
    return groups.interval(undone / present) if (present > 0).all() else None


def resets(removed: Interval | None) -> bool | None:
    """Whether stops reset the heading, judged by the share of the error that they remove."""
    if removed is None:
        return None
    if removed.value > _REAL_RESET:
        return True if removed.low > removed.value / 3 else None
    return False if removed.high < 2 * _REAL_RESET else None


def _deviance(stopped: np.ndarray, *columns: np.ndarray) -> float:
    """Logistic regression by Newton's method. A slight ridge keeps a perfect predictor finite."""
    design = np.column_stack([np.ones(len(stopped)), *columns])
    design[:, 1:] = (design[:, 1:] - design[:, 1:].mean(0)) / (design[:, 1:].std(0) + 1e-12)
    ridge = 1e-4 * np.diag(np.arange(design.shape[1]) > 0)

    def cost(weights: np.ndarray) -> float:
        odds = design @ weights
        return 2 * (np.logaddexp(0, odds).sum() - odds[stopped].sum()) + weights @ ridge @ weights

    weights = np.zeros(design.shape[1])
    weights[0] = math.log((stopped.sum() + 0.5) / ((~stopped).sum() + 0.5))
    best = cost(weights)
    for _ in range(40):
        chance = expit(design @ weights)
        curvature = (design.T * (chance * (1 - chance))) @ design + ridge
        move = np.linalg.lstsq(curvature, design.T @ (stopped - chance) - ridge @ weights)[0]
        while (trial := cost(weights + move)) > best and abs(move).max() > 1e-9:
            move /= 2
        weights, gain, best = weights + move, best - trial, trial
        if gain < 0.01:
            break
    return best


@dataclass(frozen=True)
class Evidence:
    """How much better each clue predicts the next stop, as twice the gain in log likelihood."""

    stops: int
    angle: float = 0.0
    """The heading error, once the age of the roll is known."""
    age: float = 0.0
    """The age of the roll, once the heading error is known."""
    either: float = 0.0
    """Both clues, against a constant chance of stopping."""
    ageing: bool = False
    """Whether older rolls are the likelier to end."""

    @property
    def verdict(self) -> str:
        if self.stops < FEWEST_FOR_A_RULE:
            return "undecided"
        clocked = self.ageing and self.age > _AGE_BY_CHANCE + _TIMER * self.stops
        if self.angle > max(_ANGLE_BY_CHANCE, _SLIGHT_ANGLE * self.stops):
            return "undecided" if clocked and self.age > self.angle else "threshold"
        if clocked:
            return "timer"
        if self.ageing and self.either > max(_EITHER_BY_CHANCE, _SLIGHT_EITHER * self.stops):
            return "undecided"
        return "random" if self.stops >= FEWEST_FOR_CHANCE else "undecided"


def evidence(errors: list[np.ndarray], chords: np.ndarray, complete: np.ndarray) -> Evidence:
    """Ask, after each chord of each roll, whether the roll ends before the next chord does.

    `errors` holds each roll's successive heading errors, and `chords` the time of one.
    """
    rows = [np.empty((4, 0))]
    for index in range(0, len(errors), 1 + sum(map(len, errors)) // _MOST_ROWS):
        size = np.abs(errors[index])
        count, outward = np.arange(1, len(size) + 1), np.diff(size, prepend=size[:1])
        roll = np.array([count == len(count), count * chords[index], size, outward])
        rows.append(roll if complete[index] else roll[:, :-1])
    table = np.concatenate(rows, axis=1)
    ended, age, angle, outward = table[:, np.isfinite(table).all(axis=0)]
    stopped = ended > 0
    if stopped.sum() < FEWEST_FOR_A_RULE:
        return Evidence(int(stopped.sum()))
    age = np.log(age)
    ages = [age, *(np.maximum(age - k, 0) for k in np.quantile(age[stopped], [0.1, 0.4, 0.75]))]
    angles = [angle, np.maximum(angle - np.median(angle[stopped]), 0), outward]
    both = _deviance(stopped, *ages, *angles)
    by_angle = _deviance(stopped, *ages) - both
    if angle[stopped].mean() < angle.mean():  # stopping when on course is no threshold
        by_angle = 0.0
    by_age = _deviance(stopped, *angles) - both
    either = _deviance(stopped) - both
    ageing = bool(age[stopped].mean() > age.mean())
    return Evidence(int(stopped.sum()), float(by_angle), float(by_age), float(either), ageing)
