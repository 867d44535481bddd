"""How the mean roll T changes with D from one condition to the next: the slope of ln T on ln D."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import chdtrc, ndtri

from navbook.tracks import theory
from navbook.tracks.records import Fit, Interval

_REACH = ndtri(0.975)  # standard errors from an estimate to the end of its interval
_SLOPES = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 40_001)[1:-1])

Points = dict[str, tuple[Interval, Interval]]


def points(groups: Mapping[str, Fit]) -> Points:
    """D and T for each condition that has both."""
    return {
        name: (fit.diffusivity, fit.mean_time)
        for name, fit in groups.items()
        if fit.diffusivity and fit.mean_time and min(fit.diffusivity.low, fit.mean_time.low) > 0
    }


def _logs(intervals: Sequence[Interval]) -> tuple[np.ndarray, np.ndarray]:
    """The logarithms, and their variances."""
    value, low, high = np.log([(each.value, each.low, each.high) for each in intervals]).T
    return value, np.maximum((high - low) / (2 * _REACH), 1e-6) ** 2


def slope(found: Points) -> tuple[Interval | None, bool]:
    """The slope, and whether the conditions stray from the line by more than chance allows.

    A point misses a line of slope b with the variance var(ln T) + b² var(ln D). Weighting by that
    keeps the error in D from flattening the slope, as it would in ordinary least squares. The
    interval holds every slope whose chi-square is near the least, and is widened by any excess
    scatter. There is none if a vertical line would do, since then the Ds do not clearly differ.
    """
    if len(found) < 2:
        return None, False
    (x, x_variance), (y, y_variance) = map(_logs, zip(*found.values(), strict=True))
    weights = 1 / (y_variance + _SLOPES[:, None] ** 2 * x_variance)
    heights = y - _SLOPES[:, None] * x
    misses = heights - np.average(heights, 1, weights, keepdims=True)
    misfit = (weights * misses**2).sum(1)
    least, freedom = misfit.min(), len(found) - 2
    scatter = max(1.0, least / freedom) if freedom else 1.0
    allowed = np.flatnonzero(misfit <= least + _REACH**2 * scatter)
    strays = bool(freedom and chdtrc(freedom, least) < 0.05)
    if allowed[0] == 0 or allowed[-1] == len(_SLOPES) - 1:
        return None, strays
    return Interval(*_SLOPES[[misfit.argmin(), allowed[0] - 1, allowed[-1] + 1]].tolist()), strays


def rivals(groups: Mapping[str, Fit]) -> dict[str, float]:
    """The slope under each policy. The optimum's depends on each condition's D and pause."""
    slopes, found = {"a fixed threshold": -1.0, "a fixed timer": 0.0}, points(groups)
    pauses = [each.value for name in found if (each := groups[name].pause)]
    rates = np.array([rate.value for rate, _ in found.values()])
    if len(pauses) == len(found) and len(set(rates)) > 1:
        best = theory.best_threshold(rates * pauses) ** 2 / (2 * rates)
        slopes["the optimum"] = float(np.polyfit(np.log(rates), np.log(best), 1)[0])
    return slopes
