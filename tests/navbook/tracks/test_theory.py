"""The float formulas of `navbook fit` are those that SymPy derives."""

import numpy as np
import pytest
import sympy as sp

from derivations import chords, first_passage, pause, symbols
from derivations.chords import D, Delta, jitter, pull, spread
from navbook.tracks import theory


def at(expression, **values):
    named = {x: sp.Rational(str(values[x.name])) for x in expression.free_symbols}
    return float(expression.evalf(30, subs=named))


def test_turn_covariances_are_the_stated_ones():
    drift, jitter = chords.D * chords.Delta, chords.jitter
    stated = [4 * drift / 3 + 6 * jitter, drift / 3 - 4 * jitter, jitter, 0]
    assert [sp.expand(chords.turn_covariance(lag) - stated[lag]) for lag in range(4)] == [0] * 4


def test_the_reading_and_the_shake():
    rate, shake = (at(x, E_0=0.7, E_1=-0.2, Delta=0.4) for x in chords.from_turns())
    assert theory.reading(0.7, -0.2, 0.4) == pytest.approx(rate)
    assert theory.shake(0.7, -0.2) == pytest.approx(shake)
    assert at(chords.from_turns()[0], E_0=1, E_1=1, Delta=1) == pytest.approx(theory.VEER)


@pytest.fixture(scope="module")
def steady():
    """Under steady steering: the reading of D, and the rise from a lag of two chords to three."""
    turns = [chords.steered_turn_covariance(0, lag) for lag in range(3)]
    # The change over three chords is the sum of three turns.
    rise = turns[0] + 2 * turns[1] + 2 * turns[2]
    return [each.subs(spread, D / pull) for each in (chords.steered_reading(), rise)]


@pytest.mark.parametrize("rate", [1e-4, 2e-3, 0.3, 4])
def test_steering(steady, rate):
    reading, rise = (at(each, D=1, Delta=1, k_s=rate) for each in steady)
    assert theory.steered(np.array(rate)) == pytest.approx(reading, rel=1e-6)
    assert theory.rise(rate, 3) == pytest.approx(rise, rel=1e-6)
    # Each further chord of lag adds less, by the factor by which the heading forgets.
    assert theory.rise(rate, 4) == pytest.approx(rise * (1 + np.exp(-rate)), rel=1e-6)


@pytest.mark.parametrize("bend", [1e-3, 0.05, 0.5])
def test_straightness(bend):
    square = sp.expand((chords.length_product(0) + 2 * chords.length_product(1)) / 3)
    assert not square.has(jitter)
    assert theory.straightness(bend) == pytest.approx(at(square.subs(Delta, 1), D=bend))


def test_what_a_threshold_does():
    expected = at(chords.shortfall(), D=1, Delta=0.4, t_g=0.1)
    assert theory.shortfall(0.4, 0.1) == pytest.approx(expected)
    for share, gap in ((0.001, 0), (0.05, 0.3), (0.25, 1)):
        derived = chords.attenuation(share, gap)  # by modes, where the fit uses a grid
        assert theory.attenuation(share, gap) == pytest.approx(derived, rel=1e-4)
    first, second = (chords.modes()[1].subs(chords.order, n) for n in (1, 2))
    assert float(second - first) / 2 == pytest.approx(theory.CONFINEMENT)
    term = first_passage.late_term()
    tail = sum(sp.integrate(term.subs(symbols.n, n), (symbols.w, 0.35, sp.oo)) for n in range(6))
    assert theory.outlasting(np.array([0.7]))[0] == pytest.approx(float(tail))


def test_the_optimum():
    pauses = np.array([1e-4, 0.15, 2, 100])
    best = pause.optimum_array(pauses)
    np.testing.assert_allclose(theory.best_threshold(pauses), best.theta_a, rtol=1e-6)
    np.testing.assert_allclose(theory.net_speed(best.theta_a, pauses), best.speed, rtol=1e-9)
