"""Where the program morantail is."""

from __future__ import annotations

import os
import shutil
from pathlib import Path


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
