"""A bracketed root, in floats or in mpmath."""

from collections.abc import Callable
from typing import Any

_MAX_STEPS = 5000  # more than bisection needs at the highest precision allowed


def root(
    function: Callable[[Any], tuple[Any, Any, Any]], below: Any, above: Any, guess: Any = None
) -> Any:
    """A zero between `below`, where the function is negative, and `above`, on either side of it.

    `function` gives its value, its slope and its rounding error. Unlike `numerics.rising_root`,
    this takes a guess, and angles of either sign. Newton steps that stray give way to bisection.
    """

    def is_inside(x: Any) -> bool:
        return below < x < above or above < x < below

    x = guess if guess is not None and is_inside(guess) else (below + above) / 2
    older_step = last_step = 2 * abs(above - below)
    for _ in range(_MAX_STEPS):
        value, slope, noise = function(x)
        newton = x - value / slope if slope else x
        if abs(value) <= noise:
            return newton if is_inside(newton) else x
        if slope and newton == x:
            return x
        below, above = (x, above) if value < 0 else (below, x)
        if not is_inside(newton):  # a zero that hugs the far end is overshot, so step back inside
            newton = 2 * (above if value < 0 else below) - newton
        if not (is_inside(newton) and abs(newton - x) < older_step / 2):
            newton = (below + above) / 2
            if not is_inside(newton):
                return x
        x, older_step, last_step = newton, last_step, abs(newton - x)
    return x
