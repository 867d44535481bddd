"""The tables in a workbook: Excel's .xlsx, .xlsb and .xls, or OpenDocument's .ods."""

import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import pandas as pd

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import cells
from navbook.tracks.reading.header import Rows, listed
from navbook.tracks.reading.layout import Layout
from navbook.tracks.reading.limits import Allowance
from navbook.tracks.reading.recognise import head, holds_numbers, recognise, unrecognised
from navbook.tracks.reading.roles import NoTimeError
from navbook.tracks.reading.table import NoRowsError, Table, typed_table

_CHUNK_ROWS = 20_000  # with the next, this bounds the memory that parsing takes
_BLOCK_BYTES = 1 << 20
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# Calamine keeps 32 bytes for each cell of the rectangle round the filled ones, and ends the
# process if they do not fit in memory.
_MOST_CELLS = 10**8
_CORNER = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'[<:]c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_DAMAGED = "Save it again as .xlsx with no password, or export it as CSV"
_NO_TIME = (
    "Warning: sheets with positions but no time were left out: {}. If they hold tracks, "
    "call their time 't' or 'frame'."
)
_NO_POSITIONS = (
    "Warning: sheets with numbers but no x and y were left out: {}. If they hold tracks, "
    "name their columns as in the other sheets."
)
_NO_TRACKS = "Sheets left out for holding no tracks: {}."
_HIDDEN = "Sheets left out for being hidden: {}."


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError):
        # A RuntimeError is a password, or an unknown way of packing.
        raise BookError(f"it is a damaged spreadsheet or archive. {_DAMAGED}") from None


def is_one(path: Path) -> bool:
    """Whether `path` is a workbook, whatever it is called."""
    with path.open("rb") as file:
        start = file.read(4)
    if start != b"PK\x03\x04":
        return start == _OLD_EXCEL
    with _archive(path) as archive:
        return bool(_PARTS & set(archive.namelist()))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _require_compact(sheet: IO[bytes]) -> None:
    """Refuse the XML of a `sheet` whose filled cells lie too far apart."""
    block = sheet.read(4096)
    corner = _CORNER.search(block)
    if corner and _column_number(corner[1]) * int(corner[2]) <= _MOST_CELLS:
        return
    # The stated corner may be a cell that is formatted but empty, which costs nothing.
    right, bottom = b"", 0
    while block:
        following = sheet.read(_BLOCK_BYTES)
        if filled := _FILLED_CELL.findall(block + following[:200]):  # a tag may span two blocks
            right = max({right, *(letters for letters, _ in filled)}, key=_column_number)
            bottom = max(bottom, int(filled[-1][1]))
        block = following
    if _column_number(right) * bottom > _MOST_CELLS:
        raise BookError(
            f"a sheet has values as far as column {right.decode()} and row {bottom}, which is too "
            "large to open. Delete any stray cells there, or export the table as CSV"
        )


def take_size(path: Path, allowance: Allowance) -> None:
    """Charge `allowance` with what a workbook takes once unpacked, beyond its size on disk."""
    if not zipfile.is_zipfile(path):
        return
    with _archive(path) as archive:
        for part in archive.infolist():
            allowance.take(size=part.file_size - part.compress_size)
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
                with archive.open(part) as sheet:
                    _require_compact(sheet)


def _chunks(rows: Iterator[list[Any]], layout: Layout) -> Iterator[pd.DataFrame]:
    wanted = layout.wanted
    while part := [[row[c] for c in wanted] for row in islice(rows, _CHUNK_ROWS)]:
        yield pd.DataFrame(part, columns=wanted, dtype=object)


def _sheets(path: Path, left_out: dict[str, list[str]]) -> Iterator[tuple[str, Any]]:
    """The visible sheets that hold anything, and their names."""
    import python_calamine as calamine  # here, so that text files do not wait for it

    what = "it"
    try:
        with path.open("rb") as file, calamine.CalamineWorkbook.from_filelike(file) as book:
            for about in book.sheets_metadata:
                what = f"sheet {about.name!r}"
                if about.visible != calamine.SheetVisibleEnum.Visible:
                    left_out[_HIDDEN].append(about.name)
                elif about.typ == calamine.SheetTypeEnum.WorkSheet:
                    sheet = book.get_sheet_by_name(about.name)
                    if sheet.height:
                        yield about.name, sheet
    except (calamine.CalamineError, OSError) as error:
        raise BookError(f"{what} cannot be read as a spreadsheet ({error}). {_DAMAGED}") from None


def _table(sheet: Any, options: Options) -> tuple[Table | None, Rows]:
    """The table in `sheet`, if it has one, and its first rows as text."""
    margin = [""] * sheet.start[1]  # so that columns are numbered as on the screen
    rows = (margin + row for row in islice(sheet.iter_rows(), sheet.start[0], None))
    top = head(rows, lambda row: row.count("") < len(row))
    text = [list(map(cells.as_text, row)) for row in top]
    if (layout := recognise(text, options)) is None:
        return None, text
    data = top[layout.first_row :]
    typed = [row[c] for row in data for c in layout.numeric if isinstance(row[c], str)]
    decimal = options.decimal or cells.decimal_mark(typed)
    return typed_table(layout, _chunks(chain(data, rows), layout), options, decimal), text


def tables(
    path: Path, options: Options, allowance: Allowance, notes: list[str]
) -> Iterator[tuple[str, Table]]:
    """The name and the table of each sheet that holds tracks. The others are named in `notes`."""
    left_out: dict[str, list[str]] = defaultdict(list)
    untimed: list[tuple[str, Table]] = []
    refusal: BookError = NoRowsError("it has no rows of numbers in any visible sheet")
    found = False
    for name, sheet in _sheets(path, left_out):
        allowance.take(rows=sheet.height - 1)
        try:
            table, text = _table(sheet, options)
        except NoTimeError as error:
            left_out[_NO_TIME].append(name)
            refusal = BookError(f"sheet {name!r}: {error}")
            continue
        except BookError as error:
            raise BookError(f"sheet {name!r}: {error}. To leave a sheet out, hide it") from None
        if table is None:
            left_out[_NO_POSITIONS if holds_numbers(text, 2) else _NO_TRACKS].append(name)
            if holds_numbers(text) and _NO_TIME not in left_out:
                refusal = BookError(f"sheet {name!r}: {unrecognised(text, options)}")
        elif table.layout.time is None:
            untimed.append((name, table))
        else:
            found = True
            yield name, table
    if found:  # beside sheets with times, one with none is a list of places, such as a calibration
        left_out[_NO_TIME] += [name for name, _ in untimed]
    elif untimed:
        yield from untimed
    else:
        raise refusal
    notes += [why.format(listed(names)) for why, names in left_out.items() if names]
