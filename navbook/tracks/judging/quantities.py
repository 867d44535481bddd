"""Turn the measurements into the theory's quantities, each with its interval."""

import math
from dataclasses import dataclass

import numpy as np

from navbook.tracks import theory, tuning
from navbook.tracks.measuring import Measures, chords, diffusion
from navbook.tracks.measuring.diffusion import Diffusion
from navbook.tracks.measuring.uncertainty import Sample
from navbook.tracks.records import QUANTITIES, Interval


@dataclass(frozen=True)
class Estimates:
    """Every quantity that can be computed under a `policy`, whether or not it deserves belief."""

    measures: Measures
    policy: str
    diffusion: Diffusion | None
    """None if the rolls are too short for any chord."""
    intervals: dict[str, Interval | None]
    walk_speeds: np.ndarray


def _spell_doubt(measures: Measures, spell: Sample) -> float:
    """The relative error of a mean duration: from its two edges, and from unseen stops."""
    edges = tuning.DOUBT * measures.rolls.window + measures.cut.ramp
    unseen = 0.0 if measures.recording.min_pause else measures.durations.unseen
    return math.hypot(min(edges / spell[0], 1) * (1 + min(edges / spell[0], 1)), unseen)


def _diffusion_doubt(measures: Measures, fitted: Diffusion) -> float:
    """The turn in a stop that went unseen is counted as diffusion."""
    rolls, ends = measures.rolls, measures.ends
    jump = np.nan_to_num(rolls.mean(1 - np.cos(ends.next_first - ends.last))[0])
    added = measures.durations.unseen * rolls.stop_rate * jump / abs(fitted.diffusivity[0])
    return math.hypot(fitted.doubt, min(added, 1), tuning.FLOOR)


def _steering(fitted: Diffusion) -> Interval | None:
    pull = fitted.steering
    if fitted.too_fast:
        return None
    if not pull.shown:
        return Interval(min(pull.rate, pull.high), 0.0, pull.high)
    # The pull is k sin(theta), which levels the curve off at the rate k - D/2.
    weaker = float(fitted.diffusivity[0]) / 2
    return Interval(pull.rate + weaker, pull.low, pull.high + weaker)


def _threshold(measures: Measures, rate: Sample, rate_doubt: float) -> Interval | None:
    rolls = measures.rolls
    seen, short = rolls.mean(np.abs(measures.course.stopping)), measures.shortfall(rate)
    # The shortfall supposes that a chord is much shorter than a roll.
    doubt = math.hypot(tuning.DOUBT, rate_doubt / 2, 2 * measures.chord * rolls.stop_rate)
    return rolls.groups.positive(seen + short, doubt * short[0] / (seen[0] + short[0]))


def _veer(measures: Measures, policy: str, fitted: Diffusion) -> Interval | None:
    rolls, stopping, veer = measures.rolls, measures.course.stopping, fitted.turns.veer
    if fitted.steering.shown:
        return None  # a steady turn then only shifts the course
    doubt = tuning.FLOOR
    if policy in ("threshold", "undecided") and measures.resets:
        # Windows miss the last approach to a threshold, so count the turn that each stop undoes.
        short = measures.shortfall(fitted.diffusivity)
        undone = rolls.mean(stopping) + short * rolls.mean(np.sign(stopping))
        whole = undone * rolls.sum(rolls.before_stop) / rolls.sum(rolls.duration)
        missed = (whole - veer) * (1 if policy == "threshold" else 0.5)
        veer = veer + missed
        doubt = math.hypot(doubt, missed[0] / veer[0] * (0.5 if policy == "threshold" else 1))
    return rolls.groups.interval(veer, doubt, tuning.TEST_LEVEL)


def estimates(measures: Measures, policy: str) -> Estimates:
    """Fit the turning as the `policy` requires, and give each quantity its interval."""
    rolls, groups = measures.rolls, measures.rolls.groups
    roll, rest = measures.durations.roll, measures.durations.pause
    found: dict[str, Interval | None] = dict.fromkeys(QUANTITIES)

    fitted, chord, bend = None, measures.chord, 0.0
    if measures.scan:
        threshold = None if policy == "undecided" else policy == "threshold"
        given = bool(measures.recording.chord)
        fitted = diffusion.measure(rolls, measures.scan, threshold, measures.cut.gait, given)
        chord = fitted.turns.chord
        bend = float(np.clip(fitted.turns.reading[0] * chord, 0, 1))
    speed, walk_speeds = (
        x / np.sqrt(theory.straightness(bend)) for x in chords.speed(rolls, chord)
    )
    slowing = measures.cut.ramp * rolls.stop_rate / 2
    speed_doubt = tuning.FLOOR / 2 + tuning.DOUBT * bend + measures.shake / 2 + slowing
    if not measures.recording.min_pause:  # stops that went unseen count as rolling
        speed_doubt += measures.durations.unseen * rolls.stop_rate * rolls.resolution.mean()
    found["speed"] = groups.positive(speed, speed_doubt)

    rolling = rolls.sum(rolls.duration)
    moving = rolling / (rolling + rolls.sum(rolls.pause))
    if roll is not None:
        found["mean_time"] = groups.positive(roll, _spell_doubt(measures, roll))
    if rest is not None:
        found["pause"] = groups.positive(rest, _spell_doubt(measures, rest))
    if roll is not None and rest is not None:
        moving = roll / (roll + rest)
        doubt = _spell_doubt(measures, rest) + _spell_doubt(measures, roll) / 2
        found["stopped_fraction"] = groups.share(1 - moving, doubt)
    net = measures.course.progress * moving
    found["net_speed"] = groups.interval(net, tuning.FLOOR + slowing)

    if fitted and (fitted.diffusivity > 0).all():
        rate, rate_doubt = fitted.diffusivity, _diffusion_doubt(measures, fitted)
        found["diffusivity"] = groups.positive(rate, rate_doubt)
        found["steering"], found["veer"] = _steering(fitted), _veer(measures, policy, fitted)
        if policy == "threshold":
            found["threshold"] = _threshold(measures, rate, rate_doubt)
        if measures.resets and rest is not None and found["pause"]:
            scaled_pause, doubt = rate * rest, math.hypot(rate_doubt, _spell_doubt(measures, rest))
            angle = theory.best_threshold(scaled_pause)
            # The best threshold grows as the fourth root of the scaled pause, or more slowly.
            found["best_threshold"] = groups.positive(angle, doubt / 4)
            # The best speed falls with the scaled pause, by as much as the walker rests.
            resting = scaled_pause[0] / (scaled_pause[0] + angle[0] ** 2 / 2)
            doubt = math.hypot(resting * doubt, speed_doubt, tuning.FLOOR + slowing)
            best_speed = speed * theory.net_speed(angle, scaled_pause)
            found["efficiency"] = groups.interval(net / best_speed, doubt)
    return Estimates(measures, policy, fitted, found, walk_speeds)
