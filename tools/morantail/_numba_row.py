"""Teaches Numba what a row is."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.ctypes_utils import from_ctypes
from numba.extending import (NativeValue, intrinsic, models, overload_method, register_model, typeof_impl,
                             unbox)

from ._row import DRAWS, Row, methods

ADDRESS = ir.IntType(8).as_pointer()


class RowType(types.Type):  # type: ignore[misc]
    pass


ROW = RowType("row")
register_model(RowType)(models.OpaqueModel)
typeof_impl.register(Row)(lambda _row, _context: ROW)


@unbox(RowType)
def _from_python(_kind: RowType, row: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(row, "_address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(pointer)


def _compiled(name: str) -> Any:
    """Calls the table's entry of this name."""
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(context.get_value_type(signature.return_type), [x.type for x in arguments])
        table = builder.bitcast(arguments[0], kind.as_pointer().as_pointer())
        entry = builder.gep(table, [ir.IntType(32)(list(DRAWS).index(name))])
        return builder.call(builder.load(entry), arguments)

    prototype: Any = DRAWS[name]
    signature = from_ctypes(prototype._restype_)(ROW, *map(from_ctypes, prototype._argtypes_[1:]))
    typers = [lambda _typing, _row: (signature, emit), lambda _typing, _row, _x: (signature, emit),
              lambda _typing, _row, _x, _y: (signature, emit)]
    return intrinsic(typers[len(signature.args) - 1])


def _add(name: str, method: Any) -> None:
    def implementation(*_arguments: Any, **_named: Any) -> Any:
        return method
    implementation.__wrapped__ = method  # type: ignore[attr-defined]  # Numba compares their signatures
    overload_method(RowType, name)(implementation)


for _name, _method in methods(_compiled).items():
    _add(_name, _method)
