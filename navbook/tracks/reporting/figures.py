"""Draw a fit on Matplotlib axes."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from navbook.plot import BLUE, GREEN, GREY, ORANGE
from navbook.tracks import theory
from navbook.tracks.measuring.durations import survival
from navbook.tracks.records import Fit, Walk
from navbook.tracks.reporting import confinement
from navbook.tracks.stops import halts

_MOST_POINTS, _MOST_ROLLS = 3000, 12
_NO_D = "D is withheld, so no fitted curve is drawn."
_POINTS: dict[str, Any] = {"fmt": "o", "color": BLUE, "markersize": 4, "elinewidth": 0.8}
# A legend above the axes, where no error bar can cross it.
_ABOVE: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}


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


def speed(axes: Axes, fit: Fit, walk: Walk, most_rolls: int = 12) -> None:
    """The speed above the gait against the file's own clock, with the stops shaded."""
    rolls = walk.rolls[:most_rolls]
    until = rolls[-1].stretch.start + rolls[-1].end * rolls[-1].stretch.step + rolls[-1].pause
    for stretch in {id(roll.stretch): roll.stretch for roll in rolls}.values():
        for window, colour, width in ((3, "0.7", 0.4), (walk.window, BLUE, 1.3)):
            speeds = np.abs(halts.velocities(stretch, window))
            times = stretch.start + stretch.step * (np.arange(len(speeds)) + (window - 1) / 2)
            shown = np.flatnonzero(times <= until)
            shown = shown[:: 1 + len(shown) // 1000]
            axes.plot(times[shown], speeds[shown], color=colour, linewidth=width)
    for roll in (each for each in rolls if each.before_stop):
        start = roll.stretch.start + roll.end * roll.stretch.step
        axes.axvspan(start, start + roll.pause, color=ORANGE, alpha=0.25, linewidth=0)
    time = fit.time_unit or "time"
    axes.set_ylim(0, 2.2 * walk.speed)
    axes.set_xlabel(f"time ({fit.time_unit})" if fit.time_unit else "time", parse_math=False)
    axes.set_ylabel(f"speed ({fit.length_unit or 'length'}/{time})", parse_math=False)


def _under_a_threshold(fit: Fit) -> np.ndarray | None:
    """The change of heading if a threshold ended the rolls. None if D is withheld, or none does."""
    if not (fit.diffusivity and fit.stops and fit.policy in ("threshold", "undecided")):
        return None
    rolling = sum(roll.duration for walk in fit.detail.walks for roll in walk.rolls)
    changes = fit.detail.changes
    curve = confinement.mean_square_change(changes.lags, fit.diffusivity.value, rolling / fit.stops)
    return curve - curve[0] + changes.mean_square[0]  # the wobble adds the same at every lag


def heading_change(axes: Axes, fit: Fit) -> None:
    """The mean square change of heading against the lag, which levels off under steering."""
    changes = fit.detail.changes
    bars = 2 * changes.error
    axes.errorbar(changes.lags, changes.mean_square, bars, label="measured", **_POINTS)
    top = max(
        1.6 * changes.mean_square.max(), 1.05 * np.nan_to_num(changes.mean_square + bars).max()
    )
    if np.isfinite(changes.free).all():
        axes.plot(changes.lags, changes.free, "--", color=GREY, label="free diffusion")
        top = max(top, min(1.05 * changes.free[-1], 1.5 * top))
    if (confined := _under_a_threshold(fit)) is not None:
        axes.plot(changes.lags, confined, "-.", color=GREEN, label="a threshold, no steering")
    if np.isfinite(changes.steered).all():
        axes.plot(changes.lags, changes.steered, color=ORANGE, label="fitted steering")
    axes.set(xlim=(0, None), ylim=(0, top), ylabel="mean square change\nof heading (rad²)")
    axes.set_xlabel(f"lag ({fit.time_unit or 'time'})", parse_math=False)
    axes.legend(ncols=2, **_ABOVE)


def readings(axes: Axes, fit: Fit) -> None:
    """The D that each chord reads, free of jitter, and the fitted curve if D is given."""
    curve, unit = fit.detail.curve, fit.time_unit or "time"
    shown = curve.reading > 0
    bars = np.minimum(2 * curve.error, 0.9 * curve.reading)[shown], 2 * curve.error[shown]
    axes.errorbar(curve.chords[shown], curve.reading[shown], bars, label="measured", **_POINTS)
    left, right = curve.chords[0] / 1.2, curve.chords[-1] * 1.2
    if np.isfinite(curve.fitted).any():
        axes.plot(curve.chords, curve.fitted, color=ORANGE, label="fitted", zorder=3)
        if np.isnan(curve.fitted[0]):
            edge = fit.detail.chord / 1.12
            axes.axvspan(left, edge, color="0.88", linewidth=0, label="not used")
    axes.set(xscale="log", yscale="log", xlim=(left, right))
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(f"duration of a chord ({unit})", parse_math=False)
    axes.set_ylabel(f"reading of D (rad²/{unit})", parse_math=False)
    axes.legend(ncols=3, columnspacing=1, **_ABOVE)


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
    axes.step(x, y, where="post", color=BLUE, linewidth=2.4, label="measured")
    axes.set(ylabel="share that last longer", ylim=(0, 1.05), xlim=(0, None))


def roll_times(axes: Axes, fit: Fit) -> None:
    """The durations of rolls, against what each policy predicts for the same mean."""
    rolls = [roll for walk in fit.detail.walks for roll in walk.rolls if roll.after_stop]
    _outlasting(axes, [roll.duration for roll in rolls], [roll.before_stop for roll in rolls])
    if fit.mean_time:
        mean, share = fit.mean_time.value, np.linspace(0.02, 4, 200)
        tail = theory.outlasting(share)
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
    speeds = fit.speed.value * theory.net_speed(thresholds, tau)
    axes.plot(np.degrees(thresholds), speeds, color=GREY, label="theory")
    top = np.interp(best, thresholds, speeds)
    axes.plot(math.degrees(best), top, "D", color=GREEN, label="best")
    net = fit.net_speed
    if fit.threshold:
        where, reach = math.degrees(fit.threshold.value), (net.high - net.low) / 2
        axes.errorbar(where, net.value, reach, fmt="o", color=ORANGE, label="measured")
    else:
        axes.axhspan(net.low, net.high, color=ORANGE, alpha=0.3, linewidth=0, label="measured")
    axes.set(xlabel="threshold (degrees)", xlim=(0, 180), xticks=range(0, 181, 45), ylim=(0, None))
    unit = f"{fit.length_unit or 'length'}/{fit.time_unit or 'time'}"
    axes.set_ylabel(f"net speed ({unit})", parse_math=False)
    axes.legend(loc="lower center")


def _figure(draw: Callable[[Axes], None], height: float = 3.1) -> Figure:
    figure = Figure(figsize=(5, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    draw(axes)
    if legend := axes.get_legend():
        legend.set_frame_on(False)
    return figure


def _steering_caption(fit: Fit) -> str:
    caption = (
        "Does it steer? The change of heading within a roll, with two standard errors, keeps "
        "rising if the heading diffuses freely. "
    )
    if not fit.diffusivity:
        return caption + "Steering levels it off, and so does a threshold. " + _NO_D
    if _under_a_threshold(fit) is None:
        return caption + "Steering levels it off."
    return (
        caption + "A threshold levels it off, so only points well below that curve show steering."
    )


def all_of(fit: Fit) -> list[tuple[str, Figure]]:
    """Each figure of the whole fit that the tracks allow, after its caption."""
    shown = (
        (heading_change, len(fit.detail.changes.lags), _steering_caption(fit)),
        (
            readings,
            (fit.detail.curve.reading > 0).any(),
            "The D that is read when a heading is measured over a chord of each duration. It is "
            "level for a heading that diffuses freely, and falls under steering. A gait raises it "
            "for short chords." + ("" if fit.diffusivity else f" {_NO_D}"),
        ),
        (
            angles,
            len(fit.detail.stopping_angles),
            "A threshold gives two peaks before a stop, a little inside the threshold because a "
            "measured heading is an average. Scattered angles alone do not prove a timer.",
        ),
        (optimum, fit.efficiency, "What each threshold would give, at this D and pause."),
        (roll_times, fit.mean_time, "Rolls, and what each rule predicts for their mean."),
        (pause_times, fit.pause, "Pauses, allowing for those that the film cut short."),
    )
    return [(caption, _figure(partial(draw, fit=fit))) for draw, known, caption in shown if known]


def of_track(fit: Fit, index: int) -> list[tuple[str, Figure]]:
    """The path and the speed of one track, each after its caption."""
    walk, bearing = fit.detail.walks[index], fit.detail.bearings[index]
    stops = sum(roll.before_stop for roll in walk.rolls)
    name = f"Track {walk.name}" + ("" if walk.condition is None else f" ({walk.condition})")
    path = f"{name}: bearing {math.degrees(bearing):.0f}°, stops: {stops:,}"
    path += f" (the first {_MOST_ROLLS} rolls are drawn)" * (len(walk.rolls) > _MOST_ROLLS)
    drawn = partial(track, walk=walk, bearing=bearing, most_rolls=_MOST_ROLLS)
    return [
        (path, _figure(drawn, 1.9)),
        (
            f"{name}: the speed, and the stops.",
            _figure(partial(speed, fit=fit, walk=walk, most_rolls=_MOST_ROLLS), 1.9),
        ),
    ]
