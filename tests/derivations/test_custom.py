"""A reader's own reward."""

import mpmath as mp
import pytest
import sympy as sp

import sim
from derivations import ideal
from derivations.custom import Navigator, NoClosedForm, ThresholdNotOptimal
from derivations.symbols import eps, theta
from navbook import numeric


def test_the_cosine_gives_the_ideal_navigator():
    model = Navigator(sp.cos(sp.Symbol("theta")))
    assert model.optimum(1) == ideal.optimum(1)
    assert model.critical_noise() == 2
    assert model.small_noise_series(5).control == eps + eps**3 / 60 + 9 * eps**5 / 11200


@pytest.mark.parametrize("reward", [sp.cos(theta) - 1.5 * sp.sin(theta) ** 2, sp.exp(-(theta**2))])
def test_other_rewards_have_all_three_witnesses(reward):
    model, rate = Navigator(reward), sp.lambdify(theta, reward, "mpmath")
    with mp.workdps(50):
        best = model.optimum("0.2", dps=50)
        angle, speed = numeric.best_threshold(rate, mp.mpf("0.2"), mp.nstr(best.theta_a, 2))
        assert abs(best.theta_a - angle) + abs(best.speed - speed) < 1e-49
        drift = mp.quad(rate, [0, 1, mp.pi]) / mp.pi
        critical = model.critical_noise(dps=50)
        assert 0 < model.optimum(critical - 1e-9).speed - drift < 1e-8
        assert model.optimum(critical + 1e-9).theta_a == mp.inf
    found = sim.simulate(sim.Ideal(0.2, best.theta_a, model.reward_function), 5e5).speed
    assert abs(found.value - best.speed) < 4 * found.stderr < 2e-3


@pytest.mark.parametrize(
    ("reward", "error", "message"),
    [
        (sp.cos(theta) + sp.sin(theta) ** 3 / 9, ThresholdNotOptimal, "even"),
        (-sp.cos(theta), ThresholdNotOptimal, "peaks at"),
        (sp.cos(2 * theta), ThresholdNotOptimal, "not optimal"),
        (sp.cos(theta) + sp.cos(6 * theta), ThresholdNotOptimal, "competing roots"),
        (sp.cos(theta) * sp.Symbol("k"), ValueError, "no other symbol"),
        (1 / theta**2, ValueError, "finite"),
        ("cos(theta)", TypeError, "SymPy expression"),
        (sp.Function("f")(theta), NoClosedForm, "cannot be evaluated"),
    ],
)
def test_refusals(reward, error, message):
    with pytest.raises(error, match=message) as refusal:
        Navigator(reward).optimum(0.01)
    assert ("derivations.general" in str(refusal.value)) == (error is ThresholdNotOptimal)


def test_a_hard_integral_does_not_hang():
    with pytest.raises(NoClosedForm, match=r"no closed form.*derivations\.general"):
        Navigator(sp.exp(sp.cos(theta)), timeout=2)
