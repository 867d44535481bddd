import tracemalloc

import numpy as np
import pytest

import sim
from derivations import ideal, partial, periodic


def test_finite_horizon_reference_values():
    solve = sim.bellman.solve  # the imports are no part of the peak
    tracemalloc.start()
    solution = solve(z=1, horizon=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 45e6
    np.testing.assert_allclose(
        solution.cost(0, [1, 2, 10]), [-0.632131, -0.915725, -2.969072], atol=1e-5, rtol=0
    )
    np.testing.assert_allclose(
        solution.threshold([0, 0.69, 1, 10]), [np.inf, np.inf, 2.5357, 2.458714], atol=1e-3
    )
    assert solution.cost(1, 5) == pytest.approx(solution.cost(2 * np.pi - 1, 5))
    with pytest.raises(ValueError, match="remaining must"):
        solution.cost(0, 11)


def test_the_default_grid_is_accurate_through_the_onset():
    default, fine = sim.bellman.solve(1, 1), sim.bellman.solve(1, 1, points=4000)
    angles, times = np.linspace(0, np.pi, 100)[:, None], np.log(2) + np.geomspace(1e-4, 0.3, 100)
    np.testing.assert_allclose(
        default.cost(angles, times), fine.cost(angles, times), atol=1e-5, rtol=0
    )
    np.testing.assert_allclose(default.threshold(times), fine.threshold(times), atol=1e-3, rtol=0)


@pytest.mark.parametrize("z", [0, 1e-4, 0.1, 1.9])
def test_long_horizons_reach_the_stationary_solution(z):
    solution, best = sim.bellman.solve(z, 1000), ideal.optimum(z)
    assert solution.threshold(1000) == pytest.approx(float(best.theta_a), abs=1e-3)
    assert solution.cost(0, 999) - solution.cost(0, 1000) == pytest.approx(
        float(best.speed), abs=1e-5
    )


@pytest.mark.parametrize("z", [2, 2.5])
def test_no_control_from_the_critical_noise_on(z):
    solution = sim.bellman.solve(z, 10)
    assert solution.threshold(10) == np.inf
    assert solution.cost(1, 3) == pytest.approx(-(1 - np.exp(-3)) * np.cos(1), abs=1e-5)


@pytest.mark.parametrize(("z", "ell", "gain"), [(0.1, 1, 0.08), (0.03, 0.1, 0.31)])
def test_the_gain_from_a_clock(z, ell, gain):
    solution = sim.clock.solve(z, ell)
    assert solution.speed / float(partial.optimum(z, ell).speed) - 1 == pytest.approx(
        gain, abs=0.005
    )
    assert np.all(np.diff(solution.threshold(np.linspace(0, solution.max_age, 50))) < 0)
    assert solution.threshold(solution.max_age) == 0


@pytest.mark.parametrize(
    ("z", "ell", "exact"),
    [
        (0.1, 1, lambda: 0.4894),
        (1e-8, np.inf, lambda: ideal.optimum(1e-8).speed),
        (1, np.inf, lambda: ideal.optimum(1).speed),
        (1.99, 1e6, lambda: ideal.optimum(1.99).speed),
        (3e-7, 1e-6, lambda: periodic.optimum(0.3).speed),
        (0.5665, 1, lambda: 0),
    ],
)
def test_clock_speeds(z, ell, exact):
    assert sim.clock.solve(z, ell).speed == pytest.approx(float(exact()), abs=1e-4)


def test_without_control_the_clock_policy_never_resets():
    solution = sim.clock.solve(1, 1)
    assert solution.threshold(0) == np.inf
    assert not solution.policy().resets()
