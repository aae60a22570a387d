"""The study `speed`: what a given precision costs, against the targets."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict

from reproduce.program import Failure

from . import command, intervals
from .intervals import short
from .meter import Meter, Series
from .runner import PRECISION
from .study import Report, Setup, Study
from .targets import CASES, ONLY_BY_NAME, REDRAW_PRECISION, REPEATS, SLOW, Row, ideal_splitting

VARIANTS = {"selection", "sizes", "demes"}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--few-seeds", type=command.at_least(2), default=6, metavar="N",
                        help="speed: for the long runs, redraw, depth 700, N = 1e9 and Moran (default: 6)")
    parser.add_argument("--slow", action="store_true", help=f"speed: also {SLOW}, which takes half an hour; "
                        f"{ONLY_BY_NAME} is run only if named")


def bench(setup: Setup) -> Report:
    options = setup.options
    cases = {name: case for name, case in setup.chosen(CASES).items()
             if options.only or (name != ONLY_BY_NAME and (options.slow or name != SLOW))}
    return measure(setup, cases, method(setup.runner.jobs), "bench")


def measure(setup: Setup, cases: Mapping[str, Callable[[Meter], Iterator[Row]]], about: str,
            name: str = "") -> Report:
    """The rows of each case, against their targets."""
    meter, rows, failures = Meter(setup), list[Row](), []
    for case, rows_of in cases.items():
        try:
            for row in rows_of(meter):
                command.progress(f"{row.about}: {row.figure}")
                rows.append(row)
        except Failure as failure:  # the other rows are still worth having
            failures.append(f"**{case} FAILED:** {failure}")
            command.progress(failures[-1])
    return Report(
        not failures and all(row.meets(row.figure.value) for row in rows),
        [f"{about}\nOn {command.machine()}. Brackets hold 95% confidence intervals.",
         target_table(rows), series_table(meter.measured) if meter.measured else "", *failures],
        {"failures": failures, "other": meter.raw,
         "rows": [{**row._asdict(), "figure": row.figure.value, "interval": row.figure.interval()}
                  for row in rows],
         "series": {name: asdict(series) for name, series in meter.measured.items()}}, name)


def method(jobs: int) -> str:
    return (
        f"At α = 1 and precision {PRECISION} ({REDRAW_PRECISION} for redraw).\n"
        "Cost = mean CPU seconds × variance across seeds of ln P(T ≥ t_max), tuning included.\n"
        "The cost from reported errors is the mean of CPU seconds × precision², as each run states them.\n"
        f"Seeds run as single processes, {jobs} at a time. Wall times include the launcher, and are means of "
        f"{REPEATS} runs.")


def target_table(rows: Sequence[Row]) -> str:
    def target_and_verdict(row: Row) -> tuple[str, str]:
        bounds = {sign: bound for sign, bound in (("≥", row.at_least), ("≤", row.at_most)) if bound}
        if not bounds:
            return "", ""
        low, high = row.figure.interval()
        verdict = "met" if row.meets(row.figure.value) else "**missed**"
        if any(low < bound < high for bound in bounds.values()):
            verdict += ", within the noise"
        return ", ".join(f"{sign} {short(bound)}" for sign, bound in bounds.items()), verdict
    return command.table(["case", "measured", "target", "verdict"],
                         ([row.about, row.figure, *target_and_verdict(row)] for row in rows))


def series_table(measured: dict[str, Series]) -> str:
    def row(name: str, series: Series) -> list[object]:
        model = series.config.get("model", {})
        has_ideal = model.get("offspring") == {"law": "beta", "alpha": 1} and not VARIANTS & set(model)
        return [name, len(series.t_max), short(series.cpu().value),
                short(intervals.mean(series.precision).value), series.cost(), series.reported_cost(),
                series.cost_in_generations(), short(ideal_splitting(min(series.t_max))) if has_ideal else ""]
    return command.table(["runs", "seeds", "CPU s", "precision reached", "cost, s",
                          "cost from reported errors, s", "cost, generations", "ideal splitting"],
                         (row(name, series) for name, series in measured.items()))


STUDY = Study("speed", "cost, scaling and memory of the neutral model", bench, seeds=50, time_limit=7200,
              add_options=add_options)
