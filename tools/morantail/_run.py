"""morantail.run: from settings to a result, by way of the program or its library."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ._display import warn
from ._process import Function, PathLike, Process
from ._program import ask
from ._reader import load
from ._result import Result
from ._session import UNSAVED, Session, session

DEEPEST = 32  # levels of settings, as in src/base/limits.hpp


def run(settings: Mapping[str, Any] | PathLike, *, process: Process | Function | None = None, ranks: int = 1,
        output: PathLike | None = None, overwrite: bool = False) -> Any:
    """Does what `morantail run` does, on `ranks` processes of this machine, and returns the Result.

    `settings` is a configuration, as a dict or the path of a YAML file; with a `process` it has no model. A
    scan gives a list of results. `output`, or else `output.path` of the settings, is a file to write, or to
    resume unless `overwrite` is set. With neither, no file is left behind.

    A script that mpirun or srun has started uses those ranks instead, and each of them gets the result.

    Ctrl-C saves and returns the unfinished result. Bad settings raise ValueError, code that Numba can't
    compile TypeError, and other failures RuntimeError. What the process itself raises is raised here.
    """
    if isinstance(ranks, bool) or not isinstance(ranks, (int, np.integer)) or ranks < 1:
        raise ValueError(f"ranks must be a whole number of at least 1, not {ranks!r}")
    if not isinstance(settings, (Mapping, str, os.PathLike)):
        raise TypeError(f"the settings must be a dict or the path of a YAML file, not {settings!r}")
    if not isinstance(process, (Process, Function, type(None))):
        raise TypeError(f"process must be a morantail.Process or a morantail.Function, not {process!r}")
    target = os.path.expanduser(output) if output is not None else None
    if target == "":
        raise ValueError("output is empty; name a file, or leave it out")
    with session(ranks) as call:
        config = _configuration(settings, call.folder)
        if process is None:
            path = _run_model(call, config, target, bool(overwrite))
        else:
            order = process._order(output=target or "", settings=config.read_bytes(),
                                   default_output=str(call.unsaved), overwrite=bool(overwrite))
            call.join((order.settings, order.names[0], order.overwrite), target)
            call.call_library(order)
            path = Path(call.heard["output"].text)
        found = call.shared(lambda: _load(path, call))
    for result in found if isinstance(found, list) else [found]:
        _warn_unless_final(result, result.path in call.fell_short)
    return found


def _configuration(settings: Mapping[str, Any] | PathLike, folder: Path) -> Path:
    if not isinstance(settings, Mapping):
        return Path(settings).expanduser()
    file = folder / "settings"
    file.write_bytes(yaml.safe_dump(_plain(settings), sort_keys=False, allow_unicode=True).encode())
    return file


def _run_model(call: Session, config: Path, output: str | None, overwrite: bool) -> Path:
    try:
        checked = yaml.safe_load(ask("check", "--", str(config))[0])
    except ValueError as error:
        raise ValueError(call.reword(str(error))) from None
    path = Path(output or checked.get("output", {}).get("path") or call.unsaved)
    call.join((checked, overwrite), output)
    call.call_program("run", f"--output={path}", *["--overwrite"] * overwrite, "--", str(config))
    return path


def _load(path: Path, call: Session) -> Result | list[Result]:
    def in_memory(result: Result) -> Result:
        return dataclasses.replace(result, path=result.path.relative_to(call.folder),
                                   _image=result.path.read_bytes())

    found = load(path)
    if path != call.unsaved:
        return found
    return list(map(in_memory, found)) if isinstance(found, list) else in_memory(found)


def _warn_unless_final(result: Result, fell_short: bool) -> None:
    name = "the run" if result.path == Path(UNSAVED) else str(result.path)
    if result.status != "finished":
        remedy = "only a run with an output resumes" if result._image else "run it again to resume"
        warn(f"{name} is unfinished, so its numbers are provisional; {remedy}")
    elif not result.summary.converged:
        warn(f"{name} is not converged: {' '.join(result.summary.problems)}")
    elif fell_short:  # the file keeps a good result until a deeper one is converged
        warn(f"{name} still holds its earlier result. {' '.join(result.summary.notes[-1:])}")


def _plain(value: Any, key: str = "", depth: int = 0) -> Any:
    """Settings as YAML's own types. The path of a demography starts from the working folder."""
    if depth > DEEPEST:
        raise ValueError(f"settings: {key} holds itself, or is nested more than {DEEPEST} levels deep")
    if isinstance(value, Mapping):
        return {_plain(name): _plain(item, str(name), depth + 1) for name, item in value.items()}
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, (list, tuple, range)):
        return [_plain(item, key, depth + 1) for item in value]
    if isinstance(value, (str, os.PathLike)):
        is_file = key.lower().endswith("demography")
        return str(Path(value).expanduser().absolute() if is_file else os.fspath(value))
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if value is not None:
        raise TypeError(f"settings: {key} is {value!r}, which is no real number, text, list or dict")
    return None
