import math

import sympy as sp
from scipy import stats

from derivations import general
from derivations.symbols import theta

CHANGE = "ERROR_LAW = delta - abs(chi)"


def compare(chapter):
    triangle = stats.triang(0.5, loc=-chapter.DELTA, scale=2 * chapter.DELTA)
    best = general.optimum(chapter.Z, triangle.expect(math.cos) * sp.cos(theta))
    return [chapter.best_angle, chapter.best_speed], [best.upper, best.speed]
