"""Share the rows of a table among its walks, by their ids, their condition and their block."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from navbook import BookError
from navbook.tracks.reading import formats
from navbook.tracks.reading.header import is_among, listed, natural
from navbook.tracks.reading.layout import Layout, present
from navbook.tracks.reading.table import Columns

_NOBODY = {"", "-", "none", "nan", "null", "<na>"}
_MOST_CONDITIONS = 200  # each gets a whole fit; a column with more values is a measurement
_MOST_REPEATED = 0.1  # of the rows. A tracker repeats a few frames; a second animal repeats most


@dataclass(frozen=True)
class Walk:
    """The `rows` of a table that belong together, in the table's order."""

    rows: np.ndarray
    name: str = ""
    animal: str | None = None
    condition: str | None = None


def is_name(label: str) -> bool:
    """Whether `label` is more than a mark for a missing id."""
    return label.casefold() not in _NOBODY


def _groups(found: Columns, columns: Iterable[int | None]) -> list[np.ndarray]:
    """The rows of each combination of values in `columns`."""
    labels = present(columns)
    if not labels:
        return [np.arange(found.length)]
    codes = pd.DataFrame({column: found.labels[column].codes for column in labels})
    return list(codes.groupby(labels).indices.values())


def _numbers_detections(found: Columns, layout: Layout, column: int, others: list[int]) -> bool:
    """Whether a bare `id` changes along walks that the `others` already tell apart.

    Trackers number the blobs in each frame so. Beside a column of animals, it may instead number
    the legs of a walk, but then no number comes back.
    """
    if layout.time is None:
        return False
    repeated = changes = legs = 0
    for rows in _groups(found, [*others, layout.condition]):
        times = found.numbers[layout.time][rows]
        ids = found.labels[column].codes[rows[np.argsort(times)]]
        repeated += len(times) - len(np.unique(times))
        changes += int(np.count_nonzero(np.diff(ids)))
        legs += len(np.unique(ids)) - 1
    if not changes or repeated > _MOST_REPEATED * found.length:
        return False
    return changes > legs or any(is_among(layout.names[each], formats.TRACKS) for each in others)


def _ids(found: Columns, layout: Layout, notes: list[str]) -> list[int]:
    """The columns that do tell walks apart."""
    ids = [each for each in layout.ids if any(map(is_name, found.labels[each].categories))]
    if empty := [layout.names[each] for each in layout.ids if each not in ids]:
        notes.append(f"Columns not read, for being empty: {listed(empty)}.")
    bare = layout.doubtful_id
    if bare is not None and bare in ids and len(ids) > 1:
        others = [each for each in ids if each != bare]
        if _numbers_detections(found, layout, bare, others):
            notes.append(
                f"Warning: {layout.names[bare]!r} changes along a track, so the tracks were told "
                f"apart by {listed(layout.names[each] for each in others)} alone. To choose the "
                "ids yourself, give --columns t,x,y,id."
            )
            ids = others
    if len(ids) > 1:
        notes.append(f"Each combination of {listed(layout.names[c] for c in ids)} is one track.")
        if layout.animal in ids:
            notes.append(f"The column {layout.names[layout.animal]!r} names the animal.")
    return ids


def _labelled(found: Columns, layout: Layout, ids: list[int], tally: Counter[str]) -> list[Walk]:
    """A walk for each combination of ids, animal and condition."""
    rejected = set(layout.ids) - set(ids)
    animal = None if layout.animal in rejected else layout.animal
    labels = present([*ids, animal, layout.condition])
    uses = Counter(found.labels[ids[0]].value_counts().to_dict() if ids else {})
    walks = []
    for rows in _groups(found, labels):
        own: dict[int | None, str] = {c: str(found.labels[c][rows[0]]) for c in labels}
        if ids and not is_name(own[ids[0]]):
            tally["Rows left out for belonging to no track"] += len(rows)
        elif own.get(layout.condition) == "":  # "none" is a condition like any other
            tally["Rows left out for having no condition"] += len(rows)
        elif ids and uses[own[ids[0]]] == 1:
            tally["Rows left out for being alone with their id, as a total is"] += 1
        else:
            name = ", ".join(own[column] for column in ids if own[column])
            whose = own[animal] if is_name(own.get(animal, "")) else None
            walks.append(Walk(rows, name, whose, own.get(layout.condition)))
    if not walks:
        raise BookError(
            f"no two rows agree in {listed(layout.names[c] for c in labels)}. "
            "If a cell stands for the rows below it, as a merged cell does, fill it into each. "
            "Otherwise name the columns to use with --columns t,x,y[,id]"
        )
    return sorted(walks, key=lambda walk: (natural(walk.name), natural(walk.condition or "")))


def _in_blocks(walk: Walk, headers: np.ndarray) -> list[Walk]:
    """`walk`, cut wherever the header is repeated."""
    cuts = np.unique(np.searchsorted(walk.rows, headers))
    cuts = cuts[(cuts > 0) & (cuts < len(walk.rows))]
    if not len(cuts):
        return [walk]
    return [
        replace(walk, rows=rows, name=", ".join(filter(None, [walk.name, f"block {number}"])))
        for number, rows in enumerate(np.split(walk.rows, cuts), 1)
    ]


def _remarks_within(walks: list[Walk], remarks: dict[int, str]) -> list[str]:
    """The rows of text that have rows of one walk on both sides."""
    places = np.array(list(remarks), int)
    within = np.zeros(len(places), bool)
    for walk in walks:
        within |= (walk.rows[0] < places) & (places <= walk.rows[-1])
    return [remarks[place] for place in places[within]]


def find(found: Columns, layout: Layout, notes: list[str], tally: Counter[str]) -> list[Walk]:
    """The walks in a table. Rows that belong to none are counted in `tally`."""
    if layout.condition is not None:
        count = len(found.labels[layout.condition].categories)
        if count > _MOST_CONDITIONS:
            raise BookError(
                f"--by must name a column with at most {_MOST_CONDITIONS} values; "
                f"{layout.names[layout.condition]!r} has {count:,}"
            )
    whole = _labelled(found, layout, _ids(found, layout, notes), tally)
    if sum(len(walk.rows) for walk in whole) < found.length / 2:
        notes.append(
            "Warning: most rows were left out for their id or condition. If one cell stands for "
            "the rows below it, as a merged cell does, fill it into each."
        )
    walks = [block for walk in whole for block in _in_blocks(walk, found.headers)]
    if len(walks) > len(whole):
        notes.append(
            "Warning: the header is repeated, and the rows under each were read as separate "
            "tracks. If a walk continues under the next header, delete that header."
        )
    if remarks := _remarks_within(walks, found.remarks):
        notes.append(
            f"Warning: a track was read on past the text {listed(dict.fromkeys(remarks))}. If a "
            "new walk begins there, repeat the header, or give each walk its own id."
        )
    return walks
