"""From a column of times or frames to seconds. A doubt about the unit is never silent."""

import numpy as np

from navbook import BookError
from navbook.tracks.options import SECONDS, Options
from navbook.tracks.reading.layout import Layout
from navbook.tracks.reading.table import Columns

_DAY = 86_400
_DATE_DIGITS = 6  # microseconds; further digits of a date in seconds are rounding errors


def _rows_as_frames(length: int, walks: list[np.ndarray]) -> np.ndarray:
    frames = np.zeros(length)
    for rows in walks:
        frames[rows] = np.arange(len(rows))
    return frames


def _note_on_frames(times: np.ndarray, walks: list[np.ndarray], name: str, fps: float) -> str:
    """Whole numbers count as frames, but with a warning if they advance by more than one.

    They are refused if they advance as milliseconds would, or by over a second's frames.
    """
    note = f"The whole numbers in {name!r} were taken for frames."
    steps = np.concatenate([np.diff(np.unique(times[rows])) for rows in walks])
    step = np.median(steps) if len(steps) else 1
    if step <= 1:
        return note
    doubt = (
        f"{name!r} advances by {step:g} from row to row, so it may be a time and not a frame "
        "number. If it is in milliseconds, give --time-unit ms in place of --fps. If it does "
        "count frames, add --time-unit frame"
    )
    if step > fps or step >= 0.9 * (1000 // fps):
        raise BookError(doubt)
    return f"Warning: {doubt}. {note}"


def _clock_times(
    times: np.ndarray, kind: str, walks: list[np.ndarray], notes: list[str]
) -> np.ndarray:
    """Seconds from dates or durations, whose doubts all show as a leap at midnight."""
    if kind == "date":
        midnight = times.min() // _DAY * _DAY
        times = (times - midnight).round(_DATE_DIGITS)
        notes.append("Dates are counted in seconds from the midnight before a file's first row.")
    for rows in walks:
        steps = np.abs(np.diff(times[rows]))
        if len(steps) and steps.max() > np.median(steps) + _DAY / 2:
            notes.append(
                "Warning: the clock leaps by over half a day within a track. If it passes "
                "midnight there, write the times in full, as in 2024-03-25 23:59:59."
            )
            break
    return times


def _unit(found: Columns, layout: Layout, options: Options, notes: list[str]) -> str:
    """The unit of the time column: the file's own, unless the user gives another."""
    stated, given = layout.time_unit, options.time_unit
    if found.clock or stated == "frame":
        unit = "s" if found.clock else stated
        if given not in (None, unit):
            notes.append(
                "Warning: --time-unit was not used, since the times are dates or durations."
            )
        return unit
    if stated and given not in (None, stated):
        notes.append(f"Warning: --time-unit {given} overrides the header, which says {stated}.")
    return given or stated


def seconds(
    found: Columns, layout: Layout, walks: list[np.ndarray], options: Options, notes: list[str]
) -> tuple[np.ndarray, str]:
    """Each row's time, in seconds if its unit is known, and the unit. `walks` holds their rows."""
    fps = options.fps
    if layout.time is None:
        if fps is None:
            raise BookError("rows count as frames only with a frame rate. Give it with --fps")
        notes.append("No column gave the time, so each row of a track is the next frame.")
        return _rows_as_frames(found.length, walks) / fps, "s"
    times, name = found.numbers[layout.time], layout.names[layout.time]
    if found.clock:
        times = _clock_times(times, found.clock, walks, notes)
    unit = _unit(found, layout, options, notes)
    if fps and unit not in (*SECONDS, "frame") and not (times % 1).any():
        notes.append(_note_on_frames(times, walks, name, fps))
        unit = "frame"
    if unit == "frame":
        if fps is None:
            raise BookError("it has frame numbers but no times. Give the frame rate with --fps")
        return times / fps, "s"
    if fps:
        notes.append(f"Warning: --fps was not used, since {name!r} holds times and not frames.")
    if unit in SECONDS:
        return times * SECONDS[unit], "s"
    if not unit:
        notes.append("Time has no stated unit, so it is left as it is; see --time-unit and --fps.")
    return times, unit
