"""What the chapter on real animals reports of the beetles without fitting anything.

python -m benchmarks.beetle_curve FOLDER
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from benchmarks import beetles

FPS = 24  # to which every run is resampled
CHORD = 2  # seconds
LAGS = [2, 4, 6, 8, 10, 12]  # seconds


def mean_square_changes(run: pd.DataFrame) -> pd.Series:
    """Of the direction of a chord, for each of the `LAGS` that the run has room for."""
    path = np.interp(np.arange(run.t.min(), run.t.max(), 1 / FPS), run.t, run.x + 1j * run.y)
    chords = path[CHORD * FPS :] - path[: -CHORD * FPS]
    found = pd.Series(np.nan, index=LAGS)
    for lag in LAGS:
        if len(chords) > lag * FPS:
            found[lag] = np.mean(np.angle(chords[lag * FPS :] * chords[: -lag * FPS].conj()) ** 2)
    return found


def print_curves(points: pd.DataFrame, dances: pd.DataFrame) -> None:
    """For the runs with no marked dance, in two halves. Each run counts once."""
    for (light, half), runs in beetles.subsets(points[~points.track.isin(dances.track)]):
        if light in ("steady", "dark") and half in ("odd", "even"):
            curves = pd.DataFrame([mean_square_changes(run) for _, run in runs.groupby("track")])
            print(f"\n{light}, {half}: the mean square change (rad²) after each lag (s)")
            print(curves.agg(["count", "mean", "sem"]).round(2).to_string())


def print_dances(folder: Path, points: pd.DataFrame, dances: pd.DataFrame) -> None:
    """How many runs have a marked dance, and whether moving the light matters indoors."""
    runs = pd.read_csv(folder / "runs.csv").rename(columns={"run_id": "track"})
    runs = runs[runs.track.isin(points.track)]
    counts = pd.crosstab([runs.light, runs.indoors], runs.track.isin(dances.track).rename("dance"))
    print(counts.to_string())
    indoors = counts.loc[[("shift", True), ("remain", True)]]
    print(f"Indoors, moved against steady: p = {fisher_exact(indoors).pvalue:.3f} (Fisher's test)")
    delay = dances.start - dances.track.map(points.groupby("track").change.first())
    print(f"{delay.between(0, 6).sum()} of {len(dances)} dances start within 6 s of the change.")
    print(f"{(dances.track.value_counts() > 1).sum()} runs have more than one dance.")
    print(f"The median dance lasts {(dances.end - dances.start).median():.1f} s.")
    print(f"The median run lasts {points.groupby('track').t.agg(np.ptp).median():.0f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of the beetles' runs.csv, in your own clone")
    folder = parser.parse_args().folder
    if not (folder / "runs.csv").is_file():
        parser.error("folder must name the folder that holds the beetles' runs.csv")
    points, dances = beetles.load(folder)
    print_dances(folder, points, dances)
    print_curves(points, dances)


if __name__ == "__main__":
    main()
