"""A tracker's faults are taken out, and the animal's own movements are left in."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from navbook import tracks
from navbook.tracks.records import Track
from navbook.tracks.stops import clean
from sim.films import Animal, film


def walk(animal=None, **camera):
    table = film(animal or Animal(), tracks=1, **camera).table
    return table["t"], table["x"] + 1j * table["y"]


def cleaned(times, positions):
    tally = Counter()
    return clean.stretches(Track("one", times, positions), tally), +tally


def lurching(seed):
    """Whole pixels, at one a frame, with a heavy-tailed wobble that is as fast as the walk."""
    times, path = walk(Animal(speed=25), duration=40, jitter=0, seed=seed)
    rng = np.random.default_rng(seed)
    kicks = rng.standard_t(5, len(path)) + 1j * rng.standard_t(5, len(path))
    return times, np.round(path + 2 * np.convolve(kicks, np.hanning(9) / 3, "same"))


@pytest.mark.parametrize("every", [1, 3])
def test_a_lurching_animal_is_left_whole(every):
    for seed in range(10):
        times, path = (each[::every] for each in lurching(seed))
        found, tally = cleaned(times, path)
        assert len(found) == 1 and tally["Points left out as tracking jumps"] < 0.003 * len(path)


@pytest.mark.parametrize("pause", [3, 600])
@pytest.mark.parametrize("camera", [{"jitter": 0}, {"jitter": 0, "pixel": 0.1}, {"jitter": 0.02}])
def test_a_rest_is_not_a_frozen_tracker(pause, camera):
    times, path = walk(Animal(policy="timer", pause=pause), duration=1500, **camera)
    (stretch,), tally = cleaned(times, path)
    assert stretch.seen.all() and len(stretch.positions) == len(path) and not tally


def test_a_frozen_tracker_is_not_a_rest():
    times, path = walk(Animal(policy="never"))
    path[1000:1050], path[2000:2006] = path[999], path[1999]
    found, tally = cleaned(times, path)
    assert len(found) == 3 and tally["Points left out as tracking jumps"] == 56


@pytest.mark.parametrize("value", [1e9, -9999, 1e308])
@pytest.mark.parametrize("where", [[0], [-1], [700], range(0, 4250, 5), range(4000, 4250)])
def test_wild_coordinates_are_lost(value, where):
    times, path = walk()
    spoilt = path.copy()
    spoilt[list(where)] = value + 1j * (value if value == -9999 else path.imag[list(where)])
    (stretch,), _ = cleaned(times, spoilt)
    assert stretch.seen.sum() == len(path) - len(where)
    assert np.abs(stretch.positions).max() < 1.01 * np.abs(path).max()


@pytest.mark.parametrize("ring", [{1: 2, 2: 1}, {1: 2, 2: 3, 3: 1}])
@pytest.mark.parametrize("lost", [0, 0.5])
def test_swapped_names_are_put_back(ring, lost):
    table = pd.DataFrame(film(Animal(), tracks=4, duration=100).table)
    table = table[~table.t.between(30, 30 + lost, inclusive="neither")]
    swapped = table.assign(id=table.id.mask(table.t.between(30.01, 60), table.id.replace(ring)))
    right, mended = tracks.read(table), tracks.read(swapped.sample(frac=1, random_state=0))
    for expected, found in zip(right.tracks, mended.tracks, strict=True):
        assert np.array_equal(found.positions[found.times.argsort()], expected.positions)
    assert "Swaps of names between animals, which were undone: 2" in " ".join(mended.notes)
    assert "swap" not in " ".join(right.notes).lower()


def test_wild_points_are_no_swaps():
    table = pd.DataFrame(film(Animal(), tracks=4).table)
    wild = np.random.default_rng(0).random(len(table)) < 0.15
    assert (
        "swap" not in " ".join(tracks.read(table.assign(x=table.x.mask(wild, 1e8))).notes).lower()
    )


def test_a_swap_at_a_meeting_is_pointed_out():
    times, one = walk(Animal(policy="never"), duration=40, seed=1)
    other = walk(Animal(policy="never"), duration=40, seed=2)[1]
    one, other = ((path - path[500]) / (path[510] - path[490]) for path in (one, other))
    other = 1j * other

    def notes(a, b):
        table = {"t": times, "x1": a.real, "y1": a.imag, "x2": b.real, "y2": b.imag}
        return " ".join(tracks.read(table).notes)

    assert "swapped" not in notes(one, other)
    assert "swapped their names" in notes(
        np.r_[one[:500], other[500:]], np.r_[other[:500], one[500:]]
    )
