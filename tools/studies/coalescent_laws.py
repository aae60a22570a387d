"""Laws of the coalescent that are known without the program's exact solver."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext

import numpy as np
from scipy.linalg import expm

from .judge import Truth
from .truth import Floats

DIGITS = 120  # the sums alternate, and a left tail is what remains of them


def _truth(t: Floats, above: Callable[[Decimal], Decimal]) -> Truth:
    """On the bins with the upper edges `t`, from P(X > x)."""
    def logarithms(values: Sequence[Decimal]) -> Floats:
        return np.array([math.log10(value) for value in values])

    with localcontext() as context:
        context.prec = DIGITS
        tails = [Decimal(1), *(above(Decimal(float(edge))) for edge in t)]
        return Truth(t, logarithms([a - b for a, b in zip(tails, tails[1:])]), logarithms(tails[:-1]),
                     logarithms([1 - tail for tail in tails[1:]]))


def _mixture(rates: Sequence[int]) -> list[tuple[Decimal, int]]:
    """A sum of exponentials with different rates is a mixture of them, with these weights of either sign."""
    with localcontext() as context:
        context.prec = DIGITS
        others = [[other for other in rates if other != rate] for rate in rates]
        return [(Decimal(math.prod(rest)) / math.prod(other - rate for other in rest), rate)
                for rate, rest in zip(rates, others)]


def kingman_tmrca(t: Floats, sample: int, genomes: int) -> Truth:
    """`genomes` is ploidy × N."""
    mixture = _mixture([k * (k - 1) // 2 for k in range(2, sample + 1)])

    def above(x: Decimal) -> Decimal:
        pair = (-x / genomes).exp()
        return sum((weight * pair**rate for weight, rate in mixture), Decimal(0))
    return _truth(t, above)


def kingman_branch_length(t: Floats, sample: int, genomes: int) -> Truth:
    """It is the largest of n − 1 exponentials."""
    return _truth(t, lambda x: 1 - (1 - (-x / (2 * genomes)).exp()) ** (sample - 1))


def kingman_sites(t: Floats, sample: int, theta: int) -> Truth:
    """While there are k lineages, they gain a geometric number of sites with the mean θ/(k − 1)."""
    mixture = _mixture(range(1, sample))
    return _truth(t, lambda x: sum((weight * (Decimal(theta) / (theta + rate)) ** (int(x) + 1)
                                    for weight, rate in mixture), Decimal(0)))


def pair_in_two_demes(t: Floats, genomes: tuple[float, float], leaving: tuple[float, float]) -> Truth:
    """One lineage in each deme. `leaving` has the rates at which a lineage moves, backward in time."""
    rates = np.array([[0, 2 * leaving[0], 0, 1 / genomes[0]],  # both in the first deme
                      [leaving[1], 0, leaving[0], 0],  # apart
                      [0, 2 * leaving[1], 0, 1 / genomes[1]],  # both in the second
                      [0, 0, 0, 0]])  # merged
    step = expm((rates - np.diag(rates.sum(axis=1))) * (t[1] - t[0]))
    state, p, survival = np.array([0.0, 1, 0]), [], []
    for _ in t:
        survival.append(state.sum())
        p.append(state @ step[:3, 3])
        state = state @ step[:3, :3]
    return Truth(t, np.log10(p), np.log10(survival), np.log10(np.cumsum(p)))
