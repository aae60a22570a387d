"""The study `problems`: ordinary questions on which a sampler can be far too low and not know it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from scipy import stats

from referee import demographies as models
from referee import demography, scores
from referee.law import Law, of

from .known_answers import in_demes, to
from .questions import Question, Target, examine
from .runner import Config
from .study import Study

# What a run must tell a user who can't have the right answer from the code as it is.
DECLARE_NUMBERS = r"`?numbers`?:|Numbers::|normal\(\)|exponential\(\)"
DECLARE_CHOICES = r"\bchoice\b|\bchance[`(]"

#: The law of each kind in tests/benchmarks/problems.cpp, given its numbers.
LAWS: dict[str, Callable[..., Law]] = {
    "powers": lambda terms, power: scores.powers(terms, power) if power != 1 else of(stats.gamma(terms)),
    "log-normal": scores.log_normal,
    "pareto": scores.pareto,
    "stop-loss": lambda terms, retention: scores.excess(stats.gamma(terms), retention),
    "normal": lambda terms: scores.excess(stats.norm(0, terms**0.5)),
    "minus-log": lambda terms: of(stats.gamma(terms)),
    "product": scores.product,
    "box-muller": partial(of, stats.norm()),
    "repair": scores.repair,
    "regions": lambda first, second, slope, offset: scores.regions(slope, offset),
    "damages": scores.damages,
    "barriers": scores.barriers,
    "claims": lambda years, mean: of(stats.poisson(years * mean)),
}


def problem(kind: str, form: str, *numbers: float, reach: Config, cure: str = "") -> Question:
    words = " ".join(map(str, ("problems", kind, form, *numbers)))
    return Question(words, reach, partial(LAWS[kind], *numbers), cure=cure)


def and_by_hand(name: str, kind: str, form: str, *numbers: float, depth: float) -> dict[str, Question]:
    return {name + way: problem(kind, form + way, *numbers, reach=to(depth), cure=cure)
            for way, cure in (("", ""), ("-by-hand", DECLARE_NUMBERS))}


def sites_of_pair(model: Config, mutation: float, reach: Config) -> Question:
    return Question({**model, "observable": "segregating_sites", "mutation": mutation}, reach,
                    partial(demography.sites_of_pair, model, mutation))


END_OF_A_NUMBER = {
    **and_by_hand("exponentials-80", "powers", "process", 3, 1, depth=32),
    **and_by_hand("exponentials-250", "powers", "process", 3, 1, depth=105),
    **and_by_hand("normal", "normal", "process", 1, depth=89),
    **and_by_hand("product", "product", "function", depth=67),
    **and_by_hand("squares", "powers", "function", 5, 2, depth=17),
    **and_by_hand("log-normals", "log-normal", "function", 10, 1, depth=17),
    **and_by_hand("pareto", "pareto", "function", 10, 3, depth=21),
    **and_by_hand("two-exponentials", "powers", "function", 2, 1, depth=25),
    "minus-log": problem("minus-log", "function", 2, reach=to(6)),
    "box-muller": problem("box-muller", "function", reach=to(5)),
}

RARE_CHOICES = {
    **{f"brief-migration-{n}": in_demes(models.brief_migration(n), to(10)) for n in (2, 10)},
    "brief-migration-sites": sites_of_pair(models.brief_migration(2), 1e-4, to(10)),
    **{f"two-pulses-{n}": in_demes(models.two_pulses(n), to(25)) for n in (2, 10)},
    **{f"two-migrations-{n}": in_demes(models.two_migrations(n), to(25)) for n in (2, 10)},
    **{f"ghost-{name}": in_demes(models.papuans_with_ghost({name: 2}), to(15)) for name in ("CEU", "Papuan")},
    "shortcut": in_demes(models.SHORTCUT, to(17, "left")),
    "out-of-africa-left": in_demes(models.out_of_africa({"YRI": 4, "CEU": 4, "CHB": 4}), to(12, "left")),
    **{f"repair-{form}": problem("repair", form, 10, 1e-6, reach={"t_max": 10}, cure=cure)
       for forms, cure in ((("choice", "chance"), ""), (("scan", "clocks"), DECLARE_CHOICES))
       for form in forms},
}

DAMAGES = problem("damages", "process", 20, 4, 210, reach=to(15))
SECOND_MECHANISM = {
    "regions": problem("regions", "function", 5, 5, 5, 26, reach=to(12)),
    "regions-alike": problem("regions", "function", 5, 5, 5, 26, reach={"t_max": 6.6}),
    "regions-by-hand": problem("regions", "function-by-hand", 5, 5, 5, 26, reach=to(12)),
    "damages": DAMAGES,
    "damages-guided": replace(DAMAGES, subject="problems damages guided 20 4 210", range=to(20)),
    **{f"stop-loss-{form}": problem("stop-loss", form, 20, 50, reach=to(15))
       for form in ("function", "process")},
}

ODD_RANGES = {
    "first-bin": in_demes(models.kingman({"A": 3}, [models.deme("A")]), to(12, "left")),
    "founder": in_demes(models.FOUNDER, to(10)),
}

STUDY = Study("problems", "far ends of single numbers, rare choices, second mechanisms",
              partial(examine, {**END_OF_A_NUMBER, **RARE_CHOICES, **SECOND_MECHANISM, **ODD_RANGES},
                      Target(120, 300)), seeds=3, time_limit=120)
