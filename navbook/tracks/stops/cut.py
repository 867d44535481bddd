"""Cut tracks into rolls and stops. A stop is staying in one place for longer than the gait."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from navbook.tracks import tuning
from navbook.tracks.records import Recording, Roll, Stretch, Walk
from navbook.tracks.stops import clean, gait, halts, swings


@dataclass(frozen=True)
class Cut:
    """The walks of a recording, and what the cutting learnt of the animals."""

    walks: list[Walk]
    gait: float
    """The window that the gait calls for, as a time, or 0 if there is no gait."""
    finest: float
    """The window that the jitter alone would allow."""
    ramp: float
    """The time that the animal takes to get up to speed."""


def _rolls(
    stretch: Stretch, shares: np.ndarray, swinging: np.ndarray, window: int, shortest: float
) -> Iterator[Roll]:
    """The spells between the stops. `shares` is the speed in each window over the rolling speed."""
    stops, last = halts.stops(shares, window, shortest), len(shares) - 1
    begins, ends = np.r_[0, stops[:, 1]], np.r_[stops[:, 0], last]
    middle = (window - 1) / 2  # the frame that a window stands for
    for index, (begin, end) in enumerate(zip(begins, ends, strict=True)):
        if end <= begin:  # the film begins or ends in a stop
            continue
        stopped = index < len(stops)
        after_swing = index > 0 and swinging[int(begin)]
        before_swing = stopped and swinging[min(int(end) + 1, last)]
        yield Roll(
            stretch=stretch,
            begin=begin + middle,
            end=end + middle,
            after_stop=index > 0,
            before_stop=stopped,
            pause=(begins[index + 1] - end) * stretch.step if stopped else 0.0,
            resumed=stopped and begins[index + 1] < last,
            # The edge of a swing is known only to the double window that finds it.
            margin=2 * window if after_swing or before_swing else window / 4,
        )


def _ramps(rolls: list[Roll], shares: np.ndarray, window: int) -> Iterator[float]:
    """For each start, twice the time from a quarter of the speed to three quarters."""
    for roll in rolls:
        begin, end = (int(frame - (window - 1) / 2) for frame in (roll.begin, roll.end))
        resting, brisk = shares[begin::-1] < 0.25, shares[begin : end + 1] > 0.75
        if roll.after_stop and resting.any() and brisk.any():
            rise = 2 * int(resting.argmax() + brisk.argmax() - 1)
            # The window blurs even a sudden start, and two blurs add in squares.
            yield math.sqrt(max(rise**2 - window**2, 0)) * roll.stretch.step


def cut(recording: Recording, tally: Counter[str]) -> Cut | None:
    """Find the rolls of every track that clearly moves. None if none does."""
    usable, moving = 0, []
    for track in recording.tracks:
        if stretches := clean.stretches(track, tally):
            usable += 1
            seen = np.concatenate([each.positions[each.seen] for each in stretches])
            motion = gait.Motion(stretches, clean.jitter(seen))
            if least := motion.least_window():
                moving.append((track, motion, least))
    if not moving:
        return None
    above_gait = gait.window([(motion, least) for _, motion, least in moving])
    if recording.min_pause:
        above_gait = min(above_gait, recording.min_pause / tuning.SHORTEST_STOP)

    walks = []
    ramps: list[float] = []
    for track, motion, least in moving:
        window = max(least, round(above_gait / motion.step))
        shortest = recording.min_pause or tuning.SHORTEST_STOP * window * motion.step
        speeds = motion.speeds(window)
        if not speeds.rolling or not motion.goes_on(window, speeds.rolling):
            continue
        rolls = []
        for stretch, own in zip(motion.stretches, speeds.of_stretches, strict=True):
            if len(own):
                swinging = swings.find(stretch, window, speeds.rolling, own < speeds.rolling / 2)
                shares = np.where(swinging, 0, own / speeds.rolling)
                found = list(_rolls(stretch, shares, swinging, window, shortest / stretch.step))
                rolls += found
                ramps += _ramps(found, shares, window)
        if rolls:
            walks.append(
                Walk(
                    name=track.name,
                    rolls=rolls,
                    speed=speeds.rolling,
                    jitter=motion.jitter,
                    resolution=shortest,
                    bearing=track.bearing,
                    animal=track.animal,
                    condition=track.condition,
                    window=window,
                )
            )
            lattice = clean.on_a_lattice(track)
            tally["Tracks in whole pixels, whose rounding is treated as jitter"] += lattice
    tally["Tracks left out because they do not clearly move"] += usable - len(walks)
    ramp = float(np.median(ramps)) if ramps else 0.0
    for walk in walks:  # a heading is blurred while the animal is slow
        walk.rolls[:] = [
            replace(roll, margin=max(roll.margin, ramp / 4 / roll.stretch.step))
            for roll in walk.rolls
        ]
    finest = float(np.median([least * motion.step for _, motion, least in moving]))
    return Cut(walks, above_gait, finest, ramp) if walks else None
