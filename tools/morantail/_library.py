"""One rank of a run of a user's process: compiles it, and calls src/run/python_interface.cpp."""

from __future__ import annotations

import ctypes
import math
import os
import pickle
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._launch import BAD_INPUT
from ._result import Floats

if TYPE_CHECKING:
    from ._freeze import Frozen

PROGRESS_PAUSE = 0.2  # seconds
Tell = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_size_t)


class Request(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p),
                ("settings", ctypes.c_char_p), ("settings_length", ctypes.c_size_t),
                ("output", ctypes.c_char_p), ("default_output", ctypes.c_char_p), ("overwrite", ctypes.c_int),
                ("size", ctypes.c_int), ("start", ctypes.c_void_p), ("step", ctypes.c_void_p),
                ("score", ctypes.c_void_p), ("guide", ctypes.c_void_p), ("tell", Tell)]


@dataclass(frozen=True)
class Order:
    """What the ranks are to do. They answer in files of the same folder."""

    library: Path
    process: Frozen
    name: str
    output: str
    default_output: str = ""
    settings: bytes = b""
    overwrite: bool = False
    replay: float | None = None


def find_library(program: Path) -> Path:
    """The one that was built or installed with the program."""
    folder = program.resolve().parent
    for pattern in ("src/run", "../lib", "../lib64", "../lib/*-linux-*"):
        for library in sorted(folder.glob(f"{pattern}/libmorantail.*")):
            if library.suffix in (".so", ".dylib"):
                return library
    raise FileNotFoundError(f"the library libmorantail is not beside {program}. Build or install the two "
                            "together, as docs/installation.md describes")


def command(folder: Path) -> list[str]:
    """Starts a rank in this interpreter, which never runs the user's script again."""
    start = ("import sys; sys.path[:] = sys.argv[2:]; "
             "import morantail._library as rank; sys.exit(rank.main(sys.argv[1]))")
    here = str(Path(__file__).absolute().parents[1])
    path = [str(entry) for entry in sys.path]
    return [sys.executable, "-c", start, str(folder), *(path if here in path else [here, *path])]


def main(folder: str) -> int:
    rank = _Rank(Path(folder))
    try:
        rank.obey(pickle.loads(Path(folder, "order").read_bytes()))
    except Exception as error:
        rank.leave("failed", error)
        return 1
    return 0


class _Rank:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.heard: dict[str, bytes] = {}
        self.next_progress = 0.0

    def obey(self, order: Order) -> None:
        from ._compile import compile_callbacks

        library = ctypes.CDLL(str(order.library))
        if not hasattr(library, "morantail_python_run_1"):
            raise RuntimeError(f"{order.library} and this package differ in version; install the same")
        callbacks = compile_callbacks(order.process)
        start = order.process.start
        request = ctypes.byref(Request(
            name=order.name.encode(), settings=order.settings, settings_length=len(order.settings),
            output=os.fsencode(order.output), default_output=os.fsencode(order.default_output),
            overwrite=order.overwrite, size=start.size, start=start.ctypes.data, tell=Tell(self.hear),
            **{name: callback.address for name, callback in callbacks.items()}))
        sys.unraisablehook = lambda failure: self.leave("raised", failure.exc_value)
        if order.replay is None:
            # The library takes the signals that have no handler, and leaves them as it found them.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.signal(signal.SIGUSR1, signal.SIG_IGN)
            self.check(library.morantail_python_run_1(request))
        else:
            self.check(library.morantail_python_history_1(request, ctypes.c_double(order.replay)))
            self.leave("history", _history(np.frombuffer(self.heard["keys"], np.uint64), start, callbacks))

    def check(self, status: int) -> None:
        if status:
            kind = ValueError if status == BAD_INPUT else RuntimeError
            raise kind(self.heard["error"].decode(errors="replace"))

    def hear(self, topic: bytes, address: int, length: int) -> None:
        """Messages and progress go on in the words of the program."""
        subject = topic.decode()
        self.heard[subject] = content = ctypes.string_at(address, length)
        if subject == "settings":
            self.leave("settings", content)
        elif subject == "message":
            os.write(2, b"morantail: " + b" ".join(content.splitlines()) + b"\n")
        elif subject == "progress" and time.monotonic() >= self.next_progress:
            self.next_progress = time.monotonic() + PROGRESS_PAUSE
            stage, precision = content.decode().split()
            known = f", precision {float(precision):.2g}" if math.isfinite(float(precision)) else ""
            os.write(2, f"[0:00:00] {stage}{known}\n".encode())

    def leave(self, name: str, answer: object) -> None:
        """Any rank may write it, and the launcher may end a rank at any moment."""
        from numba.core.serialize import dumps

        draft = self.folder / f"draft-{os.getpid()}"
        draft.write_bytes(dumps(answer))
        draft.replace(self.folder / name)


def _history(keys: Any, start: Floats, callbacks: dict[str, Any]) -> Floats:
    import numba

    from ._row import row_of

    if "step" not in callbacks:
        first_number = numba.njit(lambda key: row_of(key).uniform())
        return np.array([first_number(key) for key in keys])
    states = np.repeat(start[np.newaxis], len(keys) + 1, axis=0)
    for t, key in enumerate(keys.tolist(), start=1):
        states[t] = states[t - 1]
        numbers = states[t].ctypes.data_as(ctypes.POINTER(ctypes.c_double))
        callbacks["step"].ctypes(numbers, key, ctypes.c_double())
    return states
