"""What a fit assumed, and what it withheld and why, in sentences."""

from collections.abc import Iterator

import numpy as np

from navbook.tracks import tuning
from navbook.tracks.judging import Judgement
from navbook.tracks.measuring import Measures


def _of_stops(measures: Measures, unit: str) -> Iterator[str]:
    cut, rolls = measures.cut, measures.rolls
    if cut.gait:
        yield f"Motion over less than {cut.gait:.2g}{unit} is taken for the gait."
    if shortest := measures.recording.min_pause:
        yield (
            f"The pause and the mean roll are for stops of at least {shortest:g}{unit}. Briefer "
            "halts count as rolling."
        )
    else:
        yield (
            f"Halts shorter than {np.median(rolls.resolution):.2g}{unit} count as rolling. "
            "--min-pause changes that."
        )
    if cut.ramp > rolls.window:
        yield (
            f"The animal takes about {cut.ramp:.1g}{unit} to get up to speed. A stop is timed from "
            "half speed."
        )
    yield from measures.durations.notes


def _of_headings(judged: Judgement, unit: str) -> Iterator[str]:
    measures, fitted = judged.estimates.measures, judged.estimates.diffusion
    rolls, course = measures.rolls, measures.course
    chord = fitted.turns.chord if fitted else measures.chord
    beside = (
        f", and over {measures.chord:.3g}{unit} beside a stop" if chord != measures.chord else ""
    )
    yield f"Headings are measured over {chord:.3g}{unit}{beside}."
    if (share := chord * rolls.stop_rate) > tuning.LONGEST_CHORD:
        yield (
            f"A heading takes {share:.0%} of a mean roll to measure, which widens the intervals. "
            "Film closer if the tracker limits it; filming faster does not help."
        )
    given = sum(walk.bearing is not None for walk in rolls.walks)
    if inferred := int(course.anchored.sum()) - given:
        yield f"Tracks whose bearing is the mean heading just after a stop: {inferred:,}."
    if loose := int((~course.anchored).sum()):
        yield (
            f"Tracks whose bearing is the direction from start to end: {loose:,}. That flatters "
            "the net speed; give --bearing if it is known."
        )
    if measures.removed is not None and (removed := rolls.groups.interval(measures.removed)):
        yield (
            f"A stop removes {removed.value:z.0%} of the heading error ({removed.low:z.0%} to "
            f"{removed.high:z.0%})."
        )


def _of_intervals(measures: Measures) -> Iterator[str]:
    unit = measures.rolls.groups.unit
    named = any(walk.animal is not None for walk in measures.rolls.walks)
    if unit == "animal":
        yield "The intervals resample animals, each with all its tracks."
    elif named or unit == "block":
        few = f"{tuning.FEWEST_ANIMALS} animals" if named else f"{tuning.FEWEST} tracks"
        yield (
            f"With fewer than {few} filmed for a similar time, the intervals describe these "
            "animals only, and not how animals differ."
        )


def of(judged: Judgement) -> list[str]:
    """The notes of a fit. Those that tell of a failed check start with "Warning"."""
    measures, verdict = judged.estimates.measures, judged.verdict
    unit = f" {measures.recording.time_unit}".rstrip()
    notes = [*_of_stops(measures, unit), *_of_headings(judged, unit), *_of_intervals(measures)]
    if verdict.angle.stops and verdict.age.stops:
        notes.append(
            f"Among the moments of rolling, a stop ranks at {verdict.angle.rank:.0%} by its "
            f"heading error ({verdict.angle.stops:,} stops), and at {verdict.age.rank:.0%} by the "
            f"age of the roll ({verdict.age.stops:,}). Chance gives 50%."
        )
    if verdict.reason and not any("policy" in each.withheld for each in judged.failures):
        notes.append(f"The policy is undecided. {verdict.reason}")
    for each in judged.failures:
        cause = each.cause[0].lower() + each.cause[1:]
        notes.append(f"Warning: {cause} Withheld: {', '.join(each.withheld)}.")
    return notes
