"""From a tracker's rows to evenly spaced stretches, free of lost points and jumps."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from navbook import BookError
from navbook.tracks.records import Stretch, Track

FEWEST_FRAMES = 12
_LONGEST_BRIDGE = 6.5  # frame intervals; a longer gap ends the stretch
_LONGEST_EXCURSION = 5  # frames between two jumps that are taken for a tracking error
_LARGEST = 1e100  # a larger coordinate is a mark for a lost point, and its square might overflow
_JUMPS = "Points left out as tracking jumps"
_LURCH_LAG = 3  # frames over which a change of velocity shows a lurch as well as jitter


def jitter(positions: np.ndarray, quantile: float = 0.5) -> float:
    """The standard deviation of a coordinate's error, from a `quantile` of second differences.

    Exact zeros are left out: a resting animal in whole pixels hides the error of a moving one.
    """
    bends = np.abs(np.diff(positions, 2))
    bends = bends[bends > 1e-12 * np.abs(positions[1:-1])]  # less is rounding
    if not len(bends):
        return 0.0
    return float(np.quantile(bends, quantile) / np.sqrt(-12 * np.log1p(-quantile)))


@dataclass(frozen=True)
class Gait:
    """What an animal can do between frames, judged by its own track."""

    step: float
    """The usual time between frames."""
    fast: float
    """Nearly the highest speed that it keeps up in one direction."""
    noise: float
    """The jitter, or more if it lurches: as much jitter as would shake its velocity as hard."""

    @classmethod
    def of(cls, times: np.ndarray, positions: np.ndarray) -> "Gait":
        """The gait of a track in order. A minority of wild points has no say."""
        step = float(_usual_intervals(times).mean())
        moves = np.diff(positions) * (step / np.maximum(np.diff(times), step))
        onward = np.abs(_running_median(moves, 15))
        onward = onward[onward > 0.7 * median_filter(np.abs(moves), 15, mode="mirror")]
        fast = float(np.quantile(onward, 0.95)) if len(onward) else 0.0
        noise, least = jitter(positions), jitter(positions, 0.1)
        if noise > 20 * least:  # one wild point in five is enough to spoil most second differences
            noise = least
        noise = max(noise, 1e-13 * float(np.median(np.abs(positions))))  # the rounding of floats
        shakes = np.abs(moves[_LURCH_LAG:] - moves[:-_LURCH_LAG])
        shakes = shakes[(shakes > 0) & (shakes < 4 * fast + 12 * noise)]
        if len(shakes):  # under jitter alone, the two estimates agree
            noise = max(noise, float(np.quantile(shakes, 0.9) / np.sqrt(8 * np.log(10))))
        return cls(step, fast / step, noise)

    def reach(self, intervals: np.ndarray | float) -> np.ndarray:
        """A move that is longer than this, in the time `intervals`, is not the animal's."""
        return self.fast * (2 * self.step + np.asarray(intervals)) + 18 * self.noise

    def jumps(self, times: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """Which moves of a track are out of reach."""
        return np.abs(np.diff(positions)) > self.reach(np.diff(times))


def _usual_intervals(times: np.ndarray) -> np.ndarray:
    intervals = np.diff(times)
    typical = np.quantile(intervals, 0.4, method="lower")
    return intervals[(intervals < 1.6 * typical) & (intervals > 0.4 * typical)]


def _running_median(points: np.ndarray, window: int) -> np.ndarray:
    x, y = (median_filter(part, window, mode="mirror") for part in (points.real, points.imag))
    return x + 1j * y


def found_in_order(track: Track) -> np.ndarray:
    """The rows of `track` that have a time and a position, in order of time."""
    with np.errstate(over="ignore"):
        found = np.isfinite(track.times) & (np.abs(track.positions) < _LARGEST)
    return np.flatnonzero(found)[np.argsort(track.times[found], kind="stable")]


def _in_order(track: Track, tally: Counter[str]) -> tuple[np.ndarray, np.ndarray]:
    order = found_in_order(track)
    tally["Lost points left out"] += len(track.times) - len(order)
    times, positions = track.times[order], track.positions[order]
    repeated = np.diff(times) == 0
    if not repeated.any():
        return times, positions
    disputed = np.isin(times, times[1:][repeated & (np.diff(positions) != 0)])
    if disputed.sum() > max(4, 0.2 * len(times)):
        raise BookError(
            f"{track.name}: {disputed.sum():,} rows share a time but not a position, the first at "
            f"time {times[disputed][0]:g}. If they are different animals, name the column that "
            "tells them apart with --columns t,x,y,id. If the times are rounded, use the frame "
            "numbers with --fps."
        )
    keep = np.r_[True, ~repeated] & ~disputed
    tally["Rows left out for repeating a frame"] += int((~keep).sum())
    return times[keep], positions[keep]


def _wild(times: np.ndarray, positions: np.ndarray, gait: Gait) -> np.ndarray:
    """Points that the animal could not have reached in the whole of its track."""
    moves = np.abs(np.diff(positions))
    walked = positions[1:][(moves > 0) & (moves <= gait.reach(np.diff(times)))]
    if not len(walked):
        return np.zeros(len(times), bool)
    centre = complex(*np.quantile([walked.real, walked.imag], 0.5, axis=1, method="lower"))
    # Generous, since the part of a track after a lasting jump is still worth having.
    return np.abs(positions - centre) > 100 * gait.reach(np.diff(times)).sum()


def _frozen(times: np.ndarray, positions: np.ndarray, gait: Gait) -> np.ndarray:
    """Repeats of one position that end by catching up. A resting animal sets off from its place."""
    moves = np.abs(np.diff(positions))
    repeats = np.r_[False, moves == 0]
    starts = np.flatnonzero(~repeats)
    leaps, waits = moves[starts[1:] - 1], np.diff(times[starts])
    last_frame = np.diff(times)[starts[1:] - 1]
    caught_up = leaps > gait.fast * np.maximum(2 * gait.step + last_frame, 0.3 * waits)
    return repeats & np.r_[caught_up & (leaps > 6 * gait.noise), False][np.cumsum(~repeats) - 1]


def _excursions(times: np.ndarray, positions: np.ndarray, gait: Gait) -> np.ndarray:
    """Points between jumps that are too few to trust, or all alike, as a mark for "lost" is."""
    moves = np.abs(np.diff(positions))
    jumps = gait.jumps(times, positions)
    runs = np.r_[0, np.cumsum(jumps)]
    travel = np.bincount(runs, np.r_[0, np.where(jumps, 0, moves)])
    return ((np.bincount(runs) <= _LONGEST_EXCURSION) | (travel == 0))[runs]


def _strays(times: np.ndarray, positions: np.ndarray, gait: Gait) -> np.ndarray:
    """Points that lie too far from the middle of their neighbours."""
    middle = _running_median(positions, 9)
    return np.abs(positions - middle) > 4 * gait.fast * gait.step + 6 * gait.noise


def _spikes(times: np.ndarray, positions: np.ndarray, gait: Gait) -> np.ndarray:
    """Single points that lie too far from the line between their neighbours."""
    span = times[2:] - times[:-2]
    share = (times[1:-1] - times[:-2]) / span
    off = np.abs(positions[1:-1] - (1 - share) * positions[:-2] - share * positions[2:])
    peaks = (off >= np.r_[0, off[:-1]]) & (off >= np.r_[off[1:], 0])
    peaks &= np.abs(positions[2:] - positions[:-2]) < gait.reach(span)  # else the edge of a jump
    return np.r_[False, peaks & (off > np.hypot(6 * gait.noise, 0.4 * gait.fast * span)), False]


def without_faults(
    times: np.ndarray, positions: np.ndarray, gait: Gait, tally: Counter[str]
) -> tuple[np.ndarray, np.ndarray, Gait]:
    """Drop the points that a tracker got wrong, and judge the gait by the rest."""
    for fault in (_wild, _strays, _excursions, _frozen, _spikes):
        wrong = fault(times, positions, gait)
        if not wrong.any() or (~wrong).sum() < FEWEST_FRAMES:
            continue
        what = "Wild coordinates treated as lost" if fault is _wild else _JUMPS
        tally[what] += int(wrong.sum())
        times, positions = times[~wrong], positions[~wrong]
        if wrong.mean() > 0.01:  # so many will have swayed it
            gait = Gait.of(times, positions)
    return times, positions, gait


def _evenly(times: np.ndarray, positions: np.ndarray, step: float) -> Stretch:
    grid, step = np.linspace(
        times[0], times[-1], round((times[-1] - times[0]) / step) + 1, retstep=True
    )
    after = np.clip(np.searchsorted(times, grid), 1, len(times) - 1)
    nearest = np.minimum(times[after] - grid, grid - times[after - 1])
    return Stretch(times[0], float(step), np.interp(grid, times, positions), nearest < 0.75 * step)


def stretches(track: Track, tally: Counter[str]) -> list[Stretch]:
    """The usable parts of `track`. Whatever is mended or dropped is counted in `tally`."""
    times, positions = _in_order(track, tally)
    if len(times) < FEWEST_FRAMES:
        tally["Points left out in fragments too short to use"] += len(times)
        return []
    usual = _usual_intervals(times)
    step = float(usual.mean())
    tally["Tracks resampled because their times are uneven"] += bool(usual.std() > 0.02 * step)
    times, positions, gait = without_faults(times, positions, Gait.of(times, positions), tally)
    jumps = gait.jumps(times, positions)
    intervals = np.diff(times) / step
    gaps = intervals > max(_LONGEST_BRIDGE, 3 * np.quantile(intervals, 0.9))
    tally["Short gaps bridged"] += int(((intervals > 1.6) & ~gaps & ~jumps).sum())
    tally["Long gaps, which count as neither rolling nor stopping"] += int(gaps.sum())
    tally["Lasting jumps, treated as gaps"] += int((jumps & ~gaps).sum())
    cuts = np.flatnonzero(gaps | jumps) + 1
    found = []
    for when, where in zip(np.split(times, cuts), np.split(positions, cuts), strict=True):
        if len(when) >= FEWEST_FRAMES and when[-1] - when[0] > FEWEST_FRAMES * step / 2:
            found.append(_evenly(when, where, step))
        else:
            tally["Points left out in fragments too short to use"] += len(when)
    return found


def on_a_lattice(track: Track) -> bool:
    """Whether the positions are whole pixels, or as coarse as that, in whatever unit."""
    positions = track.positions[found_in_order(track)[:5000]]
    levels = np.diff(np.unique(positions.real)), np.diff(np.unique(positions.imag))
    spacings = np.concatenate(levels)
    if len(spacings) < 10:
        return False
    multiples = spacings / spacings.min()
    return bool(
        np.median(multiples) < 20 and np.quantile(abs(multiples - multiples.round()), 0.9) < 0.02
    )
