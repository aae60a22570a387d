"""The file holds what docs/file.md says, repeats its run, and is never lost."""

import csv
import os
import resource
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import (BAD_INPUT, DIRECT, OFTEN, SMALL, attempt, beta, differences, endless, fixed,
                     morantail, only_message, run)
from truth import assert_agrees, assert_solves_wham, exact

OUTPUT = Path("run.h5")
EXACT = {"model": beta(20), "method": "exact"}
CURVES = [f"distribution/log10_{name}" for name in ("p", "survival", "cdf")] + ["offspring/mean"]


@pytest.mark.parametrize("config", [SMALL, DIRECT, EXACT], ids=["tempering", "direct", "exact"])
def test_what_every_method_writes(config):
    result = run(config)
    assert result.attrs["format"] == "morantail" and result.attrs["format_version"] == 3
    assert morantail("--version").stdout == f"morantail {result.attrs['version']}\n"
    assert result.status == "finished" and result.converged == 1
    assert result["distribution/t"].tolist() == list(range(1, result.t_max + 1))
    errors = [result[name + "_error"] for name in CURVES]
    assert {curve.shape for curve in [*errors, *(result[name] for name in CURVES)]} == {(result.t_max,)}
    errors += [result.mean_error, result.delta_error, result.precision]
    assert [np.nanmax(error) > 0 for error in errors] == [config is not EXACT] * len(errors)
    assert result.cpu_seconds >= 0 and (result.generations > 0) == (config is not EXACT)

    p, survival, cdf = (10 ** result[name][:10] for name in CURVES[:3])
    np.testing.assert_allclose(np.cumsum(p), cdf, rtol=1e-9)
    np.testing.assert_allclose(survival - p + cdf, 1, rtol=1e-9)


def test_what_tempering_writes():
    result = run({**SMALL, "tempering": {"replicas": 5}})
    counts, blocks = result["histograms/counts"], result["histograms/blocks"]
    assert counts.shape == result["histograms/log_weight"].shape == (5, result.t_max + 1)
    assert len(blocks) >= 64 and np.array_equal(blocks.sum(axis=0), counts)
    assert result["histograms/theta"][0] == np.inf and (result["histograms/theta"][1:] < 0).all()
    assert result.precision == pytest.approx(result["distribution/log10_survival_error"][-1] * np.log(10))

    times, offspring = result["offspring/scatter"].T
    assert np.histogram(times, bins=4, range=(1, result.t_max))[0].min() > 0
    assert times.max() <= result.t_max and 0 < offspring.min() and offspring.max() <= 20

    swaps = result["diagnostics/swap_acceptance"]
    assert swaps.shape == (4,) and (0 < swaps).all() and (swaps <= 1).all()
    for name in ("move_acceptance", "autocorrelation_time"):
        assert result[f"diagnostics/{name}"].shape == (5,) and (result[f"diagnostics/{name}"] > 0).all()
    assert result["diagnostics/round_trips"][1] > 0
    assert result["diagnostics/trace_move"][0] == 0 and (result["diagnostics/trace"][:, 0] > 0).all()


def test_the_distribution_solves_the_wham_equations_of_the_stored_histograms():
    assert_solves_wham(run(SMALL))


def test_show_prints_the_numbers_of_the_file():
    result = run(SMALL)
    rows = list(csv.DictReader(morantail("show", OUTPUT, "--csv").stdout.splitlines()))
    (at_7,) = csv.DictReader(morantail("show", OUTPUT, "--csv", "--at", 7).stdout.splitlines())
    for name in (name for name in result.data if name.startswith("distribution/")):
        column = name.split("/")[1]
        assert [float(row[column]) for row in rows] == result[name].tolist()
        assert float(at_7[column]) == result[name][6]


@pytest.mark.parametrize("config", [SMALL, DIRECT], ids=["tempering", "direct"])
def test_the_recorded_configuration_repeats_a_run_with_a_drawn_seed(config):
    result = run(config, "--set=seed=null", exit=None)
    assert differences(result, run(result.config, output="again.h5", exit=None)) == []


@pytest.mark.parametrize("model, span", [(beta(20), {"depth": 10}),
                                         (fixed(6, 2), {"depth": 5, "tails": "both"})], ids=["right", "both"])
def test_the_ladder_that_show_prints_can_be_pasted(model, span):
    tuned = run({"model": model, "range": span, "seed": 1}, output="tuned.h5")
    shown = morantail("show", "tuned.h5").stdout
    pasted = run(f"model: {model}\nseed: 2\n" + shown[shown.index("# The ladder"):])
    for name in ("histograms/theta", "histograms/log_weight"):
        assert np.array_equal(pasted[name], tuned[name])
    assert_agrees(pasted, exact(model, pasted.t_max))


def test_a_file_name_is_only_text():
    name = "it's a \"run\" $(of) {α} 100%.h5"
    run(SMALL, output=name)
    assert name in morantail("show", name).stdout
    assert sorted(os.listdir()) == ["config.yaml", name]


@pytest.mark.parametrize("output", ["absent/run.h5", "folder", "file/run.h5", "read-only.h5", "config.yaml",
                                    "x" * 300], ids=lambda output: output[:15])
def test_an_output_that_cannot_be_written_is_found_before_the_work(output):
    Path("folder").mkdir()
    Path("file").touch()
    Path("read-only.h5").touch(mode=0o444)
    refusal = attempt(endless(SMALL), "--overwrite", output=output, exit=BAD_INPUT)
    assert output in only_message(refusal) and refusal.stderr.count("\n") == 1


def limit_files_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("flags", [[], ["--overwrite"]], ids=["extending", "overwriting"])
def test_a_full_quota_leaves_the_last_good_file(flags):
    run(SMALL)
    before = OUTPUT.read_bytes()
    failure = attempt({**endless(SMALL), "output": OFTEN}, "--quiet", *flags, exit=1,
                      preexec_fn=limit_files_to(4096))
    assert "run.h5" in only_message(failure) and "too large" in only_message(failure)
    assert OUTPUT.read_bytes() == before and sorted(os.listdir()) == ["config.yaml", "run.h5"]


def truncate():
    OUTPUT.write_bytes(OUTPUT.read_bytes()[:OUTPUT.stat().st_size // 2])


def flip_a_bit_of(dataset):
    with h5py.File(OUTPUT) as file:
        offset = file[dataset].id.get_chunk_info(0).byte_offset
    content = bytearray(OUTPUT.read_bytes())
    content[offset + 10] ^= 1
    OUTPUT.write_bytes(content)


def replace_with_foreign_hdf5():
    with h5py.File(OUTPUT, "w") as file:
        file["thesis"] = np.arange(10)


def make_newer():
    with h5py.File(OUTPUT, "r+") as file:
        file.attrs.modify("format_version", 99)


@pytest.mark.parametrize("damage", [
    pytest.param(truncate, id="truncated"),
    pytest.param(lambda: flip_a_bit_of("distribution/log10_p"), id="corrupt result"),
    pytest.param(lambda: flip_a_bit_of("checkpoint/run/walkers/keys"), id="corrupt checkpoint"),
    pytest.param(lambda: OUTPUT.write_text("my notes\n"), id="text"),
    pytest.param(replace_with_foreign_hdf5, id="foreign"),
    pytest.param(make_newer, id="newer"),
])
def test_a_file_that_cannot_be_read_is_replaced_only_on_demand(damage):
    good = run(SMALL)
    damage()
    before = OUTPUT.read_bytes()
    assert "--overwrite" in only_message(attempt(SMALL, exit=BAD_INPUT))
    for command in (["show"], ["status"], ["merge", OUTPUT, "-o", "merged.h5"]):
        refusal = morantail(*command, OUTPUT, exit=BAD_INPUT)
        assert "run.h5" in only_message(refusal) and refusal.stderr.count("\n") == 1
    assert OUTPUT.read_bytes() == before
    assert differences(good, run(SMALL, "--overwrite")) == []
