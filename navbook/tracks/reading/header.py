"""A row of column names, and finding a column in it however it is spelt."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from navbook import BookError
from navbook.tracks.reading.formats import UNITS

Rows = Sequence[Sequence[str]]
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling of some words


def tidy(text: str) -> str:
    """`text` without invisible characters or needless spaces."""
    visible = (c for c in text if unicodedata.category(c) != "Cf" or c in _JOINERS)
    return " ".join(unicodedata.normalize("NFC", "".join(visible)).split()).strip(_JOINERS)


def _bare(text: str) -> str:
    return tidy(unicodedata.normalize("NFKC", text)).strip(" #'\"")


def key(text: str) -> str:
    """`text` without case or punctuation."""
    return re.sub(r"[\W_]", "", _bare(text).casefold())


def unit(text: str) -> str:
    """The usual symbol of a unit."""
    name = _bare(text).casefold().strip("()[] ")
    return UNITS.get(name, name)


def name_and_unit(text: str) -> tuple[str, str]:
    """The two parts of "x (cm)" or "x_cm"."""
    text = _bare(text)
    if match := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", text):
        return match[1], unit(match[2])
    if (match := re.fullmatch(r"(.+?)[\s_./,-]+([^\W_]+)", text)) and match[2].casefold() in UNITS:
        return match[1], unit(match[2])
    return text, ""


def cell(row: Sequence[str], column: int) -> str:
    """A cell of a row that may be short."""
    return row[column].strip() if column < len(row) else ""


def listed(names: Iterable[str]) -> str:
    """A few of `names`, for a message."""
    shown = [repr(name.strip()[:40]) for name in names if name.strip()]
    return ", ".join(shown[:15]) + (", …" if len(shown) > 15 else "")


def is_among(name: str, patterns: str) -> bool:
    """Whether `name` is one of a list in `formats`."""
    return bool(re.fullmatch(patterns.replace(" ", "|"), key(name)))


class Header:
    """The `cells` that name the columns, and the first rows `below` them."""

    def __init__(self, cells: Sequence[str], below: Rows) -> None:
        self.cells, self.below = [each.strip() for each in cells], below
        self.names, self.units = map(list, zip(*map(name_and_unit, cells), strict=True))

    def values(self, column: int) -> list[str]:
        """The top of a column, less the rows that repeat the header."""
        rows = (row for row in self.below if any(c.strip()[-1:].isdecimal() for c in row))
        return [cell(row, column) for row in rows]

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
        return [i for i, name in enumerate(self.names) if is_among(name, patterns)]

    def first(self, patterns: str) -> int | None:
        """The column with the earliest of a list of names."""
        found = next(filter(None, map(self.all, patterns.split())), None)
        return None if found is None else self.one_of(found)

    def named(self, name: str) -> int | None:
        """The column that a user means, by exact spelling if possible, or by its position."""
        for form in (str.strip, lambda x: _bare(x).casefold(), lambda x: key(name_and_unit(x)[0])):
            if found := [i for i, each in enumerate(self.cells) if form(each) == form(name) != ""]:
                return self.one_of(found)
        return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= len(self.cells) else None
