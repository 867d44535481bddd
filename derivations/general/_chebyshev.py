"""Chebyshev series on an interval, at mpmath's working precision.

All arithmetic is on Python integers in fixed point, which is some ten times quicker than mpmath.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import mpmath as mp
import numpy as np
from mpmath.libmp import from_man_exp, mpf_exp, to_fixed


class Row:
    """The numbers ``integers * 2**exponent``, rounded to the working precision of the largest."""

    def __init__(self, integers: Any, exponent: int) -> None:
        integers = np.asarray(integers, dtype=object)
        excess = max(np.abs(integers).max().bit_length() - mp.mp.prec, 0)
        self.integers, self.exponent = integers >> excess, exponent + excess

    @classmethod
    def of(cls, values: Sequence[mp.mpf]) -> "Row":
        raw = [x._mpf_ for x in values]
        exponent = max((e + bits for _, _, e, bits in raw if bits), default=0) - mp.mp.prec
        return cls([to_fixed(x, -exponent) for x in raw], exponent)

    def number(self, integer: int) -> mp.mpf:
        """An integer on this row's scale, as a number."""
        return mp.mpf((integer, self.exponent))

    def __mul__(self, other: "Row") -> "Row":
        return Row(self.integers * other.integers, self.exponent + other.exponent)

    def exp(self) -> tuple["Row", "Row"]:
        """The exponentials of a row of moderate numbers, and their reciprocals."""
        bits = mp.mp.prec
        raw = (mpf_exp(from_man_exp(x, self.exponent), bits) for x in self.integers)
        powers = np.array([to_fixed(x, 2 * bits) for x in raw], dtype=object)
        return Row(powers, -2 * bits), Row((1 << 4 * bits) // powers, -2 * bits)

    def padded(self, size: int) -> "Row":
        return Row([*self.integers, *[0] * (size - self.integers.size)], self.exponent)

    def span(self) -> mp.mpf:
        return self.number(self.integers.max() - self.integers.min())

    def tail(self) -> mp.mpf:
        """The size of the last few coefficients, which tells the error of a series."""
        return self.number(np.abs(self.integers[-6:]).max())

    def floats(self) -> np.ndarray:
        excess = max(np.abs(self.integers).max().bit_length() - 200, 0)
        return np.ldexp((self.integers >> excess).astype(float), self.exponent + excess)


@lru_cache(maxsize=64)
def _cosines(degree: int, bits: int) -> np.ndarray:
    """Each polynomial's value at the nodes from 1 down to 0. The other half is a mirror image."""
    with mp.workprec(bits):
        half = [to_fixed(mp.cospi(mp.mpf(j) / degree)._mpf_, bits) for j in range(degree + 1)]
    turn = np.array([*half, *half[-2:0:-1]], dtype=object)
    return turn[np.outer(np.arange(degree + 1), np.arange(degree // 2 + 1)) % (2 * degree)]


class Grid:
    """The extreme points of a Chebyshev polynomial of even degree, stretched over [left, right].

    They include both ends, so a jump anywhere between has nodes on each side of it.
    """

    def __init__(self, left: mp.mpf, right: mp.mpf, degree: int) -> None:
        self.left, self.right, self.degree, self._bits = left, right, degree, mp.mp.prec
        self._matrix = _cosines(degree, self._bits)
        self._half = Row.of([(right - left) / 2])
        unit, exponent = self._matrix[1], self._half.exponent - self._bits
        offsets = ((1 << self._bits) + np.append(-unit, unit[-2::-1])) * self._half.integers
        start = to_fixed(left._mpf_, -exponent)
        self.nodes = [mp.mpf((start + offset, exponent)) for offset in offsets]

    def fit(self, values: Row) -> Row:
        """The coefficients of the polynomial that takes `values` at the nodes."""
        middle, matrix = self.degree // 2, self._matrix
        weighted = 2 * values.integers
        weighted[[0, middle, -1]] //= 2  # the ends count half, and the middle is in both halves
        left, right = weighted[: middle + 1], weighted[: middle - 1 : -1]
        sums = np.empty(self.degree + 1, dtype=object)
        sums[::2], sums[1::2] = matrix[::2].dot(right + left), matrix[1::2].dot(right - left)
        sums[[0, -1]] //= 2
        return Row(sums // self.degree, values.exponent - self._bits)

    def values(self, coefficients: Row) -> Row:
        """The polynomial at the nodes."""
        terms = _significant(coefficients.integers)
        even, odd = (terms[k::2].dot(self._matrix[k : terms.size : 2]) for k in (0, 1))
        return Row(np.append(even - odd, (even + odd)[-2::-1]), coefficients.exponent - self._bits)

    def integral(self, coefficients: Row) -> Row:
        """The integral from the left end, less its one negligible term of higher degree."""
        c = np.append(coefficients.integers, 0) * self._half.integers
        c[0] *= 2
        terms = (c[:-2] - c[2:]) // np.arange(2, 2 * self.degree + 1, 2).astype(object)
        constant = terms[::2].sum() - terms[1::2].sum()
        return Row([constant, *terms], coefficients.exponent + self._half.exponent)

    def derivative(self, coefficients: Row) -> Row:
        terms = [0] * (self.degree + 2)
        for k in range(self.degree, 0, -1):
            terms[k - 1] = terms[k + 1] + 2 * k * coefficients.integers[k]
        terms[0] //= 2
        inverse = Row.of([2 / (self.right - self.left)])
        return Row(terms[:-1], coefficients.exponent) * inverse


def _significant(integers: np.ndarray) -> np.ndarray:
    """Coefficients without the trailing ones that are only rounding."""
    return integers[: np.flatnonzero(np.abs(integers) > 4).max(initial=1) + 1]


class Series:
    """Several series on one interval. A call evaluates them all at one point."""

    def __init__(self, left: mp.mpf, right: mp.mpf, rows: Sequence[Row]) -> None:
        self.left, self.right, self.rows, self._bits = left, right, rows, mp.mp.prec
        self._matrix = np.array([row.integers for row in rows])

    def __call__(self, x: Any) -> list[Any]:
        if x == self.right:  # where every polynomial is 1
            return [row.number(row.integers.sum()) for row in self.rows]
        bits, unit = self._bits, (2 * x - self.left - self.right) / (self.right - self.left)
        basis = [1 << bits, scaled := to_fixed(unit._mpf_, bits)]
        for _ in range(self._matrix.shape[1] - 2):
            basis.append((scaled * basis[-1] >> bits - 1) - basis[-2])
        sums = self._matrix.dot(np.array(basis, dtype=object))
        return [mp.mpf((x, row.exponent - bits)) for x, row in zip(sums, self.rows, strict=True)]


class FloatSeries(Series):
    """A `Series` rounded to floats."""

    def __init__(self, series: Series) -> None:
        self.left, self.right = float(series.left), float(series.right)
        self._matrix = np.array([row.floats() for row in series.rows])
        self._orders = np.arange(self._matrix.shape[1], dtype=float)

    def __call__(self, x: Any) -> list[Any]:
        unit = (2 * x - self.left - self.right) / (self.right - self.left or 1)
        angle = math.acos(min(max(unit, -1), 1))
        return self._matrix.dot(np.cos(self._orders * angle)).tolist()
