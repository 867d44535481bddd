import mpmath as mp

from derivations import measurement

CHANGE = "READING = theta / 2 + theta_n"


def compare(chapter):
    # Twice this reading is the paper's compass, with an error of four times the variance.
    ratio = chapter.RATIO / 4
    best = measurement.optimum(chapter.Z, ratio, mp.inf)
    found = [chapter.observability, chapter.best_reading, chapter.mapped.speed]
    return found, [ratio, best.theta_a / 2, best.speed]
