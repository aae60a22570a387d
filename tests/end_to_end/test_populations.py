"""Coalescents and large populations: their bins, as each command shows them."""

import csv
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from harness import BAD_INPUT, Result, attempt, beta, fixed, morantail, only_message, run
from morantail import load_run
from referee import demographies, demography
from referee.law import SURVIVAL, P, of, solved
from truth import assert_near, assert_right

PAIR = {"coalescent": "kingman", "population": 5000, "sample": 2}  # T is exponential, with the mean 10,000
LARGE = fixed(10**8, 2, direction="backward", sample=20)
QUICK = {"method": "direct", "stop": {"samples": 5000}}


def one_deme(*epochs):
    return {"time_units": "generations", "demes": [{"name": "A", "epochs": list(epochs)}]}


def test_show_reports_the_bin_that_holds_a_value():
    result = run({"model": PAIR, "method": "exact", "range": {"depth": 10}})
    assert "bin: 1000\n" in result.config and result.decay_rate == pytest.approx(1e-4)
    assert result["distribution/t"].tolist() == list(range(1000, 232_001, 1000))
    assert "offspring/mean" not in result.data

    lines = morantail("show", "run.h5", "--at", 20_000.5).stdout.splitlines()
    events, values = zip(*(line.split(")", 1) for line in lines))
    assert events == ("P(20000 < X <= 21000", "P(X > 20000", "P(X <= 21000")
    assert [float(value.split()[0]) for value in values] == pytest.approx(
        [np.exp(-2) - np.exp(-2.1), np.exp(-2), 1 - np.exp(-2.1)])
    rows = csv.DictReader(morantail("show", "run.h5", "--csv", "--at", 2e4, "--at", 0.5).stdout.splitlines())
    assert [(row["lower"], row["at"], row["t"]) for row in rows] == [("19000", "20000", "20000"),
                                                                     ("0", "0.5", "1000")]
    assert "from above 0 to t_max = 232000" in only_message(
        morantail("show", "run.h5", "--at", 0, exit=BAD_INPUT))


def test_an_exact_left_tail_ends_at_the_median():
    result = run({"model": PAIR, "method": "exact", "range": {"tails": "left"}})
    t = result["distribution/t"]
    assert t[0] == 10 and 0 <= t[-1] - 1e4 * np.log(2) <= 20
    assert result["distribution/log10_cdf"] == pytest.approx(np.log10(-np.expm1(-t / 1e4)))
    assert "as P(X <= 10) = " in morantail("show", "run.h5").stdout


@pytest.mark.parametrize("model", [
    demographies.two_migrations(5), demographies.SHORTCUT, demographies.out_of_africa({"YRI": 1, "CHB": 2})])
def test_the_exact_law_in_several_demes_is_the_referees(model):
    result = run({"model": model, "method": "exact", "range": {"t_max": 1e5, "bin": 5000}})
    law = demography.tmrca(model)
    truth = law.on(np.r_[0, result["distribution/t"]])
    for curve in ("log10_p", "log10_survival", "log10_cdf"):
        assert result[f"distribution/{curve}"] == pytest.approx(truth[curve], abs=law.accuracy + 1e-9)


def test_times_past_a_doubles_whole_numbers_are_written_in_full():
    result = run({"model": LARGE, "method": "exact", "range": {"depth": 60}})
    assert result["distribution/t"].dtype == np.int64
    assert result.mean == pytest.approx(1e8 * (1e8 - 1) * (1 - 1 / 20))
    assert morantail("show", "run.h5", "--csv").stdout.splitlines()[-1].startswith(f"{697 * 10**15},")


@pytest.mark.parametrize("model", [beta(10), beta(6, selection={"carriers": 2, "advantage": 3}), beta(6000)])
def test_exact_bins_are_sums_of_generations(model):
    wide = run({"model": model, "method": "exact", "range": {"depth": 5, "bin": 7}}, output="wide.h5")
    fine = run({"model": model, "method": "exact", "range": {"t_max": 7 * wide.t_max}})
    assert 10 ** wide["distribution/log10_p"] == pytest.approx(
        (10 ** fine["distribution/log10_p"]).reshape(-1, 7).sum(axis=1), rel=1e-9)
    assert wide["distribution/log10_survival"][-1] <= -5 < wide["distribution/log10_survival"][-2]


def test_tempering_agrees_with_the_exact_law_under_a_bottleneck():
    demography = one_deme({"start_size": 1000, "end_time": 900}, {"start_size": 200, "end_time": 700},
                          {"start_size": 1000})
    model = {"coalescent": {"law": "beta", "alpha": 1.5}, "demography": demography, "sample": 5}
    result = run({"model": model, "range": {"depth": 6}, "seed": 1})
    t = result["distribution/t"]
    run({"model": model, "method": "exact", "range": {"t_max": int(t[-1]), "bin": int(t[0])}},
        output="exact.h5")
    law, errors = solved(load_run("exact.h5")), result["distribution/log10_survival_error"]
    assert_right(result, law)
    truth = law.on(np.r_[0, t])[SURVIVAL]
    assert_near(result["distribution/log10_survival"], errors, truth)
    assert truth[-1] < -5.5 and errors.max() < 0.1


@pytest.mark.parametrize("column, observable", [(1, "tmrca"), (2, "branch_length")])
def test_the_bulk_agrees_with_scrm(column, observable):
    count, unit = 10_000, 4 * 1000  # scrm counts time in 4N generations, and migration in 4Nm
    printed = subprocess.check_output(
        f"scrm 8 {count} -I 2 5 3 -n 2 0.4 -m 1 2 2 -ej 0.5 2 1 -eM 0.5 0 -en 0.5 1 2 -L -seed 1".split(),
        text=True)
    theirs = np.sort([unit * float(line.split()[column]) for line in printed.splitlines()
                      if line.startswith("time:")])
    demography = one_deme({"start_size": 2000, "end_time": 2000}, {"start_size": 1000})
    demography["demes"].append({"name": "B", "ancestors": ["A"], "start_time": 2000,
                                "epochs": [{"start_size": 400}]})
    demography["migrations"] = [{"source": "B", "dest": "A", "rate": 2 / unit}]
    model = {"coalescent": "kingman", "demography": demography, "sample": {"A": 5, "B": 3}}
    ours = run({"model": {**model, "observable": observable}, "method": "direct", "stop": {"samples": count},
                "seed": 1})
    cdf = np.searchsorted(theirs, ours["distribution/t"], "right") / count
    distance = np.abs(np.nan_to_num(10 ** ours["distribution/log10_cdf"]) - cdf).max()
    assert distance * np.sqrt(count / 2) < 2.23  # Kolmogorov's bound for a chance of 1e-4


def test_two_spellings_of_a_coalescent_resume_and_merge_into_the_widest_bins():
    other = {"coalescent": {"law": "dirac", "psi": 0.5, "share": 0}, "ploidy": 1, "sample": 3,
             "demography": one_deme({"start_size": 10_000, "end_time": 5}, {"start_size": 10_000})}
    run({"model": {**PAIR, "sample": 3}, **QUICK, "range": {"bin": 100}, "seed": 1})
    longer = run({"model": other, "method": "direct", "stop": {"samples": 6000}})
    assert longer.measurements == 6000 and longer["distribution/t"][0] == 100
    assert "range.bin is 100" in only_message(
        attempt({"model": other, **QUICK, "range": {"bin": 50}}, exit=BAD_INPUT))

    run({"model": other, **QUICK, "range": {"bin": 500, "t_max": 20_000}, "seed": 2}, output="other.h5")
    morantail("merge", "run.h5", "other.h5", "-o", "both.h5")
    assert Result("both.h5")["distribution/t"][0] == 500 and "bin: 500\n" in Result("both.h5").config
    run({"model": {**other, "ploidy": 2}, **QUICK, "seed": 3}, output="diploid.h5")
    assert "differ in their model" in only_message(
        morantail("merge", "run.h5", "diploid.h5", "-o", "none.h5", exit=BAD_INPUT))


@pytest.mark.parametrize("population, by_generation", [(300, True), (2000, False)])
def test_generations_are_skipped_only_past_the_limit_on_steps(population, by_generation):
    result = run({"model": fixed(population, 2, direction="backward", sample=2), "method": "direct",
                  "range": {"depth": 20}, "stop": {"samples": 64}, "seed": 1})
    assert ("offspring/mean" in result.data) == by_generation == (result["distribution/t"][0] == 1)


@pytest.mark.long
def test_a_range_that_ends_just_past_the_limit_on_steps_starts_again_in_wider_bins():
    printed = attempt({"model": fixed(200, 2, direction="backward", sample=2), "range": {"depth": 22.3},
                       "seed": 1})
    result = Result("run.h5")
    t, name = result["distribution/t"], "distribution/log10_p"
    assert "starts again in wider bins" in printed.stderr and result.converged == 1 and t[-1] > 1e6
    assert_near(result[name], result[name + "_error"], of(stats.geom(2 / (200 * 199))).on(np.r_[0, t])[P])


@pytest.mark.parametrize("config, message", [
    ({"model": LARGE, "range": {"depth": 900}}, "past the limit of 9e+18; a depth up to 757.8 would fit"),
    ({"model": LARGE, "range": {"bin": 10}}, "give a width of 1e+13 or more"),
    ({"model": fixed(10**4, 2)}, "direction: backward has the same law"),
    ({"model": fixed(100, 2), "range": {"t_max": 2 * 10**6}}, "direction: backward raises this limit"),
    ({"model": PAIR, "range": {"t_max": 1e9}}, "a t_max up to 23025850 would fit"),
    ({"model": {**PAIR, "sample": 6000}, "method": "exact"}, "up to 5000 lineages"),
    ({"model": PAIR, "range": {"t_max": 1e5}, "tempering": {"temperatures": ["inf"], "clock": [[1, 0]]}},
     "its own clock"),
])
def test_check_refuses_what_is_out_of_reach(config, message):
    Path("config.yaml").write_text(json.dumps(config))
    assert message in only_message(morantail("check", "config.yaml", exit=BAD_INPUT))
