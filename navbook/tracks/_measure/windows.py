"""Slide windows of three chords along the rolls, and sum what their two turns say."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from navbook.tracks import _theory
from navbook.tracks._measure.rolls import Rolls
from navbook.tracks._measure.uncertainty import Sample

_SHARP = 4.5  # standard deviations of a turn, beyond which it is not diffusion
_OVERLAP = 6  # windows that start within one chord; more would add nothing
_LEAST_LEFT = 0.4
_MEDIAN_SQUARE = 0.455  # of a standard normal variable
_FEWEST_WINDOWS = 8  # chords' worth of them
_LEAST_COVER = 0.15  # of the rolling time


@dataclass(frozen=True)
class Windows:
    """The means over all windows with chords of the duration `chord`."""

    chord: float
    time: float
    """That the starts of the windows cover."""
    mean: Sample
    """The reading of D, from the mean squares."""
    typical: Sample
    """The same for a typical window: a few wild stretches hardly move it."""
    forward: float
    """The same again, from the changes in the length of a chord."""
    turning: float
    shake: float
    veer: Sample
    """The mean turning rate."""
    left: float
    """The share of free diffusion that taking out the veers leaves. Readings are divided by it."""
    fresh: float
    """The share of windows in rolls that began at a stop."""
    age: float
    sharp_turns: int
    sharp_share: float
    """What the sharp turns would add to `turning`, as a share of it."""
    speed: Sample
    """Before allowing for the bend of each chord."""
    walk_time: np.ndarray
    walk_mean: np.ndarray
    walk_veer: np.ndarray
    walk_speed: np.ndarray

    @property
    def wander(self) -> float:
        """The typical square of a walk's mean turn, over what free diffusion would give it."""
        known = self.walk_time > 0
        squares = (self.walk_time + 2 * self.chord)[known] * self.walk_veer[known] ** 2
        return float(np.median(squares) / _MEDIAN_SQUARE / (2 * abs(self.mean[0])))


def _sharp(turns: np.ndarray, walk: np.ndarray, walks: int) -> np.ndarray:
    """An animal that wanders more than the others is not turning sharply."""
    size = np.abs(turns)
    limit = _SHARP * np.quantile(size[:: 1 + len(size) // 20_000], 0.68)
    own = np.bincount(walk, np.minimum(size, limit), walks) / np.bincount(walk, minlength=walks)
    return size > np.clip(_SHARP * own * math.sqrt(math.pi / 2), limit, 2 * limit)[walk]


def slide(rolls: Rolls, chord: float) -> Windows | None:
    """None if too few windows fit. Each walk's own mean turn is taken out, as its veer."""
    spans, groups, walks = rolls.spans(chord), rolls.groups, len(rolls.walks)
    strides = -(-spans // _OVERLAP) if len(rolls.seen) < 200_000 else -(-spans // 2)
    roll, frame = rolls.starts(3 * spans, strides, strides // 2)
    ends = frame + np.arange(4)[:, None] * spans[roll]
    vectors = np.diff(rolls.positions[ends], axis=0)
    usable = rolls.seen[ends].all(axis=0) & (vectors != 0).all(axis=0)
    roll, frame, vectors = roll[usable], frame[usable], vectors[:, usable]
    weight, length, walk = (
        (strides * rolls.step)[roll],
        (spans * rolls.step)[roll],
        rolls.walk[roll],
    )
    if weight.sum() < max(_FEWEST_WINDOWS * chord, _LEAST_COVER * groups.total):
        return None
    products = vectors[1:] * vectors[:-1].conj()
    turns, group = np.angle(products), rolls.group_at(roll, frame)

    # This combination of neighbouring chords is free of jitter.
    square = (abs(vectors[0]) ** 2 + abs(vectors[1]) ** 2) / 2 + 2 * products[0].real
    speeds = np.sqrt(np.maximum(square, 0) / 3) / length
    speed = groups.sum(group, weight * speeds) / groups.sum(group, weight)
    # A gait shakes the length of a chord as well as its direction, and steering does not.
    sizes = np.abs(vectors)
    stretch = np.diff(sizes, axis=0) / sizes.mean(axis=0)

    centred = turns - np.median(turns[0, :: 1 + len(roll) // 50_000])
    sharp = np.array([_sharp(each, walk, walks) for each in centred])
    reach = 2 * int(np.median(spans / strides)) + 1
    near = maximum_filter1d(sharp.any(axis=0), reach)
    kept = weight * ~near
    # A halt too brief to be a stop has no direction, and so seems to turn sharply.
    halted = maximum_filter1d(sizes.min(axis=0) < np.median(sizes[0]) / 4, reach)
    wild = near & ~halted

    def mean(values: np.ndarray) -> Sample:
        return groups.sum(group, kept * values) / groups.sum(group, kept)

    walk_time = np.bincount(walk, kept, walks)
    rate = turns.mean(axis=0) / length
    veer, walk_veer = mean(rate), np.bincount(walk, kept * rate, walks) / walk_time
    one, two = turns - length * np.nan_to_num(walk_veer)[walk]
    # Taking out a mean takes out the share of the diffusion that happened to look like a veer.
    watched = np.sqrt(walk_time**2 + 1.6 * walk_time * chord + (2.4 * chord) ** 2)
    left = 1 - 2 * _theory.VEER * chord * (walk_time / watched).sum() / kept.sum()
    if not left > _LEAST_LEFT:
        return None
    variance, covariance = (one**2 + two**2) / 2, one * two
    reading = _theory.reading(variance, covariance, length) / left

    def square_of(values: np.ndarray) -> Sample:
        """The variance of normal `values`, from a mean that no wild one can move far."""
        width = np.median(values[:: 1 + len(values) // 20_000] ** 2) + 1e-300
        return width * (mean(np.exp(-(values**2) / (2 * width))) ** -2 - 1)

    def moments(one: np.ndarray, two: np.ndarray) -> tuple[Sample, Sample]:
        plus, minus = square_of(one + two), square_of(one - two)
        return (plus + minus) / 4, (plus - minus) / 4

    typical = moments(one, two)
    usual = float(np.average(length, weights=weight))
    turning = float(mean(variance)[0])
    return Windows(
        chord=usual,
        time=float(kept.sum()),
        mean=mean(reading),
        typical=_theory.reading(*typical, usual) / left,
        forward=float(_theory.reading(*moments(*stretch), usual)[0]),
        turning=float(min(turning, typical[0][0])),
        shake=max(0.0, float(_theory.shake(*typical)[0])),
        veer=veer,
        left=float(left),
        fresh=float(np.average(rolls.after_stop[roll], weights=weight)),
        age=float(np.average(rolls.age(roll, frame), weights=weight)),
        sharp_turns=int(wild[0] + (wild[1:] & ~wild[:-1]).sum()),
        sharp_share=float(np.average(variance, weights=kept + weight * wild)) / turning - 1
        if turning
        else 0.0,
        speed=speed,
        walk_time=walk_time,
        walk_mean=np.bincount(walk, kept * reading, walks) / walk_time,
        walk_veer=walk_veer,
        walk_speed=np.bincount(walk, weight * speeds, walks) / np.bincount(walk, weight, walks),
    )


def _veers_differ(windows: Windows) -> bool:
    """Whether the walks' mean turning rates scatter by more than diffusion would make them."""
    known = windows.walk_time > 0
    count, time = int(known.sum()), windows.walk_time[known] + 2 * windows.chord
    scatter = time @ (windows.walk_veer[known] - windows.veer[0]) ** 2
    by_chance = (count - 1) * max(2 * windows.mean[0], windows.turning / windows.chord / 2)
    return count > 1 and scatter > by_chance * (1.1 + 3 * math.sqrt(2 / (count - 1)))


def scan(rolls: Rolls, shortest: float | None, second: float) -> tuple[list[Windows], bool]:
    """Windows on a ladder of chords, from `shortest` if given; and whether walks veer unalike."""
    step = float(np.median(rolls.step))
    typical = rolls.groups.total / max(rolls.stops, len(rolls.step) / 2)
    # Three frames or more make a chord a good average even of a path that is filmed coarsely.
    first = round(shortest / step) if shortest else min(3, math.ceil(typical / 10 / step))
    spans = np.unique(np.round(max(first, 1) * 1.25 ** np.arange(32)))

    found: list[Windows] = []
    for span in spans:
        if (windows := slide(rolls, span * step)) is None:
            break
        found.append(windows)
        if len(found) > 3 and windows.turning > max(1.0, 1.2 * found[-3].turning):
            break  # the angles are no longer small
    middle = [each for each in found if each.chord <= 2 * second] or found[:1]
    return found, bool(middle) and _veers_differ(middle[-1])
