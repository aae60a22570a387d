"""A scan is many independent runs, in turn or one at a time."""

import csv
import os
import re
from pathlib import Path

import pytest

from harness import (BAD_INPUT, NOT_CONVERGED, SMALL, UNFINISHED, Result, attempt, beta, differences, endless,
                     morantail, only_message, run)
from truth import assert_agrees, exact

SCAN = {**SMALL, "scan": {"model.offspring.alpha": [1, 1.5], "model.population": [10, 20]}}
TASKS = [(1, 10), (1, 20), (1.5, 10), (1.5, 20)]
NAMES = [f"alpha{alpha}_population{n}.h5" for alpha, n in TASKS]


def test_every_task_has_its_own_file_model_and_seed():
    attempt(SCAN, output="scan")
    assert sorted(os.listdir("scan")) == sorted(NAMES)
    results = [Result(f"scan/{name}") for name in NAMES]
    for result, (alpha, n) in zip(results, TASKS):
        assert_agrees(result, exact(beta(n, alpha), result.t_max))
    assert len({re.search(r"seed: (\d+)", result.config)[1] for result in results}) == len(TASKS)
    assert differences(results[2], run(results[2].config)) == []

    morantail("status", "scan")
    table = morantail("show", "--csv", *(f"scan/{name}" for name in NAMES)).stdout
    rows = list(csv.DictReader(table.splitlines()))
    assert [(float(row["model.offspring.alpha"]), int(row["model.population"])) for row in rows] == TASKS
    assert [float(row["mean"]) for row in rows] == [result.mean for result in results]


def test_a_task_alone_is_the_same_as_in_the_whole_scan():
    attempt(SCAN, output="whole", ranks=2)
    attempt(SCAN, "--task", 1, output="parts")
    assert os.listdir("parts") == [NAMES[1]]
    done = Path("parts", NAMES[1]).read_bytes()
    attempt(SCAN, output="parts")
    assert Path("parts", NAMES[1]).read_bytes() == done
    for name in NAMES:
        assert differences(Result(f"whole/{name}"), Result(f"parts/{name}")) == []


@pytest.mark.parametrize("task", ["4", "-1", "first"])
def test_a_task_that_does_not_exist_is_refused(task):
    assert "--task" in only_message(attempt(SCAN, f"--task={task}", output="scan", exit=BAD_INPUT))
    assert not Path("scan").exists()


def test_a_stopped_scan_is_unfinished_and_resumes():
    attempt(endless(SCAN), "--set=stop.wall_time=1ms", output="scan")
    morantail("status", "scan", exit=UNFINISHED)
    attempt(SCAN, output="scan")
    assert len(morantail("status", "scan").stdout.splitlines()) == len(TASKS)


def test_a_task_that_fails_to_converge_does_not_hold_up_the_others():
    config = {**SMALL, "range": {"t_max": 100},
              "scan": {"tempering.temperatures": [["inf", -1], ["inf", -3, -2.6, -2.47, -2.35]]}}
    attempt(config, output="scan", exit=NOT_CONVERGED)
    assert [Result(f"scan/temperatures{task}.h5").converged for task in (0, 1)] == [0, 1]
