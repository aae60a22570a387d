"""What a user adds to a result does it no harm, and outlasts the run's saves."""

import random
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import DIRECT, SMALL, SOURCE, Result, endless, morantail, run, start

PAIR = np.dtype([("name", h5py.string_dtype()), ("values", "f4", 2)])
VALUES = {"text": "für Bild 5", "texts": ["a", "", "δ"], "flag": True, "complex": 1 + 2j,
          "none": h5py.Empty("f"), "long": np.arange(20_000), "table": np.array([("x", (1, 2))], PAIR),
          "bytes": np.void(b"\0\1")}
GROUPS = ["/", "summary", "distribution", "checkpoint", "histograms/mine/nested"]


def add_everything(file):
    for group in map(file.require_group, GROUPS):
        for name, value in VALUES.items():
            group[name] = value
            if name != "long":  # too large for an attribute, as h5py writes them by default
                group.attrs[name] = group[name].attrs[name] = value
    file["distribution/t"].attrs["unit"] = "generations"
    file["config"] = [1]  # ours is an attribute
    file["soft"], file["outer"] = h5py.SoftLink("/summary"), h5py.ExternalLink("absent.h5", "/x")
    file["histograms/mine/loop"] = file["histograms/mine"]
    file.create_dataset("fit", data=file["distribution/log10_p"], compression="gzip")
    file["fit"].dims[0].attach_scale(file["distribution/t"])
    file["references"] = np.array([file["fit"].ref, file["summary"].ref, h5py.Reference()], h5py.ref_dtype)
    file.attrs["region"] = file["long"].regionref[3:5]


def assert_has_everything(file):
    for group in map(file.get, GROUPS):
        for name, value in VALUES.items():
            copies = [group[name].asstr()[()] if name.startswith("text") else group[name][()]]
            copies += [group.attrs[name], group[name].attrs[name]] if name != "long" else []
            for copy in copies:
                assert np.array_equal(copy["values"], [[1, 2]]) if name == "table" else np.all(copy == value)
    assert file["distribution/t"].attrs["unit"] == "generations" and file["config"][0] == 1
    assert file["soft"] == file["summary"] and file.get("outer", getlink=True).filename == "absent.h5"
    assert file["histograms/mine/loop"] == file["histograms/mine"]
    assert file["fit"].compression == "gzip" and file["fit"].dims[0][0] == file["distribution/t"]
    fit, summary, nothing = file["references"]
    assert (file[fit], file[summary], bool(nothing)) == (file["fit"], file["summary"], False)
    assert list(file["long"][file.attrs["region"]]) == [3, 4]


@pytest.mark.parametrize("source", ["now", "format 1"])
def test_additions_of_every_kind_outlast_extensions(source):
    if source == "now":
        config = run(SMALL, "--set", "stop={sweeps: 64}").config
    else:
        shutil.copyfile(SOURCE / "tests/fixtures/format_1/forward_sampling.h5", "run.h5")
        config = Result("run.h5").config
    with h5py.File("run.h5", "r+") as file:
        add_everything(file)
    for _ in range(2):
        sweeps = Result("run.h5").sweeps + 64
        assert run(config, "--set", f"stop={{sweeps: {sweeps}}}", exit=None).sweeps == sweeps
    with h5py.File("run.h5") as file:
        assert_has_everything(file)
        assert "displaced" not in file and not Path("run.h5.before").exists()
    assert "fit" not in run(SMALL, "--overwrite").data


def test_what_is_added_between_two_saves_is_kept():
    with start(endless(DIRECT)) as process:
        process.wait_for_sampling()
        with h5py.File("run.h5", "r+") as file:
            file.attrs["comment"] = "mine"
        edited = Path("run.h5").stat().st_ino
        process.child.send_signal(signal.SIGTERM)
        process.finish()
    assert Result("run.h5").attrs["comment"] == "mine" and Path("run.h5").stat().st_ino != edited


def test_a_file_opens_however_its_added_strings_were_edited():
    run(DIRECT)
    choice = random.Random(1).choice
    with h5py.File("run.h5", "r+") as file:
        file["labels"] = ["one", "two", "three"]
    for _ in range(20):
        with h5py.File("run.h5", "r+") as file:
            for _ in range(choice([1, 5])):
                file["labels"][choice([0, 1, 2])] = "x" * choice([0, 3, 100, 3000, 70_000])
        morantail("status", "run.h5")
