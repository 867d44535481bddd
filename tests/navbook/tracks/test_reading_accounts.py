"""Every row, animal, column and flag is used, or is named in the notes."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from track_tables import ROWS, book, plain, read, timed, warnings, wide

from navbook import BookError, tracks
from sim.films import Animal, film

FILM = pd.DataFrame(film(Animal(), tracks=3, duration=2, fps=10, seed=2).table)
FILM = FILM.assign(frame=(10 * FILM.t).round(), x=FILM.x + 100 * FILM.id).round(4)
RANDOM = np.random.default_rng(0).random(len(FILM)).round(4)
# Each extra column, and whether reading it might give another result.
EXTRAS = {
    "z": ({"z": RANDOM}, True),
    "level": ({"z": 0.0}, False),
    "score": ({"score": 0.4 + 0.6 * RANDOM}, False),
    "head": ({"head_x": FILM.x + 1, "head_y": FILM.y}, True),
    "area": ({"area": 900 * RANDOM}, False),
    "light": ({"light": np.where(FILM.id == 1, "moon", "sun")}, False),
    "frame": ({"frame": FILM.frame}, False),
    "detection": ({"id": (3 * RANDOM).astype(int)}, True),
}
FLAGS = {
    "fps": 20,
    "time_unit": "ms",
    "scale": 2,
    "length_unit": "mm",
    "bodypart": "head",
    "likelihood": 0.5,
    "bearing": 30,
    "decimal": ".",
    "by": "light",
    "columns": "t,x,y,track",
}
FAULTS = ["no time", "no track", "lost", "remark", "header"]


@st.composite
def cases(draw):
    """A table with some extra columns and faulty rows, its file, and some flags."""
    extras = draw(st.sets(st.sampled_from(list(EXTRAS))))
    table = FILM[["t", "x", "y"]].assign(track=[f"beetle {each}" for each in FILM.id])
    for extra in sorted(extras):
        table = table.assign(**EXTRAS[extra][0])
    table = table[draw(st.permutations(list(table)))]
    if lost := draw(st.sampled_from([None, "beetle 2"])):
        table.loc[table.track == lost, table.filter(regex="x$").columns] = np.nan
    header = list(table)
    rows = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    faults = draw(
        st.dictionaries(st.integers(1, len(rows) - 1), st.sampled_from(FAULTS), max_size=5)
    )
    for at, fault in sorted(faults.items(), reverse=True):
        if fault in ("remark", "header"):
            rows.insert(at, header if fault == "header" else ["lens wiped"] * len(header))
        else:
            rows[at][header.index({"no time": "t", "no track": "track", "lost": "y"}[fault])] = ""
    kind = draw(st.sampled_from([",", "\t", ";", "workbook"]))
    file = book(one=[header, *rows]) if kind == "workbook" else plain(kind.join(header), kind, rows)
    flags = {
        name: FLAGS[name]
        for name in sorted(draw(st.sets(st.sampled_from(list(FLAGS)), max_size=3)))
    }
    return extras, header, rows, file, flags


def outcome(file, flags):
    """All that a fit would see, notes aside, or the refusal."""
    try:
        found = read(file, **flags)
    except BookError as error:
        return str(error)
    walks = [
        (t.name, t.bearing, t.condition, t.times.tobytes(), t.positions.tobytes())
        for t in found.tracks
    ]
    return walks, found.length_unit, found.time_unit


@settings(max_examples=100)
@given(cases())
def test_everything_is_used_or_named(case):
    extras, header, rows, file, flags = case
    if isinstance(result := outcome(file, flags), str):
        # Only flags that contradict the table, or each other, may be refused.
        assert ("by" in flags and "light" not in extras) or {"fps", "time_unit"} <= flags.keys()
        assert re.search("--by light|--fps", result)
        return
    found = read(file, **flags)
    notes = " ".join(found.notes)

    left_out = sum(map(int, re.findall(r"Rows left out[^:]*: (\d+)", notes)))
    assert sum(len(track.times) for track in found.tracks) + left_out == len(rows)

    for animal in ("beetle 1", "beetle 2", "beetle 3"):
        own = [track for track in found.tracks if animal in track.name]
        assert own
        assert any(np.isfinite(t.positions).any() for t in own) or animal in warnings(found)

    follows_head = "head" in extras and "bodypart" in flags and "columns" not in flags
    by_frame = "frame" in extras and "fps" in flags and "columns" not in flags
    used = {"track", "frame" if by_frame else "t"}
    used |= {"head_x", "head_y"} if follows_head else {"x", "y"}
    used |= {"score"} if "likelihood" in flags else set()
    used |= {"light"} if "by" in flags else set()
    assert [name for name in header if name not in used and repr(name) not in notes] == []

    expected = FILM.x + follows_head + 1j * FILM.y
    for track in found.tracks:
        own = expected[FILM.id == int(re.search(r"beetle (\d)", track.name)[1])]
        seen = track.positions[np.isfinite(track.positions)] / flags.get("scale", 1)
        assert np.isin(seen.round(3), own.to_numpy().round(3)).all()

    if not {"columns", "bodypart"} & flags.keys():
        for columns, changes_result in (EXTRAS[extra] for extra in extras):
            assert not changes_result or all(repr(name) in warnings(found) for name in columns)

    # --columns and --decimal may only confirm what is found without them.
    for flag in flags.keys() - {"columns", "decimal"}:
        without = {name: value for name, value in flags.items() if name != flag}
        assert outcome(file, without) != result or f"--{flag.replace('_', '-')}" in notes


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (plain("id,frame,t,x (cm),y (cm)"), {"length_unit": "mm"}, "only renames cm as mm"),
        (plain("id,frame,t (s),x,y"), {"time_unit": "ms"}, "overrides the header"),
        (timed(lambda t: f"0:00:{t:05.2f}"), {"time_unit": "ms"}, "--time-unit was not used"),
        ("t,x,y\n23:59:58,1,1\n23:59:59,2,2\n00:00:00,3,3\n00:00:01,4,4\n", {}, "midnight"),
        ("0.0,5,5\nt,x,y\n1,2,3\n", {}, "numbers above the header"),
        (plain(rows=[("" if row[1] > 1 else row[0], *row[1:]) for row in ROWS]), {}, "merged cell"),
        (plain(rows=[(*row[:-1], "") for row in ROWS]), {}, "no numbers in 'y'"),
        (wide("t,x1,y1,x2,why2"), {}, "'x2' was not read"),
        (
            plain("id,frame,t,x,y,sky", rows=[(*r, "moon" if r[1] else "Moon") for r in ROWS]),
            {"by": "sky"},
            "spell them alike",
        ),
        (plain(), {"columns": "t,x,y"}, "'id' was not used as an id"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_doubt_is_a_warning(text, options, warning):
    assert warning in warnings(read(text, **options))


def test_a_scale_does_not_hide_a_clash_of_units(tmp_path):
    (tmp_path / "a.csv").write_text(plain("id,frame,t,x (cm),y (cm)"))
    (tmp_path / "b.csv").write_text(plain("id,frame,t,x (px),y (px)"))
    with pytest.raises(BookError, match="Fit them separately"):
        tracks.read(tmp_path.iterdir(), scale=2)


def test_a_note_about_some_files_names_them(tmp_path):
    (tmp_path / "a.csv").write_text(plain())
    (tmp_path / "b.csv").write_text(plain("id,z,t,x,y"))
    assert re.fullmatch(
        r"Warning: 'z' varies.*in 'b.csv'\.", warnings(tracks.read(tmp_path.iterdir()))
    )
