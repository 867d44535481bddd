"""From filmed tracks to the theory's numbers. For example::

    result = navbook.tracks.fit("beetles.csv", fps=25)
    result.diffusivity.value, result.policy
    navbook.tracks.write_report(result, "report.html")

Importing this package is quick: NumPy and pandas are loaded by the first call.
"""

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from navbook import BookError
from navbook.tracks.options import OF_ANALYSIS, Options
from navbook.tracks.reporting import outputs

if TYPE_CHECKING:
    import pandas as pd

    from navbook.tracks.records import Fit, Recording

__all__ = ["example", "fit", "read", "write_csv", "write_report"]

# Chapters import these from the package itself, whichever stage they belong to.
_STAGES = {"figures": "reporting", "wording": "reporting", "policy": "judging"}


def __getattr__(name: str) -> ModuleType:
    if name not in _STAGES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{_STAGES[name]}.{name}")


def read(source: Any, *, progress: bool = False, **options: Any) -> "Recording":
    """Read tracks, without fitting them.

    Parameters
    ----------
    source : path, list of paths, DataFrame or dict
        Text tables or workbooks, or a table of columns.
    progress : bool
        Whether to show a progress bar in a terminal.
    **options
        The flags of ``navbook fit`` from ``--by`` on, such as ``fps=25``.

    Returns
    -------
    Recording
        The `tracks` in common units, with `notes` on what was assumed.
    """
    from navbook.tracks import reading

    return reading.read(source, Options(**options), progress)


def fit(source: Any, *, progress: bool = False, **options: Any) -> "Fit":
    """Find the rolls and stops in some tracks, and fit the theory to them.

    Parameters
    ----------
    source : Recording, or anything that `read` takes
        The tracks.
    progress : bool
        Whether to show a progress bar in a terminal.
    **options
        As for `read`. A `Recording` takes only `min_pause` and `chord`.

    Returns
    -------
    Fit
        Each quantity with its interval, or None where the tracks cannot tell. With `by`, there is
        a fit for each condition in `groups`, and the slope of ln T against ln D in `trend`.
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
    """Tracks to try.

    Parameters
    ----------
    name : str
        "simulated" for a model beetle with a threshold, or "flies" for three real ones.

    Returns
    -------
    Recording
        Ready for `fit`.
    """
    from navbook.tracks import examples

    return examples.load(name)


def write_report(result: "Fit", path: str | os.PathLike[str]) -> None:
    """Write a report, as one offline HTML file.

    Parameters
    ----------
    result : Fit
        From `fit`.
    path : path
        Only an empty file or an earlier output is replaced, and only when the new one is whole.
    """
    from navbook.tracks.reporting import page

    outputs.spare_others(Path(path), str(path))
    outputs.write({Path(path): page.html(result)})


def write_csv(table: "pd.DataFrame", path: str | os.PathLike[str]) -> None:
    """Write a table as the command does.

    Parameters
    ----------
    table : DataFrame
        A result's `stop_table()` or `track_table()`. A name that a spreadsheet would take for a
        formula gets an apostrophe before it.
    path : path
        As for `write_report`.
    """
    outputs.spare_others(Path(path), str(path))
    outputs.write({Path(path): outputs.csv(table)})
