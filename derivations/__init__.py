"""Exact results: SymPy derivations and their mpmath evaluation. Nothing is derived at import."""

from derivations import (
    bellman,
    chords,
    custom,
    execution,
    first_passage,
    general,
    ideal,
    imperfect,
    measurement,
    partial,
    pause,
    periodic,
    poisson,
    published,
    renewal,
    series,
    symbols,
    two_mode,
)
from derivations._threads import guard_package

__all__ = [
    "bellman",
    "chords",
    "custom",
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
    "symbols",
    "two_mode",
]

guard_package(__name__)
