"""Stops are found where they were, at any pace, and nothing else is taken for one."""

import numpy as np
import pandas as pd
import pytest
from track_films import (
    BEETLE,
    checked_fit,
    filmed,
    fitted,
    near,
    noted,
    shortfall,
    steers,
    table_of,
    true_stops,
)

from benchmarks import animals, beetles
from benchmarks.animals import misses
from navbook import BookError
from sim.films import Animal, beetle, film

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_stops_and_bearings_are_where_they_were():
    shot, fit = filmed(BEETLE), fitted(BEETLE)
    for walk, true in zip(fit.detail.walks, shot.stops, strict=True):
        found = [r.stretch.start + r.end * r.stretch.step for r in walk.rolls if r.before_stop]
        # The two ends of the film may leave too little of a stop to count.
        inner = [[t for t in times if 1 < t < 169] for times in (found, true)]
        np.testing.assert_allclose(*inner, atol=0.1)
    misses = np.angle(np.exp(1j * (fit.detail.bearings - shot.bearings)))
    assert abs(misses).max() < 0.15


@pytest.mark.parametrize("every", [1, 3])
@pytest.mark.parametrize("animal", [beetle(policy="never"), Animal(policy="never", lurch=2)])
def test_a_push_is_not_a_roll(animal, every):
    fit = checked_fit(table_of(animal, duration=48, seed=33)[::every])
    assert fit.stops <= 2 and (fit.policy, fit.efficiency) == ("undecided", None)
    assert not misses(fit.diffusivity, 0.05) and fit.diffusivity is not None


DRIFTING = {"jitter": 0.1, "jitter_time": 0.25, "seed": 34}


@shortfall("332 stops are found for 315")
def test_correlated_jitter_makes_no_stops():
    shot, fit = filmed(BEETLE, **DRIFTING), fitted(BEETLE, **DRIFTING)
    assert fit.stops == pytest.approx(true_stops(shot), rel=0.03)


def test_correlated_jitter_does_not_cost_the_verdict():
    fit = fitted(BEETLE, **DRIFTING)
    assert not misses(fit.diffusivity, 0.05) and fit.policy == "threshold"


@pytest.mark.parametrize("filling", ["absent", "blank", "zero", "held"])
def test_a_gap_is_never_a_stop(filling):
    table = pd.DataFrame(film(Animal(policy="never"), tracks=2, seed=19).table)
    table.loc[(table.t % 20 > 10) & (table.t % 20 < 12), ["x", "y"]] = np.nan
    filled = {"absent": table.dropna(), "zero": table.fillna(0), "held": table.ffill()}
    fit = checked_fit(filled.get(filling, table))
    assert fit.stops == 0 and noted(fit, "gaps")


def test_a_quick_animal_keeps_its_stops():
    animal = Animal(speed=5, diffusivity=0.2, threshold=1, pause=0.4)
    shot = film(animal, duration=30, fps=50, jitter=0.01, lead_in=0, seed=41)
    fit = checked_fit(shot.table)
    assert fit.stops == pytest.approx(true_stops(shot), rel=0.03)
    assert near(fit.speed, 5, 0.03) and near(fit.pause, 0.4, 0.1)
    assert fit.policy == "threshold" and not steers(fit)


def test_a_dance_is_one_stop_though_the_tracked_point_swings_round():
    animal = Animal(policy="timer", speed=5, mean_time=10, ahead=1.5, spin=1)
    shot = film(animal, tracks=10, duration=120, jitter=0.04, lead_in=0, seed=42)
    fit = checked_fit(shot.table)
    assert fit.stops == pytest.approx(true_stops(shot), rel=0.03)
    assert fit.pause.value == pytest.approx(3, rel=0.1)
    assert fit.resets is True and fit.policy == "timer"


@pytest.mark.parametrize("jitter", [0.015, 0.1])
def test_an_animal_that_never_moves_is_not_a_slow_one(jitter):
    shot = film(Animal(speed=5, threshold=1), tracks=3, duration=80, fps=10, jitter=0.015, seed=43)
    fit = checked_fit(animals.with_a_still_animal(shot, jitter).table)
    assert fit.stops == pytest.approx(true_stops(shot), abs=1) and near(fit.speed, 5, 0.02)
    assert noted(fit, "do not clearly move: 1") and len(fit.track_table()) == 3


def test_the_gait_can_be_overridden():
    both = (Animal(policy="timer", pause=x, resets=False) for x in (1, 4))
    table = film(*both, tracks=6, seed=35).table
    fit = checked_fit(table, min_pause=2, chord=0.8)
    assert fit.pause.value == pytest.approx(4, rel=0.03) and fit.detail.chord == pytest.approx(0.8)
    with pytest.raises(BookError, match="--chord must be well under"):
        checked_fit(table, chord=100)


def test_the_benchmark_reads_the_beetles_own_layout(tmp_path):
    shot = film(Animal(policy="timer", mean_time=20), tracks=4, duration=40, lead_in=0, seed=37)
    for number, run in pd.DataFrame(shot.table).groupby("id"):
        run = run.rename(columns={"x": "j", "y": "i"}).assign(t=run.t + 60)
        run[["t", "i", "j"]].to_csv(tmp_path / f"{number}.csv", index=False)
    runs = {"run_id": [1, 2, 3, 4], "tij_file": [f"{n}.csv" for n in range(1, 5)], "light": "dark"}
    runs |= {"dance_by": ["no", "no", "no", "disrupt"], "poi": "00:01:00"}
    runs |= {"spontaneous_start": ["00:01:20.0,00:01:35", None, "00:01:21", None]}
    runs |= {"spontaneous_end": ["00:01:23.0,00:01:36", None, "00:01:22.5", None]}
    pd.DataFrame(runs).to_csv(tmp_path / "runs.csv", index=False)
    row = beetles.study(tmp_path, odd=True).loc["dark", "odd"]
    assert (row.runs, row.stops, row.dances) == (2, 2, "2 of 3")
