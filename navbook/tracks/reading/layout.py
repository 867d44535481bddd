"""What each column of a table is for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from navbook.tracks.reading.points import Point


def present(columns: Iterable[int | None]) -> list[int]:
    """Those of `columns` that exist, each once."""
    return list(dict.fromkeys(each for each in columns if each is not None))


@dataclass
class Layout:
    """Where the data are. Rows and columns are counted from 0."""

    names: Sequence[str]
    time: int | None
    """None if each row is the next frame."""
    points: list[Point]
    ids: list[int] = field(default_factory=list)
    """The columns that together tell tracks apart. A row with nothing in the first has no track."""
    doubtful_id: int | None = None
    """One of the `ids` whose name leaves it open what it numbers."""
    animal: int | None = None
    condition: int | None = None
    heights: list[int] = field(default_factory=list)
    """The z of the points. It is read only to see whether it varies."""
    part: int | None = None
    """The body part of each row, likewise."""
    first_row: int = 0
    header_row: Sequence[str] = ()
    """As it is written, to know it when it is repeated."""
    time_unit: str = ""
    length_unit: str = ""
    description: dict[str, str] = field(default_factory=dict)
    """The lines above the header that give a name and a value."""
    notes: list[str] = field(default_factory=list)

    @property
    def numeric(self) -> list[int]:
        """The columns that must hold numbers."""
        of_points = (each for p in self.points for each in (p.x, p.y, p.likelihood))
        return present([self.time, *of_points])

    @property
    def labels(self) -> list[int]:
        """The columns that hold names."""
        return present([*self.ids, self.animal, self.condition])

    @property
    def watched(self) -> list[int]:
        """The columns that should hold one value throughout."""
        return present([*self.heights, self.part])

    @property
    def wanted(self) -> list[int]:
        """All the columns to be read."""
        return sorted({*self.numeric, *self.labels, *self.watched})
