"""The study `populations` of tools/bench: what large populations and a published demography cost."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from . import intervals, peer
from .intervals import Figure
from .known_answers import large_moran
from .meter import Meter, require_converged
from .runner import Config, seed_of
from .speed import Row, measure
from .study import Report, Setup, Study

MODEL = "gutenkunst_ooa"
REPLICATES, SAMPLES = 20_000, 1_000_000


def cost_of(meter: Meter, name: str, config: Config) -> tuple[Figure, Figure]:
    """The mean CPU seconds of a run, and the most MB that any had."""
    def run(number: int) -> tuple[float, float]:
        result, megabytes = meter.runner.run_with_memory({**config, "seed": seed_of(name, number)})
        require_converged(result, f"{name}, seed {number}")
        return result.summary.cpu_seconds, megabytes

    seconds, megabytes = zip(*meter.runner.map(run, meter.setup.numbers))
    return intervals.mean(seconds), Figure(max(megabytes))


def moran(meter: Meter) -> Iterator[Row]:
    small, large = (cost_of(meter, f"moran {size}", {"model": large_moran(size), "range": {"depth": 60}})[0]
                    for size in (1e4, 1e8))
    yield Row("Moran, N = 1e8, a sample of 20, depth 60: CPU s", large, at_most=10)
    yield Row("the same, over the time at N = 1e4", large / small, at_least=0.5, at_most=2)


def deep(observable: str, meter: Meter) -> Iterator[Row]:
    model = peer.observing(peer.published(meter.setup.options, MODEL), observable)
    seconds, megabytes = cost_of(meter, observable, {"model": model, "range": {"depth": 30}})
    yield Row(f"{MODEL}, {observable} to depth 30: CPU s", seconds, at_most=60)
    yield Row(f"{MODEL}, {observable} to depth 30: MB", megabytes, at_most=200)


def direct(meter: Meter) -> Iterator[Row]:
    model = peer.published(meter.setup.options, MODEL)
    theirs = peer.simulate(peer.interpreter(meter.setup.options),
                           {**model, "replicates": REPLICATES, "seed": 1, "only_time": True})
    rate = REPLICATES / theirs["cpu_seconds"]
    ours = Figure(SAMPLES) / cost_of(meter, "direct", {"model": model, "method": "direct",
                                                       "stop": {"samples": SAMPLES}})[0]
    yield Row(f"{MODEL}: replicates a second of msprime {theirs['version']}", Figure(rate))
    yield Row(f"{MODEL}: those of `method: direct`, over that", ours / Figure(rate), at_least=10)


def bench(setup: Setup) -> Report:
    cases = {"moran": partial(moran)}
    if setup.options.demes or setup.options.only:
        cases.update({name: partial(deep, name) for name in peer.OBSERVABLES}, direct=partial(direct))
    return measure(setup, setup.chosen(cases), f"Tuning is included. The sample of {MODEL}, which needs "
                   "--demes, is 10 genomes from each of YRI, CEU and CHB.")


STUDY = Study("populations", "large Moran models and, with --demes, a published demography", bench, seeds=4,
              time_limit=300, add_options=peer.add_options)
