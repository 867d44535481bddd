"""Evaluate derived expressions to a requested number of digits."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, is_dataclass
from functools import lru_cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations._inputs import decades, to_mpf
from derivations._threads import guarded

Function = Callable[..., Any]
_SPARE_DIGITS = 3


@guarded
@lru_cache(maxsize=512)
def precise(expression: sp.Expr, *arguments: sp.Symbol) -> Function:
    """`expression` as an mpmath function of `arguments`."""
    return sp.lambdify(arguments, expression, "mpmath", cse=True, docstring_limit=0)


@guarded
@lru_cache(maxsize=512)
def fast(expression: sp.Expr, *arguments: sp.Symbol) -> Function:
    """`expression` as a NumPy function of `arguments`. Overflow quietly gives inf or NaN."""
    function = sp.lambdify(arguments, expression, ["scipy", "numpy"], docstring_limit=0)

    def evaluate(*values: Any) -> np.ndarray:
        arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
        with np.errstate(all="ignore"):
            return function(*arrays) + np.zeros(arrays[0].shape)

    return evaluate


@guarded
def guard_digits(inputs: Sequence[sp.Expr], power: int = 2) -> int:
    """Extra working digits, for terms that cancel down to the size of each input to a `power`."""
    return 20 + power * sum(map(decades, inputs))


@guarded
def settled(
    compute: Callable[..., Sequence[mp.mpf]], inputs: Sequence[sp.Expr], dps: int, guard: int
) -> list[mp.mpf]:
    """Run `compute` on `inputs` at rising precision, until two runs agree to `dps` digits."""
    previous = None
    for attempt in range(8):
        with mp.workdps(dps + guard * 2**attempt):
            current = compute(*map(to_mpf, inputs))
            tolerance = mp.mpf(10) ** -(dps + _SPARE_DIGITS)
            if previous is not None and all(
                new == old or abs(new - old) < tolerance * abs(new)
                for new, old in zip(current, previous, strict=True)
            ):
                with mp.workdps(dps + _SPARE_DIGITS):
                    return [+mp.mpf(value) for value in current]
        previous = current
    raise ArithmeticError(f"no {dps}-digit value settled for the inputs {list(inputs)}")


@guarded
def evaluate(expression: sp.Expr, values: dict[sp.Symbol, sp.Expr], dps: int) -> mp.mpf:
    """`expression` at exact `values`, to `dps` digits."""
    function, inputs = precise(expression, *values), list(values.values())
    return settled(lambda *x: [function(*x)], inputs, dps, guard_digits(inputs, power=8))[0]


@guarded
def mend(values: np.ndarray, doubtful: Any, exactly: Function, *inputs: np.ndarray) -> np.ndarray:
    """Replace the `doubtful` floats in `values` by ``exactly(*inputs)``, entry by entry.

    If `exactly` returns a dataclass, its fields fill the last axis.
    """
    for index in map(tuple, np.argwhere(doubtful)):
        result = exactly(*(array[index] for array in inputs))
        values[index] = astuple(result) if is_dataclass(result) else result  # type: ignore[arg-type]
    return values


@guarded
def rising_root(function: Function, slope: Function, low: mp.mpf, high: mp.mpf) -> mp.mpf:
    """The root of a function that passes from negative to positive in ``(low, high)``.

    mpmath's bracketing solvers use absolute tolerances, and these roots span hundreds of decades.
    So this bisects the logarithm, then takes Newton steps that may not leave the bracket.
    """
    if low == 0:
        # Step down from `high` until the function is negative.
        shrink = mp.mpf(2)
        while function(low := high / shrink) >= 0:
            # A cautious descent: far below the root, the function is rounding noise.
            high, shrink = low, min(shrink**2, 16)
            if mp.mag(low) < -10 * mp.mp.prec:
                raise ArithmeticError("the function does not change sign")
    x = mp.sqrt(low * high)
    last_step = high - low
    untried_ends = {low, high}
    for _ in range(4 * mp.mp.prec):
        value = function(x)
        low, high = (x, high) if value < 0 else (low, x)
        gradient = slope(x)
        step = value / gradient if gradient > 0 else mp.inf
        if abs(step) <= x * mp.sqrt(mp.eps) / 16:  # Newton's next error is the square of this
            return x - step
        nearest = min(max(x - step, low), high)
        if nearest in untried_ends:  # a root that hugs an end is best approached from that end
            untried_ends.remove(nearest)
            x, last_step = nearest, 2 * (high - low)
            continue
        if not (low < x - step < high and abs(step) < last_step / 2):
            step = x - mp.sqrt(low * high)  # Newton strays or stalls, so bisect
        if high - low <= 4 * mp.eps * high:
            break
        x, last_step = x - step, abs(step)
    return x


@guarded
def rising_roots(function: Function, targets: np.ndarray, high: Any) -> np.ndarray:
    """Solve ``function(x) = targets`` on ``(0, high)`` in floats, by bisecting every entry."""
    low, high = np.zeros(targets.shape), high + np.zeros(targets.shape)
    for _ in range(70):
        middle = (low + high) / 2
        short = function(middle) < targets
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
