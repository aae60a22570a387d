"""The exact laws of tests/benchmarks/known_answers.cpp, and of the model at α = 1 for any N."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special, stats
from scipy.sparse.linalg import splu

from .judge import Truth
from .truth import Floats

LONGEST = 2000  # tosses or generations; what lasts longer is negligible at any depth that is studied


def law_of(first: int, p: ArrayLike) -> Truth:
    """From the probabilities of the whole numbers from `first` on."""
    p = np.asarray(p, float)
    with np.errstate(divide="ignore"):
        return Truth(np.arange(first, first + p.size).astype(float), np.log10(p),
                     np.log10(np.cumsum(p[::-1])[::-1]), np.log10(np.cumsum(p)))


def heads(tosses: int) -> Truth:
    return law_of(0, [math.comb(tosses, k) / 2**tosses for k in range(tosses + 1)])


def sum_of_exponentials(terms: int, width: float) -> Truth:
    edges = width * np.arange(math.ceil(10 * terms / width))
    below, above = special.gammainc(terms, edges), special.gammaincc(terms, edges)
    p = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))  # each tail from its own small numbers
    with np.errstate(divide="ignore"):
        return Truth(edges[1:], np.log10(p), np.log10(above[:-1]), np.log10(below[1:]))


class Tandem(NamedTuple):
    arrival: float
    first_service: float
    second_service: float
    capacity: int
    watches_total: bool  #: or else the second queue

    def law(self) -> Truth:
        """Of the highest watched length."""
        reached = np.array([1, *map(self.chance_to_reach, range(2, self.capacity + 1)), 0])
        return law_of(1, -np.diff(reached))

    def watched(self, first: int, second: int) -> int:
        return second + first * self.watches_total

    def chance_to_reach(self, goal: int) -> float:
        states = [(first, second) for first in range(self.capacity + 1) for second in range(goal)
                  if 0 < self.watched(first, second) < goal]
        index = {state: i for i, state in enumerate(states)}
        entries, into_goal = [], np.zeros(len(states))
        for (first, second), i in index.items():
            for rate, after in ((self.arrival * (first < self.capacity), (first + 1, second)),
                                (self.first_service * (first > 0), (first - 1, second + 1)),
                                (self.second_service * (second > 0), (first, second - 1))):
                entries.append((rate, i, i))
                if after in index:
                    entries.append((-rate, i, index[after]))
                elif self.watched(*after) == goal:
                    into_goal[i] += rate
        rates, rows, columns = zip(*entries)
        # With pivots on the diagonal the substitutions add only positive terms, so 1e-63 keeps its digits.
        factors = splu(sparse.csc_matrix((rates, (rows, columns)), dtype=float), diag_pivot_thresh=0)
        return float(factors.solve(into_goal)[index[(1, 0) if self.watches_total else (0, 1)]])


def partitions(total: int, largest: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for first in range(min(total, largest), 0, -1):
        yield from ((first, *rest) for rest in partitions(total - first, first))


def increasing_subsequence(n: int) -> Truth:
    """By Robinson and Schensted it is the first row of a shape, which n!²/hooks² permutations have."""
    permutations = [0] * n
    for shape in partitions(n, n):
        heights = [sum(row > column for row in shape) for column in range(shape[0])]
        hooks = math.prod(row - j + heights[j] - i - 1 for i, row in enumerate(shape) for j in range(row))
        permutations[shape[0] - 1] += (math.factorial(n) // hooks) ** 2
    return law_of(1, [count / math.factorial(n) for count in permutations])


def bent_coin(share: float, picked_in: int) -> Truth:
    t = np.arange(1, LONGEST)
    bent = np.where(t < picked_in, 0.5**t, 0.5 ** (picked_in - 1) * stats.geom.pmf(t - picked_in + 1, 0.4))
    return law_of(1, (1 - share) * 0.5**t + share * bent)


def binomial_coin() -> Truth:
    t = np.arange(1, LONGEST)
    return law_of(1, sum(stats.binom.pmf(k, 20, 0.5) * stats.geom.pmf(t, 0.9 - 0.04 * k) for k in range(21)))


def uniform_offspring(population: int, length: int = 600) -> Truth:
    """At α = 1, T has the generating function z/(3 − 2z) ∏ (k − z)/(k + 1 − 2z) over k = 3…N."""
    def power_sums(first: int, last: int) -> Floats:
        higher = np.arange(2, length)
        return np.append(special.digamma(last + 1) - special.digamma(first),
                         special.zeta(higher, first) - special.zeta(higher, last + 1))

    log_derivative = 2.0 ** np.arange(1, length) * power_sums(4, population + 1) - power_sums(3, population)
    product = np.append(3 / (population + 1), np.zeros(length - 1))
    for m in range(1, length):
        product[m] = log_derivative[:m] @ product[m - 1::-1] / m
    return law_of(1, np.convolve(product, (2 / 3) ** np.arange(length) / 3)[:length])
