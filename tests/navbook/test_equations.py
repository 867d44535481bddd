"""Equations are set as a person writes them, and setting one never changes its value."""

import random

import pytest
import sympy as sp

from derivations.symbols import ell, eps, t, theta, theta_a, v, z
from navbook import page
from navbook._equations.arrange import arrange

D, v0, h, R = sp.symbols("D v_0 h R", positive=True)
u = sp.Function("u")(theta)
PROGRESS = v0 * (sp.exp(D * t) - 1) * sp.exp(-D * t) / D


def tight(text):
    return text.replace(r"\,", "").replace(" ", "")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (PROGRESS, r"\frac{v_{0}}{D} (1 - e^{-D t})"),
        (h * u.diff(theta, 2) + sp.sqrt(2 * h) * u.diff(theta) + u, r"u + \sqrt{2 h} u' + h u''"),
        (u.diff(theta).subs(theta, theta_a), r"u'(\theta_{a})"),
        (sp.sqrt(4 * sp.pi * D * t), r"\sqrt{4 \pi D t}"),
        (sp.root(24 * z, 4), "(24 z)^{1/4}"),
        (1 - sp.sqrt(2 * z / 3), r"1 - \sqrt{\frac{2 z}{3}}"),
        (
            ell * (1 - sp.cos(z) / sp.cosh(z / 2)) / (ell + 1),
            r"\frac{\ell}{1 + \ell} \left[1 - \frac{\cos z}{\cosh(z/2)}\right]",
        ),
        (2 * (R - z) / theta_a**2, r"\frac{2 (R - z)}{\theta_{a}^{2}}"),
        (theta**2 * v / 2, r"\tfrac{1}{2} v \theta^{2}"),
        (-2 / (z - 2), r"\frac{2}{2 - z}"),
        (-z * sp.sin(z) ** 2, r"-z \sin^{2} z"),
        (2 * sp.I * z, "2 i z"),
        (2 * 3**z, r"2 \cdot 3^{z}"),
    ],
)
def test_the_printer(expression, text):
    assert tight(page.latex(expression)) == tight(text)


def test_a_series_rises():
    text = page.series(eps**4 / 360 + 1 - (ell + 5) / (6 * ell) * eps**2)
    wanted = r"1 - \frac{5 + \ell}{6 \ell} \epsilon^{2} + \frac{\epsilon^{4}}{360} + \cdots"
    assert tight(text) == tight(wanted)


def random_expression(chance, depth):
    if not depth:
        return chance.choice([z, t, theta, sp.pi, sp.S(2), sp.S(-3), sp.Rational(2, 3)])
    a, b = (random_expression(chance, chance.randrange(depth)) for _ in range(2))
    roots = [sp.sqrt(a) * b, b / sp.sqrt(6 * a), sp.root(a, 4) * sp.root(b, 4)]
    others = [sp.exp(-a) * (sp.exp(a) - b), sp.cos(a) ** 2 / b, 2 * a - 2 * b, a / z + b / z]
    return chance.choice([a + b, a - b, a * b, -a / b, *roots, *others])


def test_arranging_keeps_the_value():
    chance, point, compared = random.Random(1), {z: 0.37, t: 1.3, theta: -0.81}, 0
    for _ in range(300):
        expression = random_expression(chance, 3)
        if not expression.has(sp.zoo, sp.nan):
            wanted = complex(expression.evalf(subs=point))
            assert complex(arrange(expression).value().evalf(subs=point)) == pytest.approx(wanted)
            compared += 1
    assert compared > 250


@pytest.mark.parametrize(
    ("result", "form", "text"),
    [
        (PROGRESS, "(1 - exp(-t*D)) * v0 / D", r"\frac{(1 - e^{-t D}) v_{0}}{D}"),
        (z - t - 1, "-t + (z - 1)", "-t + (z - 1)"),
        (z - t - 1, "(z - t) - 1", "(z - t) - 1"),
        (z - t / 2, "-1/2*t\n + z + ...", r"-\tfrac{1}{2} t \\ &\quad + z + \cdots"),
        (z * sp.sin(t), "sin(t) * z", r"\sin(t) z"),
        (sp.exp(sp.sin(t) / z / 2), "exp(sin(t) / (2*z))", r"e^{(\sin t)/(2 z)}"),
        (u.diff(theta, 2) - u, "u'' - u(theta)", r"u'' - u(\theta)"),
        (sp.exp(2 * z), "exp(z)**2", "(e^{z})^{2}"),
    ],
)
def test_a_form_keeps_the_authors_order_and_grouping(result, form, text):
    assert tight(page.form(result, form)) == tight(text)


def test_an_abbreviation_is_shown_by_name_and_proved_by_value():
    assert tight(page.form(PROGRESS, "v0/D * F", F=1 - sp.exp(-D * t))) == r"\frac{v_{0}}{D}F"
    with pytest.raises(ValueError, match="cannot prove"):
        page.form(PROGRESS, "v0/D * F", F=1 + sp.exp(-D * t))


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ("v0/D * (1 - exp(D*t))", "cannot prove"),
        ("v0/D * (1 - exp(-D*t)) + 1/10**30", "cannot prove"),
        ("v0/D * (1 - exp(-D*t)) * (0/0)", "cannot prove"),
        ("0.5 * v0", "whole numbers"),
        ("v0^2", "whole numbers"),
        ("v0 D", "cannot read"),
        ("v0(1 - t)", "needs its"),
        ("speed / D", "names speed"),
    ],
)
def test_a_wrong_form_is_not_shown(form, message):
    with pytest.raises(ValueError, match=message):
        page.form(PROGRESS, form)
