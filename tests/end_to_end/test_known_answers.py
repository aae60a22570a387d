"""The manual's examples of a score and a function, and a sum that needs nearly all its terms."""

import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, PROGRAM
from morantail import load_run
from referee import processes
from referee.judge import RIGHT, judge

DRIVERS = Path(PROGRAM).parent / "tests/benchmarks"


@pytest.mark.parametrize("example, t_max, law", [
    ("queue", 14, processes.Tandem(3, 2, 6, 14, False).law),
    ("subsequence", 20, lambda: processes.increasing_subsequence(20)),
], ids=["queue", "subsequence"])
def test_the_examples_are_right(example, t_max, law):
    subprocess.run([DRIVERS / f"{example}_example"], check=True, timeout=PATIENCE)
    verdict = judge(load_run(f"{example}.h5"), law(), {"t_max": t_max})
    assert (verdict.outcome, verdict.why) == (RIGHT, "") and abs(verdict.end_z[0]) < 4


@pytest.mark.long
def test_a_running_sum_reaches_the_tail_that_needs_nearly_all_its_terms():
    settings = "{range: {depth: 50}, stop: {sweeps: 1}, seed: 1}"
    subprocess.run([DRIVERS / "known_answers", "tosses-process", settings, "run.h5"], timeout=PATIENCE)
    assert processes.heads(200).log10_tails(load_run("run.h5").t[-1] - 1)[1] < -50
