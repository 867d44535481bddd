"""From filmed tracks to the theory's numbers. For example::

    result = navbook.tracks.fit("beetles.csv", fps=25)
    result.diffusivity.value, result.policy
    navbook.tracks.write_report(result, "report.html")

Importing this package is quick: NumPy and pandas are loaded by the first call.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from navbook import BookError
from navbook.tracks.options import OF_ANALYSIS, Options
from navbook.tracks.reporting import outputs

if TYPE_CHECKING:
    import pandas as pd

    from navbook.tracks.records import Fit, Recording

__all__ = ["example", "fit", "read", "write_csv", "write_report"]


def read(source: Any, *, progress: bool = False, **options: Any) -> "Recording":
    """The tracks in a file, a list of files, a DataFrame or a dictionary of columns.

    The keywords are those of `navbook.tracks.options.Options`.
    """
    from navbook.tracks import reading

    return reading.read(source, Options(**options), progress)


def fit(source: Any, *, progress: bool = False, **options: Any) -> "Fit":
    """Fit the theory to a `Recording`, or to anything that `read` takes with these `options`.

    A `Recording` takes only `min_pause` and `chord`. If the tracks have conditions, as `by` gives
    them, the result has a fit for each in `groups`, and the slope of ln T against ln D in `trend`.
    """
    from navbook.tracks.records import Recording

    if not isinstance(source, Recording):
        source = read(source, progress=progress, **options)
    elif late := [name for name in options if name not in OF_ANALYSIS]:
        raise BookError(f"{', '.join(late)} applies to reading, and these tracks have been read")
    else:
        given = Options(**options).given()
        source = replace(source, origin=source.origin | given, **given)
    from navbook.tracks.estimate import estimate  # after reading, so that a mistake is told at once

    result = replace(estimate(source, progress), origin=source.origin)
    if all(track.condition is None for track in source.tracks):
        return result
    from navbook.tracks.judging.conditions import compared

    return compared(result, source, progress)


def example(name: str = "simulated") -> "Recording":
    """Tracks to try: a "simulated" beetle with a threshold, or three real "flies"."""
    from navbook.tracks import examples

    return examples.load(name)


def write_report(result: "Fit", path: str | os.PathLike[str]) -> None:
    """Write one offline HTML file. An earlier one is replaced only when the new one is whole."""
    from navbook.tracks.reporting import page

    outputs.spare_others(Path(path), str(path))
    outputs.write({Path(path): page.html(result)})


def write_csv(table: "pd.DataFrame", path: str | os.PathLike[str]) -> None:
    """Write a result's `stop_table()` or `track_table()` as the command does.

    A name that a spreadsheet would take for a formula gets an apostrophe before it.
    """
    outputs.spare_others(Path(path), str(path))
    outputs.write({Path(path): outputs.csv(table)})
