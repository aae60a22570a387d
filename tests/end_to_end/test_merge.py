"""Merging pools what is independent and of one model, and refuses the rest."""

from pathlib import Path

import numpy as np
import pytest

from harness import (BAD_INPUT, DIRECT, NOT_CONVERGED, SMALL, Result, attempt, beta, call, endless, fixed,
                     morantail, only_message, run)
from truth import assert_agrees, assert_reaches, exact


def make(seed, config=SMALL, **changes):
    run({**config, "seed": seed, **changes}, output=f"{seed}.h5", exit=None)
    return f"{seed}.h5"


def merge(*files, output="merged.h5"):
    morantail("merge", *files, "-o", output)
    return Result(output)


def refusal(*words):
    return only_message(morantail("merge", *words, exit=BAD_INPUT))


def assert_is_right(merged):
    assert_agrees(merged, exact(SMALL["model"], merged.t_max))


@pytest.mark.slow
def test_nine_runs_have_a_third_of_the_error():
    files = [make(seed, range={"t_max": 60}, stop={"sweeps": 256}) for seed in range(9)]
    merged, runs = merge(*files), [Result(file) for file in files]
    assert_is_right(merged)
    # An error from 64 blocks is itself uncertain by 9%.
    assert merged.precision == pytest.approx(np.mean([one.precision for one in runs]) / 3, rel=4 * 0.09)
    assert merged.measurements == sum(one.measurements for one in runs)
    assert merged.generations == sum(one.generations for one in runs)
    assert [text.decode() for text in merged["merged_from"]] == [one.config for one in runs]
    morantail("status", "merged.h5")


def test_runs_of_different_length_ladder_and_direction():
    short = make(1, range={"depth": 5}, stop={"precision": 0.01}, tempering={"replicas": 3})
    deep = make(2, range={"depth": 20}, model=beta(20, direction="backward"))
    merged = merge(short, deep)
    assert_is_right(merged)
    assert_reaches(merged, exact(SMALL["model"], merged.t_max), 20)
    error = "distribution/log10_p_error"
    assert merged[error][20] < Result(deep)[error][20]


def test_direct_with_tempering():
    direct, tempering = make(1, DIRECT, stop={"samples": 10**6}), make(2)
    merged = merge(direct, tempering)
    assert_is_right(merged)
    assert merged.t_max == Result(tempering).t_max and merged.mean_error < Result(tempering).mean_error


def test_direct_runs_pool_to_their_frequencies():
    files = [make(seed, DIRECT, range={"t_max": 20}) for seed in (1, 2, 3)]
    counts = sum(Result(file)["histograms/counts"][0, :20] for file in files)
    np.testing.assert_allclose(10 ** merge(*files)["distribution/log10_p"][:20], counts / 300_000, rtol=1e-6)


def test_direct_runs_without_a_range_count_past_their_own_longest_time():
    files = [make(seed, DIRECT, stop={"samples": 2000}) for seed in range(8)]
    runs = [Result(file) for file in files]
    assert len({one.t_max for one in runs}) > 2
    merge(*files[:4], output="first.h5")
    merge(*files[4:], output="second.h5")
    merged = merge("first.h5", "second.h5")
    counts = sum(np.resize(np.r_[one["histograms/counts"][0], np.zeros(100)], merged.t_max) for one in runs)
    frequencies = np.nan_to_num(10 ** merged["distribution/log10_p"])
    np.testing.assert_allclose(frequencies, counts / 16_000, rtol=1e-6)


def test_a_long_range_that_was_never_sampled_does_not_hide_the_tail():
    merged = merge(make(1, DIRECT, range={"t_max": 200}), make(2, range={"t_max": 100}))
    assert merged.t_max == 100
    assert_is_right(merged)


def test_a_merge_of_merges_is_the_merge_of_their_runs():
    files = [make(seed, range={"depth": 6 + 2 * seed}) for seed in range(4)]
    merge(*files[:2], output="first.h5")
    merge(*files[2:], output="second.h5")
    in_steps, at_once = merge("first.h5", "second.h5"), merge(*files, output="at_once.h5")
    assert_is_right(in_steps)
    np.testing.assert_allclose(in_steps["distribution/log10_p"], at_once["distribution/log10_p"], atol=1e-6)
    assert len(in_steps["merged_from"]) == 4
    assert "seed 0" in refusal("merged.h5", files[0], "-o", "twice.h5")


def test_a_run_that_is_not_converged_taints_the_merge():
    hopeless = make(2, range={"t_max": 100}, tempering={"temperatures": ["inf", -1]})
    merged = merge(make(1), hopeless)
    assert merged.converged == 0 and hopeless in merged.problems
    morantail("status", "merged.h5", exit=NOT_CONVERGED)


@pytest.mark.parametrize("other, named", [
    ({**SMALL, "range": {"depth": 5}}, "seed 1"),
    ({**SMALL, "seed": 2, "model": beta(21)}, "model.population"),
    ({**SMALL, "seed": 2, "model": beta(20, 1.1)}, "model.offspring.alpha"),
    ({**SMALL, "seed": 2, "model": beta(20, direction="backward", sample=5)}, "model.sample"),
    ({**SMALL, "seed": 2, "model": beta(20, selection={"carriers": 1, "advantage": 1})}, "model.selection"),
    ({"model": beta(20), "method": "exact"}, "exact"),
    ({**endless(SMALL), "seed": 2, "range": {"depth": 500}, "stop": {"wall_time": "1ms"}}, "no samples"),
], ids=["seed", "population", "alpha", "sample", "variant", "exact", "tuning"])
def test_runs_that_cannot_be_pooled_are_refused(other, named):
    run(other, output="other.h5")
    assert named in refusal(make(1), "other.h5", "-o", "merged.h5")
    assert not Path("merged.h5").exists()


def test_no_file_is_lost_to_a_merge_or_a_merge_to_a_run():
    files = [make(1), make(2)]
    merge(*files)
    before = [Path(file).read_bytes() for file in [*files, "merged.h5"]]
    assert "--overwrite" in refusal(*files, "-o", "merged.h5")
    assert files[0] in refusal(*files, "-o", files[0], "--overwrite")
    assert "merge" in only_message(attempt(SMALL, output="merged.h5", exit=BAD_INPUT))
    assert [Path(file).read_bytes() for file in [*files, "merged.h5"]] == before
    morantail("merge", *files, "-o", "merged.h5", "--overwrite")


def test_one_law_spelt_in_several_ways():
    table = {"population": 20, "offspring": {"law": "table", "weights": {"6": 2}}, "demes": {"count": 1}}
    models = [fixed(20, 6), table, fixed(20, 6, direction="backward", sample=20)]
    merged = merge(*[make(seed, DIRECT, model=model) for seed, model in enumerate(models)])
    assert merged.converged == 1
    assert_agrees(merged, exact(models[0], merged.t_max))
    other = make(3, DIRECT, model={**table, "selection": {"carriers": 1, "advantage": 1}})
    assert "model.selection" in refusal("0.h5", other, "-o", "other.h5")


def test_a_merge_may_be_repeated_with_its_output_among_the_inputs():
    files = [make(seed, DIRECT) for seed in range(3)]
    merge(*files[:2])
    first = Path("merged.h5").read_bytes()
    merge(*files[:2], "./merged.h5")
    assert "one of the runs" in refusal(*files[1:], "merged.h5", "-o", "merged.h5", "--overwrite")
    assert Path("merged.h5").read_bytes() == first
    assert len(merge(".")["merged_from"]) == 3


def test_runs_of_any_range_and_method_are_found_to_agree():
    files = [make(seed, model=fixed(10, 4), range={"depth": 4, "tails": "both"}) for seed in (1, 2)]
    files.append(make(3, DIRECT, model=fixed(10, 4), range={"t_max": 200}))
    assert merge(*files).problems == ""


def test_runs_of_two_laws_under_one_name_are_found_to_disagree_at_both_ends():
    for seed, process in enumerate(("ruin", "birthday")):
        call(process, {"range": {"t_max": 15}, "seed": seed}, "name=game", output=f"{seed}.h5")
    merged = merge("0.h5", "1.h5")
    assert merged.converged == 0
    assert "disagree on P(T >= 15)" in merged.problems and "P(T <=" in merged.problems


def test_notes_are_kept_unless_the_merge_outdates_them():
    redraw = {"moves": "redraw", "redraw": {"parent": 1, "offspring": 1, "survivors": 10**6}}
    noted = [make(seed, model=beta(6), range={"t_max": 3}, tempering=redraw) for seed in (1, 2)]
    cut, no_fit = Result(noted[0]).notes.splitlines()[:2]
    assert "is cut" in cut and "not fitted" in no_fit
    assert merge(*noted, output="both.h5").notes.splitlines().count(cut) == 1
    assert merge(*noted, make(3, model=beta(6))).notes == f"1.h5, 2.h5: {cut}"
