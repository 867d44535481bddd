"""Open a text table whatever its encoding and separator, and hand it over in chunks."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pandas as pd

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import cells, formats
from navbook.tracks.reading.layout import HEAD_ROWS, Layout, recognise, unrecognised, usual_width
from navbook.tracks.reading.table import Table

_SEPARATORS = "\t;,| "
_LONGEST_LINE = 100_000
_CHUNK_ROWS = 100_000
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
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
            return "utf-16-be" if even > odd else "utf-16-le"
        if sum(byte < 9 for byte in start) > len(start) / 100:
            raise BookError(f"it is {formats.NOT_TEXT}")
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


def _check_widths(data: list[list[str]], layout: Layout) -> None:
    width = len(layout.names)
    long = [i for i, row in enumerate(data) if any(map(cells.is_number, row[width:]))]
    if long:
        raise BookError(
            f"line {layout.first_row + long[0] + 1} has more values than the {width} columns of "
            "the header. Name every column, and if commas mark decimals, separate with semicolons"
        )


def _chunks(
    path: Path,
    encoding: str,
    separator: str,
    decimal: str | None,
    layout: Layout,
    advance: Callable[[int], None],
) -> Iterator[pd.DataFrame]:
    wanted = {*layout.numeric, *layout.labels}
    with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, errors="replace") as file:
        for _ in range(layout.first_row):
            file.readline(_LONGEST_LINE)
        try:
            for chunk in pd.read_csv(
                file,
                sep=r"\s+" if separator == " " else separator,
                header=None,
                names=range(max(wanted) + 1),
                usecols=sorted(wanted),
                index_col=False,
                dtype=dict.fromkeys(layout.labels, str),
                decimal=decimal if decimal and separator != "," else ".",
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


def table(path: Path, options: Options, advance: Callable[[int], None]) -> Table:
    """The table in a text file. `advance` is told the number of bytes read so far."""
    encoding = _encoding(path)
    with path.open(encoding=encoding, errors="replace") as file:
        lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), HEAD_ROWS))
    tables = {sep: [_split(line, sep) for line in lines] for sep in _SEPARATORS}
    doubt = None
    for separator, rows in tables.items():
        try:
            layout = recognise(rows, options)
        except BookError as error:  # perhaps from the wrong separator
            doubt = doubt or error
            continue
        if layout and not (doubt and separator == " "):  # spaces also part the words of a name
            data = rows[layout.first_row :]
            _check_widths(data, layout)
            numbers = [row[i] for row in data for i in layout.numeric if i < len(row)]
            decimal = options.decimal or cells.decimal_mark(numbers)
            if encoding == "latin-1":
                layout = replace(layout, notes=[*layout.notes, _NOT_UNICODE])
            chunks = _chunks(path, encoding, separator, decimal, layout, advance)
            return Table(layout, chunks, decimal)
    raise doubt or unrecognised(max(tables.values(), key=usual_width), options)


def count_lines(path: Path, most: int) -> int:
    """About how many lines `path` has. Counting ends soon after `most`."""
    feeds = returns = 0
    with path.open("rb") as file:
        while max(feeds, returns) <= most and (block := file.read(1 << 22)):
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
    return max(feeds, returns)
