"""Keep executed chapters, and give one back only if all that can change its outputs is the same.

That is its code, the software, whatever its Python code read anywhere, and every file under the
book's root, since a compiled library reads unseen. `_data` lists the files that only Python reads.
"""

import contextlib
import hashlib
import json
import os
import platform
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from navbook import contents
from navbook.builder.publish import MANIFEST
from navbook.builder.startup import PACKAGES, state_of

_RUNNER = ("../__init__.py", "cache.py", "environment.py", "execute.py", "startup.py")
_SETTINGS = ("NAVBOOK_SEED", "NUMBA_", "SYMPY_", "MPMATH_", "PYTHON", "LANG", "LC_", "TZ")
_TOOL_FOLDERS = {".git", ".ipynb_checkpoints", "__pycache__", "_book", "_build"}
_TOOL_MARKS = {"pyvenv.cfg", "conda-meta", "CACHEDIR.TAG", MANIFEST}
_PAGES = (".md", ".ipynb", ".html", ".htm", ".bib", ".css", ".js")
_NOT_DATA = (*_PAGES, "claims.toml", "_config.yml", "_toc.yml")

States = dict[str, str | None]


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _files_under(root: str) -> Iterator[str]:
    """All but those of environments, tools and built sites."""
    kernels = os.path.abspath(os.path.join(os.environ.get("NAVBOOK_CACHE", "/"), "kernels"))
    for parent, folders, names in os.walk(top := os.path.abspath(root)):
        if parent != top and (parent == kernels or _TOOL_MARKS & {*folders, *names}):
            folders.clear()
        else:
            folders[:] = set(folders) - _TOOL_FOLDERS
            yield from (os.path.join(parent, name) for name in names)


def _software() -> list[Any]:
    """What runs a chapter: our own code for that, every installed package, and the machine."""
    # A package's RECORD holds a hash of each of its files, which may change at the same version.
    installed = {
        (entry.name, state_of("file", str(entry / "RECORD")) or "")
        for folder in sys.path
        for entry in Path(folder).glob("*.*-info")
    }
    settings = {name: x for name, x in os.environ.items() if name.startswith(_SETTINGS)}
    settings.pop("NUMBA_NUM_THREADS", None)
    runner = [state_of("file", str(Path(__file__).parent / name)) for name in _RUNNER]
    machine = [sys.version, sys.prefix, platform.machine(), platform.node()]
    return [sorted(installed), settings, runner, machine]


def _variables() -> States:
    """A digest of each environment variable, less those that a shell changes by itself."""
    return {name: _digest(x) for name, x in os.environ.items() if name not in ("_", "OLDPWD")}


def _read(file: Path) -> Any:
    """An entry, or None if it is damaged."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        checksum, entry = json.loads(file.read_text(encoding="utf-8"))
        if checksum == _digest(entry) and "outputs" in entry:
            return entry
    return None


class Results:
    """The results of the book in `source`. With `reuse` off they are stored but never found."""

    def __init__(self, source: Path, reuse: bool = True) -> None:
        self._source, self._folder = source.resolve(), source / contents.CACHE / "results"
        self._key, self._files = _digest(_software(), str(self._source)), self._states()
        self._entries = {x: _read(x) for x in self._folder.glob("*.json") if reuse}
        self._outputs = {name for x in self._entries.values() if x for name in x["outputs"]}
        self.causes: set[str] = set()
        """The files and variables whose change made `find` fail."""

    def _states(self) -> States:
        files = {file for root in (str(self._source), *PACKAGES) for file in _files_under(root)}
        return {file: state_of("file", file) for file in files}

    def _data(self, files: States) -> States:
        """Without pages, hidden files, what chapters write, and the text of code."""
        return {
            name: "code" if name.endswith(".py") or name.startswith(PACKAGES) else state
            for name, state in files.items()
            if not name.endswith(_NOT_DATA) and name not in self._outputs
            if f"{os.sep}." not in name.removeprefix(str(self._source)) or name.startswith(PACKAGES)
        }

    def _file(self, name: str) -> Path:
        return self._folder / f"{Path(name).name}-{_digest(name)[:8]}.json"

    def find(self, name: str, code: Any) -> Any:
        """The result that `code` gave last time, or None if anything has changed since."""
        entry = self._entries.get(self._file(name))
        if entry is None or entry["key"] != _digest(self._key, name, code):
            return None
        then, now = entry["files"], self._files
        if entry["started_process"]:  # which may have read any file, and any variable
            then, now = then | entry["variables"], now | _variables()
        else:
            then, now = self._data(then), self._data(now)
        changed = {x for x, _ in then.items() ^ now.items()} - set(entry["outputs"])
        changed |= {x for kind, x, state in entry["inputs"] if state_of(kind, x) != state}
        self.causes |= {x.removeprefix(f"{self._source}{os.sep}") for x in changed}
        return None if changed else entry["result"]

    def keep(self, name: str, code: Any, result: Any, inputs: list[Any]) -> None:
        """Store the `result` of `code`. A cache that cannot be written is no error."""
        outputs, read = [], []
        for kind, x, state in inputs:
            if kind == "output":  # as it is now, so that a lost figure is drawn again
                outputs.append(x)
                read.append(["file", x, state_of("file", x)])
            elif kind != "process" and x not in outputs:
                read.append([kind, x, state])
        edited = {x: "edited meanwhile" for x, _ in self._files.items() ^ self._states().items()}
        entry = {"key": _digest(self._key, name, code), "result": result, "inputs": read}
        entry |= {"files": self._files | edited, "outputs": outputs}
        entry["started_process"] = any(kind == "process" for kind, *_ in inputs)
        entry["variables"] = _variables() if entry["started_process"] else {}
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file(name).write_text(json.dumps([_digest(entry), entry]), encoding="utf-8")

    def keep_only(self, names: list[str]) -> None:
        """Forget all other results, and the pages that earlier versions kept."""
        shutil.rmtree(self._folder.parent / "sphinx", ignore_errors=True)
        for file in set(self._folder.glob("*.json")) - set(map(self._file, names)):
            with contextlib.suppress(OSError):
                file.unlink()
