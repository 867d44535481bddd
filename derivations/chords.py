"""What a camera sees of a diffusing heading: the statistics of chords, for small angles.

A chord joins two positions a time `Delta` apart. Its direction is the mean heading over that
time, plus the sideways jitter of its two ends divided by its length.
"""

from functools import cache

import numpy as np
import sympy as sp

from derivations._threads import guarded
from derivations.symbols import t, theta

D = sp.Symbol("D", positive=True)
Delta = sp.Symbol("Delta", positive=True)
jitter = sp.Symbol("nu", nonnegative=True)
"""The variance of a coordinate's error, over the squared length of a chord."""
earlier = sp.Symbol("t'", positive=True)
guard = sp.Symbol("t_g", nonnegative=True)
"""The time from the end of a roll's last chord to the stop."""
order = sp.Symbol("n", integer=True, positive=True)
TURNS = sp.symbols("E_0 E_1", real=True)
"""The measured variance of turns, and the covariance of successive ones."""

_CELLS = 16  # of the midpoint rule, in one chord
_MODES = 300
_SHORTEST = 0.005


@guarded
@cache
def direction_covariance(i: int, j: int) -> sp.Expr:
    """The covariance of the directions of chords `i` and `j`, counted from 0 at a reset."""
    i, j = sorted((i, j))
    heading = 2 * D * earlier  # the covariance of a Brownian heading at two times
    if i == j:
        total = 2 * sp.integrate(heading, (earlier, i * Delta, t), (t, i * Delta, (i + 1) * Delta))
    else:
        total = Delta * sp.integrate(heading, (earlier, i * Delta, (i + 1) * Delta))
    ends_i, ends_j = {i: -1, i + 1: 1}, {j: -1, j + 1: 1}
    shared = sum(sign * ends_j.get(end, 0) for end, sign in ends_i.items())
    return sp.expand(total / Delta**2 + shared * jitter)


@guarded
@cache
def turn_covariance(lag: int) -> sp.Expr:
    """The covariance of two turns `lag` apart. A turn is the change from a chord to the next."""
    cov = direction_covariance
    return cov(1, lag + 1) - cov(1, lag) - cov(0, lag + 1) + cov(0, lag)


@guarded
@cache
def from_turns() -> tuple[sp.Expr, sp.Expr]:
    """D and the jitter, in terms of `TURNS`."""
    solution = sp.solve([turn_covariance(lag) - TURNS[lag] for lag in (0, 1)], [D, jitter])
    return sp.factor(solution[D]), sp.factor(solution[jitter])


@guarded
@cache
def length_product(lag: int) -> sp.Expr:
    """The mean dot product of two chords `lag` apart, over (v0 Delta)², at any angle."""
    alignment = sp.exp(-D * (t - earlier))  # the mean cosine between two headings
    if lag == 0:
        total = 2 * sp.integrate(alignment, (earlier, 0, t), (t, 0, Delta))
    else:
        total = sp.integrate(alignment, (earlier, 0, Delta), (t, lag * Delta, (lag + 1) * Delta))
    return total / Delta**2 + 2 * direction_covariance(0, lag).coeff(jitter) * jitter


@guarded
@cache
def approach_density() -> tuple[sp.Symbol, sp.Expr]:
    """The distance from a threshold, and its density at the time `t` before the heading meets it.

    Near an absorbing threshold the steady density grows in proportion to the distance. Weigh it
    by the chance of arriving after `t`, which is the flux of a source and its mirror image.
    """
    distance = sp.Symbol("zeta", positive=True)
    arrival = -sp.diff(sp.exp(-(distance**2) / (4 * D * t)), distance)
    weight = distance * arrival
    return distance, sp.simplify(weight / sp.integrate(weight, (distance, 0, sp.oo)))


@guarded
@cache
def mean_approach() -> sp.Expr:
    """The mean distance from the threshold at the time `t` before a stop."""
    distance, density = approach_density()
    return sp.simplify(sp.integrate(distance * density, (distance, 0, sp.oo)))


@guarded
@cache
def shortfall() -> sp.Expr:
    """How far a roll's last chord points inside the threshold, on average."""
    primitive = sp.integrate(mean_approach(), t)
    return sp.factor((primitive.subs(t, guard + Delta) - primitive.subs(t, guard)) / Delta)


@guarded
@cache
def modes() -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    """Mode `order` of diffusion between absorbing thresholds, in units D = theta_a = 1.

    Returns its shape, its decay rate, its integral, and the moment of theta from which the
    product of two shapes is built: the integral of theta times the matching cosine.
    """
    phase = order * sp.pi * (theta + 1) / 2
    shape = sp.sin(phase)
    return (
        shape,
        sp.cancel(-shape.diff(theta, 2) / shape),
        sp.integrate(shape.subs(theta, theta - 1), (theta, 0, 2)),
        sp.integrate((theta * sp.cos(phase)).subs(theta, theta - 1).expand(), (theta, 0, 2)),
    )


@cache
def _spectrum() -> tuple[np.ndarray, ...]:
    """Each mode's decay rate, the time spent in it and its integral; and theta's matrix."""
    shape, rate, area, moment = modes()
    numbers = np.arange(1, _MODES + 1)
    rates, starts, areas = sp.lambdify(order, [rate, shape.subs(theta, 0), area])(numbers)
    moments = np.r_[0, sp.lambdify(order, moment)(np.arange(1, 2 * _MODES + 1))]
    apart, together = np.abs(numbers[:, None] - numbers), numbers[:, None] + numbers
    return rates, starts / rates, areas, (moments[apart] - moments[together]) / 2


@guarded
def attenuation(chord: float, gap: float = 0.0) -> float:
    """The factor by which a threshold shrinks the D that is measured inside rolls.

    `chord` is Delta over the mean duration of a roll. The estimate is `from_turns`, averaged over
    every window of three chords that ends at least `gap` chords before the stop.
    """
    if not 0 <= chord <= 1:
        raise ValueError(f"chord must be a number in [0, 1]; got {chord!r}")
    if not 0 <= gap <= 10:
        raise ValueError(f"gap must be a number in [0, 10]; got {gap!r}")
    if chord < _SHORTEST:  # the modes converge slowly there, and the loss is linear
        return 1 - (1 - attenuation(_SHORTEST, gap)) * chord / _SHORTEST
    rates, occupied, areas, angle = _spectrum()
    length = chord * float(occupied @ areas)
    times, end = (np.arange(3 * _CELLS) + 0.5) * length / _CELLS, (3 + gap) * length
    # The mean of theta(t') theta(t) over windows that survive: decay, theta, decay, theta, decay.
    before = (occupied * np.exp(-np.outer(times, rates))) @ angle
    after = (areas * np.exp(-np.outer(end - times, rates))) @ angle
    between = np.exp(-np.outer(times - times[0], rates))
    product = np.zeros((len(times), len(times)))
    for i in range(len(times)):
        product[i, i:] = product[i:, i] = (between[: len(times) - i] * after[i:]) @ before[i]
    product /= (occupied * np.exp(-rates * end)) @ areas
    one, two = np.repeat([[-1, 1, 0], [0, -1, 1]], _CELLS, axis=1)
    variance, covariance = (float((Delta * from_turns()[0]).diff(each)) for each in TURNS)
    form = variance * (np.outer(one, one) + np.outer(two, two)) / 2 + covariance * np.outer(
        one, two
    )
    # Dividing by the free walker's value on the same cells cancels most of the rule's error.
    return float((form * product).sum() / (form * 2 * np.minimum.outer(times, times)).sum())
