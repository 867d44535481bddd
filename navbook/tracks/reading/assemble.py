"""From one table to its tracks: one for each tracked point in each walk."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from navbook import BookError
from navbook.tracks.options import USUAL_LIKELIHOOD, Options
from navbook.tracks.reading import formats, times, unread, walks
from navbook.tracks.reading.header import is_among, key, listed
from navbook.tracks.reading.layout import Layout
from navbook.tracks.reading.points import Point
from navbook.tracks.reading.table import Columns, Table, columns
from navbook.tracks.records import Recording, Track

# Two points are parts of one animal if the distance between them is short and steady, as shares
# of the ground that they cover. A body is small beside a walk, and separate animals drift apart.
_LONGEST_BODY = 0.25
_LARGEST_STRETCH = 0.02
_FEWEST_FRAMES_COMPARED = 100  # over fewer, two animals may well keep their distance
_MOST_FRAMES_COMPARED = 2000  # with the next, this bounds the cost of comparing every pair
_MOST_POINTS_COMPARED = 50


def _common_condition(layout: Layout, by: str | None, origin: Mapping[str, str]) -> str | None:
    """The condition of a whole table: from the lines above it, or from where it was found."""
    if by is None or layout.condition is not None:
        return None
    for name, value in (*layout.description.items(), *origin.items()):
        if key(name) == key(by):
            return value
    others = f". It may also be {', '.join(origin)}" if origin else ""
    raise BookError(
        f"--by {by} is not among {listed([*layout.names, *layout.description])}{others}"
    )


def _described_animal(layout: Layout) -> str | None:
    for name, value in layout.description.items():
        if is_among(name, formats.DESCRIBED_ANIMALS) and walks.is_name(value):
            return value
    return None


def _move_as_one(first: np.ndarray, second: np.ndarray) -> bool:
    every = 1 + len(first) // _MOST_FRAMES_COMPARED
    first, second = first[::every], second[::every]
    both = np.isfinite(first) & np.isfinite(second)
    if both.sum() < _FEWEST_FRAMES_COMPARED:
        return False
    first, second = first[both], second[both]
    # Quantiles, so that wild points have no say.
    near, far = np.quantile(np.abs(first - second), [0.1, 0.9])
    ground = math.dist(*np.quantile([first.real, first.imag], [0.05, 0.95], axis=1))
    return bool(far < _LONGEST_BODY * ground and far - near < _LARGEST_STRETCH * ground)


def _require_separate(paths: Mapping[Point, np.ndarray], notes: list[str]) -> None:
    """Refuse numbered points that turn out to be parts of one animal."""
    guessed = [point for point in paths if point.guessed]
    for first, second in combinations(guessed[:_MOST_POINTS_COMPARED], 2):
        if _move_as_one(paths[first], paths[second]):
            raise BookError(
                f"{first.animal!r} and {second.animal!r} move together, like parts of one animal. "
                "Choose one with --bodypart. If they are different animals, list them all, "
                "with commas"
            )
    if len(guessed) > 1:
        notes.append(
            f"The points {listed(p.animal for p in guessed)} were read as one animal each."
        )


def _path(found: Columns, point: Point, options: Options, tally: Counter[str]) -> np.ndarray:
    """The position x + iy of `point` in each row, or NaN where it is lost."""
    path = found.numbers[point.x].astype(complex)
    path.imag = found.numbers[point.y]
    path[~np.isfinite(path)] = np.nan  # TRex writes inf
    if point.likelihood is not None:
        least = USUAL_LIKELIHOOD if options.likelihood is None else options.likelihood
        unlikely = (found.numbers[point.likelihood] < least) & ~np.isnan(path)
        path[unlikely] = np.nan
        tally[f"Points treated as lost for a likelihood under {least:g}"] += int(unlikely.sum())
    return path


def _mostly_lost(tracks: list[Track], layout: Layout, found: Columns) -> list[str]:
    lost = [track.name or "the track" for track in tracks if np.isnan(track.positions).mean() > 0.5]
    if not lost:
        return []
    scored = any(point.likelihood is not None for point in layout.points)
    advice = " A lower --likelihood may keep more." if scored else ""
    axes = (column for point in layout.points for column in (point.x, point.y))
    if empty := listed(layout.names[x] for x in axes if np.isnan(found.numbers[x]).all()):
        advice = f" There are no numbers in {empty}."
    return [f"Warning: most or all of the points are lost in {listed(lost)}.{advice}"]


def recording(
    table: Table, origin: Mapping[str, str], options: Options, tally: Counter[str]
) -> Recording:
    """The tracks in `table`, in its own unit of length. `origin` is what ``--by`` may also name."""
    layout = table.layout
    notes = list(layout.notes)
    found = columns(table, tally)
    notes += unread.varying(layout.names, layout.heights, layout.part, found.varying)
    condition = _common_condition(layout, options.by, origin)
    members = walks.find(found, layout, notes, tally)
    clock, unit = times.seconds(found, layout, [walk.rows for walk in members], options, notes)
    paths = {point: _path(found, point, options, tally) for point in layout.points}
    _require_separate(paths, notes)
    animal = _described_animal(layout) if len(members) == len(paths) == 1 else None
    tracks = [
        Track(
            name=", ".join(filter(None, [point.animal, walk.name])),
            times=clock[walk.rows],
            positions=path[walk.rows],
            bearing=None if options.bearing is None else math.radians(options.bearing),
            animal=walk.animal or animal,
            condition=walk.condition or condition,
        )
        for point, path in paths.items()
        for walk in members
    ]
    return Recording(tracks, layout.length_unit, unit, notes + _mostly_lost(tracks, layout, found))
