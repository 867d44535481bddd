"""Each check of the model has a film that trips it, and a result that it alone withholds."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from track_films import BEETLE, checked_fit, fitted, near, table_of, warned

from navbook import tracks
from navbook.tracks.judging import checks
from sim.films import Animal

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BRIEF = Animal(policy="timer", pause=0.3, pause_scatter=1, resets=False)
STRIDING = Animal(policy="timer", mean_time=2, pause=1, diffusivity=0.005, resets=False)
TIMES = ("pause", "mean_time", "stopped_fraction")
OPTIMUM = ("best_threshold", "efficiency")


def film_of(animal, tracks=10, **camera):
    return partial(table_of, animal, tracks=tracks, **camera)


def meandering():
    """The rate of turning has a memory of ten seconds, so the heading does not diffuse."""
    table = table_of(Animal(policy="never", diffusivity=0.002), tracks=10, fps=10, jitter=0)
    rng = np.random.default_rng(0)
    moves = (table.groupby("id")[["x", "y"]].diff().fillna(0) @ [1, 1j]).to_numpy().reshape(10, -1)
    turns = lfilter([1], [1, -0.99], rng.normal(0, 0.002, moves.shape))
    places = np.cumsum(moves * np.exp(1j * np.cumsum(turns, axis=1)), axis=1).ravel()
    x, y = rng.normal(0, 0.02, (2, len(table)))
    return table.assign(x=x + places.real, y=y + places.imag)


@dataclass(frozen=True)
class Case:
    """A `film`, some `words` of the warning that it must get, and what is then `withheld`."""

    film: Callable[[], pd.DataFrame]
    words: str
    withheld: tuple[str, ...]
    chord: float | None = None


CASES = {
    "follows_a_wall": Case(
        film_of(BEETLE, tracks=20, wall=350), "wall", ("diffusivity", "mean_time", "net_speed")
    ),
    "misses_brief_stops": Case(film_of(BRIEF), "barely long enough", TIMES),
    "stops_may_be_strides": Case(film_of(STRIDING, duration=60), "may be strides", TIMES),
    "turns_sharply": Case(film_of(Animal(pause=0)), "too sharp", ("diffusivity", "steering")),
    "bearing_moves": Case(
        film_of(BEETLE, bearing_change=1), "same side of the bearing", ("threshold", "net_speed")
    ),
    "chords_disagree": Case(meandering, "chords do not read", ("diffusivity",), chord=0.4),
    "holds_its_course": Case(
        film_of(Animal(policy="never", steering=4, diffusivity=0.2), duration=60),
        "within about one chord",
        ("diffusivity", "steering"),
    ),
    "diffusivity_is_vague": Case(
        film_of(Animal(policy="timer", mean_time=2, pause=2), tracks=3, duration=40, jitter=0.2),
        "too few or too short",
        ("diffusivity",),
    ),
    "steers": Case(film_of(Animal(policy="timer", steering=0.4, mean_time=12)), "steers", OPTIMUM),
    "veers": Case(film_of(Animal(policy="timer", veer=0.2)), "veer", OPTIMUM),
    "lands_off_its_bearing": Case(
        film_of(Animal(landing=0.4)), "off its bearing", ("threshold", *OPTIMUM)
    ),
    "threshold_does_not_fit_the_rolls": Case(
        film_of(Animal(steering=0.2), tracks=30),
        "to reach the threshold",
        ("threshold",),
    ),
}


def test_every_check_has_a_film():
    assert sorted(check.__name__ for check in checks.CHECKS) == sorted(CASES)


@pytest.mark.parametrize("name", CASES)
def test_a_check_withholds_what_would_be_given_without_it(name, monkeypatch):
    case = CASES[name]
    recording = tracks.read(case.film(), chord=case.chord)
    fit = checked_fit(recording)
    assert warned(fit, case.words)
    assert not [each for each in (*case.withheld, "efficiency") if getattr(fit, each)]

    monkeypatch.setattr(checks, "CHECKS", [x for x in checks.CHECKS if x.__name__ != name])
    unchecked = checked_fit(recording)
    assert not warned(unchecked, case.words)
    assert any(getattr(unchecked, each) for each in case.withheld)


def test_a_wall_is_named_though_the_animals_spend_much_of_the_film_at_it():
    assert warned(fitted(BEETLE, wall=250), "wall")


@pytest.mark.parametrize("animal", [BEETLE, Animal(policy="timer"), Animal(policy="random")])
def test_an_animal_that_obeys_the_model_trips_no_check(animal):
    assert not warned(fitted(animal), "")


def proposals(fit):
    """The values of --min-pause that the warnings propose."""
    warnings = " ".join(note for note in fit.notes if note.startswith("Warning"))
    return [float(each) for each in re.findall(r"--min-pause (\d+(?:\.\d+)?)", warnings)]


def test_the_proposed_min_pause_releases_the_pause_and_the_mean_roll():
    table = CASES["misses_brief_stops"].film()
    (shortest,) = proposals(checked_fit(table))
    fit = checked_fit(table, min_pause=shortest)
    # Of exponential pauses, those that pass a limit go on for the same mean time again.
    assert near(fit.pause, shortest + BRIEF.pause, 0.4)
    rolling = fit.track_table().rolling_time.sum()
    assert near(fit.mean_time, rolling / fit.stops, 0.4) and fit.stopped_fraction


def test_min_pause_settles_whether_halts_are_strides():
    table = CASES["stops_may_be_strides"].film()
    as_stops, as_strides = (
        checked_fit(table, min_pause=each) for each in sorted(proposals(checked_fit(table)))
    )
    assert near(as_stops.pause, 1, 0.1) and near(as_stops.mean_time, 2, 0.1)
    assert as_strides.stops == 0 and not warned(as_strides, "strides")
