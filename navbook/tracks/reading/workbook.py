"""The tables in a workbook: Excel's .xlsx, .xlsb and .xls, or OpenDocument's .ods."""

import re
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import cells
from navbook.tracks.reading.header import listed
from navbook.tracks.reading.layout import HEAD_ROWS, Layout, recognise, unrecognised
from navbook.tracks.reading.limits import Allowance
from navbook.tracks.reading.table import Table

_CHUNK_ROWS = 20_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_CELL_BYTES = 32  # what the reader keeps for every cell of a sheet's rectangle, filled or not
_CORNER = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_DAMAGED = "Save it again as .xlsx with no password, or export it as CSV"


def is_one(path: Path) -> bool:
    """Whether `path` is a workbook, whatever it is called."""
    with path.open("rb") as file:
        start = file.read(4)
    if start != b"PK\x03\x04":
        return start == _OLD_EXCEL
    try:
        with zipfile.ZipFile(path) as archive:
            return bool(_PARTS & set(archive.namelist()))
    except zipfile.BadZipFile:
        raise BookError(f"it is a damaged spreadsheet or archive. {_DAMAGED}") from None


def unpacked_size(path: Path) -> int:
    """The bytes that reading a workbook takes, which its packed size does not tell."""
    if not zipfile.is_zipfile(path):
        return path.stat().st_size
    size = 0
    with zipfile.ZipFile(path) as archive:
        for part in archive.infolist():
            area = 0
            if part.filename.startswith("xl/worksheets/") and not part.flag_bits & 1:
                with archive.open(part) as sheet:
                    if corner := _CORNER.search(sheet.read(4096)):
                        letters = enumerate(reversed(corner[1]))
                        area = int(corner[2]) * sum((c - 64) * 26**i for i, c in letters)
            size += max(part.file_size, _CELL_BYTES * area)
    return size


def _chunks(rows: Iterator[list[Any]], layout: Layout) -> Iterator[pd.DataFrame]:
    wanted = sorted({*layout.numeric, *layout.labels})
    while part := [[row[c] for c in wanted] for row in islice(rows, _CHUNK_ROWS)]:
        yield pd.DataFrame(part, columns=wanted, dtype=object)


def _sheets(path: Path, allowance: Allowance, hidden: list[str]) -> Iterator[tuple[str, Any]]:
    import python_calamine as calamine  # here, so that text files do not wait for it

    try:
        with path.open("rb") as file, calamine.CalamineWorkbook.from_filelike(file) as book:
            for about in book.sheets_metadata:
                if about.visible != calamine.SheetVisibleEnum.Visible:
                    hidden.append(about.name)
                elif about.typ == calamine.SheetTypeEnum.WorkSheet:
                    sheet = book.get_sheet_by_name(about.name)
                    allowance.take(rows=max(0, sheet.height - 1))
                    if sheet.height:
                        yield about.name, sheet
    except calamine.CalamineError as error:
        raise BookError(f"it cannot be read as a spreadsheet ({error}). {_DAMAGED}") from None


def tables(path: Path, options: Options, allowance: Allowance, notes: list[str]) -> Iterator[Table]:
    """A table for each visible sheet that holds tracks. The others are named in `notes`."""
    others: dict[str, list[list[str]]] = {}
    hidden: list[str] = []
    found = False
    for name, sheet in _sheets(path, allowance, hidden):
        margin = [""] * sheet.start[1]  # so that columns are numbered as on the screen
        rows = (margin + row for row in sheet.iter_rows())
        top = list(islice(rows, HEAD_ROWS))
        head = [list(map(cells.as_text, row)) for row in top]
        try:
            layout = recognise(head, options)
        except BookError as error:
            raise BookError(f"sheet {name!r}: {error}") from None
        if layout is None:
            others[name] = head
            continue
        data, found = top[layout.first_row :], True
        typed = [row[c] for row in data for c in layout.numeric if isinstance(row[c], str)]
        decimal = options.decimal or cells.decimal_mark(typed)
        yield Table(layout, _chunks(chain(data, rows), layout), decimal, name)
    if not found:
        raise unrecognised(max(others.values(), key=len, default=[]), options)
    for why, names in (("with no tracks", list(others)), ("for being hidden", hidden)):
        if names:
            notes.append(f"Sheets left out {why}: {listed(names)}.")
