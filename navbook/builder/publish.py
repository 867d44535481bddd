"""Replace a built site with a new one, touching no file that a build did not write."""

import contextlib
import hashlib
import json
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from navbook import BookError

MANIFEST = ".navbook-files.json"
_STAGE = ".navbook-"  # how the name of a folder of files on their way in begins
_STOPS = [getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, x)]


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _fingerprints(folder: Path) -> dict[str, str]:
    files = (file for file in sorted(folder.rglob("*")) if file.is_file() and file.name != MANIFEST)
    return {file.relative_to(folder).as_posix(): _digest(file) for file in files}


def _written_earlier(out: Path) -> set[str]:
    """The files in `out` that are still exactly as a build left them."""
    try:
        manifest = json.loads((out / MANIFEST).read_text(encoding="utf-8"))
        return {
            name
            for name, digest in [*manifest["files"].items(), *manifest.get("coming", {}).items()]
            if (out / name).resolve().is_relative_to(out.resolve())
            if (out / name).is_file() and _digest(out / name) == digest
        }
    except (ValueError, KeyError, TypeError, AttributeError):
        raise BookError(f"{out / MANIFEST} is damaged; remove {out} or use another --out") from None
    except FileNotFoundError:
        return set()


def _write_manifest(folder: Path, files: dict[str, str], **more: dict[str, str]) -> None:
    (folder / MANIFEST).write_text(json.dumps({"version": 1, "files": files, **more}), "utf-8")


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
    if set(out.glob("*")) - set(out.glob(f"{_STAGE}*")) and not (out / MANIFEST).is_file():
        raise BookError(f"{out} holds files that navbook did not write; use a new or empty folder")
    _written_earlier(out)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C during a quick series of renames that must not stop halfway."""
    in_main = threading.current_thread() is threading.main_thread()
    handlers = {kind: signal.signal(kind, signal.SIG_IGN) for kind in _STOPS if in_main}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Make two builds take turns. The lock dies with its process."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
            with contextlib.suppress(OSError):  # some network drives have no locks
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def publish(built: Path, out: Path) -> None:
    """Move a finished build into `out`. All copying is done before any file is replaced."""
    check_destination(out)
    out.mkdir(parents=True, exist_ok=True)
    with _locked(out), tempfile.TemporaryDirectory(prefix=_STAGE, dir=out) as folder:
        new, old, staged = _fingerprints(built), _written_earlier(out), Path(folder)
        for name in new:
            if name not in old and os.path.lexists(out / name):
                raise BookError(
                    f"{out / name} was added or edited by hand; move it, and build again"
                )
            if parent := next(filter(Path.is_file, (out / name).parents), None):
                raise BookError(f"{parent} is in the way of a folder; move it, and build again")
        for abandoned in set(filter(Path.is_dir, out.glob(f"{_STAGE}{'?' * 8}"))) - {staged}:
            shutil.rmtree(abandoned)
        shutil.copytree(built, staged, dirs_exist_ok=True)
        with uninterrupted():
            # Claim both sets of files first, so that the next build can finish after a kill.
            _write_manifest(staged, {name: _digest(out / name) for name in old}, coming=new)
            os.replace(staged / MANIFEST, out / MANIFEST)
            for name in new:
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                os.replace(staged / name, out / name)
            for name in old - set(new):
                (out / name).unlink()
                with contextlib.suppress(OSError):
                    os.removedirs((out / name).parent)  # only those left empty
            _write_manifest(staged, new)
            os.replace(staged / MANIFEST, out / MANIFEST)
