"""Open a text table whatever its encoding and separator, and hand it over in chunks."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import cells, formats
from navbook.tracks.reading.header import Rows, cell
from navbook.tracks.reading.layout import Layout
from navbook.tracks.reading.recognise import (
    HEAD_ROWS,
    head,
    holds_numbers,
    recognise,
    unrecognised,
    usual_width,
)
from navbook.tracks.reading.table import NoRowsError, Table

_SEPARATORS = "\t;,| "  # those least likely to occur inside a cell come first
_LONGEST_LINE = 100_000  # characters; a file with no line ends is not read whole to find its header
_CHUNK_ROWS = 100_000  # with the next, this bounds the memory that parsing takes
_BLOCK_BYTES = 1 << 20
_NOT_UNICODE = "Text that is not UTF-8 was read as Latin-1. If names look wrong, save it as UTF-8."
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, kind in formats.BINARY.items():
            if start.startswith(mark):
                raise BookError(f"it is {kind}")
        for mark, name in _MARKS.items():
            if start.startswith(mark):
                return name
        # UTF-16 with no mark: digits have a zero in every other byte.
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
            return "utf-16-be" if even > odd else "utf-16-le"
        # Text has next to none of the control characters that come before the tab.
        if sum(byte < 9 for byte in start) > len(start) / 100:
            raise BookError(f"it is {formats.NOT_TEXT}")
        decoder, block = codecs.getincrementaldecoder("utf-8")(), start
        try:
            while block:
                decoder.decode(block)
                block = file.read(_BLOCK_BYTES)
        except UnicodeDecodeError:
            return "latin-1"  # any code page keeps digits, and keeps different names different
    return "utf-8-sig"


def _count(path: Path, character: bytes) -> int:
    with path.open("rb") as file:
        return sum(block.count(character) for block in iter(lambda: file.read(_BLOCK_BYTES), b""))


def count_lines(path: Path) -> int:
    """The lines in `path`, up to the last that is not blank. In UTF-16 it may count a few more."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4096))
        tail = file.read()
    blank = tail[len(tail.rstrip()) :]
    for line_end in (b"\n", b"\r"):
        if count := _count(path, line_end):
            return count - blank.count(line_end) + 1
    return 1


def _split(line: str, separator: str) -> list[str]:
    """The cells of one line, so that a stray quotation mark cannot swallow the next."""
    text = line.strip() if separator == " " else line.rstrip("\n")
    if separator == " " and text.startswith("# "):
        text = text[2:]  # as NumPy writes a header
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])


def _require_width(data: Rows, layout: Layout) -> None:
    width = len(layout.names)
    for number, row in enumerate(data, layout.first_row + 1):
        if any(map(cells.is_number, row[width:])):
            raise BookError(
                f"line {number} has more values than the {width} columns of the header. "
                "Name every column, and if commas mark decimals, separate with semicolons"
            )


@dataclass(frozen=True)
class _Body:
    """The lines of a file under its header."""

    path: Path
    encoding: str
    separator: str
    layout: Layout

    def chunks(
        self, lines: int, decimal: str | None, advance: Callable[[int], None]
    ) -> Iterator[pd.DataFrame]:
        """The rows, in a file of so many `lines`."""
        layout, rows = self.layout, 0
        types: dict[int, Any] = {c: "category" for c in layout.labels if c not in layout.numeric}
        if decimal == self.separator:  # pandas cannot parse such numbers, so `cells` does
            decimal, types = None, types | dict.fromkeys(layout.numeric, str)
        with self.path.open("rb") as raw, io.TextIOWrapper(raw, self.encoding, "replace") as file:
            for _ in range(layout.first_row):
                file.readline(_LONGEST_LINE)
            try:
                for chunk in pd.read_csv(
                    file,
                    sep=r"\s+" if self.separator == " " else self.separator,
                    header=None,
                    names=range(layout.wanted[-1] + 1),
                    usecols=layout.wanted,
                    index_col=False,
                    dtype=types,
                    decimal=decimal or ".",
                    keep_default_na=False,
                    na_values={column: ["", "-", "NA", "NaN", "nan"] for column in layout.numeric},
                    skipinitialspace=True,
                    low_memory=False,
                    chunksize=_CHUNK_ROWS,
                ):
                    advance(raw.tell())
                    rows += len(chunk)
                    yield chunk
            except pd.errors.EmptyDataError:
                return
            except pd.errors.ParserError as error:
                self._require_closed_quotes()
                raise BookError(f"it is not a regular table: {str(error).strip()}") from None
        if layout.first_row + rows < lines and _count(self.path, b'"'):
            self._require_closed_quotes()

    def _is_data(self, line: str) -> bool:
        row = _split(line[:_LONGEST_LINE], self.separator)
        return sum(cells.is_number(cell(row, column)) for column in self.layout.numeric) >= 2

    def _require_closed_quotes(self) -> None:
        """Refuse a quotation that swallows rows, but not a remark of several lines."""
        with self.path.open(encoding=self.encoding, errors="replace") as file:
            opened, data = 0, 0
            for number, line in enumerate(file, 1):
                if number <= self.layout.first_row or not (opened or '"' in line):
                    continue
                # A line ends inside a quotation if its line end is read as part of a cell.
                text = '"' * bool(opened) + line[:_LONGEST_LINE].rstrip("\n") + "\n"
                row = next(csv.reader([text], delimiter=self.separator, skipinitialspace=True))
                still_open = row[-1].endswith("\n")
                if opened or still_open:
                    opened = opened or number
                    data += self._is_data(line)
                if data > 1:
                    break
                if not still_open:
                    opened, data = 0, 0
        if opened:
            raise BookError(
                f"line {opened} opens a quotation and does not close it, which would hide the "
                'rows below. Delete that " or add its partner'
            )


def _recognised(lines: list[str], options: Options) -> tuple[str, Rows, Layout]:
    """The first separator under which `lines` have a header; their cells; and the layout."""
    splits = {mark: [_split(line, mark) for line in lines] for mark in _SEPARATORS}
    if len(lines) < HEAD_ROWS and not any(map(holds_numbers, splits.values())):
        raise NoRowsError("it has no rows of numbers" if "".join(lines).strip() else "it is empty")
    doubt = None
    for separator, rows in splits.items():
        if doubt and separator == " ":
            break  # the header was found, and spaces would only part the words of its names
        try:
            if layout := recognise(rows, options):
                return separator, rows, layout
        except BookError as error:  # perhaps from the wrong separator
            doubt = doubt or error
    raise doubt or unrecognised(max(splits.values(), key=usual_width), options)


def table(path: Path, lines: int, options: Options, advance: Callable[[int], None]) -> Table:
    """The table in a text file of so many `lines`. `advance` is told the bytes read so far."""
    encoding = _encoding(path)
    with path.open(encoding=encoding, errors="replace") as file:
        every_line = iter(lambda: file.readline(_LONGEST_LINE), "")
        top = head(every_line, lambda line: bool(line.strip(_SEPARATORS + "\n")))
    separator, rows, layout = _recognised(top, options)
    if encoding == "latin-1":
        layout.notes.append(_NOT_UNICODE)
    data = rows[layout.first_row :]
    _require_width(data, layout)
    numbers = (cell(row, column) for row in data for column in layout.numeric)
    decimal = options.decimal or cells.decimal_mark(numbers)
    body = _Body(path, encoding, separator, layout)
    return Table(layout, body.chunks(lines, decimal, advance), decimal)
