"""Short versions of tools/validate, and proof that the biases which it must find can still be planted."""

import subprocess

import pytest

from harness import SOURCE
from reproduce.program import Failure
from studies.plant import BIASES, Bias, biased_sources, configure_biased


def validate(*words):
    done = subprocess.run([SOURCE / "tools/validate", *words, "-o", "."], capture_output=True,
                          encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stderr


@pytest.mark.long
@pytest.mark.slow
def test_error_bars_match_the_scatter_around_the_exact_law():
    """With 16 seeds, the mean z of a case must be within 1 of 0 and its root mean square in 0.38 to 1.75:
    the bounds that normal numbers pass as often as a 4σ test. Pooled over 7 cases, that is 0.74 to 1.28."""
    validate("error-bars", "--seeds", "16", "--only", "alpha-1", "alpha-1.8", "sample", "ladders", "merge",
             "direct", "selection")


@pytest.mark.slow
@pytest.mark.parametrize("name", [
    "brief-migration-2", "two-exponentials-by-hand", "box-muller", "first-bin", "exponentials-80",
    *(pytest.param(name, marks=pytest.mark.long) for name in ("minus-log", "regions")),
])
def test_a_problem_that_can_fool_a_sampler_is_right_or_honest(name):
    validate("problems", "--seeds", "1", "--only", name)


def test_a_random_model_is_fixed_by_its_number():
    first, again = (validate("random-models", "--only", "1").partition("effort")[0] for _ in range(2))
    assert first == again and "right" in first


@pytest.mark.parametrize("bias", BIASES.values(), ids=BIASES)
def test_the_biases_can_still_be_planted(bias):
    assert sum(bias.wrong.encode() in text for text in biased_sources(bias).values()) == 1


def test_the_biased_copy_holds_all_that_cmake_asks_for(tmp_path):
    assert (configure_biased(BIASES["move"], tmp_path) / "cmake_install.cmake").is_file()


def test_a_bias_that_cannot_be_planted_is_an_error():
    with pytest.raises(Failure, match="exactly once"):
        biased_sources(Bias("", "src/tempering/engine.cpp", "no such text", ""))
