"""Turn the measurements into the theory's quantities, each with its interval."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from navbook.tracks import _theory
from navbook.tracks._judge import Verdict
from navbook.tracks._measure import Measures, turning
from navbook.tracks._measure.uncertainty import Sample
from navbook.tracks.records import Interval

_DOUBT = 0.15  # the share of each correction that is added to the width of its interval
_VAGUEST = 5.0  # the ratio of the ends of an interval for D that is still worth giving


def _refitted(measures: Measures, fitted: turning.Turning, weight: float) -> turning.Turning:
    resets = measures.resets is not False
    return turning.fit(measures.scan, fitted.first, weight, resets, fitted.kind)


def _turning(
    measures: Measures, verdict: Verdict
) -> tuple[Interval | None, Interval | None, float]:
    """D, the steering, and the systematic error of D."""
    fitted, groups = verdict.turning, measures.rolls.groups
    doubt, steering = (
        math.hypot(fitted.doubt, measures.durations.unseen_pauses / 2 * bool(measures.resets)),
        fitted.steering,
    )
    if verdict.weight == 0.5 and measures.rolls.stops:
        free, sharp = (_refitted(measures, fitted, weight) for weight in (0.0, 1.0))
        ratios = (each.diffusivity[0] / fitted.diffusivity[0] for each in (free, sharp))
        doubt = math.hypot(doubt, max(abs(np.log(abs(ratio))) for ratio in ratios))
        if steering and free.steering:
            low = sharp.steering.low if sharp.steering else 0.0
            steering = Interval(
                steering.value, min(low, steering.low), max(free.steering.high, steering.high)
            )
    if steering and not steering.low and steering.high * measures.windows.chord > 3:
        steering = None  # it could be anything that these chords can see
    if steering:
        # The pull is k sin(theta), which is weaker than k theta at large angles.
        along = measures.course.velocity[0].real / measures.windows.speed[0]
        weaker = float(np.clip(along, 0.3, 1)) if steering.low else 1.0
        steering = Interval(steering.value / weaker, steering.low, steering.high / weaker**1.5)
    rate = groups.positive(fitted.diffusivity, doubt)
    return (rate if rate and rate.high < _VAGUEST * rate.low else None), steering, doubt


def _shortfall(measures: Measures, rate: Sample) -> Sample:
    """How far the last chords point inside the threshold."""
    rolls, windows, kept = measures.rolls, measures.windows, np.isfinite(measures.course.stopping)
    unit = measures.shortfall[kept].mean()
    # Animals with a larger D stop more often, so D at the stops exceeds its mean over time.
    known = windows.walk_time > 0
    stops = (
        windows.walk_time * rolls.by_walk(1.0 * rolls.before_stop) / rolls.by_walk(rolls.duration)
    )[known]
    excess = stops @ windows.walk_mean[known] / stops.sum() / windows.mean[0]
    return unit * np.sqrt(np.clip(np.nan_to_num(excess, nan=1), 1, 4) * rate)


def _threshold(measures: Measures, short: Sample, rate_doubt: float) -> Interval | None:
    rolls = measures.rolls
    seen = rolls.mean(np.abs(measures.course.stopping))
    # The shortfall supposes that a chord is much shorter than a roll, and that a halt is sudden.
    ramp = 1.3 * measures.cut.ramp / (measures.windows.chord + 2 * measures.cut.ramp)
    blur = math.hypot(_DOUBT, rate_doubt / 2, 2 * measures.windows.chord * rolls.stop_rate, ramp)
    return rolls.groups.positive(seen + short, blur * short[0] / (seen[0] + short[0]))


def _veer(
    measures: Measures, verdict: Verdict, short: Sample | None, steering: Interval | None
) -> Interval | None:
    rolls, course, veer = measures.rolls, measures.course, measures.windows.veer
    doubt = 0.0
    if verdict.weight and short is not None and measures.resets:
        # Windows miss the last approach to a threshold, so count the turn that each stop undoes.
        undone = rolls.mean(course.stopping) + short * rolls.mean(np.sign(course.stopping))
        whole = undone * rolls.sum(1.0 * rolls.before_stop) / rolls.sum(rolls.duration)
        doubt = abs(whole[0] - veer[0]) * (0.3 if verdict.weight == 1 else 0.5)
        veer = veer + verdict.weight * (whole - veer)
    if steering and course.anchored.all() and measures.resets is not False:
        aside = course.velocity.imag / measures.windows.speed
        veer = veer + steering.value * aside * steering.excludes_zero
        doubt = math.hypot(doubt, (steering.high - steering.low) / 2 * aside[0])
    elif steering and steering.excludes_zero:
        return None  # a steady turn only shifts the course, which an unknown bearing hides
    reach = rolls.groups.reach(veer, math.hypot(doubt, 0.03 * veer[0]), turning.TEST_LEVEL)
    return Interval(veer[0], veer[0] - reach, veer[0] + reach) if math.isfinite(reach) else None


def intervals(measures: Measures, verdict: Verdict) -> dict[str, Interval | None]:
    """Every quantity that can be computed, whether or not it deserves belief."""
    rolls, windows, times = measures.rolls, measures.windows, measures.durations
    groups, rate, roll, rest = rolls.groups, verdict.turning.diffusivity, times.roll, times.pause
    diffusivity, steering, rate_doubt = _turning(measures, verdict)
    wanted = max(windows.chord, 1.5 * measures.cut.gait.window * (windows.shake < 0.01))
    if not verdict.turning.fits:
        wanted = measures.scan.ladder[measures.first].chord
    wanted = min(wanted, 0.4 / np.sqrt(np.nanmean(windows.walk_veer**2)))  # a chord cuts a curve
    paced = min(
        measures.scan.ladder, key=lambda each: abs(each.chord - wanted)
    )  # over whole strides
    bend = np.clip(np.nan_to_num(paced.mean) * paced.chord, 0, 0.5)
    speed = paced.speed / np.sqrt(_theory.straightness(bend))
    speed_doubt = 0.003 + 0.1 * bend[0] + windows.shake / 2
    edge = 0.15 * float(np.median(rolls.resolution)) + 2 * measures.cut.ramp  # in a spell's length

    def doubt(spell: Sample | None) -> float:
        if spell is None:
            return 0.0
        return math.hypot(-math.log(max(1 - edge / spell[0], 0.2)), times.unseen)

    stopped = None if roll is None or rest is None else rest / (roll + rest)
    rolling = rolls.sum(rolls.duration)
    moving = rolling / (rolling + rolls.sum(rolls.pause)) if stopped is None else 1 - stopped
    net = measures.course.velocity.real * moving
    net_doubt = 0.01 + measures.cut.ramp * rolls.stop_rate / 2
    short = threshold = best = efficiency = None
    if diffusivity and np.isfinite(measures.course.stopping).sum() > 1:
        short = _shortfall(measures, rate)
    if short is not None and verdict.policy == "threshold":
        threshold = _threshold(measures, short, rate_doubt)
    if diffusivity and measures.resets and rest is not None and (rest > 0).all():
        angle, shared = _theory.best_threshold(rate * rest), math.hypot(rate_doubt, doubt(rest))
        best, top = groups.positive(angle, shared / 4), _theory.net_speed(angle, rate * rest)
        # The best speed falls with D and the pause, by as much as the walker rests.
        resting = rate[0] * rest[0] / (rate[0] * rest[0] + angle[0] ** 2 / 2)
        allowance = math.hypot(0.015, resting * shared, speed_doubt, net_doubt)
        efficiency = groups.interval(net / (speed * top), allowance)
    found = {
        "speed": groups.positive(speed, speed_doubt + net_doubt - 0.01),
        "diffusivity": diffusivity,
        "threshold": threshold,
        "pause": groups.positive(rest, doubt(rest)),
        "mean_time": groups.positive(roll, doubt(roll)),
        "net_speed": groups.interval(net, net_doubt),
        "stopped_fraction": None
        if stopped is None
        else groups.share(stopped, doubt(rest) + doubt(roll) / 2),
        "best_threshold": best,
        "efficiency": efficiency,
        "steering": steering,
        "veer": _veer(measures, verdict, short, steering),
    }
    return {
        name: x and replace(x, value=float(x.value), low=float(x.low), high=float(x.high))
        for name, x in found.items()
    }


def stop_columns(measures: Measures) -> dict[str, Any]:
    """A row for each stop. If the animal never `resumed`, the stop ends where the watch did."""
    rolls, kept = measures.rolls, measures.rolls.before_stop
    each = [(walk, roll) for walk in rolls.walks for roll in walk.rolls if roll.before_stop]
    start = np.array([roll.stretch.start + roll.end * roll.stretch.step for _, roll in each])
    bearing = measures.course.bearings[rolls.walk]
    return {
        "track": np.array([walk.name for walk, _ in each], str),
        "condition": [walk.condition for walk, _ in each],
        "start": start,
        "end": start + rolls.pause[kept],
        "resumed": rolls.resumed[kept],
        "error_before": np.angle(np.exp(1j * (measures.ends.last - bearing)))[kept],
        "error_after": measures.course.landing[kept],
    }


def track_columns(
    measures: Measures, verdict: Verdict, found: dict[str, Interval | None]
) -> dict[str, Any]:
    """A row for each track, with the corrections of the whole fit."""
    rolls, windows, course = measures.rolls, measures.windows, measures.course
    stops, rolling = rolls.by_walk(1.0 * rolls.before_stop), rolls.by_walk(rolls.duration)
    rate = windows.walk_mean * verdict.turning.factor
    rate = np.where(rate > 0, rate, np.nan)
    seen = np.isfinite(course.stopping)
    short = measures.shortfall * np.sqrt(rate)[rolls.walk]
    own = {
        "speed": windows.walk_speed
        * (found["speed"].value / windows.speed[0] if found["speed"] else 1),
        "diffusivity": rate,
        "threshold": rolls.by_walk(np.abs(course.stopping) + short)
        / rolls.by_walk(1.0 * (seen & np.isfinite(short))),
        "pause": rolls.by_walk(rolls.pause * rolls.resumed) / rolls.by_walk(1.0 * rolls.resumed),
        "mean_time": rolling / np.where(stops > 0, stops, np.nan),
        "net_speed": course.walk_progress * rolling / (rolling + rolls.by_walk(rolls.pause)),
        "veer": windows.walk_veer,
    }
    return {
        "track": [walk.name for walk in rolls.walks],
        "condition": [walk.condition for walk in rolls.walks],
        "animal": [walk.animal for walk in rolls.walks],
        "rolling_time": rolling,
        "stops": stops.astype(int),
        "bearing": course.bearings,
    } | {
        name: values if found[name] else np.full(len(stops), np.nan) for name, values in own.items()
    }
