"""Sum the modes of a heading between two thresholds, over the windows that no stop cuts short.

This is the numerical step of `chords.attenuation`. It needs no SymPy, so that a fit starts quickly.
"""

from typing import NamedTuple

import numpy as np

MODES = 300
_CELLS = 16  # of the midpoint rule, in one chord
_SHORTEST = 0.005


class Spectrum(NamedTuple):
    """Each mode's decay rate, the time spent in it and its integral; and theta's matrix."""

    rates: np.ndarray
    occupied: np.ndarray
    areas: np.ndarray
    angle: np.ndarray

    @classmethod
    def of(
        cls, rates: np.ndarray, starts: np.ndarray, areas: np.ndarray, moments: np.ndarray
    ) -> "Spectrum":
        """From the values of `chords.modes`. The `moments` are those of orders 0 to 2 `MODES`."""
        numbers = np.arange(1, MODES + 1)
        apart, together = np.abs(numbers[:, None] - numbers), numbers[:, None] + numbers
        return cls(rates, starts / rates, areas, (moments[apart] - moments[together]) / 2)


def _decay(times: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """What is left of each mode. The floor keeps clear of subnormal floats, which are slow."""
    return np.exp(-np.minimum(np.outer(times, rates), 150))


def shares_seen(spectrum: Spectrum, weights: np.ndarray, chord: float, gap: float) -> np.ndarray:
    """The share of D that remains in a sum of E_0 and E_1, for each row of their `weights`."""
    if chord < _SHORTEST:  # the modes converge slowly there, and the loss is linear
        return 1 - (1 - shares_seen(spectrum, weights, _SHORTEST, gap)) * chord / _SHORTEST
    rates, occupied, areas, angle = spectrum
    length = chord * float(occupied @ areas)
    times, end = (np.arange(3 * _CELLS) + 0.5) * length / _CELLS, (3 + gap) * length
    # The mean of theta(t') theta(t) over windows that survive: decay, theta, decay, theta, decay.
    before = (occupied * _decay(times, rates)) @ angle
    after = (areas * _decay(end - times, rates)) @ angle
    between = _decay(times - times[0], rates)
    product = np.zeros((len(times), len(times)))
    for i in range(len(times)):
        product[i, i:] = product[i:, i] = (between[: len(times) - i] * after[i:]) @ before[i]
    product /= (occupied * np.exp(-rates * end)) @ areas
    one, two = np.repeat([[-1, 1, 0], [0, -1, 1]], _CELLS, axis=1)
    squares = (np.outer(one, one) + np.outer(two, two)) / 2
    forms = np.tensordot(weights, [squares, np.outer(one, two)], 1)
    # Dividing by the free walker's value on the same cells cancels most of the rule's error.
    return np.tensordot(forms, product) / np.tensordot(forms, 2 * np.minimum.outer(times, times))
