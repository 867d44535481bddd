"""Drawings of a situation. They illustrate, and no check rests on them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Circle, Ellipse

from navbook import plot
from navbook.check import seed


@dataclass(frozen=True, eq=False)
class Walk:
    """Two independent diffusing `angles` at the times `t`, and the indices of the `stops`."""

    t: np.ndarray
    angles: np.ndarray
    stops: np.ndarray


def walk(
    label: str,
    duration: float,
    stop: Callable[[np.ndarray, float], Any],
    diffusivities: tuple[float, float] = (1, 0),
    landing: Callable[[np.random.Generator], float] = lambda random: 0.0,
) -> Walk:
    """A walk in small steps, with a reset whenever ``stop(angles, age)`` holds."""
    random, times = np.random.default_rng(seed(label)), np.linspace(0, duration, 1500)
    kicks = random.normal(size=(times.size, 2)) * np.sqrt(2 * times[1] * np.array(diffusivities))
    angles, stops, born = np.zeros((times.size, 2)), [], 0.0
    for index, time in enumerate(times[:-1]):
        angles[index + 1] = angles[index] + kicks[index]
        if stop(angles[index], time - born):
            angles[index + 1], born = (landing(random), 0), time
            stops.append(index)
    return Walk(times, angles.T, np.array(stops, dtype=int))


def ground(axes: Axes, path: Walk) -> None:
    """The walk from above, with its stops."""
    x, y = (np.cumsum(wave(path.angles.sum(0))) * path.t[1] for wave in (np.cos, np.sin))
    axes.plot(x, y, label="rolling")
    axes.plot(x[path.stops], y[path.stops], "D", color=plot.ORANGE, label="stop and reorient")
    axes.set(xlabel="$x$, the direction wanted", ylabel="$y$", xticks=[], yticks=[])
    axes.set_aspect("equal", adjustable="datalim")


def trace(axes: Axes, path: Walk, angle: Any = None, threshold: Any = None, **style: Any) -> None:
    """An `angle` against time, the first by default, with the stops and any `threshold`."""
    angle = path.angles[0] if angle is None else angle
    if threshold is not None:  # the small steps overshoot it a little
        angle = angle.copy()
        rolled = path.stops[np.abs(angle[path.stops - 1]) <= float(threshold)]
        stepped = rolled[~np.isin(rolled - 1, path.stops)]
        angle[stepped] = np.sign(angle[stepped]) * float(threshold)
    axes.plot(path.t, angle, linewidth=0.9, **style)
    axes.plot(path.t[path.stops], angle[path.stops], "D", color=plot.ORANGE, markersize=4)
    axes.set(xlabel="time $t$", ylabel="angle", xlim=(0, path.t[-1]))
    if threshold is not None:
        edges = [-float(threshold), float(threshold)]
        axes.hlines(edges, 0, path.t[-1], plot.GREY, "--", linewidth=1)
        axes.set_yticks([edges[0], 0, edges[1]], [r"$-\theta_a$", "0", r"$\theta_a$"])


def beetle(axes: Axes, believed: float, actual: float, names: tuple[str, str, str]) -> None:
    """A beetle that believes in one heading and follows another.

    `names` label the believed heading, the actual one, and the angle between them.
    """
    ahead = np.array([np.cos(actual), np.sin(actual)])
    axes.add_patch(Circle((0, 0), 0.13, color="#8a6d4b", zorder=3))
    axes.add_patch(Ellipse(-0.21 * ahead, 0.22, 0.14, angle=np.degrees(actual), color="k"))
    arrows = [
        (0, "wanted", plot.GREY, ":"),
        (believed, names[0], plot.BLUE, "--"),
        (actual, names[1], plot.ORANGE, "-"),
    ]
    for angle, name, colour, line in arrows:
        tip = (np.cos(angle), np.sin(angle))
        shape = {"arrowstyle": "-|>", "color": colour, "linestyle": line, "linewidth": 1.8}
        axes.annotate("", tip, (0, 0), arrowprops=shape)
        axes.text(tip[0] + 0.03, tip[1], name, color=colour, va="center")
    low, high = np.degrees(sorted([believed, actual]))
    axes.add_patch(Arc((0, 0), 1.2, 1.2, theta1=low, theta2=high, color="k"))
    middle = (believed + actual) / 2
    axes.text(0.72 * np.cos(middle), 0.72 * np.sin(middle), names[2], ha="center", va="center")
    axes.set(xlim=(-0.4, 1.9), ylim=(-0.3, 0.95), aspect="equal")
    axes.axis("off")
