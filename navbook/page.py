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
    """Display an output, with facts that the site's builder reads back.

    Parameters
    ----------
    data : dict
        The content for each MIME type.
    **facts
        Values that JSON can hold. They are stored in the output's metadata.
    """
    display(data, raw=True, metadata={"navbook": facts} if facts else None)


def say(text: str) -> None:
    """Show a sentence or a paragraph, so that its numbers can be computed.

    Parameters
    ----------
    text : str
        Markdown. Any common indentation is removed.
    """
    emit({"text/markdown": textwrap.dedent(text).strip()})


def latex(value: Any) -> str:
    """Set an expression in the order and grouping in which a person would write it.

    Parameters
    ----------
    value : sympy.Expr or str
        The expression. A string is taken to be LaTeX already.

    Returns
    -------
    str
        LaTeX, with no dollar signs.
    """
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
    is_cut_short = text.rstrip().endswith("...")
    return latex(result) + (r" + \cdots" if is_cut_short else "")


def series(expansion: sp.Expr, per_line: int = 5, variable: sp.Symbol = eps) -> str:
    """Set the start of a series, lowest power first.

    Parameters
    ----------
    expansion : sympy.Expr
        A sum of powers of `variable`.
    per_line : int
        The number of terms on a line, 1 or more. Later lines continue the block of `show`.
    variable : sympy.Symbol
        The small quantity.

    Returns
    -------
    str
        LaTeX that ends in dots.
    """
    return _arrange.series(sp.sympify(expansion), variable, per_line).tex() + r" + \cdots"


def show(equations: Mapping[Any, Any], label: str | None = None, boxed: bool = False) -> None:
    """Display equations, aligned at their equals signs.

    Parameters
    ----------
    equations : mapping
        From each left side to its right side, as expressions or LaTeX. A list on the right is set
        as ``left = first = second``.
    label : str, optional
        A name such as ``"eq-speed"``, which numbers the block and lets a link find it.
    boxed : bool
        Whether to frame it as a main result.
    """
    lines = [
        f"{latex(left)} &= {' = '.join(map(latex, right if isinstance(right, list) else [right]))}"
        for left, right in equations.items()
    ]
    body = r"\begin{aligned}" + r" \\[4pt] ".join(lines) + r"\end{aligned}"
    body = rf"\boxed{{{body}}}" if boxed else body
    emit({"text/latex": f"$${body}$$"}, kind="equation", label=label)


def chain(left: Any, *rights: Any, label: str | None = None) -> None:
    """Display ``left = first = second ...``, with one step to a line.

    Parameters
    ----------
    left : sympy.Expr or str
        The left side.
    *rights : sympy.Expr or str
        The steps.
    label : str, optional
        As for `show`.
    """
    show({left: r" \\[4pt] &= ".join(map(latex, rights))}, label)


def short(value: Any, digits: int = 3) -> str:
    """Write a number briefly, with no trailing zeros.

    Parameters
    ----------
    value : number
        The number.
    digits : int
        The most significant figures to keep, from 1 to 6.

    Returns
    -------
    str
        Markdown.

    Examples
    --------
    >>> from navbook import page
    >>> page.short(2.4587), page.short(0.5)
    ('2.46', '0.5')
    """
    if math.isinf(value := float(value)):
        return "∞"
    mantissa, _, power = f"{float(f'{value:.{digits}g}') + 0:.6g}".partition("e")
    scale = "" if mantissa == "1" else rf"{mantissa} \times "
    return f"${scale}10^{{{int(power)}}}$" if power else mantissa.replace("-", "−")


def degrees(angle: Any) -> str:
    """Write an angle to the nearest degree.

    Parameters
    ----------
    angle : number
        The angle, in radians.

    Returns
    -------
    str
        Such as ``57°``.
    """
    return f"{math.degrees(angle):.0f}°"


def percent(share: Any) -> str:
    """Write a share as a percentage, to two significant figures.

    Parameters
    ----------
    share : number
        The share, where 1 is the whole.

    Returns
    -------
    str
        Such as ``7.5%``.
    """
    return f"{short(100 * share, 2)}%"


def setting(values: str | Mapping[str, Any]) -> str:
    """Write out the values at which something was tested.

    Parameters
    ----------
    values : str or mapping
        From LaTeX names to a number or a list. A list of more than five is given by its ends. Text
        is returned as it is.

    Returns
    -------
    str
        Markdown, such as ``$z$ = 0.1, 1`` for ``{"z": [0.1, 1]}``.
    """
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
    """Write a number to a fixed number of significant figures, trailing zeros included.

    Parameters
    ----------
    value : number or sympy.Expr
        The number. An ``mpf`` or an exact expression can supply more digits than a float.
    digits : int
        The significant figures, 1 or more.

    Returns
    -------
    str
        Markdown.
    """
    if not isinstance(value, mp.mpf):
        value = mp.mpf(sp.N(value, digits + 5) if isinstance(value, sp.Expr) else float(value))
    if mp.isinf(value):
        return r"$\infty$"
    mantissa, _, power = mp.nstr(value, digits, strip_zeros=False, min_fixed=-5).partition("e")
    mantissa = mantissa.rstrip(".")
    return rf"${mantissa} \times 10^{{{int(power)}}}$" if power else mantissa.replace("-", "−")


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Write a table.

    Parameters
    ----------
    header : sequence of str
        The title of each column.
    rows : iterable of sequence
        The cells of each row, which may hold Markdown.

    Returns
    -------
    str
        Markdown.
    """
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Display a table.

    Parameters
    ----------
    header, rows
        As for `markdown_table`.
    """
    say(markdown_table(header, rows))


def source(function: Any) -> None:
    """Display the code of a step that lives in a package.

    Parameters
    ----------
    function : callable
        A function whose source is in a file.
    """
    code = textwrap.dedent(inspect.getsource(function)).removeprefix("@cache\n")
    name = f"{function.__module__}.{function.__qualname__}"
    emit({"text/markdown": f"From `{name}`:\n\n```python\n{code}```"})
