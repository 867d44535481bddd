"""Try `navbook fit` on the real beetles of github.com/yakir12/AllotheticVsIdiothetic."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from navbook import tracks
from navbook.tracks.records import Fit, Recording, Track

SETTLING = 2.0  # seconds after the light goes out, from which a run counts as dark


def _seconds(clock: Any) -> float:
    return sum(float(part) * 60**i for i, part in enumerate(reversed(str(clock).split(":"))))


def _from_clone(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs in which no dance was induced."""
    clocks = dict.fromkeys(["poi", "spontaneous_start", "spontaneous_end"], str)
    runs = pd.read_csv(folder / "runs.csv", dtype=clocks).set_index("run_id")
    points, dances = [], []
    for number, run in runs[runs.dance_by == "no"].iterrows():
        path = pd.read_csv(folder / run.tij_file).rename(columns={"j": "x", "i": "y"})
        points.append(path.assign(track=number, light=run.light, change=_seconds(run.poi)))
        if isinstance(run.spontaneous_start, str):
            ends = (run[f"spontaneous_{end}"].split(",") for end in ("start", "end"))
            dances += [(number, *map(_seconds, each)) for each in zip(*ends, strict=True)]
    return pd.concat(points), pd.DataFrame(dances, columns=["track", "start", "end"])


def load(folder: Path, odd: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The points and the marked dances: from the source's own files, or from three tidy tables."""
    if (folder / "points.csv").exists():
        points, runs, dances = (
            pd.read_csv(folder / f"{name}.csv") for name in ("points", "runs", "dances")
        )
        points = points.merge(runs[["track", "change"]])
    else:
        points, dances = _from_clone(folder)
    return (points[points.track % 2 == 1] if odd else points), dances


def fit(points: pd.DataFrame, **options: Any) -> Fit:
    """Fit some runs, in pixels and seconds."""
    found = [
        Track(str(name), run.t.to_numpy(), (run.x + 1j * run.y).to_numpy())
        for name, run in points.groupby("track")
    ]
    return tracks.fit(Recording(found, "px", "s"), **options)


def subsets(points: pd.DataFrame) -> Iterator[tuple[tuple[str, str], pd.DataFrame]]:
    """The runs under each light: all, in halves by their numbers, and the dark ones in quarters."""
    lights = {
        "any": points,
        "steady": points[points.light == "remain"],
        "moved": points[points.light == "shift"],
        "dark": points[(points.light == "dark") & (points.t >= points.change + SETTLING)],
    }
    for light, runs in lights.items():
        halves = {"odd": runs[runs.track % 2 == 1], "even": runs[runs.track % 2 == 0]}
        parts = halves if any(half.empty for half in halves.values()) else {"all": runs, **halves}
        if light == "dark":
            parts |= {f"4n + {rest}": runs[runs.track % 4 == rest] for rest in range(4)}
        yield from (((light, name), part) for name, part in parts.items() if len(part))


def _dances_found(result: Fit, marked: pd.DataFrame) -> int:
    """The marked dances that overlap a stop."""
    pairs = marked.astype({"track": str}).reset_index().merge(result.stop_table(), on="track")
    met = (pairs.start_y < pairs.end_x) & (pairs.end_y > pairs.start_x)
    return pairs[met]["index"].nunique()


def study(folder: Path, odd: bool = False) -> pd.DataFrame:
    """A row for each of the `subsets`. Prints the curves of the whole steady and dark ones."""
    points, dances = load(folder, odd)
    table = {}
    for (light, part), runs in subsets(points):
        result = fit(runs)
        marked = dances[dances.end > dances.track.map(runs.groupby("track").t.min())]
        row: dict[str, Any] = {"runs": runs.track.nunique(), "stops": result.stops}
        row["dances"] = f"{_dances_found(result, marked)} of {len(marked)}"
        row["policy"] = result.policy
        for name in ("speed", "diffusivity", "steering", "veer", "pause"):
            x = getattr(result, name)
            row[name] = f"{x.value:.2g} ({x.low:.2g}, {x.high:.2g})" if x else "-"
        table[light, part] = row
        if light in ("steady", "dark") and part == ("odd" if odd else "all"):
            for curve in (result.detail.curve, result.detail.changes):
                columns = pd.DataFrame(vars(curve)).round(3).T
                print(light, columns.to_string(header=False), sep="\n")
    return pd.DataFrame(table).T
