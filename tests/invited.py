"""Make the change of model that a chapter invites, as its reader would.

`changes/<chapter>.py` holds the new line as `CHANGE`, and a function `compare`. That is given the
chapter's names as they stand at "The evidence". It returns the chapter's new results, and the same
found by some other route.
"""

import math
import re
import runpy
from types import SimpleNamespace

import cells

from navbook import check

AGREEMENT = 1e-9  # unless the file sets its own, with the reason


def file_of(name):
    return cells.ROOT / f"tests/changes/{name}.py"


def with_change(chapter, change):
    """The cells, with `change` in place of the line of the parameters that sets the same name."""
    line = re.compile(rf"^{change.partition(' = ')[0]} = .*$", re.M)
    for number, code, tags in chapter:
        if "parameters" in tags:
            code, count = line.subn(lambda _: change, code)
            assert count == 1, f"one line of the parameters must be replaced by {change}"
        yield number, code, tags


def run(name, show):
    invitation = runpy.run_path(str(file_of(name)))
    change, prose = invitation["CHANGE"], cells.code_cells(name, kind="markdown")
    assert any(change in text for _, text, _ in prose), f"the chapter must invite {change}"
    evidence = next(number for number, text, _ in prose if "## The evidence" in text)
    chapter = list(with_change(cells.code_cells(name), change))

    cells.prepare(show, as_reader=True)
    namespace = {}
    for cell in (x for x in chapter if x[0] < evidence):
        cells.run(cell, namespace)
    found, expected = invitation["compare"](SimpleNamespace(**namespace))
    assert len(found) > 0
    for one, other in zip(found, expected, strict=True):
        agree = math.isclose(one, other, rel_tol=invitation.get("AGREEMENT", AGREEMENT))
        assert agree, f"the chapter gives {one}, and the other route {other}"
    print(f"{change} gives {', '.join(f'{float(x):.6g}' for x in found)}", end="; ")

    # The reader runs on. Nothing may stop them but a check that says why it must.
    for cell in (x for x in chapter if x[0] > evidence):
        try:
            cells.run(cell, namespace)
        except check.CheckFailed as failure:
            if "If you have changed the model" not in str(failure):
                raise
            print(f"cell {cell[0]} then says that the book's model differs")
            return
    print("every check follows the change")
