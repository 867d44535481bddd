"""The Bellman equation of a navigator that sees its heading, and its exact solutions."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from derivations._calculus import integrate_twice
from derivations._threads import guarded
from derivations.symbols import s, t, theta, theta_a, v, z

COSINE = sp.cos(theta)


@guarded
def residual(cost: sp.Expr, reward: sp.Expr = COSINE) -> sp.Expr:
    """Zero where the walker rolls on, for a `cost` of the heading and the remaining time s."""
    return sp.diff(cost, s) - sp.diff(cost, theta, 2) + reward


@guarded
@cache
def free_mean(harmonic: sp.Expr = COSINE) -> sp.Expr:
    """The mean of a sine or cosine of the heading, a time t after it was theta, with no resets."""
    amplitude = sp.Function("a")(t)
    mean = amplitude * harmonic
    diffusion = sp.cancel((mean.diff(t) - mean.diff(theta, 2)) / harmonic)
    return sp.dsolve(diffusion, amplitude, ics={amplitude.subs(t, 0): 1}).rhs * harmonic


@guarded
@cache
def end_game() -> sp.Expr:
    """The cost when too little time remains for any reset to pay."""
    amplitude = sp.Function("a")(s)
    equation = sp.cancel(residual(amplitude * COSINE) / COSINE)
    return sp.dsolve(equation, amplitude, ics={amplitude.subs(s, 0): 0}).rhs * COSINE


@dataclass(frozen=True)
class Stationary:
    """The solution far from the horizon, in terms of the threshold."""

    relative_cost: sp.Expr
    """j(theta) - j(0), inside the threshold."""
    speed: sp.Expr
    """The optimal speed."""
    noise: sp.Expr
    """The z for which theta_a is the optimal threshold."""


@guarded
@cache
def stationary(reward: sp.Expr = COSINE) -> Stationary:
    """Solve for a cost ``j(theta) - v s`` with an even `reward`."""
    j = sp.Function("j")(theta)
    general = integrate_twice(residual(j - v * s, reward), j)
    constants = sorted(general.free_symbols - reward.free_symbols - {theta, v}, key=str)
    conditions = [
        general.subs(theta, 0),  # only differences of cost matter
        general.diff(theta).subs(theta, 0),  # left and right are alike
        general.diff(theta).subs(theta, theta_a),  # the cost flattens out at the threshold,
        general.subs(theta, theta_a) - z,  # where it exceeds j(0) by the price of a reset
    ]
    (solution,) = sp.solve(conditions, [*constants, v, z], dict=True, simplify=False)
    return Stationary(
        sp.expand(general.subs(solution)), sp.expand(solution[v]), sp.expand(solution[z])
    )
