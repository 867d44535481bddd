"""What a user can tell us that a file does not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from navbook import BookError

SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
TIME_UNITS = (*SECONDS, "frame")
USUAL_LIKELIHOOD = 0.6  # DeepLabCut's own cut-off
OF_ANALYSIS = ("min_pause", "chord")
"""The options that also apply to tracks that have been read."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit` and `read`. Each is also a flag of ``navbook fit``."""

    columns: str | Sequence[str] | None = None
    """Time, x, y and any ids: names, or positions counted from 1. The time may be "row"."""
    fps: float | None = None
    """Frames a second, where the time is a frame number."""
    time_unit: str | None = None
    """Of the time column. Results are then in seconds."""
    scale: float | None = None
    """The length of one unit of the file, such as a pixel."""
    length_unit: str | None = None
    """The name of the unit of length, after scaling."""
    bodypart: str | None = None
    """The point to follow. Several, with commas, are as many animals."""
    likelihood: float | None = None
    """Points with a lower score are lost. For DeepLabCut and SLEAP it is 0.6 unless given."""
    bearing: float | None = None
    """In degrees from the file's x axis towards its y axis, for every track."""
    decimal: str | None = None
    """The decimal mark, where a file has only numbers like 1,250."""
    by: str | None = None
    """What tells conditions apart: a column, or "file", "prefix", "folder" or "sheet"."""
    min_pause: float | None = None
    """The shortest stop, in the result's unit of time."""
    chord: float | None = None
    """The time over which a heading is measured, likewise."""

    def __post_init__(self) -> None:
        # The wide ranges only keep products and squares from overflowing.
        self._number("fps", "a positive number", 1e-12, 1e12)
        self._number("scale", "a positive number", 1e-30, 1e30)
        self._number("likelihood", "a number in [0, 1]", 0, 1)
        self._number("bearing", "a number of degrees in [-360, 360]", -360, 360)
        for name in OF_ANALYSIS:
            self._number(name, "a positive time", 1e-30, 1e30)
        if self.by is not None and not (isinstance(self.by, str) and self.by.strip()):
            raise self._refusal("by", "the name of a column, or file, prefix, folder or sheet")
        for name in ("bodypart", "length_unit"):
            given = getattr(self, name)
            if given is not None and not (isinstance(given, str) and given.strip()):
                raise self._refusal(name, "a name")
        for name, allowed in (("time_unit", TIME_UNITS), ("decimal", (".", ","))):
            if getattr(self, name) not in (None, *allowed):
                raise self._refusal(name, f"one of {', '.join(map(repr, allowed))}")
        if self.fps is not None and self.time_unit in SECONDS:
            raise BookError("give --fps for frame numbers or --time-unit for times, not both")
        if self.columns is not None:
            given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
            names = tuple(str(name).strip() for name in given)
            if len(names) < 3 or len(set(names)) < len(names) or not all(names):
                raise self._refusal("columns", "three or more different columns, as in t,x,y,id")
            object.__setattr__(self, "columns", names)

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        return {each.name: value for each, value in values if value != each.default}

    def _refusal(self, name: str, allowed: str) -> BookError:
        flag = name.replace("_", "-")
        return BookError(f"--{flag} must be {allowed}; got {getattr(self, name)!r}")

    def _number(self, name: str, allowed: str, low: float, high: float) -> None:
        given = getattr(self, name)
        if given is None:
            return
        try:
            value = math.nan if isinstance(given, bool) else float(given)
        except (TypeError, ValueError):
            value = math.nan
        if not low <= value <= high:
            raise self._refusal(name, allowed)
        object.__setattr__(self, name, value)
