"""The simulated walker that steers."""

import math

import numpy as np
import pytest

import sim
from derivations import steering
from sim.driver import Job


def agrees(estimate, exact, largest_error):
    return abs(estimate.value - float(exact)) < 5 * estimate.stderr < 5 * largest_error


@pytest.mark.parametrize("case", [(1, 1, 0.1, 0), (2, 2, 0, 0.3), (10, 0.6, 0.02, 0.1)])
def test_it_agrees_with_the_derivation(case):
    k, theta_a, z, tau = case
    walker, roll = sim.Steering(*case), steering.mean_time(theta_a, k)
    run = sim.simulate(walker, 4e7 * walker.default_dt(), seed=1)
    assert agrees(run.speed, steering.speed(theta_a, k, z, tau), 5e-4)
    assert agrees(run.mean_time, roll, 0.01 * roll)
    assert abs(run.stopped_fraction.value - tau / (roll + tau)) <= 5 * run.stopped_fraction.stderr


def test_it_need_never_stop():
    run = sim.simulate(sim.Steering(2, math.inf, 1, 1), 2e5, seed=2)
    assert run.resets == 0
    assert agrees(run.speed, steering.speed(math.inf, 2), 1e-3)


def test_stops_too_rare_to_see_do_not_spoil_the_speed():
    with pytest.warns(sim.AccuracyWarning, match="resets"):
        run = sim.simulate(sim.Steering(100, 2, tau=0.01), 1e3, seed=3)
    assert agrees(run.speed, steering.speed(2, 100, 0, 0.01, dps=8), 1e-4)


def test_its_rolls_and_headings_can_be_sampled():
    walker = sim.Steering(2, 1.2, tau=0.2)
    assert agrees(sim.mean(sim.intervals(walker, 50_000)), steering.mean_time(1.2, 2), 0.01)
    counted = sim.heading_histogram(walker, np.linspace(-1.2, 1.2, 25), samples=50_000)
    exact = steering.heading_density(counted.centres, 1.2, 2, 0.2)
    np.testing.assert_allclose(counted.density, exact, atol=0.06)


def test_all_settings_share_one_kernel():
    walkers = sim.Steering(0, 1), sim.Steering(3, math.inf, 1, 1)
    assert len({Job(walker, 0.01, 0).kernel for walker in walkers}) == 1


@pytest.mark.parametrize("bad", [{"k": -1}, {"theta_a": 7}, {"z": math.nan}, {"tau": math.inf}])
def test_bad_input_is_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        sim.Steering(**{"k": 1, "theta_a": 1} | bad)
