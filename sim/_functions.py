"""Compile a reader's own function of the heading."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit
from numba.core.errors import NumbaError

from sim._snapshot import Digest, snapshot

_ANGLES = np.linspace(-math.pi, math.pi, 257)
_COMPILED: dict[str, tuple[Any, Digest]] = {}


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


def compiled_function(name: str, function: Callable[[float], float]) -> Any:
    """`function`, compiled with the values that it reads now. Errors call it `name`."""
    copy = snapshot(function)
    digest = Digest(copy)
    if digest.text not in _COMPILED:
        try:
            compiled = njit("float64(float64)")(copy)
        except (NumbaError, TypeError) as error:
            raise TypeError(
                f"{name} must be a Python function of one float that numba can compile, "
                f"such as sympy.lambdify(theta, expression, 'math'); got {function!r}"
            ) from error
        values = np.array([compiled(angle) for angle in _ANGLES])
        if not np.isfinite(values).all():
            raise ValueError(f"{name} must be finite on [-pi, pi]")
        _require_agreement(name, copy, values)
        _COMPILED[digest.text] = compiled, digest
    return _COMPILED[digest.text][0]
