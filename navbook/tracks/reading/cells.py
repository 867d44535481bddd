"""Numbers and times, as spreadsheets and trackers write them."""

import re
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from navbook import BookError

_MISSING = {"", "-", "--", "–", "—", "?", ".", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}
_MISSING |= {"nat", "inf", "-inf", "infinity", "-infinity"}
_GROUPED = {  # for each decimal mark, a number whose thousands are grouped by the other mark
    ".": r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?",
    ",": r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?",
}
_STARTS_LIKE_A_NUMBER = re.compile(r"""['"\s]*(?:[-+−]?[.,]?\d|P[T\d][\d.DTHMS]+$)""")
_CLOCK = r"(?:-?\d+ days?,? \+?)?\d+:\d\d(?::\d\d)?(?:[.,]\d+)?"
_SPELT = r"(?:\d+(?:[.,]\d+)? ?(?:days?|h|hours?|min|minutes?|m|s|secs?|seconds?|ms|us) ?)+"
_DURATION = rf"{_CLOCK}|{_SPELT}|P[T\d][\d.DTHMS]+"
_ISO_DATE = r"\d{4}-\d\d-\d\d(?:[T ]\d.*)?"
_DATE = r"\d{1,4}[./-]\d\d?[./-]\d{1,4},? +\d+:\d\d.*"
_SAMPLE = 200  # cells that decide whether a column holds dates or durations
_EPOCH = pd.Timestamp("2020-01-01", tz="UTC")  # near enough for floats to keep microseconds


class Parsed(NamedTuple):
    """A column as floats."""

    values: np.ndarray
    strange: np.ndarray
    """Which cells are neither numbers nor blank."""
    clock: str = ""
    """"duration" or "date" if the cells were such, and so are now seconds."""


def is_number(cell: str) -> bool:
    """Whether `cell` is data, and not a label."""
    return bool(_STARTS_LIKE_A_NUMBER.match(cell))


def is_label(cell: str) -> bool:
    """Whether `cell` holds words, and is neither data nor a mark for missing data."""
    return not is_number(cell) and not is_missing(cell)


def is_missing(cell: str) -> bool:
    """Whether `cell` is blank, or a mark for missing data."""
    return cell.strip().lower() in _MISSING


def as_text(value: Any) -> str:
    """A cell of a workbook or a DataFrame, as a person would have typed it."""
    if isinstance(value, float):
        return "" if value != value else str(value).removesuffix(".0")
    return "" if value is None or value is pd.NA else str(value)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that some cell shows to be decimal. One like 1,234 could mean either."""
    votes = {".": 0, ",": 0}
    for cell in map(str.strip, cells):
        for mark, other in ((".", ","), (",", ".")):
            if ":" not in cell and re.search(rf"\{mark}\d+(?:[eE][-+]?\d+)?$", cell):
                votes[mark] += not re.fullmatch(_GROUPED[other], cell)
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _since_epoch(moments: pd.Series, **how: Any) -> pd.Series:
    return (pd.to_datetime(moments, errors="coerce", utc=True, **how) - _EPOCH).dt.total_seconds()


def _clock(text: pd.Series, sample: pd.Series) -> tuple[pd.Series, str] | None:
    """Seconds, if most of `sample` are dates or durations."""
    for pattern, form in ((_ISO_DATE, "ISO8601"), (_DATE, "mixed")):
        if sample.str.fullmatch(pattern).mean() > 0.5:
            text = text.str.replace(r"(?<=:\d\d),(?=\d)", ".", regex=True)
            # Month and day may be the other way round. `times` warns where that would matter.
            day_first = not sample.iloc[0][:4].isdecimal()
            return _since_epoch(text, format=form, dayfirst=day_first), "date"
    if sample.str.fullmatch(_DURATION).mean() <= 0.5:
        return None
    full = text.str.replace(r"(?<=\d),(?=\d)", ".", regex=True).str.replace("secs", "s")
    # As on a stopwatch, 1:30 is a minute and a half.
    full = full.str.replace(r"^(\d+:[\d.]+)$", r"0:\1", regex=True)
    spans = pd.to_timedelta(full.where(text.str.fullmatch(_DURATION)), errors="coerce")
    return spans.dt.total_seconds(), "duration"


def _numbers(text: pd.Series, decimal: str | None) -> pd.Series:
    digits = text.str.replace(r"(?<=\d)[ '’](?=\d{3})", "", regex=True)
    decimal = decimal or decimal_mark(digits)
    if decimal is None and (doubtful := digits.str.fullmatch(_GROUPED["."])).any():
        raise BookError(
            f"the comma in {text[doubtful].iloc[0]!r} may mark decimals or thousands. "
            "Say which mark is decimal with --decimal , or --decimal ."
        )
    mark, other = (",", ".") if decimal == "," else (".", ",")
    grouped = digits.str.fullmatch(_GROUPED[mark])
    digits = digits.mask(grouped, digits.str.replace(other, ""))
    misspelt = digits.str.contains(other, regex=False)
    return pd.to_numeric(digits.mask(misspelt, "").str.replace(mark, "."), errors="coerce")


def _from_text(column: pd.Series, decimal: str | None, is_time: bool) -> Parsed:
    text = column.astype("string").fillna("").str.normalize("NFKC")
    text = text.str.strip(" \t\r\n\u200b\ufeff'\"").str.replace("−", "-")
    blank = text.str.lower().isin(_MISSING)
    sample = text[~blank][:_SAMPLE]
    clock = _clock(text, sample) if is_time and len(sample) else None
    values, kind = clock or (_numbers(text, decimal), "")
    numbers = values.to_numpy(float, na_value=np.nan)
    return Parsed(numbers, np.isnan(numbers) & ~blank.to_numpy(bool), kind)


def parse(column: pd.Series, decimal: str | None, is_time: bool = False) -> Parsed:
    """`column` as floats, with NaN for whatever is not a number."""
    strange = np.zeros(len(column), bool)
    if pd.api.types.is_datetime64_any_dtype(column):
        return Parsed(_since_epoch(column).to_numpy(float), strange, "date")
    if pd.api.types.is_timedelta64_dtype(column):
        return Parsed(column.dt.total_seconds().to_numpy(float), strange, "duration")
    if pd.api.types.is_numeric_dtype(column):
        return Parsed(column.to_numpy(float, na_value=np.nan), strange)
    if column.dtype != object:
        return _from_text(column, decimal, is_time)
    # A workbook mixes numbers with text, and only the text has a decimal mark.
    real = np.array([type(v) is float or isinstance(v, Real) for v in column], bool)
    text = _from_text(column[~real], decimal, is_time)
    values = np.empty(len(column))
    values[real], values[~real] = column[real].to_numpy(float), text.values
    strange[~real] = text.strange
    if text.clock:  # a bare number among clock times has no known unit, unless it is 0
        strange |= real & ~np.isnan(values) & (values != 0)
        values[strange] = np.nan
    return Parsed(values, strange, text.clock)
