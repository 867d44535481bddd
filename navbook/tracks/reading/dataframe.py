"""A DataFrame as a table."""

import pandas as pd

from navbook.tracks.options import Options
from navbook.tracks.reading.cells import as_text
from navbook.tracks.reading.recognise import HEAD_ROWS, recognise, unrecognised
from navbook.tracks.reading.table import Table, typed_table


def table(frame: pd.DataFrame, options: Options) -> Table:
    """The table in `frame`, whose named indices count as columns."""
    if frame.columns.nlevels > 1:  # DeepLabCut's, whose index is the frame
        rows = [
            [str(name), *map(str, frame.columns.get_level_values(level))]
            for level, name in enumerate(frame.columns.names)
        ]
        frame = frame.set_axis(range(1, frame.shape[1] + 1), axis=1).reset_index(names=0)
    else:
        hidden = [name for name in frame.index.names if name and name not in frame.columns]
        frame = frame.reset_index(hidden) if hidden else frame
        rows = [list(map(str, frame.columns))]
    head = [list(map(as_text, row)) for row in frame.iloc[:HEAD_ROWS].itertuples(index=False)]
    if not (layout := recognise([*rows, *head], options)):
        raise unrecognised(rows[-1:], options)
    body = frame.set_axis(range(frame.shape[1]), axis=1).reset_index(drop=True)
    body = body[max(0, layout.first_row - len(rows)) :]  # less any rows of units
    return typed_table(layout, [body], options, options.decimal)
