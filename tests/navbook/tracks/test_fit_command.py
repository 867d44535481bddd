"""The command: what it loads, what it prints, and how it explains a mistake."""

import json
import re
import subprocess
import sys

import pytest
from track_films import run, walk_file

from navbook import BookError, tracks
from navbook.tracks.records import QUANTITIES


@pytest.fixture
def walk(tmp_path):
    return walk_file(tmp_path)


def test_the_command_is_cheap_to_import():
    code = "import sys, navbook.tracks.command; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_json_waits_for_no_library_that_it_does_not_use(walk):
    code = (
        "import sys; from navbook import cli; from navbook.tracks import progress;"
        "progress._PATIENCE = 1e9; assert cli.main(['fit', sys.argv[1], '--json']) == 0;"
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
