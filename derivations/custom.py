"""Closed forms for the ideal navigator with an even reward in place of the cosine.

`derivations.general` gives numbers for any reward, including those that are refused here.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman, series, symbols
from derivations._closed_form import USE_GENERAL, NoClosedForm, within_time
from derivations._inputs import MAX_DPS, digits, exact, whole
from derivations._threads import guarded, guarded_cached_property
from derivations.numerics import evaluate, fast, precise, rising_root
from derivations.renewal import Cycle, threshold_cycle
from derivations.results import Optimum
from derivations.solver import Solver
from derivations.symbols import theta, theta_a

__all__ = ["Navigator", "NoClosedForm", "ThresholdNotOptimal"]

_SCAN = np.linspace(0, np.pi, 2049)
_SCAN_TOLERANCE = 1e-12


class ThresholdNotOptimal(ValueError):
    """No single threshold, with resets to zero, solves the Bellman equation for this reward."""


def _derive(reward: sp.Expr) -> tuple[bellman.Stationary, Cycle]:
    # The reward is even, so only positive headings matter and Abs(theta) can go.
    reward = sp.expand(reward.subs(sp.Abs(theta), theta))
    if sp.integrate(sp.integrate(reward, theta), theta).has(sp.Integral):
        raise ArithmeticError("it cannot be integrated twice")
    try:
        return bellman.stationary(reward), threshold_cycle(reward)
    except ValueError:
        raise ArithmeticError("the boundary conditions cannot be solved") from None


def _as_reward(reward: Any) -> sp.Expr:
    if not isinstance(reward, sp.Expr):
        raise TypeError(f"reward must be a SymPy expression in theta; got {reward!r}")
    reward = reward.subs({x: theta for x in reward.free_symbols if x.name in ("theta", "θ")})
    if reward.free_symbols != {theta}:
        raise ValueError(
            f"reward must depend on theta and on no other symbol; got {reward}. "
            "Give each parameter a value with .subs first."
        )
    return reward.xreplace({x: sp.Rational(str(x)) for x in reward.atoms(sp.Float)})


class Navigator:
    r"""Derive the ideal navigator's results in closed form, for your own reward.

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress on :math:`[-\pi, \pi]`: even in ``theta``, highest at 0, and with no
        other symbol. These conditions are tested on a grid of 2049 headings.
    timeout : float
        The seconds that each symbolic step may take, above 0 and up to a day.

    Raises
    ------
    NoClosedForm
        If SymPy fails, or runs out of time.
    ThresholdNotOptimal
        Here or in a method, wherever a single threshold is not the optimal policy.
    """

    @guarded
    def __init__(self, reward: sp.Expr, *, timeout: float = 30) -> None:
        self.reward = _as_reward(reward)
        self._timeout = float(exact("timeout", timeout, 0, 86400, "(]"))
        self._rates = self._scan_reward()
        self._tolerance = _SCAN_TOLERANCE * np.ptp(self._rates)
        if self._rates.max() > self._rates[0] + self._tolerance:
            raise ThresholdNotOptimal(
                f"reward peaks at theta = {_SCAN[self._rates.argmax()]:.3g}, not at 0, "
                f"so a reset to 0 does not restore the best heading. {USE_GENERAL} "
                "With aim=True it chooses the landing angle too."
            )
        self._solution, cycle = within_time(
            self._timeout, f"the reward {self.reward}", _derive, self.reward
        )
        self._cycle = cycle
        self._confirm_by_quadrature()
        # Measure progress against a walker that never resets, so that z_c has its usual meaning.
        self._drift = sp.simplify(self._solution.speed.subs(theta_a, sp.pi))
        self._excess = Cycle(cycle.reward - self._drift * cycle.duration, cycle.duration)

    def _scan_reward(self) -> np.ndarray:
        try:
            rates, mirrored = fast(self.reward, theta)(np.array([_SCAN, -_SCAN]))
        except (NameError, TypeError, NotImplementedError) as error:
            raise NoClosedForm(f"reward {self.reward} cannot be evaluated: {error}") from None
        if np.iscomplexobj(rates) or not np.isfinite([rates, mirrored]).all():
            raise ValueError(f"reward must be real and finite on [-pi, pi]; got {self.reward}")
        if np.ptp(rates) < 1e-9 * np.abs(rates).max() or not rates.any():
            raise ValueError(f"reward must vary with theta; got {self.reward}")
        if np.abs(rates - mirrored).max() > 1e-9 * np.ptp(rates):
            raise ThresholdNotOptimal(
                f"reward must be even in theta; {self.reward} needs two different thresholds. "
                + USE_GENERAL
            )
        return rates

    def _confirm_by_quadrature(self) -> None:
        """An antiderivative can jump at a branch cut; that must not become a wrong answer."""
        from scipy.integrate import quad  # slow to import, and needed only here

        rate, earned = fast(self.reward, theta), precise(self._cycle.reward, theta_a)
        for limit in np.linspace(0.1, 3.14, 12):
            expected = quad(lambda x, a: (a - x) * rate(x), 0, limit, args=(limit,), limit=200)[0]
            try:
                error = abs(earned(mp.mpf(limit)) - expected)
            except (NameError, TypeError, ArithmeticError):
                error = mp.inf
            if not error < 1e-7 * np.abs(self._rates).max():
                raise NoClosedForm(
                    f"SymPy's integral of {self.reward} does not hold on all of [0, pi]. "
                    + USE_GENERAL
                )

    @property
    @guarded
    def equation(self) -> sp.Eq:
        """The equation whose root is the best threshold."""
        return sp.Eq(self._solution.noise, symbols.z)

    @property
    @guarded
    def best_speed(self) -> sp.Expr:
        """The mean reward, net of resets, at that root."""
        return self._solution.speed

    @guarded
    def small_noise_series(self, order: int) -> series.Expansion:
        r"""The best threshold and speed as power series in a root of `z`.

        Parameters
        ----------
        order : int
            The highest power of :math:`\epsilon`, from 1 to 200.

        Returns
        -------
        series.Expansion
            Its `parameter` says which root; that depends on the shape of the reward's peak.
        """
        arguments = (symbols.z, self._solution.noise, self.best_speed, theta_a)
        order = whole("order", order, 1, series.MAX_ORDER)
        return within_time(self._timeout, "the series", series.revert, *arguments, order)

    @guarded_cached_property
    def _last_index(self) -> int:
        """Where on the grid a cycle's excess progress peaks; up to there the optimum is unique."""
        with mp.workdps(30):
            functions = (self._excess.reward, self.best_speed)
            earned, marginal = np.array(
                [
                    [float(mp.re(y)) for y in precise(functions, theta_a)(mp.mpf(x))]
                    for x in _SCAN[1:]
                ]
            ).T
        last = int(earned.argmax()) + 1
        if np.any(np.diff(marginal[:last]) > self._tolerance):
            raise ThresholdNotOptimal(
                f"reward {self.reward} recovers at large headings, so rolling on through a bad "
                f"stretch can pay and the threshold equation has competing roots. {USE_GENERAL}"
            )
        return last

    @guarded_cached_property
    def _solver(self) -> Solver:
        index, excess = self._last_index, self._excess
        fall = precise(-excess.best_speed, theta_a)
        slope = precise(-excess.best_speed.diff(theta_a), theta_a)

        def last_threshold() -> mp.mpf:
            if index == _SCAN.size - 1:
                return +mp.pi
            return rising_root(fall, slope, mp.mpf(_SCAN[index - 1]), mp.mpf(_SCAN[index + 1]))

        return Solver(excess, last_threshold)

    def _require_bellman_inequality(self, threshold: Any, speed: Any, where: str) -> None:
        worth_staying = (float(threshold) < _SCAN) & (self._rates > float(speed) + self._tolerance)
        if worth_staying.any():
            raise ThresholdNotOptimal(
                f"A single threshold is not optimal from every heading {where}: "
                f"beyond theta_a = {float(threshold):.3g}, "
                f"the reward at theta = {_SCAN[worth_staying][-1]:.3g} beats the mean speed "
                f"{float(speed):.3g}, so a walker placed there should not reset. "
                f"One that starts from a reset never gets there. {USE_GENERAL}"
            )

    @guarded
    def critical_noise(self, *, dps: int = 30) -> mp.mpf:
        """The noise at and above which it is best never to reset.

        Parameters
        ----------
        dps : int
            The number of correct digits, from 1 to 10,000.

        Returns
        -------
        mpf
            :math:`z_c`, in units of :math:`v_0/D`.
        """
        self._require_bellman_inequality(_SCAN[self._last_index], self._drift, "near z_c")
        return self._solver.critical_noise(dps)

    @guarded
    def optimum(self, z: Any, *, dps: int = 30) -> Optimum[mp.mpf]:
        """The root of `equation`, its speed and the mean time between resets.

        Parameters
        ----------
        z : number
            The noise, or price of a reset, :math:`x_c D/v_0`, from 0 to infinity.
        dps : int
            The number of correct digits, from 1 to 10,000.

        Returns
        -------
        results.Optimum
            Where no reset pays, `speed` is the mean of the reward round the circle.
        """
        dps = digits(dps)
        best = self._solver.optimum(z, min(dps + 20, MAX_DPS))
        with mp.workdps(dps + 20):
            speed = best.speed + evaluate(self._drift, {}, dps + 20)
        self._require_bellman_inequality(best.theta_a, speed, f"at z = {z}")
        with mp.workdps(dps + 3):
            return Optimum(+best.theta_a, +speed, +best.mean_time)

    @guarded
    def speed(self, theta_a: Any, z: Any, *, dps: int = 30) -> mp.mpf:
        r"""The long-run mean reward at any threshold.

        Parameters
        ----------
        theta_a : number
            The threshold in radians, in :math:`(0, \pi]`.
        z : number
            The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
        dps : int
            The number of correct digits, from 1 to 10,000.

        Returns
        -------
        mpf
            The speed, net of the price of resets, in units of :math:`v_0`.
        """
        values = {
            symbols.theta_a: exact("theta_a", theta_a, 0, sp.pi, "(]"),
            symbols.z: exact("z", z, ends="[)"),
        }
        return evaluate(self._cycle.speed, values, digits(dps))

    @guarded_cached_property
    def reward_function(self) -> Callable[[float], float]:
        """The reward as a plain function, for ``sim.Ideal(z, theta_a, reward=...)``."""
        return sp.lambdify(theta, self.reward, "math")
