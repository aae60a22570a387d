"""How the mean grows with the population: the one fit that needs several runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma

from ._result import Floats, Result
from ._settings import setting

#: Smaller populations are visibly off the line a + b ln N.
SMALLEST_FITTED = 100


class GrowthFit(NamedTuple):
    """mean = a + b ln N, fitted from N = `smallest` to `largest`."""

    a: float
    a_error: float
    b: float
    b_error: float
    smallest: int
    largest: int


def fit_growth(runs: Sequence[Result]) -> GrowthFit | None:
    """Fits independent runs that differ only in N. None if they have fewer than two sizes.

    The fit is not weighted. The line is only asymptotic, so weights would move it, and a simulation could
    not be compared with the same fit to exact means.
    """
    rows = [(setting(run, "model.population"), run.summary.mean, run.summary.mean_error) for run in runs]
    rows = [row for row in rows if np.isfinite(row[1])]
    for fitted in ([row for row in rows if row[0] >= SMALLEST_FITTED], rows):
        if len({row[0] for row in fitted}) >= 2:
            sizes, means, errors = np.array(fitted).T
            estimator = np.linalg.pinv(np.column_stack([np.ones_like(sizes), np.log(sizes)]))
            a, b = estimator @ means
            a_error, b_error = np.sqrt(estimator**2 @ errors**2)
            return GrowthFit(a, a_error, b, b_error, int(sizes.min()), int(sizes.max()))
    return None


def limiting_slope(alpha: ArrayLike) -> Floats:
    """b as N → ∞, for the neutral beta model of constant size."""
    return np.asarray(1 / (digamma(2) - digamma(2 - np.asarray(alpha))), dtype=np.float64)
