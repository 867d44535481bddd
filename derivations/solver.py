"""Numbers from a derived cycle: the one optimiser behind every threshold model."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, field
from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations._inputs import MAX_DPS, MAX_EXPONENT, digits, exact, floats, to_mpf
from derivations._threads import guarded
from derivations.numerics import (
    evaluate,
    fast,
    guard_digits,
    mend,
    precise,
    rising_root,
    rising_roots,
    settled,
)
from derivations.renewal import Cycle
from derivations.results import Optimum
from derivations.symbols import z as z_symbol

NO_CONTROL = Optimum(mp.inf, mp.mpf(0), mp.inf)
_FLOAT_MARGIN = 1e-6  # nearer than this to 0 or z_c, floats would keep under nine digits


@dataclass(frozen=True)
class Solver:
    """A cycle at exact parameter values.

    It assumes that a walker which never resets has the speed 0. If the rate of progress has
    another mean round the circle, subtract that mean first, and add it back to each speed.

    Parameters
    ----------
    cycle : renewal.Cycle
        The means over one cycle.
    last_control : callable
        Takes one mpmath number for each of `values`, and returns the largest control worth
        trying: for one parameter, ``lambda _: +mp.pi``, whose plus rounds pi to the working
        precision. Up to there the cycle's `reward` and `noise` must both rise, and no later
        control may earn more. This makes the optimum global, and is not tested here: each
        chapter shows it for its model.
    values : dict
        An exact SymPy number, not a float, for each symbol of the cycle other than its control.
    """

    cycle: Cycle
    last_control: Callable[..., mp.mpf]
    values: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def _precise(self, expression: sp.Expr, *values: mp.mpf) -> Callable[[mp.mpf], mp.mpf]:
        function = precise(expression, self.cycle.control, *self.values)
        return lambda control: function(control, *values)

    def _fast(self, expression: sp.Expr) -> Callable[[Any], np.ndarray]:
        function = fast(expression, self.cycle.control, *self.values)
        return lambda control: function(control, *map(float, self.values.values()))

    @guarded
    def critical_noise(self, dps: int) -> mp.mpf:
        """The most that a cycle can earn, and so the highest price worth paying."""
        if isinstance(self.last_control, mp.mp.constant) or not callable(self.last_control):
            raise TypeError(
                "last_control must be a function of the values, such as lambda _: +mp.pi; "
                f"got {self.last_control!r}"
            )

        def compute(*values: mp.mpf) -> list[mp.mpf]:
            return [self._precise(self.cycle.reward, *values)(self.last_control(*values))]

        inputs = list(self.values.values())
        return settled(compute, inputs, digits(dps), guard_digits(inputs))[0]

    def _digits_below_critical(self, z: sp.Expr, dps: int) -> int | None:
        """How many leading digits z shares with z_c, or None if it is not below it."""
        if z == sp.oo:
            return None
        # A fraction can lie as close to z_c as it has digits. A digit is about three bits.
        written = (z.p.bit_length() + z.q.bit_length()) // 3 if z.is_Rational else 0
        for trial in (15, 100, dps + written + MAX_EXPONENT):
            critical = self.critical_noise(min(trial, MAX_DPS))
            with mp.workdps(trial + 5):
                gap = 1 - to_mpf(z) / critical
                if abs(gap) > mp.mpf(10) ** (2 - trial):
                    return int(-mp.log10(gap)) if gap > 0 else None
        return None

    @guarded
    def optimum(self, z: Any, dps: int) -> Optimum[mp.mpf]:
        """The control at which the cycle's noise is `z`, with its speed and mean time."""
        z, dps, cycle = exact("z", z), digits(dps), self.cycle
        if z == 0:
            top_speed = evaluate(cycle.top_speed, self.values, dps)
            return Optimum(mp.mpf(0), top_speed, mp.mpf(0))
        shared_digits = self._digits_below_critical(z, dps)
        if shared_digits is None:
            return NO_CONTROL

        def compute(z: mp.mpf, *values: mp.mpf) -> list[mp.mpf]:
            noise, control = self._precise(cycle.noise, *values), self.last_control(*values)
            if noise(control) > z:  # otherwise a cap stops the threshold short of its best value
                slope = self._precise(cycle.noise_slope, *values)
                control = rising_root(lambda x: noise(x) - z, slope, mp.mpf(0), control)
            duration = self._precise(cycle.duration, *values)(control)
            reward = self._precise(cycle.reward, *values)(control)
            return [control, (reward - z) / duration, duration]

        inputs = [z, *self.values.values()]
        return Optimum(*settled(compute, inputs, dps, guard_digits(inputs) + shared_digits))

    @guarded
    def speed(self, control: Any, z: Any, dps: int) -> mp.mpf:
        """The speed at any control. An infinite one never resets, and gets nowhere."""
        name = self.cycle.control.name
        control, z = exact(name, control, ends="(]"), exact("z", z, ends="[)")
        dps = digits(dps)
        if control == sp.oo:
            return mp.mpf(0)
        values = {self.cycle.control: control, z_symbol: z, **self.values}
        return evaluate(self.cycle.speed, values, dps)

    @guarded
    def speed_array(self, control: Any, z: Any) -> np.ndarray:
        """`speed` in floats. Entries at which floats fail are done again in mpmath."""
        control, z = np.broadcast_arrays(
            floats(self.cycle.control.name, control, ends="(]"), floats("z", z)
        )
        reward, duration = (
            self._fast(part)(control) for part in (self.cycle.reward, self.cycle.duration)
        )
        with np.errstate(all="ignore"):
            speeds = np.array((reward - z) / duration)
            doubtful = ~np.isfinite(speeds) | (np.abs(reward) < _FLOAT_MARGIN)
        return mend(speeds, doubtful, partial(self.speed, dps=15), control, z)

    @guarded
    def optimum_array(self, z: Any) -> Optimum[np.ndarray]:
        """`optimum` in floats. Entries at which floats fail are done again in mpmath."""
        z, critical = floats("z", z), float(self.critical_noise(15))
        with mp.workdps(30):
            last = float(self.last_control(*map(to_mpf, self.values.values())))
        control = rising_roots(self._fast(self.cycle.noise), z, last)
        duration = self._fast(self.cycle.duration)(control)
        with np.errstate(all="ignore"):
            table = np.stack(
                [control, (self._fast(self.cycle.reward)(control) - z) / duration, duration], -1
            )
        overflowed = ~np.isfinite(table).all(-1) | ~np.isfinite(self._fast(self.cycle.noise)(last))
        hopeless = z > critical * (1 + _FLOAT_MARGIN)
        table[hopeless] = astuple(NO_CONTROL)
        doubtful = (z < _FLOAT_MARGIN) | (z > critical * (1 - _FLOAT_MARGIN)) | overflowed
        mend(table, doubtful & ~hopeless, partial(self.optimum, dps=15), z)
        return Optimum(*np.moveaxis(table, -1, 0))
