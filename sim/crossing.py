"""Whether and when a Brownian path touched a barrier between two samples."""

import math
from typing import Any

import numpy as np

from sim.elementary import choose, f32, inlined
from sim.streams import spare_normal, uniform

SCHEMES = ("exact", "bridge", "euler")
EXACT, BRIDGE, EULER = range(3)
NEVER = 2.0  # a fraction of the step that lies beyond its end


@inlined
def gaps(before: Any, after: Any, limit_before: Any, limit_after: Any) -> tuple[Any, Any]:
    """Distances of a step's two ends from the nearer barrier; negative beyond it."""
    left = before + after < 0
    return limit_before - choose(left, -before, before), limit_after - choose(left, -after, after)


@inlined
def _screen(gap_product: Any, inverse_spread: Any, chance: Any) -> Any:
    """A cheap form of the bridge test, chance < exp(-x), which holds for every true crossing."""
    bound = f32(1) + max(gap_product, f32(0)) * (inverse_spread * f32(0.125))
    bound *= bound
    bound *= bound
    return chance * bound * bound <= f32(1)  # since (1 + x/8)**8 <= exp(x)


@inlined
def may_have_crossed(gap_before: Any, gap_after: Any, inverse_spread: Any, chance: Any) -> Any:
    """Whether a step with these gaps needs the full test of `crossing_fraction`."""
    return _screen(gap_before * gap_after, inverse_spread, chance)


@inlined
def crossing_fraction(
    block: Any, lane: int, near: float, far: float, spread: float, chance: float, scheme: int
) -> float:
    """The fraction of a step at which the barrier was first touched, or NEVER.

    `near` and `far` are the gaps at the start and end, and `spread` is diffusivity times step.
    """
    if near <= 0:
        return 0.0
    product = near * far
    # No chance is below 2**-32, which exceeds exp(-23), so the first test only saves time.
    if product > 23 * spread or (scheme == EULER and far > 0):
        return NEVER
    exponent = product / spread
    # Most touches are settled without the exponential, since (1 - x/8)**8 <= exp(-x).
    least = 1 - exponent / 8
    least *= least
    least *= least
    touched = (far <= 0) | ((exponent < 8) & (chance < 0.999999 * least * least))
    if not touched and chance >= math.exp(-exponent):
        return NEVER
    if scheme != EXACT:
        return 1.0
    # Time before the touch over time after it is inverse Gaussian. This is the sampler of
    # Michael, Schucany and Haas, written for the reciprocal so that far = 0 is harmless.
    ratio = abs(far) / near
    q = np.float64(spare_normal(block)) ** 2 * spread / (near * near)
    odds = ratio + q + math.sqrt(q * (q + 2 * ratio))
    odds = choose(uniform(block, lane) * (odds + ratio) > odds, ratio * ratio / odds, odds)
    return 1 / (1 + odds)
