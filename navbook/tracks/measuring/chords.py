"""Slide chords along the rolls, and average what their directions say.

A *chord* joins two positions a fixed time apart. A *turn* is the angle between successive chords.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from navbook.tracks import theory, tuning
from navbook.tracks.measuring.rolls import Rolls
from navbook.tracks.measuring.uncertainty import Sample
from navbook.tracks.stops.gait import ladder

_OVERLAP = 3  # windows that start within one chord; more would add nothing


class Windows:
    """Every place in the rolls that has room for a chord at each of the `lags`, in chords."""

    def __init__(self, rolls: Rolls, chord: float, lags: Sequence[int]) -> None:
        spans = rolls.spans(chord)
        strides = -(-spans // _OVERLAP)
        roll, frame = rolls.starts((lags[-1] + 1) * spans, strides)
        starts = frame + np.array(lags)[:, None] * spans[roll]
        ends = starts + spans[roll]
        vectors = rolls.positions[ends] - rolls.positions[starts]
        usable = (rolls.seen[starts] & rolls.seen[ends] & (vectors != 0)).all(axis=0)
        roll, frame = roll[usable], frame[usable]
        self._rolls, self._group = rolls, rolls.group_at(roll, frame)
        self._weight = (strides * rolls.step)[roll]
        self.vectors = vectors[:, usable]  # a row for each lag
        self.turns = np.angle(self.vectors[1:] * self.vectors[:-1].conj())
        self.chord = (spans * rolls.step)[roll]  # it differs between cameras
        self.walk = rolls.walk[roll]
        self.time = float(self._weight.sum())  # the rolling time in which a window can start
        # Windows count as independent if they lie in different rolls, or do not overlap.
        pieces = np.count_nonzero(np.bincount(roll)) + self.time / (lags[-1] * chord)
        covered = self.time > tuning.LEAST_COVER * rolls.groups.total
        self.enough = covered and pieces >= tuning.FEWEST_FOR_A_RULE

    def mean(self, values: np.ndarray) -> Sample:
        """The mean over time of a value for each window."""
        total = self._rolls.groups.sum
        return total(self._group, self._weight * values) / total(self._group, self._weight)

    def walk_times(self) -> np.ndarray:
        """Each walk's part of `time`."""
        return np.bincount(self.walk, self._weight, len(self._rolls.walks))

    def walk_means(self, values: np.ndarray) -> np.ndarray:
        """The mean for each walk, or NaN if it has no window."""
        sums = np.bincount(self.walk, self._weight * values, len(self._rolls.walks))
        return sums / self.walk_times()


@dataclass(frozen=True, kw_only=True)
class Turns:
    """What the turns between chords of the duration `chord` say, with each walk's veer removed."""

    chord: float
    time: float
    """The rolling time in which a window of three chords can start."""
    reading: Sample
    """D, free of jitter, but before allowing for a threshold or for steering."""
    shake: float
    """The variance that the position's wobble gives to a chord's direction, from each end."""
    kept: float
    """The share of free diffusion that removing the veers leaves. The reading allows for it."""
    veer: Sample
    """The mean turning rate."""
    walk_times: np.ndarray
    walk_readings: np.ndarray
    walk_veers: np.ndarray

    @property
    def zigzag(self) -> float:
        """The wobble's variance, as a share of what diffusion adds in one chord."""
        return abs(self.shake) / (self.reading[0] * self.chord) if self.reading[0] > 0 else math.inf


def turns(rolls: Rolls, chord: float) -> Turns | None:
    """None if the rolls are too few or too short for this chord."""
    windows = Windows(rolls, chord, (0, 1, 2))
    if not windows.enough:
        return None
    rates = windows.turns.mean(axis=0) / windows.chord
    times, veers = windows.walk_times(), windows.walk_means(rates)
    one, two = windows.turns - windows.chord * veers[windows.walk]
    # Diffusion alone gives a walk's mean turning rate the variance 2 D over about this time.
    watched = np.hypot(times + chord, 2 * chord)
    kept = 1 - 2 * theory.VEER * chord * (times / watched).sum() / windows.time
    if kept < 0.5:
        return None
    variance, covariance = (one**2 + two**2) / 2, one * two
    readings = theory.reading(variance, covariance, windows.chord) / kept
    return Turns(
        chord=float(windows.chord.mean()),
        time=windows.time,
        reading=windows.mean(readings),
        shake=float(theory.shake(variance, covariance).mean()),
        kept=float(kept),
        veer=windows.mean(rates),
        walk_times=times,
        walk_readings=windows.walk_means(readings),
        walk_veers=veers,
    )


def scan(rolls: Rolls, shortest: float) -> list[Turns]:
    """The turns for ever longer chords, until they no longer fit or their angles are not small."""
    step, found = float(np.median(rolls.step)), []
    for span in ladder(max(round(shortest / step), 1), rolls.frames.max()):
        if (each := turns(rolls, span * step)) is None:
            break
        found.append(each)
        if each.reading[0] * each.chord > 1 and each.zigzag < 1 / 12:
            break
    return found


def swayed(scan: list[Turns], rolls: Rolls) -> list[Turns]:
    """The chords that surely read below zero, as only a regular sway can make them."""
    return [each for each in scan if rolls.groups.exceeds(-each.reading, 0)]


def above_sway(scan: list[Turns], rolls: Rolls) -> float:
    """The shortest chord that a regular sway spoils little, or 0 if no sway shows."""
    return 2 * max((each.chord for each in swayed(scan, rolls)), default=0.0)


def uncertainty(each: Turns, rolls: Rolls) -> float:
    """Roughly the relative error of D: from chance, from a wobble, and from the ends of rolls."""
    chance = 3 * math.sqrt(each.chord / each.time)
    lost = 3 * each.chord * rolls.stop_rate  # a window is three chords long
    return math.hypot(chance, tuning.LINGERING * each.zigzag, tuning.DOUBT * lost)


def speed(rolls: Rolls, chord: float) -> tuple[Sample, np.ndarray]:
    """The speed along the chords, free of jitter: for all the walks, and for each."""
    windows = Windows(rolls, chord, (0, 1))
    one, two = windows.vectors
    # Jitter lengthens each chord by as much as it shortens the product of neighbours.
    square = ((abs(one) ** 2 + abs(two) ** 2) / 2 + 2 * (one * two.conj()).real) / 3
    speeds = np.sqrt(np.maximum(square, 0)) / windows.chord
    return windows.mean(speeds), windows.walk_means(speeds)


def kurtosis(rolls: Rolls, chord: float) -> Sample:
    """Of the turns, each in units of its own walk's spread. Diffusion gives 3."""
    windows = Windows(rolls, chord, (0, 1))
    centred = windows.turns[0] - windows.walk_means(windows.turns[0])[windows.walk]
    squares = np.nan_to_num(centred**2 / windows.walk_means(centred**2)[windows.walk])
    return windows.mean(squares**2)
