"""Walk an animal that departs from the paper's model, in small steps, for `sim.films`."""

import cmath
import math
from collections import namedtuple
from dataclasses import astuple, fields, replace

import numpy as np
from numba import njit

from sim._animal import POLICIES, STEPS_A_FRAME, Animal, varied

_Traits = namedtuple("_Traits", [field.name for field in fields(Animal)])  # type: ignore[misc]
_THRESHOLD, _TIMER, _RANDOM, _NEVER = range(len(POLICIES))
_UNEVEN_STRIDES = 4  # over which the speed drifts
_varied = njit(varied, no_cpython_wrapper=True, no_cfunc_wrapper=True)


@njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _limits(animal: Animal, rng: np.random.Generator) -> tuple[float, float]:
    """The heading error, and the age, that will end the next roll."""
    if animal.policy == _THRESHOLD:
        return _varied(animal.threshold, animal.scatter, rng), math.inf
    if animal.policy == _NEVER:
        return math.inf, math.inf
    scatter = 1.0 if animal.policy == _RANDOM else animal.scatter
    return math.inf, _varied(animal.mean_time, scatter, rng)


# The arrays come from the caller, since NumPy's own functions are slow to compile.
@njit(no_cfunc_wrapper=True)
def _steer(
    animal: Animal,
    bearings: np.ndarray,
    step: float,
    rng: np.random.Generator,
    headings: np.ndarray,
    rolling: np.ndarray,
) -> None:
    """Fill in the heading during each step, and whether the animal is rolling."""
    variance, heading, origin, rest = 2 * animal.diffusivity * step, 0.0, 0.0, 0.0
    limit, wait = _limits(animal, rng)
    for i, bearing in enumerate(bearings):
        if rest > step / 2:
            headings[i], rest = heading, rest - step
            continue
        origin = bearing if animal.resets else origin
        change = (animal.veer - animal.steering * math.sin(heading - bearing)) * step
        change += math.sqrt(variance) * rng.standard_normal()
        room = max(limit - abs(heading - origin), 0), max(limit - abs(heading + change - origin), 0)
        headings[i], rolling[i] = heading + change / 2, True
        heading, wait = heading + change, wait - step
        # A Brownian bridge can touch the threshold between two steps that are both inside it.
        if wait < step / 2 or rng.exponential() >= 2 * room[0] * room[1] / variance:
            rest = _varied(animal.pause, animal.pause_scatter, rng)
            limit, wait = _limits(animal, rng)
            if animal.resets:
                heading = bearing + animal.landing * rng.standard_normal()
            origin = heading


@njit(no_cfunc_wrapper=True)
def _walk(
    animal: Animal,
    headings: np.ndarray,
    effort: np.ndarray,
    wall: float,
    step: float,
    mean_push: float,
    rng: np.random.Generator,
    places: np.ndarray,
) -> None:
    """Fill in the tracked point after each step. `effort` is the share of the full speed."""
    place, phase, circling = 0j, rng.uniform(0, 2 * math.pi), 0.0
    drift, pace = math.exp(-step / (_UNEVEN_STRIDES * animal.stride)), rng.standard_normal()
    # Twice-smoothed noise is a wobble that stays bounded, and whose velocity reverses.
    fading, rough, smooth = math.exp(-step / animal.wobble_time), 0j, 0j
    kick = math.sqrt((1 - fading**2) * (1 + fading) ** 2 / (1 + fading**2))
    for i, heading in enumerate(headings):
        if effort[i]:
            forward, turn = cmath.exp(1j * heading), effort[i] * 2 * math.pi * step / animal.stride
            pace = drift * pace + math.sqrt(1 - drift**2) * rng.standard_normal()
            push = max(1 + animal.lurch * math.sin(phase), 0) / mean_push
            push *= effort[i] * math.exp(animal.uneven * pace - animal.uneven**2 / 2)
            aside = animal.sway * (math.sin(phase + turn) - math.sin(phase))
            rough = fading * rough + kick * complex(rng.standard_normal(), rng.standard_normal())
            shake = (1 - fading) * (rough - smooth)
            place += forward * complex(animal.speed * step * push, aside)
            place += animal.wobble * shake * effort[i]
            phase, smooth, circling = phase + turn, smooth + shake, heading
        elif animal.fidget:  # once round in a mean pause
            turn = 2 * math.pi * step / max(animal.pause, step)
            place += animal.fidget * turn * cmath.exp(1j * circling)
            circling += turn
        if abs(place) > wall:
            place *= wall / abs(place)
        places[i] = place


def _effort(rolling: np.ndarray, ramp_steps: float) -> np.ndarray:
    """The share of the full speed: it rises from the start of each roll, and falls to its end."""
    index = np.arange(len(rolling))
    since = index - np.maximum.accumulate(np.where(rolling, -np.inf, index))
    until = np.minimum.accumulate(np.where(rolling, np.inf, index)[::-1])[::-1] - index
    return np.minimum(np.minimum(since, until) / max(ramp_steps, 1), 1)


def _facing(headings: np.ndarray, rolling: np.ndarray, spin: int) -> np.ndarray:
    """Where the body points. In a stop it turns evenly to the next heading, by `spin` circles."""
    steps = np.arange(len(rolling))
    stops = np.cumsum(np.r_[False, rolling[:-1] & ~rolling[1:]])
    known = rolling | (steps == steps[-1])
    return np.interp(steps, steps[known], (headings + 2 * math.pi * spin * stops)[known])


def track(
    animal: Animal,
    frames: np.ndarray,
    start: float,
    wall: float,
    bearing_change: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Positions x + iy at the times `frames` for the bearing 0, and the times of the stops."""
    step = (frames[1] - frames[0]) / STEPS_A_FRAME
    times = start + step * np.arange(1, math.ceil((frames[-1] - start) / step) + 1)
    values = astuple(replace(animal, resets=bool(animal.resets)))
    traits = _Traits(*values)._replace(policy=POLICIES.index(animal.policy))  # type: ignore[call-arg]
    headings, rolling, places = (np.zeros(len(times), kind) for kind in (float, bool, complex))
    _steer(traits, bearing_change * (times > frames[-1] / 2), step, rng, headings, rolling)
    swing = 1 + animal.lurch * np.sin(np.linspace(0, 2 * math.pi, 1001)[1:])
    effort, mean_push = _effort(rolling, animal.ramp / step), np.maximum(swing, 0).mean()
    _walk(traits, headings, effort, wall, step, mean_push, rng, places)
    if animal.ahead:
        places += animal.ahead * np.exp(1j * _facing(headings, rolling, animal.spin))
    stops = times[:-1][rolling[:-1] & ~rolling[1:]]
    return np.interp(frames, times, places), stops[(stops > 0) & (stops < frames[-1])]
