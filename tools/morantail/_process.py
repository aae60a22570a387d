"""What a user writes: a process that is stepped, or a function that is evaluated."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from ._library import Order
from ._reader import load_run
from ._result import Floats, Result
from ._session import order_for, session

PathLike = Union[str, "os.PathLike[str]"]
MOST_NUMBERS = 10_000_000  # limits::rows of src/base/limits.hpp


@dataclass(frozen=True, eq=False)
class Process:
    """A random process that stops at some time T = 1, 2, …, for `morantail.run`. Numba compiles it.

    The state is an array of float64 that begins as `start`. `step(state, row)` changes it in place, and
    returns True if the process has now stopped. All randomness must come from the row: `row.uniform()`,
    `row.below(n)`, `row.normal()`, `row.exponential()` and `row.bits()`.

    With `score(state)`, the observable is the highest score along the history instead of T.
    `guide(state)`, a class from 0 to 1023, changes only the speed.
    """

    name: str
    start: ArrayLike
    step: Callable[[Floats, Any], bool]
    score: Callable[[Floats], float] | None = None
    guide: Callable[[Floats], int] | None = None

    def __post_init__(self) -> None:
        _check(self.name, **self._roles())
        start = np.array(self.start, ndmin=1)
        if start.dtype.kind not in "biuf" or start.size == 0:
            raise ValueError(f"start must be one or more real numbers, such as [0, 1], not {self.start!r}")
        object.__setattr__(self, "start", start.astype(np.float64, order="C"))

    def replay(self, run: Result | PathLike, t: float) -> Floats:
        """The states of a stored history whose value is `t`, or the nearest there is, the start included."""
        return _replay(self, run, t).reshape(-1, *np.shape(self.start))

    def _roles(self) -> dict[str, Any]:
        optional = {"score": self.score, "guide": self.guide}
        return {"step": self.step, **{role: given for role, given in optional.items() if given is not None}}

    def _order(self, **details: Any) -> Order:
        return order_for(self.name, np.asarray(self.start), self._roles(), **details)


@dataclass(frozen=True, eq=False)
class Function:
    """`measure(xi)`, a pure function of `size` numbers that are uniform in [0, 1), for `morantail.run`."""

    name: str
    size: int
    measure: Callable[[Floats], float]

    def __post_init__(self) -> None:
        _check(self.name, measure=self.measure)
        size: Any = self.size
        if not isinstance(size, Real) or not 1 <= float(size) <= MOST_NUMBERS or size % 1:
            raise ValueError(f"size must be a whole number from 1 to {MOST_NUMBERS}, not {self.size!r}")
        object.__setattr__(self, "size", int(self.size))

    def replay(self, run: Result | PathLike, t: float) -> Floats:
        """The numbers of a stored sample whose value is `t`, or the nearest there is."""
        return _replay(self, run, t)

    def _order(self, **details: Any) -> Order:
        return order_for(self.name, np.zeros(self.size), {"measure": self.measure}, **details)


def _replay(process: Process | Function, source: Result | PathLike, t: float) -> Floats:
    result = source if isinstance(source, Result) else load_run(source)
    with session() as call, result._file() as file:
        order = process._order(output=str(file), default_output=str(call.folder / "x.npy"), replay=float(t))
        if result.settings.get("process") not in order.names:
            raise ValueError(f"{result.path} is of {result.settings.get('process', 'a built-in model')}, and "
                             f"this is {order.names[0]}; only the code that made a history can replay it")
        call.call_library(order)
        return np.asarray(np.load(order.default_output))


def _check(name: object, **functions: object) -> None:
    if not isinstance(name, str) or not name or "\0" in name:
        raise ValueError(f"the first argument is a name for the file to record, such as 'walk', not {name!r}")
    for role, function in functions.items():
        if not callable(function):
            raise TypeError(f"{role} must be a function, not {function!r}")
