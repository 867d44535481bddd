"""The walker that pays for a stop and then turns back: its formulas and its simulator."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from derivations import dance, ideal, pause, two_mode


def agrees(estimate, exact, max_stderr):
    return abs(estimate.value - exact) < 4 * estimate.stderr <= 4 * max_stderr


def cycle(a, b, rate, tau):
    """The roll and the dance, typed here."""
    back = mp.exp(rate * (a - mp.pi)) - mp.exp(rate * (b - mp.pi))
    return (a**2 - b**2) / 2, tau + (a - b) / rate - back / rate**2


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ((1, "0.1"), (1.77808076093, 0.656511374823, 0.387973565771)),
        ((5, 0, "0.2"), (1.51554178731, 0.287996358894, 0.582036616559)),
    ],
)
def test_reference_values(inputs, expected):
    best = dance.optimum(*inputs)
    assert (best.theta_a, best.theta_b, best.speed) == pytest.approx(expected, abs=6e-12)


@pytest.mark.parametrize(
    "inputs",
    [
        ("1", "1e-90", "0"),
        ("3", "0", "1e-40"),
        ("1e-30", "0.5", "1"),
        ("1e30", "1e-50", "0"),
        ("1e9", "1.5", "0"),
        ("2", "1." + "9" * 60, "0.3"),
        ("0.5", "0", "1e40"),
    ],
    ids=lambda inputs: " ".join(x[:8] for x in inputs),
)
@pytest.mark.parametrize("dps", [5, 40])
def test_right_to_dps(inputs, dps):
    best = dance.optimum(*inputs, dps=dps)
    start = dance.optimum(*inputs, dps=200)
    with mp.workdps(500):
        rate, z, tau = map(mp.mpf, inputs)

        def speed(a, b):
            return (mp.cos(b) - mp.cos(a) - z) / sum(cycle(a, b, rate, tau))

        def slopes(a, b):
            return [mp.diff(speed, (a, b), order) for order in ((1, 0), (0, 1))]

        a, b = mp.findroot(slopes, (start.theta_a, start.theta_b), tol=1e-250, verify=False)
        roll, stop = cycle(a, b, rate, tau)
        expected = a, b, speed(a, b), roll, stop / (roll + stop)
        for found, value in zip(vars(best).values(), expected, strict=True):
            assert abs(found / value - 1) < mp.mpf(10) ** -dps


def test_the_limits_are_the_other_walkers():
    for ours, theirs in [
        (dance.optimum(np.inf, 1), ideal.optimum(1)),
        (dance.optimum(np.inf), ideal.optimum(0)),
        (dance.optimum(1e40, 0, 2), pause.optimum(2)),
        (dance.optimum(2), two_mode.optimum(2)),
        (dance.optimum(2, 1e-100), two_mode.optimum(2)),
    ]:
        for name, value in vars(theirs).items():
            assert abs(getattr(ours, name.replace("slow", "stopped")) - value) < 1e-29
    assert abs(dance.speed(1, 1, 2) - two_mode.speed(1, 2)) < 1e-29
    assert abs(dance.speed(2, 0, np.inf, 1) - ideal.speed(2, 1)) < 1e-29


def test_where_nothing_pays():
    assert dance.critical_noise() == 2
    for z in (2, 3, np.inf):
        assert list(vars(dance.optimum(1, z, 1)).values()) == [np.inf, 0, 0, np.inf, 0]
    endless = list(vars(dance.optimum(1, 1, np.inf)).values())
    assert endless == pytest.approx([np.pi, 0, 0, np.pi**2 / 2, 1])
    assert dance.speed(4, 1, 1) == dance.stopped_fraction(np.inf, 1, 1) == 0


@settings(max_examples=8)
@given(st.floats(-3, 3), st.floats(-5, 0.3), st.floats(0, 10))
def test_the_optimum_is_global(rate_power, price_power, tau):
    rate, z = 10.0**rate_power, 10.0**price_power
    top, grid = dance.optimum(rate, z, tau).speed, np.linspace(0, np.pi, 25)
    for index, a in enumerate(grid):
        for b in grid[:index]:
            assert (np.cos(b) - np.cos(a) - z) / sum(cycle(a, b, rate, tau)) < top


def test_the_float_path_agrees():
    cases = [
        (0.011, 2e-4, 0),
        (9e5, 0, 2e-4),
        (1, 1.999, 9e3),
        (np.inf, 1, 0),
        (1, 0, 0),
        (1, 2, 0),
    ]
    for name, values in vars(dance.optimum_array(*np.transpose(cases))).items():
        exact = [float(getattr(dance.optimum(*case), name)) for case in cases]
        np.testing.assert_allclose(values, exact, rtol=1e-8)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: dance.optimum(0), "peclet"),
        (lambda: dance.optimum(1, -1), "z"),
        (lambda: dance.optimum(1, 0, np.nan), "tau"),
        (lambda: dance.speed(1, 2, 1), "theta_b"),
        (lambda: dance.speed(1, 1, 1, 0.1), "theta_b"),
        (lambda: sim.Dance(1, 1, 2), "theta_b"),
        (lambda: sim.Dance(1, 1, 1), "theta_b"),
        (lambda: sim.Dance(1, 1, -0.1), "theta_b"),
        (lambda: sim.Dance(0, 1, 0.5), "peclet"),
        (lambda: sim.Dance(1, 1, 0.5, tau=-1), "tau"),
    ],
)
def test_bad_input_is_named(call, name):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        call()


@pytest.mark.parametrize(
    "inputs",
    [
        (1, 1.8, 0.7, 0.1, 0),
        (5, 1.5, 0.3, 0, 0.2),
        (0.05, 3, 2, 0, 0.003),  # most turns go round the back, and a pause is shorter than a step
        (30, np.pi, 0, 1, 20),
        (1e6, 1, 0.5, 0.1, 0.1),  # a whole turn fits into a step
        (2, 1, 0.98, 0, 0),
    ],
    ids=str,
)
def test_the_simulator_is_unbiased(inputs):
    rate, a, b, z, tau = inputs
    walker = sim.Dance(*inputs)
    run = sim.simulate(walker, 3e7 * walker.default_dt(), seed=1)
    assert agrees(run.speed, dance.speed(a, b, rate, z, tau), 1.5e-3)
    assert agrees(run.stopped_fraction, dance.stopped_fraction(a, b, rate, tau), 1.5e-3)
    assert agrees(run.mean_time, (a**2 - b**2) / 2, 0.02 * run.mean_time.value)


def test_a_threshold_past_the_back_is_never_reached():
    run = sim.simulate(sim.Dance(1, 4, 1), 1e5)
    assert run.resets == run.stopped_fraction.value == 0
    assert agrees(run.speed, 0, 0.01)


def test_rolls_and_headings():
    walker = sim.Dance(2, 2, 1, tau=0.3)
    assert agrees(sim.mean(sim.intervals(walker, 10**5)), 1.5, 6e-3)
    counted = sim.heading_histogram(walker, np.linspace(-3, 3, 7), 30_000)
    exact = dance.heading_density(counted.centres, 2, 1, 2, 0.3)
    np.testing.assert_allclose(counted.density, exact, atol=0.01)


def test_a_dance_is_a_wait_and_then_a_turn_on_the_spot():
    paths = sim.trajectories(sim.Dance(20, 1, 0.4, tau=0.1), 3, 20, dt=1e-4, start=-2)
    assert (paths.resets[:, 1] == 1).all() and (paths.heading[:, :1000] == -2).all()
    for x, heading in zip(paths.x, paths.heading, strict=True):
        still = np.diff(x) == 0
        starts = np.flatnonzero(still[:-1] & ~still[1:]) + 2
        assert starts.size and np.abs(np.abs(heading[starts]) - 0.4).max() < 0.08
