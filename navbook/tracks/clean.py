"""From a tracker's rows to evenly spaced stretches, free of lost points and jumps."""

from collections import Counter

import numpy as np
from scipy.ndimage import median_filter

from navbook import BookError
from navbook.tracks.records import Stretch, Track

FEWEST_FRAMES = 12
_LONGEST_BRIDGE = 6.5  # frame intervals; a longer gap ends the stretch
_LONGEST_EXCURSION = 5  # frames between two jumps that are taken for a tracking error


def jitter(positions: np.ndarray) -> float:
    """The standard deviation of a coordinate's error, from second differences.

    Exact zeros are left out: a resting animal in whole pixels hides the error of a moving one.
    """
    bends = np.abs(np.diff(positions, 2))
    bends = bends[bends > 1e-9 * np.ptp(bends)] if len(bends) else bends
    return float(np.median(bends) / np.sqrt(12 * np.log(2))) if len(bends) else 0.0


def _in_order(track: Track, tally: Counter[str]) -> tuple[np.ndarray, np.ndarray]:
    found = np.isfinite(track.times) & np.isfinite(track.positions)
    tally["Lost points left out"] += int((~found).sum())
    order = np.flatnonzero(found)[np.argsort(track.times[found], kind="stable")]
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


def _running_median(positions: np.ndarray) -> np.ndarray:
    x, y = (median_filter(part, 9, mode="nearest") for part in (positions.real, positions.imag))
    return x + 1j * y


def _spikes(times: np.ndarray, positions: np.ndarray, noise: float, speed: float) -> np.ndarray:
    """Single points that lie too far from the line between their neighbours."""
    span = times[2:] - times[:-2]
    share = (times[1:-1] - times[:-2]) / span
    off = np.abs(positions[1:-1] - (1 - share) * positions[:-2] - share * positions[2:])
    peaks = (off >= np.r_[0, off[:-1]]) & (off >= np.r_[off[1:], 0])
    return np.r_[False, peaks & (off > np.hypot(6 * noise, 0.4 * speed * span)), False]


def _without_jumps(
    times: np.ndarray, positions: np.ndarray, step: float, tally: Counter[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Drop what a tracker got wrong. Also tell which remaining moves no animal could have made."""
    count, steady = len(times), _running_median(positions)
    speeds = np.abs(np.diff(steady)) / np.maximum(np.diff(times), step)
    fast = np.quantile(median_filter(speeds, 15, mode="mirror"), 0.98)
    noise = jitter(positions)

    def drop(wrong: np.ndarray) -> None:
        nonlocal times, positions
        if (~wrong).sum() >= 3:
            times, positions = times[~wrong], positions[~wrong]

    def too_far() -> np.ndarray:
        return np.abs(np.diff(positions)) > fast * (2 * step + np.diff(times)) + 6 * noise

    drop(np.abs(positions - steady) > 4 * fast * step + 6 * noise)
    noise = jitter(positions)
    # A tracker that loses the animal may repeat its last position, and then catch up.
    repeats = np.r_[False, np.diff(positions) == 0]
    spells = np.cumsum(~repeats)
    drop(repeats & np.isin(spells, spells[:-1][too_far()]))
    runs = np.r_[0, np.cumsum(too_far())]
    drop(np.bincount(runs)[runs] <= _LONGEST_EXCURSION)
    drop(_spikes(times, positions, noise, fast))
    tally["Points left out as tracking jumps"] += count - len(times)
    return times, positions, too_far()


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
    intervals = np.diff(times)
    typical = np.quantile(intervals, 0.4, method="lower")
    usual = intervals[(intervals < 1.6 * typical) & (intervals > 0.4 * typical)]
    step = float(usual.mean())
    tally["Tracks resampled because their times are uneven"] += bool(usual.std() > 0.02 * step)
    times, positions, jumps = _without_jumps(times, positions, step, tally)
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
    positions = track.positions[np.isfinite(track.positions)][:5000]
    levels = np.diff(np.unique(positions.real)), np.diff(np.unique(positions.imag))
    spacings = np.concatenate(levels)
    if len(spacings) < 10:
        return False
    multiples = spacings / spacings.min()
    return bool(
        np.median(multiples) < 20 and np.quantile(abs(multiples - multiples.round()), 0.9) < 0.02
    )
