"""Is a stored history a fair draw given its value? Then a statistic of it has the exact conditional mean."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from scipy.linalg import expm
from scipy.stats import hypergeom, norm
from scipy.stats import t as student

from reproduce.program import NOT_CONVERGED, Failure

from . import command
from .criteria import SIGMAS
from .runner import Config, beta_model, execute, moran_model, scratch, seed_of
from .study import Report, Setup, Study
from .truth import Floats

DRIVER = "tests/run/library_driver"

Draw = tuple[float, float]  #: a history's value and its statistic


class Case(NamedTuple):
    about: str
    config: Config
    groups: Sequence[Sequence[float]]  #: values to replay, in the bulk and in the tail
    exact: Callable[[float], float]  #: the statistic's mean given the value
    draw: Callable[[Setup, Config, Path, Sequence[float]], list[Draw]]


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


def replayed(setup: Setup, config: Config, file: Path, values: Sequence[float], *flags: str) -> list[str]:
    execute(setup.runner.command(config, file), (0, NOT_CONVERGED))
    return [execute([setup.runner.program, "replay", file, "--at", str(value), *flags]) for value in values]


def height_and_length(setup: Setup, config: Config, file: Path, values: Sequence[float]) -> list[Draw]:
    def measure(newick: str) -> Draw:
        # The last leaf's way to the root is the branches after the last comma.
        height, length = (sum(map(float, re.findall(r":([^,)]+)", text)))
                          for text in (newick.rpartition(",")[2], newick))
        return height, length
    return [measure(newick) for newick in replayed(setup, config, file, values, "--newick")]


def time_and_offspring(setup: Setup, config: Config, file: Path, values: Sequence[float]) -> list[Draw]:
    tables = [text.splitlines()[2:] for text in replayed(setup, config, file, values, "--csv")]
    with h5py.File(file) as result:
        if "histograms/leave_one_out" not in result:
            raise Failure("the run that should test a guide has not taken it up")
    return [(len(rows), sum(int(row.rpartition(",")[2]) for row in rows)) for rows in tables]


def highest_and_eager(setup: Setup, config: Config, file: Path, values: Sequence[float]) -> list[Draw]:
    driver = setup.built(DRIVER)
    settings = {**config, "stop": {"wall_time": f"{setup.runner.patience}s"}}
    execute([driver, "climb", file, json.dumps(settings)], cwd=file.parent)
    lines = execute([driver, "climb", file, "replay", *map(str, values)]).splitlines()
    walks = [np.array(line.split(), dtype=int).reshape(-1, 2) for line in lines]
    return [(walk[:, 0].max(), walk[:-1, 1].sum()) for walk in walks]


def spread(first: float, step: float) -> list[float]:
    return [first + step * i for i in range(6)]


SAMPLE = beta_model(30, direction="backward", sample=8)
ISLANDS = {"time_units": "generations", "defaults": {"epoch": {"start_size": 500}},
           "demes": [{"name": "A"}, {"name": "B"}], "migrations": [{"demes": ["A", "B"], "rate": 5e-4}]}
CASES = {
    "backward": Case("branch length, 8 of N = 30, α = 1", {"model": SAMPLE, "range": {"t_max": 100}},
                     [spread(3, 1), spread(75, 5)], uniform_law_length(30, 8), height_and_length),
    "direct": Case("the same by direct sampling",
                   {"model": SAMPLE, "method": "direct", "stop": {"samples": 100_000}},
                   [spread(3, 1), spread(15, 1)], uniform_law_length(30, 8), height_and_length),
    # In so large a population, steps and rates agree to one part in 10^10.
    "skipping": Case("branch length, 6 of N = 10⁶, Moran",
                     {"model": {**moran_model(10**6), "direction": "backward", "sample": 6},
                      "range": {"t_max": 1.5e13}}, [spread(3e11, 2e11), spread(9e12, 1e12)],
                     island_length((6, 0), 2 / (1e6 * (1e6 - 1)), 0), height_and_length),
    "islands": Case("branch length, 2 + 2 in two demes",
                    {"model": {"coalescent": "kingman", "demography": ISLANDS, "sample": {"A": 2, "B": 2}},
                     "range": {"t_max": 60_000}}, [spread(1500, 700), spread(35_000, 4500)],
                    island_length((2, 2), 1e-3, 5e-4), height_and_length),
    "forward": Case("sum of U, N = 5000, α = 1 (guided)", {"model": beta_model(5000), "range": {"t_max": 80}},
                    [spread(5, 2), spread(55, 5)], total_offspring(5000), time_and_offspring),
    "climb": Case("eager steps of a walk with two moods", {"range": {"t_max": 40}},
                  [spread(2, 1), spread(30, 2)], eager_steps, highest_and_eager),
}


def deviations(setup: Setup, name: str, number: int) -> list[tuple[float, float]]:
    """For each group, the mean statistic and its exact value. One run's histories are not independent."""
    case = CASES[name]
    with scratch() as folder:
        draws = case.draw(setup, {**case.config, "seed": seed_of(f"histories-{name}", number)},
                          folder / "run.h5", [value for group in case.groups for value in group])
    pairs = np.array([(statistic, case.exact(round(value, 6))) for value, statistic in draws])
    return [(found, exact) for found, exact in pairs.reshape(len(case.groups), -1, 2).mean(axis=1)]


def validate(setup: Setup) -> Report:
    bound = student.isf(norm.sf(SIGMAS), len(setup.numbers) - 1)
    rows, raw, passed = [], {}, True
    cases = setup.chosen(CASES)
    if "climb" in cases:
        setup.built(DRIVER)  # now, and not after the other cases have run
    for name, case in cases.items():
        command.progress(f"{name}: {len(setup.numbers)} seeds")
        means = np.array(setup.runner.map(lambda number: deviations(setup, name, number), setup.numbers))
        raw[name] = means.tolist()
        for group, (found, exact) in zip(case.groups, means.transpose(1, 2, 0)):
            error = np.std(found - exact, ddof=1) / np.sqrt(len(found))
            z = np.mean(found - exact) / error
            passed = passed and bool(abs(z) < bound)
            rows.append([name, case.about, f"{group[0]:g} to {group[-1]:g}",
                         f"{found.mean():.5g} ± {error:.2g}", f"{exact.mean():.5g}", f"{z:+.1f}"])
    return Report(passed, [f"{len(setup.numbers)} seeds a case, and six histories a row from each.",
                           command.table(["case", "statistic", "values", "mean", "exact", "z"], rows),
                           f"Target: every |z| is below {bound:.1f}. {'Met.' if passed else '**Missed.**'}"],
                  {"cases": raw})


STUDY = Study("histories", "stored histories are fair draws: statistics against their exact means", validate,
              seeds=40)
