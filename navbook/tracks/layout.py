"""Recognise a table from its first rows: which columns hold the time, the position and the id."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from navbook import BookError
from navbook.tracks.options import Options

Rows = Sequence[Sequence[str]]
# Names without case, punctuation or units, the likeliest first.
_TIMES = "t time positiont trialtime recordingtime timestamp seconds sec timesec"
_FRAMES = "frame frames framenumber frameno framenum frameid frameidx frameindex slice"
_IDS = "trackid track tracknumber trackno trajectory trajectoryid particle id animal animalid "
_IDS += "individual individuals beetle beetleid subject subjectid trial"
_AXIS = "? position? ?center ?centre pos? ?pos ?position center? centre? centroid? ?centroid "
_AXIS += "?coord ?coordinate"
_UNITS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], "s"),
    **dict.fromkeys(["ms", "msec", "millisecond", "milliseconds"], "ms"),
    **dict.fromkeys(["us", "μs", "microseconds"], "us"),
    **dict.fromkeys(["min", "minute", "minutes"], "min"),
    **dict.fromkeys(["h", "hr", "hour", "hours"], "h"),
    **dict.fromkeys(["frame", "frames"], "frame"),
    **dict.fromkeys(["px", "pix", "pixel", "pixels"], "px"),
    **dict.fromkeys(["um", "μm", "micron", "microns"], "µm"),
    **{unit: unit for unit in ("mm", "cm", "m")},
}
_STARTS_LIKE_A_NUMBER = re.compile(r"""['"\s]*[-+−]?[.,]?\d""")
_MOST_HEADER_ROWS = 5


@dataclass(frozen=True)
class Point:
    """The columns of one tracked point."""

    x: int
    y: int
    likelihood: int | None = None
    animal: str = ""


@dataclass(frozen=True)
class Layout:
    """Where the data are. Rows and columns are counted from 0."""

    first_row: int
    names: Sequence[str]
    time: int
    points: list[Point]
    id: int | None = None
    time_unit: str = ""
    length_unit: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def numeric(self) -> list[int]:
        """The columns that must hold numbers."""
        parts = (each for p in self.points for each in (p.x, p.y, p.likelihood))
        return [self.time, *(each for each in parts if each is not None)]


def _plain(text: str) -> str:
    visible = (c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf")
    return "".join(visible).casefold().strip(" \t#'\"")


def _unit(text: str) -> str:
    name = _plain(text).strip("()[] ")
    return _UNITS.get(name, name)


def _name_and_unit(cell: str) -> tuple[str, str]:
    text = _plain(cell)
    if match := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", text):
        return re.sub(r"[\W_]", "", match[1]), _unit(match[2])
    if (match := re.fullmatch(r"(.+?)[\s_./,-]+(\w+)", text)) and match[2] in _UNITS:
        return re.sub(r"[\W_]", "", match[1]), _UNITS[match[2]]
    return re.sub(r"[\W_]", "", text), ""


def is_number(cell: str) -> bool:
    """Whether `cell` is data, and not a label."""
    return bool(_STARTS_LIKE_A_NUMBER.match(cell))


def _cell(row: Sequence[str], column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def _first_named(names: list[str], wanted: str, header: Sequence[str]) -> int | None:
    for name in wanted.split():
        if names.count(name) > 1:
            raise BookError(
                f"several columns are called {header[names.index(name)].strip()!r}. "
                "Choose by position with --columns, as in --columns 1,2,3"
            )
        if name in names:
            return names.index(name)
    return None


def _chosen(header: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """The columns that the user named, by exact spelling if possible."""
    found = []
    for name in wanted:
        for key in (str.strip, _plain, lambda cell: _name_and_unit(cell)[0]):
            matches = [i for i, cell in enumerate(header) if key(cell) == key(name) != ""]
            if len(matches) == 1:
                found += matches
                break
        else:
            if not (name.isdecimal() and 1 <= int(name) <= len(header)):
                return None
            found.append(int(name) - 1)
    return found


def _from_header(rows: Rows, at: int, options: Options) -> Layout | None:
    header, notes = rows[at], []
    if sum(bool(cell.strip()) for cell in header) < 2:
        return None
    names, units = map(list, zip(*map(_name_and_unit, header), strict=True))
    identity: int | None
    if options.columns:
        if (chosen := _chosen(header, options.columns)) is None:
            return None
        time, x, y, *rest = chosen
        identity = rest[0] if rest else None
        if not rest and (unused := next((n for n in _IDS.split() if n in names), None)):
            notes.append(f"The column {header[names.index(unused)]!r} was not used as an id.")
    else:
        axes = [_first_named(names, _AXIS.replace("?", axis), header) for axis in "xy"]
        if axes[0] is None or axes[1] is None:
            return None
        clock, frame = (_first_named(names, wanted, header) for wanted in (_TIMES, _FRAMES))
        order = (frame, clock) if options.fps else (clock, frame)
        if (first := next((each for each in order if each is not None), None)) is None:
            raise BookError(
                f"no column is a time or a frame, among {listed(header)}. "
                "Name it with --columns t,x,y[,id]"
            )
        time, x, y, identity = first, axes[0], axes[1], _first_named(names, _IDS, header)

    def is_data(row: Sequence[str]) -> bool:
        return any(is_number(_cell(row, column)) for column in (time, x, y))

    start = next((i for i in range(at, len(rows)) if is_data(rows[i])), len(rows))
    labels = [row for row in rows[at + 1 : start] if _cell(row, x)]
    if len(labels) >= _MOST_HEADER_ROWS and start < len(rows):
        return None
    for row in labels:  # TrackMate and EthoVision give the units in a row of their own
        for column in (time, x, y):
            if _unit(_cell(row, column)) in _UNITS.values():
                units[column] = _unit(_cell(row, column))
    if units[x] != units[y] and units[x] and units[y]:
        raise BookError(f"x is in {units[x]!r} but y is in {units[y]!r}. Convert one of them")
    time_unit = "frame" if names[time] in _FRAMES.split() else units[time]
    shown = [f"column {i + 1}" for i in range(len(header))] if start == at else header
    return Layout(start, shown, time, [Point(x, y)], identity, time_unit, units[x], notes)


def _from_deeplabcut(rows: Rows, options: Options) -> Layout | None:
    heads: dict[str, tuple[int, Sequence[str]]] = {}
    for index, row in enumerate(rows):
        heads.setdefault(next((_plain(cell) for cell in row if cell.strip()), ""), (index, row))
    if not {"bodyparts", "coords"} <= heads.keys():
        return None
    (at, coords), parts = heads["coords"], heads["bodyparts"][1]
    animals = heads.get("individuals", (0, []))[1]
    columns: dict[str, dict[str, dict[str, int]]] = {}
    for i, coord in enumerate(coords):
        # DeepLabCut files landmarks that belong to no animal under "single".
        if _plain(coord) in ("x", "y", "likelihood") and _cell(animals, i) != "single":
            own = columns.setdefault(_cell(parts, i), {}).setdefault(_cell(animals, i), {})
            if own.setdefault(_plain(coord), i) != i:
                raise BookError(
                    f"the body part {_cell(parts, i)!r} appears twice, with no row 'individuals' "
                    "to tell the animals apart. Choose columns by position: --columns 1,2,3"
                )
    fitting = [p for p in columns if not options.bodypart or _plain(p) == _plain(options.bodypart)]
    if len(fitting) != 1:
        cause = f"no body part {options.bodypart!r}" if options.bodypart else "several body parts"
        raise BookError(f"it has {cause}. Choose one of {listed(list(columns))} with --bodypart")
    if not all({"x", "y"} <= own.keys() for own in columns[fitting[0]].values()):
        raise BookError(f"the body part {fitting[0]!r} lacks an x or a y column")
    points = [
        Point(own["x"], own["y"], own.get("likelihood"), animal)
        for animal, own in columns[fitting[0]].items()
    ]
    frame = next(i for i, cell in enumerate(coords) if cell.strip())
    return Layout(at + 1, ["frame" if i == frame else c for i, c in enumerate(coords)], frame,
                  points, None, "frame", "px")  # fmt: skip


def listed(names: Sequence[str]) -> str:
    """A few of `names`, for a message."""
    shown = [repr(name.strip()[:40]) for name in names if name.strip()]
    return ", ".join(shown[:15]) + (", …" if len(shown) > 15 else "")


def recognise(rows: Rows, options: Options) -> Layout | None:
    """The layout of a table that begins with `rows`, or None if no row is a header."""
    if not options.columns and (found := _from_deeplabcut(rows, options)):
        return found
    if options.columns and all(name.isdecimal() for name in options.columns):
        return _by_position(rows, options)
    for at, row in enumerate(rows):
        if not all(is_number(cell) or not cell.strip() for cell in row) and (
            found := _from_header(rows, at, options)
        ):
            return found
    return None


def _by_position(rows: Rows, options: Options) -> Layout | None:
    wanted = [int(name) - 1 for name in options.columns or ()]
    for at, row in enumerate(rows):
        if min(wanted) >= 0 and all(is_number(_cell(row, column)) for column in wanted[:3]):
            names = [f"column {i + 1}" for i in range(len(row))]
            if max(wanted) >= len(row):
                return None
            bare = Layout(at, names, wanted[0], [Point(wanted[1], wanted[2])], [*wanted, None][3])
            labelled = [i for i in range(at) if all(_cell(rows[i], c) for c in wanted[:3])]
            header = _from_header(rows, labelled[0], options) if labelled else None
            if header and (header.time, header.points) == (bare.time, bare.points):
                return replace(header, first_row=min(header.first_row, at))
            return bare
    return None
