"""Turn files and data frames into tracks in common units."""

import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from navbook import BookError
from navbook.tracks import cells
from navbook.tracks.layout import Layout, recognise
from navbook.tracks.options import SECONDS, Options
from navbook.tracks.records import Recording, Track, counted
from navbook.tracks.textfile import TextTable, count_lines, missing_columns
from sim.progress import Progress

MAX_ROWS = 20_000_000
MAX_BYTES = 4 * 10**9
_MOST_UNREADABLE = 0.01  # of a column; more than that is a misreading, not a stray remark
_METRES = {"µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
_NO_TRACK = {"", "-", "none", "nan", "null", "<na>"}


def _too_much(what: str) -> BookError:
    return BookError(
        f"that is {what}, and the limit is {MAX_ROWS:,} rows in {MAX_BYTES / 1e9:g} GB. "
        "Fit the tracks in batches"
    )


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _natural(name: str) -> tuple[list[tuple[int, str]], str]:
    parts = re.split(r"(\d+)", name.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if p.isdecimal() else (0, p) for p in parts], name


def _columns(
    chunks: Iterable[pd.DataFrame], layout: Layout, decimal: str | None, tally: Counter[str]
) -> tuple[dict[int, np.ndarray], list[str], bool]:
    """The columns as arrays, with ids as indices into a list of names; and if time was a clock."""
    parts: dict[int, list[np.ndarray]] = {}
    names: dict[str, int] = {}
    unreadable: dict[int, list[str]] = {column: [] for column in layout.numeric}
    clock, rows = False, 0
    for chunk in chunks:
        parsed = {column: cells.parse(chunk[column], decimal) for column in layout.numeric}
        # A row with no number in it is blank, a remark or a repeated header.
        data = np.any([~np.isnan(values) for values, _, _ in parsed.values()], axis=0)
        remarks, clock = set(), clock or parsed[layout.time][2]
        for column, (values, strange, _) in parsed.items():
            in_data = data[chunk.index.get_indexer(strange.index)]
            remarks.update(strange.index[~in_data])
            unreadable[column] += strange[in_data].tolist()
            parts.setdefault(column, []).append(values[data])
        tally["Rows of text left out"] += len(remarks)
        if layout.id is not None:
            codes, found = pd.factorize(chunk[layout.id][data], use_na_sentinel=False)
            known = [names.setdefault(_tidy(str(name)), len(names)) for name in found]
            parts.setdefault(-1, []).append(np.array(known, np.int32)[codes])
        rows += int(data.sum())
        for column, strange_cells in unreadable.items():
            if len(strange_cells) > 1 + _MOST_UNREADABLE * rows:
                raise BookError(
                    f"{layout.names[column].strip()!r} holds {strange_cells[0][:40]!r}, which is "
                    "not a number. Check --columns and --decimal"
                )
    if not rows:
        raise BookError("it has no rows of numbers")
    tally["Cells that are not numbers, treated as lost"] += sum(map(len, unreadable.values()))
    return {key: np.concatenate(parts.pop(key)) for key in list(parts)}, list(names), clock


def _seconds(times: np.ndarray, unit: str, options: Options) -> tuple[np.ndarray, str, list[str]]:
    """Times in seconds where their unit is known, that unit, and notes."""
    if options.fps:
        if unit in SECONDS or (unit != "frame" and (times[np.isfinite(times)] % 1).any()):
            return (*_seconds(times, unit, Options())[:2], ["--fps was ignored: times are given."])
        return times / options.fps, "s", []
    if unit == "frame":
        raise BookError("it has frame numbers but no times. Give the frame rate with --fps")
    if (unit := options.time_unit or unit) in SECONDS:
        return times * SECONDS[unit], "s", []
    if unit:
        return times, unit, []
    return (
        times,
        "",
        ["Time has no stated unit, so it is left as it is; see --time-unit and --fps."],
    )


def _recording(
    label: str, chunks: Iterable[pd.DataFrame], layout: Layout, mark: str | None, options: Options
) -> tuple[Recording, Counter[str]]:
    tally: Counter[str] = Counter()
    columns, names, clock = _columns(chunks, layout, mark, tally)
    times, unit, notes = _seconds(columns[layout.time], "s" if clock else layout.time_unit, options)
    members: dict[str, Any] = {"": slice(None)}
    if layout.id is not None:
        order = np.argsort(columns[-1], kind="stable")
        rows = np.split(order, np.cumsum(np.bincount(columns[-1]))[:-1])
        members = dict(sorted(zip(names, rows, strict=True), key=lambda pair: _natural(pair[0])))
        for name in [name for name in members if name.casefold() in _NO_TRACK]:
            tally["Rows left out for belonging to no track"] += len(members.pop(name))
        if not members:
            raise BookError(
                f"its column {layout.names[layout.id]!r} is empty. Leave it out: --columns t,x,y"
            )
    bearing = None if options.bearing is None else math.radians(options.bearing)
    tracks = []
    for point in layout.points:
        with np.errstate(invalid="ignore", over="ignore"):  # an infinite cell is a lost point
            positions = (columns[point.x] + 1j * columns[point.y]) * (options.scale or 1)
        if point.likelihood is not None:
            positions[columns[point.likelihood] < options.likelihood] = np.nan
            notes.append(f"Points with a likelihood under {options.likelihood:g} count as lost.")
        for name, chosen in members.items():
            title = ", ".join(part for part in (label, point.animal, name) if part) or "track"
            tracks.append(Track(title, times[chosen], positions[chosen], bearing))
    length_unit = options.length_unit or ("" if options.scale else layout.length_unit)
    return Recording(tracks, length_unit, unit, [*layout.notes, *notes]), tally


def _from_frame(frame: pd.DataFrame, options: Options) -> tuple[Recording, Counter[str]]:
    if len(frame) > MAX_ROWS:
        raise _too_much(f"{len(frame):,} rows")
    if frame.columns.nlevels > 1:  # DeepLabCut's, whose index is the frame
        levels = range(frame.columns.nlevels)
        rows = [
            [str(frame.columns.names[i]), *map(str, frame.columns.get_level_values(i))]
            for i in levels
        ]
        frame = frame.set_axis(range(1, frame.shape[1] + 1), axis=1).reset_index(names=0)
    else:
        hidden = [name for name in frame.index.names if name and name not in frame.columns]
        frame = frame.reset_index(hidden) if hidden else frame
        rows = [list(map(str, frame.columns))]
    if not (layout := recognise([*rows, ["0"] * frame.shape[1]], options)):
        raise missing_columns(rows[-1], options)
    table = frame.set_axis(range(frame.shape[1]), axis=1).reset_index(drop=True)
    return _recording("", [table], layout, options.decimal, options)


def _files(sources: Iterable[Any]) -> list[Path]:
    files: dict[Path, Path] = {}
    for source in sources:
        if not isinstance(source, str | os.PathLike):
            raise BookError(
                f"tracks must be file names or a DataFrame; got {type(source).__name__}"
            )
        path = Path(source)
        if path.is_dir():
            raise BookError(f"{path} is a folder. Name the files in it, as in {path / '*.csv'}")
        if not path.is_file():
            raise BookError(f"{path}: {'not a regular' if path.exists() else 'no such'} file")
        files.setdefault(path.resolve(), path)  # a file named twice is not twice the evidence
    if not files:
        raise BookError("name at least one file of tracks")
    return sorted(files.values(), key=lambda path: _natural(str(path)))


def _from_files(
    files: list[Path], options: Options, progress: bool
) -> Iterator[tuple[Recording, Counter[str]]]:
    sizes, lines = [path.stat().st_size for path in files], 0
    if sum(sizes) > MAX_BYTES:
        raise _too_much(f"{sum(sizes) / 1e9:.1f} GB")
    for path in files:
        if (lines := lines + count_lines(path, MAX_ROWS - lines + 100) - 1) > MAX_ROWS:
            raise _too_much(f"more than {MAX_ROWS:,} rows")
    distinct = len({path.name for path in files}) == len(files)
    bar, done = Progress(sum(sizes), "Reading", progress), 0

    def advance(position: int) -> None:
        bar.show(done + position)

    try:
        for path, size in zip(files, sizes, strict=True):
            try:
                table = TextTable.of(path, options)
                label = path.name if distinct else str(path)
                yield _recording(label, table.chunks(advance), table.layout, table.decimal, options)
            except BookError as error:
                raise BookError(f"{path}: {error}") from None
            except OSError as error:
                raise BookError(f"{path}: {error.strerror}") from None
            done += size
    finally:
        bar.close()


def _merged(parts: list[Recording], tally: Counter[str]) -> Recording:
    lengths = list(dict.fromkeys(part.length_unit for part in parts if part.length_unit))
    if len(lengths) > 1 and not set(lengths) <= _METRES.keys():
        named = [next(p for p in parts if p.length_unit == unit) for unit in lengths]
        clash = " but ".join(f"{p.tracks[0].name} is in {p.length_unit}" for p in named)
        raise BookError(f"{clash}. Fit them separately, or convert them to one unit")
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    if len(lengths) > 1:
        notes.append(f"Lengths in {', '.join(lengths[1:])} were converted to {lengths[0]}.")
    if lengths and not all(part.length_unit for part in parts):
        notes.append(f"Files with no stated unit of length were taken to be in {lengths[0]}.")
    tracks = []
    for part in parts:
        if part.length_unit in lengths[1:]:
            factor = _METRES[part.length_unit] / _METRES[lengths[0]]
            tracks += [Track(t.name, t.times, t.positions * factor, t.bearing) for t in part.tracks]
        else:
            tracks += part.tracks
    times = {part.time_unit for part in parts}
    if len(times) > 1:
        notes.append("Warning: the files do not all state the same unit of time.")
    time_unit = times.pop() if len(times) == 1 else ""
    return Recording(tracks, lengths[0] if lengths else "", time_unit, notes + counted(tally))


def read(source: Any, options: Options, progress: bool = False) -> Recording:
    """The tracks in a file, several files, a DataFrame or a dictionary of columns."""
    if isinstance(source, pd.DataFrame | Mapping):
        found = [_from_frame(pd.DataFrame(source), options)]
    else:
        several = isinstance(source, Iterable) and not isinstance(source, str | bytes)
        found = list(_from_files(_files(source if several else [source]), options, progress))
    return _merged([part for part, _ in found], sum((tally for _, tally in found), Counter()))
