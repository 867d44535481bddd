"""One small film, as each tracker would write it."""

import io
import tempfile
from pathlib import Path

import numpy as np
import xlsxwriter

from navbook import tracks

HEADER = ["id", "frame", "t", "x", "y"]
ROWS = [
    (animal, frame, frame / 25, round(12.5 + 0.37 * frame, 3), round(animal - 0.113 * frame, 3))
    for animal in (1, 2)
    for frame in range(15)
]


def plain(header="id,frame,t,x,y", separator=",", rows=ROWS):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)]) + "\n"


def deeplabcut(animals=(1, 2)):
    labels = [(f"beetle{a}", p, c) for a in animals for p in ("head", "ball") for c in "xyl"]
    lines = [["scorer"] + ["DLC_resnet50"] * len(labels)]
    if len(animals) > 1:
        lines.append(["individuals"] + [animal for animal, _, _ in labels])
    lines.append(["bodyparts"] + [part for _, part, _ in labels])
    lines.append(["coords"] + [c.replace("l", "likelihood") for _, _, c in labels])
    for frame in range(15):
        here = [row for row in ROWS if row[1] == frame and row[0] in animals]
        lines.append([frame, *(v for *_, x, y in here for v in (x + 9, y, 0.9, x, y, 0.99))])
    return "\n".join(",".join(map(str, line)) for line in lines) + "\n"


def trackmate():
    lines = [
        "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME",
        "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame",
        "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame",
        ",,,(quality),(micron),(micron),(micron),(sec),",
        "ID99,99,,1.0,500.0,500.0,0.0,0.04,1",
    ]
    lines += [f"ID{i},{i},{a},1.0,{x},{y},0.0,{t},{f}" for i, (a, f, t, x, y) in enumerate(ROWS)][
        ::-1
    ]
    return "\n".join(lines) + "\n"


def ethovision():
    lines = ['"Number of header lines:";"35"', *(f'"Setting {i}";"{i},5"' for i in range(31)), ""]
    lines += [
        '"Trial time";"Recording time";"X center";"Y center";"Area"',
        '"s";"s";"cm";"cm";"cm²"',
    ]
    lines += [f"{t};{t};{x};{y};-" for animal, _, t, x, y in ROWS if animal == 1]
    return "\n".join([*lines, "0.6;0.6;-;-;-"]) + "\n"


def timed(write):
    return plain(rows=[(a, f, write(t), x, y) for a, f, t, x, y in ROWS])


def wide(header, first=lambda frame, t: [t], more=()):
    pairs = zip(ROWS[:15], ROWS[15:], strict=True)
    return plain(header, rows=[[*first(*a[1:3]), *a[3:], *more, *b[3:], *more] for a, b in pairs])


def sleap(name=lambda animal: f"track_{animal}", rows=ROWS):
    header = "track,frame_idx,instance.score,head.x,head.y,head.score,ball.x,ball.y,ball.score"
    return plain(header, rows=[(name(a), f, 0.1, x + 9, y, 1, x, y, 0.9) for a, f, _, x, y in rows])


def book(corner=(0, 0), hidden=(), **sheets):
    """The bytes of a workbook, with a list of rows for each sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "hh:mm:ss.000"}) as made:
        for name, rows in sheets.items():
            sheet = made.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
            if name in hidden:
                sheet.hide()
    return file.getvalue()


def arena(animal, **described):
    """A sheet as EthoVision exports it."""
    return [
        ["Number of header lines:", "35"],
        ["Subject ID", 0],
        *([f"Setting {i}", i] for i in range(30)),
        *map(list, described.items()),
        [],
        ["Trial time", "Recording time", "X center", "Y center", "X nose", "Y nose"],
        ["s", "s", "cm", "cm", "cm", "cm"],
        *([t, t, x, y, "-", "-"] for a, _, t, x, y in ROWS if a == animal),
        [0.6, 0.6, "-", "-", "-", "-"],
    ]


def assert_film(recording, animals=(1, 2), scale=1):
    assert len(recording.tracks) == len(animals)
    for track, animal in zip(recording.tracks, animals, strict=True):
        found = np.flatnonzero(np.isfinite(track.positions))
        order = found[np.argsort(track.times[found])]
        expected = np.array([(t, scale * (x + 1j * y)) for a, _, t, x, y in ROWS if a == animal])
        np.testing.assert_allclose(track.times[order], expected[:, 0].real, atol=1e-9)
        np.testing.assert_allclose(track.positions[order], expected[:, 1])


def read(text, encoding="utf-8", **options):
    """The tracks in a file that holds `text`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "walk.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return tracks.read(path, **options)


def warnings(recording):
    return " ".join(note for note in recording.notes if note.startswith("Warning"))
