"""The `navbook` command."""

import argparse
import signal
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from navbook import BookError, __version__, contents
from navbook.tracks import command as fit_command

_COMMANDS = {
    "build": "execute the chapters that have changed, and render the site",
    "read": "render the site from the stored outputs, executing no chapter",
    "pdf": "execute the chapters that have changed, and typeset a PDF (needs TeX)",
    "test": "run the notebooks and compare them with their stored outputs",
    "refresh": "execute the notebooks and store their outputs",
    "copy": "write an editable copy of the book",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="navbook", description="The book 'When to Reorient', and its theory on your tracks."
    )
    parser.add_argument("--version", action="version", version=f"navbook {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name in ("copy", "refresh"):
            about = "a new or empty folder" if name == "copy" else "a copy of the book"
            command.add_argument("folder", metavar="DIR", type=Path, help=about)
        else:
            about = "a copy of the book (default: the book that ships in the package)"
            command.add_argument("folder", metavar="DIR", type=Path, nargs="?", help=about)
        if name in ("build", "read", "pdf"):
            default = f"_build/{'pdf' if name == 'pdf' else 'html'} in DIR, or here"
            command.add_argument("--out", type=Path, help=f"the output folder (default: {default})")
        if name in ("build", "pdf"):
            command.add_argument("--force", action="store_true", help="execute unchanged ones too")
        if name in ("build", "test", "refresh"):
            about = "execute this chapter alone; give it again for each further chapter"
            command.add_argument("--chapter", metavar="NAME", action="append", help=about)
    summary = "fit the theory to filmed tracks"
    fit_command.add_arguments(commands.add_parser("fit", help=summary, description=summary))
    return parser


def _run(arguments: argparse.Namespace, source: Path) -> int:
    from navbook.builder import build  # slow to import, so not for --help

    products = (arguments.folder or Path()) / "_build"
    if arguments.command == "test":
        return build.test(source, arguments.chapter)
    if arguments.command == "refresh":
        print(f"Files changed: {len(build.refresh(source, arguments.chapter))}")
    elif arguments.command == "pdf":
        out = (arguments.out or products / "pdf").resolve()
        print(f"Wrote {build.build_pdf(source, out, force=arguments.force)}")
    else:
        out = (arguments.out or products / "html").resolve()
        if arguments.command == "read":
            page = build.build_site(source, out, stored=True)
        else:
            page = build.build_site(source, out, arguments.chapter, force=arguments.force)
        print(f"Wrote {page}")
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = _parser().parse_args(argv)
    previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if arguments.command == "fit":
            return fit_command.run(arguments)
        if arguments.command == "copy":
            contents.copy_book(arguments.folder)
            print(f'Copied the book. Build it with: navbook build "{arguments.folder}"')
            return 0
        if arguments.folder is not None:
            return _run(arguments, arguments.folder.resolve())
        # Chapters run in their own folder, which must not be inside site-packages.
        with tempfile.TemporaryDirectory(prefix="navbook-") as scratch:
            contents.copy_book(Path(scratch))
            return _run(arguments, Path(scratch))
    except (BookError, OSError) as error:
        print(f"navbook: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interruption:
        print(f"navbook: interrupted {interruption}".rstrip(), file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
