"""Reading files and folders."""

import errno
import fcntl
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pymbar
import pytest
from scipy.special import logsumexp

import morantail
from morantail import plot
from morantail._heap import HEADER, heaps_are_sound

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


def test_the_version_is_the_programs(tempering):
    assert morantail.load(tempering).version == morantail.__version__


def test_arrays_and_summary_are_the_files(tempering):
    run = morantail.load(tempering)
    with h5py.File(tempering) as file:
        for group, fields in [
            ("distribution", run),
            ("offspring", run.offspring),
            ("diagnostics", run.diagnostics),
        ]:
            for name, dataset in file[group].items():
                np.testing.assert_array_equal(getattr(fields, name), dataset[()])
        for name in set(file["summary"].attrs) - {"problems", "notes"}:
            assert getattr(run.summary, name) == file["summary"].attrs[name]
    assert run.status == "finished" and run.summary.converged is True and run.summary.problems == ()
    assert run.settings["model"]["offspring"] == {"law": "beta", "alpha": 1}


def test_each_method_has_its_own_parts(exact, direct):
    exact, direct = morantail.load(exact), morantail.load(direct)
    assert exact.histograms is None and exact.diagnostics is None
    assert direct.histograms.counts.sum(axis=1).tolist() == [10000] and direct.diagnostics is None


def test_a_failed_run_brings_its_reasons(not_converged):
    summary = morantail.load(not_converged).summary
    assert not summary.converged and any("rung" in problem for problem in summary.problems)


def test_p_values_follow_the_geometric_law_of_two_individuals(make):
    # At N = 2 and α = 1, U = 2 has probability 1/3, and ends the evolution.
    model = {"population": 2, "offspring": {"law": "beta", "alpha": 1}}
    run = morantail.load(make("pair", model=model, method="exact", range={"t_max": 3000}))
    for t in (1, 7, 3000):
        p = run.p_values(t)
        assert p.at_least.log10 == pytest.approx((t - 1) * np.log10(2 / 3), abs=1e-9)
        assert p.equal.log10 == pytest.approx(p.at_least.log10 - np.log10(3), abs=1e-9)
        assert p.at_most.log10 == pytest.approx(np.log10(1 - (2 / 3) ** t), abs=1e-9)


def test_p_values_carry_their_errors(tempering):
    run = morantail.load(tempering)
    errors = [run.log10_p_error[9], run.log10_survival_error[9], run.log10_cdf_error[9]]
    assert [p.log10_error for p in run.p_values(10)] == errors


@pytest.mark.parametrize("t", [0, -1, 10**6, float("nan")])
def test_a_time_outside_the_run_is_refused(tempering, t):
    with pytest.raises(ValueError, match="whole numbers 1 to"):
        morantail.load(tempering).p_values(t)


def test_a_scan_is_sorted_by_its_parameters(scan):
    assert [run.parameters for run in morantail.load(scan)] == [
        {"model.population": size, "model.offspring.alpha": alpha}
        for size in (50, 100, 200)
        for alpha in (0.5, 1)
    ]


def test_the_seed_is_a_parameter_if_nothing_else_varies(make, tmp_path):
    for seed in (10, 9):
        shutil.copy(make(f"seed{seed}", method="direct", stop={"samples": 1000}, seed=seed), tmp_path)
    assert [run.parameters for run in morantail.load_scan(tmp_path)] == [{"seed": 9}, {"seed": 10}]


def test_a_lock_on_the_file_does_not_matter(tempering):
    with open(tempering) as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        assert morantail.load(tempering).status == "finished"


def test_a_running_job_can_be_read_and_drawn(program, tmp_path):
    config, path = tmp_path / "long.yaml", tmp_path / "long.h5"
    config.write_text(
        "{model: {population: 20, offspring: {law: beta, alpha: 1}}, seed: 1,"
        " stop: {precision: 1e-5, wall_time: 2m}, output: {checkpoint_every: 1s}}"
    )
    sweeps = set()
    with subprocess.Popen([program, "run", config, "-o", path, "--quiet"]) as job:
        try:
            while len(sweeps) < 2:
                assert job.poll() is None
                time.sleep(0.05)
                if path.exists() and (run := morantail.load(path)).t.size:
                    sweeps.add(run.diagnostics.sweeps)
        finally:
            job.terminate()
    assert job.returncode == 0
    assert run.status == "sampling" and not run.summary.converged
    assert plot.report(run).texts[0].get_text() == "Unfinished: still sampling"


def set_attribute(name, value):
    def edit(path):
        with h5py.File(path, "r+") as file:
            file.attrs[name] = value

    return edit


def flip_byte(find):
    def edit(path):
        image = bytearray(path.read_bytes())
        image[find(path, image)] ^= 0x40
        path.write_bytes(image)

    return edit


def in_the_distribution(path, _):
    with h5py.File(path) as file:
        return file["distribution/log10_p"].id.get_chunk_info(0).byte_offset + 20


@pytest.mark.parametrize(
    "spoil, cause",
    [
        (lambda path: path.unlink(), "No such file"),
        (lambda path: path.write_bytes(b""), "empty"),
        (lambda path: path.write_text("model: {population: 8}"), "not an HDF5 file"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "truncated"),
        (lambda path: h5py.File(path, "w").close(), "not one of morantail's"),
        (set_attribute("format_version", 99), "newer"),
        (set_attribute("status", "sampling"), "checksum"),
        (flip_byte(lambda _, image: image.index(b"population: 20") + 1), "checksum"),
        (flip_byte(lambda _, image: image.index(b"temperatures: [") + 1), "checksum"),
        (flip_byte(in_the_distribution), "damaged"),
        (flip_byte(lambda _, image: image.index(b"GCOL") + 25), "damaged"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tempering, tmp_path, spoil, cause):
    path = tmp_path / "spoilt.h5"
    shutil.copy(tempering, path)
    spoil(path)
    with pytest.raises(morantail.ReadError, match=f"spoilt.h5: .*{cause}"):
        morantail.load(path)


@pytest.mark.parametrize("path", sorted(FIXTURES.rglob("*.h5")), ids=lambda path: path.stem)
def test_every_released_file_opens(path):
    with h5py.File(path) as file:
        np.testing.assert_array_equal(morantail.load(path).log10_p, file["distribution/log10_p"])


def test_a_users_own_strings_may_be_added_and_changed(tempering, tmp_path):
    path = shutil.copy(tempering, tmp_path)
    with h5py.File(path, "r+") as file:
        file["sites"] = ["north", "south", "west"]
        file["sites"][0] = "east"
    assert morantail.load(path).summary.mean == morantail.load(tempering).summary.mean


@pytest.mark.parametrize("numbers, sound", [((3, 1, 7), True), ((3, 1, 3), False)])
def test_heap_objects_may_come_in_any_order_but_not_twice(numbers, sound):
    objects = b"".join(HEADER.pack(number, 8) + bytes(8) for number in numbers)
    assert heaps_are_sound(b"GCOL\1\0\0\0" + (16 + len(objects)).to_bytes(8, "little") + objects) == sound


def test_a_stale_handle_is_tried_again_but_not_for_ever(tempering, monkeypatch):
    failures, read_bytes = [], Path.read_bytes

    def read_over_nfs(path):
        if failures:
            raise failures.pop()
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", read_over_nfs)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    failures += [OSError(errno.ESTALE, "Stale file handle")] * 2
    assert morantail.load(tempering).status == "finished" and not failures
    failures += [OSError(errno.ESTALE, "Stale file handle")] * 100
    with pytest.raises(morantail.ReadError, match="Stale"):
        morantail.load(tempering)


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(morantail.ReadError, match="no .h5 files"):
        morantail.load(tmp_path)


def test_pymbar_gets_our_distribution_from_the_histograms(make):
    run = morantail.load(make("for_mbar", range={"depth": 30}, stop={"precision": 0.3}, seed=5))
    counts, log_weight = run.histograms.counts, run.histograms.log_weight
    bins = np.arange(counts.shape[1])
    samples = np.concatenate([np.repeat(bins, row) for row in counts])
    # One more state, without samples or bias, is the law of W itself.
    energies = np.vstack([-log_weight[:, samples], np.zeros(samples.size)])
    mbar = pymbar.MBAR(energies, [*counts.sum(axis=1), 0], relative_tolerance=1e-12)
    seen = np.flatnonzero(counts.sum(axis=0)[:-1])
    log10_p = [logsumexp(mbar.Log_W_nk[samples == w, -1]) / np.log(10) for w in seen]
    assert min(log10_p) < -29
    np.testing.assert_allclose(log10_p, run.log10_p[seen], rtol=0, atol=1e-6)
