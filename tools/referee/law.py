"""An exact law, which can be laid on whatever bins a run has chosen."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from morantail import Result

Floats = NDArray[np.float64]

P, SURVIVAL, CDF = CURVES = "log10_p", "log10_survival", "log10_cdf"
LN10 = math.log(10)


@dataclass(frozen=True)
class Law:
    """It gives the mass of each bin, since a valley or a far tail would be lost in a difference of sums."""

    log_masses: Callable[[Floats], Floats]  #: ln P up to the first edge, between the edges, and past the last
    mean: float = math.nan
    delta: float = math.nan
    offspring: Floats | None = None  #: the mean of U given T, from T = 1 on
    accuracy: float = 0  #: in log10 P, of a law that is worked out on a grid

    def on(self, edges: ArrayLike) -> dict[str, Floats]:
        """The curves of a result file. `below` and `above` are the masses on either side of each bin."""
        masses = self.log_masses(np.asarray(edges, float))
        up, down = np.logaddexp.accumulate(masses) / LN10, np.logaddexp.accumulate(masses[::-1])[::-1] / LN10
        return {P: masses[1:-1] / LN10, SURVIVAL: down[1:-1], CDF: up[1:-1],
                "below": up[:-2], "above": down[2:]}

    def log10_tails(self, x: float) -> tuple[float, float]:
        """P(X ≤ x) and P(X > x)."""
        at_most, above = self.log_masses(np.array([float(x)])) / LN10
        return at_most, above


def log(values: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.asarray(values, float)))


def atoms(values: Floats, log_p: Floats, **more: Any) -> Law:
    def log_masses(edges: Floats) -> Floats:
        masses = np.full(edges.size + 1, -np.inf)
        np.logaddexp.at(masses, np.searchsorted(edges + 1e-12 * np.abs(edges), values), log_p)
        return masses
    return Law(log_masses, **more)


def whole(p: ArrayLike, first: int = 1, step: int = 1, **more: Any) -> Law:
    """From the probabilities of whole numbers, which must go on until the rest is negligible."""
    values = first + step * np.arange(float(np.size(p)))
    return atoms(values, log(p), **{"mean": float(values @ np.asarray(p, float)), **more})


def from_tails(cdf: Callable[[Floats], Any], sf: Callable[[Floats], Any], **more: Any) -> Law:
    """From P(X ≤ x) and P(X > x). Each tail comes from its own small numbers."""
    def log_masses(edges: Floats) -> Floats:
        below, above = np.r_[0, cdf(edges), 1], np.r_[1, sf(edges), 0]
        return log(np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)))
    return Law(log_masses, **more)


def of(distribution: Any) -> Law:
    """From a frozen distribution of SciPy's."""
    return from_tails(distribution.cdf, distribution.sf, mean=distribution.mean())


def solved(exact: Result) -> Law:
    """From a result of `method: exact`. It holds on those bins, on fewer, and on wider ones."""
    log_p = np.where(np.isnan(exact.log10_p), -np.inf, exact.log10_p) * LN10
    last = exact.log10_survival[-1] * LN10
    beyond = -math.expm1(log_p[-1] - last) if last > -np.inf else 0
    return atoms(np.r_[exact.t, np.inf], np.r_[log_p, last + log(beyond * (beyond > 1e-12))],
                 mean=exact.summary.mean, delta=exact.summary.delta,
                 offspring=exact.offspring.mean if exact.offspring else None)
