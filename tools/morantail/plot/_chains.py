"""What the Markov chains did: histograms, traces and acceptance rates."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from .._labels import describe
from .._observable import centres, counts_steps, observable_of
from .._result import Diagnostics, Floats, Histograms, Integers, Result, Scale
from . import _style as style
from ._pooling import even_width
from ._series import Runs, Series, as_list, pair_up


def has_histograms(run: Result) -> bool:
    return run.histograms is not None and bool(run.histograms.counts.any())


def has_traces(run: Result) -> bool:
    return run.diagnostics is not None and bool(run.diagnostics.trace.any())


def histograms(run: Result, ax: Axes | None = None) -> Axes:
    """The share of each rung's measurements in each bin. Dots at the right end stand for all past t_max."""
    if run.histograms is None or not has_histograms(run):
        raise ValueError(f"{run.path} has no histograms: it is exact, or has measured nothing yet")
    ax = style.axes_or_new(ax)
    counts = run.histograms.counts
    t = centres(run) if run.t.size else np.arange(1.0, counts.shape[1])
    starts = np.arange(0, t.size, even_width(t.size))
    widths = np.diff(starts, append=t.size)
    shares = counts / np.maximum(1, counts.sum(axis=1, keepdims=True))
    binned = np.add.reduceat(shares[:, :-1], starts, axis=1) / widths
    visited = style.without_single_gaps(binned.any(axis=0))
    middles = (np.add.reduceat(t, starts) / widths)[visited]
    colours = style.rung_colours(len(counts))
    for k, (row, overflow) in enumerate(zip(binned[:, visited], shares[:, -1])):
        row[row == 0] = np.nan
        ax.plot(middles, row, ".-", color=colours(k), linewidth=0.7, markersize=0.8)
        ax.plot(t[-1] + run.bin, overflow or np.nan, "o", color=colours(k), markersize=2.5)
    ax.set_yscale("log")
    style.label_observable(ax, [run])
    if counts_steps(run):
        ax.set_xlabel(_w_label(run))
    ax.set_ylabel("share of measurements")
    style.set_title(ax, describe(run))
    _add_colour_bar(ax, run.histograms)
    return ax


def equilibration(runs: Runs, ax: Axes | None = None) -> Axes:
    """W against the number of moves: for every rung of one run, or for the last rung of each of several.

    An exact result adds where the last rung's W lies in equilibrium, unless the plot shows every rung.
    """
    title, series = pair_up(as_list(runs))
    for one in series:
        if not has_traces(one.run):
            raise ValueError(f"{one.run.path} has no traces: only a tempering run that has made moves does")
    ax = style.axes_or_new(ax)
    first = series[0].run
    if len(series) == 1 and first.diagnostics is not None and len(first.diagnostics.trace) > 1:
        _draw_lanes(ax, first, first.diagnostics, title)
    else:
        _draw_last_rungs(ax, series, title)
        ax.set_ylim(bottom=0)
        ax.set_ylabel(_w_label(first))
    ax.set_xscale("symlog", linthresh=1, linscale=0.6)
    ax.set_xlim(left=0)
    ax.set_xlabel("Monte Carlo moves")
    return ax


def acceptance(diagnostics: Diagnostics, ax: Axes) -> None:
    """Swap rates, drawn between the two rungs concerned, and the rate of each rung's own moves."""
    swaps, moves = diagnostics.swap_acceptance, diagnostics.move_acceptance
    bars = ax.bar(np.arange(swaps.size) + 0.5, swaps, width=0.7, color=style.colour(5))
    ax.plot(np.arange(moves.size), moves, **style.symbols(1))
    ax.set(xlabel="rung", ylabel="acceptance rate", ylim=(0, 1.05))
    style.whole_numbers(ax.xaxis)
    style.legend(ax, [(bars, "swaps"), style.key("moves", style.symbols(1))])


def autocorrelation(diagnostics: Diagnostics, ax: Axes) -> None:
    times = diagnostics.autocorrelation_time
    ax.plot(np.arange(times.size), times, **style.symbols(0))
    ax.set(xlabel="rung", ylabel="autocorrelation time, sweeps")
    ax.set_ylim(0, 1.1 * times[np.isfinite(times)].max(initial=1))
    style.whole_numbers(ax.xaxis)


def _w_label(run: Result) -> str:
    if run.scale != Scale.STEPS:
        return "$W$, the place on the sampler's grid"
    return rf"$W = \min({observable_of([run]).symbol},\ t_\mathrm{{max}} + 1)$"


def _theta(theta: float) -> str:
    digits = f"{theta:.0f}" if 1000 <= abs(theta) < 1e8 else f"{theta:.4g}"
    return "∞" if math.isinf(theta) else digits.replace("-", "−")


def _name_rungs(axis: Axis, count: int, tables: Histograms | None) -> str:
    """Puts each rung's number at its tick, and its Θ once that is known. Returns what the ticks say."""
    rungs = range(0, count, math.ceil(count / 16))
    if tables is None or tables.theta.size != count:
        axis.set_ticks(rungs, labels=[str(k) for k in rungs])
        return "rung"
    axis.set_ticks(rungs, labels=[f"{k}: {_theta(tables.theta[k])}" for k in rungs])
    return "rung: Θ"


def _add_colour_bar(ax: Axes, tables: Histograms) -> None:
    count = len(tables.counts)
    colours = ScalarMappable(Normalize(-0.5, count - 0.5), style.rung_colours(count))
    bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1.02, 0, 0.03, 1)))
    bar.set_label(_name_rungs(bar.ax.yaxis, count, tables))
    bar.ax.tick_params(length=0)


def _trace(diagnostics: Diagnostics, rung: int) -> tuple[Integers, Integers]:
    made = diagnostics.trace[rung] > 0
    return diagnostics.trace_move[made], diagnostics.trace[rung][made]


def _draw_lanes(ax: Axes, run: Result, diagnostics: Diagnostics, title: str) -> None:
    """Each rung in a lane of its own: most rungs cover the whole range, and would hide one another."""
    count = len(diagnostics.trace)
    tuned = run.status != "tuning" and diagnostics.tuning_moves.size == count
    colours = style.rung_colours(count)
    for k in range(count):
        moves, w = _trace(diagnostics, k)
        # Early in the tuning a rung has other weights, and may go far beyond its later range.
        top = w[moves >= moves.max(initial=0) // 10].max(initial=1)
        ax.plot(moves, k - 0.45 + 0.9 * np.minimum(1, w / top), color=colours(k), linewidth=0.4)
        ax.axhline(k - 0.5, color="0.85", linewidth=0.4, zorder=0)
    ax.set_ylim(-0.5, count - 0.5)
    ax.set_ylabel(_name_rungs(ax.yaxis, count, run.histograms))
    ax.tick_params(axis="y", length=0)
    entries = [style.key("W, each rung to its own scale", {"color": colours(count // 2), "lw": 0.8})]
    if tuned:
        mark = {"color": style.colour(1), "marker": "|", "markersize": min(10, 110 / count), "linestyle": ""}
        ax.plot(diagnostics.tuning_moves, range(count), **mark)
        entries.append(style.key("end of tuning", mark))
    style.legend(ax, entries, title)


def _draw_last_rungs(ax: Axes, series: list[Series], title: str) -> None:
    tables = [one.run.histograms for one in series]
    thetas = [f"Θ = {_theta(table.theta[-1])}" if table and table.theta.size else "" for table in tables]
    shared = len(set(thetas)) == 1
    entries = []
    for index, (one, theta) in enumerate(zip(series, thetas)):
        assert one.run.diagnostics is not None
        ax.plot(*_trace(one.run.diagnostics, -1), color=style.colour(index), linewidth=0.7)
        label = one.name if shared or not theta else f"{one.name}, {theta}"
        entries.append(style.key(label, {"color": style.colour(index)}))
    laws = [_equilibrium(one) for one in series]
    if laws[0].size and all(np.array_equal(law, laws[0]) for law in laws):
        low, median, high = 1 + np.searchsorted(np.cumsum(laws[0]), [0.05, 0.5, 0.95])
        entries.append((ax.axhspan(low, high, color="0.92", zorder=0), "exact 5% to 95%"))
        entries.append((ax.axhline(median, **style.EXACT), "exact median"))
    style.legend(ax, entries, f"{title}, {thetas[0]}".strip(", ") if shared else title)


def _equilibrium(one: Series) -> Floats:
    """The exact law of W on the last rung; empty unless an exact result reaches t_max."""
    tables, exact = one.run.histograms, one.exact
    if exact is None or not (counts_steps(one.run) and counts_steps(exact)):
        return np.empty(0)
    if tables is None or not 0 < tables.log_weight.shape[-1] - 1 <= exact.t.size:
        return np.empty(0)
    t_max = tables.log_weight.shape[1] - 1
    last, tail = exact.log10_p[t_max - 1], exact.log10_survival[t_max - 1]
    with np.errstate(divide="ignore"):
        beyond = tail + np.log10(max(0.0, 1 - 10 ** (last - tail)))
    log_law = np.log(10) * np.append(exact.log10_p[:t_max], beyond) + tables.log_weight[-1]
    law: Floats = np.exp(log_law - np.logaddexp.reduce(log_law))
    return law
