import math

import sim

CHANGE = "HIDDEN_VARIANCE = 2 * t / ell + 0.5"
AGREEMENT = 1e-3  # both are grid solutions


def compare(chapter):
    # The landing error scales all progress alike, so divide the price and the speed by that scale.
    scale = math.exp(-1 / 4)
    found, expected = [], []
    for (z, ell), (speed, ages, _) in chapter.policies.items():
        best = sim.clock.solve(z / scale, ell)
        found += [speed, ages[-1]]
        expected += [scale * best.speed, best.max_age]
    return found, expected
