"""From one table to tracks: whose each row is, and in what condition."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import formats, times
from navbook.tracks.reading.header import is_among, key, listed
from navbook.tracks.reading.layout import Layout
from navbook.tracks.reading.points import Point
from navbook.tracks.reading.table import Columns, Table, columns
from navbook.tracks.records import Recording, Track

_NOBODY = {"", "-", "none", "nan", "null", "<na>"}
_MOST_CONDITIONS = 200
_FEWEST_TO_COMPARE = 100  # frames, to tell that two points move as one

Member = tuple[dict[int, str], Any]
"""The names in a track's columns of labels, and its rows."""


def natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key that sorts "track 2" before "track 10"."""
    parts = re.split(r"(\d+)", name.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if p.isdecimal() else (0, p) for p in parts], name


def _members(found: Columns, layout: Layout, tally: Counter[str]) -> list[Member]:
    labels = {
        column: names
        for column, names in found.labels.items()
        if column == layout.condition or {each.casefold() for each in names.categories} - _NOBODY
    }
    if not labels:
        return [({}, slice(None))]
    if layout.condition is not None:
        count = len(labels[layout.condition].categories)
        if count > _MOST_CONDITIONS:
            raise BookError(
                f"--by must name a column with at most {_MOST_CONDITIONS} values; "
                f"{layout.names[layout.condition]!r} has {count:,}"
            )
    main, members = next((each for each in layout.ids if each in labels), None), []
    codes = pd.DataFrame({column: names.codes for column, names in labels.items()})
    for rows in codes.groupby(list(labels)).indices.values():
        own = {column: str(names[rows[0]]) for column, names in labels.items()}
        if main is not None and own[main].casefold() in _NOBODY:
            tally["Rows left out for belonging to no track"] += len(rows)
        elif layout.condition is not None and not own[layout.condition]:
            tally["Rows left out for having no condition"] += len(rows)
        else:
            members.append((own, rows))
    if not members:
        raise BookError(f"no row has a value in each of {listed(layout.names[c] for c in labels)}")
    return sorted(members, key=lambda member: [natural(name) for name in member[0].values()])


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


def _require_separate(paths: Mapping[Point, np.ndarray]) -> None:
    """Refuse numbered points that turn out to be parts of one animal."""
    doubtful = [(p, path[:: 1 + len(path) // 2000]) for p, path in paths.items() if p.guessed]
    for (first, here), (second, there) in combinations(doubtful[:50], 2):
        both = np.isfinite(here) & np.isfinite(there)
        if both.sum() < _FEWEST_TO_COMPARE:
            continue
        near, far = np.quantile(np.abs(here[both] - there[both]), [0.1, 0.9])
        corners = np.quantile([here[both].real, here[both].imag], [0.05, 0.95], axis=1)
        extent = math.dist(*corners)
        if far < 0.25 * extent and far - near < 0.02 * extent:
            raise BookError(
                f"{first.animal!r} and {second.animal!r} move together, like parts of one animal. "
                "Choose one with --bodypart. If they are different animals, list them all, "
                "with commas"
            )


def _paths(
    found: Columns, layout: Layout, options: Options, notes: list[str]
) -> dict[Point, np.ndarray]:
    paths = {}
    for point in layout.points:
        with np.errstate(invalid="ignore", over="ignore"):  # an infinite cell is a lost point
            path = (found.numbers[point.x] + 1j * found.numbers[point.y]) * (options.scale or 1)
        if point.likelihood is not None:
            unlikely = found.numbers[point.likelihood] < options.likelihood
            path[unlikely] = np.nan
            notes.append(f"Points with a likelihood under {options.likelihood:g} count as lost.")
            if unlikely.mean() > 0.5:
                notes.append("Warning: most points of some tracks are lost; see --likelihood.")
        paths[point] = path
    _require_separate(paths)
    return paths


def recording(
    table: Table, origin: Mapping[str, str], options: Options, tally: Counter[str]
) -> Recording:
    """The tracks in `table`. `origin` says where it was found, for ``--by``."""
    layout, notes = table.layout, list(table.layout.notes)
    condition = _common_condition(layout, options.by, origin)
    found = columns(table, tally)
    members = _members(found, layout, tally)
    clock, unit, about_time = times.seconds(found, layout, [rows for _, rows in members], options)
    ids = [column for column in layout.ids if column in members[0][0]]
    if len(ids) > 1:
        notes.append(f"Each combination of {listed(layout.names[c] for c in ids)} is one track.")
        if layout.animal in ids:
            notes.append(f"The column {layout.names[layout.animal]!r} names the animal.")
    described = (v for k, v in layout.description.items() if is_among(k, formats.DESCRIBED_ANIMALS))
    common_animal = next(described, "") if len(members) == len(layout.points) == 1 else ""
    bearing = None if options.bearing is None else math.radians(options.bearing)
    tracks = []
    for point, path in _paths(found, layout, options, notes).items():
        for own, rows in members:
            animal = own.get(layout.animal, "") if layout.animal is not None else common_animal
            tracks.append(
                Track(
                    ", ".join(filter(None, [point.animal, *(own[c] for c in ids)])),
                    clock[rows],
                    path[rows],
                    bearing,
                    None if animal.casefold() in _NOBODY else animal,
                    condition if layout.condition is None else own[layout.condition],
                )
            )
    length_unit = options.length_unit or ("" if options.scale else layout.length_unit)
    return Recording(tracks, length_unit, unit, notes + about_time)
