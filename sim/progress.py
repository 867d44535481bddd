"""A progress bar for people who are watching, and silence for stored outputs."""

import sys
import time
from typing import Any

from tqdm import tqdm

DELAY = 1.0  # seconds before a bar appears


def _in_live_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython.get_ipython(), "kernel", None) if ipython else None
    # Batch runners (nbclient, nbval) forbid input; a front end with a reader allows it.
    return bool(getattr(kernel, "_allow_stdin", False))


class Progress:
    """Shows how much of `total` is done, and removes itself on closing."""

    def __init__(self, total: float, label: str, enabled: bool = True) -> None:
        self._total, self._label, self._start = total, label, time.monotonic()
        self._notebook = enabled and _in_live_notebook()
        self._handle: Any = None
        in_terminal = enabled and not self._notebook and sys.stderr and sys.stderr.isatty()
        self._terminal = (
            tqdm(total=total, desc=label, leave=False, delay=DELAY, unit_scale=True)
            if in_terminal
            else None
        )

    def show(self, done: float) -> None:
        done, elapsed = min(done, self._total), time.monotonic() - self._start
        if self._terminal is not None:
            self._terminal.update(done - self._terminal.n)
        elif self._notebook and elapsed > DELAY:
            from IPython.display import display

            text = tqdm.format_meter(done, self._total, elapsed, 80, self._label, unit_scale=True)
            if self._handle is None:
                self._handle = display({"text/plain": text}, raw=True, display_id=True)
            else:
                self._handle.update({"text/plain": text}, raw=True)

    def close(self) -> None:
        if self._terminal is not None:
            self._terminal.close()
        if self._handle is not None:
            self._handle.update({"text/plain": ""}, raw=True)
