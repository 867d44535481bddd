"""What cannot be read one way only is refused, with the cause and the way out."""

import pytest
from track_tables import ROWS, assert_film, book, deeplabcut, plain, read, sleap, wide

from navbook import BookError
from navbook.tracks.reading import limits


@pytest.mark.parametrize("step", [40, 100, 40_000])
def test_milliseconds_are_not_taken_for_frames(step):
    text = plain("id,a,Time,x,y", rows=[(a, f, step * f, x, y) for a, f, _, x, y in ROWS])
    with pytest.raises(BookError, match=f"'Time' advances by {step}.*--time-unit ms"):
        read(text, fps=25)
    assert_film(read(text, fps=25 * step, time_unit="frame"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("t,x,y\n", {}, "no rows"),
        (b"PK\x03\x04rest", {}, "damaged spreadsheet"),
        (b"\xd0\xcf\x11\xe0rest", {}, "cannot be read as a spreadsheet"),
        (b"\x89HDF\r\n", {}, "HDF5.*Export it as CSV"),
        (b"\0\0\0 ftypisom" + bytes(40), {}, "neither text nor"),
        (book(one=[["a", "b"], [1, 2]]), {}, "'a', 'b'.*--columns"),
        (book(one=[["frame", "x", "y"], [1, 2, 3]]), {}, "sheet 'one'.*--fps"),
        (sleap(), {"fps": 25}, "'head', 'ball' with --bodypart"),
        (sleap(), {"fps": 25, "bodypart": "tail"}, "no body part 'tail'"),
        (wide("t,ball_x,ball_y,speed_x,speed_y"), {}, "'ball', 'speed' with --bodypart"),
        (plain("id,frame,t,lon,lat"), {"columns": "t,lon,lat,id"}, "'lon' is an angle.*UTM"),
        (plain("id,frame,t,x (deg),y (deg)"), {}, "is an angle"),
        (plain("node,frame,t,x,y"), {}, "'node' has several values"),
        (plain() + plain("id,frame,t,y,x"), {}, "a second header"),
        (plain() + plain("id,frame,t,x (mm),y (mm)"), {}, "a second header"),
        (plain(), {"columns": "t,x,4"}, "names one column twice"),
        ("id,t,x,y\n1,0,5,5\n2,1,6,6\n", {}, "no two rows.*'id'.*--columns"),
        (plain(), {"decimal": ","}, "Check --columns and --decimal"),
        (wide("t,x,y,head_x,head_y"), {"bodypart": "tail"}, "no body part 'tail'.*'head'"),
        (plain(), {"by": "ground"}, "--by ground is not among.*folder"),
        (plain("a,b,c,d,e"), {}, "'a', 'b'.*--columns"),
        (plain("").lstrip(), {}, "no header.*--columns"),
        (plain(), {"columns": "t,x,z"}, "--columns t,x,z"),
        (plain("id,a,b,x,y"), {}, "time or a frame.*--columns"),
        (plain("id,x,t,x,y"), {}, "several columns.*--columns"),
        (plain("id,frame,a,x,y"), {}, "--fps"),
        (plain().replace(".", ","), {}, "line 2 has more values"),
        ("t;x;y\n1;1,250;3\n2;1,375;4\n", {}, "'1,250'.*--decimal"),
        ("t,x,y\n" + "1,2 cm,3\n" * 9, {}, "'x' holds '2 cm'"),
        ("t,x,y\n" + "1 Mar 2024,2,3\n" * 9, {}, "not a time such as .*2024-03-25"),
        (deeplabcut(), {"fps": 25}, "'head', 'ball' with --bodypart"),
        (deeplabcut(), {"bodypart": "ball"}, "--fps"),
        (deeplabcut().replace("individuals", "who"), {"fps": 25}, "appears twice"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else type(value).__name__,
)
def test_a_doubtful_file_is_named_with_the_cause_and_the_flag(text, options, message):
    with pytest.raises(BookError, match=rf"walk\.csv: .*{message}"):
        read(text, **options)


def test_the_decimal_flag_settles_a_doubt():
    text = "t;x;y\n1;1,250;3\n2;1,375;4\n"
    assert read(text, decimal=",").tracks[0].positions[0] == 1.25 + 3j
    assert read(text, decimal=".").tracks[0].positions[0] == 1250 + 3j


@pytest.mark.parametrize(
    "options",
    [
        {"fps": 0},
        {"scale": float("nan")},
        {"bearing": "north"},
        {"columns": "t,x"},
        {"decimal": ";"},
        {"chord": -1},
        {"by": " "},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(BookError, match=f"--{next(iter(options))} must be"):
        read(plain(), **options)


def test_too_many_rows_are_refused_before_parsing(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    with pytest.raises(BookError, match="limit is 20 rows"):
        read(plain("not,even,a,usable,header"))


def with_remarks(remarks):
    return plain("id,frame,t,x,y,note", rows=[(*r, remarks.get(i, "")) for i, r in enumerate(ROWS)])


@pytest.mark.parametrize("later", [{}, {4: '"wet'}, {20: '"dry"'}, {29: 'a 3" ball'}])
@pytest.mark.parametrize("end", ["\n", ""])
def test_an_unclosed_quotation_is_refused_by_its_line(later, end):
    with pytest.raises(BookError, match="line 5 opens a quotation"):
        read(with_remarks({3: '"slips'} | later).rstrip() + end)


def test_other_quotation_marks_hide_nothing():
    assert_film(read(with_remarks({3: '"slips,\nthen ""rests"", 2, 3\nagain"', 9: 'a 3" ball'})))
