"""The search: it finds a statement, an exercise, a method or a term first, and shows formulas.

Sphinx's search drops digits and short words from the text, and so cannot tell Lemma 2 from Lemma 3.
But it matches an index entry as a phrase, ranks it above all else, and links to its place.
"""

import json
import re
from collections.abc import Iterator
from html import escape
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from ...methods._record import METHODS
from .method_tables import method_label

_MOST_WORDS = 4  # of a term
_NAMES = "search_names"  # where the environment keeps the names of each place, for `results.js`

Entries = Iterator[tuple[str, str]]  # what a reader may search for, and the id of its place


def add_entries(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format != "html":
        return
    numbers = app.env.toc_fignumbers.get(page, {})
    found = [
        *_numbered_boxes(tree, numbers),
        *_numbered_headings(tree),
        *_methods(tree),
        *_terms(tree),
        *_assumptions(tree),
    ]
    found += [
        (words.replace("isation", "ization"), at) for words, at in found if "isation" in words
    ]
    tree += addnodes.index(entries=[("single", words, at, "main", None) for words, at in found])

    names = vars(app.env).setdefault(_NAMES, {})
    for words, at in found:
        names.setdefault(f"{page}#{at}", []).append(escape(words))  # Sphinx shows it as HTML


def add_scripts(app: Sphinx, page: str, template: str, context: Any, _: Any) -> None:
    """With MathJax, which Sphinx leaves out since the search page has no formula of its own."""
    if page == "search":
        names = json.dumps(vars(app.env).get(_NAMES, {}), sort_keys=True)
        app.add_js_file(None, body=f"const PLACE_NAMES = {names};")
        for script in "results.js", "excerpts.js", app.config.mathjax_path:
            app.add_js_file(script, loading_method="defer")


def _numbered_boxes(tree: Any, numbers: dict[str, Any]) -> Entries:
    for box in tree.findall(nodes.Element):
        is_exercise = box.tagname == "exercise_enumerable_node"
        is_statement = "realtype" in box and box.tagname != "unenumerable_node"
        if not (is_exercise or is_statement):
            continue

        kind = "exercise" if is_exercise else box["realtype"]
        label = box["ids"][0]
        number = numbers.get(box.get("countertype", kind), {}).get(label)
        if number:
            yield f"{kind.capitalize()} {number[-1]}", label

        # Its own title stands in brackets, and may end in "; not in the note".
        title = re.search(r"\((.+?)[;)]", box[0].astext())
        if title:
            yield title[1], label


def _numbered_headings(tree: Any) -> Entries:
    """Such as "Step 2: the moves shrink"."""
    for section in tree.findall(nodes.section):
        numbered = re.match(r"(\w+ \d+)[.:] ", section[0].astext())
        if numbered:
            yield numbered[1], section["ids"][0]


def _methods(tree: Any) -> Entries:
    by_label = {method_label(method): method for method in METHODS.values()}
    for target in list(tree.findall(nodes.target)):
        for label in set(target["ids"]) & set(by_label):
            # A result's excerpt is the text of its place, so the whole heading must be that place.
            target["ids"].remove(label)
            target.parent["ids"].append(label)
            for name in dict.fromkeys([by_label[label].name, by_label[label].label]):
                yield name, label


def _terms(tree: Any) -> Entries:
    taken = set()
    for marked in tree.findall(_is_definition):
        term = re.sub(r" \(.*\)", "", " ".join(marked.astext().split())).lower()
        # A bold run-in heading ends in a mark.
        is_term = len(term.split()) <= _MOST_WORDS and not re.search("[.,:;?]", term)
        if is_term and term not in taken and isinstance(marked.parent, nodes.paragraph):
            taken.add(term)
            paragraph = marked.parent
            if not paragraph["ids"]:
                paragraph["ids"].append(f"term-{nodes.make_id(term)}")
            # In a docstring bold marks a parameter. That is no term, but keeps its released id.
            if not _is_in_docstring(paragraph):
                yield term, paragraph["ids"][0]


def _assumptions(tree: Any) -> Entries:
    """A paragraph in a box that begins with its name, such as "(A2)" or "(R1)"."""
    for paragraph in tree.findall(nodes.paragraph):
        named = re.match(r"\([A-Z]\d\)", paragraph.astext())
        if named and isinstance(paragraph.parent, nodes.admonition):
            if not paragraph["ids"]:
                paragraph["ids"].append(f"term-{nodes.make_id(named[0])}")
            yield named[0], paragraph["ids"][0]


def _is_definition(node: Any) -> bool:
    """The book sets a term in bold where it defines it, or in italics after the word "called"."""
    if isinstance(node, nodes.emphasis):
        before = "".join(part.astext() for part in node.parent[: node.parent.index(node)])
        return bool(re.search(r"\bcalled\s+((the|an?)\s+)?$", before))
    return isinstance(node, nodes.strong)


def _is_in_docstring(node: Any) -> bool:
    return node is not None and (node.tagname == "desc" or _is_in_docstring(node.parent))
