"""Wider bins for a long range.

With a few counts a bin, P(t) falls on stripes, one for each count, and leaving out the empty bins makes the
rest look too high.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._observable import centres, log10_density
from .._result import Floats, Integers, Offspring, Result

MOST_BINS = 300
NOISY = 0.1  # the error of log10 P at about 20 counts


class Bins(NamedTuple):
    t: Floats
    log10_p: Floats  #: per unit of the observable
    error: Floats
    width: int  #: in the bins of the run; 0 where they grow


def even_width(count: int) -> int:
    """An even width suits processes that can stop only every second step."""
    return 1 if count <= MOST_BINS else 2 * math.ceil(count / MOST_BINS / 2)


def bins_of(run: Result, count: int | None = None, growing: bool = False) -> Bins:
    """The first `count` bins: one by one, or pooled if they are many and a good part of them is noisy.

    `growing` pools suit a logarithmic axis.
    """
    t, value, error = centres(run)[:count], log10_density(run)[:count], run.log10_p_error[:count]
    seen = np.isfinite(value)
    if value.size <= 3 * MOST_BINS or np.count_nonzero(error[seen] > NOISY) <= seen.sum() / 4:
        return Bins(t, value, error, 1)
    width = 0 if growing else even_width(value.size)
    starts = _starts(value.size, width)
    ends = np.append(starts[1:], value.size)
    # The file has no covariances. The counts of single times are taken as independent, and what they share,
    # the error of the weights, is taken from the tail that they lie in.
    with np.errstate(divide="ignore", invalid="ignore"):
        own = 10 ** (_log10_sums(2 * (value + np.log10(error)), width) / 2 - _log10_sums(value, width))
    shared = np.fmax(run.log10_survival_error[starts], run.log10_cdf_error[ends - 1])
    return Bins((t[starts] + t[ends - 1]) / 2, mean_over(value, width), np.hypot(own, shared), width)


def offspring_in(bins: Bins, log10_p: Floats, offspring: Offspring) -> tuple[Floats, Floats]:
    """The mean of U given that T is in each bin, and its error from the scatter within the bin."""
    if bins.width == 1:
        return offspring.mean, offspring.mean_error
    starts, home = np.arange(0, log10_p.size, bins.width), np.arange(log10_p.size) // bins.width
    with np.errstate(invalid="ignore"):
        shares = np.nan_to_num(10 ** (log10_p - _log10_sums(log10_p, bins.width)[home]))
    values = np.nan_to_num(offspring.mean)
    mean = np.where(np.isfinite(bins.log10_p), np.add.reduceat(shares * values, starts), np.nan)
    return mean, np.sqrt(np.add.reduceat((shares * (values - mean[home])) ** 2, starts))


def mean_over(log10_p: Floats, width: int) -> Floats:
    """log10 of the mean over each `width` times. One that was never sampled counts as 0."""
    if width == 1:
        return log10_p
    sizes = np.diff(_starts(log10_p.size, width), append=log10_p.size)
    means: Floats = _log10_sums(log10_p, width) - np.log10(sizes)
    return np.where(np.isfinite(means), means, np.nan)


def _starts(count: int, width: int) -> Integers:
    if width:
        return np.arange(0, count, width)
    return 2 * np.unique(np.geomspace(1, count / 2, MOST_BINS // 3, endpoint=False).astype(np.int64)) - 2


def _log10_sums(log10_terms: Floats, width: int) -> Floats:
    logs = np.log(10) * np.where(np.isnan(log10_terms), -np.inf, log10_terms)
    sums: Floats = np.logaddexp.reduceat(logs, _starts(logs.size, width)) / np.log(10)
    return sums
