"""Compile a reader's own function of the heading."""

import contextlib
import math
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np
from numba import njit
from numba.core.errors import NumbaError

from sim._snapshot import snapshot

_ANGLES = np.linspace(-math.pi, math.pi, 257)
_NUDGE = 1e-6
_COMPILED: dict[Any, Any] = {}


def _require_agreement(name: str, function: Any, values: np.ndarray) -> None:
    """A helper that numba compiled earlier, out of our reach, may still hold old globals."""
    expected = values
    with contextlib.suppress(Exception), np.errstate(all="ignore"):  # some run only when compiled
        expected = np.array([function(angle) for angle in _ANGLES], dtype=float)
    # One or two points may fall on either side of a jump.
    if np.sum(np.abs(values - expected) > 1e-6 * np.abs(values).max()) > 4:
        raise ValueError(
            f"{name} gives other values when compiled: a helper that it calls was compiled "
            "before a global changed. Define that helper again, or decorate it with numba.njit."
        )


def _compile(function: Any) -> Any:
    """`function` of its first argument alone. At a 0/0 it gives the value just beside it."""
    if not isinstance(function, FunctionType):
        raise TypeError
    inner: Any = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)

    def total(angle: float) -> Any:
        try:
            value = inner(angle)
        except Exception:  # numba can catch nothing narrower
            value = math.nan
        return inner(angle - math.copysign(_NUDGE, angle)) if math.isnan(value) else value

    total.__qualname__ = f"total_{function.__qualname__}"  # the linker knows functions by name
    return njit("float64(float64)", no_cfunc_wrapper=True)(total)


def _finite_values(name: str, compiled: Any) -> np.ndarray:
    """The values at `_ANGLES`, if none is at a pole."""

    def at(angle: float) -> float:
        try:
            return compiled(angle)
        except ArithmeticError:
            return math.nan

    inwards = -np.copysign(_NUDGE, _ANGLES)
    values = np.array([at(angle) for angle in _ANGLES])
    beside = np.array([at(angle) for angle in _ANGLES + inwards])
    further = np.array([at(angle) for angle in _ANGLES + 10 * inwards])
    # Where a value was taken from beside a 0/0, it must be near a limit and not growing.
    growing = (values == beside) & (np.abs(beside) > 1.05 * np.abs(further))
    bad = ~np.isfinite(values) | (growing & (np.abs(values) == np.abs(values).max()))
    if bad.any():
        raise ValueError(
            f"{name} must be finite on [-pi, pi]; near theta = {_ANGLES[bad][0]:.6g} it is not"
        )
    return values


def compiled_function(name: str, function: Callable[[float], float]) -> Any:
    """`function`, compiled with the values that it reads now. Errors call it `name`."""
    copy = snapshot(function)
    try:
        if copy in _COMPILED:
            return _COMPILED[copy]
        compiled = _compile(copy)
    except (NumbaError, TypeError) as error:
        raise TypeError(
            f"{name} must be a Python function of one float that numba can compile, "
            f"such as sympy.lambdify(theta, expression, 'math'); got {function!r}"
        ) from error
    _require_agreement(name, copy, _finite_values(name, compiled))
    return _COMPILED.setdefault(copy, compiled)
