import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import nbformat
import numpy as np
import pytest
from matplotlib.artist import Artist
from nbformat.v4 import new_code_cell

from pagd._pipeline import parameters, stored
from pagd._pipeline.figures import drawn
from pagd.figures import arrow, panels
from tests.helpers import checked_build, references, small_book
from tests.helpers.built import ROOT
from tests.helpers.refresh import refresh

X = np.arange(1.0, 201)


def picture(noise=0.0, floor=1e-16):
    figure, (lines, fields) = panels(1, 2)
    lines.plot(X, (1 + noise) / X**2, label="decay")
    lines.plot(X, np.maximum(2.0**-X, floor), label="fast")
    lines.legend()
    lines.scatter([1, 2], [3, 4], label="dots")
    lines.bar([1], [2], label="bar")
    fields.quiver([0, 1], [0, 1], [1, 2], [3, 4], label="wind")
    fields.pcolormesh([0, 1], [0, 1], [[1.0, 2], [3, 4]], label="heat")
    fields.imshow([[1.0, 2]], label="image")
    fields.inset_axes((0, 0, 0.3, 0.3)).plot([1, 2], label="inset")
    return figure


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    path = tmp_path_factory.mktemp("reference") / "picture.csv.gz"
    references.store(path, drawn.read(picture()))
    return path


def faults(figure, reference, rtol=1e-5):
    exported = references.from_csv(drawn.to_csv(drawn.read(figure)))
    return "\n".join(references.faults(reference, exported, rtol))


def test_the_data_is_what_was_drawn():
    data, _ = drawn.read(picture()), np.nan
    np.testing.assert_equal(data["1", "curve", "decay"][1], [2, 0.25, _, _, _])
    np.testing.assert_equal(data["2", "field", "wind"][1], [1, 1, 2, 4, _])
    np.testing.assert_equal(data["2", "heat map", "heat"][2], [0, 1, _, _, 3])
    np.testing.assert_equal(data["2", "heat map", "image"][1], [1, 0, _, _, 2])


def test_an_arrow_is_exported_from_its_tail_to_its_head():
    figure, ax = panels()
    arrow(ax, tail=(1, 2), head=(4, 0))
    np.testing.assert_equal(drawn.read(figure)["1", "arrow", "unnamed"], [[1, 2, 3, -2, np.nan]])


def test_rounding_noise_passes(reference):
    assert not faults(picture(noise=1e-13, floor=7e-15), reference)


def test_a_stretch_of_one_curve_is_named_and_measured(reference):
    figure = picture()
    line = figure.axes[0].lines[0]
    line.set_ydata(line.get_ydata() * np.where((X > 190) & (X < 194), 1.01, 1))
    assert "curve 'decay' moved at 3 of 200 points, by up to 1%" in faults(figure, reference, 1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a, b: a.lines[1].remove(), "curve 'fast' is missing"),
        (lambda a, b: a.lines[1].set_visible(False), "curve 'fast' is missing"),
        (lambda a, b: a.lines[0].set_ydata(X * np.nan), "curve 'decay' moved"),
        (lambda a, b: a.lines[0].set_data([1], [1]), "has 1 points, not 200"),
        (lambda a, b: a.legend(["fast", "decay"]), "legend 'fast | decay' is new"),
        (lambda a, b: a.set_yscale("log"), "y (log)"),
        (lambda a, b: a.set_title("other", loc="left"), "text 'other' is new"),
        (lambda a, b: a.collections[0].set_offsets([[1, 3], [2, 5]]), "points 'dots' moved"),
        (lambda a, b: a.patches[0].set_height(2.02), "shape"),
        (lambda a, b: b.collections[0].set_UVC([1, 2], [3, -4]), "field 'wind' moved"),
        (lambda a, b: b.collections[1].set_array([[1, 2], [3, 4.04]]), "heat map 'heat' moved"),
        (lambda a, b: b.images[0].set_data([[1, 2.02]]), "heat map 'image' moved"),
        (lambda a, b: b.child_axes[0].lines[0].set_ydata([1, 3]), "curve 'inset' moved"),
        (lambda a, b: a.figure.text(0, 0, "note"), "panel figure, text 'note' is new"),
        (lambda a, b: a.add_artist(Artist()), "escapes the check"),
    ],
)
def test_a_change_fails(change, message, reference):
    figure = picture()
    change(*figure.axes)
    assert message in faults(figure, reference)


@pytest.mark.parametrize(
    ("projection", "draw", "name"),
    [
        ("3d", lambda ax: ax.plot([1, 2], [3, 4], [5, 6]), "3-D axes"),
        (None, lambda ax: ax.scatter([1, 2], [3, 4], s=[5, 6]), "PathCollection"),
        (None, lambda ax: ax.barbs([1], [2], [30], [40]), "Barbs"),
    ],
)
def test_data_that_cannot_be_read_fails_even_against_itself(projection, draw, name):
    figure, ax = panels(subplot_kw={"projection": projection})
    draw(ax)
    data = drawn.read(figure)
    (fault,) = references.differences(data, data, rtol=1e-5)
    assert f"'{name}' cannot be read" in fault


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax, names: ax.bar(names, [1, 2]),
        lambda ax, names: ax.barh(names, [1, 2]),
        lambda ax, names: ax.bar([0, 1], [1, 2], tick_label=names),
        lambda ax, names: (ax.plot([1, 2], "o"), ax.set_xticks([0, 1], names)),
    ],
)
def test_swapped_names_on_an_axis_fail(draw):
    def data(*names):
        figure, ax = panels()
        draw(ax, names)
        return drawn.read(figure)

    assert not references.differences(data("EG", "GD"), data("EG", "GD"), rtol=1e-5)
    found = references.differences(data("EG", "GD"), data("GD", "EG"), rtol=1e-5)
    assert len(found) == 2 and "tick: EG' moved" in found[0]


def test_a_loose_tolerance_fails(reference):
    assert "looser" in faults(picture(), reference, rtol=0.02)


# Starting a kernel is slow, so each case is one cell of one chapter: its code, an edit made to it
# after `make refresh`, and what nbval must then say.
DECAY = """\
y = gamma / np.arange(1.0, 101)
print("one", flush=False)
print("two")
figure, ax = panels(height=1)
ax.plot(y, label="decay")
show(figure, "{}")"""
UNCOMPILED = "compile('1 is 1', 'library.py', 'eval');"  # as PEPit is, without bytecode
CASES = {
    "desk": (f"print(np.array([1 / 3]))\n{UNCOMPILED}", "", "", None),
    "noise": (DECAY, "flush=False)", "flush=True); y *= 1 + 1e-13", None),
    "all": (DECAY, "gamma /", "1.01 * gamma /", "'decay' moved at 100 of 100 points, by up to 1%"),
    "some": (DECAY, "101)", "101); y[50:55] *= 1.01", "figure 'some': panel 1, curve 'decay'"),
    "stray": ("import matplotlib.pyplot as plt; plt.plot(y);", "", "", "a picture escapes"),
    "value": ("quote(first=1)", "1", "2", "Cell outputs differ"),
    "name": ("quote(second=1)", "second", "third", "names of its figures or quoted numbers"),
}


def edit(path, cells):
    notebook = nbformat.read(path, as_version=4)
    for number, (old, new) in cells.items():
        notebook.cells[number].source = notebook.cells[number].source.replace(old, new)
    nbformat.write(notebook, path)


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    top = small_book.write(tmp_path_factory.mktemp("book"))
    small_book.litter(top)
    small_book.add(top, "more/deep", "print(gamma)")
    notebook = nbformat.read(top / "book/index.ipynb", as_version=4)
    notebook.cells += [new_code_cell(code.format(name)) for name, (code, *_) in CASES.items()]
    nbformat.write(notebook, top / "book/index.ipynb")
    figures = {f"{name}.csv.gz" for name in ("small", "noise", "all", "some")}
    assert {path.name for path in refresh(top)} == {"index.ipynb", "deep.ipynb", *figures}
    return top


@pytest.fixture(scope="module")
def verdicts(refreshed, tmp_path_factory):
    """nbval's complaint about each cell, or None, on an untidy desk."""
    folder = tmp_path_factory.mktemp("nbval")
    top = shutil.copytree(refreshed, folder / "book")
    edits = [(old, new) for _, old, new, _ in CASES.values()]
    edit(top / "book/index.ipynb", dict(enumerate(edits, -len(edits))))
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml"]
    command += ["--nbval", "--nbval-current-env", f"--junitxml={folder / 'report.xml'}"]
    command += [f"--rootdir={top}", top / "book"]
    (temporary := folder / ("t" * 120)).mkdir()  # too long for a socket's path
    home = small_book.untidy_home(folder / "home")
    environment = {**os.environ, **home, "TMPDIR": str(temporary)}
    assert subprocess.run(command, env=environment).returncode == 1
    return {
        (cell.get("classname"), cell.get("name")): "".join(cell.itertext()) if len(cell) else None
        for cell in ElementTree.parse(folder / "report.xml").iter("testcase")
    }


def test_nbval_passes_what_was_refreshed_and_takes_only_the_listed_chapters(verdicts):
    assert {page for page, _ in verdicts} == {"book.index.ipynb", "book.more.deep.ipynb"}
    assert [found for (_, cell), found in verdicts.items() if cell < "Cell 2"] == [None] * 4


@pytest.mark.parametrize("case", CASES)
def test_nbval_sees_what_changed(verdicts, case):
    found = verdicts["book.index.ipynb", f"Cell {2 + list(CASES).index(case)}"]
    message = CASES[case][-1]
    assert message in (found or "") if message else found is None, found


def test_the_build_for_make_test_runs_in_a_folder_with_brackets(refreshed, tmp_path, monkeypatch):
    top = shutil.copytree(refreshed, tmp_path / "thesis [2026]")
    (top / "_toc.yml").write_text("format: jb-book\nroot: book/more/deep\n")
    shutil.copy(ROOT / "pyproject.toml", top)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTEST_ADDOPTS", "--junitxml=report.xml")
    monkeypatch.setattr("pagd._pipeline.contents.source_folder", lambda: top)
    checked_build.execute({}, tmp_path, parameters.DEFAULTS, prepare=lambda *_: None)
    assert "book.more.deep.ipynb" in (top / "report.xml").read_text()


def test_refresh_keeps_an_authors_own_lines_in_the_parameters_cell(refreshed):
    cell = stored.load(refreshed / "book/index.ipynb")["cells"][1]
    assert stored.text(cell) == small_book.PARAMETERS


def test_refresh_drops_a_figure_that_is_gone_and_ignores_rounding_and_timing(refreshed, tmp_path):
    top = shutil.copytree(refreshed, tmp_path / "book")
    chapter, folder = top / "book/index.ipynb", top / "book/_reference"
    edit(chapter, {2: ('"small"', '"other"'), 1 - len(CASES): CASES["noise"][1:3]})
    cells, before = stored.load(chapter)["cells"], small_book.contents(folder)
    assert {path.name for path in refresh(top)} == {"index.ipynb", "small.csv.gz", "other.csv.gz"}
    assert stored.load(chapter)["cells"][3:] == cells[3:]
    before["other.csv.gz"] = before.pop("small.csv.gz")
    assert small_book.contents(folder) == before
