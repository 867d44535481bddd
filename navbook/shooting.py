"""A second route for any reward and turning rate: step through the backward equation.

`derivations.general` does integrals and solves the conditions that it derived. This module takes
Runge-Kutta steps, and finds the best angles from values of the speed alone.
"""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import mpmath as mp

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
        self._known = {mp.mpf(0): [mp.mpf(x) for x in (0, 0, 0, 0, 0, 1)]}

    def _step(self, start: mp.mpf, end: mp.mpf, state: State) -> State | None:
        """Gragg's midpoint rule, extrapolated to zero step; None if that does not converge."""
        turns = 2 * mp.pi * mp.nint((start + end) / (4 * mp.pi))
        tolerance = mp.eps * 2**30 * max(map(abs, state))

        def slopes(x: mp.mpf, y: State) -> State:
            b, rates = self._turning(x - turns), (self._reward(x - turns), 1, 0)
            return [*y[3:], *(-rate - b * w for rate, w in zip(rates, y[3:], strict=True))]

        def moved(y: State, h: mp.mpf, slope: State) -> State:
            return [a + h * b for a, b in zip(y, slope, strict=True)]

        first = slopes(start + mp.sign(end - start) * 64 * mp.eps, state)  # past any jump
        row: list[State] = []
        for level in range(1, mp.mp.dps // 2):
            h = (end - start) / (2 * level)
            before, now = state, moved(state, h, first)
            for index in range(1, 2 * level):
                before, now = now, moved(before, 2 * h, slopes(start + index * h, now))
            above, row = row, [now]
            for back, old in enumerate(above, 1):
                change = [a - b for a, b in zip(row[-1], old, strict=True)]
                row.append(
                    moved(row[-1], 1 / (mp.mpf(level) ** 2 / (level - back) ** 2 - 1), change)
                )
            if above and max(map(abs, change)) < tolerance:
                return row[-1]
        return None

    def _at(self, x: mp.mpf) -> State:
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
                    self._known[here := end] = state
                    break
        return self._known[x]

    def speed(self, z: Any, lower: Any, upper: Any, aim: Any = 0) -> mp.mpf:
        """Add to each forced solution the free ones that bring it to zero at both thresholds."""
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
                return shots.speed(z, *(x + by * (i == index) for i, x in enumerate(angles)))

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
