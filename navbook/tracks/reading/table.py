"""A recognised table from any source, and its columns as arrays."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import cells, formats
from navbook.tracks.reading.header import bare_name, cell, key, listed, tidy, unit
from navbook.tracks.reading.layout import Layout

_MOST_UNREADABLE = 0.01  # of a column; more than that is a misreading, not a stray remark


class NoRowsError(BookError):
    """A file or a sheet holds no data, and so need not stop a batch."""


@dataclass(frozen=True)
class Table:
    """The rows under a header, in `chunks` whose columns are named by position."""

    layout: Layout
    chunks: Iterable[pd.DataFrame]
    decimal: str | None


@dataclass(frozen=True)
class Columns:
    """The `length` rows of data in a table."""

    length: int
    numbers: dict[int, np.ndarray]
    labels: dict[int, pd.Categorical]
    clock: str
    """As in `cells.Parsed`."""
    headers: np.ndarray
    """The rows that follow a repetition of the header."""
    remarks: dict[int, str]
    """The rows that follow any other text, and that text."""
    varying: set[int]
    """Those of `Layout.watched` that hold more than one value."""


def typed_table(
    layout: Layout, chunks: Iterable[pd.DataFrame], options: Options, decimal: str | None
) -> Table:
    """A table whose cells know whether they are numbers, as a workbook's and a DataFrame's do."""
    if options.decimal:
        layout.notes.append("--decimal was used only for numbers that are stored as text.")
    return Table(layout, chunks, decimal)


def _name(value: Any) -> str:
    """A label. Tables that have been through floats write the id 12 as 12.0."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(cells.as_text(value)))


def _repeats_header(row: list[str], layout: Layout) -> bool:
    """Whether `row`, of the numeric columns, is the header again. A different one is refused."""
    header = [cell(layout.header_row, column) for column in layout.numeric]
    if list(map(key, row)) == list(map(key, header)):
        return True
    known = set(map(bare_name, layout.header_row)) - {""}
    is_header = all(map(cells.is_label, row)) and sum(bare_name(c) in known for c in row) >= 2
    length = unit(row[layout.numeric.index(layout.points[0].x)])
    if is_header or (length in formats.UNITS.values() and length != layout.length_unit):
        raise BookError(
            f"a second header has {listed(row)} in place of {listed(header)}. "
            "Save each table as a file or a sheet of its own"
        )
    return False


class _Reader:
    """Gathers a table's columns, a chunk at a time."""

    def __init__(self, table: Table) -> None:
        self.layout, self.decimal = table.layout, table.decimal
        self.length = 0
        self.clock = ""
        self.tally: Counter[str] = Counter()
        self.numbers: dict[int, list[np.ndarray]] = defaultdict(list)
        self.unreadable: dict[int, list[str]] = defaultdict(list)
        self.codes: dict[int, list[np.ndarray]] = defaultdict(list)
        self.names: dict[int, dict[str, int]] = defaultdict(dict)
        self.values: dict[int, set[str]] = defaultdict(set)
        self.headers: list[int] = []
        self.remarks: dict[int, str] = {}

    def add(self, chunk: pd.DataFrame) -> None:
        time = self.layout.time
        parsed = {c: cells.parse(chunk[c], self.decimal, c == time) for c in self.layout.numeric}
        numbers = np.sum([~np.isnan(each.values) for each in parsed.values()], axis=0)
        worded = np.any([each.strange for each in parsed.values()], axis=0)
        if time is None:
            text = worded & (numbers == 0)
            kept = ~text  # even an empty row is a frame
        else:
            kept = np.isfinite(parsed[time].values)
            text = worded & ~kept & (numbers < 2)  # a title may hold one number, as "Track, 2" does
            self.clock = self.clock or parsed[time].clock
        self._add_text(chunk, text, kept)
        self.tally["Rows left out as text"] += int(text.sum())
        self.tally["Rows left out for having no time"] += int((~kept & ~text).sum())
        self.length += int(kept.sum())
        for column, each in parsed.items():
            self.numbers[column].append(each.values[kept])
            self._add_unreadable(column, chunk[column][each.strange & ~text])
        for column in self.layout.labels:
            self._add_labels(column, chunk[column][kept])
        for column in self.layout.watched:
            self._add_values(column, chunk[column][kept])

    def _add_text(self, chunk: pd.DataFrame, text: np.ndarray, kept: np.ndarray) -> None:
        if not text.any():
            return
        places = self.length + np.cumsum(kept)[text]
        rows = chunk.loc[text, self.layout.numeric].itertuples(index=False)
        for place, values in zip(places.tolist(), rows, strict=True):
            row = [cells.as_text(value).strip() for value in values]
            if all(map(cells.is_number, row)):  # numbers, but not in a form that can be read
                self._add_unreadable(self.layout.numeric[0], pd.Series(row[:1]))
            elif _repeats_header(row, self.layout):
                self.headers.append(place)
            else:
                self.remarks.setdefault(place, " ".join(filter(None, row)))

    def _add_unreadable(self, column: int, found: pd.Series) -> None:
        unreadable = self.unreadable[column]
        unreadable += map(str, found)
        if len(unreadable) > 1 + _MOST_UNREADABLE * self.length:
            wanted = "a number"
            if column == self.layout.time:
                wanted = "a time such as 12.5, 0:00:12.5 or 2024-03-25 14:00:12.5"
            raise BookError(
                f"{self.layout.names[column]!r} holds {listed(unreadable[:1])}, which is not "
                f"{wanted}. Check --columns and --decimal"
            )

    def _add_labels(self, column: int, found: pd.Series) -> None:
        known = self.names[column]
        codes, values = pd.factorize(found, use_na_sentinel=False)
        in_table = [known.setdefault(_name(value), len(known)) for value in values]
        self.codes[column].append(np.array(in_table, np.int32)[codes])

    def _add_values(self, column: int, found: pd.Series) -> None:
        """Note the values in a column, until two differ."""
        seen = self.values[column]
        for value in found.unique() if len(seen) < 2 else ():
            if not cells.is_missing(name := _name(value)):
                seen.add(name)
            if len(seen) > 1:
                break


def columns(table: Table, tally: Counter[str]) -> Columns:
    """Read `table` to its end. What is left out is counted in `tally`."""
    reader = _Reader(table)
    for chunk in table.chunks:
        reader.add(chunk)
    if not reader.length:
        if reader.tally["Rows left out for having no time"]:
            raise BookError("no row has a time. Name another column with --columns t,x,y[,id]")
        raise NoRowsError("it has no rows of numbers")
    tally.update(reader.tally)
    tally["Cells that are not numbers, treated as lost"] += sum(
        map(len, reader.unreadable.values())
    )
    return Columns(
        length=reader.length,
        # Each list of chunks is let go as it is joined, which halves the memory needed.
        numbers={c: np.concatenate(reader.numbers.pop(c)) for c in table.layout.numeric},
        labels={
            column: pd.Categorical.from_codes(np.concatenate(codes), list(reader.names[column]))
            for column, codes in reader.codes.items()
        },
        clock=reader.clock,
        headers=np.array(reader.headers, int),
        remarks=reader.remarks,
        varying={column for column, seen in reader.values.items() if len(seen) > 1},
    )
