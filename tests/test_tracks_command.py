"""The command and its report."""

import argparse
import base64
import json
import re
import shlex
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

from navbook import BookError, tracks
from navbook.tracks import command
from navbook.tracks.records import QUANTITIES
from sim.films import Animal, film


def run(*words):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return command.run(parser.parse_args([str(word) for word in words]))


@pytest.fixture
def walk(tmp_path):
    path = tmp_path / "walk.csv"
    pd.DataFrame(film(Animal(), tracks=1, duration=150).table).to_csv(path, index=False)
    return path


def test_the_command_is_cheap_to_import():
    code = "import sys, navbook.tracks.command; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_json_waits_for_no_library_that_it_does_not_use(walk):
    code = (
        "import sys; from navbook import cli; from navbook.tracks import _progress;"
        "_progress._PATIENCE = 1e9; assert cli.main(['fit', sys.argv[1], '--json']) == 0;"
        "sys.exit(' '.join({'sympy', 'numba', 'matplotlib'} & sys.modules.keys()) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code, walk], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_json_is_one_object_with_the_documented_keys(capsys):
    assert run("--example", "--json") == 0
    found = json.loads(capsys.readouterr().out)
    assert list(found) == [*QUANTITIES, "stops", "resets", "policy", "notes"]
    for name in set(QUANTITIES) - {"steering"}:
        assert found[name]["low"] < found[name]["value"] < found[name]["high"]
    assert found["steering"]["low"] == 0 < found["steering"]["high"]  # it cannot be negative
    assert (found["policy"], found["resets"]) == ("threshold", True)


def test_the_flies_ship_with_their_credit(capsys):
    run("--example", "flies")
    shown = capsys.readouterr().out
    assert "Colomb" in shown and "policy: undecided" in shown
    assert 14 < float(re.search(r"rolling speed +([\d.]+) .* mm/s", shown)[1]) < 20


def test_names_stay_text_and_the_report_is_offline(walk, capsys):
    table = pd.read_csv(walk).assign(id='<script>"&')
    unit = r"<i>$\bad{$"
    table.rename(columns={"x": f"x [{unit}]"}).to_csv(walk, index=False)
    before, out = walk.read_bytes(), walk.with_name("report.html")
    run(walk.with_name("*.csv"), "--out", out, "--json")
    page = out.read_text(encoding="utf-8")
    assert "&lt;script&gt;&quot;&amp;" in page and "&lt;i&gt;" in page
    assert "<script" not in page and "<i>" not in page and "http" not in page.replace("http-", "")
    assert json.loads(capsys.readouterr().out)["stops"] > 5
    assert walk.read_bytes() == before


def test_the_report_has_vector_figures_its_tracks_and_its_making(walk, monkeypatch):
    monkeypatch.chdir(walk.parent)
    words = ["walk.csv", "--time-unit", "s", "--bearing=-20", "--out", "my report.html"]
    run(*words)
    page = Path("my report.html").read_text(encoding="utf-8")
    images = re.findall(r'<img src="data:([^;]+);base64,([^"]+)"', page)
    assert {kind for kind, _ in images} == {"image/svg+xml"}
    assert all(b"<image" not in base64.b64decode(data) for _, data in images)
    typed = re.search("<pre>(.*)</pre>", page)[1].replace("&#x27;", "'")
    assert shlex.split(typed) == ["navbook", "fit", *words]
    assert f"navbook {version('navbook')}" in page and "bearing=-20.0" in page
    assert '<th scope="row">1</th>' in page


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


@pytest.mark.parametrize("step", ["write_text", "replace"])
def test_a_failed_run_leaves_every_earlier_output(walk, monkeypatch, step):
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


def test_the_chord_and_the_shortest_stop_reach_every_source(walk, capsys):
    run("--example", "--json", "--min-pause", "20")
    assert json.loads(capsys.readouterr().out)["stops"] == 0
    for source in (walk, tracks.read(walk), tracks.read(walk, chord=2)):
        assert tracks.fit(source, chord=0.8).detail.chord == pytest.approx(0.8)
    with pytest.raises(BookError, match="--chord must be"):
        tracks.fit(tracks.read(walk), chord=0)
    with pytest.raises(BookError, match="fps applies to reading"):
        tracks.fit(tracks.read(walk), fps=25)


def test_mistakes_are_explained(walk):
    other = walk.with_name("other.csv")
    for words, message in [
        ([], "--example"),
        ([walk, "--example"], "takes no files"),
        ([walk, "--out", walk], "files to be read"),
        ([walk, "--out", other], "ends in .html"),
        ([walk, "--out", walk.parent / "absent" / "r.html"], "no folder"),
        ([walk.with_name("absent.csv")], "no such file"),
        ([walk, "--stops", walk.with_name("s.xlsx")], "ends in .csv"),
        ([walk, "--stops", other, "--per-track", other], "also the file for --stops"),
        ([walk.parent], "is a folder"),
    ]:
        with pytest.raises(BookError, match=message):
            run(*words)
