"""Files of earlier releases open whole, replay, and go on to the right law. See ../fixtures/README.md."""

import runpy
import shutil
from functools import cache
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from scipy import stats

import morantail as package
from harness import (NOT_CONVERGED, PROGRAM, PROGRAMS, UNFINISHED, Process, Result, attempt, call, interrupt,
                     morantail, run)
from pins import FIXTURES
from referee import judge, law, populations, processes

FORMAT_1, RELEASE_1_1 = FIXTURES / "format_1", FIXTURES / "2f0afe5"
FILES = sorted(FIXTURES.rglob("*.h5"))
RUNS = [path for path in FILES if path.stem not in ("exact", "merged", "ghost_wrong")]
QUICK = ("forward_sampling", "forward_tuning", "deepened_tuning", "families_tuning", "seed_1", "exact")
GAMMA = stats.gamma(10)


def walk():
    """The duration of the walk of processes.py, from 1 to 0 or 8."""
    step = np.diag([0.3] * 6, 1) + np.diag([0.7] * 6, -1)
    return law.whole([np.linalg.matrix_power(step, t - 1)[0] @ (1 - step.sum(axis=1)) for t in range(1, 400)])


LAWS = {
    "ruin": lambda: processes.ruin(3, 6, 1000),
    "chi_square": lambda: law.of(stats.chi2(12)),
    "waiting": lambda: law.of(GAMMA),
    "slack": lambda: law.from_tails(lambda x: GAMMA.sf(10 - x), lambda x: GAMMA.cdf(10 - x), mean=0),
    "bent_coin": lambda: processes.bent_coin(1e-4),
    "fuse": lambda: law.of(stats.geom(0.5, loc=3)),
    "heads": lambda: processes.heads(20),
    "walk": walk,
}


def status(path):
    with h5py.File(path) as file:
        return file.attrs["status"]


def each(paths):
    def marks(path):
        is_quick = (path.parent == RELEASE_1_1 and path.stem.endswith("sampling")) or path.stem in QUICK
        is_dear = path.stem.startswith(("python", "guided_model"))  # nor can Python load a sanitized library
        return [] if is_quick and not is_dear else [pytest.mark.long]
    return pytest.mark.parametrize("path", [
        pytest.param(path, id=str(path.relative_to(FIXTURES)), marks=marks(path)) for path in paths])


def config_of(path):
    return yaml.safe_load(Result(path).config)


@cache
def in_python(name):
    return runpy.run_path(str(RELEASE_1_1 / "processes.py"))["PROCESSES"][name.split()[0]]


def resume(path, **stop):
    """Runs a copy of the file on from its own `config`, to another goal."""
    shutil.copyfile(path, "run.h5")
    config = {**config_of(path), "stop": stop}
    if path.stem.startswith("python"):
        package.run(config, process=in_python(config.pop("process")), output="run.h5")
    elif "process" in config:
        assert call(config.pop("process"), config)["finished"] == ["1"]
    else:
        printed = attempt(config, exit=None)
        assert printed.returncode in (0, NOT_CONVERGED), printed.stderr
    return Result("run.h5")


def law_of(result):
    settings = result.settings
    if "process" in settings:
        return LAWS[settings["process"].split()[0]]()
    model = settings["model"]
    if "demography" in model:  # two genomes, in a population of 250 that was 1000 until 500 generations ago
        return law.from_tails(lambda t: -np.expm1(-np.minimum(t / 500, t / 2000 + 0.75)),
                              lambda t: np.exp(-np.minimum(t / 500, t / 2000 + 0.75)))
    if model["population"] == 10**8:
        return populations.kingman_tmrca(5, 10**8 * (10**8 - 1) // 2)
    span = {"t_max": result.t[-1].item(), "bin": result.bin}
    run({"model": model, "method": "exact", "range": span}, "--overwrite", output="exact.h5")
    return law.solved(package.load("exact.h5"))


def assert_right(path):
    result = package.load(path)
    if {"demes", "mutation"} & result.settings.get("model", {}).keys():  # no solver has these
        other = run({"model": result.settings["model"], "method": "direct", "stop": {"samples": 200_000},
                     "range": {"t_max": result.t[-1].item()}, "seed": 77}, output="direct.h5")
        known = other["distribution/log10_survival_error"] < 0.05
        error = np.hypot(other["distribution/log10_survival_error"], result.log10_survival_error) + 1e-9
        z = (other["distribution/log10_survival"] - result.log10_survival) / error
        assert result.summary.converged and known.sum() >= 8 and (abs(z[known]) < judge.SIGMAS).all()
        return
    # Wide bins keep the files small, but don't show how far a left tail reaches.
    asked = {**result.settings["range"], "tails": "right"} if result.settings["method"] == "tempering" else {}
    verdict = judge.judge(result, law_of(result), asked)
    assert verdict.outcome == judge.RIGHT, verdict


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(FIXTURES)))
def test_a_file_opens_whole(path):
    old, loaded = Result(path), package.load(path)
    rows = morantail("show", path, "--csv").stdout.splitlines()[1:]
    shown = np.array([float(row.split(",")[1] or "nan") for row in rows])
    for log10_p in (shown, loaded.log10_p):
        np.testing.assert_array_equal(log10_p, old["distribution/log10_p"])
    verdict = UNFINISHED if old.status != "finished" else 0 if old.converged else NOT_CONVERGED
    morantail("status", path, exit=verdict)


@each([path for path in FILES if path.parent == RELEASE_1_1 and status(path) != "tuning"
       and not path.stem.startswith(("begun", "exact"))])
def test_its_histories_replay(path):
    """A history that does not come out at its stored value is an error."""
    old = Result(path)
    values = next(old[name] for name in old.data if name.endswith("specimens/score"))
    name = config_of(path).get("process")
    for value in values[[len(values) // 2, -1]]:
        if path.stem.startswith("python"):
            assert len(in_python(name).replay(path, value)) > 1
            continue
        driver = [PROGRAMS / "library_driver", name, path, "replay"]
        with Process(*driver if name else [PROGRAM, "replay", path, "--at"], value) as replay:
            assert replay.finish().stdout.strip()


@each([path for path in RUNS if status(path) == "sampling" and not path.stem.startswith("python")])
def test_a_goal_that_is_met_leaves_just_what_was_measured(path):
    old = Result(path)
    result = resume(path, **{"sweeps" if "diagnostics/round_trips" in old.data else "samples": 1})
    assert result.status == "finished" and result.generations == old.generations and old.measurements > 0
    assert np.array_equal(result["histograms/counts"], old["histograms/counts"])


@each(RUNS)
def test_it_goes_on_to_the_right_law(path):
    old = Result(path)
    direct = config_of(path)["method"] == "direct"
    precision = np.fmin(0.1, 0.8 * old.precision).item()
    goal = {"samples": old.measurements + 100_000} if direct else {"precision": precision}
    result = resume(path, **goal)
    assert result.attrs["format_version"] == 3
    assert result.generations > old.generations and result.cpu_seconds > old.cpu_seconds
    if direct:
        assert result.measurements == goal["samples"]
    elif old.status != "tuning" and path.stem != "warm_up_finished":
        # A score that is lower than any before adds bins at the start.
        counts, edges = old["histograms/counts"], old["distribution/t"]
        assert np.array_equal(result["distribution/t"][-len(edges):], edges)
        assert result.sweeps > old.sweeps
        assert (result["histograms/counts"][:, -counts.shape[1]:] >= counts).all()
    elif path.stem == "deepened_tuning":
        assert_holds_counts(result, old)
    assert_right("run.h5")


def assert_holds_counts(deep, old):
    counts = old["histograms/counts"][:, :-1]
    assert counts.any() and np.array_equal(deep["histograms/counts"][:len(counts), :old.t_max], counts)


def test_a_run_that_was_going_deeper_takes_any_depth():
    path = shutil.copyfile(RELEASE_1_1 / "deepened_tuning.h5", "run.h5")
    old = Result(path)
    assert_holds_counts(run(old.config, "--set=range.depth=4", "--set=stop={}"), old)
    assert_right("run.h5")


@each([FORMAT_1 / "finished/seed_1.h5", RELEASE_1_1 / "families_finished.h5"])
def test_an_old_result_stands_while_it_goes_deeper(path):
    old = Result(shutil.copyfile(path, "run.h5"))
    interrupt(config_of(path), "--set=range.depth=800")
    standing = Result("run.h5")
    assert standing.converged and standing.mean == old.mean
    assert_holds_counts(run(old.config, "--set=range.depth=16"), old)
    assert_right("run.h5")


@each([FORMAT_1 / "finished/exact.h5", RELEASE_1_1 / "exact.h5"])
def test_the_exact_law_is_as_it_was(path):
    old = Result(path)
    new = run(old.config)
    for name in old.data:
        if not name.startswith("checkpoint/"):
            np.testing.assert_allclose(new[name], old[name], rtol=0, atol=1e-13, err_msg=name)
    assert (new.mean, new.delta) == pytest.approx((old.mean, old.delta), rel=1e-13)


@each([FORMAT_1 / "finished/seed_1.h5", FORMAT_1 / "finished/merged.h5", RELEASE_1_1 / "merged.h5",
       RELEASE_1_1 / "deepened_finished.h5"])
def test_an_old_result_merges_with_a_new_one(path):
    old = Result(path)
    new = run(old.config, "--set=seed=3")
    morantail("merge", path, "run.h5", "-o", "all.h5")
    merged = Result("all.h5")
    assert merged.generations == old.generations + new.generations and merged.mean_error < old.mean_error
    assert_right("all.h5")


@pytest.mark.parametrize("how, ranks",
                         [("extended", None), ("extended", 2), ("deepened", None), ("merged", None)])
def test_an_old_result_that_missed_a_rare_way_is_left_out(how, ranks):
    """One of two genomes comes from a ghost with the chance 2e-8, and then waits 100,000 generations."""
    old = Result(shutil.copyfile(RELEASE_1_1 / "ghost_wrong.h5", "old.h5"))
    assert old.converged and old["distribution/log10_survival"][15] < -12
    if how == "merged":
        run(old.config, "--set=seed=2", output="new.h5")
        morantail("merge", "old.h5", "new.h5", "-o", "run.h5")
    else:
        shutil.copyfile("old.h5", "run.h5")
        change = "stop.precision=0.05" if how == "extended" else "range.depth=13"
        attempt(old.config, "--set", change, ranks=ranks)
        assert Result("run.h5")["checkpoint/set_aside/theta"].tolist() == old["histograms/theta"].tolist()
    new = Result("run.h5")
    assert new.converged and "fails today's checks" in new.notes
    value, error = (new["distribution/log10_survival" + suffix][15] for suffix in ("", "_error"))
    assert abs(value - np.log10(2e-8 * np.exp(-10.5 / 2000))) < judge.SIGMAS * error < 0.5


def test_a_merge_of_old_runs_alone_says_what_it_lacks():
    morantail("merge", FORMAT_1 / "finished/seed_1.h5", FORMAT_1 / "finished/seed_2.h5", "-o", "all.h5")
    assert "lack today's checks" in Result("all.h5").notes


def test_an_old_scan_is_finished():
    shutil.copytree(FORMAT_1 / "scan", "scan")
    done, stopped = Path("scan/population8.h5"), Path("scan/population12.h5")
    before = done.read_bytes()
    morantail("status", "scan", exit=UNFINISHED)
    morantail("run", FORMAT_1 / "scan.yaml")
    assert sorted(Path("scan").iterdir()) == [stopped, done] and done.read_bytes() == before
    assert (Result(stopped)["histograms/counts"] >= Result(FORMAT_1 / stopped)["histograms/counts"]).all()
    assert_right(stopped)
