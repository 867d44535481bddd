"""From a column of times or frames to seconds, without guessing its unit."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from navbook import BookError
from navbook.tracks.options import SECONDS, Options
from navbook.tracks.reading.layout import Layout
from navbook.tracks.reading.table import Columns

_DAY = 86_400


def _require_frames(times: np.ndarray, tracks: Iterable[Any], name: str, fps: float) -> None:
    """Refuse whole numbers that advance as milliseconds would, or too fast for frames."""
    steps = np.concatenate([np.diff(np.unique(times[rows])) for rows in tracks])
    steps = steps[np.isfinite(steps)]
    step = np.median(steps) if len(steps) else 1
    if step > 1 and (step > fps or step >= 0.9 * (1000 // fps)):
        raise BookError(
            f"{name!r} advances by {step:g} from row to row, so it may be a time and not a frame "
            "number. If it is in milliseconds, give --time-unit ms in place of --fps. If it does "
            "count frames, add --time-unit frame"
        )


def seconds(
    columns: Columns, layout: Layout, tracks: list[Any], options: Options
) -> tuple[np.ndarray, str, list[str]]:
    """Each row's time, in seconds if the unit is known; that unit; and notes.

    `tracks` holds the rows of each track.
    """
    fps = options.fps
    if layout.time is None:
        if fps is None:
            raise BookError("rows count as frames only with a frame rate. Give it with --fps")
        times = np.zeros(len(columns.numbers[layout.points[0].x]))
        for rows in tracks:
            times[rows] = np.arange(len(times[rows])) / fps
        return times, "s", ["No column gave the time, so each row of a track is the next frame."]
    times, name, notes = columns.numbers[layout.time], layout.names[layout.time], []
    unit = "s" if columns.clock else layout.time_unit
    if not columns.clock and options.time_unit and unit != "frame":
        unit = options.time_unit
    finite = times[np.isfinite(times)]
    if columns.clock == "date" and len(finite):
        times = (times - finite.min() // _DAY * _DAY).round(6)
        notes.append("Dates are counted in seconds from the midnight before a file's first row.")
    if fps and unit not in (*SECONDS, "frame") and not (finite % 1).any():
        _require_frames(times, tracks, name, fps)
        unit = "frame"
        notes.append(f"The whole numbers in {name!r} were taken for frames.")
    if unit == "frame":
        if fps is None:
            raise BookError("it has frame numbers but no times. Give the frame rate with --fps")
        return times / fps, "s", notes
    if fps:
        notes.append("--fps was ignored: times are given.")
    if unit in SECONDS:
        return times * SECONDS[unit], "s", notes
    if not unit:
        notes.append("Time has no stated unit, so it is left as it is; see --time-unit and --fps.")
    return times, unit, notes
