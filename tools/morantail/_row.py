"""The class Row of include/morantail/process.hpp, for Numba. It gives the same numbers."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload_method, register_model

WORD = ir.IntType(64)


class RowType(types.Type):  # type: ignore[misc]
    """A pointer to the counter, so that a helper function advances its caller's row."""


ROW = RowType("row")


@register_model(RowType)
class RowModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: RowType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@intrinsic
def row_of(_typing: Any, _key: Any) -> Any:
    """A row that lives until the calling function returns."""
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])
    return ROW(types.uint64), emit


@intrinsic
def _next_bits(_typing: Any, _row: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        z = builder.add(builder.load(arguments[0]), WORD(0x9E3779B97F4A7C15))
        builder.store(z, arguments[0])
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            z = builder.mul(builder.xor(z, builder.lshr(z, WORD(shift))), WORD(factor))
        return z
    return types.uint64(ROW), emit


@intrinsic
def _high_product(_typing: Any, _a: Any, _b: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), WORD)
    return types.int64(types.uint64, types.int64), emit


# Numba wants the same annotations on a method and on its implementation.
@overload_method(RowType, "bits")
def _bits(row: Any) -> Any:
    def bits(row: Any) -> Any:
        return _next_bits(row)
    return bits


@overload_method(RowType, "uniform")
def _uniform(row: Any) -> Any:
    def uniform(row: Any) -> Any:
        return np.int64(_next_bits(row) >> np.uint64(11)) * 2.0**-53
    return uniform


@overload_method(RowType, "below")
def _below(row: Any, n: Any) -> Any:
    def below(row: Any, n: Any) -> Any:
        if not n >= 1 or np.int64(n) != n:  # a state holds its counts as floats
            raise ValueError("row.below(n) needs a whole number n of at least 1")
        return _high_product(_next_bits(row), np.int64(n))
    return below


@overload_method(RowType, "exponential")
def _exponential(row: Any) -> Any:
    def exponential(row: Any) -> Any:
        return -math.log1p(-row.uniform())
    return exponential


@overload_method(RowType, "normal")
def _normal(row: Any) -> Any:
    def normal(row: Any) -> Any:
        radius = math.sqrt(2 * row.exponential())
        return radius * math.cos(2 * math.pi * row.uniform())
    return normal
