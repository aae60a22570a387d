"""Puts questions with known answers to the sampler, and has each run judged."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from morantail import Result
from referee import criteria
from referee.judge import FAILED, RIGHT, SUMMARY_SIGMAS, WRONG, Verdict, judge, rms
from referee.law import Law, solved
from reproduce.program import Failure

from . import command
from .intervals import short
from .runner import Config, Runner, seed_of
from .study import Report, Setup


@dataclass(frozen=True)
class Question:
    subject: Config | str  #: a model, or a program of tests/benchmarks with its first arguments
    range: Config
    law: Callable[[], Law] | None = None  #: by default that of `method: exact`
    settings: Config = field(default_factory=dict)
    cure: str = ""  #: if given, the run need only be honest, with a message that has this pattern
    checks_delta: bool = False

    @cached_property
    def known_law(self) -> Law | None:
        return self.law() if self.law else None

    def law_for(self, runner: Runner, result: Result) -> Law:
        if self.known_law or result.t.size == 0:
            return self.known_law or Law(np.zeros_like)
        return solved(runner.solve(self.subject, t_max=result.t[-1].item(), bin=result.bin))


class Target(NamedTuple):
    """No run may be wrong or fail, and `share` of them must be as their question asks, within the limits."""

    cpu_seconds: float = math.inf
    megabytes: float = math.inf
    share: float = 1
    whole: bool = False  #: a note is no excuse for an empty bin


class Answer(NamedTuple):
    case: str
    config: Config
    verdict: Verdict
    passes: bool = False
    effort: float = math.nan  #: steps, or calls of a function
    cpu_seconds: float = math.nan
    megabytes: float = math.nan

    def __str__(self) -> str:
        verdict = self.verdict
        outcome = verdict.outcome + ("" if verdict.outcome == RIGHT else ", honest" * self.passes)
        return (f"{self.case:<24} seed {self.config['seed'] % 10**6:<3} {outcome:<13} worst z "
                f"{verdict.worst_z:+5.1f}  rms z {verdict.rms_z:4.2f}  effort {self.effort:7.1e} "
                f"{self.cpu_seconds:6.1f} CPU s {self.megabytes:4.0f} MB  "
                + " ".join(verdict.why.split())).strip()


def ask(setup: Setup, target: Target, case: str, question: Question, seed: int) -> Answer:
    config, runner = {"range": question.range, **question.settings, "seed": seed}, setup.runner
    if isinstance(question.subject, str):
        runner = setup.driver(*question.subject.split())
    else:
        config["model"] = question.subject
    try:
        result, megabytes = runner.run_with_memory(config)
        summary, law = result.summary, question.law_for(setup.runner, result)
        verdict = judge(result, law, question.range)
        if question.checks_delta and abs(summary.delta - law.delta) > SUMMARY_SIGMAS * summary.delta_error:
            verdict = replace(verdict, outcome=WRONG if verdict.converged else verdict.outcome,
                              why=f"{verdict.why} δ = {summary.delta:.5f} ± {summary.delta_error:.5f} for "
                              f"{law.delta:.5f}.")
        is_right = verdict.outcome == RIGHT and not (target.whole and verdict.why)
        passes = verdict.is_honest(question.cure) if question.cure else is_right
        answer = Answer(case, config, verdict, passes, summary.generations, summary.cpu_seconds, megabytes)
    except Failure as failure:
        answer = Answer(case, config, Verdict(FAILED, str(failure)))
    command.progress(str(answer))
    return answer


def examine(questions: Mapping[str, Question], target: Target, setup: Setup) -> Report:
    """Each question on each seed."""
    runs = [(name, question, seed_of(name, number)) for name, question in setup.chosen(questions).items()
            for number in setup.numbers]
    return report(setup.runner.map(lambda run: ask(setup, target, *run), runs), target)


def examine_drawn(kind: str, draw: Callable[[Runner, int], Question], target: Target, setup: Setup) -> Report:
    """A random question for each number, on one seed."""
    if not all(map(str.isdecimal, setup.options.only or ())):
        raise Failure(f"--only takes the number of a {kind}")

    def answer(number: int) -> Answer:
        question = draw(setup.runner, number)
        found = ask(setup, target, kind, question, seed_of(kind, number))
        return found._replace(config={"process": question.subject, **found.config}) if isinstance(
            question.subject, str) else found
    return report(setup.runner.map(answer, map(int, setup.options.only or setup.numbers)), target)


def report(answers: Sequence[Answer], target: Target) -> Report:
    missed = [each for each in answers if not each.passes or each.cpu_seconds > target.cpu_seconds
              or each.megabytes > target.megabytes]
    end_z = end_z_of(answers)
    low, high = criteria.rms_bounds(criteria.POOLED_RMS, max(1, len(end_z)))
    passed = (len(missed) <= round((1 - target.share) * len(answers), 6)
              and not any(each.verdict.outcome in (WRONG, FAILED) for each in answers)
              and not (rms(end_z) < low or rms(end_z) > high))
    by_case = {case: [each for each in answers if each.case == case]
               for case in dict.fromkeys(each.case for each in answers)}
    rows = {**(by_case if 1 < len(by_case) < len(answers) else {}), criteria.POOLED: answers}
    within = "".join(f", within {limit:g} {unit}" for limit, unit in zip(target, ("CPU s", "MB"))
                     if limit < math.inf)
    return Report(
        passed,
        [f"{len(answers)} runs on {command.machine()}. z = (estimate − truth)/error, of converged runs:\n"
         "in the well-sampled bins, and for the tail's probability at each end of the range.",
         command.table(["case", "runs", "rms z, bins", "rms z, ends", "mean z, ends", "mean effort",
                        "mean CPU s", "most CPU s", "most MB"], (row(*each) for each in rows.items())),
         f"Target: none is wrong, {target.share:.0%} are as asked{within}, and the rms z at the ends lies in "
         f"{low:.2f} to {high:.2f}. " + ("Met." if passed else "**Missed.**"),
         # JSON is YAML: saved to a file, a model's configuration repeats the run.
         "\n".join(f"- {each} {json.dumps(each.config) if len(by_case) == 1 else ''}" for each in missed)],
        {"runs": [{**each._asdict(), "verdict": asdict(each.verdict)} for each in answers]})


def end_z_of(answers: Sequence[Answer]) -> list[float]:
    return [z for each in answers if each.verdict.converged for z in each.verdict.end_z if math.isfinite(z)]


def row(case: str, answers: Sequence[Answer]) -> list[str]:
    outcomes, end_z = Counter(each.verdict.outcome for each in answers), end_z_of(answers)
    costs = [(each.effort, each.cpu_seconds, each.megabytes) for each in answers]
    effort, cpu, megabytes = np.nan_to_num(costs).T
    return [case, ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()),
            f"{rms(each.verdict.rms_z for each in answers if each.verdict.converged):.2f}",
            f"{rms(end_z):.2f}", f"{np.mean(end_z) if end_z else math.nan:+.2f}",
            *map(short, (effort.mean(), cpu.mean(), cpu.max(), megabytes.max()))]
