"""Walks of a finite length from a known start: whole paths, or only their ends."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim import elementary
from sim._inputs import MAX_POINTS, limit_points, limit_steps, real, whole
from sim.driver import Job, Walkers, checked_dt
from sim.estimators import Estimate, mean
from sim.kernel import sideways
from sim.models import Deadline, Model, TwoMode
from sim.streams import LANES


def _sideways_at_two_speeds(heading: Any, model: Any) -> Any:
    return elementary.sin(heading) * (model.v1 if abs(heading) > model.theta_a else 1.0)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Where each walker ended. Each array has one entry for each walker.

    Attributes
    ----------
    x, y : numpy.ndarray
        The position along the bearing and across it, in units of :math:`v_0/D`.
    heading : numpy.ndarray
        The angle from the bearing, in radians.
    resets : numpy.ndarray
        The number of resets.
    net : numpy.ndarray
        `x` less the cost of the resets.
    """

    x: np.ndarray
    y: np.ndarray
    heading: np.ndarray
    resets: np.ndarray
    net: np.ndarray

    @property
    def cost(self) -> Estimate:
        """The mean cost, which is minus the mean of `net`."""
        return mean(-self.net)


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Whole paths. Each array but `t` has a row for each walker, and a column for each time.

    Attributes
    ----------
    t : numpy.ndarray
        The times, in units of :math:`1/D`.
    x, y : numpy.ndarray
        The position along the bearing and across it, in units of :math:`v_0/D`.
    heading : numpy.ndarray
        The angle from the bearing, in radians.
    resets : numpy.ndarray
        The number of resets so far.
    """

    t: np.ndarray
    x: np.ndarray
    y: np.ndarray
    heading: np.ndarray
    resets: np.ndarray


def _walk(
    model: Model,
    horizon: float,
    walkers: int,
    dt: float,
    seed: int,
    start: float | None,
    keep_every: int | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Times, and x, y, heading and resets indexed by [quantity, walker, time]."""
    latest = model.horizon if isinstance(model, Deadline) else math.inf
    horizon = real("horizon", horizon, 1e-12, latest)
    if start is not None:
        start = model.unwrapped(real("start", start, -math.pi, math.pi))
    blocks = math.ceil(walkers / LANES)
    limit_steps(blocks * LANES * horizon / dt, "lower walkers or horizon, or lengthen dt")
    stride = keep_every or 1
    steps = stride * math.ceil(horizon / (stride * dt) * (1 - 1e-12))
    dt = horizon / steps
    frames, stride = (steps // stride + 1, stride) if keep_every else (1, steps)
    limit_points(4 * walkers * frames, "lower walkers or horizon, or lengthen dt")
    record = np.empty((4, walkers, frames))

    def follow(block: Walkers) -> None:
        state, rows = block.state, record[:, block.index * LANES : (block.index + 1) * LANES]
        if start is not None:
            block._place(start)
        block.advance(0)
        kept = rows.shape[1]
        # Views of the walkers' state, made once: a short frame costs less than finding them.
        total, current, heading, resets = (
            state[name][..., :kept] for name in ("total", "current", "heading", "resets")
        )
        initial, latest = current.copy(), np.empty((frames, 2, kept))
        for frame in range(frames):
            block.advance(0 if keep_every and frame == 0 else stride)
            rows[:2, :, frame], latest[frame] = total, current
            rows[2, :, frame], rows[3, :, frame] = heading, resets
        # The trapezoid rule counts each end by half. In place, as the record may be large.
        latest -= initial
        latest /= 2
        rows[:2] -= np.moveaxis(latest, 0, -1)
        rows[:2] *= dt

    side = _sideways_at_two_speeds if isinstance(model, TwoMode) else sideways
    Job(model, dt, seed, rules=model.kernel_rules()._replace(side=side)).run(follow, blocks, steps)
    return np.linspace(0, horizon, frames), record


def ensemble(
    model: Model,
    horizon: float,
    walkers: int = 10**5,
    dt: float | None = None,
    seed: int = 0,
    *,
    start: float | None = None,
) -> Ensemble:
    """Run independent walkers for a fixed time, and keep where each one ends.

    Parameters
    ----------
    model : Model
        The walker and its policy.
    horizon : float
        The time to walk, in units of :math:`1/D`. It is positive, and no later than a `Deadline`.
    walkers : int
        How many, from 2.
    dt : float, optional
        The time step. Positions come from the trapezoid rule, whose error is of order ``dt**2``,
        so the default step is ten times finer than that of `simulate`.
    seed : int
        Any whole number from 0. The same seed always gives the same result.
    start : float, optional
        The first heading, from -π to π; by default, as after a reset. A heading beyond the
        threshold is reset at once, but counts for half a step, which is an error of order ``dt``.

    Returns
    -------
    Ensemble
        The last position and heading of each walker, and its number of resets.
    """
    dt, walkers = checked_dt(model, dt, refine=10), whole("walkers", walkers, 2, MAX_POINTS // 4)
    x, y, heading, resets = _walk(model, horizon, walkers, dt, seed, start, None)[1][..., 0]
    return Ensemble(x, y, heading, resets.astype(int), x - getattr(model, "z", 0.0) * resets)


def trajectories(
    model: Model,
    horizon: float,
    walkers: int = 10,
    dt: float | None = None,
    seed: int = 0,
    *,
    start: float | None = None,
    keep_every: int = 1,
) -> Trajectories:
    """Run independent walkers for a fixed time, and keep the whole path of each.

    Parameters
    ----------
    model, horizon, dt, seed, start
        As for `ensemble`.
    walkers : int
        How many, from 1.
    keep_every : int
        Keep one step in so many, from 1 to a million.

    Returns
    -------
    Trajectories
        The position, the heading and the number of resets at each time that is kept.
    """
    keep_every = whole("keep_every", keep_every, 1, 10**6)
    dt, walkers = checked_dt(model, dt, refine=10), whole("walkers", walkers, 1, MAX_POINTS // 4)
    times, (x, y, heading, resets) = _walk(model, horizon, walkers, dt, seed, start, keep_every)
    return Trajectories(times, x, y, heading, resets.astype(int))
