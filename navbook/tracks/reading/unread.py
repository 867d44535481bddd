"""Name the columns that a layout leaves out, and warn of those that could change the result."""

from collections.abc import Collection, Iterator, Sequence

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import formats, points
from navbook.tracks.reading.header import Header, listed
from navbook.tracks.reading.layout import Layout


def columns(header: Header, layout: Layout, options: Options) -> Iterator[str]:
    """Notes that between them name every column that is not read."""
    wanted = set(layout.wanted)
    left = [column for column in range(len(header.cells)) if column not in wanted]

    def take(kind: Collection[int]) -> str:
        """List the columns of one `kind`, and strike them off."""
        names = listed(header.cells[column] for column in left if column in kind)
        left[:] = [column for column in left if column not in kind]
        return names

    if positions := take(points.coordinates(header)):
        if options.columns or options.bodypart:
            yield f"Positions not read, since others were chosen: {positions}."
        else:
            point = layout.points[0]
            yield (
                f"Warning: {listed([header.cells[point.x], header.cells[point.y]])} were read, "
                f"and not {positions}. Choose the position with --columns t,x,y[,id]."
            )
    if options.columns:
        kinds = [formats.TRIALS]
        if not layout.ids:
            kinds += [formats.TRACKS, formats.IDS, formats.ANIMALS]
        if ids := take(header.all(" ".join(kinds))):
            yield (
                f"Warning: {ids} was not used as an id. If it tells walks apart, add it to "
                "--columns."
            )
    clocks = header.all(f"{formats.TIMES} {formats.FRAMES}")
    if layout.time is not None and (others := take(clocks)):
        yield f"The time was read from {header.cells[layout.time]!r}, and not from {others}."
    if rest := take(set(left)):
        yield f"Columns not read, as no time, position or id of a track: {rest}."


def varying(
    names: Sequence[str], heights: list[int], part: int | None, found: Collection[int]
) -> Iterator[str]:
    """Notes on the `heights` and the body `part`, of which those in `found` proved to vary."""
    if part is not None and part in found:
        raise BookError(
            f"{names[part]!r} has several values, so an animal has several rows in a frame. "
            "Keep only the rows of the body part to follow"
        )
    if uneven := listed(names[column] for column in heights if column in found):
        yield (
            f"Warning: {uneven} varies, but the theory is for a plane. The results describe the "
            "track as it is seen along z."
        )
    constant = [column for column in (*heights, part) if column not in found]
    if level := listed(names[column] for column in constant if column is not None):
        yield f"Columns not used, for holding one value: {level}."
