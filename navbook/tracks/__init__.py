"""From filmed tracks to the theory's numbers.

    result = navbook.tracks.fit("beetles.csv", fps=25)
    result.diffusivity.value, result.policy
    navbook.tracks.write_report(result, "report.html")

Importing this package is quick: NumPy, pandas and SymPy are loaded by the first call.
"""

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from navbook.tracks.records import Fit, Recording

__all__ = ["example", "fit", "read", "write_report"]


def read(source: Any, *, progress: bool = False, **options: Any) -> "Recording":
    """The tracks in a file, a list of files, a DataFrame or a dictionary of columns.

    The keywords are those of `navbook.tracks.options.Options`.
    """
    from navbook.tracks import reading
    from navbook.tracks.options import Options

    return reading.read(source, Options(**options), progress)


def fit(source: Any, *, progress: bool = False, **options: Any) -> "Fit":
    """Fit the theory to a `Recording`, or to anything that `read` takes with these `options`."""
    from navbook import BookError
    from navbook.tracks.records import Recording

    if not isinstance(source, Recording):
        source = read(source, progress=progress, **options)
    elif options:
        raise BookError(f"{', '.join(options)} applies to reading, and these tracks have been read")
    from navbook.tracks.estimate import estimate  # after reading, so that a mistake is told at once

    return estimate(source, progress)


def example(name: str = "simulated") -> "Recording":
    """Tracks to try: a "simulated" beetle with a threshold, or three real "flies"."""
    from navbook.tracks import examples

    return examples.load(name)


def write_report(result: "Fit", path: str | os.PathLike[str]) -> None:
    """Write one offline HTML file. An earlier one is replaced only when the new one is whole."""
    from navbook.tracks import report

    report.write(result, path)
