"""Runs the program on many seeds, side by side."""

from __future__ import annotations

import json
import shlex
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from morantail import Result, load_run
from reproduce.program import NOT_CONVERGED, Failure

Config = dict[str, Any]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

PRECISION = 0.1
BAD_INPUT = 2
GRACE = 60  # seconds past its time limit, after which a run is killed

# A child inherits its parent's peak memory, so a fresh and small interpreter must be the parent.
PEAK_KIB = """import resource, subprocess, sys
status = subprocess.run(sys.argv[2:], stdout=subprocess.DEVNULL, timeout=float(sys.argv[1])).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)"""


def beta_model(population: int, alpha: float = 1, **more: Any) -> Config:
    return {"population": population, "offspring": {"law": "beta", "alpha": alpha}, **more}


def moran_model(population: int) -> Config:
    return {"population": population, "offspring": {"law": "fixed", "count": 2}}


def seed_of(series: str, number: int) -> int:
    """Each series has seeds of its own, so that pooled or compared series are independent."""
    return zlib.crc32(series.encode()) * 10**6 + number


def trouble_with(result: Result) -> str:
    """Why a user could not publish this run, or nothing."""
    if result.status != "finished":
        return " ".join([f"still {result.status} at the time limit.", *result.summary.problems])
    return "" if result.summary.converged else " ".join(["not converged.", *result.summary.problems])


class Refused(Failure):
    """The program has turned its input down."""


def execute(command: Sequence[str | Path], allowed: Sequence[int] = (0,),
            timeout: float | None = None, cwd: Path | None = None) -> str:
    """Runs a command to its end and returns its standard output."""
    words = [str(word) for word in command]
    try:
        ended = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                               errors="replace", check=False, timeout=timeout, cwd=cwd)
    except subprocess.TimeoutExpired as error:
        raise Failure(f"`{shlex.join(words)}` had not ended after {timeout} s") from error
    if ended.returncode not in allowed:
        kind = Refused if ended.returncode == BAD_INPUT else Failure
        raise kind(f"`{shlex.join(words)}` failed:\n{(ended.stdout[-2000:] + ended.stderr).strip()}")
    return ended.stdout


def peak_megabytes(command: Sequence[str], timeout: float) -> float:
    """Runs the program, which need not converge."""
    kib = execute([sys.executable, "-IS", "-c", PEAK_KIB, str(timeout), *command], (0, NOT_CONVERGED))
    return int(kib) * 1024 / 1e6


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="morantail-") as folder:
        yield Path(folder)


@dataclass(frozen=True)
class Runner:
    program: str
    jobs: int
    patience: int  #: seconds after which a run is stopped, and counts as failed

    def limited(self, config: Config) -> Config:
        if config.get("method") == "exact":
            return config
        return {**config, "stop": {**config.get("stop", {}), "wall_time": f"{self.patience}s"}}

    def command(self, config: Config, output: Path) -> list[str]:
        """Writes the configuration beside `output`, and returns the command that runs it."""
        path = output.with_suffix(".yaml")
        path.write_text(json.dumps(self.limited(config), indent=1), encoding="utf-8")  # JSON is YAML
        return [self.program, "run", str(path), "-o", str(output), "--quiet"]

    def run(self, *configs: Config) -> Result:
        """The result of one configuration, or the merged results of several. No file is kept."""
        with scratch() as folder:
            files = [folder / f"{index}.h5" for index in range(len(configs))]
            for config, file in zip(configs, files):
                execute(self.command(config, file), (0, NOT_CONVERGED), self.patience + GRACE)
            results = [load_run(file) for file in files]
            if len(results) == 1 or any(result.t.size == 0 for result in results):
                return min(results, key=lambda result: result.t.size)
            execute([self.program, "merge", *files, "-o", folder / "merged.h5"], allowed=(0, NOT_CONVERGED))
            return load_run(folder / "merged.h5")

    def run_with_memory(self, config: Config) -> tuple[Result, float]:
        """The result, and the peak MB of its one process."""
        with scratch() as folder:
            megabytes = peak_megabytes(self.command(config, folder / "run.h5"), self.patience + GRACE)
            return load_run(folder / "run.h5"), megabytes

    def map(self, work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(work, items))


@dataclass(frozen=True)
class LibraryRunner(Runner):
    """For a program of tests/benchmarks, which is called as PROGRAM ARGUMENT… SETTINGS OUTPUT."""

    arguments: tuple[str, ...]

    @classmethod
    def of(cls, runner: Runner, program: str, *arguments: str) -> LibraryRunner:
        return cls(program, runner.jobs, runner.patience, arguments)

    def command(self, config: Config, output: Path) -> list[str]:
        return [self.program, *self.arguments, json.dumps(self.limited(config)), str(output)]
