"""One call of `run` or `replay`, with a folder for all that passes between Python and the ranks."""

from __future__ import annotations

import re
import signal
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from . import _library
from ._display import Display
from ._events import Event, pickler
from ._job import Job, own_job, signals_lent
from ._launch import execute, launcher, require_room
from ._program import find_program

NOT_CONVERGED = 4
UNSAVED = "unsaved"


@contextmanager
def session(ranks: int = 1) -> Iterator[Session]:
    with tempfile.TemporaryDirectory(prefix="morantail-") as folder:
        require_room(Path(folder), 1)
        yield Session(Path(folder).absolute(), ranks)


class Session:
    def __init__(self, folder: Path, ranks: int) -> None:
        self.folder, self.ranks = folder, ranks
        self.unsaved = folder / UNSAVED  #: the output of a run that has none
        self.job: Job | None = None
        self.display = Display()
        self.heard: dict[str, Event] = {}  #: the last of each kind
        self.fell_short: set[Path] = set()  #: the outputs whose run has not converged

    def join(self, request: Any, output: str | None) -> None:
        """Uses the ranks on which the script itself runs, if it does, and they all have this request."""
        job = own_job()
        if job is not None and job.agrees_on(request, output):
            self.job = job

    def shared(self, action: Callable[[], Any]) -> Any:
        """Only rank 0 of a job acts, since the others may not see its files."""
        if self.job is None:
            return action()
        return self.job.on_every_rank(action if self.job.rank == 0 else lambda: None)

    def call_library(self, order: _library.Order) -> None:
        if self.job is None:
            (self.folder / "order").write_bytes(pickler().dumps(order))
            return self.start(_library.command(self.folder / "order"), quiet=False)
        own = []
        self.job.on_every_rank(lambda: own.append(_library.Rank(order, self.hear)))
        self.take_part(self.job, own[0].obey)

    def call_program(self, *words: str) -> None:
        if self.job is None:
            return self.start([str(find_program()), *words], quiet=True)
        common = self.shared(lambda: list(words))
        self.take_part(self.job, partial(self.job.command, common, self.hear))

    def start(self, command: list[str], quiet: bool) -> None:
        require_room(self.folder, self.ranks)
        status = 1
        try:
            command = [*launcher(find_program(), self.ranks), *command]
            status, interrupted, log = execute(command, self.folder, self.hear, quiet)
        finally:
            self.close_display(status)
        if not self.has_succeeded(status):
            if interrupted:
                raise KeyboardInterrupt  # before there was anything to save
            require_room(self.folder, 1)
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise RuntimeError(f"the run ended abruptly ({how})\n{log}".strip())

    def take_part(self, job: Job, action: Callable[[], int]) -> None:
        with signals_lent():
            status = action()
        self.close_display(status)
        status, self.heard = self.shared(lambda: (status, self.heard))
        if self.has_succeeded(status) and "stopped" in self.heard and self.heard["stopped"].value:
            job.is_ending = True
            if job.rank == 0:  # jobs/run.sbatch looks for these words
                self.hear(Event("note", f"stopped by a signal, and saved {self.heard['stopped'].text}"))

    def close_display(self, status: int) -> None:
        self.display.close(finished=status in (0, NOT_CONVERGED) and "stopped" not in self.heard)

    def has_succeeded(self, status: int) -> bool:
        """Raises the error that the ranks have told of."""
        if status in (0, NOT_CONVERGED):
            return True
        for event in self.heard.values():
            if (error := event.error()) is not None:
                raise error
        return False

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
