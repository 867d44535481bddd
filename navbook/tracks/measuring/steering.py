"""Does the mean square change of heading level off with the lag?

Under free diffusion it rises by 2 D in each unit of time, for ever. Steering at the rate k levels
it off after a time of about 1/k. A wobble only adds a constant, so we measure the *rise*: from a
lag of two chords to the longest lag, as a share of what the short turns predict.
"""

import math
from dataclasses import dataclass

import numpy as np

from navbook.tracks import theory, tuning
from navbook.tracks.measuring.chords import Turns, Windows
from navbook.tracks.measuring.rolls import Rolls
from navbook.tracks.measuring.uncertainty import Sample
from navbook.tracks.stops.gait import ladder

_PULLS = np.r_[0, np.geomspace(1e-6, 2 * tuning.FASTEST, 600)]  # rates of steering, times the chord


def heading_changes(rolls: Rolls, chord: float) -> dict[int, Sample]:
    """The mean square change of a chord's direction within a roll, for each lag in chords."""
    found: dict[int, Sample] = {}
    for lag in ladder(2, rolls.duration.max() / chord):
        windows = Windows(rolls, chord, (0, lag))
        if not windows.enough:
            break
        found[lag] = windows.mean(windows.turns[0] ** 2)
        if found[lag][0] > found[2][0] + 1:  # beyond a radian, angles begin to wrap round
            break
    return found


@dataclass(frozen=True)
class Steering:
    """The rate at which the heading is drawn back, beyond what the stops could explain."""

    changes: dict[int, Sample]
    """As `heading_changes` gives them."""
    rate: float = 0.0
    """The best estimate if steering is shown. Otherwise it is about a standard error less."""
    low: float = 0.0
    """Positive only if steering is shown."""
    high: float = math.inf

    @property
    def shown(self) -> bool:
        return self.low > 0


def measure(rolls: Rolls, turns: Turns, may_have_threshold: bool) -> Steering:
    """Test for steering with the chord of `turns`."""
    changes = heading_changes(rolls, turns.chord)
    lag = max(changes, default=0)
    if lag < 4 or not (turns.reading > 0).all():
        return Steering(changes)
    free = theory.rise(0, lag) * turns.reading * turns.chord
    start, end = changes[2][0] / free[0], changes[lag] / free
    # A mean square is skewed, so its interval is set on the logarithm.
    reach = min(rolls.groups.reach(np.log(end), level=tuning.TEST_LEVEL), 100)
    least, rise, most = end[0] * np.exp([-reach, 0, reach]) - start
    # The level that we subtract is doubtful too, since long lags fit only in the long rolls.
    doubt = math.hypot(
        tuning.DOUBT * rise, tuning.LINGERING * turns.zigzag * rise, tuning.DOUBT * start
    )
    most = rise + math.hypot(most - rise, doubt)
    # A rise above the free one, as a veer gives, says no more against steering than a free one.
    least = min(rise, 1) - math.hypot(rise - least, doubt)

    rises = theory.rise(_PULLS, lag) / theory.rise(0, lag) / theory.steered(_PULLS)
    rates = _PULLS / turns.chord
    found = np.array([most, (most + rise) / 2, rise, least])
    low, likely, rate, high = np.interp(-found, -rises, rates, right=math.inf)
    # Rolls that outlast a threshold have stayed near the bearing, as if they steered.
    confined = theory.CONFINEMENT * rolls.stop_rate * may_have_threshold
    shown = most < tuning.LEVEL * np.interp(confined, rates, rises)
    low, likely, rate = np.maximum(np.minimum([low, likely, rate], rates[-1]) - confined, 0)
    if shown:
        return Steering(changes, float(rate), float(low), float(high))
    return Steering(changes, float(likely), 0.0, float(high))
