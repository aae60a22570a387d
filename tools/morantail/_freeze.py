"""A user's functions, with all that they read, as one value that can be fingerprinted and sent to the ranks.

Pickling would leave a module's functions to be imported again, from a file that may have changed since and
without what the user has assigned in it. Here the ranks get exactly what the fingerprint covers.
"""

from __future__ import annotations

import dis
import enum
import marshal
import numbers
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

#: Numba has its own versions of what these offer, so they are passed on by name.
LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "scipy", "operator", "_operator",
             "heapq", "_heapq"}
GENERATORS = ("random", "_random", "numpy.random", "secrets")
KEPT_OPTIONS = ("fastmath", "error_model")
CONSTANTS = (type(None), numbers.Number, str, bytes, np.generic, np.dtype, enum.Enum, enum.EnumMeta, range,
             slice)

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
    options: dict[str, Any] = field(default_factory=dict)  #: those of its decorator, if it has one of Numba's
    signatures: list[Any] = field(default_factory=list)


@dataclass
class FrozenClass:
    """One of `numba.experimental.jitclass`."""

    name: str
    fields: list[tuple[str, Any]]  #: with their types, or with the Helper of another such class
    members: dict[str, tuple[str, Any]]  #: "method", "staticmethod" or "property", and the functions


@dataclass
class Frozen:
    name: str
    start: np.ndarray[Any, Any]  #: for a function, as many zeros as it takes numbers
    roles: dict[str, int] = field(default_factory=dict)  #: where "step", "score" … are in `functions`
    functions: list[Any] = field(default_factory=list)
    overloads: list[tuple[Any, Helper]] = field(default_factory=list)  #: a function, and what overloads it
    numbers: str = "uniform"  #: the law of a function's numbers
    inputs: list[str] = field(default_factory=list)  #: the fingerprints of the laws that they are turned into


class Freezer:
    """Walks through all that the functions read."""

    def __init__(self, name: str, start: np.ndarray[Any, Any], roles: Mapping[str, Any]) -> None:
        self.frozen = Frozen(name, start)
        self.seen: dict[int, Helper] = {}
        self.alive: list[Any] = []  # so that no id is used twice
        for role, function in roles.items():
            self.frozen.roles[role] = self.role(role, function).index

    def role(self, role: str, function: Any) -> Helper:
        if not is_function(function):
            raise TypeError(f"Numba can't compile {function!r} as the {role} of {self.frozen.name!r}. Write "
                            "it with def or lambda, or pass compile=False")
        return self.function(function)

    def enter(self, given: Any, frozen: Any) -> Helper:
        """Before its parts are frozen, since they may refer to it."""
        self.seen[id(given)] = Helper(len(self.frozen.functions))
        self.frozen.functions.append(frozen)
        self.alive.append(given)
        return self.seen[id(given)]

    def function(self, given: Any) -> Helper:
        if id(given) in self.seen:
            return self.seen[id(given)]
        dispatcher = given._dispatcher if _is_numbas(given, "DUFunc") else given
        function = getattr(dispatcher, "py_func", given)
        code = function.__code__
        helper = self.enter(given, own := FrozenFunction(marshal.dumps(code)))
        if function is not given:
            own.options = {key: item for key, item in dispatcher.targetoptions.items() if key in KEPT_OPTIONS}
        if dispatcher is not given:
            own.options["identity"] = given.identity
            own.signatures = list(dispatcher.overloads) if given._frozen else []
        elif function is not given:
            own.options["locals"] = dict(given.locals)
            own.signatures = [] if given._can_compile else given.nopython_signatures
        cells = zip(code.co_freevars, function.__closure__ or ())
        scope = dict(function.__globals__)
        for name, cell in cells:
            with suppress(ValueError):  # it is not assigned yet
                scope[name] = cell.cell_contents
        for name, reads in self.in_order(_reads_of(code, code.co_freevars, {})):
            if name in scope:
                own.values[name] = self.value(scope[name], reads, f"{code.co_name} reads {name}")
        keywords = code.co_varnames[code.co_argcount:][:code.co_kwonlyargcount]
        own.defaults = self.value(function.__defaults__ or (), {}, f"{code.co_name} has a default")
        for name in filter((function.__kwdefaults__ or {}).__contains__, keywords):
            own.values[f"{name}="] = self.value(function.__kwdefaults__[name], {}, f"the default {name}")
        self.overloads(given, helper)
        return helper

    def in_order(self, reads: Reads) -> list[tuple[str, Reads]]:
        """The order of the bytecode depends on the version of Python."""
        return sorted(reads.items())

    def overloads(self, given: Any, frozen: Any) -> None:
        """Those of the user's. Numba's own are in every rank already."""
        templates = sys.modules.get("numba.core.typing.templates")
        for target, kind in list(templates.builtin_registry.globals) if templates else ():
            for template in getattr(kind, "templates", ()) if target is given else ():
                overload = getattr(template, "_overload_func", None)
                if overload and id(overload) not in self.seen and not is_within(overload, ("numba",)):
                    self.frozen.overloads.append((frozen, self.function(overload)))

    def jitclass(self, given: Any) -> Helper:
        """`given` is the class as Numba types it."""
        if id(given) in self.seen:
            return self.seen[id(given)]
        helper = self.enter(given, own := FrozenClass(given.class_name, [], {}))
        own.fields = [(name, self.jitclass(kind.class_type) if hasattr(kind, "class_type") else kind)
                      for name, kind in given.struct.items()]
        for kind, members in (("method", given.jit_methods), ("staticmethod", given.jit_static_methods),
                              ("property", given.jit_props)):
            for name, member in members.items():
                parts = [member.get("get"), member.get("set")] if kind == "property" else [member]
                own.members[name] = kind, [part and self.function(part.py_func) for part in parts]
        return helper

    def value(self, value: Any, reads: Reads, place: str) -> Any:
        if is_within(value, GENERATORS):
            raise TypeError(f"{place}, a random generator that the sampler can't steer. Take every random "
                            "number from `row`, or from `xi` in a Function")
        if isinstance(value, CONSTANTS) or _is_numbas(value, "Type"):
            return value
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return value
        if isinstance(value, (tuple, list)):
            items = [self.value(item, {}, f"{place}[{i}]") for i, item in enumerate(value)]
            return self.sequence(value, items)
        if isinstance(value, type) and (issubclass(value, BaseException) or hasattr(value, "_fields")):
            return value
        if self.is_of_a_library(value):
            self.overloads(value, value)
            for name, more in self.in_order(reads) if isinstance(value, ModuleType) else ():
                if isinstance(member := getattr(value, name, None), ModuleType):
                    self.value(member, more, f"{place}.{name}")
                self.overloads(member, member)
            return value
        if is_function(value):
            return self.function(value)
        if _is_numbas(value, "JitClassType"):
            return self.jitclass(getattr(value, "class_type"))
        return self.other(value, reads, place)

    def sequence(self, given: Any, items: list[Any]) -> Any:
        return items if isinstance(given, list) else getattr(given, "_make", tuple)(items)

    def is_of_a_library(self, value: Any) -> bool:
        return home_of(value).partition(".")[0] in LIBRARIES and is_named(value)

    def other(self, value: Any, reads: Reads, place: str) -> Any:
        if reads and not isinstance(value, (Mapping, set)):
            return Namespace({name: self.value(getattr(value, name), more, f"{place}.{name}")
                              for name, more in self.in_order(reads) if hasattr(value, name)})
        raise TypeError(f"{place}, a {type(value).__name__}, which Numba can't compile in. From outside, a "
                        "function may read numbers, arrays, tuples and functions, also as attributes; with "
                        "compile=False it may read anything")


def home_of(value: Any) -> str:
    """The module that it comes from."""
    if isinstance(value, ModuleType):
        return value.__name__
    owner = getattr(value, "__self__", None)
    if owner is not None and not isinstance(owner, ModuleType):
        return type(owner).__module__
    return str(getattr(value, "__module__", None) or type(value).__module__)


def _is_numbas(value: Any, kind: str) -> bool:
    """By name, so that Numba need not be imported."""
    return any(base.__name__ == kind and base.__module__.startswith("numba.") for base in type(value).__mro__)


def is_function(value: Any) -> bool:
    return isinstance(value, FunctionType) or _is_numbas(value, "Dispatcher") or _is_numbas(value, "DUFunc")


def is_named(value: Any) -> bool:
    """Whether it is the same thing wherever its library is imported."""
    home = sys.modules.get(home_of(value))
    return value is home or getattr(home, getattr(value, "__name__", ""), None) is value


def is_within(value: Any, packages: tuple[str, ...]) -> bool:
    return any(f"{home_of(value)}.".startswith(f"{package}.") for package in packages)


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
