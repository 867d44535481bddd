"""What a fit assumed, and what it withheld and why, in sentences."""

from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from navbook.tracks import policy
from navbook.tracks._gait import SLOWEST_STRIDE
from navbook.tracks._judge import LONGEST_CHORD, Failure, Verdict
from navbook.tracks._measure import Measures
from navbook.tracks._measure.uncertainty import FEWEST_ANIMALS, FEWEST_TRACKS
from navbook.tracks.records import Interval


def _method(measures: Measures, unit: str) -> Iterator[str]:
    rolls, course, chord = measures.rolls, measures.course, measures.windows.chord
    if window := measures.cut.gait.window:
        yield f"Motion over less than {window:.2g}{unit} is taken for the gait."
    if measures.cut.gait.hurried:
        yield (
            f"Halts that come more often than once in {SLOWEST_STRIDE * measures.cut.second:.2g}"
            f"{unit} are taken for strides. If they are stops, give --min-pause."
        )
    yield (
        f"Headings are measured over {chord:.3g}{unit}. Pauses shorter than about "
        f"{np.median(rolls.resolution):.2g}{unit} cannot be seen."
    )
    if (share := chord * rolls.stop_rate) > LONGEST_CHORD:
        yield (
            f"A heading takes {share:.0%} of a mean roll to measure, which widens the intervals. "
            "Film closer if the tracker limits it; filming faster does not help."
        )
    if (ramp := 2 * measures.cut.ramp) > 2 * np.median(rolls.step):
        yield f"The animal takes about {ramp:.1g}{unit} to halt. A stop is timed from half speed."
    if measures.veers_differ:
        yield "The tracks veer at different rates. The veer is their mean; none is counted in D."
    given = sum(walk.bearing is not None for walk in rolls.walks)
    if inferred := int(course.anchored.sum()) - given:
        yield f"Tracks whose bearing is the mean heading just after a stop: {inferred:,}."
    if loose := int((~course.anchored).sum()):
        yield (
            f"Tracks whose bearing is the direction from start to end: {loose:,}. That flatters "
            "the net speed; give --bearing if it is known."
        )
    named = any(walk.animal is not None for walk in rolls.walks)
    if rolls.groups.unit == "animal":
        yield "The intervals resample animals, each with all its tracks."
    elif named or rolls.groups.unit == "block":
        few = f"{FEWEST_ANIMALS} animals" if named else f"{FEWEST_TRACKS} tracks"
        yield (
            f"With fewer than {few} filmed for a similar time, the intervals describe these "
            "animals only, and not how animals differ."
        )


def of(
    measures: Measures,
    verdict: Verdict,
    failures: list[Failure],
    found: dict[str, Interval | None],
    time_unit: str,
) -> list[str]:
    """The notes of a fit. Those that tell of a failed check start with "Warning"."""
    notes = [*measures.durations.notes, *_method(measures, f" {time_unit}".rstrip())]
    if measures.removed:
        value, low, high = (round(100 * each) for each in astuple(measures.removed))
        notes.append(f"A stop removes {value}% of the heading error ({low}% to {high}%).")
    if verdict.evidence.stops < policy.FEWEST_FOR_CHANCE and verdict.policy == "undecided":
        notes.append(
            f"Rolls filmed from start to end: {verdict.evidence.stops}. It takes at least "
            f"{policy.FEWEST_FOR_A_RULE} to find a threshold or a timer, and "
            f"{policy.FEWEST_FOR_CHANCE} to settle on chance."
        )
    if not found["diffusivity"] and not any("diffusivity" in each.withheld for each in failures):
        cause = "The rolls are too few or too short to give D beside the wobble. Film more of them."
        failures = [*failures, Failure(cause, ("diffusivity",))]
    for each in failures:
        withheld = ", ".join(dict.fromkeys(each.withheld))
        notes.append(f"Warning: {each.cause[0].lower()}{each.cause[1:]} Withheld: {withheld}.")
    return notes
