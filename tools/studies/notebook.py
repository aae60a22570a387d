"""The study `python`: a process in Python against its twin in tests/benchmarks/known_answers.cpp."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import morantail
from morantail import Function, Process
from reproduce.program import Failure

from . import intervals
from .meter import Meter
from .runner import Config, execute, seed_of
from .speed import REPEATS, Row, measure
from .study import Report, Setup, Study

FIRST_RESULT = """import sys
sys.path.insert(0, sys.argv[1])
import morantail
def step(state, row):
    state[0] += 1 if row.uniform() < 0.3 else -1
    return state[0] == 0
climb = morantail.Process("climb", [1], step, score=lambda state: state[0])
morantail.run({"method": "direct", "stop": {"samples": 1000}}, process=climb, ranks=int(sys.argv[2]))
"""


def walk(state: Any, row: Any) -> Any:
    state[0] += 1 if row.uniform() < 0.3 else -1
    return state[0] == 0 or state[0] == 60


def height(state: Any) -> int:
    return int(state[0])


def particles(state: Any, row: Any) -> bool:
    total = 0.0
    for i in range(state.size):
        state[i] = 0.5 * state[i] + row.normal()
        total += state[i]
    return total > 2


def heads(xi: Any) -> Any:
    return np.sum(xi < 0.5)


# The walk's step is as cheap as a step can be, so the cost of calling it shows most.
CASES: dict[str, tuple[Process | Function, Config]] = {
    "walk": (Process("walk", [1], walk), {"t_max": 400}),
    "climb": (Process("climb", [1], walk, score=height), {"t_max": 60}),
    "guided": (Process("guided", [1], walk, guide=height), {"t_max": 400}),
    "particles": (Process("particles", np.zeros(10), particles), {"depth": 15}),
    "heads": (Function("heads", 50, heads), {"t_max": 50}),
}


def against_cpp(meter: Meter, name: str) -> Iterator[Row]:
    process, reach = CASES[name]
    twin = meter.setup.driver("known_answers", name)
    pairs = []
    for number in meter.setup.numbers:
        config = twin.limited({"range": reach, "seed": seed_of(name, number)})
        ours, theirs = morantail.run(config, process=process), twin.run(config)
        if not np.array_equal(ours.log10_p, theirs.log10_p, equal_nan=True):
            raise Failure(f"seed {config['seed']} gives other numbers in Python than in C++")
        pairs.append((ours.summary.cpu_seconds, theirs.summary.cpu_seconds))
    meter.raw[name] = pairs
    yield Row(f"{name}: CPU time in Python / in C++", intervals.mean([a / b for a, b in pairs]), at_most=2)


def start(meter: Meter) -> Iterator[Row]:
    def seconds(ranks: int) -> float:
        begun = time.perf_counter()
        execute([sys.executable, "-c", FIRST_RESULT, str(Path(__file__).parents[1]), str(ranks)])
        return time.perf_counter() - begun

    for ranks in (1, 2):
        meter.raw[f"start on {ranks}"] = times = [seconds(ranks) for _ in range(REPEATS)]
        yield Row(f"from Python's start to a result, ranks={ranks}, s", intervals.mean(times), at_most=10)


def bench(setup: Setup) -> Report:
    try:
        import numba
    except ImportError as error:
        raise Failure(f"{sys.executable} has no Numba; install it (Debian: python3-numba)") from error
    os.environ["MORANTAIL"] = setup.runner.program
    cases = {**{name: partial(against_cpp, name=name) for name in CASES}, "start": start}
    return measure(
        setup, setup.chosen(cases), f"Numba {numba.__version__}. Each seed gives the same result in both "
        "languages, bit for bit.\nCPU times leave out the start, which includes compiling.")


STUDY = Study("python", "a process in Python against the same in C++", bench, seeds=3, time_limit=600)
