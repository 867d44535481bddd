"""Draw a fit on Matplotlib axes."""

import math

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from derivations import first_passage, pause, symbols
from navbook.plot import BLUE, GREEN, GREY, ORANGE
from navbook.tracks._measure.durations import survival
from navbook.tracks.records import Fit, Walk

_MOST_POINTS = 3000


def track(axes: Axes, walk: Walk, bearing: float, most_rolls: int = 40) -> None:
    """The start of a walk, turned so that its bearing points to the right, with its stops."""
    rolls = walk.rolls[:most_rolls]
    origin, turn = rolls[0].stretch.positions[int(rolls[0].begin)], np.exp(-1j * bearing)
    every = 1 + int(sum(roll.end - roll.begin for roll in rolls)) // _MOST_POINTS
    moving, resting, stops, lift = [], [], [], complex(np.nan, np.nan)
    for roll in rolls:
        path, end = roll.stretch.positions, math.ceil(roll.end)
        moving.append(np.r_[path[int(roll.begin) : end : every], path[end], lift])
        rest = np.linspace(end, roll.end + roll.pause / roll.stretch.step, 20).astype(int)
        resting.append(np.r_[path[rest], lift])
        stops.append([path[end] if roll.before_stop else lift])
    axes.axhline(0, color="0.85", linewidth=0.8)
    for parts, style, colour in ((resting, "-", "0.6"), (moving, "-", BLUE), (stops, "o", ORANGE)):
        line = (np.concatenate(parts) - origin) * turn
        axes.plot(line.real, line.imag, style, color=colour, linewidth=1.2, markersize=4)
    axes.set_aspect("equal", adjustable="datalim")


def angles(axes: Axes, fit: Fit) -> None:
    """Histograms of the heading error just before and just after the stops."""
    before, after = np.degrees(fit.detail.stopping_angles), np.degrees(fit.detail.starting_angles)
    after = after[np.isfinite(after)]
    reach = min(180, 1.25 * np.abs(np.r_[before, after, 10]).max())
    bins = np.linspace(-reach, reach, 42 if len(before) > 100 else 20).tolist()
    axes.hist(before, bins, color=ORANGE, alpha=0.8, label="before a stop")
    axes.hist(after, bins, histtype="step", color=BLUE, linewidth=1.6, label="after it")
    if fit.threshold:
        for sign, label in ((-1, "threshold"), (1, None)):
            angle = sign * math.degrees(fit.threshold.value)
            axes.axvline(angle, ymax=0.7, color=GREY, linestyle="--", linewidth=1.2, label=label)
    axes.set(xlabel="heading error (degrees)", ylabel="stops", ylim=(0, 1.4 * axes.get_ylim()[1]))
    axes.legend(loc="upper center", ncols=2, columnspacing=1)


def _outlasting(axes: Axes, durations: list[float], complete: list[bool]) -> None:
    times, surviving = survival(np.array(durations), np.array(complete, bool))
    every = 1 + len(times) // _MOST_POINTS
    x, y = np.r_[0, times[::every]], np.r_[1, surviving[::every]]
    axes.step(x, y, where="post", color=BLUE, linewidth=2.4, label="filmed")
    axes.set(ylabel="share that last longer", ylim=(0, 1.05), xlim=(0, None))


def roll_times(axes: Axes, fit: Fit) -> None:
    """The durations of rolls, against what each policy predicts for the same mean."""
    rolls = [roll for walk in fit.detail.walks for roll in walk.rolls if roll.after_stop]
    _outlasting(axes, [roll.duration for roll in rolls], [roll.before_stop for roll in rolls])
    if fit.mean_time:
        mean, share = fit.mean_time.value, np.linspace(0.02, 4, 200)
        density = sp.lambdify((symbols.n, symbols.w), first_passage.late_term())
        orders = np.arange(30)[:, None]
        rates = np.log(density(orders, 0.0) / density(orders, 0.01)) / 0.01
        tail = (density(orders, share / 2) / rates).sum(axis=0)  # the mean of w is 1/2
        axes.plot(mean * share, tail, "--", color=ORANGE, label="threshold")
        axes.plot([0, mean, mean], [1, 1, 0], "-.", color=GREEN, linewidth=1.2, label="exact timer")
        axes.plot(mean * share, np.exp(-share), ":", color=GREY, label="chance")
        axes.set_xlim(0, 4 * mean)
    axes.set_xlabel(f"duration of a roll ({fit.time_unit or 'time'})", parse_math=False)
    axes.legend(loc="upper right")


def pause_times(axes: Axes, fit: Fit) -> None:
    """The durations of pauses."""
    rolls = [roll for walk in fit.detail.walks for roll in walk.rolls if roll.before_stop]
    _outlasting(axes, [roll.pause for roll in rolls], [roll.resumed for roll in rolls])
    if fit.pause:
        axes.axvline(fit.pause.value, color=GREY, linestyle="--", linewidth=1.2, label="mean")
        axes.set_xlim(0, 3 * fit.pause.value)
    axes.set_xlabel(f"duration of a pause ({fit.time_unit or 'time'})", parse_math=False)
    axes.legend(loc="upper right")


def optimum(axes: Axes, fit: Fit) -> None:
    """The net speed that each threshold would give this animal, and what it achieves."""
    assert fit.diffusivity and fit.pause and fit.speed and fit.net_speed and fit.best_threshold
    tau, best = fit.diffusivity.value * fit.pause.value, fit.best_threshold.value
    thresholds = np.linspace(0.02, math.pi, 200)
    speeds = fit.speed.value * pause.speed_array(thresholds, tau)
    axes.plot(np.degrees(thresholds), speeds, color=GREY, label="theory")
    top = np.interp(best, thresholds, speeds)
    axes.plot(math.degrees(best), top, "D", color=GREEN, label="best")
    net = fit.net_speed
    if fit.threshold:
        where, reach = math.degrees(fit.threshold.value), (net.high - net.low) / 2
        axes.errorbar(where, net.value, reach, fmt="o", color=ORANGE, label="filmed")
    else:
        axes.axhspan(net.low, net.high, color=ORANGE, alpha=0.3, linewidth=0, label="filmed")
    axes.set(xlabel="threshold (degrees)", xlim=(0, 180), xticks=range(0, 181, 45), ylim=(0, None))
    unit = f"{fit.length_unit or 'length'}/{fit.time_unit or 'time'}"
    axes.set_ylabel(f"net speed ({unit})", parse_math=False)
    axes.legend(loc="lower center")
