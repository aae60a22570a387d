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


QUICK = {"model": beta(10), "method": "direct", "stop": {"samples": 5000}, "seed": 1}
LISTS = {"model.population": [10, 11, 12, 13],
         "model.offspring": [{"law": "fixed", "count": count} for count in (3, 4, 5, 6)]}


def contents():
    return {path: path.read_bytes() for path in Path("scan").iterdir()}


def status(*flags, exit=0):
    return morantail("status", "config.yaml", "-o", "scan", *flags, exit=exit).stdout.splitlines()


@pytest.mark.parametrize("key", LISTS)
def test_a_list_may_grow_at_the_front_and_shrink(key):
    def scan(first, *flags, **options):
        return attempt({**QUICK, "scan": {key: LISTS[key][first:]}}, *flags, **{"output": "scan", **options})

    scan(3)
    for first, elements in ((2, [[]]), (0, [["--task", 1], ["--task", 0]])):
        before = contents()
        for flags in elements:
            scan(first, *flags)
        assert before.items() < contents().items() and len(contents()) == 4 - first
    scan(0, output="fresh")
    assert sorted(os.listdir("scan")) == sorted(os.listdir("fresh"))
    files = [line.split(":")[0] for line in status()]
    for file, value in zip(files, LISTS[key], strict=True):
        assert (f"count: {value['count']}" if key == "model.offspring" else f"population: {value}") in Result(
            file).config
    assert len({re.search(r"seed: (\d+)", Result(file).config)[1] for file in files}) == 4

    before = contents()
    assert "no task of it" in scan(1).stderr
    assert "seed is" in only_message(scan(0, "--set=seed=2", exit=BAD_INPUT))
    assert contents() == before
    scan(0, "--overwrite")
    for name in os.listdir("fresh"):
        assert differences(Result(f"scan/{name}"), Result(f"fresh/{name}")) == []


def test_a_changed_model_never_mixes_with_the_old_one():
    attempt({**QUICK, "scan": {"model.population": [11, 12]}}, output="scan")
    changed = {**QUICK, "model": beta(10, 1.5), "scan": {"model.population": [10, 11, 12]}}
    before = contents()
    assert "alpha is" in only_message(attempt(changed, output="scan", exit=BAD_INPUT))
    assert status(exit=BAD_INPUT) == ["scan/population10.h5: not started"]
    os.chmod("scan/population12.h5", 0o444)
    assert "read-only" in only_message(attempt(changed, "--overwrite", output="scan", exit=BAD_INPUT))
    assert contents() == before
    os.chmod("scan/population12.h5", 0o644)

    attempt(changed, "--overwrite", "--set=stop.wall_time=0.001ms", output="scan")
    assert ["not started" in line for line in status(exit=UNFINISHED)] == [False, True, True]
    attempt(changed, output="scan")
    assert len(status()) == 3 and all("alpha: 1.5" in Result(file).config for file in contents())


@pytest.mark.parametrize("config, tighter, looser", [
    (QUICK, "stop.samples=6000", "stop.samples=10"), (SMALL, "stop.precision=0.001", "stop.precision=0.5"),
    ({"model": beta(10), "method": "exact"}, None, "output.checkpoint_every=1s")])
def test_the_status_of_a_configuration_tells_whether_a_run_would_have_work(config, tighter, looser):
    attempt(config, output="other.h5")
    assert morantail("status", "config.yaml", exit=UNFINISHED).stdout == "config.h5: not started\n"
    os.rename("other.h5", "config.h5")
    finished = morantail("status", "config.h5").stdout
    assert morantail("status", "config.yaml", "--set", looser).stdout == finished
    morantail("status", "config.yaml", "--set=model.population=11", exit=BAD_INPUT)
    if tighter:
        morantail("status", "config.yaml", "--set", tighter, exit=UNFINISHED)
