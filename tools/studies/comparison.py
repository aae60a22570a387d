"""The study `compare`: what ordinary runs cost with this build, over what they cost with another."""

from __future__ import annotations

import argparse
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from reproduce.program import Failure

from . import command, speed
from .meter import Meter
from .runner import Config, Runner, beta_model, moran_model
from .study import Report, Setup, Study
from .targets import Row, quickstart_config

MOST_COST = 1.1
MOST_QUICKSTART = 1.5

CASES: dict[str, Config] = {
    "forward-100": {"model": beta_model(100), "range": {"t_max": 100}},
    "forward-400": {"model": beta_model(100), "range": {"t_max": 400}},
    "forward-n500": {"model": beta_model(500), "range": {"t_max": 400}},
    "backward": {"model": beta_model(100, direction="backward"), "range": {"t_max": 400}},
    "billion": {"model": beta_model(10**9, direction="backward"), "range": {"t_max": 400}},
    "moran": {"model": {**moran_model(10), "direction": "backward"}, "range": {"depth": 8, "tails": "both"}},
    "selection": {"model": beta_model(20, selection={"carriers": 2, "advantage": 1}),
                  "range": {"t_max": 100}},
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--against", metavar="PROGRAM", help="compare: another build of morantail")


def cost(meter: Meter, other: Runner, name: str) -> Iterator[Row]:
    """The scatter of 50 seeds can't tell a tenth, so it counts only where all its interval is too high."""
    ours, theirs = meter.in_turn({name: meter.runner, f"{name}, other build": other}, CASES[name])
    yield Row(f"{name}: cost from reported errors", ours.reported_cost() / theirs.reported_cost(),
              at_most=MOST_COST)
    ratio = ours.cost() / theirs.cost()
    yield Row(f"{name}: cost from the scatter", ratio,
              at_most=MOST_COST if ratio.interval()[0] > MOST_COST else None)
    yield Row(f"{name}: CPU time", ours.cpu() / theirs.cpu())


def quickstart(meter: Meter, other: Runner) -> Iterator[Row]:
    ours, theirs = meter.in_turn({"quickstart": meter.runner, "quickstart, other build": other},
                                 quickstart_config())
    yield Row("quickstart: CPU time", ours.cpu() / theirs.cpu(), at_most=MOST_QUICKSTART)
    yield Row("quickstart: cost from reported errors", ours.reported_cost() / theirs.reported_cost(),
              at_most=MOST_QUICKSTART)


def compare(setup: Setup) -> Report:
    program = shutil.which(setup.options.against or "")
    if not program:
        raise Failure("--against must name a program")
    other = replace(setup.runner, program=program)
    cases = {**{name: partial(cost, other=other, name=name) for name in CASES},
             "quickstart": partial(quickstart, other=other)}
    return speed.measure(
        Meter.of(setup), setup.chosen(cases),
        about=f"This build over the other, on {len(setup.numbers)} seeds each, run in turn on "
        f"{command.machine()}.\nCost = CPU seconds × variance of ln P(T ≥ t_max), tuning included. Brackets "
        "hold 95% confidence intervals.")


STUDY = Study("compare", "the cost of ordinary runs, over that with --against PROGRAM", compare, seeds=50,
              time_limit=600, add_options=add_options, by_default=False)
