"""A reader's function of the heading, checked and ready to evaluate at any precision."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import mpmath as mp
import numpy as np
import sympy as sp

from derivations._inputs import exact
from derivations.general import _landmarks
from derivations.symbols import theta

Definition: TypeAlias = sp.Expr | Callable[[mp.mpf], Any]
_SCAN_POINTS = 2048
MAX_TURNING_POINTS = 256
_LARGEST = 1e100


def definition(name: str, given: Any) -> Definition:
    """`given` as an exact expression in theta, unless it is a plain function."""
    if isinstance(given, sp.Lambda | sp.FunctionClass):
        given = given(theta)
    if isinstance(given, sp.Expr):
        given = given.subs({x: theta for x in given.free_symbols if x.name in ("theta", "θ")})
        if others := sorted(x.name for x in given.free_symbols - {theta}):
            raise ValueError(
                f"{name} must depend on theta and on no other symbol; got {given}. "
                f"Give {', '.join(others)} a value with .subs first."
            )
        return given.xreplace({x: sp.Rational(str(x)) for x in given.atoms(sp.Float)})
    if callable(given):
        return given
    try:
        return exact(name, given, -sp.oo, sp.oo, "()")
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"{name} must be a finite real number, a SymPy expression in theta, "
            f"or an mpmath function of the heading; got {given!r}"
        ) from None


class Profile:
    """A function on [-pi, pi], its likely breakpoints, and a `scan` of its values in floats."""

    def __init__(self, name: str, given: Definition) -> None:
        self.name, self.is_zero = name, given is sp.S.Zero
        self.breaks: list[_landmarks.Landmark] = []
        self._function = self._compile(given) if isinstance(given, sp.Expr) else given
        # An irrational offset keeps the scan off the round numbers at which formulas break.
        angles = (np.arange(_SCAN_POINTS) + math.sqrt(0.5)) * (math.tau / _SCAN_POINTS) - math.pi
        with mp.workdps(25):
            self.scan = np.array([float(self(mp.mpf(x))) for x in angles])
        self.scan_angles, self.size = angles, float(np.abs(self.scan).max())
        rises = np.diff(self.scan)
        signs = np.sign(rises[np.abs(rises) > 1e-14 * self.size])
        if np.count_nonzero(np.diff(signs)) > MAX_TURNING_POINTS:
            raise self.unresolved()
        self.probes: list[mp.mpf] = []
        if isinstance(given, sp.Expr):
            try:
                self.breaks, self.probes = _landmarks.find(given)
            except OverflowError:
                raise self.unresolved() from None

    def _compile(self, expression: sp.Expr) -> Callable[[mp.mpf], Any]:
        if expression.has(sp.nan, sp.zoo) or expression.is_infinite:
            raise ValueError(f"{self.name} must be finite on [-pi, pi]; got {expression}")
        try:
            # Without common subexpressions, a branch is evaluated only where it applies.
            return sp.lambdify(theta, expression, "mpmath", docstring_limit=0)
        except (NotImplementedError, KeyError, SyntaxError):
            raise ValueError(
                f"{self.name} must be an expression that mpmath can evaluate; got {expression}"
            ) from None

    def __call__(self, x: mp.mpf) -> mp.mpf:
        try:
            value = self._function(x)
        except (ZeroDivisionError, OverflowError):
            raise self.not_finite(x) from None
        except (NameError, TypeError, ValueError, AttributeError) as error:
            raise ValueError(
                f"{self.name} must be a function that mpmath can evaluate; "
                f"at theta = {float(x):.6g} it gave {error!r}"
            ) from error
        try:
            if isinstance(value, str):
                raise TypeError
            number = mp.convert(bool(value) if isinstance(value, np.bool_) else value)
        except (TypeError, ValueError):
            raise ValueError(
                f"{self.name} must be defined, as a number, on all of [-pi, pi]; "
                f"at theta = {float(x):.6g} it is {value!r}"
            ) from None
        if isinstance(number, mp.mpc):
            if abs(number.imag) > 1000 * mp.eps * max(abs(number.real), 1):
                raise ValueError(
                    f"{self.name} must be real on [-pi, pi]; "
                    f"at theta = {float(x):.6g} it is {mp.nstr(number, 6)}"
                )
            number = number.real
        if not abs(number) < _LARGEST:
            raise self.not_finite(x)
        return number

    def near(self, x: mp.mpf) -> float:
        """About the value at `x`, from the scan."""
        return np.interp(float(x), self.scan_angles, self.scan)

    def not_finite(self, x: mp.mpf) -> ValueError:
        return ValueError(
            f"{self.name} must be finite on [-pi, pi], and smaller than {_LARGEST:g}; "
            f"near theta = {round(float(x), 6) + 0:g} it is not"
        )

    def unresolved(self) -> ValueError:
        return ValueError(
            f"{self.name} must have at most {MAX_TURNING_POINTS} turning points and jumps, "
            "and be right to mpmath's working precision (so use mpmath, not math or NumPy); "
            "this one is too oscillatory, or too noisy, to resolve"
        )
