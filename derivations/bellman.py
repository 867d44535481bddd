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
    r"""The left side of the Bellman equation, which is zero wherever the walker rolls on.

    .. math:: \partial_s J - \partial_\theta^2 J + \gamma

    Parameters
    ----------
    cost : sympy.Expr
        The cost :math:`J`, in the heading ``theta`` and the remaining time ``s``.
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, in ``theta``.

    Returns
    -------
    sympy.Expr
        The residual, not simplified.
    """
    return sp.diff(cost, s) - sp.diff(cost, theta, 2) + reward


@guarded
@cache
def free_mean(harmonic: sp.Expr = COSINE) -> sp.Expr:
    r"""The mean of a sine or cosine of the heading, a time t after it was theta, with no resets.

    .. math:: \langle\cos k\theta(t)\rangle = e^{-k^2 t}\cos k\theta

    Parameters
    ----------
    harmonic : sympy.Expr
        The sine or cosine of a multiple of ``theta``.

    Returns
    -------
    sympy.Expr
        The mean, in ``theta`` and ``t``.
    """
    amplitude = sp.Function("a")(t)
    mean = amplitude * harmonic
    diffusion = sp.cancel((mean.diff(t) - mean.diff(theta, 2)) / harmonic)
    return sp.dsolve(diffusion, amplitude, ics={amplitude.subs(t, 0): 1}).rhs * harmonic


@guarded
@cache
def end_game() -> sp.Expr:
    r"""The cost when too little time remains for any reset to pay.

    .. math:: J = -(1 - e^{-s})\cos\theta

    Returns
    -------
    sympy.Expr
        :math:`J`, in ``theta`` and the remaining time ``s``.
    """
    amplitude = sp.Function("a")(s)
    equation = sp.cancel(residual(amplitude * COSINE) / COSINE)
    return sp.dsolve(equation, amplitude, ics={amplitude.subs(s, 0): 0}).rhs * COSINE


@dataclass(frozen=True)
class Stationary:
    r"""The solution far from the horizon, as expressions in the threshold ``theta_a``.

    Attributes
    ----------
    relative_cost
        The handicap :math:`j(\theta) - j(0)`, inside the threshold.
    speed
        The best speed.
    noise
        The ``z`` for which ``theta_a`` is the best threshold.
    """

    relative_cost: sp.Expr
    speed: sp.Expr
    noise: sp.Expr


@guarded
@cache
def stationary(reward: sp.Expr = COSINE) -> Stationary:
    r"""Solve the Bellman equation far from the horizon, where the cost is :math:`j(\theta) - vs`.

    Inside the threshold :math:`j'' = \gamma - v`. The conditions are

    .. math:: j'(0) = j'(\theta_a) = 0, \quad j(\theta_a) - j(0) = z .

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, an even function of ``theta``.

    Returns
    -------
    Stationary
        The handicap, the speed and the noise.

    Examples
    --------
    >>> from derivations import bellman
    >>> bellman.stationary().speed
    sin(theta_a)/theta_a
    """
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
