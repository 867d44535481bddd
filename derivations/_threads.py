"""Let one thread at a time into this package.

mpmath keeps one precision for the whole process, and SymPy changes it too, even while it solves or
compares. So every public function takes the lock, and not only those that evaluate.
"""

import inspect
import os
import sys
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
    """`function`, run while no other thread is in a guarded one."""

    @wraps(function)
    def locked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with _lock:
            return function(*arguments, **options)

    for name in ("cache_clear", "cache_info", "cache_parameters"):
        if hasattr(function, name):
            setattr(locked, name, getattr(function, name))
    return locked


class _GuardedProperty(cached_property[Any]):
    def __get__(self, instance: Any, owner: Any = None) -> Any:
        with _lock:  # before the lock of Python 3.11's cached_property, or the two could deadlock
            return super().__get__(instance, owner)


def _guard_members(owner: Any, module: str) -> None:
    for name, member in list(vars(owner).items()):
        if isinstance(member, cached_property):
            member.__class__ = _GuardedProperty
        elif getattr(member, "__module__", None) != module:
            continue
        elif inspect.isclass(member):
            _guard_members(member, module)
        elif inspect.isfunction(inspect.unwrap(member)) and (name[0] != "_" or name == "__init__"):
            setattr(owner, name, guarded(member))


def guard_package(package: str) -> None:
    """Guard the public functions and methods of every public module of `package` loaded so far."""
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{package}.") and "._" not in name:
            _guard_members(module, name)
