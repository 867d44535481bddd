"""The cycle and its optimum for any reward gamma and turning rate b, with both left unspecified.

The heading obeys ``d theta = b dt + sqrt(2) dW``. It lands at `aim`, and is reset on reaching
`lower` or `upper`.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from derivations._threads import guarded
from derivations.symbols import theta, v, z

lower, upper, aim = sp.symbols("theta_- theta_+ theta_0", real=True)
tilt = sp.Symbol("C_2", real=True)
gamma, b = sp.Function("gamma"), sp.Function("b")
Phi, Lambda, K_gamma, K_1, F_gamma, F_1 = map(
    sp.Function, ["Phi", r"\Lambda", "K_gamma", "K_1", "F_gamma", "F_1"]
)

SLOPES = {
    Phi: b(theta),
    Lambda: sp.exp(-Phi(theta)),
    K_gamma: sp.exp(Phi(theta)) * gamma(theta),
    K_1: sp.exp(Phi(theta)),
    F_gamma: sp.exp(-Phi(theta)) * K_gamma(theta),
    F_1: sp.exp(-Phi(theta)) * K_1(theta),
}
"""Names for six integrals: each is the integral of its entry, from 0 to theta."""


@guarded
def slope(expression: sp.Expr, x: sp.Symbol = theta) -> sp.Expr:
    """The derivative with respect to `x`, with those of the named integrals written out."""
    known = {name(x).diff(x): entry.subs(theta, x) for name, entry in SLOPES.items()}
    return expression.diff(x).subs(known)


def _named(expression: sp.Expr) -> sp.Expr:
    """Replace each indefinite integral by its name, innermost first."""
    names = {entry: name(theta) for name, entry in SLOPES.items()}

    def integrate(integrand: sp.Expr, *_: sp.Tuple) -> sp.Expr:
        terms = (x.as_independent(theta) for x in sp.Add.make_args(sp.expand(integrand)))
        return sp.Add(*(constant * names[entry] for constant, entry in terms))

    return expression.replace(sp.Integral, integrate)


@guarded
@cache
def general_solution(rate: sp.Expr) -> sp.Expr:
    """Solve ``u'' + b u' = -rate``, up to an added constant; `tilt` is the other one.

    `rate` is a combination of gamma(theta) and 1.
    """
    # Times exp(Phi), the left side is the slope of exp(Phi) u'. So integrate, divide and integrate.
    factor = sp.exp(_named(sp.Integral(b(theta), theta)))
    gradient = (tilt - _named(sp.Integral(factor * rate, theta))) / factor
    return _named(sp.Integral(gradient, theta))


@dataclass(frozen=True)
class Theory:
    """A cycle from `aim` to either threshold."""

    reward: sp.Expr
    duration: sp.Expr
    speed: sp.Expr
    surplus: sp.Expr
    """The mean integral of gamma - v still to come from the heading theta, plus a constant."""
    level_tilt: sp.Expr
    """The `tilt` that makes the surplus the same at both thresholds."""
    condition: sp.Expr
    """The surplus's slope times exp(Phi). It vanishes at each angle that is chosen optimally."""


@guarded
@cache
def derive() -> Theory:
    """Solve the backward equation between the thresholds."""

    def level(solution: sp.Expr) -> sp.Expr:
        step = solution.subs(theta, upper) - solution.subs(theta, lower)
        return -step.subs(tilt, 0) / step.diff(tilt)  # the step is linear in the tilt

    def accumulated(rate: sp.Expr) -> sp.Expr:
        solution = general_solution(rate)
        total = solution.subs(theta, aim) - solution.subs(theta, lower)
        return sp.collect(total, tilt).subs(tilt, level(solution))

    reward, duration = accumulated(gamma(theta)), accumulated(sp.S.One)
    surplus = general_solution(gamma(theta)) - v * general_solution(sp.S.One).subs(tilt, 0)
    condition = sp.expand(slope(surplus) * sp.exp(Phi(theta)))
    return Theory(reward, duration, (reward - z) / duration, surplus, level(surplus), condition)


@guarded
@cache
def sensitivity(x: sp.Symbol) -> sp.Expr:
    """How ``R - v T`` changes with the angle `x`, as a multiple of the condition there."""
    theory = derive()
    condition = theory.condition.subs(theta, x).subs(tilt, theory.level_tilt)
    return sp.factor(slope(theory.reward - v * theory.duration, x) / condition)


@guarded
@cache
def never_reset() -> dict[sp.Symbol, sp.Expr]:
    """The v and `tilt` that join the surplus smoothly round the circle from `lower` to `upper`.

    That v is the mean reward of a walker that never resets.
    """
    surplus = derive().surplus
    joins = [x.subs(theta, upper) - x.subs(theta, lower) for x in (surplus, slope(surplus))]
    matrix, right = sp.linear_eq_to_matrix(joins, [v, tilt])
    (first, second), (third, fourth) = matrix.tolist()
    inverse = sp.Matrix([[fourth, -second], [-third, first]]) / (first * fourth - second * third)
    return dict(zip([v, tilt], inverse * right, strict=True))


@guarded
@cache
def steady_turning(expression: sp.Expr, reward: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """`expression` with the integrals done, for a constant turning `rate` other than 0.

    SymPy can do them when `reward` is a sum of powers, sines and cosines.
    """
    return expression.subs(_integrals(reward, rate)).doit()


@cache
def _integrals(reward: sp.Expr, rate: sp.Expr) -> dict[sp.FunctionClass, sp.Lambda]:
    known = {gamma: sp.Lambda(theta, reward), b: sp.Lambda(theta, rate)}
    for name, entry in SLOPES.items():
        terms = sp.Add.make_args(sp.expand(entry.subs(known).doit()))
        primitive = sp.Add(*(sp.integrate(term, theta, conds="none") for term in terms))
        known[name] = sp.Lambda(theta, primitive - primitive.subs(theta, 0))
    return known
