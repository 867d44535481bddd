"""The ranges of a chapter's parameters. The cell after the parameters hands them to `accept`."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp


@dataclass(frozen=True)
class Number:
    """The range of a number. The reader may give it as a number or as a string.

    Parameters
    ----------
    low, high : float
        The ends, which are allowed.
    whole : bool
        Whether it must be a whole number.
    """

    low: float
    high: float
    whole: bool = False

    def given(self, others: Any) -> "Number":
        """The range, once the parameters that it depends on are known.

        Parameters
        ----------
        others : object
            The parameters accepted so far, as attributes.

        Returns
        -------
        Number
            A range with fixed ends.
        """
        return self

    def complaint(self, value: float) -> str:
        kind = "a whole number" if self.whole else "a number"
        return f"{kind} from {self.low:g} to {self.high:g}"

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
        """A value in the range, to three figures.

        Parameters
        ----------
        place : callable
            It returns how far through the range to go, from 0 to 1. A positive range that spans
            more than a factor of 30 is crossed on a log scale.
        others : object
            As for `given`.

        Returns
        -------
        float or int
            The value.
        """
        limits, part = self.given(others), place()
        low, high = limits.low, limits.high
        if part <= 0:
            value = low
        elif part >= 1:
            value = high
        else:
            is_wide = high > 30 * low > 0
            value = low * (high / low) ** part if is_wide else low + (high - low) * part
            value = min(max(float(f"{value:.3g}"), low), high)
        return round(value) if self.whole else value


@dataclass(frozen=True)
class Size(Number):
    """The range of a number of samples, which sets only the error bars and the wait.

    Parameters
    ----------
    low, high, whole
        As for `Number`, but whole by default.
    """

    whole: bool = True


@dataclass(frozen=True)
class Noise(Number):
    """The range of a noise, which ends short of the critical noise.

    Parameters
    ----------
    low : float
        The least noise.
    high : float
        The greatest, as a share of the critical noise.
    whole : bool
        As for `Number`.
    critical : number or callable
        The critical noise, or a function that finds it from the parameters accepted so far.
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
    """The range of a pair of numbers.

    Parameters
    ----------
    first, second : Number
        The range of each. If the first is a `Noise`, its ``critical`` is given the second number.
    """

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
    """The range of a list of different values, which are put in rising order.

    Parameters
    ----------
    each : Number or Pair
        The range of one value.
    fewest, most : int
        How many there may be.
    """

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
        """A list of `fewest` to five values. At an end of the range they start there and move in.

        Parameters
        ----------
        place, others
            As for `Number.at`.

        Returns
        -------
        list
            The values, in rising order.
        """
        count = round(self.fewest + (min(self.most, 5) - self.fewest) * place())

        def moved_in(step: int) -> float:
            return abs(place() - step / 7) % 1.001  # wraps round, but leaves 1 as it is

        values = set()
        for step in range(100):
            values.add(self.each.at(partial(moved_in, step), others))
            if len(values) == count:
                break
        return sorted(values)


Range = Number | Pair | Several


def accept(namespace: dict[str, Any], **ranges: Range) -> None:
    """Turn a chapter's parameters into plain numbers, or say which is out of its range.

    Parameters
    ----------
    namespace : dict
        The chapter's ``globals()``. It is changed only if every parameter is accepted.
    **ranges : Number, Pair or Several
        The range of each parameter, by its name. A range may depend on those before it.

    Raises
    ------
    ValueError
        If a parameter is not set, or is out of its range.

    Examples
    --------
    >>> from navbook import parameters
    >>> chapter = {"Z": "0.5"}
    >>> parameters.accept(chapter, Z=parameters.Number(0, 2))
    >>> chapter
    {'Z': 0.5}
    """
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
    """Choose a value in each range, as ``make vary`` does.

    Parameters
    ----------
    ranges : mapping
        The ranges by name, as for `accept`.
    place : callable
        Each call returns how far through a range to go, from 0 to 1.
    size : float
        How far to go through each `Size` instead, from 0 to 1.

    Returns
    -------
    dict
        The values by name.
    """
    chosen = SimpleNamespace()
    for name, allowed in ranges.items():
        where = (lambda: size) if isinstance(allowed, Size) else place
        setattr(chosen, name, allowed.at(where, chosen))
    return vars(chosen)
