"""The simulator against exact results, and the honesty of its error bars."""

from dataclasses import dataclass

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import sim
from derivations import (
    execution,
    general,
    ideal,
    imperfect,
    measurement,
    partial,
    pause,
    periodic,
    poisson,
    two_mode,
)
from derivations.symbols import theta
from sim.kernel import Rules
from sim.models import Threshold

BEST = ideal.optimum(1)
WALKER = sim.Ideal(1, BEST.theta_a)


def agrees(estimate, exact, max_stderr):
    return abs(estimate.value - exact) < 4 * estimate.stderr <= 4 * max_stderr


@pytest.mark.parametrize(("z", "cycles"), [(0.001, 4e6), (0.1, 4e6), (1, 1.6e7), (1.99, 2.4e7)])
def test_no_bias_at_the_default_step(z, cycles):
    best = ideal.optimum(z)
    run = sim.simulate(sim.Ideal(z, best.theta_a), cycles * best.mean_time, seed=1)
    assert agrees(run.speed, best.speed, 1e-4)
    assert agrees(run.mean_time, best.mean_time, 5e-4 * best.mean_time)


@pytest.mark.parametrize(
    ("walker", "exact"),
    [
        (sim.Ideal(1, np.inf), lambda: 0),
        (sim.Ideal(1, 9), lambda: ideal.speed(9, 1)),
        (sim.Execution(0.3, 2, 1.2, np.inf), lambda: execution.speed(2, 0.3, 1.2)),
        (sim.Partial(0.1, 1.5, 0.01), lambda: partial.speed(1.5, 0.1, 0.01)),
        (sim.Partial(0.1, 1.5, np.inf), lambda: ideal.speed(1.5, 0.1)),
        (sim.Measurement(0.5, 30, 0.01), lambda: measurement.speed(30, 0.5, 0.01)),
        (sim.Imperfect(0.05, 1, 3), lambda: imperfect.speed(1, 0.05, 3)),
        (sim.Poisson(0.2, 0.7), lambda: poisson.speed(0.7, 0.2)),
        (sim.Poisson(0.2, 0), lambda: 0),
        (sim.Periodic(0.2, 1.3), lambda: periodic.speed(1.3, 0.2)),
        (sim.Periodic(0.2, 100), lambda: periodic.speed(100, 0.2)),
        (sim.TwoMode(3, 1, 0.4), lambda: two_mode.speed(1, 3, 0.4)),
        (sim.TwoMode(1, np.inf), lambda: 0),
        (sim.Pause(1.5, 0.7), lambda: pause.speed(1.5, 0.7)),
        (sim.Pause(np.inf, 2), lambda: 0),
        (
            sim.General(0.1, -4, 1, turning=2, aim=-1),
            lambda: general.speed(-4, 1, 0.1, turning=2, aim=-1),
        ),
        (sim.General(0.1, -np.inf, np.inf, turning=2), lambda: 0),
    ],
    ids=lambda value: str(value) if isinstance(value, sim.Model) else "",
)
def test_every_model(walker, exact):
    run = sim.simulate(walker, 3e7 * walker.default_dt(), seed=2)
    assert agrees(run.speed, exact(), 5e-3)
    assert (run.slow_fraction is not None) == isinstance(walker, sim.TwoMode)
    assert (run.mean_time.value == np.inf) == (not walker.resets())


@pytest.mark.parametrize("tau", [0, 0.003, 2, 100])  # 0.003 is a small part of one step
def test_pauses_are_unbiased(tau):
    run = sim.simulate(sim.Pause(2, tau), 3e6, seed=1)
    assert agrees(run.speed, pause.speed(2, tau), 4e-4)
    assert agrees(run.mean_time, 2, 0.02)
    stopped = run.stopped_fraction
    assert agrees(stopped, pause.stopped_fraction(2, tau), 4e-4) if tau else stopped.value == 0


def test_a_pause_is_a_real_stop():
    walker = sim.Pause(1, 0.5)
    paths = sim.trajectories(walker, 20, 50, dt=0.002, seed=1)
    still = np.hypot(np.diff(paths.x), np.diff(paths.y)) == 0
    for resets, standing in zip(paths.resets, still, strict=True):
        for stop in np.flatnonzero(np.diff(resets))[:-1]:
            assert standing[stop + 1 : stop + 250].all() and not standing[stop + 251]
    ends = sim.ensemble(walker, 20, 50, dt=0.002, seed=1)
    np.testing.assert_array_equal(ends.net, paths.x[:, -1])
    assert agrees(sim.mean(sim.intervals(walker, 10**5)), 0.5, 2e-3)
    counted = sim.heading_histogram(walker, np.linspace(-1, 1, 5), 20_000)
    exact = pause.heading_density(counted.centres, 1, 0.5)
    np.testing.assert_allclose(counted.density, exact, atol=0.02)


@pytest.mark.parametrize(
    ("lower", "upper", "aim", "turning"),
    [
        (-1.4, 1.2, -0.2, 1),
        (-0.02, 3, 0, -3),
        (-4, 1.6, 0, 20),
        (1, 4.5, 3, 2 * sp.sin(theta) + 1),
        (-1, 1.5, 0.2, -sp.sign(theta)),
    ],
)
def test_unequal_thresholds_and_drift_are_unbiased(lower, upper, aim, turning):
    reward = sp.Piecewise((sp.cos(theta - 1), theta < 1.1), (0, True))
    rate = general.as_function(turning) if isinstance(turning, sp.Expr) else turning
    walker = sim.General(0.01, lower, upper, general.as_function(reward), rate, aim)
    run, options = (
        sim.simulate(walker, max(2e7 * walker.default_dt(), 5e4), seed=1),
        {"turning": turning, "aim": aim, "dps": 8},
    )
    assert agrees(run.speed, general.speed(lower, upper, 0.01, reward, **options), 3e-3)
    mean_time = general.mean_time(lower, upper, **options)
    assert agrees(run.mean_time, mean_time, 5e-3 * mean_time)


def test_a_start_is_a_point_on_the_circle():
    paths = sim.trajectories(sim.General(0, 2, 4.5, aim=3), 0.01, start=-3)
    assert not paths.resets.any()


def test_a_tiny_loss_of_speed_is_resolved():
    best = ideal.optimum(1e-16)
    run = sim.simulate(sim.Ideal(1e-16, best.theta_a), 1e5 * best.mean_time)
    assert agrees(run.speed, best.speed, 0.01 * (1 - best.speed))


@pytest.mark.parametrize("duration", [500, 1e4, 3e5])
def test_error_bars_cover_the_truth(duration):
    runs = [sim.simulate(WALKER, duration, seed=seed) for seed in range(200)]
    for name in ("speed", "mean_time"):
        estimates = [getattr(run, name) for run in runs]
        scores = np.array([(x.value - float(getattr(BEST, name))) / x.stderr for x in estimates])
        assert 0.9 <= np.mean(np.abs(scores) < 1.96) <= 0.99
        assert abs(scores.mean()) < 4 / np.sqrt(200)  # a start-up transient would show here
        assert scores.std() == pytest.approx(1, abs=0.2)


def test_intervals_are_exact_even_with_a_long_step():
    sample = sim.intervals(sim.Ideal(0, 1), 10**6, dt=0.04, seed=3)
    grid = np.linspace(0, 10, 100_001)
    cumulative = np.cumsum(ideal.interval_density_array(grid + 5e-5)) * 1e-4
    assert sample.shape == (10**6,)
    assert stats.kstest(sample, lambda x: np.interp(x, grid + 1e-4, cumulative)).pvalue > 1e-4


def test_the_execution_error_has_its_correlation_time():
    paths = sim.trajectories(
        sim.Execution(0, 0.03, 3, correlation_time=0.1), 0.1, 8000, dt=2e-5, keep_every=5000
    )
    assert stats.kstest(paths.heading[:, -1], stats.uniform(-3, 6).cdf).pvalue > 1e-4
    assert np.corrcoef(paths.heading.T)[0, 1] == pytest.approx(np.exp(-1), abs=0.04)


def test_trajectories_are_the_walks_of_the_ensemble():
    paths, ends = (
        sim.trajectories(WALKER, 5, 300, seed=4, start=3),
        sim.ensemble(WALKER, 5, 300, seed=4, start=3),
    )
    assert paths.t[[0, -1]].tolist() == [0, 5]
    assert not paths.x[:, 0].any()
    assert (paths.resets[:, 1] == 1).all()  # they start beyond the threshold
    np.testing.assert_array_equal(paths.y[:, -1], ends.y)
    np.testing.assert_array_equal(ends.net, paths.x[:, -1] - paths.resets[:, -1])
    assert np.hypot(np.diff(paths.x), np.diff(paths.y)).max() <= paths.t[1] * (1 + 1e-5)


def test_a_new_model_is_a_few_lines():
    @dataclass(frozen=True)
    class Biased(Threshold):
        offset: float
        rules = Rules(landing=lambda chance, model: model.offset)

    assert agrees(sim.simulate(Biased(0, 2, 1), 1e6).mean_time, (2**2 - 1**2) / 2, 3e-3)


def test_estimates_print_supported_digits():
    assert str(sim.Estimate(0.256649, 0.00021)) == "0.25665 ± 0.00021"
    assert str(sim.Estimate(np.inf, np.inf)) == "inf ± inf"
