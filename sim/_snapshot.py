"""Copy a function together with the values that it reads, and the helpers that it calls.

numba compiles a helper once and keeps its globals as constants. A copy has never been compiled.
"""

from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import config, njit, vectorize
from numba.core.dispatcher import Dispatcher
from numba.core.extending import overload
from numba.np.ufunc.dufunc import DUFunc

from sim._digest import Digest, cells_of, is_library, names_in, overloads_of, package_of, sources_of


class _Copier:
    """Copies each helper once, so that one which calls itself calls its copy."""

    def __init__(self) -> None:
        self._copies: dict[Any, Any] = {}

    def value(self, value: Any, names: list[str]) -> Any:
        if isinstance(value, np.ndarray):
            return value.copy()
        if isinstance(value, tuple):
            return tuple.__new__(type(value), (self.value(item, names) for item in value))
        if package_of(value) == "sim" or is_library(value):
            return value
        if isinstance(value, ModuleType):
            if (key := (value, *names)) not in self._copies:
                self._copies[key] = module = ModuleType(value.__name__)
                vars(module).update(self._namespace(vars(value), names))
            return self._copies[key]
        if id(value) in self._copies:
            return self._copies[id(value)]
        if isinstance(value, Dispatcher | DUFunc):
            return self._recompiled(value)
        if isinstance(value, FunctionType):
            return self._overloaded(value) if overloads_of(value) else value
        _require_unchanged(value)
        return value

    def _namespace(self, namespace: dict[str, Any], names: list[str]) -> dict[str, Any]:
        return {name: self.value(namespace[name], names) for name in names if name in namespace}

    def fill(self, copy: FunctionType, function: FunctionType) -> FunctionType:
        """Give a `_blank` copy of `function` the values that it reads."""
        names = names_in(function.__code__)
        copy.__globals__.update(self._namespace(function.__globals__, names))
        for cell, value in zip(copy.__closure__ or (), cells_of(function), strict=True):
            cell.cell_contents = self.value(value, names)
        copy.__defaults__ = self.value(copy.__defaults__, names)
        return copy

    def _recompiled(self, helper: Any) -> Any:
        """An `njit` or `vectorize` helper, which may have been compiled with other globals."""
        options = {key: x for key, x in helper.targetoptions.items() if key != "nopython"}
        if isinstance(helper, DUFunc):
            source, is_declared = helper._dispatcher, helper._frozen
            copy = vectorize(**options)(blank := _blank(source.py_func))
        else:
            source, is_declared = helper, not helper._can_compile
            copy = njit(locals=helper.locals, **options)(blank := _blank(source.py_func))
        self._copies[id(helper)] = copy
        self.fill(blank, source.py_func)
        if is_declared:  # declared signatures convert the arguments
            for compiled in source.overloads.values():
                (copy.add if isinstance(helper, DUFunc) else copy.compile)(compiled.signature)
            copy.disable_compile()
        return copy

    def _overloaded(self, helper: FunctionType) -> FunctionType:
        """A `register_jitable` or `overload` helper. numba remembers code by the function."""
        copy = self._copies[id(helper)] = _blank(helper)
        copy.__module__ = helper.__module__  # so that a digest of the copy looks for overloads
        for template in overloads_of(helper):

            def choose(*kinds: Any, template: Any = template, **named: Any) -> Any:
                chosen = template._overload_func(*kinds, **named)
                if isinstance(chosen, FunctionType):
                    return copy if chosen is helper else self.fill(_blank(chosen), chosen)
                return chosen

            overload(copy, jit_options=template._jit_options, strict=False)(choose)
        return self.fill(copy, helper)


def _blank(function: FunctionType) -> FunctionType:
    """The code of `function`, as yet without its globals and closure."""
    # numba has no keyword-only arguments, so they become ordinary ones.
    code, keywords = function.__code__, function.__kwdefaults__ or {}
    defaults = function.__defaults__ or ()
    if len(keywords) == code.co_kwonlyargcount:
        count = code.co_argcount + len(keywords)
        defaults += tuple(keywords[name] for name in code.co_varnames[code.co_argcount : count])
        code = code.replace(co_argcount=count, co_kwonlyargcount=0)
    namespace = {"__name__": __name__}  # numba imports this module when it loads stored code
    cells = tuple(CellType() for _ in code.co_freevars)
    copy = FunctionType(code, namespace, None, defaults or None, cells)
    # The linker knows functions by name, so different code must never share one.
    copy.__qualname__ = f"f{Digest(function).text[:24]}"
    return copy


_FIRST_SEEN: dict[int, Digest] = {}


def _require_unchanged(helper: Any) -> None:
    """Refuse a compiled helper that cannot be copied, once a value that it reads has changed."""
    if sources_of(helper):
        now = Digest(helper)
        if _FIRST_SEEN.setdefault(id(helper), now).text != now.text:
            raise ValueError(
                f"{helper.__name__} was compiled before a value that it reads changed, and would "
                "keep the old one. Define it again, or make it a function under numba.njit."
            )


_SNAPSHOTS: dict[str, tuple[FunctionType, Digest]] = {}


def snapshot(function: Any) -> Any:
    """A copy of `function` that later changes to its globals and closure do not reach.

    While those values are the same, so is the copy.
    """
    if config.DISABLE_JIT:
        raise RuntimeError(
            "the simulator cannot run with NUMBA_DISABLE_JIT set, because parts of it exist only "
            "as compiled code. Unset that variable and start Python again."
        )
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        return function
    known = Digest(function)
    if known.text not in _SNAPSHOTS:
        _SNAPSHOTS[known.text] = _Copier().fill(_blank(function), function), known
    return _SNAPSHOTS[known.text][0]
