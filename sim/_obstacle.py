"""March the obstacle problem  max(J_s - J'' + reward, J - ceiling) = 0  on a grid of angles.

The cost J is even and, like minus the reward, rises with the angle, so the walker continues on the
first `free` nodes and stops beyond. Steps are BDF2, and each moves `free` until both inequalities
hold.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg.lapack import dgtsv


def _solve_free(
    diagonal: float, load: np.ndarray, free: int, price: float, coupled: bool
) -> tuple[np.ndarray, float]:
    """Solve on the first `free` nodes, and return the cost with its ceiling."""
    nodes = load.size
    work = np.empty((5, max(free, 2)))  # one allocation, which LAPACK may overwrite
    # Three diagonals, then two right sides: the load, and a unit ceiling at the first stopped node.
    below, above, middle, source, edge = work
    work[:2] = -1.0
    middle[:] = diagonal
    source[:free] = load[:free]
    edge[:] = 0.0
    above[0] = -2  # mirror symmetry about zero
    if free == nodes:
        below[-2] = -2  # and about the far end
    else:
        edge[free - 1] = 1 if free > 1 else 2
    if free > 1:
        overwrite = (True, True, True, True)
        solved = dgtsv(below[:-1], middle, above[:-1], work[3:].T, *overwrite)[3]
    else:
        solved = work[3:, :1].T / diagonal
    forced, response = solved.T
    ceiling = (forced[0] + price) / (1 - response[0]) if coupled else price
    cost = np.empty(nodes)
    cost[:free] = forced + ceiling * response if ceiling else forced
    cost[free:] = ceiling
    return cost, ceiling


def _touching_point(cost: np.ndarray, free: int) -> float:
    """Where the cost meets its ceiling, in grid units: the top of a parabola, as it is tangent."""
    if free == cost.size:
        return np.inf
    if free < 2:
        return 0.0
    far, near, edge = cost[free - 2 : free + 1].tolist()
    curvature = far - 2 * near + edge
    offset = (far - edge) / (2 * curvature) if curvature < 0 else 1.0
    return min(free - 1 + min(max(offset, 0.0), 2.0), cost.size - 1)


def march(
    angles: np.ndarray,
    times: np.ndarray,
    reward: Callable[[float], np.ndarray],
    price: float,
    coupled: bool,
) -> Iterator[tuple[np.ndarray, float]]:
    """Yield the cost and the threshold at each of ``times[1:]``, from zero cost at the first.

    The ceiling is `price`, plus the cost at angle zero if `coupled`.
    """
    spacing, nodes = float(angles[1]), angles.size
    cost = older = np.zeros(nodes)
    free, previous_step = (nodes if price > 0 else 1), np.inf
    for time, step in zip(times[1:].tolist(), np.diff(times).tolist(), strict=True):
        ratio = step / previous_step
        weight = (1 + 2 * ratio) / (1 + ratio)
        history = (1 + ratio) * cost - ratio**2 / (1 + ratio) * older
        load = spacing**2 * (history / step - reward(time))
        diagonal = 2 + spacing**2 * weight / step
        older, previous_step = cost, step
        # Bracket the right number of free nodes, in doubling strides from the last step's number.
        low, high, stride = 1, nodes, 1
        while True:
            cost, ceiling = _solve_free(diagonal, load, free, price, coupled)
            neighbours = cost[free - 1] * 2 if free == nodes - 1 else cost[free - 1] + ceiling
            if free > low and cost[free - 1] > ceiling:
                high, free = free - 1, max(free - stride, (low + free - 1) // 2)
            elif free < high and diagonal * ceiling - neighbours > load[free]:
                low, free = free + 1, min(free + stride, (free + high + 2) // 2)
            else:
                break
            stride *= 2
        yield cost, spacing * _touching_point(cost, free)
