import math

import mpmath as mp

from navbook import numeric

CHANGE = "STEERING = peclet * zeta"


def compare(chapter):
    def speed(theta_a):
        tail = mp.quad(lambda past: mp.exp(-3 * past**2 / 2), [0, mp.pi - theta_a])
        return mp.sin(theta_a) / (theta_a + tail)

    with mp.workdps(15):
        angle, best_speed = numeric.search(speed, 0.05, 3)
    # Strong steering leaves half a Gaussian, whose area is a third of the threshold's cube.
    cube = chapter.for_speed.parameter.subs(chapter.peclet, 100) ** 3
    found = [chapter.best_angle, chapter.best_speed, cube]
    return found, [angle, best_speed, 3 * math.sqrt(math.pi / 200)]
