"""A run's events as a progress bar, messages and warnings."""

from __future__ import annotations

import inspect
import sys
import warnings
from typing import Any

from ._events import Event


class Display:
    def __init__(self) -> None:
        self.bar: Any = None

    def show(self, event: Event) -> None:
        if event.event == "warning":
            warn(event.text)
        elif event.event == "note":
            (self.bar.write if self.bar is not None else print)(f"morantail: {event.text}", file=sys.stderr)
        elif event.event == "progress":
            self.bar = _new_bar() if self.bar is None else self.bar
            if self.bar is not None:
                self.bar.set_description_str(event.text, refresh=False)
                # The last per cent is for the checks that may still be waiting.
                self.bar.update(min(99, 100 * event.value) - self.bar.n)

    def close(self, finished: bool) -> None:
        if self.bar is not None:
            self.bar.set_description_str("finished" if finished else "stopped, unfinished", refresh=False)
            self.bar.n = 100 if finished else self.bar.n
            self.bar.close()
            self.bar = None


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
