import math

from derivations import measurement

CHANGE = "READING = 2 * theta + theta_n"


def compare(chapter):
    # Half of this reading is that of the book's compass, with four times the signal to noise.
    best = measurement.optimum(chapter.Z, 4 * chapter.RATIO, math.inf)
    found = [chapter.best_angle, chapter.best_speed, chapter.strictest]
    return found, [2 * best.theta_a, best.speed, 5 / 4]
