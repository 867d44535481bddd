"""The engine against a plain numba loop on one core, by the best of four runs of each."""

import time
from collections.abc import Callable

import numpy as np

import sim
from benchmarks.baselines import numba_loop

DT = 0.01  # the step of the paper's simulations
WALKER = sim.Ideal(z=1, theta_a=2.4587)  # at its best threshold
RUNS = 4
LOOP_STEPS = 30_000_000
ENGINE_STEPS = 300_000_000  # so that the two runs last about as long


def _seconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def best_of_four() -> None:
    """Print the cost of a step in each, and their ratio. The engine's includes its burn-in."""
    random = np.random.default_rng(0)

    def loop(steps: int = LOOP_STEPS) -> None:
        numba_loop(WALKER.theta_a, DT, steps, random)

    def engine(steps: int = ENGINE_STEPS) -> None:
        sim.simulate(WALKER, steps * DT, DT, threads=1)

    loop(10**6)  # these two calls compile
    engine(10**6)
    # Taking turns lets a busy spell on the host hit both alike.
    seconds = np.array([(_seconds(loop), _seconds(engine)) for _ in range(RUNS)])
    loop_cost, engine_cost = seconds.min(axis=0) / (LOOP_STEPS, ENGINE_STEPS)
    print(f"\nCost of a step at dt = {DT} on one core, as the best of {RUNS} runs")
    print(f"  {'numba loop':30}{loop_cost * 1e9:9.2f} ns")
    print(f"  {'engine':30}{engine_cost * 1e9:9.2f} ns")
    print(f"  the engine is faster by {loop_cost / engine_cost:.1f}x")


if __name__ == "__main__":
    best_of_four()
