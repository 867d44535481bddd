"""One random stream for each walker: xoshiro128++ (Blackman and Vigna), on 32-bit lanes."""

from typing import Any

import numpy as np
from numba import njit

from sim.elementary import f32, inlined, log, sin_pi

LANES = 256
"""Walkers in a block."""
u32 = np.uint32


@inlined
def _rotate(word: Any, bits: int) -> Any:
    return u32(u32(word << u32(bits)) | u32(word >> u32(32 - bits)))


@inlined
def next_word(block: Any, lane: int) -> Any:
    """Advance the lane's stream and return 32 random bits."""
    a, b = block.stream[0, lane], block.stream[1, lane]
    c, d = u32(block.stream[2, lane] ^ a), u32(block.stream[3, lane] ^ b)
    word = u32(_rotate(u32(a + block.stream[3, lane]), 7) + a)
    block.stream[0, lane] = a ^ d
    block.stream[1, lane] = b ^ c
    block.stream[2, lane] = c ^ u32(b << u32(9))
    block.stream[3, lane] = _rotate(d, 11)
    return word


@inlined
def _unit(word: Any) -> Any:
    # 31 bits, because only the signed conversion vectorises on every processor.
    return (f32(np.int32(word >> u32(1))) + f32(0.5)) * f32(2.0**-31)


@inlined
def uniform(block: Any, lane: int) -> Any:
    """A uniform float32 in (0, 1]."""
    return _unit(next_word(block, lane))


@inlined
def radius(chance: Any) -> Any:
    """The length of a pair of standard normals, from a uniform. It never exceeds 6.66."""
    return np.sqrt(f32(-2) * log(chance))


@inlined
def _half_turn(word: Any) -> Any:
    """An angle on the right half of the circle, in units of pi, from the top 31 random bits."""
    return _unit(word) - f32(0.5)


@inlined
def _signed_cosine(half_turn: Any, word: Any) -> Any:
    """The cosine of that angle. The lowest random bit picks the left or the right half."""
    cosine = sin_pi(f32(0.5) - abs(half_turn))
    return cosine if word & u32(1) else -cosine


@inlined
def direction(word: Any) -> tuple[Any, Any]:
    """A uniform point on the unit circle, from 32 random bits."""
    half_turn = _half_turn(word)
    return sin_pi(half_turn), _signed_cosine(half_turn, word)


# Unless it is told, numba takes `forceinline` from the caller, and compiles these loops many times.
@njit(
    error_model="numpy",
    forceinline=False,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
    _nrt=False,
)
def fill_normals(block: Any, row: int) -> None:
    """Put two independent standard normals for every lane into rows `row` and `row + 1`.

    This is Box and Muller's method: a `radius` times a `direction`. Each stage has a short loop of
    its own, so that the processor can overlap the iterations.
    """
    for lane in range(LANES):
        block.radius[lane] = uniform(block, lane)
        block.word[lane] = next_word(block, lane)
    for lane in range(LANES):
        block.radius[lane] = radius(block.radius[lane])
    for lane in range(LANES):
        block.half_turn[lane] = _half_turn(block.word[lane])
    first, second = block.normal[row], block.normal[row + 1]
    for lane in range(LANES):
        first[lane] = block.radius[lane] * sin_pi(block.half_turn[lane])
    for lane in range(LANES):
        second[lane] = block.radius[lane] * _signed_cosine(block.half_turn[lane], block.word[lane])


@inlined
def spare_normal(block: Any) -> Any:
    """One standard normal for the scalar path, from a reserve that is refilled in bulk."""
    if block.spares == 0:
        fill_normals(block, 2)
        block.spares = 2 * LANES
    block.spares -= 1
    return block.normal[2 + (block.spares & 1), block.spares >> 1]
