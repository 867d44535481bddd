"""A row of column names, and finding a column in it however it is spelt."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from navbook import BookError
from navbook.tracks.reading.cells import is_number
from navbook.tracks.reading.formats import UNITS

Rows = Sequence[Sequence[str]]
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling of some words
_MOST_SHOWN, _LONGEST_SHOWN = 15, 60  # names, and characters of each, so that a message stays short


def tidy(text: str) -> str:
    """`text` without invisible characters or needless spaces."""
    visible = (c for c in text if unicodedata.category(c) != "Cf" or c in _JOINERS)
    return " ".join(unicodedata.normalize("NFC", "".join(visible)).split()).strip(_JOINERS)


def _bare(text: str) -> str:
    return tidy(unicodedata.normalize("NFKC", text)).strip(" #'\"")


def _without_case(text: str) -> str:
    return _bare(text).casefold()


def key(text: str) -> str:
    """`text` without case or punctuation."""
    return re.sub(r"[\W_]", "", _without_case(text))


def unit(text: str) -> str:
    """The usual symbol of a unit."""
    name = _without_case(text).strip("()[] ")
    return UNITS.get(name, name)


def name_and_unit(text: str) -> tuple[str, str]:
    """The two parts of "x (cm)" or "x_cm"."""
    text = _bare(text)
    if match := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", text):
        return match[1], unit(match[2])
    if (match := re.fullmatch(r"(.+?)[\s_./,-]+([^\W_]+)", text)) and match[2].casefold() in UNITS:
        return match[1], unit(match[2])
    return text, ""


@lru_cache(maxsize=4096)  # each name is compared with many lists
def bare_name(text: str) -> str:
    """A column's name without case, punctuation or unit."""
    return key(name_and_unit(text)[0])


def cell(row: Sequence[str], column: int) -> str:
    """A cell of a row that may be short."""
    return row[column].strip() if column < len(row) else ""


def listed(names: Iterable[str]) -> str:
    """The first of `names`, for a message, and how many more there are."""
    shown = [repr(name.strip()[:_LONGEST_SHOWN]) for name in names if name.strip()]
    more = len(shown) - _MOST_SHOWN
    return ", ".join(shown[:_MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key that sorts "track 2" before "track 10"."""
    parts = []
    for part in re.split(r"(\d+)", name.casefold()):
        digits = part.lstrip("0")
        parts.append((len(digits), digits) if part.isdecimal() else (0, part))
    return parts, name


def is_among(name: str, patterns: str) -> bool:
    """Whether `name` is one of a list in `formats`."""
    return bool(re.fullmatch(patterns.replace(" ", "|"), bare_name(name)))


class Header:
    """The `cells` that name the columns, their `names` and `units`, and the first rows `below`."""

    def __init__(self, cells: Sequence[str], below: Rows) -> None:
        self.cells = [each.strip() for each in cells]
        self.below = below
        parts = [name_and_unit(each) for each in cells]
        self.names = [name for name, _ in parts]
        self.units = [symbol for _, symbol in parts]

    def values(self, column: int) -> list[str]:
        """The top of a column, in the rows that hold numbers."""
        return [cell(row, column) for row in self.below if any(map(is_number, row))]

    def one_of(self, columns: Sequence[int]) -> int:
        """The first of some columns with one name, provided that they are copies."""
        first, *others = columns
        if any(self.values(other) != self.values(first) for other in others):
            raise BookError(
                f"several columns are called {self.cells[first]!r}, and they differ. "
                "Choose by position with --columns, as in --columns 1,2,3"
            )
        return first

    def all(self, patterns: str) -> list[int]:
        """The columns that have any of a list of names."""
        return [i for i, name in enumerate(self.cells) if is_among(name, patterns)]

    def first(self, patterns: str) -> int | None:
        """The column with the earliest of a list of names."""
        for pattern in patterns.split():
            if found := self.all(pattern):
                return self.one_of(found)
        return None

    def named(self, name: str) -> int | None:
        """The column that a user means: by the closest spelling, or else by its position."""
        for spelling in (str.strip, _without_case, bare_name):
            wanted = spelling(name)
            found = [i for i, each in enumerate(self.cells) if spelling(each) == wanted]
            if wanted and found:
                return self.one_of(found)
        return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= len(self.cells) else None
