"""Exact results: SymPy derivations and their mpmath evaluation. Nothing is derived at import."""

import importlib
from importlib.util import find_spec
from types import ModuleType

__all__ = [
    "bellman",
    "chords",
    "custom",
    "dance",
    "execution",
    "first_passage",
    "general",
    "ideal",
    "imperfect",
    "measurement",
    "partial",
    "pause",
    "periodic",
    "poisson",
    "published",
    "renewal",
    "series",
    "sphere",
    "steering",
    "symbols",
    "two_mode",
]


def __getattr__(name: str) -> ModuleType:
    """Load a module on first use, so that a chapter depends only on the models that it uses."""
    if name.isidentifier() and not name.startswith("__") and find_spec(f"{__name__}.{name}"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
