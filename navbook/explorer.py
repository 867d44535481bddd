"""Tabulate every model for the site's explorer, which only looks values up and draws them."""

import json
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

import derivations as exact
import sim
from navbook.check import seed

NOISES = (0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9, 1, 1.2, 1.5, 1.9, 2, 2.2)
_RATIOS = (0.1, 0.3, 1, 3, 10, 100)
_PECLETS = ("Péclet number Pe", (0.01, 0.03, 0.1, 0.3, 1, 2, 3, 5, 10, 20, 30))
_ANGLES = np.linspace(0, math.pi, 91)
_HORIZON, _PATH_POINTS = 10, 200
_READOUTS = ("theta_a", "theta_b", "speed", "mean_time", "slow_fraction", "stopped_fraction")


@dataclass(frozen=True)
class Entry:
    """A model in the explorer. `walker` takes the main value, the best policy and any other."""

    title: str
    module: ModuleType
    walker: Callable[..., sim.Model]
    other: tuple[str, Sequence[float]] | None = None
    main: tuple[str, Sequence[float]] = ("noise z", NOISES)
    control: Callable[[Any], float] = lambda best: float(best.theta_a)
    main_shapes_density: bool = False
    """Whether the density takes the main value, in place of the other."""
    signed: bool = True
    """Whether the heading has a side. In three dimensions it runs from 0 to pi only."""
    broadcasts: bool = False
    """Whether `optimum_array` takes an array of the other value too, which saves time."""


ENTRIES = {
    "ideal": Entry("The ideal navigator", exact.ideal, sim.Ideal),
    "poisson": Entry(
        "Random resets", exact.poisson, sim.Poisson, control=lambda best: float(1 / best.mean_time)
    ),
    "periodic": Entry(
        "Periodic resets", exact.periodic, sim.Periodic, control=lambda best: float(best.mean_time)
    ),
    "execution": Entry(
        "Execution errors", exact.execution, sim.Execution, ("error δ", (0.25, 0.5, 1, 1.5, 2, 2.5))
    ),
    "partial": Entry(
        "Partial observability", exact.partial, sim.Partial, ("observability ℓ", _RATIOS)
    ),
    "measurement": Entry(
        "Measurement errors", exact.measurement, sim.Measurement, ("signal to noise r", _RATIOS)
    ),
    "imperfect": Entry(
        "Imperfect resets",
        exact.imperfect,
        sim.Imperfect,
        ("landing spread σ", (0.25, 0.5, 1, 1.5, 2, 3)),
    ),
    "pause": Entry(
        "Pauses that take time",
        exact.pause,
        lambda tau, theta_a: sim.Pause(theta_a, tau),
        main=("pause τ", (0.01, 0.03, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 30)),
        main_shapes_density=True,
    ),
    "two_mode": Entry(
        "The two-mode walker",
        exact.two_mode,
        sim.TwoMode,
        ("slow speed v₁", (0, 0.25, 0.5, 0.75)),
        _PECLETS,
        main_shapes_density=True,
    ),
    "dance": Entry(
        "The dance",
        exact.dance,
        sim.Dance,
        ("price z", (0.001, 0.01, 0.1, 0.3, 1, 1.9)),
        _PECLETS,
        main_shapes_density=True,
        broadcasts=True,
    ),
    "steering": Entry(
        "The walker that steers",
        exact.steering,
        sim.Steering,
        ("price z", (0.01, 0.03, 0.1, 0.3, 1, 1.5)),
        ("steering k", (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6)),
        main_shapes_density=True,
        broadcasts=True,
    ),
    "sphere": Entry(
        "Swimming in three dimensions",
        exact.sphere,
        sim.Sphere,
        main=("noise z", (0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9, 1, 1.2)),
        signed=False,
    ),
}


def _finite(value: Any) -> float | None:
    return round(float(value), 7) if value is not None and math.isfinite(value) else None


def _optima(entry: Entry) -> list[list[SimpleNamespace]]:
    """The best policy at each setting, indexed by [other][main]."""
    mains, solve = entry.main[1], entry.module.optimum_array
    if entry.other is None:
        rows = [vars(solve(mains))]
    elif entry.broadcasts:
        table = vars(solve(mains, np.vstack(entry.other[1])))
        rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    else:
        rows = [vars(solve(mains, other)) for other in entry.other[1]]
    return [
        [SimpleNamespace(**{name: row[name][i] for name in row}) for i in range(len(mains))]
        for row in rows
    ]


@cache
def _path(walker: sim.Model) -> dict[str, Any]:
    stride = math.ceil(_HORIZON / _PATH_POINTS / walker.default_dt())
    dt = _HORIZON / _PATH_POINTS / stride
    path = sim.trajectories(walker, _HORIZON, 1, dt, seed("explorer"), keep_every=stride)
    return {
        "x": np.round(path.x[0], 2).tolist(),
        "y": np.round(path.y[0], 2).tolist(),
        "resets": (np.flatnonzero(np.diff(path.resets[0])) + 1).tolist(),
    }


def _setting(entry: Entry, best: Any, main: float, other: tuple[float, ...]) -> dict[str, Any]:
    policy = [entry.control(best), *([float(best.theta_b)] if hasattr(best, "theta_b") else [])]
    shape = (main,) if entry.main_shapes_density else other
    density = entry.module.heading_density(_ANGLES, *policy, *shape)
    walker = entry.walker(main, *policy, *other)
    if hasattr(walker, "z"):  # a price moves no walker, so all that never stop share one path
        walker = replace(walker, z=0)  # type: ignore[call-arg]
    return {
        **{name: _finite(getattr(best, name, None)) for name in _READOUTS},
        "density": np.round(np.maximum(density, 0), 3).tolist(),
        **_path(walker),
    }


def _table(entry: Entry) -> list[list[dict[str, Any]]]:
    others = [(value,) for value in entry.other[1]] if entry.other else [()]
    return [
        [_setting(entry, best, main, other) for main, best in zip(entry.main[1], row, strict=True)]
        for other, row in zip(others, _optima(entry), strict=True)
    ]


def tabulate() -> dict[str, Any]:
    """For each model, its sliders and a table of results indexed by [other][main]."""
    return {
        name: {
            "title": entry.title,
            "main": entry.main,
            "other": entry.other,
            "signed": entry.signed,
            "table": _table(entry),
        }
        for name, entry in ENTRIES.items()
    }


if __name__ == "__main__":
    # A script, not JSON: a page opened from disk may not fetch files.
    data = json.dumps(tabulate(), separators=(",", ":"), allow_nan=False)
    Path(sys.argv[1]).write_text(f"window.NAVBOOK_MODELS = {data};\n", encoding="utf-8")
