"""Measure the rolls: how long they last, how they turn, and where they point."""

from dataclasses import dataclass

import numpy as np

from navbook import BookError
from navbook.tracks import _theory
from navbook.tracks._measure import durations, headings, turning, wall, windows
from navbook.tracks._measure.rolls import Rolls
from navbook.tracks._stops import Cut
from navbook.tracks.records import Interval

_TOO_SHORT = "the rolls are too short to measure. If the halts are strides, give --min-pause"
_REAL_RESET = 0.25  # the least share of the error that a stop must remove


@dataclass(frozen=True)
class Measures:
    """All that can be measured without knowing the animal's policy."""

    cut: Cut
    rolls: Rolls
    durations: durations.Durations
    scan: turning.Scan
    veers_differ: bool
    chord_given: bool
    first: int
    """The first chord of the scan that lies above the gait."""
    lingering: float
    """How much of the gait may linger beyond it."""
    windows: windows.Windows
    """At the chord over which headings are measured."""
    ends: headings.Ends
    removed: Interval | None
    resets: bool | None
    course: headings.Course
    along_wall: float
    """The share of the rolling that follows the outline of all the tracks."""

    @property
    def shortfall(self) -> np.ndarray:
        """For each roll, how far inside a threshold its last chord would point, if D were 1."""
        return _theory.shortfall(self.ends.chord, np.maximum(self.rolls.guard, 0))


def _resets(removed: Interval | None) -> bool | None:
    """Whether stops reset the heading, judged by the share of the error that they remove."""
    if removed is None:
        return None
    if removed.value > _REAL_RESET:
        return True if removed.low > removed.value / 3 else None
    return False if removed.high < 2 * _REAL_RESET else None


def measure(cut: Cut, chord: float | None) -> Measures:
    """Measure the walks of `cut`, over a `chord` that is found from them unless it is given."""
    rolls = Rolls.of(cut.walks)
    ladder, differ = windows.scan(rolls, chord, cut.second)
    if not ladder:
        longest = (
            f"--chord must be well under a third of a roll, which is {rolls.duration.mean():.2g}"
        )
        raise BookError(f"{longest}; got {chord:g}" if chord else _TOO_SHORT)
    scan = turning.Scan(rolls, ladder)
    if chord:
        first, lingering, best = 0, turning.FADING, ladder[0]
    else:
        first, lingering = turning.above_the_gait(scan, cut.gait.min_pause, cut.second)
        best = turning.fit(scan, first, 1.0, True, lingering).best
    ends = headings.ends(rolls, best.chord)
    removed = headings.removed_share(rolls, ends)
    if _resets(removed) is None:
        removed = headings.removed_share(rolls, ends, from_earlier=True) or removed
    resets = _resets(removed)
    course = headings.course(rolls, ends, resets, float(best.veer[0]))
    times = durations.measure(rolls)
    return Measures(
        cut,
        rolls,
        times,
        scan,
        differ,
        bool(chord),
        first,
        lingering,
        best,
        ends,
        removed,
        resets,
        course,
        wall.contact(rolls, best),
    )
