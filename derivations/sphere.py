"""The navigator in three dimensions: its heading is a unit vector, at the angle theta to x."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman, series
from derivations._inputs import digits, exact, floats, whole
from derivations._threads import guarded
from derivations.numerics import fast, guard_digits, precise, rising_root, settled
from derivations.renewal import Cycle
from derivations.results import Optimum, PauseOptimum
from derivations.solver import Solver
from derivations.symbols import tau, theta, theta_a, z

_HALF_COSINE = sp.Symbol("c", positive=True)


@cache
def _drift() -> sp.Expr:
    """The mean rate at which theta grows, from a small kick along the meridian and one across."""
    size, along, across, first, second = sp.symbols("epsilon a b c_1 c_2", real=True)
    forward = sp.cos(theta) - size * along * sp.sin(theta)
    kicked = forward / sp.sqrt(1 + size**2 * (along**2 + across**2))
    mismatch = kicked - sp.cos(theta + first * size + second * size**2)
    orders = [mismatch.diff(size, power).subs(size, 0) for power in (1, 2)]
    (shift,) = sp.solve(orders, [first, second], dict=True, simplify=False)
    # Each kick has mean 0 and mean square 1, and size**2 is twice the time.
    return 2 * sp.expand(shift[second]).subs({along**2: 1, across**2: 1})


@guarded
def generator(function: sp.Expr) -> sp.Expr:
    """The rate at which the mean of a `function` of theta changes."""
    return function.diff(theta, 2) + _drift() * function.diff(theta)


@cache
def _ring() -> sp.Expr:
    """The integrating factor of the generator, which is the size of the ring at theta."""
    return sp.exp(sp.integrate(_drift(), theta))


@cache
def _total(rate: sp.Expr) -> sp.Expr:
    """The mean integral of `rate` from the pole to theta_a: the solution that is smooth there."""
    slope = sp.integrate(_ring() * rate, (theta, 0, theta)) / _ring()
    # In c = cos(theta/2) the integrand is rational, and the answer keeps its digits near pi.
    c = _HALF_COSINE
    integrand = sp.expand_trig(slope.subs(theta, 2 * sp.acos(c))) * sp.diff(2 * sp.acos(c), c)
    antiderivative = sp.integrate(sp.cancel(integrand), c)
    return antiderivative.subs(c, sp.cos(theta_a / 2)) - antiderivative.subs(c, 1)


@guarded
@cache
def cycle() -> Cycle:
    """The mean progress and duration between resets."""
    return Cycle(_total(bellman.COSINE), _total(sp.S.One))


@cache
def _solver() -> Solver:
    return Solver(cycle(), lambda: mp.pi - 8 * mp.eps)  # a rounded pi might lie past the pole


@guarded
def optimum(z: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    """The best threshold, its speed and the mean time between resets, at the noise `z`."""
    return _solver().optimum(z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The z from which on no reset pays."""
    return _solver().critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    """The speed at any threshold, net of the cost of resets. From pi on, none is ever reached."""
    reached = exact("theta_a", theta_a, ends="(]") < sp.pi
    return _solver().speed(theta_a if reached else sp.oo, z, dps)


@guarded
def optimum_array(z: Any) -> Optimum[np.ndarray]:
    """`optimum` in floats, over an array of `z`."""
    return _solver().optimum_array(z)


@guarded
def speed_array(theta_a: Any, z: Any) -> np.ndarray:
    """`speed` in floats, over arrays of `theta_a` and `z`."""
    angle = floats("theta_a", theta_a, ends="(]")
    return _solver().speed_array(np.where(angle > np.pi, np.inf, angle), z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    """The threshold and speed up to ``eps**order``, where eps is a multiple of ``z**(1/4)``."""
    order = whole("order", order, 1, series.MAX_ORDER)
    top = sp.cancel(cycle().best_speed)
    return series.revert(z, cycle().reward - top * cycle().duration, top, theta_a, order)


@cache
def _pause() -> sp.Expr:
    """The pause for which theta_a is best: the one whose price, speed times tau, is the noise."""
    return sp.expand(cycle().noise / cycle().best_speed)


@guarded
def pause_optimum(tau: Any, *, dps: int = 30) -> PauseOptimum[mp.mpf]:
    """The best threshold when a stop takes the time `tau`, in (0, inf), and costs nothing else."""
    return _pause_optimum(exact("tau", tau, ends="()"), digits(dps))


def _pause_optimum(length: sp.Expr, dps: int) -> PauseOptimum[mp.mpf]:
    pause, slope = (precise(_pause().diff(theta_a, order), theta_a) for order in (0, 1))
    total = cycle().duration + tau
    columns = precise((cycle().reward / total, cycle().duration, tau / total), theta_a, tau)

    def compute(length: mp.mpf) -> list[mp.mpf]:
        def gap(x: mp.mpf) -> mp.mpf:  # in logarithms, as the pause has a pole at pi
            return mp.log(length / pause(mp.pi - x))

        if length > 1:
            angle = mp.pi - rising_root(
                gap, lambda x: slope(mp.pi - x) / pause(mp.pi - x), mp.mpf(0), mp.mpf(2)
            )
        else:
            angle = rising_root(lambda x: pause(x) - length, slope, mp.mpf(0), mp.mpf(2))
        return [angle, *columns(angle, length)]

    return PauseOptimum(*settled(compute, [length], dps, guard_digits([length])))


@guarded
@cache
def steady_density() -> sp.Expr:
    """The steady density of theta on (0, theta_a).

    One walker for each cycle flows out across every ring, and none is left at the threshold.
    """
    half = sp.Symbol("x", positive=True)  # tan(theta/2), in which the integrand is rational
    angle = 2 * sp.atan(half)
    fall = sp.integrate(sp.cancel(angle.diff(half) / sp.expand_trig(_ring().subs(theta, angle))))
    per_area = fall.subs(half, sp.tan(theta_a / 2)) - fall.subs(half, sp.tan(theta / 2))
    return _ring() * per_area / cycle().duration


@guarded
def heading_density(theta: Any, theta_a: Any) -> np.ndarray:
    """The steady density of the angle to the goal, in floats. It integrates to 1 over [0, pi]."""
    return _density(floats("theta", theta), float(exact("theta_a", theta_a, ends="(]")))


def _density(angle: np.ndarray, limit: float) -> np.ndarray:
    if limit >= np.pi:  # no resets, so every direction is alike
        ring = _ring() / sp.integrate(_ring(), (theta, 0, sp.pi))
        return np.where(angle < np.pi, fast(ring, theta)(angle), 0)
    inside = fast(steady_density(), theta, theta_a)(angle, limit)
    return np.where((angle > 0) & (angle < limit), inside, 0)
