"""A figure with one slider. Its shapes are SymPy expressions in the slider's symbol.

The site draws them with JavaScript generated from those expressions. A notebook and the PDF keep a
still, drawn from the same ones. Labels are plain text, in which ``_`` starts a subscript.
"""

import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from navbook import page, plot

_SAMPLES = 241
_ALONG = sp.Dummy("along")  # runs from 0 to 1 along a shape


@dataclass(frozen=True)
class Control:
    """The slider itself.

    Parameters
    ----------
    symbol : sympy.Symbol
        The symbol that it sets.
    label : str
        The text beside it.
    low, high : float
        Its ends, with ``low < high``.
    start : float
        Its first value, from `low` to `high`. The still is drawn there.
    steps : int
        The number of steps from end to end, 1 or more.
    log : bool
        Whether the steps are equal ratios, for which `low` must be above 0.
    """

    symbol: sp.Symbol
    label: str
    low: float
    high: float
    start: float
    steps: int = 50
    log: bool = False

    def _values(self) -> list[float]:
        if not self.low <= self.start <= self.high or self.low == self.high:
            raise ValueError(f"start must be from {self.low} to {self.high}; got {self.start!r}")
        if self.steps < 1 or (self.log and self.low <= 0):
            raise ValueError("steps must be at least 1, and with log=True low must be positive")
        spaced = np.geomspace if self.log else np.linspace
        values = spaced(float(self.low), float(self.high), self.steps + 1).tolist()
        inner = [float(f"{x:.3g}") for x in values[1:-1]]  # so the value shown is the value drawn
        return sorted({values[0], *inner, values[-1], float(self.start)})


@dataclass(frozen=True)
class _Shape:
    kind: str
    coordinates: tuple[Any, ...]
    label: str
    index: int | None
    dashed: bool = False


def _along(over: tuple[sp.Symbol, Any, Any], *coordinates: Any) -> tuple[sp.Expr, ...]:
    symbol, first, last = over
    place = first + (last - first) * _ALONG
    return tuple(sp.sympify(x, strict=True).xreplace({symbol: place}) for x in coordinates)


def curve(
    x: Any, y: Any, over: Any, label: str = "", index: int | None = 0, dashed: bool = False
) -> _Shape:
    """A curve through the points (x, y).

    Parameters
    ----------
    x, y : sympy.Expr
        The coordinates, in the slider's symbol and the symbol of `over`.
    over : tuple
        ``(symbol, first, last)``: what runs along the curve. Its ends may move with the slider.
    label : str
        Its entry in the legend, if any.
    index : int or None
        The number of its colour, as for `plot.colour`. None is grey.
    dashed : bool
        Whether to dash it.

    Returns
    -------
    shape
        For `show` to draw.
    """
    return _Shape("curve", _along(over, x, y), label, index, dashed)


def area(x: Any, y: Any, other: Any, over: Any, label: str = "", index: int | None = 0) -> _Shape:
    """The shaded band between two curves.

    Parameters
    ----------
    x, y, other : sympy.Expr
        The curves are (x, y) and (x, other).
    over, label, index
        As for `curve`.

    Returns
    -------
    shape
        For `show` to draw.
    """
    return _Shape("area", _along(over, x, y, other), label, index)


def point(x: Any, y: Any, label: str = "", index: int | None = 1) -> _Shape:
    """A dot.

    Parameters
    ----------
    x, y : sympy.Expr
        Its coordinates, in the slider's symbol.
    label, index
        As for `curve`.

    Returns
    -------
    shape
        For `show` to draw.
    """
    return _Shape("point", (x, y), label, index)


def level(y: Any, label: str = "", index: int | None = None) -> _Shape:
    """A dashed horizontal line, right across the axes.

    Parameters
    ----------
    y : sympy.Expr
        Its height, in the slider's symbol.
    label, index
        As for `curve`.

    Returns
    -------
    shape
        For `show` to draw.
    """
    return _Shape("level", (y,), label, index, dashed=True)


def upright(x: Any, label: str = "", index: int | None = None) -> _Shape:
    """A dashed vertical line, from the bottom of the axes to the top.

    Parameters
    ----------
    x : sympy.Expr
        Its position, in the slider's symbol.
    label, index
        As for `curve`.

    Returns
    -------
    shape
        For `show` to draw.
    """
    return _Shape("upright", (x,), label, index, dashed=True)


def _lettering(label: str) -> str:
    """A plain label for Matplotlib, which would read a dollar as the start of mathematics."""
    return re.sub(r"_([A-Za-z0-9+−]+)", r"$_\\mathregular{\1}$", label.replace("$", r"\$"))


def _draw(axes: Axes, shape: _Shape, values: list[Any]) -> None:
    colour = plot.GREY if shape.index is None else plot.colour(shape.index)
    style: dict[str, Any] = {"color": colour, "label": _lettering(shape.label) or None}
    if shape.kind == "area":
        axes.fill_between(*values, alpha=0.25, linewidth=0, **style)
    elif shape.kind == "point":
        axes.plot(values[0][0], values[1][0], "o", markersize=7, zorder=3, **style)
    elif shape.kind == "curve":
        axes.plot(*values, linestyle="--" if shape.dashed else "-", **style)
    else:
        rule = axes.axhline if shape.kind == "level" else axes.axvline
        rule(values[0][0], linestyle="--", linewidth=1.2, **style)


def _still(shapes: tuple[_Shape, ...], start: dict[sp.Symbol, float], title: str) -> Figure:
    figure, axes = plot.panels(height=4)
    along = np.linspace(0, 1, _SAMPLES)
    for shape in shapes:
        function = sp.lambdify([_ALONG, *start], list(shape.coordinates), ["scipy", "numpy"])
        with np.errstate(all="ignore"):  # a shape is simply missing where it is undefined
            values = function(along, *map(np.float64, start.values()))
        _draw(axes, shape, [np.broadcast_to(x, along.shape).astype(float) for x in values])
    axes.set_title(_lettering(title))
    if any(shape.label for shape in shapes):
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def _javascript(expression: Any, known: list[sp.Symbol]) -> str:
    """An expression in ``u``, the place along a shape, and in ``p``, the row of known values."""
    expression = sp.sympify(expression, strict=True)
    if unknown := expression.free_symbols - {_ALONG, *known}:
        raise ValueError(f"{sorted(map(str, unknown))} must be substituted, or given by `found`")
    names = {x: sp.Symbol(f"p[{i}]", real=True) for i, x in enumerate(known)}
    code = sp.jscode(expression.xreplace(names | {_ALONG: sp.Symbol("u", real=True)}), strict=True)
    return " ".join(code.split())


def show(
    control: Control,
    *shapes: _Shape,
    x: tuple[str, float, float],
    y: tuple[str, float, float],
    name: str,
    caption: str,
    alt: str,
    found: Callable[[float], Mapping[sp.Symbol, Any]] | None = None,
    readout: Mapping[str, Any] | None = None,
) -> None:
    """Display a figure whose shapes move with a slider.

    Parameters
    ----------
    control : Control
        The slider.
    *shapes
        What to draw, from `curve`, `area`, `point`, `level` and `upright`.
    x, y : tuple
        Each axis, as ``(label, low, high)``.
    name, caption, alt : str
        As for `plot.show`.
    found : callable, optional
        For whatever has no formula, such as a root. From a value of the slider, it returns a
        mapping of symbols to numbers. NaN hides the shapes that use that symbol.
    readout : mapping, optional
        From labels to expressions, whose values are shown beside the slider.
    """
    values, readout = control._values(), readout or {}
    rows = [{control.symbol: value, **(found(value) if found else {})} for value in values]
    first = values.index(float(control.start))
    known = list(rows[first])
    table = [[float(row.get(symbol, math.nan)) for symbol in known] for row in rows]
    formulas = [*(shape.coordinates for shape in shapes), readout.values()]
    try:
        code = ", ".join(f"[{', '.join(_javascript(x, known) for x in each)}]" for each in formulas)
    except NotImplementedError:  # a changed model may bring a function such as erf
        code = None
    description: dict[str, Any] = {
        "label": control.label,
        "start": first,
        "x": [x[0], float(x[1]), float(x[2])],
        "y": [y[0], float(y[1]), float(y[2])],
        "shapes": [[each.kind, each.label, each.index, each.dashed] for each in shapes],
        "readout": list(readout),
        "rows": [[float(f"{x:.12g}") if math.isfinite(x) else None for x in row] for row in table],
    }
    start = dict(zip(known, table[first], strict=True))
    figure = _still(shapes, start, f"{control.label} = {float(control.start):.3g}")
    figure.axes[0].set(
        xlabel=_lettering(x[0]), xlim=description["x"][1:],
        ylabel=_lettering(y[0]), ylim=description["y"][1:],
    )  # fmt: skip
    if code is None:
        page._remark_once("JavaScript lacks a function of this figure, so it has no slider.")
        plot._show(figure, name, caption, alt)
        return
    moving = {"description": json.dumps(description), "formulas": f"(u, p) => [{code}]"}
    plot._show(figure, name, caption, alt, slider=moving)
