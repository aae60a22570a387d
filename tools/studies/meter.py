"""The instruments of tools/bench: cost over seeds, wall time under MPI, and memory."""

from __future__ import annotations

import math
import os
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import h5py

from morantail import Result, load_run
from referee.judge import trouble_with
from reproduce.program import CHECKOUT, NOT_CONVERGED, Failure

from . import intervals
from .command import progress
from .intervals import Figure
from .runner import PRECISION, Config, Runner, execute, scratch, seed_of
from .study import Setup

FEWEST_SEEDS = 3


def require_converged(result: Result, about: str) -> None:
    """A cost without convergence would flatter us."""
    if trouble := trouble_with(result):
        raise Failure(f"{about}: {trouble}")


@dataclass(frozen=True)
class Series:
    """One configuration on several seeds. The lists go by seed."""

    config: Config
    t_max: list[int]
    log_survival: list[float]  #: ln P(T ≥ t) at the last t that all the runs have
    precision: list[float]
    cpu_seconds: list[float]
    generations: list[int]
    delta: list[float]
    delta_error: list[float]
    megabytes: list[float]

    @classmethod
    def of(cls, config: Config, runs: Sequence[tuple[Result, float]]) -> Series:
        results, megabytes = zip(*runs)
        t_max = [result.t.size for result in results]
        log_survival = [float(result.log10_survival[min(t_max) - 1]) * math.log(10) for result in results]
        names = ("precision", "cpu_seconds", "generations", "delta", "delta_error")
        return cls(config, t_max, log_survival, megabytes=list(megabytes),
                   **{name: [getattr(result.summary, name) for result in results] for name in names})

    def cpu(self) -> Figure:
        return intervals.mean(self.cpu_seconds)

    def cost(self) -> Figure:
        return self.cpu() * intervals.variance(self.log_survival)

    def cost_in_generations(self) -> Figure:
        return intervals.mean(self.generations) * intervals.variance(self.log_survival)

    def reported_cost(self) -> Figure:
        """Takes each run at its word on its error, and so needs only a few seeds."""
        return intervals.mean([cpu * error**2 for cpu, error in zip(self.cpu_seconds, self.precision)])

    def reported_cost_in_generations(self) -> Figure:
        return intervals.mean([count * error**2 for count, error in zip(self.generations, self.precision)])


class Meter:
    """Measures, and keeps every raw number. A series is run once, however many rows need it."""

    def __init__(self, setup: Setup) -> None:
        if len(setup.numbers) < 2:
            raise Failure("a variance needs 2 seeds or more")
        self.setup, self.runner, self.first_seed = setup, setup.runner, setup.numbers.start
        self.measured: dict[str, Series] = {}
        self.raw: dict[str, Any] = {}

    def series(self, name: str, config: Config, few: bool = False, runner: Runner | None = None) -> Series:
        if name not in self.measured:
            self.in_turn({name: runner or self.runner}, config, few)
        return self.measured[name]

    def in_turn(self, runners: Mapping[str, Runner], config: Config, few: bool = False,
                budget: float = math.inf) -> list[Series]:
        """A series for each runner, on the same seeds, or on as many as take `budget` CPU seconds. They take
        turns, so that a drift of the machine meets all alike."""
        config = {"stop": {"precision": PRECISION}, **config}

        def run(job: tuple[str, int]) -> tuple[Result, float]:
            name, seed = job
            result, megabytes = runners[name].run_with_memory({**config, "seed": seed})
            require_converged(result, f"{name}, seed {seed}")
            summary = result.summary
            progress(f"{name}, seed {seed}: {summary.cpu_seconds:.2f} CPU s, {summary.generations:.2e} "
                     f"generations, precision {summary.precision:.3f}")
            return result, megabytes

        numbers = self.setup.numbers[:self.setup.options.few_seeds if few else None]
        seeds = [seed_of(next(iter(runners)), number) for number in numbers]
        batch = len(seeds) if budget == math.inf else 1
        runs: list[tuple[Result, float]] = []
        for first in range(0, len(seeds), batch):
            if first >= FEWEST_SEEDS and sum(result.summary.cpu_seconds for result, _ in runs) > budget:
                break
            jobs = [(name, seed) for seed in seeds[first:first + batch] for name in runners]
            runs += self.runner.map(run, jobs)
        for turn, name in enumerate(runners):
            self.measured[name] = Series.of(config, runs[turn::len(runners)])
        return [self.measured[name] for name in runners]

    def wall_seconds(self, config: Config, ranks: int) -> float:
        """From the start of the launcher to its end, with nothing else of ours running."""
        with scratch() as folder:
            command = [*launcher(ranks), *self.runner.command(config, folder / "run.h5")]
            start = time.perf_counter()
            execute(command, allowed=(0, NOT_CONVERGED))
            seconds = time.perf_counter() - start
            require_converged(load_run(folder / "run.h5"), f"on {ranks} ranks")
        progress(f"ranks: {ranks}, seconds: {seconds:.2f}")
        return seconds

    def peak_memory(self, config: Config) -> tuple[float, int]:
        """The MB of a lone rank, which holds every rung and the analysis, and the blocks that it filled."""
        with scratch() as folder:
            command = [*launcher(1), *self.runner.command(config, folder / "run.h5")]
            megabytes = self.runner.watch(command)
            if (result := load_run(folder / "run.h5")).status != "finished":
                raise Failure(trouble_with(result))
            with h5py.File(folder / "run.h5", "r") as file:
                return megabytes, len(file["histograms/blocks"])


def launcher(ranks: int) -> list[str]:
    """Starts a command as tools/quickstart would."""
    settings = re.findall(r"^\w+=.*", (CHECKOUT / "tools/lib/one-machine.env").read_text(), re.M)
    return ["env", *settings, os.environ.get("MORANTAIL_MPIEXEC", "mpiexec"), "-n", str(ranks)]
