"""As much of numba and Matplotlib as the page uses, so that its code runs unchanged."""

import math
import sys
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any, NoReturn


def _missing(name: str) -> NoReturn:
    raise AttributeError(f"{name} is not available in the browser; download the notebook for it")


class _Axes:
    """Notes what is to be drawn. run-plot.js draws it, in a style of its own."""

    def __init__(self) -> None:
        self.panel: dict[str, Any] = {"series": [], "legend": False}

    def plot(
        self, xs: Iterable[Any], ys: Iterable[Any], style: str = "", label: str = "", **_: Any
    ) -> None:
        pairs = [(float(x), float(y)) for x, y in zip(xs, ys, strict=True)]
        points = [pair for pair in pairs if all(map(math.isfinite, pair))]
        self.panel["series"].append({"points": points, "style": str(style), "label": str(label)})

    def set(self, **texts: Any) -> None:
        for name, text in texts.items():
            if name not in ("title", "xlabel", "ylabel"):
                _missing(name)
            self.panel[name] = str(text)

    def legend(self, **_: Any) -> None:
        self.panel["legend"] = True

    def __getattr__(self, name: str) -> NoReturn:
        _missing(name)


def _module(name: str, **contents: Any) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    vars(module).update(contents, __getattr__=lambda x: _missing(f"{name}.{x}"))
    return module


def install(draw: Callable[[dict[str, Any]], None]) -> None:
    """Make `numba.njit` do nothing, and `pyplot.show` pass each panel to `draw`."""
    waiting: list[_Axes] = []

    def njit(function: Any = None, **_: Any) -> Any:
        return function if callable(function) else njit

    def subplots(nrows: int = 1, ncols: int = 1, **_: Any) -> tuple[None, Any]:
        panels = [_Axes() for _ in range(nrows * ncols)]
        waiting.extend(panels)
        return None, panels if len(panels) > 1 else panels[0]

    def show() -> None:
        while waiting:
            draw(waiting.pop(0).panel)

    _module("numba", njit=njit)
    pyplot = _module("matplotlib.pyplot", subplots=subplots, show=show, rc=lambda *_, **__: None)
    _module("matplotlib", pyplot=pyplot)
