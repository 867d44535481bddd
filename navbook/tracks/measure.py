"""Measure chords along the rolls: their turns give D, and their directions the heading error."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp
from scipy.ndimage import maximum_filter1d

from derivations import chords
from navbook.tracks.records import Roll, Walk
from navbook.tracks.uncertainty import Groups, Sample

_SHARP = 5.0  # standard deviations of a turn, beyond which it is not diffusion
_PILOT_FRAMES = 150_000  # enough to choose the chord
_JITTER_SHARE = 1 / 5  # the chord is chosen so that the jitter's term is this share of D Delta


@cache
def _from_turns() -> Callable[..., tuple[np.ndarray, np.ndarray]]:
    return sp.lambdify((*chords.TURNS, chords.Delta), chords.from_turns())


def wrapped(angle: np.ndarray) -> np.ndarray:
    """The same direction, in [-pi, pi)."""
    return (angle + math.pi) % (2 * math.pi) - math.pi


def _span(roll: Roll, chord: float) -> int:
    return max(1, round(chord / roll.stretch.step))


def _chords(roll: Roll, span: int, filled: bool = False) -> np.ndarray:
    """The chord that starts at each frame; NaN if an end was not seen, unless `filled`."""
    positions = roll.stretch.positions[roll.frames]
    if not filled:
        positions = np.where(roll.stretch.seen[roll.frames], positions, np.nan)
    vectors = positions[span:] - positions[:-span]
    return np.where(vectors == 0, np.nan, vectors)


def _turns(vectors: np.ndarray, span: int) -> np.ndarray:
    return np.angle(vectors[span:] * vectors[:-span].conj())


def _turns_along(roll: Roll, chord: float) -> np.ndarray:
    span = _span(roll, chord)
    return _turns(_chords(roll, span), span)


def _pilot(walks: list[Walk]) -> list[Roll]:
    rolls = [roll for walk in walks for roll in walk.rolls]
    return rolls[:: math.ceil(sum(r.end - r.begin + 1 for r in rolls) / _PILOT_FRAMES)]


def _spread(turns: np.ndarray) -> float:
    """The standard deviation of turns, unmoved by a few sharp ones."""
    sizes = np.abs(turns[np.isfinite(turns)])
    return float(np.quantile(sizes, 0.9) / 1.645) if len(sizes) else math.inf


def choose_chord(walks: list[Walk]) -> float:
    """A chord time long enough to outgrow the jitter, and as short as that allows."""
    rolls = _pilot(walks)
    step = float(np.median([roll.stretch.step for roll in rolls]))
    stops = sum(roll.before_stop for roll in rolls)
    typical = sum(roll.duration for roll in rolls) / max(stops, len(rolls) / 2)
    clear = float(np.median([6 * walk.jitter / walk.speed for walk in walks])) / step
    longest = max(1, math.ceil(clear), math.ceil(typical / 10 / step))
    # Three frames or more make a chord a good average even of a path that is filmed coarsely.
    span = min(max(3, math.ceil(clear)), longest)
    for _ in range(6):
        pairs = []
        for roll in rolls:
            own = _span(roll, span * step)
            turns = _turns(_chords(roll, own), own)
            pairs.append([turns[:-own], turns[own:]])
        both = np.concatenate(pairs, axis=1)
        one, two = both[:, (np.abs(both) <= _SHARP * _spread(both)).all(axis=0)]
        if len(one) < 10 * span:
            break
        drift, jitter = _from_turns()(np.mean(one**2 + two**2) / 2, np.mean(one * two), 1.0)
        excess = jitter / (_JITTER_SHARE * drift) if drift > 0 else 8.0
        wanted = min(longest, round(span * float(np.clip(excess, 1, 8)) ** (1 / 3)))
        if wanted == span:
            break
        span = wanted
    return span * step


@dataclass(frozen=True)
class Motion:
    """Sums over every window of three chords that lies within a roll."""

    time: Sample
    """The time covered by the starts of the windows."""
    diffusion: Sample
    """The sum of their estimates of D, each times the time that it stands for."""
    by_walk: np.ndarray
    """The same two sums, with a row for each walk."""
    sharp_turns: int
    stride_time: Sample
    strides: Sample
    """The distance rolled in `stride_time`, before allowing for the bend of each chord."""


def motion(walks: list[Walk], chord: float, groups: Groups) -> Motion:
    """Slide chords of the time `chord` along every roll."""
    pilot = [_turns_along(roll, chord) for roll in _pilot(walks)]
    limit = _SHARP * _spread(np.concatenate(pilot))
    sums, sharp_turns = np.zeros((4, groups.count)), 0
    by_walk = np.zeros((len(walks), 2))
    for w, walk in enumerate(walks):
        own = np.zeros((2, groups.count))
        turns_of = [_turns_along(roll, chord) for roll in walk.rolls]
        # An animal that wanders more than the others is not turning sharply.
        own_limit = max(limit, min(_SHARP * _spread(np.concatenate(turns_of)), 2 * limit))
        for r, (roll, turns) in enumerate(zip(walk.rolls, turns_of, strict=True)):
            span, step = _span(roll, chord), roll.stretch.step
            if len(turns) <= span:
                continue
            group = groups.at(w, r, step * np.arange(len(turns)))
            vectors = _chords(roll, span)
            first, second = vectors[:-span], vectors[span:]
            # This combination of neighbouring chords is free of jitter.
            square = (abs(first) ** 2 + abs(second) ** 2) / 2 + 2 * (first * second.conj()).real
            kept = np.isfinite(square)
            own[0] += np.bincount(group[kept], minlength=groups.count) * step
            own[1] += np.bincount(group[kept], square[kept], groups.count) / (3 * span**2 * step)
            sharp = maximum_filter1d(np.abs(turns) > own_limit, 2 * span + 1)
            sharp_turns += int(sharp[0] + (sharp[1:] & ~sharp[:-1]).sum())
            turns = np.where(sharp, np.nan, turns)
            one, two = turns[:-span], turns[span:]
            rate, _ = _from_turns()((one**2 + two**2) / 2, one * two, span * step)
            kept = np.isfinite(rate)
            by_walk[w] += step * kept.sum(), step * rate[kept].sum()
            for row, values in enumerate((np.ones(len(rate)), rate)):
                sums[row] += np.bincount(group[:-span][kept], values[kept], groups.count) * step
        sums[2] += own[0]
        sums[3] += np.sqrt(np.maximum(own[0] * own[1], 0))  # a mean of speeds, not of squares
    time, diffusion, stride_time, strides = map(groups.leave_out, sums)
    return Motion(time, diffusion, by_walk, sharp_turns, stride_time, strides)


@dataclass(frozen=True)
class Headings:
    """Directions of chords. Each array has an entry for each roll, NaN if the roll is too short."""

    first: np.ndarray
    last: np.ndarray
    after_first: np.ndarray
    before_last: np.ndarray
    """These two share no frame with the first and the last."""
    successive: list[np.ndarray]
    """Of the chords laid end to end from the start of each roll."""
    chord: np.ndarray
    guard: np.ndarray
    """The time from the end of the last chord to the end of the roll."""


def headings(rolls: list[Roll], chord: float) -> Headings:
    """The directions that matter at the two ends of each roll, and along it."""
    table, successive = np.full((6, len(rolls)), np.nan), []
    for index, roll in enumerate(rolls):
        span, step = _span(roll, chord), roll.stretch.step
        angles = np.angle(_chords(roll, span, filled=True))
        successive.append(angles[::span].copy())
        table[4:, index] = span * step, (roll.end - roll.frames.stop + 1) * step
        if len(angles):
            table[:2, index] = angles[0], angles[-1]
        if len(angles) > span + 2:
            table[2:4, index] = angles[span + 1], angles[-span - 2]
    return Headings(table[0], table[1], table[2], table[3], successive, table[4], table[5])


def progress(walks: list[Walk], bearings: list[float], groups: Groups) -> Sample:
    """The mean velocity along the bearing while rolling."""
    sums = np.zeros((2, groups.count))
    for w, (walk, bearing) in enumerate(zip(walks, bearings, strict=True)):
        for r, roll in enumerate(walk.rolls):
            moves = np.diff(roll.stretch.positions[roll.frames]) * np.exp(-1j * bearing)
            group = groups.at(w, r, roll.stretch.step * np.arange(len(moves)))
            sums[0] += np.bincount(group, moves.real, groups.count)
            sums[1] += np.bincount(group, minlength=groups.count) * roll.stretch.step
    return groups.leave_out(sums[0]) / groups.leave_out(sums[1])
