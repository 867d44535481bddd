"""What the derivations return."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Optimum(Generic[Value]):
    """The best threshold, its speed, and the mean time between resets.

    Where control does not pay, `speed` is 0 and the other two are infinite.
    """

    theta_a: Value
    speed: Value
    mean_time: Value


@dataclass(frozen=True)
class BlindOptimum(Generic[Value]):
    """The best speed of a policy that ignores the heading, and its mean time between resets."""

    speed: Value
    mean_time: Value


@dataclass(frozen=True)
class TwoModeOptimum(Generic[Value]):
    """The best threshold, its speed, and the share of time spent correcting."""

    theta_a: Value
    speed: Value
    slow_fraction: Value


@dataclass(frozen=True)
class PauseOptimum(Generic[Value]):
    """The best threshold, its ground speed, the mean roll, and the share of time stopped."""

    theta_a: Value
    speed: Value
    mean_time: Value
    stopped_fraction: Value


@dataclass(frozen=True)
class GeneralOptimum(Generic[Value]):
    """The best two thresholds and landing angle, their speed, and the mean time between resets.

    Where control does not pay, the thresholds and `mean_time` are infinite, `aim` is 0, and `speed`
    is the mean reward of a walker that never resets.
    """

    lower: Value
    upper: Value
    aim: Value
    speed: Value
    mean_time: Value
