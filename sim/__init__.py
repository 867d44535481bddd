"""Floating-point witnesses: Langevin simulations and grid solvers. They know no formula."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from sim._inputs import MAX_POINTS, MAX_STEPS, AccuracyWarning
from sim.estimators import Estimate, mean
from sim.models import (
    Clock,
    Dance,
    Deadline,
    Execution,
    General,
    Ideal,
    Imperfect,
    Measurement,
    Model,
    Partial,
    Pause,
    Periodic,
    Poisson,
    Sphere,
    Steering,
    TwoMode,
)
from sim.paths import Ensemble, Trajectories, ensemble, trajectories
from sim.samples import Histogram, heading_histogram, intervals
from sim.steady import Run, simulate, sweep

if TYPE_CHECKING:
    from sim import bellman, clock, switching

__all__ = [
    "MAX_POINTS",
    "MAX_STEPS",
    "AccuracyWarning",
    "Clock",
    "Dance",
    "Deadline",
    "Ensemble",
    "Estimate",
    "Execution",
    "General",
    "Histogram",
    "Ideal",
    "Imperfect",
    "Measurement",
    "Model",
    "Partial",
    "Pause",
    "Periodic",
    "Poisson",
    "Run",
    "Sphere",
    "Steering",
    "Trajectories",
    "TwoMode",
    "bellman",
    "clock",
    "ensemble",
    "heading_histogram",
    "intervals",
    "mean",
    "simulate",
    "sweep",
    "switching",
    "trajectories",
]


def __getattr__(name: str) -> ModuleType:
    """Load a grid solver on first use: the parts of SciPy that they need are slow to import."""
    if name in ("bellman", "clock", "switching"):
        return importlib.import_module(f"sim.{name}")
    raise AttributeError(f"module 'sim' has no attribute {name!r}")
