"""The page that runs in the browser. Pyodide's npm package answers for its CDN: no network."""

import re
import time

import mpmath as mp
import nbformat
import pytest
import sympy as sp
from playwright.sync_api import expect
from site_fixtures import ROOT, SITE

from derivations import general
from derivations.symbols import theta
from navbook.builder.browser import PYODIDE_ADDRESS, PYODIDE_MEGABYTES, PYODIDE_VERSION

RUNTIME = ROOT / f"_build/pyodide-{PYODIDE_VERSION}"
CELLS = [x.source for x in nbformat.read(ROOT / "book/brief.ipynb", 4).cells if "outputs" in x]
PARAMETERS = next(i for i, x in enumerate(CELLS) if x.startswith("REWARD = "))
LABELS = "x => [...new Set(x.map(output => getComputedStyle(output, '::before').content))]"


class Reader:
    """The page in a tab. Requests for a file of the runtime whose name is in `lost` fail."""

    def __init__(self, browser, address):
        assert RUNTIME.is_dir(), "fetch Pyodide first: make test-site"
        self.tab = browser.new_context(viewport={"width": 1280, "height": 900}).new_page()
        self.fetched, self.faults, self.lost = [], [], set()
        self.tab.context.route(lambda url: not url.startswith(address), self.answer)
        self.tab.on("pageerror", lambda error: self.faults.append(str(error)))
        self.tab.goto(f"{address}book/brief.html")
        self.tab.evaluate("() => MathJax.startup.promise")
        self.boxes = self.tab.locator("main textarea")
        self.status = self.tab.locator(".run-bar > span")

    def answer(self, route):
        name = route.request.url.removeprefix(PYODIDE_ADDRESS)
        if name == route.request.url:
            self.faults.append(f"outside request: {name}")
        if name == route.request.url or name in self.lost:
            return route.abort()
        self.fetched.append(RUNTIME / name)
        kind = "application/wasm" if name.endswith(".wasm") else "text/javascript"
        headers = {"Access-Control-Allow-Origin": "*"}
        route.fulfill(path=RUNTIME / name, content_type=kind, headers=headers)

    def press(self, name):
        self.tab.get_by_role("button", name=name, exact=True).click()

    def run(self, parameters=None):
        """Run to the end, and return how it ended."""
        if parameters:
            self.boxes.nth(PARAMETERS).fill(parameters)
        self.press("Run")
        ended = self.tab.wait_for_selector(".run-bar:not([data-state=running])", timeout=180_000)
        return ended.get_attribute("data-state")

    def outputs(self):
        return "\n".join(self.tab.locator(".cell_output").all_inner_texts())

    def labels(self):
        return self.tab.eval_on_selector_all(".cell_output:not(:empty)", LABELS)


@pytest.fixture
def reader(browser, address):
    reader = Reader(browser, address)
    yield reader
    reader.tab.context.close()
    assert not reader.faults


def test_the_boxes_hold_the_notebook_and_nothing_loads_before_run(tab, address):
    requests = []
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(f"{address}book/brief.html", wait_until="networkidle")
    assert [box.input_value() for box in tab.locator("main textarea:visible").all()] == CELLS
    assert not [x for x in requests if re.search("pyodide|run-worker|run-python", x)]
    assert tab.locator("#code-switch").count() == 0
    assert "run-page" not in (SITE / "book/model.html").read_text(encoding="utf-8")


def test_a_reader_edits_runs_errs_stops_and_restores(reader):
    """One story, since Python is slow to start."""
    tab, stored = reader.tab, reader.outputs()
    assert reader.labels() == ['"Stored result"']
    started = time.monotonic()
    assert reader.run() == "done", reader.outputs()
    first = time.monotonic() - started
    assert round(sum(x.stat().st_size for x in set(reader.fetched)) / 1e6) == PYODIDE_MEGABYTES
    curve = tab.locator(".run-plot > svg polyline").nth(1).get_attribute("points")

    reward = "1 / (2 + theta**2) + sp.cos(theta) / 3"
    reader.boxes.nth(PARAMETERS).fill(f"REWARD = {reward}\nZ = 0.25")
    assert reader.labels() == ['"From before your edit: press Run"']
    started = time.monotonic()
    assert reader.run() == "done", reader.outputs()
    print(f"The first run took {first:.1f} s, and the second {time.monotonic() - started:.1f} s")
    assert reader.labels() == ['"Computed in your browser"']
    best = general.optimum("0.25", eval(reward, {"sp": sp, "theta": theta}), dps=55)
    for value in (best.upper, best.speed):
        assert reader.outputs().count(mp.nstr(value, 50)) == 2
    expect(tab.locator(".cell_output mjx-container")).to_have_count(3)
    assert tab.locator("mjx-merror, .cell_output img").count() == 0
    assert tab.locator(".run-plot > svg polyline").nth(1).get_attribute("points") != curve
    assert tab.locator(".run-plot > svg circle").count() == reader.outputs().count("±") == 10

    assert reader.run("REWARD = sp.sin(theta)\nZ = 0.1") == "failed"
    assert reader.outputs().strip().startswith("ValueError: REWARD is not even")
    assert tab.locator(".cell_output:not(:empty)").count() == 1
    assert tab.get_attribute(".run-error a", "href") == "your-model.html"
    assert reader.run("Z = 0.1") == "failed"  # nothing is left over from an earlier run
    assert "NameError: name 'REWARD' is not defined" in reader.outputs()
    assert reader.run("print('<b>x</b>')\nraise OSError('<b>y</b>')") == "failed"
    assert re.search(r"<b>x</b>\s+OSError: <b>y</b>\s+\(line 2 of", reader.outputs())
    assert tab.locator(".run-cell b").count() == 0
    assert reader.run("REWARD = (") == "failed"
    assert "SyntaxError" in reader.outputs()

    reader.boxes.nth(PARAMETERS).fill("while True:\n    print('again')")
    reader.boxes.nth(PARAMETERS).press("Shift+Enter")
    expect(tab.locator(".run-text")).to_contain_text("The rest is not shown")
    with tab.workers[0].expect_event("close"):
        reader.press("Stop")
    expect(reader.status).to_have_text("Stopped.")

    reader.press("Restore")
    assert [box.input_value() for box in reader.boxes.all()] == CELLS
    assert reader.labels() == ['"Stored result"']
    assert reader.outputs().split() == stored.split()
    assert reader.run("print(6 * 7)\nraise SystemExit") == "failed"  # it starts again after Stop
    assert "42" in reader.outputs()


@pytest.mark.parametrize("name", ["pyodide.mjs", "pyodide.asm.wasm"])
def test_with_no_network_it_says_what_to_do(reader, name):
    reader.lost = {name}
    assert reader.run("REWARD = 1 - theta**2\nZ = 0.1") == "stopped"
    expect(reader.status).to_contain_text("Check your connection")
    assert reader.labels() == ['"From before your edit: press Run"']


def test_from_a_file_it_says_what_to_do(tab):
    tab.goto((SITE / "book/brief.html").as_uri())
    tab.get_by_role("button", name="Run", exact=True).click()
    expect(tab.locator(".run-bar")).to_contain_text("python -m http.server")
