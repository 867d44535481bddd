"""Cut a track into rolls and pauses, where its smoothed speed crosses half the rolling speed."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from navbook.tracks import clean
from navbook.tracks.records import Roll, Stretch, Track, Walk

_WINDOWS = (3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 22, 27, 33, 41, 51, 65, 81, 101, 129, 161, 201)
_CONTRAST = 8.0  # the rolling speed over the noise of the smoothed speed
_RESTING, _ROLLING = 0.4, 0.65  # a spell counts once the speed passes this share of the full one


def _speeds(stretch: Stretch, window: int) -> np.ndarray:
    """The speed of a line fitted to each run of `window` frames."""
    if len(stretch.positions) <= window:
        return np.empty(0)
    ramp = np.arange(window) - (window - 1) / 2
    centred = stretch.positions - stretch.positions[0]
    return np.abs(np.correlate(centred, ramp / (ramp @ ramp * stretch.step), "valid"))


def _rolling_speed(speeds: np.ndarray, noise: float) -> tuple[float, float]:
    """The usual speed in motion and its spread; zero if nothing stands out from the noise."""
    moving = np.sort(speeds[speeds > 4 * noise])
    if len(moving) < 5:
        return 0.0, 0.0
    travelled = np.cumsum(moving)  # by distance, so that long rests have no say
    middle = moving[np.searchsorted(travelled, travelled[-1] / 2)]
    speed, upper = np.quantile(speeds[speeds > middle / 2], [0.5, 0.84])
    return float(speed), float(upper - speed)


def _smoothing(stretches: list[Stretch], jitter: float) -> tuple[int, float] | None:
    """The shortest window that tells rolling from rest, and the rolling speed."""
    best, best_spread = None, np.inf
    for window in _WINDOWS:
        noise = jitter * np.sqrt(12 / (window**3 - window)) / stretches[0].step
        speed, spread = _rolling_speed(
            np.concatenate([_speeds(s, window) for s in stretches]), noise
        )
        if speed <= _CONTRAST * noise:
            continue
        # Smoothed or swaying tracks are noisier than their second differences say.
        if spread > 0.9 * best_spread:
            break
        best, best_spread = (window, speed), spread
        if _CONTRAST * spread < 1.15 * speed:
            break
    return best


def _rolls(stretch: Stretch, window: int, speed: float) -> Iterator[Roll]:
    share = _speeds(stretch, window) / speed
    clear = np.flatnonzero((share < _RESTING) | (share > _ROLLING))
    if not len(clear):
        return
    rolling = share[clear] > 0.5
    offset, edges = (window - 1) / 2, []
    for change in np.flatnonzero(rolling[1:] != rolling[:-1]):
        part = share[clear[change] : clear[change + 1] + 1] - 0.5
        at = np.flatnonzero((part[1:] > 0) != (part[:-1] > 0))
        edges.append(offset + clear[change] + np.mean(at + part[at] / (part[at] - part[at + 1])))
    # A change beyond the first or last clear frame would go unseen, so the watch ends there.
    bounds = [offset + clear[0], *edges, offset + clear[-1]]
    last = len(bounds) - 1
    for i in range(0 if rolling[0] else 1, last, 2):
        pause = (bounds[i + 2] - bounds[i + 1]) * stretch.step if i + 1 < last else 0.0
        yield Roll(
            stretch,
            float(bounds[i]),
            float(bounds[i + 1]),
            after_stop=i > 0,
            before_stop=i + 1 < last,
            pause=float(pause),
            resumed=i + 2 < last,
            margin=window / 6,
        )


def walk(track: Track, tally: Counter[str]) -> Walk | None:
    """The rolls of `track`, or None if it never clearly moves."""
    stretches = clean.stretches(track, tally)
    if not stretches:
        return None
    jitter = clean.jitter(np.concatenate([each.positions[each.seen] for each in stretches]))
    smoothing = _smoothing(stretches, jitter)
    rolls = [roll for each in stretches for roll in _rolls(each, *smoothing)] if smoothing else []
    if not smoothing or not rolls:
        tally["Tracks left out because they do not clearly move"] += 1
        return None
    tally["Tracks in whole pixels, whose rounding is treated as jitter"] += clean.on_a_lattice(
        track
    )
    window, speed = smoothing
    return Walk(track.name, rolls, speed, jitter, 0.45 * window * stretches[0].step, track.bearing)
