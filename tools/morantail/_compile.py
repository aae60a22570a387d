"""From frozen functions to the C callbacks of src/run/python_interface.cpp."""

from __future__ import annotations

import marshal
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
from numba import carray, types
from numba.extending import intrinsic

from ._freeze import Frozen, FrozenFunction, Helper, Namespace
from ._row import ROW, row_of

#: One that raises returns 0, and Numba gives the exception to sys.unraisablehook.
CALLBACK = types.intc(types.CPointer(types.float64), types.uint64, types.CPointer(types.float64))
GOES_ON, STOPPED = 1, 2
ADVICE = ("It compiles numbers, arrays, loops, `math`, much of NumPy, and functions that keep to these. The "
          "calls are step(state, row), score(state), guide(state) and measure(xi). Only step may change the "
          "state, and a row has uniform(), below(n), normal(), exponential() and bits().")


def compile_callbacks(frozen: Frozen) -> dict[str, Any]:
    """The "step", "score" and "guide" that the process has. A function's measure is its "score"."""
    compiler = _Compiler(frozen)
    shape = frozen.start.shape
    score, guide, step = compiler.user("score"), compiler.user("guide"), compiler.user("step")
    measure = compiler.user("measure")
    scored = score is not None
    score = score or _nothing

    def call_step(numbers: Any, key: Any, value: Any) -> int:
        stopped = step(carray(numbers, shape), row_of(key))
        value[0] = score(_read_only(carray(numbers, shape)))
        return STOPPED if stopped else GOES_ON

    def call_score(numbers: Any, _key: Any, value: Any) -> int:
        value[0] = score(_read_only(carray(numbers, shape)))
        return GOES_ON

    def call_guide(numbers: Any, _key: Any, value: Any) -> int:
        value[0] = guide(_read_only(carray(numbers, shape)))
        if not (0 <= value[0] <= 1023 and value[0] == int(value[0])):
            raise ValueError("guide must return a whole number from 0 to 1023")
        return GOES_ON

    def call_measure(numbers: Any, _key: Any, value: Any) -> int:
        value[0] = measure(carray(numbers, shape))
        return GOES_ON

    wanted = [("step", step, call_step), ("score", scored, call_score), ("guide", guide, call_guide),
              ("score", measure, call_measure)]
    return {name: numba.cfunc(CALLBACK)(call) for name, present, call in wanted if present}


@numba.njit
def _nothing(_state: Any) -> float:
    return 0.0


@intrinsic
def _read_only(_typing: Any, array: Any) -> Any:
    return array.copy(readonly=True)(array), lambda _context, _builder, _signature, arguments: arguments[0]


class _Compiler:
    def __init__(self, frozen: Frozen) -> None:
        self.frozen = frozen
        self.made: dict[int, Any] = {}

    def user(self, role: str) -> Any:
        """The user's function, compiled by itself so that Numba's complaints are about nothing else."""
        if role not in self.frozen.roles:
            return None
        array = types.Array(types.float64, self.frozen.start.ndim, "C", readonly=role in ("score", "guide"))
        whose = f"the {role} of {self.frozen.name!r}"
        try:
            function = self.function(self.frozen.roles[role], is_helper=False)
            function.get_call_template((array, ROW) if role == "step" else (array,), {})
        except Exception as error:  # Numba's have no common base
            raise TypeError(f"Numba can't compile {whose}. {ADVICE}\n\n{error}") from None
        returned = function.nopython_signatures[-1].return_type
        if role == "step" and isinstance(getattr(returned, "type", returned), (types.Boolean, types.Integer)):
            return function
        if role != "step" and isinstance(returned, (types.Boolean, types.Integer, types.Float)):
            return function
        wanted = "True if the process has stopped, and False if not" if role == "step" else "a real number"
        return _refusing(function, f"{whose} must return {wanted}, not {returned}")

    def function(self, index: int, is_helper: bool = True) -> Any:
        if index in self.made:
            return self.made[index]
        own: FrozenFunction = self.frozen.functions[index]
        code = marshal.loads(own.code)
        cells = {name: CellType(None) for name in code.co_freevars}
        scope: dict[str, Any] = {"__name__": "__main__", "__builtins__": __builtins__}
        plain = FunctionType(code, scope, None, self.value(own.defaults) or None, tuple(cells.values()))
        self.made[index] = function = numba.njit(boundscheck=True, **own.options)(plain)
        for name, value in own.values.items():  # only now, as a function may call itself
            scope[name] = self.value(value)
            if name in cells:
                cells[name].cell_contents = scope[name]
        if own.signatures and is_helper:
            for signature in own.signatures:
                function.compile(signature)
            function.disable_compile()
        return function

    def value(self, value: Any) -> Any:
        if isinstance(value, Helper):
            return self.function(value.index)
        if isinstance(value, Namespace):  # Numba reads a module's attributes as constants
            module = ModuleType("parameters")
            vars(module).update({name: self.value(member) for name, member in value.members.items()})
            return module
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(self.value, value))
        return value


def _refusing(function: Any, complaint: str) -> Any:
    """A function that always raises also returns nothing, and then its own exception says more."""
    def refuse(*arguments: Any) -> int:
        function(*arguments)
        if len(arguments):
            raise TypeError(complaint)
        return 0
    return numba.njit(refuse)
