"""The models: each is its parameters, its rules for the kernel, and its time scales.

Units are ``D = v0 = 1``. A policy is an input here; no optimum is known to this package.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from sim import elementary
from sim._functions import compiled_function
from sim._inputs import real
from sim.elementary import f32, inlined, turns, wrap
from sim.kernel import Rules, both_angles

_RANGES: dict[str, dict[str, Any]] = {
    "z": {},
    "theta_a": {"low": 1e-9, "high": 1e7, "infinite": True},
    "delta": {"high": math.pi},
    "correlation_time": {"infinite": True},
    "ell": {"low": 1e-6, "infinite": True},
    "r": {"low": 1e-6, "infinite": True},
    "sigma": {"high": math.pi},
    "rate": {"high": 1e12},
    "period": {"low": 1e-12, "high": 1e12, "infinite": True},
    "peclet": {"high": 1e6},
    "v1": {"high": 1.0},
    "max_age": {"low": 1e-12, "high": 1e12},
    "horizon": {"low": 1e-12, "high": 1e12},
}
_FORGETTING = 15.0  # relaxation times in a burn-in: the start survives as exp(-15) = 3e-7
_TABLE_POINTS = 8192


@dataclass(frozen=True)
class Model:
    """Base of all models. The defaults describe one angle that no threshold confines."""

    rules: ClassVar[Rules] = Rules()
    keeps_phase: ClassVar[bool] = False
    """A strict clock never forgets when it started, so steady walkers start out of step."""

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.name in _RANGES:
                value = real(field.name, getattr(self, field.name), **_RANGES[field.name])
                object.__setattr__(self, field.name, value)

    def kernel_rules(self) -> Rules:
        """The rules of this instance."""
        return self.rules

    def diffusivities(self, dt: float) -> tuple[float, float]:
        """Of the first and the second angle."""
        return 1.0, 0.0

    def watched_diffusivity(self) -> float:
        """Of the angle that is compared with the threshold."""
        return 1.0

    def threshold_table(self) -> np.ndarray:
        """Samples of a threshold that varies."""
        return np.zeros(0, dtype=f32)

    def is_unbounded(self) -> bool:
        """Whether the angles matter only modulo a full turn."""
        return True

    def resets(self) -> bool:
        """Whether resets ever happen."""
        return self.typical_interval() < math.inf

    def typical_interval(self) -> float:
        """The order of magnitude of the time between resets, for planning a run."""
        return math.inf

    def default_dt(self) -> float:
        """A step whose bias is negligible."""
        return 0.1

    def coarsest_dt(self) -> float:
        """Longer steps draw a warning."""
        return 10 * self.typical_interval()

    def longest_dt(self) -> float:
        """Longer steps are refused."""
        return 4 * self.coarsest_dt()

    def burn_in(self) -> float:
        """The time in which a walker forgets how it started."""
        return _FORGETTING


@dataclass(frozen=True)
class Threshold(Model):
    """Base of the models that pay `z` to reset when the watched angle reaches `theta_a`."""

    z: float
    theta_a: float

    def _crossing_time(self) -> float:
        return self.theta_a**2 / self.watched_diffusivity()

    def is_unbounded(self) -> bool:
        return self.theta_a == math.inf

    def typical_interval(self) -> float:
        return self._crossing_time() / 2

    def default_dt(self) -> float:
        # The threshold is five typical steps from zero, so one step cannot reach both barriers.
        return self._crossing_time() / 50 if self.resets() else super().default_dt()

    def coarsest_dt(self) -> float:
        return self._crossing_time() / 25

    def burn_in(self) -> float:
        # The slowest mode between two barriers decays at the rate (pi / 2 theta_a)**2.
        return _FORGETTING * (self._crossing_time() * (2 / math.pi) ** 2 if self.resets() else 1)


def _rules_with_reward(reward: Callable[[float], float]) -> Rules:
    compiled = compiled_function("reward", reward)
    return Rules(shortfall=lambda heading, model: 1 - compiled(np.float64(wrap(heading))))


@dataclass(frozen=True)
class Ideal(Threshold):
    """Sees its heading exactly. `reward`, a function on [-pi, pi], replaces the cosine."""

    reward: Callable[[float], float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.reward is None or callable(self.reward)):
            raise TypeError(f"reward must be a function of the heading; got {self.reward!r}")

    def kernel_rules(self) -> Rules:
        return self.rules if self.reward is None else _rules_with_reward(self.reward)


def _heading_with_error(intended: Any, phase: Any, model: Any) -> Any:
    # Folding a phase that diffuses round a circle gives an error uniform on [-delta, delta].
    return intended + model.delta * (f32(4) * abs(turns(phase)) - f32(1))


@dataclass(frozen=True)
class Execution(Threshold):
    """Moves along its heading plus an unseen error, which wanders within [-delta, delta].

    The error is a reflected Brownian motion whose memory decays as ``exp(-t / correlation_time)``.
    A correlation time of 0 renews it at every step, and ``inf`` freezes it.
    """

    delta: float
    correlation_time: float = 1.0
    rules = Rules(angles=2, heading=_heading_with_error, resets_second=False)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / max(self.correlation_time, dt / (2 * _FORGETTING))


@dataclass(frozen=True)
class Partial(Threshold):
    """Sees one part of its heading; the hidden part diffuses `ell` times more slowly."""

    ell: float
    rules = Rules(angles=2, heading=both_angles)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.ell


@dataclass(frozen=True)
class Measurement(Threshold):
    """Sees its heading plus an error that diffuses `r` times more slowly."""

    r: float
    rules = Rules(angles=2, watched=both_angles)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.r

    def watched_diffusivity(self) -> float:
        return 1 + 1 / self.r


@dataclass(frozen=True)
class Imperfect(Threshold):
    """Lands uniformly in [-sigma, sigma]. A landing past the threshold is paid for again."""

    sigma: float
    rules = Rules(landing=lambda chance, model: model.sigma * (2 * chance - 1))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.theta_a < 1e-4 * self.sigma:
            raise ValueError(
                f"theta_a must be at least sigma / 10000, or no landing is kept; got {self.theta_a}"
            )


@dataclass(frozen=True)
class Poisson(Model):
    """Resets at random times, at the given `rate`, whatever its heading."""

    z: float
    rate: float
    rules = Rules(watched=None, wait=lambda chance, model: (1e-300 - np.log(chance)) / model.rate)

    def typical_interval(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def default_dt(self) -> float:
        return 0.1 / (1 + self.rate)

    def burn_in(self) -> float:
        return _FORGETTING / max(1, self.rate)


@dataclass(frozen=True)
class Periodic(Model):
    """Resets once every `period`, whatever its heading."""

    z: float
    period: float
    rules = Rules(watched=None, wait=lambda chance, model: chance * 0 + model.period)
    keeps_phase = True

    def typical_interval(self) -> float:
        return self.period

    def default_dt(self) -> float:
        return min(0.1, self.period / 10)

    def burn_in(self) -> float:
        return min(self.period, _FORGETTING)


@inlined
def _steering(angle: Any, model: Any) -> Any:
    if abs(angle) <= model.theta_a:
        return f32(0)
    return -model.peclet if angle > 0 else model.peclet


def _steer(angle: Any, kick: Any, dt: Any, model: Any) -> Any:
    # Heun's method: average the drift here and where an Euler step would land.
    here = _steering(angle, model)
    there = _steering(wrap(angle + here * dt + kick), model)
    return wrap(angle + f32(0.5) * (here + there) * dt + kick)


def _two_speeds(heading: Any, model: Any) -> Any:
    pace = model.v1 if abs(heading) > model.theta_a else f32(1)
    return (f32(1) - pace) + pace * elementary.versine(heading)


@dataclass(frozen=True)
class TwoMode(Model):
    """Beyond `theta_a`, slows to `v1` and turns back at the rate `peclet`."""

    peclet: float
    theta_a: float
    v1: float = 0.0
    rules = Rules(
        watched=None,
        move=_steer,
        shortfall=_two_speeds,
        side=lambda heading, model: f32(abs(heading) > model.theta_a),
    )

    def default_dt(self) -> float:
        # A step must resolve the slow layer, of width 1 / peclet. The bias grows as dt**1.5 and
        # with the share of time spent there, so a wide fast zone allows a longer step.
        fast_zone = self.peclet * min(self.theta_a, math.pi)
        return min(0.007 * (1 + fast_zone) ** (2 / 3), 0.08) / max(self.peclet, 0.5) ** 2

    def coarsest_dt(self) -> float:
        return 2 * self.default_dt()

    def longest_dt(self) -> float:
        return min(64 * self.default_dt(), 1.0)

    def burn_in(self) -> float:
        reach = min(math.pi, self.theta_a + 2 * math.pi / max(self.peclet, 1))
        return _FORGETTING * (reach / math.pi) ** 2


@inlined
def _look_up(table: Any, fraction: Any) -> Any:
    position = min(fraction, 1.0) * (_TABLE_POINTS - 1)
    index = np.uint32(position)
    return table[index] + f32(position - index) * (table[index + 1] - table[index])


def _tabulate(threshold: Any, times: np.ndarray) -> np.ndarray:
    if not callable(threshold):
        raise TypeError(f"threshold must be a function of an array of times; got {threshold!r}")
    table = np.broadcast_to(np.asarray(threshold(times), dtype=float), times.shape)
    if not np.all(table >= 0):
        raise ValueError("threshold must return angles in [0, inf]")
    # A finite stand-in for "never" keeps the interpolation free of NaN.
    return np.minimum(np.append(table, table[-1]), 1e15).astype(f32)


@dataclass(frozen=True)
class Clock(Model):
    """`Partial` with a ``threshold(age)`` that depends on the time since the last reset.

    The walker resets at `max_age` at the latest.
    """

    z: float
    threshold: Callable[[np.ndarray], Any]
    ell: float
    max_age: float
    rules = Rules(
        angles=2,
        heading=both_angles,
        threshold=lambda age, time, table, model: _look_up(table, age / model.max_age),
        wait=lambda chance, model: chance * 0 + model.max_age,
    )
    keeps_phase = True

    def __post_init__(self) -> None:
        super().__post_init__()
        real("threshold(0)", self.threshold_table()[0], 1e-9)

    def threshold_table(self) -> np.ndarray:
        return _tabulate(self.threshold, np.linspace(0, self.max_age, _TABLE_POINTS))

    def typical_interval(self) -> float:
        return min(self.max_age, float(self.threshold_table()[0]) ** 2)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.ell

    def is_unbounded(self) -> bool:
        return False

    def default_dt(self) -> float:
        return self.typical_interval() / 100

    def coarsest_dt(self) -> float:
        return self.typical_interval() / 25

    def burn_in(self) -> float:
        return _FORGETTING * self.typical_interval()


@dataclass(frozen=True)
class Deadline(Model):
    """`Ideal` with a ``threshold(remaining)`` that depends on the time left before `horizon`.

    It has no steady state, so use `sim.ensemble` or `sim.trajectories`.
    """

    z: float
    threshold: Callable[[np.ndarray], Any]
    horizon: float
    rules = Rules(threshold=lambda age, time, table, model: _look_up(table, time / model.horizon))

    def __post_init__(self) -> None:
        super().__post_init__()
        real("threshold", self.threshold_table().min(), 1e-9)

    def threshold_table(self) -> np.ndarray:
        return _tabulate(self.threshold, np.linspace(self.horizon, 0, _TABLE_POINTS))

    def is_unbounded(self) -> bool:
        return False

    def default_dt(self) -> float:
        return self.coarsest_dt() / 2

    def coarsest_dt(self) -> float:
        return min(float(self.threshold_table().min()), math.pi) ** 2 / 25

    def burn_in(self) -> float:
        raise TypeError("model: a Deadline has no steady state; use ensemble or trajectories")
