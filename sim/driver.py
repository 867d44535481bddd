"""Run blocks of walkers on threads, in slices short enough to interrupt.

A block's streams depend only on the seed and its index, so threads cannot change a result.
"""

import math
import threading
import time
import warnings
from collections import namedtuple
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from numba.np.ufunc import parallel

from sim._inputs import AccuracyWarning, real, whole
from sim._snapshot import snapshot
from sim.crossing import SCHEMES
from sim.kernel import BLOCK, Rules, Settings, _rolling, kernel_for, sideways
from sim.models import Model
from sim.progress import Progress
from sim.streams import LANES

Result = TypeVar("Result")
_SLICE_SECONDS = 0.02
_CACHE_LINE = 64


def checked_dt(model: Model, dt: float | None, refine: float = 1) -> float:
    """`dt` if it is fine enough for the model, or else its default divided by `refine`."""
    if not isinstance(model, Model):
        raise TypeError(f"model must be a model such as sim.Ideal(z, theta_a); got {model!r}")
    if dt is None:
        return model.default_dt() / refine
    step, coarsest = real("dt", dt, 1e-30, 1e15), model.coarsest_dt()
    advice = f"dt = {step:g} is too coarse for {model}: use dt in (0, {coarsest:.3g}]"
    if step > model.longest_dt():
        raise ValueError(advice)
    if step > coarsest:
        warnings.warn(f"{advice}, or the result may be biased", AccuracyWarning, stacklevel=4)
    return step


def default_threads() -> int:
    """numba's thread count. Asking numba would start a threading layer that we do not use."""
    return numba.get_num_threads() if parallel._is_initialized else numba.config.NUMBA_NUM_THREADS


@cache
def _fields_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Fields", names)


def _numeric_fields(model: Model) -> Any:
    """The model's numbers in a form that numba can read by name."""
    values = {field.name: getattr(model, field.name) for field in fields(model)}
    numbers = {name: value for name, value in values.items() if isinstance(value, int | float)}
    with np.errstate(over="ignore"):
        return _fields_type(tuple(numbers))(*map(np.float32, numbers.values()))


class Job:
    """One model at one step size and seed, and the threads that run its blocks."""

    def __init__(
        self,
        model: Model,
        dt: float,
        seed: int,
        threads: int | None = None,
        scheme: str = "exact",
        rules: Rules | None = None,
    ) -> None:
        if scheme not in SCHEMES:
            raise ValueError(f"scheme must be one of {', '.join(SCHEMES)}; got {scheme!r}")
        self.seed = whole("seed", seed, 0)
        self.threads = whole("threads", default_threads() if threads is None else threads, 1, 4096)
        self.rules = rules or model.kernel_rules()
        # Walkers are first placed from Python, and with the values that the kernel reads.
        self.landing, self.wait = snapshot(self.rules.landing), snapshot(self.rules.wait)
        self.fields, self.table = _numeric_fields(model), model.threshold_table()
        # With its sideways tally switched off, the kernel for paths serves steady runs too.
        own_side = None if self.rules.side is _rolling else self.rules.side
        self.kernel = kernel_for(self.rules._replace(side=own_side or sideways))
        first_diffusivity, second_diffusivity = model.diffusivities(dt)
        self.settings = Settings(
            dt=dt,
            first_diffusivity=first_diffusivity,
            second_diffusivity=second_diffusivity,
            watched_diffusivity=model.watched_diffusivity(),
            unbounded=model.is_unbounded(),
            scheme=SCHEMES.index(scheme),
            pause=model.pause(),
            tallies_side=own_side is not None,
            tallies_rolling=self.rules.side is _rolling,
        )
        self.staggered = model.keeps_phase  # whether the walkers' clocks start out of step
        self.round_time = model.stagger()  # the time over which their first rolls begin
        self.entry_point: Any = None
        self.stopped = threading.Event()
        self.is_abandoned: Callable[[], bool] = lambda: False
        self.slice_steps = 16  # doubles until a call takes about _SLICE_SECONDS
        self.steps_done: dict[int, int] = {}

    def run(
        self, task: Callable[["Walkers"], Result], blocks: int, steps: float, progress: bool = True
    ) -> list[Result]:
        """Apply `task` to each of `blocks` new blocks, which take about `steps` steps each."""
        Walkers(self, 0).advance(0)  # compile here, where Ctrl-C reaches
        self.steps_done = dict.fromkeys(range(blocks), 0)
        with (
            closing(Progress(blocks * steps * LANES, "steps", progress)) as bar,
            ThreadPoolExecutor(self.threads) as pool,
        ):
            try:
                futures = [pool.submit(lambda i: task(Walkers(self, i)), i) for i in range(blocks)]
                while True:
                    done, pending = wait(futures, 0.1, FIRST_EXCEPTION)
                    for future in done:
                        future.result()
                    if not pending:
                        return [future.result() for future in futures]
                    if self.is_abandoned():
                        raise CancelledError
                    bar.show(sum(self.steps_done.values()) * LANES)
            finally:
                self.stopped.set()
                pool.shutdown(cancel_futures=True)


class Walkers:
    """A block of walkers, each as it is just after a reset."""

    def __init__(self, job: Job, index: int) -> None:
        self._job, self.index = job, index
        memory = np.zeros(BLOCK.itemsize + _CACHE_LINE, dtype=np.uint8)
        offset = -memory.ctypes.data % _CACHE_LINE
        self._blocks = memory[offset : offset + BLOCK.itemsize].view(BLOCK)
        self.state = self._blocks[0]
        self._flags = self.state["suspect"]
        self.reset_times = np.zeros((LANES, 0))  # widen it to record each walker's first resets

        rules = job.rules
        self._random = np.random.default_rng(np.random.SeedSequence(job.seed, spawn_key=(index,)))
        self.state["stream"] = self._random.integers(2**32, size=(4, LANES), dtype=np.uint32)
        self._place(job.landing(self._random.random(LANES), job.fields))
        if not rules.resets_second:
            self.state["second"] = self._random.uniform(-math.pi, math.pi, LANES)
        if rules.wait is not None:
            with np.errstate(divide="ignore"):
                self.state["alarm"] = job.wait(1 - self._random.random(LANES), job.fields)

    def _place(self, angles: Any) -> None:
        self.state["first"] = angles
        motion = self._job.rules.motion
        if motion and motion.place:
            motion.place(self.state)

    def advance(self, steps: int) -> None:
        """Take `steps` steps. Zero steps only refresh the heading and the current rewards."""
        job = self._job
        while True:
            if job.stopped.is_set():
                raise CancelledError
            count = min(steps, job.slice_steps)
            started = time.perf_counter()
            arguments = (self._blocks, self._flags, count, job.settings, job.fields, job.table)
            if job.entry_point is None:  # numba would work out these types again at every call
                signature = tuple(map(numba.typeof, (*arguments, self.reset_times)))
                job.entry_point = job.kernel.compile(signature)
            job.entry_point(*arguments, self.reset_times)
            if count == job.slice_steps and time.perf_counter() - started < _SLICE_SECONDS / 2:
                job.slice_steps = 2 * count
            job.steps_done[self.index] = int(self.state["step"])
            steps -= count
            if steps == 0:
                return

    def _now(self) -> float:
        return self.state["step"] * self._job.settings.dt

    def are_rolling(self) -> np.ndarray:
        """Which walkers are not in a pause."""
        return (self.state["last_reset"] <= self._now()) | (not self._job.rules.pauses)

    def burn_in(self, steps: int) -> None:
        """Reach the steady state, then clear the tallies."""
        if self._job.staggered:
            self.state["alarm"] *= 1 - self._random.random(LANES)
        if self._job.round_time:  # long pauses would keep walkers in step for a very long time
            delays = self._job.round_time * self._random.random(LANES)
            self.state["last_reset"] = self._now() + delays
            self.state["first"] = self._job.landing(self._random.random(LANES), self._job.fields)
        self.advance(steps)
        self.state["total"], self.state["resets"] = 0, 0
