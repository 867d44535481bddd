"""Join the tracks of several tables, in one unit and under different names."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading.header import listed
from navbook.tracks.records import Recording, Track

_METRES = {"µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}


def _notes(parts: Mapping[str, Recording]) -> Iterator[str]:
    """Each note once, with the tables that it is about unless it is about them all."""
    places = defaultdict(list)
    for place, part in parts.items():
        for note in dict.fromkeys(part.notes):
            places[note].append(place)
    for note, where in places.items():
        yield note if len(where) == len(parts) else f"{note} This is in {listed(where)}."


def _common_length(parts: Mapping[str, Recording], notes: list[str]) -> str:
    """The first unit of length that is stated, provided that the others convert to it."""
    places = {part.length_unit: place for place, part in parts.items() if part.length_unit}
    if not places:
        return ""
    first, *others = places
    if others and not places.keys() <= _METRES.keys():
        clash = " but ".join(f"{place} is in {unit}" for unit, place in places.items())
        raise BookError(f"{clash}. Fit them separately, or convert them to one unit")
    if others:
        notes.append(f"Lengths in {', '.join(others)} were converted to {first}.")
    if unstated := [place for place, part in parts.items() if not part.length_unit]:
        notes.append(
            f"Warning: no unit of length is stated in {listed(unstated)}, so it was taken to be "
            f"{first}. State it in the header, as in 'x ({first})'."
        )
    return first


def _scaled(part: Recording, unit: str, options: Options) -> list[Track]:
    factor = options.scale or 1.0
    if part.length_unit not in ("", unit):
        factor *= _METRES[part.length_unit] / _METRES[unit]
    if factor == 1:
        return part.tracks
    return [replace(track, positions=track.positions * factor) for track in part.tracks]


def _length_name(stated: str, options: Options, notes: list[str]) -> str:
    if options.scale:
        return options.length_unit or ""
    if stated and options.length_unit not in (None, stated):
        notes.append(
            f"Warning: --length-unit only renames {stated} as {options.length_unit}. "
            "To convert the lengths, add --scale."
        )
    return options.length_unit or stated


def _told_apart(tracks: list[Track]) -> list[Track]:
    """Add its condition, or else its animal, to a name that several tracks share."""
    tracks = [replace(track, name=track.name or "track") for track in tracks]
    for field in ("condition", "animal"):
        uses = Counter(track.name for track in tracks)
        for index, track in enumerate(tracks):
            if uses[track.name] > 1 and (detail := getattr(track, field)):
                tracks[index] = replace(track, name=f"{track.name} ({detail})")
    return tracks


def _misspelt(tracks: list[Track]) -> Iterator[str]:
    """Warn of names that differ only in case or a full stop: "Aa" and "aa" may be genotypes."""
    for field in ("condition", "animal"):
        spellings = defaultdict(list)
        for name in dict.fromkeys(getattr(track, field) for track in tracks):
            if name:
                spellings[unicodedata.normalize("NFKC", name).casefold().rstrip(".")].append(name)
        for alike in spellings.values():
            if len(alike) > 1:
                yield (
                    f"Warning: {listed(alike)} count as different {field}s. If they are one, "
                    "spell them alike."
                )


def recording(parts: Mapping[str, Recording], options: Options) -> Recording:
    """One recording from `parts`, each of which is listed under its file or sheet."""
    notes = list(_notes(parts))
    length_unit = _common_length(parts, notes)
    tracks = [track for part in parts.values() for track in _scaled(part, length_unit, options)]
    tracks = _told_apart(tracks)
    notes += _misspelt(tracks)
    time_unit, *others = {part.time_unit for part in parts.values()}
    if others:
        time_unit = ""
        notes.append("Warning: the files do not all state the same unit of time. Give --time-unit.")
    return Recording(tracks, _length_name(length_unit, options, notes), time_unit, notes)
