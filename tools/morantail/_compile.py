"""From frozen functions to the C callbacks of src/cli/python_interface.cpp."""

from __future__ import annotations

import builtins
import inspect
import marshal
from numbers import Real
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import carray, types
from numba.experimental import jitclass
from numba.extending import intrinsic, overload

from ._freeze import Frozen, FrozenClass, FrozenFunction, Helper, Namespace
from ._numba_row import ROW
from ._row import DRAWS, GOES_ON, STOPPED

#: One that raises returns 0, and Numba gives the exception to sys.unraisablehook.
CALLBACK = types.intc(types.CPointer(types.float64), ROW, types.CPointer(types.float64))
LONGEST_TUPLE = 1000  # Numba's limit
MOST_TRIES = 16
ROLES = ("step", "score", "guide", "measure")
ADVICE = ("It compiles numbers, arrays, loops, `math`, much of NumPy, and functions that keep to these. The "
          "calls are step(state, row), score(state), guide(state) and measure(xi). Only step may change the "
          f"state, and a row has the methods {', '.join(DRAWS)}. With compile=False they may call anything.")


def compile_roles(frozen: Frozen) -> tuple[dict[str, Any], dict[str, Any]]:
    """The user's functions by role: compiled, and as the plain Python that they were.

    Numba can index [0.5, 1] by a variable only as floats, and can count with the 3 of [3, 0.5] only as it is.
    So such lists are tried as they are, then all as floats, and then in every mixture.
    """
    complaint = None
    for as_floats in (0, -1, *range(1, MOST_TRIES)):
        compiler = _Compiler(frozen, as_floats)
        try:
            compiled = {role: compiler.role(role) for role in frozen.roles}
        except TypeError as error:
            complaint = complaint or error
            if abs(as_floats) + 1 >= 2**len(compiler.mixed):
                break
        else:
            python = _Python(frozen, compiler)
            return compiled, {role: python.value(Helper(index)) for role, index in frozen.roles.items()}
    raise complaint or TypeError


def callbacks(frozen: Frozen, compiled: dict[str, Any], inputs: Any = None) -> dict[str, Any]:
    """The "step", "score" and "guide" that the process has. A function's measure is its "score"."""
    shape = frozen.start.shape
    step, score, guide, measure = (compiled.get(role, _nothing) for role in ROLES)
    values = numba.njit(inputs or (lambda xi: xi))

    def call_step(numbers: Any, row: Any, value: Any) -> int:
        stopped = step(carray(numbers, shape), row)
        value[0] = score(_read_only(carray(numbers, shape)))
        return STOPPED if stopped else GOES_ON

    def call_score(numbers: Any, _row: Any, value: Any) -> int:
        value[0] = score(_read_only(carray(numbers, shape)))
        return GOES_ON

    def call_guide(numbers: Any, _row: Any, value: Any) -> int:
        value[0] = guide(_read_only(carray(numbers, shape)))
        if not (0 <= value[0] <= 1023 and value[0] == int(value[0])):
            raise ValueError("guide must return a whole number from 0 to 1023")
        return GOES_ON

    def call_measure(numbers: Any, _row: Any, value: Any) -> int:
        value[0] = measure(values(carray(numbers, shape)))
        return GOES_ON

    calls = {"step": call_step, "score": call_score, "guide": call_guide, "measure": call_measure}
    return {role.replace("measure", "score"): numba.cfunc(CALLBACK)(calls[role]) for role in compiled}


@numba.njit
def _nothing(_state: Any) -> float:
    return 0.0


@intrinsic
def _read_only(_typing: Any, array: Any) -> Any:
    return array.copy(readonly=True)(array), lambda _context, _builder, _signature, arguments: arguments[0]


class _Thaw:
    """Makes live values of frozen ones."""

    def __init__(self, frozen: Frozen) -> None:
        self.frozen = frozen
        self.made: dict[int, Any] = {}

    def value(self, value: Any) -> Any:
        if isinstance(value, Helper):
            if value.index not in self.made:
                self.make(value.index, self.frozen.functions[value.index])
            return self.made[value.index]
        if isinstance(value, Namespace):  # Numba reads a module's attributes as constants
            module = ModuleType("parameters")
            vars(module).update({name: self.value(member) for name, member in value.members.items()})
            return module
        return self.sequence(value) if isinstance(value, (tuple, list)) else value

    def sequence(self, items: Any) -> Any:
        return getattr(items, "_make", type(items))(map(self.value, items))

    def make(self, index: int, own: Any) -> None:
        self.made[index] = function = self.empty_function(own)
        self.fill(function, own)

    def empty_function(self, own: FrozenFunction) -> FunctionType:
        """It is filled later, as a function may call itself. Numba mixes up the defaults of keyword-only
        arguments, so these become ordinary ones where their order allows it."""
        code, defaults = marshal.loads(own.code), own.defaults
        keywords = {name[:-1]: value for name, value in own.values.items() if name.endswith("=")}
        if len(keywords) == code.co_kwonlyargcount and not code.co_flags & inspect.CO_VARARGS:
            code = code.replace(co_argcount=code.co_argcount + len(keywords), co_kwonlyargcount=0)
            defaults += tuple(keywords.values())
        function = FunctionType(code, {"__name__": "__main__", "__builtins__": __builtins__}, None,
                                tuple(map(self.value, defaults)) or None,
                                tuple(CellType(None) for _ in code.co_freevars))
        if code.co_kwonlyargcount:
            function.__kwdefaults__ = {name: self.value(value) for name, value in keywords.items()}
        return function

    def fill(self, function: FunctionType, own: FrozenFunction) -> None:
        function.__globals__.update({name: self.value(value) for name, value in own.values.items()})
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
            cell.cell_contents = function.__globals__.get(name)


class _Python(_Thaw):
    """What the user has decorated for Numba is compiled in the user's Python too."""

    def __init__(self, frozen: Frozen, compiler: _Compiler) -> None:
        super().__init__(frozen)
        self.made = {index: compiler.made[index] for index, own in enumerate(frozen.functions)
                     if index in compiler.made and (isinstance(own, FrozenClass) or own.options)}


class _Compiler(_Thaw):
    def __init__(self, frozen: Frozen, as_floats: int) -> None:
        super().__init__(frozen)
        self.as_floats = as_floats  #: a bit for each of `mixed`
        self.mixed: list[int] = []  #: the lists met so far that Numba can't index by a variable

    def role(self, role: str) -> Any:
        """The user's function, compiled by itself so that Numba's complaints are about nothing else."""
        array = types.Array(types.float64, self.frozen.start.ndim, "C", readonly=role in ("score", "guide"))
        whose = f"the {role} of {self.frozen.name!r}"
        try:
            for target, implementation in self.frozen.overloads:
                if implementation.index not in self.made:
                    register = overload(self.value(target), jit_options={"boundscheck": True})
                    register(self.value(implementation))
            function = self.value(Helper(self.frozen.roles[role]))
            template = function.get_call_template((array, ROW) if role == "step" else (array,), {})[0]
        except Exception as error:  # Numba's have no common base
            raise TypeError(f"Numba can't compile {whose}. {ADVICE}\n\n{error}") from None
        returned = template.cases[-1].return_type
        if role == "step" and isinstance(getattr(returned, "type", returned), (types.Boolean, types.Integer)):
            return function
        if role != "step" and isinstance(returned, (types.Boolean, types.Integer, types.Float)):
            return function
        wanted = "True if the process has stopped, and False if not" if role == "step" else "one real number"
        complaint = f"{whose} must return {wanted}, not {returned}"
        if returned != types.none:
            raise TypeError(complaint)
        return _refusing(function, complaint)

    def make(self, index: int, own: Any) -> None:
        if isinstance(own, FrozenClass):
            return self.make_class(index, own)
        function = self.empty_function(own)
        if any(Helper(index) in pair for pair in self.frozen.overloads):
            self.made[index] = function
        elif "identity" in own.options:
            self.made[index] = numba.vectorize(boundscheck=True, **own.options)(function)
        else:
            self.made[index] = numba.njit(boundscheck=True, **own.options)(function)
        self.fill(function, own)
        if own.signatures and index not in self.frozen.roles.values():
            for signature in own.signatures:
                (self.made[index].add if "identity" in own.options else self.made[index].compile)(signature)
            self.made[index].disable_compile()

    def make_class(self, index: int, own: FrozenClass) -> None:
        class Class:
            pass

        Class.__name__ = own.name
        unfilled: list[tuple[FunctionType, FrozenFunction]] = []
        for name, (kind, helpers) in own.members.items():
            frozen = [self.frozen.functions[helper.index] for helper in helpers if helper]
            functions = list(map(self.empty_function, frozen))
            unfilled += zip(functions, frozen)
            setattr(Class, name, functions[0] if kind == "method" else getattr(builtins, kind)(*functions))
        fields = [(name, self.value(kind).class_type.instance_type if isinstance(kind, Helper) else kind)
                  for name, kind in own.fields]
        self.made[index] = jitclass(Class, fields)
        for function, frozen_function in unfilled:
            self.fill(function, frozen_function)

    def sequence(self, items: Any) -> Any:
        """Numba takes no list from outside, but a tuple reads the same."""
        leaves = _leaves(items)
        if not hasattr(items, "_make") and leaves and all(isinstance(leaf, Real) for leaf in leaves):
            if len(items) > LONGEST_TUPLE or self.takes_as_floats(items):
                return _uniform(items, np.asarray(leaves).dtype)
        return getattr(items, "_make", tuple)(map(self.value, items))

    def takes_as_floats(self, items: Any) -> bool:
        if len({repr(_layout(item)) for item in items}) == 1:
            return False
        self.mixed += [id(items)] * (id(items) not in self.mixed)
        return bool(self.as_floats >> self.mixed.index(id(items)) & 1)


def _leaves(value: Any) -> list[Any]:
    return [leaf for item in value for leaf in _leaves(item)] if type(value) in (tuple, list) else [value]


def _layout(value: Any) -> Any:
    return list(map(_layout, value)) if type(value) in (tuple, list) else type(value)


def _uniform(items: Any, kind: Any) -> Any:
    """An array, or a tuple of them for rows of different lengths."""
    if all(type(item) in (tuple, list) for item in items) and len(set(map(len, items))) > 1:
        return tuple(np.array(item, kind) for item in items)
    return np.array(items, kind)


def _refusing(function: Any, complaint: str) -> Any:
    """A function that always raises also returns nothing, and then its own exception says more."""
    def refuse(*arguments: Any) -> int:
        function(*arguments)
        if len(arguments):
            raise TypeError(complaint)
        return 0
    return numba.njit(refuse)
