"""What a run measured, and where its bins lie."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ._result import Floats, Labels, Result, Scale


def counts_steps(run: Result) -> bool:
    """Whether entry i of the curves is for exactly i + 1 steps."""
    return run.scale == Scale.STEPS and run.bin == 1


def is_unit(run: Result) -> bool:
    """Whether a bin holds a single value."""
    return run.scale != Scale.REAL and run.bin == 1


def observable_of(runs: Sequence[Result]) -> Labels:
    """What the runs share. Runs of different observables have no name or unit."""
    def own(run: Result) -> Labels:
        if "process" not in run.settings:
            return run._labels._replace(model=())
        return Labels("t", "", "step") if run.scale == Scale.STEPS else Labels("x", "score")

    found = set(map(own, runs))
    if len(found) == 1:
        return found.pop()
    return Labels("t" if all(run.scale == Scale.STEPS for run in runs) else "x")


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
