"""The estimates for animals that obey the model, on films whose truth is known."""

import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from track_films import (
    BEETLE,
    MEAN_TIME,
    checked_fit,
    euler_film,
    filmed,
    fitted,
    near,
    noted,
    shortfall,
    table_of,
    warned,
)

from derivations import pause
from navbook import BookError, tracks
from navbook.tracks.measuring import durations
from navbook.tracks.records import QUANTITIES
from sim.films import Animal, beetle, film

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FEW = {"tracks": 6}  # enough where a film is compared with itself


def test_every_quantity_is_recovered():
    fit = fitted(BEETLE, seed=11)
    cycle, best = MEAN_TIME + 3, pause.optimum(0.15)
    net = 4 * (1 - math.cos(0.9)) / 0.05 / cycle
    assert (fit.policy, fit.resets) == ("threshold", True)
    assert near(fit.speed, 4, 0.01) and near(fit.pause, 3, 0.02)
    assert near(fit.diffusivity, 0.05, 0.08) and fit.threshold.low < 0.9 < fit.threshold.high
    assert near(fit.mean_time, MEAN_TIME, 0.15) and near(fit.stopped_fraction, 3 / cycle, 0.12)
    assert near(fit.net_speed, net, 0.06) and near(fit.best_threshold, float(best.theta_a), 0.03)
    assert near(fit.efficiency, net / 4 / float(best.speed), 0.06)
    assert not noted(fit, "Warning")


@shortfall("the interval reaches 5.9% to each side")
def test_three_hundred_stops_give_the_threshold_to_a_twentieth():
    assert near(fitted(BEETLE, seed=11).threshold, 0.9, 0.05)


def test_the_correction_for_stopping_is_needed_and_enough():
    fit = fitted(BEETLE, tracks=60, jitter=0.12, seed=12)
    assert fit.detail.uncorrected_diffusivity < 0.85 * 0.05
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.07)


def test_another_simulator_in_whole_pixels():
    table = euler_film(14)
    fit = checked_fit(table.assign(x=(8 * table.x).round(), y=(8 * table.y).round()), scale=1 / 8)
    assert fit.policy == "threshold" and noted(fit, "whole pixels")
    assert near(fit.diffusivity, 0.05, 0.08) and near(fit.threshold, 0.9, 0.05)


def test_short_tracks_do_not_shorten_the_mean_roll():
    fit = fitted(BEETLE, tracks=300, duration=25, lead_in=0, fps=15, seed=16)
    whole = [
        r.duration for w in fit.detail.walks for r in w.rolls if r.after_stop and r.before_stop
    ]
    assert np.mean(whole) < 0.75 * MEAN_TIME
    assert near(fit.mean_time, MEAN_TIME, 0.12)


def test_differences_between_animals_widen_the_interval():
    fit = fitted(BEETLE)
    mixed = checked_fit(film(Animal(speed=3), Animal(speed=5), seed=17).table)
    assert mixed.speed.high - mixed.speed.low > 10 * (fit.speed.high - fit.speed.low)
    assert mixed.policy == "threshold" and near(mixed.diffusivity, 0.05, 0.1)


def test_runs_of_one_animal_are_not_independent():
    speeds = np.repeat([3, 3.5, 4, 4.5, 5], 6)
    table = pd.DataFrame(
        film(*(Animal(speed=x) for x in speeds), tracks=30, duration=60, fps=10).table
    )
    apart, named = (checked_fit(x).speed for x in (table, table.assign(animal=(table.id - 1) // 6)))
    assert named.high - named.low > 2.5 * (apart.high - apart.low)


def test_few_stops_or_none():
    few = checked_fit(film(BEETLE, tracks=2, duration=60, seed=18).table)
    assert few.stops > 3 and (few.policy, few.threshold) == ("undecided", None)
    none = checked_fit(film(Animal(policy="never"), tracks=1, seed=18).table)
    assert (none.stops, none.policy, none.resets, none.mean_time) == (0, "undecided", None, None)
    assert near(none.speed, 4, 0.01) and near(none.diffusivity, 0.05, 0.3)


def test_the_outline_of_a_few_short_walks_is_not_a_wall():
    walks = table_of(Animal(speed=5, threshold=1), tracks=6, duration=30, fps=10, jitter=0.02)
    apart = walks.assign(x=walks.x + 300 * (walks.id % 3), y=walks.y + 300 * (walks.id % 2))
    for fit in map(checked_fit, (walks, apart)):
        assert not warned(fit, "wall")
        assert near(fit.speed, 5, 0.02) and near(fit.diffusivity, 0.05, 0.5)


def test_units_bearing_and_order_do_not_matter():
    table, fit = table_of(BEETLE, **FEW), fitted(BEETLE, **FEW)
    place = (table.x + 1j * table.y).to_numpy() * 10j + 5000
    other = table.assign(t=1000 * table.t + 7e6, x=place.real, y=place.imag)
    again = checked_fit(other.sample(frac=1, random_state=0), time_unit="ms", scale=0.1)
    for name in ("speed", "diffusivity", "threshold", "mean_time", "net_speed"):
        assert astuple(getattr(again, name)) == pytest.approx(astuple(getattr(fit, name)), rel=1e-3)


# The power of time in each quantity's unit.
POWERS = dict.fromkeys(["speed", "net_speed", "diffusivity", "steering", "veer"], -1)
POWERS |= {"pause": 1, "mean_time": 1}


@pytest.mark.parametrize("pace", [20, 1 / 20])
@pytest.mark.parametrize(
    "animal", [BEETLE, beetle(threshold=1.2), Animal(policy="timer", steering=0.4)]
)
def test_another_clock_gives_the_same_answers(animal, pace):
    table, fit = table_of(animal, **FEW), fitted(animal, **FEW)
    again = checked_fit(table.assign(t=table.t * pace))
    assert fit.diffusivity and fit.pause
    assert (again.stops, again.policy, again.resets) == (fit.stops, fit.policy, fit.resets)
    for name in QUANTITIES:
        found, expected = getattr(again, name), getattr(fit, name)
        assert (found is None) == (expected is None), name
        if expected:
            rescaled = np.array(astuple(found)) / pace ** POWERS.get(name, 0)
            assert rescaled == pytest.approx(astuple(expected), rel=1e-3, abs=1e-9), name


@pytest.mark.parametrize("policy", ["threshold", "timer", "never"])
def test_a_flawless_film_has_no_interval_of_zero_width(policy):
    """Identical animals with no jitter leave the jackknife nothing to vary."""
    one = table_of(Animal(policy=policy), tracks=1, duration=100, jitter=0, lead_in=0)
    fit = tracks.fit(pd.concat(one.assign(id=n, y=one.y + 1000 * n) for n in range(6)))
    given = [each for name in QUANTITIES if (each := getattr(fit, name))]
    assert given and all(each.high - each.low > 1e-4 * abs(each.value) for each in given)


def test_a_known_bearing_is_used():
    shot, table = filmed(BEETLE), table_of(BEETLE)
    one, bearing = table[table.id == 1], math.degrees(shot.bearings[0])
    assert checked_fit(one, bearing=bearing).net_speed.value > 2
    assert checked_fit(one, bearing=bearing + 180).net_speed.value < -2


def _wild(table):
    rng = np.random.default_rng(0)
    return table.assign(x=table.x + (rng.random(len(table)) < 0.05) * rng.normal(0, 20, len(table)))


@pytest.mark.parametrize(
    ("spoil", "note"),
    [
        (lambda d: pd.concat([d, d[::7]]), "repeating a frame"),
        (lambda d: d.assign(x=d.x.mask(d.index % 9 == 4)), "Lost points"),
        (lambda d: d.assign(t=d.t + 0.008 * np.sin(d.index)), "uneven"),
        (_wild, "tracking jumps"),
    ],
)
def test_faults_are_mended_and_counted(spoil, note):
    table, fit = table_of(BEETLE), fitted(BEETLE)
    again = checked_fit(spoil(table))
    assert noted(again, note) and not noted(fit, note)
    assert again.stops == pytest.approx(fit.stops, abs=3)
    assert again.diffusivity.value == pytest.approx(fit.diffusivity.value, rel=0.04)


def test_a_blurred_heading_is_told_and_its_intervals_allow_for_it():
    fit = checked_fit(film(BEETLE, jitter=0.6, seed=20).table)
    assert noted(fit, "Film closer") and fit.diffusivity.low < 0.05 < fit.diffusivity.high


def test_hopeless_tables_are_explained():
    with pytest.raises(BookError, match="--columns t,x,y,id"):
        tracks.fit(table_of(BEETLE, **FEW).drop(columns="id"))
    with pytest.raises(BookError, match="clearly moves"):
        tracks.fit({"t": range(100), "x": [1] * 100, "y": [2] * 100})


def test_survival_counts_cut_spells_as_longer():
    times, surviving = durations.survival(np.array([3, 1, 2, 4]), np.array([1, 1, 0, 1], bool))
    assert times.tolist() == [1, 2, 3, 4] and surviving.tolist() == [0.75, 0.75, 0.375, 0]
