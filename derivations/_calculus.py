"""Steps that several derivations share."""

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
