"""The command and its report."""

import argparse
import json
import re
import subprocess
import sys

import pandas as pd
import pytest

from navbook import BookError, tracks
from navbook.tracks import command, report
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


def test_json_is_one_object_with_the_documented_keys(capsys):
    assert run("--example", "--json") == 0
    found = json.loads(capsys.readouterr().out)
    assert list(found) == [*QUANTITIES, "stops", "resets", "policy", "notes"]
    assert all(found[q]["low"] < found[q]["value"] < found[q]["high"] for q in QUANTITIES)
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


def test_a_failed_run_leaves_the_last_report(walk, monkeypatch):
    out = walk.with_name("report.html")
    out.write_text("earlier")
    with pytest.raises(BookError, match="--columns"):
        run(walk, "--out", out, "--columns", "a,b,c")

    def fill_the_disk(path, *_, **__):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(report, "html", lambda fit: "page")
    monkeypatch.setattr(type(out), "write_text", fill_the_disk)
    with pytest.raises(BookError, match="No space"):
        tracks.write_report(None, out)
    assert out.read_text() == "earlier"
    assert sorted(path.name for path in out.parent.iterdir()) == ["report.html", "walk.csv"]


def test_mistakes_are_explained(walk):
    for words, message in [
        ([], "--example"),
        ([walk, "--example"], "takes no files"),
        ([walk, "--out", walk], "files to be read"),
        ([walk, "--out", walk.with_name("other.csv")], "ends in .html"),
        ([walk, "--out", walk.parent / "absent" / "r.html"], "no folder"),
        ([walk.with_name("absent.csv")], "no such file"),
        ([walk.parent], "is a folder"),
    ]:
        with pytest.raises(BookError, match=message):
            run(*words)
