"""Tracks that ship with the package."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from navbook import BookError
from navbook.tracks.options import Options
from navbook.tracks.reading import read
from navbook.tracks.records import Recording, Track
from sim import films

FLIES = Path(__file__).parent / "data" / "flies"
_INNER = 0.8  # of the arena's radius; nearer the edge a fly turns round or follows the rim


def simulated() -> Recording:
    """Twenty tracks of a model beetle that stops at a threshold."""
    animal = films.Animal()
    recording = read(films.film(animal).table, Options(time_unit="s", length_unit="cm"))
    note = (
        f"This film is simulated, with a speed of {animal.speed:g} cm/s, D = "
        f"{animal.diffusivity:g} rad²/s, a threshold of {animal.threshold:g} rad and pauses of "
        f"{animal.pause:g} s."
    )
    return replace(recording, notes=[note, *recording.notes])


def _crossings(path: Path) -> Iterator[Track]:
    """Each passage through the inner arena from one stripe's side to the other's."""
    arena = {entry.tag: entry.text or "" for entry in ElementTree.parse(path).getroot()}
    centre = complex(float(arena["ARENA_CENTER_X"]), float(arena["ARENA_CENTER_Y"]))
    radius = float(arena["ARENA_RADIUS"])
    (whole,) = read(path.with_suffix(".dat"), Options(time_unit="ms")).tracks
    place = (whole.positions - centre) / radius
    outside = np.flatnonzero(np.abs(place) > _INNER)
    left, back = outside[:-1], outside[1:]
    across = (place.imag[left] * place.imag[back] < 0) & (
        np.minimum(abs(place.imag[left]), abs(place.imag[back])) > _INNER / 2
    )
    for number, (first, last) in enumerate(zip(left[across], back[across], strict=True), 1):
        yield Track(
            f"{path.stem}, crossing {number}",
            whole.times[first:last],
            place[first:last] * float(arena["ARENA_DIAMETER_MM"]) / 2,
            math.copysign(math.pi / 2, place.imag[last]),
        )


def flies() -> Recording:
    """Three fruit flies walking between two stripes. Each crossing is a track."""
    tracks = [track for path in sorted(FLIES.glob("*.xml")) for track in _crossings(path)]
    notes = [
        "Three fruit flies, from Colomb, Reiter, Blaszkiewicz, Wessnitzer and Brembs (2012), "
        "PLoS ONE 7(8): e42247, under the MIT licence.",
        "Each crossing of the arena is one track, whose bearing is the axis of the stripes. "
        "The intervals treat crossings as independent, so they describe these three flies only.",
    ]
    return Recording(tracks, "mm", "s", notes)


def load(name: str) -> Recording:
    """The example called `name`."""
    if name not in ("simulated", "flies"):
        raise BookError(f"the example must be 'simulated' or 'flies'; got {name!r}")
    recording = flies() if name == "flies" else simulated()
    return replace(recording, origin={"source": f"the example {name!r}"})
