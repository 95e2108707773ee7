"""One look for every figure: journal widths, small type, and colour-blind-safe colours."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from etaslab.catalog.catalog import Catalog
from etaslab.files import PathLike, whole_file

COLUMN_WIDTH, PAGE_WIDTH = 3.5, 7.1  # inches: one journal column, and two
MANY_DOTS = 10_000
STUDY_DPI = 220  # the study has many figures, whose PDFs serve for print

# Okabe and Ito's palette, without its yellow, which is hard to see on white.
BLUE, ORANGE, GREEN, VERMILLION, PURPLE, SKY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#8C8C8C"
TRUTH: dict[str, Any] = {"color": "black", "linestyle": (0, (4, 2)), "linewidth": 1.0, "zorder": 5}
DECIMAL_TICKS: dict[str, Any] = {"major_formatter": "{x:g}", "minor_formatter": ""}  # on log axes
SQUARE_ROOT = (lambda x: np.sqrt(np.abs(x)), np.square)  # an axis's scale, and its inverse

GREEK = ("alpha", "beta", "gamma", "eta", "mu", "nu", "sigma", "tau")

STYLE = mpl.rc_params_from_file(
    Path(__file__).parents[1] / "paper.mplstyle", use_default_template=False
)
in_own_style = mpl.rc_context(dict(STYLE))  # as a decorator, it gives a caller's style back


def empty_figure(height: float, width: float = PAGE_WIDTH) -> Figure:
    mpl.rcParams.update(STYLE)  # ticks are made when drawn, so a temporary context would miss them
    return Figure(figsize=(width, height), layout="constrained")


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 2.4, width: float = PAGE_WIDTH, **grid: Any
) -> tuple[Figure, np.ndarray]:
    """Return a figure in the project's style, and its axes as a two-dimensional array."""
    figure = empty_figure(height, width)
    return figure, figure.subplots(rows, columns, squeeze=False, **grid)


def one_panel(height: float, width: float = PAGE_WIDTH) -> tuple[Figure, Axes]:
    figure = empty_figure(height, width)
    return figure, figure.subplots()


def column_figure(draw: Callable[..., Any], *arguments: Any, height: float = 2.6) -> Figure:
    """Return a figure one column wide, with the panel that `draw(axes, *arguments)` makes."""
    figure, axes = one_panel(height, COLUMN_WIDTH)
    draw(axes, *arguments)
    return figure


def label_rows(panels: np.ndarray, labels: Sequence[str]) -> None:
    """Name the rows, from the top down, of panels that share a y axis, and rule between them."""
    for axes in panels.flat:
        axes.set_yticks(np.arange(len(labels)) + 0.5, minor=True)
        axes.grid(axis="y", which="minor", color="0.9")
        axes.tick_params(axis="y", which="both", length=0)
    panels.flat[0].set_yticks(range(len(labels)), labels)
    panels.flat[0].set_ylim(len(labels) - 0.5, -0.5)


def parameter_label(name: str, unit: str = "") -> str:
    symbol = _symbol(name)
    unit = re.sub(r"\^\(?([\w-]+)\)?", r"$^{\1}$", unit)
    return f"{symbol} ({unit})" if unit else symbol


def _symbol(name: str) -> str:
    """Set a letter and its subscript as mathematics, and leave a name in words as it is."""
    if name == "blind_time":
        return "$T_b$"
    found = re.fullmatch(rf"([A-Za-z]|{'|'.join(GREEK)})(?:_([A-Za-z0-9]+))?", name)
    if not found:
        return plain(name)
    letter, subscript = found.groups()
    letter = f"\\{letter}" if letter in GREEK else letter
    return rf"${letter}_\mathrm{{{subscript}}}$" if subscript else f"${letter}$"


def plain(text: str) -> str:
    """Escape a user's text, so that matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def title_panel(axes: Axes, index: int, title: str = "") -> None:
    axes.set_title(rf"$\bf{{{ascii_uppercase[index % 26]}}}$  {title}")


def shared_legend(figure: Figure, columns: int = 6) -> None:
    """Put one legend under all the panels, with each label once."""
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles.setdefault(label, handle)
    legend = figure.legend(
        list(handles.values()), list(handles), loc="outside lower center", ncols=columns
    )
    for line in legend.get_lines():
        line.set_alpha(1.0)


def save_figure(figure: Figure, stem: PathLike, dpi: float = STUDY_DPI) -> Figure:
    """Write `stem.png` and `stem.pdf`, and return the figure for a notebook to show."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)  # once, where `savefig` would draw the figure for it each time
        figure.set_layout_engine(None)
    for suffix, metadata in {"png": {}, "pdf": {"CreationDate": None}}.items():
        with whole_file(Path(f"{stem}.{suffix}")) as partial:
            figure.savefig(partial, format=suffix, dpi=dpi, metadata=metadata)
    return figure


def time_axis(axes: Axes, dated: bool) -> None:
    """Label an x axis of a catalog's own times: with dates if it has them, and else with days."""
    axes.set_xlabel("Date (UTC)" if dated else "Time (days)")
    if dated:  # matplotlib also counts its dates in days since 1970
        locator = AutoDateLocator(
            minticks=3, maxticks=max(round(2 * axes.bbox.width / axes.figure.dpi), 6)
        )
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def draw_events(axes: Axes, x: np.ndarray, catalog: Catalog, colour: str = BLUE) -> None:
    sizes = 1.5 + 1.2 * (catalog.magnitude - catalog.magnitude.min(initial=10)) ** 2
    draw_dots(axes, x, catalog.magnitude, sizes, color=colour, alpha=0.6)


def draw_dots(axes: Axes, x: np.ndarray, y: np.ndarray, areas: np.ndarray, **look: Any) -> None:
    """Many dots get a few sizes, since matplotlib stamps dots of one size ten times as fast."""
    if len(x) < MANY_DOTS:
        axes.scatter(x, y, areas, linewidths=0, rasterized=True, **look)
        return
    widths = np.round(4 * np.sqrt(areas)) / 4
    for width in np.unique(widths):
        own = widths == width
        axes.plot(x[own], y[own], "o", ms=width, mew=0, rasterized=True, zorder=1, **look)
