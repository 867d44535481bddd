"""Where the animal points at the two ends of each roll, and which bearing it is keeping."""

import math
from dataclasses import dataclass

import numpy as np

from navbook.tracks import tuning
from navbook.tracks.measuring.rolls import Rolls
from navbook.tracks.measuring.uncertainty import Sample


def wrapped(angle: np.ndarray) -> np.ndarray:
    """The same direction, in [-pi, pi)."""
    return (angle + math.pi) % (2 * math.pi) - math.pi


@dataclass(frozen=True, kw_only=True)
class Ends:
    """Directions of chords. Each array has an entry for each roll, NaN if the roll is too short."""

    chord: np.ndarray
    first: np.ndarray
    last: np.ndarray
    before_last: np.ndarray
    """It shares no frame with the last."""
    next_first: np.ndarray
    """On setting off again."""


def ends(rolls: Rolls, chord: float) -> Ends:
    """The directions that matter at the two ends of each roll."""
    span = rolls.spans(chord)
    latest = rolls.frames - 1 - span  # the frame at which the last chord starts

    def starting_at(frame: np.ndarray) -> np.ndarray:
        fits = (frame >= 0) & (frame <= latest)
        return np.where(fits, rolls.directions(rolls.offset + frame, span), np.nan)

    first = starting_at(0 * span)
    return Ends(
        chord=span * rolls.step,
        first=first,
        last=starting_at(latest),
        before_last=starting_at(latest - span - 1),
        next_first=np.where(rolls.resumed, np.roll(first, -1), np.nan),
    )


def _given(rolls: Rolls) -> np.ndarray:
    return np.array([np.nan if walk.bearing is None else walk.bearing for walk in rolls.walks])


def _pointing(angles: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Unit vectors along the `angles` that are `counted` and known, and 0 for the others."""
    return np.where(counted & np.isfinite(angles), np.exp(1j * np.nan_to_num(angles)), 0)


def _starts_so_far(rolls: Rolls, angles: Ends) -> np.ndarray:
    """For each roll, the mean heading at which its walk has set off from stops, or else its own."""
    pointing = _pointing(angles.first, rolls.after_stop)
    total = np.cumsum(pointing)
    opening = np.searchsorted(rolls.walk, rolls.walk)  # the first roll of the same walk
    so_far = total - total[opening] + pointing[opening]
    return np.where(rolls.after_stop, np.angle(so_far), angles.first)


def _bearings_so_far(rolls: Rolls, angles: Ends) -> np.ndarray:
    given = _given(rolls)[rolls.walk]
    return np.where(np.isnan(given), _starts_so_far(rolls, angles), given)


def improves(rolls: Rolls, angles: Ends) -> bool:
    """Whether the animal clearly points nearer to its bearing after a stop than before."""
    bearing = _bearings_so_far(rolls, angles)
    gain = rolls.mean(np.cos(angles.next_first - bearing) - np.cos(angles.last - bearing))
    return bool(gain[0] > rolls.groups.reach(gain))


def removed_share(rolls: Rolls, angles: Ends) -> Sample | None:
    """The share of the heading error that the change during a stop undoes.

    Jitter in the last chord enters both the error and the change, and would pass for a reset. So
    each is multiplied by an earlier error, which has other jitter: an instrumental variable.
    Without a known bearing, errors are counted from the starts that came before the stop.
    """
    bearing = _bearings_so_far(rolls, angles)
    error, earlier = angles.last - bearing, angles.before_last - bearing
    change = angles.next_first - angles.last
    usable = np.isfinite(error + earlier + change)
    if usable.sum() < tuning.FEWEST:
        return None
    weight = np.where(usable, np.sin(earlier), 0)
    undone, present = rolls.sum(-weight * np.sin(change)), rolls.sum(weight * np.sin(error))
    return undone / present if (present > 0).all() else None


@dataclass(frozen=True, kw_only=True)
class Course:
    """Each walk's bearing, and the heading errors that are counted from it."""

    bearings: np.ndarray
    anchored: np.ndarray
    """Whether a bearing is better known than from the walk's displacement."""
    stopping: np.ndarray
    landing: np.ndarray
    """Over the last chord before each roll's stop, and the first after it."""
    scatter: Sample
    """The mean square of the landing errors."""
    drift: Sample
    """The mean product of successive ones, which is zero unless the bearing moves."""
    progress: Sample
    """The mean velocity along the bearing, while rolling."""
    walk_progress: np.ndarray


def _progress(rolls: Rolls, bearings: np.ndarray) -> tuple[Sample, np.ndarray]:
    """The velocity along each roll's bearing: for all the walks, and for each."""
    one = np.ones(len(bearings), int)
    roll, frame = rolls.starts(one, one)
    moves = rolls.positions[frame + 1] - rolls.positions[frame]
    ahead, time = (moves * np.exp(-1j * bearings)[roll]).real, rolls.step[roll]
    group, walk, walks = rolls.group_at(roll, frame), rolls.walk[roll], len(rolls.walks)
    return (
        rolls.groups.sum(group, ahead) / rolls.groups.sum(group, time),
        np.bincount(walk, ahead, walks) / np.bincount(walk, time, walks),
    )


def course(rolls: Rolls, angles: Ends, resets: bool | None, veer: float) -> Course:
    """Unless it is given, a bearing is the mean heading just after the walk's stops."""

    def by_walk(vectors: np.ndarray) -> np.ndarray:
        return rolls.by_walk(vectors.real) + 1j * rolls.by_walk(vectors.imag)

    fresh = rolls.after_stop & np.isfinite(angles.first) & (resets is not False)
    launch = angles.first - veer * (angles.chord / 2 + rolls.guard)
    pointed = by_walk(_pointing(launch, fresh))
    start = rolls.positions.take(rolls.offset, mode="clip")
    finish = rolls.positions.take(rolls.offset + rolls.frames - 1, mode="clip")
    went = by_walk(np.where(rolls.frames > 1, finish - start, 0))
    given = _given(rolls)
    known = np.isfinite(given)
    bearings = np.where(known, given, np.angle(np.where(pointed != 0, pointed, went)))
    anchored, bearing = known | (pointed != 0), bearings[rolls.walk]

    starts = rolls.by_walk(fresh)[rolls.walk]
    miss = np.where(fresh & (known[rolls.walk] | (starts > 1)), wrapped(launch - bearing), np.nan)
    # Bessel's correction, where the bearing is the mean of these same starts.
    bessel = np.where(known[rolls.walk], 0, 1 / np.maximum(starts - 1, 1))
    pairs = np.where(rolls.resumed, miss * np.roll(miss, -1) + bessel * miss**2, np.nan)
    counted = rolls.before_stop & (anchored[rolls.walk] | (resets is False))
    progress, walk_progress = _progress(rolls, bearing)
    return Course(
        bearings=bearings,
        anchored=anchored,
        stopping=np.where(counted, wrapped(angles.last - bearing), np.nan),
        landing=wrapped(angles.next_first - bearing),
        scatter=rolls.mean(miss**2 * (1 + bessel)),
        drift=rolls.mean(pairs),
        progress=progress,
        walk_progress=walk_progress,
    )
