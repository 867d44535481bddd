"""What trackers and people call their columns. A new layout is one more entry here.

Patterns ignore case and units. In a `Format`, a space stands for any punctuation or none. The
other names are compared without punctuation, and the likeliest comes first.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    """One way to name the columns of positions."""

    coordinate: str
    """A pattern with the group `axis` (x, y, or else a likelihood), and perhaps `animal` and
    `part`. A group `label` may be either: labels that are numbered alike are animals."""
    stack: tuple[str, ...] = ()
    """The first cells of the rows of a header that has several. They are joined by tabs, and
    the first column is the frame."""
    length_unit: str = ""
    parts: str = "body parts"
    """What to call the values of the group `part` in a message."""


_AXIS = "(?P<axis>[xy])"
_PLAIN = "?,position ?,? center,? centre,pos ?,? pos,? position,center ?,centre ?,centroid ?,"
_PLAIN += "? centroid,? coord,? coordinate"

FORMATS = (
    # DeepLabCut, which files landmarks that belong to no animal under "single"
    Format(
        r"(?!single\t)(?P<animal>.*)\t(?P<part>.*)\t(?P<axis>x|y|likelihood)",
        stack=("individuals", "bodyparts", "coords"),
        length_unit="px",
    ),
    # TRex, whose bare X is the head: the centroid weighted by brightness, or else the plain one
    Format(_AXIS + "#(?P<part>wcentroid)"),
    Format(_AXIS + "#(?P<part>centroid)"),
    # Plain tables, TrackMate, EthoVision and ImageJ
    *(Format(name.replace("?", _AXIS)) for name in _PLAIN.split(",")),
    # TRex's other points
    Format(_AXIS + "#(?P<part>.+)"),
    # DLTdv
    Format(r"(?P<label>pt\d+) (?P<part>cam\d+) " + _AXIS, length_unit="px", parts="cameras"),
    # AnimalTA
    Format(_AXIS + r" (?P<animal>arena\d+ ind\d+) (?P<part>.*)"),
    # SLEAP (head.x, head.score), and other wide tables (beetle1_x)
    Format(r"(?P<label>.+?)(?:[\W_]+|(?<=\d))(?P<axis>x|y|score|likelihood)"),
    # idtracker.ai (x1), and other wide tables (x_beetle1)
    Format(_AXIS + r"(?:[\W_]+|(?=\d))(?P<label>.+)"),
)

TIMES = "t time positiont trialtime recordingtime timestamp seconds sec timesec timems "
TIMES += "milliseconds ms timecentroid elapsed elapsedtime datetime"
FRAMES = "frame frames framenumber frameno framenum frameid frameidx frameindex slice "
FRAMES += "slicen.? slicenumber"  # ImageJ's "n°" comes in every encoding

# Between them, these tell one track from another.
TRACKS = "trackid track tracknumber trackn.? trajectory trajectoryid particle tid"
IDS = "id ind"  # of a track, of an animal, or only of a row
ANIMALS = "animal animalid animalname individual individuals individualid beetle beetleid "
ANIMALS += "subject subjectid"
TRIALS = "trial trialid trialn.? trialnumber run runid runnumber session repeat replicate arena"

# Columns that change what the positions mean.
LIKELIHOODS = "likelihood score confidence conf"
PARTS = "node nodename bodypart bodyparts keypoint keypoints"
GEOGRAPHIC = "(location|gps|decimal|x|y)?(lon|long|lng|longitude|lat|latitude)(deg|degrees|dd)?"
ANGLES = {"deg", "degree", "degrees", "°"}

# In the lines above a table. EthoVision's "Subject" is only a place in the arena.
DESCRIBED_ANIMALS = "animal animalid animalname beetle beetleid"

UNITS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], "s"),
    **dict.fromkeys(["ms", "msec", "millisecond", "milliseconds"], "ms"),
    **dict.fromkeys(["us", "μs", "microseconds"], "us"),
    **dict.fromkeys(["min", "minute", "minutes"], "min"),
    **dict.fromkeys(["h", "hr", "hour", "hours"], "h"),
    **dict.fromkeys(["frame", "frames"], "frame"),
    **dict.fromkeys(["px", "pix", "pixel", "pixels"], "px"),
    **dict.fromkeys(["um", "μm", "micron", "microns"], "µm"),
    **{unit: unit for unit in ("mm", "cm", "m")},
}

_AS_CSV = "Save or export it as CSV"
# How a file that cannot be read begins, what it is, and the way out.
BINARY = {
    b"\x89HDF": "an HDF5 file. Export it as CSV: in DeepLabCut, analyze_videos(save_as_csv=True); "
    "in SLEAP, File > Export Analysis CSV. In Python, pandas.read_hdf gives a DataFrame to fit",
    b"PK\x03\x04": "an archive, and not a spreadsheet. Unpack it; for an .npz file from TRex, "
    "export again with output_format set to csv",
    b"\x93NUMPY": "a NumPy array. Export it as CSV, with a pair of columns for each animal",
    b"MATLAB ": "a MATLAB file. Export it as CSV, with writetable or the tracker's own export",
    b"PAR1": f"a Parquet file. {_AS_CSV}, or fit the DataFrame from pandas.read_parquet",
    b"\x1f\x8b": "compressed. Unpack it; for R's own files, export with write.csv",
}
NOT_TEXT = f"neither text nor a spreadsheet. {_AS_CSV}. A film must go through a tracker first"
