"""The command tools/bench."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from reproduce.program import Failure, find

from . import command, intervals
from .intervals import short
from .meter import Meter, Series
from .runner import PRECISION, Runner
from .targets import (NEED_YARDSTICK, ONLY_BY_NAME, REDRAW_PRECISION, REPEATS, SLOW, STUDIES, Row,
                      ideal_splitting)

DESCRIPTION = """Measures what a given precision costs, and sets the figures against their targets. Run it on
a quiet machine. The exit status is 1 if a target is missed or a run does not converge."""


def main() -> int:
    parser = command.parser_for("bench", DESCRIPTION, list(STUDIES))
    parser.add_argument("--few-seeds", type=command.at_least(2), default=6, metavar="N",
                        help="for the long runs: redraw, depth 700, N = 1e9 and Moran (default: 6)")
    parser.add_argument("--slow", action="store_true",
                        help=f"also {SLOW}, which takes half an hour; {ONLY_BY_NAME} is run only if named")
    parser.add_argument("--yardstick", type=Path, metavar="PATH",
                        help="a program to compare with, called as `PATH forward regrow N T_MAX SECONDS "
                        "REPEATS`, which prints `cost_s COST`")
    parser.add_argument("--time-limit", type=command.at_least(1), default=7200, metavar="SECONDS",
                        help="a run that takes longer counts as failed (default: 7200)")
    options = parser.parse_args()
    if not options.yardstick and set(options.only or ()) & set(NEED_YARDSTICK):
        parser.error("the yardstick's rows need --yardstick PATH")
    if options.yardstick and not options.yardstick.is_file():
        parser.error(f"--yardstick: {options.yardstick} is not a file")
    return command.exit_status(lambda: bench(options))


def chosen(options: argparse.Namespace) -> list[str]:
    if options.only:
        return [name for name in STUDIES if name in options.only]
    return [name for name in STUDIES if name != ONLY_BY_NAME
            and (options.slow or name != SLOW) and (options.yardstick or name not in NEED_YARDSTICK)]


def bench(options: argparse.Namespace) -> bool:
    folder = options.output.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    meter = Meter(Runner(find(), options.jobs, options.time_limit), options.first_seed, options.seeds,
                  min(options.few_seeds, options.seeds), options.yardstick)
    rows: list[Row] = []
    failures = []
    for name in chosen(options):
        try:
            for row in STUDIES[name](meter):
                command.progress(f"{row.about}: {row.figure}")
                rows.append(row)
        except Failure as failure:  # the other rows are still worth having
            failures.append(f"**{name} FAILED:** {failure}")
            command.progress(failures[-1])
    left_out = ", ".join(name for name in STUDIES if name not in chosen(options))
    command.publish(
        folder / "bench",
        [method(options.jobs), target_table(rows), series_table(meter.measured) if meter.measured else "",
         *failures, left_out and f"Not run: {left_out}."],
        {"jobs": options.jobs, "first_seed": options.first_seed, "failures": failures, "other": meter.raw,
         "rows": [{**row._asdict(), "figure": row.figure.value, "interval": row.figure.interval()}
                  for row in rows],
         "series": {name: asdict(series) for name, series in meter.measured.items()}})
    return not failures and all(row.meets(row.figure.value) for row in rows)


def method(jobs: int) -> str:
    return (
        f"Measured on {command.machine()}, at α = 1 and precision {PRECISION} "
        f"({REDRAW_PRECISION} for redraw).\n"
        "Cost = mean CPU seconds × variance across seeds of ln P(T ≥ t_max), tuning included.\n"
        "The cost from reported errors is the mean of CPU seconds × precision², as each run states them.\n"
        f"Seeds run as single processes, {jobs} at a time. Wall times include the launcher, and are means of "
        f"{REPEATS} runs.\nBrackets hold 95% confidence intervals.")


def target_table(rows: Sequence[Row]) -> str:
    def target_and_verdict(row: Row) -> tuple[str, str]:
        bound = row.at_least or row.at_most
        if bound is None:
            return "", ""
        low, high = row.figure.interval()
        verdict = "met" if row.meets(row.figure.value) else "**missed**"
        return (f"{'≥' if row.at_least else '≤'} {short(bound)}",
                verdict + (", within the noise" if low < bound < high else ""))
    return command.table(["case", "measured", "target", "verdict"],
                         ([row.about, row.figure, *target_and_verdict(row)] for row in rows))


def series_table(measured: dict[str, Series]) -> str:
    def row(name: str, series: Series) -> list[object]:
        is_beta = series.config["model"]["offspring"]["law"] == "beta"
        return [name, len(series.t_max), short(series.cpu().value),
                short(intervals.mean(series.precision).value), series.cost(), series.reported_cost(),
                series.cost_in_generations(), short(ideal_splitting(min(series.t_max))) if is_beta else ""]
    return command.table(["runs", "seeds", "CPU s", "precision reached", "cost, s",
                          "cost from reported errors, s", "cost, generations", "ideal splitting"],
                         (row(name, series) for name, series in measured.items()))
