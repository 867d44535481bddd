"""A walker that pays to stop, turns back at a finite rate, and rolls again at a second threshold.

Its drift is constant between events, so a step is exact, and so is the bridge that times each
event. The only error comes from a step that could reach two barriers.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sim.crossing import NEVER, crossing_fraction, may_have_crossed
from sim.elementary import choose, f32, inlined
from sim.kernel import Rules, _Motion, _rolling, step_size
from sim.models.base import FORGETTING, Angle, Model, Price, Range
from sim.streams import LANES, spare_normal, uniform

_BACK = f32(math.pi)  # the heading straight away from the goal
_NARROWEST_BAND = 1e-4  # of theta_a; float32 then holds the width of the band to three digits
_OUT_OF_REACH = 20  # the noise carries a turn this many times 1/Pe uphill with the chance 2e-9

# From a stop until the walker rolls again, `last_reset` is infinite, and `alarm` holds the time at
# which its pause ends and its turn begins.


@inlined
def _mode(block: Any, lane: int) -> tuple[Any, Any]:
    """Whether the walker is dancing, and the time from which its heading moves."""
    dancing = block.last_reset[lane] == math.inf
    return dancing, choose(dancing, block.alarm[lane], block.last_reset[lane])


@inlined
def _step(block: Any, settings: Any, model: Any) -> None:
    dt = settings.dt
    start, end = block.step * dt, (block.step + 1) * dt
    size, turn, inverse_spread = step_size(1.0, dt), model.peclet * f32(dt), f32(1 / dt)
    for lane in range(LANES):
        dancing, begins = _mode(block, lane)
        before = block.first[lane]
        drift = choose(dancing, choose(before < 0, turn, -turn), f32(0))
        after = before + drift + size * block.normal[0, lane]
        left = choose(dancing, before, before + after) < 0
        was, now = choose(left, -before, before), choose(left, -after, after)
        # Outwards lies theta_a for a walker that rolls, and the back for one that turns.
        outer, chance = choose(dancing, _BACK, model.theta_a), uniform(block, lane)
        suspect = may_have_crossed(outer - was, outer - now, inverse_spread, chance)
        suspect |= abs(before) >= outer
        inner = model.theta_b
        suspect |= dancing & may_have_crossed(was - inner, now - inner, inverse_spread, chance)
        waiting = begins > start
        block.first[lane] = choose(waiting, before, after)
        block.chance[lane], block.watched_before[lane] = chance, before
        block.suspect[lane] = choose(waiting, begins <= end, suspect)


@inlined
def _past_the_back(block: Any, lane: int, was: float, now: float, left: float, chance: Any) -> Any:
    """Where a turn from `was` to `now` ends, given that the drift reverses at pi.

    The distance from pi is a reflected path. If it touched, it ends as far from pi as the free path
    ends from its own extreme, and on either side.
    """
    rise = was - now
    reflected = (rise + math.sqrt(rise * rise - 4 * left * math.log(chance))) / 2
    if reflected <= _BACK - now:
        return now
    return math.copysign(_BACK - reflected, uniform(block, lane) - 0.5)


@inlined
def _settle(block: Any, lane: int, settings: Any, model: Any, table: Any, log: Any) -> None:
    """Follow one walker through every stop and start within a step."""
    start, end = block.step * settings.dt, (block.step + 1) * settings.dt
    before, after = np.float64(block.watched_before[lane]), np.float64(block.first[lane])
    chance = np.float64(block.chance[lane])
    dancing, begins = _mode(block, lane)
    afresh, start = begins > start, max(start, begins)
    while start <= end:
        left = end - start
        if afresh:  # the path forgets its past at each event, so the rest of the step is redrawn
            after = before + step_size(1.0, left) * spare_normal(block)
            after -= math.copysign(model.peclet * left, before) if dancing else 0.0
            chance = np.float64(uniform(block, lane))
        side = math.copysign(1.0, before if dancing else before + after)
        was, now = side * before, side * after
        if dancing:
            near, far = was - model.theta_b, now - model.theta_b
        else:
            near = model.theta_a - was if abs(before) < model.theta_a else 0.0
            far = model.theta_a - now
        part = crossing_fraction(block, lane, near, far, left, chance, settings.scheme)
        if part == NEVER:
            if dancing:
                after = side * _past_the_back(block, lane, was, now, left, chance)
            block.first[lane] = after
            return
        start = min(start + part * left, end)
        if dancing:
            block.turned[lane] += start - block.alarm[lane]
            block.last_reset[lane], before = start, side * model.theta_b
        else:
            if block.resets[lane] < log.shape[1]:
                log[lane, block.resets[lane]] = start - block.turned[lane]
            block.resets[lane] += 1
            start += settings.pause
            block.last_reset[lane], block.alarm[lane] = math.inf, start
            before = side * model.theta_a if near > 0 else before
        dancing, afresh = not dancing, True
    block.first[lane] = before


@dataclass(frozen=True)
class Dance(Model):
    r"""A walker that stops at one angle, waits, turns back, and rolls again at another.

    The heading is still during the wait, and feels the noise during the turn. Mean times and
    intervals are those of the rolls.

    Parameters
    ----------
    peclet : float
        The turning rate, in units of :math:`D`, from 1e-6 to 1e9.
    theta_a : float
        The angle at which to stop, in radians, from 1e-9 to 1e7, or infinity. The heading lives on
        the circle, so an angle past :math:`\pi` is never reached.
    theta_b : float
        The angle at which to roll again, from 0 to the lesser of 0.9999 `theta_a` and :math:`\pi`.
    z : float
        The price of a stop, in units of :math:`v_0/D`: finite, and 0 or more.
    tau : float
        The wait, in units of :math:`1/D`, from 0 to 1e9.
    """

    peclet: Annotated[float, Range(1e-6, 1e9)]
    theta_a: Angle
    theta_b: Annotated[float, Range()]
    z: Price = 0.0
    tau: Annotated[float, Range(high=1e9)] = 0.0
    rules = Rules(
        landing=lambda chance, model: np.copysign(model.theta_b, chance - 0.5),
        side=_rolling,
        pauses=True,
        motion=_Motion(_step, _settle),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        widest = min(self.theta_a * (1 - _NARROWEST_BAND), math.pi)
        if self.theta_b > widest:
            raise ValueError(
                f"theta_b must be a number in [0, {widest:.6g}], below theta_a; got "
                f"{self.theta_b!r}. sim.TwoMode is the walker whose two thresholds meet."
            )
        if self.theta_a > math.pi:
            object.__setattr__(self, "theta_a", math.inf)

    def pause(self) -> float:
        return self.tau if self.resets() else 0.0

    def is_unbounded(self) -> bool:
        return self.theta_a == math.inf

    def typical_interval(self) -> float:
        return (self.theta_a**2 - self.theta_b**2) / 2

    def default_dt(self) -> float:
        if not self.resets():
            return super().default_dt()
        # One step must not reach both thresholds of a roll, nor both the back and theta_b.
        step, turn = self.theta_a**2 / 50, math.pi - self.theta_b
        if self.peclet * (math.pi - self.theta_a) < _OUT_OF_REACH:
            step = min(step, turn**2 / 60, turn / (8 * self.peclet))
        return min(step, self.typical_interval())  # a narrow band packs many stops into a step

    def coarsest_dt(self) -> float:
        return 2 * self.default_dt() if self.resets() else math.inf

    def burn_in(self) -> float:
        if not self.resets():
            return FORGETTING
        steered = (self.theta_a - self.theta_b) / self.peclet + 4 / self.peclet**2
        turn = min(steered, (math.pi - self.theta_b) ** 2 / 2)
        return FORGETTING * ((2 * self.theta_a / math.pi) ** 2 + self.tau + turn)
