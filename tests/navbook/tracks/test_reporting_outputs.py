"""The tables that are written, and the files that are never overwritten."""

from pathlib import Path

import pandas as pd
import pytest
from track_films import run, walk_file

from navbook import BookError, tracks
from navbook.tracks.reporting import figures
from sim.films import Animal, film


@pytest.fixture
def walk(tmp_path):
    return walk_file(tmp_path)


def test_stops_are_on_the_files_own_clock(tmp_path):
    shot = film(Animal(), tracks=3, duration=100)
    table = pd.DataFrame(shot.table).eval("t = 1000 * (t + 500)")
    table.to_csv(tmp_path / "walk.csv", index=False)
    stops, each = tmp_path / "stops.csv", tmp_path / "each.csv"
    run(tmp_path / "walk.csv", "--time-unit", "ms", "--stops", stops, "--per-track", each)
    result = tracks.fit(tmp_path / "walk.csv", time_unit="ms")
    for path, expected in ((stops, result.stop_table()), (each, result.track_table())):
        numbers = expected.select_dtypes("number")
        pd.testing.assert_frame_equal(pd.read_csv(path)[list(numbers)], numbers, check_dtype=False)
    found = pd.read_csv(stops)
    assert len(found) == result.stops > 15
    assert all(abs(shot.stops[s.track - 1] + 500 - s.start).min() < 0.2 for s in found.itertuples())


def test_names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "+a", "-5", "@b", " =c", "d\r=e", 'f, "g"']
    table = pd.DataFrame({"track": names, "condition": [None, *names[:-1]], "veer": -0.25})
    tracks.write_csv(table, tmp_path / "each.csv")
    back = pd.read_csv(tmp_path / "each.csv")
    assert back.track.tolist() == [*(f"'{name}" for name in names[:5]), *names[5:]]
    assert back.condition[1] == "'=1+1" and (back.veer == -0.25).all()
    assert table.track.tolist() == names


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
def test_a_failed_run_leaves_every_earlier_output(walk, monkeypatch, step):
    for drawing in ("all_of", "of_track"):  # figures are slow, and beside the point
        monkeypatch.setattr(figures, drawing, lambda *_: [])
    out, stops, each = map(walk.with_name, ("report.html", "stops.csv", "each.csv"))
    for path in (out, each):
        path.touch()
    words = [walk, "--out", out, "--stops", stops, "--per-track", each]
    with pytest.raises(BookError, match="--columns"):
        run(*words, "--columns", "a,b,c")
    working, calls = getattr(Path, step), []

    def fail_at_the_third_file(*arguments, **keywords):
        calls.append(arguments)
        if len(calls) == 3:
            raise OSError(28, "No space left on device")
        return working(*arguments, **keywords)

    monkeypatch.setattr(Path, step, fail_at_the_third_file)
    with pytest.raises(BookError, match=r"each\.csv: No space"):
        run(*words)
    assert out.read_text() == each.read_text() == ""
    assert set(walk.parent.iterdir()) == {walk, out, each}
    run(*words)
    run(*words)  # it may replace its own files
    assert "<h1>" in out.read_text("utf-8") and len(pd.read_csv(each)) == 1


def test_no_output_overwrites_tracks(walk):
    link, copy, before = walk.with_name("link.csv"), walk.with_name("copy.csv"), walk.read_bytes()
    link.hardlink_to(walk)
    copy.write_bytes(before)
    for path, message in ((link, "files to be read"), (copy, "will not be overwritten")):
        with pytest.raises(BookError, match=message):
            run("--stops", path, walk)
    with pytest.raises(BookError, match="will not be overwritten"):
        tracks.write_report(None, walk)
    assert walk.read_bytes() == copy.read_bytes() == before


@pytest.mark.parametrize(
    ("flag", "name", "text"),
    [
        ("--stops", "a.csv", "Zeit,Ost,Nord\n0,1,2\n"),
        ("--per-track", "a.csv", "\n\n0;1;2\n"),
        ("--stops", "a.csv", "track,condition,start,end,resumed,error_before,error_after,mine\n"),
        ("--out", "a.html", "<!doctype html><title>My notes</title>"),
    ],
)
def test_no_output_overwrites_a_file_that_is_not_ours(walk, flag, name, text):
    theirs = walk.with_name(name)
    theirs.write_text(text)
    with pytest.raises(BookError, match="will not be overwritten"):
        run(flag, theirs, walk)
    assert theirs.read_text() == text
