"""Films and fits that the tests share. Each is made once, so no test may change one."""

import argparse
import math
from dataclasses import astuple
from functools import cache

import numpy as np
import pandas as pd
import pytest

from navbook import tracks
from navbook.tracks import command
from navbook.tracks.records import QUANTITIES, Recording, Track
from sim.films import Animal, film

BEETLE = Animal()
MEAN_TIME = BEETLE.threshold**2 / (2 * BEETLE.diffusivity)


@cache
def filmed(*animals, seed=31, **camera):
    return film(*animals, seed=seed, **camera)


def table_of(*animals, **camera):
    return pd.DataFrame(filmed(*animals, **camera).table)


def checked_fit(source, **options):
    """A fit, in which every interval must be finite, have a width, and hold its own estimate."""
    fit = tracks.fit(source, **options)
    for name in QUANTITIES:
        if interval := getattr(fit, name):
            value, low, high = astuple(interval)
            assert -math.inf < low <= value <= high < math.inf and low < high, (name, interval)
    return fit


def recording(shot):
    """A whole film as it would be read, without the cost of looking for swapped names."""
    rows = len(shot.stops), -1
    times, places = shot.table["t"], shot.table["x"] + 1j * shot.table["y"]
    each = enumerate(zip(times.reshape(rows), places.reshape(rows), strict=True), 1)
    return Recording([Track(str(number), *walk) for number, walk in each])


@cache
def fitted(*animals, **camera):
    return checked_fit(recording(filmed(*animals, **camera)))


def shortfall(reason):
    """Marks a target that the estimator misses. The test fails once it is met, to be unmarked."""
    return pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)


def true_stops(shot):
    return sum(map(len, shot.stops))


def near(interval, true, widest):
    """Within twice the 95% reach (four standard errors), and that reach is narrow."""
    reach = (interval.high - interval.low) / 2
    return abs(interval.value - true) < 2 * reach and reach < widest * abs(true)


def noted(fit, words):
    return any(words in note for note in fit.notes)


def warned(fit, words):
    return any(note.startswith("Warning") and words in note for note in fit.notes)


def steers(fit):
    return fit.steering is not None and fit.steering.excludes_zero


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


def run(*words):
    """`navbook fit`, with its errors raised."""
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return command.run(parser.parse_args([str(word) for word in words]))


def walk_file(folder):
    """A file with one short track."""
    path = folder / "walk.csv"
    table_of(BEETLE, tracks=1, duration=150, fps=10).to_csv(path, index=False)
    return path
