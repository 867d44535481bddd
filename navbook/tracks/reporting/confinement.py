"""How a threshold alone levels off the change of heading, which a reader might take for steering.

A roll that lasts for a long lag has kept between the two thresholds all that time, so its heading
cannot have changed by much.
"""

import math

import numpy as np

_POINTS = 63  # of the grid of headings


def mean_square_change(lags: np.ndarray, diffusivity: float, mean_roll: float) -> np.ndarray:
    """The mean square change of heading after each of the `lags`, in rolls that last so long."""
    # In units of the threshold and of D, a mean roll is 1/2.
    angles = np.linspace(-1, 1, _POINTS + 2)[1:-1]
    waves = np.arange(1, _POINTS + 1) * math.pi / 2
    modes = np.sin(np.outer(angles + 1, waves))
    starts = 1 - np.abs(angles)  # rolls fill a triangle of headings
    squares = (angles[:, None] - angles) ** 2
    # For each mode of the diffusion equation: the walkers in it, and their squared changes.
    walkers = (starts @ modes) * modes.sum(axis=0)
    changes = np.einsum("i,in,ij,jn->n", starts, modes, squares, modes)
    # The slowest decay cancels in the ratio, and is taken out so that long lags cannot underflow.
    decays = np.exp(-np.outer(lags / (2 * mean_roll), waves**2 - waves[0] ** 2))
    return 2 * diffusivity * mean_roll * (decays @ changes) / (decays @ walkers)
