"""Keep executed chapters, under a digest of all that can change their outputs. Dates play no part.

An entry also lists each file, folder and variable that its run used, wherever they are. It is
ignored unless it is whole and they are all as they were.
"""

import contextlib
import hashlib
import json
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from navbook import contents
from navbook.builder.startup import state_of

_PACKAGES = ("derivations", "sim", "navbook")
_NEVER_INPUTS = {"__pycache__", "_book", "_build"}
_FOR_SPHINX = (".md", ".ipynb", ".bib", ".css", ".js", "claims.toml")
_RUN_TAGS = {"raises-exception", "skip-execution"}


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def contents_of(
    folder: Path, wanted: Callable[[Path], bool] = lambda file: True, hidden: bool = False
) -> dict[str, str | None]:
    """The digest of each `wanted` file under `folder`. `hidden` includes those named with a dot."""

    def counts(name: str) -> bool:
        return name not in _NEVER_INPUTS and (hidden or not name.startswith("."))

    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = filter(counts, folders)
        files += (Path(parent, name) for name in filter(counts, names))
    return {
        x.relative_to(folder).as_posix(): state_of("file", str(x)) for x in filter(wanted, files)
    }


def software() -> str:
    """A digest of the three packages, of every installed version, and of the machine."""
    specs: list[Any] = [find_spec(name) for name in _PACKAGES]
    versions = {
        entry.name
        for folder in sys.path
        for pattern in ("*.dist-info", "*.egg-info")
        for entry in Path(folder).glob(pattern)
    }
    return digest(
        [contents_of(Path(spec.origin).parent) for spec in specs],
        sorted(versions),
        [sys.version, sys.prefix, platform.machine(), platform.node()],
        os.environ.get("PYTHONPATH"),
    )


def write_whole(file: Path, content: Any) -> None:
    """Store `content` as JSON with its digest. A cache that cannot be written is no error."""
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as folder:
            draft = Path(folder) / file.name
            draft.write_text(json.dumps([digest(content), content]), encoding="utf-8")
            os.replace(draft, file)


def read_whole(file: Path) -> Any:
    """What `write_whole` stored, or None if the file is missing or damaged."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        checksum, content = json.loads(file.read_text(encoding="utf-8"))
        if checksum == digest(content):
            return content
    return None


def code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def code_of(notebook: Any) -> list[Any]:
    """All of a notebook that decides what it does when it runs."""
    return [
        [cell.source, sorted(_RUN_TAGS & set(cell.metadata.get("tags", [])))]
        for cell in code_cells(notebook)
    ]


class Results:
    """The results of the book in `source`. With `reuse` off they are stored but never found."""

    def __init__(self, source: Path, reuse: bool = True) -> None:
        self._source, self._reuse = source, reuse
        self._folder = source / contents.CACHE / "results"
        self._key = self._surroundings()

    def _surroundings(self) -> str:
        # Compiled libraries and child processes read files unseen, so all data here counts.
        data = contents_of(self._source / "book", lambda file: not file.name.endswith(_FOR_SPHINX))
        settings = {name: x for name, x in os.environ.items() if name.startswith("NUMBA_")}
        settings.pop("NUMBA_NUM_THREADS", None)
        seed = os.environ.get("NAVBOOK_SEED")
        return digest(software(), data, settings, seed, str(self._source.resolve()))

    def _file(self, name: str) -> Path:
        return self._folder / f"{Path(name).name}-{digest(name)[:8]}.json"

    def find(self, name: str, code: Any) -> Any:
        """The result that `code` gave last time, or None if anything has changed since."""
        entry = read_whole(self._file(name)) if self._reuse else None
        if entry is None or entry["key"] != digest(self._key, name, code):
            return None
        unchanged = all(state_of(kind, x) == state for kind, x, state in entry["inputs"])
        return entry["result"] if unchanged else None

    def keep(self, name: str, code: Any, result: Any, inputs: list[Any]) -> None:
        """Store the `result` of `code`, unless something was edited while it ran."""
        if self._surroundings() == self._key:
            key = digest(self._key, name, code)
            write_whole(self._file(name), {"key": key, "inputs": inputs, "result": result})


def logged_inputs(log: Path) -> list[Any]:
    """What a run read, as it was then, and what it wrote, as it is now."""
    entries = [json.loads(line) for line in log.read_text(encoding="utf-8").splitlines()]
    written: set[str] = set()
    inputs = []
    for kind, name, state in entries:
        if kind == "output":
            written.add(name)
            inputs.append(["file", name, state_of("file", name)])
        elif name not in written:
            inputs.append([kind, name, state])
    return inputs
