"""Finds damage in a file's checkpoint just as the program does, so that both refuse the same files."""

from __future__ import annotations

import struct
import zlib
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import h5py
import numpy as np

Record = dict[str, Any]
TYPES = {"<i8": "i", "<u8": "u", "<f8": "f"}


def verify(file: h5py.File) -> None:
    """Raises ValueError or KeyError unless the checkpoint is as it was written."""
    version = int(file.attrs["format_version"])
    group = file["checkpoint"]
    if version == 1:
        _require(group["state"][()].dtype == np.uint8 and _is_untouched(group["state"]), "state")
        return
    record = {name: _values(group[name]) for name in _values(group["contents"])}
    written = _values(group["written"])
    if version == 2:
        _check_lengths(file, record, written)
        return
    summary = file["summary"].attrs
    record.update({"/written": written,
                   "/merged_from": _values(file["merged_from"]) if "merged_from" in file else [],
                   "/cpu_seconds": np.array([summary["cpu_seconds"]], "<f8"),
                   "/generations": np.array([summary["generations"]], "<i8")})
    digest = 0
    for name, values in sorted(record.items()):
        digest = zlib.crc32(f"{name}\0{_type_of(values)}".encode() + struct.pack("<Q", len(values)), digest)
        if isinstance(values, list):
            values = "".join(f"{text}\0" for text in values).encode(errors="surrogateescape")
        digest = zlib.crc32(values, digest)
    if digest != group.attrs["digest"]:
        raise ValueError("its checkpoint does not match its digest")


def _require(sound: bool, name: str) -> None:
    if not sound:
        raise ValueError(f"/checkpoint/{name} is not as it was written")


def _values(dataset: h5py.Dataset) -> Any:
    """A list of texts, or an array of numbers."""
    text = h5py.check_string_dtype(dataset.dtype)
    is_text = text is not None and text.encoding == "utf-8" and text.length is not None
    _require(dataset.ndim == 1 and (is_text or dataset.dtype.str in TYPES), dataset.name.split("/", 2)[-1])
    return [item.decode(errors="surrogateescape") for item in dataset[()]] if is_text else dataset[()]


def _type_of(values: Any) -> str:
    return "s" if isinstance(values, list) else TYPES[values.dtype.str]


def _is_untouched(dataset: h5py.Dataset) -> bool:
    """An editor that cuts a dataset leaves its old size behind, and one that makes it anew no checksum."""
    has_checksum = dataset.fletcher32 or not dataset.file["distribution/t"].fletcher32
    return bool(has_checksum and dataset.shape == dataset.maxshape)


def _check_lengths(file: h5py.File, record: Record, written: list[str]) -> None:
    paths = {f"/checkpoint/{name}" for name in [*record, "contents", "written"]}
    for path in written:
        if path.startswith("/checkpoint/") and "@" not in path:
            _require(path in paths or any(other.startswith(path + "/") for other in paths), "contents")
    _require(_is_untouched(file["checkpoint/written"]), "written")
    lines = Path(__file__).with_name("format_2.txt").read_text().splitlines()
    rules = [line.split() for line in lines if not line.startswith("#")]
    stage = record.get("run/stage", [])
    tuning = _type_of(stage) == "i" and len(stage) == 1 and stage[0] < 2  # such a run is tuned afresh
    for path, values in record.items():
        group, _, name = f"/{path}".rpartition("/")
        rule = next((rule for rule in rules if name in rule[2:] and fnmatchcase(f"{group}/", rule[0])), None)
        if rule is None or (tuning and path.startswith("run/")):
            _require(_is_untouched(file["checkpoint"][path]), path)
            continue
        _require(_type_of(values) == rule[1].replace("h", "i"), path)
        length = _count_histograms(values) if rule[1] == "h" else len(values)
        relation = "=" if "=" in rule else ">="
        wanted = _evaluate(rule[rule.index(relation) + 1:], record, f"{group}/")
        _require(length == wanted or (relation == ">=" and length > wanted), path)


def _evaluate(words: list[str], record: Record, group: str) -> int:
    stack: list[int] = []
    for word in words:
        if word in "+*":
            stack.append(stack.pop() + stack.pop() if word == "+" else stack.pop() * stack.pop())
        elif word.isdigit():
            stack.append(int(word))
        else:
            values = record[(word[1:] if word[1] == "/" else group + word[1:])[1:]]
            stack.append(int(np.sum(values) if word[0] == "$" else len(values)))
            if word[0] == "?":
                stack[-1] = min(stack[-1], 1)
    return stack.pop()


def _count_histograms(values: Any) -> int:
    """Each is its length and then its counts, where −n stands for n zeros. −1 if the last is cut off."""
    covered = np.cumsum(np.where(values < 0, -values, 1))
    at = count = 0
    while at < len(values):
        end = covered[at] + values[at]
        at = int(np.searchsorted(covered, end))
        if at == len(values) or covered[at] != end or count > len(values):
            return -1
        at, count = at + 1, count + 1
    return count
