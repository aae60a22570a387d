"""Files of every released format are still shown, merged and finished. See ../fixtures/README.md."""

import re
import shutil
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml

import pins
from harness import NOT_CONVERGED, UNFINISHED, Result, attempt, morantail, run, run_process
from truth import assert_agrees, exact

FORMAT_1 = pins.FIXTURES / "format_1"
STOPPED = sorted(FORMAT_1.glob("*.h5"))
FINISHED = sorted(FORMAT_1.glob("finished/*.h5"))


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=[path.stem for path in paths])


def name_of(path):
    return path.relative_to(pins.FIXTURES).as_posix()


def resume(path, **stop):
    """Runs a copy of the file on from its own `config`, with the given goal in place of its own."""
    shutil.copyfile(path, "run.h5")
    config = yaml.safe_load(Result(path).config)
    config["stop"] = stop or {key: goal for key, goal in config["stop"].items() if key != "wall_time"}
    if "process" in config:
        printed = run_process(config.pop("process"), config)
    else:
        printed = attempt(config, exit=None if stop else 0)  # a short goal may not converge
        assert printed.returncode in (0, NOT_CONVERGED), printed.stderr
    assert ("extending" if Result(path).status == "finished" else "resuming") in printed.stderr
    result = Result("run.h5")
    assert result.notes.count(pins.BEGUN_BY_1_0) == (config["method"] == "tempering")
    return result


def exact_law_of(result):
    """None for a process, and for variants that change something."""
    model = result.model
    if model is None or "demes" in model:
        return None
    return exact({key: model[key] for key in model.keys() - {"selection", "sizes"}}, result.t_max)


def assert_keeps(new, old):
    assert new.generations >= old.generations and new.cpu_seconds >= old.cpu_seconds
    if old.sweeps > 0:
        assert (new["histograms/counts"] >= old["histograms/counts"]).all()
    assert new.measurements >= old.measurements


def test_there_are_fixtures_of_every_stage():
    assert {Result(path).status for path in STOPPED} == {"tuning", "sampling"}
    assert {Result(path).status for path in FINISHED} == {"finished"}


@each([path for path in STOPPED if path.stem.endswith("sampling")])
def test_a_resumed_run_keeps_its_samples(path):
    """A run from scratch would end on the same bits, so only a goal that is already met can tell."""
    old = Result(path)
    assert old.measurements > 0
    assert_keeps(resume(path, **{"sweeps" if old.sweeps else "samples": 1}), old)


@each([path for path in STOPPED if path.stem.endswith("tuning")])
def test_a_resumed_run_keeps_its_tuning(path):
    """Under another seed, only what the file holds can set the run apart from a new one."""
    shutil.copyfile(path, "reseeded.h5")
    with h5py.File("reseeded.h5", "r+") as file:
        file.attrs["config"] = re.sub(r"seed: \d+", "seed: 99", file.attrs["config"])
        texts = [file.attrs.get(name, "") for name in ("version", "status", "config", "ladder")]
        texts += [file["summary"].attrs[name] for name in ("problems", "notes")]
        file["checkpoint"].attrs["text_checksum"] = zlib.crc32("\0".join([*texts, ""]).encode())
    resumed = resume("reseeded.h5", sweeps=64)
    attempt(resumed.config, output="new.h5", exit=None)
    assert resumed.generations != Result("new.h5").generations


@pytest.mark.slow
@each(STOPPED)
def test_an_old_file_is_shown_and_finished(path):
    old = Result(path)
    assert old.attrs["format_version"] == 1
    assert f"unfinished ({old.status})" in morantail("show", path).stdout
    morantail("status", path, exit=UNFINISHED)

    result = resume(path)
    assert result.status == "finished" and result.generations > old.generations
    if law := exact_law_of(result):
        assert_agrees(result, law)
    pins.assert_pinned("run.h5", pins.RESUMED, name_of(path))


@each(FINISHED)
def test_an_old_result_is_shown(path):
    assert "finished" in morantail("show", path).stdout
    morantail("status", path)


def test_the_exact_law_is_as_it_was():
    """It draws nothing, so it has no digest: the order of its sums may change."""
    old = Result(FORMAT_1 / "finished/exact.h5")
    new = run(old.config)
    for name in old.data:
        if not name.startswith("checkpoint/"):
            np.testing.assert_allclose(new[name], old[name], rtol=0, atol=1e-13, err_msg=name)
    assert (new.mean, new.delta) == pytest.approx((old.mean, old.delta), rel=1e-13)


def test_an_old_result_is_extended():
    path = FORMAT_1 / "finished/seed_1.h5"
    result = resume(path, sweeps=2 * Result(path).sweeps)
    assert_keeps(result, Result(path))
    pins.assert_pinned("run.h5", pins.RESUMED, name_of(path))


def test_old_results_merge_as_they_did():
    morantail("merge", FORMAT_1 / "finished/seed_1.h5", FORMAT_1 / "finished/seed_2.h5", "-o", "all.h5")
    pins.assert_pinned("all.h5", pins.RESUMED, "format_1/finished/merged.h5")


@pytest.mark.parametrize("name", ["seed_1", "merged"])
def test_an_old_result_merges_with_a_new_one(name):
    path = FORMAT_1 / f"finished/{name}.h5"
    old = Result(path)
    new = run(old.config, "--set=seed=3")
    morantail("merge", path, "run.h5", "-o", "all.h5")
    merged = Result("all.h5")
    assert merged.generations == old.generations + new.generations
    assert merged.mean_error < old.mean_error
    assert_agrees(merged, exact_law_of(merged))


def test_an_old_scan_is_finished():
    shutil.copytree(FORMAT_1 / "scan", "scan")
    done, stopped = Path("scan/population8.h5"), Path("scan/population12.h5")
    before = done.read_bytes()
    morantail("status", "scan", exit=UNFINISHED)
    morantail("run", FORMAT_1 / "scan.yaml", "--set=stop.sweeps=1", exit=None)
    assert Result(stopped).status == "finished"
    assert_keeps(Result(stopped), Result(FORMAT_1 / stopped))
    morantail("run", FORMAT_1 / "scan.yaml")
    assert sorted(Path("scan").iterdir()) == [stopped, done] and done.read_bytes() == before
    pins.assert_pinned(stopped, pins.RESUMED, f"format_1/{stopped}")
