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
    """What `simulate` measured.

    Attributes
    ----------
    model
        The walker.
    speed
        The `Estimate` of progress in a unit of time, less the price of resets.
    mean_time
        The `Estimate` of the time for each reset, less any pause or turn; infinite if none came.
    slow_fraction
        The `Estimate` of the share of time spent correcting, for `TwoMode`; otherwise None.
    resets
        The number of resets. Like the next two, it sums over walkers and leaves out the burn-in.
    steps
        The number of steps.
    duration
        The time simulated, in units of :math:`1/D`.
    dt
        The time step.
    walkers
        The number of independent walkers, whose scatter gives the standard errors.
    seed
        The seed.
    stopped_fraction
        The `Estimate` of the share of time spent standing still, for `Pause`, `Dance` and
        `Steering`; otherwise None.
    """

    model: Model
    speed: Estimate
    mean_time: Estimate
    slow_fraction: Estimate | None
    resets: int
    steps: int
    duration: float
    dt: float
    walkers: int
    seed: int
    stopped_fraction: Estimate | None = None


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
    time = plan.measured_steps * plan.dt
    cost = getattr(plan.model, "z", 0.0)
    # The side tally is the share of time spent rolling, or for `TwoMode` correcting.
    share = side / plan.measured_steps
    slow_fraction = stopped_fraction = None
    if job.rules.pauses:
        mean_time = own_time_per_event(resets, share * time)
        stopped_fraction = mean(1 - share)
    else:
        mean_time = time_per_event(resets, time)
        if job.rules.side:
            slow_fraction = mean(share)
    return Run(
        model=plan.model,
        speed=mean(reward / plan.measured_steps - cost * resets / time),
        mean_time=mean_time,
        slow_fraction=slow_fraction,
        resets=int(resets.sum()),
        steps=plan.measured_steps * reward.size,
        duration=time * reward.size,
        dt=plan.dt,
        walkers=reward.size,
        seed=job.seed,
        stopped_fraction=stopped_fraction,
    )


def _execute_elsewhere(
    plan: _Plan, seed: int, threads: int, is_abandoned: Callable[[], bool]
) -> Run:
    """`_execute` on an executor. The run comes back without its model, which may not pickle."""
    return replace(_execute(plan, seed, threads, is_abandoned=is_abandoned), model=Model())


def _warn_if_short(run: Run) -> Run:
    too_few_resets = run.model.resets() and run.resets < _FEWEST_RESETS
    shortest = _FEWEST_BURN_INS * run.model.burn_in()
    if too_few_resets or run.duration < shortest:
        message = (
            f"duration = {run.duration:.3g} is too short for a trustworthy error bar: {run.model} "
            f"needs at least {shortest:.3g}"
        )
        if run.model.resets():
            message += f", and {_FEWEST_RESETS} resets (it made {run.resets})"
        warnings.warn(message, AccuracyWarning, stacklevel=3)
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
    """Measure a walker's steady speed and its mean time between resets.

    Parameters
    ----------
    model : Model
        The walker and its policy. It must have a steady state, so it is not a `Deadline`.
    duration : float
        The time to simulate, in units of :math:`1/D`: from 256 steps to ``MAX_STEPS``. It is shared
        among independent walkers, after a burn-in that is not counted.
    dt : float, optional
        The time step, in units of :math:`1/D`. Each model has a safe default, and refuses a step
        that is far too coarse.
    seed : int
        Any whole number from 0. The same seed always gives the same result.
    threads : int, optional
        From 1 to 4096; by default, numba's setting. It never changes the result.
    scheme : {"exact", "bridge", "euler"}
        The last two are biased, and exist for teaching. ``"euler"`` tests the threshold only at the
        ends of steps. ``"bridge"`` finds every crossing, but resets at the end of the step.

    Returns
    -------
    Run
        The estimates, with their standard errors.

    Warns
    -----
    AccuracyWarning
        If the step is coarse, or the run is too short for its error bars to be trusted.

    Examples
    --------
    >>> import sim
    >>> run = sim.simulate(sim.Ideal(z=1, theta_a=2.4587), duration=1e5, seed=1)
    >>> print(run.speed)
    0.2569 ± 0.0020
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
    """`simulate` several models, each on random streams of its own.

    Parameters
    ----------
    models : iterable of Model
        The walkers.
    duration : float or iterable of float
        The time to simulate: one value for all, or one for each model.
    dt, seed
        As for `simulate`.
    executor : concurrent.futures.Executor, optional
        Where to run them, such as Dask's ``client.get_executor()``. The results are exactly the
        serial ones.
    threads : int, optional
        The threads for each run, as for `simulate`. On an executor the default is 1.

    Returns
    -------
    list of Run
        The runs, in the order of `models`.

    Examples
    --------
    >>> import sim
    >>> runs = sim.sweep([sim.Ideal(1, angle) for angle in (2, 2.5, 3)], duration=1e6)
    >>> [round(run.speed.value, 2) for run in runs]
    [0.21, 0.26, 0.22]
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
