"""What a run prints, as a progress bar, messages and warnings."""

from __future__ import annotations

import inspect
import re
import sys
import warnings
from collections.abc import Callable
from typing import Any

PROGRESS = re.compile(r"(task \d+: )?\[\d+:\d\d:\d\d\] (.*)")
PREFIX = "morantail: "


class Display:
    def __init__(self, goal: Callable[[], float | None], reword: Callable[[str], str]) -> None:
        self.goal = goal  #: the precision to reach
        self.reword = reword
        self.messages: list[str] = []
        self.unsaid: list[str] = []  #: until more progress shows that they are not the run's last word
        self.others: list[str] = []  #: from the launcher, or from a crash
        self.bar: Any = None

    def hear(self, line: str) -> None:
        if progress := PROGRESS.fullmatch(line):
            while self.unsaid:
                self.say(self.unsaid.pop(0))
            self.show("".join(progress.groups("")))
        elif line.startswith(PREFIX):
            self.messages.append(message := self.reword(line[len(PREFIX):]))
            if warning := re.fullmatch(r"(task \d+: )?warning: (.*)", message):
                warn("".join(warning.groups("")))
            elif " is already finished; " in message:
                self.say(message)
            else:
                self.unsaid.append(message)
        else:
            self.others.append(line)

    def say(self, message: str) -> None:
        (self.bar.write if self.bar is not None else print)(PREFIX + message, file=sys.stderr)

    def show(self, text: str) -> None:
        if self.bar is None:
            self.bar = _new_bar()
        if self.bar is None:
            return
        goal, reached = self.goal(), re.search(r"precision ([\d.]+(e[-+]?\d+)?)", text)
        # Errors fall as the root of the work. The last per cent is for the checks that may still be waiting.
        done = min(99, 100 * (goal / float(reached[1]))**2) if goal and reached and float(reached[1]) else 0
        self.bar.set_description_str(text, refresh=False)
        self.bar.update(done - self.bar.n)

    def close(self, finished: bool) -> None:
        if self.bar is not None:
            self.bar.set_description_str("finished" if finished else "stopped", refresh=False)
            self.bar.n = 100 if finished else self.bar.n
            self.bar.close()


def warn(message: str) -> None:
    """At the line that called this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def _new_bar() -> Any:
    try:
        from tqdm import tqdm
    except ImportError:  # after pip's --no-deps; no reason to refuse a run
        return None
    is_watched = "ipykernel" in sys.modules or sys.stderr.isatty()
    return tqdm(total=100, desc="starting", miniters=0, mininterval=0.1 if is_watched else 30, maxinterval=60,
                bar_format="{percentage:3.0f}%|{bar:20}| {elapsed} {desc}")
