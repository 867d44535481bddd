"""Every page of the built site, in headless Chromium with no network. Run `make test-site`."""

import io
import re
from functools import cache
from urllib.parse import unquote, urlsplit

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from site_fixtures import ROOT, SITE

import derivations
from navbook import contents

PAGES = [*contents.pages(ROOT), "search"]
RAW_MARKUP = re.compile(r"\\[a-zA-Z]{2,}|\\[(\[]|\$|\{(?:eq|ref|numref|cite[:a-z]*)\}|:::|\*\*")
PROSE = """() => {
  const copy = document.querySelector('main').cloneNode(true);
  const code = 'pre, code, .run-editor, script, .sig, .field-list p > strong:first-child';
  copy.querySelectorAll(`${code}, mjx-container`).forEach(x => x.remove());
  return copy.textContent;
}"""

SETTLED = "async () => { for (const _ of Array(4)) await new Promise(requestAnimationFrame); }"
CLIPPED = "x => x.filter(box => box.scrollWidth > box.clientWidth + 2).map(box => box.textContent)"
SQUEEZED = """cells => cells
  .filter(x => x.clientWidth < 130 && x.innerText.split(' ').length > 12 && x.clientHeight > 200)
  .map(x => x.innerText)"""


@cache
def anchors(file):
    return set(re.findall(r'\bid="([^"]+)"', file.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", PAGES)
def test_page(tab, address, name):
    tab.goto(f"{address}{name}.html")
    tab.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }"
    )
    tab.evaluate("document.querySelectorAll('main details').forEach(x => x.open = true)")

    assert tab.locator("mjx-merror, [data-mjx-error], mjx-mtext[style*='red']").count() == 0
    assert tab.locator(".math:not(:has(mjx-container))").count() == 0
    assert not RAW_MARKUP.findall(tab.evaluate(PROSE))
    for image in tab.locator("main img").all():
        assert image.evaluate(
            "x => x.naturalWidth > 0 && x.alt.includes(' ')"
            " && !!x.closest('figure').querySelector('figcaption')"
        )

    for link in tab.eval_on_selector_all("a[href]", "links => links.map(x => x.href)"):
        if link.startswith(address):
            parts = urlsplit(link)
            target = SITE / unquote(parts.path).lstrip("/")
            assert target.is_file(), link
            assert not parts.fragment or unquote(parts.fragment) in anchors(target), link

    for width in (1280, 390):
        tab.set_viewport_size({"width": width, "height": 900})
        tab.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=3000)
        tab.evaluate(SETTLED)
        assert not tab.eval_on_selector_all("div.math mjx-container", CLIPPED), width
        assert not tab.eval_on_selector_all("main pre, .pst-scrollable-table-container", CLIPPED)
    assert not tab.eval_on_selector_all("main td", SQUEEZED)

    for control in tab.locator(".slider input").all():
        panel, drawings = control.locator("xpath=../.."), set()
        for key in ("Home", "ArrowRight", "End"):
            control.press(key)
            drawings.add(panel.locator("[role=img]").inner_html())
        assert len(drawings) == 3 and not any("NaN" in x for x in drawings)


@pytest.mark.parametrize("name", contents.chapters(ROOT))
def test_each_chapter_downloads_as_a_notebook(name):
    link = f"_sources/{name}.ipynb"
    assert link in (SITE / f"{name}.html").read_text(encoding="utf-8")
    cells = [x for x in nbformat.read(SITE / link, 4).cells if x.get("id") != "install"]
    assert cells == nbformat.read(ROOT / f"{name}.ipynb", 4).cells


def test_the_front_page(tab, address):
    tab.goto(address)
    expect(tab.locator("main h1").last).to_contain_text("When to Reorient")


def test_search_finds_bellman(tab, address):
    tab.goto(f"{address}search.html?q=Bellman")
    expect(tab.locator("#search-results a[href*='book/bellman.html']").first).to_be_visible()


@pytest.mark.parametrize(
    "model",
    [
        "ideal",
        "poisson",
        "periodic",
        "execution",
        "partial",
        "measurement",
        "imperfect",
        "two_mode",
        "pause",
        "dance",
        "steering",
        "sphere",
    ],
)
def test_the_explorer_matches_the_derivations(tab, model):
    tab.goto((SITE / "book/explorer.html").as_uri())  # it must work from disk too
    tab.select_option("#explorer-model", model)
    sliders = [name for name in ("main", "other") if tab.is_visible(f"#explorer-{name}")]
    drawings = set()
    for share in (0, 0.4, 1):
        values = []
        for name in sliders:
            tab.fill(
                f"#explorer-{name}",
                str(round(share * int(tab.get_attribute(f"#explorer-{name}", "max")))),
            )
            values.append(tab.inner_text(f"#explorer-{name}-label").rpartition(" = ")[2])
        for key, exact in vars(getattr(derivations, model).optimum(*values)).items():
            shown = tab.inner_text(f"#explorer-{key}-value").replace("∞", "inf")
            assert float(shown) == pytest.approx(float(exact), abs=5.1e-5)
        drawings |= {
            tab.get_attribute(f"#explorer-{name} polyline", "points")
            for name in ("density", "path")
        }
    assert len(drawings) == 6
    assert not any("NaN" in points for points in drawings)


def test_one_control_hides_or_shows_all_code(tab, address):
    def visible(selector):
        return tab.locator(f"main {selector}:visible").count()

    tab.goto(f"{address}book/stationary.html")
    steps, equations = visible(".cell_input"), visible("div.math")
    shown = "".join(tab.locator("main pre:visible").all_inner_texts())
    assert "sp.solve" in shown and not re.search(r"page\.show|check\.|import |parameters", shown)
    tab.click("#code-switch [value=all]")
    cells = nbformat.read(ROOT / "book/stationary.ipynb", 4).cells
    apart = {"remove-input", "solution"}
    code = [x for x in cells if x.cell_type == "code" and not apart & {*x.metadata.get("tags", [])}]
    assert visible(".cell_input") == len(code) > steps > 0
    tab.click("#code-switch [value=none]")
    assert (visible("pre"), visible("div.math")) == (0, equations)
    tab.goto(f"{address}book/partial.html")
    assert visible("pre") == 0


def test_a_solution_shows_its_code_once(tab, address):
    tab.goto(f"{address}book/stationary.html")
    solution = tab.locator("details.solution:has(.solution-code)").first
    solution.locator("summary").click()
    for choice, listings in {"none": 0, "steps": 1, "all": 1}.items():
        tab.click(f"#code-switch [value={choice}]")
        expect(solution.locator("pre:visible")).to_have_count(listings)


def test_wrapped_code_keeps_its_text(tab, address):
    tab.set_viewport_size({"width": 390, "height": 900})
    tab.goto(f"{address}book/fit.html")
    source = (ROOT / "book/fit.md").read_text(encoding="utf-8")
    written = re.findall(r"^```\w+\n(.*?)^```", source, re.DOTALL | re.MULTILINE)
    assert written and tab.locator("main pre").all_inner_texts() == written


def test_a_flag_and_a_value_stay_on_one_line(tab, address):
    tab.goto(f"{address}book/fit.html")
    flag = tab.locator("main li code .pre", has_text="--min-pause").first
    expect(flag).to_have_css("white-space", "nowrap")
    assert "16\N{NO-BREAK SPACE}s" in tab.inner_text("main")


def test_a_link_from_the_ledger_opens_the_fold_at_its_check(tab, address):
    tab.goto(f"{address}book/measurement.html")
    assert tab.locator(".check:visible").count() == 0 < tab.locator("details.checks").count()
    tab.goto(f"{address}book/ledger.html")
    tab.locator("table.ledger a[href*='measurement.html#check']").last.click()
    tab.wait_for_url("**/measurement.html#*")
    tab.evaluate("() => MathJax.startup.promise")
    expect(tab.locator(".check:target")).to_be_in_viewport()


def test_a_figure_is_dark_in_the_dark_theme(tab, address):
    tab.emulate_media(color_scheme="dark")
    tab.goto(f"{address}book/model.html")
    picture = Image.open(io.BytesIO(tab.locator("figure img:visible").first.screenshot()))
    lightness = np.asarray(picture.convert("L"))
    assert np.median(lightness) < 40 and lightness.max() > 180
