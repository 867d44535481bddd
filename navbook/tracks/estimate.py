"""The way from a recording to a fit: find the stops, measure, judge, and report."""

from collections import Counter

import numpy as np

from navbook import BookError
from navbook.tracks import judging, measuring
from navbook.tracks.judging import notes
from navbook.tracks.progress import Progress
from navbook.tracks.records import Fit, Recording, counted
from navbook.tracks.reporting import details
from navbook.tracks.stops.cut import cut
from navbook.tracks.tuning import LONGEST_CHORD, MOST_UNSEEN

__all__ = ["LONGEST_CHORD", "MOST_UNSEEN", "estimate"]


# With too little data a ratio is NaN, which ends as a quantity of None.
@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def estimate(recording: Recording, progress: bool = False) -> Fit:
    """Fit the theory to `recording`."""
    bar = Progress(3, "Fitting", progress)
    tally: Counter[str] = Counter()
    try:
        if (walks := cut(recording, tally)) is None:
            raise BookError(
                "no track has a dozen successive frames in which the animal clearly moves. "
                "Check that --columns names the time and the position. " + " ".join(counted(tally))
            )
        bar.show(1)
        measures = measuring.measure(recording, walks)
        bar.show(2)
        judged = judging.judge(measures)
        return Fit(
            **judged.intervals,  # type: ignore[arg-type]
            stops=measures.rolls.stops,
            resets=judged.resets,
            policy=judged.verdict.policy,
            notes=[*recording.notes, *counted(tally), *notes.of(judged)],
            length_unit=recording.length_unit,
            time_unit=recording.time_unit,
            detail=details.of(judged),
        )
    finally:
        bar.close()
