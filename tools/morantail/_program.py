"""The program morantail: where it is, and its commands that answer at once."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from ._events import VARIABLE, Event


def find_program() -> Path:
    """The program that $MORANTAIL names, or else the one on PATH. Raises FileNotFoundError without one."""
    named = os.environ.get("MORANTAIL")
    found = shutil.which(os.path.expanduser(named) if named else "morantail")
    if found:
        return Path(found).absolute()
    if named:
        raise FileNotFoundError(f"$MORANTAIL is {named!r}, which is not a program that can be run")
    raise FileNotFoundError(
        "the program morantail is not on PATH, and pip does not install it. Install the conda package or "
        "build it (see docs/installation.md), then put it on PATH or set $MORANTAIL to its path"
    )


def find_library() -> Path:
    """The one that was built or installed with the program."""
    program = find_program()
    for pattern in ("src/run", "../lib", "../lib64", "../lib/*-linux-*"):
        for library in sorted(program.resolve().parent.glob(f"{pattern}/libmorantail.*")):
            if library.suffix in (".so", ".dylib"):
                return library
    raise FileNotFoundError(f"the library libmorantail is not beside {program}. Build or install the two "
                            "together, as docs/installation.md describes")


def ask(*words: str) -> tuple[str, dict[str, Event]]:
    """What a command prints, and its events by name. Raises ValueError if it refuses."""
    with tempfile.NamedTemporaryFile(prefix="morantail-") as file:
        ended = subprocess.run([find_program(), *words], stdin=subprocess.DEVNULL, capture_output=True,
                               encoding="utf-8", errors="replace", env={**os.environ, VARIABLE: file.name})
        events = list(map(Event.parse, file))
    if ended.returncode:
        abrupt = RuntimeError(f"morantail {words[0]}: exit status {ended.returncode}\n{ended.stderr}")
        raise (events[-1].error() if events else None) or abrupt
    return ended.stdout, {event.event: event for event in events}
