"""The built book in Chromium, opened from disk with no network."""

import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from threading import Thread
from unicodedata import normalize
from urllib.parse import quote

import numpy as np
import pytest
from matplotlib.image import imread

from tests.helpers.built import CHAPTERS, HTML, PAGES, parsed, watch

pytestmark = pytest.mark.browser

# The live figure has its own tests, in test_playground.py.
SLIDERS, PICTURES = ".explore:not(.live)", "article figure :is(img, svg):not(.live *, figcaption *)"
SETTLE = "async () => { for (const _ of Array(3)) await new Promise(requestAnimationFrame) }"
UNFOLD = f"""() => {{
  document.querySelectorAll("details").forEach(d => d.open = true);
  document.querySelectorAll(".toggle").forEach(d => d.classList.remove("toggle-hidden"));
  return ({SETTLE})() }}"""

# Each formula that reaches past something that clips it. A table scrolls as a whole.
CUT_OFF = """() => [...document.querySelectorAll("article mjx-math")].filter(math => {
  const rightOf = e => e.getBoundingClientRect().right;
  const right = Math.max(...[math, ...math.children].map(rightOf));
  for (let e = math.parentElement; e && e.tagName != "TABLE"; e = e.parentElement)
    if (getComputedStyle(e).overflowX != "visible" && right > rightOf(e) + 1) return true;
}).map(math => math.parentElement.textContent)"""
A4 = 718  # pixels between Chromium's usual margins


def resize(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.evaluate(SETTLE)


def add_formula(page, tex, folded=False):
    page.locator("article").evaluate(
        """async (article, [tex, folded]) => {
          article.insertAdjacentHTML("beforeend", "<details id=new><div class=math></details>");
          article.lastChild.open = !folded;
          article.lastChild.firstChild.textContent = `\\\\[${tex}\\\\]`;
          await MathJax.typesetPromise([article.lastChild]) }""",
        [tex, folded],
    )
    page.evaluate(SETTLE)
    return page.locator("#new mjx-container")


def first_signs(formula):
    """The character with which each further line of a wrapped formula begins."""
    starts = formula.locator(".line-end.continued + *, .line-end.apart + * + *")
    codes = [re.search(r"mjx-c([0-9A-F]+)\b", part.inner_html())[1] for part in starts.all()]
    return normalize("NFKC", "".join(chr(int(code, 16)) for code in codes))


@pytest.mark.parametrize("name", PAGES)
def test_on_a_wide_page_formulas_render_unbroken_and_folds_say_what_they_hold(visit, name):
    page = visit(f"{name}.html")
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-merror, mjx-container [style*='color: red']").count() == 0
    prose = page.evaluate(
        """() => { const copy = document.querySelector("article").cloneNode(true);
                   copy.querySelectorAll("pre, code, .sig, .math, svg").forEach(e => e.remove());
                   return copy.textContent }"""
    )
    assert not re.findall(r".{0,20}(?:\$|\\[a-z]+|\{[a-z:]+\}|:::).{0,20}", prose)

    folds = page.locator("article :is(summary, .toggle-button)")
    for fold in folds.all():
        shown = fold.evaluate("e => (e.closest('.admonition-title') ?? e).innerText")
        heard = fold.get_attribute("aria-label") or shown
        assert heard.split()[0] == shown.split()[0] and not re.search("Toggle|code cell", heard)

    page.evaluate(UNFOLD)
    assert not re.search("code cell", " ".join(folds.all_inner_texts()))
    assert page.locator(".line-end.continued, mjx-container[tabindex='0']").count() == 0
    needless = page.locator("mjx-container:has(.line-end)").evaluate_all(
        """all => all.filter(e => { e.querySelectorAll(".line-end").forEach(end => end.remove());
                                    return e.scrollWidth <= e.clientWidth })"""
    )
    assert not needless, "formulas that share a line part only if it is too short for them"


@pytest.mark.parametrize("name", PAGES)
def test_nothing_spills_past_a_phone(visit, name):
    page = visit(f"{name}.html", width=390)
    page.evaluate(UNFOLD)
    spilling = page.evaluate(
        """() => {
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
@pytest.mark.parametrize("name", CHAPTERS)
def test_figures_are_dark_ink_on_white_in_both_themes(visit, name, theme):
    page = visit(f"{name}.html", theme=theme)
    assert page.locator("html").get_attribute("data-theme") == theme
    for picture in page.locator(PICTURES).all():
        brightness = imread(BytesIO(picture.screenshot()))[..., :3].mean(axis=2)
        assert brightness.shape[1] > 600
        assert np.median(brightness) > 0.9 and (brightness < 0.4).mean() > 0.001


def test_every_slider_changes_its_picture_from_the_keyboard(visit):
    moved = 0
    for name in CHAPTERS:
        if not parsed(HTML / f"{name}.html").select(SLIDERS):
            continue
        page = visit(f"{name}.html")
        for figure in page.locator(SLIDERS).all():
            picture, reading, slider = map(figure.locator, ["svg", "output", "input"])
            slider.press("Home")
            before, value = picture.screenshot(), reading.text_content()
            slider.press("ArrowRight")
            assert reading.text_content() != value
            assert picture.screenshot() != before
            assert page.url.endswith(f"{name}.html"), "the arrow keys also turn the page"
            moved += 1
    assert moved >= 4


@pytest.mark.parametrize("name", CHAPTERS)
def test_on_a_phone_a_tap_gives_each_figure_its_full_size(visit, name):
    page = visit(f"{name}.html", width=390)
    for picture in page.locator(PICTURES).all():
        for least, most in (700, 800), (300, 390):
            picture.click(position={"x": 150, "y": 40})
            assert least < picture.bounding_box()["width"] < most
            assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize("name", PAGES)
def test_on_a_phone_no_formula_is_cut_off_and_key_columns_stay(visit, name):
    page = visit(f"{name}.html", width=390)
    page.evaluate(UNFOLD)
    assert not page.evaluate(CUT_OFF)
    assert page.locator("mjx-container[tabindex='0']").count() == 0
    for table in page.locator("article table:visible").all():
        table.locator("tr > :last-child").first.evaluate("e => e.scrollIntoView({inline: 'end'})")
        assert table.locator("tr > :first-child").first.bounding_box()["x"] >= 0


def test_a_formula_wraps_at_the_best_place_and_only_while_it_must(visit):
    page = visit("notation.html")
    four, six = (" + ".join(f"{letter}_{{12}}" for letter in part) for part in ("abcd", "abcdef"))
    matrix = rf"\begin{{pmatrix}} {four} \\ 0 \end{{pmatrix}}"
    for tex, signs in [
        (rf"x = {four}, \qquad y = {four}", "y"),
        (rf"{six} \le {six}", "≤"),
        (rf"x = {six} - ({four})", "−"),
        (rf"{four} + \bigl[{four} = e + f + g\bigr]^2", "+"),
        (rf"{four} - \|{six}\|^2", "−"),
        (rf"{four} - \langle {four}, x + y + z + w \rangle", "−"),
        (rf"\begin{{aligned}} x &= {six} - ({four}) \\ &= y \end{{aligned}}", "−"),
        (rf"\begin{{split}} {matrix}, \qquad y = {matrix} \end{{split}}", "y"),
    ]:
        formula = add_formula(page, tex)
        height = formula.bounding_box()["height"]
        resize(page, 390)
        assert first_signs(formula) == signs, tex
        assert formula.evaluate("e => e.scrollWidth <= e.clientWidth && e.tabIndex < 0"), tex
        assert formula.bounding_box()["height"] > height
        resize(page, 1280)
        assert not first_signs(formula) and formula.bounding_box()["height"] == height
        page.locator("#new").evaluate("e => e.remove()")


def test_a_formula_that_cannot_wrap_scrolls_by_keyboard_while_it_is_too_wide(visit):
    page = visit("notation.html")
    formula = add_formula(page, rf"\|{' + '.join('abcdefghijklmnop')}\|", folded=True)
    resize(page, 390)
    page.evaluate(UNFOLD)
    assert not first_signs(formula) and formula.get_attribute("tabindex") == "0"
    assert page.evaluate(CUT_OFF) == [formula.text_content()]
    formula.press("ArrowRight")
    page.wait_for_function("document.activeElement.scrollLeft > 0")
    resize(page, 1280)
    assert formula.get_attribute("tabindex") is None


@pytest.mark.parametrize("name", PAGES)
def test_on_paper_the_ink_is_dark_nothing_is_cut_off_and_no_control_shows(visit, name):
    page = visit(f"{name}.html", width=A4, theme="dark")
    colour = "getComputedStyle(document.querySelector('article section p')).color"
    on_screen = page.evaluate(colour)

    page.emulate_media(media="print")
    page.evaluate(UNFOLD)
    assert max(map(int, re.findall(r"\d+", page.evaluate(colour)))) < 100
    assert not page.evaluate(CUT_OFF)
    assert page.locator("article pre").evaluate_all(
        "all => all.every(e => e.scrollWidth <= e.clientWidth + 1)"
    )
    controls = "article :is(button, input, select, details.hide > summary, a.data):visible"
    assert page.locator(controls).count() == 0

    page.emulate_media(media="screen")
    page.evaluate(SETTLE)
    assert page.evaluate(colour) == on_screen


def test_on_a_phone_a_coq_page_marks_its_lemma_and_leads_back(visit):
    page = visit("statements.html", width=390, is_mobile=True)
    page.get_by_role("link", name="lemma_2", exact=True).click()
    line = page.locator(":target")
    assert line.inner_text().startswith("Lemma lemma_2")
    assert line.evaluate("e => getComputedStyle(e).outlineStyle") == "solid"
    assert line.evaluate("e => parseFloat(getComputedStyle(e).fontSize)") >= 12
    assert page.evaluate("[innerWidth, document.documentElement.scrollWidth]") == [390, 390]
    assert page.locator("article pre").evaluate("e => e.scrollWidth <= e.clientWidth")

    page.wait_for_function("document.querySelector(':target').getBoundingClientRect().top < 400")
    back = page.get_by_role("link", name="Back to the map")
    assert 0 < back.bounding_box()["y"] < 400
    back.click()
    page.wait_for_url("**/html/statements.html")


def test_from_a_main_theorem_in_coq_its_statement_is_one_click_away(visit):
    page = visit("statements.html")
    page.get_by_role("link", name="theorem_2", exact=True).first.click()
    page.locator(":target").get_by_role("link", name="Theorem_2").click()
    page.wait_for_url("**/Statements.html#*")
    assert page.locator(":target").inner_text().startswith("Definition Theorem_2 :=")


@pytest.mark.parametrize("name", ["step3", "tightness"])
def test_on_a_phone_the_audits_table_fits(visit, name):
    table = visit(f"{name}.html", width=390).locator("table.pagd:has(tr[id^=audit])")
    assert table.evaluate("e => e.offsetWidth <= e.parentElement.clientWidth")


# WCAG's contrast of each element's text, on all the backgrounds behind it.
CONTRASTS = """elements => elements.map((element) => {
  const canvas = document.createElement("canvas").getContext("2d");
  const luminanceAfter = (colour) => {
    canvas.fillStyle = colour;
    canvas.fillRect(0, 0, 1, 1);
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data]
      .map((part) => part / 255)
      .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const grounds = (e) =>
    e ? [...grounds(e.parentElement), getComputedStyle(e).backgroundColor] : [];
  const ground = ["white", ...grounds(element)].map(luminanceAfter).at(-1);
  const ink = luminanceAfter(getComputedStyle(element).color);
  return Math.max(ink / ground, ground / ink);
})"""


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize(
    ("address", "text"),
    [("comparison.html", ".exercise a.reference"), ("api.html#pagd.solve", ":target .pre")],
)
def test_text_on_a_tint_has_enough_contrast(visit, address, text, theme):
    assert min(visit(address, theme=theme).locator(text).evaluate_all(CONTRASTS)) >= 4.5


def test_a_click_on_its_title_opens_a_solution(visit):
    solution = visit("index.html").locator("div.solution").first
    assert not solution.locator(".cell").is_visible()
    solution.locator(".admonition-title").click(position={"x": 200, "y": 15})
    solution.locator(".cell").wait_for()
    button = solution.get_by_role("button", name="Solution to Exercise 1")
    assert button.get_attribute("aria-expanded") == "true"


def test_the_schedules_sliders_open_on_the_notes_schedule(visit):
    page = visit("schedule.html")
    for name, value in ("step-power", "0.5"), ("gamma", "2"):
        assert page.locator(f"#fig-{name} output").text_content() == value


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("theorem.html#fig-gamma", "schedule.html#fig-gamma"),
        ("comparison.html#exercise", "comparison.html#exercises"),
    ],
)
def test_a_moved_anchor_leads_to_its_new_place(visit, old, new):
    page = visit("bibliography.html")
    page.goto(f"{HTML.as_uri()}/{old}", wait_until="commit")
    page.wait_for_url(f"**/{new}")
    assert page.locator("a.moved:visible").count() == 0


def test_a_missing_file_is_a_fault_and_a_cancelled_request_is_none(browser, tmp_path):
    (tmp_path / "page.html").write_text("<p>A page")
    base, problems = tmp_path.as_uri(), []
    with browser.new_page() as page:
        watch(page, base, problems)
        page.route("**/slow.png", lambda route: route.abort("aborted"))
        page.goto(f"{base}/page.html")
        for name, faulty in ("slow.png", False), ("missing.png", True):
            with page.expect_event("requestfailed"):
                page.evaluate("name => { new Image().src = name }", name)
            assert any(name in problem for problem in problems) == faulty


@pytest.fixture(scope="module")
def site():
    """The book's address on a server of its own, under a sub-path."""
    handler = partial(SimpleHTTPRequestHandler, directory=HTML.parents[1])
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/test/html"
        server.shutdown()


def test_the_book_works_under_a_sub_path(visit, site):
    page = visit("index.html", base=site)
    page.locator("a.right-next").click()
    page.wait_for_url(f"**/test/html/{PAGES[1]}.html")
    page.locator("mjx-container").first.wait_for()
    page.wait_for_load_state("networkidle")


@pytest.mark.parametrize(
    ("query", "place", "excerpt"),
    [
        ("Lemma 2", "step2.html#lemma-2", "Lemma 2 (Recursion for the moves)"),
        ("Theorem A", "spring.html#theorem-spring", "Theorem A (The rate"),
        ("exercise 1", "index.html#ex-spiral", "Exercise 1 (How fast"),
        ("Why twelve", "step1.html#ex-twelve", "Why twelve?"),
        ("EAG", "methods.html#method-eag", "eag: Composite extra anchored gradient"),
        ("fast_ogda", "methods.html#method-fast-ogda", "Fast optimistic"),
        ("tangent residual", "residuals.html#term-tangent-residual", "The tangent residual"),
        ("resolvent", "primer.html#term-resolvent", "backward step"),
        ("Lyapunov function", "tightness.html#term-lyapunov-function", "never rises"),
        ("Fact 1", "spring.html#fact-1-a-step-shrinks-the-net-force", "Fact 1"),
        ("Step 2", "step2.html#step-2-the-moves-shrink", "Step 2"),
        ("projection", "index.html#term-projection", "called the projection"),
        ("(A2)", "index.html#term-l-lipschitz", "(A2)"),
        ("A4", "index.html#term-a4", "has a solution"),
        ("gradient descent", "index.html#term-gradient-descent", "this is gradient descent"),
        ("optimism", "index.html#term-optimism", "called optimism"),
        ("Tikhonov regularization", "schedule.html#term-tikhonov-regularisation", "Tikhonov"),
    ],
)
def test_search_finds_the_very_place_first_with_an_excerpt(visit, site, query, place, excerpt):
    page = visit(f"search.html?q={quote(query)}", base=site)
    first = page.locator("#search-results li").first
    assert first.locator("a").get_attribute("href") == place
    assert excerpt in " ".join(first.locator(".context").text_content().split())
    page.wait_for_load_state("networkidle")


@pytest.mark.parametrize("width", [1280, 390])
@pytest.mark.parametrize("query", ["Lemma 2", "Theorem 2", "gamma", "the anchor"])
def test_an_excerpt_shows_formulas_and_no_tex(visit, site, query, width):
    page = visit(f"search.html?q={quote(query)}", base=site, width=width)
    page.get_by_text("Search finished").wait_for()
    page.wait_for_load_state("networkidle")
    page.wait_for_function("!document.querySelector('.context .math:not(:has(mjx-container))')")

    excerpts = page.locator("#search-results .context")
    assert excerpts.locator("mjx-container").count() > 0
    assert excerpts.locator("mjx-merror").count() == 0
    assert not re.search(r"[\\\ue000-\uf8ff]", "".join(excerpts.all_text_contents()))
    assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize(
    ("query", "place", "title"),
    [
        ("Lemma 2", "step2.html#lemma-2", "Step 2: the moves shrink > Lemma 2"),
        ("lemma 3", "step2.html#lemma-3", "Step 2: the moves shrink > Lemma 3"),
        ("solve", "api.html#pagd.solve", "pagd.solve"),
        ("Problem", "api.html#pagd.Problem", "pagd.Problem"),
    ],
)
def test_from_disk_the_first_result_names_what_was_sought(visit, query, place, title):
    first = visit(f"search.html?q={quote(query)}").locator("#search-results li a").first
    assert (first.get_attribute("href"), first.text_content()) == (place, title)


def test_a_parameter_in_the_api_is_no_term(visit):
    page = visit("search.html?q=callback")
    page.get_by_text("Search finished").wait_for()
    assert page.locator("#search-results a[href*='#term-']").count() == 0


def click_download(page):
    page.locator(".dropdown-download-buttons > button").click()
    page.locator(".btn-download-source-button").click()


def test_a_server_sends_a_notebook_and_a_book_on_disk_says_where_it_is(visit, site):
    page = visit("step1.html", base=site)
    with page.expect_download() as sent:
        click_download(page)
    assert sent.value.suggested_filename == "step1.ipynb"

    page = visit("step1.html")
    click_download(page)
    assert page.locator("dialog[open] code").text_content() == str(HTML / "_sources/step1.ipynb")
    page.get_by_role("button", name="Close", exact=True).click()
    assert page.locator("dialog[open]").count() == 0 and len(page.context.pages) == 1


def test_back_finds_a_slider_its_picture_and_a_fold_as_they_were_left(visit):
    page = visit("primer.html")
    figure = page.locator(SLIDERS).first
    figure.locator("input").press("End")
    page.get_by_text("Show the set-up").click()
    picture = figure.locator("svg").inner_html()

    page.locator("a.right-next").click()
    page.wait_for_url("**/examples.html")
    page.go_back()
    assert figure.locator("input").input_value() == figure.locator("input").get_attribute("max")
    assert figure.locator("output").text_content() == "2"
    assert figure.locator("svg").inner_html() == picture
    assert page.locator("article details").first.evaluate("e => e.open")


def test_without_storage_back_still_finds_a_slider_and_its_picture(visit):
    page = visit("examples.html")
    page.add_init_script("""
      Object.defineProperty(window, "sessionStorage", { value: {
        getItem(key) { if (key.startsWith("pagd")) throw new DOMException(); return null },
        setItem(key) { if (key.startsWith("pagd")) throw new DOMException() },
      } })""")
    page.locator("a.left-prev").click()
    page.wait_for_url("**/primer.html")
    figure = page.locator(SLIDERS).first
    figure.locator("input").press("End")
    picture = figure.locator("svg").inner_html()

    page.locator("a.right-next").click()
    page.wait_for_url("**/examples.html")
    page.go_back()
    page.wait_for_function("performance.getEntriesByType('navigation')[0].loadEventEnd > 0")
    assert figure.locator("input").input_value() == figure.locator("input").get_attribute("max")
    assert figure.locator("svg").inner_html() == picture


@pytest.mark.parametrize("how", ["without scripts", "on paper"])
@pytest.mark.parametrize("name", ["index", "primer", "schedule"])
def test_where_nothing_can_move_a_figure_is_a_still_picture_with_its_value(visit, name, how):
    page = visit(f"{name}.html", width=650, java_script_enabled=how == "on paper")
    if how == "on paper":
        page.emulate_media(media="print")
    assert page.locator(".explore input:visible, .enlarge:visible").count() == 0

    figures = page.locator(".explore").all()
    assert figures
    for figure in figures:
        assert figure.locator("img:visible, svg:visible").count() == 1
        assert figure.locator("output:visible, .still-values:visible").count() == 1


def test_on_a_phone_the_contents_close_once_a_section_is_chosen(visit):
    page = visit("spring.html", width=390)
    page.locator(".secondary-toggle:visible").first.click()
    link = page.locator("dialog a[href='#one-induction']")
    link.click()
    link.wait_for(state="hidden")
    page.wait_for_function(
        "Math.abs(document.getElementById('one-induction').getBoundingClientRect().top) < 200"
    )


def test_mathjaxs_svg_renderer_causes_no_error(visit):
    page = visit("step3.html", width=390)
    page.evaluate("""localStorage.setItem("MathJax-Menu-Settings", '{"renderer": "SVG"}')""")
    page.reload()
    page.locator("div.math mjx-container[jax=SVG]").first.wait_for()
    resize(page, 400)


def test_at_the_longest_step_of_forward_backward_w_is_in_view(visit):
    figure = visit("primer.html").locator("#fig-forward-backward")
    figure.locator("input").press("End")
    picture = figure.locator("svg").bounding_box()
    marks = figure.locator("[id^=frame-6-] use").all()
    assert marks
    assert max(mark.bounding_box()["x"] for mark in marks) < picture["x"] + picture["width"] - 10
