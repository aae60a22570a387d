"""The laws of sums with heavy tails, of rare failures, and of scores that two mechanisms can raise."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.interpolate import CubicSpline

from .law import Floats, Law, from_tails, log, whole

#: The logarithm of the density of ln X, at ln x.
Density = Callable[[Floats], Any]

LOWEST, HIGHEST = -50, 40  # of ln x
ACCURACY = 1e-4


def from_density(density: Density, shift: float = 0) -> Law:
    """Of X + `shift`. Between close points the density is taken to be exponential."""
    def log_masses(edges: Floats) -> Floats:
        cuts = np.clip(log(np.maximum(edges - shift, 0)), LOWEST, HIGHEST)
        points = np.union1d(np.linspace(LOWEST, HIGHEST, 100_000), cuts)
        values = density(points)
        pieces = np.maximum(values[:-1], values[1:]) + log(
            np.diff(points) * special.exprel(-np.abs(np.diff(values))))
        masses = np.full(edges.size + 1, -np.inf)
        np.logaddexp.at(masses, np.searchsorted(cuts, points[1:]), pieces)
        return masses
    return Law(log_masses, accuracy=ACCURACY)


def _convolved(first: Density, second: Density) -> Density:
    """Of a sum of two. The smaller one lies a factor exp(d) below the sum, and d is integrated over."""
    nodes, weights = special.roots_legendre(8)
    ends = math.log(2) + np.r_[np.arange(0, 0.5, 0.1), np.arange(0.5, HIGHEST - LOWEST, 0.5)]
    halves = np.diff(ends)[:, None] / 2
    d, log_weights = (ends[:-1, None] + halves * (1 + nodes)).ravel(), np.log(halves * weights).ravel()
    rest = np.log(-np.expm1(-d))
    grid = np.r_[np.arange(LOWEST, -8, 0.5), np.arange(-8, 12, 0.04), np.arange(12, HIGHEST + 0.1, 0.2)]
    small, large = grid[:, None] - d, grid[:, None] + rest
    values = np.logaddexp(*(special.logsumexp(a(small) + b(large) - rest + log_weights, axis=1)
                            for a, b in ((first, second), (second, first))))
    # Far out the logarithm itself grows exponentially, which a spline follows better on this scale.
    spline, slope = CubicSpline(grid, np.log(10 - values)), (values[1] - values[0]) / (grid[1] - grid[0])
    return lambda u: 10 - np.exp(spline(np.maximum(u, LOWEST))) + slope * np.minimum(u - LOWEST, 0)


def _sum_of(terms: int, density: Density) -> Density:
    if terms == 1:
        return density
    half = _sum_of(terms // 2, density)
    return reduce(_convolved, [half, half, density][:2 + terms % 2])


def powers(terms: int, power: float) -> Law:
    """A sum of powers of exponential numbers, which are Weibull's."""
    return from_density(_sum_of(terms, lambda u: u / power - np.exp(u / power) - math.log(power)))


def log_normal(terms: int, sigma: float) -> Law:
    return from_density(_sum_of(terms, stats.norm(0, sigma).logpdf))


def pareto(terms: int, index: float) -> Law:
    """Each term starts at 1."""
    excesses = _sum_of(terms, lambda u: u + math.log(index) - (index + 1) * np.logaddexp(0, u))
    return from_density(excesses, shift=terms)


def product() -> Law:
    """Of two normal numbers, in absolute value."""
    return from_density(lambda u: u + np.log(2 / np.pi * special.k0e(np.exp(u))) - np.exp(u))


def excess(distribution: Any, retention: float = 0) -> Law:
    """Of max(X − retention, 0)."""
    return from_tails(lambda x: np.where(x < 0, 0, distribution.cdf(x + retention)),
                      lambda x: np.where(x < 0, 1, distribution.sf(x + retention)))


def larger(first: Any, second: Any) -> Law:
    return from_tails(lambda x: first.cdf(x) * second.cdf(x),
                      lambda x: first.sf(x) + first.cdf(x) * second.sf(x))


def regions(slope: float, offset: float) -> Law:
    return larger(stats.norm(), stats.norm(-offset, slope))


def damages(steps: int, slope: float, offset: float) -> Law:
    return larger(stats.gamma(steps), stats.gamma(steps, -offset, slope))


def barriers(terms: int, chance: float, factor: float) -> Law:
    usual, rare, both = stats.gamma(terms), stats.gamma(terms, 0, factor), chance**2
    return from_tails(lambda x: (1 - both) * usual.cdf(x) + both * rare.cdf(x),
                      lambda x: (1 - both) * usual.sf(x) + both * rare.sf(x))


def repair(units: int, failure: float) -> Law:
    """The most that are down before all are up again: a gambler's ruin with odds that depend on the place."""
    down = np.arange(1, units)
    reached = 1 / np.cumsum(np.cumprod(np.r_[1, down / ((units - down) * failure)]))
    return whole(-np.diff(np.r_[reached, 0]))
