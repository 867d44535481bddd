"""Read the form that an author gives to a result, and prove that the two are equal."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derivations import symbols
from navbook._equations.arrange import arrange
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

_PRIME = "\N{MODIFIER LETTER PRIME}"  # unlike an apostrophe, it may be part of a Python name
_CONSTANTS = {"pi": sp.pi, "oo": sp.oo, "i": sp.I, "e": sp.E}
_TOTALS = {"Integral": sp.Integral, "Sum": sp.Sum}
_HARD_TO_EVALUATE = (AppliedUndef, sp.Derivative, sp.Integral, sp.Sum, sp.Limit, sp.Order)


class MisfitError(ValueError):
    """A form can be read, but does not describe the result."""


def is_nonzero_somewhere(difference: sp.Expr) -> bool:
    """Whether it is plainly not zero at one point, where each symbol is between 0 and 1."""
    unknowns = sorted(difference.free_symbols, key=str)
    point = {symbol: sp.Rational(index + 3, index + 7) for index, symbol in enumerate(unknowns)}
    value = difference.subs(point).evalf(30)
    return bool(value.is_number and value.is_finite and abs(value) > 1e-20)


def _can_be_tried(difference: sp.Expr) -> bool:
    """Whether its value at such a point is quick to find, and allowed by its symbols."""
    if not isinstance(difference, sp.Expr) or difference.has(*_HARD_TO_EVALUATE):
        return False
    return all(sp.check_assumptions(sp.S.Half, symbol) for symbol in difference.free_symbols)


def reduces_to_zero(difference: sp.Expr) -> bool:
    if sp.expand(difference) == 0:
        return True
    if _can_be_tried(difference) and is_nonzero_somewhere(difference):
        return False  # SymPy may otherwise search for many minutes for a proof that cannot exist
    return (
        sp.cancel(difference) == 0
        or sp.simplify(difference) == 0
        or sp.simplify(sp.expand(difference.rewrite(sp.exp))) == 0
    )


def _key(name: str) -> str:
    r"""One spelling for ``v0`` and ``v_0``, and for ``Pe`` and ``\mathrm{Pe}``."""
    return re.sub(r"\\mathrm|\\text|[\\{}_]", "", name).replace(_PRIME, "'")


class _Reader:
    def __init__(self, result: sp.Expr, names: Mapping[str, Any]) -> None:
        shared = {x: y for x, y in vars(symbols).items() if isinstance(y, sp.Symbol)}
        self.known: dict[str, Any] = _CONSTANTS | {_key(x): y for x, y in shared.items()}
        self.known |= {_key(x.name): x for x in shared.values()}
        given = {x: sp.sympify(y, strict=True) for x, y in names.items()}
        for source in (*given.values(), result):
            own = sorted(source.atoms(sp.Symbol, AppliedUndef), key=sp.default_sort_key)
            own.sort(key=lambda x: all(y.is_Symbol for y in x.args))  # u is u(θ), and not u(0)
            self.known |= {_key(x.name): x for x in own}
        self.abbreviations: list[tuple[sp.Expr, sp.Expr]] = []
        present = {_key(x.name): x for x in result.atoms(sp.Symbol)}
        for name, meaning in given.items():
            if not isinstance(meaning, sp.Symbol | AppliedUndef):
                symbol = present.get(_key(name), sp.Symbol(name))
                self.abbreviations.append((symbol, meaning))
                meaning = symbol
            self.known[_key(name)] = meaning

    def read(self, tree: ast.expr) -> Node:
        match tree:
            case ast.Constant(value=int(number)):
                return Leaf(sp.Integer(number))
            case ast.Constant(value=dots) if dots is ...:
                return Leaf(sp.S.Zero, r"\cdots")
            case ast.Name(id=name):
                item = self._named(name)
                return Leaf(item) if item.is_Atom else function_leaf(item, bare=True)
            case ast.UnaryOp(op=ast.USub()) | ast.BinOp(op=ast.Add() | ast.Sub()):
                (sign, first), *rest = ((sign, self.read(x)) for sign, x in _terms(tree))
                if sign > 0 and isinstance(first, Sum) and len(first.terms) == 1:
                    sign, first = first.terms[0]  # -a*b + c needs no brackets
                return Sum(((sign, first), *rest))
            case ast.BinOp(left, ast.Pow(), right):
                base, exponent = self.read(left), self.read(right)
                if isinstance(base, Call) and base.power == 1 and isinstance(right, ast.Constant):
                    return Call(base.name, base.argument, int(exponent.value()))
                return Power(base, exponent)
            case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right):
                return self._joined(self.read(left), operator, self.read(right))
            case ast.Call(ast.Name(id=name), arguments, []):
                return self._call(name, arguments)
        raise ValueError(
            f"a form holds whole numbers, names, calls and + - * / **; got {ast.unparse(tree)}"
        )

    def _joined(self, left: Node, operator: ast.operator, right: Node) -> Node:
        if isinstance(left, Sum) and len(left.terms) == 1:  # Python reads -a*b as (-a)*b
            sign, size = left.terms[0]
            return Sum(((sign, self._joined(size, operator, right)),))
        if isinstance(operator, ast.Div):
            factors = left.factors if isinstance(left, Product) else ()
            done = max((i + 1 for i, x in enumerate(factors) if isinstance(x, Quotient)), default=0)
            if 0 < done < len(factors):  # a/b*c/d is two fractions
                rest = factors[done:]
                above = Product(rest) if len(rest) > 1 else rest[0]
                return Product((*factors[:done], Quotient(above, right)))
            return Quotient(left, right)
        sides = (x.factors if isinstance(x, Product) else (x,) for x in (left, right))
        return Product(tuple(factor for side in sides for factor in side))

    def _named(self, name: str) -> sp.Expr:
        key = _key(name)
        if key in self.known:
            return self.known[key]
        function = self.known.get(key.rstrip("'"))
        if isinstance(function, AppliedUndef) and len(function.args) == 1:
            return function.diff(function.args[0], key.count("'"))
        raise MisfitError(f"the form names {key}, which is not in the result: pass {key}=...")

    def _call(self, name: str, arguments: list[ast.expr]) -> Node:
        if name in _TOTALS and len(arguments) == 2 and isinstance(arguments[1], ast.Tuple):
            limits = tuple(map(self.read, arguments[1].elts))
            return Total(_TOTALS[name], self.read(arguments[0]), limits)
        parts = [self.read(x) for x in arguments]
        values = [x.value() for x in parts]
        name = {"ln": "log", "abs": "Abs"}.get(name, name)
        if name == "exp" and len(parts) == 1:
            return Power(Leaf(sp.E), parts[0])
        if name == "sqrt" and len(parts) == 1:
            return Power(parts[0], Leaf(sp.S.Half))
        if name in (*NAMED, "Abs") and len(parts) == 1:
            return Call(name, parts[0])
        if name == "diff" and isinstance(values[0], AppliedUndef):
            return function_leaf(sp.diff(*values), bare=True)
        is_known = _key(name).rstrip("'") in self.known or _key(name) in self.known
        if not is_known and isinstance(getattr(sp, name, None), sp.FunctionClass):
            return arrange(getattr(sp, name)(*values, evaluate=False))
        item = self._named(name)
        applied = item.expr if item.is_Derivative else item
        if not isinstance(applied, AppliedUndef) or len(applied.args) != len(values):
            raise ValueError(f"{name} is not a function of {len(values)}; a product needs its *")
        moved = applied.func(*values) if item is applied else item.subs(applied.args[0], values[0])
        return function_leaf(moved, bare=False)


def _terms(tree: ast.expr) -> list[tuple[int, ast.expr]]:
    """The signed terms of a sum. One that the author put in brackets stays a single term."""
    match tree:
        case ast.UnaryOp(ast.USub(), operand):
            return [(-1, operand)]
        case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
            is_open = (left.lineno, left.col_offset) == (tree.lineno, tree.col_offset)
            sign = 1 if isinstance(operator, ast.Add) else -1
            return [*(_terms(left) if is_open else [(1, left)]), (sign, right)]
    return [(1, tree)]


def proved(result: Any, text: str, names: Mapping[str, Any]) -> Node:
    """The layout that `text` describes, if its value is that of `result`."""
    result = sp.sympify(result, strict=True)
    source = re.sub(r"\blambda\b", "lambda_", text.strip()).replace("'", _PRIME)
    try:
        tree = ast.parse(f"({source})", mode="eval").body
    except SyntaxError as error:
        raise ValueError(f"cannot read the form {text!r}: {error.msg}") from None
    reader = _Reader(result, names)
    node = reader.read(tree)
    if isinstance(node, Sum):
        lines = [x for _, x in _terms(tree)]
        starts = (
            i for i in range(1, len(lines)) if lines[i].lineno > (lines[i - 1].end_lineno or 0)
        )
        node = Sum(node.terms, frozenset(starts))
    difference = node.value() - result
    for _ in reader.abbreviations:  # one may be written in terms of another
        difference = difference.subs(reader.abbreviations)
    if result.has(sp.Float) or not (difference == 0 or reduces_to_zero(difference)):
        raise MisfitError(f"SymPy cannot prove that {text} equals {result}")
    return node
