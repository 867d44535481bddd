"""The estimator on films whose truth is known, including films that `sim.films` did not make."""

import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from derivations import chords, pause
from navbook import BookError, tracks
from navbook.tracks._measure import durations
from sim.films import Animal, film

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BEETLE = Animal()
MEAN_TIME = BEETLE.threshold**2 / (2 * BEETLE.diffusivity)


def near(interval, true, widest):
    """Within twice the 95% reach (four standard errors), and that reach is narrow."""
    reach = (interval.high - interval.low) / 2
    return abs(interval.value - true) < 2 * reach and reach < widest * abs(true)


def noted(fit, words):
    return any(words in note for note in fit.notes)


def euler_film(seed, misjudging=0.0, threshold=0.9, animals=20, frames=4000):
    """Plain Euler steps, five to a frame, along the x axis. The compass may drift."""
    rng, dt = np.random.default_rng(seed), 0.008
    heading, error, wait = np.zeros((3, animals))
    moves = np.zeros((5 * frames, animals), complex)
    for move, kicks in zip(
        moves, rng.normal(0, (0.1 * dt) ** 0.5, (len(moves), 2, animals)), strict=True
    ):
        rolling = wait <= 0
        move += rolling * 4 * dt * np.exp(1j * heading)
        heading, error = heading + rolling * kicks[0], error + rolling * misjudging * kicks[1]
        stop = abs(heading + error) > threshold
        heading[stop], error[stop], wait[stop] = 0, 0, 375
        wait -= ~rolling
    path = moves.cumsum(axis=0)[::5].T.ravel()
    time, ids = np.tile(np.arange(frames) / 25, animals), np.repeat(range(animals), frames)
    return pd.DataFrame({"t": time, "x": path.real, "y": path.imag, "id": ids})


@pytest.fixture(scope="module")
def shot():
    return film(BEETLE, seed=11)


@pytest.fixture(scope="module")
def table(shot):
    return pd.DataFrame(shot.table)


@pytest.fixture(scope="module")
def fit(table):
    return tracks.fit(table)


def test_turn_covariances_are_the_stated_ones():
    drift, jitter = chords.D * chords.Delta, chords.jitter
    stated = [4 * drift / 3 + 6 * jitter, drift / 3 - 4 * jitter, jitter, 0]
    assert [sp.expand(chords.turn_covariance(lag) - stated[lag]) for lag in range(4)] == [0] * 4


def test_every_quantity_is_recovered(fit):
    cycle, best = MEAN_TIME + 3, pause.optimum(0.15)
    net = 4 * (1 - math.cos(0.9)) / 0.05 / cycle
    assert (fit.policy, fit.resets) == ("threshold", True)
    assert near(fit.speed, 4, 0.01) and near(fit.pause, 3, 0.02)
    assert near(fit.diffusivity, 0.05, 0.08) and near(fit.threshold, 0.9, 0.05)
    assert near(fit.mean_time, MEAN_TIME, 0.15) and near(fit.stopped_fraction, 3 / cycle, 0.12)
    assert near(fit.net_speed, net, 0.06) and near(fit.best_threshold, float(best.theta_a), 0.03)
    assert near(fit.efficiency, net / 4 / float(best.speed), 0.06)
    assert not noted(fit, "Warning")


def test_stops_and_bearings_are_where_they_were(shot, fit):
    for walk, true in zip(fit.detail.walks, shot.stops, strict=True):
        found = [r.stretch.start + r.end * r.stretch.step for r in walk.rolls if r.before_stop]
        np.testing.assert_allclose(found, [t for t in true if 0.12 < t < 169.84], atol=0.1)
    misses = np.angle(np.exp(1j * (fit.detail.bearings - shot.bearings)))
    assert abs(misses).max() < 0.15


def test_the_correction_for_stopping_is_needed_and_enough():
    fit = tracks.fit(film(BEETLE, tracks=60, jitter=0.12, seed=12).table)
    assert fit.detail.uncorrected_diffusivity < 0.85 * 0.05
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.07)


@pytest.mark.parametrize(
    ("animal", "policy", "resets"),
    [
        (Animal(policy="timer"), "timer", True),
        (Animal(policy="timer", scatter=0.3, pause_scatter=0.5), "timer", True),
        (Animal(policy="random"), "random", True),
        (Animal(policy="random", resets=False), "random", False),
        (Animal(policy="timer", resets=False), "timer", False),
        (Animal(scatter=0.3), "threshold", True),
    ],
)
def test_policies_are_told_apart(animal, policy, resets):
    fit = tracks.fit(film(animal, seed=13).table)
    assert (fit.policy, fit.resets) == (policy, resets)
    assert near(fit.diffusivity, 0.05, 0.1)
    assert (fit.threshold is None) == (policy != "threshold")
    assert (fit.efficiency is None) == (not resets)


def test_another_simulator_in_whole_pixels():
    table = euler_film(14)
    fit = tracks.fit(table.assign(x=(8 * table.x).round(), y=(8 * table.y).round()), scale=1 / 8)
    assert fit.policy == "threshold" and noted(fit, "whole pixels")
    assert near(fit.diffusivity, 0.05, 0.08) and near(fit.threshold, 0.9, 0.05)


def test_a_threshold_on_a_poor_compass_is_not_called_a_timer():
    fit = tracks.fit(euler_film(15, misjudging=2, threshold=2))
    assert fit.stops > 200 and fit.policy in ("threshold", "undecided")


def test_short_tracks_do_not_shorten_the_mean_roll():
    fit = tracks.fit(film(BEETLE, tracks=300, duration=25, lead_in=0, fps=15, seed=16).table)
    whole = [
        r.duration for w in fit.detail.walks for r in w.rolls if r.after_stop and r.before_stop
    ]
    assert np.mean(whole) < 0.75 * MEAN_TIME
    assert near(fit.mean_time, MEAN_TIME, 0.12)


def test_differences_between_animals_widen_the_interval(fit):
    mixed = tracks.fit(film(Animal(speed=3), Animal(speed=5), seed=17).table)
    assert mixed.speed.high - mixed.speed.low > 10 * (fit.speed.high - fit.speed.low)
    assert mixed.policy == "threshold" and near(mixed.diffusivity, 0.05, 0.1)


def test_few_stops_or_none():
    few = tracks.fit(film(BEETLE, tracks=2, duration=60, seed=18).table)
    assert few.stops > 3 and (few.policy, few.threshold) == ("undecided", None)
    none = tracks.fit(film(Animal(policy="never"), tracks=1, seed=18).table)
    assert (none.stops, none.policy, none.resets, none.mean_time) == (0, "undecided", None, None)
    assert near(none.speed, 4, 0.01) and near(none.diffusivity, 0.05, 0.3)


def test_units_bearing_and_order_do_not_matter(table, fit):
    place = (table.x + 1j * table.y).to_numpy() * 10j + 5000
    other = table.assign(t=1000 * table.t + 7e6, x=place.real, y=place.imag)
    again = tracks.fit(other.sample(frac=1, random_state=0), time_unit="ms", scale=0.1)
    for name in ("speed", "diffusivity", "threshold", "mean_time", "net_speed"):
        assert astuple(getattr(again, name)) == pytest.approx(astuple(getattr(fit, name)), rel=1e-3)


def test_a_known_bearing_is_used(shot, table):
    one, bearing = table[table.id == 1], math.degrees(shot.bearings[0])
    assert tracks.fit(one, bearing=bearing).net_speed.value > 2
    assert tracks.fit(one, bearing=bearing + 180).net_speed.value < -2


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
def test_faults_are_mended_and_counted(table, fit, spoil, note):
    again = tracks.fit(spoil(table))
    assert noted(again, note) and not noted(fit, note)
    assert again.stops == pytest.approx(fit.stops, abs=3)
    assert again.diffusivity.value == pytest.approx(fit.diffusivity.value, rel=0.04)


@pytest.mark.parametrize("filling", ["absent", "blank", "zero", "held"])
def test_a_gap_is_never_a_stop(filling):
    table = pd.DataFrame(film(Animal(policy="never"), tracks=2, seed=19).table)
    table.loc[(table.t % 20 > 10) & (table.t % 20 < 12), ["x", "y"]] = np.nan
    filled = {"absent": table.dropna(), "zero": table.fillna(0), "held": table.ffill()}
    fit = tracks.fit(filled.get(filling, table))
    assert fit.stops == 0 and noted(fit, "gaps")


def test_a_blurred_heading_is_told_and_its_intervals_allow_for_it():
    fit = tracks.fit(film(BEETLE, jitter=0.6, seed=20).table)
    assert noted(fit, "Film closer") and fit.diffusivity.low < 0.05 < fit.diffusivity.high


def test_a_threshold_lost_in_jitter_is_not_called_chance():
    fit = tracks.fit(film(Animal(threshold=0.3), duration=60, seed=22).table)
    assert fit.policy in ("threshold", "undecided") and noted(fit, "Film closer")


def test_hopeless_tables_are_explained(table):
    with pytest.raises(BookError, match="--columns t,x,y,id"):
        tracks.fit(table.drop(columns="id"))
    with pytest.raises(BookError, match="clearly moves"):
        tracks.fit({"t": range(100), "x": [1] * 100, "y": [2] * 100})


def test_survival_counts_cut_spells_as_longer():
    times, surviving = durations.survival(np.array([3, 1, 2, 4]), np.array([1, 1, 0, 1], bool))
    assert times.tolist() == [1, 2, 3, 4] and surviving.tolist() == [0.75, 0.75, 0.375, 0]


def test_films_keep_their_timing():
    stops = film(BEETLE, tracks=10, duration=4000, fps=5, seed=21).stops
    cycles = np.concatenate([np.diff(each) for each in stops])
    assert cycles.mean() - 3 == pytest.approx(MEAN_TIME, abs=4 * cycles.std() / len(cycles) ** 0.5)


@pytest.mark.parametrize("bad", [{"fps": 0}, {"jitter": -1}, {"tracks": 0}, {"duration": 0}])
def test_films_name_a_bad_parameter(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        film(BEETLE, **bad)
