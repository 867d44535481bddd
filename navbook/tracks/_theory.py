"""The theory's formulas in floats.

Deriving them in SymPy would take longer than a whole fit, so they are written out here, and
`tests/test_tracks_theory.py` holds each one to its derivation.
"""

import math
from functools import cache

import numpy as np
from scipy.optimize.elementwise import find_root

from derivations import _survivors

_READING = 6 / 11, 9 / 11  # the weights of E_0 and E_1 in D times the chord
VEER = sum(_READING)
"""A veer b adds this times b² times the chord to the reading."""


def reading(variance: np.ndarray, covariance: np.ndarray, chord: np.ndarray | float) -> np.ndarray:
    """D from the variance of turns and the covariance of successive ones."""
    return (_READING[0] * variance + _READING[1] * covariance) / chord


def shake(variance: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """From the same two, the variance of the position's wobble over the chord's squared length."""
    return (variance - 4 * covariance) / 22


def steered(pull: np.ndarray, fresh: np.ndarray | float) -> np.ndarray:
    """The share of D that is read under steering. `pull` is its rate times the chord.

    `fresh` is 1 for a window that starts on the bearing, and 0 for one in the steady state.
    """
    x = np.where(np.abs(pull) < 1e-3, 1.0, pull)
    lost = -np.expm1(-x)
    steady = 2 * (x - lost) - lost**2 + 3 * lost**3
    start = lost**4 * (5 - 5 * lost + lost**2)
    share = 3 * (steady - fresh * start) / (11 * x**3)
    return np.where(np.abs(pull) < 1e-3, 1 - VEER * pull * (1 + fresh), share)


def steered_turning(pull: np.ndarray) -> np.ndarray:
    """The mean square turn in the steady state of steering, over D times the chord."""
    x = np.maximum(pull, 1e-3)
    lost = -np.expm1(-x)
    return 2 * (2 * (x - lost) - lost**2) / x**3


def straightness(bend: np.ndarray) -> np.ndarray:
    """What is left of a chord's jitter-free square when D times the chord is `bend`."""
    x = np.maximum(bend, 1e-4)
    return 2 * (x + np.expm1(-x) + np.expm1(-x) ** 2) / (3 * x**2)


def shortfall(chord: np.ndarray, guard: np.ndarray) -> np.ndarray:
    """How far a roll's last chord points inside the threshold, over the square root of D."""
    return 8 * ((chord + guard) ** 1.5 - guard**1.5) / (3 * math.sqrt(math.pi) * chord)


@cache
def _spectrum() -> _survivors.Spectrum:
    orders = np.arange(1, 2 * _survivors.MODES + 1)
    phase, odd = orders * math.pi / 2, orders % 2
    rates, starts, areas = (x[: _survivors.MODES] for x in (phase**2, np.sin(phase), odd / phase))
    return _survivors.Spectrum.of(rates, starts, 2 * areas, np.r_[0, -2 * odd / phase**2])


def attenuation(chord: float, gap: float) -> np.ndarray:
    """What a threshold leaves of the reading (`chords.attenuation`), and of a turn's square."""
    return _survivors.shares_seen(_spectrum(), np.array([_READING, (1, 0)]), chord, gap)


def outlasting(share: np.ndarray) -> np.ndarray:
    """The chance that a roll to a threshold lasts longer than this `share` of the mean."""
    rates, occupied, areas, _ = _spectrum()
    return np.exp(-np.outer(share / 2, rates)) @ (occupied * rates * areas)


def net_speed(threshold: np.ndarray, pause: np.ndarray | float) -> np.ndarray:
    """The net speed of a walker that pauses, in units of v0 and D."""
    return (1 - np.cos(threshold)) / (threshold**2 / 2 + pause)


def best_threshold(pause: np.ndarray) -> np.ndarray:
    """The threshold at which `net_speed` is greatest."""

    def excess(angle: np.ndarray, pause: np.ndarray) -> np.ndarray:
        return np.sin(angle) / angle - net_speed(angle, pause)

    return find_root(excess, (1e-3, math.pi), args=(np.maximum(pause, 1e-9),)).x
