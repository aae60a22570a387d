"""The study `random-models`: small models, rich in rare draws, each against `method: exact`."""

from __future__ import annotations

import math
import random
from functools import partial

from referee.law import solved
from reproduce.program import Failure

from .questions import Question, Target, examine_drawn
from .runner import Config, Refused, Runner
from .study import Study

DEPTHS = (8, 40)
LENGTHS = (300, 3000)  # of the exact law; the short one spares most models the long one
MARGIN = 1.1  # the truth goes this much deeper than the run is asked to

# The variants, how often they are drawn, and the largest N that the solver does in a second or two.
KINDS = (
    ((), 40, 100),
    (("selection",), 22, 30),
    (("sizes",), 12, 60),
    (("demes",), 10, 24),
    (("selection", "sizes"), 6, 16),
    (("sizes", "demes"), 4, 12),
    (("selection", "demes"), 4, 8),
    (("selection", "sizes", "demes"), 2, 6),
)


def log_uniform(draw: random.Random, low: float, high: float) -> float:
    """With two digits, so that a configuration is short."""
    return float(f"{low * (high / low) ** draw.random():.2g}")


def draw_offspring(draw: random.Random, population: int) -> Config:
    kind = draw.choices(("beta", "fixed", "fraction", "jackpot", "table"), (35, 10, 10, 30, 15))[0]
    if kind == "beta":
        return {"law": "beta", "alpha": draw.choice((1, round(draw.uniform(0.1, 1.95), 2)))}
    if kind == "fixed":
        return {"law": "fixed", "count": draw.randint(2, max(2, population // 2))}
    if kind == "table":
        sizes = draw.sample(range(population + 1), 3)
        weights = {sizes[0]: log_uniform(draw, 1e-9, 1e-3), sizes[1]: log_uniform(draw, 1e-6, 1), sizes[2]: 1}
        return {"law": "table", "weights": dict(sorted(weights.items()))}
    probability = log_uniform(draw, 1e-9, 1e-3) if kind == "jackpot" else log_uniform(draw, 1e-2, 1)
    return {"law": "fraction", "psi": draw.choice((1, *(round(draw.uniform(0.2, 0.95), 2),) * 5)),
            "probability": probability}


def draw_selection(draw: random.Random, population: int) -> Config:
    advantage = draw.choice((round(log_uniform(draw, 1e-7, 0.5) - 1, 9), log_uniform(draw, 10, 1e7),
                             log_uniform(draw, 0.05, 10)))
    return {"carriers": draw.choice((1, population - 1, draw.randint(1, population - 1))),
            "advantage": advantage}


def draw_sizes(draw: random.Random, population: int, largest: int, demes: int) -> list[Config]:
    """A bottleneck, or one lasting change."""
    start = draw.randint(1, 40)
    if draw.random() < 0.3:
        return [{"from": start, "population": demes * draw.randint(2, largest // demes)}]
    return [{"from": start, "population": demes * draw.randint(2, max(2, population // demes // 3))},
            {"from": start + draw.randint(1, 20), "population": population}]


def draw_model(draw: random.Random, variants: tuple[str, ...], largest: int) -> Config:
    demes = 1 if "demes" not in variants else draw.choice((2, 2, 3)) if variants == ("demes",) else 2
    largest = min(largest, 12) if demes == 3 else largest
    population = demes * max(2, round(log_uniform(draw, 4, largest)) // demes)
    model: Config = {"population": population, "offspring": draw_offspring(draw, population)}
    if "selection" in variants:
        model["selection"] = draw_selection(draw, population)
    if "sizes" in variants:
        model["sizes"] = draw_sizes(draw, population, largest, demes)
    if demes > 1:
        model["demes"] = {"count": demes, "migration": log_uniform(draw, 0.02, 1),
                          "layout": draw.choice(("island", "ring"))}
    if not variants and draw.random() < 0.5:
        model["direction"] = "backward"
        if draw.random() < 0.4:
            model["sample"] = draw.randint(2, population)
    return model


def draw_question(runner: Runner, number: int) -> Question:
    """The first model of this number's stream that can end, and is deep enough by the longest length."""
    draw = random.Random(f"random model {number}")
    variants, _, largest = draw.choices(KINDS, [weight for _, weight, _ in KINDS])[0]
    for _ in range(100):
        model, tails = draw_model(draw, variants, largest), draw.choice(("right", "right", "both", "both"))
        depth = round(log_uniform(draw, *DEPTHS))
        try:
            for t_max in LENGTHS:
                exact = runner.solve(model, t_max=t_max)
                reach = math.inf if exact.t.size < t_max else -exact.log10_survival[-1] / MARGIN
                if not reach < depth:
                    break
            else:
                depth = math.floor(reach)
        except Refused:
            continue
        if depth >= DEPTHS[0] and exact.t.size > 1:
            return Question(model, {"depth": depth, "tails": tails}, partial(solved, exact))
    raise Failure(f"the solver has refused every model for number {number}")


STUDY = Study("random-models", "small models with rare draws, each against the exact law",
              partial(examine_drawn, "random model", draw_question, Target(share=0.9)), seeds=300)
