"""The study `compare`: what ordinary runs cost with this build, over what they cost with another."""

from __future__ import annotations

import argparse
import math
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from operator import mul
from pathlib import Path

import numpy as np

from reproduce.program import Failure

from .intervals import Figure, ratio
from .meter import Meter
from .runner import Config, Runner, beta_model, moran_model
from .speed import Row, measure, quickstart_config
from .study import Report, Setup, Study

MOST_COST = 1.1

CASES: dict[str, Config] = {
    "forward-100": {"model": beta_model(100), "range": {"t_max": 100}},
    "forward-400": {"model": beta_model(100), "range": {"t_max": 400}},
    "forward-n500": {"model": beta_model(500), "range": {"t_max": 400}},
    "backward": {"model": beta_model(100, direction="backward"), "range": {"t_max": 400}},
    "billion": {"model": beta_model(10**9, direction="backward"), "range": {"t_max": 400}},
    "moran": {"model": {**moran_model(10), "direction": "backward"}, "range": {"depth": 8, "tails": "both"}},
    "selection": {"model": beta_model(20, selection={"carriers": 2, "advantage": 1}),
                  "range": {"t_max": 100}},
    "quickstart": quickstart_config(),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--against", metavar="BUILD", help="compare: another build's folder, or its program")
    parser.add_argument("--cpu-minutes", type=float, default=math.inf, metavar="N",
                        help="compare: give each case only the seeds that fit into its share of this time")


def cost(meter: Meter, other: Runner, name: str, budget: float, ratios: list[Figure]) -> Iterator[Row]:
    """A ratio counts against us only where all of its interval is too high: few seeds can't tell a tenth."""
    def row(about: str, figure: Figure, is_sharp: bool = False) -> Row:
        return Row(f"{name}: {about}", figure,
                   at_most=MOST_COST if is_sharp or figure.interval()[0] > MOST_COST else None)

    builds = {name: meter.runner, f"{name}, other build": other}
    ours, theirs = meter.in_turn(builds, CASES[name], budget=budget)
    cpu, steps, errors = (np.array([getattr(each, key) for each in (ours, theirs)])
                          for key in ("cpu_seconds", "generations", "precision"))
    ratios.append(ratio(*cpu * errors**2))
    yield row("cost from reported errors", ratios[-1], is_sharp=budget == math.inf)
    yield Row(f"{name}: the same in generations", ratio(*steps * errors**2))
    yield Row(f"{name}: CPU time of a generation", ratio(*cpu / steps))
    yield Row(f"{name}: CPU time", ratio(*cpu))
    if budget == math.inf:
        yield row("cost from the scatter", ours.cost() / theirs.cost())


def pooled(meter: Meter, ratios: list[Figure]) -> Iterator[Row]:
    if len(ratios) > 1:
        yield Row("geometric mean of the costs from reported errors",
                  reduce(mul, ratios) ** (1 / len(ratios)), at_most=MOST_COST)


def compare(setup: Setup) -> Report:
    against = Path(setup.options.against or "")
    program = setup.options.against and shutil.which(against / "morantail" if against.is_dir() else against)
    if not program:
        raise Failure("--against must name a build's folder or a program")
    names, ratios = setup.chosen(CASES), list[Figure]()
    one = partial(cost, other=replace(setup.runner, program=str(program)), ratios=ratios,
                  budget=60 * setup.options.cpu_minutes / len(names))
    return measure(
        setup, {**{name: partial(one, name=name) for name in names}, "all": partial(pooled, ratios=ratios)},
        "This build over the other, run in turn on the same seeds.\n"
        "Cost = CPU seconds × variance of ln P(T ≥ t_max), tuning included.")


STUDY = Study("compare", "the cost of ordinary runs, over that with --against BUILD", compare, seeds=50,
              time_limit=600, add_options=add_options, by_default=False)
