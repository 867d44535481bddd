"""Every page of the built site, in headless Chromium with no network. Run `make test-site`."""

import os
import re
import shutil
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

import derivations
from navbook import contents

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
PAGES = [*contents.pages(ROOT), "search"]
RAW_MARKUP = re.compile(r"\\[a-zA-Z]{2,}|\\[(\[]|\$|\{(?:eq|ref|numref|cite[:a-z]*)\}|:::|\*\*")
PROSE = """() => {
  const copy = document.querySelector('main').cloneNode(true);
  copy.querySelectorAll('pre, code, mjx-container, script, .sig').forEach(x => x.remove());
  return copy.textContent;
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def address():
    assert (SITE / "index.html").is_file(), "build the site first: make book"
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.exit("Install Chromium, or put its path in CHROMIUM.", returncode=1)
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=program, args=[offline, "--disable-quic"])


@pytest.fixture
def tab(browser, address):
    """A tab that fails its test on any outside request, failed request or console error."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 900}), []

    def gate(route):
        if route.request.url.startswith((address, SITE.as_uri())):
            route.continue_()
        else:
            faults.append(f"outside request: {route.request.url}")
            route.abort()

    page.route("**/*", gate)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
    yield page
    page.close()
    assert not faults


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

    clipped = (
        "x => x.filter(box => box.scrollWidth > box.clientWidth + 2).map(box => box.textContent)"
    )
    assert not tab.eval_on_selector_all("div.math mjx-container", clipped)
    for width in (1280, 390):
        tab.set_viewport_size({"width": width, "height": 900})
        tab.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=3000)


@pytest.mark.parametrize("name", contents.chapters(ROOT))
def test_each_chapter_downloads_as_a_notebook(name):
    link = f"_sources/{name}.ipynb"
    assert link in (SITE / f"{name}.html").read_text(encoding="utf-8")
    assert nbformat.read(SITE / link, 4).cells == nbformat.read(ROOT / f"{name}.ipynb", 4).cells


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
