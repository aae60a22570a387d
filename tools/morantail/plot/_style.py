"""The look that all plots share."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from .._result import Result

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


def literal(text: str) -> str:
    """Text that Matplotlib shows as it is: `$` starts mathematics, and legends drop a leading `_`."""
    printable = "".join(c if c.isprintable() or c == "\n" else "?" for c in text).replace("$", r"\$")
    return " " + printable if printable.startswith("_") else printable


def _wrapped(text: str, width: int) -> str:
    return "\n".join(textwrap.fill(line, width) for line in text.splitlines())


def legend(ax: Axes, entries: Sequence[Entry], title: str = "", inside: str | None = None) -> None:
    """A legend above the axes, where it can hide nothing; or, if it is small, at the place `inside`."""
    handles = [handle for handle, _ in entries]
    labels = [literal(_wrapped(label, 52)) for _, label in entries]
    longest = max(len(label) for _, label in entries)
    options: dict[str, Any] = dict(frameon=False, handlelength=1.6, handletextpad=0.5, labelspacing=0.3)
    if inside and len(entries) <= 5 and max(longest, len(title)) <= 28:
        options.update(loc=inside)
    else:
        columns = max(1, min(4, 56 // (longest + 6)))
        options.update(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
        options.update(ncol=columns, columnspacing=1)
    ax.legend(handles, labels, title=literal(_wrapped(title, 56)) or None, alignment="left", **options)


def without_single_gaps(seen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The bins to draw a line through. It breaks at unseen ones, unless only one is missing between two."""
    padded = np.pad(seen, 1)
    return seen | ~(padded[:-2] & padded[2:])


def powers_of_ten(ax: Axes) -> None:
    """Labels a y axis that holds log10 P. A logarithmic axis would end at 1e-308."""
    ax.yaxis.set_major_locator(MaxNLocator(nbins=8, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda exponent, _: f"$10^{{{exponent + 0:g}}}$"))


def whole_numbers(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(nbins="auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def time_symbol(runs: Sequence[Result]) -> str:
    """Mathematics for the time: a user's own process has no common ancestor."""
    return r"t_\mathrm{mrca}" if all("model" in run.settings for run in runs) else "t"


def rung_colours(count: int) -> Any:
    """A colour map with one colour a rung, ordered by lightness."""
    viridis = matplotlib.colormaps["viridis"]
    return matplotlib.colors.ListedColormap([viridis(0.9 * k / max(1, count - 1)) for k in range(count)])
