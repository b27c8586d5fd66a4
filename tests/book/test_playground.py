"""The first page's live figure: its numbers are the package's, however it is moved."""

import json
import re
from fractions import Fraction
from io import BytesIO
from itertools import product

import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

import pagd
from pagd._pipeline import stored
from tests.helpers.built import ROOT

pytestmark = [pytest.mark.browser, pytest.mark.filterwarnings("ignore::pagd.GuaranteeWarning")]

T = 1000
STILL = {"reduced_motion": "reduce"}  # the view then zooms at once


def rotation(z):
    return np.array([z[1], -z[0]])


def read(page):
    data = page.locator("#playground").evaluate("e => ({ ...e.dataset })")
    return {key: json.loads(text) for key, text in data.items()}


def choose(page, gamma, kappa, constraint):
    page.get_by_label("anchoring γ").fill(f"{gamma:g}")
    page.get_by_label("step factor κ").fill(f"{kappa:g}")
    page.get_by_label("constraint").select_option(constraint)


def centre(page, selector):
    box = page.locator(f"#playground {selector}").bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def line(page, kind):
    return page.locator(f"#playground .{kind} p:visible").inner_text()


def measured(page):
    return page.locator("#playground .story > p").inner_text()


def proved(times, distance, gamma, kappa):
    try:
        return pagd.bound("pagd", times, 1, distance, sharp=True, gamma=gamma, kappa=kappa)
    except ValueError:
        return []


def assert_rounds_to(sentence, distances):
    """The sentence gives the first, the farthest and the last distance, each to two digits.

    The farthest is left out if it would repeat another.
    """
    form = (
        r"Distance to the solution: (.+) at the start, (?:(.+) at the farthest, )?"
        r"(.+) after 1,000 steps\."
    )
    first, farthest, last = re.fullmatch(form, sentence).groups()
    assert farthest not in (first, last), sentence
    farthest = farthest or (first if distances[0] > distances[2] else last)
    for words, true in zip([first, farthest, last], distances, strict=True):
        if words in ("0", "under 0.0001"):
            assert true < (1e-12 if words == "0" else 1e-4), sentence
            continue
        digits, _, name = words.replace(",", "").partition(" ")
        printed = float(digits) * {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12}[name]
        half_a_digit = 0.05 * 10 ** np.floor(np.log10(true))
        assert abs(printed - true) <= half_a_digit * (1 + 1e-6), (sentence, true)


def check(page):
    """Every number on the page against the package. Returns those numbers."""
    shown = read(page)
    gamma, kappa, z0, walls = map(shown.get, ["gamma", "kappa", "start", "set"])
    A = pagd.Box(walls["lower"], walls["upper"]) if "lower" in walls else None
    A = pagd.Ball(walls["radius"], walls["center"]) if "radius" in walls else A
    # GD has no kappa, but divides its steps by L.
    problem = pagd.Problem(rotation, 1 if gamma else 1 / kappa, A)
    options = {"method": "pagd", "gamma": gamma, "kappa": kappa} if gamma else {"method": "gd"}
    path = [z0]
    result = pagd.solve(problem, z0, max_steps=T, callback=lambda s: path.append(s.z), **options)
    sizes = np.maximum(1, np.linalg.norm(path, axis=1, keepdims=True))  # a run may diverge
    assert_allclose(shown["iterates"] / sizes, path / sizes, rtol=0, atol=1e-9)
    assert_allclose(shown["residuals"], result.residuals, rtol=1e-9, atol=1e-12)

    unanchored = pagd.solve(pagd.Problem(rotation, 1 / kappa, A), z0, "gd", T, gamma=gamma or 2)
    assert_allclose(shown["unanchored"], unanchored.residuals, rtol=1e-9, atol=1e-12)

    assert problem.natural_residual(walls["solution"]) < 1e-15
    distance = np.linalg.norm(np.subtract(z0, walls["solution"]))
    distances = np.linalg.norm(np.subtract(path, walls["solution"]), axis=1)
    assert_rounds_to(measured(page), [distance, distances.max(), distances[-1]])

    bound = proved(np.arange(1, T + 1), distance, gamma, kappa)
    assert len(shown["bound"]) == len(bound)
    assert_allclose(shown["bound"], bound, rtol=1e-9)
    assert bool(page.locator("#playground path.bound").get_attribute("d")) == bool(len(bound))
    assert line(page, "guarantee").startswith("No bound") == (len(bound) == 0)

    assert len(shown["resting"]) == (T + 1 if gamma else 0)
    for t in range(0, len(shown["resting"]), 50):
        mu = gamma / (kappa * np.sqrt(t + gamma))
        tied = pagd.Problem(lambda z, mu=mu: rotation(z) + mu * (z - z0), A=A)
        assert tied.natural_residual(shown["resting"][t]) < 1e-9
    return shown


@pytest.mark.parametrize(("width", "last"), [(1280, ".guarantee"), (390, ".story")])
def test_it_opens_on_the_first_screen_with_the_notes_schedule(visit, width, last):
    page = visit("index.html", width=width)
    shown = check(page)
    assert (shown["gamma"], shown["kappa"], shown["start"]) == (2, 1, [1, 0])
    box = page.locator(f"#playground {last}").bounding_box()
    assert box["y"] + box["height"] < page.viewport_size["height"]
    assert page.locator("article :is(summary, .math)").first.bounding_box()["y"] > box["y"]
    assert not page.locator("#fig-spiral img").is_visible()


@pytest.mark.parametrize("width", [320, 390])
def test_on_a_phone_the_controls_fit_and_keep_still(visit, width):
    page = visit("index.html", width=width)
    before = centre(page, "select") - centre(page, ".plane")
    choose(page, 2.55, 2.45, "disc")  # the longest labels
    assert_allclose(centre(page, "select") - centre(page, ".plane"), before, atol=0.5)
    assert page.locator("#playground").evaluate("e => e.scrollWidth <= e.clientWidth")


def test_the_scenes_and_controls_give_the_packages_numbers(visit):
    page = visit("index.html", **STILL)
    stories = set()
    for scene in page.locator("#playground button").all():
        scene.click()
        assert scene.get_attribute("aria-pressed") == "true"
        check(page)
        stories.add(line(page, "verdict"))
    assert len(stories) == 4
    for setting in [
        (0, 1, "box"),
        (0, 1.7, "disc"),
        (0.05, 2.5, "none"),
        (0.75, 1, "box"),
        (1, 0.8, "disc"),
        (1, 1, "none"),
        (3, 1.5, "box"),
        (4, 0.2, "disc"),
    ]:
        choose(page, *setting)
        shown = check(page)
        assert (shown["gamma"], shown["kappa"]) == setting[:2]


def slider_positions(page):
    """Every pair (gamma, kappa) that the two sliders can take."""
    ranges = page.locator("#playground [type=range]").evaluate_all(
        "all => all.map(e => [e.min, e.max, e.step].map(Number))"
    )
    return list(product(*(np.arange(a, b + h / 2, h).round(2) for a, b, h in ranges)))


def test_at_every_position_of_the_sliders_the_bound_is_the_packages(visit):
    page = visit("index.html")
    settings = slider_positions(page)
    found = page.evaluate(
        "all => all.map(([gamma, kappa]) => guarantee({ gamma, kappa }))", settings
    )
    for (gamma, kappa), claim in zip(settings, found, strict=True):
        constant = [claim["K"] / np.sqrt(gamma)] if "K" in claim else []
        assert list(proved([1], 1, gamma, kappa)) == pytest.approx(constant, rel=1e-9)
        has_rate = exactly(kappa) ** 2 <= 2 * exactly(gamma) - 1
        assert (claim["name"] not in ("off", "no rate")) == has_rate


def exactly(position):
    return Fraction(f"{position:g}")


# Moves the real controls, and reads the two sentences. Only the slow drawing is left out.
SWEEP = """positions => {
    drawPlane = drawChart = () => {};
    viewOf = () => ({});
    const root = document.getElementById("playground");
    const [gamma, kappa] = root.querySelectorAll("[type=range]");
    return positions.map((position) => {
        [gamma.value, kappa.value] = position;
        kappa.dispatchEvent(new Event("input"));
        return [...root.querySelectorAll(".story p:not([hidden])")].map((p) => p.innerText);
    });
}"""


def project_onto_disc(z):
    from_centre = z - (0.7 + 0.1j)
    return np.where(abs(from_centre) <= 0.5, z, 0.7 + 0.1j + 0.5 * from_centre / abs(from_centre))


# Each constraint's projection and solution, in complex numbers.
CONSTRAINTS = {
    "none": (lambda z: z, 0),
    "box": (lambda z: z.real.clip(-0.4, 1.2) + 1j * z.imag.clip(-0.45, 0.3), 0),
    "disc": (project_onto_disc, 0.3 + 0.4j),
}


def distances_of_runs(positions, constraint):
    """The first, farthest and last distance of each run from (1, 0). All run at once."""
    project, solution = CONSTRAINTS[constraint]
    gamma, kappa = np.transpose(positions)
    z = np.ones(len(positions), complex)
    first = farthest = abs(z - solution)
    for t in range(T):
        r = t + np.where(gamma > 0, gamma, 2)
        z = project(z + kappa / np.sqrt(r) * 1j * z + gamma / r * (1 - z))
        farthest = np.maximum(farthest, abs(z - solution))
    return np.column_stack([first, farthest, abs(z - solution)])


# What the second sentence may say, where Theorem C holds, where it fails, and with no pull.
CONVERGES = "In the long run the path converges, by Theorem C, since κ² < 2γ."
SLOW = "In the long run the path converges, by Theorem C, but this may be very slow."
UNPROVED = "No theorem here says that the path converges: Theorem C needs κ² < 2γ."
OFF = "With no pull this is gradient descent. No theorem here says that it converges."
SCENES = {
    (2, 1, "none"): "The path keeps up with the resting points, and converges by Theorem C.",
    (
        0,
        1,
        "none",
    ): "With no pull the path spirals outwards. The theorems on convergence need a pull.",
    (0.4, 1, "none"): "The path swings ever wider. Theorem C, on convergence, needs κ² < 2γ.",
    (2, 1, "box"): "The path meets a wall, and still converges by Theorem C.",
}


def verdict(page):
    return line(page, "verdict").replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_at_every_position_of_the_sliders_the_sentences_are_true(visit, constraint):
    page = visit("index.html", **STILL)
    page.get_by_label("constraint").select_option(constraint)
    positions = slider_positions(page)
    assert len(positions) == 81 * 47

    shown, runs = page.evaluate(SWEEP, positions), distances_of_runs(positions, constraint)
    for (gamma, kappa), (numbers, said), distances in zip(positions, shown, runs, strict=True):
        assert_rounds_to(numbers, distances)
        margin = 2 * exactly(gamma) - exactly(kappa) ** 2
        by_theorem_c = CONVERGES if margin >= 1 else SLOW if margin > 0 else UNPROVED
        expected = SCENES.get((gamma, kappa, constraint), by_theorem_c if gamma else OFF)
        assert said.replace("\N{NO-BREAK SPACE}", " ") == expected, (gamma, kappa)


def test_each_scene_does_what_its_words_say(visit):
    page = visit("index.html", **STILL)
    runs = []
    for setting, words in SCENES.items():
        choose(page, *setting)
        assert verdict(page) == words
        shown = read(page)
        runs.append([np.reshape(shown[key], (-1, 2)) @ [1, 1j] for key in ("iterates", "resting")])
    anchored, free, weak, walled = runs

    z, resting = anchored
    assert np.all(abs(z - resting)[100:] < 0.2 * abs(z)[100:])

    z, _ = free
    assert np.all(np.diff(abs(z)) > 0) and np.unwrap(np.angle(z))[-1] > 4 * np.pi

    z, resting = weak
    assert np.all(np.diff(abs(z - resting)[100::100]) > 0)

    z, _ = walled
    assert np.any(z.imag == 0.3)


def test_from_another_start_no_scene_speaks(visit):
    page = visit("index.html", **STILL)
    for setting, general in zip(SCENES, [CONVERGES, OFF, UNPROVED, CONVERGES], strict=True):
        page.locator(".handle").press("ArrowLeft")
        choose(page, *setting)
        check(page)
        assert verdict(page) == general
        assert page.locator(".scenes [aria-pressed=true]").count() == 0


@pytest.mark.parametrize(
    ("setting", "distance", "said"),
    [
        ((0.8, 0.2, "none"), "1 at the start", CONVERGES),
        ((0, 0.25, "box"), "0.31 after", OFF),
        ((3.15, 2.5, "none"), "3.5 after", SLOW),
        ((4, 2.4, "none"), "1.6 at the farthest", CONVERGES),
    ],
)
def test_runs_whose_first_steps_belie_the_long_run(visit, setting, distance, said):
    page = visit("index.html", **STILL)
    choose(page, *setting)
    check(page)
    assert distance in measured(page) and verdict(page) == said


def test_with_the_same_steps_no_anchor_ends_above_a_small_gamma(visit):
    page = visit("index.html", **STILL)
    choose(page, 0.15, 1, "none")
    shown = check(page)
    assert shown["unanchored"][-1] == pytest.approx(np.sqrt((T + 0.15) / 0.15))
    assert shown["unanchored"][-1] > shown["residuals"][-1]


def test_a_residual_beyond_the_scale_is_marked_as_such(visit):
    page = visit("index.html", **STILL)
    for setting, is_off in (
        ((0, 1, "disc"), True),
        ((0.05, 2.5, "none"), True),
        ((2, 1, "none"), False),
    ):
        choose(page, *setting)
        reading = page.locator("#playground .reading").text_content()
        assert reading.startswith("residual") and ("off the scale" in reading) == is_off
        assert page.locator(".chart .off-scale").is_visible() == is_off
        assert page.locator(".chart .iterate").is_visible() != is_off


@pytest.mark.parametrize("width", [320, 390, 1280])
def test_the_longest_reading_fits_its_chart(visit, width):
    page = visit("index.html", width=width, **STILL)
    choose(page, 0, 1, "disc")
    reading, chart = (page.locator(f"#playground {part}") for part in (".reading", ".chart > svg"))
    assert reading.text_content() == "residual: under 0.0001, off the scale"
    assert reading.bounding_box()["width"] <= chart.bounding_box()["width"]


def test_from_the_solution_itself_every_number_is_zero(visit):
    page = visit("index.html", **STILL)
    for _ in range(10):
        page.locator(".handle").press("ArrowLeft")
    assert measured(page) == "Distance to the solution: 0 at the start, 0 after 1,000 steps."
    assert page.locator("#playground .reading").text_content() == "residual: 0, off the scale"


def test_a_shorter_step_says_how_theorem_3_covers_it(visit):
    page = visit("index.html", **STILL)
    choose(page, 4, 0.2, "none")
    assert "L/κ takes the place of L" in line(page, "guarantee")


def test_back_finds_the_figure_and_a_solution_as_they_were_left(visit):
    page = visit("index.html", **STILL)
    choose(page, 0.75, 1.5, "box")
    page.locator(".handle").press("ArrowUp")
    page.locator("div.solution .toggle-button").first.click()
    left = read(page)

    page.locator("a.right-next").click()
    page.wait_for_url("**/primer.html")
    page.go_back()
    assert check(page) == left
    assert page.get_by_label("anchoring γ").input_value() == "0.75"
    page.locator("div.solution .cell").first.wait_for()


def test_on_a_phone_a_scroll_from_a_slider_leaves_it_and_a_tap_leaves_no_ring(visit):
    page = visit("index.html", width=390, has_touch=True, is_mobile=True, **STILL)
    scenes = page.locator("#playground .scenes button")
    scenes.nth(1).tap()
    page.get_by_label("anchoring γ").fill("3")
    borders = scenes.evaluate_all("all => all.map(e => getComputedStyle(e).borderColor)")
    assert len(set(borders)) == 1

    swipe_up(page, centre(page, "[name=gamma]") - (30, 0))
    page.wait_for_function("scrollY > 0")
    assert read(page)["gamma"] == 3 and page.get_by_label("anchoring γ").input_value() == "3"


def swipe_up(page, begin):
    """Move a finger up by 60 pixels."""
    screen = page.context.new_cdp_session(page)
    for kind, lift in ("Start", 0), ("Move", 30), ("Move", 60), ("End", None):
        points = [] if lift is None else [{"x": begin[0], "y": begin[1] - lift}]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.evaluate("new Promise(requestAnimationFrame)")


def test_the_mouse_drags_the_start_onto_the_solution_and_out_of_the_set(visit):
    page = visit("index.html", **STILL)
    choose(page, 2, 1, "box")
    origin = centre(page, ".handle")
    unit = (origin - centre(page, ".star"))[0]
    page.mouse.move(*origin)
    page.mouse.down()
    page.mouse.move(*origin - (unit, 0), steps=3)
    assert check(page)["start"] == [0, 0]
    page.mouse.move(*origin - (1.5 * unit, 0.8 * unit), steps=3)
    page.mouse.up()
    page.mouse.move(*origin)
    assert check(page)["start"] == [-0.5, 0.8]


@pytest.mark.parametrize("place", [".handle", ".star"])
def test_a_press_on_the_plane_begins_no_selection_and_gives_the_start_the_keys(visit, place):
    """Only WebKit would go on to select, so this looks at the cause: the press's default action."""
    page = visit("index.html", **STILL)
    page.evaluate("addEventListener('mousedown', e => { window.selects = !e.defaultPrevented })")
    page.mouse.click(*centre(page, place))
    assert page.evaluate("selects") is False

    x, y = read(page)["start"]
    page.keyboard.press("ArrowUp")
    assert read(page)["start"] == pytest.approx([x, y + 0.1])


def test_a_finger_drags_the_start_and_elsewhere_scrolls_the_page(visit):
    page = visit("index.html", width=390, has_touch=True, is_mobile=True, **STILL)
    unit = (centre(page, ".handle") - centre(page, ".star"))[0]
    swipe_up(page, centre(page, ".handle"))
    moved = check(page)["start"]
    assert moved == pytest.approx([1, 60 / unit], abs=0.01) and page.evaluate("scrollY") == 0
    swipe_up(page, centre(page, ".star"))
    page.wait_for_function("scrollY > 0")
    assert read(page)["start"] == moved


def test_the_keyboard_reaches_and_moves_everything(visit):
    page = visit("index.html", **STILL)
    page.locator("article p").first.click()
    keys = ["Tab"] * 5 + ["ArrowLeft", "ArrowUp", "ArrowUp"]  # four scenes, then the start
    keys += ["Tab", "ArrowRight", "Tab", "ArrowLeft", "Tab", "ArrowDown"]
    for key in keys:
        page.keyboard.press(key)
    shown = check(page)
    assert (shown["start"], shown["gamma"], shown["kappa"]) == ([0.9, 0.2], 2.05, 0.95)
    assert "lower" in shown["set"] and page.url.endswith("index.html")


def test_pointing_at_the_chart_winds_the_run_back(visit):
    page = visit("index.html")
    page.locator("#playground .chart").hover(position={"x": 10, "y": 100})
    assert page.locator("#playground .reading").text_content() == "residual at step 1: 1.2"
    start, star = centre(page, ".handle"), centre(page, ".star")
    first_step = (centre(page, ".plane .iterate") - start) / (start - star)[0]
    assert first_step == pytest.approx([0, -(0.5**0.5)], abs=0.01)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_wildest_run_leaves_both_pictures_drawn(visit, theme):
    page = visit("index.html", theme=theme, **STILL)
    choose(page, 0.05, 2.5, "none")
    assert read(page)["residuals"][-1] > 1e8
    assert not any(bad in page.locator("#playground").inner_html() for bad in ("NaN", "Infinity"))
    for picture in ".plane", ".chart":
        pixels = imread(BytesIO(page.locator(f"#playground {picture}").screenshot()))[..., :3]
        assert (np.median(pixels) > 0.5) == (theme == "light")
        assert (pixels[..., 0] - pixels[..., 2] > 0.5).sum() > 80  # of the orange run


def test_a_browser_without_scripts_gets_the_still_picture(visit):
    page = visit("index.html", java_script_enabled=False)
    picture = page.locator("#fig-spiral img").bounding_box()
    assert picture["width"] > 600 and picture["y"] + picture["height"] < 800
    assert page.locator("article summary:visible").first.bounding_box()["y"] > picture["y"]
    assert not page.locator("#playground").is_visible()
    assert "γ = 2" in page.locator(".still-values:visible").inner_text()
    assert page.get_by_text("Show the set-up").first.is_visible()


def test_the_notebooks_settings_draw_what_the_controls_do(visit):
    cells = stored.code_cells(stored.load(ROOT / "book" / "index.ipynb"))
    *before, drawing = map(stored.text, cells[:4])
    page, names = visit("index.html", **STILL), {}
    exec("\n".join(before), names)
    names["show"] = lambda figure, name: None
    for setting in None, (0, 1.5, "box"), (0.4, 1, "disc"), (3, 0.5, "box"):
        if setting:
            choose(page, *setting)
            names.update(zip(["anchoring", "kappa", "constraint"], setting, strict=True))
        exec(drawing, names)
        shown = read(page)
        assert_allclose(names["path"], shown["iterates"], atol=1e-9)
        assert_allclose(names["free_residuals"], shown["unanchored"], atol=1e-9)
        ends = {line.get_label(): line.get_ydata()[-1:] for line in names["chart"].lines}
        assert list(ends.get("proved bound", [])) == pytest.approx(shown["bound"][-1:])
