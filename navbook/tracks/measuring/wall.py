"""Look for a wall: an outline that the tracks follow, and never cross."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from navbook.tracks import tuning
from navbook.tracks.records import Walk
from navbook.tracks.stops.halts import runs

_MOST_SIDES = 300  # of the outline; more would only take longer


def _places(walk: Walk, chord: float) -> np.ndarray:
    """Where the animal is after each chord in which it moves, whether or not that is a roll."""
    stretches = {id(roll.stretch): roll.stretch for roll in walk.rolls}.values()
    places = np.concatenate([x.positions[:: max(round(chord / x.step), 1)] for x in stretches])
    return places[1:][np.abs(np.diff(places)) > tuning.RESTING * walk.speed * chord]


def contact(walks: list[Walk], chord: float) -> float:
    """The share of the motion that stays on the outline of all the tracks for many chords."""
    of_walks = [_places(each, chord) for each in walks]
    places = np.concatenate(of_walks)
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
    near = np.array([6 * walk.jitter + walk.speed * chord / 100 for walk in walks])
    walk = np.repeat(np.arange(len(walks)), [len(each) for each in of_walks])
    touching = (depth < near[walk]) & (walk == np.roll(walk, 1))
    lengths = np.diff(runs(touching))
    return float(lengths[lengths >= tuning.WALL_CHORDS].sum() / len(points))
