"""The command line, and what a chapter imports: checks, equations and figures."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import Any

__version__ = "0.1.0"
# Released import paths. Readers' `_config.yml` files name `navbook.sphinxext`.
_MOVED = {
    f"navbook.{name}": f"navbook.builder.{name}"
    for name in ("build", "execute", "pdf", "publish", "sphinxext")
} | {
    "navbook.tracks.clean": "navbook.tracks.stops.clean",
    "navbook.tracks.report": "navbook.tracks.reporting.page",
    "navbook.tracks.figures": "navbook.tracks.reporting.figures",
    "navbook.tracks.policy": "navbook.tracks.judging.policy",
    "navbook.tracks.wording": "navbook.tracks.reporting.wording",
}


class BookError(Exception):
    """Something that the reader can put right. The message says what, so no traceback is shown."""


class _Forwarder:
    """Answers an import of an old path with the module itself."""

    def find_spec(self: Any, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])


sys.meta_path.append(_Forwarder())
