"""Recognise a table from its first rows: which columns hold the time, the position and the ids."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import formats, points
from navbook.tracks.reading.cells import is_label, is_number
from navbook.tracks.reading.header import Header, Rows, cell, key, listed, tidy, unit
from navbook.tracks.reading.points import Point

HEAD_ROWS = 400
"""A table is recognised from this many rows."""
_MOST_HEADER_ROWS = 5


@dataclass(frozen=True)
class Layout:
    """Where the data are. Rows and columns are counted from 0."""

    first_row: int
    names: Sequence[str]
    time: int | None
    """None if each row is the next frame."""
    points: list[Point]
    ids: list[int] = field(default_factory=list)
    """The columns that together tell tracks apart. A row with nothing in the first has no track."""
    animal: int | None = None
    condition: int | None = None
    time_unit: str = ""
    length_unit: str = ""
    description: dict[str, str] = field(default_factory=dict)
    """The lines above the header that give a name and a value."""
    notes: list[str] = field(default_factory=list)

    @property
    def numeric(self) -> list[int]:
        """The columns that must hold numbers."""
        parts = (each for p in self.points for each in (p.x, p.y, p.likelihood))
        return [each for each in (self.time, *parts) if each is not None]

    @property
    def labels(self) -> list[int]:
        """The columns that hold names."""
        wanted = (*self.ids, self.animal, self.condition)
        return list(dict.fromkeys(each for each in wanted if each is not None))


def _time(header: Header, options: Options) -> int | None:
    frames_first = options.fps is not None
    for names in (formats.FRAMES, formats.TIMES)[:: 1 if frames_first else -1]:
        if (found := header.first(names)) is not None:
            return found
    if options.fps is None:
        raise BookError(
            f"no column is a time or a frame, among {listed(header.cells)}. Name it with "
            "--columns t,x,y[,id]. If each row is the next frame, give the frame rate with --fps"
        )
    return None


def _ids(header: Header) -> tuple[list[int], int | None]:
    """The columns that tell tracks apart, and the one that names the animal."""
    track, plain, animal = map(header.first, (formats.TRACKS, formats.IDS, formats.ANIMALS))
    trials = header.all(formats.TRIALS)
    if plain is not None and (track, animal) != (None, None):
        values = header.values(plain)
        plain = None if len(set(values)) > 0.9 * len(values) else plain  # it numbers the rows
    ids = [each for each in (track, plain, animal, *trials) if each is not None]
    repeated = any(key(header.names[each]) != "arena" for each in trials) or track is not None
    return ids, plain if animal is None and repeated else animal


def _chosen(header: Header, wanted: Sequence[str]) -> Layout | None:
    """The layout that ``--columns`` describes."""
    time, *rest = map(header.named, wanted)
    if None in rest or (time is None and key(wanted[0]) != "row"):
        return None
    x, y, *ids = (each for each in rest if each is not None)
    animal = next(iter(header.all(formats.ANIMALS)), ids[0] if len(ids) > 1 else None)
    unused = [each for each in header.all(formats.TRIALS) if each not in ids]
    notes = [
        f"Warning: the column {header.cells[each]!r} was not used as an id. If it tells walks "
        "apart, add it to --columns."
        for each in unused
    ]
    if not ids and (known := header.all(f"{formats.TRACKS} {formats.IDS} {formats.ANIMALS}")):
        notes.append(f"The column {header.cells[known[0]]!r} was not used as an id.")
    animal = animal if ids and animal not in (time, x, y) else None
    return Layout(0, header.cells, time, [Point(x, y)], ids, animal, notes=notes)


def _points(
    header: Header, names: Sequence[str], forms: Sequence[formats.Format], bodypart: str | None
) -> tuple[list[Point], formats.Format] | None:
    """The points in the first of `forms` that fits, or in the first that has `bodypart`."""
    tried = ((points.matching(form, names, header), form) for form in forms)
    fitting = (each for each in tried if each[0])
    if (first := next(fitting, None)) is None:
        return None
    found, form = first
    if bodypart:
        named = ((points.called(each, bodypart), its) for each, its in (first, *fitting))
        if chosen := next((each for each in named if each[0]), None):
            found, form = chosen
        elif parts := [p.part or p.animal for p in found if p.part or p.guessed]:
            raise BookError(
                f"it has no body part {bodypart!r}. "
                f"Choose one of {listed(dict.fromkeys(parts))} with --bodypart"
            )
    points.require_one_part(found, form)
    return found, form


def _other_positions(header: Header, layout: Layout, forms: Sequence[formats.Format]) -> list[str]:
    columns: set[int] = set()
    for form in forms:
        with suppress(BookError):  # a fault in columns that are not needed
            columns |= {point.x for point in points.matching(form, header.names, header)}
    return [header.cells[each] for each in sorted(columns - set(layout.numeric))]


def _detected(header: Header, options: Options) -> Layout | None:
    forms = [form for form in formats.FORMATS if not form.stack]
    if not (found := _points(header, header.names, forms, options.bodypart)):
        return None
    time, (ids, animal) = _time(header, options), _ids(header)
    layout = Layout(0, header.cells, time, found[0], ids, animal, length_unit=found[1].length_unit)
    if not options.bodypart and (others := _other_positions(header, layout, forms)):
        layout.notes.append(f"Other positions were not read: {listed(others)}. See --bodypart.")
    return layout


def _description(rows: Rows) -> dict[str, str]:
    pairs = ([each for each in map(tidy, row) if each] for row in rows)
    return {pair[0].rstrip(": "): pair[1] for pair in pairs if len(pair) == 2}


def _under_one_row(rows: Rows, at: int, options: Options) -> Layout | None:
    header = Header(rows[at], rows[at + 1 :])
    layout = _chosen(header, options.columns) if options.columns else _detected(header, options)
    if layout is None:
        return None
    x, y, units = layout.points[0].x, layout.points[0].y, header.units
    numeric, later = layout.numeric, range(at + 1, len(rows))
    start = next((i for i in later if any(is_number(cell(rows[i], c)) for c in numeric)), len(rows))
    labels = [i for i in range(at + 1, start) if is_label(cell(rows[i], x))]
    if len(labels) >= _MOST_HEADER_ROWS and start < len(rows):
        return None
    for row in labels:  # TrackMate and EthoVision give the units in a row of their own
        for column in layout.numeric:
            if unit(cell(rows[row], column)) in formats.UNITS.values():
                units[column] = unit(cell(rows[row], column))
    lengths = dict.fromkeys(units[c] for p in layout.points for c in (p.x, p.y) if units[c])
    if len(lengths) > 1:
        raise BookError(f"its positions are in {listed(lengths)}. Convert them to one unit")
    if layout.time is None:  # lost frames count, from the first
        start, time_unit = max([at, *labels]) + 1, "frame"
    elif layout.time in header.all(formats.FRAMES):
        time_unit = "frame"
    else:
        implied = formats.UNITS.get(key(header.names[layout.time]).removeprefix("time"), "")
        time_unit = units[layout.time] or implied
    return replace(
        layout,
        first_row=start,
        condition=header.named(options.by) if options.by else None,
        time_unit=time_unit,
        length_unit=units[x] or units[y] or layout.length_unit,
        description=_description(rows[:at]),
    )


def _under_several_rows(rows: Rows, options: Options) -> Layout | None:
    places: dict[str, int] = {}
    for index, row in enumerate(rows):
        places.setdefault(next((key(each) for each in row if each.strip()), ""), index)
    for form in formats.FORMATS:
        if not form.stack or not set(form.stack[-2:]) <= places.keys():
            continue
        at = places[form.stack[-1]]
        levels = [rows[places[name]] if name in places else [] for name in form.stack]
        names = ["\t".join(tidy(cell(row, i)) for row in levels) for i in range(len(rows[at]))]
        header = Header(rows[at], rows[at + 1 :])
        if found := _points(header, names, [form], options.bodypart):
            frame = next(i for i, each in enumerate(header.cells) if each)
            header.cells[frame] = "frame"
            layout = Layout(at + 1, header.cells, frame, found[0], time_unit="frame")
            return replace(layout, length_unit=form.length_unit)
    return None


def _by_position(rows: Rows, options: Options) -> Layout | None:
    """The layout of numbered columns, which need no header."""
    wanted = [int(name) - 1 for name in options.columns or () if name.isdecimal()]
    numeric = wanted[: 3 - len(options.columns or ()) + len(wanted)]
    for at, row in enumerate(rows):
        if all(is_number(cell(row, column)) for column in numeric if column >= 0):
            numbered = [f"column {i + 1}" for i in range(len(row))]
            if (bare := _under_one_row([numbered, *rows[at:]], 0, options)) is None:
                return None
            labelled = (i for i in range(at) if all(is_label(cell(rows[i], c)) for c in numeric))
            above = next(labelled, None)
            headed = None if above is None else _under_one_row(rows, above, options)
            if headed and (headed.time, headed.points) == (bare.time, bare.points):
                return replace(headed, first_row=min(headed.first_row, at))
            return replace(bare, first_row=at)
    return None


def _possible_headers(rows: Rows) -> Iterator[int]:
    # Rows of data are no headers, and testing each would take longer than reading a small file.
    for at, row in enumerate(rows):
        if sum(map(is_label, row)) >= 2 and (at < 50 or not any(map(is_number, row))):
            yield at


def recognise(rows: Rows, options: Options) -> Layout | None:
    """The layout of a table that begins with `rows`, or None if no row is a header."""
    if not options.columns and (found := _under_several_rows(rows, options)):
        return found
    if options.columns and all(name.isdecimal() or name == "row" for name in options.columns):
        return _by_position(rows, options)
    doubt = None
    for at in _possible_headers(rows):
        try:
            if found := _under_one_row(rows, at, options):
                return found
        except BookError as error:  # perhaps only a title that looks like a header
            doubt = doubt or error
    if doubt:
        raise doubt
    return None


def usual_width(rows: Rows) -> int:
    """The number of cells in most rows."""
    widths = sorted(len(row) for row in rows if row)
    return widths[len(widths) // 2] if widths else 0


def unrecognised(rows: Rows, options: Options) -> BookError:
    """The error for a table in which the columns were not found."""
    filled = [found for row in rows if (found := [each for each in row if each.strip()])]
    if not filled:
        return BookError("it is empty")
    width = usual_width(filled)
    top = next(row for row in filled if len(row) >= width)
    if all(map(is_number, top)) and not options.columns:
        return BookError("it has no header. Give the positions of t, x and y: --columns 1,2,3")
    if options.columns:
        return BookError(f"--columns {','.join(options.columns)} is not among {listed(top)}")
    return BookError(
        f"found no columns x and y among {listed(top)}. Name them with --columns t,x,y[,id]"
    )
