"""The study `error-bars`: estimates must scatter around the exact values as their errors say."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial

from . import command, criteria
from .cases import CASES, QUANTITIES, Case, Measurement, measure
from .criteria import CASE_RMS, POOLED, Score, Scores
from .plant import BIASES, build_biased
from .runner import PRECISION
from .study import Report, Setup, Study

BIASED_PATIENCE = 5  # a biased program may never reach its precision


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
    scores = criteria.score({name: each.z() for name, each in measured.items()})
    faults = criteria.faults(scores)
    faults += [f"{name}, {trouble}" for name, each in measured.items() for trouble in each.troubles]

    passed, verdict = planted_verdict(options.plant, scores) if options.plant else plain_verdict(faults)
    return Report(
        passed,
        [method(len(setup.numbers), scores), case_table(cases, measured), score_table(scores), verdict,
         "" if options.plant else "\n".join(f"- {fault}" for fault in faults)],
        {"faults": faults,
         "cases": {case.name: {"configs": case.configs(options.first_seed), **asdict(measured[case.name])}
                   for case in cases}},
        name=f"planted-{options.plant}" if options.plant else name)


def plain_verdict(faults: Sequence[str]) -> tuple[bool, str]:
    return not faults, "**FAILED:**" if faults else "Every check passed, and every run converged."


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


STUDY = Study("error-bars", "ordinary models on many seeds: z against the exact law",
              partial(validate, CASES, "validation"), seeds=50, add_options=add_options)
