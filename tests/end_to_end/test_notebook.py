"""morantail.run, and processes written in Python. Each compilation takes seconds, so one run checks much."""

import functools
import os
import re
import resource
import runpy
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import morantail
from harness import OFTEN, PATIENCE, SMALL, SOURCE, Process, attempt, beta, endless, fixed, status_of
from morantail import _launch

# Python can't load a library that was built with the sanitizers.
pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def nothing_is_left_behind(tmp_path_factory, monkeypatch):
    scratch = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    for name in _launch.ONE_MACHINE:
        monkeypatch.delenv(name, raising=False)
    yield
    assert list(scratch.iterdir()) == []


def assert_agrees(result, law):
    exact = np.log10([law(t) for t in result.t])
    assert result.summary.converged
    assert np.all(np.abs(result.log10_survival - exact) <= 4.5 * result.log10_survival_error + 1e-3)


def sags_more(seen, t):
    """The load's tail, averaged over the other two inputs."""
    (z, normal), (u, uniform) = np.polynomial.hermite_e.hermegauss(60), np.polynomial.legendre.leggauss(12)
    per_load = np.outer([seen["sag"]([1, 40, taper]) for taper in 0.3 + 0.1 * u], np.exp(-0.1 * z))
    return uniform @ seen["laws"][0].sf((t - 0.002) / per_load) @ normal / (uniform.sum() * normal.sum())


def test_the_tutorial_runs_and_agrees_with_the_closed_forms():
    page = (SOURCE / "docs/notebook.md").read_text(encoding="utf-8")
    seen = {"__name__": "__main__"}
    for block in re.findall(r"^```\w*\n(.*?)^```", page, re.M | re.S):
        exec(block, seen)
    assert os.listdir() == ["first.h5"]
    assert seen["run"].summary.precision <= 0.05
    duration = seen["duration"].summary
    assert abs(duration.mean - 2.5) < 4 * duration.mean_error
    assert_agrees(seen["height"], lambda k: (4 / 3) / ((7 / 3)**k - 1))
    assert_agrees(seen["heads"], lambda k: stats.binom.sf(k - 1, 50, 0.5))
    heights = seen["states"][:, 0]
    assert (heights[0], heights[-1], set(np.diff(heights))) == (1, 60, {-1, 1})
    assert (seen["xi"].size, np.sum(seen["xi"] < 0.5)) == (50, 48)
    assert_agrees(seen["sags"], functools.partial(sags_more, seen))
    with pytest.raises(ValueError, match="only the code that made a history"):
        seen["walk"].replay(seen["height"], 60)


def test_settings_come_as_a_dict_or_a_file_and_may_name_the_output(capsys):
    from_dict = morantail.run({**SMALL, "model": beta(np.int64(20))}, ranks=3)
    assert "100%" in capsys.readouterr().err and os.listdir() == []
    history = from_dict.replay(20)
    Path("a.yaml").write_text(f"{ {**SMALL, 'output': {'path': 'b.h5'} } }")
    from_file = morantail.run("a.yaml")
    assert from_file.path == Path("b.h5") and from_file.path.exists()
    assert np.array_equal(from_dict.log10_p, from_file.log10_p) and history == from_file.replay(20)
    with pytest.raises(ValueError, match="seed is 1 .* overwrite=True"):
        morantail.run({**SMALL, "seed": 2}, output="b.h5", ranks=2)
    assert morantail.run({**SMALL, "seed": 2}, output="b.h5", overwrite=True).settings["seed"] == 2
    with pytest.raises(ValueError, match="^settings: .*populaton"):
        morantail.run({"model": {"populaton": 20}})


def test_a_scan_gives_a_list():
    runs = morantail.run({"model": beta(5), "method": "exact", "scan": {"model.population": [5, 6]}})
    assert [run.parameters for run in runs] == [{"model.population": 5}, {"model.population": 6}]
    assert os.listdir() == []


def test_a_demography_is_found_from_the_working_folder():
    Path("demes.yaml").write_text("{time_units: generations, demes: [{name: A, epochs: [{start_size: 50}]}]}")
    model = {"coalescent": "kingman", "demography": Path("demes.yaml"), "sample": 2}
    run = morantail.run({"model": model, "method": "direct", "stop": {"samples": 20000}, "seed": 1})
    assert abs(run.summary.mean - 100) < 4 * run.summary.mean_error


@pytest.mark.parametrize("ranks, model, process", [
    (1, SMALL["model"], None),
    (2, None, "morantail.Process('coin', [0], lambda state, row: row.uniform() < 0.5)"),
])
def test_ctrl_c_saves_and_returns(ranks, model, process):
    settings = endless({"range": {"depth": 5}, "output": OFTEN, **({"model": model} if model else {})})
    script = f"""import morantail
print(morantail.run({settings}, process={process}, ranks={ranks}, output="run.h5").status)"""
    with Process(sys.executable, "-c", script, start_new_session=True,
                 preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as python:
        python.wait_for_sampling()
        os.killpg(python.child.pid, signal.SIGINT)  # as a terminal does
        printed = python.finish()
    assert printed.stdout == "sampling\n" and "run.h5 is unfinished" in printed.stderr
    assert os.listdir() == ["run.h5"] and status_of("run.h5") == "sampling"


class Overflow(Exception):
    pass


def test_a_rare_exception_reaches_the_user():
    def step(state, row):
        state[0] += 1
        if state[0] == 30:
            raise Overflow("thirty")
        return row.uniform() < 0.5

    with pytest.raises(Overflow, match="thirty"):
        morantail.run({"range": {"t_max": 40}, "seed": 1}, process=morantail.Process("p", [0], step), ranks=2)


def test_a_changed_function_does_not_return_an_old_file():
    def run(size):
        function = morantail.Function("first", size, lambda xi: xi[0])
        settings = {"method": "direct", "stop": {"samples": 20000}, "seed": 1}
        return morantail.run(settings, process=function, output="f.h5")
    run(1)
    with pytest.raises(ValueError, match="process is .* overwrite=True"):
        run(2)


def test_without_numba_the_error_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(ImportError, match="pip install numba"):
        morantail.run({}, process=morantail.Function("f", 1, lambda xi: xi[0]))


def test_the_package_starts_ranks_as_the_scripts_do():
    lines = re.findall(r"^(\w+)=(.*)", (SOURCE / "tools/lib/one-machine.env").read_text(), re.M)
    assert dict(lines) == _launch.ONE_MACHINE


def test_each_method_of_a_row_has_its_law():
    def step(state, row):
        state[0], state[1], state[2] = row.uniform(), row.exponential(), row.normal()
        state[3], state[4], state[5] = row.below(10), row.below(2**40) / 2**40, row.bits() / 2.0**64
        state[6], state[7], state[8] = row.chance(0.3), row.choice((1, 0, 3.0)), row.poisson(4)
        state[9] += 1
        return state[9] == 2000

    process = morantail.Process("draws", np.zeros(10), step)
    run = morantail.run({"method": "direct", "stop": {"samples": 1000}, "seed": 1}, process=process)
    columns = process.replay(run, 2000)[1:].T
    laws = [stats.uniform, stats.expon, stats.norm, None, stats.uniform, stats.uniform]
    assert all(stats.kstest(x, law.cdf).pvalue > 1e-3 for x, law in zip(columns, laws) if law)
    assert stats.chisquare(np.bincount(columns[3].astype(int), minlength=10)).pvalue > 1e-3
    for x, mean in zip(columns[6:], [0.3, 1.5, 4]):
        assert stats.ttest_1samp(x, mean).pvalue > 1e-3


@pytest.mark.long
def test_declared_draws_find_a_rare_failure():
    """Three units fail at 1e-6 and are repaired at 1. The score is the most that are down at once."""
    def step(state, row):
        state[0] += 1 if row.choice([(3 - state[0]) * 1e-6, state[0]]) == 0 else -1
        return state[0] == 0 or state[0] == 3

    process = morantail.Process("units", [1], step, score=lambda state: state[0])
    odds = np.cumsum([1, 1 / 2e-6, 1 / 2e-6 * 2 / 1e-6])
    run = morantail.run({"range": {"t_max": 3}, "seed": 1}, process=process)
    assert run.t[-1] == 3
    assert_agrees(run, lambda k: 1 / odds[max(k, 1) - 1])


@pytest.mark.long
@pytest.mark.parametrize("arguments, law", [
    ({"size": 2, "numbers": "normal"}, stats.norm(0, 2**0.5)),
    ({"size": 2, "numbers": "exponential"}, stats.gamma(2)),
    ({"inputs": [stats.gamma(0.5), stats.gamma(2.5)]}, stats.gamma(3)),
])
def test_a_functions_numbers_have_no_wall(arguments, law):
    function = morantail.Function("sum", measure=lambda x: x[0] + x[1], **arguments)
    run = morantail.run({"range": {"depth": 45}, "seed": 1}, process=function)
    assert run.log10_survival[-1] < -44
    assert_agrees(run, lambda t: law.sf(t - run.bin))
    assert function.replay(run, run.t[-3]).sum() == pytest.approx(run.t[-3], rel=0.05)


def test_python_that_means_something_else_is_refused_and_leaves_no_file():
    n = 10
    process = morantail.Process("p", [0], lambda state, row: row.uniform() < 0.1 + n**-1)
    with pytest.raises(TypeError, match="gives False .*, but in Python True"):
        morantail.run({"seed": 1}, process=process, output="p.h5")
    assert os.listdir() == []


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="release 1.1 knew code by its bytecode")
def test_a_file_of_release_1_1_knows_its_code():
    fixtures = SOURCE / "tests/fixtures/2f0afe5"
    heads = runpy.run_path(str(fixtures / "processes.py"))["PROCESSES"]["heads"]
    old = morantail.load(shutil.copy(fixtures / "python_function_finished.h5", "old.h5"))
    settings = {key: value for key, value in old.settings.items() if key != "process"}
    again = morantail.run(settings, process=heads, output="old.h5")
    assert again.settings["process"] == old.settings["process"] and np.sum(heads.replay(old, 18) < 0.5) == 18


@pytest.mark.parametrize("process", [None, morantail.Function("first", 1, lambda xi: xi[0])])
def test_a_run_out_of_time_does_not_look_finished(capsys, process):
    settings = {"method": "direct", "stop": {"samples": 10**15, "wall_time": "0.5s"}}
    with pytest.warns(RuntimeWarning, match="unfinished"):
        morantail.run(settings if process else {**settings, "model": beta(20)}, process=process)
    bar = capsys.readouterr().err
    assert bar.endswith("stopped, unfinished\n") and "100%" not in bar


def test_a_deeper_run_that_is_stopped_warns_of_the_old_result():
    morantail.run(SMALL, output="run.h5")
    with pytest.warns(RuntimeWarning, match="earlier result. A deeper run"):
        morantail.run({**SMALL, "range": {"depth": 800}, "stop": {"wall_time": "0.5s"}}, output="run.h5")


def test_progress_gives_the_depth_of_a_left_tail():
    config = {"model": fixed(12, 2), "range": {"depth": 4, "tails": "left"}, "seed": 1}
    assert float(re.findall(r"sampling, depth ([\d.]+)", attempt(config).stderr)[0]) > 3.5


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_step_that_never_ends_dies_with_python(ranks):
    """The stand-in does what such a rank does: it takes USR1 and TERM, and goes on."""
    Path("stuck").write_text("""#!/bin/sh
[ "$1" = check ] && exec echo {}
trap : USR1 TERM; echo $$ >> pids
echo '{"event": "note", "text": "begun", "value": 0}' > "$MORANTAIL_PYTHON_EVENTS"
while :; do sleep 0.1; done""")
    Path("stuck").chmod(0o755)
    Path("pids").touch()
    script = f"""import morantail
morantail._launch.SECONDS_TO_SAVE = 1
morantail.run({{}}, ranks={ranks})"""
    with Process(sys.executable, "-c", script, env={"MORANTAIL": "./stuck"},
                 preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as python:
        python.wait_until(lambda: len(Path("pids").read_text().split()) == ranks)
        assert python.child.stderr.readline() == "morantail: begun\n"
        python.child.send_signal(signal.SIGINT)
        assert "waiting for the run to end its current step" in python.child.stderr.readline()
        python.kill()
    deadline = time.monotonic() + PATIENCE
    while any(map(is_alive, Path("pids").read_text().split())):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_a_small_temporary_folder_is_named():
    def quota():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6 << 20, 6 << 20))

    script = f"import morantail; morantail.run({SMALL}, ranks=2)"
    with Process(sys.executable, "-c", script, preexec_fn=quota) as python:
        assert "set TMPDIR" in python.finish(exit=1).stderr


def test_ranks_keep_the_sites_variables_but_not_the_jobs(monkeypatch):
    site = ["PMIX_MCA_gds", "PMIX_PREFIX", "PMIX_INSTALL_PREFIX", "HYDRA_IFACE", "I_MPI_ROOT"]
    job = ["HYDRA_BOOTSTRAP", "HYDRA_LAUNCHER", "HYDRA_LAUNCHER_EXTRA_ARGS", "I_MPI_HYDRA_BOOTSTRAP",
           "I_MPI_PMI_LIBRARY", "OMPI_MCA_plm", "PMIX_RANK", "PMIX_NAMESPACE", "PMIX_SERVER_URI21",
           "SLURM_JOB_ID"]
    Path("launcher").write_text("#!/bin/sh\nenv > seen; echo no such host >&2; exit 9\n")
    Path("launcher").chmod(0o755)
    for name, value in {**dict.fromkeys(site + job, "slurm"), "MORANTAIL_MPIEXEC": "./launcher"}.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(RuntimeError, match=r"abruptly \(exit status 9\)\nno such host"):
        morantail.run(SMALL, ranks=2)
    assert set(re.findall(r"^\w+", Path("seen").read_text(), re.M)) & {*site, *job} == set(site)


def test_settings_take_any_real_number_and_name_what_is_none():
    model = beta(np.int8(5), np.longdouble(1))
    assert morantail.run({"model": model, "method": "exact"}).settings["model"]["offspring"]["alpha"] == 1
    with pytest.raises(TypeError, match="alpha is .* no real number"):
        morantail.run({"model": beta(5, np.clongdouble(1))})
    model["offspring"] = model
    with pytest.raises(ValueError, match="holds itself"):
        morantail.run({"model": model})


def test_events_carry_any_text():
    name = 'a "b\\c\t海.h5'
    morantail.run({"model": beta(5), "method": "exact"}, output=name)
    with pytest.raises(ValueError, match=re.escape(name[:6])):
        morantail.run({"model": beta(6), "method": "exact"}, output=name)
