"""Digests of results, which show any change to a draw or to the analysis. See ../fixtures/README.md."""

import hashlib
import json
import platform

import h5py
import numpy as np
import pytest

from harness import SOURCE

FIXTURES = SOURCE / "tests/fixtures"
FRESH = FIXTURES / "fresh.json"

# The last bit of exp and log differs between C libraries, and one such bit can turn a whole chain.
PINNED_ON = ("x86_64", "glibc", "2.36")

# A fixed list, so that what a later release adds to the file leaves the digests alone.
PARTS = {
    "distribution": "t log10_p log10_p_error log10_survival log10_survival_error log10_cdf log10_cdf_error",
    "offspring": "mean mean_error scatter",
    "histograms": "theta counts log_weight blocks",
    "summary": "converged mean mean_error delta delta_error fit_from fit_to precision generations",
    "diagnostics": "sweeps swap_acceptance move_acceptance autocorrelation_time moves_per_sweep round_trips "
                   "redraw_counts trace_move trace tuning_moves",
}
VERDICT = "problems notes"  # of /summary; apart, since other wording is not another law


def canonical(value):
    """The bytes of a value, whatever its width in the file and the sign of its NaN."""
    if isinstance(value, str):
        return value.encode()
    numbers = np.asarray(value, "<f8")
    return str(numbers.shape).encode() + np.where(np.isnan(numbers), np.nan, numbers).tobytes()


def digest(group, names):
    values = {name: group[name][()] if name in group else group.attrs.get(name) for name in names.split()}
    parts = [name.encode() + canonical(value) for name, value in values.items() if value is not None]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def digests(path):
    with h5py.File(path) as file:
        verdict = "".join(file["summary"].attrs.get(name, "") for name in VERDICT.split())
        assert f"{SOURCE}/" not in verdict, "this digest would hold in one checkout only"
        found = {group: digest(file[group], names) for group, names in PARTS.items() if group in file}
        return {**found, "verdict": digest(file["summary"], VERDICT)}


def pins_apply():
    return (platform.machine(), *platform.libc_ver()) == PINNED_ON


def assert_pinned(path, table, name):
    if not pins_apply():
        pytest.skip("the digests are those of " + " ".join(PINNED_ON))
    assert digests(path) == json.loads(table.read_text())[name]


def write(table, found):
    lines = [f" {json.dumps(name)}: {json.dumps(found[name])}" for name in sorted(found)]
    table.write_text("{\n" + ",\n".join(lines) + "\n}\n")
