"""Open a text table whatever its encoding and separator, and hand it over in chunks."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from navbook import BookError
from navbook.tracks import cells
from navbook.tracks.layout import Layout, is_number, listed, recognise
from navbook.tracks.options import Options

_SEPARATORS = "\t;,| "
_HEAD_LINES = 400
_LONGEST_LINE = 100_000
_CHUNK_ROWS = 100_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = {
    b"PK\x03\x04": "a spreadsheet or an archive",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"\x89HDF": "an HDF5 file",
    b"\x1f\x8b": "compressed",
}


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, kind in _BINARY.items():
            if start.startswith(mark):
                raise BookError(f"it is {kind}. Save or export it as CSV text")
        for mark, name in _MARKS.items():
            if start.startswith(mark):
                return name
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4:
            return "utf-16-be" if even > odd else "utf-16-le"
        if b"\0" in start:
            raise BookError("it is not text. Save or export it as CSV")
        decoder, block = codecs.getincrementaldecoder("utf-8")(), start
        try:
            while block:
                decoder.decode(block)
                block = file.read(1 << 20)
        except UnicodeDecodeError:
            return "latin-1"  # any code page keeps digits, and keeps different names different
    return "utf-8-sig"


def _split(line: str, separator: str) -> list[str]:
    # Line by line, so that a stray quotation mark in a title cannot swallow the header.
    text = line.strip() if separator == " " else line.rstrip("\n")
    if separator == " " and text.startswith("# "):
        text = text[2:]  # as NumPy writes a header
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])


@dataclass(frozen=True)
class TextTable:
    """A file, and how to read it."""

    path: Path
    encoding: str
    separator: str
    decimal: str | None
    layout: Layout

    @classmethod
    def of(cls, path: Path, options: Options) -> "TextTable":
        encoding = _encoding(path)
        with path.open(encoding=encoding, errors="replace") as file:
            lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), _HEAD_LINES))
        if not any(map(str.strip, lines)):
            raise BookError("it is empty")
        tables = {sep: [_split(line, sep) for line in lines] for sep in _SEPARATORS}
        for separator, rows in tables.items():
            if layout := recognise(rows, options):
                data = rows[layout.first_row :]
                _check_widths(data, layout)
                numbers = [row[i] for row in data for i in layout.numeric if i < len(row)]
                decimal = options.decimal or cells.decimal_mark(numbers)
                return cls(path, encoding, separator, decimal, layout)
        rows = max((tables[sep] for sep in _SEPARATORS), key=_usual_width)
        top = next(row for row in rows if len(row) >= _usual_width(rows))
        if all(map(is_number, top)):
            raise BookError("it has no header. Give the positions of t, x and y: --columns 1,2,3")
        raise missing_columns(top, options)

    def chunks(self, advance: Callable[[int], None]) -> Iterator[pd.DataFrame]:
        """The wanted columns, by position. `advance` is told the number of bytes read so far."""
        layout = self.layout
        wanted = {*layout.numeric, *([] if layout.id is None else [layout.id])}
        with (
            self.path.open("rb") as raw,
            io.TextIOWrapper(raw, self.encoding, errors="replace") as file,
        ):
            for _ in range(layout.first_row):
                file.readline(_LONGEST_LINE)
            try:
                for chunk in pd.read_csv(
                    file,
                    sep=r"\s+" if self.separator == " " else self.separator,
                    header=None,
                    names=range(max(wanted) + 1),
                    usecols=sorted(wanted),
                    index_col=False,
                    dtype=None if layout.id is None else {layout.id: str},
                    decimal=self.decimal if self.decimal and self.separator != "," else ".",
                    keep_default_na=False,
                    na_values={i: ["", "-", "NA", "NaN", "nan"] for i in layout.numeric},
                    skipinitialspace=True,
                    low_memory=False,
                    chunksize=_CHUNK_ROWS,
                ):
                    advance(raw.tell())
                    yield chunk
            except pd.errors.EmptyDataError:
                return
            except pd.errors.ParserError as error:
                raise BookError(f"it is not a regular table: {str(error).strip()}") from None


def _usual_width(rows: list[list[str]]) -> int:
    widths = sorted(len(row) for row in rows if row)
    return widths[len(widths) // 2] if widths else 0


def _check_widths(data: list[list[str]], layout: Layout) -> None:
    width = len(layout.names)
    long = [i for i, row in enumerate(data) if any(map(is_number, row[width:]))]
    if long:
        raise BookError(
            f"line {layout.first_row + long[0] + 1} has more values than the {width} columns of "
            "the header. Name every column, and if commas mark decimals, separate with semicolons"
        )


def missing_columns(header: list[str], options: Options) -> BookError:
    """The error for a table in which the columns were not found."""
    if options.columns:
        return BookError(f"--columns {','.join(options.columns)} is not among {listed(header)}")
    return BookError(
        f"found no columns x and y among {listed(header)}. Name them with --columns t,x,y[,id]"
    )


def count_lines(path: Path, most: int) -> int:
    """About how many lines `path` has. Counting ends soon after `most`."""
    feeds = returns = 0
    with path.open("rb") as file:
        while max(feeds, returns) <= most and (block := file.read(1 << 22)):
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
    return max(feeds, returns)
