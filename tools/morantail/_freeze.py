"""A user's functions, with all that they read, as one value that can be fingerprinted and sent to the ranks.

Pickling would leave a module's functions to be imported again, from a file that may have changed since and
without what the user has assigned in it. Here the ranks get exactly what the fingerprint covers.
"""

from __future__ import annotations

import dis
import enum
import hashlib
import marshal
import numbers
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from ._process import Function, Process

#: Numba has its own versions of what these offer, so they are passed on by name.
LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "scipy", "operator", "_operator",
             "heapq", "_heapq"}
GENERATORS = ("random", "_random", "numpy.random", "secrets")
KEPT_OPTIONS = ("fastmath", "error_model")

Reads = dict[str, "Reads"]  #: names, each with the attributes that are read from it


@dataclass(frozen=True)
class Helper:
    index: int  #: in `Frozen.functions`


@dataclass(frozen=True)
class Namespace:
    """A user's module or object, reduced to the attributes that are read."""

    members: dict[str, Any]


@dataclass
class FrozenFunction:
    code: bytes
    values: dict[str, Any] = field(default_factory=dict)  #: of its globals and its closure
    defaults: tuple[Any, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)  #: those of its own @njit
    signatures: list[Any] = field(default_factory=list)


@dataclass
class Frozen:
    name: str
    start: np.ndarray[Any, Any]  #: for a function, as many zeros as it takes numbers
    roles: dict[str, int] = field(default_factory=dict)  #: where "step", "score" … are in `functions`
    functions: list[FrozenFunction] = field(default_factory=list)

    def recorded_name(self) -> str:
        """A file resumes and merges only under the same name, so the fingerprint goes into that."""
        text = "\n".join(_describe((self.start, self.roles, self.functions)))
        return f"{self.name} (code {hashlib.sha256(text.encode(errors='replace')).hexdigest()[:12]})"


def freeze(process: Process | Function) -> Frozen:
    start = np.zeros(process.size) if isinstance(process, Function) else np.asarray(process.start)
    freezer = _Freezer(Frozen(process.name, start))
    for role in ("step", "score", "guide", "measure"):
        function = getattr(process, role, None)
        if function is None:
            continue
        if not _is_function(function):
            raise TypeError(f"Numba can't compile {function!r} as the {role} of {process.name!r}. Write "
                            "it with def or lambda; a function around it can give it parameters")
        freezer.frozen.roles[role] = freezer.function(function).index
    return freezer.frozen


class _Freezer:
    def __init__(self, frozen: Frozen) -> None:
        self.frozen = frozen
        self.seen: dict[Any, Helper] = {}

    def function(self, given: Any) -> Helper:
        if given in self.seen:
            return self.seen[given]
        self.seen[given] = Helper(len(self.frozen.functions))
        function = getattr(given, "py_func", given)
        code = function.__code__
        own = FrozenFunction(marshal.dumps(code))
        self.frozen.functions.append(own)
        if function is not given:
            own.options = {key: value for key, value in given.targetoptions.items() if key in KEPT_OPTIONS}
            own.options["locals"] = dict(given.locals)
            own.signatures = [] if given._can_compile else given.nopython_signatures
        scope = {**function.__globals__, **_closure_of(function)}
        for name, reads in _reads_of(code, code.co_freevars, {}).items():
            if name in scope:
                own.values[name] = self.value(scope[name], reads, f"{code.co_name} reads {name}")
        own.defaults = self.value(function.__defaults__ or (), {}, f"{code.co_name} has a default")
        return self.seen[given]

    def value(self, value: Any, reads: Reads, place: str) -> Any:
        if _is_within(_home_of(value), GENERATORS):
            raise TypeError(f"{place}, a random generator that the sampler can't steer. Take every random "
                            "number from `row`, or from `xi` in a Function")
        if value is None or isinstance(value, (numbers.Number, str, bytes, np.generic, np.dtype, enum.Enum,
                                               enum.EnumMeta, numba.types.Type, range, slice)):
            return value
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return value
        if isinstance(value, (tuple, list)):  # Numba takes no list from outside, but a tuple reads the same
            items = [self.value(item, {}, f"{place}[{i}]") for i, item in enumerate(value)]
            return getattr(value, "_make", tuple)(items)
        if isinstance(value, type) and (issubclass(value, BaseException) or hasattr(value, "_fields")):
            return value
        if _home_of(value).partition(".")[0] in LIBRARIES and _is_named(value):
            for name in reads.keys() & dir(value) if isinstance(value, ModuleType) else ():
                if isinstance(member := getattr(value, name), ModuleType):
                    self.value(member, reads[name], f"{place}.{name}")
            return value
        if _is_function(value):
            return self.function(value)
        if reads and not isinstance(value, (Mapping, set)):
            return Namespace({name: self.value(getattr(value, name), more, f"{place}.{name}")
                              for name, more in reads.items() if hasattr(value, name)})
        raise TypeError(f"{place}, a {type(value).__name__}, which Numba can't compile in. From outside, a "
                        "function may read numbers, arrays, tuples and functions, also as attributes")


def _is_function(value: Any) -> bool:
    return isinstance(value, (FunctionType, numba.core.dispatcher.Dispatcher))


def _is_named(value: Any) -> bool:
    """Whether it is the same thing wherever its library is imported."""
    home = sys.modules.get(_home_of(value))
    return value is home or getattr(home, getattr(value, "__name__", ""), None) is value


def _home_of(value: Any) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    owner = getattr(value, "__self__", None)
    if owner is not None and not isinstance(owner, ModuleType):
        return type(owner).__module__
    return str(getattr(value, "__module__", None) or type(value).__module__)


def _is_within(module: str, packages: tuple[str, ...]) -> bool:
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def _closure_of(function: FunctionType) -> dict[str, Any]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or ())
    return {name: cell.cell_contents for name, cell in cells}


def _reads_of(code: CodeType, free: tuple[str, ...], reads: Reads) -> Reads:
    """Adds what the code, and the functions defined within it, read from globals and from `free`."""
    last: Reads | None = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL" or (step.opname == "LOAD_DEREF" and step.argval in free):
            last = reads.setdefault(step.argval, {})
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and last is not None:
            last = last.setdefault(step.argval, {})
        elif step.opname != "EXTENDED_ARG":
            last = None
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            _reads_of(constant, free, reads)
    return reads


def _describe(value: Any) -> Iterator[str]:
    """All that decides what is computed, and no file, line number, comment or address."""
    yield type(value).__name__
    parts: Any = ()
    if isinstance(value, FrozenFunction):
        parts = (marshal.loads(value.code), value.values, value.defaults, value.options, value.signatures)
    elif isinstance(value, CodeType):
        parts = [value.co_varnames, value.co_argcount, getattr(value, "co_exceptiontable", b""),
                 *((step.opname, step.argval) for step in dis.get_instructions(value))]
        if any(step.opname == "KW_NAMES" for step in dis.get_instructions(value)):  # 3.11 hides its names
            parts += [constant for constant in value.co_consts if isinstance(constant, tuple)]
    elif isinstance(value, (np.ndarray, np.generic)):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, (tuple, list)):
        parts = (len(value), *getattr(value, "_fields", ()), *value)
    elif isinstance(value, (set, frozenset)):
        parts = sorted(map(repr, value))
    elif isinstance(value, (dict, Namespace)):
        parts = sorted((value if isinstance(value, dict) else value.members).items())
    elif isinstance(value, enum.EnumMeta):
        parts = [(name, member.value) for name, member in dict[str, Any](value.__members__).items()]
    elif hasattr(value, "__name__"):
        yield f"{_home_of(value)}.{value.__name__}"
        parts = (*getattr(value, "_fields", ()), *getattr(value, "_field_defaults", {}).values())
    else:
        yield repr(value)
    for part in parts:
        yield from _describe(part)
