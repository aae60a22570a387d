"""What a study is. To add one, write a module with a `STUDY` and list it in validate.py or bench.py."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from reproduce.program import Failure

from .runner import Runner

Case = TypeVar("Case")


@dataclass(frozen=True)
class Setup:
    """What the command line asks of a study."""

    runner: Runner  #: has the program, --jobs and --time-limit
    numbers: range  #: --first-seed and --seeds
    folder: Path  #: for what the study saves
    options: argparse.Namespace

    def chosen(self, cases: Mapping[str, Case]) -> dict[str, Case]:
        """The cases that --only names, or else all."""
        only = self.options.only or cases
        if unknown := [name for name in only if name not in cases]:
            raise Failure(f"there is no case '{unknown[0]}'; valid are {', '.join(cases)}")
        return {name: case for name, case in cases.items() if name in only}

    def built(self, path: str) -> str:
        """A program of the tests, by its path in the build folder."""
        program = (self.options.build or Path(self.runner.program).resolve().parent).absolute() / path
        if not program.is_file():
            raise Failure(f"{program} is not built: configure with -DMORANTAIL_BUILD_TESTS=ON, and build the "
                          f"target {program.name}")
        return str(program)

    def driver(self, name: str, *arguments: str) -> Runner:
        return replace(self.runner, program=self.built(f"tests/benchmarks/{name}"), arguments=arguments)


@dataclass(frozen=True)
class Report:
    """Printed and saved as NAME.md, with the raw numbers in NAME.json."""

    passed: bool
    paragraphs: Sequence[str]
    raw: dict[str, Any] = field(default_factory=dict)
    name: str = ""  #: by default the study's


class Study(NamedTuple):
    name: str
    about: str  #: one line of --help
    run: Callable[[Setup], Report]  #: tells of each case as it ends, with `command.progress`
    seeds: int = 20  #: unless --seeds is given
    time_limit: int = 60  #: CPU seconds a run, unless --time-limit is given
    add_options: Callable[[argparse.ArgumentParser], object] = lambda parser: None
    by_default: bool = True  #: whether it runs when no study is named
