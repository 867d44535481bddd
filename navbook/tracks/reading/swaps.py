"""Animals whose names a tracker has swapped.

Where tracks jump to one another's places at one moment, the names are put back. Where two meet
and each leaves on the other's course, only the film can tell, so there is a warning.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from navbook.tracks.records import Track
from navbook.tracks.stops.clean import FEWEST_FRAMES, Gait, found_in_order, without_faults

# A swap is the tracker's fault, so its spans are counted in frames, and never in time.
_LONGEST_LOSS = 30  # for which the tracker may lose the animals before it swaps them
_COURSE = 15  # over which the course into a meeting, and out of it, is taken
_MEETING = 4  # by which the two corners of one meeting may differ

_LEAST_DISTINCT = 0.8  # of a track's times. With fewer it holds several animals
# These only decide on a warning. They are strict, so that an animal's own turns seldom raise it.
_SHARP_TURN = 0.8  # radians
_UNUSUAL_TURN = 3  # times the upper quartile of the track's own turns
_CLEAR_OF_NOISE = 10  # times the jitter, for a course to have a direction
_BETTER_FIT = 0.4  # the change of course with the names swapped, as a share of that without


@dataclass(frozen=True)
class _Path:
    """The points of the track numbered `track` that can be trusted, in order."""

    track: int
    times: np.ndarray
    positions: np.ndarray
    gait: Gait


def _paths(tracks: list[Track]) -> Iterator[_Path]:
    for number, track in enumerate(tracks):
        order = found_in_order(track)
        times = track.times[order]
        single = np.diff(times, prepend=-np.inf) > 0
        times, positions = times[single], track.positions[order[single]]
        if len(times) < max(FEWEST_FRAMES, _LEAST_DISTINCT * len(order)):
            continue
        gait = Gait.of(times, positions)
        if gait.jumps(times, positions).any():
            times, positions, gait = without_faults(times, positions, gait, Counter())
        yield _Path(number, times, positions, gait)


def _events(paths: list[_Path], rows: list[np.ndarray]) -> list[tuple[_Path, int]]:
    """Some `rows` of each path, in order of time."""
    events = [(path, int(row)) for path, own in zip(paths, rows, strict=True) for row in own]
    return sorted(events, key=lambda event: event[0].times[event[1]])


def _jumps(path: _Path) -> np.ndarray:
    """The rows after which a path jumps, and stays."""
    brief = np.diff(path.times) < _LONGEST_LOSS * path.gait.step
    return np.flatnonzero(path.gait.jumps(path.times, path.positions) & brief)


def _followers(events: list[tuple[_Path, int]]) -> dict[int, int]:
    """For each jump, the jump at the same moment that lands where it took off, if one does."""
    left = np.array([path.times[row] for path, row in events])
    back = np.array([path.times[row + 1] for path, row in events])
    landing = np.array([path.positions[row + 1] for path, row in events])
    follower = {}
    for index, (path, row) in enumerate(events):
        window = left[index] + _LONGEST_LOSS * path.gait.step * np.array([-1, 1])
        near = np.arange(*np.searchsorted(left, window))
        near = near[(back[near] > left[index]) & (left[near] < back[index])]
        miss = np.abs(landing[near] - path.positions[row])
        if (fits := miss < path.gait.reach(back[near] - left[index])).any():
            follower[index] = int(near[fits][miss[fits].argmin()])
    return follower


def _exchanges(paths: list[_Path]) -> Iterator[list[tuple[int, float]]]:
    """Rings of tracks, each with the last time before its jump. Each continues as the next."""
    events = _events(paths, [_jumps(path) for path in paths])
    follower = _followers(events)
    for first in follower:
        ring = [first]
        while (following := follower.get(ring[-1])) is not None and following not in ring:
            ring.append(following)
        closed = following == first and len(ring) > 1
        if closed and first == min(ring):  # each ring once, from its earliest jump
            jumps = (events[each] for each in ring)
            yield [(path.track, float(path.times[row])) for path, row in jumps]


def _exchanged(tracks: list[Track], rings: list[list[tuple[int, float]]]) -> list[Track]:
    tracks = list(tracks)
    for ring in reversed(rings):  # the latest first, so that earlier names still hold
        before = {number: tracks[number] for number, _ in ring}
        for (own, until), (other, since) in zip(ring, [*ring[1:], ring[0]], strict=True):
            head, tail = before[own], before[other]
            early, late = ~(head.times > until), tail.times > since
            tracks[own] = replace(
                head,
                times=np.r_[head.times[early], tail.times[late]],
                positions=np.r_[head.positions[early], tail.positions[late]],
            )
    return tracks


def _courses(path: _Path, rows: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """The displacements into `rows` and out of them."""
    here = path.positions[rows]
    return here - path.positions[rows - _COURSE], path.positions[rows + _COURSE] - here


def _corners(path: _Path) -> np.ndarray:
    """The rows at which a path turns far more sharply than usual, without slowing."""
    rows = np.arange(_COURSE, len(path.times) - _COURSE)
    into, out = _courses(path, rows)
    at_speed = _COURSE * path.gait.fast * path.gait.step
    slower, faster = np.sort(np.abs([into, out]), axis=0)
    # Under half its speed the animal may have stopped to turn; over twice, the track has jumped.
    moving = (slower > at_speed / 2) & (faster < 2 * at_speed)
    moving &= slower > _CLEAR_OF_NOISE * path.gait.noise
    turn = np.where(moving, np.abs(np.angle(out * into.conj())), 0)
    peaks = (turn > np.r_[0, turn][:-1]) & (turn >= np.r_[turn, 0][1:])
    usual = np.quantile(turn[moving], 0.75) if moving.any() else 0.0
    return rows[peaks & (turn > max(_SHARP_TURN, _UNUSUAL_TURN * usual))]


def _rebounds(paths: list[_Path]) -> Iterator[tuple[int, int, float]]:
    """Pairs of tracks that meet and take each other's course, and when."""
    events = _events(paths, [_corners(path) for path in paths])
    times = np.array([path.times[row] for path, row in events])
    places = np.array([path.positions[row] for path, row in events])
    for index, (path, row) in enumerate(events):
        latest = times[index] + _MEETING * path.gait.step
        soon = np.arange(index + 1, np.searchsorted(times, latest))
        for met in soon[np.abs(places[soon] - places[index]) < path.gait.reach(path.gait.step)]:
            other = events[met][0]
            (a_in, a_out), (b_in, b_out) = _courses(path, row), _courses(*events[met])
            as_named = abs(a_in - a_out) + abs(b_in - b_out)
            if_swapped = abs(a_in - b_out) + abs(b_in - a_out)
            if other is not path and if_swapped < _BETTER_FIT * as_named:
                yield path.track, other.track, float(times[index])


def mended(tracks: list[Track], notes: list[str]) -> list[Track]:
    """`tracks`, with swapped names put back. `notes` is told of those, and of any that remain."""
    if len(tracks) < 2:
        return tracks
    paths = list(_paths(tracks))
    if rings := list(_exchanges(paths)):
        names = " and ".join(repr(tracks[number].name) for number, _ in rings[0])
        notes.append(
            f"Swaps of names between animals, which were undone: {len(rings):,}. In the first, "
            f"{names} jumped to each other's places after time {rings[0][0][1]:g}."
        )
        tracks = _exchanged(tracks, rings)
        paths = list(_paths(tracks))
    if rebound := next(_rebounds(paths), None):
        first, second, time = rebound
        notes.append(
            f"Warning: {tracks[first].name!r} and {tracks[second].name!r} meet at time {time:g}, "
            "and each leaves on the other's course. The tracker may have swapped their names, "
            "there and at other meetings. Check the film: a swap lowers the net speed."
        )
    return tracks
