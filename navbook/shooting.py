"""An independent check for any reward and turning rate: step through the backward equation.

`derivations.general` does integrals and solves the conditions that it derived. This module takes
Runge-Kutta steps, and finds the best angles from values of the speed alone.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import count
from typing import Any

import mpmath as mp
from mpmath.libmp import to_fixed

Function = Callable[[mp.mpf], Any]
State = list[mp.mpf]
_LONGEST_STEP = 0.5


class Shots:
    """Three solutions of ``u'' + turning u' = -rate`` from 0: for the `reward`, for 1 and for 0.

    Both functions repeat round the circle, and are smooth between the `breakpoints`.
    """

    def __init__(
        self, reward: Function, turning: Function, breakpoints: Sequence[Any] = ()
    ) -> None:
        self._reward, self._turning, self._breakpoints = reward, turning, breakpoints
        # At each heading reached so far: the values of the three solutions, then their slopes.
        self._known = {mp.mpf(0): [mp.mpf(x) for x in (0, 0, 0, 0, 0, 1)]}

    def _step(self, start: mp.mpf, end: mp.mpf, state: State) -> State | None:
        """Gragg's midpoint rule, extrapolated to zero step; None if that does not converge."""
        turns = 2 * mp.pi * mp.nint((start + end) / (4 * mp.pi))
        bits = 2 * mp.mp.prec  # the sums are in fixed point, where they are far quicker

        def fixed(x: Any) -> int:
            return to_fixed(mp.mpf(x)._mpf_, bits)

        @cache  # the levels share many of their points
        def given(share: Fraction) -> tuple[int, tuple[int, ...]]:
            """The turning rate and the three rates, at this `share` of the step."""
            x = start - turns + (end - start) * share.numerator / share.denominator
            if share == 0:
                x += mp.sign(end - start) * 64 * mp.eps  # past any jump
            return fixed(self._turning(x)), (fixed(self._reward(x)), 1 << bits, 0)

        def moved(y: list[int], h: int, share: Fraction, at: list[int]) -> list[int]:
            """The state `y`, plus `h` times the derivative of the state `at`."""
            b, rates = given(share)
            bends = (-rate - (b * w >> bits) for rate, w in zip(rates, at[3:], strict=True))
            return [a + (h * slope >> bits) for a, slope in zip(y, (*at[3:], *bends), strict=True)]

        first, tolerance = list(map(fixed, state)), fixed(mp.eps * 2**30 * max(map(abs, state)))
        row: list[list[int]] = []
        for level in range(1, mp.mp.dps // 2):
            h = fixed(end - start) // (2 * level)
            before, now = first, moved(first, h, Fraction(0), first)
            for index in range(1, 2 * level):
                before, now = now, moved(before, 2 * h, Fraction(index, 2 * level), now)
            # Add a row to Neville's table, whose last entry is the best extrapolation.
            above, row = row, [now]
            for back, old in enumerate(above, 1):
                change, fewer = [a - b for a, b in zip(row[-1], old, strict=True)], level - back
                steps = (x * fewer**2 // (level**2 - fewer**2) for x in change)
                row.append([a + step for a, step in zip(row[-1], steps, strict=True)])
            if above and max(map(abs, change)) < tolerance:
                return [mp.mpf((x, -bits)) for x in row[-1]]
        return None

    def _at(self, x: mp.mpf) -> State:
        """The state at `x`, by steps from the nearest known one that cross no breakpoint."""
        if x in self._known:
            return self._known[x]
        here = min(self._known, key=lambda known: abs(known - x))
        stops = [b + 2 * k * mp.pi for b in (*self._breakpoints, mp.pi) for k in range(-3, 3)]
        while here != x:
            ahead = [b for b in (*stops, x) if (b - here) * (x - here) > 0]
            stop = min(ahead, key=lambda b: abs(b - here))
            for halvings in count():
                if halvings > 12:
                    raise ArithmeticError(f"the equation is not smooth near {mp.nstr(here, 6)}")
                reach = mp.sign(stop - here) * _LONGEST_STEP / 2**halvings
                end = stop if abs(stop - here) <= abs(reach) else here + reach
                if (state := self._step(here, end, self._known[here])) is not None:
                    here = end
                    self._known[here] = state
                    break
        return self._known[x]

    def speed(self, z: Any, lower: Any, upper: Any, aim: Any = 0) -> mp.mpf:
        """The net speed of a policy."""
        # Add to each forced solution the free ones that bring it to zero at both thresholds.
        left, right, start = (self._at(mp.mpf(x)) for x in (lower, upper, aim))
        share = (start[2] - left[2]) / (right[2] - left[2])
        reward, duration = (start[i] - (1 - share) * left[i] - share * right[i] for i in (0, 1))
        return (reward - z) / duration


def best_policy(
    z: Any,
    guess: Sequence[Any],
    reward: Function = mp.cos,
    turning: Function = lambda _: 0,
    breakpoints: Sequence[Any] = (),
) -> list[mp.mpf]:
    """The stationary point near `guess`, which is (lower, upper[, aim]), and then its speed."""
    digits = mp.mp.dps
    with mp.workdps(digits * 3 // 2 + 15):
        shots, h = Shots(reward, turning, breakpoints), mp.mpf(10) ** -(digits // 2 + 2)

        def gradient(*angles: mp.mpf) -> list[mp.mpf]:
            def nudged(index: int, by: mp.mpf) -> mp.mpf:
                moved = [x + by if i == index else x for i, x in enumerate(angles)]
                return shots.speed(z, *moved)

            return [(nudged(i, h) - nudged(i, -h)) / (2 * h) for i in range(len(angles))]

        angles = mp.matrix(list(map(mp.mpf, guess)))
        for _ in range(30):
            here = mp.matrix(gradient(*angles))
            columns = [mp.matrix(gradient(*(angles + h * e))) - here for e in _axes(len(guess))]
            step = mp.lu_solve(mp.matrix([list(c / h) for c in columns]).T, here)
            angles -= step
            if mp.norm(step) < h:  # Newton's next step would be about h**2
                return [*angles, shots.speed(z, *angles)]
    raise ArithmeticError(f"found no stationary point near {guess}")


def _axes(size: int) -> list[mp.matrix]:
    return [mp.eye(size).column(index) for index in range(size)]
