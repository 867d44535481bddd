"""Let one thread at a time into this package.

mpmath keeps one precision for the whole process, and SymPy changes it too, even while it solves or
compares. So every public function and method is marked `@guarded`, and not only those that
evaluate. A test lists any that is not.
"""

import os
import threading
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock  # in a forked child, the thread that held it no longer exists
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def guarded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """`function`, run while no other thread is in a guarded one.

    It goes above `@cache`, and below `@property`, `@classmethod` or `@staticmethod`.
    """

    @wraps(function)
    def locked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with _lock:
            return function(*arguments, **options)

    for name in ("cache_clear", "cache_info", "cache_parameters"):
        if hasattr(function, name):
            setattr(locked, name, getattr(function, name))
    return locked


class guarded_cached_property(cached_property[Result]):
    """A `cached_property` that is computed under the guard."""

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        with _lock:  # before the lock of Python 3.11's cached_property, or the two could deadlock
            return super().__get__(instance, owner)
