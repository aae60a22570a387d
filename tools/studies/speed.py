"""The study `speed`: what a given precision costs, against the targets. α = 1 unless the model is Moran's."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

import yaml

from reproduce.program import CHECKOUT, Failure

from . import command, intervals
from .intervals import Figure, short
from .meter import Meter, Series
from .runner import PRECISION, Config, beta_model, moran_model
from .study import Report, Setup, Study

DELTA = 2 / 3
REDRAW_PRECISION = 0.2  # about what the shortest converged run reaches
REPEATS = 3  # of a measurement by the clock
LONG_RUN = 20  # seconds
FULL_BLOCKS = 127  # one more, and they merge in pairs


class Row(NamedTuple):
    about: str
    figure: Figure
    at_least: float | None = None
    at_most: float | None = None

    def meets(self, value: float) -> bool:
        return (self.at_least or 0) <= value <= (self.at_most or math.inf)


def ideal_splitting(t_max: int) -> float:
    """The cost in generations if every generation were a level of splitting, with no correlation."""
    return t_max**2 * (1 - DELTA) / DELTA


def to_t_max(meter: Meter, population: int, t_max: int, direction: str = "forward") -> Series:
    config = {"model": beta_model(population, direction=direction), "range": {"t_max": t_max}}
    return meter.series(f"{direction}, N = {population}, t_max = {t_max}", config)


def against_redraw(meter: Meter, t_max: int, gain: float) -> Iterator[Row]:
    ours = to_t_max(meter, 100, t_max)
    baseline = meter.series(f"redraw, N = 100, t_max = {t_max}",
                            {**ours.config, "tempering": {"moves": "redraw"},
                             "stop": {"precision": REDRAW_PRECISION}}, few=True)
    about = f"N = 100, t_max = {t_max}: cost of `moves: redraw` / ours"
    yield Row(about, baseline.cost() / ours.cost(), at_least=gain)
    yield Row(f"{about}, both from reported errors", baseline.reported_cost() / ours.reported_cost(),
              at_least=gain)


def generations(meter: Meter) -> Iterator[Row]:
    ideal = short(ideal_splitting(400))
    for direction, most in (("forward", 5e5), ("backward", 2e5)):
        yield Row(f"N = 100, t_max = 400, {direction}: cost in generations (ideal: {ideal})",
                  to_t_max(meter, 100, 400, direction).cost_in_generations(), at_most=most)


def quickstart_config() -> Config:
    return dict(yaml.safe_load((CHECKOUT / "configs/quickstart.yaml").read_text(encoding="utf-8")))


def quickstart(meter: Meter) -> Iterator[Row]:
    config = quickstart_config()
    meter.raw["quickstart"] = seconds = [meter.wall_seconds(config, 2) for _ in range(REPEATS)]
    yield Row("the quickstart run on 2 ranks, s", intervals.mean(seconds), at_most=5)


def two_ranks(meter: Meter) -> Iterator[Row]:
    def config(sweeps: int) -> Config:
        return {"model": beta_model(100), "range": {"depth": 70}, "tempering": {"ladders": 1},
                "stop": {"sweeps": sweeps}, "seed": meter.first_seed}

    sweeps = 512
    while (first := meter.wall_seconds(config(sweeps), 1)) < LONG_RUN:
        sweeps = math.ceil(sweeps * 1.3 * LONG_RUN / first)
    one, two = [first], [meter.wall_seconds(config(sweeps), 2)]
    while len(one) < REPEATS:  # in turn, so that a drift of the machine meets both alike
        one.append(meter.wall_seconds(config(sweeps), 1))
        two.append(meter.wall_seconds(config(sweeps), 2))
    meter.raw["ranks"] = {"config": config(sweeps), "one": one, "two": two}
    yield Row(f"speed of 2 ranks / 1 rank, on a run of {intervals.mean(one).value:.0f} s",
              intervals.mean(one) / intervals.mean(two), at_least=1.8)


def depth(meter: Meter) -> Iterator[Row]:
    shallow, deep = (meter.series(f"forward, N = 100, depth {decades}",
                                  {"model": beta_model(100), "range": {"depth": decades}}, few=decades > 70)
                     for decades in (70, 700))
    yield Row("CPU time of depth 700 / depth 70 (the limit is 100)", deep.cpu() / shallow.cpu(), at_most=150)
    yield Row("the same, scaled to equal reported errors", deep.reported_cost() / shallow.reported_cost(),
              at_most=150)


def memory(meter: Meter) -> Iterator[Row]:
    config = {"model": beta_model(100), "range": {"t_max": 5000}, "stop": {"sweeps": FULL_BLOCKS},
              "seed": meter.first_seed}
    megabytes, blocks = meter.peak_memory(config)
    meter.raw["memory"] = {"config": config, "megabytes": megabytes, "blocks": blocks}
    yield Row(f"peak memory of a lone rank at t_max = 5000 with {blocks} blocks, MB", Figure(megabytes),
              at_most=200)


def billion(meter: Meter) -> Iterator[Row]:
    config = {"model": beta_model(10**9, direction="backward"), "range": {"depth": 70}}
    series = meter.series("backward, N = 1e9, depth 70", config, few=True)
    z = [abs(delta - DELTA) / error for delta, error in zip(series.delta, series.delta_error)]
    yield Row("N = 1e9 to depth 70, CPU s", series.cpu(), at_most=60)
    yield Row("N = 1e9: largest distance of δ from 2/3, standard errors",
              Figure(math.nan if any(map(math.isnan, z)) else max(z)), at_most=4)


def moran_50(meter: Meter) -> Iterator[Row]:
    config = {"model": moran_model(50), "range": {"depth": 40, "tails": "both"}}
    yield Row("Moran, N = 50, both tails to depth 40, CPU s",
              meter.series("Moran, N = 50, both tails", config, few=True).cpu())


CASES: dict[str, Callable[[Meter], Iterator[Row]]] = {
    "redraw-100": partial(against_redraw, t_max=100, gain=300),
    "redraw-200": partial(against_redraw, t_max=200, gain=1000),
    "generations": generations,
    "quickstart": quickstart,
    "ranks": two_ranks,
    "depth": depth,
    "memory": memory,
    "billion": billion,
    "moran-50": moran_50,
}
SLOW = "redraw-200"
ONLY_BY_NAME = "moran-50"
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
