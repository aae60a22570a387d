"""The study `populations`: the coalescents and large Moran models, against closed forms and exact laws."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

import numpy as np

from morantail import Result

from . import coalescent_laws as laws
from . import command
from .judge import LARGEST_ERROR, NOT_CONVERGED, RIGHT, Truth, Verdict, judge, rms, tally
from .runner import Config, Runner, moran_model, seed_of, trouble_with
from .study import Report, Setup, Study
from .truth import Floats

SAMPLE, SIZE, DEPTH = 20, 10_000, 30
MARGIN = 1.2  # the truth goes this much further than the run, so that a short range shows

LAWS = {"kingman": "kingman", "beta": {"law": "beta", "alpha": 1.5},
        "dirac": {"law": "dirac", "psi": 0.3, "share": 0.5}}
EPOCHS = {
    "bottleneck": [{"start_size": SIZE, "end_time": 3000}, {"start_size": 300, "end_time": 2000},
                   {"start_size": SIZE}],
    "growth": [{"start_size": 2000, "end_time": 5000}, {"start_size": 2000, "end_size": 100_000}],
}
JACKPOTS = {"population": 10**6, "offspring": {"law": "fraction", "psi": 0.1, "probability": 0.01},
            "direction": "backward", "sample": 50}
TWO_DEMES = {
    "time_units": "generations",
    "demes": [{"name": "A", "epochs": [{"start_size": 1000}]},
              {"name": "B", "epochs": [{"start_size": 4000}]}],
    "migrations": [{"source": "B", "dest": "A", "rate": 1e-4}, {"source": "A", "dest": "B", "rate": 3e-4}],
}


class Case(NamedTuple):
    model: Config
    range: Config
    law: Callable[[Floats], Truth] | None = None  #: by default, that of `method: exact`


def large_moran(population: float) -> Config:
    return {**moran_model(int(population)), "direction": "backward", "sample": SAMPLE}


def kingman(observable: str, tails: str) -> Case:
    model = {"coalescent": "kingman", "population": SIZE, "sample": SAMPLE, "observable": observable}
    law = partial(laws.kingman_tmrca if observable == "tmrca" else laws.kingman_branch_length,
                  sample=SAMPLE, genomes=2 * SIZE)
    if observable == "segregating_sites":
        theta = 1000 if tails == "left" else 10
        model["mutation"], law = theta / (4 * SIZE), partial(laws.kingman_sites, sample=SAMPLE, theta=theta)
    return Case(model, {"depth": DEPTH, "tails": tails}, law)


def changing_size(law: str, history: str) -> Case:
    demography = {"time_units": "generations", "demes": [{"name": "A", "epochs": EPOCHS[history]}]}
    return Case({"coalescent": LAWS[law], "demography": demography, "sample": SAMPLE}, {"depth": DEPTH})


CASES = {
    **{f"{observable}-{tails}": kingman(observable, tails) for tails in ("right", "left")
       for observable in ("tmrca", "branch_length", "segregating_sites")},
    **{f"{law}-{history}": changing_size(law, history) for law in LAWS for history in EPOCHS},
    "moran-1e4": Case(large_moran(1e4), {"depth": 60}),
    "moran-1e8": Case(large_moran(1e8), {"depth": 60}),
    "jackpots": Case(JACKPOTS, {"depth": 60}),
    "jackpots-early": Case(JACKPOTS, {"depth": 8, "tails": "left"}),
    "two-demes": Case({"coalescent": "kingman", "demography": TWO_DEMES, "sample": {"A": 1, "B": 1}},
                      {"depth": DEPTH},
                      partial(laws.pair_in_two_demes, genomes=(2000, 8000), leaving=(1e-4, 3e-4))),
}


def truth_for(runner: Runner, case: Case, result: Result) -> Truth:
    t = float(result.t[0]) + float(result.bin) * np.arange(int(MARGIN * result.t.size))
    if case.law:
        return case.law(t)
    return Truth.of(runner.run({"model": case.model, "method": "exact",
                                "range": {"t_max": float(t[-1]), "bin": result.bin}}))


def resolved_depth(result: Result, tails: str) -> float:
    """How far the asked tail is known to a tenth of a power of ten."""
    name = "log10_cdf" if tails == "left" else "log10_survival"
    return -float(getattr(result, name)[getattr(result, name + "_error") < LARGEST_ERROR].min(initial=0))


def run_case(runner: Runner, name: str, number: int) -> tuple[Verdict, float]:
    case = CASES[name]
    result = runner.run({"model": case.model, "range": case.range, "seed": seed_of(name, number)})
    verdict = (judge(result, truth_for(runner, case, result), case.range) if result.t.size
               else Verdict(NOT_CONVERGED, trouble_with(result), result.summary.cpu_seconds))
    command.progress(f"{name}, seed {number}: {verdict}")
    return verdict, resolved_depth(result, case.range.get("tails", "right"))


def validate(setup: Setup) -> Report:
    runs = {name: setup.runner.map(partial(run_case, setup.runner, name), setup.numbers)
            for name in setup.chosen(CASES)}
    verdicts = {name: [verdict for verdict, _ in own] for name, own in runs.items()}
    rows = [[name, tally(own), f"{min(depth for _, depth in runs[name]):.1f}",
             f"{max(abs(verdict.worst_z) for verdict in own):.1f}",
             f"{rms(z for verdict in own for z in verdict.end_z):.2f}",
             f"{np.mean([verdict.cpu_seconds for verdict in own]):.2g}"] for name, own in verdicts.items()]
    faults = [f"- {name}, seed {number}: {verdict}" for name, own in verdicts.items()
              for number, verdict in zip(setup.numbers, own) if verdict.outcome != RIGHT]
    return Report(
        not faults,
        [f"{len(setup.numbers)} seeds a case, on {command.machine()}. z = (estimate − truth)/error.",
         command.table(["case", "runs", "least depth resolved", "largest z of any bin", "rms z at the end",
                        "CPU s a run"], rows), "\n".join(faults)],
        {"cases": {name: [asdict(verdict) for verdict in own] for name, own in verdicts.items()}})


STUDY = Study("populations", "coalescents and large Moran models, far into both tails", validate, seeds=5)
