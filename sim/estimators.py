"""Estimates with standard errors, from the scatter between independent walkers."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Estimate:
    """A simulated number. It prints only the digits that its error supports.

    Attributes
    ----------
    value
        The estimate.
    stderr
        Its standard error.
    """

    value: float
    stderr: float

    def __str__(self) -> str:
        if not 0 < self.stderr < math.inf:
            return f"{self.value:g} ± {self.stderr:g}"
        places = max(0, 1 - math.floor(math.log10(self.stderr)))
        return f"{self.value:.{places}f} ± {self.stderr:.{places}f}"


def mean(samples: np.ndarray) -> Estimate:
    r"""The mean of independent samples, with its standard error :math:`s/\sqrt N`.

    Parameters
    ----------
    samples : array_like
        Two or more numbers, with the standard deviation :math:`s`.

    Returns
    -------
    Estimate
        The mean.

    Examples
    --------
    >>> import sim
    >>> print(sim.mean([1, 2, 3, 4]))
    2.50 ± 0.65
    """
    values = np.asarray(samples, dtype=float)
    if values.size < 2:
        raise ValueError(f"samples must hold at least 2 values; got {values.size}")
    return Estimate(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size))


def time_per_event(counts: np.ndarray, time: float) -> Estimate:
    """The mean time between events, from each walker's count in the same `time`."""
    rate = mean(counts / time)
    if rate.value == 0:
        return Estimate(math.inf, math.inf)
    return Estimate(1 / rate.value, rate.stderr / rate.value**2)


def own_time_per_event(counts: np.ndarray, times: np.ndarray) -> Estimate:
    """The mean time between events, when each walker has had its own amount of time."""
    if not counts.any():
        return Estimate(math.inf, math.inf)
    ratio = float(times.sum() / counts.sum())
    return Estimate(ratio, mean(times - ratio * counts).stderr / float(counts.mean()))
