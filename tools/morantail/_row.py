"""A row of random numbers. The numbers are the library's: a row is the address of a table of its methods."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import CFUNCTYPE, Structure, c_double, c_int64, c_uint64, c_void_p
from typing import Any

#: The struct Draws of src/cli/python_interface.cpp. Those that take an argument give −1 for a bad one.
DRAWS = {
    "bits": CFUNCTYPE(c_uint64, c_void_p),
    "uniform": CFUNCTYPE(c_double, c_void_p),
    "exponential": CFUNCTYPE(c_double, c_void_p),
    "normal": CFUNCTYPE(c_double, c_void_p),
    "below": CFUNCTYPE(c_int64, c_void_p, c_double),
}


class Draws(Structure):
    _fields_ = list(DRAWS.items())


def methods(draws: Any) -> dict[str, Callable[..., Any]]:
    """A row's methods, written once for Python and for Numba, each of which has its own way to `draws`."""
    bits, uniform, exponential, normal, below = map(draws, DRAWS)

    def checked_below(row: Any, n: float) -> Any:
        value = below(row, n)
        if value < 0:
            raise ValueError("row.below(n) needs a whole number n of at least 1")
        return value

    return {"bits": lambda row: bits(row), "uniform": lambda row: uniform(row),
            "exponential": lambda row: exponential(row), "normal": lambda row: normal(row),
            "below": checked_below}


class Row:
    """For functions that are not compiled."""

    def __init__(self, address: int) -> None:
        self._address = address
        self._draws = Draws.from_address(address)


def _in_python(name: str) -> Callable[..., Any]:
    return lambda row, *arguments: getattr(row._draws, name)(row._address, *arguments)


for _name, _method in methods(_in_python).items():
    setattr(Row, _name, _method)
