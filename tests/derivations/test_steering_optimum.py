"""The best policy of the walker that steers."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from derivations import dance, general, ideal, pause, steering
from derivations.symbols import k, theta, theta_a


def agree(found, expected, digits):
    with mp.workdps(digits + 20):
        pairs = zip(found, expected, strict=True)
        return all(a == b or abs(a / b - 1) < mp.mpf(10) ** -digits for a, b in pairs)


def fields(best):
    return list(vars(best).values())


def test_reference_values():
    priced, paused = steering.optimum(1, "0.1"), steering.optimum(2, tau="0.1")
    found = [*fields(priced)[:2], *fields(paused)[:2]]
    found += [steering.critical_noise(1), steering.critical_pause(1)]
    expected = [1.31212591568, 0.78465198838, 1.28209307645, 0.829229103887]
    expected += [1.80907837652, 4.05268602507]
    assert list(map(float, found)) == pytest.approx(expected, abs=6e-12)


@pytest.mark.parametrize(
    ("strength", "z", "tau", "dps"),
    [(1, "0.1", 0, 50), (2, 0, "0.1", 50), (40, "0.01", "0.02", 20)],
)
def test_right_to_dps_against_the_general_solver(strength, z, tau, dps):
    best = steering.optimum(strength, z, tau, dps=dps)
    with mp.workdps(dps + 20):  # a pause is a price: the distance that the walker would have made
        price = mp.mpf(z) + steering.optimum(strength, z, tau, dps=dps + 10).speed * mp.mpf(tau)
        share = mp.mpf(tau) / (best.mean_time + mp.mpf(tau))
    other = general.optimum(price, turning=-strength * sp.sin(theta), dps=dps + 2)
    assert agree(fields(best), [other.upper, other.speed, other.mean_time, share], dps)


def test_the_critical_values_are_right_to_dps():
    price = general.critical_noise(turning=-sp.sin(theta), dps=52)
    with mp.workdps(70):
        longest_pause = price * mp.besseli(0, 1) / mp.besseli(1, 1)
    found = [steering.critical_noise(1, dps=50), steering.critical_pause(1, dps=50)]
    assert agree(found, [price, longest_pause], 50)


@pytest.mark.parametrize("cost", ["1e-60", "0.5", "1." + "9" * 70, 2, "1e40", np.inf, 0])
def test_with_no_steering_it_is_the_earlier_walkers(cost):
    assert agree(fields(steering.optimum(0, cost))[:3], fields(ideal.optimum(cost)), 30)
    assert agree(fields(steering.optimum(0, tau=cost)), fields(pause.optimum(cost)), 30)


def test_a_price_and_a_pause_together_with_no_steering():
    both = dance.optimum(np.inf, 1, 2)
    assert agree(fields(steering.optimum(0, 1, 2)), [both.theta_a, *fields(both)[2:]], 30)


@pytest.mark.parametrize("strength", ["1e-9", 1, 30])
def test_stopping_ends_at_the_critical_price_and_pause(strength):
    with mp.workdps(60):
        cruise = mp.besseli(1, mp.mpf(strength)) / mp.besseli(0, mp.mpf(strength))
        for name, find in [("z", steering.critical_noise), ("tau", steering.critical_pause)]:
            critical, nudge = find(strength, dps=45), mp.mpf(10) ** -44
            below = steering.optimum(strength, **{name: critical * (1 - nudge)})
            above = steering.optimum(strength, **{name: critical * (1 + nudge)})
            assert agree(fields(below)[:2], [mp.pi, cruise], 30)
            assert agree(fields(above), [mp.inf, cruise, mp.inf, 0], 30)
    assert steering.speed(np.inf, strength) == pytest.approx(cruise)
    assert steering.critical_pause(0) == steering.optimum(strength, tau=np.inf).theta_a == mp.inf


def test_the_series_are_the_derived_integrals():
    model = steering.derive()
    progress, roll = (
        sp.lambdify((theta_a, k), x, "scipy")(4, 3) for x in (model.progress, model.mean_time)
    )
    assert steering.mean_time(4, 3) == pytest.approx(roll, rel=1e-10)
    assert steering.speed(4, 3, 5, 7) == pytest.approx((progress - 5) / (roll + 7), rel=1e-10)


def test_the_float_path_agrees():
    cases = np.array([(0, 1, 0), (6, 2e-4, 0), (6, 0.6, 0), (2, 0.1, 0.3), (9, 0, 0.1), (1, 3, 0)])
    exact = np.array([fields(steering.optimum(*case, dps=12)) for case in cases], dtype=float)
    np.testing.assert_allclose(fields(steering.optimum_array(*cases.T)), exact.T, rtol=1e-8)
    assert steering.optimum_array(1, 0.1).speed == pytest.approx(0.78465198838)
    angles = [1e-6, 0.5, 3.1, 5, np.inf]
    speeds = [float(steering.speed(angle, 6, 0.1, 0.2)) for angle in angles]
    np.testing.assert_allclose(steering.speed_array(angles, 6, 0.1, 0.2), speeds, rtol=1e-8)


@pytest.mark.parametrize(("stop", "strength"), [(1.5, 2), (4, 1), (np.inf, 3), (2, 200)])
def test_the_density_gives_the_speed_and_the_share_stopped(stop, strength):
    angles = np.linspace(-np.pi, np.pi, 2001)
    density = steering.heading_density(angles, stop, strength, 2)
    rolling = 1 - 2 / (float(steering.mean_time(stop, strength, dps=8)) + 2)
    speed = float(steering.speed(stop, strength, 0, 2, dps=8))
    assert np.trapezoid(density, angles) == pytest.approx(rolling, abs=1e-5)
    assert np.trapezoid(density * np.cos(angles), angles) == pytest.approx(speed, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: steering.optimum(-1), "k"),
        (lambda: steering.optimum(np.inf), "k"),
        (lambda: steering.optimum_array([1, 2000], 0.1), "k"),
        (lambda: steering.optimum(1, np.nan), "z"),
        (lambda: steering.optimum(1, tau=-1), "tau"),
        (lambda: steering.speed(7, 1), "theta_a"),
    ],
)
def test_bad_input_is_named(call, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        call()
