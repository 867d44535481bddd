"""Keep compiled kernels on disk, under a digest of all that went into them.

numba's own cache goes by the date of one file, so it would miss an edit to an inlined helper.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.caching import NullCache

_MOST_FILES = 400  # about 100 kB each
_USER = os.getuid() if hasattr(os, "getuid") else 0


def _folder() -> Path:
    return (
        Path(os.environ.get("NAVBOOK_CACHE") or platformdirs.user_cache_dir("navbook")) / "kernels"
    )


def _read(file: Path) -> bytes | None:
    """The stored bytes, if they are whole and only this user could have written them."""
    with file.open("rb") as stream:
        status = os.fstat(stream.fileno())
        if hasattr(os, "getuid") and (status.st_uid != _USER or status.st_mode & 0o022):
            return None
        checksum, content = stream.read(32), stream.read()
    return content if checksum == _checksum(file, content) else None


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + content).digest()


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(".kernel", dir=file.parent)
    try:
        with open(handle, "wb") as stream:
            stream.write(_checksum(file, content) + content)
        os.replace(draft, file)
    finally:
        Path(draft).unlink(missing_ok=True)
    for old in sorted(file.parent.glob("*.kernel"), key=os.path.getmtime)[:-_MOST_FILES]:
        old.unlink()


class KernelStore(NullCache):
    """A numba cache for the function whose content has this `digest`.

    It leans on numba's private parts. Whatever goes wrong in it, the function is compiled instead.
    """

    def __init__(self, digest: str) -> None:
        self._digest = digest

    def _file(self, arguments: Any, codegen: Any) -> Path:
        settings = sorted(
            (name, repr(value))
            for name, value in vars(numba.config).items()
            if name in ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK", "USING_SVML")
        )
        key = (
            self._digest,
            [(str(kind), getattr(kind, "fields", None)) for kind in arguments],
            codegen.magic_tuple(),  # the processor and its features
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            settings,
            _USER,
        )
        return _folder() / f"{hashlib.sha256(repr(key).encode()).hexdigest()}.kernel"

    def load_overload(self, arguments: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):
            if content := _read(self._file(arguments, context.codegen())):
                context.refresh()
                loaded = numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(content))
                # The stored signature names the classes of another process.
                return loaded._replace(signature=loaded.signature.replace(args=arguments))
        return None

    def save_overload(self, arguments: Any, result: Any) -> None:
        with contextlib.suppress(Exception):
            if not result.library.has_dynamic_globals:  # an address is good for one process only
                _write(
                    self._file(arguments, result.codegen),
                    numba.core.serialize.dumps(result._reduce()),
                )
