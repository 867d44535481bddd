"""Simulations whose length follows the walker, so that any parameter gives the same accuracy."""

import math
from collections.abc import Callable, Iterable

import numpy as np

import sim
from navbook.check import seed

REPEATS = 256
"""How often `repeated` runs a loop: enough for an error bar that the checks can trust."""


def runs(walkers: Iterable[sim.Model], cycles: float, label: str) -> list[sim.Run]:
    """Simulate each walker for about the same number of resets.

    Parameters
    ----------
    walkers : iterable of sim.Model
        Walkers that keep resetting.
    cycles : float
        The length of each run, in units of that walker's typical interval.
    label : str
        Names the seed.

    Returns
    -------
    list of sim.Run
        The runs, in order.
    """
    models = list(walkers)
    durations = [cycles * model.typical_interval() for model in models]
    return sim.sweep(models, durations, seed=seed(label))


def speeds(walkers: Iterable[sim.Model], cycles: float, label: str) -> list[sim.Estimate]:
    """Simulate as `runs` does, and keep only the speeds.

    Parameters
    ----------
    walkers, cycles, label
        As for `runs`.

    Returns
    -------
    list of sim.Estimate
        Each walker's speed.
    """
    return [run.speed for run in runs(walkers, cycles, label)]


def steady(walkers: Iterable[sim.Model], steps: float, label: str) -> list[sim.Run]:
    """Simulate each walker for the same number of steps. This suits those that never reset.

    Parameters
    ----------
    walkers : iterable of sim.Model
        The walkers.
    steps : float
        The length of each run, in that walker's default steps: 256 or more.
    label : str
        Names the seed.

    Returns
    -------
    list of sim.Run
        The runs, in order.
    """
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
    """The standard error to expect of a mean, for the ``max_stderr`` of a check.

    Parameters
    ----------
    samples : float
        The number of independent samples, above 0.
    scatter : float
        The standard deviation of one sample.

    Returns
    -------
    float
        ``scatter / sqrt(samples)``.
    """
    return scatter / math.sqrt(samples)


def difference(one: sim.Estimate, other: sim.Estimate) -> sim.Estimate:
    """Subtract two estimates from independent runs.

    Parameters
    ----------
    one, other : sim.Estimate
        The estimates.

    Returns
    -------
    sim.Estimate
        `one` less `other`. Their standard errors add in quadrature.
    """
    return sim.Estimate(one.value - other.value, math.hypot(one.stderr, other.stderr))


def scaled(estimate: sim.Estimate, factor: float) -> sim.Estimate:
    """Put an estimate into other units.

    Parameters
    ----------
    estimate : sim.Estimate
        The estimate.
    factor : float
        An exact factor.

    Returns
    -------
    sim.Estimate
        The product, with its standard error.
    """
    return sim.Estimate(estimate.value * float(factor), estimate.stderr * abs(float(factor)))
