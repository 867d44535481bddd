"""A pytest plugin that makes nbval run cells as Jupyter and `navbook refresh` do."""

import re
from typing import Any

from nbval.kernel import RunningKernel
from nbval.plugin import IPyNbCell, metadata_tags

_ARTIST_ADDRESS = re.compile(r"(<(?:matplotlib|mpl_toolkits)\.[\w. ]+) at 0x[0-9a-fA-F]+")
_sanitize = IPyNbCell.sanitize


def _execute(kernel: Any, code: str, allow_stdin: bool | None = None) -> Any:
    # IPython looks for a cell's final semicolon in its history, which nbval turns off.
    return kernel.kc.execute(code, store_history=True, allow_stdin=allow_stdin, stop_on_error=False)


def _without_addresses(cell: Any, text: Any) -> Any:
    return _sanitize(cell, _ARTIST_ADDRESS.sub(r"\1", text) if isinstance(text, str) else text)


def pytest_configure() -> None:
    RunningKernel.execute_cell_input = _execute
    IPyNbCell.sanitize = _without_addresses
    metadata_tags["skip-execution"] = "skip"
