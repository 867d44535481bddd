"""From the names of files to a recording for each table in them."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.progress import Progress
from navbook.tracks.reading import assemble, textfile, workbook
from navbook.tracks.reading.header import listed, natural
from navbook.tracks.reading.limits import Allowance
from navbook.tracks.reading.table import NoRowsError
from navbook.tracks.records import Recording


def named(sources: Iterable[Any], notes: list[str]) -> list[Path]:
    """The files that `sources` name, each once and in order."""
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
        if path.name.startswith("~$"):
            notes.append(f"{path.name!r} was left out: it is Excel's lock on an open workbook.")
        elif path.resolve() in files:
            notes.append(f"{path.name!r} was named again, and read once.")
        else:
            files[path.resolve()] = path
    if not files:
        raise BookError("name at least one file of tracks")
    return sorted(files.values(), key=lambda path: natural(str(path)))


@contextmanager
def _blaming(place: object) -> Iterator[None]:
    try:
        yield
    except BookError as error:
        raise type(error)(f"{place}: {error}") from None
    except OSError as error:
        raise BookError(f"{place}: {error.strerror}") from None


def _origin(path: Path) -> dict[str, str]:
    """What ``--by`` can take from the name of a file."""
    prefix = re.split(r"(?<=.)[_\- ]", path.stem)[0]
    return {"file": path.stem, "prefix": prefix, "folder": Path(os.path.abspath(path)).parent.name}


def _prefixed(recording: Recording, label: str, always: bool = True) -> Recording:
    """Put `label` before the names of the tracks: `always`, or only where they have none."""
    tracks = []
    for track in recording.tracks:
        name = f"{label}, {track.name}" if always and track.name else track.name or label
        tracks.append(replace(track, name=name))
    return replace(recording, tracks=tracks)


def _from_workbook(
    path: Path, options: Options, allowance: Allowance, tally: Counter[str]
) -> dict[str, Recording]:
    """A recording for each sheet of tracks, under the sheet's name if there are several."""
    notes: list[str] = []
    sheets = {}
    for name, table in workbook.tables(path, options, allowance, notes):
        try:
            with _blaming(f"sheet {name!r}"):
                origin = _origin(path) | {"sheet": name}
                sheets[name] = assemble.recording(table, origin, options, tally)
        except NoRowsError:
            notes.append(f"The sheet {name!r} was left out for having no rows of numbers.")
    if not sheets:
        raise NoRowsError("it has no rows of numbers")
    for recording in sheets.values():
        recording.notes.extend(notes)
    if len(sheets) == 1:
        return {"": sheets.popitem()[1]}
    return {name: _prefixed(recording, name) for name, recording in sheets.items()}


def _lines_of_text_files(files: list[Path], allowance: Allowance) -> dict[Path, int]:
    """Count the lines of the text files, and refuse too large a batch before any is parsed."""
    lines = {}
    for path in files:
        with _blaming(path):
            allowance.take(size=path.stat().st_size)
            if workbook.is_one(path):
                workbook.take_size(path, allowance)
            else:
                lines[path] = textfile.count_lines(path)
                allowance.take(rows=max(0, lines[path] - 1))
    return lines


def recordings(
    files: list[Path], options: Options, progress: bool, notes: list[str], tally: Counter[str]
) -> dict[str, Recording]:
    """A recording for each text file and each sheet, under its name."""
    allowance = Allowance()
    lines = _lines_of_text_files(files, allowance)
    names_differ = len({path.name for path in files}) == len(files)
    found: dict[str, Recording] = {}
    empty: dict[str, NoRowsError] = {}
    done = 0
    with closing(Progress(sum(p.stat().st_size for p in files), "Reading", progress)) as bar:

        def advance(position: int) -> None:
            bar.show(done + position)

        for path in files:
            label = path.name if names_differ else str(path)
            try:
                with _blaming(path):
                    if path in lines:
                        table = textfile.table(path, lines[path], options, advance)
                        parts = {"": assemble.recording(table, _origin(path), options, tally)}
                    else:
                        parts = _from_workbook(path, options, allowance, tally)
            except NoRowsError as error:
                empty[label], parts = error, {}
            for sheet, part in parts.items():
                place = f"{label}, {sheet}" if sheet else label
                found[place] = _prefixed(part, label, always=len(files) > 1)
            done += path.stat().st_size
            bar.show(done)
    if not found:
        raise next(iter(empty.values()))
    if empty:
        notes.append(f"Files left out for having no rows of numbers: {listed(empty)}.")
    return found
