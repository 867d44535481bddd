"""The way from a recording to a fit: clean, find stops, measure, judge."""

from collections import Counter

import numpy as np

from navbook import BookError
from navbook.tracks import _judge, _measure, _notes, _quantities, _stops, clean
from navbook.tracks._judge import LONGEST_CHORD, MOST_UNSEEN
from navbook.tracks._progress import Progress
from navbook.tracks.records import Detail, Fit, Recording, counted

__all__ = ["LONGEST_CHORD", "MOST_UNSEEN", "estimate"]


def estimate(recording: Recording, progress: bool = False) -> Fit:
    """Fit the theory to `recording`."""
    bar = Progress(4, "Fitting", progress)
    tally: Counter[str] = Counter()
    try:
        with np.errstate(
            divide="ignore", invalid="ignore", over="ignore"
        ):  # too little data ends as None
            cleaned = [(x, parts) for x in recording.tracks if (parts := clean.stretches(x, tally))]
            bar.show(1)
            cut = _stops.cut(recording, cleaned, tally)
            if cut is None:
                raise BookError(
                    "no track has a dozen successive frames in which the animal clearly moves. "
                    "Check that --columns names the time and the position. "
                    + " ".join(counted(tally))
                )
            bar.show(2)
            measures = _measure.measure(cut, recording.chord)
            bar.show(3)
            return _judged(recording, measures, [*recording.notes, *counted(tally)])
    finally:
        bar.close()


def _judged(recording: Recording, measures: _measure.Measures, notes: list[str]) -> Fit:
    verdict = _judge.verdict(measures)
    found = _quantities.intervals(measures, verdict)
    failures = list(verdict.failures)
    found |= {name: None for each in failures for name in each.withheld if name in found}
    failures += _judge.of_the_optimum(measures, verdict, found)
    found |= {name: None for each in failures for name in each.withheld if name in found}
    course, windows = measures.course, measures.windows
    stopping = np.isfinite(course.stopping)
    detail = Detail(
        walks=measures.cut.walks,
        bearings=course.bearings.tolist(),
        chord=windows.chord,
        stopping_angles=course.stopping[stopping],
        starting_angles=course.landing[stopping],
        uncorrected_diffusivity=float(windows.mean[0]) if found["diffusivity"] else None,
        curve=verdict.turning.curve,
        gains=(verdict.evidence.angle, verdict.evidence.age),
        stop_columns=_quantities.stop_columns(measures),
        track_columns=_quantities.track_columns(measures, verdict, found),
    )
    notes += _notes.of(measures, verdict, failures, found, recording.time_unit)
    return Fit(
        **found,  # type: ignore[arg-type]
        stops=measures.rolls.stops,
        resets=measures.resets,
        policy=verdict.policy,
        notes=notes,
        length_unit=recording.length_unit,
        time_unit=recording.time_unit,
        detail=detail,
    )
