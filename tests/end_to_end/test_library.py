"""The C++ library, through docs/examples/gamblers_ruin and ../run/library_driver.cpp."""

import signal
from pathlib import Path

import numpy as np
import pytest

from harness import (BAD_INPUT, OFTEN, PROGRAMS, UNFINISHED, Process, Result, answer, attempt, call,
                     differences, endless, morantail, only_message, start_driver)
from referee.processes import ruin
from truth import assert_agrees, assert_reaches, law_of

slow = pytest.mark.slow
SETTINGS = {"range": {"depth": 10}, "tempering": {"ladders": 1}, "seed": 1}


@slow
def test_the_example_matches_its_closed_form_to_depth_100():
    with Process(PROGRAMS / "ruin_example") as example:
        assert example.finish().stdout.startswith("mean duration 2")
    result, law = Result("ruin.h5"), ruin(5, 10, 6000)
    assert_agrees(result, law)
    assert_reaches(result, law, 100)
    assert "gambler's ruin, 5 of 10" in morantail("show", "ruin.h5").stdout


def test_every_rank_gets_the_numbers_of_the_file():
    returned = call("ruin", SETTINGS, ranks=3)
    result, law = Result("run.h5"), ruin(3, 6, 600)
    assert_agrees(result, law)
    assert_reaches(result, law, 10)
    assert returned["finished"] == returned["converged"] == ["1"]
    for suffix in ("", "_error"):
        for name in (f"log10_p{suffix}", f"log10_survival{suffix}", f"log10_cdf{suffix}"):
            np.testing.assert_array_equal(np.array(returned[name], float), result[f"distribution/{name}"])
        for name in (f"mean{suffix}", f"delta{suffix}"):
            assert float(*returned[name]) == getattr(result, name)
    assert not [name for name in result.data if name.startswith("offspring")]
    assert call("ruin", SETTINGS, output="alone.h5") == returned


def test_direct_sampling():
    call("ruin", {"method": "direct", "stop": {"samples": 200_000}, "seed": 1})
    assert_agrees(Result("run.h5"), ruin(3, 6, 600))


def test_a_process_with_finite_support_and_a_state_on_the_heap():
    returned = call("birthday", {"range": {"depth": 50}, "seed": 1})
    repeats = np.arange(31) / 30
    p = repeats * np.r_[1, np.cumprod(1 - repeats)[:-1]]
    result = Result("run.h5")
    assert result.t_max == 31 and np.isfinite(result["distribution/log10_p"][1:]).all()
    assert_agrees(result, law_of(p, p @ np.arange(1, 32), np.nan))
    assert np.isnan(result.delta) and any("support" in note for note in returned["notes"])


def test_the_commands_read_and_merge_its_files_but_cannot_run_them():
    for seed in (1, 2):
        call("ruin", {**SETTINGS, "seed": seed}, output=f"{seed}.h5")
    assert "finished, converged" in morantail("show", "1.h5").stdout
    assert "offspring" not in morantail("show", "1.h5", "--csv").stdout
    morantail("merge", "1.h5", "2.h5", "-o", "merged.h5")
    assert_agrees(Result("merged.h5"), ruin(3, 6, 600))

    call("birthday", {**SETTINGS, "seed": 3}, output="3.h5")
    assert "process" in only_message(morantail("merge", "1.h5", "3.h5", "-o", "mixed.h5", exit=BAD_INPUT))
    assert "process" in only_message(attempt(Result("1.h5").config, output="1.h5", exit=BAD_INPUT))


def test_a_killed_call_resumes_to_the_same_bits():
    with start_driver("ruin", {**endless(SETTINGS), "output": OFTEN}) as driver:
        driver.wait_for_sampling()
        driver.kill()
    settings = {**SETTINGS, "stop": {"sweeps": Result("run.h5").sweeps + 256}}
    with start_driver("ruin", settings, ranks=2) as driver:
        assert driver.finish().stderr.count("resuming run.h5") == 1
    assert answer(2) == call("ruin", settings, output="uninterrupted.h5")
    assert differences(Result("run.h5"), Result("uninterrupted.h5")) == []


def test_a_file_resumes_only_under_its_own_name():
    call("ruin", SETTINGS)
    before = Path("run.h5").read_bytes()
    assert "process is" in call("birthday", SETTINGS)["input_error"][0]
    assert Path("run.h5").read_bytes() == before
    assert call("birthday", SETTINGS, "overwrite")["converged"] == ["1"]


def test_a_program_may_call_more_than_once():
    assert call("ruin", SETTINGS, "twice", ranks=2) == call("ruin", SETTINGS, output="once.h5")


def test_the_output_defaults_to_the_settings_and_then_to_the_name():
    call("ruin", {**SETTINGS, "output": {"path": "chosen.h5"}}, output="")
    call("ruin", SETTINGS, output="")
    assert differences(Result("chosen.h5"), Result("ruin.h5")) == []


@slow
def test_two_communicators_of_a_program_that_started_mpi_itself():
    assert call("ruin", SETTINGS, "split", ranks=5) == call("ruin", SETTINGS)
    for half in ("0_run.h5", "1_run.h5"):
        assert differences(Result(half), Result("run.h5")) == []


@pytest.mark.parametrize("settings, flags, named, ranks", [
    ({"range": {"dept": 10}}, [], "range.dept", 3),
    ({"model": {"population": 10}}, [], "model", None),
    ({"method": "exact"}, [], "exact", None),
    ({"tempering": {"moves": "redraw"}}, [], "redraw", None),
    ({"scan": {"seed": [1, 2]}}, [], "scan", None),
    (SETTINGS, ["unnamed"], "name", None),
], ids=["misspelt", "model", "exact", "redraw", "scan", "no name"])
def test_bad_options_throw_an_input_error_on_every_rank(settings, flags, named, ranks):
    assert named in call("ruin", settings, *flags, ranks=ranks)["input_error"][0]
    assert not Path("run.h5").exists()


@pytest.mark.parametrize("process, settings", [
    ("throws_on_1", SETTINGS),
    pytest.param("throws_on_0", SETTINGS, marks=slow),
    pytest.param("throws_on_1", {"method": "direct", "seed": 1}, marks=slow),
], ids=["follower", "leader", "direct"])
def test_an_exception_on_one_rank_reaches_all(process, settings):
    assert "the coin fell off the table" in call(process, endless(settings), ranks=3)["runtime_error"][0]


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=slow)])
def test_an_impure_process_is_caught(ranks):
    assert "pure" in call("impure", SETTINGS, ranks=ranks)["runtime_error"][0]


@slow
def test_a_process_that_never_stops_is_refused():
    assert "t_max" in call("endless", SETTINGS)["input_error"][0]
    assert not Path("run.h5").exists()


@pytest.mark.parametrize("method, ranks", [("tempering", None), ("direct", None),
                                           pytest.param("tempering", 3, marks=slow)])
def test_slow_steps_are_stopped_by_a_signal(method, ranks):
    with start_driver("slow", endless({"method": method, "seed": 1}), ranks=ranks) as driver:
        driver.wait_until(Path("stepping").exists)
        driver.child.send_signal(signal.SIGUSR1)
        driver.finish()
    returned = answer(ranks)
    assert returned["finished"] == returned["converged"] == ["0"]
    morantail("status", "run.h5", exit=UNFINISHED)


def test_slow_steps_are_stopped_by_the_wall_time():
    assert call("slow", {**SETTINGS, "stop": {"wall_time": "300ms"}})["finished"] == ["0"]
    morantail("status", "run.h5", exit=UNFINISHED)


@pytest.mark.parametrize("handler, finished", [("mpich", "0"), ("host", "1")])
def test_a_signal_is_shared_with_mpi_but_left_to_the_host(handler, finished):
    assert call("signalled", SETTINGS, handler)["finished"] == [finished]


@pytest.mark.parametrize("place, method, ranks", [
    ("start", "tempering", None), ("copy", "tempering", None), ("step", "tempering", None),
    ("start", "direct", None), ("step", "direct", None), ("log", "tempering", 3),
])
def test_anything_may_be_thrown(place, method, ranks):
    returned = call(f"odd_{place}", {"method": method, "seed": 1}, ranks=ranks)
    assert "not a std::exception" in returned["runtime_error"][0]


def test_any_name_gives_a_file_of_its_own_in_the_working_folder():
    names = ["p=0.5/n=10", "p=0.5_n=10", "../up", "树" * 100 + "a", "树" * 100 + "b"]
    for name in names:
        assert call("ruin", {"method": "direct", "stop": {"samples": 99}}, f"name={name}", output="")["mean"]
    files = [str(file) for file in Path().glob("*.h5")]
    assert len(files) == len(names) and "p=0.5%2Fn=10.h5" in files
    Path("p=0.5").mkdir()
    Path("p=0.5%2Fn=10.h5").rename("p=0.5/n=10.h5")  # where release 1.0 put it
    call("ruin", {"method": "direct", "stop": {"samples": 200}}, "name=p=0.5/n=10", output="")
    assert Result("p=0.5/n=10.h5").measurements == 200
