"""From HDF5 files to results."""

from __future__ import annotations

import dataclasses
import errno
import io
import os
import time
import zlib
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import yaml

from . import _checkpoint
from ._heap import heaps_are_sound
from ._old_labels import old_labels
from ._result import Diagnostics, Histograms, Labels, Offspring, Result, Scale, Summary
from ._settings import flatten, varying_keys

FORMAT_VERSION = 3
STALE_PAUSES = (0, 0.1, 0.3, 1)  # seconds before each further try
CURVES = ("log10_p", "log10_survival", "log10_cdf")


class ReadError(Exception):
    """A file or folder is missing, damaged or not ours. The message names it and the cause."""


def load(path: str | os.PathLike[str]) -> Result | list[Result]:
    """Reads a result file as `load_run` does, or a scan's folder as `load_scan` does."""
    return load_scan(path) if os.path.isdir(_with_home(path)) else load_run(path)


def load_run(path: str | os.PathLike[str]) -> Result:
    """Reads one result file, finished or not, and closes it. A run that is writing it is not disturbed."""
    path = _with_home(path)
    try:
        return _read_image(_contents(path), path)
    except OSError as error:
        raise ReadError(f"{path}: {error.strerror}") from error


def load_scan(folder: str | os.PathLike[str]) -> list[Result]:
    """Reads every .h5 file of a folder. The runs are sorted by their `parameters`, the settings that vary."""
    folder = _with_home(folder)
    try:
        paths = sorted(p for p in folder.iterdir() if p.suffix == ".h5" and not p.name.startswith("."))
    except OSError as error:
        raise ReadError(f"{folder}: {error.strerror}") from error
    if not paths:
        raise ReadError(f"{folder}: the folder has no .h5 files")
    runs = [load_run(path) for path in paths]
    named = [dataclasses.replace(run, parameters=own) for run, own in zip(runs, _parameters(runs))]
    return sorted(named, key=lambda run: [_sort_key(value) for value in run.parameters.values()])


def _with_home(path: str | os.PathLike[str]) -> Path:
    """As in the program, a file that has the literal name wins."""
    return Path(path if os.path.exists(path) else os.path.expanduser(path))


def _parameters(runs: list[Result]) -> list[dict[str, Any]]:
    rows = [flatten(run.settings) for run in runs]
    keys = [key for key in varying_keys(rows) if not key.startswith("output.")]
    # The program itself fills these in for each task, so they count only where nothing else tells runs apart.
    chosen = [key for key in keys if key not in ("seed", "tempering.ladders", "range.bin")]
    if len({repr([row.get(key) for key in chosen]) for row in rows}) == len(rows):
        keys = chosen
    return [{key: row.get(key) for key in keys} for row in rows]


def _sort_key(value: Any) -> tuple[float, str]:
    return (value, "") if isinstance(value, (int, float)) else (np.inf, str(value))


def _contents(path: Path) -> bytes:
    """The program replaces its file by renaming. Under NFS, a reader on another machine loses the old one."""
    for pause in STALE_PAUSES:
        try:
            return path.read_bytes()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(pause)
    return path.read_bytes()


def _read_image(image: bytes, path: Path) -> Result:
    if not image.startswith(b"\x89HDF\r\n\x1a\n"):
        raise ReadError(f"{path}: " + ("not an HDF5 file" if image else "the file is empty"))
    try:
        if not heaps_are_sound(image):
            raise ValueError("its texts are broken")
        with h5py.File(io.BytesIO(image), "r") as file:
            _check_format(file, path)
            _check_texts(file)
            _checkpoint.verify(file)
            return _read_result(file, path)
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, yaml.YAMLError) as error:
        raise ReadError(f"{path}: the file is truncated or damaged: {error}") from error


def _check_format(file: h5py.File, path: Path) -> None:
    if "format" not in file.attrs or str(file.attrs["format"]) != "morantail":
        raise ReadError(f"{path}: an HDF5 file, but not one of morantail's")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise ReadError(
            f"{path}: format version {version} is newer than this package, which reads {FORMAT_VERSION}; "
            "update the package"
        )


def _check_texts(file: h5py.File) -> None:
    """HDF5 has no checksum for strings, so the program stores its own."""
    texts = [file.attrs[name] for name in ("version", "status", "config")] + [file.attrs.get("ladder", "")]
    for name in ("problems", "notes"):
        texts.append("\n".join(line for line in str(file["summary"].attrs[name]).split("\n") if line))
    joined = "".join(f"{text}\0" for text in texts).encode(errors="surrogateescape")
    if zlib.crc32(joined) != file["checkpoint"].attrs["text_checksum"]:
        raise ValueError("its texts do not match their checksum")


def _read_result(file: h5py.File, path: Path) -> Result:
    settings = yaml.safe_load(file.attrs["config"])
    if not isinstance(settings, dict):
        raise ValueError("its `config` holds no settings")
    version = int(file.attrs["format_version"])
    t = file["distribution/t"][()]
    t = t.astype(np.int64 if t.dtype.kind in "iu" else np.float64)
    # A user may have added attributes of these names to a file of the first format.
    axis = file["distribution"].attrs if version > 1 else {"bin": 1, "scale": Scale.STEPS}
    curves = {name: file["distribution"][name][()] for curve in CURVES for name in (curve, curve + "_error")}
    if any(curve.shape != t.shape for curve in curves.values()):
        raise ValueError("the curves of /distribution differ in length")
    return Result(
        path=path,
        version=str(file.attrs["version"]),
        status=str(file.attrs["status"]),
        settings=settings,
        summary=_read_summary(file["summary"].attrs, version),
        t=t,
        **curves,
        offspring=_read_offspring(file["offspring"]) if "offspring" in file else None,
        histograms=_read_histograms(file["histograms"]) if "histograms" in file else None,
        diagnostics=_read_diagnostics(file["diagnostics"]) if "diagnostics" in file else None,
        bin=int(axis["bin"]) if t.dtype.kind == "i" else float(axis["bin"]),
        scale=Scale(int(axis["scale"])),
        _labels=_read_labels(file, settings),
    )


def _read_labels(file: h5py.File, settings: dict[str, Any]) -> Labels:
    texts = file["morantail_labels"].attrs if "morantail_labels" in file else {}
    if not all(name in texts for name in Labels._fields):  # in an old file, that name is the user's
        return old_labels(settings["model"]) if "model" in settings else Labels("x")
    symbol, name, unit, model = (str(texts[name]) for name in Labels._fields)
    return Labels(symbol, name, unit, tuple(line.partition(": ")[::2] for line in model.split("\n") if line))


def _read_summary(attributes: h5py.AttributeManager, version: int) -> Summary:
    if version > 1:
        newer = {name: float(attributes[name]) for name in ("decay_rate", "decay_rate_error", "rarest_start")}
    else:
        delta = attributes["delta"]
        with np.errstate(divide="ignore", invalid="ignore"):
            newer = {"decay_rate": float(-np.log(delta)),
                     "decay_rate_error": float(attributes["delta_error"] / delta)}
    return Summary(
        mean=float(attributes["mean"]),
        mean_error=float(attributes["mean_error"]),
        delta=float(attributes["delta"]),
        delta_error=float(attributes["delta_error"]),
        fit_from=attributes["fit_from"].item(),
        fit_to=attributes["fit_to"].item(),
        precision=float(attributes["precision"]),
        converged=bool(attributes["converged"]),
        problems=tuple(attributes["problems"].splitlines()),
        notes=tuple(attributes["notes"].splitlines()),
        cpu_seconds=float(attributes["cpu_seconds"]),
        generations=int(attributes["generations"]),
        **newer,
    )


def _optional(group: h5py.Group, name: str, dtype: type, empty: tuple[int, ...] = (0,)) -> Any:
    return group[name][()].astype(dtype) if name in group else np.empty(empty, dtype)


def _read_offspring(group: h5py.Group) -> Offspring:
    mean = group["mean"][()]
    return Offspring(
        mean=mean,
        mean_error=group["mean_error"][()] if "mean_error" in group else np.zeros_like(mean),
        scatter=_optional(group, "scatter", np.float64, (0, 2)),
    )


def _read_histograms(group: h5py.Group) -> Histograms:
    return Histograms(
        theta=group["theta"][()],
        counts=group["counts"][()].astype(np.int64),
        log_weight=group["log_weight"][()],
    )


def _read_diagnostics(group: h5py.Group) -> Diagnostics:
    return Diagnostics(
        sweeps=int(group.attrs.get("sweeps", 0)),
        swap_acceptance=_optional(group, "swap_acceptance", np.float64),
        move_acceptance=_optional(group, "move_acceptance", np.float64),
        autocorrelation_time=_optional(group, "autocorrelation_time", np.float64),
        moves_per_sweep=_optional(group, "moves_per_sweep", np.int64),
        round_trips=_optional(group, "round_trips", np.int64),
        redraw_counts=_optional(group, "redraw_counts", np.float64, (0, 3)),
        tuning_moves=_optional(group, "tuning_moves", np.int64),
        trace_move=_optional(group, "trace_move", np.int64),
        trace=_optional(group, "trace", np.int64, (0, 0)),
    )
