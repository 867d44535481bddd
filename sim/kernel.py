"""The one stepping loop, specialised at run time to the rules of a model.

A block of walkers, one to a lane, moves in lock-step through branch-free passes that LLVM
vectorises. The few that may have met a threshold or an alarm are marked as suspects, and then
settled one at a time: tested exactly, and reset if need be.

Each pass is a short loop. A processor overlaps the iterations of a short loop, but in a long one it
waits on the chain of operations, so merging two passes makes them slower.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from sim import elementary
from sim._digest import Digest
from sim._snapshot import snapshot
from sim._store import KernelStore
from sim.crossing import NEVER, _screen, crossing_fraction, gaps
from sim.elementary import _bit_mask, f32, inlined, trailing_zeros, wrap
from sim.streams import LANES, fill_normals, spare_normal, uniform

_WRAP_EVERY = 256  # steps; keeps an angle that is never reset within float32's reach

# One record gives every array a fixed offset, so LLVM can prove that none overlap.
BLOCK = np.dtype(
    [
        ("stream", "u4", (4, LANES)),  # the state of each walker's random stream
        ("normal", "f4", (4, LANES)),  # two rows for the step, and two in reserve
        ("radius", "f4", LANES),  # this and the next two are the workspace of `fill_normals`
        ("word", "u4", LANES),
        ("half_turn", "f4", LANES),
        ("chance", "f4", LANES),  # the uniform number for this step's bridge test
        ("gap_product", "f4", LANES),  # the gaps to the threshold before and after, multiplied
        ("shortfall", "f4", LANES),  # 1 minus the reward
        ("first", "f4", LANES),  # the walker's two angles
        ("second", "f4", LANES),
        ("watched_before", "f4", LANES),  # the watched angle at the start of the step
        ("heading", "f4", LANES),  # the direction of travel, set only when a call ends
        ("suspect", "u4", LANES),  # as wide as a float, since packing into bytes is slow
        ("last_reset", "f8", LANES),  # when the present roll began, or will begin after a pause
        ("alarm", "f8", LANES),  # when the clock will next force a reset
        ("resets", "i8", LANES),
        ("total", "f8", (2, LANES)),  # sums of the reward and of the side tally
        ("current", "f8", (2, LANES)),  # their values now
        ("vector", "f4", (3, LANES)),  # the heading of a walker in three dimensions
        ("turned", "f8", LANES),  # the time that a dancer has spent turning
        ("step", "i8"),  # the number of steps taken
        ("spares", "i8"),  # the number of normals left in reserve
    ],
    align=True,
)

Rule = Callable[..., Any]


def first_angle(first: Any, second: Any, model: Any) -> Any:
    return first


def both_angles(first: Any, second: Any, model: Any) -> Any:
    return first + second


def sideways(heading: Any, model: Any) -> Any:
    return elementary.sin(heading)


def _rolling(heading: Any, model: Any) -> Any:
    """As the `side` of a model that pauses, it tallies the time spent rolling."""
    return f32(1)


def _diffuse(angle: Any, kick: Any, dt: Any, model: Any) -> Any:
    return angle + kick


def _versine(heading: Any, model: Any) -> Any:
    return elementary.versine(heading)


def _zero(value: Any, model: Any) -> Any:
    return value * 0.0


def _fixed_threshold(age: Any, time: Any, table: Any, model: Any) -> Any:
    return model.theta_a


class _Motion(NamedTuple):
    """The two passes of a walker whose state is more than one or two angles that get reset."""

    step: Rule
    """(block, settings, model): move every lane, and mark those that are `suspect`."""
    settle: Rule
    """(block, lane, settings, model, table, log): deal with one of those."""
    place: Rule | None = None
    """(state): for a heading that is a vector, point it at the angle `first`. Not compiled."""


class Rules(NamedTuple):
    """What sets a model apart. The defaults are those of the ideal navigator.

    Each rule is a plain function that numba can compile. Its argument `model` holds the model's
    numeric fields, as float32; `first` and `second` are the walker's angles; and `chance` is a
    uniform random number between 0 and 1.
    """

    angles: int = 1
    """The number of Brownian angles: 1 or 2."""
    heading: Rule = first_angle
    """(first, second, model) -> the direction of travel."""
    watched: Rule | None = first_angle
    """(first, second, model) -> the angle compared with the threshold; None for no threshold."""
    threshold: Rule = _fixed_threshold
    """(age, time, table, model) -> the threshold."""
    wait: Rule | None = None
    """(chance, model) -> the time from a reset to the next one by the clock."""
    landing: Rule = _zero
    """(chance, model) -> the first angle after a reset."""
    resets_second: bool = True
    """If not, the second angle starts anywhere on the circle and ignores resets."""
    move: Rule = _diffuse
    """(angle, kick, dt, model) -> the first angle after a step."""
    shortfall: Rule = _versine
    """(heading, model) -> 1 minus the reward, which float32 resolves even when it is tiny."""
    side: Rule | None = None
    """(heading, model) -> another quantity to average."""
    resume: Rule = _diffuse
    """Like `move`, for what is left of a step after a reset. It does not follow a new `move`."""
    pauses: bool = False
    """Whether each reset stops the walker for a while. It then gains and tallies nothing."""
    motion: _Motion | None = None
    """Replaces the rules for moving and resetting. The tallies still follow the other rules."""


class Settings(NamedTuple):
    """The numbers that every kernel needs."""

    dt: float
    first_diffusivity: float
    second_diffusivity: float
    watched_diffusivity: float
    unbounded: bool
    scheme: int
    pause: float = 0.0
    tallies_side: bool = True
    tallies_rolling: bool = False


@inlined
def step_size(diffusivity: Any, dt: Any) -> Any:
    return f32(math.sqrt(2 * diffusivity * dt))


def _specialise_settling(rules: Rules) -> Any:
    """Compile the scalar path: find each reset inside a step, and walk on from it."""
    has_threshold, has_alarm = rules.watched is not None, rules.wait is not None
    resets_second = rules.angles == 2 and rules.resets_second
    watched, threshold = inlined(rules.watched or first_angle), inlined(rules.threshold)
    wait, landing = inlined(rules.wait or _zero), inlined(rules.landing)
    resume, pauses = inlined(rules.resume), rules.pauses

    @inlined
    def set_off(block: Any, lane: int, first: Any, left: float, settings: Any, model: Any) -> None:
        """The path forgets its past at a reset, so the time `left` in the step is drawn afresh."""
        kick = step_size(settings.first_diffusivity, left) * spare_normal(block)
        block.first[lane] = resume(first, kick, f32(left), model)
        if resets_second:
            block.second[lane] = step_size(settings.second_diffusivity, left) * spare_normal(block)

    @inlined
    def settle(block: Any, lane: int, settings: Any, model: Any, table: Any, log: Any) -> None:
        start, end = block.step * settings.dt, (block.step + 1) * settings.dt
        before, chance = np.float64(block.watched_before[lane]), block.chance[lane]
        if pauses and block.last_reset[lane] > start:  # a pause ends within this step
            start = block.last_reset[lane]
            set_off(block, lane, block.first[lane], end - start, settings, model)
        while True:
            when = math.inf
            if has_threshold:
                born = block.last_reset[lane]
                limit = np.float64(threshold(start - born, start, table, model))
                near, far = gaps(
                    before,
                    np.float64(watched(block.first[lane], block.second[lane], model)),
                    limit,
                    np.float64(threshold(end - born, end, table, model)),
                )
                near = near if abs(before) < limit else 0.0
                spread = settings.watched_diffusivity * (end - start)
                part = crossing_fraction(block, lane, near, far, spread, chance, settings.scheme)
                if part != NEVER:
                    when = min(start + part * (end - start), end)
            if has_alarm:
                when = min(when, block.alarm[lane])
            if when > end:
                return
            if block.resets[lane] < log.shape[1]:
                log[lane, block.resets[lane]] = when
            block.resets[lane] += 1
            if pauses:
                when += settings.pause
            block.last_reset[lane] = start = when
            if has_alarm:
                block.alarm[lane] = when + wait(np.float64(uniform(block, lane)), model)
            first = f32(landing(uniform(block, lane), model))
            before = np.float64(watched(first, f32(0), model))
            if pauses and when > end:
                block.first[lane], block.second[lane] = first, 0
                return
            set_off(block, lane, first, end - when, settings, model)
            chance = uniform(block, lane)

    return settle


def _specialise(rules: Rules, name: str) -> Any:
    """Compile the stepping loop. numba takes these flags as constants, and drops dead branches."""
    two_angles, has_side = rules.angles == 2, rules.side is not None
    has_threshold, has_alarm = rules.watched is not None, rules.wait is not None
    wraps_second, pauses = not rules.resets_second, rules.pauses
    heading, watched = inlined(rules.heading), inlined(rules.watched or first_angle)
    threshold, move = inlined(rules.threshold), inlined(rules.move)
    shortfall, side = inlined(rules.shortfall), inlined(rules.side or _zero)
    has_motion = rules.motion is not None
    own_step, settle, place = rules.motion or _Motion(_zero, _specialise_settling(rules))
    has_vector = place is not None  # its sideways part is then tallied, in place of `side`

    def advance(
        blocks: Any, flags: Any, steps: int, settings: Any, model: Any, table: Any, log: Any
    ) -> None:
        block, dt = blocks[0], settings.dt
        first_size = step_size(settings.first_diffusivity, dt)
        second_size = step_size(settings.second_diffusivity, dt)
        inverse_spread = f32(1 / (settings.watched_diffusivity * dt))
        for _ in range(steps):
            # Normals come in pairs: one angle spends a pair over two steps.
            if two_angles or block.step % 2 == 0:
                fill_normals(block, 0)
            else:
                for lane in range(LANES):
                    block.normal[0, lane] = block.normal[1, lane]

            start, end = block.step * dt, (block.step + 1) * dt
            if has_motion:
                own_step(block, settings, model)
            else:
                if has_threshold:
                    for lane in range(LANES):
                        block.chance[lane] = uniform(block, lane)

                # Move, and note how near the step came to the threshold.
                for lane in range(LANES):
                    first, second = block.first[lane], block.second[lane]
                    before = watched(first, second, model)
                    stopped = pauses and block.last_reset[lane] > start
                    moved = move(first, first_size * block.normal[0, lane], f32(dt), model)
                    block.first[lane] = first = first if stopped else moved
                    if two_angles and not stopped:
                        second += second_size * block.normal[1, lane]
                        block.second[lane] = second
                    if has_threshold:
                        born = block.last_reset[lane]
                        limit = threshold(start - born, start, table, model)
                        next_limit = threshold(end - born, end, table, model)
                        near, far = gaps(before, watched(first, second, model), limit, next_limit)
                        block.watched_before[lane] = before
                        block.gap_product[lane] = f32(0) if abs(before) >= limit else near * far

                # Mark the suspects. A stopped walker is one only if its pause ends in this step.
                if has_threshold or has_alarm:
                    for lane in range(LANES):
                        suspect = False
                        if has_threshold:
                            product = block.gap_product[lane]
                            suspect = _screen(product, inverse_spread, block.chance[lane])
                        if has_alarm:
                            suspect |= block.alarm[lane] <= end
                        stopped = pauses and block.last_reset[lane] > start
                        block.suspect[lane] = block.last_reset[lane] <= end if stopped else suspect

            # Settle them. `flags` is `block.suspect`, as an array whose size LLVM does not know:
            # with a constant count, it would compile a copy of `settle` for each 64 lanes.
            if has_threshold or has_alarm:
                for group in range(flags.size // 64):
                    bits = _bit_mask(flags, 64 * group)
                    while bits:
                        lane = 64 * group + trailing_zeros(bits)
                        settle(block, lane, settings, model, table, log)
                        bits &= bits - np.uint64(1)  # clears the lowest set bit

            # Add up the rewards, and the side tally.
            for lane in range(LANES):
                direction = heading(block.first[lane], block.second[lane], model)
                stopped = pauses and block.last_reset[lane] > end
                block.shortfall[lane] = f32(1) if stopped else shortfall(direction, model)
            if has_side and settings.tallies_side:
                for lane in range(LANES):
                    direction = heading(block.first[lane], block.second[lane], model)
                    if has_vector:
                        block.total[1, lane] += block.vector[1, lane]
                    elif not (pauses and block.last_reset[lane] > end):
                        block.total[1, lane] += side(direction, model)
            if pauses and settings.tallies_rolling:
                for lane in range(LANES):
                    block.total[1, lane] += block.last_reset[lane] <= end
            for lane in range(LANES):  # apart, as float64 would halve the width of the loop above
                block.total[0, lane] += 1.0 - block.shortfall[lane]

            block.step += 1
            if block.step % _WRAP_EVERY == 0:
                for lane in range(LANES):
                    if settings.unbounded:
                        block.first[lane] = wrap(block.first[lane])
                    if settings.unbounded or wraps_second:
                        block.second[lane] = wrap(block.second[lane])

        # Leave the present heading and rewards for the caller.
        for lane in range(LANES):
            direction = heading(block.first[lane], block.second[lane], model)
            block.heading[lane] = direction
            block.current[0, lane] = 1.0 - shortfall(direction, model)
            block.current[1, lane] = block.vector[1, lane] if has_vector else side(direction, model)
            if pauses and block.last_reset[lane] > block.step * dt:
                block.current[0, lane] = block.current[1, lane] = 0.0

    advance.__qualname__ = name  # the linker knows functions by name
    # _nrt=False: nothing is allocated here, and reference counts would be shared by threads.
    return njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(advance)


_SPECIALISING = threading.Lock()
_KERNELS: dict[str, tuple[Any, Digest]] = {}


def kernel_for(rules: Rules) -> Any:
    """The stepping loop for these rules, with the values that they read now.

    Its first call compiles it, or loads it from the machine's cache.
    """
    with _SPECIALISING:
        known = Digest(rules)  # the loop itself cannot change within a process
        if known.text not in _KERNELS:
            copies = Rules(*map(snapshot, rules))
            whole = Digest(_specialise, copies)
            kernel = _specialise(copies, f"advance_{whole.text[:24]}")
            if whole.portable:
                kernel._cache = KernelStore(whole.text)
            _KERNELS[known.text] = kernel, known
        return _KERNELS[known.text][0]
