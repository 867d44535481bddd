"""The speed over a window of frames, and the dips in it that are stops."""

import numpy as np

from navbook.tracks import tuning
from navbook.tracks.records import Stretch


def velocities(stretch: Stretch, window: int) -> np.ndarray:
    """The velocity, as x + iy, of a line fitted to each run of `window` frames."""
    if len(stretch.positions) <= window:
        return np.empty(0, complex)
    ramp = np.arange(window) - (window - 1) / 2
    centred = stretch.positions - stretch.positions[0]
    return np.correlate(centred, ramp / (ramp @ ramp * stretch.step), "valid")


def runs(mask: np.ndarray) -> np.ndarray:
    """A row for each run of true values: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)


def _crossings(shares: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Where the speed passes a half, just before each of the frames `after`."""
    inside = np.clip(after, 1, len(shares) - 1)
    before, then = shares[inside - 1], shares[inside]
    between = inside - 1 + (before - 0.5) / np.where(before == then, 1, before - then)
    return np.where(after == inside, between, np.minimum(after, len(shares) - 1))


def stops(shares: np.ndarray, window: int, shortest: float) -> np.ndarray:
    """A row for each stop: the frames, with fractions, at which it begins and ends.

    `shares` is the speed over the rolling speed. A stop stays below a half for `shortest` frames,
    and dips to rest. A window blurs a sudden halt equally on both sides, so the half is neither
    early nor late.
    """
    slow = runs(shares < 0.5)
    if not len(slow):
        return np.empty((0, 2))
    edges = _crossings(shares, slow)
    lowest = np.minimum.reduceat(shares, slow[:, 0])
    # A shuffle between two dips belongs to one stop.
    gaps = edges[1:, 0] - edges[:-1, 1]
    first = np.flatnonzero(np.r_[True, gaps > tuning.SHORTEST_ROLL * window])
    last = np.r_[first[1:], len(edges)] - 1
    lasting = np.add.reduceat(edges[:, 1] - edges[:, 0], first) >= shortest
    rests = np.minimum.reduceat(lowest, first) < tuning.RESTING
    return np.column_stack([edges[first, 0], edges[last, 1]])[lasting & rests]
