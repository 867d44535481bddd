"""Numbers and times, as spreadsheets and trackers write them."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from navbook import BookError

_MISSING = ["", "-", "--", "–", "—", "?", ".", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"]
_GROUPED = {
    ".": r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?",
    ",": r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?",
}
_CLOCK = r"\d+:\d\d(?::\d\d)?(?:[.,]\d+)?"
_DATE = r"\d{4}-\d\d-\d\d[T ]\d.*"


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that some cell shows to be decimal. One like 1,234 could mean either."""
    votes = {".": 0, ",": 0}
    for cell in map(str.strip, cells):
        for mark, other in ((".", ","), (",", ".")):
            if re.search(rf"\{mark}\d+(?:[eE][-+]?\d+)?$", cell):
                votes[mark] += not re.fullmatch(_GROUPED[other], cell)
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _clock_seconds(text: pd.Series) -> pd.Series:
    if text.str.fullmatch(_DATE).any():
        moments = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
        return (moments - pd.Timestamp("2020-01-01", tz="UTC")).dt.total_seconds()
    full = text.str.replace(",", ".").str.replace(r"^(\d+:[\d.]+)$", r"0:\1", regex=True)
    return pd.to_timedelta(
        full.where(text.str.fullmatch(_CLOCK)), errors="coerce"
    ).dt.total_seconds()


def parse(column: pd.Series, decimal: str | None) -> tuple[np.ndarray, pd.Series, bool]:
    """`column` as floats, the cells that are neither numbers nor blank, and if it was a clock."""
    if pd.api.types.is_datetime64_any_dtype(column):
        column = column - column.min()
    if pd.api.types.is_timedelta64_dtype(column):
        return column.dt.total_seconds().to_numpy(float), column[:0], True
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float, na_value=np.nan), column[:0], False
    text = column.astype("string").fillna("").str.normalize("NFKC")
    text = text.str.strip(" \t\u200b'\"").str.replace("−", "-")
    blank = text.str.lower().isin(_MISSING)
    sample = text[~blank][:200]
    clock = bool(len(sample)) and bool(sample.str.fullmatch(f"{_CLOCK}|{_DATE}").mean() > 0.5)
    if clock:
        values = _clock_seconds(text)
    else:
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
        digits = digits.mask(digits.str.contains(other, regex=False), "").str.replace(mark, ".")
        values = pd.to_numeric(digits, errors="coerce")
    numbers = values.to_numpy(float, na_value=np.nan)
    return numbers, text[np.isnan(numbers) & ~blank.to_numpy(bool)], clock
