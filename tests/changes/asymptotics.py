import mpmath as mp

from navbook import numeric

CHANGE = "REWARD = sp.cos(theta) ** 3"


def compare(chapter):
    # Close to its own end of the range, each series must match a direct search.
    low, high = 1e-4, 14 / 9 - 1e-3
    found = [*chapter.small.at(low), *chapter.near.at(high)]
    searched = [numeric.best_threshold(lambda x: mp.cos(x) ** 3, z) for z in (low, high)]
    return found, [*searched[0], *searched[1]]
