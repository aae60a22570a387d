"""Is a stored history a fair draw given its value? Then a statistic of it has the exact conditional mean."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from scipy.stats import norm
from scipy.stats import t as student

from referee.criteria import SIGMAS
from referee.means import eager_steps, island_length, total_offspring, uniform_law_length
from reproduce.program import Failure

from . import command
from .runner import Config, beta_model, execute, moran_model, scratch, seed_of
from .study import Report, Setup, Study

DRIVER = "tests/run/library_driver"

Draw = tuple[float, float]  #: a history's value and its statistic


class Case(NamedTuple):
    about: str
    config: Config
    groups: Sequence[Sequence[float]]  #: values to replay, in the bulk and in the tail
    exact: Callable[[float], float]  #: the statistic's mean given the value
    draw: Callable[[Setup, Config, Path, Sequence[float]], list[Draw]]


def replayed(setup: Setup, config: Config, file: Path, values: Sequence[float], *flags: str) -> list[str]:
    setup.runner.watch(setup.runner.command(config, file))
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
    execute([driver, "climb", file, json.dumps(setup.runner.limited(config))], cwd=file.parent)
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
