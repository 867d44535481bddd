"""What brings a stop on: the heading error, the age of the roll, or neither?"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from navbook.tracks._measure import headings
from navbook.tracks._measure.rolls import Rolls

FEWEST_FOR_A_RULE = 20
FEWEST_FOR_CHANCE = 50
# Chance exceeds these gains once in 1,000 films (chi-squared, with 1, 3, 4 and 7 terms).
_SIDE_BY_CHANCE, _ANGLE_BY_CHANCE, _AGE_BY_CHANCE, _EITHER_BY_CHANCE = 10.8, 16.3, 18.5, 24.3
# In a large study a gain must also be worth something, for each stop.
_SLIGHT_ANGLE, _SLIGHT_EITHER = 0.03, 0.08
_STRONG = 0.3  # a threshold on a heading that we cannot see gives age a gain of up to 0.2
_STRONG_ANGLE = (0.04, 0.12), (0.3, 0.08)  # long chords blur even a sharp threshold's gain
_NO_EARLIER = 0.1  # with longer chords, the one before the last is too early to show the side
_ASKED = 3  # times in a chord
_MOST_ROWS = 100_000


def _deviance(stopped: np.ndarray, *columns: np.ndarray) -> float:
    """Of a logistic regression. A slight ridge keeps a perfect predictor finite."""
    design = np.column_stack([np.ones(len(stopped)), *columns])
    design[:, 1:] = (design[:, 1:] - design[:, 1:].mean(0)) / (design[:, 1:].std(0) + 1e-12)
    ridge = 1e-4 * np.diag(np.arange(design.shape[1]) > 0)

    def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds, pull = design @ weights, ridge @ weights
        value = np.logaddexp(0, odds).sum() - odds[stopped].sum() + weights @ pull / 2
        return value, design.T @ (expit(odds) - stopped) + pull

    def curvature(weights: np.ndarray) -> np.ndarray:
        chance = expit(design @ weights)
        return (design.T * (chance * (1 - chance))) @ design + ridge

    start = np.zeros(design.shape[1])
    start[0] = logit((stopped.sum() + 0.5) / (len(stopped) + 1))
    options = {"gtol": 1e-2, "maxiter": 60}
    return (
        2
        * minimize(cost, start, jac=True, hess=curvature, method="trust-exact", options=options).fun
    )


@dataclass(frozen=True)
class Evidence:
    """How much better each clue predicts the next stop, as twice the gain in log likelihood."""

    stops: int
    angle: float = 0.0
    """The size of the heading error, once the age of the roll is known."""
    side: float = 0.0
    """The error towards the side that the chord before was on, which mere noise cannot raise."""
    age: float = 0.0
    """The age of the roll, once the heading error is known."""
    either: float = 0.0
    """Both clues, against a constant chance of stopping."""
    ageing: bool = False
    """Whether older rolls are the likelier to end."""
    blur: float = 0.0
    """The chord, as a share of the mean roll."""

    @property
    def verdict(self) -> str:
        if self.stops < FEWEST_FOR_A_RULE:
            return "undecided"
        clocked = self.ageing and self.age > _AGE_BY_CHANCE + _STRONG * self.stops
        if self.angle > max(_ANGLE_BY_CHANCE, _SLIGHT_ANGLE * self.stops):
            strong = self.angle > self.stops * np.interp(self.blur, *_STRONG_ANGLE)
            lasting = self.side > max(_SIDE_BY_CHANCE, self.angle / 20)
            lasting |= self.blur > _NO_EARLIER  # the scatter of the stopping angles must then tell
            rival = clocked and self.age > self.angle
            return "threshold" if strong and lasting and not rival else "undecided"
        if self.side > max(_SIDE_BY_CHANCE, _SLIGHT_ANGLE * self.stops):
            return "undecided"
        if clocked:
            return "timer"
        if self.ageing and self.either > max(_EITHER_BY_CHANCE, _SLIGHT_EITHER * self.stops):
            return "undecided"
        return "random" if self.stops >= FEWEST_FOR_CHANCE else "undecided"


def _rows(rolls: Rolls, chord: float, origins: np.ndarray) -> np.ndarray:
    """For chords along each roll: is it the last, its age, its error, and the error before."""
    spans = rolls.spans(chord)
    roll, frame = rolls.starts(spans, -(-spans // _ASKED))
    span, age = spans[roll], rolls.age(roll, frame + spans[roll])
    opens, closes = frame - span < rolls.offset[roll], np.diff(roll, append=len(spans)) > 0
    error, before = (
        headings.wrapped(headings.directions(rolls, start, span) - origins[roll])
        for start in (frame, np.maximum(frame - span, rolls.offset[roll]))
    )
    # A roll of unknown age is no use, and nor is the last chord of one that the film cut short.
    kept = (
        rolls.after_stop[roll] & (~closes | rolls.before_stop[roll]) & np.isfinite(error + before)
    )
    kept &= roll % (1 + kept.sum() // _MOST_ROWS) == 0
    return np.array([closes, age, error, before, opens])[:, kept]


def evidence(rolls: Rolls, chord: float, origins: np.ndarray) -> Evidence:
    """Ask again and again along each roll whether it ends before we next ask."""
    ended, age, error, before, opens = _rows(rolls, chord, origins)
    stopped, angle = ended > 0, np.abs(error)
    if stopped.sum() < FEWEST_FOR_A_RULE:
        return Evidence(int(stopped.sum()))
    age, side = np.log(age), error * np.sign(before) * (1 - opens)
    ages = [age, *(np.maximum(age - k, 0) for k in np.quantile(age[stopped], [0.1, 0.4, 0.75]))]
    angles = [angle, np.maximum(angle - np.median(angle[stopped]), 0), angle - np.abs(before)]
    both, by_age_alone = _deviance(stopped, *ages, *angles), _deviance(stopped, *ages)

    def gain(clue: np.ndarray, deviance: float) -> float:
        """Stopping when on course is no threshold."""
        return float(by_age_alone - deviance) * bool(clue[stopped].mean() > clue.mean())

    return Evidence(
        stops=int(stopped.sum()),
        angle=gain(angle, both),
        side=gain(side, _deviance(stopped, *ages, side)),
        age=float(_deviance(stopped, *angles) - both),
        either=float(_deviance(stopped) - both),
        blur=chord * rolls.stop_rate,
        ageing=bool(age[stopped].mean() > age.mean()),
    )
