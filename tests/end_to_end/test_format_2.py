"""Files of format 2 are shown, finished and merged. See ../fixtures/README.md.

With MORANTAIL_REPIN, a test whose fixture does not exist yet makes it, checks it, and keeps it.
"""

import json
import os
import shutil
from pathlib import Path

import pytest
import yaml

import pins
from harness import NOT_CONVERGED, UNFINISHED, Result, attempt, beta, call, differences, fixed, morantail

FORMAT_2 = pins.FIXTURES / "format_2"
SWEEPS = {"stop": {"sweeps": 256}, "tempering": {"ladders": 1, "replicas": 4}, "seed": 1}
SAMPLES = {"method": "direct", "stop": {"samples": 1_000_000}, "seed": 1}
BACKWARD = {"direction": "backward", "sample": 5}

KINDS = {
    "guided": {**SWEEPS, "model": beta(30_000), "range": {"depth": 6}},
    "mergers": {**SWEEPS, "model": fixed(10**8, 2, **BACKWARD), "range": {"depth": 3, "bin": 10**15}},
    "coalescent": {**SWEEPS, "model": {"coalescent": "kingman", "population": 1000, "sample": 5},
                   "range": {"depth": 3, "bin": 1000}},
    "tilted": {**SWEEPS, "process": "bent_coin", "range": {"depth": 20, "bin": 4}},
    "scored": {**SWEEPS, "process": "waiting", "range": {"depth": 3, "tails": "both", "bin": 1}},
    "function": {**SWEEPS, "process": "slack", "range": {"depth": 3, "tails": "both", "bin": 1}},
    "deepened": {**SWEEPS, "model": beta(20), "range": {"depth": 6}},
    "direct": {**SAMPLES, "model": beta(20)},
    "direct_scored": {**SAMPLES, "process": "waiting", "range": {"bin": 1}},
}
STOPPED = [(kind, stage) for kind, config in KINDS.items() for stage in ("tuning", "sampling")
           if stage == "sampling" or "method" not in config]


def run_on(config, output, *flags, **stop):
    """Runs a model or a process, with additions to its `stop`. So few sweeps may not converge."""
    config = {**config, "stop": {**config["stop"], **stop}}
    if "process" in config:
        assert call(config.pop("process"), config, *flags, output=output)["finished"]
    else:
        printed = attempt(config, output=output, exit=None)
        assert printed.returncode in (0, NOT_CONVERGED) or "is too short" in printed.stderr, printed.stderr
    return Result(output)


def begin(kind, output):
    Path(output).unlink(missing_ok=True)
    if kind == "deepened":
        assert run_on({**KINDS[kind], "range": {"depth": 3}}, output).converged
    return Result(output).generations if kind == "deepened" else 0


def stop_in(kind, stage, output):
    """Finds a wall time that ends in the stage, by bisection."""
    short, long = 0, None
    for _ in range(40):
        seconds = (short + long) / 2 if long else 2 * short + 0.02
        earlier = begin(kind, output)
        result = run_on(KINDS[kind], output, wall_time=f"{1000 * seconds:.3f}ms")
        if result.generations == earlier or (stage, result.status) == ("sampling", "tuning"):
            short, long = seconds, long and 1.1 * long  # the machine's load may have changed
        elif result.status != stage:
            short, long = 0.9 * short, seconds
        elif stage == "tuning" or (result.measurements if "direct" in kind else result.sweeps) > 0:
            return
    raise AssertionError(f"no wall time ends {kind} in the {stage}")


def merge_of_two(output):
    for seed, width in ((2, 0.5), (3, 1)):
        run_on({**KINDS["scored"], "range": {"depth": 3, "bin": width}, "seed": seed}, f"{seed}.h5")
    morantail("merge", "2.h5", "3.h5", "-o", output, exit=None)


def fixture(name, make):
    """Copies the released file, or else a new one, to old.h5 and run.h5. True if it was released."""
    released = f"format_2/{name}.h5" in json.loads(pins.RESUMED.read_text())
    if released:
        shutil.copyfile(FORMAT_2 / f"{name}.h5", "old.h5")
    elif os.environ.get("MORANTAIL_REPIN"):
        make("old.h5")
    else:
        pytest.skip("this fixture has not been made: tools/repin --fixtures")
    assert Result("old.h5").attrs["format_version"] == 2
    shutil.copyfile("old.h5", "run.h5")
    return released


def release(name):
    assert pins.pins_apply()
    FORMAT_2.mkdir(exist_ok=True)
    shutil.copyfile("old.h5", FORMAT_2 / f"{name}.h5")
    digests = {f"format_2/{name}.h5": pins.digests("run.h5")}
    pins.write(pins.RESUMED, {**json.loads(pins.RESUMED.read_text()), **digests})


def config_of(result):
    config = yaml.safe_load(result.config)
    config["stop"].pop("wall_time", None)
    return config


@pytest.mark.parametrize("kind, stage", STOPPED)
def test_a_stopped_run_is_shown_and_finished(kind, stage):
    name = f"{kind}_{stage}"
    released = fixture(name, lambda output: stop_in(kind, stage, output))
    old = Result("old.h5")
    assert f"unfinished ({stage})" in morantail("show", "old.h5").stdout
    morantail("status", "old.h5", exit=UNFINISHED)

    result = run_on(config_of(old), "run.h5")
    assert result.status == "finished" and result.generations > old.generations
    if stage == "sampling":  # a run from scratch ends on the same bits, but can't meet this goal as this does
        shutil.copyfile("old.h5", "met.h5")
        met = run_on(config_of(old), "met.h5", **{"samples" if "direct" in kind else "sweeps": 1})
        assert met.measurements >= old.measurements and met.generations >= old.generations
    if not released:
        begin(kind, "whole.h5")
        assert differences(result, run_on(KINDS[kind], "whole.h5")) == []
        assert kind not in ("guided", "tilted") or "histograms/leave_one_out" in result.data
        release(name)
    pins.assert_pinned("run.h5", pins.RESUMED, f"format_2/{name}.h5")


def test_a_merge_is_shown_and_merges_again():
    released = fixture("merged", merge_of_two)
    assert "finished" in morantail("show", "old.h5").stdout
    Path("run.h5").unlink()
    other = shutil.copyfile(FORMAT_2 / "scored_sampling.h5", "other.h5")  # the verdict quotes this path
    morantail("merge", "old.h5", other, "-o", "run.h5", exit=None)
    assert Result("run.h5").generations == Result("old.h5").generations + Result(other).generations
    if not released:
        release("merged")
    pins.assert_pinned("run.h5", pins.RESUMED, "format_2/merged.h5")
