"""The look that all plots share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, ScalarFormatter
from numpy.typing import NDArray

from .._observable import observable_of
from .._result import Result, Scale
from . import _text as text

COLUMN = 3.4  # inches: one column of a two-column journal

# Okabe and Ito's colours, which people with any common colour blindness can tell apart. Their yellow is too
# pale for lines. Markers repeat the distinction for print in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv<>ph*"
EXACT: dict[str, Any] = {"color": "0.75", "linewidth": 2.6, "zorder": 1, "solid_capstyle": "round"}
GUIDE: dict[str, Any] = {"color": "black", "linewidth": 0.7, "linestyle": (0, (4, 2.5)), "zorder": 4}

JOURNAL: dict[str, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "morantail",
}

Entry = tuple[Artist, str]


def new_figure(**options: Any) -> Figure:
    """A figure that a notebook shows. Only this imports pyplot, which the command has no use for."""
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained", **options)


def axes_or_new(ax: Axes | None) -> Axes:
    return new_figure().add_subplot() if ax is None else ax


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def symbols(index: int) -> dict[str, Any]:
    """Open markers for the series with this index."""
    return {
        "color": colour(index),
        "marker": MARKERS[index % len(MARKERS)],
        "markersize": 3.6,
        "markerfacecolor": "none",
        "markeredgewidth": 0.7,
        "linestyle": "none",
        "zorder": 3,
    }


def key(label: str, style: dict[str, Any]) -> Entry:
    """A legend entry for whatever is drawn in this style."""
    return Line2D([], [], **style), label


def legend(ax: Axes, entries: Sequence[Entry], title: str = "", inside: str | None = None) -> None:
    """A legend above the axes, where it can hide nothing; or, if it is small, at the place `inside`."""
    handles = [handle for handle, _ in entries]
    labels = [text.literal(text.wrap(label, 26, most_lines=6)) for _, label in entries]
    title = text.wrap(title, 28, most_lines=6)
    longest = max(map(text.width, "\n".join(labels).split("\n")))
    options: dict[str, Any] = dict(frameon=False, handlelength=1.6, handletextpad=0.5, labelspacing=0.3)
    if inside and len(entries) <= 5 and max(longest, *map(text.width, title.split("\n"))) <= 15:
        options.update(loc=inside)
    else:
        columns = max(1, min(4, int(30 / (longest + 3))))
        options.update(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
        options.update(ncol=columns, columnspacing=1)
    box = ax.legend(handles, labels, title=text.literal(title) or None, alignment="left", **options)
    for artist in [box.get_title(), *box.get_texts()]:
        text.add_fonts(artist)


def set_title(ax: Axes, title: str) -> None:
    text.add_fonts(ax.set_title(text.literal(text.wrap(title, 22, most_lines=3)), loc="left"))


def without_single_gaps(seen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The bins to draw a line through. It breaks at unseen ones, unless only one is missing between two."""
    padded = np.pad(seen, 1)
    return seen | ~(padded[:-2] & padded[2:])


def powers_of_ten(ax: Axes) -> None:
    """Labels a y axis that holds log10 P. A logarithmic axis would end at 1e-308."""
    ax.yaxis.set_major_locator(MaxNLocator(nbins=8, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda exponent, _: f"$10^{{{exponent + 0:g}}}$"))


def whole_numbers(axis: Any, only: bool = True) -> None:
    """Numbers of five digits would run into each other, so they share a power of ten."""
    formatter = ScalarFormatter(useOffset=False, useMathText=True)
    formatter.set_powerlimits((-4, 4))
    axis.set_major_formatter(formatter)
    axis.set_major_locator(MaxNLocator(nbins="auto", integer=only, steps=[1, 2, 5, 10], min_n_ticks=1))


def label_observable(ax: Axes, runs: Sequence[Result], note: str = "") -> None:
    ax.set_xlabel(observable_of(runs).axis() + (f"  ({note})" if note else ""))
    whole_numbers(ax.xaxis, only=all(run.scale != Scale.REAL for run in runs))


def rung_colours(count: int) -> Any:
    """A colour map with one colour a rung, ordered by lightness."""
    viridis = matplotlib.colormaps["viridis"]
    return matplotlib.colors.ListedColormap([viridis(0.9 * k / max(1, count - 1)) for k in range(count)])
