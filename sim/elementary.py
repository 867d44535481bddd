"""Branch-free float32 functions that LLVM can inline into a vectorised loop.

Calls to the C library would stop vectorisation. Nothing here uses fast-math or fused
multiply-add, so every processor produces the same bits.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

f32 = np.float32
# Python's error model would put a division-by-zero branch in the loop.
inlined = njit(
    error_model="numpy", forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)

# Adding 1.5 * 2**23 pushes the fraction out of a float32; round() needs SSE4 to vectorise.
# A float64, such as numba makes of `2 * angle`, would keep its fraction, so angles are cast first.
_ROUNDER = f32(12582912.0)
_SQRT_HALF_BITS = 0x3F3504F3
# The Chebyshev interpolant of sin(pi x) / x as a quartic in x**2, for |x| <= 1/2.
_SINE = tuple(map(f32, (3.14159264, -5.167710077, 2.550077387, -0.5982904113, 0.07765591225)))


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def _bits_of(typing_context: Any, value: Any = None) -> Any:
    return types.int32(types.float32), _reinterpret


@intrinsic
def _float_of(typing_context: Any, value: Any = None) -> Any:
    return types.float32(types.int32), _reinterpret


@intrinsic
def trailing_zeros(typing_context: Any, word: Any = None) -> Any:
    """The position of the lowest set bit of a non-zero uint64."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.uint64), generate


@intrinsic
def _bit_mask(typing_context: Any, flags: Any = None, start: Any = None) -> Any:
    """A uint64 whose bit i says whether ``flags[start + i]`` is non-zero, by one vector compare."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(flags)(context, builder, arguments[0])
        vector = ir.VectorType(context.get_data_type(flags.dtype), 64)
        address = builder.bitcast(builder.gep(array.data, [arguments[1]]), vector.as_pointer())
        values = builder.load(address, align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", values, vector(None)), ir.IntType(64))

    return types.uint64(flags, types.intp), generate


@intrinsic
def choose(typing_context: Any, condition: Any = None, one: Any = None, other: Any = None) -> Any:
    """``one if condition else other`` with no jump, for conditions that are coin tosses."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return one(types.boolean, one, one), generate


@inlined
def log(x: Any) -> Any:
    """Natural logarithm of a positive normal float32, to a relative error of 3e-7."""
    bits = _bits_of(x)
    exponent = np.int32(bits - _SQRT_HALF_BITS) >> 23
    mantissa = _float_of(np.int32(bits - (exponent << 23)))  # in [sqrt(1/2), sqrt(2))
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    q = s * s
    artanh_twice = s * ((f32(2) + q * f32(2 / 3)) + q * q * (f32(2 / 5) + q * f32(2 / 7)))
    return f32(np.int32(exponent)) * f32(math.log(2)) + artanh_twice


@inlined
def sin_pi(x: Any) -> Any:
    """sin(pi x) for x in [-1/2, 1/2]. Estrin's scheme keeps the dependency chain short."""
    c, q = _SINE, x * x
    q2 = q * q
    return x * ((c[0] + q * c[1]) + q2 * ((c[2] + q * c[3]) + q2 * c[4]))


@inlined
def turns(angle: Any) -> Any:
    """The angle as a fraction of a turn, in [-1/2, 1/2]."""
    x = f32(angle) * f32(1 / math.tau)
    return x - ((x + _ROUNDER) - _ROUNDER)


@inlined
def wrap(angle: Any) -> Any:
    """The same direction in [-pi, pi]. An angle already there is not even rounded."""
    single = f32(angle)
    return single - f32(math.tau) * ((single * f32(1 / math.tau) + _ROUNDER) - _ROUNDER)


@inlined
def versine(angle: Any) -> Any:
    """1 - cos(angle), from the half angle so that it keeps its digits near zero."""
    half = sin_pi(turns(angle))
    return f32(2) * half * half


@inlined
def sin(angle: Any) -> Any:
    """Sine, to an absolute error of 1e-6 on [-pi, pi]."""
    x = f32(2) * turns(angle)
    return sin_pi(max(min(x, f32(1) - x), f32(-1) - x))
