"""Find the gait: the time below which motion is stride, sway and jitter.

The speed over a *window* of time is that of a straight line through the positions. A dip in that
speed may be a stop, or the lull between two pushes. Lulls vanish as the window grows, and stops
remain, so we lengthen the window until what it finds no longer changes.
"""

import math
from dataclasses import dataclass

import numpy as np

from navbook.tracks.records import Stretch

SLOWEST_STRIDE = 2.5
"""In seconds. Halts that follow one another faster than this belong to the gait."""
RESTING = 0.26
"""A stop is a dip below this share of the rolling speed."""
_ROLLING, _CREEPING = 0.55, 0.36  # it ends above the first share, or long above the second
_WINDOWS = (3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 22, 27, 33, 41, 51, 65, 81, 101, 129, 161, 201)
_CONTRAST = 8.0  # the rolling speed over the noise of the speed in a window
_SMOOTH = 0.17  # a spread of speeds that is too small to pass for a stop
_LONGEST_LULL = (0, 0.5, 1.1, 1.8), (0, 1, 1, 1.6)  # windows, and the halts they pass over, in s
_STAYING, _SLACK = 0.7, 0.02  # of the rest that longer windows find, and of the time filmed
_GROWTH = 1.3  # of the window from one trial to the next
_PILOT_FRAMES = 90_000


def speeds(stretch: Stretch, window: int) -> np.ndarray:
    """The speed of a line fitted to each run of `window` frames."""
    if len(stretch.positions) <= window:
        return np.empty(0)
    ramp = np.arange(window) - (window - 1) / 2
    centred = stretch.positions - stretch.positions[0]
    return np.abs(np.correlate(centred, ramp / (ramp @ ramp * stretch.step), "valid"))


def rolling(shares: np.ndarray, window: int) -> np.ndarray:
    """Whether each of these shares of the rolling speed belongs to a roll."""
    creeping = shares > _CREEPING
    spell = np.cumsum(~creeping)
    lasting = creeping & (np.bincount(spell)[spell] > 3 * window + 6)
    moving = (shares > _ROLLING) | lasting
    moving[:1] = creeping[:1]
    clear = moving | (shares < RESTING)
    return moving[np.maximum.accumulate(np.where(clear, np.arange(len(shares)), 0))]


@dataclass(frozen=True)
class Motion:
    """The usable parts of a track, and the standard deviation of a coordinate's error."""

    stretches: list[Stretch]
    jitter: float

    @property
    def step(self) -> float:
        return self.stretches[0].step

    def at(self, window: int) -> tuple[list[np.ndarray], float, float]:
        """Each stretch's speeds; the usual one in motion, or 0 for none; its relative spread."""
        found = [speeds(each, window) for each in self.stretches]
        every, noise = np.concatenate(found), self.jitter * math.sqrt(12 / (window**3 - window))
        moving = np.sort(every[every > 4 * noise / self.step])
        if len(moving) < 5:
            return found, 0.0, 0.0
        travelled = np.cumsum(moving)  # by distance, so that long rests have no say
        middle = moving[np.searchsorted(travelled, travelled[-1] / 2)]
        speed, upper = np.quantile(every[every > middle / 2], [0.5, 0.84])
        clear = speed * self.step > _CONTRAST * noise
        return found, float(speed * clear), float(upper / speed - 1)

    def least_window(self) -> int | None:
        """The fewest frames over which rolling stands out from the jitter."""
        return next((window for window in _WINDOWS if self.at(window)[1]), None)


@dataclass(frozen=True)
class Gait:
    """The `window` of time above the gait, or 0 if only the jitter limits it."""

    window: float = 0.0
    min_pause: float = 0.0
    """A briefer halt is a lull in the gait."""
    hurried: bool = False
    """Whether there are halts that were taken for strides because they come so often."""


@dataclass(frozen=True)
class _Trial:
    stops: int
    resting: float
    hurried: bool
    smooth: bool
    """Whether the speed is steady in the rolls, and near zero in the stops."""


def _trial(pilot: list[tuple[Motion, int]], time: float, second: float) -> _Trial:
    stops, resting, cycles, spreads, rests = 0, 0.0, [np.empty(0)], [], [np.zeros(1)]
    for motion, least in pilot:
        window = max(least, round(time / motion.step))
        found, speed, spread = motion.at(window)
        spreads.append(spread)
        for each in found if speed else []:
            moving = rolling(each / speed, window)
            halts = np.flatnonzero(moving[:-1] & ~moving[1:])
            stops, resting = stops + len(halts), resting + (~moving).sum() * motion.step
            rests.append(each[~moving] / speed)
            cycles.append(np.diff(halts) * motion.step)
    cycle = np.concatenate(cycles)
    hurried = len(cycle) > 10 and np.median(cycle) < SLOWEST_STRIDE * second
    smooth = np.median(spreads) < _SMOOTH and np.median(np.concatenate(rests)) < _SMOOTH
    return _Trial(stops, resting, bool(hurried), bool(smooth))


def _pilot(tracks: list[tuple[Motion, int]]) -> list[tuple[Motion, int]]:
    frames = sum(len(each.positions) for motion, _ in tracks for each in motion.stretches)
    return tracks[:: math.ceil(frames / _PILOT_FRAMES)]


def find(tracks: list[tuple[Motion, int]], second: float) -> Gait:
    """The gait of these tracks, each with its least window. `second` is in their unit of time."""
    pilot = _pilot(tracks)
    filmed = sum(len(each.positions) * each.step for m, _ in pilot for each in m.stretches)
    least = float(np.median([motion.step * window for motion, window in pilot]))
    longest = max(2 * SLOWEST_STRIDE * second, 2 * least)
    times = least * _GROWTH ** np.arange(math.ceil(math.log(longest / least, _GROWTH)) + 1)
    within = times <= max(least, _GROWTH * SLOWEST_STRIDE * second)
    first = _trial(pilot, least, second)
    if first.smooth and not first.hurried:  # then only moving about in one place could hide a stop
        coarse = (_trial(pilot, time, second).resting for time in times[within][:0:-3][:2])
        if first.resting >= _STAYING * max(coarse, default=0) - _SLACK * filmed:
            return Gait()
    trials = [first, *(_trial(pilot, time, second) for time in times[1:])]
    stops, resting = np.array([(each.stops, each.resting) for each in trials]).T

    # Start above every stride, and where an animal that moves about in one place is seen to stay.
    hurried = [i + 1 for i, each in enumerate(trials[:-2]) if each.hurried and within[i]]
    start = max(hurried, default=0)
    staying = resting >= _STAYING * resting[start:][within[start:]].max(initial=0) - _SLACK * filmed
    start = min(start + int(staying[start:].argmax()), len(times) - 2)

    gained = np.maximum(np.diff(resting), 0) * stops[1:] / np.maximum(resting[1:], least)
    change = np.maximum(np.abs(np.diff(stops)), gained / 2)
    share = change / np.maximum(stops[:-1], 1)
    settled = change <= np.maximum(filmed / (200 * second), 1)
    # Brief lulls are not lost until the window has outgrown them, so look beyond their peak.
    early = [i for i in range(start, len(change)) if times[i] < 0.6 * second and not settled[i]]
    at = max(early, key=change.__getitem__, default=start)
    while at + 1 < len(change) and not settled[at] and change[at + 1] < 1.1 * change[at]:
        at += 1
    if at + 1 < len(change) and share[at + 1] < share[at] / 2:
        at += 1
    while at + 1 < len(change) and settled[at] and share[at] > 0.5:  # the last few lulls
        at += 1
    at += int(staying[at:].argmax())  # at some windows, moving about passes for a slow roll
    window = float(times[at])
    lull = np.interp(window / second, *_LONGEST_LULL)
    return Gait(window, float(lull * second), bool(hurried))
