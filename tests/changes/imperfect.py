import math

import mpmath as mp
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

CHANGE = "LANDING = (sigma - theta) / sigma**2"


def in_a_cycle(rate, threshold, sigma):
    """The mean total of `rate`, by the time that a cycle from each landing spends at each angle."""

    def from_landing(start):
        inner = (threshold - start) * quad(rate, 0, start)[0]
        return inner + quad(lambda x: (threshold - x) * rate(x), start, threshold)[0]

    widest = min(threshold, sigma)
    return quad(lambda x: 2 * (sigma - x) / sigma**2 * from_landing(x), 0, widest)[0]


def best_speed(z, sigma):
    def loss(threshold):
        progress = in_a_cycle(math.cos, threshold, sigma)
        return (z - progress) / in_a_cycle(lambda _: 1, threshold, sigma)

    return -minimize_scalar(loss, bounds=(0.1, math.pi), options={"xatol": 1e-8}).fun


def compare(chapter):
    found = [chapter.speed_at(x) for x in chapter.thresholds]
    expected = [best_speed(*case) for case in chapter.CASES]
    found.append(chapter.seen_noise_at(+mp.pi, mp.mpf(2)))
    expected.append(in_a_cycle(math.cos, math.pi, 2))
    return found, expected
