"""Find the columns of x and y: one pair for each animal, and one body part."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from navbook import BookError
from navbook.tracks.reading.formats import Format
from navbook.tracks.reading.header import Header, key, listed


@dataclass(frozen=True)
class Point:
    """The columns of one tracked point."""

    x: int
    y: int
    likelihood: int | None = None
    animal: str = ""
    part: str = ""
    guessed: bool = False
    """Whether the header leaves it open that this is a part of an animal, and not a whole one."""


def matching(form: Format, names: Sequence[str], header: Header) -> list[Point]:
    """Every point whose columns are named as in `form`."""
    pattern = re.compile(form.coordinate.replace(" ", r"[\W_]*"), re.IGNORECASE)
    columns: dict[tuple[str, ...], dict[str, list[int]]] = {}
    spelling: dict[tuple[str, ...], tuple[str, ...]] = {}
    for column, name in enumerate(names):
        if match := pattern.fullmatch(name):
            words = tuple(match.groupdict().get(k) or "" for k in ("animal", "label", "part"))
            owner, axis = tuple(word.casefold() for word in words), match["axis"].lower()
            spelling.setdefault(owner, words)
            own = columns.setdefault(owner, {})
            own.setdefault(axis if axis in "xy" else "likelihood", []).append(column)
    whole = {spelling[owner]: own for owner, own in columns.items() if {"x", "y"} <= own.keys()}
    stems = {re.sub(r"\d+|(?<![^\W_])[a-z]$", "", label.casefold()) for _, label, _ in whole}
    points = []
    for (animal, label, part), own in whole.items():
        if form.stack and len(own["x"]) > 1:
            raise BookError(
                f"the body part {part!r} appears twice, with no row 'individuals' to tell the "
                "animals apart. Choose columns by position: --columns 1,2,3"
            )
        x, y = header.one_of(own["x"]), header.one_of(own["y"])
        point = Point(x, y, own.get("likelihood", [None])[0], animal, part)
        if label and len(whole) > 1:
            numbered = replace(point, animal=label, guessed=True)
            point = numbered if len(stems) == 1 else replace(point, part=label, guessed=True)
        points.append(point if len(whole) > 1 else replace(point, part=label + part))
    return points


def called(points: list[Point], bodypart: str) -> list[Point]:
    """The points that ``--bodypart`` names. A list of names makes each an animal."""

    def one(name: str) -> list[Point]:
        return [
            replace(p, guessed=p.guessed and key(name) == key(p.part))
            for p in points
            if key(name) in {key(p.part), key(p.animal + p.part), key(p.animal * p.guessed)} - {""}
        ]

    if found := one(bodypart):
        return found
    several = [one(name) for name in bodypart.split(",")]
    if not all(several):
        return []
    return [
        Point(p.x, p.y, p.likelihood, f"{p.animal} {p.part}".strip())
        for each in several
        for p in each
    ]


def require_one_part(points: list[Point], form: Format) -> None:
    """Refuse to count the parts of one animal as several animals."""
    parts = list(dict.fromkeys(point.part for point in points))
    if len(parts) > 1:
        animals = {point.animal for point in points}
        if len(animals) == 1:
            parts = [f"{point.animal} {point.part}" for point in points]
        also = ". If they are different animals, list them all, with commas"
        raise BookError(
            f"it has several {form.parts}. Choose one of {listed(parts)} with --bodypart"
            + also * (points[0].guessed and animals == {""})
        )
