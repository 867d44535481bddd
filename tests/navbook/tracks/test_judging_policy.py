"""The policy is named where the film allows it, and a threshold is never invented."""

import re

import numpy as np
import pytest
from track_films import checked_fit, euler_film, fitted, near, noted, true_stops

from benchmarks.animals import small_experiment, to_the_rim
from sim.films import Animal, beetle, film

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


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
    fit = fitted(animal)
    assert (fit.policy, fit.resets) == (policy, resets)
    assert near(fit.diffusivity, 0.05, 0.1)
    assert (fit.threshold is None) == (policy != "threshold")
    assert (fit.efficiency is None) == (not resets)


def test_a_small_experiment_gets_its_verdict():
    animal = Animal(speed=5, threshold=1)
    shot = to_the_rim(film(animal, duration=60, jitter=0.03, lead_in=0, seed=44), 100)
    fit = checked_fit(shot.table)
    assert true_stops(shot) < 45 and (fit.policy, fit.resets) == ("threshold", True)
    assert near(fit.threshold, 1, 0.2)


def test_a_smaller_one_is_told_how_many_more_stops_it_needs():
    fit = checked_fit(small_experiment(Animal(), animals=5, seed=45).table)
    needed = re.search(r"about (\d+) more stops", " ".join(fit.notes))
    assert fit.policy == "undecided" and 5 <= int(needed[1]) <= 50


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
    fit = checked_fit(shot.table | {"x": seen.real, "y": seen.imag})
    assert fit.detail.ranks[0] > 0.55 and fit.policy in ("random", "undecided")


def test_a_threshold_on_a_poor_compass_is_not_called_a_timer():
    fit = checked_fit(euler_film(15, misjudging=2, threshold=2))
    assert fit.stops > 200 and fit.policy in ("threshold", "undecided")


def test_a_threshold_lost_in_jitter_is_not_called_chance():
    fit = checked_fit(film(Animal(threshold=0.3), duration=60, seed=22).table)
    assert fit.policy in ("threshold", "undecided") and noted(fit, "Film closer")


@pytest.mark.parametrize("seed", [902, 908])
def test_a_threshold_lost_in_a_gait_is_not_called_chance(seed):
    fit = checked_fit(film(beetle(), tracks=36, duration=33, seed=seed).table)
    assert fit.policy in ("threshold", "undecided")
