"""Simulated films, in layouts that are easy to misread, give the walks that were filmed."""

import re

import numpy as np
import pandas as pd
import pytest
from track_tables import (
    book,
    read,
    warnings,
)

from navbook import tracks
from sim.films import Animal, film

FILM = pd.DataFrame(film(Animal(), tracks=3, duration=20, fps=10, seed=1).table)
FILM["frame"] = (10 * FILM.t).round().astype(int)
WALKS = [walk.reset_index(drop=True) for _, walk in FILM.groupby("id")]


def assert_walks(recording, walks=WALKS):
    assert len(recording.tracks) == len(walks)
    for track, walk in zip(recording.tracks, walks, strict=True):
        np.testing.assert_allclose(track.times, walk.t, atol=1e-9)
        np.testing.assert_allclose(track.positions, walk.x + 1j * walk.y)


def test_a_clean_film_needs_no_note():
    found = read(FILM[["t", "x", "y", "id"]].rename(columns={"t": "t (s)"}).to_csv(index=False))
    assert_walks(found)
    assert found.notes == []


def animalta(*points):
    table = {"Frame": WALKS[0].frame, "Time": WALKS[0].t}
    for name, walk, ahead in points:
        table |= {f"X_{name}": walk.x + ahead, f"Y_{name}": walk.y}
    return pd.DataFrame(table).to_csv(index=False, sep=";")


def test_animals_without_the_body_part_do_not_vanish():
    first = [("Arena0_Ind0_Head", WALKS[0], 1), ("Arena0_Ind0_Tail", WALKS[0], 0)]
    text = animalta(*first, ("Arena1_Ind0", WALKS[1], 0), ("Arena1_Ind1", WALKS[2], 0))
    found = read(text, bodypart="Tail")
    assert_walks(found)
    assert "one point: 'Arena1_Ind0', 'Arena1_Ind1'" in " ".join(found.notes)
    text = animalta(*first, ("Arena1_Ind0_Back", WALKS[1], 0))
    warning = warnings(read(text, bodypart="Tail"))
    assert "'Arena1_Ind0' had no point" in warning
    assert_walks(read(text, bodypart=re.search("as in '(.*)'", warning)[1]), WALKS[:2])


@pytest.mark.parametrize("name", ["track", "animal"])
def test_the_number_of_a_detection_does_not_split_a_track(name):
    table = FILM.rename(columns={"id": name}).drop(columns="t")
    shuffled = table.sample(frac=1, random_state=0).sort_values("frame")
    shuffled["id"] = shuffled.groupby("frame").cumcount()
    found = read(shuffled.to_csv(index=False), fps=10)
    assert_walks(found)
    assert "'id' changes along a track" in warnings(found)


def test_ids_that_are_needed_are_kept():
    assert_walks(tracks.read(FILM.assign(track=1)))
    legs = [walk.assign(animal="ann", t=walk.t + 30 * n) for n, walk in enumerate(WALKS)]
    assert_walks(tracks.read(pd.concat(legs)), legs)


@pytest.mark.parametrize("wait", [0, 100])
def test_blocks_in_turn_are_separate_tracks(wait):
    walks = [walk.assign(t=walk.t + wait * n) for n, walk in enumerate(WALKS)]
    text = "Key images,,\nName,Time (s),\nstart,0.0,\n"
    for number, walk in enumerate(walks):
        text += f",,\n,,\nbeetle {number},,\n,0,\nTime (s),X (cm),Y (cm)\n"
        text += walk[["t", "x", "y"]].to_csv(index=False, header=False)
    found = read(text)
    assert_walks(found, walks)
    assert "the header is repeated" in warnings(found)


def test_a_title_within_a_track_is_pointed_out():
    assert "past the text 'beetle 2'" in warnings(read("t,x,y\n0,1,1\nbeetle 2\n9,5,5\n"))


def test_trex_gives_its_centroid_and_an_empty_file_stops_nothing(tmp_path):
    header = ["frame", "X#wcentroid (cm)", "X (cm)", "Y#wcentroid (cm)", "Y (cm)", "time"]
    for number, walk in enumerate([*WALKS, WALKS[0][:0]]):
        table = pd.concat([walk.frame, walk.x, walk.x + 1.5, walk.y, walk.y, walk.t], axis=1)
        table.to_csv(tmp_path / f"fish{number}.csv", index=False, header=header)
    (tmp_path / "fish4.csv").touch()
    (tmp_path / "fish5.xlsx").write_bytes(book(one=[]))
    found = tracks.read(tmp_path.iterdir())
    assert_walks(found)
    assert "no rows of numbers: 'fish3.csv', 'fish4.csv', 'fish5.xlsx'" in " ".join(found.notes)
    assert "and not 'X (cm)', 'Y (cm)'" in warnings(found)
    assert not warnings(tracks.read(tmp_path.iterdir(), bodypart="wcentroid"))


def test_a_row_for_each_point_obeys_the_likelihood():
    unsure = FILM.frame.between(50, 79)
    table = FILM.rename(columns={"frame": "frame_idx", "id": "track"}).drop(columns="t")
    text = table.assign(instance_score=0.9, node="body", score=0.9 - 0.85 * unsure).to_csv()
    found = read(text, fps=10, likelihood=0.6)
    assert_walks(found, [walk.assign(x=walk.x.mask(walk.frame.between(50, 79))) for walk in WALKS])
    assert "likelihood under 0.6: 90." in " ".join(found.notes)
    assert "'score' was not used" in warnings(read(text, fps=10))


@pytest.mark.parametrize("pace", [1e-4, 0.05, 20, 1e5])
def test_reading_has_no_time_scale(pace):
    swapped = FILM.assign(id=FILM.id.mask(FILM.t > 10, FILM.id.replace({1: 2, 2: 1})))
    walks = [walk.assign(t=walk.t * pace) for walk in WALKS]
    assert_walks(tracks.read(swapped.assign(t=swapped.t * pace)), walks)
    frames = swapped.drop(columns="t").rename(columns={"frame": "time"})
    assert_walks(tracks.read(frames, fps=10 / pace), walks)


def test_every_other_frame_is_read_with_a_warning():
    frames = FILM.drop(columns="t").rename(columns={"frame": "time"})
    recording = tracks.read(frames.assign(time=2 * frames.time), fps=20)
    assert_walks(recording, WALKS)
    assert any(x.startswith("Warning") and "advances by 2" in x for x in recording.notes)
