"""Show conditions next to one another: as a table, and as a plot of T against D."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from navbook.tracks.judging import conditions, trend
from navbook.tracks.records import Fit
from navbook.tracks.reporting import wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVELS = "Intervals are 95%, and 99% for the steering and the veer."
_WIDTH = 110  # characters; further conditions go in another block
_LONGEST_NAME = 30
_MOST_LABELLED = 12

Row = tuple[str, list[tuple[str, str]]]


def rows(groups: dict[str, Fit]) -> list[Row]:
    """For each quantity, its name and unit, and its value and interval in each condition."""
    found = []
    for across in zip(*map(wording.rows, groups.values()), strict=True):
        # The unit of an angle is followed by one condition's value in degrees.
        unit = max(each[3] for each in across).partition(" (")[0]
        cells = [(value, "" if value == "-" else span) for _, value, span, _ in across]
        found.append((across[0][0] + f" ({unit})" * bool(unit), cells))
    fits = groups.values()
    return [
        ("tracks", [(f"{len(fit.detail.walks):,}", "") for fit in fits]),
        ("stops", [(f"{fit.stops:,}", "") for fit in fits]),
        ("policy", [(fit.policy, "") for fit in fits]),
        *found,
    ]


def warnings(groups: dict[str, Fit]) -> list[str]:
    """Each warning once, after the conditions that it is about."""
    about: dict[str, list[str]] = {}
    for name, fit in groups.items():
        for each in wording.split_notes(fit)[0]:
            about.setdefault(each.removeprefix("Warning").lstrip(": "), []).append(name)
    return [f"Warning ({', '.join(names)}): {text}" for text, names in about.items()]


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def text(fit: Fit) -> str:
    """What the terminal shows."""
    groups = fit.groups or {}
    table = [["", *map(_short, groups)]]
    for name, cells in rows(groups):
        table.append([name, *(value + f" ({span})" * bool(span) for value, span in cells)])
    widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
    abreast, lines = max(1, (_WIDTH - widths[0]) // max(widths[1:])), []
    for first in range(1, len(widths), abreast):
        shown = [0, *range(len(widths))[first : first + abreast]]
        lines += ["".join(row[i].ljust(widths[i]) for i in shown).rstrip() for row in table]
        lines.append("")
    lines.append(LEVELS)
    lines += textwrap.wrap(conditions.conclusion(groups, fit.trend), 88)
    for each in warnings(groups):
        lines += wording.bullet(wording.with_labels(each))
    return wording.printable(lines)


def figure(fit: Fit) -> "Figure":
    """T against D on logarithmic axes, with each policy's slope through the middle."""
    from matplotlib.figure import Figure  # slow to import, so not for the terminal
    from matplotlib.ticker import LogLocator, NullFormatter

    assert fit.groups
    found = trend.points(fit.groups)
    x, y = (
        np.array([(each.value, each.low, each.high) for each in column]).T
        for column in zip(*found.values(), strict=True)
    )
    drawing = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = drawing.subplots()
    middle = np.exp(np.log([x[0], y[0]]).mean(1))
    rates = np.geomspace(x[1].min() / 1.2, x[2].max() * 1.2, 41)

    def line(slope: float) -> np.ndarray:
        return middle[1] * (rates / middle[0]) ** slope

    styles = (("#D55E00", "--"), ("#555555", ":"), ("#009E73", "-."))
    for (name, slope), (colour, dashes) in zip(
        trend.rivals(fit.groups).items(), styles, strict=False
    ):
        label = f"{name}: {round(slope, 2):g}".replace("-", "−")
        axes.plot(rates, line(slope), dashes, color=colour, label=label)
    label = "filmed"
    if fitted := fit.trend:
        axes.fill_between(
            rates, line(fitted.low), line(fitted.high), color="#0072B2", alpha=0.15, lw=0
        )
        label += f": {fitted.value:.2f} ({fitted.low:.2f} to {fitted.high:.2f})".replace("-", "−")
    axes.errorbar(
        x[0], y[0], abs(y[1:] - y[0]), abs(x[1:] - x[0]), "o", color="#0072B2", label=label
    )
    if len(found) <= _MOST_LABELLED:
        for name, *place in zip(found, x[0], y[0], strict=True):
            axes.annotate(
                _short(name),
                (place[0], place[1]),
                (6, 7),
                textcoords="offset points",
                parse_math=False,
            )
    axes.set(xscale="log", yscale="log", ylim=(y[1].min() / 2, y[2].max() * 2))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    unit = fit.time_unit or "time"
    axes.set_xlabel(f"diffusivity D (rad²/{unit})", parse_math=False)
    axes.set_ylabel(f"mean roll T ({unit})", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    drawing.legend(loc="outside upper center", ncols=2, frameon=False)
    return drawing
