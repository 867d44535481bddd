"""The form that a chapter takes on a page and in print."""

import pytest
import sympy as sp

from navbook import check, page, slider
from navbook.builder import form, steps

x, y = sp.symbols("x y", positive=True)


@pytest.fixture
def cell(monkeypatch):
    """Runs some code, and gives it as a notebook's cell."""

    def run(source, *tags):
        outputs = []
        monkeypatch.setattr(
            page, "display", lambda data, **more: outputs.append({"data": data} | more)
        )
        exec(source, {"page": page, "check": check, "x": x, "y": y})
        metadata = {"tags": list(tags)}
        return {"cell_type": "code", "metadata": metadata, "source": source, "outputs": outputs}

    return run


@pytest.mark.parametrize(
    ("code", "kept"),
    [
        ("a = 1  # why\n# shown\npage.show(\n    {'a': a}\n)\nb = a", "a = 1  # why\nb = a"),
        ("for a in b:\n    check.symbolic('c', 'it', a)", ""),
        ("for a in b:\n    c = a\n    page.say(c)", "for a in b:\n    c = a\n    page.say(c)"),
        ("page.say('a'); b = 1", "page.say('a'); b = 1"),
        ("%time a = 1", "%time a = 1"),
    ],
)
def test_main_steps_leave_out_only_plumbing(code, kept):
    assert steps.main_steps(code) == kept


def test_print_has_an_equation_and_then_its_steps(cell):
    cells = [cell("Z = 1", "parameters"), cell("a = x + 1\npage.show({y: a})")]
    dressed = form.dressed("a", {"cells": cells}, True)["cells"]
    equation, code = (each["source"] for each in dressed if each["source"])
    assert equation.startswith("```{math}") and code == "a = x + 1"


@pytest.mark.parametrize("for_print", [False, True])
def test_the_checks_of_a_claim_share_a_line_and_keep_their_anchors(cell, for_print):
    cells = [
        cell("check.symbolic('one', 'first', x, x); check.unproved('two', 'hard')", "hide-input"),
        cell("check.increasing('one', 'second', [1, 2])", "hide-input"),
    ]
    text = form.dressed("a", {"cells": cells}, for_print)["cells"][-1]["source"]
    assert "✓ `one`: derived, checked (2 checks)" in text and "○ `two`: not proved" in text
    assert all(f"(check-a-{n})=" in text for n in (1, 2, 3))
    assert ("second" in text) != for_print


@pytest.mark.parametrize(
    ("control", "message"),
    [
        (slider.Control(x, "x", 0, 1, start=2), "start must be from 0 to 1"),
        (slider.Control(x, "x", 0, 1, start=1, log=True), "low must be positive"),
        (slider.Control(y, "y", 0, 1, start=1), r"\['x'\] must be substituted"),
    ],
)
def test_a_slider_names_its_fault(control, message):
    axes = {"x": ("x", 0, 1), "y": ("y", 0, 1)}
    with pytest.raises(ValueError, match=message):
        slider.show(control, slider.level(x), **axes, name="f", caption="", alt="")
