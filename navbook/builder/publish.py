"""Replace a built site with a new one, touching no file that a build did not write."""

import contextlib
import hashlib
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from navbook import BookError

MANIFEST = ".navbook-files.json"


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _fingerprints(folder: Path) -> dict[str, str]:
    files = (file for file in sorted(folder.rglob("*")) if file.is_file() and file.name != MANIFEST)
    return {file.relative_to(folder).as_posix(): _digest(file) for file in files}


def _written_earlier(out: Path) -> set[str]:
    """The files in `out` that are still exactly as a build left them."""
    try:
        listed = json.loads((out / MANIFEST).read_text(encoding="utf-8"))["files"]
        inside = (name for name in listed if (out / name).resolve().is_relative_to(out.resolve()))
        return {
            name
            for name in inside
            if (out / name).is_file() and _digest(out / name) == listed[name]
        }
    except (ValueError, KeyError, TypeError):
        raise BookError(f"{out / MANIFEST} is damaged; remove {out} or use another --out") from None
    except FileNotFoundError:
        return set()


def _write_manifest(folder: Path, files: dict[str, str]) -> None:
    (folder / MANIFEST).write_text(json.dumps({"version": 1, "files": files}), encoding="utf-8")


def foreign_files(out: Path) -> dict[str, str]:
    """The fingerprints of the files in `out` that no build wrote."""
    ours = _written_earlier(out)
    return {name: digest for name, digest in _fingerprints(out).items() if name not in ours}


def adopt(out: Path, foreign: dict[str, str]) -> None:
    """Record as built all that is now in `out`, except the `foreign` files found before."""
    _write_manifest(out, dict(sorted(_fingerprints(out).items() - foreign.items())))


def check_destination(out: Path) -> None:
    """Refuse, before any work is done, a folder that is neither empty nor an earlier build."""
    ancestor = next(folder for folder in (out, *out.parents) if folder.exists())
    if not ancestor.is_dir() or not os.access(ancestor, os.W_OK):
        raise BookError(f"cannot write to {out}: {ancestor} is not a writable folder")
    if out.exists() and any(out.iterdir()) and not (out / MANIFEST).is_file():
        raise BookError(f"{out} holds files that navbook did not write; use a new or empty folder")
    _written_earlier(out)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C during a quick series of renames that must not stop halfway."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers = {
        kind: signal.signal(kind, signal.SIG_IGN) for kind in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)


def publish(built: Path, out: Path) -> None:
    """Move a finished build into `out`. All copying is done before any file is replaced."""
    check_destination(out)
    new, old = _fingerprints(built), _written_earlier(out)
    for name in new:
        if name not in old and os.path.lexists(out / name):
            raise BookError(f"{out / name} was added or edited by hand; move it, and build again")
        for parent in (out / name).parents:
            if parent.is_file():
                raise BookError(f"{parent} is in the way of a folder; move it, and build again")
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".navbook-", dir=out) as folder:
        staged = Path(folder) / "new"
        shutil.copytree(built, staged)
        _write_manifest(staged, new)
        with uninterrupted():
            for name in [*new, MANIFEST]:
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                os.replace(staged / name, out / name)
            for name in old - set(new):
                (out / name).unlink()
