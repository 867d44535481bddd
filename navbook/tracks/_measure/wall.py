"""Look for a wall: an outline that the tracks follow, and never cross."""

import math

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from navbook.tracks._measure.rolls import Rolls
from navbook.tracks._measure.windows import Windows

_MOST_POINTS = 10_000
_ROOMY = 150  # a narrower outline, in units of the wobble, is just that of a straight walk


def contact(rolls: Rolls, windows: Windows) -> float:
    """The share of the rolling that stays on the outline of all the tracks for three chords."""
    spans = 3 * rolls.spans(windows.chord)
    roll, frame = rolls.starts(spans, np.full(len(spans), 1 + len(rolls.seen) // _MOST_POINTS))
    ends = rolls.positions[[frame, frame + spans[roll]]]
    points = np.stack([ends.real, ends.imag, np.ones(ends.shape)], axis=-1)
    near = windows.speed[0] * windows.chord * (0.05 + 4 * math.sqrt(windows.shake))
    try:
        sides = ConvexHull(points[..., :2].reshape(-1, 2)).equations
    except (QhullError, ValueError):  # no points, or all on one line
        return 0.0
    depths = -points @ sides[:: 1 + len(sides) // 300].T
    if depths.max(axis=(0, 1)).min() < _ROOMY * near:
        return 0.0
    return float((depths.min(axis=-1) < near).all(axis=0).mean())
