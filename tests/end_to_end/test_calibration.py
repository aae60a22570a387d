"""The short version of tools/validate, and proof that its criteria can fail.

With 16 seeds, the mean z of a case must be within 1 of 0 and its root mean square between 0.38 and 1.75: the
bounds that normal numbers pass as often as a 4σ test. Pooled over 7 cases, they are 0.74 and 1.28.
"""

import numpy as np
import pytest

from harness import PROGRAM
from reproduce.program import Failure
from studies import criteria
from studies.cases import CASES, measure
from studies.plant import BIASES, Bias, biased_sources, configure_biased
from studies.runner import Runner, beta_model
from studies.truth import exact_law, selection_law

SEEDS = 16
RUNNER = Runner(PROGRAM, jobs=2, patience=120)


@pytest.mark.slow
def test_error_bars_match_the_scatter_around_the_exact_law():
    measured = {case.name: measure(RUNNER, case, range(SEEDS)) for case in CASES if case.cheap}
    assert [trouble for each in measured.values() for trouble in each.troubles] == []
    assert criteria.faults(criteria.score({name: each.z() for name, each in measured.items()})) == []


def test_the_enumeration_without_an_advantage_is_the_neutral_law():
    ours = selection_law(6, 0.7, depth=10, carriers=2, advantage=0)
    neutral = exact_law(RUNNER, beta_model(6, 0.7), depth=10)
    for name in ("log10_p", "offspring", "mean", "delta"):
        np.testing.assert_allclose(getattr(ours, name), getattr(neutral, name), rtol=1e-9, err_msg=name)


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
    assert criteria.rms_bounds(criteria.CASE_RMS, SEEDS) == pytest.approx((0.38, 1.75), abs=0.01)
    assert criteria.rms_bounds(criteria.POOLED_RMS, 7 * SEEDS) == pytest.approx((0.74, 1.28), abs=0.01)


@pytest.mark.parametrize("bias", BIASES.values(), ids=BIASES)
def test_the_biases_can_still_be_planted(bias):
    assert sum(bias.wrong.encode() in text for text in biased_sources(bias).values()) == 1


def test_the_biased_copy_holds_all_that_cmake_asks_for(tmp_path):
    assert (configure_biased(BIASES["move"], tmp_path) / "cmake_install.cmake").is_file()


def test_a_bias_that_cannot_be_planted_is_an_error():
    with pytest.raises(Failure, match="exactly once"):
        biased_sources(Bias("", "src/tempering/engine.cpp", "no such text", ""))
