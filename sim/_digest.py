"""Digest a function together with the values that it reads.

numba treats a global as a constant. So compiled code is right only for the values of that moment,
and may be reused only when the digest of those values, and of all the code it calls, is the same.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.core.typing.templates import builtin_registry

_LIBRARIES = {"numpy", "numba", "llvmlite"}
_CONSTANTS = (type(None), bool, int, float, complex, str, bytes, slice, type(...), np.dtype)


def package_of(value: Any) -> str:
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(name).partition(".")[0]


def is_library(value: Any) -> bool:
    """Whether `value` belongs to Python, NumPy or numba, so that its name identifies it."""
    if isinstance(value, ModuleType):
        file = getattr(value, "__file__", None) or sys.base_prefix
        # A reader's own code.py or signal.py only shares its name with a standard module.
        standard = package_of(value) in sys.stdlib_module_names and file.startswith(sys.base_prefix)
        return standard or package_of(value) in _LIBRARIES
    home = np if isinstance(value, np.ufunc) else sys.modules.get(getattr(value, "__module__", ""))
    name = getattr(value, "__name__", "")
    return home is not None and is_library(home) and getattr(home, name, None) is value


@lru_cache(maxsize=1024)
def names_in(code: CodeType) -> list[str]:
    """Every global and attribute that `code` mentions."""
    inner = (name for x in code.co_consts if isinstance(x, CodeType) for name in names_in(x))
    return sorted({*code.co_names, *inner})


def cells_of(function: FunctionType) -> Iterator[Any]:
    return (cell.cell_contents for cell in function.__closure__ or ())


def overloads_of(function: FunctionType) -> list[Any]:
    """What `register_jitable` or `overload` has told numba to compile in place of `function`."""
    kinds = (kind for value, kind in builtin_registry.globals if value is function)
    templates = (template for kind in kinds for template in getattr(kind, "templates", ()))
    return [template for template in templates if hasattr(template, "_overload_func")]


def sources_of(value: Any) -> tuple[Any, ...]:
    """The Python functions behind any other compiled object, such as a cfunc or a jitclass."""
    methods = getattr(getattr(value, "class_type", None), "methods", {})
    return tuple(
        x for x in (getattr(value, "__wrapped__", 0), *methods.values()) if type(x) is FunctionType
    )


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
            self._write(value.co_exceptiontable)
            self._add(value.co_consts, names)
        elif isinstance(value, Dispatcher):
            self._write(sorted(map(repr, value.targetoptions.items())), value.locals)
            if not value._can_compile:  # declared signatures convert the arguments
                self._write(value.nopython_signatures)
            self._add_function(value.py_func)
        elif isinstance(value, _Intrinsic):
            self._add_function(value._defn)
        elif is_library(value):
            self._write(getattr(value, "__module__", None), value.__name__)
        elif isinstance(value, ModuleType):
            if not self._is_repeat((value.__name__, names)):
                self._add_namespace(vars(value), names)
        elif isinstance(value, dict):
            self._add(tuple(value.items()), names)
        elif isinstance(value, FunctionType) and package_of(value) == "numba":  # njit(**options)
            self._add((value.__qualname__, *cells_of(value)), names)
        elif isinstance(value, FunctionType):
            # numba may hold an implementation of a plain function that we cannot see.
            self.portable &= package_of(value) == "sim"
            self._add_function(value)
        elif isinstance(value, type) and package_of(value) == "sim":
            self._write(value.__qualname__, getattr(value, "_fields", None))
        else:
            self.portable = False
            self._seen.append([value])
            self._write(id(value))
            self._add(sources_of(value), names)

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
            names = names_in(function.__code__)
            defaults = function.__defaults__, function.__kwdefaults__
            self._add((function.__code__, *defaults, *cells_of(function)), names)
            self._add_namespace(function.__globals__, names)
            if package_of(function) != "sim":
                self._add(tuple(x._overload_func for x in overloads_of(function)), names)
