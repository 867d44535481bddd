"""The report: one HTML file that needs no network and runs no script."""

import base64
import io
import re
import warnings
from collections.abc import Iterable
from dataclasses import replace
from html import escape
from importlib.metadata import version
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navbook.tracks.judging import conditions, trend
from navbook.tracks.records import QUANTITIES, Fit
from navbook.tracks.reporting import figures, side_by_side, wording

_MOST_ROWS = 500
_MOST_TRACKS = 12  # that are drawn
_MOST_DRAWN = 8  # conditions that get figures of their own
_MEANINGS = {
    "speed": "while the animal moves",
    "diffusivity": "the heading's variance grows by 2D in each unit of time",
    "threshold": "the heading error at which it stops",
    "pause": "the mean length of a stop",
    "mean_time": "the mean time from setting off to stopping",
    "net_speed": "progress along the bearing, pauses included",
    "stopped_fraction": "the share of time spent in stops",
    "best_threshold": "the fastest one for this D and pause",
    "efficiency": "the net speed, over that of the best threshold",
    "steering": "how fast it turns back to its bearing while rolling",
    "veer": "a steady turn, positive from the x axis towards the y axis",
}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem;
       margin: 0 auto; padding: 1rem 1.2rem 3rem; overflow-wrap: break-word }
h1 { margin-bottom: .3rem } h2 { margin: 1.8rem 0 .5rem; font-size: 1.2rem }
.findings { font-size: 1.1rem }
.warning { border-left: 4px solid #d55e00; background: #fdf1e8; padding: .5rem .8rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .25rem .8rem .25rem 0; border-bottom: 1px solid #ddd }
tbody th { font-weight: 500 }
figcaption, .meaning, .levels, footer, small { color: #555; font-size: .9rem }
code { white-space: nowrap }
small { white-space: nowrap; display: block } .scroll { overflow: auto }
.long { max-height: 28rem; font-size: .9rem } .long td { white-space: nowrap }
.long thead th { position: sticky; top: 0; background: #fff }
.grid { display: grid; gap: 1rem 2rem; margin-top: 1rem;
        grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)) }
figure { margin: 0; min-width: 0 } img { width: 100% } footer { margin-top: 2rem }
.trend { max-width: 42rem; margin: 1rem auto }
details { border-top: 1px solid #ddd; padding: .5rem 0 } summary { cursor: pointer }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .6rem; max-height: 12rem;
      overflow: auto }
@media (max-width: 40rem) { .meaning { display: none } }
@media print { .long, pre { max-height: none } }
"""


def _figure(caption: str, figure: Figure, style: str = "") -> str:
    # As an image, an SVG can be saved from the page, and can neither run nor fetch anything.
    image = io.BytesIO()
    with warnings.catch_warnings(), mpl.rc_context({"svg.hashsalt": "navbook"}):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    text = escape(caption)
    return (
        f'<figure class="{style}"><img src="{source}" alt="{text}">'
        f"<figcaption>{text}</figcaption></figure>"
    )


def _grid(drawn: Iterable[tuple[str, Figure]]) -> str:
    return f'<div class="grid">{"".join(_figure(*each) for each in drawn)}</div>'


def _each(tag: str, texts: Iterable[str], attributes: str = "") -> str:
    return "".join(f"<{tag}{attributes}>{escape(text)}</{tag}>" for text in texts)


def _warnings(texts: Iterable[str]) -> str:
    """A box for each, in which a flag is never broken across lines."""
    boxes = _each("p", map(wording.with_labels, texts), ' class="warning"')
    return re.sub(r"(?<= )--[a-z]+(-[a-z]+)*", r"<code>\g<0></code>", boxes)


def _table(head: str, rows: Iterable[tuple[str, str]], style: str = "") -> str:
    """A table from the markup of its `head`, and each row's name and markup."""
    body = "".join(f'<tr><th scope="row">{escape(name)}</th>{rest}</tr>' for name, rest in rows)
    return (
        f'<div class="scroll {style}" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _estimates(fit: Fit) -> str:
    """The findings, the warnings and the table."""
    meaning = ' class="meaning"'
    rows = (
        (name, _each("td", [f"{value} {unit}", span]) + _each("td", [_MEANINGS[key]], meaning))
        for key, (name, value, span, unit) in zip(QUANTITIES, wording.rows(fit), strict=True)
    )
    head = _each("th", ["Quantity", "Estimate", "Interval"]) + _each("th", ["Meaning"], meaning)
    return (
        _each("p", [" ".join(wording.findings(fit))], ' class="findings"')
        + _warnings(wording.split_notes(fit)[0])
        + _table(head, rows)
        + _each("p", [side_by_side.LEVELS], ' class="levels"')
    )


def _notes(fit: Fit) -> str:
    return f"<ul>{_each('li', wording.split_notes(fit)[1])}</ul>"


def _comparison(fit: Fit, groups: dict[str, Fit]) -> str:
    rows = (
        (name, "".join(f"<td>{value} <small>{escape(span)}</small></td>" for value, span in cells))
        for name, cells in side_by_side.rows(groups)
    )
    parts = [
        _each("p", [conditions.conclusion(groups, fit.trend)], ' class="findings"'),
        _warnings(side_by_side.warnings(groups)),
        _table(_each("th", ["Condition", *groups]), rows),
        _each("p", [side_by_side.LEVELS], ' class="levels"'),
    ]
    if len(trend.points(groups)) > 1:
        caption = (
            "Each condition's mean roll against its D, with 95% intervals. The lines pass through "
            "the middle of the points, so only their slopes are predictions. The band is the "
            "interval of the fitted slope."
        )
        parts.append(_figure(caption, side_by_side.figure(fit), "trend"))
    parts.append("<h2>Each condition</h2>")
    for name, own in groups.items():
        drawn = _grid(figures.all_of(own)) if len(groups) <= _MOST_DRAWN else ""
        parts.append(
            f"<details><summary>{escape(name)}</summary>"
            f"{_estimates(own)}{drawn}{_notes(own)}</details>"
        )
    parts.append(
        "<h2>All conditions together</h2><p>This treats them as one population. Where they "
        "differ, go by each condition's own result.</p>"
    )
    return "".join(parts)


def _cell(value: Any) -> str:
    if pd.isna(value):
        return "-"
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}"
    return str(value)


def _tracks(fit: Fit) -> str:
    table = fit.track_table().dropna(axis=1, how="all")
    shown = table.drop(columns=[c for c in table if c.endswith(("_low", "_high"))])[:_MOST_ROWS]
    rows = ((str(row[0]), _each("td", map(_cell, row[1:]))) for row in shown.to_numpy(object))
    which = f"the first {len(shown)} of " * (len(shown) < len(table)) + f"{len(table):,}"
    return (
        f"<p>Each track's own estimates ({which} rows), in the units above and in radians. "
        "<code>--per-track</code> writes them as CSV, and <code>--stops</code> writes the time of "
        "every stop, to check against the film.</p>"
        f"{_table(_each('th', (c.replace('_', ' ') for c in shown)), rows, 'long')}"
    )


def _spread(items: list[Any], most: int) -> list[Any]:
    return [items[i] for i in np.linspace(0, len(items) - 1, min(most, len(items)), dtype=int)]


def _drawn_tracks(fit: Fit) -> str:
    """Mostly tracks with stops, and a few without, in which a missed stop would show."""
    stopping: list[tuple[Fit, int]] = []
    others: list[tuple[Fit, int]] = []
    for own in fit.groups.values() if fit.groups else [fit]:
        for index, walk in enumerate(own.detail.walks):
            stops = any(roll.before_stop for roll in walk.rolls)
            (stopping if stops else others).append((own, index))
    chosen = _spread(stopping, _MOST_TRACKS - min(len(others), _MOST_TRACKS // 4))
    chosen += _spread(others, _MOST_TRACKS - len(chosen))
    unit = f" Lengths are in {escape(fit.length_unit)}." if fit.length_unit else ""
    return (
        f"<p>Below are {len(chosen)} of {len(stopping) + len(others):,}, each turned so that its "
        f"bearing points to the right. Dots are the stops that were found.{unit} Beside "
        "each is its speed, averaged over the gait (blue) and over three frames (grey), with the "
        "stops shaded.</p>" + _grid(drawn for each in chosen for drawn in figures.of_track(*each))
    )


def _making(fit: Fit, command: str | None) -> str:
    options = dict(fit.origin)
    source = options.pop("source", "tracks given in Python")
    chosen = ", ".join(f"{name}={value!r}" for name, value in options.items())
    how = f"<pre>{escape(command)}</pre>" if command else "<p>From Python.</p>"
    return (
        f"{how}<p>Version: navbook {version('navbook')}.<br>"
        f"Options: {escape(chosen + ', and otherwise ' if chosen else '')}the defaults.<br>"
        f"Read: {escape(source)}.</p>"
    )


def html(fit: Fit, command: str | None = None) -> str:
    """The whole page. `command` is the one that asked for it, if any did."""
    drawn_apart = fit.groups and len(fit.groups) <= _MOST_DRAWN
    if fit.groups:  # the page opens with it
        said = conditions.conclusion(fit.groups, fit.trend)
        fit = replace(fit, notes=[note for note in fit.notes if note != said])
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>When does this animal reorient?</title><style>{_STYLE}</style></head><body>
<h1>When does this animal reorient?</h1>
{_comparison(fit, fit.groups) if fit.groups else ""}
{_estimates(fit)}
{"" if drawn_apart else f"<h2>The evidence</h2>{_grid(figures.all_of(fit))}"}
<h2>Tracks</h2>{_tracks(fit)}{_drawn_tracks(fit)}
<h2>What was assumed or left out</h2>{_notes(fit)}
<h2>How this was made</h2>{_making(fit, command)}
<footer>Made by <code>navbook fit</code>. The model is Mori and Mahadevan's (arXiv:2311.18813): a
heading that diffuses, and stops that reset it. The method has been tested on simulated films, and
on real dung beetles, whose stops it finds. It has not yet shown that a real animal uses a
threshold. The figures are SVG images, which a browser can save for a paper.</footer>
</body></html>
"""
