"""What a user writes: a process that is stepped, or a function that is evaluated."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from ._fingerprint import name_in_release_1_1, names_of
from ._freeze import Freezer
from ._library import NUMBERS, Order
from ._plain import Plain, PlainFreezer
from ._program import find_library
from ._reader import load_run
from ._result import Floats, Result
from ._session import session

PathLike = Union[str, "os.PathLike[str]"]
MOST_NUMBERS = 10_000_000  # limits::rows of src/base/limits.hpp


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class Process:
    """A random process that stops at some time T = 1, 2, …, for `morantail.run`.

    The state is an array of float64 that begins as `start`. `step(state, row)` changes it in place, and
    returns True if the process has now stopped. All randomness must come from the row: `row.chance(p)`,
    `row.choice(weights)`, `row.poisson(mean)`, `row.uniform()`, `row.below(n)`, `row.normal()`,
    `row.exponential()` and `row.bits()`.

    With `score(state)`, the observable is the highest score along the history instead of T.
    `guide(state)`, a class from 0 to 1023, changes only the speed.

    Numba compiles the functions. With `compile=False` they stay plain Python, and may call anything.
    """

    name: str
    start: ArrayLike
    step: Callable[[Floats, Any], bool]
    score: Callable[[Floats], float] | None
    guide: Callable[[Floats], int] | None
    compile: bool

    def __init__(self, name: str, start: ArrayLike, step: Callable[[Floats, Any], bool],
                 score: Callable[[Floats], float] | None = None, guide: Callable[[Floats], int] | None = None,
                 *, compile: bool = True) -> None:
        vars(self).update(name=name, step=step, score=score, guide=guide, compile=compile)
        _check(name, self._roles())
        state = np.array(start, ndmin=1)
        if state.dtype.kind not in "biuf" or state.size == 0:
            raise ValueError(f"start must be one or more real numbers, such as [0, 1], not {start!r}")
        vars(self).update(start=state.astype(np.float64, order="C"))

    def replay(self, run: Result | PathLike, t: float) -> Floats:
        """The states of a stored history whose value is `t`, or the nearest there is, the start included."""
        return _replay(self, run, t).reshape(-1, *np.shape(self.start))

    def _roles(self) -> dict[str, Any]:
        optional = {"score": self.score, "guide": self.guide}
        return {"step": self.step, **{role: given for role, given in optional.items() if given is not None}}

    def _order(self, **details: Any) -> Order:
        return _order(self, np.asarray(self.start), "uniform", (), **details)


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class Function:
    """`measure(xi)`, a pure function of `size` independent random numbers, for `morantail.run`.

    The `numbers` are "uniform" between 0 and 1, standard "normal" or "exponential"; the tails of the last two
    don't end. In place of both, `inputs` may list a frozen SciPy distribution for each number.

    Numba compiles `measure`. With `compile=False` it stays plain Python, and may call anything.
    """

    name: str
    size: int
    measure: Callable[[Floats], float]
    numbers: str
    inputs: tuple[Any, ...] | None
    compile: bool

    def __init__(self, name: str, size: Any = None, measure: Callable[[Floats], float] | None = None, *,
                 numbers: str | None = None, inputs: Iterable[Any] | None = None,
                 compile: bool = True) -> None:
        _check(name, {"measure": measure})
        if inputs is not None:
            inputs = _checked_laws(inputs)
            if size not in (None, len(inputs)) or numbers not in (None, "normal"):
                raise ValueError("inputs take the place of size and numbers; leave those out")
            size, numbers = len(inputs), "normal"
        if not isinstance(size, Real) or not 1 <= float(size) <= MOST_NUMBERS or size % 1:
            raise ValueError(f"size must be a whole number from 1 to {MOST_NUMBERS}, not {size!r}")
        if numbers not in (None, *NUMBERS):
            raise ValueError(f"numbers must be one of {', '.join(map(repr, NUMBERS))}, not {numbers!r}")
        vars(self).update(name=name, size=int(float(size)), measure=measure, numbers=numbers or "uniform",
                          inputs=inputs, compile=compile)

    def replay(self, run: Result | PathLike, t: float) -> Floats:
        """What `measure` got for a stored sample whose value is `t`, or the nearest there is."""
        return _replay(self, run, t)

    def _roles(self) -> dict[str, Any]:
        return {"measure": self.measure}

    def _order(self, **details: Any) -> Order:
        return _order(self, np.zeros(self.size), self.numbers, self.inputs or (), **details)


def _order(process: Process | Function, start: Floats, numbers: str, laws: tuple[Any, ...],
           **details: Any) -> Order:
    name, roles, plain, inputs = process.name, process._roles(), None, None
    if process.compile:
        _require_numba(process)
        frozen = Freezer(name, start, roles).frozen
    else:
        freezer = PlainFreezer(name, start, roles)
        frozen, plain = freezer.frozen, Plain(roles, freezer.modules)
    frozen.numbers = numbers
    if laws:
        from ._inputs import quantiles, table_of

        known = {id(law): names_of(PlainFreezer("law", np.zeros(1), {"law": law}).frozen)[0]
                 for law in {id(law): law for law in laws}.values()}
        frozen.inputs = [known[id(law)] for law in laws]
        inputs = quantiles(table_of(laws, frozen.inputs))
    names = names_of(frozen)
    if plain is not None:
        frozen = dataclasses.replace(frozen, functions=[], overloads=[])  # they have served the fingerprint
    elif numbers == "uniform":
        names.append(name_in_release_1_1(name, start, roles))
    return Order(find_library(), frozen, names, plain, inputs, **details)


def _replay(process: Process | Function, source: Result | PathLike, t: float) -> Floats:
    result = source if isinstance(source, Result) else load_run(source)
    with session() as call, result._file() as file:
        order = process._order(output=str(file), default_output=str(call.folder / "x.npy"), replay=float(t))
        if result.settings.get("process") not in order.names:
            raise ValueError(f"{result.path} is of {result.settings.get('process', 'a built-in model')}, and "
                             f"this is {order.names[0]}; only the code that made a history can replay it")
        call.call_library(order)
        return np.asarray(np.load(order.default_output))


def _check(name: object, functions: dict[str, Any]) -> None:
    if not isinstance(name, str) or not name or "\0" in name:
        raise ValueError(f"the first argument is a name for the file to record, such as 'walk', not {name!r}")
    for role, function in functions.items():
        if not callable(function):
            raise TypeError(f"{role} must be a function, not {function!r}")


def _checked_laws(inputs: Any) -> tuple[Any, ...]:
    if not isinstance(inputs, Iterable) or not (laws := tuple(inputs)):
        raise ValueError(f"inputs must list one or more frozen SciPy distributions, not {inputs!r}")
    for index, law in enumerate(laws):
        try:
            median, _ = law.ppf(0.5), law.support()
        except (AttributeError, TypeError):
            raise TypeError(f"inputs[{index}] must be a frozen SciPy distribution of one variable, such as "
                            f"scipy.stats.lognorm(0.1), not {law!r}") from None
        if np.ndim(median) or not np.isfinite(median):
            raise ValueError(f"inputs[{index}] must be one law with valid parameters; its median is {median}")
    return laws


def _require_numba(process: Process | Function) -> None:
    try:
        import numba  # noqa: F401
    except ImportError as error:
        raise ImportError(f"a morantail.{type(process).__name__} needs Numba to compile it ({error}). Run "
                          "`pip install numba` or `conda install numba`, or pass compile=False") from error
