"""The best policy of all, by policy iteration.

Given a policy's speed v and tilt, each threshold moves to the lowest point of the surplus on its
side, and a free aim to the highest point between them. That can only raise the speed. Once nothing
moves, the surplus is nowhere below its value at the thresholds, so no other pair does better.

The extremes of the surplus are zeros of the condition, which is monotonic between the headings
where gamma = v. So every one is bracketed, at any scale, and there is no grid to slip through.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from derivations.general._roots import root
from derivations.general._table import Point, Table, formulas

_MAX_ROUNDS = 2000


class Policy(NamedTuple):
    lower: Any
    aim: Any
    upper: Any

    def shifted(self, angle: Any) -> "Policy":
        return Policy(*(x + angle for x in self))


class Critical(NamedTuple):
    """The `speed` without resets, the critical `noise`, and the `policy` that ties with it."""

    speed: Any
    noise: Any
    policy: Policy


class _Extreme(NamedTuple):
    x: Any
    surplus: Any
    noise: Any
    is_minimum: bool


class Search:
    """Optimise over a `table`. Iteration ends when no angle moves by `tolerance` of the gaps."""

    def __init__(self, table: Table, free_aim: bool, tolerance: Any) -> None:
        self.table, self.free_aim, self.tolerance = table, free_aim, tolerance
        self.formulas = formulas()
        self.turn, self.zero = 2 * table.pi, 0 * table.pi  # both of the table's type, float or mpf
        self._last_crossing: dict[Any, Any] = {}
        self._last_zeros: list[Any] = []

    def cycle(self, policy: Policy) -> tuple[Any, Any]:
        return self.formulas.cycle(*map(self.table.at, policy))

    def speed(self, policy: Policy, z: Any) -> Any:
        reward, duration = self.cycle(policy)
        return (reward - z) / duration

    def _crossings(self, v: Any) -> list[Any]:
        """Where gamma passes or jumps across v, in [-pi, pi)."""
        noise, found = self.table.accuracy * self.table.size, []
        was_above = self.table.panels[-1].turns[-1][1] > v
        for panel in self.table.panels:

            def excess(x: Any, series: Any = panel.reward) -> tuple[Any, Any, Any]:
                value, slope = series(x)
                return value - v, slope, noise

            last = None
            for x, height in panel.turns:
                if (height > v) != was_above:
                    was_above = not was_above
                    if last is not None:
                        ends = (last, x) if was_above else (x, last)
                        self._last_crossing[x] = root(excess, *ends, self._last_crossing.get(x))
                    found.append(x if last is None else self._last_crossing[x])
                last = x
        return found

    def _extreme(self, point: Point, v: Any, tilt: Any, is_minimum: bool) -> _Extreme:
        terms, table = self.formulas.surplus(point, v, tilt), self.table
        noise = 4 * table.accuracy * (table.size + sum(map(abs, terms)))
        return _Extreme(point.x, sum(terms), noise, is_minimum)

    def _extremes(self, v: Any, tilt: Any, centre: Any, crossings: list[Any]) -> list[_Extreme]:
        """Every local extreme of the surplus within a turn of `centre`, the two ends included."""
        table, low, high = self.table, centre - self.turn, centre + self.turn

        def condition(x: Any) -> tuple[Any, Any, Any]:
            slope, *terms = self.formulas.condition(table.at(x), v, tilt)
            return sum(terms), slope, table.accuracy * (table.size / 1000 + sum(map(abs, terms)))

        copies = (x + count * self.turn for count in range(-2, 3) for x in crossings)
        cuts = sorted({low, centre, high, *(x for x in copies if low < x < high)})
        rising = [condition(x)[0] > 0 for x in cuts]
        zeros = []
        for (a, before), (b, after) in pairwise(zip(cuts, rising, strict=True)):
            if before != after:
                guess = next((x for x in self._last_zeros if a < x < b), None)
                zeros.append((root(condition, *((a, b) if after else (b, a)), guess), after))
        self._last_zeros = [x for x, _ in zeros]
        zeros = [(low, rising[0]), *zeros, (high, not rising[-1])]
        return [self._extreme(table.at(x), v, tilt, is_minimum) for x, is_minimum in zeros]

    @staticmethod
    def _tied_for_best(extremes: list[_Extreme], lowest: bool) -> list[_Extreme]:
        """The lowest minima, or the highest maxima, that rounding errors cannot tell apart."""
        sign = 1 if lowest else -1
        rivals = [x for x in extremes if x.is_minimum == lowest]
        if not rivals:
            raise ArithmeticError("rounding errors hide the extremes of the surplus")
        bar = min(sign * x.surplus + x.noise for x in rivals)
        return [x for x in rivals if sign * x.surplus - x.noise <= bar]

    def _whole_turns(self, aim: Any) -> Any:
        """What to subtract to bring `aim` into (-pi, pi], with a margin for rounding."""
        turns = (aim + self.table.pi - 1e-9) / self.turn
        return self.turn * (int(turns + 1000) - 1000)  # the floor, of a float or an mpf

    def _preference(self, aim: Any) -> tuple[float, bool]:
        """Of equally good aims, the one nearest to 0 is chosen, and then the positive one."""
        angle = float(aim - self._whole_turns(aim))
        return round(abs(angle), 8), angle < 0

    def _summit(self, extremes: list[_Extreme]) -> _Extreme:
        return min(self._tied_for_best(extremes, False), key=lambda top: self._preference(top.x))

    def _improved(self, policy: Policy, v: Any, crossings: list[Any]) -> tuple[Policy, Any]:
        """Better thresholds about the same aim, and the best aim between them."""
        tilt = self.formulas.level_tilt(*map(self.table.at, policy[::2]), v)
        found = self._extremes(v, tilt, policy.aim, crossings)
        lower = self._tied_for_best([x for x in found if x.x < policy.aim], True)[-1].x
        upper = self._tied_for_best([x for x in found if x.x > policy.aim], True)[0].x
        between = [x for x in found if lower < x.x < upper]
        aim = self._summit(between).x if self.free_aim else policy.aim
        return Policy(lower, policy.aim, upper), aim

    def _has_settled(self, old: Policy, new: Policy) -> bool:
        allowed = self.tolerance * min(new.aim - new.lower, new.upper - new.aim)
        return all(abs(a - b) <= allowed for a, b in zip(old, new, strict=True))

    def _rounds(self) -> Iterator[int]:
        """Count the rounds of an iteration, and raise if it uses them all."""
        yield from range(200 if isinstance(self.zero, float) else _MAX_ROUNDS)
        raise ArithmeticError("the thresholds did not settle")

    def _climb(self, policy: Policy, z: Any) -> Policy:
        """Improve `policy` until it no longer moves."""
        for _ in self._rounds():
            v, old = self.speed(policy, z), policy
            policy, aim = self._improved(policy, v, self._crossings(v))
            policy = policy._replace(aim=aim)
            settled = self._has_settled(old, policy)
            policy = policy.shifted(-self._whole_turns(aim))
            if settled:
                break
        return policy

    def _rivals(self, best: Policy, v: Any) -> Iterator[Policy]:
        """For each stretch outside `best` where gamma > v, the policy that gains most over v."""
        crossings = self._crossings(v)
        for left, right in pairwise([*crossings, *(x + self.turn for x in crossings[:1])]):
            policy = Policy(left, (left + right) / 2, right)
            policy = policy.shifted(-self._whole_turns(policy.aim))
            covered = (policy.aim - best.lower) % self.turn < best.upper - best.lower
            if covered or not left < right or self.table.at(policy.aim).gamma <= v:
                continue
            for _ in self._rounds():
                old, (policy, aim) = policy, self._improved(policy, v, crossings)
                if self._has_settled(old, policy):
                    yield policy._replace(aim=aim).shifted(-self._whole_turns(aim))
                    break

    def best(self, z: Any, starts: list[Policy]) -> Policy:
        """The optimum, from the best of `starts`. One of them must beat never resetting."""
        best = self._climb(max(starts, key=lambda policy: self.speed(policy, z)), z)
        while self.free_aim:
            v, noise, better = self.speed(best, z), 100 * self.table.accuracy * self.table.size, []
            for rival in self._rivals(best, v):
                reward, duration = self.cycle(rival)
                lead = reward - v * duration - z
                preferred = self._preference(rival.aim) < self._preference(best.aim)
                if lead > noise or (lead > -noise and preferred):
                    better.append((-max(lead, noise), self._preference(rival.aim), rival))
            if not better:
                break
            best, old = self._climb(min(better)[-1], z), best
            if self._has_settled(old, best):
                break
        return best

    def _peak(self) -> tuple[Any, Any]:
        """Where gamma is highest, and its value there."""
        turns = [pair for panel in self.table.panels for pair in panel.turns]
        bar = max(height for _, height in turns) - 1000 * self.table.accuracy * self.table.size
        x, height = min((p for p in turns if p[1] >= bar), key=lambda p: self._preference(p[0]))
        return x - self._whole_turns(x), height

    def narrow_policies(self, z: Any) -> list[Policy]:
        """Starts of every width that could suit the price `z`, which saves rounds if it is tiny."""
        aim, width, found = self._peak()[0] if self.free_aim else self.zero, self.table.pi, []
        while width**2 * self.table.size > z:
            found.append(Policy(aim - width, aim, aim + width))
            width /= 2
        return found

    def critical(self) -> Critical:
        """The critical noise: the most that a reset gains on the surplus of never resetting."""
        at, zero = self.table.at, self.zero
        v, tilt = self.formulas.never_reset(at(-self.table.pi), at(self.table.pi))
        found = self._extremes(v, tilt, zero, self._crossings(v))
        found = [x for x in found if abs(x.x) < 0.75 * self.turn]
        if len({x.is_minimum for x in found}) < 2:  # the reward is constant
            return Critical(v, zero, Policy(-self.table.pi, zero, self.table.pi))
        bottom = self._tied_for_best(found, True)[0]
        top = self._summit(found) if self.free_aim else self._extreme(at(zero), v, tilt, False)
        aim = top.x - self._whole_turns(top.x)
        lower = aim - (aim - bottom.x) % self.turn
        return Critical(v, top.surplus - bottom.surplus, Policy(lower, aim, lower + self.turn))

    def free_resets(self, never: Any) -> tuple[Policy, Any]:
        """The best policy at z = 0 and its speed, given a speed `never` that it beats.

        One threshold closes onto the aim and reflects the walker, which makes the tilt 0.
        """
        if self.free_aim:
            x, height = self._peak()
            return Policy(x, x, x), height
        turns = (pair for panel in self.table.panels for pair in panel.turns)
        far, v = self.zero, max(never, *(height for x, height in turns if x == 0))
        for _ in self._rounds():
            found = self._extremes(v, self.zero, self.zero, self._crossings(v))
            gains = [x for x in found if x.is_minimum and x.surplus < -100 * x.noise]
            if not gains and not far:
                break
            found = gains or [x for x in found if x.is_minimum]
            old = far
            far = min((x.x for x in self._tied_for_best(found, True)), key=lambda x: abs(x - old))
            v = (end := self.table.at(far)).F_gamma / end.F_1
            if abs(far - old) <= self.tolerance * abs(far):
                break
        return Policy(min(far, self.zero), self.zero, max(far, self.zero)), v
