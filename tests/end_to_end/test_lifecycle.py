"""Every method and kind of model goes through all that can happen to a file, on one rank and on several.

The harness ends a command that hangs.
"""

import shutil

import pytest

from harness import (BAD_INPUT, NOT_CONVERGED, SMALL, UNFINISHED, Result, attempt, beta, call, differences,
                     fixed, interrupt, morantail, only_message, run)

# Wide bins, since a run goes on until it has filled them all.
MODELS = {
    "forward": {"model": beta(8)},
    "variants": {"model": beta(6, selection={"carriers": 2, "advantage": 0.5})},
    "backward": {"model": beta(12, direction="backward", sample=4)},
    "mergers": {"model": fixed(10**8, 2, direction="backward", sample=3), "range": {"bin": 10**15}},
    "coalescent": {"model": {"coalescent": "kingman", "population": 10, "sample": 3}, "range": {"bin": 5}},
    "process": {"process": "ruin"},
    "score": {"process": "count"},
    "function": {"process": "tosses"},
}
METHODS = {
    "tempering": {"tempering": {"ladders": 1}},
    "redraw": {"tempering": {"ladders": 1, "moves": "redraw"}},
    "direct": {"method": "direct"},
    "exact": {"method": "exact"},
}
ONLY_FOR = {"redraw": ("forward", "variants"), "exact": ("forward", "variants", "backward", "coalescent")}
QUICK = {("tempering", "forward"), ("tempering", "score"), ("direct", "coalescent"), ("exact", "backward")}
CASES = [pytest.param(method, model, marks=[] if (method, model) in QUICK else [pytest.mark.long])
         for method in METHODS for model in MODELS if model in ONLY_FOR.get(method, MODELS)]


def down_to(depth, config):
    return {"seed": 1, **config, "range": {**config.get("range", {}), "depth": depth}}


def advance(config, ranks, depth, output="run.h5", **goal):
    config = {**down_to(depth, config), "stop": goal}
    if "process" in config:
        assert call(config.pop("process"), config, ranks=ranks, output=output)["finished"]
        return Result(output)
    return run(config, ranks=ranks, output=output)


def stop(config, ranks, depth):
    interrupt(down_to(depth, config), ranks=ranks)
    return Result("run.h5")


def live(config, ranks):
    """The file after each step, and after the merge."""
    if config.get("method") == "exact":
        return [advance(config, ranks, depth) for depth in (2, 2, 3)]
    stopped = stop(config, ranks, 2)
    assert stopped.status != "finished"
    resumed = advance(config, ranks, 2, precision=0.05)
    extended = advance(config, ranks, 2, precision=0.7 * resumed.precision)
    standing = stop(config, ranks, 3)
    deeper = advance(config, ranks, 3, precision=0.1)
    other = advance({**config, "seed": 2}, None, 3, output="other.h5", precision=0.1)
    morantail("merge", "run.h5", "other.h5", "-o", "all.h5", "--overwrite")
    merged = Result("all.h5")
    assert stopped.generations <= resumed.generations < extended.generations < deeper.generations
    assert differences(standing, extended) == [] and standing.converged
    assert merged.generations == deeper.generations + other.generations
    return [resumed, extended, deeper, merged]


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize("method, model", CASES)
def test_start_stop_resume_extend_deepen_and_merge(method, model, ranks):
    files = live({**MODELS[model], **METHODS[method]}, ranks)
    assert all(file.status == "finished" and file.converged for file in files)
    assert files[-1]["distribution/log10_survival"][-1] < -2.8
    assert files[-1]["distribution/t"][-1] > files[0]["distribution/t"][-1]


def deepen(depth, *flags, **options):
    return attempt(SMALL, f"--set=range.depth={depth}", *flags, **options)


def status(depth, exit):
    return morantail("status", "config.yaml", "-o", "run.h5", f"--set=range.depth={depth}", exit=exit)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_depth_asked_for_by_mistake_costs_nothing(ranks):
    old = run(SMALL)
    shutil.copyfile("run.h5", "spared.h5")
    assert "deepening" in interrupt(SMALL, "--set=range.depth=800", ranks=ranks).stderr
    standing = Result("run.h5")
    assert standing.converged and standing.config == old.config and differences(standing, old) == []
    assert standing.notes.count("A deeper run") == 1
    assert "deeper run" in morantail("status", "run.h5").stderr
    status(800, UNFINISHED)
    assert "resuming" in interrupt(SMALL, "--set=range.depth=800").stderr
    assert Result("run.h5").notes == standing.notes
    for depth in (10, 3):
        assert "already finished" in only_message(deepen(depth))
    assert "deepening" in deepen(12, ranks=ranks).stderr
    deepen(12, output="spared.h5")
    assert differences(Result("run.h5"), Result("spared.h5")) == []
    assert "A deeper" not in Result("run.h5").notes


def test_a_result_stands_until_the_deeper_one_is_converged():
    old = run(SMALL)
    deepen(12, "--set=stop.sweeps=4", exit=NOT_CONVERGED)
    standing = Result("run.h5")
    assert standing.converged and differences(standing, old) == [] and "not converged" in standing.notes
    status(12, NOT_CONVERGED)
    assert "extending" in deepen(12).stderr
    assert Result("run.h5").converged and Result("run.h5").t_max > old.t_max
    assert "range.depth is 12" in only_message(deepen(10, exit=BAD_INPUT))


def test_an_unfinished_run_outlives_a_mistaken_depth_too():
    attempt(SMALL, "--set=stop.sweeps=300")
    interrupt(SMALL)
    sweeps = Result("run.h5").sweeps + 64
    interrupt(SMALL, "--set=range.depth=800")
    assert "given up" in attempt(SMALL, f"--set=stop.sweeps={sweeps}").stderr
    assert differences(Result("run.h5"), run(SMALL, f"--set=stop.sweeps={sweeps}", output="whole.h5")) == []
