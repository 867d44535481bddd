"""Cut tracks into rolls and stops. A stop is staying in one place for longer than the gait."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from navbook.tracks import _gait, clean
from navbook.tracks.records import Recording, Roll, Stretch, Track, Walk

Cleaned = tuple[Track, list[Stretch]]


@dataclass(frozen=True)
class Cut:
    """The walks of a recording, and what the cutting learnt of the animals."""

    walks: list[Walk]
    gait: _gait.Gait
    ramp: float
    """The time between half the speed and rest."""
    second: float
    """A second in the recording's unit of time. If that is unknown, we suppose an ordinary film."""


def _edge(speeds: np.ndarray, rest: int, roll: int, level: float) -> float:
    """Where the speed passes `level`, on the way from the frame `rest` to the frame `roll`."""
    way = 1 if roll > rest else -1
    path = speeds[np.arange(rest, roll + way, way)] - level
    clear = np.flatnonzero(path > level / 2)
    path = path[: clear[0] + 1] if len(clear) else path[: path.argmax() + 1]
    at = np.flatnonzero((path[1:] > 0) != (path[:-1] > 0))  # noise may cross several times
    return rest + way * (np.mean(at + path[at] / (path[at] - path[at + 1])) if len(at) else 0.0)


def _spells(shares: np.ndarray, window: int) -> Iterator[tuple[float, float]]:
    """Each roll, from and to where its speed is half its own usual one."""
    moving = np.r_[False, _gait.rolling(shares, window), False]
    still = np.flatnonzero(shares < _gait.RESTING)
    for first, after in np.flatnonzero(np.diff(moving)).reshape(-1, 2):
        # A window blurs a sudden halt equally on both sides, so half is neither early nor late.
        usual = max(float(np.median(shares[first:after])), 2 * _gait.RESTING)
        level = min(usual, 1.0) / 2 if after - first > 2 * window else 0.5
        level = min(level, 0.99 * shares[first:after].max())
        before = np.searchsorted(still, first)
        begin = _edge(shares, still[before - 1], after - 1, level) if before else 0.0
        end = _edge(shares, after, first, level) if after < len(shares) else len(shares) - 1.0
        yield float(begin), float(end)


def _rolls(stretch: Stretch, shares: np.ndarray, window: int, least: float) -> Iterator[Roll]:
    spells: list[tuple[float, float]] = []
    for begin, end in _spells(shares, window):
        if spells and (begin - spells[-1][1]) * stretch.step < least:
            begin = spells.pop()[0]
        spells.append((begin, end))
    last, offset = len(shares) - 1, (window - 1) / 2
    # A shuffle between two halts belongs to one stop.
    spells = [
        (a, b) for a, b in spells if a == 0 or b == last or (b - a) * stretch.step > least / 1.5
    ]
    for index, (begin, end) in enumerate(spells):
        resumed = index + 1 < len(spells)
        pause = ((spells[index + 1][0] if resumed else last) - end) * stretch.step
        stopped = end < last and pause >= least
        if end > begin:
            yield Roll(
                stretch,
                begin + offset,
                end + offset,
                after_stop=begin > 0 and (index > 0 or begin * stretch.step >= least),
                before_stop=stopped,
                pause=pause * stopped,
                resumed=resumed,
                margin=window / 6,
            )


def _ramp(walks: list[Walk]) -> float:
    """A speed that falls steadily covers, after its half, a quarter of what the full one would."""
    coasted = []
    for walk in walks:
        for roll in walk.rolls:
            path, step = roll.stretch.positions, roll.stretch.step
            if roll.resumed and roll.end - roll.begin > (reach := 6 * roll.margin + 3):
                low = int(roll.end)
                edge = path[low] + (roll.end - low) * (path[low + 1] - path[low])
                way = np.exp(-1j * np.angle(edge - path[int(roll.end - reach)]))
                rest = path[round(roll.end + roll.pause / step / 2)]
                coasted.append(min(4 * ((rest - edge) * way).real / walk.speed, roll.pause / 2))
    if len(coasted) < 5:
        return 0.0
    return max(0.0, float(np.mean(coasted) - 2 * np.std(coasted) / len(coasted) ** 0.5))


def cut(recording: Recording, cleaned: list[Cleaned], tally: Counter[str]) -> Cut | None:
    """Find the rolls of every track that clearly moves. None if none does."""
    moving = []
    for track, stretches in cleaned:
        jitter = clean.jitter(np.concatenate([each.positions[each.seen] for each in stretches]))
        motion = _gait.Motion(stretches, jitter)
        if least := motion.least_window():
            moving.append((track, motion, least))
    if not moving:
        return None
    step = float(np.median([motion.step for _, motion, _ in moving]))
    second = 1.0 if recording.time_unit == "s" or 1e-3 <= step < 1 else 25 * step
    if recording.min_pause is None:
        gait = _gait.find([each[1:] for each in moving], second)
    else:
        gait = _gait.Gait(recording.min_pause, recording.min_pause)

    walks = []
    for track, motion, least in moving:
        window = max(least, round(gait.window / motion.step))
        found, speed, _ = motion.at(window)
        rolls = [
            roll
            for stretch, speeds in zip(motion.stretches, found, strict=True)
            if speed and len(speeds) > 1
            for roll in _rolls(stretch, speeds / speed, window, gait.min_pause)
        ]
        if rolls:
            resolution = max(gait.min_pause, 0.55 * window * motion.step)
            facts = track.bearing, track.animal, track.condition, window
            walks.append(Walk(track.name, rolls, speed, motion.jitter, resolution, *facts))
            tally["Tracks in whole pixels, whose rounding is treated as jitter"] += (
                clean.on_a_lattice(track)
            )
    tally["Tracks left out because they do not clearly move"] += len(cleaned) - len(walks)
    ramp = _ramp(walks)
    for walk in walks:  # a heading cannot be measured while the animal is barely moving
        walk.rolls[:] = [
            replace(x, margin=max(x.margin, ramp / x.stretch.step)) for x in walk.rolls
        ]
    return Cut(walks, gait, ramp, second) if walks else None
