"""The studies `error-bars` and `guided`: estimates must scatter around the truth as their errors say."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial

import numpy as np

from morantail import Result
from referee import criteria, populations
from referee.criteria import CASE_RMS, POOLED, Score, Scores
from referee.judge import trouble_with
from referee.law import SURVIVAL, Floats, P, solved

from . import command
from .known_answers import selection
from .plant import BIASES, build_biased
from .runner import PRECISION, Config, Runner, beta_model, moran_model, seed_of
from .study import Report, Setup, Study

QUANTITIES = ("early P", "middle P", "last P", "mean", "δ", "offspring")
BIASED_PATIENCE = 5  # a biased program may never reach its precision
MOST_ENUMERATED = 8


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
    Case("selection", "N = 8, α = 1, 2 carriers of advantage 3", selection(8, 2, 3), (15,)),
)
GUIDED = (
    Case("guided", "N = 5000, α = 1", beta_model(5000), (15,)),
    Case("guided-left", "N = 5000, α = 1, both tails", beta_model(5000), (12,), tails="both"),
    Case("guided-merge", "two runs merged, N = 5000, α = 1", beta_model(5000), (12, 15)),
    Case("large-selection", "N = 100, α = 1, 5 carriers of advantage 2", selection(100, 5, 2), (15,)),
)


@dataclass(frozen=True)
class Measurement:
    """One case over many seeds."""

    times: tuple[int, int, int]
    z: dict[str, list[float]]  #: by quantity and seed
    troubles: list[str]
    cpu_seconds: float


def measure(runner: Runner, case: Case, numbers: range) -> Measurement:
    """The early time is the mode, or with both tails the shortest possible one. The last is at the depth."""
    model, depth = case.model, max(case.depths)
    if "selection" in model and model["population"] <= MOST_ENUMERATED:
        law = populations.selection(model["population"], model["offspring"]["alpha"], **model["selection"])
    else:
        law = solved(runner.solve(model, depth=depth))
    truth = law.on(np.arange(10**4))
    early = int(np.argmax(np.isfinite(truth[P]) if case.tails == "both" else truth[P])) + 1
    last = int(np.argmax(truth[SURVIVAL] <= -depth)) + 1
    times = early, (early + last) // 2, last

    def quantities(log10_p: Floats, mean: float, delta: float, offspring: Floats | None) -> Floats:
        def at(curve: Floats | None, t: int) -> float:
            return float(curve[t - 1]) if curve is not None and t <= curve.size else math.nan
        return np.array([*(at(log10_p, t) for t in times), mean, delta, at(offspring, times[1])])

    def z_of(run: Result) -> Floats:
        summary, offspring = run.summary, run.offspring
        found = quantities(run.log10_p, summary.mean, summary.delta, offspring.mean if offspring else None)
        with np.errstate(divide="ignore", invalid="ignore"):
            return (found - quantities(truth[P], law.mean, law.delta, law.offspring)) / quantities(
                run.log10_p_error, summary.mean_error, summary.delta_error,
                offspring.mean_error if offspring else None)

    results = runner.map(lambda number: runner.run(*case.configs(number)), numbers)
    z = dict(zip(QUANTITIES, np.transpose([z_of(result) for result in results]).tolist()))
    if model["offspring"]["law"] == "fixed":
        del z["offspring"]  # a constant, with no error
    troubles = [f"seed {case.configs(number)[-1]['seed']}: {trouble}"
                for number, trouble in zip(numbers, map(trouble_with, results)) if trouble]
    return Measurement(times, z, troubles, float(np.mean([result.summary.cpu_seconds for result in results])))


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plant", choices=BIASES, help="error-bars: build a copy of the program with a bias "
                        "in a move or in the swap rule, run the cheap cases, and succeed only if it is found")


def validate(all_cases: Sequence[Case], name: str, setup: Setup) -> Report:
    options, runner = setup.options, setup.runner
    cases = [case for case in setup.chosen({case.name: case for case in all_cases}).values()
             if case.cheap or options.only or not options.plant]
    if options.plant:
        command.progress("building the biased program")
        program = build_biased(BIASES[options.plant], setup.folder / "biased", runner.jobs)
        runner = replace(runner, program=program, patience=options.time_limit or BIASED_PATIENCE)

    measured = {}
    for case in cases:
        measured[case.name] = own = measure(runner, case, setup.numbers)
        command.progress(f"{case.name}: {own.cpu_seconds:.2g} CPU s a run, {len(own.troubles)} not converged")
    scores = criteria.score({name: each.z for name, each in measured.items()})
    faults = criteria.faults(scores)
    faults += [f"{name}, {trouble}" for name, each in measured.items() for trouble in each.troubles]

    plain = not faults, "**FAILED:**" if faults else "Every check passed, and every run converged."
    passed, verdict = planted_verdict(options.plant, scores) if options.plant else plain
    return Report(
        passed,
        [method(len(setup.numbers), scores), case_table(cases, measured), score_table(scores), verdict,
         "" if options.plant else "\n".join(f"- {fault}" for fault in faults)],
        {"faults": faults,
         "cases": {case.name: {"configs": case.configs(options.first_seed), **asdict(measured[case.name])}
                   for case in cases}},
        name=f"planted-{options.plant}" if options.plant else name)


def planted_verdict(name: str, scores: Scores) -> tuple[bool, str]:
    """Only a mean z counts: that a run notices trouble by itself says nothing about this check."""
    cells = [each for case, own in scores.items() if case != POOLED for each in own.values()]
    biased = sum(each.biased for each in cells)
    outcome = f"Found: {biased} of {len(cells)} mean z are out of bounds." if biased else "**NOT FOUND.**"
    return biased > 0, f"Planted bias: {BIASES[name].about}. {outcome}"


def method(seeds: int, scores: Scores) -> str:
    pooled = scores[POOLED]["mean"]
    low, high = criteria.rms_bounds(CASE_RMS, seeds)
    return (
        f"{seeds} seeds a case, each stopped at precision {PRECISION}, on {command.machine()}.\n"
        "z = (estimate − exact value)/reported error, for log10 P(T = t) at three times, the mean of T, δ,\n"
        "and the mean offspring given T = the middle time.\n"
        f"The root mean square of z must lie in {low:.2f} to {high:.2f} in each case, and in "
        f"{pooled.rms_bounds[0]:.2f} to {pooled.rms_bounds[1]:.2f} pooled;\n"
        f"its mean must lie within ±{pooled.mean_bound:.2f}. No run is left out.")


def case_table(cases: Sequence[Case], measured: dict[str, Measurement]) -> str:
    def row(case: Case, own: Measurement) -> list[object]:
        return [case.name, case.about, " and ".join(map(str, case.depths)), ", ".join(map(str, own.times)),
                f"{own.cpu_seconds:.2g}", len(own.troubles)]
    return command.table(["case", "model", "depth", "early, middle, last t", "CPU s a run", "not converged"],
                         (row(case, measured[case.name]) for case in cases))


def score_table(scores: Scores) -> str:
    def cell(score: Score | None) -> str:
        if score is None:
            return "constant"
        text = f"{score.rms:.2f} ({score.mean:+.2f})" + (f", {score.missing} NaN" if score.missing else "")
        return f"**{text}**" if score.faults() else text
    return command.table(["rms z (mean z)", *QUANTITIES],
                         ([case, *(cell(own.get(name)) for name in QUANTITIES)]
                          for case, own in scores.items()))


STUDIES = (
    Study("error-bars", "ordinary models on many seeds: z against the exact law",
          partial(validate, CASES, "validation"), seeds=50, add_options=add_options),
    Study("guided", "the same for large forward models: mean U, the left tail, merges",
          partial(validate, GUIDED, "guided"), seeds=30, time_limit=300),
)
