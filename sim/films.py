"""Simulated films: animals that roll and pause, seen by a camera with a shaky tracker."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim._animal import HABITS, POLICIES, STEPS_A_FRAME, Animal, varied
from sim._inputs import limit_points, real, whole

__all__ = ["POLICIES", "Animal", "Film", "beetle", "film"]

_BATCH = 1024  # steps drawn at a time while waiting for the threshold


def beetle(**changes: Any) -> Animal:
    """An `Animal` with the gait of a real ball-rolling beetle, for times in seconds.

    Its velocity scatters by about as much as its mean, along the path and across it, and the
    scatter reverses after 0.3 s.

    Parameters
    ----------
    **changes
        Any other parameters of `Animal`.

    Returns
    -------
    Animal
        With its `wobble` in proportion to its speed.
    """
    gait: dict[str, Any] = {"wobble": 0.27 * Animal(**changes).speed, "wobble_time": 0.3}
    return Animal(**gait | changes)


@dataclass(frozen=True)
class Film:
    """What a tracker reports, and the truth that it cannot see."""

    table: dict[str, np.ndarray]
    """The columns t, x, y and id."""
    bearings: np.ndarray
    """Of each track, in radians."""
    stops: list[np.ndarray]
    """For each track, the times at which its pauses began."""


def _until_threshold(
    animal: Animal, step: float, longest: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    limit, variance = varied(animal.threshold, animal.scatter, rng), 2 * animal.diffusivity * step
    parts = [np.zeros(1)]
    while (len(parts) - 1) * _BATCH * step < longest:
        path = parts[-1][-1] + np.cumsum(rng.normal(0, math.sqrt(variance), _BATCH))
        room = np.maximum(limit - np.abs(np.r_[parts[-1][-1], path]), 0)
        # A Brownian bridge can touch the threshold between two steps that are both inside it.
        touched = rng.exponential(size=_BATCH) >= 2 * room[:-1] * room[1:] / variance
        if touched.any():
            last = int(touched.argmax())
            angles = np.concatenate([*parts, path[:last], [math.copysign(limit, path[last])]])
            # On average the threshold is met halfway through the last step.
            return angles, step * np.minimum(np.arange(len(angles)), len(angles) - 1.5)
        parts.append(path)
    angles = np.concatenate(parts)
    return angles, step * np.arange(len(angles))


def _roll(
    animal: Animal, step: float, longest: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The change of heading through one roll, and the roll's age at each value."""
    if animal.policy == "threshold":
        return _until_threshold(animal, step, longest, rng)
    scatter = 1.0 if animal.policy == "random" else animal.scatter
    wait = math.inf if animal.policy == "never" else varied(animal.mean_time, scatter, rng)
    duration = min(wait, longest)
    steps = max(1, math.ceil(duration / step))
    kicks = rng.normal(0, math.sqrt(2 * animal.diffusivity * duration / steps), steps)
    return np.r_[0, np.cumsum(kicks)], np.linspace(0, duration, steps + 1)


def _track(
    animal: Animal, frames: np.ndarray, start: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Positions x + iy at the times `frames` for the bearing 0, and the times of the stops."""
    step = (frames[1] - frames[0]) / STEPS_A_FRAME
    now, place, heading = start, 0j, 0.0
    times, places, stops = [], [], []
    while now <= frames[-1]:
        change, ages = _roll(animal, step, frames[-1] - now + step, rng)
        midway = heading + (change[1:] + change[:-1]) / 2
        strides = animal.speed * np.diff(ages) * np.exp(1j * midway)
        times.append(now + ages)
        places.append(place + np.r_[0, np.cumsum(strides)])
        stops.append(now + ages[-1])
        now += ages[-1] + varied(animal.pause, animal.pause_scatter, rng)
        place, heading = places[-1][-1], 0.0 if animal.resets else heading + change[-1]
    seen = np.interp(frames, np.concatenate(times), np.concatenate(places))
    return seen - seen[0], np.array([stop for stop in stops if 0 < stop < frames[-1]])


def film(
    *animals: Animal,
    tracks: int = 20,
    duration: float = 170.0,
    fps: float = 25.0,
    jitter: float = 0.05,
    pixel: float = 0.0,
    lead_in: float = 30.0,
    seed: int = 0,
    jitter_time: float = 0.0,
    wall: float | None = None,
    bearing_change: float = 0.0,
) -> Film:
    """Film some walks, each on a random bearing.

    Parameters
    ----------
    *animals : Animal
        They take turns to make the tracks.
    tracks : int
        The number of walks.
    duration, fps : float
        The length of each walk's film, and its frames in a unit of time.
    jitter, jitter_time : float
        The standard deviation of each coordinate's error, and the time over which it is correlated.
    pixel : float
        Coordinates are rounded to a multiple of this, unless it is 0.
    lead_in : float
        An animal sets off on its bearing at a random time up to this long before the camera starts.
    seed : int
        The same seed gives the same film.
    wall : float, optional
        The radius of a round wall, along which the animal slides.
    bearing_change : float
        The angle, in radians, by which the bearing turns halfway through the film.

    Returns
    -------
    Film
        Its `table` is ready for `navbook.tracks.fit`.
    """
    if not animals or not all(isinstance(each, Animal) for each in animals):
        raise TypeError(f"film needs at least one Animal; got {animals!r}")
    tracks, fps = whole("tracks", tracks, 1), real("fps", fps, exclusive=True)
    duration, lead_in = real("duration", duration, 2 / fps), real("lead_in", lead_in)
    jitter, pixel = real("jitter", jitter), real("pixel", pixel)
    jitter_time = real("jitter_time", jitter_time)
    radius = math.inf if wall is None else real("wall", wall, exclusive=True)
    bearing_change = real("bearing_change", bearing_change, -math.pi, math.pi)
    remedy = "use fewer tracks, or a smaller duration or fps"
    limit_points(STEPS_A_FRAME * tracks * duration * fps, remedy)
    limit_points(STEPS_A_FRAME * (duration + lead_in) * fps, "use a smaller lead_in")
    rng = np.random.default_rng(whole("seed", seed, 0))
    frames = np.arange(round(duration * fps)) / fps
    bearings = rng.uniform(-math.pi, math.pi, tracks)
    paths, stops = [], []
    for number, bearing in enumerate(bearings):
        animal, start = animals[number % len(animals)], -rng.uniform(0, lead_in)
        if wall or bearing_change or any(getattr(animal, name) for name in HABITS):
            from sim._habits import track  # the model's own animals need no compiler

            path, times = track(animal, frames, start, radius, bearing_change, rng)
        else:
            path, times = _track(animal, frames, start, rng)
        paths.append(path * np.exp(1j * bearing))
        stops.append(times)
    true = np.concatenate(paths)
    errors = rng.normal(0, jitter, (2, len(true)))
    if jitter_time:
        from scipy.signal import lfilter

        memory = math.exp(-1 / (fps * jitter_time))
        errors = lfilter([math.sqrt(1 - memory**2)], [1, -memory], errors)
    seen = np.array([true.real, true.imag]) + errors
    x, y = pixel * np.round(seen / pixel) if pixel else seen
    ids = np.repeat(np.arange(1, tracks + 1), len(frames))
    return Film({"t": np.tile(frames, tracks), "x": x, "y": y, "id": ids}, bearings, stops)
