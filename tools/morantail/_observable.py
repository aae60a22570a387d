"""What a run measured, and where its bins lie."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._result import Floats, Result, Scale


class Observable(NamedTuple):
    symbol: str  #: as mathematics
    name: str = ""
    unit: str = ""  #: in the singular

    def label(self) -> str:
        unit = ", generations" if self.unit == "generation" else ""
        return f"{self.name} ${self.symbol}${unit}".strip()


OBSERVABLES = {
    "tmrca": Observable(r"t_\mathrm{mrca}", "", "generation"),
    "branch_length": Observable("L", "branch length", "generation"),
    "segregating_sites": Observable("S", "segregating sites", "site"),
}


def counts_steps(run: Result) -> bool:
    """Whether entry i of the curves is for exactly i + 1 steps."""
    return run.scale == Scale.STEPS and run.bin == 1


def is_unit(run: Result) -> bool:
    """Whether a bin holds a single value."""
    return run.scale != Scale.REAL and run.bin == 1


def observable_of(runs: Sequence[Result]) -> Observable:
    """What the runs share. Runs of different observables have no name or unit."""
    def own(run: Result) -> Observable:
        if "model" in run.settings:
            return OBSERVABLES[run.settings["model"].get("observable", "tmrca")]
        return Observable("t", "", "step") if run.scale == Scale.STEPS else Observable("x", "score")

    found = set(map(own, runs))
    if len(found) == 1:
        return found.pop()
    return Observable("t" if all(run.scale == Scale.STEPS for run in runs) else "x")


def widths(run: Result) -> Floats:
    """Of each bin, less what can't occur: the first bin of a count of sites holds only 0."""
    only_zero = (run.t == 0) & (observable_of([run]).unit == "site")
    return np.where(only_zero, 1.0, float(run.bin))


def centres(run: Result) -> Floats:
    middles: Floats = run.t - (widths(run) - (run.scale != Scale.REAL)) / 2
    return middles


def lowest_values(run: Result) -> Floats:
    """The x for which `log10_survival` is that of P(X ≥ x)."""
    lowest: Floats = run.t - widths(run) + (run.scale != Scale.REAL)
    return lowest


def log10_density(run: Result) -> Floats:
    """P per unit of the observable, in which runs with any bins can be compared."""
    density: Floats = run.log10_p - np.log10(widths(run))
    return density
