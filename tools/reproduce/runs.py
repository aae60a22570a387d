"""The paper's simulations, and the exact results to compare them with."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from morantail import Result, load_run, load_scan
from morantail._settings import model_of

from .program import CHECKOUT, Command, Failure, run_all

CONFIGS = CHECKOUT / "configs/paper"

#: Each scan, the slowest first, with its setting for --quick. That only loosens `stop`, so a full run in the
#: same folder carries on from a quick one.
SCANS = {
    "equilibration": "stop.sweeps=2000",
    "population": "stop.precision=0.2",
    "alpha": "stop.precision=0.2",
    "delta": "stop.precision=0.3",
    "mean": "stop.samples=10000",
}


class Scan(NamedTuple):
    simulated: list[Result]
    exact: list[Result]  #: in the same order


def simulate(folder: Path, quick: bool) -> None:
    """Runs or resumes every task. The program leaves finished ones alone."""
    commands = []
    for name, rough in SCANS.items():
        arguments = ["run", str(CONFIGS / f"{name}.yaml"), "-o", str(folder / name), "--quiet"]
        arguments += ["--set", rough] if quick else []
        count = _task_count(name)
        for task in range(count):
            commands.append(Command([*arguments, "--task", str(task)], f"{name}: task {task + 1} of {count}"))
    run_all(commands)


def load(folder: Path) -> dict[str, Scan]:
    """Every scan by name. Refuses one that is incomplete."""
    simulated = {name: load_scan(folder / name) for name in SCANS}
    for name, runs in simulated.items():
        finished, expected = sum(run.status == "finished" for run in runs), _task_count(name)
        if finished < expected:
            raise Failure(f"{folder / name} has finished {finished} of {expected} runs: run tools/paper")
        if len(runs) > expected:
            raise Failure(f"{folder / name} has files that {name}.yaml does not make: move them away")
    return {
        # Of the `mean` scan only the means are compared, and they need no range.
        name: Scan(runs, solve([(model_of(run), 1 if name == "mean" else run.t.size) for run in runs]))
        for name, runs in simulated.items()
    }


def solve(problems: Sequence[tuple[dict[str, Any], int]]) -> list[Result]:
    """The exact result for each (model, t_max)."""
    with tempfile.TemporaryDirectory() as scratch:
        configs = [Path(scratch, f"{index}.yaml") for index in range(len(problems))]
        for config, (model, t_max) in zip(configs, problems):
            config.write_text(yaml.safe_dump({"model": model, "method": "exact", "range": {"t_max": t_max}}))
        run_all([Command(["run", str(config), "-o", f"{config}.h5", "--quiet"]) for config in configs])
        return [load_run(f"{config}.h5") for config in configs]


def trace(folder: Path) -> Path:
    """Writes the evolution of figure 1."""
    (table,) = run_all([Command(["trace", str(CONFIGS / "evolution.yaml"), "--csv"])])
    path = folder / "evolution.csv"
    path.write_text(table)
    return path


def _task_count(name: str) -> int:
    scan = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())["scan"]
    return math.prod(len(values) for values in scan.values())
