"""Long-run averages, for one model or for many."""

import math
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from sim._executors import results_of
from sim._inputs import AccuracyWarning, limit_steps, real, whole
from sim.driver import Job, Walkers, checked_dt
from sim.estimators import Estimate, mean, own_time_per_event, time_per_event
from sim.models import Model
from sim.progress import Progress
from sim.streams import LANES

_MAX_BLOCKS = 256
_FEWEST_RESETS = 100
_FEWEST_BURN_INS = 10


@dataclass(frozen=True)
class Run:
    """What `simulate` measured. `steps` and `duration` sum over walkers and leave out burn-in."""

    model: Model
    speed: Estimate
    """Progress per unit time, less the cost of resets."""
    mean_time: Estimate
    """Time per reset, less any pause or turn; infinite if there were none."""
    slow_fraction: Estimate | None
    """The share of time spent correcting; only `TwoMode` has one."""
    resets: int
    steps: int
    duration: float
    dt: float
    walkers: int
    seed: int
    stopped_fraction: Estimate | None = None
    """The share of time spent standing still; only `Pause`, `Dance` and `Steering` have one."""


class _Plan(NamedTuple):
    model: Model
    dt: float
    blocks: int
    burn_in_steps: int
    measured_steps: int


def _plan(model: Model, duration: float, dt: float | None) -> _Plan:
    dt = checked_dt(model, dt)
    duration = real("duration", duration, exclusive=True)
    steps, burn_in = duration / dt, math.ceil(model.burn_in() / dt)
    limit_steps(steps + LANES * burn_in, "shorten duration or lengthen dt")
    if steps < LANES:
        raise ValueError(
            f"duration must be at least {LANES} steps, or {LANES * dt:.3g}, "
            f"to give an error bar; got {duration:g}"
        )
    # As many blocks as keep burn-in under a tenth of the work; a power of two shares out evenly.
    affordable = min(max(steps / (10 * LANES * burn_in), 1), _MAX_BLOCKS)
    blocks = 2 ** int(math.log2(affordable))
    each = math.ceil(steps / (LANES * blocks) * (1 - 1e-12))  # rounding must not add a step
    return _Plan(model, dt, blocks, burn_in, each)


def _execute(
    plan: _Plan,
    seed: int,
    threads: int | None,
    scheme: str = "exact",
    is_abandoned: Callable[[], bool] | None = None,
) -> Run:
    def measure(walkers: Walkers) -> np.ndarray:
        walkers.burn_in(plan.burn_in_steps)
        walkers.advance(plan.measured_steps)
        return np.vstack([walkers.state["total"], walkers.state["resets"]])

    job = Job(plan.model, plan.dt, seed, threads, scheme)
    job.is_abandoned = is_abandoned or job.is_abandoned
    steps = plan.burn_in_steps + plan.measured_steps
    tallies = job.run(measure, plan.blocks, steps, progress=is_abandoned is None)
    reward, side, resets = np.hstack(tallies)
    time, cost = plan.measured_steps * plan.dt, getattr(plan.model, "z", 0.0)
    tally, pauses = side / plan.measured_steps, job.rules.pauses
    mean_time = own_time_per_event(resets, tally * time) if pauses else time_per_event(resets, time)
    return Run(
        model=plan.model,
        speed=mean(reward / plan.measured_steps - cost * resets / time),
        mean_time=mean_time,
        slow_fraction=mean(tally) if job.rules.side and not pauses else None,
        resets=int(resets.sum()),
        steps=plan.measured_steps * reward.size,
        duration=time * reward.size,
        dt=plan.dt,
        walkers=reward.size,
        seed=job.seed,
        stopped_fraction=mean(1 - tally) if pauses else None,
    )


def _execute_elsewhere(
    plan: _Plan, seed: int, threads: int, is_abandoned: Callable[[], bool]
) -> Run:
    """The model stays behind: its functions may not survive the journey back."""
    return replace(_execute(plan, seed, threads, is_abandoned=is_abandoned), model=Model())


def _warn_if_short(run: Run) -> Run:
    too_few_resets = run.model.resets() and run.resets < _FEWEST_RESETS
    if too_few_resets or run.duration < _FEWEST_BURN_INS * run.model.burn_in():
        warnings.warn(
            f"duration = {run.duration:.3g} is too short for a trustworthy error bar: {run.model} "
            f"needs at least {_FEWEST_BURN_INS * run.model.burn_in():.3g}"
            + f", and {_FEWEST_RESETS} resets (it made {run.resets})"
            * run.model.resets(),
            AccuracyWarning,
            stacklevel=3,
        )
    return run


def simulate(
    model: Model,
    duration: float = 1e6,
    dt: float | None = None,
    seed: int = 0,
    *,
    threads: int | None = None,
    scheme: str = "exact",
) -> Run:
    """Measure the steady speed and the mean time between resets.

    `duration` is shared among independent walkers, after a burn-in that is not counted. `dt` has a
    safe default. `threads` defaults to numba's setting and never changes the result.

    Two biased values of `scheme` exist for teaching: ``"euler"`` tests the threshold only at the
    ends of steps, and ``"bridge"`` finds every crossing but resets at the end of the step.
    """
    return _warn_if_short(_execute(_plan(model, duration, dt), seed, threads, scheme))


def sweep(
    models: Iterable[Model],
    duration: float | Iterable[float] = 1e6,
    dt: float | None = None,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    threads: int | None = None,
) -> list[Run]:
    """`simulate` each model on streams of its own, and return the runs in order.

    `duration` is one value for all, or one for each model.

    Any `concurrent.futures.Executor`, such as Dask's ``client.get_executor()``, gives the serial
    results exactly. There each run takes one thread, unless `threads` says otherwise.
    """
    if not isinstance(models, Iterable):
        raise TypeError(f"models must be a sequence of models; got {models!r}")
    if not (executor is None or isinstance(executor, Executor)):
        raise TypeError(f"executor must be a concurrent.futures.Executor; got {executor!r}")
    models = list(models)
    several = isinstance(duration, Iterable) and not np.isscalar(duration)
    durations: list[Any] = list(cast(Any, duration)) if several else [duration] * len(models)
    if len(durations) != len(models):
        raise ValueError(f"duration must hold 1 or {len(models)} values; got {len(durations)}")
    plans = [_plan(*pair, dt) for pair in zip(models, durations, strict=True)]
    seeds = np.random.SeedSequence(whole("seed", seed, 0)).generate_state(len(plans), np.uint64)
    tasks = list(zip(plans, seeds.tolist(), strict=True))
    if executor is None:
        results = (_execute(*task, threads) for task in tasks)
    else:
        each = 1 if threads is None else threads
        results = results_of(executor, _execute_elsewhere, [(*task, each) for task in tasks])
    runs = []
    with closing(Progress(len(plans), "models")) as bar, closing(results):
        for model, run in zip(models, results, strict=True):
            runs.append(_warn_if_short(replace(run, model=model)))
            bar.show(len(runs))
    return runs
