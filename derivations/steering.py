r"""The walker that steers as it rolls, and may also stop to reset.

Its heading obeys :math:`d\theta = -k\sin\theta\,dt + \sqrt2\,dW`. A stop costs the distance `z` and
the time `tau`, and returns the heading to 0. The work grows with `k`, and takes seconds near its
limit of 1000.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from scipy.special import i0e

from derivations import _steered_roll, densities
from derivations._inputs import decades, digits, exact, floats
from derivations._threads import guarded
from derivations.numerics import (
    fast,
    guard_digits,
    mend,
    precise,
    rising_root,
    rising_roots,
    settled,
)
from derivations.results import PauseOptimum
from derivations.symbols import k, phi, tau, theta, theta_a, z

_STRONGEST = 1000
_STRONGEST_IN_FLOATS = 6  # beyond this, or within the margin of a limit, floats lose digits
_FLOAT_MARGIN = 1e-4
_ROLL = sp.symbols("R T R_slope T_slope")
_ARGUMENTS = (theta_a, k, z, tau, *_ROLL)


@dataclass(frozen=True)
class Round:
    """One steered roll and the stop that follows it, for any threshold."""

    progress: sp.Expr
    """The mean progress of the roll, R."""
    mean_time: sp.Expr
    """The mean duration of the roll alone, T."""
    speed: sp.Expr
    """Over rolls and pauses together, and net of the price."""
    stopped_fraction: sp.Expr
    """The share of time spent in pauses."""
    best_speed: sp.Expr
    """The speed where it is stationary. At pi it is the speed of a walker that never stops."""
    noise: sp.Expr
    """The z at which it is stationary."""


@guarded
@cache
def derive() -> Round:
    r"""Solve the backward equation of a roll, and apply renewal and reward.

    .. math:: u'' - k\sin\theta\,u' = -\gamma, \qquad u'(0) = u(\theta_a) = 0

    Returns
    -------
    Round
        Expressions in ``theta_a``, ``k``, ``z`` and ``tau``, with their integrals left undone.
    """
    weight = sp.exp(sp.integrate(-k * sp.sin(theta), theta))

    def accumulated(rate: sp.Expr) -> sp.Expr:
        # Times the weight, the left side is the slope of weight * u'. So integrate twice.
        inner = sp.Integral((weight * rate).subs(theta, phi), (phi, 0, theta))
        return sp.Integral(inner / weight, (theta, 0, theta_a))

    progress, roll = accumulated(sp.cos(theta)), accumulated(sp.S.One)
    total = roll + tau
    marginal = progress.diff(theta_a) / roll.diff(theta_a)
    noise = progress - marginal * total
    return Round(progress, roll, (progress - z) / total, tau / total, marginal, noise)


@cache
def _formulas() -> dict[str, sp.Expr]:
    """What `derive` found, with a symbol for each number of the roll in place of its integral."""
    model = derive()
    named = {model.progress: _ROLL[0], model.mean_time: _ROLL[1]}
    for total, symbol in zip(list(named), _ROLL[2:], strict=True):
        slope = total.diff(theta_a)
        (inner,) = slope.atoms(sp.Integral)
        named[inner] = symbol * inner / slope
    formulas = vars(model) | {
        "noise_slope": model.noise.diff(theta_a),
        "critical_pause": model.noise.subs(tau, 0) / model.best_speed,
    }
    return {name: formula.xreplace(named) for name, formula in formulas.items()}


def _evaluator(strength: mp.mpf, price: mp.mpf, pause: mp.mpf) -> Callable[[str, Any], mp.mpf]:
    """A function that gives any of the `_formulas` at any threshold, to the working precision."""
    working = mp.mp.dps + _steered_roll.cancelling_digits(strength)

    @cache
    def roll(angle: mp.mpf) -> _steered_roll.Roll:
        return _steered_roll.series_for(strength, mp.mp.prec).at(angle)

    def value(name: str, angle: mp.mpf) -> mp.mpf:
        formula = precise(_formulas()[name], *_ARGUMENTS)
        with mp.workdps(working):
            return formula(angle, strength, price, pause, *roll(angle))

    return value


def _never_stopping(strength: mp.mpf) -> mp.mpf:
    """The mean cosine with the weight exp(k cos(theta)), whose integrals are Bessel functions."""
    return mp.besseli(1, strength) / mp.besseli(0, strength)


def _parameters(strength: Any, price: Any, pause: Any, ends: str = "[]") -> list[sp.Expr]:
    return [
        exact("k", strength, 0, _STRONGEST),
        exact("z", price, ends=ends),
        exact("tau", pause, ends=ends),
    ]


def _threshold(angle: Any) -> sp.Expr:
    """Past a whole turn the walker would settle in the next valley, which is no policy."""
    if exact("theta_a", angle, -sp.oo) == sp.oo:
        return sp.oo
    return exact("theta_a", angle, 0, 2 * sp.pi, "(]")


@guarded
def optimum(k: Any, z: Any = 0, tau: Any = 0, *, dps: int = 30) -> PauseOptimum[mp.mpf]:
    r"""The best threshold of a walker that steers, or none if no stop pays.

    With :math:`R` and :math:`T` the mean progress and duration of a roll, it solves

    .. math::

        v^* = \frac{\int_0^{\theta_a} e^{k\cos\theta}\cos\theta\,d\theta}
                   {\int_0^{\theta_a} e^{k\cos\theta}\,d\theta}
            = \frac{R - z}{T + \tau_s} .

    Parameters
    ----------
    k : number
        The strength of steering, :math:`k_s/D`, from 0 to 1000.
    z : number
        The price of a stop, in units of :math:`v_0/D`, from 0 to infinity.
    tau : number
        The length of a stop, in units of :math:`1/D`, from 0 to infinity.
    dps : int
        The number of correct digits.

    Returns
    -------
    PauseOptimum
        Where no stop pays, `theta_a` and `mean_time` are infinite, `stopped_fraction` is 0, and
        `speed` is :math:`I_1(k)/I_0(k)`.

    Examples
    --------
    >>> from derivations import steering
    >>> best = steering.optimum(1, "0.1")
    >>> print(f"{float(best.theta_a):.6f} {float(best.speed):.6f}")
    1.312126 0.784652
    >>> float(steering.optimum(1, tau=5).theta_a)
    inf
    """
    inputs, dps = _parameters(k, z, tau), digits(dps)
    if inputs[1:] == [0, 0]:  # free stops hold the heading at 0
        return PauseOptimum(*map(mp.mpf, (0, 1, 0, 0)))

    def compute(strength: mp.mpf, price: mp.mpf, pause: mp.mpf) -> Sequence[mp.mpf]:
        half_turn, cruise = +mp.pi, _never_stopping(strength)
        unpaused = _evaluator(strength, price, mp.mpf(0))
        forgone = cruise * pause if strength else 0
        margin = unpaused("noise", half_turn) - price - forgone
        if margin < 10**6 * mp.eps:  # a tie, to within rounding
            return mp.inf, cruise, mp.inf, mp.mpf(0)
        if pause == mp.inf:  # with no steering, even the longest pause pays
            return half_turn, cruise, unpaused("mean_time", half_turn), mp.mpf(1)
        value = _evaluator(strength, price, pause)
        angle = rising_root(
            lambda x: value("noise", x) - price, partial(value, "noise_slope"), mp.mpf(0), half_turn
        )
        return angle, *(value(x, angle) for x in ("best_speed", "mean_time", "stopped_fraction"))

    # An input can lie as close to its critical value as it has digits.
    given = max(decades(sp.denom(x)) for x in inputs)
    return PauseOptimum(*settled(compute, inputs, dps, guard_digits(inputs) + given))


def _at(name: str, angle: sp.Expr, parameters: list[sp.Expr], dps: Any) -> mp.mpf:
    def compute(angle: mp.mpf, *values: mp.mpf) -> list[mp.mpf]:
        return [_evaluator(*values)(name, angle)]

    inputs = [angle, *parameters]
    return settled(compute, inputs, digits(dps), guard_digits(inputs))[0]


@guarded
def critical_noise(k: Any, *, dps: int = 30) -> mp.mpf:
    r"""The price at and above which it is best never to stop, if stops take no time.

    With a pause as well, stopping pays while :math:`z + \tau_s I_1(k)/I_0(k)` is below this.

    Parameters
    ----------
    k : number
        The strength of steering, from 0 to 1000.
    dps : int
        The number of correct digits.

    Returns
    -------
    mpf
        :math:`z_c`, in units of :math:`v_0/D`.
    """
    return _at("noise", sp.pi, _parameters(k, 0, 0), dps)


@guarded
def critical_pause(k: Any, *, dps: int = 30) -> mp.mpf:
    r"""The pause at and above which it is best never to stop, if stops have no price.

    .. math:: \tau_c = z_c\,\frac{I_0(k)}{I_1(k)}

    Parameters
    ----------
    k : number
        The strength of steering, from 0 to 1000.
    dps : int
        The number of correct digits.

    Returns
    -------
    mpf
        :math:`\tau_c`, in units of :math:`1/D`. It is infinite at ``k = 0``.
    """
    parameters, dps = _parameters(k, 0, 0), digits(dps)
    return _at("critical_pause", sp.pi, parameters, dps) if parameters[0] != 0 else mp.mpf("inf")


@guarded
def speed(theta_a: Any, k: Any, z: Any = 0, tau: Any = 0, *, dps: int = 30) -> mp.mpf:
    r"""The speed at any threshold, :math:`(R - z)/(T + \tau_s)`.

    Parameters
    ----------
    theta_a : number
        The threshold in radians, in :math:`(0, 2\pi]`; or infinity, never to stop.
    k, z, tau, dps
        As for `optimum`, but finite.

    Returns
    -------
    mpf
        The speed over rolls and pauses together, net of the price, in units of :math:`v_0`.
    """
    angle, parameters = _threshold(theta_a), _parameters(k, z, tau, "[)")
    if angle == sp.oo:
        return settled(lambda x: [_never_stopping(x)], parameters[:1], digits(dps), 10)[0]
    return _at("speed", angle, parameters, dps)


@guarded
def mean_time(theta_a: Any, k: Any, *, dps: int = 30) -> mp.mpf:
    r"""The mean duration of a roll, at any threshold.

    .. math:: T = \int_0^{\theta_a} d\theta \int_0^\theta e^{k(\cos\phi - \cos\theta)}\,d\phi

    Parameters
    ----------
    theta_a, k, dps
        As for `speed`.

    Returns
    -------
    mpf
        :math:`T`, in units of :math:`1/D`.
    """
    angle, parameters, dps = _threshold(theta_a), _parameters(k, 0, 0), digits(dps)
    return mp.mpf("inf") if angle == sp.oo else _at("mean_time", angle, parameters, dps)


def _in_floats(name: str, angle: np.ndarray, *values: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):  # whatever overflows is mended afterwards
        roll = _steered_roll.in_floats(angle, values[0])
    return fast(_formulas()[name], *_ARGUMENTS)(angle, *values, *roll)


@guarded
def optimum_array(k: Any, z: Any = 0, tau: Any = 0) -> PauseOptimum[np.ndarray]:
    """`optimum` in floats, good to about eight digits. It is quick for `k` up to 6.

    Parameters
    ----------
    k, z, tau : array_like
        As for `optimum`. They are broadcast together.

    Returns
    -------
    PauseOptimum
        Each field is an array.
    """
    values = np.broadcast_arrays(floats("k", k), floats("z", z), floats("tau", tau))
    strength, price, pause = values
    angle = rising_roots(lambda x: _in_floats("noise", x, *values), price, np.pi)
    columns = (_in_floats(x, angle, *values) for x in ("speed", "mean_time", "stopped_fraction"))
    table = np.stack([angle, *columns], -1)
    doubtful = (strength > _STRONGEST_IN_FLOATS) | (price + pause < _FLOAT_MARGIN)
    doubtful |= (angle > np.pi - _FLOAT_MARGIN) | ~np.isfinite(table).all(-1)
    mend(table, doubtful, partial(optimum, dps=15), *values)
    return PauseOptimum(*np.moveaxis(table, -1, 0))


@guarded
def speed_array(theta_a: Any, k: Any, z: Any = 0, tau: Any = 0) -> np.ndarray:
    """`speed` in floats, good to about eight digits. It is quick for `k` up to 6.

    Parameters
    ----------
    theta_a, k, z, tau : array_like
        As for `speed`. They are broadcast together.

    Returns
    -------
    ndarray
        The speeds.
    """
    angle, *values = np.broadcast_arrays(
        floats("theta_a", theta_a, ends="(]"), floats("k", k), floats("z", z), floats("tau", tau)
    )
    speeds = np.array(_in_floats("speed", angle, *values))
    doubtful = (values[0] > _STRONGEST_IN_FLOATS) | (angle > np.pi)
    doubtful |= ~np.isfinite(speeds) | (np.abs(speeds) < _FLOAT_MARGIN)
    return mend(speeds, doubtful, partial(speed, dps=15), angle, *values)


@guarded
def heading_density(theta: Any, theta_a: Any, k: Any, tau: Any = 0) -> np.ndarray:
    r"""The steady density of walkers that are rolling along `theta`, in floats.

    .. math::

        P_\mathrm{ss} = \frac{e^{k\cos\theta}}{2(T + \tau_s)}
                        \int_{|\theta|}^{\theta_a} e^{-k\cos\phi}\,d\phi

    Parameters
    ----------
    theta : array_like
        Headings, in radians.
    theta_a, k, tau
        As for `speed`.

    Returns
    -------
    ndarray
        The density on the circle. It integrates to 1 less the stopped fraction.
    """
    distance, angle = densities.distance_from_zero(theta), _threshold(theta_a)
    strength, _, pause = map(float, _parameters(k, 0, tau, "[)"))
    if angle == sp.oo:
        return np.exp(strength * (np.cos(distance) - 1)) / (2 * np.pi * i0e(strength))
    stop, (nodes, weights) = float(angle), _steered_roll.gauss_rule(256)
    # T may overflow a float, so it divides inside the exponential.
    log_cycle = float(mp.log(2 * (mean_time(angle, k, dps=15) + pause)))

    def on_the_line(start: np.ndarray) -> np.ndarray:
        room = np.maximum(stop - start, 0)
        climb = np.cos(start)[..., None] - np.cos(start[..., None] + room[..., None] * nodes)
        return room * (np.exp(strength * climb - log_cycle) @ weights)

    return on_the_line(distance) + on_the_line(2 * np.pi - distance)
