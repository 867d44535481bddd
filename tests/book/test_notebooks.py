"""The stored chapters read well as notebooks, where nothing understands MyST."""

import re
from pathlib import Path

import pytest

from navbook import contents
from navbook.builder.execute import read_notebook

ROOT = Path(__file__).parents[2]
CHAPTERS = {Path(x).name: read_notebook(ROOT / f"{x}.ipynb") for x in contents.chapters(ROOT)}
MYST = re.compile(r"\{[a-z:]+\}`|^(:::|```\{)|^\(\S+\)=$|^\$\$ \(", re.M)
LINK = re.compile(r"\[([^\[\]]+)\]\((?:([\w-]+)\.ipynb)?#((?:eq|fig)-[\w-]+)\)")
LONGEST_CELL = 45
# These record, apply or introduce the theory, and derive no model of their own.
WITHOUT_AN_INGREDIENT = {"index", "brief", "summary", "corrections", "simulation", "beetles"}


def markdown_of(name):
    """All the Markdown that a viewer shows: typed, and computed."""
    texts = []
    for cell in CHAPTERS[name].cells:
        if cell.cell_type == "markdown":
            texts.append(cell.source)
        texts += (x.get("data", {}).get("text/markdown", "") for x in cell.get("outputs", []))
    return "\n\n".join(texts)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_holds_no_myst(name):
    assert not [found[0] for found in MYST.finditer(markdown_of(name))]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_reference_has_a_name_and_an_anchor_to_land_on(name):
    for words, chapter, label in LINK.findall(markdown_of(name)):
        assert words not in ("equation", "the figure"), f"say what {label} is"
        assert f'<a id="{label}"></a>' in markdown_of(chapter or name), label


@pytest.mark.parametrize("name", CHAPTERS)
def test_cells_are_short_and_drawing_is_folded(name):
    for number, cell in enumerate(CHAPTERS[name].cells, 1):
        if cell.cell_type == "code":
            assert len(cell.source.splitlines()) <= LONGEST_CELL, number
            if re.search(r"\b(plot|slider)\.show\(", cell.source):
                assert cell.metadata.get("jupyter", {}).get("source_hidden"), number


def test_each_chapter_of_theory_has_a_change_for_make_vary():
    changed = {file.stem for file in ROOT.glob("tests/changes/*.py")}
    assert changed >= set(CHAPTERS) - WITHOUT_AN_INGREDIENT
