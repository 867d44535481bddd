"""The six integrals of `theory` at any heading, and the derived formulas that use them."""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import mpmath as mp
import sympy as sp

from derivations.general import theory
from derivations.general._panels import Panel
from derivations.symbols import theta, v


class Point(NamedTuple):
    """Everything that the formulas need at the heading `x`. `weight` is exp(Phi)."""

    x: Any
    gamma: Any
    weight: Any
    Lambda: Any
    K_gamma: Any
    K_1: Any
    F_gamma: Any
    F_1: Any


class Formulas(NamedTuple):
    """The results of `theory` as plain arithmetic on points, in floats or in mpmath."""

    cycle: Callable[..., Any]
    """(lower, aim, upper) -> the reward and the duration."""
    level_tilt: Callable[..., Any]
    """(lower, upper, v)"""
    never_reset: Callable[..., Any]
    """(lower, upper), one turn apart -> v and the tilt."""
    surplus: Callable[..., Any]
    """(point, v, tilt) -> its terms, whose sizes tell the rounding error of their sum."""
    condition: Callable[..., Any]
    """(point, v, tilt) -> its slope, then its terms."""


def _compile(results: Any, angles: list[sp.Symbol], *others: sp.Symbol) -> Callable[..., Any]:
    names: dict[sp.Expr, sp.Expr] = {}
    points = []
    for index, x in enumerate(angles):
        point = Point(*(sp.Symbol(f"{field}_{index}") for field in Point._fields))
        names |= {
            getattr(theory, name)(x): getattr(point, name) for name in ("gamma", *Point._fields[3:])
        }
        names |= {sp.exp(theory.Phi(x)): point.weight, sp.exp(-theory.Phi(x)): 1 / point.weight}
        points.append(point)
    return sp.lambdify([*points, *others], results.xreplace(names), "math", docstring_limit=0)


@cache
def formulas() -> Formulas:
    derived, ends, tilt = theory.derive(), [theory.lower, theory.upper], theory.tilt
    surplus, condition = (
        sp.Add.make_args(sp.expand(x)) for x in (derived.surplus, derived.condition)
    )
    return Formulas(
        _compile(sp.Tuple(derived.reward, derived.duration), [ends[0], theory.aim, ends[1]]),
        _compile(derived.level_tilt, ends, v),
        _compile(sp.Tuple(*theory.never_reset().values()), ends),
        _compile(sp.Tuple(*surplus), [theta], v, tilt),
        _compile(sp.Tuple(theory.slope(derived.condition), *condition), [theta], v, tilt),
    )


class Table:
    """Panels repeated turn after turn, in mpmath or in floats.

    `accuracy` is the relative error of what it returns, and `size` is that of the reward.
    """

    def __init__(self, panels: list[Panel], size: Any, accuracy: Any) -> None:
        self.panels, self.size, self.accuracy = panels, size, accuracy
        self.pi = panels[-1].reward.right
        self._exp = math.exp if isinstance(self.pi, float) else mp.exp
        self._edges = [panel.reward.left for panel in panels]
        self._across = [panel.integrals(panel.reward.right) for panel in panels]
        zero = 0 * self.pi
        # The point at the left end of each panel, counting on through the turns from -pi.
        self._first = self._edges.index(0)
        self._starts = {self._first: Point(zero, zero, zero + 1, *[zero] * 5)}

    def rounded(self) -> "Table":
        return Table([panel.rounded() for panel in self.panels], float(self.size), 4e-15)

    def _forward(self, start: Point, x: Any, local: list[Any]) -> Point:
        """The point `x`, from the `start` of its panel and the panel's `local` integrals to it."""
        gamma, swing, scale, gain, time, total_gain, total_time = local
        _, _, weight, Lambda, K_gamma, K_1, F_gamma, F_1 = start
        scale /= weight
        return Point(
            x,
            gamma,
            weight * self._exp(swing),
            Lambda + scale,
            K_gamma + weight * gain,
            K_1 + weight * time,
            F_gamma + K_gamma * scale + total_gain,
            F_1 + K_1 * scale + total_time,
        )

    def _backward(self, end: Point, local: list[Any]) -> Point:
        """The start from which `_forward` leads to `end`."""
        _, swing, scale, gain, time, total_gain, total_time = local
        weight = end.weight * self._exp(-swing)
        scale /= weight
        K_gamma = end.K_gamma - weight * gain
        K_1 = end.K_1 - weight * time
        F_gamma = end.F_gamma - K_gamma * scale - total_gain
        F_1 = end.F_1 - K_1 * scale - total_time
        return Point(None, None, weight, end.Lambda - scale, K_gamma, K_1, F_gamma, F_1)

    def _start(self, index: int) -> Point:
        starts, count = self._starts, len(self.panels)
        if index not in starts:
            for i in range(self._first, index):
                if i + 1 not in starts:
                    starts[i + 1] = self._forward(starts[i], None, self._across[i % count])
            for i in range(self._first - 1, index - 1, -1):
                if i not in starts:
                    starts[i] = self._backward(starts[i + 1], self._across[i % count])
        return starts[index]

    def at(self, x: Any) -> Point:
        """The integrals at the heading `x`, which may lie in any turn."""
        turn = int((x + self.pi) / (2 * self.pi) + 1000) - 1000  # the floor, of a float or an mpf
        angle = x - 2 * turn * self.pi
        index = max(bisect_right(self._edges, angle) - 1, 0)
        start = self._start(turn * len(self.panels) + index)
        return self._forward(start, x, self.panels[index].integrals(angle))
