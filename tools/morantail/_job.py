"""A script that mpirun or srun has started on several ranks. They can't start others, so they do the run."""

from __future__ import annotations

import atexit
import ctypes
import functools
import os
import pickle
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ._display import warn
from ._events import Event, pack, pickler
from ._library import Hear, load_library
from ._program import find_library

#: Where launchers give the number of ranks. Under srun only PMIX_RANK shows that they can find each other.
SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "PALS_LOCAL_SIZE")
STOP_SIGNALS = (signal.SIGUSR1, signal.SIGUSR2, signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGXCPU)
UNFINISHED = 3
Take = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_size_t)


def own_job() -> Job | None:
    """None for a script on one rank, such as a notebook within a job."""
    def several(*names: str) -> bool:
        return any(os.environ.get(name, "").isdigit() and int(os.environ[name]) > 1 for name in names)

    if several(*SIZES) or ("PMIX_RANK" in os.environ and several("SLURM_STEP_NUM_TASKS")):
        return _the_job()
    if several("SLURM_STEP_NUM_TASKS"):
        warn("srun has given its tasks no way to find each other, so each runs alone; use srun --mpi=pmix")
    return None


@functools.lru_cache(maxsize=None)
def _the_job() -> Job:
    return Job()


class Job:
    def __init__(self) -> None:
        self.library = load_library(find_library())
        self.rank = 0
        self.is_whole = True  #: no rank has left the script
        self.is_ending = False  #: a signal has stopped a run
        # Otherwise those that call `run` once more would wait for ever.
        atexit.register(lambda: self.is_whole and self.gather(None))

    def gather(self, mine: Any) -> list[Any]:
        """What each rank has passed to this call."""
        parts: list[bytes] = []
        events: list[Event] = []
        pickled = pickler().dumps(mine)
        take = Take(lambda address, length: parts.append(ctypes.string_at(address, length)))
        hear = Hear(lambda line: events.append(Event.parse(line)))
        self.rank = self.library.morantail_python_gather(pickled, ctypes.c_size_t(len(pickled)), take, hear)
        if events:
            self.is_whole = False
            raise events[-1].error() or RuntimeError
        return list(map(pickle.loads, parts))

    def agrees_on(self, request: Any, output: str | None) -> bool:
        """False if the ranks ask for different runs, which each then does alone."""
        if self.is_ending:
            raise SystemExit(UNFINISHED)  # so that the job is requeued before its time is up
        calls = self.gather((request, output)) if self.is_whole else [None]
        self.is_whole = None not in calls
        if self.is_whole and all(call == calls[0] for call in calls):
            return True
        outputs = [call[1] and os.path.abspath(call[1]) for call in calls if call and call[1]]
        if len(set(outputs)) < len(outputs):
            raise ValueError("several ranks name the same output, but differ in their settings, their code "
                             "or the values that it reads; they can share only one and the same run")
        return False

    def on_every_rank(self, action: Callable[[], Any]) -> Any:
        """Gives what `action` gave on rank 0. What it raises on one rank is raised on all."""
        try:
            value = action()
            mine = value if self.rank == 0 else None, ""
        except Exception as error:
            mine = None, pack(error, error.__cause__)
        answers = self.gather(mine)
        for _, raised in answers:
            if raised:
                raise Event("raised", raised).error() or RuntimeError
        return answers[0][0]

    def command(self, words: list[str], hear: Callable[[Event], None]) -> int:
        """The program, within this process."""
        pointers = (ctypes.c_char_p * (len(words) + 1))(*map(os.fsencode, words), None)
        listener = Hear(lambda line: hear(Event.parse(line)))
        return int(self.library.morantail_python_command(pointers, listener))


@contextmanager
def signals_lent() -> Iterator[None]:
    """The library takes the signals that have no handler, and Python's own is one."""
    handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    if handlers[signal.SIGINT] is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if handler is not None:
                signal.signal(number, handler)
