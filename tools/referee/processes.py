"""The laws of tosses, queues and permutations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import splu

from .law import Law, whole

TOSSES = np.arange(1, 2000)  # what lasts longer is negligible at any depth that is studied


def heads(tosses: int, first: int = 0, step: int = 1) -> Law:
    return whole([math.comb(tosses, k) / 2**tosses for k in range(tosses + 1)], first, step)


def bent_coin(share: float, picked_in: int = 1) -> Law:
    """The tosses up to the first tails. In one step a share of the coins is bent to 0.6."""
    later = 0.5 ** (picked_in - 1) * stats.geom.pmf(TOSSES - picked_in + 1, 0.4)
    return whole((1 - share) * 0.5**TOSSES + share * np.where(TOSSES < picked_in, 0.5**TOSSES, later))


def binomial_coin() -> Law:
    """The same for a coin whose bias is made of 20 tosses."""
    return whole(sum(stats.binom.pmf(k, 20, 0.5) * stats.geom.pmf(TOSSES, 0.9 - 0.04 * k) for k in range(21)))


def ruin(coins: int, goal: int, length: int) -> Law:
    """The duration of a fair game, by its eigenvalues."""
    t, angle = np.arange(1, length + 1), np.pi * np.arange(1, goal)[:, None] / goal
    ends = np.sin(coins * angle) + np.sin((goal - coins) * angle)
    p = (np.cos(angle) ** (t - 1) * np.sin(angle) * ends).sum(axis=0) / goal
    possible = sum((t >= distance) & ((t - distance) % 2 == 0) for distance in (coins, goal - coins))
    return whole(np.where(possible, p, 0), mean=coins * (goal - coins), delta=np.cos(np.pi / goal))


class Tandem(NamedTuple):
    arrival: float
    first_service: float
    second_service: float
    capacity: int
    watches_total: bool  #: or else the second queue

    def law(self, delta: float = math.nan) -> Law:
        """Of the highest watched length."""
        reached = np.array([1, *map(self.chance_to_reach, range(2, self.capacity + 1)), 0])
        return whole(-np.diff(reached), delta=delta)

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


def increasing_subsequence(n: int) -> Law:
    """By Robinson and Schensted it is the first row of a shape, which n!²/hooks² permutations have."""
    permutations = [0] * n
    for shape in partitions(n, n):
        heights = [sum(row > column for row in shape) for column in range(shape[0])]
        hooks = math.prod(row - j + heights[j] - i - 1 for i, row in enumerate(shape) for j in range(row))
        permutations[shape[0] - 1] += (math.factorial(n) // hooks) ** 2
    return whole([count / math.factorial(n) for count in permutations])
