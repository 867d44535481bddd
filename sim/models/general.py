"""Any reward, any turning rate, and a threshold on each side."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sim._functions import compiled_function
from sim._inputs import real
from sim.elementary import f32, wrap
from sim.kernel import Rule, Rules
from sim.models.base import FORGETTING, Model, Price, Range
from sim.models.ideal import check_reward, reward_rules

_FARTHEST = 1e3
_CELLS = 96  # of the coarse chain that estimates the time scales
_SCAN_POINTS = 2048
_DRIFT_ERROR = 0.04  # the change of the turning rate within a step, times the root of the step


def _from_centre(first: Any, second: Any, model: Any) -> Any:
    return first - f32(0.5) * (model.lower + model.upper)


def _half_width(age: Any, time: Any, table: Any, model: Any) -> Any:
    return f32(0.5) * (model.upper - model.lower)


def _aim(chance: Any, model: Any) -> Any:
    return chance * f32(0) + model.aim


def _veer(angle: Any, kick: Any, dt: Any, model: Any) -> Any:
    # Exact. A steady drift leaves the path between a step's two ends a Brownian bridge.
    return angle + (model.turning * dt + kick)


def _steered_by(turning: Callable[[float], float]) -> Rule:
    compiled = compiled_function("turning", turning)

    def move(angle: Any, kick: Any, dt: Any, model: Any) -> Any:
        # Heun's method, which is of second order where the rate is smooth.
        here = f32(compiled(np.float64(wrap(angle))))
        there = f32(compiled(np.float64(wrap(angle + here * dt + kick))))
        return angle + ((here + there) * (f32(0.5) * dt) + kick)

    return move


def _rounded(value: float) -> float:
    """Two digits, so that rounding in the linear algebra cannot change a seeded run."""
    return float(f"{value:.2g}")


@dataclass(frozen=True)
class General(Model):
    r"""A walker with any reward and turning rate, and a threshold on each side.

    .. math:: d\theta = b(\theta)\,dt + \sqrt2\,dB, \qquad dx = \gamma(\theta)\,dt

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    lower, upper : float
        The thresholds in radians, on either side of `aim` and within 1000 of 0; or both infinite,
        never to reset. Each must be at least 1e-4 of the larger one's size from `aim`.
    reward : callable, optional
        The reward :math:`\gamma`, as for `Ideal`. The default is the cosine.
    turning : float or callable
        The turning rate :math:`b`, in units of :math:`D`: a number within ±1000, or a function like
        `reward`.
    aim : float
        The angle at which a reset lands, in radians, within :math:`2\pi` of 0.
    """

    z: Price
    lower: Any
    upper: Any
    reward: Callable[[float], float] | None = None
    turning: Any = 0.0
    aim: Annotated[float, Range(-math.tau, math.tau)] = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_reward(self.reward)
        upper = real("upper", self.upper, self.aim, _FARTHEST, exclusive=True, infinite=True)
        lower = -math.inf
        if upper < math.inf:
            lower = real("lower", self.lower, -_FARTHEST, self.aim)
            # Angles are float32, which must resolve both gaps.
            least = max(1e-4 * max(-lower, upper), 1e-9)
            for name, gap in (("lower", self.aim - lower), ("upper", upper - self.aim)):
                if gap < least:
                    raise ValueError(f"{name} must be at least {least:.3g} from aim; got {gap:.3g}")
        elif str(self.lower) not in ("-inf", "-oo"):
            raise ValueError(f"lower must be -inf when upper is inf; got {self.lower!r}")
        if getattr(self.turning, "free_symbols", None):
            raise TypeError(
                f"turning must be a number or a function of the heading; got {self.turning!r}. "
                "derivations.general.as_function makes one from a SymPy expression."
            )
        if not callable(self.turning):
            object.__setattr__(self, "turning", real("turning", self.turning, -1e3, 1e3))
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)

    def kernel_rules(self) -> Rules:
        move = _steered_by(self.turning) if callable(self.turning) else _veer
        return (self.rules if self.reward is None else reward_rules(self.reward))._replace(
            watched=_from_centre if self.resets() else None,
            threshold=_half_width,
            landing=_aim,
            move=move,
            resume=move,
        )

    def is_unbounded(self) -> bool:
        return self.upper == math.inf

    def resets(self) -> bool:
        return not self.is_unbounded()

    def unwrapped(self, heading: float) -> float:
        if self.lower <= heading <= self.upper:
            return heading
        return self.lower + (heading - self.lower) % math.tau

    def _span(self) -> tuple[float, float]:
        return (self.lower, self.upper) if self.resets() else (-math.pi, math.pi)

    def _rates(self, angles: np.ndarray) -> np.ndarray:
        if not callable(self.turning):
            return np.full(angles.shape, self.turning)
        turning = compiled_function("turning", self.turning)
        return np.array([turning(math.remainder(angle, math.tau)) for angle in angles])

    def _chain(self) -> tuple[np.ndarray, np.ndarray]:
        """The generator of a coarse copy of the walk, without its resets, and its nodes."""
        nodes, step = np.linspace(*self._span(), _CELLS + 1, retstep=True)
        push = np.clip(self._rates(nodes[:-1] + step / 2) * step / 2, -20, 20)
        jumps = (np.diag(np.exp(push), 1) + np.diag(np.exp(-push), -1)) / step**2
        if not self.resets():  # the two ends are one node
            jumps[0] += jumps[-1]
            jumps[:, 0] += jumps[:, -1]
            jumps = jumps[:-1, :-1]
        return jumps - np.diag(jumps.sum(axis=1)), nodes

    def typical_interval(self) -> float:
        if not self.resets():
            return math.inf
        generator, nodes = self._chain()
        times = np.linalg.lstsq(generator[1:-1, 1:-1], -np.ones(_CELLS - 1), rcond=1e-300)[0]
        return _rounded(abs(np.interp(self.aim, nodes, np.pad(times, 1))))

    def burn_in(self) -> float:
        # A turning rate can trap the heading for long, so the slowest mode must be computed.
        generator, nodes = self._chain()
        if self.resets():
            leaks, generator = generator[1:-1, [0, -1]].sum(axis=1), generator[1:-1, 1:-1]
            generator[:, np.abs(nodes[1:-1] - self.aim).argmin()] += leaks
        slowest = np.sort(-np.linalg.eigvals(generator).real)[1]
        # With no drift that mode decays at least this fast, and a drift may only hide it.
        plain = (2 * math.pi / (nodes[-1] - nodes[0])) ** 2
        return _rounded(2 * FORGETTING / max(min(slowest, plain), 1e-15))

    def default_dt(self) -> float:
        low, high = self._span()
        half, margin = (high - low) / 2, (high - low) / 8
        low, high = (low - margin, high + margin) if high - low < math.tau else (-4, 4)
        angles, spacing = np.linspace(low, high, _SCAN_POINTS, retstep=True)
        rates = self._rates(angles)
        fastest = float(np.abs(rates).max())
        # One step must not reach both barriers, whether by chance or by drift.
        dt = min(half**2 / 50 if self.resets() else 0.1, half / (10 * fastest + 1e-30))
        while True:
            reach = min(math.ceil((math.sqrt(2 * dt) + fastest * dt) / spacing), _SCAN_POINTS)
            change = np.ptp(sliding_window_view(rates, min(reach + 1, _SCAN_POINTS)), axis=1).max()
            if change * math.sqrt(dt) <= _DRIFT_ERROR:
                return dt
            dt *= 0.7

    def coarsest_dt(self) -> float:
        return 2 * self.default_dt()
