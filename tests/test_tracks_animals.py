"""The fit on animals that break its model: it must be right, or withhold and say why."""

import math

import numpy as np
import pandas as pd
import pytest

from benchmarks import animals
from benchmarks.animals import misses
from navbook import BookError, tracks
from navbook.tracks import figures
from sim.films import Animal, beetle, film

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def fitted(*animal, seed=31, **camera):
    return tracks.fit(film(*animal, seed=seed, **camera).table)


def warned(fit, words):
    return any(note.startswith("Warning") and words in note for note in fit.notes)


@pytest.mark.parametrize(
    "animal",
    [
        Animal(sway=0.1),
        Animal(sway=0.3, stride=0.8),
        Animal(lurch=0.8, stride=1),
        Animal(lurch=3, stride=0.7),
        Animal(wobble=0.4),
        beetle(threshold=1.2),
    ],
)
def test_a_gait_does_not_cost_the_verdict(animal):
    shot = film(animal, duration=15 * (10 * animal.threshold**2 + 3), seed=32)
    fit = tracks.fit(shot.table)
    assert (fit.policy, fit.resets) == ("threshold", True)
    assert fit.stops == pytest.approx(sum(map(len, shot.stops)), rel=0.1)
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.25)
    assert not misses(fit.threshold, animal.threshold) and not fit.steering.excludes_zero


@pytest.mark.parametrize("every", [1, 3])
@pytest.mark.parametrize("animal", [beetle(policy="never"), Animal(policy="never", lurch=2)])
def test_a_push_is_not_a_roll(animal, every):
    fit = tracks.fit(pd.DataFrame(film(animal, duration=48, seed=33).table)[::every])
    assert fit.stops <= 2 and (fit.policy, fit.efficiency) == ("undecided", None)
    assert not misses(fit.diffusivity, 0.05) and fit.diffusivity is not None


@pytest.mark.parametrize(
    ("animal", "camera"),
    [
        (Animal(policy="timer", uneven=0.5), {}),
        (Animal(policy="random", fidget=0.7), {}),
        (Animal(policy="random", fidget=1, pause_scatter=0.3), {}),
        (Animal(policy="random", ramp=1), {}),
        (Animal(policy="random"), {"wall": 100}),
        (Animal(policy="timer"), {"bearing_change": 1.5}),
    ],
)
def test_no_threshold_is_invented(animal, camera):
    fit = fitted(animal, **camera)
    assert fit.policy in (animal.policy, "undecided") and fit.threshold is None


def test_nor_by_a_tail_that_swings_out_as_the_animal_turns_home():
    shot = film(Animal(policy="random", pause=1.2), tracks=40, jitter=0, seed=38)
    places = (shot.table["x"] + 1j * shot.table["y"]).reshape(40, -1)
    rng, tails = np.random.default_rng(39), []
    for path in places:
        moves = np.diff(path, prepend=2 * path[0] - path[1])
        rolling = np.flatnonzero(abs(moves) > 0.15)
        # In a pause the body turns, within half a second, to where the next roll sets off.
        turned = np.minimum(rolling[:-1] + 12, rolling[1:])
        frames = np.column_stack([rolling[:-1], turned - 1e-6]).ravel()
        angles = np.unwrap(np.angle(moves[rolling]))
        angles = np.column_stack([angles[:-1], angles[1:]]).ravel()
        tails.append(path - 1.6 * np.exp(1j * np.interp(np.arange(len(path)), frames, angles)))
    seen = np.concatenate(tails) + rng.normal(0, 0.05, (places.size, 2)) @ [1, 1j]
    fit = tracks.fit(shot.table | {"x": seen.real, "y": seen.imag})
    assert fit.detail.gains[0] > 30 and fit.policy in ("random", "undecided")


@pytest.mark.parametrize(("policy", "rate"), [("never", 1), ("never", 0.2), ("random", 0.4)])
def test_steering_is_measured_and_kept_out_of_the_diffusivity(policy, rate):
    fit = fitted(Animal(policy=policy, steering=rate))
    assert 0 < fit.steering.low < rate < fit.steering.high < 3 * rate
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.1)
    assert fit.efficiency is None and warned(fit, "steers")


@pytest.mark.parametrize("policy", ["never", "timer", "threshold"])
@pytest.mark.parametrize("rate", [0.2, -0.1])
def test_so_is_a_veer(policy, rate):
    fit = fitted(Animal(policy=policy, veer=rate))
    assert fit.veer.low < rate < fit.veer.high and fit.veer.excludes_zero
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.12) and fit.efficiency is None


def test_opposite_veers_do_not_pass_for_diffusion():
    straight, fit = (
        fitted(*(beetle(policy="never", veer=rate) for rate in (size, -size)), duration=60)
        for size in (0, 0.2)
    )  # with the same kicks, so that chance drops out
    assert fit.diffusivity.value == pytest.approx(straight.diffusivity.value, rel=0.1)
    assert not misses(fit.diffusivity, 0.05)
    assert (np.sign(fit.track_table().veer) == np.tile([1, -1], 10)).all()


def test_animals_that_differ_are_not_said_to_steer():
    fit = fitted(Animal(diffusivity=0.02), Animal(diffusivity=0.12), tracks=40)
    assert fit.policy == "threshold" and not fit.steering.excludes_zero


@pytest.mark.parametrize(
    ("animal", "camera", "cause", "withheld"),
    [
        (Animal(), {"wall": 250}, "wall", ["diffusivity", "mean_time", "net_speed"]),
        (Animal(), {"bearing_change": 1}, "bearing moves", ["threshold", "net_speed"]),
        (Animal(landing=0.4), {}, "off its bearing", ["best_threshold"]),
        (Animal(pause=0), {}, "without a stop", ["diffusivity", "steering"]),
        (Animal(pause=0.3, pause_scatter=1), {}, "barely long enough", ["pause", "mean_time"]),
    ],
)
def test_a_failed_check_withholds_and_names_its_cause(animal, camera, cause, withheld):
    fit = fitted(animal, **camera)
    assert warned(fit, cause)
    assert [getattr(fit, name) for name in (*withheld, "efficiency")] == [None] * (
        len(withheld) + 1
    )


def test_a_ramp_widens_the_intervals_that_it_blurs():
    fit = fitted(Animal(ramp=1))
    assert fit.pause.low < 3.1 and fit.pause.high > 4 and not misses(fit.threshold, 0.9)


def test_correlated_jitter_makes_no_stops():
    shot = film(Animal(), jitter=0.1, jitter_time=0.25, seed=34)
    fit = tracks.fit(shot.table)
    assert fit.stops == pytest.approx(sum(map(len, shot.stops)), rel=0.03)
    assert not misses(fit.diffusivity, 0.05) and fit.policy == "threshold"


def test_the_gait_can_be_overridden():
    table = film(*(Animal(policy="timer", pause=x, resets=False) for x in (1, 4)), seed=35).table
    fit = tracks.fit(table, min_pause=2, chord=0.8)
    assert fit.pause.value == pytest.approx(4, rel=0.03) and fit.detail.chord == pytest.approx(0.8)
    with pytest.raises(BookError, match="--chord must be well under"):
        tracks.fit(table, chord=100)


def test_runs_of_one_animal_are_not_independent():
    speeds = np.repeat([3, 3.5, 4, 4.5, 5], 6)
    table = pd.DataFrame(film(*(Animal(speed=x) for x in speeds), tracks=30, duration=60).table)
    apart, named = (tracks.fit(x).speed for x in (table, table.assign(animal=(table.id - 1) // 6)))
    assert named.high - named.low > 2.5 * (apart.high - apart.low)


def test_the_tables_and_the_figures_show_the_true_stops():
    shot = film(beetle(threshold=1.2), tracks=6, seed=36)
    fit = tracks.fit(shot.table)
    stops = fit.stop_table()
    nearest = [abs(shot.stops[int(x.track) - 1] - x.start).min() for x in stops.itertuples()]
    assert np.median(nearest) < 0.3 and fit.track_table().stops.sum() == fit.stops == len(stops)
    (axes,) = figures.of_track(fit, 0)[1][1].axes
    shaded = [patch.get_x() for patch in axes.patches]
    np.testing.assert_allclose(shaded, stops[stops.track == "1"].start[: len(shaded)])
    assert shaded


def test_the_benchmark_reads_the_beetles_own_layout(tmp_path):
    shot = film(Animal(policy="timer", mean_time=20), tracks=4, duration=40, lead_in=0, seed=37)
    for number, run in pd.DataFrame(shot.table).groupby("id"):
        run = run.rename(columns={"x": "j", "y": "i"}).assign(t=run.t + 60)
        run[["t", "i", "j"]].to_csv(tmp_path / f"{number}.csv", index=False)
    runs = {"run_id": [1, 2, 3, 4], "tij_file": [f"{n}.csv" for n in range(1, 5)], "light": "dark"}
    runs |= {"dance_by": ["no", "no", "no", "disrupt"]}
    runs |= {"spontaneous_start": ["00:01:20.0,00:01:35", None, "00:01:21", None]}
    runs |= {"spontaneous_end": ["00:01:23.0,00:01:36", None, "00:01:22.5", None]}
    pd.DataFrame(runs).to_csv(tmp_path / "runs.csv", index=False)
    row = animals.beetles(tmp_path, odd=True).loc["dark", "all"]
    assert (row.runs, row.stops, row.dances) == (2, 2, "2 of 3")


@pytest.mark.parametrize("bad", [{"lurch": -1}, {"ramp": math.nan}, {"stride": 0}, {"landing": 4}])
def test_an_animal_names_a_bad_habit(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Animal(**bad)
