"""Try `navbook fit` on simulated animals that break the model, and on real beetles."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from navbook import tracks
from navbook.tracks.records import Fit, Interval, Recording, Track
from sim.films import Animal, beetle, film

STOPS = 300
_Draw = Callable[[float, float], float]
_Changes = tuple[dict[str, float], dict[str, float]]
# What each departure changes in the animal and in the camera. Lengths are for a speed of 4.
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
}


def misses(found: Interval | None, true: float) -> bool:
    """Whether an interval lies more than 10% from the truth."""
    slack = 0.1 * abs(true)
    return found is not None and not found.low - slack <= true <= found.high + slack


def _truth(animal: Animal, seed: int) -> dict[str, float]:
    """Departures change the mean roll, so it is counted on a long film with no wall."""
    long = film(animal, tracks=1, duration=40_000, fps=5, seed=seed).stops[0]
    return {
        "speed": animal.speed,
        "diffusivity": animal.diffusivity,
        "threshold": animal.threshold,
        "pause": animal.pause,
        "mean_time": 40_000 / len(long) - animal.pause if len(long) else math.inf,
        "steering": animal.steering,
        "veer": animal.veer,
    }


def _trial(departure: str, policy: str, rng: np.random.Generator) -> dict[str, Any]:
    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    angle, time, seed = between(0.8, 1.5), between(7, 16), int(rng.integers(2**32))
    habits, camera = DEPARTURES[departure](between)
    animal = Animal(policy=policy, diffusivity=angle**2 / (2 * time), threshold=angle)
    animal = replace(animal, mean_time=time, pause=between(2.5, 5), pause_scatter=0.15, **habits)  # type: ignore[arg-type]
    shot = film(animal, duration=STOPS / 20 * (time + animal.pause), seed=seed, **camera)  # type: ignore[arg-type]
    fit, truth = tracks.fit(shot.table), _truth(animal, seed)
    wrong = [name for name, true in truth.items() if misses(getattr(fit, name), true)]
    wrong += ["policy"] * (fit.policy not in (policy, "undecided"))
    stops = sum(map(len, shot.stops))
    close = fit.diffusivity and abs(fit.diffusivity.value / animal.diffusivity - 1) < 0.25
    useful = fit.policy == policy and abs(fit.stops - stops) <= 0.1 * stops and bool(close)
    return {
        "departure": departure,
        "policy": policy,
        "wrong": bool(wrong),
        "verdict": fit.policy == policy,
        "D given": fit.diffusivity is not None,
        "useful": useful if policy == "threshold" else math.nan,
        "what": " ".join(wrong),
        "animal": animal,
        "camera": camera,
        "fit": fit,
    }


def trials(films: int, seed: int) -> pd.DataFrame:
    """A row for each film. Half of the animals have a threshold."""
    rng, policies = np.random.default_rng(seed), ("threshold", "timer", "threshold", "random")
    rows = [_trial(name, policies[i % 4], rng) for name in DEPARTURES for i in range(films)]
    return pd.DataFrame(rows)


def departures(films: int, seed: int) -> pd.DataFrame:
    """Films that were confidently wrong, got their verdict, and got a D; and of those with a
    threshold, how many got the verdict, the stops within 10% and D within 25%."""
    table = trials(films, seed)[["departure", "wrong", "verdict", "D given", "useful"]]
    counts = table.groupby("departure", sort=False).sum().astype(int)
    return pd.concat([counts, counts.sum().to_frame(f"all {len(table)}").T])


def _seconds(clock: Any) -> float:
    return sum(float(part) * 60**i for i, part in enumerate(reversed(str(clock).split(":"))))


def _from_clone(folder: Path, odd: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs in which no dance was induced."""
    runs = pd.read_csv(
        folder / "runs.csv", dtype={"spontaneous_start": str, "spontaneous_end": str}
    )
    runs = runs.set_index("run_id")
    runs = runs[(runs.dance_by == "no") & ((runs.index % 2 == 1) | (not odd))]
    points, dances = [], []
    for number, run in runs.iterrows():
        path = pd.read_csv(folder / run.tij_file).rename(columns={"j": "x", "i": "y"})
        points.append(path.assign(track=number, light=run.light))
        if isinstance(run.spontaneous_start, str):
            ends = (run[f"spontaneous_{end}"].split(",") for end in ("start", "end"))
            dances += [(number, *map(_seconds, each)) for each in zip(*ends, strict=True)]
    return pd.concat(points), pd.DataFrame(dances, columns=["track", "start", "end"])


def load_beetles(folder: Path, odd: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The points and the marked dances: from the source's own files, or from two tidy tables."""
    if (folder / "points.csv").exists():
        return pd.read_csv(folder / "points.csv"), pd.read_csv(folder / "dances.csv")
    return _from_clone(folder, odd)


def _fit(points: pd.DataFrame, frames: str) -> Fit:
    def kept(values: pd.Series) -> np.ndarray:
        start = round(
            len(values) * {"last 80%": 0.2, "last 70%": 0.3, "last 50%": 0.5}.get(frames, 0)
        )
        return values.to_numpy()[start :: 3 if frames == "every third" else 1]

    found = [
        Track(str(name), kept(run.t), kept(run.x + 1j * run.y))
        for name, run in points.groupby("track")
    ]
    return tracks.fit(Recording(found, "px", "s"))


def beetles(folder: Path, odd: bool = False) -> pd.DataFrame:
    """Real beetles under each light, from all their frames and from some. Prints the scans."""
    points, dances = load_beetles(folder, odd)
    table = {}
    for light, runs in [("all", points), *points.groupby("light")]:
        for frames in ("all", "every third", "last 80%", "last 70%", "last 50%"):
            fit = _fit(runs, frames)
            stops, marked = fit.stop_table(), dances[dances.track.isin(runs.track)]
            pairs = marked.astype({"track": str}).reset_index().merge(stops, on="track")
            met = pairs[(pairs.start_y < pairs.end_x) & (pairs.end_y > pairs.start_x)]
            row: dict[str, Any] = {"runs": runs.track.nunique(), "stops": fit.stops}
            row |= {"dances": f"{met['index'].nunique()} of {len(marked)}", "policy": fit.policy}
            row |= {"rms veer": f"{np.sqrt((fit.track_table().veer ** 2).mean()):.2f}"}
            for name in ("speed", "diffusivity", "steering", "veer", "pause", "efficiency"):
                x = getattr(fit, name)
                row[name] = f"{x.value:.2g} ({x.low:.2g}, {x.high:.2g})" if x else "-"
            table[light, frames] = row
            if frames == "all" and light != "all":
                curve = fit.detail.curve
                columns = {"chord": curve.chords, "reading": curve.reading, "error": curve.error}
                print(light, pd.DataFrame(columns).round(3).T.to_string(header=False), sep="\n")
    return pd.DataFrame(table).T
