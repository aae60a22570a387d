"""One rank of a run of a user's process: compiles it, and calls src/cli/python_interface.cpp."""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import _plain
from ._events import VARIABLE, Event, pack
from ._freeze import Frozen
from ._reader import ReadError, load_run
from ._result import Floats

Hear, Keep = ctypes.CFUNCTYPE(None, c_char_p), ctypes.CFUNCTYPE(None, c_void_p)
NUMBERS = ("uniform", "normal", "exponential")  #: morantail::Numbers
CHANGED = ". Its code covers the functions, the values that they read, and the start or size"
RAISED = "your process raised the exception below, which stopped the run"


class Request(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("settings", c_char_p), ("settings_length", c_size_t),
                ("output", c_char_p), ("default_output", c_char_p), ("overwrite", c_int), ("slow", c_int),
                ("replay", ctypes.POINTER(c_double)), ("size", c_int), ("numbers", c_int),
                ("start", c_void_p), ("step", c_void_p), ("score", c_void_p), ("guide", c_void_p),
                ("raised", c_char_p), ("hear", Hear), ("keep", Keep)]


@dataclass(frozen=True)
class Order:
    """What the ranks are to do."""

    library: Path
    process: Frozen
    names: list[str]  #: the one to record, and then the others that a file may have for the same code
    plain: _plain.Plain | None  #: the functions, if they are not to be compiled
    inputs: Callable[[Floats], Floats] | None  #: from a function's numbers to what it takes
    output: str
    default_output: str = ""  #: also where a replay leaves its numbers
    settings: bytes = b""
    overwrite: bool = False
    replay: float | None = None


def load_library(path: Path) -> ctypes.CDLL:
    library = ctypes.CDLL(str(path))
    if not hasattr(library, "morantail_python_3"):
        raise RuntimeError(f"{path} and this package differ in version; install the same")
    return library


def command(order: Path) -> list[str]:
    """Starts a rank in this interpreter, which never runs the user's script again."""
    start = ("import sys; sys.path[:] = sys.argv[2:]; "
             "import morantail._library as rank; sys.exit(rank.main(sys.argv[1]))")
    here = str(Path(__file__).absolute().parents[1])
    path = [str(entry) for entry in sys.path]
    return [sys.executable, "-c", start, str(order), *(path if here in path else [here, *path])]


def main(order: str) -> int:
    with open(os.environ.pop(VARIABLE), "ab", buffering=0) as events:
        try:
            rank = Rank(pickle.loads(Path(order).read_bytes()), lambda event: events.write(event.line()))
        except Exception as error:
            events.write(Event("raised", pack(error)).line())
            return 1
        # The library takes the signals that have no handler, and leaves them as it found them.
        if rank.order.replay is None:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.signal(signal.SIGUSR1, signal.SIG_IGN)
        return rank.obey()


class Rank:
    def __init__(self, order: Order, tell: Callable[[Event], object]) -> None:
        self.order, self.tell, self.remark = order, tell, ""
        self.library, process = load_library(order.library), order.process
        self.callbacks = self.make_callbacks()
        self.history: list[bytes] = []
        self.request = Request(
            name=process.name.encode(), settings=order.settings, settings_length=len(order.settings),
            output=os.fsencode(order.output), default_output=os.fsencode(order.default_output),
            overwrite=order.overwrite, size=process.start.size, start=process.start.ctypes.data, raised=b"",
            replay=None if order.replay is None else ctypes.pointer(c_double(order.replay)),
            slow=order.plain is not None, numbers=NUMBERS.index(process.numbers),
            hear=Hear(self.hear), keep=Keep(self.keep),
            **{role: ctypes.cast(call, c_void_p) for role, call in self.callbacks.items()})

    def make_callbacks(self) -> dict[str, Any]:
        order = self.order
        if order.plain is not None:
            return _plain.callbacks(order.process.start, order.plain.roles, order.inputs, self.fail)
        from ._compare import compare
        from ._compile import callbacks, compile_roles

        compiled, python = compile_roles(order.process)
        if order.replay is None:
            compare(order.process, compiled, python, order.inputs)
        self.code = callbacks(order.process, compiled, order.inputs)  # the pointers below don't keep it alive
        return {role: callback.address for role, callback in self.code.items()}

    def obey(self) -> int:
        """Gives the program's exit status."""
        hook = sys.unraisablehook
        if self.order.plain is None:
            sys.unraisablehook = lambda failure: self.fail(failure.exc_value, RuntimeError(RAISED))
        status: int = self.library.morantail_python_3(ctypes.byref(self.request))
        sys.unraisablehook = hook
        if self.history:
            numbers = np.frombuffer(b"".join(self.history))
            np.save(self.order.default_output, self.order.inputs(numbers) if self.order.inputs else numbers)
        return status

    def fail(self, error: BaseException | None, cause: BaseException) -> None:
        self.request.raised = pack(error, cause).encode()

    def keep(self, address: int) -> None:
        self.history.append(ctypes.string_at(address, self.order.process.start.nbytes))

    def hear(self, line: bytes) -> None:
        event = Event.parse(line)
        if event.event == "output":
            self.request.name = self.name_for(event.text).encode()
        self.tell(event._replace(text=event.text + self.remark) if event.event == "refused" else event)

    def name_for(self, output: str) -> str:
        """A file keeps the name under which it knows this code."""
        with suppress(ReadError):  # there is none yet, or the library will say what is wrong with it
            recorded = "" if self.order.overwrite else load_run(output).settings.get("process", "")
            if recorded in self.order.names:
                return str(recorded)
            self.remark = CHANGED if recorded else ""
        return self.order.names[0]
