"""One figure style: Okabe and Ito's colour-blind-safe palette, with a marker for each colour."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from navbook.check import TOLERATED_ERRORS
from navbook.page import emit

COLOURS = BLUE, ORANGE, GREEN, PINK, YELLOW, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
)  # fmt: skip
GREY = "#555555"
PALE = "0.88"  # for bands and backgrounds
MARKERS = "os^Dv*"
_WIDTH = 6.2  # inches; with 12-point text, still legible at the width of a phone
_STYLE: Any = {
    "font.size": 12,
    "legend.fontsize": 11,
    "legend.frameon": False,
    "legend.handlelength": 1.6,
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
}


def colour(index: int) -> str:
    """The colour of a style. The six colours repeat, so a list may have any length.

    Parameters
    ----------
    index : int
        The number of a style, from 0.

    Returns
    -------
    str
        The colour, in hexadecimal.
    """
    return COLOURS[index % len(COLOURS)]


def marker(index: int) -> str:
    """The marker of a style. Each time the colours repeat, the markers shift by one.

    Parameters
    ----------
    index : int
        The number of a style, from 0.

    Returns
    -------
    str
        Matplotlib's code for the marker.
    """
    return MARKERS[(index + index // len(COLOURS)) % len(MARKERS)]


def line(index: int) -> dict[str, Any]:
    """The colour and dashes of a style, for curves that no marker tells apart in print.

    Parameters
    ----------
    index : int
        The number of a style, from 0.

    Returns
    -------
    dict
        Keywords for ``axes.plot``.
    """
    dashes = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))]
    return {"color": colour(index), "linestyle": dashes[index % len(dashes)]}


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """Start a figure in the book's width and style.

    Parameters
    ----------
    rows, columns : int
        The grid of panels.
    height : float
        The figure's height, in inches.
    **options
        Passed to ``Figure.subplots``.

    Returns
    -------
    figure, axes
        As from ``plt.subplots``.
    """
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def with_residuals(rows: int = 1, height: float = 4.6) -> tuple[Figure, Any]:
    """Start a figure of stacked panels, with one more below for residuals in standard errors.

    Parameters
    ----------
    rows : int
        The number of main panels.
    height : float
        The figure's height, in inches.

    Returns
    -------
    figure, axes
        The figure and an array of its panels, with that of the residuals last.
    """
    figure, axes = panels(rows + 1, height=height, sharex=True, height_ratios=[3] * rows + [1.3])
    axes[-1].axhspan(-2, 2, color=PALE)
    axes[-1].axhline(0, color=GREY, linewidth=0.8)
    limit = TOLERATED_ERRORS
    axes[-1].set(
        ylim=(-limit - 0.5, limit + 0.5), yticks=[-limit, 0, limit], ylabel="residual\n(s.e.)"
    )
    return figure, axes


def points(
    axes: Axes, x: Any, estimates: Sequence[Any], index: int = 0, label: str | None = None
) -> None:
    """Draw simulated values with their error bars.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
        Where to draw.
    x : array_like
        The position of each value.
    estimates : sequence of sim.Estimate
        The values.
    index : int
        The number of a style, from 0.
    label : str, optional
        Their entry in the legend.
    """
    values, errors = [each.value for each in estimates], [each.stderr for each in estimates]
    axes.errorbar(
        x, values, errors, fmt=marker(index), color=colour(index), mfc="white", label=label
    )


def compare(
    axes: Axes,
    below: Axes,
    x: Any,
    estimates: Sequence[Any],
    exact: Any,
    index: int = 0,
    label: str | None = None,
) -> None:
    """Draw simulated `points`, and below them their residuals.

    Parameters
    ----------
    axes, below : matplotlib.axes.Axes
        A main panel and the last panel, from `with_residuals`.
    x, estimates, index, label
        As for `points`.
    exact : sequence of number
        The exact value for each estimate.
    """
    points(axes, x, estimates, index, label)
    residuals = [(a.value - float(b)) / a.stderr for a, b in zip(estimates, exact, strict=True)]
    below.plot(x, residuals, marker(index), color=colour(index), markersize=4)


@dataclass(frozen=True)
class Comparison:
    """A formula, and simulations of it, for `agreement` to draw.

    Parameters
    ----------
    theory : callable
        The formula, from an array of x to an array of y.
    at : array_like
        The x of each simulation.
    estimates : sequence of sim.Estimate
        What each one measured.
    label : str, optional
        Its entry in the legend.
    """

    theory: Callable[[np.ndarray], Any]
    at: Any
    estimates: Sequence[Any]
    label: str | None = None


def agreement(
    *comparisons: Comparison, grid: Any, xlabel: str, ylabel: str, height: float = 4.6
) -> tuple[Figure, Axes]:
    """Draw formulas as curves, their simulations as markers, and the residuals below.

    Parameters
    ----------
    *comparisons : Comparison
        Each takes the next colour and marker.
    grid : array_like
        The x at which to draw the curves.
    xlabel, ylabel : str
        The labels of the axes.
    height : float
        Of the figure, in inches.

    Returns
    -------
    figure, axes
        The figure, for `show`, and its main panel, for anything more.
    """
    figure, (axes, below) = with_residuals(height=height)
    for index, each in enumerate(comparisons):
        axes.plot(grid, each.theory(np.asarray(grid)), color=colour(index))
        exact = each.theory(np.asarray(each.at, dtype=float))
        compare(axes, below, each.at, each.estimates, exact, index, each.label)
    if any(each.label for each in comparisons):
        axes.legend(ncols=1 + len(comparisons) // 6)
    axes.set(ylabel=ylabel)
    below.set(xlabel=xlabel)
    return figure, axes


def histogram(axes: Axes, below: Axes, counted: Any, probabilities: Any, index: int = 0) -> None:
    """Draw a histogram's density as points, and below them its residuals.

    Parameters
    ----------
    axes, below : matplotlib.axes.Axes
        As for `compare`.
    counted : sim.Histogram
        The counts.
    probabilities : array_like
        The exact probability of each bin. A bin that expects five counts or fewer has no residual.
    index : int
        The number of a style, from 0.
    """
    expected = counted.samples * np.asarray(probabilities, dtype=float)
    style: dict[str, Any] = {"marker": marker(index), "color": colour(index), "linestyle": ""}
    axes.plot(counted.centres, counted.density, mfc="white", markersize=4, **style)
    filled = expected > 5
    residuals = (counted.counts - expected)[filled] / np.sqrt(expected[filled])
    below.plot(counted.centres[filled], residuals, markersize=3, **style)


def show(figure: Figure, name: str, caption: str, alt: str) -> None:
    """Display a figure with its caption.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure, from `panels`.
    name : str
        A name such as ``"fig-speed"``, which lets a link find it.
    caption : str
        The caption, in Markdown.
    alt : str
        A description for someone who cannot see it.
    """
    _show(figure, name, caption, alt)


def _show(figure: Figure, name: str, caption: str, alt: str, **facts: Any) -> None:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=150, facecolor="white", metadata={"Software": None})
    data = {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": alt}
    emit(data, kind="figure", name=name, caption=caption, alt=alt, **facts)
    emit({"text/markdown": caption}, kind="caption")
