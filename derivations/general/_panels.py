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
_SAFE_SWING = 4  # of Phi across a panel, so that exp(Phi) keeps its digits even in floats
_WIDE_SWING = 10  # where there are digits to spare
_SINGULAR_STREAK = 5
_HALVINGS_AT_ONCE = 8
_DIGITS_PER_BIT = 0.301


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
        self.relief = mp.mpf(0)  # the last panel's variation times its width, over the tolerance

    def _sample(self, grid: Grid) -> list[mp.mpf]:
        """The profile at the nodes. The two ends are taken just inside, clear of any jump."""
        first, *inner, last = grid.nodes
        with mp.workprec(3 * mp.mp.prec):  # as 0/0 at an end would cancel every digit
            nudge = self.accuracy * mp.mpf(10) ** (2 - SPARE_DIGITS)
            ends = self.profile(first + nudge), self.profile(last - nudge)
        # On a narrow panel every node is near an end, so it may need those digits too.
        cancels = last - first < 1e-3 and (self._cancels(inner[0]) or self._cancels(inner[-1]))
        with mp.workprec(mp.mp.prec * (3 if cancels else 1)):
            return [ends[0], *map(self.profile, inner), ends[1]]

    def _cancels(self, x: mp.mpf) -> bool:
        """Whether the profile loses digits at `x`, at the working precision."""
        with mp.workprec(3 * mp.mp.prec):
            careful = self.profile(x)
        try:
            return abs(self.profile(x) - careful) > 100 * mp.eps * self.size
        except ValueError:
            return True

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
        if right - left < 1e-6:
            return False
        inside = (float(left) < profile.scan_angles) & (profile.scan_angles < float(right))
        if not inside.any():
            return False
        unit = (2 * profile.scan_angles[inside] - float(left + right)) / float(right - left)
        fitted = np.polynomial.chebyshev.chebval(unit, row.floats())
        error = np.abs(fitted - profile.scan[inside]).max()
        return error > 1e-13 * float(self.size / min(right - left, 1))

    def fit(self, grid: Grid) -> Row | None:
        """Coefficients whose integral is right to the accuracy, or None if the panel must split."""
        if self.profile.is_zero:
            return Row([0] * (grid.degree + 1), 0)
        left, right, samples = grid.left, grid.right, self._sample(grid)
        width, values, middle = right - left, Row.of(samples), grid.degree // 2
        typical = values.number(sorted(abs(values.integers))[middle])
        typical = typical or sorted(map(abs, samples))[middle]  # far below the largest
        # A bounded function stops growing as the panels close in on a point; a pole does not.
        if width > 1e-16:
            self._seen = max(self._seen, typical)
        elif typical > 1.05 * self._seen > 0:
            raise self.profile.not_finite(left)
        self.size = max(self.size, typical)
        row, span = grid.fit(values), values.span()
        tail = row.tail()
        self.relief = span * width / (self.accuracy * (self.size or span or 1))
        if self.relief < 1 and tail > 1e-9 * span:
            # Too narrow to matter, and a polynomial would ring: join the ends by a straight line.
            first, last = values.integers[[0, -1]]
            return Row([last + first, last - first] + [0] * (grid.degree - 1), values.exponent - 1)
        if tail * width > self.accuracy * self.size or self._misses_something(left, right, row):
            return None
        return row


def _turns(grid: Grid, reward: Row, slope: Row, noise: mp.mpf) -> list[mp.mpf]:
    """Where the slope changes sign by more than the fit's own error could explain."""
    if 2 * abs(slope.integers[0]) > np.abs(slope.integers).sum():  # the mean outweighs the rest
        return []
    noise = (noise + reward.tail()) * (grid.degree + 1) ** 2 / (grid.right - grid.left)
    slopes = grid.values(slope)
    bar = int(noise / slopes.number(1))
    clear = [(x, s) for x, s in zip(grid.nodes, slopes.integers, strict=True) if abs(s) > bar]
    brackets = [(a, b) if s < 0 else (b, a) for (a, s), (b, t) in pairwise(clear) if s * t < 0]
    if not brackets:
        return []
    series = Series(grid.left, grid.right, [slope, grid.derivative(slope)])
    return [root(lambda x: (*series(x), noise), *bracket) for bracket in brackets]


def _max_swing() -> int:
    return _WIDE_SWING if mp.mp.dps > 80 else _SAFE_SWING


def _panel(grid: Grid, reward: Row, turning: Row, noise: mp.mpf) -> Panel | None:
    """Integrate as `theory.SLOPES` prescribes; None if an integrand needs a narrower panel."""
    left, right, swing = grid.left, grid.right, grid.integral(turning)
    weights = inverses = None
    margin = mp.mpf(100)
    if swing.integers.any():
        exponents = grid.values(swing)
        if exponents.span() > _max_swing():
            return None
        margin *= mp.exp(min(_SAFE_SWING - exponents.span(), 0))
        weights, inverses = exponents.exp()
    tails = []

    def integral(weight: Row | None, series: Row) -> Row:
        row = series if weight is None else grid.fit(weight * grid.values(series))
        tails.append(row.tail() * (right - left))
        return grid.integral(row)

    one = Row.of([mp.mpf(1), *[mp.mpf(0)] * grid.degree])
    scale, time = integral(inverses, one), integral(weights, one)
    total_time = integral(inverses, time)
    if max(tails) > margin * mp.eps * 10**SPARE_DIGITS:
        return None
    tails.clear()
    gain = integral(weights, reward)
    total_gain = integral(inverses, gain)
    if max(tails) > margin * noise:
        return None
    slope = grid.derivative(reward)
    series = Series(left, right, [reward, slope])
    return Panel(
        series,
        Series(left, right, [reward, swing, scale, gain, time, total_gain, total_time]),
        [(x, series(x)[0]) for x in (left, *_turns(grid, reward, slope, noise), right)],
    )


class _Piece(NamedTuple):
    """An interval to try. If it fails, the trouble probably lies at its end `towards`."""

    left: mp.mpf
    right: mp.mpf
    degree: int
    towards: Any = None
    streak: int = 0
    """How many panels with that end have failed in a row."""


def _degree(wanted: Any) -> int:
    return 4 * (int(wanted) // 4 + 1)  # few sizes, as each needs its table of cosines


def _plain_piece(left: mp.mpf, right: mp.mpf, end: Any = None, streak: int = 0) -> _Piece:
    # An error counts in proportion to the width, so a narrow panel needs fewer digits.
    digits = mp.mp.dps - SPARE_DIGITS + min(mp.mag(right - left) + 10, 0) * _DIGITS_PER_BIT
    return _Piece(left, right, _degree(2 * max(digits, 0) / 3 + 12), end, streak)


def _split(piece: _Piece, relief: mp.mpf) -> list[_Piece]:
    """Halves; or, towards an end that keeps failing, several halvings at once."""
    left, right, _, end, streak = piece
    if streak < _SINGULAR_STREAK:
        middle = (left + right) / 2
        return [
            _plain_piece(min(x, middle), max(x, middle), x, streak + 1 if x == end else 1)
            for x in (left, right)
        ]
    reach = (right if end == left else left) - end
    cuts = [end + reach / 2**k for k in range(_HALVINGS_AT_ONCE + 1)]
    # One width from a singularity, each term of a series gains three quarters of a digit.
    degree = _degree(min(max(mp.mag(relief), 0), mp.mp.prec) * _DIGITS_PER_BIT * 4 / 3 + 4)
    return [
        *(_Piece(min(pair), max(pair), max(degree, 12)) for pair in pairwise(cuts)),
        _plain_piece(min(end, cuts[-1]), max(end, cuts[-1]), end, streak),
    ]


def _edges(profiles: Sequence[Profile], given: Sequence[sp.Expr], gap: mp.mpf) -> list[mp.mpf]:
    """The quarter turns, and every breakpoint that is more than `gap` from another edge."""
    edges = mp.linspace(-mp.pi, mp.pi, 5)
    found = [landmark.locate() for profile in profiles for landmark in profile.breaks]
    for x in (*map(to_mpf, given), *found):
        if min(abs(x - edge) for edge in edges) > gap:
            edges.append(x)
    return sorted(edges)


def _gentle(turning: Profile, left: mp.mpf, right: mp.mpf) -> list[tuple[mp.mpf, mp.mpf]]:
    """The interval, cut so that by the scan Phi does not swing too far across any part."""
    angles = turning.scan_angles
    inside = (float(left) < angles) & (angles < float(right))
    travel = np.cumsum(np.abs(turning.scan[inside])) * (angles[1] - angles[0])
    parts = np.floor(travel / (0.85 * _max_swing()))
    cuts = angles[inside][np.flatnonzero(np.diff(parts))] + 1e-3  # off the scan's own points
    return list(pairwise([left, *map(mp.mpf, cuts), right]))


def cover(
    reward: Profile, turning: Profile, breakpoints: Sequence[sp.Expr]
) -> tuple[list[Panel], mp.mpf]:
    """Panels from -pi to pi, with an edge at 0, and the size of the reward.

    Any panel that fails is halved. So a breakpoint that was not foreseen costs time, not digits.
    """
    digits = mp.mp.dps - SPARE_DIGITS
    accuracy = mp.mpf(10) ** -digits
    splitters = [_Splitter(profile, accuracy) for profile in (reward, turning)]
    splitters[1].size = max(splitters[1].size, 1)  # an error in Phi counts absolutely
    edges = _edges([reward, turning], breakpoints, accuracy / 1000)
    pending = [_plain_piece(*x) for pair in pairwise(edges) for x in _gentle(turning, *pair)]
    panels, turning_points = [], 0
    while pending:
        failed, culprit = [], reward
        for piece in pending:
            left, right, degree, *_ = piece
            width = right - left
            is_steep = width < 0.6 and abs(turning.near((left + right) / 2) * width) > 2
            if is_steep:
                degree = _degree(degree * (1 + (_max_swing() - _SAFE_SWING) / 20))
            grid, rows, panel = Grid(left, right, degree), [], None
            # A panel that is narrow only because Phi is steep needs few samples of each function.
            coarse = Grid(left, right, _degree(degree / 2)) if is_steep else None
            for splitter in splitters:
                row = splitter.fit(coarse) if coarse else None
                if row is None:
                    row = splitter.fit(grid)
                if row is None:
                    culprit = splitter.profile
                    break
                rows.append(row.padded(degree + 1))
            else:
                panel = _panel(grid, rows[0], rows[1], accuracy * splitters[0].size)
            if panel is not None:
                panels.append(panel)
                turning_points += len(panel.turns) - 2  # its two ends do not count
                if turning_points > MAX_TURNING_POINTS:
                    raise reward.unresolved()
                continue
            failed.append(_split(piece, max(x.relief for x in splitters[: len(rows) + 1])))
            if width < accuracy / 1000:
                raise culprit.not_finite(left)
            if len(failed) > _MAX_UNRESOLVED:
                raise culprit.unresolved()
        pending = [part for parts in failed for part in parts]
    return sorted(panels, key=lambda panel: panel.reward.left), splitters[0].size or mp.mpf(1)
