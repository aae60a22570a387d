"""The number of ranks changes nothing in the result, and nothing is said more than once."""

import json
import os
import re
import signal
from pathlib import Path

import pytest

from harness import (BAD_INPUT, DIRECT, OFTEN, PROGRAM, SMALL, Process, Result, attempt, beta, call,
                     differences, endless, fixed, messages, morantail, only_message, run, start)
from truth import assert_agrees, exact

slow = pytest.mark.slow


def with_tempering(**tempering):
    return {**SMALL, "tempering": tempering}


def assert_same_as_alone(config, ranks, **options):
    alone = run(config, output="alone.h5")
    assert differences(alone, run(config, ranks=ranks, **options)) == []


@pytest.mark.parametrize("ranks", [1, 2, 3, pytest.param(8, marks=slow)])
def test_the_same_bits_on_any_number_of_ranks(ranks):
    assert_same_as_alone(SMALL, ranks)


@pytest.mark.parametrize("config", [
    pytest.param(DIRECT, id="direct"),
    pytest.param(with_tempering(ladders=3, replicas=4), id="three ladders"),
    pytest.param({**SMALL, "model": beta(10**9, direction="backward")}, id="backward", marks=slow),
    pytest.param({**SMALL, "model": fixed(6, 2), "range": {"depth": 5, "tails": "both"}}, id="both tails",
                 marks=slow),
    pytest.param({**with_tempering(ladders=1, moves="redraw", start="long"), "model": beta(5),
                  "range": {"depth": 3}}, id="redraw", marks=slow),
    pytest.param({**SMALL, "range": {"depth": 4}, "model": beta(
        8, selection={"carriers": 2, "advantage": 1}, demes={"count": 2, "migration": 0.5},
        sizes=[{"from": 5, "population": 12}])}, id="variants", marks=slow),
])
def test_the_same_bits_for_every_kind_of_run(config):
    assert_same_as_alone(config, 5)


@slow
def test_the_same_bits_on_64_ranks():
    assert_same_as_alone(with_tempering(ladders=8, replicas=8), 64)


@slow
def test_the_same_bits_over_tcp():
    loopback = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo",
                "OMPI_MCA_oob_tcp_if_include": "lo"}
    assert_same_as_alone(with_tempering(ladders=2), 4, env=loopback)


def test_another_seed_gives_other_bits():
    assert "histograms/counts" in differences(run(SMALL), run({**SMALL, "seed": 2}, output="other.h5"))


@slow
def test_spare_ranks_run_more_ladders_and_the_record_repeats_that_alone():
    result = run(with_tempering(replicas=3), ranks=6)
    assert "ladders: 2\n" in result.config
    assert_agrees(result, exact(SMALL["model"], result.t_max))
    assert differences(result, run(result.config, output="again.h5")) == []


@pytest.mark.parametrize("ranks", [3, pytest.param(5, marks=slow)])
def test_idle_ranks_are_pointed_out_with_a_better_number(ranks):
    advice = only_message(attempt(with_tempering(replicas=4), ranks=ranks))
    assert "idle" in advice and re.search(r"\b4 ranks", advice)


def test_a_run_that_fits_its_ranks_prints_its_result_once_and_no_advice():
    printed = attempt(with_tempering(replicas=4), ranks=2)
    assert messages(printed) == []
    assert printed.stdout == morantail("show", "run.h5").stdout


@pytest.mark.parametrize("config, flags, output, named", [
    ({**SMALL, "sead": 1}, [], "run.h5", "sead"),
    (SMALL, ["--owerwrite"], "run.h5", "--owerwrite"),
    (SMALL, [], "nowhere/run.h5", "nowhere"),
], ids=["setting", "option", "output"])
def test_a_mistake_is_reported_once(config, flags, output, named):
    printed = attempt(config, *flags, output=output, ranks=3, exit=BAD_INPUT)
    assert named in only_message(printed) and printed.stdout == ""


def test_inside_a_job_step_a_command_does_what_it_does_outside():
    run(SMALL)
    for words in (["status", "nothing.h5"], ["status", "run.h5"], ["show", "run.h5"],
                  ["merge", "run.h5", "run.h5", "-o", "all.h5"], ["trace", "config.yaml"], ["--version"],
                  ["check", "config.yaml"], ["run", "--help"], ["nonsense"]):
        inside, outside = (morantail(*words, exit=None, env=env) for env in ({"PMIX_RANK": "2"}, {}))
        assert vars(inside) == vars(outside) and inside.stdout + inside.stderr


@pytest.mark.parametrize("script", ['exec "$0" run config.yaml --task $RANK',
                                    'mkdir $RANK && cd $RANK && exec "$0" run ../config.yaml'])
def test_ranks_that_ask_for_different_runs_are_refused(script):
    Path("config.yaml").write_text(json.dumps({**SMALL, "scan": {"model.population": [10, 20]}}))
    with Process("sh", "-c", "RANK=${PMIX_RANK:-$PMI_RANK}; " + script, PROGRAM, ranks=2) as job:
        assert "differ" in only_message(job.finish(exit=BAD_INPUT))
    assert not list(Path().rglob("*.h5"))


def test_the_launcher_of_another_mpi_is_refused():
    """MPICH's launcher sets these variables, and Open MPI's library then starts each rank alone."""
    Path("config.yaml").write_text(json.dumps(SMALL))
    for rank in "01":
        refusal = morantail("run", "config.yaml", env={"PMI_RANK": rank, "PMI_SIZE": "2"}, exit=BAD_INPUT)
        assert "another MPI" in only_message(refusal)
        assert "another MPI" in call("ruin", {}, env={"PMI_RANK": rank, "PMI_SIZE": "2"})["input_error"][0]
    assert not list(Path().glob("*.h5"))
    morantail("run", "config.yaml", env={"PMI_RANK": "0", "PMI_SIZE": "1"})


@slow
def test_the_death_of_one_rank_ends_the_job_and_leaves_the_file():
    with start({**endless(SMALL), "output": OFTEN}, ranks=3) as job:
        job.wait_for_sampling()
        os.kill(job.rank_pids()[-1], signal.SIGKILL)
        assert job.finish(exit=None).returncode != 0
    assert Result("run.h5").status == "sampling"
