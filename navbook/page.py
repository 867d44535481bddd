"""Put computed things on a page: equations, sentences, tables and source code."""

import inspect
import math
import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import mpmath as mp
import sympy as sp
from IPython import get_ipython
from IPython.display import display

from derivations.symbols import eps
from navbook._equations import arrange as _arrange
from navbook._equations import form as _form

_last_remark: tuple[int | None, str] | None = None


def emit(data: dict[str, str], **facts: Any) -> None:
    """Display a MIME bundle. The site build reads `facts` back from the output's metadata."""
    display(data, raw=True, metadata={"navbook": facts} if facts else None)


def say(text: str) -> None:
    """Show Markdown, so that the numbers in a sentence can be computed."""
    emit({"text/markdown": textwrap.dedent(text).strip()})


def latex(value: Any) -> str:
    """LaTeX for an expression; a string is taken to be LaTeX already."""
    return value if isinstance(value, str) else _arrange.latex(value)


def _in_readers_kernel() -> bool:
    """Whether a person is running the cells, and not a build, a test or a script."""
    return get_ipython() is not None and "NAVBOOK_STRICT" not in os.environ


def _remark_once(text: str) -> None:
    """Say `text` quietly, and only once in a cell."""
    global _last_remark
    remark = getattr(get_ipython(), "execution_count", None), text
    if remark != _last_remark:
        _last_remark = remark
        say(f"<small>{text}</small>")


def form(result: Any, text: str, /, **names: Any) -> str:
    """Set `result` in the order and grouping of `text`, once SymPy has proved the two equal.

    Parameters
    ----------
    result : sympy.Expr
        What was derived.
    text : str
        Python in the symbols of `result`, such as ``"v0/D * (1 - exp(-D*t))"``. It may hold primes
        and a closing ``+ ...``. A new line before a term lets a narrow page break the line there.
    **names : sympy.Expr
        Abbreviations. With ``S=slope``, ``S`` is shown and `slope` is used in the proof.

    Returns
    -------
    str
        LaTeX. If the form does not fit, a reader's own kernel gets the printer's form of `result`.

    Raises
    ------
    ValueError
        If the form does not fit, in a script or under ``navbook build``, ``test`` or ``refresh``.
    """
    try:
        return _form.proved(result, text, names).tex()
    except _form.MisfitError as misfit:
        if not _in_readers_kernel():
            raise ValueError(
                f"{misfit}. If the model has changed, write the new form in this call of "
                "page.form, or show the result without it"
            ) from None
    _remark_once("This is no longer the book's result, so it is set as SymPy found it.")
    return latex(result)


def series(expansion: sp.Expr, per_line: int = 5, variable: sp.Symbol = eps) -> str:
    """LaTeX for the start of a series, lowest power first. Later lines continue `show`'s block."""
    return _arrange.series(sp.sympify(expansion), variable, per_line).tex() + r" + \cdots"


def show(equations: Mapping[Any, Any], label: str | None = None, boxed: bool = False) -> None:
    """Typeset ``{left: right}`` pairs. A `label` numbers them, and `boxed` marks a main result.

    A list on the right is set as ``left = first = second``.
    """
    lines = [
        f"{latex(left)} &= {' = '.join(map(latex, right if isinstance(right, list) else [right]))}"
        for left, right in equations.items()
    ]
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
