"""A checkpoint that somebody has edited is refused by both program and package, and left as it is."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import morantail as package
from harness import BAD_INPUT, DIRECT, SMALL, attempt, endless, interrupt, morantail, only_message, run
from pins import FIXTURES

RELEASED = FIXTURES / "2f0afe5"
# In format 2, no other dataset tells how long these are.
FREE = ("notes", "problems", "leads", "written", "state")


def remove(file, name):
    del file[name]


def replace(file, name, values, **options):
    del file[name]
    file.create_dataset(name, data=values, **options)


def shorten(file, name):
    replace(file, name, file[name][:-1])


def shorten_in_place(file, name):
    file[name].resize((len(file[name]) - 1,))


def shorten_with_a_new_checksum(file, name):
    replace(file, name, file[name][:-1], fletcher32=len(file[name]) > 1)


def retype(file, name):
    values = file[name][()]
    other = {"i": "f8", "u": "i8", "f": "f4", "S": h5py.string_dtype()}[values.dtype.kind]
    replace(file, name, values.astype(other))


def change_a_value(file, name):
    values = file[name][()]
    values.view(np.uint8)[0] ^= 1
    file[name][...] = values


def assert_all_refused(path, edits):
    """Makes a copy for each edit of each dataset. One `status` then judges them all."""
    with h5py.File(path) as file:
        lengths = {}
        file["checkpoint"].visititems(lambda name, item: lengths.update({name: len(item)})
                                      if isinstance(item, h5py.Dataset) else None)
        is_free = [name for name in lengths if name.endswith(FREE) or "tuning/" in name
                   or file["checkpoint"].get("run/stage", [3])[0] < 2]
    copies = []
    for name, length in lengths.items():
        for edit in edits if length else (remove, retype):
            if edit is shorten_with_a_new_checksum and name in is_free:
                continue
            copies.append(shutil.copyfile(path, f"{edit.__name__}.{name.replace('/', '.')}.h5"))
            with h5py.File(copies[-1], "r+") as file:
                edit(file, f"checkpoint/{name}")
    printed = morantail("status", *copies, exit=BAD_INPUT)
    assert printed.stdout == "" and printed.stderr.count("is truncated or corrupt") == len(copies) > 0
    for copy in copies:
        with pytest.raises(package.ReadError, match="damaged"):
            package.load(copy)
        Path(copy).unlink()


def make_pending():
    run(SMALL)
    interrupt(SMALL, "--set=range.depth=800")


@pytest.mark.parametrize("make", [
    pytest.param(lambda: run(DIRECT), id="direct"),
    pytest.param(make_pending, id="finished, and tuning to go deeper", marks=pytest.mark.long),
])
def test_any_edit_of_a_new_checkpoint_is_found(make):
    make()
    assert_all_refused("run.h5", (remove, shorten_in_place, retype, change_a_value))


@pytest.mark.parametrize("name", [
    "../format_1/forward_sampling", "direct_sampling",
    *(pytest.param(name, marks=pytest.mark.long) for name in (
        "normal_sampling", "deepened_tuning", "../format_2/merged", "exact")),
])
def test_a_dataset_of_an_old_checkpoint_may_not_be_removed_shortened_or_retyped(name):
    edits = (remove, shorten, shorten_in_place, shorten_with_a_new_checksum, retype)
    assert_all_refused(RELEASED / f"{name}.h5", edits)


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize("name", ["contents", "run/plan/temperatures", "run/blocks/counts"])
def test_a_run_leaves_a_damaged_file_as_it_is(name, ranks):
    run(SMALL)
    with h5py.File("run.h5", "r+") as file:
        shorten(file, f"checkpoint/{name}")
    before = Path("run.h5").read_bytes()
    assert "corrupt" in only_message(attempt(endless(SMALL), ranks=ranks, exit=BAD_INPUT))
    assert Path("run.h5").read_bytes() == before


def test_the_cost_that_a_resumed_run_takes_over_is_covered_too():
    run(SMALL)
    with h5py.File("run.h5", "r+") as file:
        file["summary"].attrs.modify("generations", 1)
    morantail("show", "run.h5", exit=BAD_INPUT)
    with pytest.raises(package.ReadError):
        package.load("run.h5")
