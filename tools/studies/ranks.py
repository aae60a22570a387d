"""The study `ranks`: one long run on more and more ranks of a simulated cluster."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

from morantail import Result, load_run
from reproduce.program import CHECKOUT, NOT_CONVERGED

from . import intervals
from .intervals import Figure
from .meter import Meter, require_converged
from .runner import Config, beta_model, execute, scratch
from .speed import REPEATS, Row, measure
from .study import Report, Setup, Study

CHECK_PRECISION = 0.03  # some 20 s alone, beside which the launcher's start is short
TARGETS = {64: (40, 1.5)}  #: by ranks, the least speed-up and the most generations, over those of one rank


class Simulation(NamedTuple):
    seconds: float
    result: Result


def case(precision: float, seed: int) -> Config:
    return {"model": beta_model(100), "range": {"depth": 70}, "stop": {"precision": precision}, "seed": seed}


def simulate(config: Config, ranks: int) -> Simulation:
    with scratch() as folder:
        (folder / "run.yaml").write_text(json.dumps(config), encoding="utf-8")
        printed = execute([CHECKOUT / "tools/simulate-ranks", str(ranks), folder / "run.yaml", "--quiet",
                           "-o", folder / "run.h5"], (0, NOT_CONVERGED))
        run = Simulation(float(printed.split()[-1]), load_run(folder / "run.h5"))
    require_converged(run.result, f"on {ranks} simulated ranks")
    return run


def scaling(meter: Meter, run_on: Callable[[int], Simulation], ranks: int) -> Iterator[Row]:
    one, many = run_on(1), run_on(ranks)
    meter.raw.update({f"ranks: {count}": {"seconds": run.seconds, "precision": run.result.summary.precision,
                                          "generations": run.result.summary.generations}
                      for count, run in ((1, one), (ranks, many))})
    least_gain, most_generations = TARGETS.get(ranks, (None, None))
    gain = one.seconds / many.seconds
    generations = many.result.summary.generations / one.result.summary.generations
    yield Row(f"{ranks} ranks: simulated s", Figure(many.seconds))
    yield Row(f"{ranks} ranks: speed / 1 rank's", Figure(gain), at_least=least_gain)
    yield Row(f"{ranks} ranks: generations / 1 rank's", Figure(generations), at_most=most_generations)
    yield Row(f"{ranks} ranks: generations a second / 1 rank's", Figure(gain * generations))
    yield Row(f"{ranks} ranks: how many are busy, on average",
              Figure(many.result.summary.cpu_seconds / many.seconds))


def beside_real(meter: Meter) -> Iterator[Row]:
    config = case(CHECK_PRECISION, meter.first_seed)
    # In turn, so that a drift of the machine meets both alike.
    simulated, real = zip(*((simulate(config, 2).seconds, meter.wall_seconds(config, 2))
                            for _ in range(REPEATS)))
    meter.raw["check"] = {"simulated": simulated, "real": real}
    yield Row(f"2 ranks at precision {CHECK_PRECISION}: real s", intervals.mean(real))
    yield Row("the same, simulated / real", intervals.mean(simulated) / intervals.mean(real))


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--ranks-precision", type=float, default=0.008, metavar="P",
                        help="ranks: a looser one is quicker, and scales worse (default: 0.008)")


def bench(setup: Setup) -> Report:
    precision = setup.options.ranks_precision
    run_on = cache(partial(simulate, case(precision, setup.numbers.start)))
    cases: dict[str, Callable[[Meter], Iterator[Row]]] = {"2": beside_real}
    cases.update({str(ranks): partial(scaling, run_on=run_on, ranks=ranks) for ranks in (8, 64, 512)})
    return measure(setup, setup.chosen(cases), f"N = 100 to depth 70 at precision {precision}, "
                   "one seed, on the cluster of tools/simulate-ranks.")


STUDY = Study("ranks", "8, 64 and 512 simulated ranks against one, and 2 beside a real run", bench,
              time_limit=1800, add_options=add_options)
