"""The cases of tools/validate, and how their estimates are set against the truth."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from morantail import Result

from .runner import PRECISION, Config, Runner, beta_model, moran_model, seed_of, trouble_with
from .truth import Floats, Law, exact_law

QUANTITIES = ("early P", "middle P", "last P", "mean", "δ", "offspring")


@dataclass(frozen=True)
class Case:
    name: str
    about: str
    model: Config
    depths: tuple[int, ...]  #: the runs are merged if there are several
    tails: str = "right"
    settings: Config = field(default_factory=dict)
    cheap: bool = True

    def configs(self, number: int) -> list[Config]:
        return [{"model": self.model, "range": {"depth": depth, "tails": self.tails}, **self.settings,
                 "stop": {"precision": PRECISION}, "seed": seed_of(f"{self.name} {depth}", number)}
                for depth in self.depths]


CASES = (
    Case("alpha-0.3", "N = 50, α = 0.3", beta_model(50, 0.3), (12,), cheap=False),
    Case("alpha-1", "N = 100, α = 1", beta_model(100), (20,)),
    Case("alpha-1.8", "N = 50, α = 1.8", beta_model(50, 1.8), (20,)),
    Case("moran", "Moran, N = 10, both tails", moran_model(10), (12,), tails="both", cheap=False),
    Case("sample", "backward, a sample of 10 from N = 200, α = 1.3",
         beta_model(200, 1.3, direction="backward", sample=10), (15,)),
    Case("ladders", "3 ladders, N = 30, α = 1.5", beta_model(30, 1.5), (15,),
         settings={"tempering": {"ladders": 3}}),
    Case("merge", "two runs merged, N = 30, α = 1", beta_model(30), (12, 16)),
    Case("direct", "direct sampling, N = 20, α = 1", beta_model(20), (3,), settings={"method": "direct"}),
    Case("selection", "N = 8, α = 1, 2 carriers of advantage 3",
         beta_model(8, selection={"carriers": 2, "advantage": 3}), (15,)),
)


@dataclass(frozen=True)
class Measurement:
    """One case over many seeds. The dictionaries go by quantity, and their lists by seed."""

    times: tuple[int, int, int]
    truth: dict[str, float]
    estimates: dict[str, list[float]]
    errors: dict[str, list[float]]
    troubles: list[str]
    cpu_seconds: float

    def z(self) -> dict[str, Floats]:
        with np.errstate(divide="ignore", invalid="ignore"):
            return {name: (np.array(self.estimates[name]) - truth) / self.errors[name]
                    for name, truth in self.truth.items()}


def measure(runner: Runner, case: Case, numbers: range) -> Measurement:
    law = exact_law(runner, case.model, max(case.depths))
    times = _times(law, case.tails)
    truth = dict(zip(QUANTITIES, _quantities(law, times)))
    if case.model["offspring"]["law"] == "fixed":
        del truth["offspring"]  # a constant, with no error
    results = runner.map(lambda number: runner.run(*case.configs(number)), numbers)
    estimates, errors = zip(*(_estimate_and_error(result) for result in results))

    def by_quantity(laws: tuple[Law, ...]) -> dict[str, list[float]]:
        columns = dict(zip(QUANTITIES, zip(*(_quantities(each, times) for each in laws))))
        return {name: list(columns[name]) for name in truth}

    troubles = [f"seed {case.configs(number)[-1]['seed']}: {trouble}"
                for number, trouble in zip(numbers, map(trouble_with, results)) if trouble]
    cpu_seconds = float(np.mean([result.summary.cpu_seconds for result in results]))
    return Measurement(times, truth, by_quantity(estimates), by_quantity(errors), troubles, cpu_seconds)


def _times(law: Law, tails: str) -> tuple[int, int, int]:
    """Early is the mode, or with both tails the shortest possible time. Last is at the depth."""
    early = int(np.argmax(np.isfinite(law.log10_p) if tails == "both" else law.log10_p)) + 1
    last = law.log10_p.size
    return early, (early + last) // 2, last


def _quantities(law: Law, times: tuple[int, int, int]) -> list[float]:
    def at(curve: Floats, t: int) -> float:
        return float(curve[t - 1]) if t <= curve.size else math.nan
    return [*(at(law.log10_p, t) for t in times), law.mean, law.delta, at(law.offspring, times[1])]


def _estimate_and_error(result: Result) -> tuple[Law, Law]:
    summary, offspring, nothing = result.summary, result.offspring, np.zeros(0)
    return (Law(result.log10_p, offspring.mean if offspring else nothing, summary.mean, summary.delta),
            Law(result.log10_p_error, offspring.mean_error if offspring else nothing, summary.mean_error,
                summary.delta_error))
