"""Look for a wall: an outline that the tracks follow, and never cross."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from navbook.tracks import tuning
from navbook.tracks.measuring.rolls import Rolls
from navbook.tracks.stops.halts import runs

_MOST_SIDES = 300  # of the outline; more would only take longer


def contact(rolls: Rolls, chord: float) -> float:
    """The share of the rolling that stays on the outline of all the tracks for many chords."""
    spans = rolls.spans(chord)
    roll, frame = rolls.starts(0 * spans, spans)
    places = rolls.positions[frame]
    points = np.column_stack([places.real, places.imag])
    try:
        sides = ConvexHull(points).equations
    except (QhullError, ValueError):  # no points, or all on one line
        return 0.0
    depth = np.full(len(points), np.inf)
    for *normal, offset in sides[:: 1 + len(sides) // _MOST_SIDES]:
        depth = np.minimum(depth, -(points @ normal + offset))
    # Jitter puts the outline some three standard deviations outside a wall, and a point as far in.
    # The straight sides of the outline also cut across a curved wall a little.
    near = np.array([6 * walk.jitter + walk.speed * chord / 100 for walk in rolls.walks])
    walk = rolls.walk[roll]
    touching = (depth < near[walk]) & (walk == np.roll(walk, 1))
    lengths = np.diff(runs(touching))
    return float(lengths[lengths >= tuning.WALL_CHORDS].sum() / len(points))
