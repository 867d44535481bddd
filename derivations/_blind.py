"""What the two policies that never look at the heading share."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations import bellman
from derivations._inputs import digits, exact, floats
from derivations.numerics import evaluate, fast, guard_digits, mend, precise, settled
from derivations.renewal import Cycle
from derivations.results import BlindOptimum
from derivations.symbols import period, t, theta
from derivations.symbols import z as z_symbol


@cache
def timed_cycle(survival: sp.Expr, end: sp.Expr, harmonic: sp.Expr = bellman.COSINE) -> Cycle:
    """A cycle that is still running at the time t < `end` with the probability `survival`."""
    free = bellman.free_mean(harmonic).subs(theta, 0)
    reward, duration = (sp.integrate(sp.powsimp(survival * x), (t, 0, end)) for x in (free, 1))
    return Cycle(sp.simplify(reward), duration, period)


@cache
def _most_earned(cycle: Cycle) -> sp.Expr:
    """The progress of an endless cycle, which is the critical noise."""
    return sp.limit(cycle.reward, period, sp.oo)


def critical_noise(cycle: Cycle, dps: int) -> mp.mpf:
    return evaluate(_most_earned(cycle), {}, digits(dps))


def optimum(cycle: Cycle, best_period: sp.Expr, z: Any, dps: int) -> BlindOptimum[mp.mpf]:
    z, dps = exact("z", z), digits(dps)
    if z >= _most_earned(cycle):
        return BlindOptimum(mp.mpf(0), mp.inf)
    if z == 0:
        return BlindOptimum(evaluate(cycle.top_speed, {}, dps), mp.mpf(0))

    def compute(z: mp.mpf) -> list[mp.mpf]:
        mean_time = mp.re(precise(best_period, z_symbol)(z))
        return [precise(cycle.speed, period, z_symbol)(mean_time, z), mean_time]

    return BlindOptimum(*settled(compute, [z], dps, guard_digits([z, _most_earned(cycle) - z])))


def optimum_array(cycle: Cycle, best_period: sp.Expr, z: Any) -> BlindOptimum[np.ndarray]:
    z = floats("z", z)
    mean_time = np.array(fast(best_period, z_symbol)(z).real)
    table = np.stack([fast(cycle.speed, period, z_symbol)(mean_time, z), mean_time], -1)
    critical = float(_most_earned(cycle))
    table[z >= critical] = 0, np.inf
    doubtful = (z < 1e-4) | ((z > critical - 1e-4) & (z < critical))  # floats lose digits there
    mend(table, doubtful, lambda x: optimum(cycle, best_period, x, 15), z)
    return BlindOptimum(*np.moveaxis(table, -1, 0))


def speed(cycle: Cycle, mean_time: sp.Expr, z: Any, dps: int) -> mp.mpf:
    z, dps = exact("z", z, ends="[)"), digits(dps)
    if mean_time == sp.oo:
        return mp.mpf(0)
    return evaluate(cycle.speed, {period: mean_time, z_symbol: z}, dps)


def speed_array(cycle: Cycle, mean_time: np.ndarray, z: Any) -> np.ndarray:
    speeds = fast(cycle.speed, period, z_symbol)(mean_time, floats("z", z))
    return np.where(np.isinf(mean_time), 0, speeds)
