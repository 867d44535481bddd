"""Simulated animals that break the model or strain the method, and how `navbook fit` fares."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.beetles import load, study
from navbook import tracks
from navbook.tracks.records import Fit, Interval
from sim.films import Animal, Film, beetle, film

load_beetles, beetles = load, study  # their released names

STOPS = 300
POLICIES = ("threshold", "timer", "threshold", "random")  # taken in turn
_COUNTED = ["films", "wrong", "stops within 10%", "verdict", "D given", "steers"]
_Draw = Callable[[float, float], float]
_Changes = tuple[dict[str, Any], dict[str, Any]]


def _paced(pace: float, pause: float, fps: float, jitter: float) -> _Changes:
    return {"pace": pace, "pause": pause}, {"fps": fps, "jitter": jitter}


# What each departure changes in the animal and in the camera. Lengths are for a speed of 4.
# A `pace` shortens the rolls by that factor, and `still` adds an animal that never moves.
DEPARTURES: dict[str, Callable[[_Draw], _Changes]] = {
    "a beetle's gait": lambda _: ({"wobble": beetle().wobble, "wobble_time": 0.3}, {}),
    "lurching": lambda x: ({"lurch": x(0.5, 3), "stride": x(0.3, 1.2), "wobble": x(0.05, 0.3)}, {}),
    "sway": lambda x: ({"sway": x(0.05, 0.4), "stride": x(0.3, 1)}, {}),
    "uneven speed": lambda x: ({"uneven": x(0.15, 0.5)}, {}),
    "steering": lambda x: ({"steering": x(0.05, 1)}, {}),
    "veer": lambda x: ({"veer": x(0.05, 0.3)}, {}),
    "ramps": lambda x: ({"ramp": x(0.2, 1)}, {}),
    "landing errors": lambda x: ({"landing": x(0.1, 0.5)}, {}),
    "movement during stops": lambda x: ({"fidget": x(0.2, 1)}, {}),
    "correlated jitter": lambda x: ({}, {"jitter": x(0.05, 0.2), "jitter_time": x(0.05, 0.3)}),
    "a wall": lambda x: ({}, {"wall": x(100, 500)}),
    "a changed bearing": lambda x: ({}, {"bearing_change": x(0.4, 3)}),
    "quick": lambda x: _paced(x(3, 6), x(0.3, 0.8), x(40, 100), x(0.005, 0.03)),
    "slow": lambda x: _paced(1 / x(8, 30), x(20, 100), x(1, 3), x(0.2, 1)),
    "ahead of the pivot": lambda x: ({"ahead": x(0.3, 1.5)}, {}),
    "behind the pivot": lambda x: ({"ahead": -x(0.3, 1.5)}, {}),
    "spinning": lambda x: ({"ahead": x(0.5, 2), "spin": 1}, {}),
    "one animal still": lambda x: ({}, {"still": True}),
}


def with_a_still_animal(shot: Film, jitter: float = 0.05, seed: int = 0) -> Film:
    """The same film with one more track, in which only the tracker's `jitter` moves."""
    times = np.unique(shot.table["t"])
    x, y = np.random.default_rng(seed).normal(0, jitter, (2, len(times)))
    still = {"t": times, "x": x, "y": y, "id": np.full(len(times), len(shot.stops) + 1)}
    table = {name: np.r_[column, still[name]] for name, column in shot.table.items()}
    return Film(table, np.r_[shot.bearings, 0], [*shot.stops, np.empty(0)])


def to_the_rim(shot: Film, radius: float) -> Film:
    """End each track when it first comes as far as `radius` from the centre."""
    table = pd.DataFrame(shot.table)
    table = table[~(np.hypot(table.x, table.y) >= radius).groupby(table.id).cummax()]
    ends = table.groupby("id").t.max()
    stops = [times[times < end] for times, end in zip(shot.stops, ends, strict=True)]
    return Film({name: table[name].to_numpy() for name in shot.table}, shot.bearings, stops)


def small_experiment(animal: Animal, seed: int = 0, animals: int = 15, **camera: Any) -> Film:
    """Each animal sets off from the centre, and stops about twice on its way to the rim."""
    roll = animal.mean_time
    if animal.policy == "threshold":
        roll = animal.threshold**2 / (2 * animal.diffusivity)
    duration = 8 * (roll + animal.pause)
    shot = film(animal, tracks=animals, duration=duration, lead_in=0, seed=seed, **camera)
    return to_the_rim(shot, 2 * animal.speed * roll)


@dataclass(frozen=True)
class Trial:
    """An `animal`, the keywords of its `camera`, and the film that they made."""

    animal: Animal
    camera: dict[str, Any]
    shot: Film


def drawn(departure: str | None, policy: str, seed: int, stops: int = STOPS) -> Trial:
    """A film of 20 tracks with one of the `DEPARTURES`. None makes a small experiment."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    angle, time, pause = between(0.8, 1.5), between(7, 16), between(2.5, 5)
    habits, camera = DEPARTURES[departure](between) if departure else ({}, {})
    time /= habits.pop("pace", 1)
    animal = Animal(policy=policy, diffusivity=angle**2 / (2 * time), threshold=angle)
    animal = replace(animal, mean_time=time, **{"pause": pause, "pause_scatter": 0.15, **habits})
    if departure is None:
        return Trial(animal, camera, small_experiment(animal, seed))
    still, duration = camera.pop("still", False), stops / 20 * (time + animal.pause)
    shot = film(animal, duration=duration, lead_in=3 * time, seed=seed, **camera)
    return Trial(animal, camera, with_a_still_animal(shot, seed=seed) if still else shot)


def misses(found: Interval | None, true: float) -> bool:
    """Whether an interval lies more than 10% from the truth."""
    slack = 0.1 * abs(true)
    return found is not None and not found.low - slack <= true <= found.high + slack


def _mean_roll(animal: Animal) -> float:
    """Steering, a veer and landing errors change a threshold's, which is then simulated."""
    if animal.policy != "threshold":
        return animal.mean_time
    if not (animal.steering or animal.veer or animal.landing):
        return animal.threshold**2 / (2 * animal.diffusivity)
    long = film(animal, tracks=1, duration=40_000, fps=5).stops[0]
    return 40_000 / len(long) - animal.pause if len(long) else math.inf


def mistakes(fit: Fit, animal: Animal) -> list[str]:
    """The results that are confidently wrong. False steering and a false "no reset" count."""
    names = ("speed", "diffusivity", "threshold", "pause", "steering", "veer")
    truth = {name: getattr(animal, name) for name in names} | {"mean_time": _mean_roll(animal)}
    wrong = [name for name, true in truth.items() if misses(getattr(fit, name), true)]
    if fit.policy not in (animal.policy, "undecided"):
        wrong.append("policy")
    if not animal.steering and any("corrects its course" in note for note in fit.notes):
        wrong.append("steering")
    if fit.resets not in (animal.resets, None):
        wrong.append("resets")
    return wrong


def _score(trial: Trial) -> dict[str, Any]:
    fit, animal = tracks.fit(trial.shot.table), trial.animal
    stops, wrong = sum(map(len, trial.shot.stops)), mistakes(fit, animal)
    counted = abs(fit.stops - stops) <= 0.1 * stops
    close = bool(fit.diffusivity and abs(fit.diffusivity.value / animal.diffusivity - 1) < 0.25)
    useful = fit.policy == animal.policy and counted and close
    return {
        "policy": animal.policy,
        "films": True,
        "wrong": bool(wrong),
        "stops within 10%": counted,
        "verdict": fit.policy == animal.policy,
        "D given": fit.diffusivity is not None,
        "steers": bool(fit.steering and fit.steering.excludes_zero),
        "useful": useful if animal.policy == "threshold" else math.nan,
        "what": " ".join(wrong),
        "animal": animal,
        "camera": trial.camera,
        "fit": fit,
    }


def _rows(films: int, seed: int) -> Iterator[dict[str, Any]]:
    rng = np.random.default_rng(seed)
    for name in DEPARTURES:
        for number, film_seed in enumerate(rng.integers(2**32, size=films).tolist()):
            trial = drawn(name, POLICIES[number % len(POLICIES)], film_seed)
            yield {"departure": name, **_score(trial)}


def trials(films: int, seed: int) -> pd.DataFrame:
    """A row for each film that `departures` counts, from which to trace a mistake."""
    return pd.DataFrame(_rows(films, seed))


def departures(films: int, seed: int) -> pd.DataFrame:
    """Counts of films. "Wrong" is confidently wrong. Half of the animals have a threshold, and
    such a film is "useful" if it gets its verdict, its stops within 10% and D within 25%."""
    columns = ["departure", *_COUNTED, "useful"]  # not the fits, which take megabytes each
    table = pd.DataFrame({name: row[name] for name in columns} for row in _rows(films, seed))
    counts = table.groupby("departure", sort=False).sum().astype(int).T
    return counts.assign(all=counts.sum(axis=1)).T


def small(films: int, seed: int) -> pd.DataFrame:
    """Counts of films, each of 15 animals that stop about twice on their way to a rim."""
    rng, rows = np.random.default_rng(seed), {}
    for policy in dict.fromkeys(POLICIES):
        filmed = [drawn(None, policy, each) for each in rng.integers(2**32, size=films).tolist()]
        rows[policy] = pd.DataFrame(map(_score, filmed))[_COUNTED].sum()
        stops = [sum(map(len, trial.shot.stops)) for trial in filmed]
        rows[policy]["mean stops"] = round(np.mean(stops))
    return pd.DataFrame(rows).T
