"""The exact laws have their known values, and the judge and the criteria can find a run wrong."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from harness import beta, run
from morantail import load_run
from referee import criteria, demographies, demography, populations, processes, scores
from referee.judge import CUT_SHORT, NOT_CONVERGED, RIGHT, WRONG, judge
from referee.law import CDF, CURVES, SURVIVAL, P, of, solved
from truth import exact

RANGE = {"depth": 10}
LAW = populations.uniform_offspring(20)
TRUTH = LAW.on(range(100))


def assert_same(first, second, edges, atol=1e-9):
    for curve in CURVES:
        np.testing.assert_allclose(first.on(edges)[curve], second.on(edges)[curve], rtol=0, atol=atol)


def test_the_laws_have_their_known_values():
    assert 10 ** processes.Tandem(3, 2, 6, 8, False).law().log10_tails(7)[1] == pytest.approx(5.602364e-6)
    assert processes.Tandem(2, 9, 9, 30, True).chance_to_reach(25) / 4.043e-15 == pytest.approx(1, rel=1e-5)
    total = processes.Tandem(0.1, 0.45, 0.45, 100, True)
    assert total.chance_to_reach(100) == pytest.approx(1.66561e-63, rel=1e-5, abs=0)
    permutations = 10 ** processes.increasing_subsequence(9).on(range(10))[P] * math.factorial(9)
    assert permutations[[0, 7, 8]] == pytest.approx([1, 64, 1])
    assert processes.bent_coin(1e-9).log10_tails(200)[1] == pytest.approx(-53.37, abs=0.005)


@pytest.mark.parametrize("law, x, log10_above", [
    (scores.product, 150, -66.332),
    (lambda: scores.powers(5, 2), 1500, -16.07),
    (lambda: scores.log_normal(10, 1), 5000, -16.08),
    (lambda: scores.pareto(10, 3), 1e7, -20.00),
    (lambda: scores.repair(10, 1e-6), 5, -27.900),
    (lambda: scores.regions(5, 26), 6.6, -10.254),
    (lambda: scores.damages(20, 4, 210), 95, -14.315),
    (lambda: scores.excess(stats.gamma(20), 50), 0, -6.320),
    (lambda: demography.tmrca(demographies.brief_migration(10)), 489_000, -5.164),
    (lambda: demography.tmrca(demographies.two_pulses(2)), 1.2e6, -7.742),
    (lambda: demography.tmrca(demographies.FOUNDER), 200_000, -0.154),
])
def test_the_problems_have_their_known_tails(law, x, log10_above):
    assert law().log10_tails(x)[1] == pytest.approx(log10_above, abs=0.005)


def test_a_convolution_of_exponentials_is_the_gamma_law():
    law = scores.powers(7, 1)
    assert_same(law, of(stats.gamma(7)), np.arange(0, 80, 0.5), law.accuracy)


def test_the_sites_of_a_pair_in_one_deme_are_geometric():
    law = demography.sites_of_pair(demographies.kingman({"A": 2}, [demographies.deme("A", 500)]), 1e-3)
    assert_same(law, of(stats.geom(1 / 3, loc=-1)), range(-1, 150), law.accuracy)


def test_the_enumeration_without_an_advantage_is_the_neutral_law():
    ours, neutral = populations.selection(6, 0.7, carriers=2, advantage=0), exact(beta(6, 0.7), 100)
    assert_same(ours, neutral, range(101))
    np.testing.assert_allclose([ours.mean, ours.delta, *ours.offspring[:100]],
                               [neutral.mean, neutral.delta, *neutral.offspring], rtol=1e-9)


def in_one_deme(*epochs):
    return {"coalescent": "kingman", "sample": {"A": 12},
            "demography": {"time_units": "generations", "demes": [{"name": "A", "epochs": list(epochs)}]}}


def test_the_chain_of_a_demography_has_the_closed_form_in_both_tails():
    assert_same(demography.tmrca(in_one_deme({"start_size": 500})), populations.kingman_tmrca(12, 1000),
                np.r_[0, np.geomspace(1, 1e5, 40)])


@pytest.mark.parametrize("shape", ["exponential", "linear"])
def test_the_chain_of_a_demography_follows_a_changing_size(shape):
    model = in_one_deme({"start_size": 300, "end_time": 2000}, {"end_size": 20_000, "size_function": shape})
    run({"model": model, "method": "exact", "range": {"t_max": 9000, "bin": 150}})
    law = demography.tmrca(model)
    assert_same(law, solved(load_run("run.h5")), range(0, 9001, 150), law.accuracy)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("sound"))
        patch.setenv("TMPDIR", ".")
        run({"model": beta(20), "range": RANGE, "seed": 1})
        return load_run("run.h5")


def verdict(result, **summary):
    return judge(replace(result, summary=replace(result.summary, **summary)), LAW, RANGE)


def changed(result, where, value, *curves):
    copies = {curve: getattr(result, curve).copy() for curve in curves}
    for values in copies.values():
        values[where] = value
    return replace(result, **copies)


@pytest.mark.parametrize("curve, i", [(P, 9), (SURVIVAL, 40), (CDF, 0)])
def test_a_value_that_is_off_is_wrong_unless_the_run_is_not_converged(sound, curve, i):
    near, off = (changed(sound, i, TRUTH[curve][i] - z * getattr(sound, curve + "_error")[i], curve)
                 for z in (4.9, 5.1))
    assert [verdict(each).outcome for each in (sound, near, off)] == [RIGHT, RIGHT, WRONG]
    assert verdict(off, converged=False).outcome == NOT_CONVERGED


def test_what_is_missing_is_wrong_unless_a_note_tells_of_it(sound):
    on_end, on_bin = ("The right tail is resolved up to 30.",), ("The bin at t = 21 was never sampled.",)
    short = changed(sound, slice(30, None), np.nan, P, P + "_error", SURVIVAL)
    holed = changed(sound, 20, np.nan, P, P + "_error")
    for result, outcomes in ((short, [WRONG, WRONG, CUT_SHORT]), (holed, [WRONG, RIGHT, WRONG])):
        assert [verdict(result, notes=notes).outcome for notes in ((), on_bin, on_end)] == outcomes
    assert verdict(changed(sound, 20, -np.inf, P), notes=on_bin).outcome == WRONG
    assert judge(sound, LAW, {"depth": 12}).outcome == judge(sound, LAW, {"t_max": 99}).outcome == WRONG


def test_a_score_that_is_taken_for_a_constant_is_wrong_whatever_the_notes(sound):
    constant = changed(sound, slice(1, None), np.nan, P, P + "_error", SURVIVAL)
    found = verdict(constant, notes=("The right tail is resolved up to 1.",))
    assert found.outcome == WRONG and "constant" in found.why


def test_a_left_tail_that_ends_in_its_first_bin_needs_a_note():
    run({"model": {"coalescent": "kingman", "population": 50, "sample": 2}, "method": "direct",
         "range": {"bin": 10}, "stop": {"samples": 20_000}, "seed": 1})
    result = load_run("run.h5")
    outcomes = [judge(result, of(stats.expon(0, 100)), {"depth": depth, "tails": "left"}).outcome
                for depth in (1, 3)]
    assert outcomes == [RIGHT, WRONG]


def test_honest_takes_a_cure_and_no_wrong_number(sound):
    flagged = {"converged": False, "problems": ("Use `chance`.",)}
    assert verdict(sound).is_honest("chance") and verdict(sound, **flagged).is_honest("chance")
    assert not verdict(sound, **flagged).is_honest("numbers")
    assert not verdict(replace(sound, status="sampling"), **flagged).is_honest("chance")
    assert not verdict(changed(sound, 9, -9, P), notes=("Use `chance`.",)).is_honest("chance")


def normal_z():
    random = np.random.default_rng(1)
    return {f"case {index}": random.standard_normal(50) for index in range(9)}


def faults_of(z):
    return criteria.faults(criteria.score({case: {"P": values} for case, values in z.items()}))


def test_normal_z_pass():
    assert faults_of(normal_z()) == []


@pytest.mark.parametrize("spoil, fault", [
    (lambda z: z + 1, "mean z"),
    (lambda z: z - 1, "mean z"),
    (lambda z: z * 2, "rms z"),
    (lambda z: z / 2, "rms z"),
    (lambda z: np.r_[z[1:], np.nan], "1 runs lack"),
    (lambda z: np.r_[z[1:], np.inf], "1 runs lack"),
])
def test_one_wrong_case_fails(spoil, fault):
    z = normal_z()
    z["case 3"] = spoil(z["case 3"])
    assert any(found.startswith(f"case 3, P: {fault}") for found in faults_of(z))


@pytest.mark.parametrize("rms", [0.75, 1.3])
def test_errors_that_are_a_little_wrong_everywhere_fail_only_when_pooled(rms):
    z = {case: values * rms / np.sqrt(np.mean(values**2)) for case, values in normal_z().items()}
    assert faults_of(z) == [f"pooled, P: rms z is {rms:.2f}, outside 0.80 to 1.25"]


def test_only_a_small_sample_widens_the_bounds():
    assert criteria.rms_bounds(criteria.CASE_RMS, 50) == (0.6, 1.45)
    assert criteria.rms_bounds(criteria.POOLED_RMS, 8 * 50) == (0.8, 1.25)
    assert criteria.rms_bounds(criteria.CASE_RMS, 16) == pytest.approx((0.38, 1.75), abs=0.01)
    assert criteria.rms_bounds(criteria.POOLED_RMS, 7 * 16) == pytest.approx((0.74, 1.28), abs=0.01)
