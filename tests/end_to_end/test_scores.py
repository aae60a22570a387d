"""Scores, functions, bins, guides and rare starts, through the library and against their known laws."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from harness import (BAD_INPUT, UNFINISHED, Result, answer, beta, call, differences, morantail,
                     only_message, run, start_driver)
from known import LAWS
from pins import FIXTURES
from truth import assert_agrees, assert_reaches, assert_right, assert_solves_wham, exact

slow = pytest.mark.slow
SOMETIMES = {"checkpoint_every": "50ms"}


def settings(seed=1, **span):
    return {"range": span, "tempering": {"ladders": 1}, "seed": seed}


def direct(samples=200_000, seed=1, **span):
    return {"method": "direct", "range": span, "stop": {"samples": samples}, "seed": seed}


def result_of(process, config, *flags, output="run.h5", **options):
    returned = call(process, config, *flags, output=output, **options)
    assert returned["finished"] == ["1"], returned
    return Result(output)


@pytest.mark.parametrize("process, depth, tails", [
    ("count", 10, "right"), ("debt", 6, "both"), ("tosses", 10, "both"), ("waiting", 6, "both"),
    ("waiting", 6, "left"), ("slack", 8, "both"), ("tandem", 15, "right"), ("fuse", 10, "right"),
    pytest.param("bent_coin", 30, "right", marks=slow),
])
def test_a_known_law_is_right_with_nothing_set_but_the_range(process, depth, tails):
    result = result_of(process, {"range": {"depth": depth, "tails": tails}, "seed": 1})
    assert_right(result, LAWS[process], left=tails != "right" and depth, right=tails != "left" and depth)
    assert_solves_wham(result)
    edges = result["distribution/t"]
    np.testing.assert_array_equal(np.array(answer()["t"], float), edges)
    np.testing.assert_allclose(np.diff(edges), result.bin)
    if process in ("waiting", "slack"):
        assert 200 < len(edges) <= 2000
    else:
        assert result.bin == 1 and edges.dtype == np.int64
    if tails == "left":
        assert 0.3 < 10 ** LAWS[process].log10_tails(edges[-1])[0] < 0.9
    if process == "tandem":  # two like queues: the tail has a factor t
        assert abs(result.delta - 0.1 / 0.45) <= 4 * result.delta_error
    if process in ("fuse", "bent_coin"):
        assert "histograms/leave_one_out" in result.data, "the weights read nothing but the time"
        assert abs(result.delta - (0.5 if process == "fuse" else 0.6)) <= 4 * result.delta_error
        assert result.decay_rate == pytest.approx(-np.log(result.delta))
    assert 0 < float(*answer()["rarest_start"]) == result.rarest_start < 1e-2


@pytest.mark.long
@slow
def test_a_start_made_of_many_ordinary_draws_is_right_or_flagged():
    """The sweeps are limited, as the run would wait long for more starts."""
    stop = {"precision": 0.1, "sweeps": 2048}
    result = result_of("minted_coin", {"range": {"depth": 10}, "stop": stop, "seed": 1})
    if result.converged:
        assert_right(result, LAWS["minted_coin"], right=10)
    else:
        assert "start" in result.problems


@pytest.mark.parametrize("process, width", [("waiting", 0.25), ("debt", 7), ("fuse", 3)])
def test_bins_of_a_given_width(process, width):
    result = result_of(process, settings(depth=5, bin=width))
    assert result.bin == width and (result["distribution/t"] % width == 0).all()
    assert_right(result, LAWS[process], right=5)


@pytest.mark.parametrize("process", ["debt", "waiting", "slack"])
def test_direct_sampling_of_a_score(process):
    result = result_of(process, direct(500_000))
    assert result.measurements == 500_000
    assert_right(result, LAWS[process], left=2, right=2)


def test_a_guided_model_solves_the_wham_equations_of_its_stored_histograms():
    result = run({"model": beta(5000), **settings(depth=12)})
    assert "histograms/leave_one_out" in result.data, "the guide was not kept"
    assert_solves_wham(result)
    assert_agrees(result, exact(beta(5000), result.t_max))


@pytest.mark.parametrize("fault, cause, ranks", [
    ("nan", "score is NaN", 2), ("infinite", "infinite", None), ("high", "guide is 1024", None),
    ("low", "guide is -1", None),
])
def test_a_bad_score_or_guide_is_one_error_and_leaves_the_checkpoint_whole(fault, cause, ranks):
    config = {**settings(depth=4), "stop": {"sweeps": 64}}
    call("faulty_none", config, "tuning", "name=tosses")
    before = Result("run.h5").generations
    returned = call(f"faulty_{fault}", {**config, "output": SOMETIMES}, "name=tosses", ranks=ranks)
    (error,) = returned["runtime_error"]
    assert cause in error
    morantail("status", "run.h5", exit=UNFINISHED)
    assert Result("run.h5").generations >= before > 0
    mended = result_of("faulty_none", config, "name=tosses")
    assert differences(mended, result_of("faulty_none", config, output="whole.h5")) == []


@pytest.mark.parametrize("config", [settings(depth=10, bin=1e-6), direct(bin=1e-6)],
                         ids=["tempering", "direct"])
def test_too_many_bins_are_refused(config):
    (error,) = call("waiting", config)["input_error"]
    assert "range.bin" in error and "100000" in error
    assert not Path("run.h5").exists()


def test_going_deeper_into_too_many_bins_leaves_the_result():
    config = {**settings(t_max=12, bin=0.1), "stop": {"sweeps": 64}}
    before = result_of("waiting", config)
    (error,) = call("waiting", {**config, **settings(t_max=20_000, bin=0.1)})["input_error"]
    assert "range.bin" in error
    assert differences(result_of("waiting", config), before) == []


def test_progress_is_told_on_one_rank_stage_by_stage():
    with start_driver("count", settings(depth=4), "progress", ranks=2) as driver:
        stages, precisions = zip(*(line.split() for line in driver.finish().stdout.splitlines()))
    tuning = stages.count("tuning")
    assert 0 < tuning < len(stages) and set(stages[tuning:]) == {"sampling"}
    assert np.isnan(float(precisions[0])) and 0 < float(precisions[-1]) < 0.2


def test_members_called_score_and_guide_mean_nothing_unless_they_have_our_types():
    config = settings(depth=6)
    assert differences(result_of("own_names", config), result_of("ruin", config, output="ruin.h5")) == []


SHORT = {"stop": {"sweeps": 128}}


@slow
@pytest.mark.parametrize("process, config", [
    ("waiting", settings(depth=5, tails="both") | SHORT), ("slack", settings(depth=4, tails="left") | SHORT),
    ("fuse", settings(depth=8, bin=2) | SHORT), ("tandem", settings(depth=6) | SHORT),
    ("bent_coin", settings(depth=24) | SHORT), ("slack", direct()),
], ids=["scored", "function", "guided", "scored and guided", "tilted", "direct"])
def test_the_same_bits_on_any_ranks_and_across_interruptions(process, config):
    whole = result_of(process, config, output="whole.h5")
    for stage, ranks in (("tuning", 2), ("sampling", 3))["method" in config:]:
        assert call(process, config, stage, ranks=ranks)["finished"] == ["0"]
        assert Result("run.h5").status == stage
    pieces = result_of(process, config, ranks=2 if "method" in config else None)
    assert differences(pieces, whole) == [] and pieces.mean_error.tobytes() == whole.mean_error.tobytes()


@pytest.mark.parametrize("process, first, second, width", [
    ("waiting", settings(depth=8, bin=0.1), settings(2, depth=5, tails="both", bin=0.5), 0.5),
    ("slack", settings(depth=8, tails="both", bin=0.25), direct(seed=2, bin=0.05), 0.25),
    ("fuse", settings(depth=8), settings(2, depth=6, bin=2), 2),
    pytest.param("bent_coin", settings(depth=24), settings(2, depth=24), 1, marks=slow),
], ids=["scored", "function and direct", "guided", "tilted"])
def test_runs_with_other_weights_and_bins_merge(process, first, second, width):
    runs = [result_of(process, config, output=f"{i}.h5") for i, config in enumerate((first, second))]
    morantail("merge", "0.h5", "1.h5", "-o", "all.h5")
    merged = Result("all.h5")
    assert merged.bin == width and merged.generations == sum(one.generations for one in runs)
    assert merged.mean_error < max(one.mean_error for one in runs)
    assert_right(merged, LAWS[process], right=first["range"]["depth"] - 1)  # a wide bin may be cut off
    assert_solves_wham(merged)


def test_bins_that_do_not_fit_into_each_other_are_not_merged():
    for seed, width in ((1, 2), (2, 3)):
        call("waiting", direct(1000, seed, bin=width), output=f"{seed}.h5")
    assert "range.bin" in only_message(morantail("merge", "1.h5", "2.h5", "-o", "all.h5", exit=BAD_INPUT))


@pytest.mark.parametrize("process, tails", [("waiting", "both"), ("fuse", "right")])
def test_a_finished_run_goes_deeper_and_keeps_what_it_has(process, tails):
    shallow = result_of(process, settings(depth=4))
    deep = result_of(process, settings(depth=9, tails=tails))
    assert_right(deep, LAWS[process], left=tails == "both" and 9, right=9)
    assert deep.generations > shallow.generations
    assert len(deep["histograms/theta"]) > len(shallow["histograms/theta"])


def test_a_result_of_format_1_goes_deeper():
    shutil.copyfile(FIXTURES / "format_1/finished/seed_1.h5", "run.h5")
    old = Result("run.h5")
    deep = run(old.config, "--set=range.depth=16")
    law = exact(old.model, deep.t_max)
    assert_agrees(deep, law)
    assert_reaches(deep, law, 16)
    counts = old["histograms/counts"][:, :-1]
    assert any(np.array_equal(deep["histograms/counts"][k:k + len(counts), :old.t_max], counts)
               for k in range(len(deep["histograms/theta"])))
