"""P(t), its errors, and its distance from the exact law."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._labels import with_error
from .._result import Floats, Integers, Result
from .._settings import setting
from . import _style as style
from ._pooling import Bins, bins_of, mean_over
from ._series import Runs, as_list, pair_up, require_measurements

MARKERS_PER_CURVE = 24


def distribution(runs: Runs, ax: Axes | None = None, *, shift: float = 0) -> Axes:
    """P(T = t) with its errors, and the fit δ^t over the range where it was made.

    Each run is drawn `shift` generations to the right of the one before, to part curves that coincide.
    """
    runs = as_list(runs)
    require_measurements(runs)
    title, series = pair_up(runs)
    ax = style.axes_or_new(ax)
    entries = []
    for index, one in enumerate(series):
        run, offset = one.run, index * shift
        bins = bins_of(run)
        _draw_bins(ax, bins, index, offset)
        label = one.label + _pooling_note(bins)
        if one.exact is not None:
            # A left tail that the run did not seek would take up the whole axis.
            shown = slice(int(np.isfinite(run.log10_p).argmax()) if run.t.size else 0, run.t.size)
            ax.plot(one.exact.t[shown] + offset, one.exact.log10_p[shown], **style.EXACT)
        if run.summary.fit_to:
            t, fit = _tail_fit(run, bins)
            ax.plot(t + offset, fit, **style.GUIDE)
            label += ": " if len(label) <= 34 else ":\n"
            label += f"δ = {with_error(run.summary.delta, run.summary.delta_error)}"
        entries.append(style.key(label, style.symbols(index)))
    if any(one.run.summary.fit_to for one in series):
        entries.append(style.key("tail fit", style.GUIDE))
    if any(one.exact for one in series):
        entries.append(style.key("exact", style.EXACT))
    style.legend(ax, entries, title, inside="best")
    style.powers_of_ten(ax)
    _label_time(ax, runs, shift)
    ax.set_ylabel(f"$P({style.time_symbol(runs)})$")
    return ax


def residuals(runs: Runs, ax: Axes | None = None, *, shift: float = 0) -> Axes:
    """(estimate − exact) / error of log10 P, for each run whose exact result is among `runs`.

    Colours and `shift` are those of `distribution`. The band is ± 2. Neighbouring bins of a tempering run are
    strongly correlated, so its residuals wander rather than scatter.
    """
    runs = as_list(runs)
    _, series = pair_up(runs)
    if not any(one.exact for one in series):
        raise ValueError("residuals need a simulation and an exact result of the same model")
    ax = style.axes_or_new(ax)
    reach = 4.9
    for index, (run, exact, _) in enumerate(series):
        if exact is not None:
            t, z = _residuals(run, exact)
            ax.plot(t + index * shift, z, **_dots(index, t.size))
            reach = max(reach, 1.1 * np.abs(z).max(initial=0))
    ax.axhspan(-2, 2, color="0.92", zorder=0)
    ax.axhline(0, color="0.5", linewidth=0.5, zorder=1)
    ax.set_ylim(-reach, reach)
    ax.yaxis.set_major_locator(MaxNLocator(nbins=5, integer=True, symmetric=True))
    ax.set_ylabel("residual / error")
    _label_time(ax, runs, shift)
    return ax


def hidden_start(runs: Runs) -> int:
    """How many generations `distribution` squeezes against its left edge although they matter; 0 if none.

    That happens to a left tail, and to a run beside one that is far longer.
    """
    measured = [one.run for one in pair_up(as_list(runs))[1] if np.isfinite(one.run.log10_p).any()]
    modes = [int(np.nanargmax(run.log10_p)) + 1 for run in measured if setting(run, "range.tails") == "both"]
    lengths = [run.t.size for run in measured]
    if modes and 10 * max(modes) < max(lengths):
        return 2 * max(modes)
    return max(20, min(lengths) // 5) if lengths and 10 * max(20, min(lengths)) < max(lengths) else 0


def close_up(runs: Runs, ax: Axes) -> None:
    """The `hidden_start` of the distributions, in the same colours."""
    runs = as_list(runs)
    start = slice(hidden_start(runs))
    for index, (run, exact, _) in enumerate(pair_up(runs)[1]):
        _draw_bins(ax, bins_of(run, start.stop), index)
        if exact is not None:
            ax.plot(exact.t[start], exact.log10_p[start], **style.EXACT)
    style.powers_of_ten(ax)
    style.whole_numbers(ax.xaxis)
    symbol = style.time_symbol(runs)
    ax.set(xlabel=f"${symbol}$  (the start, enlarged)", ylabel=f"$P({symbol})$")


def errors(run: Result, ax: Axes) -> None:
    """The relative errors, which are too small to see on an axis of many decades."""
    bins = bins_of(run)
    curves = {
        "P(T = t)" + _pooling_note(bins): (bins.t, bins.error),
        "P(T ≥ t)": (run.t.astype(np.float64), run.log10_survival_error),
    }
    entries = []
    for index, (label, (t, error)) in enumerate(curves.items()):
        # The survival function begins at exactly 1, with an error that is only rounding.
        shown = error > 1e-7
        ax.plot(t[shown], np.log(10) * error[shown], **_dots(index, t.size))
        entries.append(style.key(label, {"color": style.colour(index)}))
    ax.set_yscale("log")
    low, high = np.log10(ax.get_ylim())
    ax.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    ax.set_ylabel("standard error of ln $P$")
    _label_time(ax, [run], 0)
    style.legend(ax, entries)


def _dots(index: int, count: int) -> dict[str, Any]:
    """A dot a bin. A line would bridge the bins that were never sampled."""
    return {
        "color": style.colour(index),
        "linestyle": "none",
        "marker": "o",
        "markersize": 1.2 if count > 100 else 2,
        "markeredgewidth": 0,
        "rasterized": count > 5000,
        "zorder": 2,
    }


def _pooling_note(bins: Bins) -> str:
    return f", in bins of {bins.width}" if bins.width > 1 else ""


def _draw_bins(ax: Axes, bins: Bins, index: int, offset: float = 0) -> None:
    """Every bin as a dot in its error band, and some of them as markers with error bars."""
    t, value, error = bins.t + offset, bins.log10_p, bins.error
    seen = np.isfinite(value)
    dots = _dots(index, int(seen.sum()))
    band = {"color": dots["color"], "alpha": 0.25, "linewidth": 0, "rasterized": dots["rasterized"]}
    joined = style.without_single_gaps(seen)
    ax.fill_between(t[joined], (value - error)[joined], (value + error)[joined], **band)
    t, value, error = t[seen], value[seen], error[seen]
    ax.plot(t, value, **dots)
    some = slice(None, None, max(1, t.size // MARKERS_PER_CURVE))
    ax.errorbar(t[some], value[some], np.nan_to_num(error[some]), elinewidth=0.7, **style.symbols(index))


def _tail_fit(run: Result, bins: Bins) -> tuple[Integers, Floats]:
    """The ends of the line with the stored slope that passes through the bins of the fit's window."""
    ends = np.array([run.summary.fit_from, min(run.summary.fit_to, run.t.size)])
    slope = np.log10(run.summary.delta)
    window = (bins.t >= ends[0]) & (bins.t <= ends[1]) & np.isfinite(bins.log10_p)
    height = np.median(bins.log10_p[window] - slope * bins.t[window]) if window.any() else np.nan
    return ends, height + slope * ends


def _residuals(run: Result, exact: Result) -> tuple[Floats, Floats]:
    count = min(run.t.size, exact.t.size)
    t, estimate, error, width = bins_of(run, count)
    truth = mean_over(exact.log10_p[:count], width)
    known = np.isfinite(estimate) & np.isfinite(truth) & (error > 0)
    return t[known], (estimate[known] - truth[known]) / error[known]


def _label_time(ax: Axes, runs: list[Result], shift: float) -> None:
    note = f"  (each curve shifted by {shift:g} from the last)" if shift else ""
    ax.set_xlabel(f"${style.time_symbol(runs)}${note}")
    style.whole_numbers(ax.xaxis)
