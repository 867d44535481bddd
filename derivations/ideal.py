"""The navigator that sees its heading exactly and resets it to zero."""

from itertools import count
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman, densities, first_passage, series, symbols
from derivations._inputs import decades, digits, exact, floats
from derivations._threads import guarded
from derivations.numerics import evaluate, fast, precise, settled
from derivations.renewal import Cycle, threshold_cycle
from derivations.results import Optimum
from derivations.solver import Solver

_EARLY_UNTIL = 1 / np.pi  # where the two series for f(w) converge equally fast


@guarded
def cycle() -> Cycle:
    r"""The mean progress and duration between resets.

    .. math:: R = 1 - \cos\theta_a, \qquad T = \tfrac12\theta_a^2

    Returns
    -------
    Cycle
        :math:`R` as its `reward` and :math:`T` as its `duration`.
    """
    return threshold_cycle(bellman.COSINE)


@guarded
def solver() -> Solver:
    r"""The optimiser behind `optimum` and `speed`.

    Returns
    -------
    Solver
        It tries thresholds up to :math:`\pi`, since no heading is worse than that.
    """
    return Solver(cycle(), lambda: +mp.pi)


@guarded
def optimum(z: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    r"""The best threshold, its speed and the mean time between resets.

    The threshold is the root in :math:`[0, \pi)` of

    .. math:: \tfrac12\theta_a\sin\theta_a + \cos\theta_a = 1 - z ,

    and the speed there is :math:`v^* = \sin\theta_a/\theta_a`.

    Parameters
    ----------
    z : number
        The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.Optimum
        From `critical_noise` on, `speed` is 0, and `theta_a` and `mean_time` are infinite.

    Examples
    --------
    >>> from derivations import ideal
    >>> best = ideal.optimum(1)
    >>> print(best.theta_a, best.speed)
    2.45871417599962 0.256649856970188
    >>> print(ideal.optimum(2).speed)
    0.0
    """
    return solver().optimum(z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    r"""The noise at and above which it is best never to reset.

    It is the most that one roll can earn, :math:`1 - \cos\pi = 2`.

    Parameters
    ----------
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return solver().critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any threshold.

    .. math:: v = \frac{2(1 - \cos\theta_a - z)}{\theta_a^2}

    Parameters
    ----------
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.

    Examples
    --------
    >>> from derivations import ideal
    >>> print(ideal.speed(1, "0.1"))
    0.719395388263721
    """
    return solver().speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any) -> Optimum[np.ndarray]:
    """`optimum` in floats, for many noises at once.

    Parameters
    ----------
    z : array_like
        Prices of a reset, in units of :math:`v_0/D`, from 0 to infinity.

    Returns
    -------
    results.Optimum
        Each field is an array with the shape of `z`.

    Examples
    --------
    >>> from derivations import ideal
    >>> ideal.optimum_array([0.1, 1, 3]).speed.round(4)
    array([0.7486, 0.2566, 0.    ])
    """
    return solver().optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any) -> np.ndarray:
    """`speed` in floats, for many thresholds or noises at once.

    Parameters
    ----------
    theta_a, z : array_like
        As for `speed`. They are broadcast together.

    Returns
    -------
    ndarray
        The speeds, in units of :math:`v_0`.
    """
    return solver().speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best threshold and speed as power series in :math:`\epsilon = (24z)^{1/4}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the threshold.

    Examples
    --------
    >>> from derivations import ideal
    >>> ideal.small_noise_series(3).control
    epsilon**3/60 + epsilon
    """
    solution = bellman.stationary()
    return series.revert(symbols.z, solution.noise, solution.speed, symbols.theta_a, order)


@guarded
def near_critical_series(order: int) -> series.Expansion:
    r"""The best threshold and speed as power series in :math:`\epsilon = 2(z_c - z)/\pi`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the threshold.
    """
    solution = bellman.stationary()
    margin = sp.Symbol("x", positive=True)  # how far the threshold is from pi
    noise = solution.noise.subs(symbols.theta_a, sp.pi - margin)
    best_speed = solution.speed.subs(symbols.theta_a, sp.pi - margin)
    critical = noise.subs(margin, 0)
    near = series.revert(critical - symbols.z, critical - noise, best_speed, margin, order)
    return series.Expansion(near.parameter, sp.pi - near.control, near.speed)


def _interval_terms() -> tuple[sp.Expr, sp.Expr]:
    return first_passage.early_term(), first_passage.late_term()


@guarded
def interval_density(w: Any, *, dps: int = 30) -> mp.mpf:
    r"""The density of the time between resets, scaled as :math:`w = \mathcal T/\theta_a^2`.

    .. math:: f(w) = \pi\sum_{n \ge 0} (-1)^n (2n + 1)\,e^{-q_n^2 w}

    Here :math:`q_n = (n + \tfrac12)\pi`. At small :math:`w` it sums mirror images instead, which
    converge faster there.

    Parameters
    ----------
    w : number
        The scaled interval, from 0 to infinity.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`f(w)`, which is the same for every threshold.
    """
    w, dps = exact("w", w), digits(dps)
    if w in (0, sp.oo):
        return mp.mpf(0)
    early, late = _interval_terms()
    term = precise(late if w > _EARLY_UNTIL else early, symbols.n, symbols.w)

    def total(w: mp.mpf) -> list[mp.mpf]:
        value = mp.mpf(0)
        for index in count():
            latest = term(index, w)
            value += latest
            if abs(latest) <= mp.eps * abs(value):
                break
        return [value]

    return settled(total, [w], dps, 10 + decades(w))[0]


@guarded
def interval_density_array(w: Any) -> np.ndarray:
    """`interval_density` in floats, for many intervals at once.

    Parameters
    ----------
    w : array_like
        Scaled intervals, from 0 to infinity.

    Returns
    -------
    ndarray
        :math:`f(w)`, with the shape of `w`.
    """
    w = floats("w", w)
    early, late = (
        fast(term, symbols.n, symbols.w)(np.arange(6), w[..., None]).sum(-1)
        for term in _interval_terms()
    )
    return np.where(w > _EARLY_UNTIL, late, np.where(w > 1e-4, early, 0))  # f(1e-4) underflows


@guarded
def heading_density(theta: Any, theta_a: Any) -> np.ndarray:
    r"""The steady density of the heading on the circle, in floats.

    .. math:: P_\mathrm{ss} = \frac{\theta_a - |\theta|}{\theta_a^2}, \qquad |\theta| < \theta_a

    If the threshold is past :math:`\pi`, the tails of this tent wrap round and add.

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a : number
        The threshold in radians, above 0; or infinity, never to reset.

    Returns
    -------
    ndarray
        The density at each heading, per radian.
    """
    distance = densities.distance_from_zero(theta)
    limit = float(exact("theta_a", theta_a, ends="(]"))
    if limit > np.pi:  # the two tails overlap on the circle
        return densities.of_cycle(
            threshold_cycle(sp.cos(symbols.k * symbols.theta)), theta_a, {}, theta
        )
    inside = fast(first_passage.heading_density(), symbols.theta, symbols.theta_a)
    return np.where(distance < limit, inside(distance, limit), 0)


@guarded
def lateral_diffusion(theta_a: Any, *, dps: int = 30) -> mp.mpf:
    r"""The diffusivity across the direction wanted.

    .. math:: D_y = \lim_{t \to \infty} \frac{\operatorname{Var} y(t)}{2t}

    Parameters
    ----------
    theta_a : number
        The threshold in radians, from 0 to infinity. The two ends give the limits.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`D_y`, in units of :math:`v_0^2/D`.
    """
    theta_a, dps = exact("theta_a", theta_a), digits(dps)
    formula = first_passage.lateral_diffusion()
    if theta_a in (0, sp.oo):
        return evaluate(sp.limit(formula, symbols.theta_a, theta_a), {}, dps)
    return evaluate(formula, {symbols.theta_a: theta_a}, dps)
