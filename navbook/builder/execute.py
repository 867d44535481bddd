"""Execute chapters, a few at a time, the longest first."""

import contextlib
import json
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

from navbook import BookError, contents
from navbook.builder import cache, environment
from navbook.builder.environment import workers
from navbook.builder.startup import LOG_VARIABLE

__all__ = ["execute", "prepare_fonts", "read_notebook", "run", "workers"]

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_RUN_TAGS = {"raises-exception", "skip-execution"}


def prepare_fonts() -> None:
    """Build Matplotlib's font cache now, so that no notebook announces doing so in its output."""
    import matplotlib.font_manager  # noqa: F401


def read_notebook(path: Path) -> Any:
    """A chapter, from a notebook or from MyST Markdown."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        if path.suffix == ".ipynb":
            return nbformat.reads(text, as_version=4)
        from myst_nb.core.read import read_myst_markdown_notebook  # slow to import

        notebook = read_myst_markdown_notebook(text, path=path)
    except Exception as error:  # each parser has exceptions of its own
        raise BookError(f"{path} is not a valid notebook: {error}") from None
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"  # or they would be random, and the page new at every build
    return notebook


class Task:
    """Cells to run once, or to take from the cache. Another thread can follow and stop them.

    `code` holds the source and the tags of each. It is all that runs, and so is the cache's key.
    """

    def __init__(self, name: str, code: Any) -> None:
        self.name, self.code = name, code
        self.seconds, self.running, self.stopped = 0.0, False, threading.Event()
        self.result: Any = None
        self.inputs: list[Any] | None = None
        self._manager: AsyncKernelManager | None = None
        self._cell, self._file = 0, Path()

    def position(self) -> str:
        return self.name

    def expected_work(self) -> float:
        return len(str(self.code))

    def process(self) -> int | None:
        return getattr(self._manager.provisioner, "pid", None) if self._manager else None

    def _enter(self, cell: Any, cell_index: int) -> None:
        if self.stopped.is_set():
            raise BookError("stopped")
        self._cell = cell_index

    def compute(self, variables: dict[str, str], scratch: Path) -> Any:
        cells = [new_code_cell(source, metadata={"tags": tags}) for source, tags in self.code]
        # Ignore installed kernels: one named python3 may belong to another environment.
        self._manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        client = NotebookClient(
            notebook := new_notebook(cells=cells),
            km=self._manager,
            timeout=None,
            startup_timeout=300,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": str(self._file.parent)}},
            on_cell_execute=self._enter,
        )
        try:
            client.execute(stderr=subprocess.DEVNULL, env=variables, cleanup_kc=True)
        except CellExecutionError as error:
            trace = _COLOUR_CODES.sub("", error.traceback).strip().splitlines()[-24:]
            summary = f"{self.position()} failed: {error.ename}: {error.evalue}"
            raise BookError("\n".join([summary, "", *trace])) from None
        except (DeadKernelError, RuntimeError) as error:
            raise BookError(f"{self.position()} failed: {error}") from None
        for index, cell in enumerate(notebook.cells):
            if warnings := [x.text for x in cell.outputs if x.get("name") == "stderr"]:
                self._cell = index
                raise BookError(f"{self.position()} gave a warning:\n{warnings[0]}")
        outputs = [[cell.execution_count, cell.outputs] for cell in notebook.cells]
        return [outputs, notebook.metadata.get("widgets")]

    def run(self, variables: dict[str, str]) -> "Task":
        self.running, started = True, time.monotonic()
        try:
            with tempfile.TemporaryDirectory(prefix="navbook-") as scratch:
                log = Path(scratch, "inputs")
                self.result = self.compute(variables | {LOG_VARIABLE: str(log)}, Path(scratch))
                if log.exists():  # or its inputs are unknown, and the result is not kept
                    self.inputs = [json.loads(line) for line in log.read_bytes().splitlines()]
        finally:
            self.running, self.seconds = False, time.monotonic() - started
        return self

    def stop(self) -> None:
        self.stopped.set()
        if self.running and (process := self.process()):
            with contextlib.suppress(OSError):
                os.kill(process, signal.SIGTERM)


class Script(Task):
    """The text that a module of this package writes to the file named on its command line."""

    def __init__(self, name: str, module: str) -> None:
        code = f"import runpy, sys; sys.argv[1:] = ['result']; runpy.run_module({module!r}, "
        super().__init__(name, [[code + "run_name='__main__');", []]])

    def expected_work(self) -> float:
        return float("inf")  # early, since the chapters reuse the kernels that it compiles

    def compute(self, variables: dict[str, str], scratch: Path) -> str:
        self._file = scratch / "result"
        super().compute(variables, scratch)
        return self._file.read_text(encoding="utf-8")


class Chapter(Task):
    """One notebook. Its result is the outputs of its code cells."""

    def __init__(self, source: Path, name: str) -> None:
        self.notebook = read_notebook(file := contents.file_of(source, name))
        self._cells = {n: x for n, x in enumerate(self.notebook.cells, 1) if x.cell_type == "code"}
        cells = ((x.source, set(x.metadata.get("tags", []))) for x in self._cells.values())
        super().__init__(name, [[code, sorted(tags & _RUN_TAGS)] for code, tags in cells])
        self._file = file

    def position(self) -> str:
        if not self._cells:
            return f"{self.name}{self._file.suffix}"
        number, cell = list(self._cells.items())[self._cell]
        first_line = cell.source.strip().partition("\n")[0][:60]
        return f"{self.name}{self._file.suffix}, cell {number} ({first_line})"

    def executed(self) -> Any:
        """The notebook as it is now, with the outputs of the result."""
        outputs, widgets = self.result
        for cell, (count, shown) in zip(self._cells.values(), outputs, strict=True):
            cell.execution_count, cell.outputs = count, nbformat.from_dict(shown)
        if widgets:
            self.notebook.metadata.widgets = nbformat.from_dict(widgets)
        # Keep stored notebooks the same under every Python version.
        self.notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        return self.notebook


def run(tasks: Sequence[Task], results: cache.Results | None = None) -> None:
    """Give each task its result, from `results` where possible. The first failure stops all."""
    for task in tasks:
        task.result = results.find(task.name, task.code) if results else None
    due = sorted((x for x in tasks if x.result is None), key=lambda x: -x.expected_work())
    if tasks:
        chapters = [task for task in tasks if isinstance(task, Chapter)]
        count = sum(task in due for task in chapters)
        unchanged = f" ({len(chapters) - count} unchanged)" * (count < len(chapters))
        print(f"Executing {count} chapter{'s' * (count != 1)}{unchanged}", flush=True)
    if results and (causes := sorted(results.causes)):
        print(f"Changed since the last run: {', '.join(causes[:5])}{', ...' * (len(causes) > 5)}")
    if not due:
        return
    with environment.for_chapters() as variables, ThreadPoolExecutor(workers()) as pool:
        try:
            pending, count = {pool.submit(task.run, variables) for task in due}, 0
            while pending:  # on Windows, Ctrl-C cannot end a wait that has no timeout
                finished, pending = wait(pending, 0.2, FIRST_COMPLETED)
                for done in (future.result() for future in finished):
                    count += 1
                    print(f"[{count:2}/{len(due)}] {done.name} ({done.seconds:.0f} s)", flush=True)
                    if results and done.inputs is not None:
                        results.keep(done.name, done.code, done.result, done.inputs)
        except KeyboardInterrupt:
            places = " and ".join(task.position() for task in due if task.running)
            raise KeyboardInterrupt(f"in {places}" if places else "") from None
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for task in due:
                task.stop()


def execute(
    source: Path, names: Sequence[str], results: cache.Results | None = None
) -> dict[str, Any]:
    """Run the chapters called `names` and return them. The first failure stops the rest."""
    chapters = [Chapter(source, name) for name in names]
    run(chapters, results)
    return {chapter.name: chapter.executed() for chapter in chapters}
