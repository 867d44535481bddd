"""Measure `navbook fit`: its accuracy on seeded simulated films, and its cost on large files.

python -m benchmarks.tracks accuracy [--films 100] [--seed 2]
python -m benchmarks.tracks limits [--films 20]
python -m benchmarks.tracks departures [--films 20]
python -m benchmarks.tracks small [--films 20]
python -m benchmarks.tracks beetles --folder FOLDER [--odd]
python -m benchmarks.tracks size [--rows 100000 1000000]
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import animals, beetles
from navbook import tracks
from sim.films import Animal, film

STOPS = 300
_MEASURED = (
    "diffusivity",
    "threshold",
    "mean_time",
    "speed",
    "pause",
    "stopped_fraction",
    "net_speed",
)


@dataclass(frozen=True)
class Case:
    animal: Animal
    camera: dict[str, Any] = field(default_factory=dict)


def _truth(animal: Animal) -> dict[str, float]:
    """What the theory gives, for the animal's own parameters."""
    rate, time, spread = animal.diffusivity, animal.mean_time, 1 + animal.scatter**2
    if animal.policy == "threshold":
        time = spread * animal.threshold**2 / (2 * rate)
        progress = (1 - math.cos(animal.threshold)) / rate
    elif animal.policy == "timer":
        progress = -math.expm1(-rate * time) / rate
    else:
        progress = time / (1 + rate * time)
    cycle = time + animal.pause
    return {
        "diffusivity": rate,
        "threshold": animal.threshold if animal.policy == "threshold" else math.nan,
        "mean_time": time,
        "speed": animal.speed,
        "pause": animal.pause,
        "stopped_fraction": animal.pause / cycle,
        "net_speed": math.nan if animal.scatter else animal.speed * progress / cycle,
    }


def _trial(case: Case, seed: int) -> dict[str, float]:
    truth, camera = _truth(case.animal), {"tracks": 20, **case.camera}
    cycle = truth["mean_time"] + case.animal.pause
    camera.setdefault("duration", STOPS * cycle / camera["tracks"])
    fit = tracks.fit(film(case.animal, seed=seed, **camera).table)
    row = {
        "right": float(fit.policy == case.animal.policy),
        "wrong": float(fit.policy not in (case.animal.policy, "undecided")),
        "warned": float(any(note.startswith("Warning") for note in fit.notes)),
    }
    for name, true in truth.items():
        found = getattr(fit, name)
        known = math.isfinite(true)
        row[name] = found.value / true - 1 if found and known else math.nan
        row[f"{name} covered"] = (
            bool(found and found.low <= true <= found.high) if known else math.nan
        )
    return row


def _drawn(policy: str, rng: np.random.Generator) -> Case:
    """A case from the range that the documentation states."""

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    speed, angle, time = between(2, 8), between(0.5, 2), between(4, 16)
    animal = Animal(
        policy=policy,
        speed=speed,
        diffusivity=angle**2 / (2 * time),
        threshold=angle,
        mean_time=time,
        pause=between(1.5, 6),
        pause_scatter=rng.uniform(0, 0.5),
    )
    return Case(animal, {"fps": between(10, 60), "jitter": between(0.01, 0.1)})


def _summary(rows: list[dict[str, float]], names: Sequence[str]) -> dict[str, str]:
    table = pd.DataFrame(rows).astype(float)
    cells = {}
    for name in names:
        errors, covered = 100 * table[name].dropna(), table[f"{name} covered"].mean()
        cells[name] = "-"
        if len(errors) > 1:
            cells[name] = f"{errors.mean():+.1f}±{errors.sem():.1f}% ({covered:.0%})"
    return cells | {name: f"{table[name].mean():.0%}" for name in ("right", "wrong", "warned")}


def accuracy(films: int, seed: int) -> pd.DataFrame:
    """Bias, its standard error and (coverage), over films of 300 stops with drawn parameters."""
    rng, table = np.random.default_rng(seed), {}
    for policy in ("threshold", "timer", "random"):
        rows = [_trial(_drawn(policy, rng), int(rng.integers(2**32))) for _ in range(films)]
        table[policy] = _summary(rows, _MEASURED)
    return pd.DataFrame(table)


def limits(films: int, seed: int) -> pd.DataFrame:
    """The same for one change at a time to the reference film, until the method fails."""
    beetle = Animal()
    cases = {
        "reference": Case(beetle),
        "jitter 0.2": Case(beetle, {"jitter": 0.2}),
        "jitter 0.5": Case(beetle, {"jitter": 0.5}),
        "jitter 1": Case(beetle, {"jitter": 1.0}),
        "5 Hz": Case(beetle, {"fps": 5}),
        "1.3 whole pixels a frame": Case(beetle, {"jitter": 0, "pixel": 0.125}),
        "tracks of 25 s": Case(beetle, {"tracks": 160, "duration": 25, "lead_in": 0}),
        "one track": Case(beetle, {"tracks": 1}),
        "threshold 0.3": Case(replace(beetle, threshold=0.3)),
        "threshold varies 30%": Case(replace(beetle, scatter=0.3)),
        "timer varies 30%": Case(replace(beetle, policy="timer", scatter=0.3)),
        "exponential pauses of 3 s": Case(replace(beetle, pause_scatter=1)),
        "exponential pauses of 0.5 s": Case(replace(beetle, pause=0.5, pause_scatter=1)),
    }
    rng = np.random.default_rng(seed)
    table = {
        name: _summary(
            [_trial(case, int(s)) for s in rng.integers(2**32, size=films)], _MEASURED[:3]
        )
        for name, case in cases.items()
    }
    return pd.DataFrame(table).T


def size(row_counts: Sequence[int]) -> pd.DataFrame:
    """Time and memory of the whole job, from a CSV file to the report, in a new process."""
    job = "from sys import argv; from navbook.tracks import *; write_report(fit(argv[1]), argv[2])"
    table = []
    for rows in row_counts:
        with tempfile.TemporaryDirectory() as folder:
            path, count = Path(folder) / "film.csv", max(1, rows // 5000)
            for first in range(0, count, 20):  # in parts, as a child's peak includes ours
                part = pd.DataFrame(
                    film(Animal(), tracks=min(20, count - first), duration=200, seed=first).table
                )
                part["id"] += first
                part.round(3).to_csv(path, mode="a", header=not first, index=False)
            start = time.perf_counter()
            child = subprocess.Popen([sys.executable, "-c", job, path, path.with_suffix(".html")])
            _, status, used = os.wait4(child.pid, 0)
            if status:
                raise RuntimeError(f"the fit of {rows:,} rows failed")
            megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            cpu = used.ru_utime + used.ru_stime
            table.append((5000 * count, time.perf_counter() - start, cpu, megabytes))
    return pd.DataFrame(table, columns=["rows", "wall s", "CPU s", "peak MB"]).round(1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure navbook fit.")
    studies = {
        each.__name__: each for each in (accuracy, limits, animals.departures, animals.small)
    }
    parser.add_argument("study", choices=[*studies, "beetles", "size"])
    parser.add_argument("--folder", type=Path, help="of the beetles' runs.csv, in your own clone")
    parser.add_argument("--odd", action="store_true", help="only the odd-numbered runs of beetles")
    parser.add_argument("--films", type=int, help="for each policy (100), or each case (20)")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    given = parser.parse_args()
    if given.study == "size":
        print(size(given.rows).to_string(index=False))
    elif given.study == "beetles":
        if not (given.folder and (given.folder / "runs.csv").is_file()):
            parser.error("--folder must name the folder that holds the beetles' runs.csv")
        print(beetles.study(given.folder, given.odd).to_string())
    else:
        study, films = studies[given.study], 100 if given.study == "accuracy" else 20
        print(f"{study.__doc__}\n{study(given.films or films, given.seed).to_string()}")


if __name__ == "__main__":
    main()
