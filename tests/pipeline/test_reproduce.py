"""Whole builds of a small book. Sphinx is slow to start, so each build serves many tests."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from html import escape
from tempfile import TemporaryDirectory
from unittest.mock import Mock

import nbformat
import papermill
import psutil
import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_markdown_cell

from pagd._pipeline import (
    ReproduceError,
    chapters,
    cli,
    output,
    parameters,
    reproduce,
    stored,
    website,
)
from pagd._pipeline.contents import source_folder
from pagd._pipeline.notebooks import edition
from tests.helpers import small_book
from tests.helpers.built import parsed
from tests.helpers.chapter_code import prose
from tests.helpers.small_book import contents, tagged

# The real command line, on another book. It leaves a copy of its stage beside that book.
COMMAND = """\
import pathlib, shutil, sys
from pagd._pipeline import cli, contents, reproduce
top, finish = pathlib.Path(sys.argv[1]), reproduce.finish
contents.source_folder = lambda: top
def keep(stage, out):
    shutil.copytree(stage, top.with_name("stage"))
    return finish(stage, out)
reproduce.finish = keep
sys.exit(cli.main(["reproduce", *sys.argv[2:]]))
"""
JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
ADDRESS = "https://github.com/OWNER/NAME"

# What an author writes, and what the reader's notebook must hold.
PROSE = {
    r"It costs \$3 and \$5.": r"<span>\$3</span> and <span>\$5</span>",
    "| a |\n| - |\n| x \\| y `p \\| q` $\\|z\\|$ |": r"| x \| y `p \| q` $\vert z\vert$ |",
    "$$\na % why\n+ 5\\% b \\\\% and\nc\n$$": r"$$a + 5\% b \\ c$$",
    "```{math}\n:nowrap:\n\\begin{align} d \\end{align}\n```": r"$$\begin{align} d \end{align}$$",
    "Right under\n$$e$$\nits text.": "Right under\n\n$$e$$\n\nits text.",
    "```{code-block} python\n:linenos:\nf = 1\n```": "```python\nf = 1\n```",
    "```{dropdown}\nUntitled.\n```": "**Details**\n\nUntitled.",
    "Before <!-- unseen --> after.\n\n% unseen": "Before  after.",
    "````md\n```\n[a](b.html)\n```\n````": "````md\n```\n[a](b.html)\n```\n````",
    ":::{table} Its caption\n| c |\n| - |\n| 1 |\n:::": "Its caption\n\n| c |",
    ":::{dropdown} On $x$\nInside.\n:::": "**On $x$**\n\nInside.",
    ":::{admonition} In short\nThis.\n:::": "> **In short**\n>\n> This.",
    "```{exercise} Half of $\\pi$\n:label: half\nDo.\n```": r"### Exercise 1 (Half of $\pi$)",
    "```{solution} half\nDone.\n```": r"### Solution to Exercise 1 (Half of $\pi$)",
    "Back to [it on $[0, 1)$](../index.ipynb).": "[it on $[0, 1)$](../index.ipynb)",
    "See {numref}`fig-small`.": "[Fig. 1](../index.ipynb#cell-id=cell-4)",
    "And [a page](../page.md).": "[a page](../../html/page.html)",
}
LITERAL = [
    "1. no list",
    "# no heading",
    "> no quote",
    "- no item",
    "a <b> &lt; `c` ~~d~~ [e](f) \\*",
]
# A tag, and whether the cell's output is then shown, and its code in the notebook is folded.
TAGS = {
    "remove-cell": (False, True),
    "remove_cell": (False, True),
    "remove-output": (False, False),
    "remove_output": (False, False),
    "remove-input remove_output": (False, True),
    "remove_input": (True, True),
    "hide-cell": (True, True),
    "hide-output": (True, False),
}


MARKDOWN_OUTPUT = r"""from IPython.display import Markdown
Markdown("So $x^2$ is\n\n$$y$$\n\n| left | right |\n| - | - |\n| 1 | $z$ |")"""
PYPLOT = """\
import matplotlib.pyplot as plt
from pagd.notebook import show
figure, ax = plt.subplots()
ax.plot([3, 1])
show(figure, "fall")"""


def authors_book(top):
    """A chapter that papermill has saved, a plain page, and one with all that an author may do."""
    first = small_book.write(top) / "book" / "index.ipynb"
    unrun = nbformat.read(first, as_version=4)
    nbformat.write(papermill.execute_notebook(unrun, None, {"gamma": 9}, prepare_only=True), first)
    assert "injected-parameters" in first.read_text()
    small_book.litter(top)
    more = [new_code_cell(""), new_code_cell(" \n"), new_code_cell("%precision 3\n1 / 3")]
    for tags in TAGS:
        more += [tagged(new_code_cell(f"print('out:' + {tags!r} + '.')"), *tags.split())]
        more += [new_markdown_cell(f"After {tags}".replace("_", " "))]
    more += map(new_markdown_cell, [*PROSE, *(re.sub(r"[^\w ]", r"\\\g<0>", t) for t in LITERAL)])
    more += [new_markdown_cell("## Outputs"), new_code_cell(MARKDOWN_OUTPUT)]
    small_book.add(top, "more/deep", "print('used', gamma, steps, budget)", more=more)
    deep = nbformat.read(top / "book/more/deep.ipynb", as_version=4)
    deep.cells[
        1
    ].source = "gamma: float = 3.0\nsteps = 1\nsteps = 1_000  # again\nbudget = 10 * steps"
    deep.metadata = {"kernelspec": {"name": "my-env", "display_name": "Mine"}}
    nbformat.write(deep, top / "book/more/deep.ipynb")
    (top / "book" / "page.md").write_text("# Page\n\n```{margin}\nA [file](references.bib).\n```")
    (top / "_toc.yml").write_text((top / "_toc.yml").read_text() + "- file: book/page\n")
    return top


def launch(book, out, *words, **environment):
    return subprocess.Popen(
        [sys.executable, "-c", COMMAND, book, "--out", out, *words],
        env={**os.environ, "PAGD_REPOSITORY": "", **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # even under nohup
    )


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs the command line in this process, and gives what it printed."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(book, out, *words, status):
        monkeypatch.setattr("pagd._pipeline.contents.source_folder", lambda: book)
        code = cli.main(["reproduce", "--out", str(out), *words])
        log = "".join(capsys.readouterr()).strip()
        assert code == status, log
        return log

    return run


@pytest.fixture
def fail(command, monkeypatch):
    """These chapters draw nothing, so there is no need to list the fonts."""
    monkeypatch.setattr("pagd._pipeline.isolation.call", Mock())
    return partial(command, status=1)


@pytest.fixture(autouse=True)
def unpublished(monkeypatch):
    monkeypatch.delenv("PAGD_REPOSITORY", raising=False)


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    """A build on an untidy desk: an awkward path, strays, personal settings, a user's files."""
    root = tmp_path_factory.mktemp("good") / "un dossier à {moi}"
    (root / "kernels" / "python3").mkdir(parents=True)
    foreign = {"argv": ["false"], "display_name": "foreign", "language": "python"}
    (root / "kernels" / "python3" / "kernel.json").write_text(json.dumps(foreign))
    for name in "mine.txt", "figures/mine.png", "html/mine.html":
        (root / "out" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "out" / name).write_text("mine")
    settings = small_book.untidy_home(root / "home") | {"JUPYTER_PATH": str(root)}
    process = launch(authors_book(root / "book"), root / "out", "gamma=4", "steps=50", **settings)
    log = process.communicate()[0].strip()
    assert process.returncode == 0 and log.endswith(str(root / "out/html/index.html")), log
    return root / "out"


def light_copy(folder, to):
    """Without the theme's hundreds of files."""
    return shutil.copytree(folder, to, ignore=shutil.ignore_patterns("_static", ".doctrees"))


@pytest.fixture
def out(good, tmp_path):
    """An earlier build, which the test must leave as it found it."""
    folder = light_copy(good, tmp_path / "out")
    before = contents(folder), set(folder.rglob("*"))
    yield folder
    assert (contents(folder), set(folder.rglob("*"))) == before


def test_the_output_follows_the_parameters(good):
    files = contents(good)
    assert json.loads(files["run.json"])["parameters"] == {"gamma": 4, "steps": 50, "seed": 0}
    assert b"1,curve,decay,1,2,,," in files["figures/small.csv"]
    assert files["figures/small.pdf"].startswith(b"%PDF")
    assert files["figures/small.png"].startswith(b"\x89PNG")
    assert b'<span class="pasted-text">4</span>' in files["html/index.html"]
    assert b'<span class="pasted-text">20,000</span>' in files["html/index.html"]
    assert b"gamma = 4.0" in files["html/_sources/index.ipynb"]
    assert b'<a href="../build.html">This build' in files["html/more/deep.html"]


def test_a_branch_of_github_pages_can_serve_the_book_even_if_its_user_saw_to_that(good, tmp_path):
    assert (good / "html" / ".nojekyll").is_file()

    theirs = tmp_path / "out" / "html" / ".nojekyll"
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine")
    reproduce.finish(shutil.copytree(good.with_name("stage"), tmp_path / "stage"), tmp_path / "out")
    assert theirs.read_text() == "mine" and theirs.with_name("index.html").is_file()


def test_a_parameter_that_is_shown_is_the_one_that_was_used(good):
    shown = "gamma: float = 4.0\nsteps = 50\nsteps = 50  # again\nbudget = 10 * steps"
    page = parsed(good / "html/more/deep.html").text
    assert shown in page and "used 4.0 50 500" in page
    _, declaring, using, *_ = stored.code_cells(stored.load(good / "notebooks/more/deep.ipynb"))
    assert stored.text(declaring) == shown and using["outputs"][0]["text"] == ["used 4.0 50 500\n"]


def test_a_readers_notebook_names_the_usual_kernel(good):
    notebook = nbformat.read(good / "notebooks/more/deep.ipynb", as_version=4)
    assert notebook.metadata.kernelspec.name == "python3"


@pytest.mark.parametrize("written", PROSE)
def test_prose_reaches_the_readers_notebook(good, written):
    assert PROSE[written] in prose(good / "notebooks/more/deep.ipynb")


@pytest.mark.parametrize("text", LITERAL)
def test_text_stays_text(good, text):
    markdown = MarkdownIt().enable("strikethrough")
    rendered = markdown.render(prose(good / "notebooks/more/deep.ipynb"))
    assert f"<p>{escape(text)}</p>" in rendered


@pytest.mark.parametrize("tags", TAGS)
def test_a_tag_is_honoured_and_its_cell_keeps_its_place(good, tags):
    cells = stored.load(good / "notebooks/more/deep.ipynb")["cells"]
    (at,) = (k for k, cell in enumerate(cells) if repr(tags) in stored.text(cell))
    shown, folded = TAGS[tags]
    assert (f"out:{tags}." in parsed(good / "html/more/deep.html").text) == shown
    assert bool(cells[at]["outputs"]) == shown
    assert cells[at]["metadata"]["jupyter"]["source_hidden"] == folded
    if shown or not folded:  # else the page has no place for it
        assert stored.text(cells[at + 1]).startswith(f"After {tags}".replace("_", " "))


def test_markdown_that_a_cell_displays_is_typeset(good):
    shown = parsed(good / "html/more/deep.html").select_one("#outputs .cell_output")
    assert [math.text.strip() for math in shown.select(".math")] == [r"\(x^2\)", r"\[y\]", r"\(z\)"]
    assert [cell.text for cell in shown.select("th")] == ["left", "right"]


def test_a_notebook_downloaded_alone_has_no_dead_link(good):
    text = prose(good / "html/_sources/more/deep.ipynb")
    assert "Back to it on $[0, 1)$." in text and "See Fig. 1." in text and "And a page." in text


def test_a_published_notebook_links_to_the_site(good, tmp_path, monkeypatch):
    monkeypatch.setenv("PAGD_REPOSITORY", ADDRESS)
    stage = light_copy(good.with_name("stage"), tmp_path / "stage")
    edition.write(stage, stage / "_build/html", tmp_path)
    for folder in tmp_path, stage / "_build/html/_sources":
        text = prose(folder / "more/deep.ipynb")
        assert "[Fig. 1](https://owner.github.io/NAME/index.html#fig-small)" in text
        install = stored.load(folder / "more/deep.ipynb")["cells"][0]
        assert f'"git+{ADDRESS}@main"' in stored.text(install)  # the small book is no clone


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("book/index.ipynb", '"figure": "small"', '"figure": "other"', "its code draws ['other']"),
        ("book/index.ipynb", '"remove-output"', "", "may show nothing else, but has 'one"),
        ("book/index.ipynb", '"remove-output"', '"remove-cell"', "may not be removed"),
        ("_build/html/index.html", '"cell ', '"', "takes a code cell off its page"),
        ("_build/html/index.html", "</h1>", "</h1><dl><dt>term</dt></dl>", "cannot hold <dl>"),
    ],
)
def test_what_only_the_run_shows_is_refused_then(good, tmp_path, file, old, new, message):
    stage = light_copy(good.with_name("stage"), tmp_path / "stage")
    (stage / file).write_text((stage / file).read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ReproduceError, match=f"book/index.ipynb: .*{re.escape(message)}"):
        reproduce.finish(stage, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_only_listed_pages_are_built(good):
    assert {path.stem for path in (good / "figures").iterdir()} == {"small", "mine"}
    assert set(contents(good / "notebooks")) == {"index.ipynb", "more/deep.ipynb"}
    assert not [name for name in contents(good) if "Copy" in name or "Untitled" in name]


def test_no_local_path_and_no_repository_button_unless_supplied(good):
    files = contents(good)
    for name in "html/index.html", "html/_sources/index.ipynb", "notebooks/index.ipynb", "run.json":
        for text in (
            good.parent.name,
            sys.prefix,
            "github.com",
            "mybinder",
            "colab.",
            'papermill": {',
        ):
            assert text.encode() not in files[name]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import warnings; warnings.warn('mind the gap')", ["stderr", "mind the gap"]),
        ("import os; os._exit(1)", ["index.ipynb failed", "Kernel died"]),
        ("import sys; sys.exit()", ["index.ipynb", "SystemExit"]),
    ],
)
def test_a_failure_is_named_and_leaves_the_output_whole(out, fail, code, message):
    log = fail(small_book.write(out.with_name("book"), code), out)
    assert all(words in log for words in message), log


def test_a_warning_likewise(out, fail):
    top = small_book.write(out.with_name("book"))
    (top / "book" / "index.ipynb").unlink()  # so that no kernel need start
    (top / "book" / "index.md").write_text("# Small\n{eq}`nowhere`")
    (top / "book" / "_moved.yml").write_text("index: [")
    log = fail(top, out)
    assert re.search("HTML build failed.\nindex.md.*nowhere", log)
    assert "_moved.yml: it is not valid YAML" in log


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interruption_likewise(out, tmp_path, interruption):
    began = tmp_path / "began"
    code = f"import time; open({str(began)!r}, 'w').close(); time.sleep(120)"
    process = launch(small_book.write(tmp_path / "book", code), out)
    while not began.exists() and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(interruption)
    assert "interrupted while running index.ipynb" in process.communicate()[0]
    assert process.returncode == 130


def test_a_failure_stops_the_other_kernels_before_it_is_reported(out, tmp_path, fail):
    note = str(tmp_path / "pid")
    code = f"import os, time\nfor _ in range(200): os.path.exists({note!r}) or time.sleep(0.1)\n1/0"
    top = small_book.write(tmp_path / "book", code)
    linger = f"import os, time; open({note!r}, 'w').write(str(os.getpid())); time.sleep(600)"
    small_book.add(top, "slow", linger)
    log = fail(top, out)
    assert "index.ipynb failed" in log and "ZeroDivisionError" in log
    assert "slow" not in log and log.count("Traceback") == 1  # the chapter's own
    assert not any(psutil.pid_exists(int(path.read_text())) for path in tmp_path.glob("pid"))


@pytest.mark.parametrize(("letters", "transport"), [(1, "ipc"), (120, "tcp")])
def test_a_kernel_needs_no_port_unless_the_temporary_path_is_too_long_for_a_socket(
    letters, transport, tmp_path, fail, monkeypatch
):
    top = small_book.write(tmp_path, "assert 0, 'by ' + get_ipython().kernel.parent.transport")
    with TemporaryDirectory(prefix="t" * letters) as temporary:
        monkeypatch.setattr("tempfile.tempdir", temporary)
        assert f"AssertionError: by {transport}" in fail(top, tmp_path / "out")


def test_a_busy_machine_may_deliver_a_cells_output_late(tmp_path):
    # The kernel reports that the cell has ended, and only five seconds later that it is idle.
    code = """\
import time
kernel = get_ipython().kernel
send = kernel.session.send
def send_late(stream, kind, content=None, *more, **options):
    if content == {"execution_state": "idle"}:
        time.sleep(5)
    return send(stream, kind, content, *more, **options)
kernel.session.send = send_late"""
    path = small_book.write(tmp_path, code, prose="") / "book" / "index.ipynb"
    chapters.execute({"index": path}, tmp_path / "figures", parameters.DEFAULTS)
    assert stored.code_cells(stored.load(path))[-1]["execution_count"] == 2


def test_a_slip_in_the_settings_ends_in_no_traceback(tmp_path):
    (small_book.write(tmp_path) / "_toc.yml").write_text("format: nonesuch\nroot: book/index")
    with pytest.raises(ReproduceError, match="Table of Contents file is malformed") as error:
        website.build(tmp_path, only=[])
    assert "Traceback" not in str(error.value) and ".py" not in str(error.value)


def test_one_chapter_repeats_its_data_and_never_mixes_with_a_book(good, out, command, monkeypatch):
    top = small_book.write(out.with_name("book"), "1 / 0", "")  # so it must not run
    small_book.add(top, "other", small_book.DRAW, small_book.PLOT)
    monkeypatch.setenv("PAGD_REPOSITORY", ADDRESS)
    monkeypatch.setenv("HOME", os.devnull)
    log = command(top, out, "--only", "other", "gamma=4", status=0)
    assert log.endswith(f"The page is at {out / 'only/html/other.html'}")

    files = contents(out / "only")
    shutil.rmtree(out / "only")
    figures = {f"figures/small.{suffix}" for suffix in ("csv", "pdf", "png")}
    beside_html = {name for name in files if not name.startswith("html/")}
    assert beside_html == {".pagd-files", "notebooks/other.ipynb", "run.json", *figures}
    assert json.loads(files["run.json"])["only"] == ["other"]
    for name in figures:  # so the untidy desk changed nothing
        assert files[name] == (good / name).read_bytes()

    pages = [name for name in files if name.endswith(".html") and "_static" not in name]
    assert pages == ["html/other.html"] and "html/_images/small.png" in files
    page = files["html/other.html"].decode()
    assert f'href="{ADDRESS}"' in page
    assert "/v2/gh/OWNER/NAME/main?urlpath=lab/tree/_build/notebooks/other.ipynb" in page
    assert "colab.research.google.com/github/OWNER/NAME/blob/notebooks/other.ipynb" in page


def test_for_one_chapter_sphinx_skips_other_pages_and_the_notebook_keeps_its_references(tmp_path):
    top = small_book.write(tmp_path / "book", "1", "As in {cite}`anchor`, and [later](later.md).")
    (top / "book/references.bib").write_text("@misc{anchor, title={On anchors}, year=1967}")
    (top / "book/later.md").write_text("# Later")
    (top / "book/sources.md").write_text("# Sources\n\n```{bibliography}\n```")
    with (top / "_toc.yml").open("a") as toc:
        toc.write("chapters:\n- file: book/later\n- file: book/sources\n")

    out = tmp_path / "out"
    build = launch(top, out, "--only", "index")
    log, _ = build.communicate()
    assert build.returncode == 0, log

    written = {page.stem for page in (tmp_path / "stage/_build/html").glob("*.html")}
    assert "index" in written and "later" not in written
    assert parsed(out / "html/index.html").select("article p a[href='later.html']")
    assert "On anchors" in (out / "notebooks/index.ipynb").read_text()


def test_a_book_that_arrives_while_one_chapter_is_built_is_kept(
    good, tmp_path, command, monkeypatch
):
    out, book = tmp_path / "out", light_copy(good, tmp_path / "whole")
    (book / ".pagd-files").unlink()
    alone_in = output._alone_in

    def after_the_other_build(folder):  # which gets the lock first, at the last moment
        monkeypatch.setattr(output, "_alone_in", alone_in)
        output.publish(book, out)
        return alone_in(folder)

    monkeypatch.setattr(output, "_alone_in", after_the_other_build)
    log = command(small_book.write(tmp_path / "book"), out, "--only", "index", status=0)
    assert log.endswith(f"The page is at {out / 'only/html/index.html'}")
    assert contents(book).items() < contents(out).items() and (out / "only/run.json").exists()


def test_the_map_links_a_row_of_the_audit_only_where_it_stands_open(tmp_path, command):
    def table(*names):
        rows = [[name, 1] for name in names]
        return new_code_cell(f"table(['line', 'worst ratio'], {rows})")

    def within(opening, cell, closing):
        return [new_markdown_cell(opening), cell, new_markdown_cell(closing)]

    exercise = "```{exercise}\n:label: do\nDo.\n```\n```{solution-start} do\n:class: dropdown\n```"
    more = [tagged(table("folded", "open"), "hide-output"), tagged(table("open"), "hide-input")]
    more += within(exercise, table("solved"), "```{solution-end}\n```")
    top = small_book.write(tmp_path / "book", "", "")
    small_book.add(top, "rows", "from pagd.notebook import table", more=more)
    the_map = '# Map\n\n| a | b |\n| - | - |\n| c | "folded", "open", "solved" or "absent" |'
    (top / "book/statements.md").write_text(the_map)
    (top / "_toc.yml").write_text((top / "_toc.yml").read_text() + "- file: book/statements\n")

    command(top, tmp_path / "out", status=0)
    cell = parsed(tmp_path / "out/html/statements.html").select("td")[-1]
    assert cell.text == "“folded”, “open”, “solved” or “absent”"
    assert [(a.text, a["href"]) for a in cell.select("a")] == [("“open”", "rows.html#audit-open")]
    (row,) = parsed(tmp_path / "out/html/rows.html").select("#audit-open")
    assert not row.find_parent("details")


def test_the_first_page_alone_is_not_taken_for_a_whole_book(good, tmp_path, command):
    out = tmp_path / "out"
    log = command(small_book.write(tmp_path / "book"), out, "--only", "index", status=0)
    assert log.endswith(f"The page is at {out / 'html/index.html'}")
    assert reproduce.holds_whole_book(good) and not reproduce.holds_whole_book(out)


def test_a_figure_of_pyplots_is_shown_once(tmp_path, command):
    top = small_book.write(tmp_path / "book", "", "")
    plot = new_markdown_cell("```{plot} fall\n:alt: A line.\n\nIt falls.\n```")
    small_book.add(top, "other", "", more=[new_code_cell(PYPLOT), plot])
    command(top, tmp_path / "out", "--only", "other", status=0)
    outputs = stored.outputs(stored.load(tmp_path / "out/notebooks/other.ipynb"))
    assert list(map(stored.figure_name, outputs)) == ["fall"]
    assert len(parsed(tmp_path / "out/html/other.html").select("article img")) == 1


def test_two_figures_with_one_name_are_refused(out, command):
    top = small_book.write(out.with_name("book"))
    small_book.add(top, "other", small_book.DRAW, small_book.PLOT)
    log = command(top, out, status=1)
    assert "other.ipynb: two figures are named 'small', here and in book/index.ipynb" in log


def test_one_chapter_has_an_empty_folder_to_itself_and_must_exist(tmp_path, fail):
    top = small_book.write(tmp_path / "book")
    log = fail(top, tmp_path, "--only", "indx")
    assert "no chapter is named 'indx'; the names are index" in log and "Running" not in log
    (tmp_path / "run.json").touch()  # which shows where it would write
    assert f"{tmp_path / 'run.json'} is in the way" in fail(top, tmp_path, "--only", "index")


def test_jupyter_books_own_command_and_ours_follow_each_other(good, tmp_path):
    top = shutil.copytree(good.with_name("book"), tmp_path / "book")
    (top / "_toc.yml").write_text((top / "_toc.yml").read_text().replace("more/deep", "aside"))
    (top / "book" / "aside.md").write_text("# Small")
    out = shutil.copytree(good, top / "_build")
    environment = {**os.environ, **small_book.untidy_home(tmp_path / "home")}
    subprocess.run([*JUPYTER_BOOK, ".", "-W"], cwd=top, env=environment, check=True)
    files, before = contents(out), contents(good)
    assert {name.split("/")[-1].split(".")[0] for name in files.keys() ^ before} == {
        "deep",
        "aside",
    }
    assert not [name for name in files if "more/" in name]
    assert json.loads(files["run.json"])["parameters"]["gamma"] == 2
    assert b"1,curve,decay,1,1,,," in files["figures/small.csv"]
    assert b'<span class="pasted-text">2</span>' in files["html/index.html"]
    footers = b"gamma = 2.0, steps = 1000", b"gamma = 4.0, steps = 50"
    same = files["html/page.html"].replace(*footers).replace(b"aside.html", b"more/deep.html")
    assert same == before["html/page.html"]
    reproduce.finish(shutil.copytree(good.with_name("stage"), tmp_path / "stage"), out)
    assert contents(out) == before
    assert before["mine.txt"] == before["figures/mine.png"] == before["html/mine.html"] == b"mine"


def test_jupyter_book_on_the_wrong_folder_says_what_to_do(tmp_path):
    shutil.copy(source_folder() / "book/_toc.yml", small_book.write(tmp_path) / "book")
    result = subprocess.run([*JUPYTER_BOOK, "book"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "run `jupyter-book build .`" in result.stderr


def test_a_repository_address_must_be_one(monkeypatch):
    monkeypatch.setenv("PAGD_REPOSITORY", 'https://github.com/a/b"><b>')
    with pytest.raises(ReproduceError, match="PAGD_REPOSITORY"):
        website.repository()
