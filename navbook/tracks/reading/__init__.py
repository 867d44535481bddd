"""Turn files and data frames into tracks in common units.

One rule holds throughout. Every row, animal, column and flag is used, or is named in the notes
with the reason. A choice between two readings that would change the result is a warning or a
refusal, and says how to choose.

`files` opens a `textfile` or a `workbook`; a `dataframe` is open already. Each gives a `table`.
Its `layout` is recognised from the names in `formats`, and `unread` names what that leaves out.
`assemble` makes tracks from its `points`, `times` and `walks`. `combine` joins the tables, and
`swaps` gives the tracks back their own names.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from navbook.tracks.options import Options
from navbook.tracks.reading import assemble, combine, dataframe, files, swaps
from navbook.tracks.reading.limits import Allowance
from navbook.tracks.records import Recording, counted


def read(source: Any, options: Options, progress: bool = False) -> Recording:
    """The tracks in a file, several files, a DataFrame or a dictionary of columns."""
    notes: list[str] = []
    tally: Counter[str] = Counter()
    if isinstance(source, pd.DataFrame | Mapping):
        frame = pd.DataFrame(source)
        Allowance().take(rows=len(frame))
        parts = {"": assemble.recording(dataframe.table(frame, options), {}, options, tally)}
        origin = f"a table of {len(frame):,} rows"
    else:
        several = isinstance(source, Iterable) and not isinstance(source, str | bytes)
        paths = files.named(source if several else [source], notes)
        parts = files.recordings(paths, options, progress, notes, tally)
        origin = ", ".join(map(str, paths))
    whole = combine.recording(parts, options)
    notes += whole.notes
    tracks = swaps.mended(whole.tracks, notes)
    return replace(
        whole,
        tracks=tracks,
        notes=notes + counted(tally),
        min_pause=options.min_pause,
        chord=options.chord,
        origin={"source": origin} | options.given(),
    )
