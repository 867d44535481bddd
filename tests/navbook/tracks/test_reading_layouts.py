"""Every layout and spelling of one small film must give the same tracks."""

import numpy as np
import pandas as pd
import pytest
from track_tables import (
    ROWS,
    assert_film,
    deeplabcut,
    ethovision,
    plain,
    read,
    sleap,
    timed,
    trackmate,
    wide,
)

from navbook import BookError, tracks
from navbook.tracks.reading import textfile
from sim.films import Animal, film

SPELLINGS = {
    "plain": plain(),
    "tabs": plain("id\tframe\tt\tx\ty", "\t"),
    "aligned": plain("# id  frame  t  x  y", "   "),
    "decimal comma": plain("id;frame;t;x;y", ";").replace(".", ","),
    "quoted decimal comma": plain(rows=[[f'"{v}"'.replace(".", ",") for v in r] for r in ROWS]),
    "case and units": plain("TrackId,Frame, TIME [s] ,X (cm),Y_cm"),
    "title": 'Beetles, 3" ball, x and y\n\n' + plain(),
    "empty rows": plain().replace("\n", "\n\n,,,,\n"),
    "total": plain() + "Total,210,8.4,452.7,21.3\n",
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


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_tracks(name):
    assert_film(read(SPELLINGS[name]))


@pytest.mark.parametrize("name", BY_FRAME)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_frames_give_the_same_tracks(name, encoding):
    text, options = BY_FRAME[name]
    assert_film(read(text, encoding, fps=25, **options))


def test_a_lost_frame_keeps_its_place_among_rows():
    (track,) = read("pt1_cam1_X,pt1_cam1_Y\nNaN,NaN\n1,2\n,\nNaN,NaN\n3,4\n", fps=10).tracks
    assert track.times[np.isfinite(track.positions)].tolist() == [0.1, 0.4]


def test_sleap_needs_no_track_for_one_animal():
    assert_film(read(sleap(lambda _: "", ROWS[:15]), fps=25, bodypart="ball"), [1])


@pytest.mark.parametrize("animal", ["animal", "id", "Beetle ID"])
def test_an_animals_trials_stay_apart(animal):
    text = plain(f"trial,frame,t,x,y,{animal}", rows=[(*row, "ann") for row in ROWS])
    for options in ({}, {"columns": f"t,x,y,{animal},trial"}):
        found = read(text, **options)
        assert_film(found)
        assert [(t.name, t.animal) for t in found.tracks] == [("ann, 1", "ann"), ("ann, 2", "ann")]
    assert "'trial' was not used" in read(text, columns=f"t,x,y,{animal}").notes[0]


def test_one_id_in_two_conditions_is_two_tracks():
    rows = [("b1", f, t, x, y, ["", "none", "moon"][a]) for a, f, t, x, y in ROWS[::-1]]
    found = read(plain("id,frame,t,x,y,Light", rows=rows), by="light")
    assert_film(found, [2, 1])
    assert [(t.name, t.condition) for t in found.tracks] == [
        ("b1 (moon)", "moon"),
        ("b1 (none)", "none"),
    ]


def test_what_might_be_a_misreading_is_named():
    rows = [(*row, ["", "sand", "Sand."][row[0]]) for row in ROWS]
    for found, note in [
        (read(plain("id,frame,t,x,y,ground", rows=rows), by="ground"), "'sand', 'Sand.' count as"),
        (read(plain().replace("\n1,", "\nЖук,"), "cp1251"), "not UTF-8"),
        (read(wide("t,x,y,x.1,y.1")), "and not 'x.1'"),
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
def test_encodings_give_the_same_tracks(encoding):
    assert_film(read("Käfer\n" + plain(), encoding))
    assert_film(read(plain(), encoding))


def test_chunks_join_up(monkeypatch):
    monkeypatch.setattr(textfile, "_CHUNK_ROWS", 7)
    assert_film(read(SPELLINGS["empty rows"]))


def test_ethovision():
    for text in (ethovision(), ethovision().replace(".", ",")):
        recording = read(text, "utf-16")
        assert_film(recording, animals=[1])
        assert (recording.length_unit, recording.time_unit) == ("cm", "s")


def test_a_body_part_is_not_another_animal():
    assert_film(read(deeplabcut(), fps=25, bodypart="Ball"))
    assert_film(read(deeplabcut([1]), fps=25, bodypart="ball", scale=0.5), [1], scale=0.5)


def test_unlikely_points_are_lost():
    recording = read(deeplabcut([1]), fps=25, bodypart="head", likelihood=0.95)
    assert np.isnan(recording.tracks[0].positions).all()


def test_columns_by_name_or_position():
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
