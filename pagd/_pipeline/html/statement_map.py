"""Links from each statement to its row in the map of statements, and from there to its checks."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from . import audit_rows

_MAP = "statements"  # the page

# A row of the map begins with its statement: {prf:ref}`lemma-1`, or [words](#four-assumptions).
_ROW = re.compile(r"(?m)^\| (?:\{prf:ref\}`([\w-]+)`|\[[^]]*\]\(#([\w-]+)\))")
_COQ_DECLARATION = re.compile(r"(?:Lemma|Theorem|Class) (\w+)")
_COQ_CLAIM = re.compile(r"Definition ([A-Z]\w+) :=")  # in `Theorem theorem_2 : Theorem_2.`
_QUOTED = re.compile(r'([“"].+?[”"])')


def link(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format != "html" or _MAP not in app.env.found_docs:
        return
    if page == _MAP:
        _name_rows(tree)
        _link_to_coq(tree, Path(app.confdir, "proofs"))
        _link_to_audit(app, tree)
    else:
        source = Path(app.env.doc2path(_MAP)).read_text(encoding="utf-8")
        labels = {statement or place for statement, place in _ROW.findall(source)}
        _link_to_rows(tree, labels, app.builder.get_relative_uri(page, _MAP))


def _link_to_rows(tree: Any, labels: set[str], map_url: str) -> None:
    for box in list(tree.findall(nodes.Admonition)):
        for label in labels.intersection(box["ids"]):
            url = f"{map_url}#row-{label}"
            words = nodes.reference("", "How this is checked", refuri=url, internal=True)
            box += nodes.paragraph("", "", words, classes=["checked"])


def _name_rows(tree: Any) -> None:
    """Give each statement's first row an id, and so a place to link to."""
    named = set()
    for row in tree.findall(nodes.row):
        statement = row[0].next_node(nodes.reference)
        label = statement.get("refuri", "").partition("#")[2] if statement else ""
        if label and label not in named:
            named.add(label)
            row["ids"].append(f"row-{label}")


def _places_in_coq(proofs: Path, declaration: re.Pattern[str]) -> dict[str, str]:
    """The address of each name that is declared in this way."""
    places = {}
    for file in sorted(proofs.glob("*.v")):
        for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
            declared = declaration.match(line)
            if declared:
                places[declared[1]] = f"{file.stem}.html#line-{number}"
    return places


def _link_to_coq(tree: Any, proofs: Path) -> None:
    places = _places_in_coq(proofs, _COQ_DECLARATION)
    for name in list(tree.findall(nodes.literal)):
        if name.astext() in places and not isinstance(name.parent, nodes.reference):
            url = f"proofs/{places[name.astext()]}"
            linked = nodes.reference("", "", name.deepcopy(), refuri=url)
            name.parent.replace(name, linked)


def _link_to_audit(app: Sphinx, tree: Any) -> None:
    """A cell of the map that begins with a quotation mark lists rows of the audit."""
    for cell in tree.findall(nodes.entry):
        if _QUOTED.match(cell.astext()):
            (paragraph,) = cell.children
            words = filter(None, _QUOTED.split(paragraph.astext()))
            paragraph[:] = [_linked_to_row(app, word) for word in words]


def _linked_to_row(app: Sphinx, quoted: str) -> Any:
    name = quoted[1:-1]
    page = audit_rows.page_with(app, name)
    if page is None:
        return nodes.Text(quoted)
    url = f"{app.builder.get_relative_uri(_MAP, page)}#{audit_rows.anchor(name)}"
    return nodes.reference("", quoted, refuri=url, internal=True)


def coq_pages(app: Any) -> Iterator[tuple[str, dict[str, str], str]]:
    """Each Coq file as a page of the book, with an address for each line and links to claims."""
    proofs = Path(app.confdir, "proofs")
    claims = _places_in_coq(proofs, _COQ_CLAIM)
    for file in sorted(proofs.glob("*.v")):
        page = f"proofs/{file.stem}"
        source = file.read_text(encoding="utf-8")
        code = app.builder.highlighter.highlight_block(source, "coq", force=True, linespans="line")
        for claim, url in claims.items():
            code = code.replace(f'<span class="n">{claim}</span>', f'<a href="{url}">{claim}</a>')
        map_url = app.builder.get_relative_uri(page, _MAP)
        back = f'<a href="{map_url}">Back to the map of statements</a>'
        body = f'<h1>{file.name}</h1><div class="coq"><p class="back">{back}</p>{code}</div>'
        yield page, {"title": file.name, "body": body}, "page.html"
