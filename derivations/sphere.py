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
    r"""The rate at which the mean of a function of the angle changes.

    .. math:: \mathcal L u = u'' + \cot\theta\,u'

    Parameters
    ----------
    function : sympy.Expr
        The function :math:`u`, in ``theta``.

    Returns
    -------
    sympy.Expr
        :math:`\mathcal L u`, in units of :math:`D`.
    """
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
    r"""The mean progress and duration between resets.

    .. math:: R = \sin^2\frac{\theta_a}{2}, \qquad T = -2\ln\cos\frac{\theta_a}{2}

    Returns
    -------
    Cycle
        :math:`R` as its `reward` and :math:`T` as its `duration`.
    """
    return Cycle(_total(bellman.COSINE), _total(sp.S.One))


@cache
def _solver() -> Solver:
    return Solver(cycle(), lambda: mp.pi - 8 * mp.eps)  # a rounded pi might lie past the pole


@guarded
def optimum(z: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
    r"""The best threshold, its speed and the mean time between resets.

    .. math:: 1 - v^* + v^*\ln v^* = z, \quad v^* = \cos^2\frac{\theta_a}{2}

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
    >>> from derivations import sphere
    >>> best = sphere.optimum("0.1")
    >>> print(best.theta_a, best.speed)
    1.39481008975816 0.587539613272788
    """
    return _solver().optimum(z, dps)


@guarded
def critical_noise(*, dps: int = 30) -> mp.mpf:
    """The noise at and above which it is best never to reset. It is 1, half that in the plane.

    Parameters
    ----------
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return _solver().critical_noise(dps)


@guarded
def speed(theta_a: Any, z: Any, *, dps: int = 30) -> mp.mpf:
    r"""The long-run speed at any threshold: :math:`(R - z)/T`, from `cycle`.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, above 0. One of :math:`\pi` or more is never reached.
    z : number
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    mpf
        The speed, net of the price of resets, in units of :math:`v_0`.
    """
    reached = exact("theta_a", theta_a, ends="(]") < sp.pi
    return _solver().speed(theta_a if reached else sp.oo, z, dps)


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
    """
    return _solver().optimum_array(z)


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
    angle = floats("theta_a", theta_a, ends="(]")
    return _solver().speed_array(np.where(angle > np.pi, np.inf, angle), z)


@guarded
def small_noise_series(order: int) -> series.Expansion:
    r"""The best threshold and speed as power series in :math:`\epsilon = (32z)^{1/4}`.

    Parameters
    ----------
    order : int
        The highest power of :math:`\epsilon`, from 1 to 200.

    Returns
    -------
    series.Expansion
        Its `control` is the threshold.
    """
    order = whole("order", order, 1, series.MAX_ORDER)
    top = sp.cancel(cycle().best_speed)
    return series.revert(z, cycle().reward - top * cycle().duration, top, theta_a, order)


@cache
def _pause() -> sp.Expr:
    """The pause for which theta_a is best: the one whose price, speed times tau, is the noise."""
    return sp.expand(cycle().noise / cycle().best_speed)


@guarded
def pause_optimum(tau: Any, *, dps: int = 30) -> PauseOptimum[mp.mpf]:
    r"""The best threshold when a stop takes time and has no other price.

    It maximises :math:`R/(T + \tau_s)`, from `cycle`.

    Parameters
    ----------
    tau : number
        The length of a pause, in units of :math:`1/D`: finite, and above 0.
    dps : int
        The number of correct digits, from 1 to 10,000.

    Returns
    -------
    results.PauseOptimum
        `mean_time` is that of a roll, without its pause.
    """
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
    r"""The steady density of the angle to the goal, inside the threshold.

    One walker in each cycle flows out across every ring, and none is left at the threshold. So

    .. math:: P_\mathrm{ss} = \frac{\sin\theta}{T}\,\ln\frac{\tan(\theta_a/2)}{\tan(\theta/2)} .

    Returns
    -------
    sympy.Expr
        The density per radian, in ``theta`` and ``theta_a``.
    """
    half = sp.Symbol("x", positive=True)  # tan(theta/2), in which the integrand is rational
    angle = 2 * sp.atan(half)
    fall = sp.integrate(sp.cancel(angle.diff(half) / sp.expand_trig(_ring().subs(theta, angle))))
    per_area = fall.subs(half, sp.tan(theta_a / 2)) - fall.subs(half, sp.tan(theta / 2))
    return _ring() * per_area / cycle().duration


@guarded
def heading_density(theta: Any, theta_a: Any) -> np.ndarray:
    r"""`steady_density` in floats.

    Parameters
    ----------
    theta : array_like
        Angles to the goal, in radians: 0 or more.
    theta_a : number
        The threshold in radians, above 0. One of :math:`\pi` or more is never reached.

    Returns
    -------
    ndarray
        The density per radian. It integrates to 1 over :math:`[0, \pi]`.
    """
    return _density(floats("theta", theta), float(exact("theta_a", theta_a, ends="(]")))


def _density(angle: np.ndarray, limit: float) -> np.ndarray:
    if limit >= np.pi:  # no resets, so every direction is alike
        ring = _ring() / sp.integrate(_ring(), (theta, 0, sp.pi))
        return np.where(angle < np.pi, fast(ring, theta)(angle), 0)
    inside = fast(steady_density(), theta, theta_a)(angle, limit)
    return np.where((angle > 0) & (angle < limit), inside, 0)
