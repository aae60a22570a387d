"""One number a run, against the population size or α."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._growth import GrowthFit, fit_growth, limiting_slope
from .._labels import VARIANTS, caveat, tell_apart
from .._observable import counts_steps, observable_of
from .._result import Result
from .._settings import is_exact, model_of, setting
from . import _style as style
from ._series import Runs, as_list

ALPHA = "model.offspring.alpha"
POPULATION = "model.population"
DOUBTFUL: dict[str, Any] = {"color": "black", "marker": "x", "markersize": 7, "linestyle": "", "zorder": 5}


class Family(NamedTuple):
    """Runs whose models differ only in what the plot has on its x axis."""

    label: str
    simulated: list[Result]
    exact: list[Result]


def mean(runs: Runs, ax: Axes | None = None) -> Axes:
    """The mean against N on a logarithmic axis, with the fit a + b ln N, for each model among `runs`."""
    runs = _having(as_list(runs), POPULATION, "mean")
    title, families = _families(runs, ["population"])
    ax = style.axes_or_new(ax)
    entries = _draw_families(ax, families, POPULATION, "mean")
    # Times that grow as ln N never need wider bins.
    grows_slowly = all(map(counts_steps, runs))
    fits = [fit for family in families if grows_slowly and (fit := fit_growth(family.simulated))]
    for fit in fits:
        ends = np.array([fit.smallest, fit.largest])
        ax.plot(ends, fit.a + fit.b * np.log(ends), **style.GUIDE)
    if fits:
        entries.append(style.key("a + b ln N", style.GUIDE))
    style.legend(ax, entries, title)
    ax.set(xscale="log", xlabel="population size $N$", ylabel=f"mean of {observable_of(runs).axis()}")
    if not grows_slowly:
        ax.set_yscale("log")
    return ax


def delta(runs: Runs, ax: Axes | None = None) -> Axes:
    """The base δ of the tail against α. A run of the Moran model is drawn at α = 0, as in the paper."""
    runs = as_list(runs)
    moran = [run for run in runs if model_of(run).get("offspring") == {"law": "fixed", "count": 2}]
    beta = _having([run for run in runs if run not in moran] or runs, ALPHA, "delta")
    title, families = _families(beta, ["offspring"])
    ax = style.axes_or_new(ax)
    entries = _draw_families(ax, families, ALPHA, "delta")
    square = {**style.symbols(1), "color": "black", "markerfacecolor": "black", "clip_on": False}
    for run in moran:
        ax.errorbar(0, run.summary.delta, run.summary.delta_error, **square)
    if moran:
        entries.append(style.key("Moran model" + ", exact" * all(map(is_exact, moran)), square))
    style.legend(ax, entries, title, inside="lower left")
    ax.set(xlim=(-0.06, 2.06), ylim=(-0.03, 1.05), xlabel="α", ylabel="base δ of the tail")
    return ax


def slope(runs: Runs, ax: Axes | None = None) -> Axes:
    """b of the fit mean = a + b ln N against 2 − α, with a in an inset. `runs` is a scan over α and N."""
    runs = _having(as_list(runs), ALPHA, "mean")
    title, families = _families(runs, ["population", "offspring"])
    fits = [(_fits_by_alpha(family.simulated), _fits_by_alpha(family.exact)) for family in families]
    every = [fit for pair in fits for by_alpha in pair for fit in by_alpha.values()]
    if not every:
        raise ValueError("the fit a + b ln N needs runs at two or more population sizes for one α")
    ax = style.axes_or_new(ax)
    inset = ax.inset_axes((0.17, 0.58, 0.4, 0.37))
    entries = []
    for index, (family, (simulated, exact)) in enumerate(zip(families, fits)):
        for axes, name in ((ax, "b"), (inset, "a")):
            axes.errorbar(*_against_gap(simulated, name), elinewidth=0.7, **style.symbols(index))
            axes.plot(*_against_gap(exact, name)[:2], **style.EXACT)
        if simulated:
            entries.append(style.key(family.label, style.symbols(index)))
    if any(exact for _, exact in fits):
        entries.append(style.key("exact", style.EXACT))
    if not any(model_of(run).get(aspect) for run in runs for aspect in (*VARIANTS, "sample")):
        alphas = [setting(run, ALPHA) for run in runs]
        gaps = np.geomspace(2 - max(alphas), 2 - min(alphas), 500)
        ax.plot(gaps, limiting_slope(2 - gaps), **style.GUIDE)
        entries.append(style.key("N → ∞", style.GUIDE))
    entries += _mark_doubtful_fits(ax, families, [simulated for simulated, _ in fits])
    sizes = f"a + b ln N for N = {min(fit.smallest for fit in every)} to {max(fit.largest for fit in every)}"
    style.legend(ax, entries, f"{title}, {sizes}".strip(", "))
    ax.set(xscale="log", yscale="log", xlabel="2 − α", ylabel="slope $b$")
    _leave_room_for_inset(ax)
    inset.set_xscale("log")
    inset.set_xlabel("2 − α", labelpad=0, fontsize="small")
    inset.set_ylabel("$a$", labelpad=1)
    inset.tick_params(labelsize="small")
    if min(fit.a for fit in every) > 0:
        inset.set_yscale("log")
    return ax


def _having(runs: list[Result], key: str, quantity: str) -> list[Result]:
    """Checks that every run has a place on the x axis, and that at least one has something to show."""
    for run in runs:
        if setting(run, key) is None:
            raise ValueError(f"{run.path} has no {key}, which this plot needs")
    if not any(np.isfinite(getattr(run.summary, quantity)) for run in runs):
        raise ValueError(f"no run has a value for {quantity}; `morantail show` says why")
    return runs


def _families(runs: Sequence[Result], along: list[str]) -> tuple[str, list[Family]]:
    groups: list[tuple[dict[str, Any], list[Result]]] = []
    for run in runs:
        rest = {aspect: value for aspect, value in model_of(run).items() if aspect not in along}
        members = next((members for other, members in groups if other == rest), None)
        if members is None:
            groups.append((rest, [run]))
        else:
            members.append(run)
    title, labels = tell_apart([members[0] for _, members in groups], omit=along)
    return title, [
        Family(label or "simulation", [r for r in group if not is_exact(r)], list(filter(is_exact, group)))
        for label, (_, group) in zip(labels, groups)
    ]


def _points(runs: Sequence[Result], key: str, quantity: str) -> Any:
    """Rows of x, y and the error of y, in order of x."""
    value_and_error = attrgetter(quantity, f"{quantity}_error")
    rows = [(setting(run, key), *value_and_error(run.summary)) for run in runs]
    return np.array(sorted(rows), dtype=float).reshape(-1, 3).T


def _draw_families(ax: Axes, families: Sequence[Family], key: str, quantity: str) -> list[style.Entry]:
    entries = []
    for index, family in enumerate(families):
        shown = family.simulated or family.exact
        ax.errorbar(*_points(shown, key, quantity), elinewidth=0.7, **style.symbols(index))
        ax.plot(*_points(family.exact, key, quantity)[:2], **style.EXACT)
        label = family.label if family.simulated else f"{family.label}, exact".removeprefix("simulation, ")
        entries.append(style.key(label, style.symbols(index)))
    if any(family.simulated and family.exact for family in families):
        entries.append(style.key("exact", style.EXACT))
    doubtful = [run for family in families for run in family.simulated if caveat(run)]
    if doubtful:
        ax.plot(*_points(doubtful, key, quantity)[:2], **DOUBTFUL)
        entries.append(style.key("not converged", DOUBTFUL))
    return entries


def _fits_by_alpha(runs: Sequence[Result]) -> dict[float, GrowthFit]:
    alphas = sorted({setting(run, ALPHA) for run in runs})
    fits = {alpha: fit_growth([run for run in runs if setting(run, ALPHA) == alpha]) for alpha in alphas}
    return {alpha: fit for alpha, fit in fits.items() if fit}


def _against_gap(fits: dict[float, GrowthFit], name: str) -> Any:
    """Rows of 2 − α, the parameter `name`, and its error."""
    rows = [(2 - alpha, getattr(fit, name), getattr(fit, f"{name}_error")) for alpha, fit in fits.items()]
    return np.array(rows).reshape(-1, 3).T


def _mark_doubtful_fits(
    ax: Axes, families: Sequence[Family], fits: Sequence[dict[float, GrowthFit]]
) -> list[style.Entry]:
    points = [
        (2 - alpha, fit.b)
        for family, by_alpha in zip(families, fits)
        for alpha, fit in by_alpha.items()
        if any(caveat(run) and setting(run, ALPHA) == alpha for run in family.simulated)
    ]
    if not points:
        return []
    ax.plot(*zip(*points), **DOUBTFUL)
    return [style.key("not converged", DOUBTFUL)]


def _leave_room_for_inset(ax: Axes) -> None:
    """b rises with 2 − α, so some headroom frees the upper left corner."""
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, top * (top / bottom) ** 0.25)
