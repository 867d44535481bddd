"""Put computed things on a page: equations, sentences, tables and source code."""

import inspect
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import mpmath as mp
import sympy as sp
from IPython.display import display
from sympy.printing.latex import LatexPrinter

from derivations.symbols import eps


def emit(data: dict[str, str], **facts: Any) -> None:
    """Display a MIME bundle. The site build reads `facts` back from the output's metadata."""
    display(data, raw=True, metadata={"navbook": facts} if facts else None)


def say(text: str) -> None:
    """Show Markdown, so that the numbers in a sentence can be computed."""
    emit({"text/markdown": textwrap.dedent(text).strip()})


class _Printer(LatexPrinter):
    """Writes ``1 - x`` for SymPy's ``-x + 1``, and ``cos x`` without brackets."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        terms = super()._as_ordered_terms(expr, order)
        if terms[0].could_extract_minus_sign():
            terms.sort(key=lambda term: (term.could_extract_minus_sign(), not term.is_Number))
        return terms

    def _print_Mul(self, expr: sp.Expr) -> str:
        factors = list(expr.args)
        if factors[0].is_Number and factors[0] < 0:  # let a difference absorb the sign
            for index, factor in enumerate(factors):
                base, power = factor.as_base_exp()
                if (
                    base.is_Add
                    and power in (1, -1)
                    and any(x.could_extract_minus_sign() for x in base.args)
                ):
                    factors[index] = (-base) ** power
                    return self._print(sp.Mul(-factors[0], *factors[1:]))
        return super()._print_Mul(expr)

    def _print_Function(self, expr: sp.Expr, exp: str | None = None) -> str:
        if isinstance(expr, sp.sin | sp.cos | sp.tan) and expr.args[0].is_Symbol:
            power = f"^{{{exp}}}" if exp else ""
            return rf"\{type(expr).__name__}{power}{{{self._print(expr.args[0])}}}"
        if isinstance(expr, sp.cosh | sp.tanh) and not exp:  # spare the reader a tower of fractions
            above, below = sp.fraction(expr.args[0])
            if below != 1 and not (above.is_Add or below.is_Add or below.is_Mul):
                return rf"\{type(expr).__name__}({self._print(above)}/{self._print(below)})"
        return super()._print_Function(expr, exp)


def latex(value: Any) -> str:
    """LaTeX for an expression; a string is taken to be LaTeX already."""
    if isinstance(value, str):
        return value
    return _Printer({"ln_notation": True}).doprint(value).replace("{Pe} e", r"{Pe}\,e")


def series(expansion: sp.Expr, per_line: int = 5, variable: sp.Symbol = eps) -> str:
    """LaTeX for the start of a series, lowest power first. Later lines continue `show`'s block."""
    terms = sorted(sp.Add.make_args(expansion), key=lambda x: x.as_coeff_exponent(variable)[1])
    text = ""
    for index, term in enumerate(terms):
        if index and index % per_line == 0:
            text += r" \\ &\quad"
        factor, power = term.as_independent(variable, as_Add=False)
        negative = factor.could_extract_minus_sign() and not factor.is_Add
        size = -factor if negative else factor
        shown = rf"\left({latex(size)}\right)" if size.is_Add and power != 1 else latex(size)
        shown = (
            shown if power == 1 else (latex(power) if size == 1 else rf"{shown}\,{latex(power)}")
        )
        text += (" - " if negative else " + " if index else "") + shown
    return text + r" + \cdots"


def show(equations: Mapping[Any, Any], label: str | None = None, boxed: bool = False) -> None:
    """Typeset ``{left: right}`` pairs. A `label` numbers them, and `boxed` marks a main result."""
    lines = [f"{latex(left)} &= {latex(right)}" for left, right in equations.items()]
    body = r"\begin{aligned}" + r" \\[4pt] ".join(lines) + r"\end{aligned}"
    body = rf"\boxed{{{body}}}" if boxed else body
    emit({"text/latex": f"$${body}$$"}, kind="equation", label=label)


def chain(left: Any, *rights: Any, label: str | None = None) -> None:
    """Typeset ``left = first = second ...``, one step to a line."""
    show({left: r" \\[4pt] &= ".join(map(latex, rights))}, label)


def short(value: Any, digits: int = 3) -> str:
    """A number to at most `digits` significant figures, with no trailing zeros, as Markdown."""
    if math.isinf(value := float(value)):
        return "∞"
    mantissa, _, power = f"{float(f'{value:.{digits}g}') + 0:.6g}".partition("e")
    scale = "" if mantissa == "1" else rf"{mantissa} \times "
    return f"${scale}10^{{{int(power)}}}$" if power else mantissa.replace("-", "−")


def degrees(angle: Any) -> str:
    """An angle in radians, to the nearest degree."""
    return f"{math.degrees(angle):.0f}°"


def percent(share: Any) -> str:
    """A share as a percentage, to two significant figures."""
    return f"{short(100 * share, 2)}%"


def setting(values: str | Mapping[str, Any]) -> str:
    """``{"z": [0.1, 1]}`` as ``$z$ = 0.1, 1``. A long list is given by its ends; text stays."""
    if isinstance(values, str):
        return values
    parts = []
    for name, given in values.items():
        each = list(given) if isinstance(given, Iterable) else [given]
        if len(each) > 5:
            parts.append(
                f"{len(each)} values of ${name}$ from {short(min(each))} to {short(max(each))}"
            )
        else:
            parts.append(f"${name}$ = {', '.join(map(short, each))}")
    return "; ".join(parts)


def number(value: Any, digits: int = 6) -> str:
    """A number to `digits` significant figures, as Markdown."""
    if not isinstance(value, mp.mpf):
        value = mp.mpf(sp.N(value, digits + 5) if isinstance(value, sp.Expr) else float(value))
    if mp.isinf(value):
        return r"$\infty$"
    mantissa, _, power = mp.nstr(value, digits, strip_zeros=False, min_fixed=-5).partition("e")
    mantissa = mantissa.rstrip(".")
    return rf"${mantissa} \times 10^{{{int(power)}}}$" if power else mantissa.replace("-", "−")


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A table as Markdown text."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Show a table. Cells may hold Markdown."""
    say(markdown_table(header, rows))


def source(function: Any) -> None:
    """Show the code of a step that lives in a package."""
    code = textwrap.dedent(inspect.getsource(function)).removeprefix("@cache\n")
    name = f"{function.__module__}.{function.__qualname__}"
    emit({"text/markdown": f"From `{name}`:\n\n```python\n{code}```"})
