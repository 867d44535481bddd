"""Threads, executors, limits, progress and interruption."""

import _thread
import io
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import nbformat
import numpy as np
import pytest
import sympy as sp
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient

import sim
from derivations.symbols import theta
from sim import progress

WALKER = sim.Ideal(1, 2.4587)


def test_results_depend_on_the_seed_and_not_on_threads():
    runs = [sim.simulate(WALKER, 1e6, dt=0.02, seed=1, threads=count) for count in (1, 2, 7)]
    assert runs[0] == runs[1] == runs[2]
    assert runs[0].steps == pytest.approx(1e6 / 0.02, rel=1e-4)
    assert runs[0].speed != sim.simulate(WALKER, 1e6, dt=0.02, seed=2).speed


def test_a_processor_without_vector_extensions_gives_the_same_bits():
    code = "import sim; print(repr(sim.simulate(sim.Ideal(1, 2.4587), 1e5).speed))"
    output = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"NUMBA_CPU_NAME": "generic"}, text=True
    )
    assert output.strip() == repr(sim.simulate(WALKER, 1e5).speed)


def test_sweeps_match_on_any_executor():
    models = [WALKER, WALKER, sim.Ideal(0.1, 1)]
    serial = sim.sweep(models, [1e5, 1e5, 1e4], seed=5)
    assert serial[0].speed != serial[1].speed
    assert serial[2] == sim.simulate(models[2], 1e4, seed=serial[2].seed)
    with ThreadPoolExecutor(2) as pool:
        assert sim.sweep(models, [1e5, 1e5, 1e4], seed=5, executor=pool) == serial


def test_a_process_pool_takes_any_reward():
    rewards = [sp.lambdify(theta, sp.cos(2 * theta), "math"), lambda x: math.cos(2 * x)]
    models = [sim.Ideal(0.1, 1, reward) for reward in rewards]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert sim.sweep(models, 1e4, executor=pool) == sim.sweep(models, 1e4)


def test_no_threading_layer_is_started():
    code = (
        "import sim; sim.simulate(sim.Ideal(1, 2.4587), 1e4);"
        "from numba.np.ufunc import parallel; assert not parallel._is_initialized;"
        "import numba; numba.set_num_threads(1); assert sim.driver.default_threads() == 1"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_memory_does_not_grow_with_duration():
    def peak(duration):
        tracemalloc.start()
        sim.simulate(sim.Ideal(1, np.inf), duration)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    sim.simulate(WALKER, 1e4)
    # From here on the number of walkers is at its cap.
    assert peak(4e7)[0] < 1.2 * peak(1e7)[0] < 2e7


def test_a_coarse_step_warns_and_then_fails():
    with pytest.warns(sim.AccuracyWarning, match="dt = 0.1 is too coarse"):
        sim.simulate(sim.Ideal(1, 1), 1e4, dt=0.1)
    for model, dt in [
        (sim.Ideal(1, 1), 0.2),
        (sim.Measurement(1, 1, 0.01), 0.01),
        (sim.TwoMode(100, 0.3), 0.01),
    ]:
        with pytest.raises(ValueError, match="too coarse"):
            sim.simulate(model, 1e4, dt)


def test_a_short_run_warns_and_then_fails():
    with pytest.warns(sim.AccuracyWarning, match="too short"):
        sim.simulate(WALKER, 100)
    with pytest.warns(sim.AccuracyWarning, match="too short"), ThreadPoolExecutor(1) as pool:
        sim.sweep([WALKER], 100, executor=pool)
    with pytest.raises(ValueError, match="duration must be at least"):
        sim.simulate(WALKER, 1)


@pytest.mark.parametrize(
    "request_too_much",
    [
        lambda: sim.simulate(WALKER, 1e15),
        lambda: sim.simulate(WALKER, 1e300, dt=1e-30),
        lambda: sim.simulate(WALKER, 1e-3, dt=1e-9),  # the burn-in counts too
        lambda: sim.sweep([WALKER] * 2, [1e9, 1e15]),
        lambda: sim.intervals(WALKER, 10**9),
        lambda: sim.intervals(sim.Poisson(1, 1e-12), 10),
        lambda: sim.heading_histogram(WALKER, [0, 1], 10**12),
        lambda: sim.trajectories(WALKER, 1e5, 1000),
        lambda: sim.ensemble(WALKER, 1e9, 10**6),
        lambda: sim.bellman.solve(1, 1e3, points=10**4),
    ],
)
def test_limits_are_enforced_at_once(request_too_much):
    with pytest.raises(ValueError, match=r"the limit is|count must"):
        request_too_much()


def sweep_on_threads():
    with ThreadPoolExecutor(2) as pool:
        sim.sweep([WALKER] * 3, 1e11, executor=pool)


@pytest.mark.parametrize("hours_of_work", [lambda: sim.simulate(WALKER, 1e11), sweep_on_threads])
def test_ctrl_c_stops_every_thread(hours_of_work, request):
    # A shell that starts tests in the background tells them to ignore Ctrl-C.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    sim.simulate(WALKER, 1e4)
    before = {thread for thread in threading.enumerate() if not thread.daemon}
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        hours_of_work()
    timer.join()
    assert {thread for thread in threading.enumerate() if not thread.daemon} <= before


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_in_a_terminal(terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "DELAY", 0)
    sim.simulate(WALKER, 1e6)
    assert ("steps" in stream.getvalue()) == terminal


def test_progress_shows_in_a_live_notebook_but_is_not_stored():
    code = (
        "from sim import progress; progress.DELAY = -1;"
        "bar = progress.Progress(9, 'steps'); bar.show(3); bar.close()"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    assert NotebookClient(notebook).execute().cells[0].outputs == []

    manager, client = start_new_kernel()
    messages = []
    try:
        client.execute_interactive(code, allow_stdin=True, output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    shown = [
        x["content"]["data"]["text/plain"] for x in messages if "display_data" in x["msg_type"]
    ]
    assert "33%" in shown[0]
    assert shown[-1] == ""
