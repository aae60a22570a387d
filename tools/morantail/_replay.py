"""Stored histories. Only the program can replay them."""

from __future__ import annotations

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from ._program import find_program

BAD_INPUT = 2


class Replay(NamedTuple):
    text: str
    value: float  #: the one asked for, or else the nearest that is stored


def replay_file(path: Path, t: float, newick: bool) -> Replay:
    command = [str(find_program()), "replay", f"--at={float(t)!r}", *["--newick"] * newick, "--", str(path)]
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                           errors="replace", check=False)
    if ended.returncode != 0:
        reason = ended.stderr.strip().removeprefix("morantail: ") or f"exit status {ended.returncode}"
        raise (ValueError if ended.returncode == BAD_INPUT else RuntimeError)(reason)
    nearest = re.search(r"has the value (\S+)$", ended.stderr, re.M)
    return Replay(ended.stdout, float(nearest[1] if nearest else t))
