"""One reward and turning rate: the precision that they need, and numbers right to it."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derivations._inputs import decades, to_mpf
from derivations.general._panels import SPARE_DIGITS, cover
from derivations.general._profile import Definition, Profile
from derivations.general._search import Critical, Policy, Search
from derivations.general._table import Point, Table, formulas
from derivations.results import GeneralOptimum

MAX_DPS = 200
MAX_SWING = 200
_MAX_DIGITS = 450
_FLOAT_TABLE_DIGITS = 20
_FLOAT_AMPLIFICATION = 1e6  # of rounding errors; beyond it, floats keep under nine digits
_FLOAT_SWING = 60  # beyond it, products of exp(Phi) could overflow


def _first_digits(dps: int, lost: float) -> int:
    return 10 * math.ceil((dps + lost + 10) / 10)


class Problem:
    """A reward and a turning rate. Making one raises `ValueError` if either cannot be handled."""

    def __init__(
        self, reward: Definition, turning: Definition, breakpoints: tuple[sp.Expr, ...]
    ) -> None:
        self._reward, self._turning = Profile("reward", reward), Profile("turning", turning)
        self._breakpoints = breakpoints
        self._tables: dict[int, Table] = {}
        self._criticals: dict[tuple[Table, bool], Critical] = {}
        scan = self._turning.scan
        if np.ptp(np.cumsum(scan)) * math.tau / scan.size > MAX_SWING and (
            np.abs(scan).max() < 100 * np.median(np.abs(scan))  # or else it may be a pole
        ):
            raise self._too_strong()
        rough = self._table(_FLOAT_TABLE_DIGITS)
        with mp.workdps(_FLOAT_TABLE_DIGITS + SPARE_DIGITS):
            edges = [*(panel.reward.left for panel in rough.panels), rough.pi]
            self._exponents = np.array([(x, mp.log(rough.at(x).weight)) for x in edges], float).T
        if self._swing(-math.pi, math.pi) > MAX_SWING:
            raise self._too_strong()
        self.size = float(rough.size)

    @staticmethod
    def _too_strong() -> ValueError:
        return ValueError(
            f"turning must have an integral that ranges over at most {MAX_SWING} in one turn, "
            f"so a constant rate must lie within ±{MAX_SWING / math.tau:.1f}"
        )

    def _swing(self, low: float, high: float) -> float:
        """About how far Phi ranges over `low`, `high` and 0. Its exponential amplifies errors."""
        angles, exponents = self._exponents
        turns = np.arange(
            math.floor(min(low, 0) / math.tau), math.ceil(max(high, 0) / math.tau) + 1
        )
        angles = (angles[1:] + math.tau * turns[:, None]).ravel()
        exponents = (exponents[1:] + (exponents[-1] - exponents[0]) * turns[:, None]).ravel()
        inside = (min(low, 0) <= angles) & (angles <= max(high, 0))
        return np.ptp([*exponents[inside], *np.interp([low, high], angles, exponents)])

    def _table(self, digits: int) -> Table:
        if (table := self._tables.get(digits)) is None:
            with mp.workdps(digits + SPARE_DIGITS):
                panels, size = cover(self._reward, self._turning, self._breakpoints)
                table = self._tables[digits] = Table(panels, size, mp.mpf(10) ** -digits)
        return table

    @cached_property
    def _floats(self) -> Table | None:
        usable = self._swing(-math.pi, math.pi) < _FLOAT_SWING
        return self._table(_FLOAT_TABLE_DIGITS).rounded() if usable else None

    def _settled(
        self,
        compute: Callable[[Table], Sequence[mp.mpf]],
        scales: Sequence[float],
        dps: int,
        lost: float,
    ) -> list[mp.mpf]:
        """Run `compute` on ever finer tables until two agree, expecting `lost` digits to cancel.

        A result that stays below the error of the coarser table, given its scale, is 0.
        """
        digits, step = _first_digits(dps, lost), 10
        previous, coarser = None, digits
        while digits <= _MAX_DIGITS:
            table = self._table(digits)
            with mp.workdps(digits + SPARE_DIGITS):
                floor, current = mp.mpf(10) ** (2 - coarser), compute(table)
                if previous is not None:
                    pairs = list(zip(current, previous, scales, strict=True))
                    tolerance = mp.mpf(10) ** -(dps + 3)
                    agree = [
                        a == b or abs(a - b) < tolerance * abs(a) < mp.inf for a, b, _ in pairs
                    ]
                    vanish = [abs(a) < floor * scale for a, _, scale in pairs]
                    if all(same or zero for same, zero in zip(agree, vanish, strict=True)):
                        with mp.workdps(dps + 3):
                            return [
                                mp.mpf(0) if is_zero else +a
                                for a, is_zero in zip(current, vanish, strict=True)
                            ]
            previous, coarser, digits, step = current, digits, digits + step, 2 * step
        raise ValueError(
            f"dps must leave room for the digits that cancel: {dps} digits of this result need "
            f"more than {_MAX_DIGITS} in all. Lower dps, or move z away from 0 and from z_c."
        )

    def _lost(self, low: float = -math.pi, high: float = math.pi) -> float:
        """The digits that exp(Phi) makes cancel between two headings."""
        return self._swing(low, high) / math.log(10)

    def _critical_on(self, table: Table, free_aim: bool) -> Critical:
        """The critical noise and its policy, found once for each table."""
        if (table, free_aim) not in self._criticals:
            self._criticals[table, free_aim] = Search(table, free_aim, 0).critical()
        return self._criticals[table, free_aim]

    def _rough_critical(self, free_aim: bool, dps: int = 0) -> Critical:
        """The critical noise to a float's digits. Any new table is made fine enough for `dps`."""
        digits = _FLOAT_TABLE_DIGITS + 10 * math.ceil((self._lost() - 3) / 10)
        if digits > _FLOAT_TABLE_DIGITS:
            digits = max(digits, _first_digits(dps, self._lost()))
        table = self._table(digits)
        with mp.workdps(digits + SPARE_DIGITS):
            return self._critical_on(table, free_aim)

    def critical(self, free_aim: bool, dps: int) -> list[mp.mpf]:
        """The speed of a walker that never resets, and the critical noise."""
        return self._settled(
            lambda table: self._critical_on(table, free_aim)[:2], [self.size] * 2, dps, self._lost()
        )

    def _digits_lost_to(self, z: sp.Expr, free_aim: bool, dps: int) -> int:
        """Digits cancel when z is far below the reward's size, or close to the critical noise."""
        if z in (0, sp.oo):
            return 0
        with mp.workdps(_FLOAT_TABLE_DIGITS):
            gap = self._rough_critical(free_aim, dps).noise - to_mpf(z)
            small = int(-mp.log10(min(to_mpf(z), abs(gap) + 1e-8 * self.size) / self.size))
        if abs(gap) < 1e-8 * self.size:  # z may share with z_c as many digits as it has
            small = max(small, decades(sp.Integer(z.q)) if z.is_Rational else 30)
        return max(small, 0)

    def optimum(self, z: sp.Expr, free_aim: bool, dps: int) -> GeneralOptimum[mp.mpf]:
        found: list[Policy] = []

        def compute(table: Table) -> list[mp.mpf]:
            search, price = Search(table, free_aim, mp.mpf(10) ** -(dps // 2 + 6)), to_mpf(z)
            critical = self._critical_on(table, free_aim)
            if price >= critical.noise - 1000 * table.accuracy * table.size * 10 ** self._lost():
                return [-mp.inf, mp.inf, mp.mpf(0), critical.speed, mp.inf]
            if z == 0:
                best, speed = search.free_resets(critical.speed)
                return [best.lower, best.upper, best.aim, speed, mp.mpf(0)]
            starts = found[-1:] or [critical.policy, *search.narrow_policies(price)]
            best = search.best(price, starts)
            found.append(best)  # the next, finer table starts from here
            reward, duration = search.cycle(best)
            return [best.lower, best.upper, best.aim, (reward - price) / duration, duration]

        lost = self._lost() + self._digits_lost_to(z, free_aim, dps)
        return GeneralOptimum(*self._settled(compute, [1, 1, 1, self.size, 1], dps, lost))

    def _floats_suffice(self, policy: Policy, smallest: float) -> bool:
        """Whether floats resolve, to nine digits, a progress as small as `smallest`."""
        swing = self._swing(policy.lower, policy.upper)
        return self.size * math.exp(min(swing, 700)) < _FLOAT_AMPLIFICATION * smallest

    def optimum_floats(self, z: np.ndarray, free_aim: bool) -> np.ndarray:
        """A row of `GeneralOptimum` for each z; NaN where floats cannot be trusted."""
        rows = np.full((z.size, 5), np.nan)
        never, limit, widest = self._rough_critical(free_aim)
        never = float(never) if abs(never) > 1e-15 * self.size else 0.0  # less is only rounding
        limit = float(limit)
        rows[z.ravel() > limit + self.size * 1e-12] = -np.inf, np.inf, 0, never, np.inf
        if self._floats is None:
            return rows.reshape(*z.shape, 5)
        search = Search(self._floats, free_aim, 1e-6)
        last: list[Policy] = []
        for index in np.argsort(z, axis=None):  # in order, so that each starts from its neighbour
            price = float(z.flat[index])
            smallest = min(price, limit - price)
            if smallest * _FLOAT_AMPLIFICATION < self.size:
                continue
            try:
                starts = [Policy(*map(float, widest)), *(last or search.narrow_policies(price))]
                best = search.best(price, starts)
                last = [best]
                reward, duration = search.cycle(best)
            except ArithmeticError:
                continue
            if self._floats_suffice(best, smallest):
                speed = (reward - price) / duration
                rows[index] = best.lower, best.upper, best.aim, speed, duration
        return rows.reshape(*z.shape, 5)

    def cycle(self, policy: Policy, z: sp.Expr, dps: int) -> list[mp.mpf]:
        """The speed and mean time of a policy of exact angles."""
        if policy.upper == sp.oo:
            return [self.critical(False, dps)[0], mp.inf]

        def compute(table: Table) -> list[mp.mpf]:
            reward, duration = formulas().cycle(*(table.at(to_mpf(x)) for x in policy))
            return [(reward - to_mpf(z)) / duration, duration]

        gaps = (sp.Min(policy.aim - policy.lower, 1), sp.Min(policy.upper - policy.aim, 1))
        lost = self._lost(float(policy.lower), float(policy.upper)) + sum(map(decades, gaps))
        return self._settled(compute, [self.size, 0], dps, lost)

    def speed_float(self, policy: Policy, z: float) -> float:
        """The speed of a policy of floats; NaN where floats cannot be trusted."""
        area = (policy.aim - policy.lower) * (policy.upper - policy.aim)
        if (
            self._floats is None
            or area == math.inf
            or not self._floats_suffice(policy, area * self.size)
        ):
            return math.nan
        reward, duration = formulas().cycle(*map(self._floats.at, policy))
        return (reward - z) / duration

    def density(self, angles: np.ndarray, policy: Policy) -> np.ndarray:
        """The steady density at `angles` in [-pi, pi]: the mean of a reward that spikes there."""
        never = policy.upper == sp.oo
        exact = Policy(-sp.pi, sp.S.Zero, sp.pi) if never else policy
        rough = Policy(*map(float, exact))
        area = float((exact.aim - exact.lower) * (exact.upper - exact.aim))
        lost = self._lost(rough.lower, rough.upper) + max(-math.log10(area), 0)
        digits = _FLOAT_TABLE_DIGITS + 10 * math.floor(lost / 10)
        in_floats = self._floats if self._floats_suffice(rough, area * self.size) else None
        with mp.workdps(digits + SPARE_DIGITS):
            table = in_floats or self._table(digits)
            points = [table.at(x) for x in (rough if in_floats else map(to_mpf, exact))]

            def at(x: Any) -> Any:
                spike = table.at(x)

                def integrals(point: Point) -> Point:  # from the lower threshold upwards
                    is_past_spike = point.x >= x and point is not points[0]
                    mass = spike.weight if is_past_spike else 0
                    return point._replace(
                        K_gamma=mass, F_gamma=mass * (point.Lambda - spike.Lambda)
                    )

                lower, aim, upper = map(integrals, points)
                if never:
                    return formulas().never_reset(lower, upper)[0]
                time_there, duration = formulas().cycle(lower, aim, upper)
                return time_there / duration

            def wrapped(angle: float) -> float:
                first = angle - math.tau * math.floor((angle - rough.lower) / math.tau)
                copies = np.arange(first, rough.upper, math.tau) if not never else [angle]
                number = type(table.pi)  # float or mpf
                return float(sum(at(number(float(x))) for x in copies))

            return np.vectorize(wrapped, otypes=[float])(angles)
