"""The slider's drawing, on a page of its own."""

import math

import pytest
import sympy as sp
from playwright.sync_api import expect
from site_fixtures import ROOT

from navbook import page, slider
from navbook.builder import form

LABEL = "</script><b>$x$</b>"


@pytest.fixture
def shown(tab, monkeypatch):
    """A level that cuts cos x, where it can."""
    outputs = []
    monkeypatch.setattr(page, "display", lambda data, **more: outputs.append({"data": data} | more))
    x, height, root = sp.symbols("x height root")
    slider.show(
        slider.Control(height, LABEL, 0, 2, start=0.5, steps=8),
        slider.curve(x, sp.cos(x), (x, 0, 2), LABEL),
        slider.point(root, sp.cos(root)),
        x=(LABEL, 0, 2),
        y=("y", -1, 2),
        found=lambda value: {root: math.acos(value) if value <= 1 else math.nan},
        readout={"slope": -sp.sin(root)},
        name="fig-cut",
        caption="A cut.",
        alt="A cosine.",
    )
    cell = {"cell_type": "code", "metadata": {}, "source": "", "outputs": outputs}
    script = form.dressed("a", {"cells": [cell]}, False)["cells"][-1]["source"].splitlines()[1]
    tab.set_content(f'<figure id="fig-cut"><img alt="A cosine."></figure>{script}')
    tab.add_script_tag(path=ROOT / "navbook/builder/static/navbook-slider.js")
    return tab


def test_the_keyboard_moves_it_and_the_formulas_follow(shown):
    expect(shown.locator(".slider-readout")).to_have_text("slope: −0.866")
    before = shown.locator(".slider-point").bounding_box()
    shown.keyboard.press("Tab")
    shown.keyboard.press("ArrowRight")
    expect(shown.locator("input")).to_have_attribute("aria-valuetext", "0.750; slope: −0.661")
    after = shown.locator(".slider-point").bounding_box()
    assert after["x"] < before["x"] and after["y"] < before["y"]


def test_what_has_no_root_is_not_drawn(shown):
    shown.press("input", "End")
    expect(shown.locator(".slider-readout")).to_have_text("slope: none")
    assert not shown.get_attribute(".slider-point", "d")
    assert shown.get_attribute(".slider-curve", "d")


def test_labels_stay_text(shown):
    assert shown.locator("b").count() == 0
    assert shown.text_content(".slider").count(LABEL) == 3
