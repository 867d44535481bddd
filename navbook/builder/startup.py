"""What runs inside a chapter's process before its first cell. It notes all that the cells read."""

import atexit
import gc
import hashlib
import json
import os
import site
import sys
import sysconfig
import threading
from importlib.machinery import SourceFileLoader
from typing import Any

LOG_VARIABLE = "NAVBOOK_INPUT_LOG"
_LIBRARIES = tuple(
    os.path.join(folder, "")
    for folder in (
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
    )
)


def state_of(kind: str, name: str) -> str | None:
    """A digest of a file, a folder's listing or an environment variable; None if it is absent."""
    try:
        if kind == "variable":
            content = os.fsencode(dict(os.environ)[name])
        elif kind == "folder":
            content = repr(sorted(set(os.listdir(name)) - {"__pycache__", "_build"})).encode()
        elif os.path.isfile(name):
            with open(name, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        else:
            return None
    except (OSError, KeyError):
        return None
    return hashlib.sha256(content).hexdigest()


def tune() -> None:
    """Import edited code as it is now, and spend less time collecting garbage."""
    from_bytecode = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        # Python trusts its bytecode if the source's size and date are unchanged.
        if loader.path.startswith(_LIBRARIES):
            return from_bytecode(loader, name)
        return loader.source_to_code(loader.get_data(loader.path), loader.path)

    SourceFileLoader.get_code = get_code  # type: ignore[assignment,method-assign]
    gc.set_threshold(200_000, 50, 100)  # SymPy and numba make millions of long-lived objects
    atexit.register(gc.freeze)  # and need not be searched for cycles once more at exit


class _Inputs:
    """Appends ``[kind, name, state]`` to a log, the first time that each input is used."""

    def __init__(self, log: str) -> None:
        import platformdirs

        self._log = open(log, "a", encoding="utf-8", buffering=1)  # noqa: SIM115
        self._noted: set[tuple[str, str]] = set()
        self._thread = threading.local()
        cache = os.environ.get("NAVBOOK_CACHE") or platformdirs.user_cache_dir("navbook")
        scratch = os.path.dirname(os.environ["IPYTHONDIR"])
        self._ignored = (*_LIBRARIES, "/proc/", "/sys/", "/dev/", scratch)
        self._ignored += (os.path.join(os.path.abspath(cache), "kernels"),)

    def _note(self, kind: str, name: str) -> None:
        if (kind, name) in self._noted or getattr(self._thread, "busy", False):
            return
        self._noted.add((kind, name))
        self._thread.busy = True
        try:
            state = None if kind == "output" else state_of(kind, name)
            self._log.write(json.dumps([kind, name, state]) + "\n")
        finally:
            self._thread.busy = False

    def audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            kind = "output" if arguments[2] & (os.O_TRUNC | os.O_EXCL) else "file"
        elif event == "sqlite3.connect":
            kind = "file"
        elif event in ("os.listdir", "os.scandir"):
            if "importlib" in sys._getframe(1).f_code.co_filename:
                return
            kind = "folder"
        else:
            return
        if not isinstance(arguments[0], int):
            path = os.path.abspath(os.fsdecode(arguments[0] or "."))
            if not os.path.join(path, "").startswith(self._ignored):
                self._note(kind, path)

    def watch_variables(self) -> None:
        """Note the variables that the reader's own code asks for. Libraries ask for hundreds."""
        look_up = type(os.environ).__getitem__

        def noted(environment: Any, name: str) -> Any:
            frame: Any = sys._getframe(1)
            while frame.f_code.co_filename.startswith("<frozen") and frame.f_back:
                frame = frame.f_back
            if isinstance(name, str) and not frame.f_code.co_filename.startswith(_LIBRARIES):
                self._note("variable", name)
            return look_up(environment, name)

        type(os.environ).__getitem__ = noted  # type: ignore[method-assign]


def load_ipython_extension(shell: Any) -> None:
    del sys.modules["debugpy"]
    if log := os.environ.get(LOG_VARIABLE):
        inputs = _Inputs(log)
        sys.addaudithook(inputs.audit)
        inputs.watch_variables()
        inputs._note("variable", "NAVBOOK_SEED")  # an empty log means that we never ran


def configure(config: Any) -> None:
    """Set up an IPython kernel."""
    tune()
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # slow to import, and of no use here
    config.HistoryManager.enabled = False
    config.InteractiveShellApp.extensions = [__name__]
