"""Turn files and data frames into tracks in common units.

`textfile`, `workbook` and `dataframe` each give a `table`, whose `layout` is recognised from the
names in `formats`. `assemble` makes tracks of it, and `swaps` gives them back their own names.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import assemble, dataframe, files, swaps
from navbook.tracks.reading.header import listed
from navbook.tracks.reading.limits import Allowance
from navbook.tracks.records import Recording, Track, counted

_METRES = {"µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}


def _in_one_length(parts: list[Recording], notes: list[str]) -> tuple[list[Track], str]:
    lengths = list(dict.fromkeys(part.length_unit for part in parts if part.length_unit))
    if len(lengths) > 1 and not set(lengths) <= _METRES.keys():
        named = [next(p for p in parts if p.length_unit == unit) for unit in lengths]
        clash = " but ".join(f"{p.tracks[0].name} is in {p.length_unit}" for p in named)
        raise BookError(f"{clash}. Fit them separately, or convert them to one unit")
    if len(lengths) > 1:
        notes.append(f"Lengths in {', '.join(lengths[1:])} were converted to {lengths[0]}.")
    if lengths and not all(part.length_unit for part in parts):
        notes.append(f"Files with no stated unit of length were taken to be in {lengths[0]}.")
    tracks = []
    for part in parts:
        if part.length_unit in lengths[1:]:
            factor = _METRES[part.length_unit] / _METRES[lengths[0]]
            tracks += [replace(each, positions=each.positions * factor) for each in part.tracks]
        else:
            tracks += part.tracks
    return tracks, lengths[0] if lengths else ""


def _told_apart(tracks: list[Track]) -> list[Track]:
    """Add its condition, or else its animal, to a name that several tracks share."""
    tracks = [replace(each, name=each.name or "track") for each in tracks]
    for detail in ("condition", "animal"):
        uses = Counter(each.name for each in tracks)
        tracks = [
            replace(each, name=f"{each.name} ({getattr(each, detail)})")
            if uses[each.name] > 1 and getattr(each, detail)
            else each
            for each in tracks
        ]
    return tracks


def _misspelt(tracks: list[Track]) -> Iterator[str]:
    """Names that differ only in case or a full stop. They may be meant to, as "Aa" and "aa" are."""
    for kind in ("condition", "animal"):
        spellings = defaultdict(list)
        for name in dict.fromkeys(filter(None, (getattr(each, kind) for each in tracks))):
            spellings[unicodedata.normalize("NFKC", name).casefold().rstrip(".")].append(name)
        if alike := next((each for each in spellings.values() if len(each) > 1), None):
            yield (
                f"Warning: {listed(alike)} count as different {kind}s. If they are one, spell "
                "them alike."
            )


def read(source: Any, options: Options, progress: bool = False) -> Recording:
    """The tracks in a file, several files, a DataFrame or a dictionary of columns."""
    tally: Counter[str] = Counter()
    if isinstance(source, pd.DataFrame | Mapping):
        frame = pd.DataFrame(source)
        Allowance().take(rows=len(frame))
        parts = [assemble.recording(dataframe.table(frame, options), {}, options, tally)]
        origin: dict[str, Any] = {"source": f"a table of {len(frame):,} rows"}
    else:
        several = isinstance(source, Iterable) and not isinstance(source, str | bytes)
        paths = files.named(source if several else [source])
        parts = files.recordings(paths, options, progress, tally)
        origin = {"source": ", ".join(map(str, paths))}
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    tracks, length_unit = _in_one_length(parts, notes)
    units = {part.time_unit for part in parts}
    if len(units) > 1:
        notes.append("Warning: the files do not all state the same unit of time.")
    tracks = swaps.mended(_told_apart(tracks), notes)
    time_unit = units.pop() if len(units) == 1 else ""
    notes += [*_misspelt(tracks), *counted(tally)]
    origin |= options.given()
    return Recording(
        tracks, length_unit, time_unit, notes, options.min_pause, options.chord, origin
    )
