"""``--by``: a fit for each condition, and the trend across them."""

from dataclasses import replace

from navbook import BookError
from navbook.tracks.estimate import estimate
from navbook.tracks.judging import trend
from navbook.tracks.reading.header import listed, natural
from navbook.tracks.records import Fit, Interval, Recording

BEST_TIMER = (
    "At short pauses the best timer has the optimum's slope too, so the slope cannot tell those "
    "two apart. The policy found in each condition can."
)


def conclusion(groups: dict[str, Fit], slope: Interval | None) -> str:
    """What the trend says, or why there is none."""
    if slope is None:
        few = len(trend.points(groups)) < 2
        cause = "it takes two conditions with both D and T" if few else "the Ds are too much alike"
        return f"There is no slope of ln T against ln D: {cause}."
    where = {True: "inside it", False: "outside it"}
    rivals = ", ".join(
        f"{round(value, 2):g} for {name} ({where[slope.low <= value <= slope.high]})"
        for name, value in trend.rivals(groups).items()
    )
    return (
        f"The slope of ln T against ln D is {slope.value:.2f}, with the interval {slope.low:.2f} "
        f"to {slope.high:.2f}. It would be {rivals}. {BEST_TIMER}"
    )


def compared(pooled: Fit, recording: Recording, progress: bool) -> Fit:
    """The fit to all of `recording`, with the `groups` and the `trend` of its conditions."""
    groups, notes = {}, []
    names = {track.condition for track in recording.tracks if track.condition is not None}
    for name in sorted(names, key=natural):
        own = [track for track in recording.tracks if track.condition == name]
        try:
            groups[name] = estimate(replace(recording, tracks=own), progress)
        except BookError as error:  # its animals never move, and the others still count
            notes.append(f"Warning: the condition {name!r} was left out, since {error}")
    found = trend.points(groups)
    slope, strays = trend.slope(found)
    notes.append(conclusion(groups, slope))
    if lacking := [name for name in groups if name not in found]:
        notes.append(f"Conditions left out of the slope, for want of D or T: {listed(lacking)}.")
    if strays and slope:
        notes.append(
            "The conditions scatter about the line by more than their errors explain, so the "
            "slope's interval was widened. Something other than D may differ between them."
        )
    notes.append("Apart from the groups and the slope, these figures pool all the conditions.")
    return replace(pooled, groups=groups, trend=slope, notes=[*pooled.notes, *notes])
