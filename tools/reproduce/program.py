"""Finds the program and runs it, a process on each core."""

from __future__ import annotations

import asyncio
import contextlib
import os
import shlex
import shutil
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parents[2]
NOT_CONVERGED = 4


class Failure(Exception):
    """The reproduction can't go on; the message says why."""


class Interrupted(Exception):
    """INT or TERM has stopped the runs."""


class Command(NamedTuple):
    arguments: list[str]
    progress: str = ""  #: printed when it has ended


def find() -> str:
    """$MORANTAIL, the checkout's build, or morantail on PATH."""
    if named := os.environ.get("MORANTAIL"):
        if found := shutil.which(named):
            return found
        raise Failure(f"MORANTAIL is '{named}', which is not a program")
    if found := shutil.which(str(CHECKOUT / "build/release/morantail")) or shutil.which("morantail"):
        return found
    raise Failure("the program morantail is not built: run tools/quickstart, or set MORANTAIL")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(commands: Sequence[Command]) -> list[str]:
    """Runs the commands and returns their outputs. A failure, INT or TERM stops all of them cleanly."""
    return asyncio.run(_Batch(commands).run())


class _Batch:
    def __init__(self, commands: Sequence[Command]) -> None:
        self._waiting = iter(enumerate(commands))
        self._outputs = [""] * len(commands)
        self._started: list[asyncio.subprocess.Process] = []
        self._reason_to_stop: Exception | None = None

    async def run(self) -> list[str]:
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, self._stop, Interrupted())
        await asyncio.gather(*(self._work() for _ in range(cores())))
        if self._reason_to_stop:
            raise self._reason_to_stop
        return self._outputs

    async def _work(self) -> None:
        for index, command in self._waiting:
            if self._reason_to_stop:
                return
            self._outputs[index] = await self._run(command)

    async def _run(self, command: Command) -> str:
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(find(), *command.arguments, stdout=pipe, stderr=pipe)
        self._started.append(process)
        if self._reason_to_stop:  # it came while this one was starting
            self._stop(self._reason_to_stop)
        output, messages = await process.communicate()
        # Convergence is judged from the files, since the runs of figure 2 are not meant to converge.
        if process.returncode not in (0, NOT_CONVERGED):
            line = shlex.join(["morantail", *command.arguments])
            self._stop(Failure(f"`{line}` failed:\n{messages.decode(errors='replace').strip()}"))
        if command.progress and not self._reason_to_stop:
            print(command.progress, file=sys.stderr)
        return output.decode(errors="replace")

    def _stop(self, reason: Exception) -> None:
        """On TERM, the program writes a checkpoint and ends."""
        self._reason_to_stop = self._reason_to_stop or reason
        for process in self._started:
            if process.returncode is None:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(process.pid, signal.SIGTERM)
