"""The mean number of offspring in an evolution against its length."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .._result import Result
from .._settings import model_of
from . import _style as style
from ._pooling import bins_of, offspring_in
from ._series import Runs, as_list, pair_up, require_measurements


def offspring(runs: Runs, ax: Axes | None = None) -> Axes:
    """Single evolutions as dots, the mean given t as a line in its error band, and αN/2 for the beta law."""
    runs = as_list(runs)
    require_measurements(runs)
    title, series = pair_up(runs)
    ax = style.axes_or_new(ax)
    entries = []
    for index, one in enumerate(series):
        run, colour = one.run, style.colour(index)
        if run.offspring is None:
            raise ValueError(f"{run.path} has no offspring numbers, which need bins of one generation")
        dots = {"color": colour, "marker": "o", "markeredgewidth": 0, "linestyle": "none"}
        ax.plot(*run.offspring.scatter.T, markersize=1.3, alpha=0.3, zorder=0.5, rasterized=True, **dots)
        bins = bins_of(run)
        mean, error = offspring_in(bins, run.log10_p, run.offspring)
        ax.fill_between(bins.t, mean - error, mean + error, color=colour, alpha=0.4, linewidth=0)
        (line,) = ax.plot(bins.t, mean, color=colour, linewidth=0.8, zorder=3)
        entries.append((line, one.label.replace("simulation", "mean given t", len(series) == 1)))
        if len(series) == 1 and run.offspring.scatter.size:
            entries.append(style.key("single evolutions", {**dots, "markersize": 2, "alpha": 0.5}))
        if one.exact is not None and one.exact.offspring is not None:
            shown = one.exact.t <= run.t.max(initial=0)
            ax.plot(one.exact.t[shown], one.exact.offspring.mean[shown], **style.EXACT)
        if np.isfinite(_unconditional_mean(run)):
            guide = {**style.GUIDE, "color": colour} if len(series) > 1 else style.GUIDE
            ax.axhline(_unconditional_mean(run), **guide)
    if any(one.exact for one in series):
        entries.append(style.key("exact", style.EXACT))
    if any(np.isfinite(_unconditional_mean(one.run)) for one in series):
        entries.append(style.key("αN/2", style.GUIDE))
    style.legend(ax, entries, title)
    style.label_observable(ax, runs)
    ax.set_ylabel("mean offspring $U$")
    return ax


def _unconditional_mean(run: Result) -> float:
    """αN/2, or NaN where the law is another or N is not one number."""
    model = model_of(run)
    if "alpha" not in model.get("offspring", {}) or model.get("sizes") or model.get("demes"):
        return np.nan
    return float(model["offspring"]["alpha"] * model["population"] / 2)
