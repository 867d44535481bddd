"""Replace several files together."""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from navbook import BookError


def _beside(path: Path, kind: str) -> Path:
    """A hidden name in the same folder, where a rename cannot be left half done."""
    return path.resolve().with_name(f".navbook-{os.getpid()}-{abs(hash(path.resolve())):x}.{kind}")


def _put_back(path: Path) -> None:
    if _beside(path, "old").exists():
        _beside(path, "old").replace(path.resolve())
    else:
        path.resolve().unlink()


def replace_all(contents: Mapping[Path, bytes]) -> None:
    """Write every file or, if one fails, leave each as it was."""
    replaced: list[Path] = []
    try:
        for path, content in contents.items():
            _beside(path, "new").write_bytes(content)
            if path.exists():
                shutil.copy2(path, _beside(path, "old"))
                shutil.copymode(path, _beside(path, "new"))
        for path in contents:  # this can still fail, as when Excel has the file open
            _beside(path, "new").replace(path.resolve())
            replaced.append(path)
    except BaseException as error:
        for each in replaced:
            _put_back(each)
        if isinstance(error, OSError):
            raise BookError(f"cannot write {path}: {error.strerror}") from None
        raise
    finally:
        for each in contents:
            for kind in ("new", "old"):
                with suppress(OSError):
                    _beside(each, kind).unlink()
