"""Fit the turning against the duration of the chord: level for diffusion, falling for steering."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from navbook.tracks import _theory
from navbook.tracks._measure.rolls import Rolls
from navbook.tracks._measure.uncertainty import Sample
from navbook.tracks._measure.windows import Windows
from navbook.tracks.records import Curve, Interval

TEST_LEVEL = 0.99
"""Of an interval that doubles as the test of whether its quantity is zero."""
JITTER, FADING, PERIODIC = 0.03, 0.15, 1.0
"""What each kind of wobble may add to the reading above the gait, in units of shake / chord."""
_WIDEST_TURNING = 0.6  # rad², of a turn whose angles still count as small
_LONGEST_SHARE = 0.26  # of a mean roll, for a chord that needs the threshold's correction
_FASTEST = 5.0  # steering times the shortest chord; faster steering is a wobble
_MISFIT = 0.05  # a share of the reading that is allowed beyond 3.5 standard errors
_FEWEST_CHORDS = 3
_NARROW = 5.0  # the ratio of the longest chord to the shortest
_WANDERS = 1.0  # tracks that turn as far as free diffusion would are not held to a bearing
_SHAKEN = 0.015  # a shake that marks a brief chord as part of the gait
_SLOWEST_SWAY = 0.85  # seconds; a fall of the reading that outlasts this chord is steering


@dataclass(frozen=True)
class Scan:
    """Windows on a ladder of chords, for the rolls of a recording."""

    rolls: Rolls
    ladder: list[Windows]

    def column(self, name: str) -> np.ndarray:
        """A field of the windows. The chords run along the last axis."""
        return np.array([getattr(each, name) for each in self.ladder]).T

    @cached_property
    def attenuation(self) -> np.ndarray:
        """What a threshold would leave of each reading, and of each mean square turn."""
        rolls, chords = self.rolls, self.column("chord")
        if not rolls.stops:
            return np.ones((2, len(chords)))
        # A window stands for the half frame on either side of it.
        guard = max(0.0, float(np.mean((rolls.guard - rolls.step / 2)[rolls.before_stop])))
        shares, gaps = np.minimum(chords * rolls.stop_rate, 1), np.minimum(guard / chords, 10)
        return np.array(list(map(_theory.attenuation, shares, gaps))).T

    @cached_property
    def hidden(self) -> np.ndarray:
        """Samples of the share of each reading that is left if a threshold ends the rolls."""
        rates = self.rolls.sum(1.0 * self.rolls.before_stop) / self.rolls.sum(self.rolls.duration)
        return self.attenuation[0] ** np.nan_to_num(rates / rates[0], nan=1)[:, None]

    def make_up(self, at: int) -> np.ndarray:
        """How D varies with the chord merely because long chords favour animals with long rolls."""
        times, own = self.column("walk_time"), self.ladder[at].walk_mean
        mix = np.nan_to_num(own, nan=self.ladder[at].mean[0]) @ times / times.sum(axis=0)
        return np.clip(np.nan_to_num(mix / mix[at], nan=1), 0.2, 5)


@dataclass(frozen=True)
class Turning:
    """A model of the turning, fitted to the chords from `first` on."""

    first: int
    kind: float
    best: Windows
    """At the chord that measures headings best."""
    fits: bool
    diffusivity: Sample
    factor: float
    """The diffusivity over the plain reading at the best chord."""
    doubt: float
    """The systematic error of the diffusivity, as a share of it."""
    steering: Interval | None
    curve: Curve

    @property
    def steers(self) -> bool:
        return self.steering is not None and self.steering.low > 0


def _least(misfits: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """Where on `grid` each row is least, refined by a parabola."""
    at = misfits.argmin(axis=1).clip(1, len(grid) - 2)
    low, middle, high = (misfits[np.arange(len(at)), at + shift] for shift in (-1, 0, 1))
    bend = np.maximum(low - 2 * middle + high, 1e-300)
    return np.interp(at + ((low - high) / (2 * bend)).clip(-1, 1), np.arange(len(grid)), grid)


class _Band:
    """The chords from `first` on: their readings, their errors, and the weight that each gets.

    The readings have the share `weight` of the correction for a threshold. `kind` is the kind of
    wobble that may linger into them.
    """

    def __init__(self, scan: Scan, first: int, weight: float, resets: bool, kind: float) -> None:
        rolls, hidden = scan.rolls, scan.hidden**weight
        self.scan, self.first, self.gait = scan, first, kind > JITTER
        self.chords = chords = scan.column("chord")
        self.fresh, self.age = scan.column("fresh") * resets, scan.column("age")
        self.left, turning, shake = (scan.column(name) for name in ("left", "turning", "shake"))
        used = (np.arange(len(chords)) >= first) & (turning <= max(_WIDEST_TURNING, turning[first]))
        if weight:
            used &= (chords * rolls.stop_rate <= _LONGEST_SHARE) | (np.cumsum(used) == 1)
        # What frequent stops do to the windows is known for the mean alone.
        self.frequent = frequent = rolls.stops >= len(rolls.walks)
        self.mean = scan.column("mean") / hidden
        self.typical = self.mean if frequent else scan.column("typical") / hidden
        self.level = level = max(np.median(self.typical[0, used][:4]), 1e-12)

        if kind == PERIODIC:  # a sway hides whenever the chord is a whole number of strides
            shake = np.maximum.accumulate(shake * chords**2) / chords**2
        wobble = shake / chords / hidden[0]
        shaken = np.minimum(abs(scan.column("forward")) / hidden[0], 1.2 * wobble) * self.gait
        self.lingering = np.maximum(kind * wobble, shaken) + wobble * shake
        self.correction = 0.1 * level * (1 / hidden[0] - 1)
        chance = (level + 1.2 * wobble) ** 2 * 2.5 * chords / scan.column("time")
        system = self.lingering**2 + self.correction**2 / 4 + (0.005 * level) ** 2
        self.used, self.weights = used, used / (chance + system)
        if frequent:
            self.typical = self.mean = self.mean / scan.make_up(int(self.weights.argmax()))
        self.mean, self.typical = np.nan_to_num(self.mean), np.nan_to_num(self.typical)

    def shape(self, rate: np.ndarray | float) -> np.ndarray:
        """The share of D that each chord reads, for each rate of steering."""
        rate, rolls = np.asarray(rate)[..., None], self.scan.rolls
        start = self.fresh / (1 + 2 * np.maximum(rate, 0) * self.age)
        read = _theory.steered(np.maximum(rate * self.chords, -1), start * (rate > 0))
        # A heading that is held to its bearing has little mean turn to lose.
        held = np.maximum(rate * rolls.groups.total / len(rolls.walks), 1e-9)
        return np.maximum(read + (1 - self.left) * np.expm1(-held) / held, 0.3 * read) / self.left

    def fitted(self, rates: np.ndarray) -> np.ndarray:
        """For each sample, the best curve with its rate of steering."""
        shapes = self.shape(rates)
        sizes = (self.typical * shapes) @ self.weights / (shapes**2 @ self.weights)
        return shapes * sizes[:, None]

    def follows(self, fitted: np.ndarray) -> bool:
        """Whether every reading lies on the `fitted` curve, within its errors."""
        misfit = self.typical - fitted
        allowed = 3.5 * self.scan.rolls.groups.error(misfit) + _MISFIT * abs(fitted[0])
        return bool(
            (abs(misfit[0]) <= allowed + self.lingering + self.correction / 2)[self.used].all()
        )


@dataclass(frozen=True)
class _Pull:
    """The rate of steering that the fall of the readings gives."""

    rates: Sample
    shifted: np.ndarray
    """The rate if the gait lingers, and if the correction for a threshold is too large."""
    likely: float
    """The greatest rate that would be no surprise."""
    interval: Interval | None
    plausible: bool
    """False if the readings rise, or fall faster than any steering makes them."""


def _pull(band: _Band) -> _Pull:
    rolls, weights, longest = band.scan.rolls, band.weights, band.chords[band.used][-1]
    ends = np.arcsinh([-1, _FASTEST * longest / band.chords[band.first]])
    grid = np.sinh(np.linspace(ends[0], ends[1], 300)) / longest
    # All the samples are fitted at once, with two more rows for the systematic errors.
    seen, shapes = band.typical[0], band.shape(grid)
    data = np.vstack(
        [band.typical, seen - band.lingering, seen * (1 - band.correction / band.level)]
    )
    rates = _least(-(((data * weights) @ shapes.T) ** 2) / (shapes**2 @ weights), grid)

    # What the chords measure well is how far the curve falls, so the interval is set on that.
    heavy = np.flatnonzero(weights > 0.05 * weights.max())
    fall = -np.sqrt(shapes[:, heavy[-1]] / shapes[:, heavy[0]])
    falls = np.interp(rates, grid, fall)
    reach = rolls.groups.reach(falls[:-2], math.hypot(falls[-1] - falls[0], 0.02), TEST_LEVEL)
    least = min(falls[0], falls[-2])
    bounds = least - reach, least + rolls.groups.error(falls[:-2]), falls[0] + reach
    low, likely, high = np.interp(bounds, fall, grid)
    if high >= grid[-1]:  # the chords set no upper limit, and nothing outruns the frames
        high = max(high, 1 / np.median(rolls.step))
    enough = band.used.sum() >= _FEWEST_CHORDS and heavy[-1] > heavy[0] and math.isfinite(reach)
    interval = Interval(*(max(float(x), 0.0) for x in (rates[0], low, high))) if enough else None
    plausible = enough and rates[0] < grid[-2] and high * longest > -0.15
    return _Pull(rates[:-2], rates[-2:], float(likely), interval, bool(plausible))


def _diffusivity(band: _Band, pull: _Pull, rates: Sample, best: int) -> tuple[Sample, float]:
    """D from the mean squares at the chords that read it best, and its systematic error."""
    weights = band.weights
    share = (
        weights * (weights >= 0.6 * weights.max())
        if band.gait
        else 1.0 * np.eye(len(weights))[best]
    )
    share /= share.sum()
    typical = band.typical[0] @ share
    ratios = [typical / (band.mean[0] @ share), typical / (band.fitted(rates)[0] @ share)]
    if rates[0]:
        ratios += list(band.shape(pull.shifted) @ share / (band.shape(rates[0]) @ share))
    elif band.scan.ladder[best].wander < _WANDERS:
        # Steering too weak to be sure of would still have lowered the reading.
        ratios.append(min(band.shape(pull.likely) @ share, 1))
    # A smoothed track, or a turn with inertia, gives readings that creep up towards D.
    briefer = band.typical[0, band.chords <= band.chords[best] / 1.9]
    if len(briefer) and 0 < briefer.max() < 0.85 * typical:
        ratios.append(briefer.max() / typical)
    errors = band.lingering @ share / band.level, band.correction @ share / band.level
    return band.mean / band.shape(rates) @ share, math.hypot(*np.log(np.abs(ratios)), *errors, 0.02)


def _curve(band: _Band, fitted: np.ndarray, rate: float, weight: float, best: int) -> Curve:
    scan, chords, turning = band.scan, band.chords, band.scan.column("turning")
    lost = (1 - band.left) / _theory.VEER * (not rate)
    spread = scan.attenuation[1] ** weight * _theory.steered_turning(rate * chords) - lost
    spread *= fitted / band.shape(rate) * chords * scan.make_up(best)
    bounded = max(turning[best] - spread[best], 0) * (chords[best] / chords) ** 2
    errors = scan.rolls.groups.error(band.typical)
    return Curve(chords, turning, band.typical[0], errors, fitted, spread + bounded)


def fit(scan: Scan, first: int, weight: float, resets: bool, kind: float) -> Turning:
    """Fit D and the steering to a `_Band`. Unless steering is shown, the readings must be level."""
    band = _Band(scan, first, weight, resets, kind)
    pull = _pull(band)
    steering = pull.interval
    # A threshold that cannot be excluded would look like steering.
    if (
        steering
        and steering.low
        and 0 < weight < 1
        and not fit(scan, first, 1, resets, kind).steers
    ):
        steering = replace(steering, low=0.0)
    # So would the tail of a gait, if stops leave only a narrow band of chords above it.
    if (
        steering
        and band.gait
        and band.frequent
        and band.chords[band.used][-1] < _NARROW * band.chords[first]
    ):
        steering = replace(steering, low=0.0)
    rates = pull.rates * bool(steering and steering.low)
    fitted = band.fitted(rates)
    fits = pull.plausible and band.follows(fitted)
    # A heading is of little use if it lasts much of a roll, or longer than the steering takes.
    longest = 1 / max(5 * scan.rolls.stop_rate, 2 * rates[0], 1e-300)
    best = int((band.weights * (band.chords <= max(band.chords[first], longest))).argmax())
    rate, doubt = _diffusivity(band, pull, rates, best)
    curve = _curve(band, np.where(band.used & fits, fitted[0], np.nan), rates[0], weight, best)
    factor = float(rate[0] / scan.ladder[best].mean[0])
    return Turning(first, kind, scan.ladder[best], fits, rate, factor, doubt, steering, curve)


def above_the_gait(
    scan: Scan, lull: float, second: float, weights: tuple[float, ...] = (1.0, 0.0)
) -> tuple[int, float]:
    """The first chord from which some model fits, and the kind of wobble. A gait has a `lull`."""
    chords = scan.column("chord")
    turning = scan.column("turning")
    within = (chords < lull / 2) & (scan.column("shake") > _SHAKEN)
    within |= (turning > _WIDEST_TURNING) & (chords < chords[turning.argmin()])
    start = min(int(np.flatnonzero(within).max(initial=-1)) + 1, len(chords) - 1)
    for worst, first in product((FADING, PERIODIC), range(start, len(chords) - _FEWEST_CHORDS + 1)):
        kind = JITTER if worst == FADING and first == start and not lull else worst
        later = int(np.searchsorted(chords, min(2 * chords[first], _SLOWEST_SWAY * second)))
        for weight in weights:
            found = fit(scan, first, weight, True, kind)
            # The tail of a gait falls as steering does, but it is soon over.
            passing = found.steers and first < later < len(chords)
            if found.fits and (not passing or fit(scan, later, weight, True, kind).steers):
                return first, kind
    return start, FADING
