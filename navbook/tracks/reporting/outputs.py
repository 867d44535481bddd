"""Write results to files: never over a user's own files, and all of them or none."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from navbook import BookError
from navbook._files import replace_all

if TYPE_CHECKING:
    import pandas as pd

_HTML = (".html", ".htm")
# How our own files begin. A table to which a user has added a column is no longer ours.
_TABLE_HEADERS = (
    b"track,condition,start,end,resumed,error_before,error_after",
    b"track,condition,animal,rolling_time,stops,bearing,"
    b"speed,diffusivity,threshold,pause,mean_time,net_speed,veer",
)
_REPORT_TITLE = b"<title>When does this animal reorient?</title>"
_START_BYTES = 1024  # enough to hold either


def _as_text(value: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def csv(table: "pd.DataFrame") -> str:
    """`table` as CSV. Names stay text in a spreadsheet, and numbers stay numbers."""
    table = table.rename(columns=_as_text)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        table[column] = table[column].map(_as_text)
    # With these line ends, a name that holds either character of them is quoted.
    return str(table.to_csv(index=False, lineterminator="\r\n", float_format="%.15g"))


def _same(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return str(first.resolve()).casefold() == str(second.resolve()).casefold()  # as some disks do


def _is_empty_or_ours(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    header = start.partition(b"\n")[0].removesuffix(b"\r")
    is_report = start.startswith(b"<!doctype html>") and _REPORT_TITLE in start
    return not start or header in _TABLE_HEADERS or is_report


def spare_others(path: Path, name: str) -> None:
    """Refuse to replace a file that we did not write, such as the first of ``--stops *.csv``."""
    if path.is_file() and not _is_empty_or_ours(path):
        raise BookError(
            f"{name} is not a table or a report from navbook, and will not be overwritten. "
            "Choose another name"
        )


def check(destinations: Mapping[str, Path], inputs: Iterable[str]) -> None:
    """Refuse, before any work, the `destinations` of flags that cannot or must not be written."""
    taken = {Path(name): "one of the files to be read" for name in inputs}
    for flag, path in destinations.items():
        suffixes = _HTML if flag == "--out" else (".csv",)
        for other, role in taken.items():
            if _same(path, other):
                raise BookError(f"{flag} {path} is {role}")
        if (path.exists() and not path.is_file()) or path.suffix.lower() not in suffixes:
            raise BookError(f"{flag} must name a file that ends in {suffixes[0]}; got {path}")
        if not path.parent.is_dir():
            raise BookError(f"{flag} {path}: there is no folder {path.parent}")
        spare_others(path, f"{flag} {path}")
        taken[path] = f"also the file for {flag}"


def write(contents: Mapping[Path, str]) -> None:
    """Write every file or, if one fails, leave each as it was."""
    replace_all({path: text.encode("utf-8", "replace") for path, text in contents.items()})
