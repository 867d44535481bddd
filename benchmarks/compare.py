"""Time the engine against the baselines, and print ratios from this one run."""

import platform
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from scipy.optimize import minimize_scalar

import sim
from benchmarks.baselines import numba_loop, numpy_crowd, python_loop, tuned_python_loop
from benchmarks.engine import best_of_four
from derivations import ideal
from sim.driver import default_threads

DT = 0.01  # the step of the paper's simulations
TARGET_ERROR = 1e-3
ROUNDS = 11
BEST = ideal.optimum(1)
THETA_A, MEAN_TIME = float(BEST.theta_a), float(BEST.mean_time)
WALKER = sim.Ideal(1, THETA_A)

_COLD_START = """
import resource, sys, time
{setup}
started = time.perf_counter()
{call}
unit = 2**20 if sys.platform == "darwin" else 2**10
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
print(time.perf_counter() - started, peak)
"""
_NO_KERNELS = "import os, sim.steady; os.environ['NAVBOOK_CACHE'] = os.devnull"


def timings(jobs: dict[str, Callable[[], object]], rounds: int = ROUNDS) -> dict[str, np.ndarray]:
    """Each job's time in each round. Interleaving lets a busy spell hit all jobs alike."""
    seconds = {name: np.zeros(rounds + 1) for name in jobs}
    for index in range(rounds + 1):
        for name, job in jobs.items():
            started = time.perf_counter()
            job()
            seconds[name][index] = time.perf_counter() - started
    return {name: times[1:] for name, times in seconds.items()}  # the first round compiles


def spread(ratios: np.ndarray) -> str:
    return f"{np.median(ratios):.2f}x (rounds: {ratios.min():.2f} to {ratios.max():.2f})"


def cold(setup: str, call: str) -> tuple[float, ...]:
    """Seconds for `call`, and the peak memory in MB, in a new process."""
    code = _COLD_START.format(setup=setup, call=call)
    # The shell in between stops the child from inheriting this process's peak.
    command = ["sh", "-c", '"$@"; :', "sh", sys.executable, "-c", code]
    return tuple(map(float, subprocess.check_output(command).split()))


def two_loops(steps: int) -> None:
    """Two loops that share nothing: a control for what the second core is worth just now."""
    with ThreadPoolExecutor(2) as pool:
        list(
            pool.map(
                partial(numba_loop, THETA_A, DT, steps // 2), np.random.default_rng(0).spawn(2)
            )
        )


def step_costs() -> float:
    """Print the cost of a step, and return that of the numba loop in seconds."""
    random, default = np.random.default_rng(0), WALKER.default_dt()
    cases: dict[str, tuple[int, Callable[[int], object]]] = {
        "Python loop, NumPy scalars": (200_000, lambda n: python_loop(THETA_A, DT, n, random)),
        "Python loop, tuned": (300_000, lambda n: tuned_python_loop(THETA_A, DT, n, random)),
        "NumPy, 5000 walkers": (8_000_000, lambda n: numpy_crowd(THETA_A, DT, n, random)),
        "numba loop": (15_000_000, lambda n: numba_loop(THETA_A, DT, n, random)),
        "numba loop, 2 at once": (30_000_000, two_loops),
        "engine, 1 core": (300_000_000, lambda n: sim.simulate(WALKER, n * DT, DT, threads=1)),
        "engine, 2 cores": (300_000_000, lambda n: sim.simulate(WALKER, n * DT, DT, threads=2)),
        "engine, 1 core, default dt": (
            100_000_000,
            lambda n: sim.simulate(WALKER, n * default, threads=1),
        ),
    }
    seconds = timings({name: partial(job, steps) for name, (steps, job) in cases.items()})
    cost = {name: seconds[name] / steps for name, (steps, _) in cases.items()}
    print(f"\nCost of a step at dt = {DT} (the engine's includes its burn-in)")
    for name, value in cost.items():
        print(f"  {name:30}{np.median(value) * 1e9:9.2f} ns")
    for name in list(cost)[:4]:
        print(f"  engine against {name}: {spread(cost[name] / cost['engine, 1 core'])}")
    print(f"  two cores against one: {spread(cost['engine, 1 core'] / cost['engine, 2 cores'])}")
    control = cost["numba loop"] / cost["numba loop, 2 at once"]
    print(f"  the same for the numba loop: {spread(control)}")
    return float(np.median(cost["numba loop"]))


def model_costs() -> None:
    """The cost of a default step in other models, each near its best policy at z = 0.1."""
    steps = 30_000_000
    models = {
        "Ideal": sim.Ideal(0.1, 1.2795),
        "Dance": sim.Dance(1, 1.7781, 0.6565, 0.1),
        "Sphere": sim.Sphere(0.1, 1.3948),
    }
    seconds = timings(
        {
            name: partial(sim.simulate, model, steps * model.default_dt(), threads=1)
            for name, model in models.items()
        },
        5,
    )
    print("\nCost of a default step, on one core")
    for name, times in seconds.items():
        ratio = spread(times / seconds["Ideal"])
        print(f"  {name:30}{np.median(times) / steps * 1e9:9.2f} ns, {ratio}")


def time_to_accuracy(baseline_step: float) -> None:
    """Compare the times to a root mean square relative error of 1e-3 in the mean interval."""
    random, steps = np.random.default_rng(1), 2_000_000
    means = np.array([steps * DT / numba_loop(THETA_A, DT, steps, random)[1] for _ in range(100)])
    bias = means.mean() / MEAN_TIME - 1
    variance_rate = means.var(ddof=1) / means.mean() ** 2 * steps * DT

    def baseline_seconds(bias_share: float) -> float:
        dt = DT * bias_share * (TARGET_ERROR / bias) ** 2  # the bias goes as sqrt(dt)
        return variance_rate / ((1 - bias_share) * TARGET_ERROR**2) / dt * baseline_step

    baseline = minimize_scalar(baseline_seconds, bounds=(0.01, 0.99)).fun
    pilot = sim.simulate(WALKER, 1e6, threads=1)
    duration = 1.1 * pilot.duration * (pilot.mean_time.stderr / MEAN_TIME / TARGET_ERROR) ** 2
    job = partial(sim.simulate, WALKER, duration, seed=1, threads=1)
    engine, found = np.median(timings({"engine": job})["engine"]), job().mean_time
    print(f"\nTime to a relative error of {TARGET_ERROR} in the mean interval, on one core")
    print(f"  numba loop: {baseline:.0f} s, EXTRAPOLATED from a bias of {bias:.1%} at dt = {DT}")
    print(f"  engine: {engine:.3f} s, giving {found} against the exact {MEAN_TIME:.4f}")
    print(f"  ratio: {baseline / engine:.1e}x")


def solvers() -> None:
    jobs: dict[str, Callable[[], object]] = {
        "10 million intervals": lambda: sim.intervals(WALKER, 10**7),
        "clock.solve(0.1, 1)": lambda: sim.clock.solve(0.1, 1),
    }
    for z in ("1e-60", "1", "1." + "9" * 60):
        jobs[f"ideal.optimum({z[:6]}), 50 digits"] = partial(ideal.optimum, z, dps=50)
    print("\nOther calls")
    for name, seconds in timings(jobs, 3).items():
        print(f"  {name:36}{np.median(seconds):8.3f} s")
    for name, setup, call in [
        (
            "first ideal.optimum, with import",
            "",
            "from derivations import ideal; ideal.optimum(1, dps=50)",
        ),
        ("first simulate, compiling", _NO_KERNELS, "sim.simulate(sim.Ideal(1, 2), 1e4)"),
        (
            "first simulate, from the cache",
            "import sim.steady",
            "sim.simulate(sim.Ideal(1, 2), 1e4)",
        ),
        ("first bellman.solve(1, 10)", "import sim", "sim.bellman.solve(1, 10)"),
    ]:
        print("  {:36}{:8.3f} s, process peak {:.0f} MB".format(name, *cold(setup, call)))
    default, fine = sim.bellman.solve(1, 10), sim.bellman.solve(1, 10, points=4000)
    angles, times = np.linspace(0, np.pi, 50)[:, None], np.log(2) + np.geomspace(1e-4, 9.3, 200)
    cost = np.abs(default.cost(angles, times) - fine.cost(angles, times)).max()
    threshold = np.abs(default.threshold(times) - fine.threshold(times)).max()
    print(f"  its distance from a finer grid: {cost:.1e} in cost, {threshold:.1e} in threshold")


if __name__ == "__main__":
    print(f"{get_host_cpu_name()}, {default_threads()} cores, {platform.system()}, ", end="")
    print(f"Python {platform.python_version()}, numba {numba.__version__}")
    best_of_four()
    time_to_accuracy(step_costs())
    model_costs()
    solvers()
