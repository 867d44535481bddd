"""From the names of files to a recording for each table in them."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from navbook import BookError
from navbook.tracks._progress import Progress
from navbook.tracks.options import Options
from navbook.tracks.reading import assemble, textfile, workbook
from navbook.tracks.reading.limits import Allowance
from navbook.tracks.reading.table import NoRowsError
from navbook.tracks.records import Recording


def named(sources: Iterable[Any]) -> list[Path]:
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
        if not path.name.startswith("~$"):  # Excel's mark beside a workbook that is open
            files.setdefault(path.resolve(), path)  # a file named twice is not twice the evidence
    if not files:
        raise BookError("name at least one file of tracks")
    return sorted(files.values(), key=lambda path: assemble.natural(str(path)))


@contextmanager
def _blaming(place: object) -> Iterator[None]:
    try:
        yield
    except BookError as error:
        raise BookError(f"{place}: {error}") from None
    except OSError as error:
        raise BookError(f"{place}: {error.strerror}") from None


def _origin(path: Path) -> dict[str, str]:
    """What ``--by`` can take from the name of a file."""
    prefix = re.split(r"(?<=.)[_\- ]", path.stem)[0]
    return {"file": path.stem, "prefix": prefix, "folder": Path(os.path.abspath(path)).parent.name}


def _prefixed(recording: Recording, label: str, always: bool) -> Recording:
    """Put `label` before the names of the tracks: `always`, or only where they have none."""
    tracks = [
        replace(track, name=", ".join(filter(None, [label, track.name])))
        if always or not track.name
        else track
        for track in recording.tracks
    ]
    return replace(recording, tracks=tracks)


def _from_workbook(
    path: Path, options: Options, allowance: Allowance, tally: Counter[str]
) -> list[Recording]:
    notes: list[str] = []
    sheets = {}
    for table in workbook.tables(path, options, allowance, notes):
        with _blaming(f"sheet {table.sheet!r}"):
            try:
                origin = _origin(path) | {"sheet": table.sheet}
                sheets[table.sheet] = assemble.recording(table, origin, options, tally)
            except NoRowsError:
                tally["Sheets left out for having no rows of numbers"] += 1
    if not sheets:
        raise BookError("it has no rows of numbers")
    return [
        replace(_prefixed(each, name, True) if len(sheets) > 1 else each, notes=each.notes + notes)
        for name, each in sheets.items()
    ]


def _from_text(
    path: Path, options: Options, advance: Callable[[int], None], tally: Counter[str]
) -> list[Recording]:
    table = textfile.table(path, options, advance)
    return [assemble.recording(table, _origin(path), options, tally)]


def recordings(
    files: list[Path], options: Options, progress: bool, tally: Counter[str]
) -> list[Recording]:
    """A recording for each text file, and for each sheet of a workbook."""
    allowance, books = Allowance(), set()
    for path in files:
        with _blaming(path):
            allowance.take(size=path.stat().st_size)
            if workbook.is_one(path):
                books.add(path)
                allowance.take(size=max(0, workbook.unpacked_size(path) - path.stat().st_size))
            else:
                allowance.take(rows=textfile.count_lines(path, allowance.rows_left + 100) - 1)
    distinct = len({path.name for path in files}) == len(files)
    found, done = [], 0
    with closing(Progress(sum(p.stat().st_size for p in files), "Reading", progress)) as bar:

        def advance(position: int) -> None:
            bar.show(done + position)

        for path in files:
            with _blaming(path):
                if path in books:
                    parts = _from_workbook(path, options, allowance, tally)
                else:
                    parts = _from_text(path, options, advance, tally)
            label = path.name if distinct else str(path)
            found += [_prefixed(part, label, always=len(files) > 1) for part in parts]
            bar.show(done := done + path.stat().st_size)
    return found
