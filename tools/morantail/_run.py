"""morantail.run: from settings to a result, by way of the program or its library."""

from __future__ import annotations

import dataclasses
import os
import pickle
import re
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Union

import numpy as np
import yaml

from . import _library
from ._display import PREFIX, Display, warn
from ._launch import BAD_INPUT, NOT_CONVERGED, Ending, execute, launcher
from ._process import Function, Process
from ._program import find_program
from ._reader import load, load_run
from ._result import Floats, Result

PathLike = Union[str, "os.PathLike[str]"]
UNSAVED = "unsaved"


def run(settings: Mapping[str, Any] | PathLike, *, process: Process | Function | None = None, ranks: int = 1,
        output: PathLike | None = None, overwrite: bool = False) -> Any:
    """Does what `morantail run` does, on `ranks` processes of this machine, and returns the Result.

    `settings` is a configuration, as a dict or the path of a YAML file; with a `process` it has no model. A
    scan gives a list of results. `output`, or else `output.path` of the settings, is a file to write, or to
    resume unless `overwrite` is set. With neither, no file is left behind.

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
    with _session() as session:
        config = session.configuration(settings)
        if process is None:
            command = session.program_command(config, target, bool(overwrite))
        else:
            command = session.library_command(process, output=target or "", settings=config.read_bytes(),
                                              default_output=str(session.unsaved), overwrite=bool(overwrite))
        session.carry_out([*launcher(session.program, ranks), *command], quiet=process is None)
        found = session.result(target)
    for result in found if isinstance(found, list) else [found]:
        _warn_unless_final(result)
    return found


def replay(process: Process | Function, source: Result | PathLike, t: float) -> Floats:
    result = source if isinstance(source, Result) else load_run(source)
    with _session() as session, result._file() as file:
        name = _frozen(process).recorded_name()
        if result.settings.get("process") != name:
            raise ValueError(f"{result.path} is of {result.settings.get('process', 'a built-in model')}, and "
                             f"this is {name}; only the code that made a history can replay it")
        session.carry_out(session.library_command(process, output=str(file), replay=float(t)), quiet=False)
        return np.asarray(session.answer("history"))


@contextmanager
def _session() -> Iterator[_Session]:
    with tempfile.TemporaryDirectory(prefix="morantail-") as folder:
        yield _Session(find_program(), Path(folder).absolute())


class _Session:
    """One call, with a folder for all that passes between Python and the ranks."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.folder = folder
        self.unsaved = folder / UNSAVED
        self.checked: dict[str, Any] = {}  #: the settings as the program has read them
        self.display = Display(partial(self.setting, "stop", "precision"), self.reword)

    def configuration(self, settings: Mapping[str, Any] | PathLike) -> Path:
        if not isinstance(settings, Mapping):
            return Path(settings).expanduser()
        file = self.folder / "settings"
        file.write_bytes(yaml.safe_dump(_plain(settings), sort_keys=False, allow_unicode=True).encode())
        return file

    def program_command(self, config: Path, output: str | None, overwrite: bool) -> list[str]:
        operand = os.path.join(".", config) if str(config).startswith("-") else str(config)
        check = subprocess.run([self.program, "check", operand], capture_output=True, check=False)
        if check.returncode:
            said = check.stderr.decode(errors="replace").strip().removeprefix(PREFIX)
            raise (ValueError if check.returncode == BAD_INPUT else RuntimeError)(self.reword(said))
        self.checked = yaml.safe_load(check.stdout)
        return [str(self.program), "run", operand, f"--output={self.destination(output)}",
                *["--overwrite"] * overwrite]

    def library_command(self, process: Process | Function, **details: Any) -> list[str]:
        frozen = _frozen(process)
        from numba.core.serialize import dumps  # it also pickles the classes of a script or a notebook

        order = _library.Order(_library.find_library(self.program), frozen, frozen.recorded_name(), **details)
        (self.folder / "order").write_bytes(dumps(order))
        return _library.command(self.folder)

    def carry_out(self, command: list[str], quiet: bool) -> None:
        ending = Ending(1, interrupted=False)
        try:
            ending = execute(command, self.folder, self.display.hear, quiet)
        finally:
            stopped = ending.interrupted or any(line.startswith("stopped ") for line in self.display.messages)
            self.display.close(finished=ending.status in (0, NOT_CONVERGED) and not stopped)
        if (raised := self.answer("raised")) is not None:
            raise raised from RuntimeError("your process raised the exception below, which stopped the run")
        if ending.status in (0, NOT_CONVERGED):
            return
        if (failed := self.answer("failed")) is not None:
            is_the_librarys = type(failed) in (ValueError, RuntimeError)
            raise type(failed)(self.reword(str(failed))) if is_the_librarys else failed
        if ending.status in (1, BAD_INPUT) and self.display.messages:
            raise (ValueError if ending.status == BAD_INPUT else RuntimeError)(self.display.messages[-1])
        if ending.interrupted:
            raise KeyboardInterrupt  # before there was anything to save
        how = signal.strsignal(-ending.status) if ending.status < 0 else f"exit status {ending.status}"
        raise RuntimeError("\n".join([f"the run ended abruptly ({how})", *self.display.others[-30:]]))

    def answer(self, name: str) -> Any:
        file = self.folder / name
        return pickle.loads(file.read_bytes()) if file.exists() else None

    def setting(self, section: str, key: str) -> Any:
        self.checked = self.checked or yaml.safe_load(self.answer("settings") or "{}")
        return self.checked.get(section, {}).get(key)

    def destination(self, output: str | None) -> Path:
        return Path(output or self.setting("output", "path") or self.unsaved)

    def result(self, output: str | None) -> Result | list[Result]:
        found = load(self.destination(output))
        if self.destination(output) != self.unsaved:
            return found

        def in_memory(result: Result) -> Result:
            return dataclasses.replace(result, path=result.path.relative_to(self.folder),
                                       _image=result.path.read_bytes())
        return list(map(in_memory, found)) if isinstance(found, list) else in_memory(found)

    def reword(self, message: str) -> str:
        """The program speaks of its own flags, and of files that the user has never seen."""
        message = re.sub(re.escape(str(self.folder / "settings")) + r"(:\d+)*", "settings", message)
        message = re.sub(r"(settings of '.*?) \(code \w+\)'(:\d+)*", r"\1'", message)
        message = message.replace(f"{self.folder}/", "").replace("--overwrite", "overwrite=True")
        if re.search(r": process is .* in this file's run", message):
            message += ". The code covers the functions, the values that they read, and the start or size"
        return message


def _warn_unless_final(result: Result) -> None:
    name = "the run" if result.path == Path(UNSAVED) else str(result.path)
    if result.status != "finished":
        remedy = "only a run with an output resumes" if result._image else "run it again to resume"
        warn(f"{name} is unfinished, so its numbers are provisional; {remedy}")
    elif not result.summary.converged:
        warn(f"{name} is not converged: {' '.join(result.summary.problems)}")


def _frozen(process: Process | Function) -> Any:
    try:
        import numba  # noqa: F401
    except ImportError as error:
        raise ImportError(f"a morantail.{type(process).__name__} needs Numba to compile it ({error}). "
                          "Run `pip install numba` or `conda install -c conda-forge numba`") from error
    from ._freeze import freeze
    return freeze(process)


def _plain(value: Any, key: str = "") -> Any:
    """Settings as YAML's own types. The path of a demography starts from the working folder."""
    if isinstance(value, Mapping):
        return {_plain(name): _plain(item, str(name)) for name, item in value.items()}
    if isinstance(value, (np.ndarray, np.generic)):
        return _plain(value.tolist(), key)
    if isinstance(value, (list, tuple, range)):
        return [_plain(item, key) for item in value]
    if isinstance(value, (str, os.PathLike)):
        is_file = key.lower().endswith("demography")
        return str(Path(value).expanduser().absolute() if is_file else os.fspath(value))
    if value is None or type(value) in (bool, int, float):
        return value
    raise TypeError(f"settings: {key} is {value!r}, which is no number, text, list or dict")
