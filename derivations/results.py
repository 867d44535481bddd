"""What the derivations return."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Optimum(Generic[Value]):
    """The best threshold, and what it achieves.

    Where no reset pays, `speed` is 0 and the other two are infinite.

    Attributes
    ----------
    theta_a
        The threshold, in radians.
    speed
        The long-run speed, net of the price of resets, in units of :math:`v_0`.
    mean_time
        The mean time between resets, in units of :math:`1/D`.
    """

    theta_a: Value
    speed: Value
    mean_time: Value


@dataclass(frozen=True)
class BlindOptimum(Generic[Value]):
    """The best that a policy can do if it ignores the heading.

    Attributes
    ----------
    speed
        The long-run speed, net of the price of resets, in units of :math:`v_0`.
    mean_time
        The mean time between resets, in units of :math:`1/D`.
    """

    speed: Value
    mean_time: Value


@dataclass(frozen=True)
class TwoModeOptimum(Generic[Value]):
    """The best threshold of a walker that slows down to correct.

    Attributes
    ----------
    theta_a
        The threshold, in radians.
    speed
        The long-run speed, in units of :math:`v_0`.
    slow_fraction
        The share of time spent correcting.
    """

    theta_a: Value
    speed: Value
    slow_fraction: Value


@dataclass(frozen=True)
class PauseOptimum(Generic[Value]):
    """The best threshold of a walker whose stops take time.

    Attributes
    ----------
    theta_a
        The threshold, in radians.
    speed
        The speed over rolls and pauses together, net of any price, in units of :math:`v_0`.
    mean_time
        The mean duration of a roll, in units of :math:`1/D`.
    stopped_fraction
        The share of time spent in pauses.
    """

    theta_a: Value
    speed: Value
    mean_time: Value
    stopped_fraction: Value


@dataclass(frozen=True)
class GeneralOptimum(Generic[Value]):
    """The best two thresholds and landing angle.

    Where no reset pays, the thresholds and `mean_time` are infinite, `aim` is 0, and `speed` is
    the mean reward of a walker that never resets.

    Attributes
    ----------
    lower
        The threshold on the right, in radians.
    upper
        The threshold on the left, in radians.
    aim
        The angle at which a reset lands, in radians.
    speed
        The long-run mean reward, net of the price of resets.
    mean_time
        The mean time between resets, in units of :math:`1/D`.
    """

    lower: Value
    upper: Value
    aim: Value
    speed: Value
    mean_time: Value
