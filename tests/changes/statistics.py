import numpy as np
from scipy.linalg import expm

CHANGE = "REWARD = 1 - theta**2 / 2"
AGREEMENT = 1e-7  # the other route is extrapolated from two grids


def mean_net(z, time, cells):
    """A walker that hops between headings, and jumps to zero from the last: no transform."""
    spacing = (24 * z) ** 0.25 / cells  # the best threshold for this reward
    rate = spacing**-2
    hops = rate * (np.eye(cells, k=1) + np.eye(cells, k=-1) - 2 * np.eye(cells))
    hops[0, 1] += rate
    hops[-1, 0] += rate
    earnings = 1 - (spacing * np.arange(cells)) ** 2 / 2
    earnings[-1] -= rate * z
    # One more column adds up the earnings.
    generator = np.zeros((cells + 1, cells + 1))
    generator[:-1] = np.column_stack([hops, earnings])
    return expm(generator * time)[0, -1]


def extrapolated(z, time):
    """The grid's error falls as the square of its spacing, so two grids remove it."""
    return (4 * mean_net(z, time, 200) - mean_net(z, time, 100)) / 3


def compare(chapter):
    by_grid = [extrapolated(z, z * chapter.FINAL_TIME) for z in chapter.DIFFUSIVITIES]
    return chapter.expected, by_grid
