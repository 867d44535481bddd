"""Copy a function together with the values that it reads, and digest the copy.

numba treats a global as a constant. So compiled code is right only for the values of that moment,
and may be reused only when the digest of those values, and of all the code it calls, is the same.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import njit
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

_LIBRARIES = {"numpy", "numba", "llvmlite"}
_CONSTANTS = (type(None), bool, int, float, complex, str, bytes, slice, type(...), np.dtype)


def _package(value: Any) -> str:
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(name).partition(".")[0]


def _is_library(value: Any) -> bool:
    """Whether its name and the versions of the libraries say all there is to say about it."""
    if isinstance(value, ModuleType):
        file = getattr(value, "__file__", None) or sys.base_prefix
        # A reader's own code.py or signal.py only shares its name with a standard module.
        standard = _package(value) in sys.stdlib_module_names and file.startswith(sys.base_prefix)
        return standard or _package(value) in _LIBRARIES
    home = np if isinstance(value, np.ufunc) else sys.modules.get(getattr(value, "__module__", ""))
    name = getattr(value, "__name__", "")
    return home is not None and _is_library(home) and getattr(home, name, None) is value


@lru_cache(maxsize=1024)
def _names(code: CodeType) -> list[str]:
    """Every global and attribute that `code` mentions."""
    inner = (name for x in code.co_consts if isinstance(x, CodeType) for name in _names(x))
    return sorted({*code.co_names, *inner})


def _cells(function: FunctionType) -> Iterator[Any]:
    return (cell.cell_contents for cell in function.__closure__ or ())


class Digest:
    """The hash of `values`. It means the same in another process only if it is `portable`."""

    def __init__(self, *values: Any) -> None:
        self.portable = True
        self._hash = hashlib.sha256()
        self._seen: list[Any] = []  # also keeps alive whatever is known only by its address
        self._add(values, [])
        self.text = self._hash.hexdigest()

    def _write(self, *parts: Any) -> None:
        self._hash.update(repr(parts).encode())

    def _add(self, value: Any, names: list[str]) -> None:
        if isinstance(value, np.ndarray | np.generic):
            self._write(value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, _CONSTANTS):
            self._write(type(value).__name__, value)
        elif isinstance(value, tuple | frozenset):
            self._write(len(value), getattr(value, "_fields", None))
            for item in value if isinstance(value, tuple) else sorted(value, key=repr):
                self._add(item, names)
        elif isinstance(value, CodeType):
            self._write(value.co_code, value.co_names, value.co_varnames, value.co_argcount)
            self._add(value.co_consts, names)
        elif isinstance(value, Dispatcher):
            self._write(sorted(map(repr, value.targetoptions.items())), value.locals)
            if not value._can_compile:  # declared signatures convert the arguments
                self._write(value.nopython_signatures)
            self._add_function(value.py_func)
        elif isinstance(value, _Intrinsic):
            self._add_function(value._defn)
        elif _is_library(value):
            self._write(getattr(value, "__module__", None), value.__name__)
        elif isinstance(value, ModuleType):
            if not self._is_repeat((value.__name__, names)):
                self._add_namespace(vars(value), names)
        elif isinstance(value, dict):
            self._add(tuple(value.items()), names)
        elif isinstance(value, FunctionType) and _package(value) == "numba":  # njit(**options)
            self._add((value.__qualname__, *_cells(value)), names)
        elif isinstance(value, FunctionType):
            # numba may hold an implementation of a plain function that we cannot see.
            self.portable &= _package(value) == "sim"
            self._add_function(value)
        elif isinstance(value, type) and _package(value) == "sim":
            self._write(value.__qualname__, getattr(value, "_fields", None))
        else:
            self.portable = False
            self._seen.append([value])
            self._write(id(value))

    def _is_repeat(self, item: Any) -> bool:
        for index, earlier in enumerate(self._seen):
            if earlier is item or (isinstance(item, tuple) and earlier == item):
                self._write("again", index)
                return True
        self._seen.append(item)
        return False

    def _add_namespace(self, namespace: dict[str, Any], names: list[str]) -> None:
        for name in names:
            if name in namespace:
                self._write(name)
                self._add(namespace[name], names)

    def _add_function(self, function: FunctionType) -> None:
        if not self._is_repeat(function):
            names = _names(function.__code__)
            self._add((function.__code__, function.__defaults__, *_cells(function)), names)
            self._add_namespace(function.__globals__, names)


def _copy(value: Any, names: list[str], parents: tuple[Any, ...]) -> Any:
    if isinstance(value, np.ndarray):
        return value.copy()
    if any(value is parent for parent in parents) or _package(value) == "sim":
        return value
    if isinstance(value, Dispatcher):  # it may have been compiled when its globals were different
        options = {key: x for key, x in value.targetoptions.items() if key != "nopython"}
        declared = None if value._can_compile else value.nopython_signatures
        return njit(declared, locals=value.locals, **options)(
            snapshot(value.py_func, (*parents, value))
        )
    if isinstance(value, ModuleType) and not _is_library(value):
        module = ModuleType(value.__name__)
        vars(module).update(_copy_namespace(vars(value), names, (*parents, value)))
        return module
    return value


def _copy_namespace(
    namespace: dict[str, Any], names: list[str], parents: tuple[Any, ...]
) -> dict[str, Any]:
    return {name: _copy(namespace[name], names, parents) for name in names if name in namespace}


def snapshot(function: Any, parents: tuple[Any, ...] = ()) -> Any:
    """A copy of `function` that later changes to its globals and closure do not reach."""
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        return function
    names = _names(function.__code__)
    namespace = _copy_namespace(function.__globals__, names, parents)
    cells = tuple(CellType(_copy(value, names, parents)) for value in _cells(function))
    namespace["__name__"] = __name__  # numba imports this module when it loads stored code
    copy = FunctionType(function.__code__, namespace, None, function.__defaults__, cells)
    # The linker knows functions by name, so different code must never share one.
    copy.__qualname__ = f"f{Digest(copy).text[:24]}"
    return copy
