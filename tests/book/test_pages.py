"""The built pages, read as text."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from tests.helpers.built import CHAPTERS, HTML, PAGES, ROOT, parsed

pytestmark = pytest.mark.built


def test_no_link_is_broken():
    pages = {HTML / f"{name}.html": parsed(HTML / f"{name}.html") for name in PAGES}
    targets = [*pages, *HTML.glob("proofs/*.html")]
    ids = {path: {tag["id"] for tag in parsed(path).find_all(id=True)} for path in targets}
    broken = []
    for path, page in pages.items():
        for element in page.select("a[href], img[src]"):
            address = urlsplit(element.get("href") or element["src"])
            if address.scheme:
                continue
            target = Path(os.path.normpath(HTML / unquote(address.path))) if address.path else path
            anchor = unquote(address.fragment)
            if not target.is_file() or (anchor and anchor not in ids[target]):
                broken.append(f"{path.name}: {address.geturl()}")
    assert not broken


def test_every_released_address_still_exists():
    lines = Path(__file__).with_name("released_anchors.txt").read_text("utf-8").splitlines()
    for name, *anchors in map(str.split, lines):
        present = {element["id"] for element in parsed(HTML / f"{name}.html").select("[id]")}
        assert set(anchors) <= present, f"{name} lost anchors: add them to book/_moved.yml"


def test_each_statement_leads_to_its_row_and_that_row_to_its_check():
    the_map = parsed(HTML / "statements.html")
    boxes = "div.proof[id]:has(.caption-number), #four-assumptions"
    statements = [box for name in CHAPTERS for box in parsed(HTML / f"{name}.html").select(boxes)]
    assert len(statements) > 15
    for box in statements:
        page, anchor = box.select_one(".checked a")["href"].split("#")
        statement, *checks = the_map.find(id=anchor).select("td")
        assert page == "statements.html" and statement.a["href"].endswith(f"#{box['id']}")
        assert any(cell.a for cell in checks), box["id"]

    names = the_map.select("td:nth-child(2):not(:last-child) code")
    assert names
    for name in names:
        file, line = name.find_parent("a")["href"].split("#line-")
        source = (ROOT / file).with_suffix(".v").read_text("utf-8").splitlines()
        assert source[int(line) - 1].split()[1] == name.text
        shown = parsed(HTML / file).find(id=f"line-{line}")
        assert shown.text.split()[1] == name.text
        assert shown.a or not file.endswith("Theorems.html"), "no link to what it says"


def test_each_row_of_the_audit_that_the_map_names_stands_open_at_its_links_target():
    cells = parsed(HTML / "statements.html").select("td")
    names = [name for cell in cells for name in re.findall("“.+?”", cell.text)]
    links = [link for cell in cells for link in cell.select("a") if link.text.startswith("“")]
    assert [link.text for link in links] == names != [], "show the row in an open table"
    for link in links:
        file, anchor = link["href"].split("#")
        row = parsed(HTML / file).find(id=anchor)
        assert f"“{row.td.text}”" == link.text
        assert not row.css.closest("details, .dropdown, .toggle"), link.text


def test_statements_carry_the_notes_numbers():
    pages = [parsed(HTML / f"{name}.html") for name in PAGES]
    shown = {
        box["id"]: box.select_one(".caption-number").text.strip()
        for page in pages
        for box in page.select("div.proof[id]:has(.caption-number)")
    }
    lettered = ["theorem-spring", "theorem-any-schedule", "theorem-nearest"]
    assert [shown.pop(label) for label in lettered] == ["Theorem A", "Theorem B", "Theorem C"]
    assert shown == {label: label.title().replace("-", " ") for label in shown}
    in_the_note = {"example": 2, "lemma": 3, "proposition": 3, "theorem": 2}
    assert {f"{kind}-{n + 1}" for kind, count in in_the_note.items() for n in range(count)} <= set(
        shown
    )


@pytest.mark.parametrize("name", PAGES)
def test_figures_are_described_and_chapters_downloadable(name):
    page = parsed(HTML / f"{name}.html")
    for figure in page.select("article figure"):
        picture = figure.select_one("img, svg")
        assert len(picture.get("alt") or picture["aria-label"]) > 40
        assert [Path(a["href"]).suffix for a in figure.select("a.data")] == [".pdf", ".csv"]
    assert not page.select(".cell_output img"), "a figure without a plot directive"
    assert (HTML / f"{name}.html").stat().st_size < 500_000
    if name in CHAPTERS:
        assert page.select("article figure") and page.select(f'a[href="_sources/{name}.ipynb"]')


def test_the_page_that_the_first_one_points_to_says_how_to_install():
    assert parsed(HTML / "index.html").select("article a[href^='build.html']")
    assert any("pip install ." in block.text for block in parsed(HTML / "build.html").select("pre"))
