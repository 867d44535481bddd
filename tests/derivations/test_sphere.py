"""The walker in three dimensions: its formulas and its simulator."""

import mpmath as mp
import numpy as np
import pytest
from numba import njit

import sim
from derivations import sphere
from sim.models.sphere import _kick_size, _tumble


def agrees(estimate, exact, max_stderr):
    return abs(estimate.value - exact) < 4 * estimate.stderr <= 4 * max_stderr


def test_reference_values():
    found = [x for z in ("0.1", "0.5") for x in list(vars(sphere.optimum(z)).values())[:2]]
    expected = [1.39481008976, 0.587539613273, 2.24802458717, 0.186682308851]
    assert found == pytest.approx(expected, abs=6e-12)


def assert_matches(best, time, dps):
    speed = mp.exp(-time)
    found = best.theta_a, best.speed, best.mean_time
    for one, other in zip(found, (2 * mp.acos(mp.sqrt(speed)), speed, time), strict=True):
        assert abs(one / other - 1) < mp.mpf(10) ** -dps


@pytest.mark.parametrize("z", ["1e-200", "1e-7", "0.5", "0.999999", "0." + "9" * 100], ids=len)
@pytest.mark.parametrize("dps", [5, 60])
def test_right_to_dps(z, dps):
    best = sphere.optimum(z, dps=dps)
    with mp.workdps(600):
        assert_matches(best, -1 - mp.lambertw((mp.mpf(z) - 1) / mp.e, -1).real, dps)


@pytest.mark.parametrize("tau", ["1e-100", "1", "1.5", "1e100"])
def test_real_pauses(tau):
    best = sphere.pause_optimum(tau, dps=40)
    with mp.workdps(400):
        time = mp.findroot(lambda x: x - mp.log(1 + x + mp.mpf(tau)), best.mean_time, verify=False)
        assert_matches(best, time, 40)


def test_the_limits():
    assert sphere.critical_noise() == 1
    assert list(vars(sphere.optimum(0)).values()) == [0, 1, 0]
    assert list(vars(sphere.optimum(1)).values()) == [np.inf, 0, np.inf]
    assert sphere.speed(mp.pi, 0.1) == sphere.speed(4, 0.1) == 0


def test_the_float_path_agrees():
    noises = [0, 1e-12, 2e-6, 0.3, 1 - 2e-6, 1 - 1e-12, 1, np.inf]
    for name, values in vars(sphere.optimum_array(noises)).items():
        exact = [float(getattr(sphere.optimum(z), name)) for z in noises]
        np.testing.assert_allclose(values, exact, rtol=1e-8)
    angles = [1e-9, 0.01, 3, 4, np.inf]
    exact = [float(sphere.speed(angle, 0.5)) for angle in angles]
    np.testing.assert_allclose(sphere.speed_array(angles, 0.5), exact, rtol=1e-9)


@pytest.mark.parametrize("theta_a", [0.5, 3, np.inf])
def test_the_density_gives_the_speed(theta_a):
    angles = np.linspace(0, np.pi, 20_001)
    density = sphere.heading_density(angles, theta_a)
    assert np.trapezoid(density, angles) == pytest.approx(1, abs=1e-5)
    speed = float(sphere.speed(theta_a, 0))
    assert np.trapezoid(density * np.cos(angles), angles) == pytest.approx(speed, abs=1e-5)


@pytest.mark.parametrize("theta_a", [1e-4, 0.4, 1.9, 2.7])
def test_the_simulator_is_unbiased(theta_a):
    walker, time = sim.Sphere(0, theta_a), float(-2 * mp.log(mp.cos(theta_a / 2)))
    run, speed = sim.simulate(walker, 4e7 * walker.default_dt(), seed=1), sphere.speed(theta_a, 0)
    assert agrees(run.speed, speed, 3e-3 * (1 - speed))
    assert agrees(run.mean_time, time, 5e-3 * time)


def test_one_step_errs_at_third_order():
    """So a walk errs at second order. The mean cosine of the arc should be exp(-2 dt)."""
    step = njit(lambda dt, radius: _tumble(1.0, 0.0, 0.0, _kick_size(dt) * radius, 0.0)[0])
    nodes, weights = np.polynomial.laguerre.laggauss(20)  # half the squared radius is exponential
    errors = [
        weights @ [step(dt, np.sqrt(2 * x)) for x in nodes] - np.exp(-2 * dt) for dt in (0.01, 0.02)
    ]
    assert np.log2(errors[1] / errors[0]) == pytest.approx(3, abs=0.2)


def test_rolls_and_headings():
    walker = sim.Sphere(0, 2)
    assert agrees(sim.mean(sim.intervals(walker, 10**5)), -2 * np.log(np.cos(1)), 4e-3)
    counted = sim.heading_histogram(walker, np.linspace(0, 2.5, 11), 50_000)
    np.testing.assert_allclose(counted.density, sphere.heading_density(counted.centres, 2), 0, 0.04)


@pytest.mark.parametrize("start", [0, -1, np.pi])
def test_a_free_walker_forgets_its_start_at_the_rate_two(start):
    ends = sim.ensemble(sim.Sphere(0, np.pi), 0.5, 50_000, start=start)
    reach = (1 - np.exp(-1)) / 2
    assert not ends.resets.any()
    assert agrees(sim.mean(ends.x), reach * np.cos(start), 1.5e-3)
    assert agrees(sim.mean(ends.y), reach * np.sin(start), 1.5e-3)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: sphere.optimum(-1), "z"),
        (lambda: sphere.speed(0, 1), "theta_a"),
        (lambda: sphere.pause_optimum(0), "tau"),
        (lambda: sim.Sphere(-1, 1), "z"),
        (lambda: sim.Sphere(1, 0), "theta_a"),
    ],
)
def test_bad_input_is_named(call, name):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        call()
