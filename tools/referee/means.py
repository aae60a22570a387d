"""Exact means of a history's statistics, given its value."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg import expm
from scipy.stats import hypergeom

from .law import Floats


def mean_length(moves: Floats, lineages: Floats, exits: Floats, in_steps: bool) -> Callable[[float], float]:
    """E[branch length | height] of a chain that starts in its first state, by Van Loan's block matrix.

    `moves` has probabilities of a step or else rates, and `exits` those of the last merger.
    """
    size = len(lineages)
    gains = np.diag(lineages) @ moves if in_steps else np.diag(lineages)
    block = np.block([[moves, gains], [np.zeros((size, size)), moves]])

    def mean(height: float) -> float:
        first = (np.linalg.matrix_power(block, int(height) - 1) if in_steps else expm(block * height))[0]
        last_step = first[:size] * lineages * in_steps
        return float((first[size:] + last_step) @ exits / (first[:size] @ exits))
    return mean


def uniform_law_length(population: int, sample: int) -> Callable[[float], float]:
    """With α = 1, U is uniform on 0 … N."""
    step = np.zeros((sample + 1, sample + 1))
    for lineages in range(2, sample + 1):
        for hits in range(lineages + 1):
            chance = hypergeom.pmf(hits, population, np.arange(population + 1), lineages).mean()
            step[lineages, lineages - max(hits - 1, 0)] += chance
    return mean_length(step[:1:-1, :1:-1], np.arange(sample, 1.0, -1), step[:1:-1, 1], in_steps=True)


def island_length(sample: tuple[int, int], pair_rate: float, migration: float) -> Callable[[float], float]:
    """Kingman's coalescent in two equal demes. Without migration, all of the sample is in the first."""
    states = [sample] + [(a, n - a) for n in range(2, sum(sample) + 1) for a in range(n + 1)
                         if (a, n - a) != sample and (migration or a == n)]
    rates, exits = np.zeros((len(states), len(states))), np.zeros(len(states))
    for i, (a, b) in enumerate(states):
        events = {(a - 1, b): pair_rate * a * (a - 1) / 2, (a, b - 1): pair_rate * b * (b - 1) / 2,
                  (a - 1, b + 1): migration * a, (a + 1, b - 1): migration * b}
        rates[i, i] = -sum(events.values())
        for state, rate in events.items():
            if state in states:
                rates[i, states.index(state)] = rate
            else:
                exits[i] += rate
    return mean_length(rates, np.sum(states, axis=1), exits, in_steps=False)


def eager_steps(highest: float) -> float:
    """Of Climb in tests/run/library_driver.cpp: the mean number of eager states, given the highest place."""
    top = int(highest)
    states = [(place, eager, was_on_top) for place in range(1, top + 1) for eager in (0, 1)
              for was_on_top in (False, True)]
    moves, exits = np.zeros((len(states), len(states))), np.zeros(len(states))
    for i, (place, eager, was_on_top) in enumerate(states):
        up = 0.5 if eager else 0.1
        exits[i] = (1 - up) * (place == 1 and was_on_top)
        for to, chance in ((place + 1, up), (place - 1, 1 - up)):
            for mood, keeps in ((eager, 0.8), (1 - eager, 0.2)):
                if 1 <= to <= top:
                    moves[i, states.index((to, mood, was_on_top or to == top))] = chance * keeps
    visits = np.linalg.inv(np.eye(len(states)) - moves)
    start, succeeds = states.index((1, 0, top == 1)), visits @ exits
    return float(visits[start] @ (succeeds * [eager for _, eager, _ in states]) / succeeds[start])


def total_offspring(population: int) -> Callable[[float], float]:
    """E[sum of U | T] at α = 1, backward from the whole population.

    A family then hits h of k lineages, uniformly from 0 to k, and has a mean size (h + 1)(N + 2)/(k + 2) − 1.
    """
    k = np.arange(population + 1.0)

    def above(values: Floats) -> Floats:
        return np.append(np.cumsum(values[:0:-1])[::-1], 0)

    def step(law: Floats) -> Floats:
        return 2 * law / (k + 1) + above(law / (k + 1))

    def gain(law: Floats) -> Floats:
        each, scale = law / (k + 1), (population + 2) / (k + 2)
        return np.asarray(each * (3 * scale - 2) + (population + 1) * above(each) - k * above(each * scale))

    def mean(time: float) -> float:
        law, total = 1.0 * (k == population), 0 * k
        for _ in range(int(time)):
            law[:2] = total[:2] = 0
            law, total = step(law), step(total) + gain(law)
        return float(total[1] / law[1])
    return mean
