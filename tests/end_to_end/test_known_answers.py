"""The manual's examples of a score and a function, the studies' exact laws, and proof that their judge can
find a run wrong."""

import math
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from harness import PATIENCE, PROGRAM
from morantail import load_run
from studies import laws, random_models
from studies.judge import NOT_CONVERGED, RIGHT, WRONG, judge
from studies.runner import LibraryRunner, Runner, beta_model

RUNNER = Runner(PROGRAM, jobs=1, patience=PATIENCE)
RANGE = {"depth": 10}


@pytest.mark.parametrize("example, t_max, law", [
    ("queue", 14, laws.Tandem(3, 2, 6, 14, False).law),
    ("subsequence", 20, lambda: laws.increasing_subsequence(20)),
], ids=["queue", "subsequence"])
def test_the_examples_are_right(example, t_max, law):
    program = Path(PROGRAM).parent / f"tests/benchmarks/{example}_example"
    subprocess.run([program], check=True, timeout=PATIENCE)
    verdict = judge(load_run(f"{example}.h5"), law(), {"t_max": t_max}, notes_excuse=False)
    assert verdict.outcome == RIGHT and abs(verdict.end_z[0]) < 4, verdict


def test_a_running_sum_reaches_the_tail_that_needs_nearly_all_its_terms():
    runner = LibraryRunner.of(RUNNER, str(Path(PROGRAM).parent / "tests/benchmarks/known_answers"),
                              "tosses-process")
    result = runner.run({"range": {"depth": 50}, "stop": {"sweeps": 1}, "seed": 1})
    assert laws.heads(200).log10_survival[int(result.t[-1])] < -50


def test_the_laws_have_their_known_values():
    assert 10 ** laws.Tandem(3, 2, 6, 8, False).law().log10_p[-1] == pytest.approx(5.602364e-6, rel=1e-6)
    total = laws.Tandem(0.1, 0.45, 0.45, 100, True)
    assert total.chance_to_reach(100) == pytest.approx(1.66561e-63, rel=1e-5, abs=0)
    assert 10 ** laws.increasing_subsequence(9).log10_p[[0, 7, 8]] * math.factorial(9) == pytest.approx(
        [1, 64, 1])
    assert laws.bent_coin(1e-9, 1).log10_survival[200] == pytest.approx(-53.37, abs=0.005)
    exact = RUNNER.run({"model": beta_model(50), "method": "exact", "range": {"t_max": 200}})
    np.testing.assert_allclose(laws.uniform_offspring(50).log10_p[:200], exact.log10_p, rtol=1e-9)


@pytest.fixture(scope="module")
def sound():
    return RUNNER.run({"model": beta_model(20), "range": RANGE, "seed": 1})


def outcome(result, **summary):
    result = replace(result, summary=replace(result.summary, **summary))
    return judge(result, laws.uniform_offspring(20), RANGE).outcome


def with_bins(result, where, value):
    log10_p = result.log10_p.copy()
    log10_p[where] = value
    return replace(result, log10_p=log10_p)


def test_a_bin_that_is_off_is_wrong_unless_the_run_is_not_converged(sound):
    off = with_bins(sound, 9, laws.uniform_offspring(20).log10_p[9] + 5.1 * sound.log10_p_error[9])
    assert (outcome(sound), outcome(off), outcome(off, converged=False)) == (RIGHT, WRONG, NOT_CONVERGED)


def test_an_empty_bin_is_wrong_unless_a_note_tells_of_it(sound):
    notes = ("The right tail is resolved up to 30.",)
    short, holed = with_bins(sound, slice(30, None), np.nan), with_bins(sound, 20, np.nan)
    assert (outcome(short), outcome(short, notes=notes), outcome(holed, notes=notes)) == (WRONG, RIGHT, WRONG)
    assert judge(sound, laws.uniform_offspring(20), {"depth": 15}).outcome == WRONG


def test_a_random_model_is_fixed_by_its_number_and_lies_within_its_truth():
    (config, truth), (again, _) = (random_models.draw_case(RUNNER, 1) for _ in range(2))
    assert config == again
    assert truth.log10_survival[-1] < -config["range"]["depth"]
