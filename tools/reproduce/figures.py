"""The paper's eight figures."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from morantail import Result, plot
from morantail._settings import setting
from morantail.plot._figures import column_figure, save_distribution, save_evolution, save_kind

from .runs import Scan, solve, trace

FORMATS = ("png", "pdf")


def draw_all(scans: dict[str, Scan], folder: Path) -> None:
    evolution = trace(folder)
    curve = _exact_deltas()
    for extension in FORMATS:
        path = {number: folder / f"figure{number}.{extension}" for number in range(1, 9)}
        save_evolution(evolution, path[1])
        save_kind("equilibration", _all(scans["equilibration"]), path[2])
        # Smaller α has means ten times these, and would flatten them.
        save_kind("mean", _with_alpha(scans["mean"], (0.5, 0.75, 1, 1.25, 1.5, 1.9)), path[3])
        save_kind("slope", _all(scans["mean"]), path[4])
        save_distribution(_all(scans["population"]), path[5], shift=20)
        save_distribution(_all(scans["alpha"]), path[6])
        save_kind("delta", scans["delta"].simulated + curve, path[7])
        _save_offspring(scans["alpha"], path[8])


def _all(scan: Scan) -> list[Result]:
    return scan.simulated + scan.exact


def _with_alpha(scan: Scan, alphas: Collection[float]) -> list[Result]:
    return [run for run in _all(scan) if setting(run, "model.offspring.alpha") in alphas]


def _exact_deltas() -> list[Result]:
    """Enough values of α for a smooth line at N = 100, and the Moran model."""
    laws = [{"law": "beta", "alpha": alpha} for alpha in (0.01, *(k / 10 for k in range(1, 20)), 1.99)]
    laws.append({"law": "fixed", "count": 2})
    return solve([({"population": 100, "offspring": law}, 100) for law in laws])


def _save_offspring(scan: Scan, path: Path) -> None:
    with column_figure(path, height=4) as figure:
        for ax, alpha in zip(figure.subplots(2), (0.5, 1.5)):
            plot.offspring(_with_alpha(scan, [alpha]), ax)
