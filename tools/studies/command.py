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
from reproduce.program import CHECKOUT, Failure, cores, find

from .runner import Runner
from .study import Setup, Study


def at_least(least: int) -> Callable[[str], int]:
    def count(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}")
        return int(text)
    return count


def main(tool: str, description: str, studies: Sequence[Study]) -> int:
    """Runs the studies that the command line names."""
    parser = parser_for(tool, description, studies)
    options = parser.parse_args()
    by_name = {study.name: study for study in studies}
    if unknown := [name for name in options.study if name not in by_name]:
        parser.error(f"there is no study '{unknown[0]}'; valid are {', '.join(by_name)}")
    if options.study:
        chosen = [by_name[name] for name in options.study]
    elif options.only or getattr(options, "plant", None):
        chosen = [studies[0]]
    else:
        chosen = [study for study in studies if study.by_default]
    try:
        return max(exit_status(study, options) for study in chosen)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130


def parser_for(tool: str, description: str, studies: Sequence[Study]) -> argparse.ArgumentParser:
    listing = "".join(f"\n  {study.name:<15} {study.about}\n{'':<18}({study.seeds} seeds, "
                      f"{study.time_limit} s a run{'' if study.by_default else '; only if named'})"
                      for study in studies)
    parser = argparse.ArgumentParser(prog=f"tools/{tool}", description=description,
                                     epilog=f"studies:{listing}",
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", nargs="*", metavar="STUDY", help="(default: all; with --only, the first)")
    parser.add_argument("--only", nargs="+", action="extend", metavar="CASE",
                        help="some of the study's cases")
    parser.add_argument("--seeds", "--models", type=at_least(1), metavar="N",
                        help="seeds a case, or random models")
    parser.add_argument("--first-seed", type=at_least(0), default=0, metavar="N",
                        help="to repeat the study on other seeds (default: 0)")
    parser.add_argument("--time-limit", type=at_least(1), metavar="SECONDS",
                        help="a run that takes more CPU time is stopped, and counts as failed")
    parser.add_argument("--jobs", type=at_least(1), default=cores(), metavar="N",
                        help="runs side by side (default: one a core)")
    parser.add_argument("--build", type=Path, metavar="FOLDER",
                        help="the build to study, as it is (default: that of $MORANTAIL, or build/release)")
    parser.add_argument("-o", "--output", type=Path, default=CHECKOUT / "build" / tool, metavar="FOLDER",
                        help=f"for the tables and the raw numbers (default: build/{tool})")
    for add_options in dict.fromkeys(study.add_options for study in studies):
        add_options(parser)
    return parser


def setup_for(study: Study, options: argparse.Namespace) -> Setup:
    program = str(options.build.absolute() / "morantail") if options.build else find()
    if not os.path.isfile(program):
        raise Failure(f"--build: there is no {program}")
    options.output.mkdir(parents=True, exist_ok=True)
    return Setup(Runner(program, options.jobs, options.time_limit or study.time_limit),
                 range(options.first_seed, options.first_seed + (options.seeds or study.seeds)),
                 options.output.absolute(), options)


def exit_status(study: Study, options: argparse.Namespace) -> int:
    """0 if the study passes, 1 if it does not, and 2 if it could not be carried out."""
    try:
        setup = setup_for(study, options)
        report = study.run(setup)
        publish(setup.folder / (report.name or study.name), report.paragraphs,
                {"seeds": len(setup.numbers), "first_seed": setup.numbers.start, "jobs": options.jobs,
                 **report.raw})
        return 0 if report.passed else 1
    except (Failure, ReadError, OSError) as error:
        print(f"error: {study.name}: {error}", file=sys.stderr)
        return 2


def progress(text: str) -> None:
    print(text + "\n", end="", file=sys.stderr, flush=True)  # one write, since threads share the stream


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
