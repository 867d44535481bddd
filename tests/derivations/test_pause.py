"""Pauses that take time."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from derivations import ideal, pause


def test_reference_values():
    best = pause.optimum(2)
    assert abs(best.theta_a - 2.21858619711) < 6e-12
    assert abs(best.speed - 0.35942682535) < 6e-12
    assert abs(best.stopped_fraction - 0.4483237041) < 6e-11
    assert abs(pause.optimum(10).speed - 0.13963210338) < 6e-12


@pytest.mark.parametrize("tau", ["1e-200", "1e-7", "2", "1e7", "1e200"])
@pytest.mark.parametrize("dps", [5, 60])
def test_right_to_dps(tau, dps):
    best = pause.optimum(tau, dps=dps)
    with mp.workdps(900):
        length, nudge = mp.mpf(tau), mp.mpf(10) ** -dps

        def speed(a):
            return (1 - mp.cos(a)) / (a**2 / 2 + length)

        angle = best.theta_a
        assert mp.diff(speed, angle * (1 - nudge)) > 0 > mp.diff(speed, angle * (1 + nudge))
        assert abs(best.speed / speed(angle) - 1) < nudge
        assert abs(best.mean_time / (angle**2 / 2) - 1) < nudge
        assert abs(best.stopped_fraction * (angle**2 / 2 + length) / length - 1) < nudge


def test_the_limits():
    assert list(vars(pause.optimum(0)).values()) == [0, 1, 0, 0]
    assert list(vars(pause.optimum(np.inf)).values()) == pytest.approx([np.pi, 0, np.pi**2 / 2, 1])
    assert pause.speed(np.inf, 1) == pause.stopped_fraction(np.inf, 1) == 0


@given(st.floats(-8, 8))
def test_the_optimum_is_global_and_is_the_ideal_one_at_its_own_price(power):
    tau = 10.0**power
    best = pause.optimum(tau)
    assert np.all(pause.speed_array(best.theta_a * np.geomspace(0.03, 300, 14), tau) < best.speed)
    with mp.workdps(40):
        assert abs(ideal.optimum(best.speed * tau).theta_a / best.theta_a - 1) < 1e-28


def test_the_float_path_agrees():
    pauses = np.array([[0, 1e-12, 2e-6, 0.01], [2, 1e6, 1e300, np.inf]])
    for name, values in vars(pause.optimum_array(pauses)).items():
        exact = [float(getattr(pause.optimum(tau), name)) for tau in pauses.flat]
        np.testing.assert_allclose(values.ravel(), exact, rtol=1e-8)
    angles = [1e-9, 0.01, 4, 2 * np.pi, np.inf]
    exact = [float(pause.speed(angle, 0.5)) for angle in angles]
    np.testing.assert_allclose(pause.speed_array(angles, 0.5), exact, rtol=1e-9)


def test_the_density_gives_the_speed_and_the_share_stopped():
    angles = np.linspace(-np.pi, np.pi, 2001)
    density = pause.heading_density(angles, 1.5, 2)
    stopped, speed = float(pause.stopped_fraction(1.5, 2)), float(pause.speed(1.5, 2))
    assert np.trapezoid(density, angles) == pytest.approx(1 - stopped, abs=1e-5)
    assert np.trapezoid(density * np.cos(angles), angles) == pytest.approx(speed, abs=1e-5)


@pytest.mark.parametrize(
    ("expand", "tau"), [(pause.short_pause_series, "1e-21"), (pause.long_pause_series, "1e6")]
)
def test_the_series(expand, tau):
    best = pause.optimum(tau, dps=50)
    with mp.workdps(50):
        angle, speed = expand(4).at(tau)
        assert 0 < abs(angle - best.theta_a) + abs(speed - best.speed) < 1e-22
