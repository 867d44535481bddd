"""The optima against reference values, against formulas typed here, and against each other."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from derivations import (
    execution,
    ideal,
    imperfect,
    measurement,
    partial,
    periodic,
    poisson,
    two_mode,
)


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


ratios, fractions = decades(-6, 6), decades(-8, -0.01)
threshold_models = st.one_of(
    st.tuples(st.just(ideal), st.just(())),
    st.tuples(st.just(execution), st.tuples(st.floats(0, 3.14))),
    st.tuples(st.just(partial), st.tuples(ratios)),
    st.tuples(st.just(measurement), st.tuples(ratios, st.just(np.inf))),
    st.tuples(st.just(imperfect), st.tuples(st.floats(0, 3.14))),
)


def close(found, expected, digits):
    with mp.workdps(digits + 30):
        return abs(found - mp.mpf(expected)) <= abs(mp.mpf(expected)) * mp.mpf(10) ** -digits


@pytest.mark.parametrize(
    ("compute", "expected"),
    [
        (lambda: ideal.optimum("0.1").theta_a, "1.27947641804"),
        (lambda: ideal.optimum("0.1").speed, "0.748638737351"),
        (lambda: ideal.optimum(1).theta_a, "2.458714176"),
        (lambda: ideal.optimum(1).speed, "0.25664985697"),
        (lambda: ideal.optimum("1.9").theta_a, "3.07788803333"),
        (lambda: ideal.optimum("1.9").speed, "0.0206835140834"),
        (lambda: ideal.lateral_diffusion(ideal.optimum(1).theta_a), "0.2972469540"),
        (lambda: partial.critical_noise(1), "0.5664282467"),
        (lambda: partial.optimum("0.1", 1).speed, "0.452995"),
        (lambda: measurement.critical_noise(1), "1.0000000000"),
        (lambda: measurement.critical_noise(1, theta_max=np.inf), "1.132856493"),
        (lambda: imperfect.optimum(0.5, 0.5).speed, "0.44687845"),
        (lambda: imperfect.optimum("0.05", 2).speed, "0.70794957"),
        (lambda: two_mode.optimum(1).theta_a, "1.16986015622"),
        (lambda: two_mode.optimum(1).speed, "0.453400847862"),
        (lambda: two_mode.optimum(1).slow_fraction, "0.4238971709"),
        (lambda: two_mode.optimum("0.01").theta_a, "1.56580013649"),
    ],
)
def test_reference_values(compute, expected):
    assert abs(compute() - float(expected)) <= 0.51 * 10.0 ** -len(expected.partition(".")[2])


def assert_is_the_peak(speed, place, height, dps, cap=mp.inf):
    """Brute precision: `speed` has this height, and its slope changes sign within `dps` digits."""
    with mp.workdps(3 * dps + 400):
        assert close(height, speed(min(place, cap)), dps)
        nudge = mp.mpf(10) ** -dps
        assert mp.diff(speed, place * (1 - nudge)) > 0
        assert close(place, cap, dps) or mp.diff(speed, place * (1 + nudge)) < 0


@pytest.mark.parametrize("z", ["1e-60", "1e-7", "1", "1." + "9" * 60])
@pytest.mark.parametrize("dps", [5, 50, 1000])
def test_ideal_is_right_to_dps(z, dps):
    best = ideal.optimum(z, dps=dps)
    with mp.workdps(dps + 200):
        noise = mp.mpf(z)
        start = ideal.optimum(z, dps=80).theta_a
        angle = mp.findroot(
            lambda a: (1 - mp.cos(a) - a * mp.sin(a) / 2) / noise - 1,
            (start, start * (1 + mp.mpf("1e-70"))),
            tol=mp.mpf(10) ** (-dps - 100),
        )
        assert close(best.theta_a, angle, dps)
        assert close(best.speed, mp.sin(angle) / angle, dps)
        assert close(best.mean_time, angle**2 / 2, dps)


def reward_and_time(model, a, x):
    if model is execution:
        return mp.sinc(x) * (1 - mp.cos(a)), a**2 / 2
    if model is partial:
        return (1 - mp.cos(a) / mp.cosh(a / mp.sqrt(x))) / (1 + 1 / x), a**2 / 2
    if model is measurement:
        return 1 - mp.cos(a * x / (1 + x)) / mp.cosh(a * mp.sqrt(x) / (1 + x)), a**2 / (2 + 2 / x)
    kept = min(a, x)
    return (mp.sin(kept) - kept * mp.cos(a)) / x, (a**2 * kept - kept**3 / 3) / (2 * x)


@pytest.mark.parametrize(
    ("model", "arguments"),
    [(execution, (x,)) for x in (1e-9, 1, np.pi)]
    + [(partial, (x,)) for x in (1e-6, 1e-3, 1, 1e6)]
    + [(measurement, (x, cap)) for x in (1e-6, 1, 1e6) for cap in (mp.pi, mp.inf)]
    + [(imperfect, (x,)) for x in (1e-9, 1, np.pi)],
)
def test_every_model_is_right_to_dps_at_the_extremes(model, arguments):
    dps = 40
    with mp.workdps(100):
        critical = model.critical_noise(*arguments, dps=100)
        noises = [mp.mpf("1e-30"), critical / 2, critical * (1 - mp.mpf("1e-35"))]
        assert model.optimum(critical * (1 + mp.mpf("1e-35")), *arguments).speed == 0
    cap = arguments[1] if model is measurement else mp.inf
    for z in noises:

        def speed(a, z=z):
            reward, time = reward_and_time(model, a, mp.mpf(arguments[0]))
            return (reward - z) / time

        best, finer = (model.optimum(z, *arguments, dps=x) for x in (dps, 120))
        assert all(close(getattr(best, x), getattr(finer, x), dps) for x in vars(best))
        assert best.speed > 0
        assert_is_the_peak(speed, finer.theta_a, best.speed, dps, cap)


@pytest.mark.parametrize("peclet", [1e-6, 1, 1e6])
@pytest.mark.parametrize("v1", [0, 0.5, 1 - 1e-9])
def test_two_mode_is_right_to_dps(peclet, v1):
    def speed(a):
        p = mp.mpf(peclet)
        tail = mp.exp(p * (a - mp.pi))
        slow = (p * mp.cos(a) - mp.sin(a) + p * tail) / (1 + p**2)
        return (mp.sin(a) + v1 * slow) / (a + (1 - tail) / p)

    best = two_mode.optimum(peclet, v1, dps=40)
    assert_is_the_peak(speed, best.theta_a, best.speed, 40)


@pytest.mark.parametrize("z", ["1e-60", "0.3", "0." + "9" * 60])
def test_blind_policies_are_right_to_dps(z):
    random, timed = poisson.optimum(z, dps=50), periodic.optimum(z, dps=50)
    with mp.workdps(300):
        noise = mp.mpf(z)
        assert close(random.speed, (1 - mp.sqrt(noise)) ** 2, 50)
        assert_is_the_peak(lambda t: (1 - mp.exp(-t) - noise) / t, timed.mean_time, timed.speed, 50)


@pytest.mark.parametrize("z", [2, 2.5, "1e300", np.inf])
def test_no_control_from_the_critical_noise_on(z):
    assert vars(ideal.optimum(z)) == {"theta_a": mp.inf, "speed": 0, "mean_time": mp.inf}
    for model in (poisson, periodic):
        assert vars(model.optimum(z)) == vars(model.optimum(1)) == {"speed": 0, "mean_time": mp.inf}


def test_free_resets():
    for best in (
        ideal.optimum(0),
        partial.optimum(0, 2),
        measurement.optimum(0, 2),
        imperfect.optimum(0, 1),
    ):
        assert vars(best) == {"theta_a": 0, "speed": 1, "mean_time": 0}
    assert close(execution.optimum(0, 1).speed, np.sin(1), 14)
    assert poisson.optimum(0).speed == periodic.optimum(0).speed == 1


def test_a_noise_hundreds_of_digits_below_critical():
    assert 0 < partial.optimum(Fraction(1, 10**6 + 1), Fraction(1, 10**6)).speed < mp.mpf("1e-600")


@given(threshold_models, fractions)
def test_the_optimum_is_global(case, fraction):
    model, arguments = case
    z = fraction * model.critical_noise(*arguments)
    best = model.optimum(z, *arguments)
    for factor in np.geomspace(0.03, 300, 14):
        assert model.speed(best.theta_a * factor, z, *arguments[:1]) < best.speed


@given(ratios, st.floats(0, 0.999))
def test_the_two_mode_optimum_is_global(peclet, v1):
    best = two_mode.optimum(peclet, v1)
    assert all(two_mode.speed(x, peclet, v1) < best.speed for x in np.geomspace(1e-4, 3.14, 20))


@given(threshold_models, fractions)
def test_noise_widens_the_threshold_and_slows_the_walker(case, fraction):
    model, arguments = case
    z = fraction * model.critical_noise(*arguments)
    quiet, noisy = model.optimum(z / 2, *arguments), model.optimum(z, *arguments)
    assert quiet.theta_a < noisy.theta_a
    assert quiet.speed > noisy.speed > 0


@given(st.sampled_from([partial, measurement]), ratios, fractions)
def test_better_senses_help(model, ratio, fraction):
    z = fraction * model.critical_noise(ratio)
    assert (
        model.optimum(z, ratio).speed < model.optimum(z, 2 * ratio).speed < ideal.optimum(z).speed
    )
    assert model.critical_noise(ratio) < model.critical_noise(2 * ratio) < 2


@given(ratios)
def test_stronger_steering_helps(peclet):
    weak, strong = two_mode.optimum(peclet), two_mode.optimum(2 * peclet)
    assert weak.speed < strong.speed
    assert weak.theta_a > strong.theta_a
    assert weak.slow_fraction > strong.slow_fraction


@given(decades(-20, 0.29))
def test_every_model_tends_to_the_ideal_one(z):
    best = ideal.optimum(z)
    for model, limit, near in [
        (execution, 0, 1e-20),
        (imperfect, 0, 1e-20),
        (partial, np.inf, 1e20),
        (measurement, np.inf, 1e20),
    ]:
        assert model.optimum(z, limit) == best
        assert close(model.optimum(z, near).speed, best.speed, 15)
        assert model.critical_noise(limit) == 2


@given(ratios, fractions)
def test_measurement_error_is_partial_observability(r, z):
    gain = Fraction(r) / (1 + Fraction(r))
    assert close(
        measurement.optimum(z, r, np.inf).speed, partial.optimum(Fraction(z) * gain, r).speed, 29
    )


@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        (ideal, ()),
        (execution, (2,)),
        (partial, (1e-6,)),
        (partial, (1,)),
        (measurement, (1e-3,)),
        (measurement, (1,)),
        (imperfect, (1,)),
        (poisson, ()),
        (periodic, ()),
    ],
)
def test_the_float_path_agrees(model, arguments):
    noises = float(model.critical_noise(*arguments)) * np.array(
        [[0, 1e-12, 1e-5, 0.01], [0.5, 0.999, 1 - 1e-9, 2]]
    )
    table = model.optimum_array(noises, *arguments)
    for name, values in vars(table).items():
        exact = [float(getattr(model.optimum(z, *arguments), name)) for z in noises.flat]
        np.testing.assert_allclose(values.ravel(), exact, rtol=1e-7)
    assert model.optimum_array(noises[1, 0], *arguments).speed == pytest.approx(table.speed[1, 0])
    controls = [1e-5, 0.01, 0.7, 4, 1e5]
    exact = [float(model.speed(x, 0, *arguments)) for x in controls]
    np.testing.assert_allclose(model.speed_array(controls, 0, *arguments), exact, rtol=1e-7)


@pytest.mark.parametrize("v1", [0, 0.7])
def test_the_two_mode_float_path_agrees(v1):
    drifts = np.geomspace(1e-6, 1e6, 13)
    for name, values in vars(two_mode.optimum_array(drifts, v1)).items():
        np.testing.assert_allclose(
            values, [float(getattr(two_mode.optimum(x, v1), name)) for x in drifts], rtol=1e-7
        )
    assert two_mode.speed_array(1, 2, v1) == pytest.approx(float(two_mode.speed(1, 2, v1)))


@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        (ideal, ()),
        (execution, (1,)),
        (partial, (2,)),
        (measurement, (2,)),
        (imperfect, (2,)),
        (poisson, ()),
        (periodic, ()),
    ],
)
def test_heading_densities_give_the_speed(model, arguments):
    angles = np.linspace(-np.pi, np.pi, 2001)
    density = model.heading_density(angles, 1.5, *arguments)
    assert np.trapezoid(density, angles) == pytest.approx(1, abs=1e-5)
    assert np.trapezoid(density * np.cos(angles), angles) == pytest.approx(
        float(model.speed(1.5, 0, *arguments)), abs=1e-5
    )


@pytest.mark.parametrize("w", ["1e-30", "1e-3", "0.3", "0.35", "50", "1e30"])
def test_interval_density_everywhere(w):
    with mp.workdps(500):
        x = mp.mpf(w)
        if x < 1e-6:
            expected = mp.exp(-1 / (4 * x)) / mp.sqrt(mp.pi * x**3)
        else:
            expected = mp.pi * mp.fsum(
                (-1) ** n * (2 * n + 1) * mp.exp(-((mp.pi * (2 * n + 1)) ** 2) * x / 4)
                for n in range(300)
            )
    assert close(ideal.interval_density(w, dps=60), expected, 60)
    assert ideal.interval_density_array(float(w)) == pytest.approx(
        float(expected), rel=1e-12, abs=0
    )


def test_lateral_diffusion_at_its_limits():
    with mp.workdps(50):
        assert close(ideal.lateral_diffusion("1e-30"), mp.mpf("1e-120") / 60, 30)
    assert (ideal.lateral_diffusion(0), ideal.lateral_diffusion(np.inf)) == (0, 0.5)
