"""Check the model's assumptions. A check that fails withholds whatever rests on it.

Each function in `CHECKS` has a film that trips it, in `tests/navbook/tracks/test_model_checks.py`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtri

from navbook.tracks import tuning
from navbook.tracks.judging.quantities import Estimates
from navbook.tracks.measuring import chords, wall
from navbook.tracks.records import QUANTITIES

OPTIMUM = ("best_threshold", "efficiency")
TURNING = ("diffusivity", "steering", "veer")
TIMES = ("pause", "mean_time", "stopped_fraction")


@dataclass(frozen=True)
class Failure:
    """A `cause` with its remedy, and the names of the results that it withholds."""

    cause: str
    withheld: tuple[str, ...]


def follows_a_wall(found: Estimates) -> Failure | None:
    rolls = found.measures.rolls
    # Sliding along a wall passes for a gait, so the chord must not depend on the gait.
    share = wall.contact(rolls.walks, 2 * found.measures.cut.finest)
    # Even free tracks lie on their own outline for up to half the length of one of them.
    if share <= tuning.MOST_WALL + 0.5 / len(rolls.walks):
        return None
    return Failure(
        f"For {share:.0%} of their motion the tracks follow their own outline, as at a wall, "
        "which slows and turns the animal. Cut each track before the wall.",
        (*QUANTITIES, "policy"),
    )


def misses_brief_stops(found: Estimates) -> Failure | None:
    measures = found.measures
    if measures.recording.min_pause or measures.durations.unseen <= tuning.MOST_UNSEEN:
        return None
    return Failure(
        "Many stops are barely long enough to see, so briefer ones were probably missed. Give "
        f"--min-pause {np.median(measures.rolls.resolution):.2g} to describe only the stops that "
        "are at least so long.",
        (*TIMES, "steering", "policy"),
    )


def _usual_square(angles: np.ndarray) -> float:
    """The mean square of normal angles, from their median, so that a few true stops have no say."""
    squares = 2 - 2 * np.cos(angles[np.isfinite(angles)])
    return float(np.median(squares) / chdtri(1, 0.5)) if len(squares) else 0.0


def stops_may_be_strides(found: Estimates) -> Failure | None:
    """Halts that neither reset the heading nor leave it time to stray may belong to the gait."""
    measures, rolls, ends = found.measures, found.measures.rolls, found.measures.ends
    if measures.recording.min_pause or measures.resets or rolls.stops < tuning.FEWEST_FOR_CHANCE:
        return None
    changes = _usual_square(ends.next_first - ends.first), _usual_square(ends.last - ends.first)
    if max(changes) - 4 * measures.shake > tuning.SLIGHT:
        return None
    pauses = rolls.pause[rolls.before_stop]
    return Failure(
        "The heading hardly changes from one halt to the next, so the halts may be strides. If "
        f"they are, give --min-pause {3 * np.median(pauses):.2g}. If they are stops, give "
        f"--min-pause {np.median(pauses) / 2:.2g}.",
        (*TIMES, "speed", "steering", "policy", "resets"),
    )


def turns_sharply(found: Estimates) -> Failure | None:
    """A turn in a stop that we cannot see would pass for diffusion, or for steering."""
    rolls = found.measures.rolls
    if found.diffusion is None:
        return None
    kurtosis = chords.kurtosis(rolls, found.diffusion.turns.chord)
    if not rolls.groups.exceeds(np.log(kurtosis), math.log(tuning.HEAVY_TAILS)):
        return None
    remedy = "Film closer and faster, and track the point about which the animal turns."
    if not found.measures.recording.min_pause and misses_brief_stops(found) is None:
        shortest = np.median(rolls.resolution)
        remedy += f" To describe the stops that were seen, give --min-pause {shortest:.2g}."
    return Failure(
        f"Some turns are too sharp for diffusion, and come without a stop that shows. {remedy}",
        (*TURNING, *TIMES, "policy"),
    )


def bearing_moves(found: Estimates) -> Failure | None:
    measures = found.measures
    if not measures.rolls.groups.exceeds(measures.course.drift, tuning.SMALL_ANGLE**2):
        return None
    return Failure(
        "Successive rolls set off to the same side of the bearing. It may move during a track, or "
        "not be the one given, or each stop may undo only part of the error. Give each leg of a "
        "walk its own id; check any --bearing.",
        ("policy", "net_speed"),
    )


def chords_disagree(found: Estimates) -> Failure | None:
    if found.diffusion is None or found.diffusion.agreed:
        return None
    return Failure(
        "Longer chords do not read the D that a heading would give if it diffused, freely or with "
        "steering. Give raw tracks, and not smoothed ones; or film longer rolls.",
        TURNING,
    )


def holds_its_course(found: Estimates) -> Failure | None:
    """The curve is level from the start, so whatever corrects the course is hidden in a chord."""
    fitted, cut = found.diffusion, found.measures.cut
    if not (fitted and fitted.steering.shown and fitted.too_fast):
        return None
    cause = "The animal corrects its course within about one chord, which hides how it does so."
    if not cut.gait or found.measures.recording.min_pause:
        return Failure(f"{cause} Film closer, or take away its cue.", TURNING)
    return Failure(
        f"{cause} Halts that were taken for strides may be stops. If so, give --min-pause "
        f"{tuning.SHORTEST_STOP * cut.finest:.2g}.",
        (*TURNING, *TIMES, "speed", "policy"),
    )


def diffusivity_is_vague(found: Estimates) -> Failure | None:
    rate = found.intervals["diffusivity"]
    if rate and rate.high < tuning.VAGUEST * rate.low:
        return None
    return Failure(
        "The rolls are too few or too short to give D beside the wobble. Film more of them.",
        ("diffusivity", "steering"),
    )


def steers(found: Estimates) -> Failure | None:
    steering = found.intervals["steering"]
    if not (steering and steering.excludes_zero):
        return None
    return Failure(
        "The animal steers while it rolls, so the theory of a walker that must stop to reorient "
        "does not apply. Take away its cue to see the heading diffuse freely.",
        OPTIMUM,
    )


def veers(found: Estimates) -> Failure | None:
    """One chi-squared test of the walks' mean turning rates finds a common veer, or their own."""
    if not (found.diffusion and found.intervals["efficiency"]):
        return None
    turns, rate = found.diffusion.turns, found.diffusion.diffusivity[0]
    known = turns.walk_times > 0
    times, squares = turns.walk_times[known], turns.walk_veers[known] ** 2
    excess = times @ squares - 2 * rate * chdtri(len(times), 1 - tuning.TEST_LEVEL)
    if excess / times.sum() / found.measures.rolls.stop_rate**2 < tuning.SMALL_ANGLE**2:
        return None
    return Failure(
        "The animals veer, and then two unequal thresholds are best. Give the turning rate to "
        "derivations.general for that optimum.",
        OPTIMUM,
    )


def lands_off_its_bearing(found: Estimates) -> Failure | None:
    measures, rate = found.measures, found.intervals["diffusivity"]
    if not (rate and found.intervals["efficiency"]):
        return None
    # Even after a perfect reset, the first chord has its wobble and a little diffusion.
    blur = 2 * measures.shake + 2 * rate.high * (measures.chord / 3 + measures.rolls.guard.mean())
    missed = measures.course.scatter - blur
    if not measures.rolls.groups.exceeds(missed, tuning.SMALL_ANGLE**2):
        return None
    # A bearing found from such landings leans to their side, which shrinks the stopping angles.
    bearing_is_given = all(track.bearing is not None for track in measures.recording.tracks)
    return Failure(
        f"A stop leaves the animal about {math.degrees(math.sqrt(missed[0])):.0f}° off its "
        "bearing, and the optimum supposes none. See derivations.imperfect.",
        OPTIMUM if bearing_is_given else ("threshold", *OPTIMUM),
    )


def threshold_does_not_fit_the_rolls(found: Estimates) -> Failure | None:
    """Under any policy, a freely diffusing heading has the mean square 2 D T at a stop."""
    measures = found.measures
    angle, rate, roll = (found.intervals[x] for x in ("threshold", "diffusivity", "mean_time"))
    steering, veer = found.intervals["steering"], found.intervals["veer"]
    if not (angle and rate and roll) or any(x and x.excludes_zero for x in (steering, veer)):
        return None
    variance = max(np.nanvar(np.abs(measures.course.stopping)) - 2 * measures.shake, 0)
    misfit = math.log(2 * rate.value * roll.value / (angle.value**2 + variance))
    reaches = [math.log(x.high / x.value) for x in (rate, roll, angle)]
    stricter = ndtri((1 + tuning.TEST_LEVEL) / 2) / ndtri(0.975)  # than those 95% intervals
    if abs(misfit) <= stricter * math.hypot(*reaches[:2], 2 * reaches[2]):
        return None
    return Failure(
        f"Rolls are {'longer' if misfit > 0 else 'shorter'} than a freely diffusing heading would "
        "take to reach the threshold. The animal may steer a little, or the tracked point may lie "
        "ahead of or behind the point about which it turns.",
        ("threshold", *OPTIMUM),
    )


CHECKS: list[Callable[[Estimates], Failure | None]] = [
    follows_a_wall,
    misses_brief_stops,
    stops_may_be_strides,
    turns_sharply,
    bearing_moves,
    chords_disagree,
    holds_its_course,
    diffusivity_is_vague,
    steers,
    veers,
    lands_off_its_bearing,
    threshold_does_not_fit_the_rolls,
]
