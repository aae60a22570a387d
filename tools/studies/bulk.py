"""The study `msprime`: the bulk of each observable, against that simulator's replicates."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from referee.demographies import deme

from . import command, peer
from .runner import Config, seed_of
from .study import Report, Setup, Study

REPLICATES, SAMPLES = 10_000, 200_000
LARGEST_KS = 2.23  # equal laws pass it once in 10,000
LARGEST_Z = 4

PULSES = {
    "time_units": "generations",
    "demes": [deme("A", 3000), deme("B", 500, ancestors=["A"], start_time=20_000),
              deme("C", 1500, ancestors=["A"], start_time=6000)],
    "pulses": [{"sources": ["B"], "dest": "A", "proportions": [0.3], "time": 4000},
               {"sources": ["A", "B"], "dest": "C", "proportions": [0.2, 0.4], "time": 500}],
}
ADMIXTURE = {
    "time_units": "years",
    "generation_time": 25,
    "demes": [{"name": "root", "epochs": [{"start_size": 5000, "end_time": 400_000}]},
              deme("north", 1000, ancestors=["root"]), deme("south", 4000, ancestors=["root"]),
              {"name": "coast", "ancestors": ["north", "south"], "proportions": [0.7, 0.3],
               "start_time": 20_000, "epochs": [{"start_size": 200, "end_size": 8000}]}],
    "migrations": [{"source": "south", "dest": "north", "rate": 2e-4, "start_time": 100_000}],
}


class Case(NamedTuple):
    ours: Config
    theirs: Config


def in_demes(model: Config) -> Case:
    return Case({"coalescent": "kingman", **model}, model)


def dirac(size: float, psi: float, c: float) -> Case:
    """With the manual's conversion, like `beta`."""
    law = {"law": "dirac", "psi": psi, "share": c * psi**2 / (1 + c * psi**2)}
    return Case({"coalescent": law, "population": size**2 / (1 + c * psi**2), "ploidy": 1, "sample": 20},
                {"law": {"name": "DiracCoalescent", "psi": psi, "c": c}, "population": size, "sample": 20})


def beta(size: float, alpha: float) -> Case:
    m = 1 + 1 / (2 ** (alpha - 1) * (alpha - 1))
    effective = m**alpha * size ** (alpha - 1) / (alpha * math.gamma(2 - alpha) * math.gamma(alpha))
    return Case({"coalescent": {"law": "beta", "alpha": alpha}, "population": effective, "ploidy": 1,
                 "sample": 20},
                {"law": {"name": "BetaCoalescent", "alpha": alpha}, "population": size, "sample": 20})


OWN = {"pulses": in_demes({"demography": PULSES, "sample": {"A": 4, "C": 8}}),
       "admixture": in_demes({"demography": ADMIXTURE, "sample": {"coast": 10, "north": 2}}),
       "dirac": dirac(100, psi=0.3, c=10), "beta": beta(1e7, alpha=1.5)}


class Distance(NamedTuple):
    case: str
    observable: str
    ks: float  #: the largest difference of the two cdfs at our edges, times √(nm/(n + m))
    z: float  #: of the means


def compare(setup: Setup, python: str, name: str) -> list[Distance]:
    case = OWN[name] if name in OWN else in_demes(peer.published(setup.options, name))
    replicates, samples = REPLICATES * len(setup.numbers), SAMPLES * len(setup.numbers)
    seed = seed_of(name, setup.numbers.start)
    theirs = peer.simulate(python, {**case.theirs, "replicates": replicates, "seed": 1 + seed % (2**32 - 1)})
    theirs["segregating_sites"] = np.random.default_rng(seed).poisson(
        peer.MUTATION * np.array(theirs["branch_length"]))
    distances = []
    for observable in peer.OBSERVABLES:
        ours = setup.runner.run({"model": peer.observing(case.ours, observable), "method": "direct",
                                 "stop": {"samples": samples}, "seed": seed})
        values = np.sort(theirs[observable])
        gaps = np.nan_to_num(10**ours.log10_cdf) - np.searchsorted(values, ours.t, "right") / replicates
        error = math.hypot(ours.summary.mean_error, values.std() / math.sqrt(replicates))
        ks = np.abs(gaps).max() / math.sqrt(1 / replicates + 1 / samples)
        distances.append(Distance(name, observable, ks, (ours.summary.mean - values.mean()) / error))
    command.progress(f"{name}: compared with msprime {theirs['version']}")
    return distances


def validate(setup: Setup) -> Report:
    names = list(setup.chosen(dict.fromkeys([*peer.SAMPLES, *OWN])))
    left_out = [] if setup.options.demes or setup.options.only else list(peer.SAMPLES)
    work = partial(compare, setup, peer.interpreter(setup.options))
    by_case: list[list[Distance]] = setup.runner.map(work, [name for name in names if name not in left_out])
    distances = [each for own in by_case for each in own]
    agree = [bool(each.ks <= LARGEST_KS and abs(each.z) <= LARGEST_Z) for each in distances]
    return Report(
        all(agree),
        [f"{SAMPLES * len(setup.numbers)} samples of `method: direct` against "
         f"{REPLICATES * len(setup.numbers)} replicates of msprime.\nThe Kolmogorov–Smirnov statistic may "
         f"reach {LARGEST_KS}, and the z of the means ±{LARGEST_Z}.",
         command.table(["model", "observable", "KS", "z", "verdict"],
                       ([*each[:2], f"{each.ks:.2f}", f"{each.z:+.2f}", "agrees" if fine else "**DIFFERS**"]
                        for each, fine in zip(distances, agree))),
         f"Not run, for want of --demes: {', '.join(left_out)}." if left_out else ""],
        {"distances": [dict(zip(Distance._fields, each)) for each in distances]})


STUDY = Study("msprime", "the bulk of each observable, against msprime", validate, seeds=1,
              add_options=peer.add_options, by_default=False)
