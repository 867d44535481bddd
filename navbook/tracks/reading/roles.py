"""Give the columns under one header their roles: by their names, or as ``--columns`` says."""

from collections.abc import Sequence
from dataclasses import replace

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import formats, points
from navbook.tracks.reading.header import Header, bare_name, is_among, key, listed
from navbook.tracks.reading.layout import Layout, present
from navbook.tracks.reading.points import Point

_ROW_NUMBERS = 0.9  # a column with this share of different values numbers rows, and not tracks


class NoTimeError(BookError):
    """A table has positions, but nothing that says when."""


def _time(header: Header, options: Options) -> int | None:
    preferred = [formats.FRAMES, formats.TIMES] if options.fps else [formats.TIMES, formats.FRAMES]
    column = header.first(" ".join(preferred))
    if column is None and options.fps is None:
        raise NoTimeError(
            f"no column is a time or a frame, among {listed(header.cells)}. Name it with "
            "--columns t,x,y[,id]. If each row is the next frame, give the frame rate with --fps"
        )
    return column


def _find_ids(header: Header, layout: Layout) -> None:
    track, bare, animal = map(header.first, (formats.TRACKS, formats.IDS, formats.ANIMALS))
    trials = header.all(formats.TRIALS)
    if bare is not None and present([track, animal]):
        values = header.values(bare)
        if len(set(values)) > _ROW_NUMBERS * len(values):
            bare = None
        layout.doubtful_id = bare
    layout.ids = present([track, bare, animal, *trials])
    # Beside a track or a trial, a bare id says who walked. Beside an arena it is only a number.
    repeated = track is not None or any(bare_name(header.cells[c]) != "arena" for c in trials)
    layout.animal = bare if animal is None and repeated else animal


def by_names(header: Header, forms: Sequence[formats.Format], options: Options) -> Layout | None:
    """The layout of a header in one of `forms`, or None if it has no x and y."""
    notes: list[str] = []
    if not (found := points.choose(header, forms, options.bodypart, notes)):
        return None
    chosen, form = found
    time = _time(header, options)
    layout = Layout(header.cells, time, chosen, length_unit=form.length_unit, notes=notes)
    _find_ids(header, layout)
    return layout


def as_given(header: Header, options: Options) -> Layout | None:
    """The layout that ``--columns`` describes, or None if the header lacks one of them."""
    wanted = options.columns or ()
    time, *rest = map(header.named, wanted)
    if None in rest or (time is None and key(wanted[0]) != "row"):
        return None
    if len(present([time, *rest])) < len(rest) + (time is not None):
        raise BookError(f"--columns {','.join(wanted)} names one column twice")
    x, y, *ids = present(rest)
    layout = Layout(header.cells, time, [Point(x, y)], ids)
    named = [each for each in header.all(formats.ANIMALS) if each not in (time, x, y)]
    if ids and named:
        layout.animal = named[0]
    elif len(ids) > 1:
        layout.animal = ids[0]
    if options.bodypart:
        layout.notes.append("Warning: --bodypart was not used, since --columns names x and y.")
    return layout


def _find_likelihood(header: Header, layout: Layout, options: Options) -> None:
    """Give a single point a score that its format does not tie to it, if the user asks."""
    point = layout.points[0]
    if len(layout.points) == 1 and point.likelihood is None:
        stem = key(header.names[point.x]).removesuffix("x")
        own = " ".join(stem + name for name in formats.LIKELIHOODS.split())
        scores = header.all(own) or header.all(formats.LIKELIHOODS)
        if len(scores) > 1:  # one for each point, after its y
            scores = [each for each in scores if each == point.y + 1]
        if scores and options.likelihood is not None:
            layout.points = [replace(point, likelihood=scores[0])]
        elif scores:
            layout.notes.append(
                f"Warning: {header.cells[scores[0]]!r} was not used. If it is the tracker's "
                "confidence, give the least to accept with --likelihood; 0 keeps every point."
            )
    if options.likelihood is not None and any(p.likelihood is None for p in layout.points):
        layout.notes.append(
            "Warning: --likelihood was not used for points that have no column called "
            "'likelihood' or 'score'."
        )


def _find_heights(header: Header, layout: Layout) -> None:
    """A height is called z, or as an x is but with a z in its place."""
    names = {"z"}
    for point in layout.points:
        x = key(header.names[point.x])
        names |= {f"{x[:at]}z{x[at + 1 :]}" for at, letter in enumerate(x) if letter == "x"}
    found = [column for column, name in enumerate(header.names) if key(name) in names]
    layout.heights = [column for column in found if column not in layout.wanted]


def _require_plane(header: Header, layout: Layout) -> None:
    for point in layout.points:
        for column in (point.x, point.y):
            name = header.cells[column]
            if is_among(name, formats.GEOGRAPHIC) or header.units[column] in formats.ANGLES:
                raise BookError(
                    f"{name!r} is an angle, and a degree east is not as long as a degree north. "
                    "Project the positions on to a plane, such as UTM, and call them x and y"
                )


def complete(header: Header, layout: Layout, options: Options) -> None:
    """Add to `layout` the columns that qualify its positions."""
    _require_plane(header, layout)
    layout.condition = header.named(options.by) if options.by else None
    _find_likelihood(header, layout, options)
    _find_heights(header, layout)
    layout.part = next((c for c in header.all(formats.PARTS) if c not in layout.wanted), None)
