"""P(t), its tail, its errors, and its distance from the exact law."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from .._labels import has_tail_fit, tail_text
from .._observable import centres, counts_steps, is_unit, log10_density, lowest_values, observable_of
from .._result import Floats, Result
from .._settings import setting
from . import _style as style
from ._pooling import Bins, bins_of, mean_over
from ._series import Runs, as_list, pair_up, require_measurements

MARKERS_PER_CURVE = 24


def distribution(runs: Runs, ax: Axes | None = None, *, shift: float = 0, log_x: bool = False) -> Axes:
    """P(T = t) with its errors, and the fit δ^t over the range where it was made.

    Where a bin is more than one whole number, P is per unit of the observable. Each run is drawn `shift` to
    the right of the one before, to part curves that coincide. With `log_x` a power law is a straight line,
    and t ≤ 0 is left out.
    """
    runs = as_list(runs)
    require_measurements(runs)
    _require_place(log_x, map(centres, runs))
    title, series = pair_up(runs)
    ax = style.axes_or_new(ax)
    entries = []
    for index, one in enumerate(series):
        run, offset = one.run, index * shift
        bins = bins_of(run, growing=log_x)
        _draw_bins(ax, bins, index, offset, log_x)
        label = one.label + _pooling_note(run, bins)
        if one.exact is not None:
            shown = _within(one.exact, run)
            ax.plot(centres(one.exact)[shown] + offset, log10_density(one.exact)[shown], **style.EXACT)
        if has_tail_fit(run):
            t, fit = _tail_fit(run, bins, curved=log_x)
            ax.plot(t + offset, fit, **style.GUIDE)
            label += (": " if len(label) <= 34 and counts_steps(run) else ":\n") + tail_text(run)
        entries.append(style.key(label, style.symbols(index)))
    if any(has_tail_fit(one.run) for one in series):
        entries.append(style.key("tail fit", style.GUIDE))
    if any(one.exact for one in series):
        entries.append(style.key("exact", style.EXACT))
    style.legend(ax, entries, title, inside="best")
    style.powers_of_ten(ax)
    _label_time(ax, runs, shift)
    if log_x:
        ax.set_xscale("log", nonpositive="mask")
    ax.set_ylabel(_density_label(runs))
    return ax


def survival(runs: Runs, ax: Axes | None = None, *, log_x: bool = False) -> Axes:
    """P(X ≥ t) with its errors. With `log_x` a power law is a straight line, and t ≤ 0 is left out."""
    runs = as_list(runs)
    require_measurements(runs)
    title, series = pair_up(runs)
    _require_place(log_x, map(lowest_values, runs))
    ax = style.axes_or_new(ax)
    entries = []
    for index, one in enumerate(series):
        run, t = one.run, lowest_values(one.run)
        _draw_bins(ax, Bins(t, run.log10_survival, run.log10_survival_error, 1), index, log_x=log_x)
        if one.exact is not None and run.t.size:
            t = lowest_values(one.exact)
            shown = (t > (0 if log_x else -np.inf)) & (t <= run.t[-1])
            ax.plot(t[shown], one.exact.log10_survival[shown], **style.EXACT)
        entries.append(style.key(one.label, style.symbols(index)))
    if any(one.exact for one in series):
        entries.append(style.key("exact", style.EXACT))
    style.legend(ax, entries, title, inside="best")
    style.powers_of_ten(ax)
    style.label_observable(ax, runs)
    if log_x:
        ax.set_xscale("log")
    ax.set_ylabel(f"$P({observable_of(runs).symbol}$ or more$)$")
    return ax


def residuals(runs: Runs, ax: Axes | None = None, *, shift: float = 0) -> Axes:
    """(estimate − exact) / error of log10 P, for each run whose exact result is among `runs`.

    Colours and `shift` are those of `distribution`. The band is ± 2. Neighbouring bins of a tempering run are
    strongly correlated, so its residuals wander rather than scatter. Where the two results differ in their
    bins, the tails are compared.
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


def hidden_start(runs: Runs) -> float | None:
    """Up to where `distribution` squeezes values against its left edge although they matter, if it does.

    That happens to a left tail, and to a run beside one that is far longer.
    """
    measured = [one.run for one in pair_up(as_list(runs))[1] if np.isfinite(one.run.log10_p).any()]
    if not measured:
        return None
    origin = min(float(run.t[0] - run.bin) for run in measured)
    modes = [float(run.t[np.nanargmax(run.log10_p)]) - origin
             for run in measured if setting(run, "range.tails") == "both"]
    lengths = [float(run.t[-1]) - origin for run in measured]
    if modes and 10 * max(modes) < max(lengths):
        return origin + 2 * max(modes)
    least = 20 * min(run.bin for run in measured)
    return origin + max(least, min(lengths) / 5) if 10 * max(least, min(lengths)) < max(lengths) else None


def close_up(runs: Runs, ax: Axes) -> None:
    """The `hidden_start` of the distributions, in the same colours."""
    runs = as_list(runs)
    end = hidden_start(runs)
    for index, (run, exact, _) in enumerate(pair_up(runs)[1]):
        _draw_bins(ax, bins_of(run, int(np.count_nonzero(run.t <= end))), index)
        if exact is not None:
            shown = exact.t <= end
            ax.plot(centres(exact)[shown], log10_density(exact)[shown], **style.EXACT)
    style.powers_of_ten(ax)
    style.label_observable(ax, runs, "the start, enlarged")
    ax.set_ylabel(_density_label(runs))


def errors(run: Result, ax: Axes) -> None:
    """The relative errors, which are too small to see on an axis of many decades."""
    bins = bins_of(run)
    letter, tails = "T" if counts_steps(run) else "X", setting(run, "range.tails")
    one_bin = f"P({letter} = t)" if is_unit(run) else "P(bin)"
    curves = {one_bin + _pooling_note(run, bins): (bins.t, bins.error)}
    if tails != "left":
        curves[f"P({letter} ≥ t)"] = (lowest_values(run), run.log10_survival_error)
    if tails in ("left", "both"):
        lower = ~(run.log10_cdf > np.log10(0.5))
        curves[f"P({letter} ≤ t)"] = (run.t[lower].astype(np.float64), run.log10_cdf_error[lower])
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


def _require_place(log_x: bool, values: Iterable[Floats]) -> None:
    if log_x and not any(np.any(x > 0) for x in values):
        raise ValueError("a logarithmic axis needs values above 0, and these runs have none")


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


def _pooling_note(run: Result, bins: Bins) -> str:
    return {0: ", in growing bins", 1: ""}.get(bins.width, f", in bins of {bins.width * run.bin:g}")


def _density_label(runs: list[Result]) -> str:
    symbol, _, unit, _ = observable_of(runs)
    return f"$P({symbol})$" + ("" if all(map(is_unit, runs)) else f" per {unit or 'unit'}")


def _within(exact: Result, run: Result) -> NDArray[np.bool_]:
    """The exact bins in the range that the run saw. A left tail that it did not seek would fill the axis."""
    seen = run.t[np.isfinite(run.log10_p)]
    if seen.size == 0:
        return np.zeros(exact.t.size, dtype=bool)
    return np.asarray((centres(exact) > seen[0] - run.bin) & (exact.t <= run.t[-1]))


def _draw_bins(ax: Axes, bins: Bins, index: int, offset: float = 0, log_x: bool = False) -> None:
    """Every bin as a dot in its error band, and some of them as markers with error bars."""
    shown = bins.t + offset > (0 if log_x else -np.inf)
    t, value, error = bins.t[shown] + offset, bins.log10_p[shown], bins.error[shown]
    seen = np.isfinite(value)
    dots = _dots(index, int(seen.sum()))
    band = {"color": dots["color"], "alpha": 0.25, "linewidth": 0, "rasterized": dots["rasterized"]}
    joined = style.without_single_gaps(seen)
    ax.fill_between(t[joined], (value - error)[joined], (value + error)[joined], **band)
    t, value, error = t[seen], value[seen], error[seen]
    ax.plot(t, value, **dots)
    some = np.arange(0, t.size, max(1, t.size // MARKERS_PER_CURVE))
    if log_x and t.size:
        some = np.unique(np.geomspace(1, t.size, MARKERS_PER_CURVE).astype(int)) - 1
    ax.errorbar(t[some], value[some], np.nan_to_num(error[some]), elinewidth=0.7, **style.symbols(index))


def _tail_fit(run: Result, bins: Bins, curved: bool) -> tuple[Floats, Floats]:
    """The line with the stored slope that passes through the bins of the fit's window."""
    ends = np.array([run.summary.fit_from, min(run.summary.fit_to, run.t[-1])])
    slope = -run.summary.decay_rate / np.log(10)
    window = (bins.t >= ends[0]) & (bins.t <= ends[1]) & np.isfinite(bins.log10_p)
    height = np.median(bins.log10_p[window] - slope * bins.t[window]) if window.any() else np.nan
    t = np.linspace(ends[0], ends[1], 200) if curved else ends
    return t, height + slope * t


def _residuals(run: Result, exact: Result) -> tuple[Floats, Floats]:
    if run.bin == exact.bin:
        count = min(run.t.size, exact.t.size)
        t, estimate, error, width = bins_of(run, count)
        truth = mean_over(log10_density(exact)[:count], width)
    else:
        t, estimate, error, truth = _tails_at_shared_edges(run, exact)
    known = np.isfinite(estimate) & np.isfinite(truth) & (error > 0)
    return t[known], (estimate[known] - truth[known]) / error[known]


def _tails_at_shared_edges(run: Result, exact: Result) -> tuple[Floats, Floats, Floats, Floats]:
    """For bins that differ: the edges, the smaller tail there with its error, and the truth."""
    edges = (np.round(one.t[:-1] / min(run.bin, exact.bin), 6) for one in (run, exact))
    _, own, other = np.intersect1d(next(edges), next(edges), return_indices=True)
    left = exact.log10_cdf[other] < exact.log10_survival[other + 1]
    return (run.t[own].astype(np.float64),
            np.where(left, run.log10_cdf[own], run.log10_survival[own + 1]),
            np.where(left, run.log10_cdf_error[own], run.log10_survival_error[own + 1]),
            np.where(left, exact.log10_cdf[other], exact.log10_survival[other + 1]))


def _label_time(ax: Axes, runs: list[Result], shift: float) -> None:
    style.label_observable(ax, runs, f"each curve shifted by {shift:g}" if shift else "")
