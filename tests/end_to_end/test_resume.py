"""However a run is interrupted, it goes on to the bits that it would have had anyway."""

import os
import random
import signal
import time
from contextlib import suppress
from pathlib import Path

import h5py
import pytest

from harness import (BAD_INPUT, DIRECT, NOT_CONVERGED, OFTEN, SMALL, UNFINISHED, Result, attempt, beta,
                     differences, endless, fixed, messages, morantail, only_message, run, start, status_of)

slow = pytest.mark.slow
OUTPUT = Path("run.h5")


def version_of_output():
    return OUTPUT.stat().st_mtime_ns if OUTPUT.exists() else None


def assert_ends_as_if_uninterrupted(config, **options):
    """Gives the interrupted run a goal a little past where it stands."""
    so_far = Result(OUTPUT)
    direct = config.get("method") == "direct"
    stop = {"samples": so_far.measurements + 50_000} if direct else {"sweeps": so_far.sweeps + 256}
    # The goal is not chosen to be enough for convergence.
    resumed = attempt({**config, "stop": stop}, exit=None, **options)
    assert resumed.returncode in (0, NOT_CONVERGED) and "resuming" in resumed.stderr, resumed.stderr
    uninterrupted = run({**config, "stop": stop}, output="uninterrupted.h5", exit=resumed.returncode)
    assert Result(OUTPUT).status == "finished"
    assert differences(Result(OUTPUT), uninterrupted) == []
    assert sorted(os.listdir()) == ["config.yaml", "run.h5", "uninterrupted.h5"]


def kill_repeatedly(config, kills):
    """Returns the file's status after each kill. With a checkpoint at every step, many kills hit a write."""
    chance = random.Random(1)
    statuses = []
    for kill in range(kills):
        before = version_of_output()
        with start({**endless(config), "output": OFTEN}, ranks=[None, 2, 3, None, 5][kill % 5]) as job:
            job.wait_until(lambda: version_of_output() != before)
            if kill >= kills // 2:
                job.wait_for_sampling()
            time.sleep(chance.uniform(0, 0.002 * kill))
            job.kill()
        morantail("status", OUTPUT, exit=UNFINISHED)
        statuses.append(Result(OUTPUT).status)
    return statuses


@slow
@pytest.mark.parametrize("config, kills", [
    pytest.param({**SMALL, "model": beta(100), "range": {"depth": 20}}, 12, id="forward"),
    pytest.param({**SMALL, "model": fixed(10, 2, direction="backward"), "tempering": {"ladders": 2},
                  "range": {"depth": 8, "tails": "both"}}, 8, id="both tails"),
    pytest.param({**SMALL, "model": beta(8), "range": {"depth": 5},
                  "tempering": {"ladders": 1, "moves": "redraw"}}, 8, id="redraw"),
])
def test_tempering_survives_kills(config, kills):
    assert set(kill_repeatedly(config, kills)) == {"tuning", "sampling"}
    assert_ends_as_if_uninterrupted(config, ranks=4)


@slow
def test_direct_survives_kills():
    kill_repeatedly(DIRECT, 8)
    assert_ends_as_if_uninterrupted(DIRECT, ranks=4)


@pytest.mark.parametrize("config, name, ranks", [
    (SMALL, "SIGUSR1", None), (SMALL, "SIGTERM", None), (SMALL, "SIGINT", None), (DIRECT, "SIGUSR1", None),
    (SMALL, "SIGHUP", None), (SMALL, "SIGXCPU", None), (SMALL, "SIGUSR2", None),
    pytest.param(SMALL, "SIGUSR1", 3, marks=slow), pytest.param(DIRECT, "SIGUSR1", 3, marks=slow),
])
def test_a_signal_stops_the_run_cleanly(config, name, ranks):
    with start({**endless(config), "output": OFTEN}, ranks=ranks) as job:
        job.wait_for_sampling()
        job.child.send_signal(signal.Signals[name])
        assert sum("stopped by a signal" in line for line in messages(job.finish())) == 1
    assert_ends_as_if_uninterrupted(config)


def test_nohup_still_works():
    with start({**endless(SMALL), "output": OFTEN},
               preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as job:
        job.wait_for_sampling()
        job.child.send_signal(signal.SIGHUP)
        for _ in range(4):  # more saves than a stop would make
            job.wait_until(lambda before=version_of_output(): version_of_output() != before)


@slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_to_one_rank_stops_all(name):
    with start({**endless(SMALL), "output": OFTEN}, ranks=4) as job:
        job.wait_for_sampling()
        os.kill(job.rank_pids()[-1], signal.Signals[name])
        assert "stopped by a signal" in job.finish().stderr
    assert_ends_as_if_uninterrupted(SMALL)


@slow
def test_a_terminated_launcher_leaves_a_good_file():
    with start({**endless(SMALL), "output": OFTEN}, ranks=2) as job:
        job.wait_for_sampling()
        job.child.terminate()
        job.finish(exit=None)
    assert_ends_as_if_uninterrupted(SMALL)


@pytest.mark.parametrize("config, wall_time, ranks", [
    (SMALL, "1ms", None), (SMALL, "200ms", None), (DIRECT, "1ms", None), (DIRECT, "100ms", None),
    pytest.param(SMALL, "300ms", 3, marks=slow),
])
def test_wall_time_stops_the_run_cleanly(config, wall_time, ranks):
    printed = attempt(endless(config), "--set", f"stop.wall_time={wall_time}", ranks=ranks)
    assert "stop.wall_time" in messages(printed)[-1]
    assert Result(OUTPUT).converged == 0
    morantail("status", OUTPUT, exit=UNFINISHED)
    assert_ends_as_if_uninterrupted(config)


@slow
@pytest.mark.parametrize("method", ["tempering", "direct"])
def test_wall_time_stops_a_run_in_which_one_history_takes_hours(method):
    config = {"model": fixed(10**6, 2), "method": method, "range": {"t_max": 10**6}, "seed": 1}
    assert run({**config, "stop": {"wall_time": "1s"}}).status != "finished"


@pytest.mark.parametrize("config", [SMALL, DIRECT, {**SMALL, "scan": {"model.population": [10, 20]}}])
def test_a_wall_time_that_allows_no_progress_is_an_error(config):
    assert "warning: stop.wall_time is too short" in attempt(config, "--set=stop.wall_time=0.001ms").stderr
    again = attempt(config, "--set=stop.wall_time=0.001ms", "--quiet", exit=BAD_INPUT)
    assert "stop.wall_time is too short" in only_message(again)
    assert "resuming" in attempt(config).stderr


def block_saving(job):
    """A folder in the place of the temporary file fails every save, and works for root too."""
    def blocked():
        with suppress(FileExistsError):
            os.mkdir("run.h5.tmp")
        return os.path.isdir("run.h5.tmp")
    job.wait_until(blocked)


def test_a_run_outlives_failed_saves_unless_three_come_in_a_row():
    with start({**endless(SMALL), "output": {"checkpoint_every": "200ms"}}, "--quiet") as job:
        job.wait_for_sampling()
        for _ in range(3):
            block_saving(job)
            assert "will try again" in job.child.stderr.readline()
            before = version_of_output()
            os.rmdir("run.h5.tmp")
            job.wait_until(lambda: version_of_output() != before)
        block_saving(job)
        job.child.terminate()  # the last save is tried again like any other
        assert ["will try again" in line for line in messages(job.finish(exit=1))] == [True, True, False]
    morantail("status", OUTPUT, exit=UNFINISHED)


def test_progress_says_what_a_run_waits_for():
    with start({"model": beta(2, 1.999999), "seed": 1}) as job:
        assert "waiting for T > 1 (none in " in job.child.stderr.readline()


def test_a_signal_ends_the_exact_solver():
    with start({"model": beta(2000, 0.001), "method": "exact", "range": {"t_max": 10**6}}) as process:
        process.wait_until(Path("run.h5.lock").exists)
        process.child.terminate()
        assert "stopped by a signal" in only_message(process.finish(exit=1))
    assert not OUTPUT.exists()


@pytest.mark.parametrize("config, first, then", [
    (SMALL, {"precision": 0.1}, {"precision": 0.02}),
    (SMALL, {"sweeps": 101}, {"sweeps": 333}),
    (SMALL, {"sweeps": 1}, {"precision": 0.05}),
    (DIRECT, {"samples": 12_345}, {"samples": 100_001}),
    ({**DIRECT, "range": {"t_max": 20}}, {"precision": 0.2}, {"precision": 0.05}),
], ids=["precision", "sweeps", "from the warm-up", "samples", "direct precision"])
def test_a_tighter_stop_extends_a_run_to_the_bits_it_would_have_had(config, first, then):
    short = run({**config, "stop": first}, exit=None)
    assert short.status == "finished"
    extended = run({**config, "stop": then})
    assert extended.generations > short.generations
    at_once = run({**config, "stop": then}, output="at_once.h5")
    assert differences(extended, at_once) == [] and extended.config == at_once.config


@pytest.mark.parametrize("config, flags", [
    (SMALL, []), (SMALL, ["--set=stop.precision=0.5"]), (SMALL, ["--set=output.checkpoint_every=1s"]),
    (SMALL, ["--set=seed=null", "--set=tempering.ladders=auto"]), (DIRECT, []),
    ({"model": beta(20), "method": "exact"}, []),
], ids=["same", "looser", "output", "stored values", "direct", "exact"])
def test_a_finished_file_is_left_alone(config, flags):
    run(config)
    before = OUTPUT.read_bytes(), version_of_output()
    assert "already finished" in only_message(attempt(config, *flags))
    assert (OUTPUT.read_bytes(), version_of_output()) == before


def test_a_drawn_seed_is_kept_on_resuming():
    unseeded = {key: value for key, value in DIRECT.items() if key != "seed"}
    attempt(endless(unseeded), "--set=stop.wall_time=20ms")
    resumed = run(unseeded, f"--set=stop.samples={Result(OUTPUT).measurements + 10_000}", exit=None)
    assert differences(resumed, run(resumed.config, output="again.h5", exit=None)) == []
    assert differences(resumed, run(resumed.config, "--set=seed=null", output="other.h5", exit=None)) != []


def test_any_other_change_is_refused_by_name():
    attempt(endless(SMALL), "--set=stop.wall_time=50ms")
    before = OUTPUT.read_bytes()
    for change in ["seed=2", "model.population=21", "model.offspring.alpha=1.01", "model.direction=backward",
                   "range.depth=9", "range.tails=left", "tempering.ladders=2", "tempering.replicas=5",
                   "tempering.moves=redraw", "method=exact"]:
        refusal = attempt(SMALL, "--set", change, exit=BAD_INPUT)
        assert change.split("=")[0] + " is " in messages(refusal)[-1]
        assert OUTPUT.read_bytes() == before
    changed = run(SMALL, "--set=seed=2", "--overwrite")
    assert differences(changed, run({**SMALL, "seed": 2}, output="fresh.h5")) == []


@slow
def test_a_second_run_is_refused_only_while_the_first_lives():
    with start({**endless(SMALL), "output": OFTEN}) as first:
        first.wait_for_sampling()
        first.child.send_signal(signal.SIGSTOP)  # so that it has little to repeat afterwards
        assert "in use" in only_message(attempt(SMALL, "--overwrite", exit=BAD_INPUT))
        first.kill()
    assert_ends_as_if_uninterrupted(SMALL)


def test_readers_and_the_run_do_not_disturb_each_other():
    with start({**endless(SMALL), "output": OFTEN}) as job:
        job.wait_for_sampling()
        with h5py.File(OUTPUT) as notebook:
            for _ in range(10):
                assert "NOT A FINAL RESULT" in morantail("show", OUTPUT).stdout
            morantail("status", OUTPUT, exit=UNFINISHED)
            seen = notebook["histograms/counts"][:].sum()
            assert notebook["histograms/blocks"][:].sum() == seen
            job.wait_until(lambda: Result(OUTPUT).measurements > seen)
        assert status_of(OUTPUT) == "sampling"
