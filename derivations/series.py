"""Power series to any order: Taylor expansion, reversion and perturbed roots."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.polys.ring_series import rs_nth_root, rs_series_reversion, rs_subs

from derivations._inputs import exact, to_mpf, whole
from derivations._threads import guarded
from derivations.numerics import precise
from derivations.renewal import Cycle
from derivations.symbols import eps, z

MAX_ORDER = 200
_HIGHEST_LEADING_POWER = 16


@guarded
@cache
def taylor(expression: sp.Expr, x: sp.Symbol, order: int) -> tuple[sp.Expr, ...]:
    """The coefficients of ``x**0`` to ``x**order`` about zero."""
    # SymPy expands far faster when each parameter-laden factor of x hides behind one symbol.
    factors = {f.args[0].diff(x) for f in expression.atoms(sp.Function)}
    masks = {c: sp.Dummy(positive=True) for c in factors if c.free_symbols and not c.has(x)}
    masked = expression.xreplace({c * x: mask * x for c, mask in masks.items()})
    if not masked.is_polynomial(x):
        masked = sp.series(masked, x, 0, order + 1).removeO()
    expansion = sp.expand(masked)
    if not expansion.is_polynomial(x):
        raise ValueError(f"{expression} has no power series in {x}")
    unmask = {mask: c for c, mask in masks.items()}
    return tuple(sp.factor(expansion.coeff(x, p).subs(unmask)) for p in range(order + 1))


@guarded
def polynomial(expression: sp.Expr, x: sp.Symbol, order: int) -> sp.Expr:
    """The Taylor polynomial about zero, up to ``x**order``."""
    return sum(c * x**power for power, c in enumerate(taylor(expression, x, order)))


@dataclass(frozen=True)
class Expansion:
    """The optimal `control` and `speed` as polynomials in the small parameter eps."""

    parameter: sp.Expr
    """What eps stands for."""
    control: sp.Expr
    speed: sp.Expr

    @guarded
    def at(self, z: Any, **parameters: Any) -> list[mp.mpf]:
        """The control and the speed at the noise `z`, at mpmath's working precision."""
        given = {"z": z, **parameters}
        formulas = [x.subs(eps, self.parameter) for x in (self.control, self.speed)]
        needed = sorted(sp.Tuple(*formulas).free_symbols, key=str)
        if missing := [symbol.name for symbol in needed if symbol.name not in given]:
            raise TypeError(f"the series needs a value for {', '.join(missing)}")
        values = [to_mpf(exact(symbol.name, given[symbol.name])) for symbol in needed]
        return [precise(formula, *needed)(*values) for formula in formulas]


@guarded
def revert(small: sp.Expr, given: sp.Expr, speed: sp.Expr, x: sp.Symbol, order: int) -> Expansion:
    """Solve ``small = given(x)`` for x near zero, and put the answer into `speed`.

    If `given` starts as ``c x**p``, the series run in ``eps = (small/c)**(1/p)`` to that order.
    """
    order = whole("order", order, 1, MAX_ORDER)
    for reach in (6, _HIGHEST_LEADING_POWER):
        if powers := [p for p, c in enumerate(taylor(given, x, reach)) if c != 0]:
            break
    if not powers or powers[0] == 0:
        raise ValueError(f"{given} must vanish as a low power of {x} to be reverted")
    leading, *rest = taylor(given, x, powers[0] + order)[powers[0] :]
    shape = 1 + sum(sp.cancel(c / leading) * x**i for i, c in enumerate(rest, 1))
    speed_series = polynomial(speed, x, order)
    ring, (shape, speed_series) = sp.sring([shape, speed_series], x, eps, field=True)
    old, new = ring.gens
    rooted = old * rs_nth_root(shape, powers[0], old, order)  # this is eps, as a series in x
    inverse = rs_series_reversion(rooted, old, order + 1, new) if order > 1 else new
    composed = rs_subs(speed_series, {old: inverse}, new, order + 1)
    parameter = (small / leading) ** sp.Rational(1, powers[0])
    return Expansion(parameter, _tidy(inverse.as_expr()), _tidy(composed.as_expr()))


def _tidy(series: sp.Expr) -> sp.Expr:
    return sum(sp.factor(c) * eps**power for (power,), c in sp.Poly(series, eps).terms())


@guarded
def small_noise(cycle: Cycle, order: int) -> Expansion:
    """The optimum of a cycle as z goes to zero."""
    x, cycle = cycle.control, cycle.near_zero
    # The noise of each model here starts at the fifth power or sooner.
    reward = polynomial(cycle.reward, x, whole("order", order, 1, MAX_ORDER) + 5)
    cycle = Cycle(reward, cycle.duration, x)
    return revert(z, sp.expand(cycle.noise), sp.expand(cycle.best_speed), x, order)


@guarded
def perturbed_root(equation: sp.Expr, x: sp.Symbol, root: sp.Expr, order: int) -> sp.Expr:
    """Follow the simple `root` of ``equation(x, eps = 0)`` up to ``eps**order``."""
    order = whole("order", order, 1, MAX_ORDER)
    slope, guess = equation.diff(x).subs(eps, 0).subs(x, root), root
    for power in range(1, order + 1):
        error = equation.subs(x, guess).diff(eps, power).subs(eps, 0) / sp.factorial(power)
        guess -= sp.factor(sp.expand(error / slope)) * eps**power
    return guess


@guarded
def truncated(expression: sp.Expr, order: int) -> sp.Expr:
    """The Taylor polynomial in eps of a quotient whose parts are smooth at eps = 0."""

    def by_derivatives(part: sp.Expr) -> sp.Expr:
        x = sp.Dummy()  # with a positive symbol, SymPy tries to find the sign of every sum
        part, terms = part.xreplace({eps: x}), []
        for power in range(order + 1):
            terms.append(sp.factor(sp.expand(part.subs(x, 0))) * eps**power)
            part = part.diff(x) / (power + 1)
        return sp.Add(*terms)

    order = whole("order", order, 0, MAX_ORDER)
    above, below = map(by_derivatives, sp.fraction(expression))
    return by_derivatives(above / below)
