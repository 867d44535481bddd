"""The report draws the evidence, draws nothing that the fit withholds, and keeps names as text."""

import base64
import json
import re
import shlex
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from track_films import BEETLE, filmed, fitted, run, walk_file

from navbook.tracks.reporting import confinement, figures, wording
from sim.films import Animal, beetle


@pytest.fixture
def walk(tmp_path):
    return walk_file(tmp_path)


def curves(draw, fit):
    """The height of each line that a figure names in its legend."""
    axes = Figure().subplots()
    draw(axes, fit)
    return {x.get_label(): x.get_ydata() for x in axes.lines if not x.get_label().startswith("_")}


@pytest.mark.parametrize(
    ("animal", "followed", "others"),
    [
        (Animal(policy="timer"), "free diffusion", []),
        (BEETLE, "a threshold, no steering", ["free diffusion"]),
        (Animal(policy="never", steering=1), "fitted steering", ["free diffusion"]),
    ],
)
def test_the_change_of_heading_follows_the_right_curve_and_no_other(animal, followed, others):
    fit = fitted(animal)
    drawn, changes = curves(figures.heading_change, fit), fit.detail.changes
    assert drawn.keys() == {followed, *others} and len(changes.lags) > 5
    np.testing.assert_allclose(changes.mean_square, drawn[followed], rtol=0.25)
    assert all(drawn[name][-1] > 2 * changes.mean_square[-1] for name in others)


def test_the_curve_of_a_threshold_is_that_of_simulated_headings():
    rng, step, lags = np.random.default_rng(0), 0.001, np.array([20, 100, 400])
    headings = np.cumsum(rng.normal(0, (2 * step) ** 0.5, (3000, 1500)), axis=0)
    # Steps overshoot a threshold by 0.5826 standard deviations on average, so it is moved in.
    rolling = np.maximum.accumulate(abs(headings)) < 1 - 0.5826 * (2 * step) ** 0.5
    found = [np.mean((headings[lag:] - headings[:-lag])[rolling[lag:]] ** 2) for lag in lags]
    expected = confinement.mean_square_change(8 * step * lags, diffusivity=1 / 8, mean_roll=4)
    np.testing.assert_allclose(found, expected, rtol=0.08)


@pytest.mark.parametrize(
    ("animal", "camera"), [(Animal(pause=0), {"tracks": 6}), (BEETLE, {"wall": 350})]
)
def test_a_withheld_diffusivity_is_not_drawn_or_listed(animal, camera):
    fit = fitted(animal, **camera)
    assert fit.diffusivity is None and len(fit.detail.changes.lags)
    assert curves(figures.heading_change, fit) == curves(figures.readings, fit) == {}
    assert fit.track_table().diffusivity.isna().all() and fit.detail.uncorrected_diffusivity is None
    assert sum("D is withheld" in caption for caption, _ in figures.all_of(fit)) == 2


def test_a_given_diffusivity_is_drawn():
    fit = fitted(BEETLE)
    assert np.nanmean(curves(figures.readings, fit)["fitted"]) == pytest.approx(
        fit.diffusivity.value
    )


def test_the_terminal_names_what_is_withheld_and_obeys_no_file():
    warning = f"Warning: {'word ' * 14}--min-pause 2. Withheld: mean_time, policy."
    shown = wording.table(replace(fitted(BEETLE), notes=[warning], length_unit="\x1b[2J"))
    assert "--min-pause 2. Withheld: mean roll T, policy." in shown and "\x1b" not in shown


def test_the_tables_and_the_figures_show_the_true_stops():
    shot, fit = (made(beetle(threshold=1.2), tracks=6) for made in (filmed, fitted))
    stops = fit.stop_table()
    nearest = [abs(shot.stops[int(x.track) - 1] - x.start).min() for x in stops.itertuples()]
    assert np.median(nearest) < 0.3 and fit.track_table().stops.sum() == fit.stops == len(stops)
    (axes,) = figures.of_track(fit, 0)[1][1].axes
    shaded = [patch.get_x() for patch in axes.patches]
    np.testing.assert_allclose(shaded, stops[stops.track == "1"].start[: len(shaded)])
    assert shaded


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
