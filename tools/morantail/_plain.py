"""Functions that stay plain Python, and so may call anything: how they are fingerprinted, sent and called."""

from __future__ import annotations

import ctypes
import functools
import io
import math
import pickle
import site
import sys
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from ._events import pickler
from ._fingerprint import names_of
from ._freeze import GENERATORS, Freezer, Helper, Reads, home_of, is_function, is_named, is_within
from ._result import Floats
from ._row import GOES_ON, STOPPED, Row

Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.POINTER(ctypes.c_double))
Cached = type(functools.lru_cache(len))
MOST_SHOWN = 1000  # numbers of the input that caused an exception


class PlainFreezer(Freezer):
    """Only for the fingerprint, so it takes any object. What is installed counts by its name alone."""

    def __init__(self, name: str, start: Floats, roles: Mapping[str, Any]) -> None:
        self.modules: set[str] = set()  #: the user's own
        self.is_opaque = False  #: within a library's object, which may hold a generator that it never uses
        super().__init__(name, start, roles)

    def role(self, role: str, function: Any) -> Helper:
        if is_function(function):
            self.is_of_a_library(function)
            return self.function(function)
        return self.enter([], self.value(function, {}, f"the {role}"))

    def is_of_a_library(self, value: Any) -> bool:
        if _is_installed(home_of(value)):
            return is_named(value)
        self.modules.add(home_of(value))
        return False

    def value(self, value: Any, reads: Reads, place: str) -> Any:
        return None if self.is_opaque and is_within(value, GENERATORS) else super().value(value, reads, place)

    def other(self, value: Any, reads: Reads, place: str) -> Any:
        if isinstance(value, ModuleType):
            return super().other(value, reads, place) if reads else value.__name__
        if id(value) not in self.seen:
            self.enter(value, parts := list[Any]())
            before, self.is_opaque = self.is_opaque, _is_installed(home_of(value))
            parts.append(self.value(_parts_of(value), {}, place))
            self.is_opaque = before
        return self.seen[id(value)]


def _parts_of(value: Any) -> Any:
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, ctypes.CDLL):
        return value._name
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=repr)
    if isinstance(value, type):
        members: Any = {} if _is_installed(home_of(value)) else vars(value)
        return value.__name__, value.__bases__, [
            (name, member) for name, member in sorted(members.items())
            if not name.startswith(("__", "_abc")) or isinstance(member, FunctionType)]
    if isinstance(value, (Cached, staticmethod, classmethod, property, functools.cached_property)):
        return [getattr(value, name, None) for name in ("__wrapped__", "__func__", "fget", "func")]
    law: Any = getattr(value, "dist", None)
    standard = getattr(sys.modules.get("scipy.stats"), str(getattr(law, "name", "")), None)
    if standard is not None and standard.__class__ is law.__class__:  # the same in every version of SciPy
        return law.name, value.args, sorted(value.kwds.items())
    try:
        reduced = value.__reduce_ex__(2)
        return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]
    except Exception:  # a handle or the like
        return type(value).__name__, getattr(value, "__name__", None)


@functools.lru_cache(maxsize=None)
def _is_installed(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None:
        return module.partition(".")[0] in sys.builtin_module_names
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return module != "__main__" and any(Path(file).is_relative_to(folder) for folder in folders)


class Plain:
    """The functions by role. Pickled, they take along the user's modules as these are now."""

    def __init__(self, roles: dict[str, Any], modules: set[str] | None = None) -> None:
        self.roles, self.modules = roles, modules or set()

    def __reduce__(self) -> tuple[Any, ...]:
        own = [sys.modules[name] for name in self.modules - {"__main__"}
               if str(getattr(sys.modules.get(name), "__file__", "")).endswith(".py")]
        try:
            return _arrive, (_dumps(self.roles, own), None)
        except Exception:  # a module holds a handle, so the ranks must import it
            try:
                return _arrive, (_dumps(self.roles, []), _proof(self.roles))
            except Exception as error:
                raise TypeError(f"the functions can't be sent to the ranks ({error}). Open a file or a C "
                                "library within the function, or in a module of your own") from None


def _dumps(value: Any, modules: list[ModuleType]) -> bytes:
    cloudpickle, stream = pickler(), io.BytesIO()

    class Writer(cloudpickle.CloudPickler):  # type: ignore[misc,name-defined]
        def reducer_override(self, part: Any) -> Any:
            if isinstance(part, ctypes.CDLL):  # its handle would mean nothing to another process
                raise pickle.PicklingError(f"they hold {part!r}")
            if isinstance(part, Cached) and not _is_installed(home_of(part)):
                return _cache, (part.__wrapped__, getattr(part, "cache_parameters")())
            return super().reducer_override(part)

    registered = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in modules if module.__name__ not in registered]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        Writer(stream).dump(value)
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return stream.getvalue()


def _cache(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _proof(roles: dict[str, Any]) -> str:
    return names_of(PlainFreezer("", np.zeros(1), roles).frozen)[1]


def _arrive(pickled: bytes, proof: str | None) -> Plain:
    roles = pickle.loads(pickled)
    if proof is not None and _proof(roles) != proof:
        raise TypeError("a module of yours holds a handle, so the ranks import it, and they find other code "
                        "or values in it than you have now. Assign nothing in it; reload it after an edit")
    return Plain(roles)


def callbacks(start: Floats, roles: dict[str, Any], inputs: Callable[[Floats], Floats] | None,
              fail: Callable[[BaseException, BaseException], None]) -> dict[str, Any]:
    """As `callbacks` of _compile.py. `fail` gets an exception, and its cause."""
    may_hold_nan = bool(np.isnan(start).any())
    memory: Any = ctypes.c_double * start.size

    def apply(role: str, numbers: Floats, row: Row | None) -> Any:
        given = inputs(numbers) if inputs else numbers.copy()
        argument = given.copy()
        argument.flags.writeable = role in ("step", "measure")
        try:
            if row is None:
                return _checked(role, roles[role](argument))
            stopped = _checked(role, roles[role](argument, row))
            if not may_hold_nan and np.isnan(argument).any():
                raise ValueError("step put NaN into the state")
            numbers[...] = argument
            return stopped
        except BaseException as error:
            fail(error, _blame(error, role, given, row))
            raise

    def callback(role: str) -> Any:
        def call(address: int, row: int | None, value: Any) -> int:
            numbers = np.frombuffer(memory.from_address(address)).reshape(start.shape)
            try:
                if role != "step":
                    value[0] = apply(role, numbers, None)
                    return GOES_ON
                stopped = apply(role, numbers, Row(row or 0))
                value[0] = apply("score", numbers, None) if "score" in roles else 0
                return STOPPED if stopped else GOES_ON
            except BaseException:
                return 0
        return Callback(call)

    return {role.replace("measure", "score"): callback(role) for role in roles}


def _checked(role: str, value: Any) -> float:
    value = value[()] if isinstance(value, np.ndarray) else value
    if role == "step":
        if not isinstance(value, (type(None), int, np.integer, np.bool_)):
            raise TypeError(f"step must return True if the process has stopped, or else False, not {value!r}")
        return bool(value)
    if not isinstance(value, (Real, np.bool_)):
        raise TypeError(f"{role} must return one real number, not {value!r}")
    if not math.isfinite(number := float(value)):
        raise ValueError(f"{role} returned {'NaN' if math.isnan(number) else number}")
    if role == "guide" and number not in range(1024):
        raise ValueError(f"guide must return a whole number from 0 to 1023, not {value!r}")
    return number


def _blame(error: BaseException, role: str, given: Floats, row: Row | None) -> RuntimeError:
    """Puts the input into the exception's text where that is safe. The cause also has the traceback."""
    shown = str(given.tolist()) if given.size <= MOST_SHOWN else np.array2string(given, precision=17)
    remark = f"the input of {role} was {shown}"
    if row is not None and row._drawn:
        remark += f", and it drew {row._drawn[:MOST_SHOWN]}"
    lines = traceback.format_exception(type(error), error, getattr(error.__traceback__, "tb_next", None))
    if type(error).__str__ is BaseException.__str__ and [type(part) for part in error.args] in ([], [str]):
        error.args = (f"{error} ({remark})".strip(),)
    elif hasattr(error, "add_note"):
        error.add_note(remark)
    return RuntimeError(f"the run stopped, and {remark}\n\n{''.join(lines)}")
