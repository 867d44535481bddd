"""Find where an animal turns on the spot, and so carries the tracked point round a circle."""

import math

import numpy as np
from scipy.ndimage import binary_closing, binary_dilation, uniform_filter1d

from navbook.tracks import tuning
from navbook.tracks.records import Stretch
from navbook.tracks.stops import halts


def _swinging(stretch: Stretch, window: int, speed: float) -> np.ndarray:
    """For each `window` of frames, whether the point is swinging round.

    In a swing the direction of travel turns one way, much faster than in a roll, through at least
    half a circle. `speed` is that of rolling.
    """
    swinging = np.zeros(len(stretch.positions) - window + 1, bool)
    velocity = halts.velocities(stretch, 2 * window)
    moving = np.abs(velocity) > tuning.RESTING * speed / 2  # at rest, a direction is only noise
    moving = moving[1:] & moving[:-1]
    if not moving.any():
        return swinging
    turns = np.angle(velocity[1:] * velocity[:-1].conj()) * moving
    span = 4 * window
    rate = uniform_filter1d(turns, span, mode="constant")
    usual = np.median(np.abs(rate[moving]))
    least = max(math.pi, tuning.SWING * usual * span)
    for side in (1, -1):
        turned = np.r_[0, np.cumsum(side * turns)]
        spells = halts.runs(side * rate > usual)
        for first, after in spells[np.diff(turned[spells])[:, 0] > least]:
            # The smoothing has widened the spell. Keep the part that turns at half its mean rate.
            own = turned[first : after + 1]
            ahead = own - np.linspace(own[0], own[-1], len(own)) / 2
            begin = first + window // 2
            swinging[begin + ahead.argmin() : begin + ahead.argmax() + 1] = True
    return swinging


def find(stretch: Stretch, window: int, speed: float, slow: np.ndarray) -> np.ndarray:
    """The swings, each joined to any `slow` spell that lies within the blur of its edges."""
    swinging = _swinging(stretch, window, speed)
    if not swinging.any():
        return swinging
    blur = np.ones(2 * window + 1, bool)
    joined = binary_closing(swinging | slow, blur) & ~slow
    return swinging | (joined & binary_dilation(swinging, blur, iterations=2))
