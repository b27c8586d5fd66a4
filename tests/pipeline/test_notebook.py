"""What a chapter imports from `pagd.notebook` and `pagd.figures`."""

from functools import partial

import numpy as np
import pytest

import pagd
from pagd import figures, notebook


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2e-6, "2 × 10⁻⁶"),
        (-1.2345e-10, "−1.23 × 10⁻¹⁰"),
        (9.996e-8, "10⁻⁷"),
        (-1e-100, "−10⁻¹⁰⁰"),
        (4.5e6, "4.5 × 10⁶"),
        (np.float32(3e20), "3 × 10²⁰"),
        (0.00012345, "0.000123"),
        (-123456.0, "−123,000"),
        (-0.0, "0"),
        (1.0, "1"),
        (float("inf"), "inf"),
        (10**7, "10,000,000"),
        ("2e-6", "2e-6"),
        (True, "True"),
        (np.False_, "False"),
    ],
)
def test_a_number_is_typeset(value, text, monkeypatch):
    shown = []
    monkeypatch.setattr(notebook, "display", lambda bundle, **_: shown.extend(bundle.values()))
    notebook.quote(x=value)
    notebook.table(["x"], [[value]])
    text = text.replace(" ", "\N{NO-BREAK SPACE}")
    assert shown[0] == repr(text) and f"<td>{text}</td>" in shown[1]


def test_a_slope_is_fitted_to_the_last_two_decades():
    T = np.arange(1, 10_001)
    # Wild, then level for a decade, then 1/T for one: the best line halves the difference.
    residuals = np.where(T < 100, 1e6, np.minimum(1, 1000 / T))
    assert notebook.slope(residuals) == pytest.approx(-0.5, abs=1e-3)


def halving(F, resolvent, z, L):
    while True:
        z = z / 2
        yield pagd.Step(z, F(z), 0 * z)


@pytest.mark.parametrize("z0", [8, 8.0, np.float64(8), np.array(8.0), [8]])
def test_a_trajectory_from_a_scalar_has_one_column(z0):
    path = notebook.trajectory(pagd.Problem(lambda z: z), z0, halving, 3)
    assert path.tolist() == [[8], [4], [2], [1]]


def test_a_start_that_fills_no_row_is_refused():
    with pytest.raises(ValueError, match="differ in shape, so use pagd.iterates"):
        notebook.trajectory(pagd.Problem(lambda z: z), ([1.0, 2.0], [3.0]), halving, 3)


def test_a_generator_has_a_look_and_an_unknown_name_is_refused():
    _, ax = figures.panels()
    line = figures.curve(ax, [1, 2], **figures.look(halving, color="red"))
    assert (line.get_label(), line.get_color()) == ("halving", "red")
    with pytest.raises(ValueError, match="unknown method 'pgad'; choose from .*pagd"):
        figures.look("pgad")


def test_a_look_takes_the_short_names_of_keywords():
    _, ax = figures.panels()
    line = figures.curve(ax, [1, 2], **figures.look("pagd", ls=":", c="red"))
    assert (line.get_linestyle(), line.get_color(), line.get_label()) == (":", "red", "P-AGD")


def test_a_shared_legend_names_each_generator_and_covers_no_panel():
    figure, axes = figures.panels(1, 2)
    for ax in axes:
        for method in halving, pagd.methods.eg, partial(halving):
            figures.curve(ax, [1, 2], **figures.look(method))
    figures.shared_legend(figure)
    figure.draw_without_rendering()

    (legend,) = figure.legends
    assert [text.get_text() for text in legend.texts] == ["halving", "eg", "your method"]
    assert not any(legend.get_window_extent().overlaps(ax.bbox) for ax in axes)


def test_a_figure_that_is_shown_again_replaces_its_files(tmp_path, monkeypatch):
    monkeypatch.setenv("PAGD_FIGURES", str(tmp_path))
    for height in 5, 7:
        figure, ax = figures.panels(height=1)
        ax.plot([height], label="level")
        notebook.show(figure, "again")
        assert (tmp_path / "again.csv").read_text().endswith(f"1,curve,level,0,{height},,,\n")
