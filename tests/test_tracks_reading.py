"""Every layout and spelling of one small film must give the same tracks."""

import numpy as np
import pandas as pd
import pytest

from navbook import BookError, tracks
from navbook.tracks import reading, textfile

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
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_tracks(read, name):
    assert_film(read(SPELLINGS[name]))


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
        (b"PK\x03\x04rest", {}, "spreadsheet"),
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
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(BookError, match=f"--{next(iter(options))} must be"):
        read(plain(), **options)


def test_too_many_rows_are_refused_before_parsing(read, monkeypatch):
    monkeypatch.setattr(reading, "MAX_ROWS", 20)
    with pytest.raises(BookError, match="limit is 20 rows"):
        read(plain("not,even,a,usable,header"))
