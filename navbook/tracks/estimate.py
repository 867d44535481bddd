"""Put the measurements together into the theory's numbers, and say where to doubt them."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cache

import numpy as np
import sympy as sp

from derivations import chords, pause
from navbook import BookError
from navbook.tracks import durations, measure, policy, segment
from navbook.tracks.records import Detail, Fit, Interval, Recording, Walk, counted
from navbook.tracks.uncertainty import FEWEST_TRACKS, Groups, Sample
from sim.progress import Progress

LONGEST_CHORD = 0.08
"""The chord time, as a share of the mean roll, beyond which a fit warns."""
MOST_UNSEEN = 0.04
"""The share of rolls or pauses too brief to see, beyond which a fit warns."""
_MOST_CORRECTED = 0.25  # a longer chord is given the correction of this one
_SCATTERED = 0.45  # the variation of stopping angles that no sharp threshold explains
_WANDERING = 0.15  # a mean cosine of the heading error that suggests no bearing at all
_DOUBT = 0.15  # the share of each correction that is added to the width of its interval


@cache
def _shortfall() -> Callable[..., np.ndarray]:
    return sp.lambdify((chords.D, chords.Delta, chords.guard), chords.shortfall())


@cache
def _straightness() -> Callable[..., np.ndarray]:
    """What bending does to the jitter-free square of a chord."""
    square = (chords.length_product(0) + 2 * chords.length_product(1)) / 3
    bend = sp.Symbol("x", positive=True)
    taylor = sp.expand(square.subs({chords.Delta: 1, chords.D: bend})).replace(
        sp.exp, lambda power: sum(power**k / sp.factorial(k) for k in range(9))
    )  # the closed form cancels to nothing in floats
    return sp.lambdify(bend, sp.expand(taylor))


@dataclass(frozen=True)
class _Rolls:
    """Every roll of the recording, as columns."""

    walk: np.ndarray
    group: np.ndarray
    duration: np.ndarray
    pause: np.ndarray
    after_stop: np.ndarray
    before_stop: np.ndarray
    resumed: np.ndarray
    resolution: np.ndarray
    step: np.ndarray
    angles: measure.Headings

    @classmethod
    def of(cls, walks: list[Walk], chord: float, groups: Groups) -> "_Rolls":
        rows = [
            (w, groups.at(w, r), x.duration, x.pause, x.after_stop, x.before_stop, x.resumed)
            for w, walk in enumerate(walks)
            for r, x in enumerate(walk.rolls)
        ]
        walk, group, duration, rest, after, before, resumed = map(np.array, zip(*rows, strict=True))
        resolution = np.array([each.resolution for each in walks])[walk]
        rolls = [roll for each in walks for roll in each.rolls]
        step, angles = np.array([x.stretch.step for x in rolls]), measure.headings(rolls, chord)
        return cls(walk, group, duration, rest, after, before, resumed, resolution, step, angles)

    @property
    def next_first(self) -> np.ndarray:
        """The heading on setting off again."""
        return np.where(self.resumed, np.roll(self.angles.first, -1), np.nan)


def _walks(recording: Recording, notes: list[str], progress: bool) -> list[Walk]:
    tally: Counter[str] = Counter()
    bar = Progress(sum(len(track.times) for track in recording.tracks), "Finding stops", progress)
    found, done = [], 0
    try:
        for track in recording.tracks:
            found.append(segment.walk(track, tally))
            bar.show(done := done + len(track.times))
    finally:
        bar.close()
    notes += counted(tally)
    walks = [each for each in found if each is not None]
    if not walks:
        raise BookError(
            "no track has a dozen successive frames in which the animal clearly moves. Check that "
            "--columns names the time and the position. " + " ".join(counted(tally))
        )
    return walks


def _removed(rolls: _Rolls, walks: list[Walk], groups: Groups) -> Interval | None:
    """Without a known bearing, the error is counted from the start of the roll."""
    known = np.array([np.nan if walk.bearing is None else walk.bearing for walk in walks])
    bearing, angles = known[rolls.walk], rolls.angles
    error = angles.last - np.where(np.isnan(bearing), angles.first, bearing)
    earlier = angles.before_last - np.where(np.isnan(bearing), angles.after_first, bearing)
    earlier[np.isnan(bearing) & (rolls.duration < 5 * angles.chord)] = np.nan  # they would overlap
    return policy.removed_share(error, earlier, rolls.next_first - angles.last, rolls.group, groups)


def _bearings(
    rolls: _Rolls, walks: list[Walk], resets: bool | None
) -> tuple[np.ndarray, np.ndarray]:
    """Each walk's bearing, and whether it is better known than from the walk's displacement."""
    fresh = rolls.after_stop & np.isfinite(rolls.angles.first) & (resets is not False)
    pointing = np.zeros(len(walks), complex)
    np.add.at(pointing, rolls.walk[fresh], np.exp(1j * rolls.angles.first[fresh]))
    anchored = pointing != 0
    for index, walk in enumerate(walks):
        if walk.bearing is not None:
            pointing[index], anchored[index] = np.exp(1j * walk.bearing), True
        elif not anchored[index]:
            for roll in walk.rolls:
                path = roll.stretch.positions
                pointing[index] += path[int(roll.end)] - path[int(roll.begin)]
    return np.angle(pointing), anchored


def _evidence(rolls: _Rolls, origins: np.ndarray) -> policy.Evidence:
    dated = np.flatnonzero(rolls.after_stop)
    errors = [measure.wrapped(rolls.angles.successive[i] - origins[i]) for i in dated]
    return policy.evidence(errors, rolls.angles.chord[dated], rolls.before_stop[dated])


def _mean_time(rolls: _Rolls, groups: Groups, notes: list[str]) -> Sample | None:
    dated = rolls.after_stop
    times, complete = rolls.duration[dated], rolls.before_stop[dated]
    if complete.sum() >= durations.FEWEST and durations.survival(times, complete)[1][-1] < 0.3:
        return durations.mean(times, complete, rolls.group[dated], groups)
    if rolls.before_stop.sum() < durations.FEWEST:
        return None
    notes.append(
        "Warning: few rolls were filmed from start to end, so the mean roll is the rolling time "
        "over the number of stops. That is too long if filming began just after a reorientation."
    )
    return groups.sum(rolls.group, rolls.duration) / groups.sum(
        rolls.group, 1.0 * rolls.before_stop
    )


def _mean_pause(rolls: _Rolls, groups: Groups, notes: list[str]) -> Sample | None:
    if not rolls.resumed.any():
        return None
    finished = ~rolls.resumed & (rolls.pause > 1.5 * rolls.pause[rolls.resumed].max())
    if finished.any():
        notes.append(f"Long final rests left out of the mean pause: {finished.sum():,}.")
    kept = rolls.before_stop & ~finished
    return durations.mean(rolls.pause[kept], rolls.resumed[kept], rolls.group[kept], groups)


def _unseen(rolls: _Rolls) -> float:
    """The share of spells that were too brief to see, judged by those that were nearly so."""
    whole = rolls.after_stop & rolls.before_stop
    brief = (rolls.pause < 3 * rolls.resolution)[rolls.resumed].sum()
    brief += (rolls.duration < 3 * rolls.resolution)[whole].sum()
    return float(brief / 2 / max(rolls.before_stop.sum(), durations.FEWEST))


def _diffusivity(
    motion: measure.Motion, rolls: _Rolls, chord: float, weight: float, groups: Groups
) -> Sample:
    """D, with the share `weight` of the correction for stops at a threshold."""
    plain, ending = motion.diffusion / motion.time, rolls.before_stop
    if not ending.any() or not weight:
        return plain
    spans = np.maximum(1, np.round(chord / rolls.step)) * rolls.step
    # A window stands for the half frame on either side of it.
    gap = np.mean((rolls.angles.guard - rolls.step / 2)[ending] / spans[ending])
    shares = groups.sum(rolls.group, spans * ending) / groups.sum(rolls.group, rolls.duration)
    shares = np.nan_to_num(shares).clip(0, _MOST_CORRECTED)
    knots = np.linspace(shares.min(), shares.max(), 3)
    factors = [chords.attenuation(knot, float(np.clip(gap, 0, 10))) for knot in knots]
    return plain / np.interp(shares, knots, factors) ** weight


def _threshold(
    errors: np.ndarray, rolls: _Rolls, motion: measure.Motion, diffusivity: Sample, groups: Groups
) -> Interval | None:
    kept = np.isfinite(errors)
    count = groups.sum(rolls.group[kept])
    seen = groups.sum(rolls.group[kept], np.abs(errors[kept])) / count
    unit = _shortfall()(1.0, rolls.angles.chord[kept], rolls.angles.guard[kept]).mean()
    # Animals with a larger D stop more often, so D at the stops exceeds its mean over time.
    frequency = np.bincount(rolls.walk, rolls.before_stop) / np.bincount(rolls.walk, rolls.duration)
    time, diffusion = np.nan_to_num(frequency) @ motion.by_walk
    excess = np.clip(diffusion / time / (motion.diffusion[0] / motion.time[0]), 1, 4)
    short = unit * np.sqrt(excess * diffusivity)
    return groups.positive(seen + short, _DOUBT * short[0] / (seen[0] + short[0]))


def _warnings(
    motion: measure.Motion,
    coarse: Sample,
    plain: Sample,
    chord_share: float,
    unseen: float,
    stops: int,
    groups: Groups,
) -> list[str]:
    """The signs that a recording lies outside the range where the method was tested."""
    found = []
    if chord_share > LONGEST_CHORD:
        found.append(
            f"a heading takes {chord_share:.1%} of a mean roll to measure, and above "
            f"{LONGEST_CHORD:.0%} D and the threshold may be biased. Film closer or faster."
        )
    if unseen > MOST_UNSEEN:
        found.append(
            "many pauses or rolls are barely long enough to see, so briefer ones were probably "
            "missed. The mean roll, the pause and D may be too large."
        )
    if motion.sharp_turns > max(3, 0.1 * stops):
        found.append(
            f"{motion.sharp_turns:,} turns without a stop were too sharp for diffusion, and were "
            "left out of D. If the animal reorients without pausing, this method cannot follow it."
        )
    ratio = groups.positive(coarse / plain)
    if ratio and (ratio.low > 1.15 or ratio.high < 0.85):
        found.append(
            f"chords twice as long give {ratio.value:.2f} times the D. The heading does not simply "
            "diffuse: the animal may steer or sway, or the track may have been smoothed."
        )
    return [f"Warning: {each}" for each in found]


def estimate(recording: Recording, progress: bool = False) -> Fit:
    """Fit the theory to `recording`."""
    notes = list(recording.notes)
    walks = _walks(recording, notes, progress)
    bar = Progress(4, "Estimating", progress)
    try:
        with np.errstate(divide="ignore", invalid="ignore"):  # too little data ends as None
            return _estimate(recording, walks, notes, bar)
    finally:
        bar.close()


def _estimate(recording: Recording, walks: list[Walk], notes: list[str], bar: Progress) -> Fit:
    groups, chord = Groups.of(walks), measure.choose_chord(walks)
    motion = measure.motion(walks, chord, groups)
    bar.show(1)
    doubled = measure.motion(walks, 2 * chord, groups)
    bar.show(2)
    rolls = _Rolls.of(walks, chord, groups)
    stops, unseen = int(rolls.before_stop.sum()), _unseen(rolls)
    bar.show(3)

    removed = _removed(rolls, walks, groups)
    resets = policy.resets(removed)
    bearings, anchored = _bearings(rolls, walks, resets)
    origins = np.where(anchored[rolls.walk], bearings[rolls.walk], rolls.angles.first)
    errors = measure.wrapped(rolls.angles.last - bearings[rolls.walk])
    errors[~rolls.before_stop | (~anchored[rolls.walk] & (resets is not False))] = np.nan
    time, rest = _mean_time(rolls, groups, notes), _mean_pause(rolls, groups, notes)
    chord_share = chord * stops / rolls.duration.sum()
    evidence = _evidence(rolls, origins)
    verdict = evidence.verdict
    if verdict == "threshold" and not resets:
        verdict = "undecided"
        notes.append("Stops are likelier off course, but were not shown to correct the course.")
    if chord_share > LONGEST_CHORD * {"random": 1, "timer": 2}.get(verdict, math.inf):
        verdict = "undecided"  # the heading is too blurred to clear it of blame

    sizes = np.abs(errors[np.isfinite(errors)])
    scattered = verdict == "threshold" and bool(sizes.std() > _SCATTERED * sizes.mean())
    if scattered:
        notes.append(
            "Warning: the stopping angles are widely scattered, as if the animal misjudged its "
            "heading. The threshold is their mean, and not the one that the animal applies."
        )
    # Where a sharp threshold is neither shown nor excluded, the interval spans both cases.
    unsure = scattered or verdict == "undecided"
    weight = 0.5 if unsure else float(verdict == "threshold")
    plain = motion.diffusion / motion.time
    rate = _diffusivity(motion, rolls, chord, weight, groups)
    doubt = (1.0 if unsure else _DOUBT) * (1 - plain[0] / rate[0])
    diffusivity = groups.positive(rate, math.hypot(doubt, unseen / 2, 0.02))
    bend = np.clip(rate * chord, 0, 0.5) if diffusivity else 0.0
    speed = motion.strides / motion.stride_time / np.sqrt(_straightness()(bend))
    speed_doubt = 0.003 + 0.1 * float(np.max(bend))
    edge = 0.25 * float(np.median(rolls.resolution))  # the doubt in a spell's length

    stopped = None if time is None or rest is None else rest / (time + rest)
    rolling = groups.sum(rolls.group, rolls.duration)
    filmed = rolling / (rolling + groups.sum(rolls.group, rolls.pause))
    onward = measure.progress(walks, list(bearings), groups)
    net = onward * (filmed if stopped is None else 1 - stopped)
    rest_doubt = 0.0 if rest is None else math.hypot(edge / rest[0], unseen)
    threshold = best_threshold = efficiency = None
    if diffusivity and resets and verdict == "threshold":
        threshold = _threshold(errors, rolls, motion, rate, groups)
    if diffusivity and resets and rest is not None and (rest > 0).all():
        best = pause.optimum_array(rate * rest)
        best_threshold = groups.positive(best.theta_a, math.hypot(doubt, rest_doubt, 0.02) / 4)
        efficiency = groups.interval(net / (speed * best.speed), 0.015)

    coarse = _diffusivity(doubled, rolls, 2 * chord, weight, groups)
    unit = f" {recording.time_unit}".rstrip()
    notes.append(
        f"Headings are measured over {chord:.3g}{unit}. Pauses shorter than about "
        f"{np.median(rolls.resolution):.2g}{unit} cannot be seen."
    )
    notes += _assumptions(walks, anchored, groups, evidence, removed)
    if onward[0] < _WANDERING * speed[0]:
        notes.append(
            "Warning: these tracks make little progress along any one bearing. If the animal "
            "changes its goal, give each leg of its walk an id of its own."
        )
    notes += _warnings(motion, coarse, rate, chord_share, unseen, stops, groups)
    if diffusivity is None:
        notes.append(
            "Warning: the rolls are too short, or too straight beside the jitter, to give D."
        )
    stopping = np.isfinite(errors)
    starts = measure.wrapped(rolls.next_first - bearings[rolls.walk])
    uncorrected = float(plain[0]) if diffusivity else None
    share = None if stopped is None else groups.share(stopped, rest_doubt)
    return Fit(
        speed=groups.positive(speed, speed_doubt),
        diffusivity=diffusivity,
        threshold=threshold,
        pause=groups.positive(rest, rest_doubt),
        mean_time=groups.positive(time, 0 if time is None else math.hypot(edge / time[0], unseen)),
        net_speed=groups.interval(net, 0.01),
        stopped_fraction=share,
        best_threshold=best_threshold,
        efficiency=efficiency,
        stops=stops,
        resets=resets,
        policy=verdict,
        notes=notes,
        length_unit=recording.length_unit,
        time_unit=recording.time_unit,
        detail=Detail(
            walks, bearings.tolist(), chord, errors[stopping], starts[stopping], uncorrected
        ),
    )


def _assumptions(
    walks: list[Walk],
    anchored: np.ndarray,
    groups: Groups,
    evidence: policy.Evidence,
    removed: Interval | None,
) -> list[str]:
    notes = []
    given = sum(walk.bearing is not None for walk in walks)
    if inferred := int(anchored.sum()) - given:
        notes.append(f"Tracks whose bearing is the mean heading just after a stop: {inferred:,}.")
    if loose := int((~anchored).sum()):
        notes.append(
            f"Tracks whose bearing is the direction from start to end: {loose:,}. That flatters "
            "the net speed; give --bearing if it is known."
        )
    if not groups.by_track:
        notes.append(
            f"With fewer than {FEWEST_TRACKS} tracks of similar length, the intervals describe "
            "these animals only, and not how animals differ."
        )
    if removed:
        value, low, high = (round(100 * each) for each in astuple(removed))
        notes.append(f"A stop removes {value}% of the heading error ({low}% to {high}%).")
    if evidence.stops < policy.FEWEST_FOR_CHANCE and evidence.verdict == "undecided":
        notes.append(
            f"Rolls filmed from start to end: {evidence.stops}. It takes at least "
            f"{policy.FEWEST_FOR_A_RULE} to find a threshold or a timer, and "
            f"{policy.FEWEST_FOR_CHANCE} to settle on chance."
        )
    return notes
