"""The float formulas of `navbook fit` are those that SymPy derives."""

import numpy as np
import pytest
import sympy as sp

from derivations import chords, first_passage, pause, symbols
from derivations.chords import D, Delta, jitter, pull, spread
from navbook.tracks import _theory


def at(expression, **values):
    named = {x: sp.Rational(str(values[x.name])) for x in expression.free_symbols}
    return float(expression.evalf(30, subs=named))


def test_the_reading_and_the_shake():
    rate, shake = (at(x, E_0=0.7, E_1=-0.2, Delta=0.4) for x in chords.from_turns())
    assert _theory.reading(0.7, -0.2, 0.4) == pytest.approx(rate)
    assert _theory.shake(0.7, -0.2) == pytest.approx(shake)
    assert at(chords.from_turns()[0], E_0=1, E_1=1, Delta=1) == pytest.approx(_theory.VEER)


@pytest.mark.parametrize("rate", [1e-4, 2e-3, 0.3, 4])
@pytest.mark.parametrize("fresh", [0, 0.4, 1])
def test_steering(rate, fresh):
    reading = chords.steered_reading().subs(spread, (1 - sp.Rational(str(fresh))) * D / pull)
    expected = at(reading, D=1, Delta=1, k_s=rate)
    assert _theory.steered(np.array(rate), fresh) == pytest.approx(expected, rel=1e-6)
    turning = chords.steered_turn_covariance(0, 0).subs(spread, D / pull)
    assert _theory.steered_turning(rate) == pytest.approx(
        at(turning, D=1, Delta=1, k_s=rate), rel=1e-3
    )


@pytest.mark.parametrize("bend", [1e-3, 0.05, 0.5])
def test_straightness(bend):
    square = sp.expand((chords.length_product(0) + 2 * chords.length_product(1)) / 3)
    assert not square.has(jitter)
    assert _theory.straightness(bend) == pytest.approx(at(square.subs(Delta, 1), D=bend))


def test_what_a_threshold_does():
    expected = at(chords.shortfall(), D=1, Delta=0.4, t_g=0.1)
    assert _theory.shortfall(0.4, 0.1) == pytest.approx(expected)
    for share, gap in ((0.001, 0), (0.05, 0.3), (0.25, 1)):
        assert _theory.attenuation(share, gap)[0] == pytest.approx(chords.attenuation(share, gap))
    term = first_passage.late_term()
    tail = sum(sp.integrate(term.subs(symbols.n, n), (symbols.w, 0.35, sp.oo)) for n in range(6))
    assert _theory.outlasting(np.array([0.7]))[0] == pytest.approx(float(tail))


def test_the_optimum():
    pauses = np.array([1e-4, 0.15, 2, 100])
    best = pause.optimum_array(pauses)
    np.testing.assert_allclose(_theory.best_threshold(pauses), best.theta_a, rtol=1e-6)
    np.testing.assert_allclose(_theory.net_speed(best.theta_a, pauses), best.speed, rtol=1e-9)
