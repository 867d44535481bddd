"""What a camera sees of a diffusing heading: the statistics of chords, for small angles.

A chord joins two positions a time `Delta` apart. Its direction is the mean heading over that
time, plus the sideways jitter of its two ends divided by its length.
"""

from functools import cache

import numpy as np
import sympy as sp

from derivations import _survivors
from derivations._calculus import integrate_by_terms
from derivations._threads import guarded
from derivations.symbols import t, theta

D = sp.Symbol("D", positive=True)
Delta = sp.Symbol("Delta", positive=True)
jitter = sp.Symbol("nu", nonnegative=True)
"""The variance of a coordinate's error, over the squared length of a chord."""
earlier = sp.Symbol("t'", positive=True)
guard = sp.Symbol("t_g", nonnegative=True)
"""The time from the end of a roll's last chord to the stop."""
order = sp.Symbol("n", integer=True, positive=True)
TURNS = sp.symbols("E_0 E_1", real=True)
"""The measured variance of turns, and the covariance of successive ones."""
pull = sp.Symbol("k_s", positive=True)
"""The rate at which an animal that steers is turned back to its bearing."""
spread = sp.Symbol("V_0", nonnegative=True)
"""The variance of the heading at the start of a window."""
wobble = sp.Function(r"\mathcal{C}")
"""The covariance of the sideways wobble at two times this far apart, over the squared speed."""


@guarded
@cache
def direction_covariance(i: int, j: int) -> sp.Expr:
    """The covariance of the directions of two chords.

    Parameters
    ----------
    i, j : int
        The places of the chords, counted from 0 at a reset.

    Returns
    -------
    sympy.Expr
        The covariance, in ``D``, ``Delta`` and `jitter`.
    """
    i, j = sorted((i, j))
    heading = 2 * D * earlier  # the covariance of a Brownian heading at two times
    if i == j:
        total = 2 * sp.integrate(heading, (earlier, i * Delta, t), (t, i * Delta, (i + 1) * Delta))
    else:
        total = Delta * sp.integrate(heading, (earlier, i * Delta, (i + 1) * Delta))
    ends_i, ends_j = {i: -1, i + 1: 1}, {j: -1, j + 1: 1}
    shared = sum(sign * ends_j.get(end, 0) for end, sign in ends_i.items())
    return sp.expand(total / Delta**2 + shared * jitter)


@guarded
@cache
def turn_covariance(lag: int) -> sp.Expr:
    r"""The covariance of two turns. A turn is the change of direction from a chord to the next.

    .. math:: E_0 = \tfrac43 D\Delta + 6\nu, \quad E_1 = \tfrac13 D\Delta - 4\nu

    Parameters
    ----------
    lag : int
        How many chords apart the two turns are: 0 or more.

    Returns
    -------
    sympy.Expr
        The covariance, in ``D``, ``Delta`` and `jitter`.

    Examples
    --------
    >>> from derivations import chords
    >>> chords.turn_covariance(1)
    D*Delta/3 - 4*nu
    """
    cov = direction_covariance
    return cov(1, lag + 1) - cov(1, lag) - cov(0, lag + 1) + cov(0, lag)


@guarded
@cache
def from_turns() -> tuple[sp.Expr, sp.Expr]:
    r"""Solve `turn_covariance` at the lags 0 and 1 for the diffusivity and the jitter.

    .. math:: D = \frac{6E_0 + 9E_1}{11\Delta}, \quad \nu = \frac{E_0 - 4E_1}{22}

    Returns
    -------
    tuple of sympy.Expr
        :math:`D` and :math:`\nu`, in terms of `TURNS`.
    """
    solution = sp.solve([turn_covariance(lag) - TURNS[lag] for lag in (0, 1)], [D, jitter])
    return sp.factor(solution[D]), sp.factor(solution[jitter])


@cache
def _steered_heading() -> sp.Expr:
    """The covariance of a heading that is pulled back, at the times `earlier` and t."""
    variance = sp.Function("V")
    growth = sp.Eq(variance(t).diff(t), 2 * D - 2 * pull * variance(t))
    solution = sp.dsolve(growth, hint="1st_linear", ics={variance(0): spread})
    return solution.rhs.subs(t, earlier) * sp.exp(-pull * (t - earlier))


@cache
def _steered_directions(i: int, j: int) -> sp.Expr:
    """`direction_covariance` for a heading that is pulled back, with no jitter."""
    i, j = sorted((i, j))
    last = t if i == j else (i + 1) * Delta
    inner = integrate_by_terms(_steered_heading(), earlier, i * Delta, last)
    total = (2 if i == j else 1) * integrate_by_terms(inner, t, j * Delta, (j + 1) * Delta)
    return sp.expand(total / Delta**2)


@guarded
@cache
def steered_turn_covariance(first: int, second: int) -> sp.Expr:
    """The covariance of two turns, if steering pulls the heading back at the rate `pull`.

    Parameters
    ----------
    first, second : int
        The places of the turns, counted from 0 at the start of a window.

    Returns
    -------
    sympy.Expr
        The covariance with no jitter, in ``D``, ``Delta``, `pull` and `spread`.
    """
    cov, i, j = _steered_directions, first, second
    return cov(i + 1, j + 1) - cov(i + 1, j) - cov(i, j + 1) + cov(i, j)


@guarded
@cache
def steered_reading() -> sp.Expr:
    """The diffusivity that `from_turns` reports for a walker that steers.

    Returns
    -------
    sympy.Expr
        Its mean over windows of three chords, in ``D``, ``Delta``, `pull` and `spread`.
    """
    cov = steered_turn_covariance
    measured = (cov(0, 0) + cov(1, 1)) / 2, cov(0, 1)
    return sp.expand(from_turns()[0].subs(dict(zip(TURNS, measured, strict=True))))


@guarded
@cache
def wobble_turn_covariance(lag: int) -> sp.Expr:
    """What a bounded sideways wobble of the position adds to `turn_covariance`.

    Parameters
    ----------
    lag : int
        How many chords apart the two turns are: 0 or more.

    Returns
    -------
    sympy.Expr
        The addition, in ``Delta`` and the function ``wobble``, which is the wobble's covariance.
    """
    ends = sp.finite_diff_weights(2, range(3), 0)[2][-1]  # a turn is a second difference
    pairs = [(a * b, j + lag - i) for i, a in enumerate(ends) for j, b in enumerate(ends)]
    return sum(weight * wobble(abs(apart) * Delta) for weight, apart in pairs) / Delta**2


@guarded
@cache
def length_product(lag: int) -> sp.Expr:
    r"""The mean dot product of two chords. Unlike the rest, it holds for angles of any size.

    Parameters
    ----------
    lag : int
        How many chords apart they are: 0 or more. The lag 0 gives the mean squared length.

    Returns
    -------
    sympy.Expr
        The product over :math:`(v_0\Delta)^2`, in ``D``, ``Delta`` and `jitter`.
    """
    alignment = sp.exp(-D * (t - earlier))  # the mean cosine between two headings
    if lag == 0:
        total = 2 * sp.integrate(alignment, (earlier, 0, t), (t, 0, Delta))
    else:
        total = sp.integrate(alignment, (earlier, 0, Delta), (t, lag * Delta, (lag + 1) * Delta))
    return total / Delta**2 + 2 * direction_covariance(0, lag).coeff(jitter) * jitter


@guarded
@cache
def approach_density() -> tuple[sp.Symbol, sp.Expr]:
    r"""The density of the distance from a threshold, a time ``t`` before the heading meets it.

    Near an absorbing threshold the steady density grows in proportion to the distance. Weigh it
    by the chance of arriving after ``t``, which is the flux of a source and its mirror image.

    Returns
    -------
    distance : sympy.Symbol
        The distance :math:`\zeta`, in radians.
    density : sympy.Expr
        Its density, in that symbol, ``D`` and ``t``.
    """
    distance = sp.Symbol("zeta", positive=True)
    arrival = -sp.diff(sp.exp(-(distance**2) / (4 * D * t)), distance)
    weight = distance * arrival
    return distance, sp.simplify(weight / sp.integrate(weight, (distance, 0, sp.oo)))


@guarded
@cache
def mean_approach() -> sp.Expr:
    r"""The mean distance from the threshold, a time ``t`` before a stop.

    Returns
    -------
    sympy.Expr
        :math:`4\sqrt{Dt/\pi}`, in radians.
    """
    distance, density = approach_density()
    return sp.simplify(sp.integrate(distance * density, (distance, 0, sp.oo)))


@guarded
@cache
def shortfall() -> sp.Expr:
    """How far a roll's last chord points inside the threshold, on average.

    Returns
    -------
    sympy.Expr
        The mean of `mean_approach` over that chord, in ``D``, ``Delta`` and `guard`.
    """
    primitive = sp.integrate(mean_approach(), t)
    return sp.factor((primitive.subs(t, guard + Delta) - primitive.subs(t, guard)) / Delta)


@guarded
@cache
def modes() -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    r"""The n-th mode of diffusion between absorbing thresholds, in units :math:`D = \theta_a = 1`.

    .. math:: \Psi_n = \sin\frac{n\pi(\theta + 1)}{2}

    Returns
    -------
    shape, rate, area : sympy.Expr
        The mode, its decay rate and its integral, in the symbol ``order``, which is :math:`n`.
    moment : sympy.Expr
        The integral of :math:`\theta` times the matching cosine. A product of two modes is a
        difference of two such cosines.
    """
    phase = order * sp.pi * (theta + 1) / 2
    shape = sp.sin(phase)
    return (
        shape,
        sp.cancel(-shape.diff(theta, 2) / shape),
        sp.integrate(shape.subs(theta, theta - 1), (theta, 0, 2)),
        sp.integrate((theta * sp.cos(phase)).subs(theta, theta - 1).expand(), (theta, 0, 2)),
    )


@cache
def _spectrum() -> _survivors.Spectrum:
    shape, rate, area, moment = modes()
    numbers = np.arange(1, _survivors.MODES + 1)
    rates, starts, areas = sp.lambdify(order, [rate, shape.subs(theta, 0), area])(numbers)
    moments = np.r_[0, sp.lambdify(order, moment)(np.arange(1, 2 * _survivors.MODES + 1))]
    return _survivors.Spectrum.of(rates, starts, areas, moments)


@guarded
def attenuation(chord: float, gap: float = 0.0) -> float:
    """The factor by which a threshold shrinks the diffusivity that is measured inside rolls.

    The estimate is `from_turns`, averaged over every window of three chords in a roll.

    Parameters
    ----------
    chord : float
        The duration of a chord over the mean duration of a roll, from 0 to 1.
    gap : float
        How many chords before the stop a window must end, from 0 to 10.

    Returns
    -------
    float
        The measured diffusivity over the true one.
    """
    if not 0 <= chord <= 1:
        raise ValueError(f"chord must be a number in [0, 1]; got {chord!r}")
    if not 0 <= gap <= 10:
        raise ValueError(f"gap must be a number in [0, 10]; got {gap!r}")
    weights = np.array([[float((Delta * from_turns()[0]).diff(each)) for each in TURNS]])
    return float(_survivors.shares_seen(_spectrum(), weights, chord, gap)[0])
