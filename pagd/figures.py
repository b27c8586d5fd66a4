"""The book's one plot style, and the few marks that its figures are made of.

Begin with :func:`panels`, draw on its axes with these functions or with matplotlib's own, and end
with :func:`pagd.notebook.show`. The colours are ``INK``, ``GREY``, ``SHADE``, ``RED``, ``ORANGE``,
``BLUE``, ``GREEN`` and ``PURPLE``. Keywords in ``style`` go to the mark that is drawn, and those in
``more`` go to ``Axes.set``.
"""

from collections.abc import Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from .methods import Field
from .methods._record import Generator, look_up
from .proof import Row

INK, GREY, SHADE = "#222222", "#777777", "#e8edf2"
RED, ORANGE, BLUE, GREEN, PURPLE = "#b2182b", "#e36c09", "#0868ac", "#1b9e5a", "#7b3294"

_STYLE = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.prop_cycle": f"cycler(color={[INK, GREY, '#a6761d']})",
    "lines.linewidth": 1.7,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.handlelength": 2.8,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "path.simplify": False,  # a slider counts a path's points
    "svg.hashsalt": "pagd",
    "pdf.fonttype": 42,
}
_PAGE_WIDTH = 7.2  # in inches
_MOST_POINTS = 240
Span = tuple[float, float]


class _FewMinorTicks(LogLocator):
    """No minor ticks beyond two decades, where they say little and are slow to draw."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return np.array([]) if vmax > 100 * vmin else super().tick_values(vmin, vmax)


def use_style() -> None:
    """Make every later figure look like the book's, whatever your own settings are."""
    matplotlib.style.use(["default", _STYLE])


def look(method: str | Generator, **changes: Any) -> dict[str, Any]:
    """The label, colour and line of ``method``, as keywords for ``Axes.plot``.

    A generator is drawn in black, under its own name. Any ``changes`` replace these keywords.
    """
    record = look_up(method)
    label = getattr(method, "__name__", record.label).lstrip("_")  # a legend would skip "_name"
    usual = {"label": label, "color": record.color, "linestyle": record.line}
    return usual | normalize_kwargs(changes, Line2D)  # so that ls replaces linestyle


def panels(rows: int = 1, columns: int = 1, height: float = 3.3, **options: Any) -> Any:
    """A figure as wide as the page and ``height`` inches high, and its axes.

    The ``options`` go to ``Figure.subplots``.
    """
    figure = Figure(figsize=(_PAGE_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def placed_panels(height: float, places: Sequence[tuple[float, float, float, float]]) -> Any:
    """As :func:`panels`, with each panel at its (left, bottom, width, height), in inches."""
    figure = Figure(figsize=(_PAGE_WIDTH, height))
    inches = np.array([_PAGE_WIDTH, height, _PAGE_WIDTH, height])
    return figure, [figure.add_axes(tuple(place / inches)) for place in places]


def shared_legend(figure: Figure, **style: Any) -> None:
    """One legend beside all panels, in which a label that recurs stands once."""
    lines = {str(line.get_label()): line for ax in figure.axes for line in ax.lines}
    named = {label: line for label, line in lines.items() if not label.startswith("_")}
    figure.legend(named.values(), named.keys(), **{"loc": "outside right center", **style})


def sample(count: int) -> Any:
    """At most 240 of the indices below ``count``, evenly spread on a logarithmic axis."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    return np.unique(np.geomspace(1, count, _MOST_POINTS).round().astype(int)) - 1


def curve(ax: Axes, values: ArrayLike, x: ArrayLike | None = None, **style: Any) -> Any:
    """Draw ``values`` against ``x``, by default 1, 2, ..., at the indices of :func:`sample`."""
    y = np.asarray(values)
    kept = sample(len(y))
    x_kept = kept + 1 if x is None else np.asarray(x)[kept]
    (line,) = ax.plot(x_kept, y[kept], **style)
    return line


def decay(ax: Axes, xlabel: str = "steps $T$", ylabel: str = "residual", **more: Any) -> None:
    """Make ``ax`` a log-log plot, with a faint grid."""
    ax.set(xscale="log", yscale="log", xlabel=xlabel, ylabel=ylabel, **more)
    for axis in ax.xaxis, ax.yaxis:
        axis.set_minor_locator(_FewMinorTicks(subs="auto"))
    ax.grid(color="#eeeeee")
    ax.set_axisbelow(True)


def plane(ax: Axes, xlim: Span, ylim: Span, F: Field | None = None, **more: Any) -> None:
    """Make ``ax`` a picture of the plane, with arrows along ``-F`` if it is given."""
    settings = {"aspect": "equal", "xlabel": "$x$", "ylabel": "$y$", **more}
    ax.set(**settings, xlim=xlim, ylim=ylim)
    ax.locator_params(nbins=5)

    if F is not None:
        x, y = np.meshgrid(np.linspace(*xlim, 14)[1:-1], np.linspace(*ylim, 14)[1:-1])
        points = np.column_stack([x.ravel(), y.ravel()])
        u, v = -np.array([F(z) for z in points]).T
        ax.quiver(x, y, u, v, color="#aab2bb", angles="xy", pivot="mid", label="_field -F")


def sketch(ax: Axes, xlim: Span, ylim: Span, title: str = "") -> None:
    """Make ``ax`` a picture of the plane, with no axes."""
    plane(ax, xlim, ylim, title=title)
    ax.set_axis_off()


def graph_paper(ax: Axes, xlim: Span, ylim: Span, **more: Any) -> None:
    """Make ``ax`` a place for the graph of an operator on the line."""
    plane(ax, xlim, ylim, **{"xlabel": "$z$", "ylabel": "", **more})
    ax.axhline(0, color="#dddddd", linewidth=0.8, zorder=0)
    ax.axvline(0, color="#dddddd", linewidth=0.8, zorder=0)


def circular_flow(ax: Axes, path: ArrayLike, aspect: float, title: str) -> None:
    """Frame a path on the rotation, and draw the circles along which ``-F`` flows.

    ``aspect`` is the panel's width over its height.
    """
    # The view holds the unit start, and follows the path no farther than 5 from the origin.
    in_view = np.vstack([1.12 * np.clip(path, -5, 5), [(-0.65, -0.5), (1.45, 0.9)]])
    x, y = (in_view.max(axis=0) + in_view.min(axis=0)) / 2
    half_height = max(np.ptp(in_view, axis=0) / (aspect, 1)) / 2
    half_width = aspect * half_height

    ax.set(xlim=(x - half_width, x + half_width), ylim=(y - half_height, y + half_height))
    ax.set(aspect="equal", title=title, xticks=[], yticks=[], facecolor="#f7f8fa")
    ax.spines[:].set_visible(False)

    heads: dict[str, Any] = {"pivot": "mid", "units": "inches", "width": 0.014, "scale": 12}
    for k in range(1, 8):
        radius = k * half_height / 3.2
        ax.add_patch(Circle((0, 0), radius, fill=False, color="#e0e5ea", linewidth=0.7))

        arrows = 2 * k + 2
        on_unit_circle = np.exp(2j * np.pi * (np.arange(arrows) + 0.5) / arrows)
        cos, sin = on_unit_circle.real, on_unit_circle.imag
        ax.quiver(radius * cos, radius * sin, -sin, cos, color="#b3bcc6", **heads)


def point(ax: Axes, z: Any, text: str, offset: tuple[float, float] = (5, 5), **style: Any) -> None:
    """Mark the point ``z``, and write ``text`` beside it, ``offset`` printer's points away."""
    if style.get("marker") == "*":  # a star has little ink, and usually sits where a path ends
        style = {"markersize": 17, "markeredgecolor": "white", "markeredgewidth": 0.9, **style}
    style = {"marker": "o", "markersize": 5, "color": INK, "zorder": 5, **style}
    ax.plot(*z, linestyle="", label=f"_{text or 'point'}", **style)

    align = {1: "left", 0: "center", -1: "right"}[int(np.sign(offset[0]))]
    ax.annotate(text, z, offset, textcoords="offset points", ha=align, color=style["color"])


def arrow(ax: Axes, tail: Any, head: Any, color: str = INK, **style: Any) -> None:
    """Draw an arrow from the point ``tail`` to the point ``head``."""
    shape = {"arrowstyle": "-|>", "color": color, "shrinkA": 0, "shrinkB": 0, "lw": 1.5, **style}
    ax.annotate("", head, tail, arrowprops=shape)


def sides(ax: Axes, row: Row, names: Sequence[str], **more: Any) -> None:
    """Draw both sides of an audit's row, with ``names`` for the left and the right one.

    An index that starts at 0 is drawn as ``t + 1``.
    """
    curve(ax, row.rhs, label=names[1], color=GREY, linewidth=3.5, alpha=0.55)
    curve(ax, row.lhs, **look("pagd", label=names[0], linewidth=1.3))

    index = "$t + 1$" if row.t[0] == 0 else "$t$"
    settings = {"xlabel": index, "ylabel": "each side of the line", **more}
    decay(ax, **settings)
    ax.legend(reverse=True)


def plain_ticks(ax: Axes) -> None:
    """On logarithmic axes with a short range, write 2 and 5 in place of powers of ten."""
    for axis, (low, high) in (ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim()):
        leading_digits = (1, 2, 5) if high < 100 * low else (1,)
        axis.set_major_locator(LogLocator(subs=leading_digits))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
