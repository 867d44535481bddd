"""Where the animal points at the two ends of each roll, and which bearing it is keeping."""

import math
from dataclasses import dataclass

import numpy as np

from navbook.tracks._measure.rolls import Rolls
from navbook.tracks._measure.uncertainty import Sample
from navbook.tracks.records import Interval

FEWEST_FOR_RESETS = 8


def wrapped(angle: np.ndarray) -> np.ndarray:
    """The same direction, in [-pi, pi)."""
    return (angle + math.pi) % (2 * math.pi) - math.pi


@dataclass(frozen=True)
class Ends:
    """Directions of chords. Each array has an entry for each roll, NaN if the roll is too short."""

    chord: np.ndarray
    first: np.ndarray
    last: np.ndarray
    after_first: np.ndarray
    before_last: np.ndarray
    """These two share no frame with the first and the last."""
    next_first: np.ndarray
    """On setting off again."""


def directions(rolls: Rolls, frame: np.ndarray, span: np.ndarray) -> np.ndarray:
    """Of the chords that start at each `frame`."""
    vectors = rolls.positions.take(frame + span, mode="clip") - rolls.positions.take(
        frame, mode="clip"
    )
    return np.where(vectors == 0, np.nan, np.angle(vectors))


def ends(rolls: Rolls, chord: float) -> Ends:
    """The directions that matter at the two ends of each roll."""
    span = rolls.spans(chord)
    room = rolls.frames - 1 - span

    def at(frame: np.ndarray, needed: np.ndarray | int) -> np.ndarray:
        return np.where(room >= needed, directions(rolls, rolls.offset + frame, span), np.nan)

    first, inner = at(0 * span, 0), (at(x, span + 2) for x in (span + 1, room - span - 1))
    resumed = np.where(rolls.resumed, np.roll(first, -1), np.nan)
    return Ends(span * rolls.step, first, at(room, 0), next(inner), next(inner), resumed)


def _given(rolls: Rolls) -> np.ndarray:
    return np.array([np.nan if walk.bearing is None else walk.bearing for walk in rolls.walks])


def _earlier_starts(rolls: Rolls, angles: Ends) -> np.ndarray:
    """For each roll, the mean heading at which the walk's earlier rolls set off."""
    known = rolls.after_stop & np.isfinite(angles.first)
    pointing = np.where(known, np.exp(1j * np.nan_to_num(angles.first)), 0)
    total, count = np.cumsum(pointing) - pointing, np.cumsum(known) - known
    opening = np.searchsorted(rolls.walk, rolls.walk)
    return np.where(count - count[opening] > 1, np.angle(total - total[opening]), np.nan)


def removed_share(rolls: Rolls, angles: Ends, from_earlier: bool = False) -> Interval | None:
    """The share of the heading error that the change during a stop undoes.

    Jitter in the last chord enters both the error and the change, and would pass for a reset. So
    each is multiplied by an earlier error, which has other jitter: an instrumental variable.
    Without a known bearing, the error is counted from the start of the roll; or, for rolls too
    short for that, `from_earlier` starts.
    """
    bearing = _given(rolls)[rolls.walk]
    if from_earlier:
        bearing = np.where(np.isnan(bearing), _earlier_starts(rolls, angles), bearing)
    unknown = np.isnan(bearing)
    error = angles.last - np.where(unknown, angles.first, bearing)
    earlier = angles.before_last - np.where(unknown, angles.after_first, bearing)
    earlier[unknown & (rolls.duration < 5 * angles.chord)] = np.nan  # they would overlap
    change = angles.next_first - angles.last
    usable = np.isfinite(error + earlier + change)
    if usable.sum() < FEWEST_FOR_RESETS:
        return None
    weight = np.where(usable, np.sin(earlier), 0)
    undone, present = rolls.sum(-weight * np.sin(change)), rolls.sum(weight * np.sin(error))
    return rolls.groups.interval(undone / present) if (present > 0).all() else None


@dataclass(frozen=True)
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
    velocity: Sample
    """The mean while rolling, with the bearing as the real axis."""
    walk_progress: np.ndarray


def course(rolls: Rolls, angles: Ends, resets: bool | None, veer: float) -> Course:
    """Unless it is given, a bearing is the mean heading just after the walk's stops."""
    fresh = rolls.after_stop & np.isfinite(angles.first) & (resets is not False)
    launch = angles.first - veer * (angles.chord / 2 + rolls.guard)
    pointing = np.where(fresh, np.exp(1j * np.nan_to_num(launch)), 0)
    tips = (rolls.positions.take(rolls.offset + x, mode="clip") for x in (rolls.frames - 1, 0))
    moved = np.where(rolls.frames > 1, next(tips) - next(tips), 0)
    pointed, went = (rolls.by_walk(x.real) + 1j * rolls.by_walk(x.imag) for x in (pointing, moved))
    given, count = _given(rolls), rolls.by_walk(1.0 * fresh)[rolls.walk]
    known = np.isfinite(given)
    bearings = np.where(known, given, np.angle(np.where(pointed != 0, pointed, went)))
    anchored, bearing = known | (pointed != 0), bearings[rolls.walk]

    counts = rolls.before_stop & (anchored[rolls.walk] | (resets is False))
    stopping = np.where(counts, wrapped(angles.last - bearing), np.nan)
    miss = np.where(fresh & (known[rolls.walk] | (count > 1)), wrapped(launch - bearing), np.nan)
    spare = np.where(known[rolls.walk], 0, 1 / np.maximum(count - 1, 1))  # a mean was taken out
    pairs = np.where(rolls.resumed, miss * np.roll(miss, -1) + spare * miss**2, np.nan)

    one, along = np.ones(len(moved), int), np.exp(-1j * bearing)
    roll, frame = rolls.starts(one, one)
    moves = (rolls.positions[frame + 1] - rolls.positions[frame]) * along[roll]
    group, step = rolls.group_at(roll, frame), rolls.step[roll]
    ahead, aside, time = (rolls.groups.sum(group, x) for x in (moves.real, moves.imag, step))
    walk_ahead, walk_time = (
        np.bincount(rolls.walk[roll], x, len(given)) for x in (moves.real, step)
    )
    return Course(
        bearings,
        anchored,
        stopping,
        wrapped(angles.next_first - bearing),
        rolls.mean(miss**2 * (1 + spare)),
        rolls.mean(pairs),
        (ahead + 1j * aside) / time,
        walk_ahead / walk_time,
    )
