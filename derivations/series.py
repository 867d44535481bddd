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
    """The Taylor coefficients about zero.

    Parameters
    ----------
    expression : sympy.Expr
        It must have a power series about ``x = 0``.
    x : sympy.Symbol
        The variable.
    order : int
        The highest power, 0 or more.

    Returns
    -------
    tuple of sympy.Expr
        The coefficients of ``x**0`` to ``x**order``.
    """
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
    """The Taylor polynomial about zero.

    Parameters
    ----------
    expression, x, order
        As for `taylor`.

    Returns
    -------
    sympy.Expr
        The terms up to ``x**order``.
    """
    return sum(c * x**power for power, c in enumerate(taylor(expression, x, order)))


@dataclass(frozen=True)
class Expansion:
    """An optimum as polynomials in a small parameter ``eps``.

    Attributes
    ----------
    parameter
        What ``eps`` stands for.
    control
        The best threshold, or period.
    speed
        The best speed.
    """

    parameter: sp.Expr
    control: sp.Expr
    speed: sp.Expr

    @guarded
    def at(self, z: Any, **parameters: Any) -> list[mp.mpf]:
        """Sum the series at one noise.

        Parameters
        ----------
        z : number
            The noise, 0 or more.
        **parameters : number
            A value, 0 or more, for every other symbol in the series, by its name.

        Returns
        -------
        list of mpf
            The control and the speed, at mpmath's working precision.
        """
        given = {"z": z, **parameters}
        formulas = [x.subs(eps, self.parameter) for x in (self.control, self.speed)]
        needed = sorted(sp.Tuple(*formulas).free_symbols, key=str)
        if missing := [symbol.name for symbol in needed if symbol.name not in given]:
            raise TypeError(f"the series needs a value for {', '.join(missing)}")
        values = [to_mpf(exact(symbol.name, given[symbol.name])) for symbol in needed]
        return [precise(formula, *needed)(*values) for formula in formulas]


@guarded
def revert(small: sp.Expr, given: sp.Expr, speed: sp.Expr, x: sp.Symbol, order: int) -> Expansion:
    r"""Solve ``small = given(x)`` for x near zero, and put the answer into `speed`.

    If `given` starts as ``c x**p``, the series run in ``eps = (small/c)**(1/p)``.

    Parameters
    ----------
    small : sympy.Expr
        The small quantity, such as ``z``.
    given : sympy.Expr
        The same quantity as a function of `x`. Its first power must be from 1 to 16.
    speed : sympy.Expr
        Any function of `x` with a power series.
    x : sympy.Symbol
        The unknown.
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    Expansion
        Its `control` is the series for `x`.

    Examples
    --------
    >>> import sympy
    >>> from derivations import series
    >>> from derivations.symbols import t, z
    >>> series.revert(z, sympy.sin(t), t**2, t, 3).control
    epsilon**3/6 + epsilon
    """
    order = whole("order", order, 1, MAX_ORDER)
    # Find the powers of x in `given`. A short expansion usually shows the first.
    for reach in (6, _HIGHEST_LEADING_POWER):
        powers = [p for p, c in enumerate(taylor(given, x, reach)) if c != 0]
        if powers:
            break
    if not powers or powers[0] == 0:
        raise ValueError(f"{given} must vanish as a low power of {x} to be reverted")
    # Write it as leading * x**p * shape, where the shape starts at 1.
    leading, *rest = taylor(given, x, powers[0] + order)[powers[0] :]
    shape = 1 + sum(sp.cancel(c / leading) * x**i for i, c in enumerate(rest, 1))
    speed_series = polynomial(speed, x, order)
    # The rest is done in SymPy's ring of polynomials, where `old` is x and `new` is eps.
    ring, (shape, speed_series) = sp.sring([shape, speed_series], x, eps, field=True)
    old, new = ring.gens
    eps_in_x = old * rs_nth_root(shape, powers[0], old, order)
    x_in_eps = rs_series_reversion(eps_in_x, old, order + 1, new) if order > 1 else new
    speed_in_eps = rs_subs(speed_series, {old: x_in_eps}, new, order + 1)
    parameter = (small / leading) ** sp.Rational(1, powers[0])
    return Expansion(parameter, _tidy(x_in_eps.as_expr()), _tidy(speed_in_eps.as_expr()))


def _tidy(series: sp.Expr) -> sp.Expr:
    return sum(sp.factor(c) * eps**power for (power,), c in sp.Poly(series, eps).terms())


@guarded
def small_noise(cycle: Cycle, order: int) -> Expansion:
    r"""The optimum of a cycle as the noise goes to zero, by `revert`.

    Parameters
    ----------
    cycle : Cycle
        Its `noise` must start at the fifth power of the control, or sooner.
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    Expansion
        The best control and speed.
    """
    x, cycle = cycle.control, cycle.near_zero
    # The noise of each model here starts at the fifth power or sooner.
    reward = polynomial(cycle.reward, x, whole("order", order, 1, MAX_ORDER) + 5)
    cycle = Cycle(reward, cycle.duration, x)
    return revert(z, sp.expand(cycle.noise), sp.expand(cycle.best_speed), x, order)


@guarded
def perturbed_root(equation: sp.Expr, x: sp.Symbol, root: sp.Expr, order: int) -> sp.Expr:
    r"""Follow a simple root of an equation as ``eps`` moves away from zero.

    Parameters
    ----------
    equation : sympy.Expr
        The expression that must vanish, in `x` and ``eps``.
    x : sympy.Symbol
        The unknown.
    root : sympy.Expr
        A simple root at ``eps = 0``.
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    sympy.Expr
        The root as a polynomial in ``eps``.
    """
    order = whole("order", order, 1, MAX_ORDER)
    slope, guess = equation.diff(x).subs(eps, 0).subs(x, root), root
    for power in range(1, order + 1):
        error = equation.subs(x, guess).diff(eps, power).subs(eps, 0) / sp.factorial(power)
        guess -= sp.factor(sp.expand(error / slope)) * eps**power
    return guess


@guarded
def truncated(expression: sp.Expr, order: int) -> sp.Expr:
    r"""The Taylor polynomial in ``eps`` of a quotient.

    Parameters
    ----------
    expression : sympy.Expr
        Its numerator and denominator must be smooth at ``eps = 0``, and the latter not 0.
    order : int
        The highest power of :math:`\epsilon`, from 0 to 200.

    Returns
    -------
    sympy.Expr
        The polynomial.
    """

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
