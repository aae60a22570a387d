"""Holds compiled functions against the Python that they came from.

Numba's integers have 64 bits and stay integers, so `10**-1` and `2**70` are 0 there, and nothing says so.
Both versions get the same inputs, fair ones and such as a run meets far out in a tail.
"""

from __future__ import annotations

import ctypes
import random
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from scipy.special import log_ndtr, ndtr

from ._freeze import Frozen
from ._result import Floats
from ._row import DRAWS, Draws, Row

#: The mean and the spread of the normal numbers behind the inputs. The first are fair.
TILTS = [(0, 1), (1, 1), (-1, 1), (2.5, 1), (-2.5, 1), (5, 2), (-5, 2), (0, 4), (-12, 4)]
TRIES = 40  # for each tilt: a function's inputs, or a quarter of a process's steps
ROUNDING = 1e-6  # relative; float32 passes
SECONDS = 2  # of CPU time: for all tries, though each tilt gets its first
PATIENCE = 1  # and for one call of the Python, which a deep input may keep from ever ending
TILTED_DRAWS = 256  # of one step; the rest are fair, so that a loop which waits for a fair one ends


class _TooSlow(BaseException):
    pass


def compare(frozen: Frozen, compiled: dict[str, Any], python: dict[str, Any],
            inputs: Callable[[Floats], Floats] | None = None) -> None:
    """Raises TypeError with both values where they differ by more than rounding."""
    trial, start = _Trial(frozen.name, compiled, python, inputs or NUMBERS[frozen.numbers]), frozen.start
    end = time.process_time() + SECONDS
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        walks = [(trial.walk if "step" in python else trial.sample)(start, tilt) for tilt in TILTS]
        for _ in zip(*walks):
            if time.process_time() > end:
                break


class _Script:
    """A row whose numbers we choose. It notes what it is asked, since a wrong argument seldom shows."""

    def __init__(self) -> None:
        self.table = Draws(*(prototype(self.drawing(name)) for name, prototype in DRAWS.items()))
        self.row = Row(ctypes.addressof(self.table))
        self.rewind(np.zeros(1))

    def rewind(self, normals: Floats) -> None:
        self.normals, self.fair = normals, random.Random(int(abs(normals[0]) * 1e6))
        self.asked: list[float] = []
        self.drawn: list[str] = []

    def drawing(self, name: str) -> Callable[..., Any]:
        def scripted(_row: int, *arguments: Any) -> Any:
            count = len(self.drawn)
            z = self.normals[count] if count < self.normals.size else self.fair.gauss(0, 1)
            if name == "choice":
                arguments = tuple((ctypes.c_double * arguments[1]).from_address(arguments[0]))
            self.asked += arguments
            value = _drawn(name, z, float(_uniform(z)), arguments)
            self.drawn.append(f"{name}({', '.join(map(repr, arguments))}) = {value!r}")
            return value
        return scripted


def _drawn(name: str, z: float, u: float, given: tuple[float, ...]) -> Any:
    """Any possible outcome will do. A declared one is drawn as if all were alike, as a scout would."""
    if name in NUMBERS:
        return float(NUMBERS[name](z))
    if name == "bits":
        return int(u * 2**53) << 11 | int(abs(z) * 1e6) % 2**11
    weights = (1 - given[0], given[0]) if name == "chance" else given
    if not all(0 <= weight < (np.inf if name == "choice" else 2**62) for weight in weights):
        return -1
    if name == "below":
        return int(u * given[0]) if given[0] >= 1 and given[0] % 1 == 0 else -1
    if name == "poisson":
        return max(0, round(given[0] + z * (given[0]**0.5 + (given[0] > 0))))
    possible = np.flatnonzero(weights)
    return int(possible[int(u * possible.size)]) if possible.size else -1


def _uniform(z: Any) -> Any:
    """It slows down towards 1, since numbers that tie there would be sorted in different ways."""
    return ndtr(np.minimum(z, 6 + z / 50))


NUMBERS: dict[str, Callable[[Any], Any]] = {
    "uniform": _uniform, "normal": lambda z: z, "exponential": lambda z: -log_ndtr(-z)}


class _Trial:
    def __init__(self, name: str, compiled: dict[str, Any], python: dict[str, Any], numbers: Any) -> None:
        self.name, self.compiled, self.python, self.numbers = name, compiled, python, numbers
        self.random = np.random.default_rng(1)
        self.script = _Script()

    def sample(self, start: Floats, tilt: tuple[float, float]) -> Iterator[None]:
        for _ in range(TRIES):
            self.agreed("measure", self.numbers(self.random.normal(*tilt, start.size)), np.zeros(1), tilt)
            yield

    def walk(self, start: Floats, tilt: tuple[float, float]) -> Iterator[None]:
        """A step that stops is mostly tried again, which leads to the states of long histories."""
        state, stops = start, 0
        for _ in range(TRIES):
            for _ in range(4):
                after = self.agreed("step", state, self.random.normal(*tilt, TILTED_DRAWS), tilt)
                reached = state if after is None else after[1:1 + start.size].reshape(start.shape)
                for role in sorted({"score", "guide"} & set(self.python)):
                    self.agreed(role, reached, np.zeros(1), tilt)
                if after is not None and not after[0]:
                    state, stops = reached, 0
                elif (stops := stops + 1) == 10:
                    state, stops = start, 0
            yield

    def outcome(self, function: Any, role: str, numbers: Floats, normals: Floats) -> Floats:
        """The value; for a step also the new state, and the arguments of its draws."""
        numbers = numbers.copy()
        numbers.flags.writeable = role in ("step", "measure")
        self.script.rewind(normals)
        if role != "step":
            return np.array([float(function(numbers))])
        return np.array([bool(function(numbers, self.script.row)), *numbers.flat, *self.script.asked], float)

    def in_python(self, role: str, numbers: Floats, normals: Floats) -> Floats | BaseException:
        try:
            with _patience():
                return self.outcome(self.python[role], role, numbers, normals)
        except (Exception, _TooSlow) as error:
            return error

    def agreed(self, role: str, numbers: Floats, normals: Floats, tilt: tuple[float, float]) -> Floats | None:
        """The outcome, or None if there is none to compare. If the compiled one raises, so will the run."""
        theirs = self.in_python(role, numbers, normals)
        # Such as the root of a negative number, which Numba takes for NaN.
        is_undefined = isinstance(theirs, ValueError) and tilt == TILTS[0]
        if isinstance(theirs, BaseException) and not is_undefined:
            return None
        try:
            ours = self.outcome(self.compiled[role], role, numbers, normals)
        except Exception:
            return None
        drawn = ", ".join(self.script.drawn[:8])
        if not isinstance(theirs, BaseException) and self.is_rounding(ours, theirs, role, numbers, normals):
            return ours
        given = f"{'xi' if role == 'measure' else 'the state'} {_text(numbers)}"
        raise TypeError(
            f"the {role} of {self.name!r} means something else when Numba compiles it. For {given}"
            f"{drawn and ' and the draws '}{drawn} it gives {_told(ours, role, numbers.size)}, but in Python "
            f"{_told(theirs, role, numbers.size)}. Numba's integers have 64 bits and stay integers: write "
            "2.0**k for 2**k, and row.bits() % np.uint64(n) for row.bits() % n; or pass compile=False")

    def is_rounding(self, ours: Floats, theirs: Floats, role: str, numbers: Floats, normals: Floats) -> bool:
        """Cancellation and chaos magnify rounding, but then they also magnify a tiny change of the input."""
        def gap(other: Any) -> Any:
            if isinstance(other, BaseException) or other.shape != theirs.shape:
                return np.inf
            same = (other == theirs) | (np.isnan(other) & np.isnan(theirs))
            return np.where(same, 0, np.nan_to_num(abs(other - theirs), nan=np.inf, posinf=np.inf))

        def nudged(values: Floats) -> Floats:
            return np.where(values % 1, values * (1 + 1e-13 * self.random.normal(size=values.shape)), values)

        allowed = np.where(np.isfinite(theirs), ROUNDING * abs(theirs), 0)
        for _ in range(20):
            if np.all(gap(ours) <= allowed):
                return True
            allowed = np.maximum(allowed, 10 * gap(self.in_python(role, nudged(numbers), nudged(normals))))
        return False


@contextmanager
def _patience() -> Iterator[None]:
    def give_up(_signal: int, frame: Any) -> None:
        # An exception can't leave a draw, and would leave Numba's compiler in disorder.
        while frame is not None and frame.f_code.co_name != "scripted":
            frame = frame.f_back
        if frame is None and not global_compiler_lock.is_locked():
            raise _TooSlow

    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE, 0.01)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def _text(numbers: Floats) -> str:
    listed = [repr(number) for number in numbers.ravel().tolist()]
    return f"[{', '.join(listed[:12] + ['…'] * (len(listed) > 12))}]"


def _told(outcome: Floats | BaseException, role: str, size: int) -> str:
    if isinstance(outcome, BaseException):
        return f"raises {outcome!r}"
    if role != "step":
        return repr(float(outcome[0]))
    asked = f", drawing with {_text(outcome[1 + size:])}" * (outcome.size > 1 + size)
    return f"{bool(outcome[0])} and the state {_text(outcome[1:1 + size])}{asked}"
