"""The `navbook fit` command."""

import argparse
import glob
import json
import shlex
import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from navbook import BookError, tracks
from navbook.tracks.options import OF_ANALYSIS, TIME_UNITS, USUAL_LIKELIHOOD, Options
from navbook.tracks.reporting import outputs

if TYPE_CHECKING:
    from navbook.tracks.records import Fit

_OUTPUTS = ("out", "stops", "per_track")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give `parser` the arguments of the command."""
    add = parser.add_argument
    add("files", metavar="FILE", nargs="*", help="a text table or a workbook, from any tracker")
    add(
        "--example",
        nargs="?",
        const="simulated",
        choices=["simulated", "flies"],
        help="fit a simulated beetle (the default) or three real flies",
    )
    add(
        "--by",
        metavar="COLUMN",
        help="compare conditions, named by a column, or by file, prefix, folder or sheet",
    )
    add = parser.add_argument_group("what to give back").add_argument
    add("--json", action="store_true", help="print one JSON object in place of the table")
    add("--out", metavar="REPORT.html", type=Path, help="write a report, as one offline file")
    add("--stops", metavar="FILE.csv", type=Path, help="write a row for each stop")
    add("--per-track", metavar="FILE.csv", type=Path, help="write a row for each track")
    add = parser.add_argument_group("what is otherwise found from the tracks").add_argument
    add("--min-pause", metavar="T", type=float, help="the shortest stop, in the result's unit")
    add("--chord", metavar="T", type=float, help="the time over which a heading is measured")
    add = parser.add_argument_group("what a file may not say").add_argument
    add(
        "--columns",
        metavar="t,x,y[,id]",
        help="the columns, by name or by position from 1; t may be 'row', and ids may be several",
    )
    add("--fps", type=float, help="frames a second, where the time is a frame number or a row")
    add("--time-unit", choices=TIME_UNITS, help="the unit of the time column")
    add("--scale", type=float, help="the length of one unit of the file, such as a pixel")
    add("--length-unit", metavar="NAME", help="the name of the unit of length, after scaling")
    add("--bodypart", metavar="NAME", help="the body part, point or camera to follow")
    add(
        "--likelihood",
        type=float,
        help=f"points with a lower score are lost (DeepLabCut, SLEAP: {USUAL_LIKELIHOOD})",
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


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _as_typed(arguments: argparse.Namespace) -> str:
    """A command that would do the same again."""
    words = ["navbook", "fit", *(f"./{n}" if n.startswith("-") else n for n in arguments.files)]
    for name in ("example", *(each.name for each in fields(Options)), *_OUTPUTS):
        if (value := getattr(arguments, name)) is not None:
            text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
            words += [f"{_flag(name)}={text}"] if text.startswith("-") else [_flag(name), text]
    return shlex.join(words + ["--json"] * arguments.json)


def _contents(name: str, result: "Fit", arguments: argparse.Namespace) -> str:
    if name == "out":
        from navbook.tracks.reporting import page

        return page.html(result, _as_typed(arguments))
    return outputs.csv(result.stop_table() if name == "stops" else result.track_table())


def _for_terminal(result: "Fit") -> str:
    from navbook.tracks.reporting import side_by_side, wording

    text = wording.table(result)
    if result.groups:
        text = f"All conditions together\n{text}\n\n{side_by_side.text(result)}"
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


def run(arguments: argparse.Namespace) -> int:
    """Fit the tracks that `arguments` name, and return the exit status."""
    given = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    options = {name: value for name, value in given.items() if value is not None}
    Options(**options)
    files = _expanded(arguments.files)
    if arguments.example and (files or options.keys() - set(OF_ANALYSIS)):
        raise BookError("--example takes no files, and no flags that describe them")
    if not arguments.example and not files:
        raise BookError("name the files of tracks to fit, or try: navbook fit --example")
    paths = {name: path for name in _OUTPUTS if (path := getattr(arguments, name))}
    outputs.check({_flag(name): path for name, path in paths.items()}, files)
    source = tracks.example(arguments.example) if arguments.example else files
    result = tracks.fit(source, progress=True, **options)
    if arguments.json:
        shown = json.dumps(result.as_dict(), indent=2, allow_nan=False)
    else:
        shown = _for_terminal(result)
    outputs.write({path: _contents(name, result, arguments) for name, path in paths.items()})
    print(shown)
    for path in paths.values():
        print(f"Wrote {path}", file=sys.stderr if arguments.json else sys.stdout)
    return 0
