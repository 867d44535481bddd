"""Independent samples of the steady heading and of the time between resets."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sim._inputs import MAX_POINTS, limit_steps, whole
from sim.driver import Job, Walkers, checked_dt
from sim.models import Model
from sim.streams import LANES

_PER_WALKER = 256  # samples; enough to make a block's start and its stragglers cheap


def _share_out(samples: int) -> tuple[int, int]:
    """Blocks, and samples for each walker."""
    blocks = min(math.ceil(samples / (LANES * _PER_WALKER)), 1024)
    return blocks, math.ceil(samples / (LANES * blocks))


@dataclass(frozen=True, eq=False)
class Histogram:
    """Counts of independent headings.

    Attributes
    ----------
    edges
        The edges of the bins, in radians.
    counts
        The number of samples in each bin.
    samples
        The number drawn, of which some may fall in no bin.
    """

    edges: np.ndarray
    counts: np.ndarray
    samples: int

    @property
    def centres(self) -> np.ndarray:
        """The middle of each bin."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def density(self) -> np.ndarray:
        """The estimated probability density in each bin."""
        return self.counts / (self.samples * np.diff(self.edges))


def heading_histogram(
    model: Model, edges: ArrayLike, samples: int = 10**6, dt: float | None = None, seed: int = 0
) -> Histogram:
    r"""Count steady headings into bins.

    A walker's samples are a full burn-in apart, so they are independent and a chi-squared test
    applies. A walker that stands still falls in no bin.

    Parameters
    ----------
    model : Model
        The walker and its policy.
    edges : array_like
        Two or more increasing angles, in radians. Headings are wrapped into :math:`[-\pi, \pi]`.
    samples : int
        The least number of samples, 1 or more. It is rounded up to share evenly among walkers.
    dt, seed
        As for `simulate`.

    Returns
    -------
    Histogram
        The counts.
    """
    dt = checked_dt(model, dt)
    message = f"edges must be two or more increasing numbers; got {edges!r}"
    try:
        bins = np.asarray(edges, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(message) from None
    if bins.ndim != 1 or bins.size < 2 or not np.all(np.diff(bins) > 0):
        raise ValueError(message)
    blocks, each = _share_out(whole("samples", samples, 1))
    gap = math.ceil(model.burn_in() / dt)
    limit_steps(blocks * LANES * each * gap, "ask for fewer samples or lengthen dt")

    def count(walkers: Walkers) -> np.ndarray:
        counts = np.zeros(bins.size - 1, dtype=np.int64)
        for _ in range(each):
            walkers.burn_in(gap)
            headings = (walkers.state["heading"].astype(float) + math.pi) % math.tau - math.pi
            counts += np.histogram(headings[walkers.are_rolling()], bins)[0]
        return counts

    counts = Job(model, dt, seed).run(count, blocks, each * gap)
    return Histogram(bins, np.sum(counts, axis=0), blocks * LANES * each)


def intervals(model: Model, count: int, dt: float | None = None, seed: int = 0) -> np.ndarray:
    r"""Sample the time between resets, without rounding it to the time step.

    Each walker supplies a fixed number, since stopping at a fixed time would favour short
    intervals. Pauses, and a dancer's turns, are left out.

    Parameters
    ----------
    model : Model
        A walker that keeps resetting.
    count : int
        The number of intervals, from 1 to ``MAX_POINTS``.
    dt, seed
        As for `simulate`.

    Returns
    -------
    ndarray
        Independent intervals, in units of :math:`1/D`.

    Examples
    --------
    The exact mean is :math:`\theta_a^2/2`:

    >>> import sim
    >>> print(sim.mean(sim.intervals(sim.Ideal(z=1, theta_a=1), 10**4)))
    0.4940 ± 0.0041
    """
    dt = checked_dt(model, dt)
    count = whole("count", count, 1, MAX_POINTS)
    if not model.resets():
        raise ValueError(f"model must keep resetting to have intervals; got {model}")
    blocks, each = _share_out(count)
    steps = each * (model.typical_interval() + model.pause()) / dt
    limit_steps(blocks * LANES * steps, "lower count or lengthen dt")

    def collect(walkers: Walkers) -> np.ndarray:
        walkers.reset_times = np.zeros((LANES, each))
        while walkers.state["resets"].min() < each:
            walkers.advance(math.ceil(steps / 16))
        rolling_clock = walkers.reset_times - model.pause() * np.arange(each)
        return np.diff(rolling_clock, axis=1, prepend=0).ravel()

    return np.concatenate(Job(model, dt, seed).run(collect, blocks, steps))[:count]
