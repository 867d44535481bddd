"""A recognised table from any source, and its columns as arrays."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from navbook import BookError
from navbook.tracks.reading import cells
from navbook.tracks.reading.header import tidy
from navbook.tracks.reading.layout import Layout

_MOST_UNREADABLE = 0.01  # of a column; more than that is a misreading, not a stray remark


class NoRowsError(BookError):
    """A table has a header and nothing under it."""


@dataclass(frozen=True)
class Table:
    """The rows under a header, in `chunks` whose columns are named by position."""

    layout: Layout
    chunks: Iterable[pd.DataFrame]
    decimal: str | None
    sheet: str = ""


@dataclass(frozen=True)
class Columns:
    """What a table holds."""

    numbers: dict[int, np.ndarray]
    labels: dict[int, pd.Categorical]
    clock: str
    """As in `cells.Parsed`."""


def _name(cell: Any) -> str:
    """A label. Tables that have been through floats write the id 12 as 12.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", tidy(cells.as_text(cell)))


def columns(table: Table, tally: Counter[str]) -> Columns:
    """Read `table` to its end. What is left out is counted in `tally`."""
    layout = table.layout
    numbers: dict[int, list[np.ndarray]] = {column: [] for column in layout.numeric}
    unreadable: dict[int, list[str]] = {column: [] for column in layout.numeric}
    codes: dict[int, list[np.ndarray]] = {column: [] for column in layout.labels}
    names: dict[int, dict[str, int]] = {column: {} for column in layout.labels}
    clock, rows = "", 0
    for chunk in table.chunks:
        parsed = {c: cells.parse(chunk[c], table.decimal, c == layout.time) for c in numbers}
        data = np.any([~np.isnan(each.values) for each in parsed.values()], axis=0)
        rows += int(data.sum())
        # A row with words and no number is a remark or a repeated header.
        worded = np.any([chunk.index.isin(each.strange.index) for each in parsed.values()], axis=0)
        tally["Rows of text left out"] += int((worded & ~data).sum())
        kept = data | ~worded if layout.time is None else data  # there, an empty row is a frame
        for column, each in parsed.items():
            clock = clock or each.clock
            unreadable[column] += each.strange[
                data[chunk.index.get_indexer(each.strange.index)]
            ].tolist()
            numbers[column].append(each.values[kept])
            if len(unreadable[column]) > 1 + _MOST_UNREADABLE * rows:
                raise BookError(
                    f"{layout.names[column]!r} holds {unreadable[column][0][:40]!r}, which is "
                    f"not a {'time' if column == layout.time else 'number'}. "
                    "Check --columns and --decimal"
                )
        for column, known in names.items():
            local, found = pd.factorize(chunk[column][kept], use_na_sentinel=False)
            joint = [known.setdefault(_name(name), len(known)) for name in found]
            codes[column].append(np.array(joint, np.int32)[local])
    if not rows:
        raise NoRowsError("it has no rows of numbers")
    tally["Cells that are not numbers, treated as lost"] += sum(map(len, unreadable.values()))
    return Columns(
        {column: np.concatenate(numbers.pop(column)) for column in list(numbers)},
        {c: pd.Categorical.from_codes(np.concatenate(codes[c]), list(names[c])) for c in codes},
        clock,
    )
