"""Recognise a table from its first rows: its header, its units, and where its numbers begin."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import formats, roles, unread
from navbook.tracks.reading.cells import is_label, is_number
from navbook.tracks.reading.header import Header, Rows, bare_name, cell, key, listed, tidy, unit
from navbook.tracks.reading.layout import Layout

HEAD_ROWS = 400
"""The filled rows from which a table is recognised: ten times EthoVision's long preamble."""
_MOST_ROWS_OF_LABELS = 4  # under a header. TrackMate has three; more, and it was only a title
_TITLE_ROWS = 50  # further down, rows with numbers are not tried as headers, which would be slow

Row = TypeVar("Row")


def head(rows: Iterable[Row], is_filled: Callable[[Row], bool]) -> list[Row]:
    """The first of `rows`. Empty ones do not count, so a table may begin anywhere."""
    taken, filled = [], 0
    for row in rows:
        taken.append(row)
        filled += is_filled(row)
        if filled == HEAD_ROWS:
            break
    return taken


def _filled(rows: Rows) -> list[list[str]]:
    """The rows that hold anything, without their empty cells."""
    stripped = ([each for each in row if each.strip()] for row in rows)
    return [row for row in stripped if row]


def holds_numbers(rows: Rows, least: int = 1) -> bool:
    """Whether any of `rows` has at `least` so many numbers."""
    return any(sum(map(is_number, row)) >= least for row in rows)


def _read_units(header: Header, layout: Layout, unit_rows: Rows) -> None:
    units = header.units
    for row in unit_rows:  # TrackMate and EthoVision give the units in a row of their own
        for column in layout.numeric:
            if (symbol := unit(cell(row, column))) in {*formats.UNITS.values(), *formats.ANGLES}:
                units[column] = symbol
    lengths = list(dict.fromkeys(units[c] for p in layout.points for c in (p.x, p.y) if units[c]))
    if len(lengths) > 1:
        raise BookError(f"its positions are in {listed(lengths)}. Convert them to one unit")
    if lengths:
        layout.length_unit = lengths[0]
    if layout.time is None or layout.time in header.all(formats.FRAMES):
        layout.time_unit = "frame"
    else:
        in_name = bare_name(header.cells[layout.time]).removeprefix("time")  # as in "TimeMs"
        layout.time_unit = units[layout.time] or formats.UNITS.get(in_name, "")


def _read_title(layout: Layout, above: Rows) -> None:
    lines = _filled(above)
    for line in lines:
        if len(line) == 2:
            layout.description[tidy(line[0]).rstrip(": ")] = tidy(line[1])
    if holds_numbers(lines, len(layout.numeric)):
        layout.notes.append(
            "Warning: rows of numbers above the header were left out. If they belong to a track, "
            "put the header above them."
        )
    elif lines:
        layout.notes.append("The lines above the header were read as its title.")


def _placed(
    layout: Layout, header: Header, rows: Rows, top: int, at: int, options: Options
) -> Layout | None:
    """Finish the layout of the header in rows `top` to `at`. None if no numbers follow it soon."""
    numeric, start = layout.numeric, at + 1
    while start < len(rows) and not any(is_number(cell(rows[start], c)) for c in numeric):
        start += 1
    labels = [i for i in range(at + 1, start) if any(is_label(cell(rows[i], c)) for c in numeric)]
    if len(labels) > _MOST_ROWS_OF_LABELS and start < len(rows):
        return None
    # Where rows are frames, the empty ones at the start count too.
    layout.first_row = max([at, *labels]) + 1 if layout.time is None else start
    layout.header_row = rows[at]
    _read_units(header, layout, [rows[i] for i in labels])
    _read_title(layout, rows[:top])
    roles.complete(header, layout, options)
    layout.notes += unread.columns(header, layout, options)
    return layout


def _under_one_row(rows: Rows, at: int, options: Options) -> Layout | None:
    header = Header(rows[at], rows[at + 1 :])
    if options.columns:
        layout = roles.as_given(header, options)
    else:
        layout = roles.by_names(header, [f for f in formats.FORMATS if not f.stack], options)
    return layout and _placed(layout, header, rows, at, at, options)


def _under_several_rows(rows: Rows, options: Options) -> Layout | None:
    """The layout of a header like DeepLabCut's, whose rows are named in their first cell."""
    places: dict[str, int] = {}
    for index, row in enumerate(rows):
        first = next((each for each in row if each.strip()), "")
        if is_label(first):
            places.setdefault(key(first), index)
    for form in formats.FORMATS:
        if not form.stack or not set(form.stack[-2:]) <= places.keys():
            continue
        at = places[form.stack[-1]]
        levels = [rows[places[name]] if name in places else [] for name in form.stack]
        words = [[tidy(cell(row, column)) for row in levels] for column in range(len(rows[at]))]
        frame = next(column for column, each in enumerate(rows[at]) if each.strip())
        words[frame] = ["frame"]
        header = Header([" ".join(each) for each in words], rows[at + 1 :])
        header.names = ["\t".join(each) for each in words]
        if layout := roles.by_names(header, [form], options):
            return _placed(layout, header, rows, min(places.values()), at, options)
    return None


def _by_position(rows: Rows, options: Options) -> Layout | None:
    """The layout of numbered columns. They need no header, but one may give names and units."""
    numeric = [int(name) - 1 for name in (options.columns or ())[:3] if name.isdecimal()]

    def first_row(kind: Callable[[str], bool]) -> int | None:
        fitting = (i for i, row in enumerate(rows) if all(kind(cell(row, c)) for c in numeric))
        return next(fitting, None)

    if min(numeric) < 0 or (start := first_row(is_number)) is None:
        return None
    at = first_row(is_label)
    if at is not None and at < start and (headed := _under_one_row(rows, at, options)):
        point = headed.points[0]
        if [point.x, point.y] == numeric[-2:]:  # not so if a column is itself called "2"
            return headed
    # Lost points at the top are data too.
    while start and _filled([rows[start - 1]]) and not any(map(is_label, rows[start - 1])):
        start -= 1
    numbered = [f"column {number}" for number in range(1, max(map(len, rows[start:])) + 1)]
    layout = _under_one_row([*rows[:start], numbered, *rows[start:]], start, options)
    if layout:
        layout.first_row -= 1
    return layout


def _possible_headers(rows: Rows) -> Iterator[int]:
    filled = [at for at, row in enumerate(rows) if any(row)]
    for count, at in enumerate(filled):
        is_worded = sum(map(is_label, rows[at])) >= 2
        if is_worded and (count < _TITLE_ROWS or not holds_numbers([rows[at]])):
            yield at


def recognise(rows: Rows, options: Options) -> Layout | None:
    """The layout of a table that begins with `rows`, or None if no row is a header."""
    if not options.columns and (found := _under_several_rows(rows, options)):
        return found
    if options.columns:
        time, *rest = options.columns
        if all(map(str.isdecimal, rest)) and (time.isdecimal() or key(time) == "row"):
            return _by_position(rows, options)
    doubt = None
    for at in _possible_headers(rows):
        try:
            if found := _under_one_row(rows, at, options):
                return found
        except BookError as error:
            if holds_numbers(rows[at + 1 : at + 2], 2):  # so it is a header, and not a title
                raise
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
    filled = _filled(rows)
    if not filled:
        return BookError("it is empty")
    width = usual_width(filled)
    top = next(row for row in filled if len(row) >= width)
    if options.columns:
        return BookError(f"--columns {','.join(options.columns)} is not among {listed(top)}")
    if all(map(is_number, top)):
        return BookError("it has no header. Give the positions of t, x and y: --columns 1,2,3")
    return BookError(
        f"found no columns x and y among {listed(top)}. Name them with --columns t,x,y[,id]"
    )
