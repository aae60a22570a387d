"""The studies `random-demographies` and `random-problems`: others of the kinds in problems.py."""

from __future__ import annotations

import math
from functools import partial
from random import Random
from typing import Any

from scipy import optimize, stats

from referee.demographies import deme, kingman, migration, pulse

from .known_answers import in_demes, to
from .problems import DECLARE_CHOICES, DECLARE_NUMBERS, problem, sites_of_pair
from .questions import Question, Target, examine_drawn
from .random_models import log_uniform
from .runner import Config, Runner
from .study import Study

MOST_GENOMES = {2: 20, 3: 20, 4: 7, 5: 5}  # by demes: as many as the exact law takes seconds for
MOST_WITH_EXTREMES = {**MOST_GENOMES, 3: 10}


def draw_sizes(draw: Random, size: float, extreme: bool) -> list[tuple[float, float]]:
    """From the oldest on: a constant size, or one with a boom, a crash or a founder."""
    time, brief = round(log_uniform(draw, 0.02, 2) * size) + 100, round(log_uniform(draw, 2, 80))
    return draw.choice([[(size, time), (log_uniform(draw, 1e7, 1e9), 0)],
                        [(size, time), (log_uniform(draw, 2, 100), time - brief), (size, 0)],
                        [(log_uniform(draw, 1, 30), 5 * time), (size, 0)]] if extreme else
                       [[(size, 0)], [(size, time), (size * log_uniform(draw, 0.3, 10), 0)]])


def draw_demography(runner: Runner, number: int) -> Question:
    """A chain of ghosts. Each gives to the next by a weak pulse, a brief migration or a lasting one."""
    draw = Random(f"random demography {number}")
    size, extreme = log_uniform(draw, 2000, 50_000), draw.random() < 0.5
    demes = [deme("A", draw_sizes(draw, size, extreme and draw.random() < 0.7))]
    pulses, migrations = list[Config](), list[Config]()
    has_sister, ghosts = draw.random() < 0.25, draw.choices((1, 2, 3), (5, 4, 1))[0]
    if has_sister:
        split = round(size * log_uniform(draw, 0.1, 2))
        demes.append(deme("B", size * log_uniform(draw, 0.3, 3), "A", split))
        migrations.append({"demes": ["A", "B"], "rate": log_uniform(draw, 1e-7, 1e-3)})
    times = sorted(draw.sample(range(20, round(size), 10), ghosts))
    for link, time in enumerate(times):
        name, dest = f"G{link + 1}", f"G{link}" if link else "A"
        age = log_uniform(draw, 10, 200) if link == ghosts - 1 else log_uniform(draw, 2, 8)
        ghost_size = log_uniform(draw, *draw.choice(((5, 200), (1e5, 1e8)) if extreme else ((2000, 50_000),)))
        demes.append(deme(name, ghost_size, "A", round(age * size)))
        kind = draw.choice(("pulse", "pulse", "brief", "lasting"))
        if kind == "pulse":
            pulses.insert(0, pulse(name, dest, log_uniform(draw, 1e-6, 1e-2), time))
        elif kind == "brief":
            migrations.append(migration(name, dest, log_uniform(draw, 1e-9, 1e-5),
                                        start_time=time + round(log_uniform(draw, 5, 500)), end_time=time))
        else:
            migrations.append(migration(name, dest, log_uniform(draw, 1e-10, 1e-6)))
    most = (MOST_WITH_EXTREMES if extreme else MOST_GENOMES)[len(demes)]
    genomes = draw.choice((2, draw.randint(2, most), draw.randint(2, most), most))
    in_sister = draw.randint(1, genomes - 1) if has_sister else 0
    model = kingman({"A": genomes - in_sister, **({"B": in_sister} if in_sister else {})}, demes,
                    pulses=pulses, migrations=migrations)
    tails = draw.choices(("right", "left", "both"), (6, 2, 2))[0]
    reach = to(round(log_uniform(draw, 8, 25 if tails == "right" else 15)), tails)
    if genomes == 2 and not extreme and draw.random() < 0.5:
        return sites_of_pair(model, log_uniform(draw, 2, 4) / (4 * size), reach)
    return in_demes(model, reach)


def draw_sum(draw: Random) -> Question:
    kind, low, high = draw.choice((("powers", 1, 1), ("powers", 1.3, 3), ("log-normal", 0.5, 1.5),
                                   ("pareto", 2.5, 5)))
    form = draw.choice(("function", "function", "process")) + draw.choice(("", "", "-by-hand"))
    depth = log_uniform(draw, 17, 100 if high == 1 else 25)
    return problem(kind, form, round(log_uniform(draw, 1, 40)), log_uniform(draw, low, high), reach=to(depth),
                   cure=DECLARE_NUMBERS * form.endswith("hand"))


def draw_rare_choice(draw: Random) -> Question:
    form = draw.choice(("choice", "chance", "scan", "clocks", "barriers", "barriers", "claims"))
    if form == "claims":
        return problem(form, "process", draw.randint(1, 40), log_uniform(draw, 1e-9, 1e-2),
                       reach=to(log_uniform(draw, 20, 60)))
    if form == "barriers":
        chance = log_uniform(draw, 1e-7, 1e-3)
        return problem(form, "process", draw.randint(1, 20), chance, log_uniform(draw, 2, 10),
                       reach=to(round(-2 * math.log10(chance)) + draw.randint(3, 8)))
    units = draw.randint(3, 12)
    return problem("repair", form, units, log_uniform(draw, 1e-8, 1e-3), reach={"t_max": units},
                   cure=DECLARE_CHOICES * (form in ("scan", "clocks")))


def second_mechanism(draw: Random, part: Any) -> tuple[float, float, float]:
    """The slope and the offset of a second part like the first, and the depth at which it is worth from 2
    to 1e8 times as much. Its slope is steep enough to keep it out of the bulk."""
    depth, worth = draw.uniform(7, 15), log_uniform(draw, 2, 1e8)
    end, second = (optimize.brentq(lambda x: part.logsf(x) - math.log(share) + depth * math.log(10), 0, 500)
                   for share in (1 / (1 + worth), worth / (1 + worth)))
    slope = round(draw.uniform(1.5, 3) * (end - part.median()) / (second - part.median()) + 1, 1)
    return slope, round(slope * second - end, 3), round(depth, 1)


def draw_problem(runner: Runner, number: int) -> Question:
    draw = Random(f"random problem {number}")
    kind = draw.choices(("sum", "choice", "regions", "damages", "stop-loss"), (4, 4, 3, 3, 1))[0]
    if kind in ("sum", "choice"):
        return draw_sum(draw) if kind == "sum" else draw_rare_choice(draw)
    terms, form = draw.randint(2, 20), draw.choice(("function", "process"))
    if kind == "stop-loss":
        retention = round(stats.gamma(2 * terms).isf(log_uniform(draw, 1e-9, 1e-4)), 1)
        return problem(kind, form, 2 * terms, retention, reach=to(draw.randint(10, 20)))
    slope, offset, depth = second_mechanism(draw, stats.norm() if kind == "regions" else stats.gamma(terms))
    if kind == "regions":
        return problem(kind, "function", terms, draw.randint(1, 20), slope, offset, reach=to(depth))
    return problem(kind, form, terms, slope, offset, reach=to(depth))


STUDIES = (
    Study("random-demographies", "ghosts, weak pulses, brief migrations and extreme sizes",
          partial(examine_drawn, "random demography", draw_demography, Target(share=0.9)), seeds=100),
    Study("random-problems", "heavy sums, rare choices and second mechanisms",
          partial(examine_drawn, "random problem", draw_problem, Target(share=0)), seeds=60, time_limit=120),
)
