"""What readers' scripts and their copies of the chapters rely on, spelt out as it was released."""

from importlib import import_module

import pytest
from matplotlib.figure import Figure
from track_films import BEETLE, fitted

from navbook import tracks
from navbook.tracks import estimate, figures, policy, wording

ESTIMATES = (
    "speed diffusivity threshold pause mean_time net_speed stopped_fraction best_threshold "
    "efficiency steering veer"
)
STOP_COLUMNS = "track,condition,start,end,resumed,error_before,error_after"
TRACK_COLUMNS = (
    "track,condition,animal,rolling_time,stops,bearing,"
    "speed,diffusivity,threshold,pause,mean_time,net_speed,veer"
)


def test_the_keys():
    found = fitted(BEETLE).as_dict()
    assert list(found) == [*ESTIMATES.split(), "stops", "resets", "policy", "notes"]
    assert all(list(found[name]) == ["value", "low", "high"] for name in ESTIMATES.split())


def test_the_columns_of_the_tables():
    fit = fitted(BEETLE)
    assert ",".join(fit.stop_table()) == STOP_COLUMNS
    assert ",".join(fit.track_table()) == TRACK_COLUMNS


def test_the_entries_of_the_package():
    assert set(tracks.__all__) >= {"example", "fit", "read", "write_csv", "write_report"}
    assert import_module("navbook.tracks.options").Options(fps=25).fps == 25


@pytest.mark.parametrize("name", ["estimate", "figures", "policy", "wording"])
def test_a_module_that_a_chapter_imports(name):
    assert import_module(f"navbook.tracks.{name}") is getattr(tracks, name)


def test_the_limits_that_a_chapter_quotes():
    assert 0 < estimate.LONGEST_CHORD < 1
    assert 0 < policy.FEWEST_FOR_A_RULE <= policy.FEWEST_FOR_CHANCE


def test_the_words_and_the_figures_of_a_chapter():
    fit = fitted(BEETLE)
    assert [len(row) for row in wording.rows(fit)] == [4] * len(ESTIMATES.split())
    assert wording.findings(fit)[0] == f"Found {fit.stops} stops in 20 tracks."
    assert wording.split_notes(fit) == ([], fit.notes)
    walk, panels = fit.detail.walks[0], Figure().subplots(4)
    figures.track(panels[0], walk, fit.detail.bearings[0], most_rolls=3)
    figures.speed(panels[1], fit, walk, most_rolls=3)
    figures.readings(panels[2], fit)
    figures.angles(panels[3], fit)
    assert all(axes.has_data() for axes in panels)


def test_the_details_that_a_chapter_reads():
    detail = fitted(BEETLE).detail
    roll = detail.walks[0].rolls[1]
    assert roll.before_stop and 0 < len(roll.stretch.positions[roll.frames]) < roll.end - roll.begin
    assert len(detail.stopping_angles) == len(detail.starting_angles) > 0
    assert min(detail.chord, detail.uncorrected_diffusivity, detail.curve.reading[0]) > 0
