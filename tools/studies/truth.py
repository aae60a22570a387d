"""Exact laws: the program's solver, and an enumeration of our own for selection in a small population."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc

from .runner import Config, Runner

Floats = NDArray[np.float64]

MOST_ENUMERATED = 8


@dataclass(frozen=True)
class Law:
    """The curves run from t = 1 to the first t at which P(T ≥ t) ≤ 10^-depth."""

    log10_p: Floats
    offspring: Floats
    mean: float
    delta: float


def exact_law(runner: Runner, model: Config, depth: float) -> Law:
    if "selection" in model and model["population"] <= MOST_ENUMERATED:
        return selection_law(model["population"], model["offspring"]["alpha"], depth, **model["selection"])
    result = runner.run({"model": model, "method": "exact", "range": {"depth": depth}})
    assert result.offspring is not None
    return Law(result.log10_p, result.offspring.mean, result.summary.mean, result.summary.delta)


def selection_law(population: int, alpha: float, depth: float, carriers: int, advantage: float) -> Law:
    """T = t if some founder's family takes over at t, and only one can. So follow one founder at a time."""
    fit = 1 + advantage
    founders = [(carriers, fit, (1, carriers - 1)), (population - carriers, 1.0, (1, carriers))]
    length = 2000  # far past any depth that is validated
    p, offspring, delta = np.zeros(length), np.zeros(length), 0.0
    for count, fitness, start in founders:
        states, step, step_times_u = _family_chain(population, alpha, (fitness, fit, 1.0))
        mass, sum_u = np.zeros(len(states)), np.zeros(len(states))
        mass[states.index(start)] = count
        for t in range(length):
            mass, sum_u = mass @ step, sum_u @ step + mass @ step_times_u
            p[t] += mass[-1]
            offspring[t] += sum_u[-1] / (t + 1)
        delta = max(delta, float(np.abs(np.linalg.eigvals(step)).max()))
    last = int(np.flatnonzero(np.cumsum(p[::-1])[::-1] <= 10.0**-depth)[0]) + 1
    return Law(np.log10(p[:last]), offspring[:last] / p[:last], float(p @ np.arange(1, length + 1)), delta)


def _family_chain(
    n: int, alpha: float, fitness: tuple[float, float, float]
) -> tuple[list[tuple[int, int]], Floats, Floats]:
    """The states (the founder's family, other carriers), their transition matrix, and that weighted by U.

    Histories in which the family dies out are dropped. The last state is its take-over, which leads nowhere.
    """
    states = [(family, others) for family in range(1, n + 1) for others in range(n - family + 1)]
    law_of_u = np.diff(betainc(alpha, 2 - alpha, np.arange(n + 2) / (n + 1)))
    step, step_times_u = np.zeros((len(states), len(states))), np.zeros((len(states), len(states)))
    for row, state in enumerate(states[:-1]):
        sizes = np.array([*state, n - sum(state)])
        for parent in np.flatnonzero(sizes):
            is_parent = np.arange(3) == parent
            chosen = sizes[parent] * fitness[parent] / (sizes @ fitness)
            rest = sizes - is_parent
            for replaced in itertools.product(*(range(size + 1) for size in rest)):
                copies = sum(replaced)
                after = sizes - replaced + copies * is_parent
                if after[0] == 0:
                    continue
                column = states.index((after[0], after[1]))
                chance = chosen * np.prod(list(map(comb, rest, replaced))) / comb(n - 1, copies)
                for u in (0, 1) if copies == 0 else (copies + 1,):
                    step[row, column] += chance * law_of_u[u]
                    step_times_u[row, column] += chance * law_of_u[u] * u
    return states, step, step_times_u
