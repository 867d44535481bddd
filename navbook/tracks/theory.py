"""The theory's formulas in floats.

Deriving them in SymPy would take longer than a whole fit, so they are written out here, and
`tests/navbook/tracks/test_theory.py` holds each one to its derivation.
"""

import math

import numpy as np
from scipy.optimize.elementwise import find_root

_READING = 6 / 11, 9 / 11  # the weights of E_0 and E_1 in D times the chord
VEER = sum(_READING)
"""A veer b adds this times b² times the chord to the reading."""
CONFINEMENT = 3 * math.pi**2 / 8
"""Between two thresholds a heading forgets itself at this rate, over the mean roll."""
_POINTS, _CELLS = 127, 16  # of the grid of headings, and of the midpoint rule in one chord
_SHORTEST = 0.005  # the share of a roll that this grid still resolves


def reading(variance: np.ndarray, covariance: np.ndarray, chord: np.ndarray | float) -> np.ndarray:
    """D from the variance of turns and the covariance of successive ones."""
    return (_READING[0] * variance + _READING[1] * covariance) / chord


def shake(variance: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """From the same two, the variance of the position's wobble over the chord's squared length."""
    return (variance - 4 * covariance) / 22


def steered(pull: np.ndarray | float) -> np.ndarray:
    """The share of D that is read under steering. `pull` is its rate times the chord."""
    x = np.maximum(pull, 1e-3)
    lost = -np.expm1(-x)
    share = 3 * (2 * (x - lost) - lost**2 + 3 * lost**3) / (11 * x**3)
    return np.where(np.less(pull, 1e-3), 1 - VEER * pull, share)


def rise(pull: np.ndarray | float, lag: np.ndarray | float) -> np.ndarray:
    """How far the mean square change of a chord's direction rises from 2 chords to `lag` chords.

    It is in units of D times the chord, so that free diffusion gives 2 (lag - 2).
    """
    x = np.maximum(pull, 1e-9)
    averaging = (np.sinh(x / 2) / (x / 2)) ** 2
    return -2 * averaging * np.exp(-2 * x) * np.expm1(-x * (lag - 2)) / x


def straightness(bend: np.ndarray | float) -> np.ndarray:
    """What is left of a chord's jitter-free square when D times the chord is `bend`."""
    x = np.maximum(bend, 1e-4)
    return 2 * (x + np.expm1(-x) + np.expm1(-x) ** 2) / (3 * x**2)


def shortfall(chord: np.ndarray, guard: np.ndarray) -> np.ndarray:
    """How far a roll's last chord points inside the threshold, over the square root of D."""
    return 8 * ((chord + guard) ** 1.5 - guard**1.5) / (3 * math.sqrt(math.pi) * chord)


def attenuation(chord: float, gap: float) -> float:
    """What a threshold leaves of the reading, as `derivations.chords.attenuation` gives it.

    `chord` is a share of the mean roll, and windows end at least `gap` chords before the stop.
    """
    if chord < _SHORTEST:  # the loss is linear there
        return 1 - (1 - attenuation(_SHORTEST, gap)) * chord / _SHORTEST
    # In units of the threshold and of D, a mean roll is 1/2.
    angles, length = np.linspace(-1, 1, _POINTS + 2)[1:-1], chord / 2
    waves = np.arange(1, _POINTS + 1) * math.pi / 2
    modes = np.sin(np.outer(angles + 1, waves)) * math.sqrt(2 / (_POINTS + 1))

    def spread(time: float) -> np.ndarray:
        return (modes * np.exp(-np.minimum(waves**2 * time, 100))) @ modes.T

    # Carry the survivors along, with the first two moments of the sum of the two turns, and of
    # their difference. A window opens on the triangle of headings that the rolls fill.
    cell = length / _CELLS
    step, forms = spread(cell), np.repeat([[-1, 0, 1], [1, -2, 1]], _CELLS, axis=1) / _CELLS
    mass = (1 - abs(angles)) @ spread(cell / 2)
    first = second = np.zeros((2, _POINTS))
    for index, weights in enumerate(forms.T):
        if index:
            mass, first, second = mass @ step, first @ step, second @ step
        added = np.outer(weights, angles)
        first, second = first + added * mass, second + 2 * added * first + added**2 * mass
    lasting = spread(cell / 2 + gap * length).sum(axis=1)
    sums, differences = second @ lasting / (mass @ lasting)
    # The free walker's value on the same cells cancels most of the midpoint rule's error.
    free_sums, free_differences = 2 * cell * (forms.cumsum(axis=1) ** 2).sum(axis=1)
    seen = reading(sums + differences, sums - differences, 1)
    return float(seen / reading(free_sums + free_differences, free_sums - free_differences, 1))


def outlasting(share: np.ndarray) -> np.ndarray:
    """The chance that a roll to a threshold lasts longer than this `share` of the mean."""
    waves = (np.arange(_POINTS) + 0.5) * math.pi
    return np.exp(-np.outer(share / 2, waves**2)) @ (2 * np.sin(waves) / waves)


def net_speed(threshold: np.ndarray, pause: np.ndarray | float) -> np.ndarray:
    """The net speed of a walker that pauses, in units of v0 and D."""
    return (1 - np.cos(threshold)) / (threshold**2 / 2 + pause)


def best_threshold(pause: np.ndarray) -> np.ndarray:
    """The threshold at which `net_speed` is greatest."""

    def excess(angle: np.ndarray, pause: np.ndarray) -> np.ndarray:
        return np.sin(angle) / angle - net_speed(angle, pause)

    return find_root(excess, (1e-3, math.pi), args=(np.maximum(pause, 1e-9),)).x
