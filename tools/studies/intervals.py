"""Positive figures with 95% confidence intervals, and their products and ratios."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

TAIL = 0.025


@dataclass(frozen=True)
class Figure:
    """The interval runs from value × exp(−below) to value × exp(above).

    For independent figures each side adds in quadrature, which keeps the skew of a variance's interval.
    """

    value: float
    below: float = 0
    above: float = 0

    def __mul__(self, other: Figure) -> Figure:
        return Figure(self.value * other.value, math.hypot(self.below, other.below),
                      math.hypot(self.above, other.above))

    def __truediv__(self, other: Figure) -> Figure:
        return self * Figure(1 / other.value, other.above, other.below)

    def __pow__(self, power: float) -> Figure:
        return Figure(self.value**power, self.below * power, self.above * power)

    def interval(self) -> tuple[float, float]:
        return self.value * math.exp(-self.below), self.value * math.exp(self.above)

    def __str__(self) -> str:
        low, high = map(short, self.interval())
        return short(self.value) + (f" ({low} to {high})" if low != high else "")


def short(number: float) -> str:
    """Three digits, with an exponent only from 1e4 on."""
    if 1e4 <= number < math.inf:
        mantissa, exponent = f"{number:.2e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    return f"{float(f'{number:.3g}'):g}"


def mean(values: Any) -> Figure:
    """By Student's t, taken to the logarithm in first order."""
    average = float(np.mean(values))
    width = float(stats.t.isf(TAIL, len(values) - 1) * stats.sem(values)) / average
    return Figure(average, width, width)


def variance(values: Any) -> Figure:
    """Of normal numbers."""
    low, high = stats.chi2.ppf([TAIL, 1 - TAIL], len(values) - 1) / (len(values) - 1)
    return Figure(float(np.var(values, ddof=1)), math.log(high), -math.log(low))


def ratio(first: Any, second: Any) -> Figure:
    """Of the means of paired values. What both of a pair share, such as a seed's luck, cancels."""
    shares = np.divide(first, np.mean(first)) - np.divide(second, np.mean(second))
    return mean(1 + shares) * Figure(float(np.mean(first) / np.mean(second)))
