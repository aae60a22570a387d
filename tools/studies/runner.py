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
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from morantail import Result, load_run
from reproduce.program import NOT_CONVERGED, Failure

Config = dict[str, Any]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

PRECISION = 0.1
BAD_INPUT, UNFINISHED = 2, 3
SOLVER_PATIENCE = 3600
GRACE = 60  # seconds past its limit, after which a run is killed
CROWDING = 20  # on a busy machine, a CPU second may take so many by the clock

# A child inherits its parent's peak memory, so a fresh and small interpreter must be the parent. At its limit
# of CPU time the program gets a signal, saves what it has, and ends.
WATCH = f"""import resource, subprocess, sys
limit = int(sys.argv[1])
resource.setrlimit(resource.RLIMIT_CPU, (limit, limit + {GRACE}))
status = subprocess.call(sys.argv[2:], stdout=subprocess.DEVNULL, timeout={CROWDING} * limit + {GRACE})
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)"""


def beta_model(population: int, alpha: float = 1, **more: Any) -> Config:
    return {"population": population, "offspring": {"law": "beta", "alpha": alpha}, **more}


def moran_model(population: int) -> Config:
    return {"population": population, "offspring": {"law": "fixed", "count": 2}}


def seed_of(series: str, number: int) -> int:
    """Each series has seeds of its own, so that pooled or compared series are independent."""
    return zlib.crc32(series.encode()) * 10**6 + number


class Refused(Failure):
    """The program has turned its input down."""


def execute(command: Sequence[str | Path], allowed: Sequence[int] = (0,), cwd: Path | None = None) -> str:
    """Runs a command to its end and returns its standard output."""
    words = [str(word) for word in command]
    ended = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                           errors="replace", check=False, cwd=cwd)
    if ended.returncode not in allowed:
        kind = Refused if ended.returncode == BAD_INPUT else Failure
        shown = words[words.index(WATCH) + 2:] if WATCH in words else words
        raise kind(f"`{shlex.join(shown)}` failed:\n{(ended.stdout[-2000:] + ended.stderr).strip()}")
    return ended.stdout


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="morantail-") as folder:
        yield Path(folder)


@dataclass(frozen=True)
class Runner:
    program: str
    jobs: int
    patience: int  #: CPU seconds after which a run is stopped, and counts as failed
    arguments: tuple[str, ...] = ()  #: of a driver in tests/benchmarks: PROGRAM ARGUMENT… SETTINGS OUTPUT

    def limited(self, config: Config) -> Config:
        if config.get("method") == "exact":
            return config
        return {**config, "stop": {**config.get("stop", {}), "wall_time": f"{CROWDING * self.patience}s"}}

    def command(self, config: Config, output: Path) -> list[str]:
        """The command that runs a configuration. The program's is written beside `output`."""
        text, path = json.dumps(self.limited(config), indent=1), output.with_suffix(".yaml")  # JSON is YAML
        if self.arguments:
            return [self.program, *self.arguments, text, str(output)]
        path.write_text(text, encoding="utf-8")
        return [self.program, "run", str(path), "-o", str(output), "--quiet"]

    def watch(self, command: Sequence[str]) -> float:
        """Runs it within the limit, and returns the peak MB of its largest process."""
        kib = execute([sys.executable, "-IS", "-c", WATCH, str(self.patience), *command],
                      (0, UNFINISHED, NOT_CONVERGED))
        return int(kib) * 1024 / 1e6

    def run_with_memory(self, config: Config) -> tuple[Result, float]:
        with scratch() as folder:
            megabytes = self.watch(self.command(config, folder / "run.h5"))
            return load_run(folder / "run.h5"), megabytes

    def run(self, *configs: Config) -> Result:
        """The result of one configuration, or the merged results of several. No file is kept."""
        with scratch() as folder:
            files = [folder / f"{index}.h5" for index in range(len(configs))]
            for config, file in zip(configs, files):
                self.watch(self.command(config, file))
            results = [load_run(file) for file in files]
            if len(results) == 1 or any(result.t.size == 0 for result in results):
                return min(results, key=lambda result: result.t.size)
            execute([self.program, "merge", *files, "-o", folder / "merged.h5"], allowed=(0, NOT_CONVERGED))
            return load_run(folder / "merged.h5")

    def solve(self, model: object, **reach: float) -> Result:
        solver = replace(self, patience=SOLVER_PATIENCE)
        return solver.run({"model": model, "method": "exact", "range": reach})

    def map(self, work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(work, items))
