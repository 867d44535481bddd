"""A fit in plain words, for the terminal and the report alike."""

import math
import textwrap

from navbook.tracks.records import QUANTITIES, Fit, Interval

_LABELS = {  # the name and the unit of each quantity
    "speed": ("rolling speed", "{length}/{time}"),
    "diffusivity": ("diffusivity D", "rad²/{time}"),
    "threshold": ("threshold", "rad"),
    "pause": ("pause", "{time}"),
    "mean_time": ("mean roll T", "{time}"),
    "net_speed": ("net speed", "{length}/{time}"),
    "stopped_fraction": ("stopped fraction", ""),
    "best_threshold": ("best threshold", "rad"),
    "efficiency": ("efficiency", ""),
    "steering": ("steering k", "1/{time}"),
    "veer": ("veer", "rad/{time}"),
}
_POLICIES = {
    "threshold": "The heading error predicts the next stop, as it should under a threshold.",
    "timer": "The time since the last stop predicts the next one, and the heading error adds "
    "nothing: a timer fits best.",
    "random": "Neither a growing heading error nor the passing of time brings on a stop: "
    "chance fits best.",
    "undecided": "These tracks cannot decide between a threshold, a timer and chance.",
}
_RESETS = {
    True: "Stops turn the animal back towards its bearing.",
    False: "Stops do little or nothing to reduce the heading error, so the theory of "
    "reorientation does not describe them.",
    None: "These tracks cannot tell whether stops reset the heading.",
}


def _figures(interval: Interval) -> tuple[str, str]:
    """The value and the interval, to the digits that its width supports."""
    below = interval.value - interval.low or interval.high - interval.value
    reach = max(below, 1e-4 * abs(interval.value), 1e-300)
    places = max(0, 1 - math.floor(math.log10(reach)))
    style = f".{places}f" if places < 8 and abs(interval.value) < 1e8 else ".3e"
    return f"{interval.value:z{style}}", f"{interval.low:z{style}} to {interval.high:z{style}}"


def rows(fit: Fit) -> list[tuple[str, str, str, str]]:
    """For each quantity: its name, value, 95% interval and unit."""
    length, time = fit.length_unit or "length", fit.time_unit or "time"
    found = []
    for key in QUANTITIES:
        name, unit = _LABELS[key]
        interval, unit = getattr(fit, key), unit.format(length=length, time=time)
        if interval is None:
            found.append((name, "-", "cannot tell", ""))
        else:
            degrees = f" ({math.degrees(interval.value):.0f}°)" if unit == "rad" else ""
            found.append((name, *_figures(interval), unit + degrees))
    return found


def findings(fit: Fit) -> list[str]:
    """The conclusions, a sentence each."""
    tracks = len(fit.detail.walks)
    count = f"{fit.stops:,} stop{'s' * (fit.stops != 1)} in {tracks:,} track{'s' * (tracks != 1)}"
    found = [f"Found {count}."]
    if fit.stops:
        found += [_RESETS[fit.resets], _POLICIES[fit.policy]]
    else:
        found.append("With no stops, these tracks cannot tell what brings one on.")
    if fit.steering and fit.steering.excludes_zero:
        found.append("The animal steers while it rolls.")
    if fit.efficiency and fit.best_threshold:
        best = math.degrees(fit.best_threshold.value)
        found.append(
            f"For this D and pause the best threshold is {best:.0f}°. "
            f"The animal makes {fit.efficiency.value:.0%} of the net speed that this would give."
        )
    return found


def split_notes(fit: Fit) -> tuple[list[str], list[str]]:
    """The warnings, and the other notes."""
    warnings = [note for note in fit.notes if note.startswith("Warning")]
    return warnings, [note for note in fit.notes if note not in warnings]


def with_labels(warning: str) -> str:
    """A warning that names what it withholds as the table does, and not by the keys of the JSON."""
    cause, mark, keys = warning.rpartition(" Withheld: ")
    if not mark:
        return warning
    names = (_LABELS[key][0] if key in _LABELS else key for key in keys.rstrip(".").split(", "))
    return f"{cause}{mark}{', '.join(names)}."


def bullet(note: str) -> list[str]:
    """The lines of a note in the terminal. A flag stays on one line, so that it can be copied."""
    return textwrap.wrap(
        note, 88, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
    )


def printable(lines: list[str]) -> str:
    """Names and units come from a file, and must not be able to command the terminal."""
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def table(fit: Fit) -> str:
    """What the terminal shows."""
    body = [("", "value", "95% interval", ""), *rows(fit)]
    name, value, span = (max(len(row[i]) for row in body) for i in range(3))
    lines = [f"{a:{name}}  {b:>{value}}  {c:{span}}  {d}".rstrip() for a, b, c, d in body]
    if fit.steering or fit.veer:
        lines.append("(The intervals of the steering and the veer are 99%.)")
    resets = {True: "yes", False: "no", None: "cannot tell"}[fit.resets]
    lines += ["", f"stops: {fit.stops}   resets: {resets}   policy: {fit.policy}", ""]
    lines += textwrap.wrap(" ".join(findings(fit)[1:]), 88)
    lines.append("")
    warnings, others = split_notes(fit)
    for note in [*map(with_labels, warnings), *others]:
        lines += bullet(note)
    return printable(lines)
