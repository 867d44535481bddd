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
    """The mean progress and duration between resets."""
    return threshold_cycle(bellman.COSINE)


@guarded
def solver() -> Solver:
    """The optimiser. No heading is worse than pi, so no threshold lies beyond it."""
    return Solver(cycle(), lambda: +mp.pi)


@guarded
def optimum(z: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    """The best threshold, its speed and the mean time between resets, at the noise `z`."""
    return solver().optimum(z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The z from which on no reset pays."""
    return solver().critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold, net of the cost of resets."""
    return solver().speed(theta_a, z, dps)


@guarded
def optimum_array(z: Any) -> Optimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return solver().optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `z`."""
    return solver().speed_array(theta_a, z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The threshold and speed up to ``eps**order``, where eps is a multiple of ``z**(1/4)``."""
    solution = bellman.stationary()
    return series.revert(symbols.z, solution.noise, solution.speed, symbols.theta_a, order)


@guarded
def near_critical_series(order: int) -> series.Expansion:
    """The threshold and speed up to ``eps**order``, where eps is a multiple of ``z_c - z``."""
    solution, margin = bellman.stationary(), sp.Symbol("x", positive=True)
    noise, top = (f.subs(symbols.theta_a, sp.pi - margin) for f in (solution.noise, solution.speed))
    critical = noise.subs(margin, 0)
    near = series.revert(critical - symbols.z, critical - noise, top, margin, order)
    return series.Expansion(near.parameter, sp.pi - near.control, near.speed)


def _interval_terms() -> tuple[sp.Expr, sp.Expr]:
    return first_passage.early_term(), first_passage.late_term()


@guarded
def interval_density(w: Any, *, dps: int = 30) -> mp.mpf:
    """The density f of the scaled interval ``w = T / theta_a**2``, at any w in [0, inf]."""
    w, dps = exact("w", w), digits(dps)
    if w in (0, sp.oo):
        return mp.mpf(0)
    term = precise(_interval_terms()[bool(w > _EARLY_UNTIL)], symbols.n, symbols.w)

    def total(w: mp.mpf) -> list[mp.mpf]:
        value = mp.mpf(0)
        for index in count():
            value += (latest := term(index, w))
            if abs(latest) <= mp.eps * abs(value):
                break
        return [value]

    return settled(total, [w], dps, 10 + decades(w))[0]


@guarded
def interval_density_array(w: Any) -> np.ndarray:
    """`interval_density` in floats, over an array of `w`."""
    w = floats("w", w)
    early, late = (
        fast(term, symbols.n, symbols.w)(np.arange(6), w[..., None]).sum(-1)
        for term in _interval_terms()
    )
    return np.where(w > _EARLY_UNTIL, late, np.where(w > 1e-4, early, 0))  # f(1e-4) underflows


@guarded
def heading_density(theta: Any, theta_a: Any) -> np.ndarray:
    """The steady density of the heading on the circle, in floats."""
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
    """The limit of ``Var[y(t)] / 2t``."""
    theta_a, dps, formula = (
        exact("theta_a", theta_a),
        digits(dps),
        first_passage.lateral_diffusion(),
    )
    if theta_a in (0, sp.oo):
        return evaluate(sp.limit(formula, symbols.theta_a, theta_a), {}, dps)
    return evaluate(formula, {symbols.theta_a: theta_a}, dps)
