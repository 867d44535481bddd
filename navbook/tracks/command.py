"""The `navbook fit` command."""

import argparse
import glob
import json
import sys
from dataclasses import fields
from pathlib import Path

from navbook import BookError, tracks
from navbook.tracks.options import TIME_UNITS, Options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give `parser` the arguments of the command."""
    add = parser.add_argument
    add(
        "files", metavar="FILE", nargs="*", help="a table, DeepLabCut, TrackMate or EthoVision text"
    )
    add(
        "--example",
        nargs="?",
        const="simulated",
        choices=["simulated", "flies"],
        help="fit a simulated beetle (the default) or three real flies",
    )
    add("--out", metavar="REPORT.html", type=Path, help="also write a report, as one offline file")
    add("--json", action="store_true", help="print one JSON object in place of the table")
    add(
        "--by",
        metavar="COLUMN",
        help="fit each condition, named by a column, or by file, prefix, folder or sheet",
    )
    add = parser.add_argument_group("what is otherwise found from the tracks").add_argument
    add("--min-pause", metavar="T", type=float, help="the shortest stop, in the result's unit")
    add("--chord", metavar="T", type=float, help="the time over which a heading is measured")
    add = parser.add_argument_group("what a file may not say").add_argument
    add("--columns", metavar="t,x,y[,id]", help="the columns, by name or by position from 1")
    add("--fps", type=float, help="frames a second, where the time is a frame number")
    add("--time-unit", choices=TIME_UNITS, help="the unit of the time column")
    add("--scale", type=float, help="the length of one unit of the file, such as a pixel")
    add("--length-unit", metavar="NAME", help="the name of the unit of length, after scaling")
    add("--bodypart", metavar="NAME", help="the DeepLabCut body part to follow")
    add(
        "--likelihood",
        type=float,
        help=f"DeepLabCut points below this are lost (default: {Options.likelihood})",
    )
    add(
        "--bearing",
        metavar="DEGREES",
        type=float,
        help="the known bearing of every track, from the x axis towards the y axis",
    )
    add("--decimal", metavar="MARK", help="the decimal mark, . or , where a file leaves it open")


def _expanded(names: list[str]) -> list[str]:
    """Windows shells pass patterns on as they are."""
    return [f for n in names for f in ([n] if Path(n).exists() else sorted(glob.glob(n)) or [n])]


def _check_destination(out: Path, files: list[str]) -> None:
    if out.exists() and any(Path(name).exists() and out.samefile(name) for name in files):
        raise BookError(f"--out {out} is one of the files to be read")
    if out.is_dir() or out.suffix.lower() not in (".html", ".htm"):
        raise BookError(f"--out must name a file that ends in .html; got {out}")
    if not out.parent.is_dir():
        raise BookError(f"--out {out}: there is no folder {out.parent}")


def run(arguments: argparse.Namespace) -> int:
    """Fit the tracks that `arguments` name, and return the exit status."""
    given = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    options = {name: value for name, value in given.items() if value is not None}
    Options(**options)
    files = _expanded(arguments.files)
    if arguments.example and (files or options):
        raise BookError("--example takes no files, and no flags that describe them")
    if not arguments.example and not files:
        raise BookError("name the files of tracks to fit, or try: navbook fit --example")
    if arguments.out:
        _check_destination(arguments.out, files)
    source = tracks.example(arguments.example) if arguments.example else files
    result = tracks.fit(source, progress=True, **options)
    if arguments.out:
        tracks.write_report(result, arguments.out)
    if arguments.json:
        print(json.dumps(result.as_dict(), indent=2, allow_nan=False))
    else:
        from navbook.tracks.wording import table

        encoding = sys.stdout.encoding or "utf-8"
        print(table(result).encode(encoding, "replace").decode(encoding))
    if arguments.out:
        print(f"Wrote {arguments.out}", file=sys.stderr if arguments.json else sys.stdout)
    return 0
