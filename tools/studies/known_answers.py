"""The studies of single questions with known answers: `known-answers`, `coins` and `hard-models`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from morantail import Result
from reproduce.program import Failure

from . import command, criteria, laws
from .intervals import short
from .judge import FAILED, NOT_CONVERGED, RIGHT, WRONG, Truth, Verdict, judge, rms, tally
from .runner import Config, LibraryRunner, Runner, beta_model, seed_of
from .study import Report, Setup, Study

SOLVER_PATIENCE = 3600
DELTA_SIGMAS = 4


class Limits(NamedTuple):
    """What no run may take."""

    cpu_seconds: float = math.inf
    megabytes: float = math.inf


@dataclass(frozen=True)
class Question:
    """Without a `model` it is the process of that name in tests/benchmarks/known_answers.cpp."""

    range: Config
    law: Callable[[float], Truth] | None = None  #: given the width of a bin; by default `method: exact`
    model: Config | None = None
    t_max: int = 0  #: for `method: exact`
    may_give_up: bool = False  #: not converged, with the cause, is as good as right
    checks_delta: bool = False
    delta: float = math.nan  #: with a `law`


def whole(law: Callable[..., Truth], *arguments: float) -> Callable[[float], Truth]:
    return lambda width: law(*arguments)


def jackpots(population: int, psi: float, probability: float, **more: str) -> Config:
    return {"population": population,
            "offspring": {"law": "fraction", "psi": psi, "probability": probability}, **more}


def selection(population: int, carriers: int, advantage: float) -> Config:
    return beta_model(population, selection={"carriers": carriers, "advantage": advantage})


def both_tails(depth: float) -> Config:
    return {"depth": depth, "tails": "both"}


KNOWN_ANSWERS = {
    **{f"tosses-{form}": Question(both_tails(50), whole(laws.heads, 200))
       for form in ("function", "process")},
    **{f"exponentials-{form}": Question(both_tails(50), partial(laws.sum_of_exponentials, 50))
       for form in ("function", "process")},
    **{f"tandem-{capacity}": Question({"t_max": capacity}, whole(laws.Tandem(3, 2, 6, capacity, False).law))
       for capacity in (8, 10, 12, 14)},
    "tandem-total": Question({"t_max": 100}, whole(laws.Tandem(0.1, 0.45, 0.45, 100, True).law),
                             checks_delta=True, delta=0.1 / 0.45),
    "subsequence": Question({"t_max": 40}, whole(laws.increasing_subsequence, 40)),
}

COINS = {
    "coin": Question({"depth": 30}, whole(laws.bent_coin, 1e-4, 1)),
    "coin-1e-9": Question({"depth": 60}, whole(laws.bent_coin, 1e-9, 1)),
    "coin-fifth-step": Question({"depth": 30}, whole(laws.bent_coin, 1e-4, 5)),
    "coin-binomial": Question({"depth": 10}, whole(laws.binomial_coin), may_give_up=True),
}

HARD_MODELS = {
    "advantage": Question({"depth": 60}, model=selection(30, 1, 1e8), t_max=600),
    "jackpots-backward": Question(both_tails(9), model=jackpots(24, 0.5, 1e-6, direction="backward"),
                                  t_max=9000),
    "jackpots-forward": Question(both_tails(11), model=jackpots(12, 0.9, 1e-8), t_max=3000),
    "handicap": Question({"depth": 50}, model=selection(10, 9, -0.9999), t_max=3000),
    "fixed-10": Question(both_tails(20), model={"population": 100,
                                                "offspring": {"law": "fixed", "count": 10}}, t_max=8000),
    "transient": Question({"depth": 8}, model=selection(8, 2, 3), t_max=300, checks_delta=True),
    "billion": Question(both_tails(10), whole(laws.uniform_offspring, 10**9),
                        beta_model(10**9, direction="backward")),
}


class Answer(NamedTuple):
    verdict: Verdict
    megabytes: float = math.nan


class Examiner:
    """Puts one question to the sampler, on any seed."""

    def __init__(self, setup: Setup, name: str, question: Question) -> None:
        self.name, self.question = name, question
        self.runner: Runner = setup.runner if question.model else LibraryRunner.of(
            setup.runner, setup.built("tests/benchmarks/known_answers"), name)
        self.law: Callable[[float], Truth]
        if question.law:
            self.law, self.delta = cache(question.law), question.delta
        else:
            exact = replace(setup.runner, patience=SOLVER_PATIENCE).run(
                {"model": question.model, "method": "exact", "range": {"t_max": question.t_max}})
            if exact.log10_survival[-1] > -question.range["depth"]:
                raise Failure(f"{name}: the exact law needs a larger t_max to reach the depth")
            self.law, self.delta = whole(lambda: Truth.of(exact)), exact.summary.delta

    def answer(self, number: int) -> Answer:
        config = {"range": self.question.range, "seed": seed_of(self.name, number)}
        if self.question.model:
            config["model"] = self.question.model
        try:
            result, megabytes = self.runner.run_with_memory(config)
            answer = Answer(self.verdict_on(result), megabytes)
        except Failure as failure:
            answer = Answer(Verdict(FAILED, str(failure)))
        command.progress(f"{self.name}, seed {config['seed']}, {answer.megabytes:.0f} MB: {answer.verdict}")
        return answer

    def verdict_on(self, result: Result) -> Verdict:
        """The whole range must be reached: a note that it was not is no excuse here."""
        width = float(f"{result.t[1] - result.t[0]:.6g}") if result.t.size > 1 else 1
        verdict = judge(result, self.law(width), self.question.range, notes_excuse=False)
        delta, error = result.summary.delta, result.summary.delta_error
        if self.question.checks_delta and abs(delta - self.delta) > DELTA_SIGMAS * error:
            return replace(verdict, outcome=WRONG if verdict.outcome == RIGHT else verdict.outcome,
                           why=f"{verdict.why} δ = {delta:.5f} ± {error:.5f} for {self.delta:.5f}.")
        return verdict


def examine(questions: Mapping[str, Question], limits: Limits, setup: Setup) -> Report:
    answers = {name: setup.runner.map(Examiner(setup, name, question).answer, setup.numbers)
               for name, question in setup.chosen(questions).items()}
    faults = [f"{name}: {fault}" for name, own in answers.items()
              for fault in faults_of(questions[name], own, limits)]
    pooled = [answer for own in answers.values() for answer in own]
    end_z = end_z_of(pooled)
    low, high = criteria.rms_bounds(criteria.POOLED_RMS, max(1, len(end_z)))
    if not low <= rms(end_z) <= high:
        faults.append(f"the rms z at the ends is {rms(end_z):.2f}")
    within = "".join(f", within {limit:g} {unit}" for limit, unit in zip(limits, ("CPU s", "MB"))
                     if limit < math.inf)
    return Report(
        not faults,
        [f"{len(setup.numbers)} seeds a case, with nothing set but the range, on {command.machine()}.\n"
         "z = (estimate − truth)/error, of converged runs: in the well-sampled bins, and for the tail's\n"
         "probability at each end of the range.",
         command.table(["case", "runs", "rms z, bins", "rms z, ends", "mean z, ends", "mean CPU s",
                        "most CPU s", "most MB"],
                       (row(name, own) for name, own in {**answers, criteria.POOLED: pooled}.items())),
         f"Target: every run is right{within}, and the pooled rms z at the ends lies in {low:.2f} to "
         f"{high:.2f}. " + ("**Missed:**" if faults else "Met."),
         "\n".join(f"- {fault}" for fault in faults)],
        {"cases": {name: [{**asdict(verdict), "megabytes": megabytes} for verdict, megabytes in own]
                   for name, own in answers.items()}})


def faults_of(question: Question, answers: list[Answer], limits: Limits) -> list[str]:
    good = (RIGHT, NOT_CONVERGED) if question.may_give_up else (RIGHT,)
    counts = {
        "are not right": sum(verdict.outcome not in good for verdict, _ in answers),
        "take too long": sum(verdict.cpu_seconds > limits.cpu_seconds for verdict, _ in answers),
        "take too much memory": sum(megabytes > limits.megabytes for _, megabytes in answers)}
    return [f"{count} of {len(answers)} runs {fault}" for fault, count in counts.items() if count]


def end_z_of(answers: list[Answer]) -> list[float]:
    return [z for verdict, _ in answers if verdict.converged for z in verdict.end_z if math.isfinite(z)]


def row(name: str, answers: list[Answer]) -> list[str]:
    verdicts, megabytes = zip(*answers)
    cpu, end_z = [verdict.cpu_seconds for verdict in verdicts], end_z_of(answers)
    return [name, tally(verdicts), f"{rms(each.rms_z for each in verdicts if each.converged):.2f}",
            f"{rms(end_z):.2f}", f"{np.mean(end_z) if end_z else math.nan:+.2f}",
            *(short(float(figure)) for figure in (np.mean(cpu), np.max(cpu), np.max(megabytes)))]


STUDY = Study("known-answers", "tosses, sums, queues and subsequences, through the library",
              partial(examine, KNOWN_ANSWERS, Limits(60, 200)), time_limit=180)
COINS_STUDY = Study("coins", "coins whose tail belongs to a rare start", partial(examine, COINS, Limits()),
                    time_limit=600)
MODELS_STUDY = Study("hard-models", "models whose tail hinges on a rare draw",
                     partial(examine, HARD_MODELS, Limits(600)), seeds=3, time_limit=900)
