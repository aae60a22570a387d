"""One evolution as a table of labels, a row a generation."""

from __future__ import annotations

import csv
import os
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb

from .._reader import ReadError
from . import _style as style

COLUMNS = ["t", "labels", "super_parent", "offspring"]
#: Larger tables have no room for numbers, and are drawn in colour alone.
MOST_NUMBERED = (24, 20)


class Generation(NamedTuple):
    labels: list[int]
    parents: list[int]  #: each deme's super parent, by its place in the generation before, from 1
    offspring: list[int]


def evolution(path: str | os.PathLike[str], ax: Axes | None = None) -> Axes:
    """The output of `morantail trace --csv`: each individual's ancestor at t = 0, generation by generation.

    A ring marks the super parent of the next generation, whose number of offspring stands on the right.
    """
    generations = _read(path)
    ax = style.axes_or_new(ax)
    table = np.full((len(generations), max(len(row.labels) for row in generations)), np.nan)
    for t, row in enumerate(generations):
        table[t, : len(row.labels)] = row.labels
    ancestors = len(generations[0].labels)
    numbered = table.shape[0] <= MOST_NUMBERED[0] and table.shape[1] <= MOST_NUMBERED[1]
    ax.imshow(
        table,
        cmap=_pale_colours(ancestors) if numbered else "viridis",
        vmin=0.5,
        vmax=ancestors + 0.5,
        extent=(0.5, table.shape[1] + 0.5, len(table) - 0.5, -0.5),
        aspect="auto",
        interpolation="nearest",
    )
    if numbered:
        _annotate(ax, generations, table.shape[1])
    else:
        ax.figure.colorbar(ax.images[-1], cax=ax.inset_axes((1.02, 0, 0.03, 1)), label="ancestor at $t = 0$")
        style.whole_numbers(ax.xaxis)
        style.whole_numbers(ax.yaxis)
    ax.set(xlabel="individual", ylabel="generation $t$")
    return ax


def _read(path: str | os.PathLike[str]) -> list[Generation]:
    wrong = f"{os.fspath(path)}: not the output of `morantail trace CONFIG --csv`"
    # The labels of a large population make one long field.
    csv.field_size_limit(max(csv.field_size_limit(), 2**30))
    try:
        with open(path, newline="", encoding="utf-8-sig") as stream:
            header, *rows = (row for row in csv.reader(stream) if row)
        generations = [Generation(*([int(n) for n in field.split()] for field in row[1:])) for row in rows]
    except OSError as error:
        raise ReadError(f"{os.fspath(path)}: {error.strerror}") from error
    except (ValueError, TypeError, csv.Error) as error:
        raise ReadError(wrong) from error
    if header != COLUMNS or not generations or not all(row.labels for row in generations):
        raise ReadError(wrong)
    return generations


def _pale_colours(count: int) -> ListedColormap:
    """Colours on which black numbers can be read."""
    palette = [*style.COLOURS[:6], "#F0E442", "0.6"]
    if count > len(palette):
        palette = matplotlib.colormaps["viridis"].resampled(count).colors
    return ListedColormap([0.45 + 0.55 * np.array(to_rgb(colour)) for colour in palette[:count]])


def _annotate(ax: Axes, generations: list[Generation], width: int) -> None:
    cell = min(170 / width, 140 / len(generations))  # points, in a figure of column width
    ring = {"marker": "o", "color": "black", "markerfacecolor": "none", "markeredgewidth": 0.8, "ls": ""}
    for t, row in enumerate(generations):
        for place, label in enumerate(row.labels, start=1):
            ax.text(place, t, str(label), ha="center", va="center_baseline", fontsize=min(8, 0.75 * cell))
        ax.plot(row.parents, [t - 1] * len(row.parents), markersize=min(13, 1.1 * cell), **ring)
    ax.set_xticks(range(1, width + 1))
    ax.set_yticks(range(len(generations)))
    ax.hlines(np.arange(len(generations) - 1) + 0.5, 0.5, width + 0.5, color="white", linewidth=1)
    ax.vlines(np.arange(1, width) + 0.5, -0.5, len(generations) - 0.5, color="white", linewidth=1)
    ax.tick_params(length=0)
    right = ax.secondary_yaxis("right")
    offspring = [" ".join(map(str, row.offspring)) for row in generations[1:]]
    right.set_yticks(range(len(offspring)), labels=offspring)
    right.set_ylabel("offspring $U$ of the super parent")
    right.tick_params(length=0)
    style.legend(ax, [style.key("super parent", {**ring, "markersize": 7})], "number: ancestor at t = 0")
