"""The studies `forward` and `guides`: what guided runs cost."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from referee import criteria

from . import intervals
from .intervals import Figure
from .known_answers import VARIANTS
from .meter import Meter, Series
from .runner import Config, beta_model
from .speed import Row, ideal_splitting, measure
from .study import Report, Setup, Study

PRECISION = 0.05
T_MAX = 200
MOST_MEGABYTES = 300
TIMES_IDEAL = {"100": 5, "1e4": 12, "1e6": 25}  # by N
USELESS_GUIDES = {"noise": "drawn anew in each step", "label": "drawn once for each history"}
VARIANTS_T_MAX = {"selection_n60": 200, "bottleneck_n1000": 300, "islands_n200": 1000}


def settings(t_max: int) -> Config:
    return {"range": {"t_max": t_max}, "stop": {"precision": PRECISION}}


def forward(meter: Meter, size: str) -> Iterator[Row]:
    series = meter.series(f"N = {size}", {"model": beta_model(int(float(size))), **settings(T_MAX)})
    ideal = Figure(ideal_splitting(T_MAX))
    yield Row(f"N = {size}: cost / ideal splitting", series.cost_in_generations() / ideal,
              at_most=TIMES_IDEAL[size])
    yield Row(f"N = {size}: the same, from reported errors", series.reported_cost_in_generations() / ideal)
    low, high = criteria.rms_bounds(criteria.POOLED_RMS, len(meter.setup.numbers) - 1)
    yield Row(f"N = {size}: variance between seeds / reported variance",
              intervals.variance(series.log_survival) / intervals.mean([p**2 for p in series.precision]),
              at_least=low**2, at_most=high**2)
    yield Row(f"N = {size}: peak memory, MB", Figure(max(series.megabytes)), at_most=MOST_MEGABYTES)


def misguided(meter: Meter, name: str, guide: str, model: Config, t_max: int) -> Series:
    runner = meter.setup.driver("misguided", guide, json.dumps(model))
    return meter.series(f"{name}, guide: {guide}", settings(t_max), runner=runner)


def ratios(about: str, series: Series, unguided: Series, most: float) -> Iterator[Row]:
    yield Row(f"{about} / none: cost in generations",
              series.cost_in_generations() / unguided.cost_in_generations(), at_most=most)
    yield Row(f"{about} / none: the same, from reported errors",
              series.reported_cost_in_generations() / unguided.reported_cost_in_generations())
    yield Row(f"{about} / none: cost in CPU s, from reported errors",
              series.reported_cost() / unguided.reported_cost())


def own_guide(meter: Meter, name: str) -> Iterator[Row]:
    model, t_max = VARIANTS[name], VARIANTS_T_MAX[name]
    unguided = misguided(meter, name, "none", model, t_max)
    yield from ratios(f"{name}, t_max = {t_max}, its guide",
                      meter.series(name, {"model": model, **settings(t_max)}), unguided, 1)


def useless_guide(meter: Meter, guide: str) -> Iterator[Row]:
    useless, none = (misguided(meter, "N = 100", each, beta_model(100), T_MAX) for each in (guide, "none"))
    yield from ratios(f"N = 100, 32 classes {USELESS_GUIDES[guide]}", useless, none, 1.5)


def bench(cases: Mapping[str, Callable[[Meter], Iterator[Row]]], setup: Setup) -> Report:
    return measure(setup, setup.chosen(cases),
                   f"At precision {PRECISION}, to t_max = {T_MAX} unless a row says otherwise.\n"
                   "Cost = mean generations × variance across seeds of ln P(T ≥ t_max), with tuning.")


STUDIES = (
    Study("forward", "forward runs against ideal splitting, up to N = 1e6",
          partial(bench, {size: partial(forward, size=size) for size in TIMES_IDEAL}), seeds=30,
          time_limit=1800),
    Study("guides", "our guides, and useless ones, against none",
          partial(bench, {**{name: partial(own_guide, name=name) for name in VARIANTS},
                          **{guide: partial(useless_guide, guide=guide) for guide in USELESS_GUIDES}}),
          seeds=30, time_limit=1800),
)
