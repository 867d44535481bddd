"""Run a notebook's cells as Jupyter would. This folder is imported by Pyodide, in the browser."""

import ast
import contextlib
import io
import json
import traceback
from collections.abc import Callable
from typing import Any

from . import stand_ins

_MOST_TEXT = 20_000  # characters from one cell; a loop that prints must not freeze the page


class _Printed(io.TextIOBase):
    """Passes on what a cell prints, as it prints it."""

    def __init__(self, send: Callable[..., None]) -> None:
        self.send, self.length = send, 0

    def write(self, text: str) -> int:
        room = _MOST_TEXT - self.length
        self.length += len(text)
        if room >= 0:
            cut = "\n[The rest is not shown.]" if len(text) > room else ""
            self.send("text", text[:room] + cut)
        return len(text)


def _execute(source: str, name: str, namespace: dict[str, Any]) -> Any:
    """Run a cell, and return the value of its last line if that is an expression."""
    module = ast.parse(source, name)
    last = module.body[-1] if module.body else None
    if not isinstance(last, ast.Expr):
        return exec(compile(module, name, "exec"), namespace)
    module.body.pop()
    exec(compile(module, name, "exec"), namespace)
    return eval(compile(ast.Expression(last.value), name, "eval"), namespace)


def _message(error: BaseException, name: str) -> str:
    """Python's own message, and the line of this cell that led to it."""
    text = "".join(traceback.format_exception_only(error)).rstrip()
    lines = [x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == name]
    return f"{text}\n(line {lines[0]} of this cell)" if lines else text


def run(sources: list[str], post: Callable[[str], None]) -> None:
    """Run the cells in a new namespace, up to the first error, and `post` each event as JSON."""

    def send(kind: str, value: Any = None) -> None:
        post(json.dumps({"kind": kind, "value": value}))

    def display(*values: Any) -> None:
        for value in values:
            if hasattr(value, "_repr_latex_") and not isinstance(value, type):
                send("latex", value._repr_latex_().strip("$"))
            else:
                print(repr(value))

    stand_ins.install(lambda panel: send("plot", panel))
    namespace = {"__name__": "__main__", "display": display}
    for index, source in enumerate(sources):
        send("cell", index)
        name, printed = f"cell {index + 1}", _Printed(send)
        try:
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
                if (value := _execute(source, name, namespace)) is not None:
                    display(value)
        except BaseException as error:  # sys.exit() too
            send("error", _message(error, name)[:_MOST_TEXT])
            return
    send("done")
