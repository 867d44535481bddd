"""The simulator's progress bar, loaded only for long work: importing `sim` brings numba with it."""

import time
from typing import Any

_PATIENCE = 0.5  # seconds


class Progress:
    """As `sim.progress.Progress`."""

    def __init__(self, total: float, label: str, enabled: bool = True) -> None:
        self._total, self._label, self._enabled = total, label, enabled
        self._start = time.monotonic()
        self._bar: Any = None

    def show(self, done: float) -> None:
        if self._enabled and time.monotonic() - self._start > _PATIENCE:
            from sim import progress

            self._bar = self._bar or progress.Progress(self._total, self._label)
            self._bar.show(done)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
