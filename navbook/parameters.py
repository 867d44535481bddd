"""The ranges of a chapter's parameters. The cell after the parameters hands them to `accept`."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp


@dataclass(frozen=True)
class Number:
    """A number from `low` to `high`, given as a number or as a string."""

    low: float
    high: float
    whole: bool = False

    def given(self, others: Any) -> "Number":
        """The range, once the `others` that it depends on are known."""
        return self

    def complaint(self, value: float) -> str:
        return f"a {'whole ' * self.whole}number from {self.low:g} to {self.high:g}"

    def accept(self, name: str, value: Any, others: Any) -> Any:
        limits = self.given(others)
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not limits.low <= number <= limits.high or (self.whole and number % 1):
            raise ValueError(f"{name} must be {limits.complaint(number)}; got {value!r}")
        return int(number) if number.is_integer() else number

    def at(self, place: Callable[[], float], others: Any) -> Any:
        """The value a fraction ``place()`` of the way through the range, to three figures."""
        limits, part = self.given(others), place()
        low, high = limits.low, limits.high
        value = low * (high / low) ** part if high > 30 * low > 0 else low + (high - low) * part
        value = (
            min(max(float(f"{value:.3g}"), low), high) if 0 < part < 1 else [low, high][part > 0]
        )
        return round(value) if self.whole else value


@dataclass(frozen=True)
class Size(Number):
    """A number of samples. It sets the size of the error bars and of the wait, and nothing else."""

    whole: bool = True


@dataclass(frozen=True)
class Noise(Number):
    """A noise from `low` to the share `high` of the critical noise.

    `critical` is a number, or a function of the parameters accepted so far.
    """

    critical: Any = 2

    def given(self, others: Any) -> Number:
        critical = float(self.critical(others) if callable(self.critical) else self.critical)
        return _BelowCritical(self.low, float(f"{self.high * critical:.4g}"), critical=critical)


@dataclass(frozen=True)
class _BelowCritical(Number):
    critical: float = 2

    def complaint(self, value: float) -> str:
        text = super().complaint(value)
        if value >= self.critical:
            return f"{text}: no reset pays from the critical noise {self.critical:.4g} on"
        if value > self.high:
            return f"{text}, which leaves room below the critical noise {self.critical:.4g}"
        return text


@dataclass(frozen=True)
class Pair:
    """Two numbers. A `Noise` in the `first` place finds its critical value from the second."""

    first: Number
    second: Number

    def accept(self, name: str, value: Any, others: Any) -> tuple[Any, Any]:
        if isinstance(value, str) or not isinstance(value, Iterable) or len(list(value)) != 2:
            raise ValueError(f"{name} must be a pair of numbers; got {value!r}")
        first, second = value
        second = self.second.accept(f"the second number of {name}", second, others)
        return self.first.accept(f"the first number of {name}", first, second), second

    def at(self, place: Callable[[], float], others: Any) -> tuple[Any, Any]:
        second = self.second.at(place, others)
        return self.first.at(place, second), second


@dataclass(frozen=True)
class Several:
    """A list of `fewest` to `most` different values. They are put in rising order."""

    each: Number | Pair
    fewest: int = 1
    most: int = 12

    def accept(self, name: str, value: Any, others: Any) -> list[Any]:
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        items = value if is_list and np.shape(np.asarray(value, dtype=object)) else [value]
        values = sorted({self.each.accept(f"each of {name}", item, others) for item in items})
        if not self.fewest <= len(values) <= self.most:
            raise ValueError(
                f"{name} must hold {self.fewest} to {self.most} different values; got {value!r}"
            )
        return values

    def at(self, place: Callable[[], float], others: Any) -> list[Any]:
        """From `fewest` to five values. At an end of the range they start there and move in."""
        count, values = round(self.fewest + (min(self.most, 5) - self.fewest) * place()), set()
        for step in range(100):
            values.add(self.each.at(lambda x=step / 7: abs(place() - x) % 1.001, others))  # type: ignore[misc]
            if len(values) == count:
                break
        return sorted(values)


Range = Number | Pair | Several


def accept(namespace: dict[str, Any], **ranges: Range) -> None:
    """Turn each parameter in `namespace` into plain numbers, or say which is out of its range."""
    accepted = SimpleNamespace()
    for name, allowed in ranges.items():
        if name not in namespace:
            raise ValueError(f"{name} is not set: run the cell of parameters first")
        setattr(accepted, name, allowed.accept(name, namespace[name], accepted))
    namespace.update(vars(accepted))


def formula(name: str, value: Any, *symbols: sp.Symbol, even: bool = False) -> sp.Expr:
    """Accept the ingredient of a model that a chapter lets its reader change.

    Parameters
    ----------
    name : str
        What the chapter calls it, for the error message.
    value : sympy.Expr or number
        The ingredient.
    *symbols : sympy.Symbol
        The symbols that it may hold.
    even : bool
        Whether it must be an even function of the first symbol.

    Returns
    -------
    sympy.Expr
        `value`, with each decimal made an exact fraction.
    """
    allowed = f"a SymPy expression in {', '.join(map(str, symbols))}" if symbols else "a number"
    if isinstance(value, bool) or not isinstance(value, sp.Expr | int | float):
        raise ValueError(f"{name} must be {allowed}; got {value!r}")
    given = sp.sympify(value)
    if given.free_symbols - set(symbols) or given.has(sp.nan, sp.zoo):
        raise ValueError(f"{name} must be {allowed}; got {value}")
    exact = given.xreplace({x: sp.Rational(str(x)) for x in given.atoms(sp.Float)})
    if even and sp.simplify(exact - exact.subs(symbols[0], -symbols[0])) != 0:
        raise ValueError(f"{name} must be even in {symbols[0]}; got {value}")
    return exact


def sample(ranges: Mapping[str, Range], place: Callable[[], float], size: float) -> dict[str, Any]:
    """A value in each range, where `place` says; sample sizes are at the fraction `size`."""
    chosen = SimpleNamespace()
    for name, allowed in ranges.items():
        where = (lambda: size) if isinstance(allowed, Size) else place
        setattr(chosen, name, allowed.at(where, chosen))
    return vars(chosen)
