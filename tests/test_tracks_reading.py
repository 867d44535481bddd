"""Every layout and spelling of one small film must give the same tracks."""

import datetime as dt
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from navbook import BookError, tracks
from navbook.tracks.reading import limits, textfile, workbook
from sim.films import Animal, film

ROWS = [
    (animal, frame, frame / 25, round(12.5 + 0.37 * frame, 3), round(animal - 0.113 * frame, 3))
    for animal in (1, 2)
    for frame in range(15)
]


def plain(header="id,frame,t,x,y", separator=",", rows=ROWS):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)]) + "\n"


def deeplabcut(animals=(1, 2)):
    labels = [(f"beetle{a}", p, c) for a in animals for p in ("head", "ball") for c in "xyl"]
    lines = [["scorer"] + ["DLC_resnet50"] * len(labels)]
    if len(animals) > 1:
        lines.append(["individuals"] + [animal for animal, _, _ in labels])
    lines.append(["bodyparts"] + [part for _, part, _ in labels])
    lines.append(["coords"] + [c.replace("l", "likelihood") for _, _, c in labels])
    for frame in range(15):
        here = [row for row in ROWS if row[1] == frame and row[0] in animals]
        lines.append([frame, *(v for *_, x, y in here for v in (x + 9, y, 0.9, x, y, 0.99))])
    return "\n".join(",".join(map(str, line)) for line in lines) + "\n"


def trackmate():
    lines = [
        "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME",
        "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame",
        "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame",
        ",,,(quality),(micron),(micron),(micron),(sec),",
        "ID99,99,,1.0,500.0,500.0,0.0,0.04,1",
    ]
    lines += [f"ID{i},{i},{a},1.0,{x},{y},0.0,{t},{f}" for i, (a, f, t, x, y) in enumerate(ROWS)][
        ::-1
    ]
    return "\n".join(lines) + "\n"


def ethovision():
    lines = ['"Number of header lines:";"35"', *(f'"Setting {i}";"{i},5"' for i in range(31)), ""]
    lines += [
        '"Trial time";"Recording time";"X center";"Y center";"Area"',
        '"s";"s";"cm";"cm";"cm²"',
    ]
    lines += [f"{t};{t};{x};{y};-" for animal, _, t, x, y in ROWS if animal == 1]
    return "\n".join([*lines, "0.6;0.6;-;-;-"]) + "\n"


def timed(write):
    return plain(rows=[(a, f, write(t), x, y) for a, f, t, x, y in ROWS])


def wide(header, first=lambda frame, t: [t], more=()):
    pairs = zip(ROWS[:15], ROWS[15:], strict=True)
    return plain(header, rows=[[*first(*a[1:3]), *a[3:], *more, *b[3:], *more] for a, b in pairs])


def sleap(name=lambda animal: f"track_{animal}", rows=ROWS):
    header = "track,frame_idx,instance.score,head.x,head.y,head.score,ball.x,ball.y,ball.score"
    return plain(header, rows=[(name(a), f, 0.1, x + 9, y, 1, x, y, 0.9) for a, f, _, x, y in rows])


def book(corner=(0, 0), hidden=(), **sheets):
    """The bytes of a workbook, with a list of rows for each sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "hh:mm:ss.000"}) as made:
        for name, rows in sheets.items():
            sheet = made.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
            if name in hidden:
                sheet.hide()
    return file.getvalue()


def arena(animal, **described):
    """A sheet as EthoVision exports it."""
    return [
        ["Number of header lines:", "35"],
        ["Subject ID", 0],
        *([f"Setting {i}", i] for i in range(30)),
        *map(list, described.items()),
        [],
        ["Trial time", "Recording time", "X center", "Y center", "X nose", "Y nose"],
        ["s", "s", "cm", "cm", "cm", "cm"],
        *([t, t, x, y, "-", "-"] for a, _, t, x, y in ROWS if a == animal),
        [0.6, 0.6, "-", "-", "-", "-"],
    ]


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, encoding="utf-8", **options):
        path = tmp_path / "walk.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return tracks.read(path, **options)

    return write_and_read


def assert_film(recording, animals=(1, 2), scale=1):
    assert len(recording.tracks) == len(animals)
    for track, animal in zip(recording.tracks, animals, strict=True):
        found = np.flatnonzero(np.isfinite(track.positions))
        order = found[np.argsort(track.times[found])]
        expected = np.array([(t, scale * (x + 1j * y)) for a, _, t, x, y in ROWS if a == animal])
        np.testing.assert_allclose(track.times[order], expected[:, 0].real, atol=1e-9)
        np.testing.assert_allclose(track.positions[order], expected[:, 1])


SPELLINGS = {
    "plain": plain(),
    "tabs": plain("id\tframe\tt\tx\ty", "\t"),
    "aligned": plain("# id  frame  t  x  y", "   "),
    "decimal comma": plain("id;frame;t;x;y", ";").replace(".", ","),
    "quoted decimal comma": plain(rows=[[f'"{v}"'.replace(".", ",") for v in r] for r in ROWS]),
    "case and units": plain("TrackId,Frame, TIME [s] ,X (cm),Y_cm"),
    "title": 'Beetles, 3" ball, x and y\n\n' + plain(),
    "empty rows": plain().replace("\n", "\n\n,,,,\n"),
    "unsorted": plain(rows=ROWS[::-1]),
    "windows": plain().replace("\n", "\r\n"),
    "old mac": plain().replace("\n", "\r"),
    "trailing separator": plain().replace("\n", ",\n"),
    "two files joined": plain(rows=ROWS[:15]) + plain(rows=ROWS[15:]),
    "minus sign": plain().replace("-", "−"),
    "milliseconds": plain(
        "id,frame,time (ms),x,y", rows=[(a, f, 40 * f, x, y) for a, f, _, x, y in ROWS]
    ),
    "clock": plain(rows=[(a, f, f"00:00:{t:06.3f}", x, y) for a, f, t, x, y in ROWS]),
    "trackmate": trackmate(),
    "durations": timed(lambda t: pd.Timedelta(seconds=t)),
    "durations with units": timed(lambda t: f"{1000 * t:.0f} ms"),
    "iso durations": timed(lambda t: f"PT{t}S"),
    "iso dates": timed(lambda t: f"2024-03-05T00:00:{t:06.3f}"),
    "local dates": timed(lambda t: f"25/03/2024 12:00:{t:06.3f} AM"),
    "title like a header": "Columns,x,y\n" + plain(),
    "needless column twice": plain("id,frame,t,x,y,frame", rows=[(*r, 7) for r in ROWS]),
    "needed column twice": plain("id,frame,t,x,y,t", rows=[(*r, r[2]) for r in ROWS]),
    "rows numbered": plain("animal,frame,t,x,y,id", rows=[(*r, i) for i, r in enumerate(ROWS)]),
    "ids as floats": plain(rows=[(float(a) if f % 2 else a, f, *rest) for a, f, *rest in ROWS]),
    "mtrackj": plain("TID,PID,t [sec],x [cm],y [cm]"),
    "trex centroid": plain("id,frame,time,X#wcentroid (cm),Y#wcentroid (cm)"),
    "idtracker.ai": wide("time,x1,y1,x2,y2"),
    "animalta": wide("Time,X_Arena0_Ind0,Y_Arena0_Ind0,X_Arena1_Ind0,Y_Arena1_Ind0"),
    "wide": wide("t,beetle 1 x (cm),beetle 1 y (cm),beetle 2 x (cm),beetle 2 y (cm)"),
    "wide with letters": wide("t,x_a,y_a,x_b,y_b"),
}
BY_FRAME = {
    "imagej": (plain("Track n°,Slice n°,Distance,X,Y"), {}),
    "sleap": (sleap(), {"bodypart": "ball"}),
    "dltdv": (wide("pt1_cam1_X,pt1_cam1_Y,pt2_cam1_X,pt2_cam1_Y", lambda *_: []), {}),
    "dltdv, two cameras": (
        wide(
            ",".join(f"pt{p}_cam{c}_{a}" for p in "12" for c in "12" for a in "XY"),
            lambda *_: [],
            more=["NaN", "NaN"],
        ),
        {"bodypart": "cam1"},
    ),
    "no time": (plain("id,a,b,x,y"), {}),
    "rows by name": (plain("wer,a,b,c,d"), {"columns": "row,c,d,wer"}),
    "rows by position": (plain("").lstrip(), {"columns": "row,4,5,1"}),
    "frames called time": (plain("id,time,b,x,y"), {}),
    "named animals": (
        wide("frame,ann_x,ann_y,bo_x,bo_y", lambda f, t: [f]),
        {"bodypart": "ann,bo"},
    ),
}
HEADER = ["id", "frame", "t", "x", "y"]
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


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_tracks(read, name):
    assert_film(read(SPELLINGS[name]))


@pytest.mark.parametrize("name", BY_FRAME)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_frames_give_the_same_tracks(read, name, encoding):
    text, options = BY_FRAME[name]
    assert_film(read(text, encoding, fps=25, **options))


@pytest.mark.parametrize("name", WORKBOOKS)
def test_workbooks_give_the_same_tracks(read, name, monkeypatch):
    monkeypatch.setattr(workbook, "_CHUNK_ROWS", 7)
    assert_film(read(WORKBOOKS[name]))


def test_a_workbooks_columns_are_numbered_as_on_the_screen(read):
    assert_film(read(book((3, 2), one=ROWS), columns="5,6,7,3"))


def test_the_lines_above_a_table_give_its_animal_and_condition(read):
    sheets = {"one": arena(1, Ground="sand", Animal="b7"), "two": arena(2, Ground="clay")}
    found = read(book(**sheets), by="ground")
    assert [(t.name, t.animal, t.condition) for t in found.tracks] == [
        ("one", "b7", "sand"),
        ("two", None, "clay"),
    ]
    assert (found.length_unit, found.time_unit) == ("cm", "s")
    assert [t.condition for t in read(book(**sheets), by="sheet").tracks] == ["one", "two"]


def test_a_lost_frame_keeps_its_place_among_rows(read):
    (track,) = read("pt1_cam1_X,pt1_cam1_Y\nNaN,NaN\n1,2\n,\nNaN,NaN\n3,4\n", fps=10).tracks
    assert track.times[np.isfinite(track.positions)].tolist() == [0.1, 0.4]


def test_sleap_needs_no_track_for_one_animal(read):
    assert_film(read(sleap(lambda _: "", ROWS[:15]), fps=25, bodypart="ball"), [1])


@pytest.mark.parametrize("step", [40, 100, 40_000])
def test_milliseconds_are_not_taken_for_frames(read, step):
    text = plain("id,a,Time,x,y", rows=[(a, f, step * f, x, y) for a, f, _, x, y in ROWS])
    with pytest.raises(BookError, match=f"'Time' advances by {step}.*--time-unit ms"):
        read(text, fps=25)
    assert_film(read(text, fps=25 * step, time_unit="frame"))


@pytest.mark.parametrize("animal", ["animal", "id", "Beetle ID"])
def test_an_animals_trials_stay_apart(read, animal):
    text = plain(f"trial,frame,t,x,y,{animal}", rows=[(*row, "ann") for row in ROWS])
    for options in ({}, {"columns": f"t,x,y,{animal},trial"}):
        found = read(text, **options)
        assert_film(found)
        assert [(t.name, t.animal) for t in found.tracks] == [("ann, 1", "ann"), ("ann, 2", "ann")]
    assert "'trial' was not used" in read(text, columns=f"t,x,y,{animal}").notes[0]


def test_one_id_in_two_conditions_is_two_tracks(read):
    rows = [("b1", f, t, x, y, ["", "none", "moon"][a]) for a, f, t, x, y in ROWS[::-1]]
    found = read(plain("id,frame,t,x,y,Light", rows=rows), by="light")
    assert_film(found, [2, 1])
    assert [(t.name, t.condition) for t in found.tracks] == [
        ("b1 (moon)", "moon"),
        ("b1 (none)", "none"),
    ]


def test_what_might_be_a_misreading_is_named(read):
    rows = [(*row, ["", "sand", "Sand."][row[0]]) for row in ROWS]
    for found, note in [
        (read(plain("id,frame,t,x,y,ground", rows=rows), by="ground"), "'sand', 'Sand.' count as"),
        (read(plain().replace("\n1,", "\nЖук,"), "cp1251"), "not UTF-8"),
        (read(wide("t,x,y,x.1,y.1")), "Other positions were not read: 'x.1'"),
    ]:
        assert note in " ".join(found.notes)


def test_conditions_may_be_files_or_folders(tmp_path):
    paths = [tmp_path / "clay/dark_1.csv", tmp_path / "sand/moon-2.csv"]
    for path in paths:
        path.parent.mkdir()
        path.write_text(plain(rows=ROWS[:15]))
    expected = {"folder": "clay sand", "file": "dark_1 moon-2", "prefix": "dark moon"}
    for by, values in expected.items():
        assert [t.condition for t in tracks.read(paths, by=by).tracks] == values.split()


def test_numbered_parts_of_one_animal_are_not_two_animals():
    one = pd.DataFrame(film(Animal(), tracks=1, duration=30).table)
    parts = {"t": one.t, "x1": one.x, "y1": one.y, "x2": one.x + 2, "y2": one.y}
    with pytest.raises(BookError, match=r"move together.*--bodypart"):
        tracks.read(parts)
    assert [len(tracks.read(parts, bodypart=each).tracks) for each in ("2", "1,2")] == [1, 2]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_give_the_same_tracks(read, encoding):
    assert_film(read("Käfer\n" + plain(), encoding))
    assert_film(read(plain(), encoding))


def test_chunks_join_up(read, monkeypatch):
    monkeypatch.setattr(textfile, "_CHUNK_ROWS", 7)
    assert_film(read(SPELLINGS["empty rows"]))


def test_ethovision(read):
    for text in (ethovision(), ethovision().replace(".", ",")):
        recording = read(text, "utf-16")
        assert_film(recording, animals=[1])
        assert (recording.length_unit, recording.time_unit) == ("cm", "s")


def test_a_body_part_is_not_another_animal(read):
    assert_film(read(deeplabcut(), fps=25, bodypart="Ball"))
    assert_film(read(deeplabcut([1]), fps=25, bodypart="ball", scale=0.5), [1], scale=0.5)


def test_unlikely_points_are_lost(read):
    recording = read(deeplabcut([1]), fps=25, bodypart="head", likelihood=0.95)
    assert np.isnan(recording.tracks[0].positions).all()


def test_columns_by_name_or_position(read):
    assert_film(read(plain("wer,bild,zeit,a,b"), columns="Zeit,a,b,wer"))
    assert_film(read(plain("wer,bild,zeit,a,b"), columns="2,4,5,1", fps=25))
    assert_film(read(plain("").lstrip(), columns=[3, 4, 5, 1]))


def test_data_frames(tmp_path):
    frame = pd.DataFrame(ROWS, columns=["particle", "frame", "Time", "x", "y"])
    before = frame.copy()
    assert_film(tracks.read(frame))
    assert_film(tracks.read(frame.drop(columns="Time").set_index("frame"), fps=25))
    pd.testing.assert_frame_equal(frame, before)
    (tmp_path / "dlc.csv").write_text(deeplabcut())
    nested = pd.read_csv(tmp_path / "dlc.csv", header=[0, 1, 2, 3], index_col=0)
    assert_film(tracks.read(nested, fps=25, bodypart="ball"))


def test_files_are_brought_to_one_unit_and_counted_once(tmp_path):
    (tmp_path / "a.csv").write_text(plain("id,frame,t,x (cm),y (cm)", rows=ROWS[:15]))
    longer = [(a, f, t, 10 * x, 10 * y) for a, f, t, x, y in ROWS[15:]]
    (tmp_path / "b.csv").write_text(plain("id,frame,t,x (mm),y (mm)", rows=longer))
    assert_film(tracks.read([tmp_path / "b.csv", tmp_path / "a.csv", tmp_path / "b.csv"]))
    (tmp_path / "b.csv").write_text(plain("id,frame,t,x (px),y (px)"))
    with pytest.raises(BookError, match=r"a\.csv.* cm but b\.csv.* px"):
        tracks.read([tmp_path / "a.csv", tmp_path / "b.csv"])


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
        (deeplabcut(), {"fps": 25}, "'head', 'ball' with --bodypart"),
        (deeplabcut(), {"bodypart": "ball"}, "--fps"),
        (deeplabcut().replace("individuals", "who"), {"fps": 25}, "appears twice"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else type(value).__name__,
)
def test_a_doubtful_file_is_named_with_the_cause_and_the_flag(read, text, options, message):
    with pytest.raises(BookError, match=rf"walk\.csv: .*{message}"):
        read(text, **options)


def test_the_decimal_flag_settles_a_doubt(read):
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
def test_a_bad_option_is_named(read, options):
    with pytest.raises(BookError, match=f"--{next(iter(options))} must be"):
        read(plain(), **options)


def test_too_many_rows_are_refused_before_parsing(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    with pytest.raises(BookError, match="limit is 20 rows"):
        read(plain("not,even,a,usable,header"))


def test_workbooks_have_the_same_limits(read, monkeypatch):
    far = io.BytesIO()
    with xlsxwriter.Workbook(far) as made:
        sheet = made.add_worksheet()
        sheet.write("A1", "t")
        sheet.write("XFD1048576", "a stray cell")
    with pytest.raises(BookError, match="limit is 20,000,000 rows in 4 GB"):
        read(far.getvalue())
    packed = book(one=[HEADER, *ROWS * 100])
    assert sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(packed)).infolist()) > 3e5
    for name, limit in (("MAX_BYTES", 2 * len(packed)), ("MAX_ROWS", 20)):
        with monkeypatch.context() as patch, pytest.raises(BookError, match="the limit is"):
            patch.setattr(limits, name, limit)
            read(packed)
