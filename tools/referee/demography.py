"""The time to the ancestor of a sample under Kingman's coalescent in any demography.

A chain over the numbers of lineages in each deme, which shares no code with the program's. All of
its sums have positive terms, so a far tail keeps its digits.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, stats

from .law import Floats, Law, log, whole

Graph = Mapping[str, Any]
State = tuple[int, ...]

STEEPEST = 0.01  # the change of ln N within a slice, in which the size is then taken as constant
ACCURACY = 3e-4  # what that costs, in log10 P
DENSE_STATES = 600  # up to here, long waits are bridged by squaring a matrix


class Epoch(NamedTuple):
    recent: float
    old: float
    recent_size: float
    old_size: float
    linear: bool

    def size(self, t: float) -> float:
        share = (t - self.recent) / (self.old - self.recent)
        if self.linear:
            return self.recent_size + share * (self.old_size - self.recent_size)
        return float(self.recent_size * (self.old_size / self.recent_size) ** share)

    def mean_inverse_size(self, start: float, end: float) -> float:
        a, b = self.size(start), self.size(end)
        if math.isclose(a, b):
            return 1 / a
        return math.log(b / a) / (b - a) if self.linear else (1 / a - 1 / b) / math.log(b / a)

    def slices(self) -> Floats:
        """Times between which the size changes by equal small factors."""
        change = math.log(self.old_size / self.recent_size)
        if change == 0:
            return np.array([self.recent])
        shares = np.linspace(0, 1, math.ceil(abs(change) / STEEPEST) + 1)[:-1]
        shares = np.expm1(shares * change) / math.expm1(change) if self.linear else shares
        return np.asarray(self.recent + (self.old - self.recent) * shares)


class Demography:
    """A Demes graph in generations, without `defaults`, read backward in time."""

    def __init__(self, graph: Graph) -> None:
        assert graph["time_units"] == "generations" and "defaults" not in graph
        self.index = {deme["name"]: i for i, deme in enumerate(graph["demes"])}
        self.epochs: list[list[Epoch]] = []
        #: by time, in their order: a deme, and where each of its lineages goes with which chance
        self.jumps: dict[float, list[tuple[int, dict[int, float]]]] = defaultdict(list)
        for deme in graph["demes"]:
            self._add(deme)
        for pulse in graph.get("pulses", []):
            dest = self.index[pulse["dest"]]
            shares = {self.index[name]: share for name, share in zip(pulse["sources"], pulse["proportions"])}
            self.jumps[pulse["time"]].insert(0, (dest, {**shares, dest: 1 - sum(shares.values())}))
        self.migrations = [each for entry in graph.get("migrations", []) for each in self._one_way(entry)]

    def _add(self, deme: Graph) -> None:
        ancestors = [self.index[name] for name in deme.get("ancestors", [])]
        old = deme.get("start_time") or (self.epochs[ancestors[0]][-1].recent if ancestors else math.inf)
        if ancestors:
            self.jumps[old].insert(0, (len(self.epochs), dict(zip(ancestors, deme.get("proportions", [1])))))
        epochs: list[Epoch] = []
        for epoch in deme["epochs"]:
            size = epoch.get("start_size") or epochs[-1].recent_size
            epochs.append(Epoch(epoch.get("end_time", 0), epochs[-1].recent if epochs else old,
                                epoch.get("end_size", size), size, epoch.get("size_function") == "linear"))
        self.epochs.append(epochs)

    def _one_way(self, entry: Graph) -> Iterator[tuple[float, float, int, int, float]]:
        names = [self.index[name] for name in entry.get("demes") or (entry["dest"], entry["source"])]
        for dest, source in list(itertools.permutations(names, 2))[:None if "demes" in entry else 1]:
            yield (entry.get("end_time", max(self.epochs[d][-1].recent for d in (dest, source))),
                   entry.get("start_time", min(self.epochs[d][0].old for d in (dest, source))),
                   dest, source, entry["rate"])

    def times(self) -> list[float]:
        """Between two of these, nothing changes."""
        times = {t for epochs in self.epochs for epoch in epochs for t in epoch.slices()}
        return sorted({*times, *self.jumps, *(t for each in self.migrations for t in each[:2])} - {math.inf})

    def rates(self, start: float, end: float, ploidy: int) -> tuple[tuple[int, int, float], ...]:
        """Of a pair's merger, as (deme, deme, rate), and of a lineage's move, as (from, to, rate)."""
        return (*((d, d, epoch.mean_inverse_size(start, end) / ploidy) for d, epochs in enumerate(self.epochs)
                  for epoch in epochs if epoch.recent <= start < epoch.old),
                *((dest, source, rate) for recent, old, dest, source, rate in self.migrations
                  if recent <= start < old and rate > 0))


class Chain:
    """The states that the sample can reach, and the matrices of its events. State 0 is that it has merged."""

    def __init__(self, demography: Demography, sample: State) -> None:
        self.moves = {each[2:4] for each in demography.migrations}
        self.moves |= {(deme, to) for jumps in demography.jumps.values() for deme, tos in jumps for to in tos}
        self.moves |= {(deme, deme) for deme in range(len(sample))}
        self.states, self.index = [(), sample], {(): 0, sample: 1}
        entries = defaultdict(list)
        for i, state in enumerate(self.states):  # it grows on the way
            for move in self.moves if state else ():
                if ways := math.comb(state[move[0]], 2) if move[0] == move[1] else state[move[0]]:
                    entries[move].append((self._find(self._after(state, *move)), i, ways))
        #: by move: the state after it, the state before, and the number of ways
        self.entries = {move: np.array(entries[move], int).reshape(-1, 3).T for move in self.moves}

    @staticmethod
    def _after(state: State, deme: int, to: int, count: int = 1) -> State:
        after = list(state)
        after[deme] -= count
        after[to] += count * (to != deme)
        return tuple(after) if sum(after) > 1 else ()

    def _find(self, state: State) -> int:
        if state not in self.index:
            self.index[state] = len(self.states)
            self.states.append(state)
        return self.index[state]

    def jump(self, mass: Floats, deme: int, chances: Mapping[int, float]) -> Floats:
        """Each destination in turn takes its binomial share of the lineages that are left."""
        for turn, to in enumerate(to for to in chances if to != deme):
            taken = sum(itertools.islice((chance for d, chance in chances.items() if d != deme), turn))
            share = min(chances[to] / (1 - taken), 1) if taken < 1 else 0
            if deme not in chances and turn == len(chances) - 1:
                share = 1
            before, mass = mass, np.zeros_like(mass)
            for i in np.flatnonzero(before):
                k = self.states[i][deme]
                for count in range(k + 1):
                    after = self.index[self._after(self.states[i], deme, to, count)]
                    mass[after] += before[i] * math.comb(k, count) * share**count * (1 - share) ** (k - count)
        return mass


class Span:
    """The chain over a time of constant rates, as a Poisson number of ticks at the fastest rate."""

    def __init__(self, chain: Chain, rates: tuple[tuple[int, int, float], ...], time: float) -> None:
        size = len(chain.states)
        to, origin, flow = np.hstack([chain.entries[a, b] * [[1], [1], [rate]] for a, b, rate in rates])
        leaving = np.bincount(origin.astype(int), flow, size)
        fastest = leaving.max() or 1 / time
        self.ticks, self.least = fastest * time, 2 * sum(chain.states[1]) + len(chain.states[1])
        self.work = 0.0  #: what the series would have cost so far
        everyone = np.arange(size)
        self.tick = sparse.csr_matrix((np.r_[flow, fastest - leaving] / fastest,
                                       (np.r_[to, everyone], np.r_[origin, everyone])), (size, size))

    def _series(self, mass: Floats, ticks: float) -> Floats:
        """It goes on for long enough to hold the shortest ways to the ancestor, however rare they are."""
        total = np.zeros_like(mass)
        for chance in stats.poisson.pmf(np.arange(ticks + 10 * math.sqrt(ticks) + self.least + 10), ticks):
            total += chance * mass
            mass = self.tick @ mass
        return total

    @cached_property
    def matrix(self) -> Floats:
        halvings = max(0, math.ceil(math.log2(self.ticks)))
        matrix = self._series(np.eye(self.tick.shape[0]), self.ticks / 2**halvings)
        for _ in range(halvings):
            matrix = matrix @ matrix
            matrix /= matrix.sum(axis=0)  # or rounding would double with each squaring
        return matrix

    def advance(self, mass: Floats) -> Floats:
        self.work += self.ticks + self.least
        if mass.size <= DENSE_STATES and self.work > 5 * mass.size:
            return self.matrix @ mass
        return self._series(mass, self.ticks)


def tmrca(model: Graph) -> Law:
    """`model` is that of a configuration, with its demography in place and its sample by deme."""
    demography = Demography(model["demography"])
    chain = Chain(demography, tuple(model["sample"].get(name, 0) for name in demography.index))
    changes = demography.times()

    def log_masses(edges: Floats) -> Floats:
        masses, alive = np.zeros(edges.size + 1), np.eye(1, len(chain.states), 1)[0]
        times = sorted({0, *edges[edges > 0], *(t for t in changes if t < edges[-1])})
        span, known = None, None
        for start, end in zip(times, times[1:]):
            for jump in demography.jumps.get(start, ()):
                alive = chain.jump(alive, *jump)
            key = demography.rates(start, end, model.get("ploidy", 2)), float(f"{end - start:.13g}")
            if span is None or key != known:
                span, known = Span(chain, *key), key
            alive = span.advance(alive)
            masses[np.searchsorted(edges, end)] += alive[0]
            alive[0] = 0
        masses[-1] = alive.sum()
        return log(masses)

    varies = any(epoch.old_size != epoch.recent_size for epochs in demography.epochs for epoch in epochs)
    return Law(log_masses, accuracy=ACCURACY * varies)


def sites_of_pair(model: Graph, mutation: float) -> Law:
    """Given T, the sites of two genomes are Poisson with the mean 2 T `mutation`. T is taken in narrow bins,
    which suits θ from 2 to 5."""
    edges = np.r_[np.arange(0, 2, 0.01), np.arange(2, 20, 0.05), np.arange(20, 1200, 0.2)]
    chances = np.exp(tmrca(model).log_masses(edges / (2 * mutation)))
    means = (edges[:-1] + edges[1:]) / 2
    p = [chances[1:-1] @ np.exp(sites * np.log(means) - means - math.lgamma(sites + 1))
         for sites in range(1000)]
    return whole([*p, chances[-1]], first=0, mean=math.nan, accuracy=1e-3)
