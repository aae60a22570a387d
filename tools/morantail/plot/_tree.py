"""The genealogy of a stored history."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .._result import Result
from . import _style as style
from . import _text as text

MOST_NAMED = 30  # leaves
MOST_LINEAR = 4  # the ratio of two heights that one linear axis can show
MIXED = "0.25"  # the colour of a branch with leaves in several demes
TOKEN = re.compile(r"[()]|:[^,);]+|'(?:[^']|'')*'|[^(),:;\s]+")


@dataclass
class Node:
    name: str = ""
    children: list[Node] = field(default_factory=list)
    branch: float = 0
    time: float = 0
    leaves: int = 1
    deme: str | None = None  #: that of all its leaves, if they share one
    x: float = 0


def tree(run: Result, t: float, ax: Axes | None = None) -> Axes:
    """The genealogy that `run.replay(t, newick=True)` gives, with its value and how rare that is."""
    ax = style.axes_or_new(ax)
    _draw(run, t, ax)
    return ax


def beside_typical(run: Result, t: float, figure: Figure) -> None:
    """The typical one is the nearest to the median. They share their axis of time."""
    left, right = figure.subplots(1, 2, sharey=True)
    rare = _draw(run, t, right)
    median = run.t[min(np.count_nonzero(~(run.log10_cdf >= np.log10(0.5))), run.t.size - 1)]
    low, high = sorted([rare, _draw(run, float(median), left)])
    left.set_title("Typical: " + left.get_title(loc="left"), loc="left")
    right.set_ylabel("")
    if right.get_legend() is not None:
        right.get_legend().remove()
    if high > MOST_LINEAR * low:
        _compress_above(low, high, left)
        for ax in (left, right):
            ax.axhline(low, color="0.6", linewidth=0.5, linestyle=(0, (4, 2.5)), zorder=0)
    left.set_ylim(0, high * (1.04 if high <= MOST_LINEAR * low else (high / low) ** 0.08))


def _compress_above(low: float, high: float, ax: Axes) -> None:
    """The lower half of the axis is linear up to `low`, and the upper half logarithmic."""
    decades = np.log10(high / low)
    ax.set_yscale("symlog", linthresh=low, linscale=0.9 * decades)
    linear = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, low)
    above = LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,), numticks=20).tick_values(low, high)
    ticks = [*linear[linear <= low], *above[(above > low * 10 ** (0.1 * decades)) & (above <= high)]]
    ax.set_yticks(ticks, labels=map(_number, ticks))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylabel("generations ago (logarithmic above the dashes)")


def _draw(run: Result, t: float, ax: Axes) -> float:
    """Returns the tree's height."""
    newick, value = run._replay(t, newick=True)
    nodes = _arrange(_parse(newick))
    leaves = [node for node in nodes if not node.children]
    demes = sorted({str(leaf.deme) for leaf in leaves})
    colours: dict[str | None, str] = {}
    if 1 < len(demes) < len(style.COLOURS):
        colours = {deme: style.colour(index) for index, deme in enumerate(demes)}
        style.legend(ax, [style.key(str(deme), {"color": colour}) for deme, colour in colours.items()])
        ax.get_legend().set_bbox_to_anchor((0, 1.08))
    branches = [(child, node) for node in nodes for child in node.children]
    # Thin twigs keep a large tree from turning black, and its trunk stays bold.
    thinnest = min(1.0, max(0.15, 60 / len(leaves)))
    ax.add_collection(LineCollection(
        [[(child.x, child.time), (child.x, node.time), (node.x, node.time)] for child, node in branches],
        colors=[colours.get(child.deme, MIXED) for child, _ in branches],
        linewidths=[max(thinnest, (child.leaves / len(leaves)) ** 0.25) for child, _ in branches],
        rasterized=len(leaves) > 2000))
    margin = max(0.5, 0.02 * len(leaves))
    ax.set(xlim=(-margin, len(leaves) - 1 + margin), ylim=(0, 1.04 * nodes[0].time), ylabel="generations ago")
    ax.set_title(_title(run, value), loc="left")
    ax.yaxis.set_major_formatter(FuncFormatter(lambda time, _: _number(time)))
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    ax.tick_params(which="both", top=False, right=False, bottom=False)
    _name_leaves(ax, leaves)
    return nodes[0].time


def _name_leaves(ax: Axes, leaves: list[Node]) -> None:
    if len(leaves) > MOST_NAMED:
        ax.set(xticks=[], xlabel=f"{len(leaves):,} leaves")
        return
    names = [leaf.name if len(leaf.name) <= 16 else f"{leaf.name[:9]}…{leaf.name[-6:]}" for leaf in leaves]
    upright = (max(map(text.width, names)) + 0.2) * len(names) < 30
    ax.set_xticks(range(len(names)), rotation=0 if upright else 90,
                  labels=[text.literal(text.wrap(name, 100)) for name in names])
    for label in ax.get_xticklabels():
        text.add_fonts(label)


def _title(run: Result, value: float) -> str:
    index = min(int(np.searchsorted(run.t, value)), run.t.size - 1)
    above, below = run.log10_survival[index], run.log10_cdf[index]
    side, log10_p = ("less", below) if below < min(above, -1) else ("more", above)
    chance = f"{10 ** log10_p:.2g}" if log10_p > -2 else f"$10^{{{log10_p:.1f}}}$"
    name = run._labels.name or f"${run._labels.symbol}$"
    return f"{name} = {_number(value)}" + (f";  P(that or {side}) = {chance}" if np.isfinite(log10_p) else "")


def _number(value: float) -> str:
    if 1e3 <= value < 1e6:
        return f"{value:,.0f}"
    return re.sub(r"(.*)e\+?(-?)0*(\d+)", r"$\1 \\times 10^{\2\3}$", f"{value:.4g}")


def _parse(newick: str) -> Node:
    """Without recursion, since a tree may be as deep as it has leaves."""
    open_nodes = [Node()]
    for token in TOKEN.findall(newick):
        if token == "(":
            open_nodes.append(Node())
        elif token == ")":
            node = open_nodes.pop()
            node.children.sort(key=lambda child: child.leaves)
            first = node.children[0]
            node.time = first.time + first.branch
            node.leaves = sum(child.leaves for child in node.children)
            node.deme = first.deme if all(child.deme == first.deme for child in node.children) else None
            open_nodes[-1].children.append(node)
        elif token.startswith(":"):
            open_nodes[-1].children[-1].branch = float(token[1:])
        else:
            name = token[1:-1].replace("''", "'") if token.startswith("'") else token
            open_nodes[-1].children.append(Node(name, deme=name.rpartition(".")[0]))
    return open_nodes[0].children[0]


def _arrange(root: Node) -> list[Node]:
    """Gives each node its x, and lists them with parents first and leaves from left to right."""
    nodes, waiting = [], [root]
    while waiting:
        nodes.append(waiting.pop())
        waiting += nodes[-1].children
    for x, leaf in enumerate(node for node in nodes if not node.children):
        leaf.x = x
    for node in reversed(nodes):
        if node.children:
            node.x = (node.children[0].x + node.children[-1].x) / 2
    return nodes
