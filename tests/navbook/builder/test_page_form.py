"""The form that a chapter takes on a page and in print."""

import pytest
import sympy as sp

from navbook import check, page, slider
from navbook.builder import form, markdown, steps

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
    cells = [cell("Z = 1", "parameters"), cell("a = x.diff(x)\npage.show({y: a})")]
    dressed = form.dressed("a", {"cells": cells}, True)["cells"]
    equation, code = (each["source"] for each in dressed if each["source"])
    assert equation.startswith("```{math}") and code == "a = x.diff(x)"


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


def test_a_line_that_only_repeats_its_equation_has_no_box(cell):
    dressed = form.dressed("a", {"cells": [cell("a = x + 1\npage.show({y: a})")]}, False)
    assert [each["metadata"]["tags"] for each in dressed["cells"]] == [["whole"]]


@pytest.mark.parametrize(
    ("plain", "myst"),
    [
        ("Put [the speed](other.ipynb#eq-v) in", "Put the speed {eq}`eq-v` in"),
        ("[the map](#fig-map)", "the map ({numref}`fig-map`)"),
        ('<a id="eq-v"></a>\n\n$$\nv\n$$\n\nSo', "$$\nv\n$$ (eq-v)\n\nSo"),
        ('Then:\n\n<a id="eq-v"></a><a id="fig-v"></a>', "Then:"),
        ("[A (2001)](bibliography.md#a) says", "{cite:t}`a` says"),
        ("([A, 2001](bibliography.md#a); [B, 2002](bibliography.md#b))", "{cite:p}`a,b`"),
        ("[`sim.sweep`](../sim/x.py)", '<a href="../_modules/sim/x.html#sweep">`sim.sweep`</a>'),
        ("```\n[the map](#fig-map)\n```", "```\n[the map](#fig-map)\n```"),
        ("{eq}`eq-v` and [more](a.ipynb#b)", "{eq}`eq-v` and [more](a.ipynb#b)"),
    ],
)
def test_plain_markdown_becomes_myst(plain, myst):
    assert markdown.myst(plain, "book/a", False) == myst


def test_a_tagged_cell_becomes_a_box():
    cell = {"cell_type": "markdown", "metadata": {"tags": ["exercise"]}, "source": "**A**\n\nDo."}
    markdown.convert(cell, "book/a", False)
    assert cell["source"].strip(":") == "{admonition} A\n:class: tip\n\nDo.\n"


@pytest.mark.parametrize(
    ("latex", "is_one_formula"),
    [
        ("text $x$ text", False),
        ("$x$ and $y$", False),
        (r"$\displaystyle x$", True),
        (r"$$x \text{ if $y$}$$", True),
        (r"\begin{align}x\end{align}", True),
    ],
)
def test_words_around_a_formula_stay_words(latex, is_one_formula):
    outputs = [{"data": {"text/latex": latex}}]
    cell = {"cell_type": "code", "metadata": {}, "source": "", "outputs": outputs}
    (shown,) = form.dressed("a", {"cells": [cell]}, False)["cells"][0]["outputs"]
    assert shown["data"] == {"text/latex" if is_one_formula else "text/markdown": latex}


@pytest.mark.parametrize("text", ["x + 2", "x + unknown"])
def test_a_form_that_does_not_fit_gives_way_only_in_a_readers_kernel(cell, monkeypatch, text):
    code = f"page.show({{y: page.form(x + 1, {text!r}), x: page.form(x + 3, {text!r})}})"
    monkeypatch.delenv("NAVBOOK_STRICT", raising=False)
    with pytest.raises(ValueError, match="If the model has changed"):
        cell(code)
    monkeypatch.setattr(page, "get_ipython", object)
    monkeypatch.setattr(page, "_last_remark", None)
    remark, equation = (each["data"] for each in cell(code)["outputs"])
    assert "SymPy" in remark["text/markdown"] and page.latex(x + 1) in equation["text/latex"]
    monkeypatch.setenv("NAVBOOK_STRICT", "1")
    with pytest.raises(ValueError, match="If the model has changed"):
        cell(code)


def test_a_series_that_gives_way_keeps_its_dots(cell, monkeypatch):
    monkeypatch.setattr(page, "_in_readers_kernel", lambda: True)
    equation = cell("page.show({y: page.form(1 + 2 * x, '1 + x + ...')})")["outputs"][-1]
    assert page.latex(1 + 2 * x) + r" + \cdots" in equation["data"]["text/latex"]


def test_no_proof_is_sought_for_a_form_that_is_plainly_wrong(monkeypatch):
    """After a change of model, that search could keep a reader waiting for many minutes."""
    monkeypatch.setattr(sp, "simplify", lambda _: pytest.fail("it searched for a proof"))
    with pytest.raises(ValueError, match="cannot prove"):
        page.form(sp.tanh(2 * x) / sp.cosh(y), "tanh(x) / cosh(y)")


def test_a_figure_that_javascript_cannot_draw_stays_still(cell):
    code = """import sympy as sp
from navbook import slider
slider.show(
    slider.Control(y, "width", 1, 2, start=1), slider.curve(x, sp.erf(x / y), (x, 0, 1), "erf", 0),
    x=("x", 0, 1), y=("y", 0, 1), name="fig-erf", caption="A curve.", alt="A rising curve.",
)"""
    remark, figure, _ = cell(code)["outputs"]
    assert "no slider" in remark["data"]["text/markdown"]
    assert "image/png" in figure["data"] and "slider" not in figure["metadata"]["navbook"]


def test_a_failed_comparison_with_the_paper_says_so():
    with pytest.raises(check.CheckFailed, match="only the paper's printed formula"):
        check.symbolic("a", "as printed", x, y, against="paper")
    with pytest.raises(check.CheckFailed, match=r"the difference is x - y$"):
        check.symbolic("a", "two routes", x, y)
