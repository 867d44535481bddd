"""Gather what the figures and the two tables show. Whatever the fit withholds is NaN here too."""

from typing import Any

import numpy as np

from navbook.tracks import theory
from navbook.tracks.judging import Judgement
from navbook.tracks.measuring import Measures
from navbook.tracks.measuring.headings import wrapped
from navbook.tracks.records import Changes, Curve, Detail


def _stop_columns(measures: Measures) -> dict[str, Any]:
    """A row for each stop. If the animal never `resumed`, the stop ends where the watch did."""
    rolls, kept = measures.rolls, measures.rolls.before_stop
    each = [(walk, roll) for walk in rolls.walks for roll in walk.rolls if roll.before_stop]
    start = np.array([roll.stretch.start + roll.end * roll.stretch.step for _, roll in each])
    return {
        "track": np.array([walk.name for walk, _ in each], str),
        "condition": [walk.condition for walk, _ in each],
        "start": start,
        "end": start + rolls.pause[kept],
        "resumed": rolls.resumed[kept],
        "error_before": wrapped(measures.ends.last - measures.course.bearings[rolls.walk])[kept],
        "error_after": measures.course.landing[kept],
    }


def _track_columns(judged: Judgement) -> dict[str, Any]:
    """A row for each track, with the corrections of the whole fit."""
    measures, fitted = judged.estimates.measures, judged.estimates.diffusion
    rolls, course = measures.rolls, measures.course
    stops, rolling = rolls.by_walk(rolls.before_stop), rolls.by_walk(rolls.duration)
    rate = veer = threshold = unknown = np.full(len(stops), np.nan)
    if fitted:
        rate = fitted.turns.walk_readings * fitted.diffusivity[0] / fitted.turns.reading[0]
        rate, veer = np.where(rate > 0, rate, np.nan), fitted.turns.walk_veers
    if judged.intervals["threshold"]:
        seen = rolls.by_walk(np.abs(course.stopping)) / rolls.by_walk(np.isfinite(course.stopping))
        threshold = seen + measures.shortfall(rate)
    own = {
        "speed": judged.estimates.walk_speeds,
        "diffusivity": rate,
        "threshold": threshold,
        "pause": rolls.by_walk(rolls.pause * rolls.resumed) / rolls.by_walk(rolls.resumed),
        "mean_time": rolling / np.where(stops > 0, stops, np.nan),
        "net_speed": course.walk_progress * rolling / (rolling + rolls.by_walk(rolls.pause)),
        "veer": veer,
    }
    return {
        "track": [walk.name for walk in rolls.walks],
        "condition": [walk.condition for walk in rolls.walks],
        "animal": [walk.animal for walk in rolls.walks],
        "rolling_time": rolling,
        "stops": stops.astype(int),
        "bearing": course.bearings,
    } | {name: values if judged.intervals[name] else unknown for name, values in own.items()}


def _curves(judged: Judgement) -> tuple[Curve, Changes]:
    measures, fitted = judged.estimates.measures, judged.estimates.diffusion
    if fitted is None:
        return Curve(*np.empty((4, 0))), Changes(*np.empty((5, 0)))
    error, chord = measures.rolls.groups.error, fitted.turns.chord
    rate = fitted.diffusivity[0] if judged.intervals["diffusivity"] else np.nan
    steering = judged.intervals["steering"]
    pull = fitted.steering.rate if steering and steering.excludes_zero else 0.0

    chords = np.array([each.chord for each in measures.scan])
    expected = np.where(chords >= chord, rate * theory.steered(pull * chords), np.nan)
    curve = Curve(chords, fitted.readings[:, 0], error(fitted.readings.T), expected)

    lags, changes = np.array(list(fitted.steering.changes)), fitted.steering.changes.values()
    squares = np.array([each[0] for each in changes])
    return curve, Changes(
        lags=lags * chord,
        mean_square=squares,
        error=np.array([error(each) for each in changes]),
        free=squares[:1] + rate * chord * theory.rise(0, lags),
        steered=squares[:1] + (rate if pull else np.nan) * chord * theory.rise(pull * chord, lags),
    )


def of(judged: Judgement) -> Detail:
    """The measurements behind a fit."""
    measures, fitted = judged.estimates.measures, judged.estimates.diffusion
    course, (curve, changes) = measures.course, _curves(judged)
    stopping = np.isfinite(course.stopping)
    given = fitted is not None and judged.intervals["diffusivity"] is not None
    return Detail(
        walks=measures.cut.walks,
        bearings=course.bearings.tolist(),
        chord=fitted.turns.chord if fitted else measures.chord,
        stopping_angles=course.stopping[stopping],
        starting_angles=course.landing[stopping],
        uncorrected_diffusivity=float(fitted.turns.reading[0]) if fitted and given else None,
        curve=curve,
        changes=changes,
        ranks=(judged.verdict.angle.rank, judged.verdict.age.rank),
        stop_columns=_stop_columns(measures),
        track_columns=_track_columns(judged),
    )
