"""The studies of single questions with known answers."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from scipy import stats

from referee import demography, law, populations, processes
from referee.demographies import deme, kingman, migration
from referee.processes import Tandem

from .questions import Question, Target, examine
from .runner import Config, beta_model, moran_model
from .study import Study

SAMPLE, SIZE = 20, 10_000


def jackpots(population: int, psi: float, probability: float, **more: object) -> Config:
    return {"population": population,
            "offspring": {"law": "fraction", "psi": psi, "probability": probability}, **more}


def selection(population: int, carriers: int, advantage: float) -> Config:
    return beta_model(population, selection={"carriers": carriers, "advantage": advantage})


def large_moran(population: float) -> Config:
    return {**moran_model(int(population)), "direction": "backward", "sample": SAMPLE}


def to(depth: float, tails: str = "right") -> Config:
    return {"depth": depth, "tails": tails}


def in_library(cases: dict[str, Question]) -> dict[str, Question]:
    """Each is the process of its name in tests/benchmarks/known_answers.cpp."""
    return {name: replace(question, subject=f"known_answers {name}") for name, question in cases.items()}


def in_one_deme(observable: str, tails: str) -> Question:
    model = {"coalescent": "kingman", "population": SIZE, "sample": SAMPLE, "observable": observable}
    if observable != "segregating_sites":
        known = populations.kingman_tmrca if observable == "tmrca" else populations.kingman_branch_length
        return Question(model, to(30, tails), partial(known, SAMPLE, 2 * SIZE))
    theta = 1000 if tails == "left" else 10
    return Question({**model, "mutation": theta / (4 * SIZE)}, to(30, tails),
                    partial(populations.kingman_sites, SAMPLE, theta))


def in_demes(model: Config, reach: Config) -> Question:
    return Question(model, reach, partial(demography.tmrca, model))


KNOWN_ANSWERS = in_library({
    **{f"tosses-{form}": Question("", to(50, "both"), partial(processes.heads, 200))
       for form in ("function", "process")},
    **{f"exponentials-{form}": Question("", to(50, "both"), partial(law.of, stats.gamma(50)))
       for form in ("function", "process")},
    **{f"tandem-{capacity}": Question("", {"t_max": capacity}, Tandem(3, 2, 6, capacity, False).law)
       for capacity in (8, 10, 12, 14)},
    "tandem-total": Question("", {"t_max": 100}, partial(Tandem(0.1, 0.45, 0.45, 100, True).law, 0.1 / 0.45),
                             checks_delta=True),
    "subsequence": Question("", {"t_max": 40}, partial(processes.increasing_subsequence, 40)),
})

COINS = in_library({
    "coin": Question("", to(30), partial(processes.bent_coin, 1e-4)),
    "coin-1e-9": Question("", to(60), partial(processes.bent_coin, 1e-9)),
    "coin-fifth-step": Question("", to(30), partial(processes.bent_coin, 1e-4, 5)),
    "coin-binomial": Question("", to(10), processes.binomial_coin, cure="guide|[Rr]un .*long"),
})

HARD_MODELS = {
    "advantage": Question(selection(30, 1, 1e8), to(60)),
    "jackpots-backward": Question(jackpots(24, 0.5, 1e-6, direction="backward"), to(9, "both")),
    "jackpots-forward": Question(jackpots(12, 0.9, 1e-8), to(11, "both")),
    "handicap": Question(selection(10, 9, -0.9999), to(50)),
    "fixed-10": Question({"population": 100, "offspring": {"law": "fixed", "count": 10}}, to(20, "both")),
    "transient": Question(selection(8, 2, 3), to(8), checks_delta=True),
    "billion": Question(beta_model(10**9, direction="backward"), to(10, "both"),
                        partial(populations.uniform_offspring, 10**9)),
}

VARIANTS = {
    "selection_n60": selection(60, 5, 2),
    "bottleneck_n1000": beta_model(1000, 0.6, sizes=[{"from": 60, "population": 10},
                                                     {"from": 90, "population": 1000}]),
    "islands_n200": beta_model(200, demes={"count": 2, "migration": 0.5}),
}
LARGE_MODELS = {"million": Question(beta_model(10**6), to(20), partial(populations.uniform_offspring, 10**6)),
                **{name: Question(model, to(20)) for name, model in VARIANTS.items()}}

MERGERS = {"kingman": "kingman", "beta": {"law": "beta", "alpha": 1.5},
           "dirac": {"law": "dirac", "psi": 0.3, "share": 0.5}}
EPOCHS = {
    "bottleneck": [{"start_size": SIZE, "end_time": 3000}, {"start_size": 300, "end_time": 2000},
                   {"start_size": SIZE}],
    "growth": [{"start_size": 2000, "end_time": 5000}, {"start_size": 2000, "end_size": 100_000}],
}
JACKPOTS = jackpots(10**6, 0.1, 0.01, direction="backward", sample=50)
POPULATIONS = {
    **{f"{observable}-{tails}": in_one_deme(observable, tails) for tails in ("right", "left")
       for observable in ("tmrca", "branch_length", "segregating_sites")},
    **{f"{name}-{history}": Question({**kingman({"A": SAMPLE}, [{"name": "A", "epochs": epochs}]),
                                      "coalescent": mergers}, to(30))
       for name, mergers in MERGERS.items() for history, epochs in EPOCHS.items()},
    "moran-1e4": Question(large_moran(1e4), to(60)),
    "moran-1e8": Question(large_moran(1e8), to(60)),
    "jackpots": Question(JACKPOTS, to(60)),
    "jackpots-early": Question(JACKPOTS, to(8, "left")),
    "two-demes": in_demes(kingman({"A": 1, "B": 1}, [deme("A", 1000), deme("B", 4000)],
                                  migrations=[migration("B", "A", 1e-4), migration("A", "B", 3e-4)]), to(30)),
}


def shallower(name: str, reach: Config) -> dict[str, Question]:
    return {name: replace({**KNOWN_ANSWERS, **COINS, **HARD_MODELS, **POPULATIONS}[name], range=reach)}


# Something for each part of the tuner, as cheap as it can be while that part still has work to do.
QUICK = {
    "forward": Question(beta_model(100), to(30)),
    "backward": Question(beta_model(200, 1.3, direction="backward", sample=10), to(40)),
    "two-individuals": Question(beta_model(2), to(20)),
    "moran-both": Question(moran_model(8), to(6, "both")),
    "guided": Question(beta_model(5000), to(12)),
    "guided-both": Question(beta_model(5000), to(8, "both")),
    "bottleneck": Question(beta_model(60, 0.6, sizes=[{"from": 20, "population": 6},
                                                      {"from": 30, "population": 60}]), to(12)),
    "islands": Question(beta_model(20, demes={"count": 2, "migration": 0.5}), to(12)),
    "wall": Question({**moran_model(3), "sizes": [{"from": 30, "population": 2}]}, to(50)),
    "cliff": Question(jackpots(10, 1, 1e-9, direction="backward"), to(10, "both")),
    "redraw": Question(beta_model(8, 1.5), to(10), settings={"tempering": {"moves": "redraw"}}),
    "wide-bins": Question(beta_model(50, 0.5), {"depth": 12, "bin": 7}),
    "advantage": Question(selection(10, 1, 1e8), to(30)),
    **{name: HARD_MODELS[name] for name in ("handicap", "transient", "billion")},
    **shallower("jackpots-backward", to(8, "both")), **shallower("jackpots-forward", to(10, "both")),
    **{name: COINS[name] for name in ("coin", "coin-1e-9", "coin-fifth-step")},
    **shallower("tosses-function", to(15, "both")), **shallower("tosses-process", to(10, "both")),
    **shallower("exponentials-function", to(12, "both")), **shallower("exponentials-process", to(10, "both")),
    **shallower("tandem-total", {"t_max": 30}), **shallower("subsequence", {"t_max": 28}),
    "tandem-12": KNOWN_ANSWERS["tandem-12"],
    **shallower("tmrca-left", to(15, "left")), **shallower("branch_length-right", to(15)),
    **shallower("segregating_sites-right", to(12, "both")), **shallower("beta-growth", to(12)),
    **shallower("dirac-bottleneck", to(12)), **shallower("two-demes", to(15)),
    **shallower("moran-1e8", to(15)),
    "early": Question(jackpots(3000, 0.2, 0.01, direction="backward", sample=8), to(6, "left")),
}

STUDY = Study("known-answers", "tosses, sums, queues and subsequences, through the library",
              partial(examine, KNOWN_ANSWERS, Target(60, 200, whole=True)), time_limit=180)
STUDIES = (
    Study("quick", "a cheap case for each part of the tuner", partial(examine, QUICK, Target()), seeds=1,
          by_default=False),
    STUDY,
    Study("coins", "coins whose tail belongs to a rare start", partial(examine, COINS, Target(whole=True)),
          time_limit=600),
    Study("hard-models", "models whose tail hinges on a rare draw",
          partial(examine, HARD_MODELS, Target(600, whole=True)), seeds=3, time_limit=900),
    Study("large-models", "N = 1e6 forward and large variants, to depth 20",
          partial(examine, LARGE_MODELS, Target(megabytes=300, whole=True)), seeds=3, time_limit=1800),
    Study("populations", "coalescents and large Moran models, far into both tails",
          partial(examine, POPULATIONS, Target()), seeds=5),
)
