"""Translate the derived formulas into JavaScript, for the page where a reader steers a beetle."""

import sys
from pathlib import Path

import sympy as sp

from derivations import bellman, first_passage, ideal, periodic, poisson
from derivations.symbols import s, t, theta, theta_a, v, z


def _function(expression: sp.Expr, *arguments: sp.Symbol) -> str:
    body = sp.jscode(sp.expand(expression), strict=True)
    return f"({', '.join(map(sp.jscode, arguments))}) => {body}"


def _object(members: dict[str, str]) -> str:
    return "{\n" + "".join(f"{name}: {code},\n" for name, code in members.items()) + "}"


def script() -> str:
    """A script that defines ``window.NAVBOOK_THEORY``."""
    policies = {}
    for name, model, widest in [
        ("threshold", ideal, sp.pi),
        ("timer", periodic, sp.Integer(10) ** 18),
        ("random", poisson, sp.Integer(10) ** 18),
    ]:
        cycle = model.cycle()
        policies[name] = _object(
            {
                "noise": _function(cycle.noise, cycle.control),
                "speed": _function(cycle.speed, cycle.control, z),
                "meanTime": _function(cycle.duration, cycle.control),
                "widest": sp.jscode(widest),
                "critical": repr(float(model.critical_noise())),
            }
        )
    free_variance = sp.integrate(bellman.free_mean().subs(theta, 0), (t, 0, sp.oo)) * t
    theory = {
        "policies": _object(policies),
        "density": _function(first_passage.heading_density(), theta, theta_a),
        # What a reset removes, and what rolling on beyond the threshold wastes in unit time.
        "handicap": _function(bellman.stationary().relative_cost, theta, theta_a),
        "waste": _function(-bellman.residual(z - v * s), theta, v),
        "freeScatter": _function(sp.sqrt(free_variance) / t, t),
    }
    return f"// Generated from the derivations.\nwindow.NAVBOOK_THEORY = {_object(theory)};\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(script(), encoding="utf-8")
