"""Choose the chord that gives D best, and allow for what a threshold and steering hide.

A chord that lies within the gait reads too much. We know it by the longer chords, which then read
less than any steering would leave them. So we take the most precise chord that they agree with.
"""

import math
from dataclasses import dataclass

import numpy as np

from navbook.tracks import theory, tuning
from navbook.tracks.measuring import chords, steering
from navbook.tracks.measuring.chords import Turns
from navbook.tracks.measuring.rolls import Rolls
from navbook.tracks.measuring.steering import Steering
from navbook.tracks.measuring.uncertainty import Sample


@dataclass(frozen=True, kw_only=True)
class Diffusion:
    """D and the steering, from the chord of `turns`."""

    turns: Turns
    agreed: bool
    """Whether the longer chords agree with it."""
    steering: Steering
    diffusivity: Sample
    doubt: float
    """The systematic error of the diffusivity, as a share of it."""
    readings: np.ndarray
    """A sample for each chord of the scan, with what a threshold hides put back."""

    @property
    def too_fast(self) -> bool:
        """Whether the steering may be too fast for the chord to measure."""
        pull = self.steering
        return pull.rate * self.turns.chord > tuning.FASTEST or pull.high == math.inf


def _attenuations(rolls: Rolls, scan: list[Turns]) -> np.ndarray:
    """For each chord, a sample of the share of its reading that a threshold would leave."""
    if not rolls.stops:
        return np.ones((len(scan), 1))
    # A window stands for the half frame on either side of it.
    guard = max(0.0, float(np.mean((rolls.guard - rolls.step / 2)[rolls.before_stop])))
    shares = [
        theory.attenuation(min(each.chord * rolls.stop_rate, 1), guard / each.chord)
        for each in scan
    ]
    rates = rolls.sum(rolls.before_stop) / rolls.sum(rolls.duration)
    return np.array(shares)[:, None] ** np.nan_to_num(rates / rates[0], nan=1)


def measure(
    rolls: Rolls, scan: list[Turns], threshold: bool | None, gait: float, given: bool
) -> Diffusion:
    """Fit the `scan` above the `gait`, or its first chord if the user has `given` that.

    `threshold` says whether one ends the rolls. If it is None, half of the correction is made, and
    the other half is doubt.
    """
    lost = np.zeros((len(scan), 1)) if threshold is False else -np.log(_attenuations(rolls, scan))
    correction = lost if threshold else lost / 2
    doubts = (tuning.DOUBT if threshold else 1) * correction[:, 0]
    readings = np.array([each.reading for each in scan]) * np.exp(correction)
    durations = np.array([each.chord for each in scan])
    # The larger a chord's corrections, the less it can vouch for.
    slack = np.array([tuning.DOUBT - math.log(each.kept) for each in scan]) + lost[:, 0] / 2
    swayed = chords.swayed(scan, rolls)

    def at(index: int) -> Diffusion:
        turns, longer = scan[index], slice(index + 1, None)
        pull = steering.measure(rolls, turns, threshold is not False)
        left = theory.steered(pull.rate * durations)
        expected = readings[index] * (left / left[index])[:, None]
        misfits = (readings - expected)[longer]
        allowed = np.array([rolls.groups.reach(x, level=tuning.TEST_LEVEL) for x in misfits])
        allowed = allowed + (slack * np.maximum(expected[:, 0], readings[:, 0]))[longer]
        # Steering that is not shown is not corrected for, but it may still hide part of D.
        hidden = -math.log(left[index])
        doubt = hidden * (2 * tuning.DOUBT if pull.shown else 1)
        # A sway's error goes on swinging about zero, and dies away as the cube of the chord.
        swings = [(1 - x.reading[0] / turns.reading[0]) * x.chord**3 for x in swayed]
        sway = max(swings, default=0.0) / turns.chord**3
        return Diffusion(
            turns=turns,
            agreed=bool(turns.reading[0] > 0 and (abs(misfits[:, 0]) <= allowed).all()),
            steering=pull,
            diffusivity=readings[index] / (left[index] if pull.shown else 1),
            doubt=math.hypot(doubt, doubts[index], tuning.LINGERING * turns.zigzag, sway),
            readings=readings,
        )

    if given:
        return at(0)
    # Within the gait a smooth wobble looks just like a heading that is quickly steered.
    shortest = max(tuning.SHORTEST_STOP * gait, chords.above_sway(scan, rolls))
    last = max(len(scan) - 1 - tuning.WITNESSES, 0)
    first = min(int(np.searchsorted(durations, shortest)), last)
    index = min(range(first, last + 1), key=lambda each: chords.uncertainty(scan[each], rolls))
    # Readings that go on rising are no gait: the heading turns smoothly, and does not diffuse.
    ceiling = 2 * readings[index, 0] if readings[index, 0] > 0 else math.inf
    others = [each for each in range(index + 1, last + 1) if readings[each, 0] <= ceiling]
    best, longer_fits = at(index), map(at, others)
    return best if best.agreed else next((each for each in longer_fits if each.agreed), best)
