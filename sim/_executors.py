"""Run tasks on a reader's executor, in a way that Ctrl-C can stop."""

import atexit
import contextlib
import pickle
import tempfile
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import cloudpickle


def _run(function: Callable[..., Any], task: Any, stop: Path) -> Any:
    def is_abandoned() -> bool:
        with contextlib.suppress(OSError):
            return stop.exists()
        return False

    if is_abandoned():
        raise CancelledError
    return function(*(pickle.loads(task) if isinstance(task, bytes) else task), is_abandoned)


def results_of(
    executor: Executor, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]
) -> Generator[Any, None, None]:
    """Yield ``function(*task, is_abandoned)`` in order. Closing early abandons the rest."""
    # A task that has started cannot be cancelled, but on this machine it can see a file appear.
    stop = Path(tempfile.gettempdir()) / f"navbook-stop-{uuid.uuid4().hex}"
    # A process pool's own pickler cannot send a lambda or a lambdified function.
    pack = tuple if isinstance(executor, ThreadPoolExecutor) else cloudpickle.dumps
    futures = []
    try:
        for task in tasks:
            futures.append(executor.submit(_run, function, pack(task), stop))
        for future in futures:
            while wait([future], 0.1).not_done and not future.cancelled():
                pass  # on Windows, Ctrl-C cannot end a wait that has no timeout
            yield future.result()
    finally:
        for future in futures:
            future.cancel()
        if not all(future.done() for future in futures):
            with contextlib.suppress(OSError):
                stop.touch()
                atexit.register(stop.unlink, missing_ok=True)
