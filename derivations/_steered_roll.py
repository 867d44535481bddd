"""The mean progress and duration of a steered roll, which have no closed form, as numbers."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import mpmath as mp
import numpy as np


class Roll(NamedTuple):
    """The progress R and the duration T of a roll, and their slopes with the threshold."""

    progress: mp.mpf | np.ndarray
    duration: mp.mpf | np.ndarray
    progress_slope: mp.mpf | np.ndarray
    duration_slope: mp.mpf | np.ndarray


def cancelling_digits(k: mp.mpf) -> int:
    """The terms of the series are as large as exp(2k), and their sum may be of order 1."""
    return int(2 * k / math.log(10))


def _harmonics_needed(k: mp.mpf) -> int:
    """Enough to make I_n(k) / I_0(k) negligible, by an upper bound on each I_n / I_(n-1)."""
    count, size, negligible = 1, mp.mpf(1), +mp.eps
    with mp.workdps(15):
        while size > negligible:
            size *= k / (count - 0.5 + mp.hypot(count - 0.5, k))
            count += 1
    return count


class Series:
    """Solve ``u'' - k sin(theta) u' = rate`` from ``u = u' = 0``, for the rates cos(theta) and 1.

    The slope is ``u' = A theta exp(-k cos(theta)) + S``, where A is the mean of
    ``rate exp(k cos(theta))`` round the circle. That leaves S periodic, so it is a sine series.
    """

    def __init__(self, k: mp.mpf) -> None:
        self._k, self._orders = k, range(1, _harmonics_needed(k) + 1)
        # The continued fraction for -I_n / I_(n-1).
        self._ratios = [mp.mpf(0)] * (len(self._orders) + 2)
        for n in reversed(self._orders):
            self._ratios[n] = -k / (2 * n - k * self._ratios[n + 1])
        # exp(-k cos(theta)) is the sum of cosines[n] cos(n theta).
        bessel = mp.besseli(0, k)
        cosines = [2 * bessel]
        for n in self._orders:
            cosines.append(cosines[-1] * self._ratios[n])
        self._cosines = [bessel, *cosines[1:]]
        self._means = -cosines[1] / 2, bessel
        self._sines = [self._sine_series(self._means[0], 1), self._sine_series(bessel, 0)]

    def _sine_series(self, mean: mp.mpf, first_harmonic: int) -> list[mp.mpf]:
        """Solve ``n s_n - k (s_(n+1) - s_(n-1)) / 2 = rate_n - A cosines[n]`` by elimination."""
        offsets = [mp.mpf(0)] * len(self._ratios)
        for n in reversed(self._orders):
            source = (first_harmonic if n == 1 else 0) - mean * self._cosines[n]
            pivot = 2 * n - self._k * self._ratios[n + 1]
            offsets[n] = (2 * source + self._k * offsets[n + 1]) / pivot
        sines = [mp.mpf(0)]
        for n in self._orders:
            sines.append(self._ratios[n] * sines[-1] + offsets[n])
        return sines[1:]

    def at(self, angle: mp.mpf) -> Roll:
        """The roll that ends at the threshold `angle`."""
        turn, phase = mp.expj(angle), mp.mpc(1)
        sines, of_sine, of_angle_cosine = [], [], [angle**2 / 2]
        for n in self._orders:
            phase *= turn
            sines.append(phase.imag)
            # The integrals of sin(n theta) and of theta cos(n theta), from 0 to the angle.
            of_sine.append((1 - phase.real) / n)
            of_angle_cosine.append((angle * phase.imag - of_sine[-1]) / n)
        growing = mp.fdot(self._cosines, of_angle_cosine)
        growing_slope = angle * mp.exp(-self._k * turn.real)
        parts = list(zip(self._means, self._sines, strict=True))
        return Roll(
            *(mean * growing + mp.fdot(series, of_sine) for mean, series in parts),
            *(mean * growing_slope + mp.fdot(series, sines) for mean, series in parts),
        )


@lru_cache(maxsize=8)
def series_for(k: mp.mpf, bits: int) -> Series:
    """The series for the steering `k`, at a precision of so many `bits`."""
    with mp.workprec(bits):
        return Series(k)


@cache
def gauss_rule(points: int) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and weights of Gauss and Legendre's rule on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def in_floats(angle: np.ndarray, k: np.ndarray) -> Roll:
    """The roll by nested quadrature, for thresholds up to pi and k up to about 10."""
    nodes, weights = gauss_rule(28)

    def slopes(end: np.ndarray) -> np.ndarray:
        cosine = np.cos(end[..., None] * nodes)
        weight = np.exp(k[..., None] * (cosine - np.cos(end)[..., None]))
        return end * (np.stack([cosine * weight, weight]) @ weights)

    totals = angle * np.tensordot(weights, [slopes(angle * node) for node in nodes], 1)
    return Roll(*totals, *slopes(angle))
