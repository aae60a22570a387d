"""What the program and its library tell this package: lines of JSON, which src/cli/console.cpp writes.

| event           | text                                | value                          |
|-----------------|-------------------------------------|--------------------------------|
| note, warning   | for the user                        |                                |
| progress        | for the bar                         | the share that is done         |
| output          | the file of a user's process        |                                |
| unconverged     | the output                          |                                |
| stopped         | the output                          | 1 by a signal, 0 by wall_time  |
| replayed        |                                     | that of the history            |
| refused, failed | why: bad input, or anything else    |                                |
| raised          | an exception of Python's, `pack`ed  |                                |
"""

from __future__ import annotations

import base64
import json
import pickle
from typing import Any, NamedTuple

VARIABLE = "MORANTAIL_PYTHON_EVENTS"  #: names the file to which the program appends them


class Event(NamedTuple):
    event: str
    text: str = ""
    value: float = 0

    @classmethod
    def parse(cls, line: bytes) -> Event:
        return cls(**json.loads(line.decode(errors="surrogateescape")))  # a path may hold any bytes

    def line(self) -> bytes:
        return json.dumps(self._asdict()).encode() + b"\n"

    def error(self) -> BaseException | None:
        """The exception that the event stands for, if any."""
        if self.event == "raised":
            raised: BaseException
            raised, raised.__cause__ = pickle.loads(base64.b64decode(self.text))
            return raised
        kind = {"refused": ValueError, "failed": RuntimeError}.get(self.event)
        return kind(self.text) if kind else None


def pickler() -> Any:
    """Unlike pickle, it can send the functions and classes of a script or a notebook."""
    try:
        import cloudpickle
    except ImportError as error:
        try:
            from numba import cloudpickle
        except ImportError:
            raise error from None
    return cloudpickle


def pack(error: BaseException | None, cause: BaseException | None = None) -> str:
    try:
        pickle.loads(packed := pickler().dumps((error, cause)))
    except Exception:  # it holds a handle, or its constructor takes other arguments than it keeps
        packed = pickle.dumps((RuntimeError(f"{type(error).__name__}: {error}"), cause))
    return base64.b64encode(packed).decode()
