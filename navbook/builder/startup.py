"""What runs inside a chapter's process before its first cell. It notes all that the cells read."""

import atexit
import gc
import hashlib
import io
import json
import os
import re
import site
import sys
import sysconfig
import tempfile
import threading
import warnings
from importlib.machinery import SourceFileLoader
from pathlib import Path
from traceback import walk_stack
from typing import Any

LOG_VARIABLE = "NAVBOOK_INPUT_LOG"
_HOME = Path(__file__).parents[2]
PACKAGES = tuple(f"{_HOME / name}{os.sep}" for name in ("derivations", "navbook", "sim"))
_PYTHON = sysconfig.get_path("stdlib") + os.sep
_INSTALLED = tuple(x + os.sep for x in (site.getusersitepackages(), *site.getsitepackages()))
_NEW_PROCESS = re.compile(r"subprocess|os\.(system|fork|posix_spawn|spawn)|_winapi\.CreateProcess")


def _is_library(path: str) -> bool:
    return path.startswith((_PYTHON, *_INSTALLED)) and not path.startswith(PACKAGES)


def _caller() -> str:
    """The file of the nearest caller outside this module and Python's own library."""
    files = (frame.f_code.co_filename for frame, _ in walk_stack(sys._getframe()))
    python = ("<frozen", _PYTHON)
    outside = (file for file in files if file.startswith(_INSTALLED) or not file.startswith(python))
    return next((file for file in outside if file != __file__), _PYTHON)


def state_of(kind: str, name: str) -> str | None:
    """A digest of a file, a folder's listing or an environment variable; None if it is absent."""
    try:
        if kind == "variable":
            content = os.fsencode(dict(os.environ)[name])
        elif kind == "folder":
            content = repr(sorted(set(os.listdir(name)) - {"__pycache__", "_build"})).encode()
        elif not os.path.isfile(name):
            return "no file" if os.path.exists(name) else None
        elif (facts := os.stat(name)).st_size > 2**26:  # a film is too slow to read at each build
            return f"{facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns}"
        else:
            content = Path(name).read_bytes()
    except (OSError, KeyError):
        return None
    return hashlib.sha256(content).hexdigest()


def tune() -> None:
    """Import edited code as it is now, and spend less time collecting garbage."""
    from_bytecode = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        # Python trusts its bytecode if the source's size and date are unchanged.
        if _is_library(loader.path):
            return from_bytecode(loader, name)
        return loader.source_to_code(loader.get_data(loader.path), loader.path)

    SourceFileLoader.get_code = get_code  # type: ignore[assignment,method-assign]
    gc.set_threshold(1_000_000, 20, 100)  # SymPy and numba make millions of long-lived objects


class Inputs:
    """Appends ``[kind, name, state]`` to a log, the first time that each input is used."""

    def __init__(self) -> None:
        import platformdirs

        self._log = open(os.environ[LOG_VARIABLE], "a", encoding="utf-8", buffering=1)  # noqa: SIM115
        self._noted: set[tuple[str, str]] = set()
        self._thread = threading.local()
        cache = os.environ.get("NAVBOOK_CACHE") or platformdirs.user_cache_dir("navbook")
        kernels = os.path.join(os.path.abspath(cache), "kernels", "")
        scratch = (os.path.dirname(os.environ[x]) for x in ("IPYTHONDIR", LOG_VARIABLE))
        self._ignored = ("/proc/", "/sys/", kernels, *scratch)
        sys.addaudithook(self._audit)
        self._watch(type(os.environ), "__getitem__", "variable", 1)
        for name in ("stat", "lstat", "access"):  # asking whether a file exists is not audited
            self._watch(os, name, "file", 0)

    def _note(self, kind: str, name: Any) -> None:
        if not isinstance(name, str | bytes | os.PathLike) or getattr(self._thread, "busy", False):
            return
        if kind in ("file", "folder", "output"):
            path = os.path.join(name := os.path.abspath(os.fsdecode(name)), "")
            if path.startswith(self._ignored) or _is_library(path):
                return
        if (kind, name) not in self._noted:
            self._noted.add((kind, name))
            self._thread.busy = True
            try:
                self._log.write(json.dumps([kind, name, state_of(kind, name)]) + "\n")
            finally:
                self._thread.busy = False

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            is_new = arguments[2] & (os.O_TRUNC | os.O_EXCL)
            self._note("output" if is_new else "file", arguments[0])
        elif event == "sqlite3.connect":
            self._note("file", arguments[0])
        elif event in ("os.listdir", "os.scandir"):
            if "importlib" not in sys._getframe(1).f_code.co_filename:
                self._note("folder", arguments[0] or ".")
        elif event == "tempfile.mkdtemp":
            self._ignored += (os.fsdecode(arguments[0]),)
        elif _NEW_PROCESS.match(event) and _caller().startswith(PACKAGES[0]):
            for module in Path(PACKAGES[0]).rglob("*.py"):  # all that a derivation's worker reads
                self._note("file", module)
        elif _NEW_PROCESS.match(event) or (event == "import" and ".popen_" in arguments[0]):
            self._note("process", "")  # multiprocessing may start one unaudited, by those modules

    def _watch(self, owner: Any, name: str, kind: str, place: int) -> None:
        """Note an argument of a function, unless a library calls it: they ask for hundreds."""
        function = getattr(owner, name)

        def watched(*arguments: Any, **options: Any) -> Any:
            if arguments and not _is_library(_caller()):
                self._note(kind, arguments[place])
            return function(*arguments, **options)

        setattr(owner, name, watched)
        for able in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
            able.update([watched] * (function in able))


def load_ipython_extension(shell: Any) -> None:
    from tqdm import tqdm

    del sys.modules["debugpy"]
    atexit.register(gc.freeze)  # ahead of IPython's last search for cycles, which takes a second
    atexit.register(shell.kernel.control_thread.join, 1)  # or its last flush may hang the exit
    # A progress bar is no result, and on stderr it would pass for a warning.
    start: Any = tqdm.__init__
    tqdm.__init__ = lambda *x, **k: start(*x, **k | {"file": io.StringIO()})  # type: ignore[method-assign]
    warnings.filterwarnings("ignore", "IProgress not found")
    if LOG_VARIABLE in os.environ:
        Inputs()


def _empty_numba_cache() -> None:
    """numba's own cache misses a changed constant, so give each chapter an empty one."""
    import IPython.paths

    folder = tempfile.mkdtemp(dir=os.environ["IPYTHONDIR"])
    os.environ["NUMBA_CACHE_DIR"] = folder
    IPython.paths.get_ipython_cache_dir = lambda: folder  # where it keeps a cell's functions


def configure(config: Any) -> None:
    """Set up an IPython kernel."""
    tune()
    _empty_numba_cache()
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # slow to import, and of no use here
    config.HistoryManager.enabled = False
    config.InteractiveShellApp.extensions = [__name__]
