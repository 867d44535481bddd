"""Steps that several derivations share."""

from functools import cache

import sympy as sp


def integrate_twice(equation: sp.Expr, unknown: sp.Expr) -> sp.Expr:
    """The general solution of ``equation = 0``, in which `unknown` enters only by its curvature.

    `dsolve` finds the same, but spends most of a second on classifying the equation.
    """
    (x,) = unknown.args
    curvature = unknown.diff(x, 2)
    value = sp.expand(-equation.subs(curvature, 0) / equation.diff(curvature))
    offset, tilt = sp.symbols("C1 C2")
    return offset + tilt * x + sp.integrate(sp.integrate(value, x), x)


@cache
def _antiderivative(term: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return sp.integrate(term, x)


def integrate_by_terms(smooth: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The integral of a sum of powers and exponentials, each of which is integrated only once."""
    terms = (term.as_independent(x, as_Add=False) for term in sp.Add.make_args(sp.expand(smooth)))
    total = sp.Add(*(size * _antiderivative(shape, x) for size, shape in terms))
    return total.subs(x, high) - total.subs(x, low)
