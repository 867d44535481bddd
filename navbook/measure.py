"""Simulations whose length follows the walker, so that any parameter gives the same accuracy."""

import math
from collections.abc import Iterable

import sim
from navbook.check import seed


def runs(walkers: Iterable[sim.Model], cycles: float, label: str) -> list[sim.Run]:
    """Simulate each walker for about so many `cycles`. `label` names the seed."""
    models = list(walkers)
    durations = [cycles * model.typical_interval() for model in models]
    return sim.sweep(models, durations, seed=seed(label))


def speeds(walkers: Iterable[sim.Model], cycles: float, label: str) -> list[sim.Estimate]:
    """The speeds of `runs`."""
    return [run.speed for run in runs(walkers, cycles, label)]


def steady(walkers: Iterable[sim.Model], steps: float, label: str) -> list[sim.Run]:
    """Simulate each walker for so many `steps`: for the walkers that have no cycles."""
    models = list(walkers)
    return sim.sweep(models, [steps * model.default_dt() for model in models], seed=seed(label))


def bound(samples: float, scatter: float = 0.6) -> float:
    """The standard error of the mean of `samples`, if each scatters by `scatter`."""
    return scatter / math.sqrt(samples)


def difference(one: sim.Estimate, other: sim.Estimate) -> sim.Estimate:
    """`one` less `other`, from independent runs."""
    return sim.Estimate(one.value - other.value, math.hypot(one.stderr, other.stderr))


def scaled(estimate: sim.Estimate, factor: float) -> sim.Estimate:
    """`estimate` in other units."""
    return sim.Estimate(estimate.value * float(factor), estimate.stderr * abs(float(factor)))
