"""Workbooks give the same tracks as text, whatever else they hold."""

import datetime as dt
import io
import zipfile

import pytest
import xlsxwriter
from track_tables import (
    HEADER,
    ROWS,
    arena,
    assert_film,
    book,
    plain,
    read,
    warnings,
)

from navbook import BookError
from navbook.tracks.reading import limits, workbook

WORKBOOKS = {
    "plain": book(one=[HEADER, *ROWS]),
    "away from the corner": book((3, 2), one=[["Beetles"], [], HEADER, [], *ROWS]),
    "among other sheets": book(notes=[["a", "b"]], empty=[], one=[HEADER, *ROWS], none=[HEADER]),
    "hidden copy": book(hidden=["two"], one=[HEADER, *ROWS], two=[HEADER, *ROWS]),
    "a sheet an animal": book(one=arena(1), two=arena(2)),
    "numbers as text": book(one=[HEADER, *([str(v) for v in row] for row in ROWS)]),
    "some as text, with commas": book(
        one=[HEADER, *([str(v).replace(".", ",") for v in r] if r[1] % 2 else r for r in ROWS)]
    ),
    "clock cells": book(
        one=[HEADER, *((a, f, dt.timedelta(seconds=t), x, y) for a, f, t, x, y in ROWS)]
    ),
    "date cells": book(
        one=[
            HEADER,
            *((a, f, dt.datetime(2024, 3, 5, 0, 0, 0, 40_000 * f), x, y) for a, f, _, x, y in ROWS),
        ]
    ),
}


@pytest.mark.parametrize("name", WORKBOOKS)
def test_workbooks_give_the_same_tracks(name, monkeypatch):
    monkeypatch.setattr(workbook, "_CHUNK_ROWS", 7)
    assert_film(read(WORKBOOKS[name]))


def test_a_workbooks_columns_are_numbered_as_on_the_screen():
    assert_film(read(book((3, 2), one=ROWS), columns="5,6,7,3"))


def test_the_lines_above_a_table_give_its_animal_and_condition():
    sheets = {"one": arena(1, Ground="sand", Animal="b7"), "two": arena(2, Ground="clay")}
    found = read(book(**sheets), by="ground")
    assert [(t.name, t.animal, t.condition) for t in found.tracks] == [
        ("one", "b7", "sand"),
        ("two", None, "clay"),
    ]
    assert (found.length_unit, found.time_unit) == ("cm", "s")
    assert [t.condition for t in read(book(**sheets), by="sheet").tracks] == ["one", "two"]


def test_workbooks_have_the_same_limits(monkeypatch):
    far = io.BytesIO()
    with xlsxwriter.Workbook(far) as made:
        sheet = made.add_worksheet()
        sheet.write("A1", "t")
        sheet.write("XFD1048576", "a stray cell")
    with pytest.raises(BookError, match=r"column XFD and row 1048576.*Delete"):
        read(far.getvalue())
    packed = book(one=[HEADER, *ROWS * 100])
    assert sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(packed)).infolist()) > 3e5
    for name, limit in (("MAX_BYTES", 2 * len(packed)), ("MAX_ROWS", 20)):
        with monkeypatch.context() as patch, pytest.raises(BookError, match="the limit is"):
            patch.setattr(limits, name, limit)
            read(packed)


def test_a_formatted_empty_cell_far_away_costs_nothing():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as made:
        sheet = made.add_worksheet()
        for number, row in enumerate([HEADER, *ROWS]):
            sheet.write_row(number, 0, row)
        sheet.write_blank("XFD1048576", None, made.add_format({"bold": True}))
    assert_film(read(file.getvalue()))


@pytest.mark.parametrize("title", [[], [["Beetles"]]])
def test_a_table_may_begin_far_down(title):
    assert_film(read(book(one=[*title, *[[]] * 500, HEADER, *ROWS])))
    assert_film(read("Beetles" * len(title) + ",,,,\n" * 500 + plain()))


@pytest.mark.parametrize("options", [{}, {"fps": 25}])
def test_a_side_sheet_of_places_is_named_and_left_out(options):
    found = read(book(corners=[["x", "y"], [0, 0], [9, 9]], one=[HEADER, *ROWS]), **options)
    assert_film(found)
    assert "no time were left out: 'corners'" in warnings(found)


def test_a_sheet_with_a_misspelt_header_does_not_vanish():
    found = read(book(one=[HEADER, *ROWS], two=[["id", "frame", "t", "ex", "y"], *ROWS]))
    assert "no x and y were left out: 'two'" in warnings(found)


def test_damage_to_a_sheet_is_refused_with_advice():
    whole, name = book(one=[HEADER, *ROWS]), "xl/worksheets/sheet1.xml"
    archive = zipfile.ZipFile(io.BytesIO(whole))
    start = archive.getinfo(name).header_offset
    cut_short = io.BytesIO()
    with zipfile.ZipFile(cut_short, "w") as copy:
        for part in archive.namelist():
            copy.writestr(part, archive.read(part)[: 2000 if part == name else None])
    overwritten = [
        whole[:at] + b"\xff" * 8 + whole[at + 8 :] for at in range(start, start + 900, 60)
    ]
    for damaged in (cut_short.getvalue(), *overwritten):
        with pytest.raises(BookError, match="Save it again"):
            read(damaged)
