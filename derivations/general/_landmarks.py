"""Where an expression may jump, bend or spike, read off from its parts."""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import mpmath as mp
import sympy as sp

from derivations.numerics import precise
from derivations.symbols import theta

MAX_LANDMARKS = 400
_GRID_POINTS = 512
_PROBE_BITS = 80


class Landmark(NamedTuple):
    """A sign change of `function` between `low` and `high`."""

    function: Callable[[mp.mpf], Any]
    low: mp.mpf
    high: mp.mpf

    def locate(self) -> mp.mpf:
        """Bisect to the working precision, since `function` need not be continuous."""
        low, high, resolution = self.low, self.high, +mp.eps
        with mp.workprec(3 * mp.mp.prec):
            starts_positive = self.function(low) > 0
            while high - low > resolution:
                middle = (low + high) / 2
                if (self.function(middle) > 0) == starts_positive:
                    low = middle
                else:
                    high = middle
        return (low + high) / 2


def _switches(part: sp.Basic) -> Iterator[sp.Expr]:
    """Expressions that vanish wherever `part` stops being analytic in its arguments."""
    arguments = part.args
    if isinstance(part, sp.Rel):
        yield part.lhs - part.rhs
    elif isinstance(part, sp.Max | sp.Min):
        yield from (one - other for one, other in combinations(arguments, 2))
    elif isinstance(part, sp.Abs | sp.sign | sp.Heaviside | sp.log | sp.atan2):
        yield arguments[0]
    elif isinstance(part, sp.Pow) and not (part.exp.is_integer and part.exp.is_nonnegative):
        yield part.base
    elif isinstance(part, sp.floor | sp.ceiling | sp.frac):
        yield sp.sin(sp.pi * arguments[0])
    elif isinstance(part, sp.Mod):
        yield sp.sin(sp.pi * arguments[0] / arguments[1])
    elif isinstance(part, sp.asin | sp.acos):
        yield 1 - arguments[0] ** 2
    elif isinstance(part, sp.tan | sp.sec):
        yield sp.cos(arguments[0])
    elif isinstance(part, sp.cot | sp.csc):
        yield sp.sin(arguments[0])


def _real(expression: sp.Expr) -> Callable[[mp.mpf], Any]:
    function = precise(expression, theta)

    def evaluate(x: mp.mpf) -> Any:
        try:
            return mp.re(function(x))
        except (ArithmeticError, TypeError, ValueError):
            return 0  # a pole, or a branch that is not in use: worth a landmark at the most

    return evaluate


def _rise(function: Callable[[mp.mpf], Any]) -> Callable[[mp.mpf], Any]:
    """A positive multiple of the slope, good to a third of the working precision."""

    def evaluate(x: mp.mpf) -> Any:
        step = mp.ldexp(1, -mp.mp.prec // 3)
        return function(x + step) - function(x - step)

    return evaluate


def _sign_changes(function: Callable[[mp.mpf], Any], grid: list[mp.mpf]) -> list[Landmark]:
    signs = [(x, function(x) > 0) for x in grid]
    found = [Landmark(function, a, b) for (a, one), (b, other) in pairwise(signs) if one != other]
    if len(found) > MAX_LANDMARKS // 2:
        raise OverflowError
    return found


def find(expression: sp.Expr) -> tuple[list[Landmark], list[mp.mpf]]:
    """Possible breakpoints in [-pi, pi], and headings at which a narrow feature could hide.

    The parts are searched from the inside out, each on a grid that includes the zeros and turning
    points of those before it. So a window or a spike is found however narrow it is. Raises
    `OverflowError` if there are too many.
    """
    parts: dict[sp.Expr, bool] = {}  # whether each is a switch
    for part in sp.postorder_traversal(expression):
        if isinstance(part, sp.Function | sp.Pow) and not isinstance(part, sp.sin | sp.cos):
            for argument in part.args:
                if isinstance(argument, sp.Expr):
                    parts.setdefault(argument, False)
        parts |= dict.fromkeys(_switches(part), True)

    breaks: list[Landmark] = []
    probes: list[mp.mpf] = []
    with mp.workprec(_PROBE_BITS):
        even = mp.linspace(-mp.pi, mp.pi, _GRID_POINTS)
        for part, is_switch in parts.items():
            if not part.has(theta):
                continue
            function = _real(part)
            for sought in (_rise(function), function):
                with mp.workprec(3 * _PROBE_BITS):
                    found = _sign_changes(sought, sorted({*even, *probes}))
                probes += [landmark.locate() for landmark in found]
                if is_switch:
                    breaks += found
            if len(set(probes)) > MAX_LANDMARKS:
                raise OverflowError
    return breaks, sorted(set(probes))
