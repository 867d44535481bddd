"""Find the columns of x and y: one pair for each animal, and one body part."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from navbook import BookError
from navbook.tracks.reading.formats import FORMATS, Format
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

    @property
    def name(self) -> str:
        return f"{self.animal} {self.part}".strip()


class _Owner(NamedTuple):
    """Whose coordinate a column holds, in the groups of a `Format`."""

    animal: str
    label: str
    part: str


def _axes(form: Format, header: Header) -> dict[_Owner, dict[str, list[int]]]:
    """The columns of each owner's x, y and likelihood."""
    pattern = re.compile(form.coordinate.replace(" ", r"[\W_]*"), re.IGNORECASE)
    spellings: dict[str, _Owner] = {}
    found: dict[_Owner, dict[str, list[int]]] = defaultdict(dict)
    for column, name in enumerate(header.names):
        if match := pattern.fullmatch(name):
            owner = _Owner(*(match.groupdict().get(group) or "" for group in _Owner._fields))
            owner = spellings.setdefault("\t".join(owner).casefold(), owner)
            axis = match["axis"].lower()
            found[owner].setdefault(axis if axis in ("x", "y") else "likelihood", []).append(column)
    return found


def _pairs(form: Format, header: Header) -> dict[_Owner, dict[str, list[int]]]:
    return {who: axes for who, axes in _axes(form, header).items() if "x" in axes and "y" in axes}


def coordinates(header: Header) -> set[int]:
    """Every column that holds an x or a y of a point, in any format."""
    found: set[int] = set()
    for form in FORMATS:
        for axes in _pairs(form, header).values():
            found.update(axes["x"], axes["y"])
    return found


def _numbered_alike(labels: list[str]) -> bool:
    """Whether `labels` differ only in their digits or a last lone letter, as animals' do."""
    return len({re.sub(r"\d+|(?<![^\W_])[a-z]$", "", label.casefold()) for label in labels}) == 1


def _matching(form: Format, header: Header) -> list[Point]:
    """Every point whose columns are named as in `form`."""
    pairs = _pairs(form, header)
    labels_are_animals = _numbered_alike([owner.label for owner in pairs])
    points = []
    for (animal, label, part), axes in pairs.items():
        if form.stack and len(axes["x"]) > 1:
            raise BookError(
                f"the body part {part!r} appears twice, with no row 'individuals' to tell the "
                "animals apart. Choose columns by position: --columns 1,2,3"
            )
        if len(pairs) == 1:
            part = label + part
        elif label and labels_are_animals:
            animal = label
        elif label:
            part = label
        x, y = header.one_of(axes["x"]), header.one_of(axes["y"])
        likelihood = axes["likelihood"][0] if "likelihood" in axes else None
        points.append(Point(x, y, likelihood, animal, part, bool(label) and len(pairs) > 1))
    return points


def _called(points: list[Point], name: str) -> list[Point]:
    """That part of every animal, or else the one point that is so called."""
    if not key(name):
        return []
    if parts := [point for point in points if key(point.part) == key(name)]:
        return parts
    return [replace(point, guessed=False) for point in points if key(point.name) == key(name)]


def _selected(points: list[Point], bodypart: str) -> list[Point]:
    """The points that ``--bodypart`` names. A list of names makes each an animal."""
    if found := _called(points, bodypart):
        return found
    several = [_called(points, name) for name in bodypart.split(",")]
    if not all(several):
        return []
    named = (Point(p.x, p.y, p.likelihood, p.name) for found in several for p in found)
    return list(dict.fromkeys(named))


def _with_other_animals(chosen: list[Point], points: list[Point], notes: list[str]) -> list[Point]:
    """Add the animals that have only one point to those with the `chosen` part; name the rest."""
    if not all(point.part for point in chosen):  # whole animals were chosen
        return chosen
    animals = {point.animal for point in chosen}
    others = [point for point in points if point.animal not in animals]
    whole = [point for point in others if not point.part]
    if whole:
        names = listed(point.animal for point in whole)
        notes.append(f"Animals with no body parts were followed by their one point: {names}.")
        animals |= {point.animal for point in whole}
    if left := dict.fromkeys(point.animal for point in others if point.animal not in animals):
        notes.append(
            f"Warning: {listed(left)} had no point chosen, and were left out. To follow each "
            "animal by its own part, list them all in --bodypart, with commas, as in "
            f"{chosen[0].name + ',' + others[-1].name!r}."
        )
    return chosen + whole


def _require_one_part(points: list[Point], form: Format) -> None:
    """Refuse to count the parts of one animal as several animals."""
    parts = dict.fromkeys(point.part for point in points)
    if len(parts) > 1:
        advice = f"it has several {form.parts}. Choose one of {listed(parts)} with --bodypart"
        if points[0].guessed and not points[0].animal:
            advice += ". If they are different animals, list them all, with commas"
        raise BookError(advice)


def _unpaired(form: Format, header: Header) -> list[str]:
    halves = [axes for axes in _axes(form, header).values() if ("x" in axes) != ("y" in axes)]
    return [header.cells[(axes.get("x") or axes["y"])[0]] for axes in halves]


def choose(
    header: Header, forms: Sequence[Format], bodypart: str | None, notes: list[str]
) -> tuple[list[Point], Format] | None:
    """The points in the first of `forms` that fits and has `bodypart`, or None if none fits."""
    fitting = [form for form in forms if _pairs(form, header)]
    if not fitting:
        return None
    if bodypart:
        offered: list[str] = []
        for form in fitting:
            points = _matching(form, header)
            if chosen := _selected(points, bodypart):
                return _with_other_animals(chosen, points, notes), form
            offered += [point.part or point.animal for point in points]
        if names := listed(dict.fromkeys(offered)):
            raise BookError(
                f"it has no body part {bodypart!r}. Choose one of {names} with --bodypart"
            )
        notes.append("Warning: --bodypart was not used, since the header names no body parts.")
    form = fitting[0]
    points = _matching(form, header)
    _require_one_part(points, form)
    if halves := listed(_unpaired(form, header)):
        notes.append(
            f"Warning: {halves} was not read, for want of an x or a y that is named alike."
        )
    return points, form
