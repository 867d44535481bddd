"""Execute chapters afresh, a few at a time. Nothing is cached, so nothing can be stale."""

import contextlib
import os
import re
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from navbook import BookError

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")


def workers() -> int:
    """How many chapters to run at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def prepare_fonts() -> None:
    """Build Matplotlib's font cache now, or a chapter would announce doing so in its output."""
    import matplotlib.font_manager  # noqa: F401


def read_notebook(path: Path) -> Any:
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise BookError(f"{path} is not a valid notebook: {error}") from None


class _ThisPython(AsyncKernelManager):
    """Ignores installed kernels: one named python3 may belong to another environment."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


class _Chapter:
    """One notebook's run, which another thread can follow and stop."""

    def __init__(self, source: Path, name: str, stopped: threading.Event) -> None:
        self.name, self.seconds, self.running = name, 0.0, False
        self._stopped, self._cell = stopped, 0
        self.notebook = read_notebook(source / f"{name}.ipynb")
        self._client = NotebookClient(
            self.notebook,
            kernel_name="python3",
            kernel_manager_class=_ThisPython,
            timeout=None,
            startup_timeout=300,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": str((source / name).parent)}},
            on_cell_execute=self._enter,
        )

    def _enter(self, cell: Any, cell_index: int) -> None:
        if self._stopped.is_set():
            raise BookError("stopped")
        self._cell = cell_index

    def position(self) -> str:
        lines = self.notebook.cells[self._cell].source.strip().splitlines() or [""]
        return f"{self.name}.ipynb, cell {self._cell + 1} ({lines[0][:60]})"

    def run(self) -> "_Chapter":
        self.running, started = True, time.monotonic()
        try:
            self._client.execute(stderr=subprocess.DEVNULL)
        except CellExecutionError as error:
            trace = _COLOUR_CODES.sub("", error.traceback).strip().splitlines()[-24:]
            summary = f"{self.position()} failed: {error.ename}: {error.evalue}"
            raise BookError("\n".join([summary, "", *trace])) from None
        except (DeadKernelError, RuntimeError) as error:
            raise BookError(f"{self.position()} failed: {error}") from None
        finally:
            self.running, self.seconds = False, time.monotonic() - started
        for index, cell in enumerate(self.notebook.cells):
            for output in cell.get("outputs", []):
                if output.get("name") == "stderr":
                    self._cell = index
                    raise BookError(f"{self.position()} gave a warning:\n{output.text}")
        # Keep stored notebooks the same under every Python version.
        self.notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        return self

    def kill(self) -> None:
        process = getattr(getattr(self._client.km, "provisioner", None), "pid", None)
        if self.running and process:
            with contextlib.suppress(OSError):
                os.kill(process, signal.SIGTERM)


def execute(source: Path, names: Sequence[str]) -> dict[str, Any]:
    """Run the notebooks called `names` and return them. The first failure stops the rest."""
    prepare_fonts()
    stopped = threading.Event()
    chapters = [_Chapter(source, name, stopped) for name in names]
    with ThreadPoolExecutor(workers()) as pool:
        try:
            futures = [pool.submit(chapter.run) for chapter in chapters]
            for count, future in enumerate(as_completed(futures), 1):
                done = future.result()
                print(f"[{count:2}/{len(names)}] {done.name} ({done.seconds:.0f} s)", flush=True)
        except KeyboardInterrupt:
            places = " and ".join(chapter.position() for chapter in chapters if chapter.running)
            raise KeyboardInterrupt(f"in {places}" if places else "") from None
        finally:
            stopped.set()
            pool.shutdown(wait=False, cancel_futures=True)
            for chapter in chapters:
                chapter.kill()
    return {chapter.name: chapter.notebook for chapter in chapters}
