"""Laws of the Moran model and of Kingman's coalescent that are known without the program's exact solver."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext

import numpy as np
from scipy import special

from .law import Floats, Law, log, whole

DIGITS = 120  # the sums alternate, and a left tail is what remains of them


def _from_above(above: Callable[[Decimal], Decimal]) -> Law:
    def log_masses(edges: Floats) -> Floats:
        with localcontext() as context:
            context.prec = DIGITS
            one = Decimal(1)
            tails = [one, *(above(Decimal(edge)) if edge >= 0 else one for edge in edges), Decimal(0)]
            return log([max(float(a - b), 0) for a, b in zip(tails, tails[1:])])
    return Law(log_masses)


def _mixture(rates: Sequence[int]) -> list[tuple[Decimal, int]]:
    """A sum of exponentials with different rates is a mixture of them, with these weights of either sign."""
    with localcontext() as context:
        context.prec = DIGITS
        others = [[other for other in rates if other != rate] for rate in rates]
        return [(Decimal(math.prod(rest)) / math.prod(other - rate for other in rest), rate)
                for rate, rest in zip(rates, others)]


def kingman_tmrca(sample: int, genomes: int) -> Law:
    """`genomes` is ploidy × N."""
    mixture = _mixture([k * (k - 1) // 2 for k in range(2, sample + 1)])

    def above(x: Decimal) -> Decimal:
        pair = (-x / genomes).exp()
        return sum((weight * pair**rate for weight, rate in mixture), Decimal(0))
    return _from_above(above)


def kingman_branch_length(sample: int, genomes: int) -> Law:
    """It is the largest of n − 1 exponentials."""
    return _from_above(lambda x: 1 - (1 - (-x / (2 * genomes)).exp()) ** (sample - 1))


def kingman_sites(sample: int, theta: int) -> Law:
    """While there are k lineages, they gain a geometric number of sites with the mean θ/(k − 1)."""
    mixture = _mixture(range(1, sample))
    return _from_above(lambda x: sum((weight * (Decimal(theta) / (theta + rate)) ** (int(x) + 1)
                                      for weight, rate in mixture), Decimal(0)))


def uniform_offspring(population: int, length: int = 600) -> Law:
    """At α = 1, T has the generating function z/(3 − 2z) ∏ (k − z)/(k + 1 − 2z) over k = 3…N, because
    the number of the k lineages that fall into a family is uniform on 0…k."""
    def power_sums(first: int, last: int) -> Floats:
        higher = np.arange(2, length)
        return np.append(special.digamma(last + 1) - special.digamma(first),
                         special.zeta(higher, first) - special.zeta(higher, last + 1))

    log_derivative = 2.0 ** np.arange(1, length) * power_sums(4, population + 1) - power_sums(3, population)
    product = np.append(3 / (population + 1), np.zeros(length - 1))
    for m in range(1, length):
        product[m] = log_derivative[:m] @ product[m - 1::-1] / m
    return whole(np.convolve(product, (2 / 3) ** np.arange(length) / 3)[:length],
                 mean=2 + special.digamma(population) + np.euler_gamma, delta=2 / 3)


def selection(population: int, alpha: float, carriers: int, advantage: float) -> Law:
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
    return whole(p, delta=delta, offspring=offspring / np.where(p > 0, p, np.nan))


def _family_chain(
    n: int, alpha: float, fitness: tuple[float, float, float]
) -> tuple[list[tuple[int, int]], Floats, Floats]:
    """The states (the founder's family, other carriers), their transition matrix, and that weighted by U.

    Histories in which the family dies out are dropped. The last state is its take-over, which leads nowhere.
    """
    states = [(family, others) for family in range(1, n + 1) for others in range(n - family + 1)]
    law_of_u = np.diff(special.betainc(alpha, 2 - alpha, np.arange(n + 2) / (n + 1)))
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
                chance = chosen * np.prod(list(map(math.comb, rest, replaced))) / math.comb(n - 1, copies)
                for u in (0, 1) if copies == 0 else (copies + 1,):
                    step[row, column] += chance * law_of_u[u]
                    step_times_u[row, column] += chance * law_of_u[u] * u
    return states, step, step_times_u
