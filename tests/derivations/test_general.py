"""Any reward and any turning rate."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import cumulative_trapezoid
from sympy import Abs, Piecewise, cos, exp, sin

from derivations import general, ideal
from derivations.general import theory
from derivations.symbols import theta, v
from navbook import shooting

WINDOW = Piecewise((1, Abs(theta) < 0.5), (0, True))
RIPPLED = 0.3 * cos(theta) + 0.7 * cos(4 * theta)
LOPSIDED = Piecewise((1 + theta, theta < 0), (cos(theta), theta < 1), (-0.5, True))


def close(found, expected, digits):
    with mp.workdps(digits + 30):
        pairs = zip(found, expected, strict=True)
        return all(a == b or abs(a - b) <= abs(mp.mpf(b)) * mp.mpf(10) ** -digits for a, b in pairs)


@pytest.mark.parametrize(
    ("z", "options", "expected"),
    [
        ("0.1", {"reward": exp(2 * cos(theta) - 2)}, "upper 1.2118172977 speed 0.68140292491"),
        ("0.1", {"turning": 1}, "lower -1.42622746861 upper 1.19589149318 speed 0.732274398355"),
        ("0.1", {"turning": 1, "aim": True}, "aim -0.185129783041 speed 0.7379923002"),
        ("0.12", {"reward": RIPPLED}, "lower -0.88 upper 0.88"),
        ("0.2", {"reward": RIPPLED}, "lower -2.22 upper 2.22"),
        ("1.5", {"reward": cos(theta) - 4 * sin(theta) ** 2}, "upper 1.706"),
    ],
)
def test_reference_values(z, options, expected):
    best, words = general.optimum(z, **options), expected.split()
    for name, value in zip(words[::2], words[1::2], strict=True):
        assert abs(getattr(best, name) - float(value)) < 0.51 * 10.0 ** -len(value.split(".")[1])


def test_the_theory_solves_the_backward_equation():
    derived, b, f = theory.derive(), theory.b(theta), theory.gamma(theta)
    for total, rate in ((derived.reward, f), (derived.duration, 1)):
        slope = theory.slope(u := total.subs(theory.aim, theta))
        assert sp.cancel(theory.slope(slope) + b * slope + rate) == 0
        assert [sp.cancel(u.subs(theta, x)) for x in (theory.lower, theory.upper)] == [0, 0]
    for x in (theory.lower, theory.aim, theory.upper):  # the reward enters through the condition
        assert not theory.sensitivity(x).has(theory.K_gamma, theory.F_gamma, v)


@pytest.mark.parametrize("z", [0, "1e-40", 1, "1." + "9" * 40, 2, 3, np.inf])
def test_the_cosine_is_the_ideal_navigator(z):
    best, known = general.optimum(z), ideal.optimum(z)
    found = [best.upper, mp.fneg(best.lower, exact=True), best.aim, best.speed, best.mean_time]
    assert close(found, [known.theta_a, known.theta_a, 0, known.speed, known.mean_time], 30)


@pytest.mark.parametrize(
    ("reward", "breakpoints"),
    [
        (WINDOW, ()),
        (sp.Heaviside(1 - 2 * Abs(theta)), ()),
        (sp.floor(cos(theta) + 1 - cos(sp.S.Half)) * sp.Max(sp.sign(cos(theta)), 0), ()),
        (lambda x: abs(x) < 0.5, [-0.5, 0.5]),
    ],
)
def test_a_jump_costs_no_digits(reward, breakpoints):
    best = general.optimum("0.1", reward, breakpoints=breakpoints, dps=40)
    with mp.workdps(60):
        assert close([best.upper, best.speed], [mp.mpf(9) / 10, mp.mpf(5) / 9], 40)


def test_nor_does_a_jump_that_was_not_declared():
    best = general.optimum("0.1", lambda x: abs(x) < 0.5, dps=10)
    assert close([best.upper, best.speed], [0.9, 5 / 9], 10)


@pytest.mark.parametrize(("p", "z"), [("0.5", "0.1"), ("0.7", "1e-12"), ("1.5", "0.1")])
def test_a_cusp(p, z):
    best = general.optimum(z, 1 - Abs(theta) ** sp.Rational(p))
    with mp.workdps(50):
        p = mp.mpf(p)
        angle = (2 * (p + 1) * (p + 2) * mp.mpf(z) / p) ** (1 / (p + 2))
        assert close([best.upper, best.speed], [angle, 1 - angle**p / (p + 1)], 30)


def test_a_cusp_beside_a_ratio_that_cancels():
    reward = theta**2 / (1 - cos(theta)) - sp.sqrt(Abs(theta))
    with mp.workdps(30):
        area = mp.quad(lambda x: (1 - x) * (x**2 / mp.sin(x / 2) ** 2 / 2 - mp.sqrt(x)), [0, 1])
        assert close([general.speed(-1, 1, 0, reward, dps=20)], [2 * area], 20)


def test_a_steep_well():
    with mp.workdps(50):  # without resets the density is that of von Mises
        mean = mp.besseli(1, 60) / mp.besseli(0, 60)
        assert close([general.speed(-np.inf, np.inf, 0, turning=-60 * sin(theta))], [mean], 30)


@pytest.mark.parametrize(
    "spike",
    [
        Piecewise((5 * 10**8, Abs(theta - 1) < sp.Rational(1, 10**9)), (0, True)),
        10**9 * exp(-sp.pi * 10**18 * (theta - 1) ** 2),
    ],
)
def test_a_narrow_spike_is_seen(spike):
    # It has area 1, and the walker spends the time density (2 - 1)/2 at theta = 1.
    assert close([general.speed(-2, 2, 0, spike, dps=10)], [0.25], 10)


@pytest.mark.parametrize(
    ("z", "reward", "turning", "aim", "breakpoints"),
    [
        ("0.1", exp(2 * cos(theta) - 2), sin(theta) + 1, True, []),
        ("0.3", LOPSIDED, sp.sign(theta) / 2, False, [0, 1]),
        ("1.1", cos(theta), sp.S.One, False, []),  # the lower threshold is past -pi
        ("0.1", cos(theta), sp.Integer(4), False, []),
    ],
)
def test_shooting_agrees(z, reward, turning, aim, breakpoints):
    best = general.optimum(z, reward, turning=turning, aim=aim)
    angles = [best.lower, best.upper, best.aim][: 2 + aim]
    functions = (sp.lambdify(theta, x, "mpmath") for x in (reward, turning))
    with mp.workdps(32):
        guess = [mp.nstr(x, 4) for x in angles]
        found = shooting.best_policy(mp.mpf(z), guess, *functions, breakpoints)
    assert close([*angles, best.speed], found, 29)


def brute_force(z, reward, turning, aim):
    """The best speed over a grid of policies, by the trapezoid rule."""
    fine, every = np.linspace(-3 * np.pi, 3 * np.pi, 36001), 100
    angles = (fine + np.pi) % math.tau - np.pi
    f, b = (sp.lambdify(theta, x)(angles) + 0 * fine for x in (reward, turning))

    def integral(values):
        total = cumulative_trapezoid(values, fine, initial=0)
        return total - total[fine.size // 2]

    weight = np.exp(integral(b))
    scale, gain, time = (
        integral(x / weight)[::every] for x in (1, integral(weight * f), integral(weight))
    )
    best = -np.inf
    for m in range(120, 240) if aim else [180]:
        low, high = np.ogrid[m - 120 : m, m + 1 : m + 121]
        share = (scale[m] - scale[low]) / (scale[high] - scale[low])
        r, t = (share * u[high] + (1 - share) * u[low] - u[m] for u in (gain, time))
        best = max(best, ((r - z) / t).max())
    return best


def random_model(seed):
    random = np.random.default_rng(seed)

    def waves(count):
        draws = random.uniform(-1, 1, (count, 2)).round(2).tolist()
        return sum(a * cos(k * theta + 3 * p) for k, (a, p) in enumerate(draws, 1))

    step = Piecewise(
        (round(random.uniform(-1, 1), 2), theta > round(random.normal(), 2)), (0, True)
    )
    return waves(4) + step * (seed % 2), waves(1) + round(random.uniform(-1, 1), 2)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("aim", [False, True])
def test_the_optimum_is_global(seed, aim):
    reward, turning = random_model(seed)
    options = {"turning": turning, "aim": aim}
    noises = float(general.critical_noise(reward, **options, dps=8)) * np.array([0.03, 0.2, 0.8])
    table = general.optimum_array(noises, reward, **options)
    for z, speed in zip(noises, table.speed, strict=True):
        assert -1e-3 < speed - brute_force(z, reward, turning, aim) < 2e-2
    exact = general.optimum(noises[1], reward, **options, dps=10)
    for name, values in vars(table).items():
        assert values[1] == pytest.approx(float(getattr(exact, name)), rel=1e-8, abs=1e-9)


def test_both_sides_of_the_jump_in_the_threshold():
    low, high = 0.12, 0.2
    for _ in range(38):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if general.optimum_array(middle, RIPPLED).upper < 1.5 else (low, middle)
        )
    narrow, wide = (general.optimum(z, RIPPLED, dps=20) for z in (low - 1e-12, high + 1e-12))
    assert narrow.upper < 1 < 2 < wide.upper
    assert 0 < narrow.speed - wide.speed < 1e-10


def test_the_critical_noise_of_a_veering_walker():
    with mp.workdps(50):
        exact = [(1 + mp.sqrt(5)) / 5, 2 / mp.sqrt(5)]
        for aim, limit in zip((False, True), exact, strict=True):
            assert close([general.critical_noise(turning=2, aim=aim)], [limit], 30)
            below, above = (general.optimum(limit + x, turning=2, aim=aim) for x in (-1e-20, 1e-20))
            assert 0 < 2 * mp.pi - (below.upper - below.lower) < 1e-18
            assert abs(below.aim + aim * mp.atan(2)) < 1e-18
            assert list(vars(above).values()) == [-mp.inf, mp.inf, 0, 0, mp.inf]


@pytest.mark.parametrize(
    ("reward", "mean"), [(-cos(theta), 0), (3, 3), (0, 0), (theta**2, np.pi**2 / 3)]
)
@pytest.mark.parametrize("z", [0, 0.1])
def test_where_no_reset_helps(reward, mean, z):
    best = general.optimum(z, reward, dps=15)
    assert [best.lower, best.upper, best.mean_time] == [-mp.inf, mp.inf, mp.inf]
    assert close([best.speed, general.speed(-np.inf, np.inf, z, reward, dps=15)], [mean] * 2, 14)


def test_aiming_follows_the_peak_and_breaks_ties():
    known = ideal.optimum("0.1")
    for peak in (1, sp.pi):
        best = general.optimum("0.1", cos(theta - peak), aim=True, dps=15)
        assert close([best.aim, best.upper - best.aim], [float(peak), known.theta_a], 14)
    assert close([general.optimum(0.01, cos(3 * theta - 3), aim=True, dps=15).aim], [1], 15)
    assert general.optimum(0.01, cos(theta) - cos(2 * theta), aim=True, dps=15).aim > 1
    # A tall, thin peak wins while resets are cheap, and a low, broad one when they are not.
    peaks = exp(30 * cos(theta - 2) - 30) + 0.8 * exp(2 * cos(theta + 1) - 2)
    assert general.optimum_array([1e-4, 0.05], peaks, aim=True).aim.round().tolist() == [2, -1]


def test_free_resets_are_the_limit_of_cheap_ones():
    for aim in (False, True):
        free, cheap = (general.optimum(z, cos(theta - 1), aim=aim, dps=15) for z in (0, "1e-30"))
        assert list(vars(free).values()) == pytest.approx(list(vars(cheap).values()), abs=1e-7)


@pytest.mark.parametrize("turning", [0, 1, 6])
def test_the_float_path_agrees(turning):
    limit = float(general.critical_noise(turning=turning))
    noises = limit * np.array([[0, 1e-9, 1e-5, 0.01], [0.5, 0.9999, 1 - 1e-9, 2]])
    optima = [general.optimum(z, turning=turning, dps=10) for z in noises.flat]
    for name, values in vars(general.optimum_array(noises, turning=turning)).items():
        exact = [float(getattr(best, name)) for best in optima]
        np.testing.assert_allclose(values.ravel(), exact, rtol=1e-8)
    uppers = [1e-5, 0.3, 4, 20]
    exact = [float(general.speed(-1, x, 0.1, turning=turning, dps=10)) for x in uppers]
    np.testing.assert_allclose(general.speed_array(-1, uppers, 0.1, turning=turning), exact, 1e-8)


@pytest.mark.parametrize(
    ("lower", "upper", "turning"),
    [(-1, 2, 1), (-5, 4, sin(theta)), (-3, 1, 7), (-np.inf, np.inf, 1 - sin(theta))],
)
def test_the_density_gives_the_speed(lower, upper, turning):
    angles, options = np.linspace(-np.pi, np.pi, 1001), {"turning": turning, "aim": 0.3}
    density = general.heading_density(angles, lower, upper, **options)
    speed = float(general.speed(lower, upper, 0, sin(theta + 1), **options, dps=10))
    assert np.trapezoid(density, angles) == pytest.approx(1, abs=1e-4)
    assert np.trapezoid(density * np.sin(angles + 1), angles) == pytest.approx(speed, abs=1e-4)


def test_the_mean_time():
    with mp.workdps(40):
        assert close([general.mean_time(-1, 3, aim="0.5")], [mp.mpf(15) / 8], 30)
        assert close([general.mean_time(-1, 1, turning=2)], [mp.tanh(1) / 2], 30)


def test_a_function_is_never_remembered():
    height = [1]

    def reward(x):
        return height[0] * mp.cos(x)

    assert close([general.critical_noise(reward, dps=10)], [2], 10)
    height[0] = 2
    assert close([general.critical_noise(reward, dps=10)], [4], 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reward": 1 / theta**2}, "reward must be finite.* near theta = 0 "),
        ({"reward": sp.log(Abs(theta - 1))}, "reward must be finite.* near theta = 1 "),
        ({"reward": lambda x: 1 / (x - 1)}, "reward must be finite.* near theta = 1 "),
        ({"turning": 1 / theta}, "turning must be finite"),
        ({"reward": sp.sqrt(theta)}, "reward must be real"),
        ({"reward": sp.Symbol("k") * cos(theta)}, "reward must .* Give k a value"),
        ({"reward": cos(10**6 * theta)}, "too oscillatory"),
        ({"reward": sin(1 / theta)}, "too oscillatory"),
        ({"reward": math.cos}, "use mpmath"),
        ({"reward": sp.Function("q")(theta)}, "reward must be a function that mpmath can"),
        ({"reward": Piecewise((1, theta > 0))}, "reward must be defined"),
        ({"reward": "cos(theta)"}, "reward must be .* a SymPy expression"),
        ({"turning": 100}, "turning must .* within ±31.8"),
        ({"aim": 0.3}, "aim must be True"),
        ({"breakpoints": [4]}, "breakpoints must"),
        ({"dps": 201}, "dps must"),
        ({"z": "1e-900"}, "move z away from 0"),
    ],
)
def test_refusals(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        general.optimum(**{"z": 0.1} | options)
