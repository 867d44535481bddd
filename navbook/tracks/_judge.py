"""Check the model's assumptions. A check that fails withholds whatever rests on it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from navbook.tracks import policy
from navbook.tracks._measure import Measures, turning
from navbook.tracks.policy import Evidence
from navbook.tracks.records import QUANTITIES, Interval

LONGEST_CHORD = 0.08
"""The chord time, as a share of the mean roll, beyond which chance cannot be told from a rule."""
MOST_UNSEEN = 0.25
"""The share of rolls or pauses too brief to see, beyond which their means are withheld."""
OPTIMUM = ("best_threshold", "efficiency")
TURNING = ("diffusivity", "steering", "threshold", *OPTIMUM)
_TIMES = ("pause", "mean_time", "stopped_fraction")
# For a chord's share of a roll, the variation of stopping angles that no threshold explains.
_SCATTERED = (0.06, 0.12), (0.38, 0.22)
_SURELY_NO_THRESHOLD = 150  # stops that would have shown one, however blurred
_WANDERING = 0.15  # a mean cosine of the heading error that suggests no bearing at all
_MISSED = 0.2  # radians: a landing error, or a movement of the bearing, that matters
_MOST_EFFICIENT = 1.1
_MOST_WALL = 0.02
_OWN_OUTLINE = 0.2  # a lone track lies along its own outline for up to this share
_MOST_SPOILT = 0.025  # the share of chords that hold an unseen stop


@dataclass(frozen=True)
class Failure:
    """A `cause` with its remedy, and the names of the results that it withholds."""

    cause: str
    withheld: tuple[str, ...]


@dataclass(frozen=True)
class Verdict:
    """The policy, and the fit of the turning that goes with it."""

    policy: str
    evidence: Evidence
    weight: float
    """The share of the corrections for a sharp threshold that applies."""
    turning: turning.Turning
    failures: list[Failure]


def _exceeds(measures: Measures, sample: np.ndarray, limit: float) -> bool:
    """Whether a quantity is above `limit`, and surely above half of it."""
    reach = measures.rolls.groups.reach(sample, level=turning.TEST_LEVEL)
    return bool(sample[0] > limit and sample[0] - reach > limit / 2)


def _of_the_film(measures: Measures) -> Iterator[Failure]:
    rolls, windows, course = measures.rolls, measures.windows, measures.course
    if measures.durations.unseen > MOST_UNSEEN:
        # A missed reset passes for diffusion over short chords, and for steering over long.
        missed = measures.durations.unseen_pauses * rolls.stop_rate
        spoilt = missed * measures.scan.ladder[measures.first].chord > _MOST_SPOILT
        yield Failure(
            "Many pauses or rolls are barely long enough to see, so briefer ones were probably "
            "missed. Film closer, or set --min-pause to say which halts count.",
            (*_TIMES, *OPTIMUM, *(*TURNING, "net_speed") * bool(spoilt)),
        )
    if measures.along_wall > _MOST_WALL + _OWN_OUTLINE / len(rolls.walks) ** 2:
        yield Failure(
            f"For {measures.along_wall:.0%} of their rolling the tracks follow their own outline, "
            "as at a wall, which slows and turns the animal. Cut each track before the wall.",
            (*QUANTITIES, "policy"),
        )
    rough = windows.sharp_turns > max(3, 0.1 * rolls.stops) and windows.sharp_share > 0.15
    if rough:
        frequent = windows.sharp_turns > windows.time / windows.chord / 150
        yield Failure(
            f"{windows.sharp_turns:,} turns without a stop were too sharp for diffusion. The "
            "animal may meet a wall, or reorient without keeping still. Cut the tracks before any "
            "wall, or try a longer --min-pause.",
            (*_TIMES, "policy", "threshold", *OPTIMUM, *(*TURNING, "veer", "net_speed") * frequent),
        )
    if measures.resets is not False and _exceeds(measures, course.drift, _MISSED**2):
        yield Failure(
            "Successive rolls set off to the same side of the bearing, so the bearing moves during "
            "a track, or a wall turns the animal aside. Give each leg of a walk an id of its own.",
            ("policy", "threshold", "net_speed", *OPTIMUM),
        )
    elif course.velocity[0].real < _WANDERING * windows.speed[0]:
        yield Failure(
            "These tracks make little progress along their bearing. If the animal changes its "
            "goal, give each leg of its walk an id of its own; and check any --bearing.",
            ("policy", "threshold", *OPTIMUM),
        )


def _scatter(measures: Measures) -> float:
    """How much the stopping angles vary, beyond what the chord and its wobble explain."""
    sizes = np.abs(measures.course.stopping[np.isfinite(measures.course.stopping)])
    windows = measures.windows
    short = float(measures.shortfall.mean()) * math.sqrt(max(windows.mean[0], 0))
    spare = sizes.var() - 2 * windows.shake - (0.35 * short) ** 2
    return math.sqrt(max(spare, 0)) / (sizes.mean() + short)


def _policy(measures: Measures, evidence: Evidence, failures: list[Failure]) -> str:
    found, share = evidence.verdict, evidence.blur
    precise = evidence.age > evidence.stops  # four times what any threshold could give
    if any("policy" in each.withheld for each in failures):
        return "undecided"
    if found == "threshold" and not measures.resets:
        cause = "Stops are likelier off course, but were not shown to correct the course."
        failures.append(Failure(f"{cause} Give --bearing if it is known.", ("policy",)))
    elif found == "threshold" and _scatter(measures) > np.interp(share, *_SCATTERED):
        cause = (
            "The stopping angles are too scattered for a threshold. The animal may misjudge its "
            "heading, or the tracked point may swing as it turns. Track the centre of its body."
        )
        failures.append(Failure(cause, ("policy",)))
    elif found in ("timer", "random") and measures.durations.unseen > MOST_UNSEEN:
        failures.append(Failure("The stops that were missed may follow a rule.", ("policy",)))
    elif share > LONGEST_CHORD * {"random": 1, "timer": 2 + 2 * precise, "threshold": 4}.get(
        found, math.inf
    ):
        cause = f"A heading takes {share:.0%} of a mean roll to measure, which is too blurred to "
        failures.append(Failure(f"{cause}show what ends a roll. Film closer.", ("policy",)))
    else:
        return found
    return "undecided"


def verdict(measures: Measures) -> Verdict:
    """Name the policy, if the film allows it, and fit the turning accordingly."""
    rolls, course, failures = measures.rolls, measures.course, list(_of_the_film(measures))
    origins = np.where(
        course.anchored[rolls.walk], course.bearings[rolls.walk], measures.ends.first
    )
    evidence = policy.evidence(rolls, measures.windows.chord, origins)
    found = _policy(measures, evidence, failures)
    # Where a sharp threshold is neither shown nor excluded, intervals span both cases.
    weight = {"threshold": 1.0, "undecided": 0.5}.get(found, 0.0)
    cleared = evidence.verdict in ("timer", "random") and evidence.stops >= _SURELY_NO_THRESHOLD
    if cleared and not _exceeds(measures, course.drift, _MISSED**2):
        weight = 0.0
    if found == "undecided" and evidence.stops >= policy.FEWEST_FOR_CHANCE:
        cause = "There are many stops and yet no verdict, so the model may not apply."
        failures.append(Failure(cause, OPTIMUM))
    resets = measures.resets is not False
    fitted = turning.fit(measures.scan, measures.first, weight, resets, measures.lingering)
    if not fitted.fits and not measures.chord_given:  # the gait was found for any policy
        cut = measures.cut
        first, kind = turning.above_the_gait(
            measures.scan, cut.gait.min_pause, cut.second, (weight,)
        )
        fitted = turning.fit(measures.scan, first, weight, resets, kind)
    if not fitted.fits:
        failures.append(
            Failure(
                "At no chord length is the turning that of a heading that diffuses, freely or "
                "with steering. Film closer, or for longer rolls; give raw tracks, and not "
                "smoothed ones; or try another --chord.",
                (*TURNING, "veer"),
            )
        )
    sharp = max(each.sharp_turns for each in measures.scan.ladder[measures.first :])
    if fitted.steers and sharp > max(8, 0.1 * rolls.stops) and measures.windows.shake < 0.01:
        failures.append(
            Failure(
                f"{sharp:,} turns without a stop were too sharp for diffusion or steering. If the "
                "animal reorients without pausing, this method cannot follow it.",
                (*TURNING, "veer"),
            )
        )
    return Verdict(found, evidence, weight, fitted, failures)


def of_the_optimum(
    measures: Measures, judged: Verdict, found: dict[str, Interval | None]
) -> Iterator[Failure]:
    """The optimum is that of a walker that neither steers nor veers, and lands on its bearing."""
    windows, rate, veer = measures.windows, found["diffusivity"], found["veer"]
    steering, efficiency = found["steering"], found["efficiency"]
    if steering and steering.excludes_zero:
        fast = steering.value * measures.scan.ladder[judged.turning.first].chord > 1
        yield Failure(
            "The animal steers while it rolls, so the theory of a walker that must stop to "
            "reorient does not apply."
            + fast * " It corrects its course within one chord, which hides D."
            + " Take away its cue to see the heading diffuse freely.",
            (*OPTIMUM, *("diffusivity", "threshold") * fast),
        )
    if rate is None or efficiency is None:
        return
    turned = abs(veer.value) if veer and veer.excludes_zero else 0.0
    if measures.veers_differ or turned**2 > 0.2 * rate.value * measures.rolls.stop_rate:
        yield Failure(
            "The animals veer, and then two unequal thresholds are best. Give the turning rate to "
            "derivations.general for that optimum.",
            OPTIMUM,
        )
    blur = 2 * windows.shake + rate.value * (
        2 * windows.chord / 3 + 2 * measures.rolls.guard.mean()
    )
    if _exceeds(measures, measures.course.scatter - 1.3 * blur, _MISSED**2):
        miss = math.degrees(math.sqrt(measures.course.scatter[0] - blur))
        yield Failure(
            f"A stop leaves the animal about {miss:.0f}° off its bearing, and the optimum supposes "
            "none. See derivations.imperfect.",
            OPTIMUM,
        )
    if (angle := found["threshold"]) and (roll := found["mean_time"]):
        # Under any policy a free heading has the mean square 2DT at a stop.
        square = angle.value**2 * (1 + _scatter(measures) ** 2)
        error = math.hypot(
            *(math.log(x.value / x.low) for x in (rate, roll)),
            2 * math.log(angle.high / angle.value),
        )
        if math.log(2 * rate.value * roll.value / square) > 1.2 * error:
            yield Failure(
                "Rolls last longer than a freely diffusing heading would take to reach the "
                "threshold, so the animal probably steers a little. Take away its cue to see.",
                OPTIMUM,
            )
    if efficiency.value > _MOST_EFFICIENT:
        yield Failure(
            "The animal seems faster than any policy allows at the fitted D, so it steers in a way "
            "that the chords do not show, or D is too large. Try a longer --chord.",
            TURNING if efficiency.low > 1 else OPTIMUM,
        )
