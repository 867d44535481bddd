"""The way in from the paper: its page, the search, and previews of equations."""

import pytest
from playwright.sync_api import expect
from site_fixtures import SITE

EQUATIONS = ["(2.1)", "(2.2)", *(f"(3.{number})" for number in range(1, 28))]
FIGURES = [f"Fig. {number}" for number in range(1, 7)]
ROWS = """rows => rows.map(row => [
  row.cells[0].textContent.replaceAll('\\u00a0', ' ').trim(),
  ...[1, 2].map(column => [...row.cells[column].querySelectorAll('a')].map(x => x.href)),
])"""


def test_each_equation_and_figure_of_the_paper_leads_into_a_chapter(tab, address):
    """`test_page` follows every link on every page, and so each of these."""
    tab.goto(f"{address}book/paper.html")
    rows = tab.eval_on_selector_all("main tbody tr", ROWS)
    assert sorted(label for label, *_ in rows) == sorted(EQUATIONS + FIGURES)
    for label, places, witnesses in rows:
        assert places and all("#" in x and "paper.html" not in x for x in places), label
        assert label not in FIGURES or all("#fig-" in x for x in places), label
        assert all("#check-" in x for x in witnesses), label
    places, witnesses = next(links for label, *links in rows if label == "(3.6)")
    assert places[0].endswith("stationary.html#equation-eq-optimum") and len(witnesses) == 3


@pytest.mark.parametrize(
    ("query", "anchor"),
    [("3.6", "equation-3-6"), ("Eq. 3.27", "equation-3-27"), ("Fig. 4", "figure-4")],
)
def test_search_finds_the_papers_numbers_first(tab, address, query, anchor):
    tab.goto(f"{address}search.html?q={query}")
    first = tab.locator("#search-results li a").first
    expect(first).to_have_attribute("href", f"book/paper.html#paper-{anchor}")


def test_search_neither_finds_nor_quotes_hidden_code(tab, address):
    assert "set_aspect" in (SITE / "book/stationary.html").read_text(encoding="utf-8")
    assert "set_aspect" not in (SITE / "searchindex.js").read_text(encoding="utf-8")
    tab.goto(f"{address}search.html?q=sketch")
    expect(tab.locator("#search-results p.context").first).to_be_visible()
    tab.wait_for_load_state("networkidle")
    assert "from navbook import" not in tab.inner_text("#search-results")


def test_a_reference_shows_its_equation(tab):
    tab.goto((SITE / "book/stationary.html").as_uri())  # it must work from disk too
    tab.evaluate("() => MathJax.startup.promise")
    preview = tab.locator("#equation-preview")
    tab.locator("main a[href$='tools.html#equation-eq-verification']").first.hover()
    expect(preview.locator("mjx-container")).to_be_in_viewport()
    assert "≥" in preview.text_content()
    tab.keyboard.press("Escape")
    expect(preview).to_be_hidden()
    tab.mouse.move(0, 0)
    tab.locator("main p a[href='#equation-eq-optimum']").first.focus()
    expect(preview).to_contain_text("sin")
    assert preview.locator("mjx-merror").count() == 0


def test_a_series_is_broken_only_where_it_has_no_room(tab, address):
    tab.goto(f"{address}book/summary.html")
    joined = tab.locator("main div.math.joined")
    expect(joined.first).to_be_visible()
    on_a_desktop = joined.count()
    tab.set_viewport_size({"width": 390, "height": 900})
    expect(joined).not_to_have_count(on_a_desktop)
