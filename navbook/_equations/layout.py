"""A formula in the order and grouping in which it is read, with its value and its LaTeX.

`flat` asks for one storey: inside a fraction or an exponent, a quotient takes a slash.
"""

import re
from dataclasses import dataclass
from typing import Any

import sympy as sp

LINE_BREAK = r" \\ &\quad"
NAMED = {
    **{x: "\\" + x for x in ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")},
    **{f"a{x}": rf"\arc{x}" for x in ("sin", "cos", "tan")},
    **{x: rf"\operatorname{{{x}}}" for x in ("sech", "erf", "erfc")},
    "coth": r"\coth",
    "log": r"\ln",
}


class Node:
    def value(self) -> sp.Expr:
        raise NotImplementedError

    def tex(self, flat: bool = False) -> str:
        raise NotImplementedError


def _is_tall(text: str) -> bool:
    return bool(re.search(r"\\(frac|int|sum)", text))


def bracket(text: str, square: bool = False) -> str:
    left, right = "[]" if square else "()"
    return rf"\left{left}{text}\right{right}" if _is_tall(text) else f"{left}{text}{right}"


def _grouped(node: Node, flat: bool) -> str:
    text = node.tex(flat)
    return bracket(text, square="(" in text)


@dataclass(frozen=True)
class Leaf(Node):
    """Whatever SymPy's own printer sets well. `text` is for a function shown without arguments."""

    item: sp.Expr
    text: str = ""

    def value(self) -> sp.Expr:
        return self.item

    def tex(self, flat: bool = False) -> str:
        return self.text or sp.latex(self.item, ln_notation=True)


def _is_integer(node: Node) -> bool:
    return isinstance(node, Leaf) and node.item.is_Integer and not node.text


@dataclass(frozen=True)
class Sum(Node):
    """Terms with their signs. A new line starts before each term whose index is in `breaks`."""

    terms: tuple[tuple[int, Node], ...]
    breaks: frozenset[int] = frozenset()

    def value(self) -> sp.Expr:
        return sp.Add(*(sign * term.value() for sign, term in self.terms))

    def tex(self, flat: bool = False) -> str:
        text = ""
        for index, (sign, term) in enumerate(self.terms):
            if index in self.breaks:
                text += LINE_BREAK
            if index > 0:
                text += " - " if sign < 0 else " + "
            elif sign < 0:
                text += "-"
            text += _grouped(term, flat) if isinstance(term, Sum) else term.tex(flat)
        return text


def _between_factors(text: str, part: str) -> str:
    """What separates a product's `text` so far from its next `part`: a dot or a space."""
    if re.match(r"\d|\\t?frac\{\d+\}\{\d+\}", part):  # a number would run into what precedes it
        return r" \cdot "
    is_set_apart = text.isdigit() or part.startswith(r"\left")
    is_crowded = not is_set_apart and re.search(r"\\(mathrm|sqrt|frac|partial)", text + part)
    has_differential = re.match(r"d[a-z]", part) or text.endswith("dt")
    return r"\," if is_crowded or has_differential else " "


@dataclass(frozen=True)
class Product(Node):
    factors: tuple[Node, ...]

    def value(self) -> sp.Expr:
        return sp.Mul(*(factor.value() for factor in self.factors))

    def tex(self, flat: bool = False) -> str:
        text = ""
        for factor, following in zip(self.factors, [*self.factors[1:], None], strict=True):
            if isinstance(factor, Sum) or (isinstance(factor, Total) and following):
                part = _grouped(factor, flat)
            elif isinstance(factor, Quotient) and flat and not factor.is_small():
                part = bracket(factor.tex(flat))
            elif isinstance(factor, Quotient) and factor.is_small():
                part = rf"\tfrac{{{factor.above.tex()}}}{{{factor.below.tex()}}}"
            elif isinstance(factor, Call) and following and not isinstance(following, Call):
                part = factor.tex(flat, closed=True)  # or it would swallow the next factor
            else:
                part = factor.tex(flat)
            if text:
                text += _between_factors(text, part)
            text += part
        return text


def _ends_open(node: Node) -> bool:
    """Whether it ends in a function without brackets, which a slash would seem to continue."""
    last = node.factors[-1] if isinstance(node, Product) else node
    return isinstance(last, Call) and last.is_bare()


@dataclass(frozen=True)
class Quotient(Node):
    above: Node
    below: Node

    def value(self) -> sp.Expr:
        return self.above.value() / self.below.value()

    def is_small(self) -> bool:
        return all(_is_integer(x) and x.value() < 100 for x in (self.above, self.below))

    def tex(self, flat: bool = False) -> str:
        above, below = self.above.tex(True), self.below.tex(True)
        if not flat:
            return rf"\frac{{{above}}}{{{below}}}"
        if isinstance(self.above, Sum | Quotient | Total) or _ends_open(self.above):
            above = _grouped(self.above, True)
        if isinstance(self.below, Sum | Quotient | Total | Product):
            below = _grouped(self.below, True)
        return f"{above}/{below}"


def _slashed(node: Node) -> bool:
    """Whether a quotient is simple enough to keep to one line inside brackets."""
    parts = (node.above, node.below) if isinstance(node, Quotient) else ()
    return bool(parts) and not any(
        x.value().has(sp.Add) or x.value().atoms(sp.Function) for x in parts
    )


@dataclass(frozen=True)
class Power(Node):
    base: Node
    exponent: Node

    def value(self) -> sp.Expr:
        return self.base.value() ** self.exponent.value()

    def tex(self, flat: bool = False) -> str:
        if self.exponent.value() == sp.S.Half:
            return rf"\sqrt{{{self.base.tex(flat)}}}"
        base = self.base.tex(flat or _slashed(self.base))
        is_plain = isinstance(self.base, Leaf) and not re.search(r"[\^' ]", base)
        return f"{base if is_plain else bracket(base)}^{{{self.exponent.tex(True)}}}"


@dataclass(frozen=True)
class Call(Node):
    """One of the `NAMED` functions or ``Abs``, to a whole `power`."""

    name: str
    argument: Node
    power: int = 1

    def value(self) -> sp.Expr:
        return getattr(sp, self.name)(self.argument.value()) ** self.power

    def is_bare(self) -> bool:
        parts = self.argument.factors if isinstance(self.argument, Product) else (self.argument,)
        is_short = len(parts) == 1 or (len(parts) == 2 and _is_integer(parts[0]))
        return self.name != "Abs" and is_short and all(isinstance(x, Leaf) for x in parts)

    def tex(self, flat: bool = False, closed: bool = False) -> str:
        power = "" if self.power == 1 else f"^{{{self.power}}}"
        argument = self.argument.tex(flat or _slashed(self.argument))
        if self.name == "Abs":
            bars = (r"\left|", r"\right|") if _is_tall(argument) else (r"\lvert ", r"\rvert")
            return argument.join(bars) + power
        gap = r"\!" if _is_tall(argument) else ""
        shown = f" {argument}" if self.is_bare() and not closed else gap + bracket(argument)
        return NAMED[self.name] + power + shown


@dataclass(frozen=True)
class Total(Node):
    """An integral or a sum, as `kind` says, over one variable."""

    kind: Any
    body: Node
    limits: tuple[Node, ...]

    def value(self) -> sp.Expr:
        return self.kind(self.body.value(), tuple(x.value() for x in self.limits))

    def tex(self, flat: bool = False) -> str:
        body = _grouped(self.body, flat) if isinstance(self.body, Sum) else self.body.tex(flat)
        variable, *ends = (x.tex(True) for x in self.limits)
        if self.kind is sp.Sum:
            return rf"\sum_{{{variable}={ends[0]}}}^{{{ends[1]}}} {body}"
        span = "".join(
            f"{mark}{{{end}}}" for mark, end in zip("_^"[2 - len(ends) :], ends, strict=True)
        )
        return rf"\int{span} {body}\,d{variable}"


def function_leaf(item: sp.Expr, bare: bool) -> Leaf:
    """An unknown function or a derivative of one: primes for one variable, and ∂ for several."""
    inner, point = (item.expr, item.point) if isinstance(item, sp.Subs) else (item, ())
    applied, steps = (inner.expr, inner.variable_count) if inner.is_Derivative else (inner, ())
    stem = applied.func.__name__.rstrip("'")
    text = sp.latex(sp.Symbol(stem)) + applied.func.__name__[len(stem) :]
    for variable, count in steps:
        if len(applied.args) == 1:
            text += "'" * count if count < 4 else f"^{{({count})}}"
        else:
            power = "" if count == 1 else f"^{{{count}}}"
            text = rf"\partial_{{{sp.latex(variable)}}}{power} {text}"
    arguments = (
        applied.subs(zip(item.variables, point, strict=True)).args if point else applied.args
    )
    return Leaf(item, text if bare else text + bracket(", ".join(map(sp.latex, arguments))))
