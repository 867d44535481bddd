"""Validation of parameters, and the limits on a request."""

import math
import numbers
from typing import Any

import numpy as np

MAX_STEPS = 10**12
"""The most time steps that one call may take, summed over walkers."""
MAX_POINTS = 5 * 10**7
"""The most numbers that one call may store."""


class AccuracyWarning(UserWarning):
    """The result, or its error bar, may be wrong: the message says what to change."""


def real(
    name: str,
    value: Any,
    low: float = 0.0,
    high: float = math.inf,
    *,
    exclusive: bool = False,
    infinite: bool = False,
) -> float:
    """Return `value` as a float in [low, high]; `exclusive` bars `low`, `infinite` admits +inf."""
    opening = "(" if exclusive else "["
    closing = "]" if high < math.inf else ")"
    allowed = f"{opening}{low:.6g}, {high:.6g}{closing}"
    if infinite:
        allowed += " or inf"
    message = f"{name} must be a number in {allowed}; got {value!r}"
    is_complex = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
    if isinstance(value, bool | bytes) or is_complex or getattr(value, "shape", ()) != ():
        raise TypeError(message)
    try:
        number = float(value)
    except TypeError:
        raise TypeError(message) from None
    except (ValueError, OverflowError):
        raise ValueError(message) from None
    if infinite and number == math.inf:
        return number
    if not (math.isfinite(number) and low <= number <= high) or (exclusive and number == low):
        raise ValueError(message)
    return number


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]. Floats such as 1e7 count."""
    message = f"{name} must be a whole number in [{low}, {high:.6g}]; got {value!r}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    number: Any = value
    if not low <= number <= high or number == math.inf or number != int(number):
        raise ValueError(message)
    return int(number)


def within(name: str, values: Any, low: float, high: float) -> np.ndarray:
    """`values` as a float array, all in [low, high]."""
    message = f"{name} must be a number, or numbers, in [{low:g}, {high:g}]; got {values!r}"
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(message) from None
    if not np.all((low <= array) & (array <= high)):
        raise ValueError(message)
    return array


def limit_steps(steps: float, remedy: str) -> None:
    if steps > MAX_STEPS:
        raise ValueError(f"this needs {steps:.2g} steps and the limit is {MAX_STEPS:.0e}: {remedy}")


def limit_points(points: float, remedy: str) -> None:
    if points > MAX_POINTS:
        raise ValueError(
            f"this stores {points:.2g} points and the limit is {MAX_POINTS:.0e}: {remedy}"
        )
