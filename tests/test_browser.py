"""The built book in Chromium, opened from disk with no network."""

import os
import re
import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.image import imread
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.browser

ROOT = Path(__file__).parents[1]
HTML = ROOT / "_build" / "test" / "html"
PAGES = sorted(path.stem for path in (ROOT / "book").iterdir() if path.suffix in (".ipynb", ".md"))


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    assert found, "these tests need Chromium on PATH"
    assert HTML.is_dir(), "build the book first: make test-browser"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def visit(browser):
    """Opens a page. Any console error, failed request or outside request fails the test."""
    contexts, problems = [], []

    def open_page(name, base=None, width=1280, theme="light"):
        base = base or HTML.as_uri()
        contexts.append(
            browser.new_context(viewport={"width": width, "height": 800}, color_scheme=theme)
        )
        page = contexts[-1].new_page()

        def refuse(route):
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith((base, "data:")), refuse)
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("requestfailed", lambda request: problems.append(f"failed: {request.url}"))
        page.goto(f"{base}/{name}")
        page.evaluate(
            "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
        )
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems


def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.mark.parametrize("name", PAGES)
def test_every_formula_renders(visit, name):
    page = visit(f"{name}.html")
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-merror, mjx-container [style*='color: red']").count() == 0
    prose = page.evaluate(
        """() => { const copy = document.querySelector("article").cloneNode(true);
                   copy.querySelectorAll("pre, code, .math, svg").forEach(e => e.remove());
                   return copy.textContent }"""
    )
    assert not re.findall(r".{0,20}(?:\$|\\[a-z]+|\{[a-z:]+\}|:::).{0,20}", prose)


def test_no_link_is_broken():
    pages = {HTML / f"{name}.html": parsed(HTML / f"{name}.html") for name in PAGES}
    broken = []
    for path, page in pages.items():
        for element in page.select("a[href], img[src]"):
            address = urlsplit(element.get("href") or element["src"])
            if address.scheme:
                continue
            target = Path(os.path.normpath(HTML / unquote(address.path))) if address.path else path
            anchor = unquote(address.fragment)
            if not target.is_file() or (anchor and not pages[target].find(id=anchor)):
                broken.append(f"{path.name}: {address.geturl()}")
    assert not broken


def test_statements_carry_the_notes_numbers():
    pages = [parsed(HTML / f"{name}.html") for name in PAGES]
    shown = {
        box["id"]: box.select_one(".caption-number").text.strip()
        for page in pages
        for box in page.select("div.proof[id]:has(.caption-number)")
    }
    counts = {"example": 2, "lemma": 3, "proposition": 4, "theorem": 3}
    assert shown == {
        f"{k}-{n}": f"{k.title()} {n}" for k in counts for n in range(1, counts[k] + 1)
    }


@pytest.mark.parametrize("name", PAGES)
def test_figures_are_described_and_chapters_downloadable(name):
    page = parsed(HTML / f"{name}.html")
    for figure in page.select("article figure"):
        picture = figure.select_one("img, svg")
        assert len(picture.get("alt") or picture["aria-label"]) > 40
        assert [Path(a["href"]).suffix for a in figure.select("a.data")] == [".pdf", ".csv"]
    assert not page.select(".cell_output img"), "a figure without a plot directive"
    assert (HTML / f"{name}.html").stat().st_size < 500_000
    if (ROOT / "book" / f"{name}.ipynb").exists():
        assert page.select("article figure") and page.select(f'a[href="_sources/{name}.ipynb"]')


@pytest.mark.parametrize("name", PAGES)
def test_nothing_spills_past_a_phone(visit, name):
    page = visit(f"{name}.html", width=390)
    spilling = page.evaluate(
        """() => {
          document.querySelectorAll("details").forEach(d => d.open = true);
          document.querySelectorAll(".toggle").forEach(d => d.classList.remove("toggle-hidden"));
          const scrolls = e => e.tagName != "ARTICLE" &&
            (/auto|scroll/.test(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
          return [...document.querySelectorAll("article *")]
            .filter(e => !e.closest("mjx-assistive-mml, svg *"))
            .filter(e => e.getBoundingClientRect().right > 390.5 && !scrolls(e.parentElement))
            .map(e => e.outerHTML.slice(0, 100)) }"""
    )
    assert not spilling
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("name", [n for n in PAGES if (ROOT / "book" / f"{n}.ipynb").exists()])
def test_figures_are_dark_ink_on_white_in_both_themes(visit, name, theme):
    page = visit(f"{name}.html", theme=theme)
    assert page.locator("html").get_attribute("data-theme") == theme
    for picture in page.locator("article figure img, .explore svg").all():
        brightness = imread(BytesIO(picture.screenshot()))[..., :3].mean(axis=2)
        assert brightness.shape[1] > 600
        assert np.median(brightness) > 0.9 and (brightness < 0.4).mean() > 0.001


@pytest.mark.parametrize(
    ("name", "key"), [("index", "Home"), ("index", "ArrowLeft"), ("theorem", "ArrowRight")]
)
def test_a_slider_changes_the_picture_from_the_keyboard(visit, name, key):
    page = visit(f"{name}.html")
    picture, reading = page.locator(".explore svg"), page.locator(".explore output")
    before, value = picture.screenshot(), reading.text_content()
    page.locator(".explore input").press(key)
    assert reading.text_content() != value
    assert picture.screenshot() != before
    assert page.url.endswith(f"{name}.html"), "the arrow keys also turn the page"


def test_the_first_screen_has_the_picture_and_no_formula(visit):
    page = visit("index.html")
    box = page.locator(".explore").bounding_box()
    assert box["y"] + box["height"] < 800
    assert page.locator("article .math").first.bounding_box()["y"] > box["y"] + box["height"]


def test_search_finds_resolvent(visit):
    page = visit("search.html?q=resolvent")
    expect(page.locator("#search-results a[href^='resolvents.html']").first).to_be_visible()


def test_the_book_works_under_a_sub_path(visit):
    handler = partial(SimpleHTTPRequestHandler, directory=HTML.parents[1])
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            page = visit("index.html", base=f"http://127.0.0.1:{server.server_port}/test/html")
            page.locator("a.right-next").click()
            expect(page.locator("article h1")).to_contain_text("Examples")
            expect(page.locator("mjx-container").first).to_be_visible()
            page.wait_for_load_state("networkidle")
        finally:
            server.shutdown()
