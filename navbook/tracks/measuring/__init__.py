"""Measure the `rolls`: their `durations`, how their `chords` turn, and their `headings`.

`steering` and `diffusion` come later, since they depend on the policy. Every interval is from the
jackknife in `uncertainty`.
"""

from dataclasses import dataclass

import numpy as np

from navbook import BookError
from navbook.tracks import theory, tuning
from navbook.tracks.measuring import chords, durations, headings
from navbook.tracks.measuring.rolls import Rolls
from navbook.tracks.measuring.uncertainty import Sample
from navbook.tracks.records import Recording
from navbook.tracks.stops.cut import Cut


@dataclass(frozen=True, kw_only=True)
class Measures:
    """All that can be measured without knowing the animal's policy."""

    recording: Recording
    cut: Cut
    rolls: Rolls
    durations: durations.Durations
    scan: list[chords.Turns]
    """For ever longer chords. It is empty if the rolls are too short for any."""
    chord: float
    """Over which the heading is measured beside a stop."""
    shake: float
    """Of that chord, as in `chords.Turns`."""
    ends: headings.Ends
    removed: Sample | None
    """The share of the heading error that a stop undoes."""
    resets: bool | None
    course: headings.Course

    def shortfall(self, diffusivity: np.ndarray | float) -> np.ndarray:
        """How far inside a threshold the last chord before a stop points, on average."""
        stopped = self.rolls.before_stop
        each = theory.shortfall(self.ends.chord[stopped], np.maximum(self.rolls.guard[stopped], 0))
        return each.mean() * np.sqrt(diffusivity)


def _resets(rolls: Rolls, ends: headings.Ends, removed: Sample | None) -> bool | None:
    """Whether stops reset the heading, judged by the share of the error that they remove."""
    if removed is None:
        return None
    if removed[0] > tuning.REAL_RESET:
        # A tumble also removes the old error, but leaves a larger one.
        return (rolls.groups.exceeds(removed, 0) and headings.improves(rolls, ends)) or None
    reach = rolls.groups.reach(removed, level=tuning.TEST_LEVEL)
    return False if abs(removed[0]) + reach < 2 * tuning.REAL_RESET else None


def measure(recording: Recording, cut: Cut) -> Measures:
    """Measure the walks of `cut`, over a chord that is found from them unless it is given."""
    rolls = Rolls.of(cut.walks, cut.ramp)
    if not len(rolls.positions):
        raise BookError("the animal never rolls for more than a frame or two. Film faster")
    scan = chords.scan(rolls, recording.chord or rolls.window)
    if recording.chord and not scan:
        raise BookError(
            f"--chord must be well under a third of a roll, which is {rolls.duration.mean():.2g}; "
            f"got {recording.chord:g}"
        )
    chord, shake, veer = rolls.window, 0.0, 0.0
    if scan:
        shortest = 0.0 if recording.chord else chords.above_sway(scan, rolls)
        clear = [each for each in scan if each.chord >= shortest] or scan[-1:]
        brief = [each for each in clear if each.chord * rolls.stop_rate <= tuning.LONGEST_CHORD]
        choices = clear[:1] if recording.chord or not brief else brief
        best = min(choices, key=lambda each: chords.uncertainty(each, rolls))
        chord, shake, veer = best.chord, max(best.shake, 0.0), float(best.veer[0])
    ends = headings.ends(rolls, chord)
    removed = headings.removed_share(rolls, ends)
    resets = _resets(rolls, ends, removed)
    return Measures(
        recording=recording,
        cut=cut,
        rolls=rolls,
        durations=durations.measure(rolls),
        scan=scan,
        chord=chord,
        shake=shake,
        ends=ends,
        removed=removed,
        resets=resets,
        course=headings.course(rolls, ends, resets, veer),
    )
