"""Choose the order and grouping in which a person would write a SymPy expression."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from derivations.symbols import theta_a
from navbook._equations.layout import (
    NAMED,
    Call,
    Leaf,
    Node,
    Power,
    Product,
    Quotient,
    Sum,
    Total,
    function_leaf,
)

# In a product these follow the constants: v θ², λ t.
_VARIABLES = ("z", "theta", "psi", "phi", "xi", "epsilon", "t", "s", "w")


def _degree(term: sp.Expr) -> Any:
    """How far down a sum a term belongs: constants first, then rising powers."""
    total = 0
    for factor in sp.Mul.make_args(term):
        base, power = factor.as_base_exp()
        if factor.free_symbols:
            order = base.derivative_count if base.is_Derivative else 0
            total += order + (abs(power) if power.is_Rational else 1)
    return total


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    def place(term: sp.Expr) -> tuple[Any, ...]:
        return _degree(term), term.as_coeff_exponent(sp.pi)[1], _is_negative(term)

    terms = sorted(total.as_ordered_terms(), key=place)
    if total.free_symbols and all(x.is_integer for x in total.free_symbols):
        terms.reverse()  # 2n + 1
    first = next((x for x in terms if not _is_negative(x)), terms[0])
    return [first, *(x for x in terms if x is not first)]


def _common_factor(total: sp.Expr, in_product: bool) -> sp.Expr:
    """The number and the denominator that every term repeats."""
    sizes = [abs(x.as_coeff_Mul()[0]) for x in total.args]
    if not all(x.is_Rational for x in sizes):
        return sp.S.One
    whole = in_product and all(x.is_Integer for x in sizes)
    common = sp.gcd_list(sizes) if whole or len(set(sizes)) == 1 else sp.S.One
    shared = set.intersection(*(set(sp.Mul.make_args(x)) for x in total.args))
    common *= sp.Mul(*(x for x in shared if x.is_Pow and x.exp.is_negative))
    return -common if in_product and all(map(_is_negative, total.args)) else common


def _scaled(total: sp.Expr, factor: sp.Expr) -> sp.Expr:
    terms = (sp.powsimp(x * factor, combine="exp") for x in total.args)
    return sp.Add(*(x.replace(sp.exp, lambda y: sp.exp(sp.factor_terms(y))) for x in terms))


def _powers(factors: Iterable[sp.Expr]) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]]:
    """A product's number and the power of each base, with common factors taken out of brackets."""
    number, powers = sp.S.One, defaultdict[Any, Any](lambda: sp.S.Zero)
    waiting = list(factors)
    while waiting:
        factor = waiting.pop()
        base, power = (factor, sp.S.One) if factor.is_Atom else factor.as_base_exp()
        if factor.is_Number:
            number *= factor
        elif base.is_Add and power.is_Integer and (common := _common_factor(base, True)) != 1:
            waiting += [*sp.Mul.make_args(common**power), _scaled(base, 1 / common) ** power]
        else:
            powers[base] += power
    return number, {base: power for base, power in powers.items() if power != 0}


def _absorb(number: sp.Expr, powers: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Let a bracket take in a minus sign, or an exponential that cancels one of its own."""
    for base in [x for x in powers if x.is_Add and abs(powers[x]) == 1]:
        changed = base
        if powers[base] == 1 and sp.E in powers and base.has(sp.exp(-powers[sp.E])):
            changed = _scaled(base, sp.exp(powers.pop(sp.E)))
        if number.is_negative and any(map(_is_negative, changed.args)):
            number, changed = -number, -changed
        power = powers.pop(base)
        powers[changed] = powers.get(changed, 0) + power
    return number


def _rank(item: tuple[sp.Expr, sp.Expr]) -> tuple[Any, ...]:
    """A factor's place in a product: numbers, roots, symbols, brackets, exponentials, functions."""
    base, power = item
    if base is sp.E:
        return (5,)
    if base.is_number and base.is_Atom:
        return (0, not base.is_Number, str(base))
    if power.is_Rational and not power.is_Integer and power < 1:
        return (1, str(base))
    if base.is_Symbol:
        stem = base.name.partition("_")[0].rstrip("'")
        return (2, _VARIABLES.index(stem) if stem in _VARIABLES else -1, base.name.lstrip("\\"))
    if base.is_Add:
        return (3, sp.count_ops(base), str(base))
    named = list(NAMED)
    name = type(base).__name__
    return (6, named.index(name), str(base)) if name in named else (7, 0, str(base))


def _product(factors: list[Node]) -> Node:
    return Product(tuple(factors)) if len(factors) > 1 else (factors or [Leaf(sp.S.One)])[0]


def _has_fraction(item: sp.Expr) -> bool:
    return any(sp.denom(x) != 1 and not sp.denom(x).has(sp.exp) for x in sp.Add.make_args(item))


class _Arranger:
    def __init__(self, whole: sp.Basic) -> None:
        # Beside its derivatives a function drops its arguments, if they are always its variables.
        uses = Counter(x.func for x in whole.atoms(AppliedUndef))
        self.bare = {
            x
            for x in whole.atoms(AppliedUndef)
            if whole.has(sp.Derivative)
            and uses[x.func] == 1
            and all(y.is_Symbol and y != theta_a for y in x.args)
        }

    def node(self, item: sp.Expr) -> Node:
        if item.is_Add:
            if (common := _common_factor(item, False)) != 1:
                return self._signed([*sp.Mul.make_args(common), _scaled(item, 1 / common)])
            return self._sum(item)
        if item.is_Mul or item.is_Pow or item.is_Rational or isinstance(item, sp.exp):
            return self._signed(sp.Mul.make_args(item))
        if type(item).__name__ in (*NAMED, "Abs") and not isinstance(item, AppliedUndef):
            return Call(type(item).__name__, self._inner(item.args[0]))
        if isinstance(item, sp.Integral | sp.Sum) and len(item.limits) == 1:
            limits = tuple(map(self.node, item.limits[0]))
            return Total(type(item), self.node(item.function), limits)
        inner = item.expr if isinstance(item, sp.Subs) else item
        applied = inner.expr if inner.is_Derivative else inner
        if isinstance(applied, AppliedUndef):
            return function_leaf(item, applied in self.bare and inner is item)
        return Leaf(item) if item.is_Atom else Leaf(item, _Printer().plainly(item))

    def _sum(self, total: sp.Expr) -> Node:
        return Sum(tuple(self.term(sp.Mul.make_args(x)) for x in _ordered_terms(total)))

    def _signed(self, factors: Iterable[sp.Expr], whole: bool = False) -> Node:
        sign, size = self.term(factors, whole)
        return Sum(((sign, size),)) if sign < 0 else size

    def _inner(self, item: sp.Expr) -> Node:
        """An exponent or a function's argument."""
        return self._signed(item.args, whole=True) if item.is_Mul else self.node(item)

    def _power(self, base: sp.Expr, power: sp.Expr) -> Node:
        shown = self._sum(base) if base.is_Add else self.node(base)
        if isinstance(shown, Call) and power.is_Integer:
            return Call(shown.name, shown.argument, int(power))
        return shown if power == 1 else Power(shown, self._inner(power))

    def _roots(
        self, number: sp.Expr, powers: dict[sp.Expr, sp.Expr]
    ) -> tuple[sp.Expr, list[Node], list[Node]]:
        """Take like roots out of `powers`, and put each kind under one sign, above or below."""
        above: list[Node] = []
        below: list[Node] = []
        roots = {
            x: y for x, y in powers.items() if x.is_positive and x is not sp.E and y.is_Rational
        }
        for index in sorted({y.q for y in roots.values() if abs(y.p) == 1} - {1}):
            group = {x: y.p for x, y in roots.items() if y.q == index and abs(y.p) == 1}
            under = [x**y for x, y in group.items()]
            if number.is_Rational and index == 2:
                if any(x.is_Integer and sp.gcd(x, number.q) > 1 for x in group):
                    under.append(sp.Rational(1, number.q**2))  # √6/3 is √(2/3)
                    number *= number.q
                elif sp.pi in group and abs(number) == sp.S(2) ** group[sp.pi]:
                    under.append(number**2)  # the Gaussian's √(4π)
                    number /= abs(number)
            if len(under) > 1:
                for base in group:
                    del powers[base]
                is_below = sp.numer(sp.Mul(*under)) == 1
                radicand = sp.Mul(*(1 / x if is_below else x for x in under))
                shown = self._signed(sp.Mul.make_args(radicand), whole=True)
                (below if is_below else above).append(
                    Power(shown, self.node(sp.Rational(1, index)))
                )
        return number, above, below

    def term(self, factors: Iterable[sp.Expr], whole: bool = False) -> tuple[int, Node]:
        """A product's sign and its size. With `whole`, nothing stands beside the fraction."""
        number, powers = _powers(factors)
        number = _absorb(number, powers)
        number, above, below = self._roots(number, powers)
        sign, size = (-1, -number) if number.is_extended_negative else (1, number)
        top, bottom = (sp.S(size.p), sp.S(size.q)) if size.is_Rational else (size, sp.S.One)
        ordered = sorted(powers.items(), key=_rank)
        lower = [(x, -y) for x, y in ordered if y.is_Number and y < 0]
        upper = [(x, y) for x, y in ordered if (x, -y) not in lower]
        below += [self._power(*x) for x in lower]
        is_split = (below or bottom != 1) and not any(_has_fraction(x) for x, _ in lower)
        beside = self._beside(upper, bool(below)) if is_split and not whole else []
        rest = [self._power(*x) for x in upper if x not in beside]
        above += rest
        after = [self._power(*x) for x in beside]
        is_short = len(above) == 1 and isinstance(above[0], Leaf | Power)
        is_monomial = all(x.is_Atom and x is not sp.E for x, _ in upper)
        is_clumsy = top != 1 or bottom > 9 or sp.pi in powers
        if not (below or whole or is_short or (is_monomial and is_clumsy)):
            above, after = [], [*above, *after]  # ½ v θ²
        if top != 1:
            above.insert(0, Leaf(top))
        if bottom != 1:
            below.insert(0, Leaf(bottom))
        front = [Quotient(_product(above), _product(below))] if below else above
        return sign, _product([*front, *after])

    @staticmethod
    def _beside(upper: list[tuple[sp.Expr, sp.Expr]], divided: bool) -> list[Any]:
        """The factors that stand after a fraction, since they would crowd its numerator."""
        beside: list[Any] = []
        for base, power in upper:
            is_tall = (
                (base.is_Add and _has_fraction(base) and power.is_Integer)
                or (base is sp.E and _has_fraction(power))
                or isinstance(base, sp.Integral | sp.Sum)
            )
            is_long = base.is_Add and base.atoms(sp.Function) and len(upper) > 1 and divided
            if is_tall or is_long or (beside and beside[-1][0] is sp.E):
                beside.append((base, power))
        return beside


def arrange(item: sp.Expr) -> Node:
    return _Arranger(item).node(item)


def series(expansion: sp.Expr, variable: sp.Symbol, per_line: int) -> Sum:
    """Rising powers of `variable`, each after its coefficient unless that is a plain number."""
    arranger, terms = _Arranger(expansion), []
    for term in sorted(sp.Add.make_args(expansion), key=lambda x: x.as_coeff_exponent(variable)[1]):
        factor, power = term.as_independent(variable, as_Add=False)
        if power == 1 and factor.is_Add:
            terms.append((1, arranger.node(factor)))
        elif power == 1 or (factor.is_number and not factor.has(sp.Add)) or term.has(sp.Derivative):
            terms.append(arranger.term(sp.Mul.make_args(term)))
        else:
            sign, size = arranger.term(sp.Mul.make_args(factor))
            parts = size.factors if isinstance(size, Product) else (size,)
            terms.append((sign, Product((*parts, arranger.node(power)))))
    return Sum(tuple(terms), frozenset(range(per_line, len(terms), per_line)))


class _Printer(LatexPrinter):
    """SymPy's printer for matrices, relations and rare functions, with ours for what they hold."""

    def __init__(self) -> None:
        super().__init__({"ln_notation": True})

    def plainly(self, item: Any) -> str:
        return str(super()._print(item))

    def _print(self, item: Any, **options: Any) -> str:
        if isinstance(item, sp.Expr) and item.is_commutative and not options:
            return arrange(item).tex()
        return str(super()._print(item, **options))


def latex(value: Any) -> str:
    return str(_Printer().doprint(value))
