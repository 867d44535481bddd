"""Simulated films keep the model's timing, and name a bad parameter."""

import math

import numpy as np
import pytest

from sim.films import Animal, film

BEETLE = Animal()
MEAN_TIME = BEETLE.threshold**2 / (2 * BEETLE.diffusivity)


def test_films_keep_their_timing():
    stops = film(BEETLE, tracks=10, duration=4000, fps=5, seed=21).stops
    cycles = np.concatenate([np.diff(each) for each in stops])
    assert cycles.mean() - 3 == pytest.approx(MEAN_TIME, abs=4 * cycles.std() / len(cycles) ** 0.5)


@pytest.mark.parametrize("bad", [{"fps": 0}, {"jitter": -1}, {"tracks": 0}, {"duration": 0}])
def test_films_name_a_bad_parameter(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        film(BEETLE, **bad)


@pytest.mark.parametrize("bad", [{"lurch": -1}, {"ramp": math.nan}, {"stride": 0}, {"landing": 4}])
def test_an_animal_names_a_bad_habit(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Animal(**bad)
