"""What the two commands share: their options, their reports and their exit status."""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from morantail import ReadError
from reproduce.program import CHECKOUT, Failure


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def at_least(least: int) -> Callable[[str], int]:
    def count(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}")
        return int(text)
    return count


def parser_for(tool: str, description: str, names: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"tools/{tool}", description=description)
    parser.add_argument("--only", nargs="+", action="extend", choices=names, metavar="NAME",
                        help=f"a subset of: {', '.join(names)}")
    parser.add_argument("--seeds", type=at_least(3), default=50, metavar="N", help="(default: 50)")
    parser.add_argument("--first-seed", type=at_least(0), default=0, metavar="N",
                        help="to repeat the study on other seeds (default: 0)")
    parser.add_argument("--jobs", type=at_least(1), default=cores(), metavar="N",
                        help="runs side by side (default: one a core)")
    parser.add_argument("-o", "--output", type=Path, default=CHECKOUT / "build" / tool, metavar="FOLDER",
                        help=f"for the tables and the raw numbers (default: build/{tool})")
    return parser


def exit_status(study: Callable[[], bool]) -> int:
    """0 if the study passes, 1 if it does not, and 2 if it could not be carried out."""
    try:
        return 0 if study() else 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except (Failure, ReadError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"^model name\s*: (.*)", cpuinfo.read_text(), re.M) if cpuinfo.exists() else None
    return f"{model[1] if model else platform.machine()}, {cores()} cores"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(stem: Path, paragraphs: Iterable[str], raw: dict[str, Any]) -> None:
    """Prints the report, and saves it and the raw numbers. In JSON, what is not finite becomes null."""
    text = "\n\n".join(filter(None, paragraphs)) + "\n"
    print(text, end="")
    stem.with_suffix(".md").write_text(text, encoding="utf-8")
    strict = json.loads(json.dumps({"machine": machine(), **raw}), parse_constant=lambda _: None)
    stem.with_suffix(".json").write_text(json.dumps(strict, indent=1) + "\n", encoding="utf-8")
    progress(f"saved as {stem}.md and .json")
