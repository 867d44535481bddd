"""Chebyshev series on an interval, at mpmath's working precision.

The sums run over Python integers in fixed point, which is some ten times quicker than mpmath.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import mpmath as mp
import numpy as np
from mpmath.libmp import to_fixed

Row = list[mp.mpf]


def _fixed(values: Sequence[mp.mpf], bits: int) -> tuple[np.ndarray, int]:
    """Integers of up to `bits` bits, and the power of two that restores their size."""
    exponent = max((mp.mag(x) for x in values if x), default=0) - bits
    return np.array([to_fixed(x._mpf_, -exponent) for x in values], dtype=object), exponent


@lru_cache(maxsize=8)
def _cosines(degree: int, bits: int) -> tuple[Row, np.ndarray]:
    """The nodes on [-1, 1], in rising order, and every polynomial's value at each."""
    with mp.workprec(bits):
        turn = [mp.cospi(mp.mpf(j) / degree) for j in range(2 * degree)]
    index = np.arange(degree + 1)
    table = np.array([to_fixed(x._mpf_, bits) for x in turn], dtype=object)
    return turn[degree::-1], table[np.outer(index, index[::-1]) % (2 * degree)]


class Grid:
    """The extreme points of a Chebyshev polynomial, stretched over [left, right].

    They include both ends, so a jump anywhere between has nodes on each side of it.
    """

    def __init__(self, left: mp.mpf, right: mp.mpf, degree: int) -> None:
        self._bits, self._degree, self._half = mp.mp.prec, degree, (right - left) / 2
        unit_nodes, self._matrix = _cosines(degree, self._bits)
        self.nodes = [left + self._half * (1 + x) for x in unit_nodes]

    def _apply(self, matrix: np.ndarray, row: Row) -> Row:
        integers, exponent = _fixed(row, self._bits)
        return [mp.mpf((x, exponent - self._bits)) for x in matrix.dot(integers)]

    def fit(self, values: Row) -> Row:
        """The coefficients of the polynomial that takes `values` at the nodes."""
        sums = self._apply(self._matrix, [values[0] / 2, *values[1:-1], values[-1] / 2])
        weight = mp.mpf(2) / self._degree
        return [x * weight for x in (sums[0] / 2, *sums[1:-1], sums[-1] / 2)]

    def values(self, coefficients: Row) -> Row:
        """The polynomial at the nodes."""
        return self._apply(self._matrix.T, coefficients)

    def integral(self, coefficients: Row) -> Row:
        """The integral from the left end, less its one negligible term of higher degree."""
        c = [2 * coefficients[0], *coefficients[1:], 0]
        terms = [self._half * (c[k - 1] - c[k + 1]) / (2 * k) for k in range(1, len(coefficients))]
        return [mp.fsum(terms[::2]) - mp.fsum(terms[1::2]), *terms]

    def derivative(self, coefficients: Row) -> Row:
        terms = [mp.mpf(0)] * (self._degree + 2)
        for k in range(self._degree, 0, -1):
            terms[k - 1] = terms[k + 1] + 2 * k * coefficients[k] / self._half
        return [terms[0] / 2, *terms[1:-1]]


class Series:
    """Several series on one interval. A call evaluates them all at one point."""

    def __init__(self, left: mp.mpf, right: mp.mpf, rows: Sequence[Row]) -> None:
        self.left, self.right, self.rows, self._bits = left, right, rows, mp.mp.prec
        integers, self._exponents = zip(*(_fixed(row, self._bits) for row in rows), strict=True)
        self._matrix = np.array(integers)

    def __call__(self, x: Any) -> list[Any]:
        bits, unit = self._bits, (2 * x - self.left - self.right) / (self.right - self.left)
        basis = [1 << bits, scaled := to_fixed(unit._mpf_, bits)]
        for _ in range(self._matrix.shape[1] - 2):
            basis.append((scaled * basis[-1] >> bits - 1) - basis[-2])
        sums = self._matrix.dot(np.array(basis, dtype=object))
        return [mp.mpf((x, e - bits)) for x, e in zip(sums, self._exponents, strict=True)]


class FloatSeries(Series):
    """A `Series` rounded to floats."""

    def __init__(self, series: Series) -> None:
        self.left, self.right = float(series.left), float(series.right)
        self._matrix = np.array(series.rows, dtype=float)
        self._orders = np.arange(self._matrix.shape[1], dtype=float)

    def __call__(self, x: Any) -> list[Any]:
        unit = (2 * x - self.left - self.right) / (self.right - self.left or 1)
        angle = math.acos(min(max(unit, -1), 1))
        return self._matrix.dot(np.cos(self._orders * angle)).tolist()
