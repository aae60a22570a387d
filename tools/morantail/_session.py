"""One call of `run` or `replay`, with a folder for all that passes between Python and the ranks."""

from __future__ import annotations

import re
import signal
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import _library
from ._display import Display
from ._events import Event, pickler
from ._fingerprint import name_in_release_1_1, names_of
from ._freeze import Freezer
from ._launch import execute, launcher, require_room
from ._program import find_library, find_program
from ._result import Floats

NOT_CONVERGED = 4
UNSAVED = "unsaved"


def order_for(name: str, start: Floats, roles: Mapping[str, Any], **details: Any) -> _library.Order:
    try:
        import numba  # noqa: F401
    except ImportError as error:
        raise ImportError(f"{name!r} needs Numba to compile it ({error}). "
                          "Run `pip install numba` or `conda install -c conda-forge numba`") from error
    frozen = Freezer(name, start, roles).frozen
    names = [*names_of(frozen), name_in_release_1_1(name, start, roles)]
    return _library.Order(find_library(), frozen, names, **details)


@contextmanager
def session(ranks: int = 1) -> Iterator[Session]:
    with tempfile.TemporaryDirectory(prefix="morantail-") as folder:
        require_room(Path(folder), ranks)
        yield Session(Path(folder).absolute(), ranks)


class Session:
    def __init__(self, folder: Path, ranks: int) -> None:
        self.folder, self.ranks = folder, ranks
        self.unsaved = folder / UNSAVED  #: the output of a run that has none
        self.display = Display()
        self.heard: dict[str, Event] = {}  #: the last of each kind
        self.fell_short: set[Path] = set()  #: the outputs whose run has not converged

    def call_library(self, order: _library.Order) -> None:
        (self.folder / "order").write_bytes(pickler().dumps(order))
        self.carry_out(_library.command(self.folder / "order"), quiet=False)

    def call_program(self, *words: str) -> None:
        self.carry_out([str(find_program()), *words], quiet=True)

    def carry_out(self, command: list[str], quiet: bool) -> None:
        status = None
        try:
            command = [*launcher(find_program(), self.ranks), *command]
            status, interrupted, log = execute(command, self.folder, self.hear, quiet)
        finally:
            self.display.close(finished=status in (0, NOT_CONVERGED) and "stopped" not in self.heard)
        if status in (0, NOT_CONVERGED):
            return
        for event in self.heard.values():
            if (error := event.error()) is not None:
                raise error
        if interrupted:
            raise KeyboardInterrupt  # before there was anything to save
        require_room(self.folder, 1)
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        raise RuntimeError(f"the run ended abruptly ({how})\n{log}".strip())

    def hear(self, event: Event) -> None:
        if event.event == "failed" and str(self.unsaved) in event.text:
            event = event._replace(text=f"{event.text}. A run without an output is kept in TMPDIR")
        if event.event in ("stopped", "unconverged"):
            self.fell_short.add(Path(event.text))
        elif event.event not in ("output", "raised"):
            event = event._replace(text=self.reword(event.text))
        self.heard[event.event] = event
        self.display.show(event)

    def reword(self, message: str) -> str:
        """The program speaks of its own flags, and of files and lines that the user has never seen."""
        message = re.sub(re.escape(str(self.folder / "settings")) + r"(:\d+)*", "settings", message)
        message = re.sub(r"(settings of '.*?)( \(code \w+\))?'(:\d+)*", r"\1'", message)
        return message.replace(f"{self.folder}/", "").replace("--overwrite", "overwrite=True")
