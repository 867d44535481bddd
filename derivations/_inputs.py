"""Turn a parameter of any numeric type into an exact SymPy number, or say what is wrong."""

import numbers
from decimal import Decimal, InvalidOperation
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

MAX_DPS = 10_000
MAX_EXPONENT = 1000  # the work grows with the number of digits that cancel


def _from_decimal(value: Decimal) -> sp.Expr:
    if value.is_nan():
        return sp.nan
    if value.is_infinite():
        return sp.oo if value > 0 else -sp.oo
    if value and abs(value.adjusted()) > 2 * MAX_EXPONENT:
        raise OverflowError
    return sp.Rational(*value.as_integer_ratio())


def _from_mpf(value: mp.mpf) -> sp.Expr:
    if not mp.isfinite(value):
        return _from_decimal(Decimal(float(value)))
    if value and abs(mp.mag(value)) > 7 * MAX_EXPONENT:
        raise OverflowError
    return sp.Rational(*map(int, mp.libmp.to_rational(value._mpf_)))  # not gmpy2's integers


def _convert(value: Any) -> sp.Expr:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool):
        raise TypeError
    if value is mp.pi:
        return sp.pi
    if isinstance(value, sp.Float | mp.mpf | mp.mp.constant):
        return _from_mpf(mp.make_mpf(value._mpf_))
    if isinstance(value, sp.Expr) and value.is_number:
        return value.xreplace({x: sp.Rational(x) for x in value.atoms(sp.Float)})
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating):
        finite = np.isfinite(value)
        return sp.Rational(*value.as_integer_ratio()) if finite else sp.sympify(float(value))
    if isinstance(value, str | Decimal):
        return _from_decimal(Decimal(value))
    raise TypeError


def exact(name: str, value: Any, low: Any = 0, high: Any = sp.oo, ends: str = "[]") -> sp.Expr:
    """`value` exactly, within the interval from `low` to `high` whose brackets are `ends`.

    A float stands for its binary value: pass ``"0.1"`` to mean one tenth.
    """
    interval = f"{ends[0]}{low}, {high}{ends[1]}".replace("oo", "inf")

    def complaint(extra: str = "") -> str:
        shown = "a huge integer" if isinstance(value, int) and abs(value) > 1e300 else repr(value)
        return f"{name} must be a real number in {interval}{extra}; got {shown}"

    sized = f", and of size 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT} if finite and not 0"
    try:
        number = _convert(value)
    except TypeError:
        raise TypeError(complaint()) from None
    except InvalidOperation:
        raise ValueError(complaint()) from None
    except OverflowError:
        raise ValueError(complaint(sized)) from None
    if not number.is_extended_real:
        raise ValueError(complaint())
    above = number >= low if ends[0] == "[" else number > low
    below = number <= high if ends[1] == "]" else number < high
    if not (above == sp.true and below == sp.true):
        raise ValueError(complaint())
    if decades(number) > MAX_EXPONENT + 1:
        raise ValueError(complaint(sized))
    return number


def whole(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int in [low, high]."""
    message = f"{name} must be an integer in [{low}, {high}]; got {value!r}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(message)
    if not low <= int(value) <= high:
        raise ValueError(message)
    return int(value)


def digits(dps: Any) -> int:
    return whole("dps", dps, 1, MAX_DPS)


def to_mpf(number: sp.Expr) -> mp.mpf:
    """An exact number, rounded to the working precision."""
    if number.is_Rational:
        return mp.mpf(number.p) / number.q
    return mp.inf if number == sp.oo else mp.mpf(number.evalf(mp.mp.dps + 5, maxn=10 * MAX_DPS))


def decades(number: sp.Expr) -> int:
    """Roughly how many powers of ten lie between `number` and 1."""
    if number == 0 or number.is_infinite:
        return 0
    with mp.workdps(15):
        return int(abs(mp.log10(abs(to_mpf(number)))))


def floats(name: str, values: Any, low: float = 0, ends: str = "[]") -> np.ndarray:
    """`values` as a float array, none of them NaN or below `low`."""

    def complaint() -> str:  # only on failure: an array is slow to print
        return f"{name} must hold real numbers in {ends[0]}{low:g}, inf]; got {values!r}"

    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(complaint()) from None
    if not np.all(array >= low if ends[0] == "[" else array > low):
        raise ValueError(complaint())
    return array
