"""Fit the turning against the duration of the chord: level for diffusion, falling for steering."""

import math
from collections.abc import Callable
from dataclasses import dataclass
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

    def _left(self, share: Callable[[float, float], float]) -> np.ndarray:
        rolls, chords = self.rolls, self.column("chord")
        if not rolls.stops:
            return np.ones(len(chords))
        # A window stands for the half frame on either side of it.
        guard = max(0.0, float(np.mean((rolls.guard - rolls.step / 2)[rolls.before_stop])))
        return np.array([share(min(x * rolls.stop_rate, 1), min(guard / x, 10)) for x in chords])

    @cached_property
    def hidden(self) -> np.ndarray:
        """Samples of the share of each reading that is left if a threshold ends the rolls."""
        rates = self.rolls.sum(1.0 * self.rolls.before_stop) / self.rolls.sum(self.rolls.duration)
        return self._left(_theory.attenuation) ** np.nan_to_num(rates / rates[0], nan=1)[:, None]

    @cached_property
    def hidden_turning(self) -> np.ndarray:
        """The same for the mean square turn."""
        return self._left(_theory.turning_attenuation)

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


def fit(scan: Scan, first: int, weight: float, resets: bool, kind: float) -> Turning:
    """Fit D and the steering, with the share `weight` of the correction for a threshold.

    `kind` is the kind of wobble that may linger into these chords.
    """
    rolls, groups = scan.rolls, scan.rolls.groups
    chords, shake, turning = (scan.column(name) for name in ("chord", "shake", "turning"))
    hidden = scan.hidden**weight
    typical, mean = (scan.column(name) / hidden for name in ("typical", "mean"))
    if rolls.stops >= len(rolls.walks):  # what stops do to the windows is known for the mean alone
        typical = mean
    used = (np.arange(len(chords)) >= first) & (turning <= max(_WIDEST_TURNING, turning[first]))
    if weight:
        used &= (chords * rolls.stop_rate <= _LONGEST_SHARE) | (np.cumsum(used) == 1)

    # Weigh each chord by the errors that diffusion and wobble should give it.
    gait = kind > JITTER
    if kind == PERIODIC:  # a sway hides whenever the chord is a whole number of strides
        shake = np.maximum.accumulate(shake * chords**2) / chords**2
    level, wobble = max(np.median(typical[0, used][:4]), 1e-12), shake / chords / hidden[0]
    shaken = np.minimum(abs(scan.column("forward")) / hidden[0], 1.2 * wobble) * gait
    lingering = np.maximum(kind * wobble, shaken) + wobble * shake
    correction = 0.1 * level * (1 / hidden[0] - 1)
    variance = (level + 1.2 * wobble) ** 2 * 2.5 * chords / scan.column("time")
    weights = used / (variance + lingering**2 + correction**2 / 4 + (0.005 * level) ** 2)

    if typical is mean:
        typical = mean = mean / scan.make_up(int(weights.argmax()))

    # All the samples are fitted at once, with two more rows for the systematic errors.
    data = np.vstack([typical, typical[0] - lingering, typical[0] * (1 - correction / level)])
    grid = (
        np.sinh(
            np.linspace(
                np.arcsinh(-1),
                np.arcsinh(_FASTEST * (span := chords[used][-1]) / chords[first]),
                300,
            )
        )
        / span
    )
    fresh, age, left = scan.column("fresh") * resets, scan.column("age"), scan.column("left")

    def shape(rate: np.ndarray) -> np.ndarray:
        rate = np.asarray(rate)[..., None]
        start = fresh / (1 + 2 * np.maximum(rate, 0) * age)
        read = _theory.steered(np.maximum(rate * chords, -1), start * (rate > 0))
        # A heading that is held to its bearing has little mean turn to lose.
        held = np.maximum(rate * groups.total / len(rolls.walks), 1e-9)
        return np.maximum(read + (1 - left) * np.expm1(-held) / held, 0.3 * read) / left

    shapes = shape(grid)
    rates = _least(
        -(((np.nan_to_num(data) * weights) @ shapes.T) ** 2) / (shapes**2 @ weights), grid
    )
    fitted = shape(rates)
    fitted *= ((data * fitted) @ weights / (fitted**2 @ weights))[:, None]

    # What the chords measure well is how far the curve falls, so the interval is set on that.
    heavy = np.flatnonzero(weights > 0.05 * weights.max())
    fall = -np.sqrt(shapes[:, heavy[-1]] / shapes[:, heavy[0]])
    falls = np.interp(rates, grid, fall)
    reach = groups.reach(falls[:-2], math.hypot(falls[-1] - falls[0], 0.02), TEST_LEVEL)
    low, high = np.interp([min(falls[0], falls[-2]) - reach, falls[0] + reach], fall, grid)
    enough = used.sum() >= _FEWEST_CHORDS and heavy[-1] > heavy[0] and math.isfinite(reach)
    steers = enough and low > 0
    if steers and 0 < weight < 1:  # a threshold that cannot be excluded would look like steering
        steers = fit(scan, first, 1.0, resets, kind).steers
        low *= steers
    if high >= grid[-1]:  # the chords set no upper limit, and nothing outruns the frames
        high = max(high, 1 / np.median(rolls.step))
    steering = Interval(*(max(float(x), 0.0) for x in (rates[0], low, high))) if enough else None

    misfit = (data - fitted)[:-2]
    allowed = 3.5 * groups.error(misfit) + _MISFIT * abs(fitted[0]) + lingering + correction / 2
    rising = falls[0] + reach < np.interp(-0.15 / span, grid, fall)
    fits = enough and (abs(misfit[0]) <= allowed)[used].all() and rates[0] < grid[-2] and not rising

    # D is read from mean squares, at the chords that read it best.
    heading = weights * (chords <= max(chords[first], 0.2 / max(rolls.stop_rate, 1e-300)))
    heading *= chords <= max(chords[first], 0.5 / rates[0]) if steers else 1
    best = int(heading.argmax())
    share = weights * (weights >= 0.6 * weights.max()) if gait else np.arange(len(chords)) == best
    share = share / share.sum()
    free = np.nan_to_num(mean / shape(rates[:-2])) @ share
    rate = free if steers else np.nan_to_num(mean) @ share
    # Steering too weak to be sure of would still have lowered the reading.
    likely = np.interp(min(falls[0], falls[-2]) + groups.error(falls[:-2]), fall, grid)
    free_to_wander = scan.ladder[best].wander > _WANDERS
    missed = 0.0 if steers or free_to_wander else math.log(min(shape(likely) @ share, 1))
    extrapolated = np.log(shape(rates[-2:]) @ share / (shape(rates[0]) @ share)) * steers
    unalike = np.log(abs(np.nan_to_num(typical[0]) @ share / (np.nan_to_num(mean[0]) @ share)))
    doubts = lingering @ share / level, correction @ share / level
    flat = np.nan_to_num(typical[0]) @ weights / weights.sum()
    sloping = 0.0 if steers else np.log(abs(np.nan_to_num(typical[0]) @ share / flat))
    doubt = math.hypot(*doubts, *extrapolated, missed, unalike, sloping, 0.02)
    if not steers:
        fitted[0] = flat
    shown = np.where(used & fits, fitted[0], np.nan)
    pull = rates[0] * steers
    lost = (1 - left) / _theory.VEER * (not steers)
    spread = scan.hidden_turning**weight * _theory.steered_turning(pull * chords) - lost
    spread *= shown / shape(pull) * chords * scan.make_up(best)
    bounded = max(turning[best] - spread[best], 0) * (chords[best] / chords) ** 2
    curve = Curve(chords, turning, typical[0], groups.error(typical), shown, spread + bounded)
    factor = float(rate[0] / scan.ladder[best].mean[0])
    return Turning(first, kind, scan.ladder[best], bool(fits), rate, factor, doubt, steering, curve)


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
