"""Simulations whose length follows the walker, so that any parameter gives the same accuracy."""

import math
from collections.abc import Callable, Iterable

import numpy as np

import sim
from navbook.check import seed

REPEATS = 256
"""How often `repeated` runs a loop: enough for an error bar that the checks can trust."""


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


def repeated(
    loop: Callable[..., tuple[float, float]], *arguments: object, label: str
) -> sim.Estimate:
    """Run a chapter's own Langevin loop `REPEATS` times, and give its speed with an error bar.

    Parameters
    ----------
    loop : callable
        Called as ``loop(random, *arguments)``, where `random` is a NumPy ``Generator``. It returns
        the net progress of one walker, and the time that this took.
    *arguments
        The rest of its arguments.
    label : str
        Names the seed.

    Returns
    -------
    sim.Estimate
        The total progress over the total time. The scatter between the runs gives its error.
    """
    random = np.random.default_rng(seed(label))
    progress, time = np.array([loop(random, *arguments) for _ in range(REPEATS)]).T
    speed = progress.sum() / time.sum()
    scatter = np.std(progress - speed * time, ddof=1) / time.mean()
    return sim.Estimate(float(speed), float(scatter) / math.sqrt(REPEATS))


def bound(samples: float, scatter: float = 0.6) -> float:
    """The standard error of the mean of `samples`, if each scatters by `scatter`."""
    return scatter / math.sqrt(samples)


def difference(one: sim.Estimate, other: sim.Estimate) -> sim.Estimate:
    """`one` less `other`, from independent runs."""
    return sim.Estimate(one.value - other.value, math.hypot(one.stderr, other.stderr))


def scaled(estimate: sim.Estimate, factor: float) -> sim.Estimate:
    """`estimate` in other units."""
    return sim.Estimate(estimate.value * float(factor), estimate.stderr * abs(float(factor)))
