"""The report: one HTML file that needs no network and runs no script."""

import base64
import io
import os
import warnings
from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from navbook import BookError
from navbook.tracks import figures, wording
from navbook.tracks.records import Fit

_MOST_TRACKS, _MOST_ROLLS = 12, 40
_MEANINGS = (
    "while the animal moves",
    "the heading's variance grows by 2D in each unit of time",
    "the heading error at which it stops",
    "the mean length of a stop",
    "the mean time from setting off to stopping",
    "progress along the bearing, pauses included",
    "the share of time spent in stops",
    "the fastest one for this D and pause",
    "the net speed, over that of the best threshold",
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem;
       margin: 0 auto; padding: 1rem 1.2rem 3rem; overflow-wrap: break-word }
h1 { margin-bottom: .3rem } h2 { margin: 1.8rem 0 .5rem; font-size: 1.2rem }
.findings { font-size: 1.1rem }
.warning { border-left: 4px solid #d55e00; background: #fdf1e8; padding: .5rem .8rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .25rem .8rem .25rem 0; border-bottom: 1px solid #ddd }
tbody th { font-weight: 500 } figcaption, .meaning, footer { color: #555; font-size: .9rem }
.grid { display: grid; gap: 1rem 2rem;
        grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)) }
figure { margin: 0; min-width: 0 } img { width: 100% } footer { margin-top: 2rem }
@media (max-width: 40rem) { .meaning { display: none } }
"""


def _figure(draw: Callable[[Axes], None], caption: str, height: float = 3.1) -> str:
    figure = Figure(figsize=(5, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    draw(axes)
    if legend := axes.get_legend():
        legend.set_frame_on(False)
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a unit in a script that the font lacks
        figure.savefig(image, format="png", dpi=150, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    text = escape(caption)
    return f'<figure><img src="{source}" alt="{text}"><figcaption>{text}</figcaption></figure>'


def _distributions(fit: Fit) -> list[str]:
    shown = (
        (
            figures.angles,
            len(fit.detail.stopping_angles),
            "A threshold gives two peaks before a stop, a little inside the threshold because a "
            "measured heading is an average. Scattered angles alone do not prove a timer.",
        ),
        (
            figures.optimum,
            fit.best_threshold,
            "What each threshold would give, at this D and pause.",
        ),
        (figures.roll_times, fit.mean_time, "Rolls, and what each rule predicts for their mean."),
        (figures.pause_times, fit.pause, "Pauses, allowing for those that the film cut short."),
    )
    return [_figure(partial(draw, fit=fit), caption) for draw, known, caption in shown if known]


def _tracks(fit: Fit) -> str:
    walks, drawn = fit.detail.walks, []
    for index in np.unique(np.linspace(0, len(walks) - 1, _MOST_TRACKS).round().astype(int)):
        walk, bearing = walks[index], fit.detail.bearings[index]
        caption = f"{walk.name}: bearing {np.degrees(bearing):.0f}°, stops: "
        caption += f"{sum(roll.before_stop for roll in walk.rolls):,}"
        caption += f" (the first {_MOST_ROLLS} rolls are drawn)" * (len(walk.rolls) > _MOST_ROLLS)
        draw = partial(figures.track, walk=walk, bearing=bearing, most_rolls=_MOST_ROLLS)
        drawn.append(_figure(draw, caption, 1.7))
    unit = f" Lengths are in {escape(fit.length_unit)}." if fit.length_unit else ""
    return (
        f"<p>{len(drawn)} of {len(walks):,}, each turned so that its bearing points to the right. "
        f"Dots are the detected stops, and grey is any creeping during them. "
        f"Check them against your film.{unit}</p>"
        f'<div class="grid">{"".join(drawn)}</div>'
    )


def html(fit: Fit) -> str:
    """The whole page."""
    cautions, notes = wording.split_notes(fit)
    rows = "".join(
        f'<tr><th scope="row">{name}</th><td>{value} {escape(unit)}</td><td>{span}</td>'
        f'<td class="meaning">{meaning}</td></tr>'
        for (name, value, span, unit), meaning in zip(wording.rows(fit), _MEANINGS, strict=True)
    )
    plots = "".join(_distributions(fit))
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>When does this animal reorient?</title><style>{_STYLE}</style></head><body>
<h1>When does this animal reorient?</h1>
<p class="findings">{escape(" ".join(wording.findings(fit)))}</p>
{"".join(f'<p class="warning">{escape(each)}</p>' for each in cautions)}
<table><thead><tr><th>Quantity</th><th>Estimate</th><th>95% interval</th>
<th class="meaning">Meaning</th></tr></thead><tbody>{rows}</tbody></table>
{f'<h2>Stops, rolls and pauses</h2><div class="grid">{plots}</div>' if plots else ""}
<h2>Tracks</h2>{_tracks(fit)}
<h2>What was assumed or left out</h2>
<ul>{"".join(f"<li>{escape(each)}</li>" for each in notes)}</ul>
<footer>Made by <code>navbook fit</code>. The model is Mori and Mahadevan's (arXiv:2311.18813): a
steady speed, a heading that diffuses, and stops that reset it. The method has been tested on
simulated films, and has not been validated on real beetles.</footer>
</body></html>
"""


def write(fit: Fit, path: str | os.PathLike[str]) -> None:
    """Write the page to `path`, all at once or not at all."""
    page, target = html(fit), Path(path).resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        draft.write_text(page, encoding="utf-8", errors="replace")
        draft.replace(target)
    except OSError as error:
        raise BookError(f"cannot write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
