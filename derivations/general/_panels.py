"""Split the circle into panels on which polynomials give the reward and its integrals."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
import sympy as sp

from derivations._inputs import to_mpf
from derivations.general._chebyshev import FloatSeries, Grid, Row, Series
from derivations.general._profile import MAX_TURNING_POINTS, Profile
from derivations.general._roots import root

SPARE_DIGITS = 10  # of working precision, beyond the accuracy of the panels
_MAX_UNRESOLVED = 300  # panels of one size
_MAX_SWING = 4  # of Phi across a panel, so that exp(Phi) keeps its digits


class Panel(NamedTuple):
    """Series over one interval."""

    reward: Series
    """The reward gamma and its slope."""
    integrals: Series
    """gamma, then Phi, Lambda, K_gamma, K_1, F_gamma and F_1 as if the left end were the origin."""
    turns: list[tuple[Any, Any]]
    """Pairs (theta, gamma), the ends included, between which gamma is monotonic."""

    def rounded(self) -> "Panel":
        turns = [(float(x), float(height)) for x, height in self.turns]
        return Panel(FloatSeries(self.reward), FloatSeries(self.integrals), turns)


class _Splitter:
    """Fits one profile on panel after panel."""

    def __init__(self, profile: Profile, accuracy: mp.mpf) -> None:
        self.profile, self.accuracy = profile, accuracy
        self.size = self._seen = mp.mpf(profile.size)

    def _sample(self, grid: Grid) -> Row:
        first, *inner, last = grid.nodes
        with mp.workprec(3 * mp.mp.prec):  # as 0/0 at an end would cancel every digit
            nudge = self.accuracy * mp.mpf(10) ** (2 - SPARE_DIGITS)
            ends = self.profile(first + nudge), self.profile(last - nudge)
            if last - first < 1e-3:  # then every node is near an end
                return [ends[0], *map(self.profile, inner), ends[1]]
        return [ends[0], *map(self.profile, inner), ends[1]]

    def _misses_something(self, left: mp.mpf, right: mp.mpf, row: Row) -> bool:
        """Whether a feature between the nodes shows at a probe or in the scan."""
        profile, series = self.profile, Series(left, right, [row])
        nudge, allowed = mp.mpf(2) ** -70, 10 * self.accuracy * self.size / (right - left)
        for probe in profile.probes:
            if left + nudge < (x := probe + nudge) < right - nudge:
                with mp.workprec(3 * mp.mp.prec):
                    value = profile(x)
                if abs(series(x)[0] - value) > allowed:
                    return True
        inside = (float(left) < profile.scan_angles) & (profile.scan_angles < float(right))
        if right - left < 1e-6 or not inside.any():
            return False
        unit = (2 * profile.scan_angles[inside] - float(left + right)) / float(right - left)
        fitted = np.polynomial.chebyshev.chebval(unit, np.array(row, dtype=float))
        error = np.abs(fitted - profile.scan[inside]).max()
        return error > 1e-13 * float(self.size / min(right - left, 1))

    def fit(self, grid: Grid) -> Row | None:
        """Coefficients whose integral is right to the accuracy, or None if the panel must split."""
        left, right, values = grid.nodes[0], grid.nodes[-1], self._sample(grid)
        width, typical = right - left, sorted(map(abs, values))[len(values) // 2]
        # A bounded function stops growing as the panels close in on a point; a pole does not.
        if width > 1e-16:
            self._seen = max(self._seen, typical)
        elif typical > 1.05 * self._seen > 0:
            raise self.profile.not_finite(left)
        self.size = max(self.size, typical)
        row, span = grid.fit(values), max(values) - min(values)
        tail = max(map(abs, row[-6:]))
        if span * width < self.accuracy * self.size and tail > 1e-9 * span:
            # Too narrow to matter, and a polynomial would ring: join the ends by a straight line.
            line = [(values[-1] + values[0]) / 2, (values[-1] - values[0]) / 2]
            return line + [mp.mpf(0)] * (len(row) - 2)
        if tail * width > self.accuracy * self.size or self._misses_something(left, right, row):
            return None
        return row


def _turns(grid: Grid, reward: Row, slope: Row, noise: mp.mpf) -> list[mp.mpf]:
    """Where the slope changes sign by more than the fit's own error could explain."""
    left, right = grid.nodes[0], grid.nodes[-1]
    noise = (noise + max(map(abs, reward[-6:]))) * len(slope) ** 2 / (right - left)
    clear = [
        pair for pair in zip(grid.nodes, grid.values(slope), strict=True) if abs(pair[1]) > noise
    ]
    brackets = [(a, b) if s < 0 else (b, a) for (a, s), (b, t) in pairwise(clear) if s * t < 0]
    if not brackets:
        return []
    series = Series(left, right, [slope, grid.derivative(slope)])
    return [root(lambda x: (*series(x), noise), *bracket) for bracket in brackets]


def _panel(grid: Grid, reward: Row, turning: Row, noise: mp.mpf) -> Panel | None:
    """Integrate as `theory.SLOPES` prescribes; None if an integrand needs a narrower panel."""
    left, right, swing = grid.nodes[0], grid.nodes[-1], grid.integral(turning)
    exponents, tails = grid.values(swing), []
    if max(exponents) - min(exponents) > _MAX_SWING:
        return None

    def integral(*factors: Row) -> Row:
        row = grid.fit(list(map(mp.fprod, zip(*factors, strict=True))))
        tails.append(max(map(abs, row[-6:])) * (right - left))
        return grid.integral(row)

    weights = list(map(mp.exp, exponents))
    inverses = [1 / weight for weight in weights]
    scale, time = integral(inverses), integral(weights)
    total_time = integral(inverses, grid.values(time))
    if max(tails) > mp.eps * 10 ** (SPARE_DIGITS + 2):
        return None
    tails.clear()
    gain = integral(weights, grid.values(reward))
    total_gain = integral(inverses, grid.values(gain))
    if max(tails) > 100 * noise:
        return None
    slope = grid.derivative(reward)
    series = Series(left, right, [reward, slope])
    return Panel(
        series,
        Series(left, right, [reward, swing, scale, gain, time, total_gain, total_time]),
        [(x, series(x)[0]) for x in (left, *_turns(grid, reward, slope, noise), right)],
    )


def _edges(profiles: Sequence[Profile], given: Sequence[sp.Expr], gap: mp.mpf) -> list[mp.mpf]:
    edges = mp.linspace(-mp.pi, mp.pi, 5)
    found = [landmark.locate() for profile in profiles for landmark in profile.breaks]
    for x in (*map(to_mpf, given), *found):
        if min(abs(x - edge) for edge in edges) > gap:
            edges.append(x)
    return sorted(edges)


def cover(
    reward: Profile, turning: Profile, breakpoints: Sequence[sp.Expr]
) -> tuple[list[Panel], mp.mpf]:
    """Panels from -pi to pi, with an edge at 0, and the size of the reward.

    Any panel that fails is halved. So a breakpoint that was not foreseen costs time, not digits.
    """
    digits = mp.mp.dps - SPARE_DIGITS
    accuracy, degree = mp.mpf(10) ** -digits, 2 * digits // 3 + 14
    splitters = [_Splitter(profile, accuracy) for profile in (reward, turning)]
    splitters[1].size = max(splitters[1].size, 1)  # an error in Phi counts absolutely
    pending, panels = list(pairwise(_edges([reward, turning], breakpoints, accuracy / 1000))), []
    turning_points = 0
    while pending:
        failed, culprit = [], reward
        for left, right in pending:
            grid, rows, panel = Grid(left, right, degree), [], None
            for splitter in splitters:
                if (row := splitter.fit(grid)) is None:
                    culprit = splitter.profile
                    break
                rows.append(row)
            else:
                panel = _panel(grid, rows[0], rows[1], accuracy * splitters[0].size)
            if panel is not None:
                panels.append(panel)
                if (turning_points := turning_points + len(panel.turns) - 2) > MAX_TURNING_POINTS:
                    raise reward.unresolved()
                continue
            failed.append((left, right))
            if right - left < accuracy / 1000:
                raise culprit.not_finite(left)
            if len(failed) > _MAX_UNRESOLVED:
                raise culprit.unresolved()
        pending = [half for a, b in failed for half in pairwise((a, (a + b) / 2, b))]
    return sorted(panels, key=lambda panel: panel.reward.left), splitters[0].size or mp.mpf(1)
