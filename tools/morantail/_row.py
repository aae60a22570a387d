"""A row of random numbers. The numbers are the library's: a row is the address of a table of its methods."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import CFUNCTYPE, Structure, c_double, c_int64, c_size_t, c_uint64, c_void_p
from typing import Any

import numpy as np

GOES_ON, STOPPED = 1, 2  #: what a callback returns, unless it has raised
#: The struct Draws of src/cli/python_interface.cpp. Those that take an argument give −1 for a bad one.
DRAWS = {
    "bits": CFUNCTYPE(c_uint64, c_void_p),
    "uniform": CFUNCTYPE(c_double, c_void_p),
    "exponential": CFUNCTYPE(c_double, c_void_p),
    "normal": CFUNCTYPE(c_double, c_void_p),
    "below": CFUNCTYPE(c_int64, c_void_p, c_double),
    "chance": CFUNCTYPE(c_int64, c_void_p, c_double),
    "poisson": CFUNCTYPE(c_int64, c_void_p, c_double),
    "choice": CFUNCTYPE(c_int64, c_void_p, c_size_t, c_int64),  # the weights' address and number
}


class Draws(Structure):
    _fields_ = list(DRAWS.items())


def methods(draws: Any) -> dict[str, Callable[..., Any]]:
    """A row's methods, written once for Python and for Numba, each of which has its own way to `draws`."""
    bits, uniform, exponential, normal, below, chance, poisson, choice = map(draws, DRAWS)

    def checked_below(row: Any, n: float) -> Any:
        value = below(row, n)
        if value < 0:
            raise ValueError("row.below(n) needs a whole number n of at least 1")
        return value

    def checked_chance(row: Any, p: float) -> Any:
        value = chance(row, p)
        if value < 0:
            raise ValueError("row.chance(p) needs a probability p from 0 to 1")
        return value == 1

    def checked_poisson(row: Any, mean: float) -> Any:
        value = poisson(row, mean)
        if value < 0:
            raise ValueError("row.poisson(mean) needs a mean from 0 to 1e15")
        return value

    def checked_choice(row: Any, weights: Any) -> Any:
        given = np.asarray(weights, np.float64)
        listed = given.ravel()
        value = choice(row, listed.ctypes.data, listed.size)
        if given.ndim != 1 or not 0 <= value < listed.size:  # this use also keeps Numba from freeing them
            raise ValueError("row.choice(weights) needs a list of finite weights, of which none is negative "
                             "or NaN, and not all are 0")
        return value

    return {"bits": lambda row: bits(row), "uniform": lambda row: uniform(row),
            "exponential": lambda row: exponential(row), "normal": lambda row: normal(row),
            "below": checked_below, "chance": checked_chance, "poisson": checked_poisson,
            "choice": checked_choice}


class Row:
    """For functions that are not compiled."""

    def __init__(self, address: int) -> None:
        self._address = address
        self._draws = Draws.from_address(address)
        self._drawn: list[Any] = []


class _Bits(int):
    """Beside np.uint64 it is one, as in Numba and NumPy 2. NumPy 1 would make a float of some."""


def _unsigned(name: str) -> Callable[..., Any]:
    def operate(bits: int, other: Any) -> Any:
        return getattr(np.uint64(bits) if isinstance(other, np.uint64) else int(bits), name)(other)
    return operate


for _name in "add sub mul floordiv mod and or xor lshift rshift".split():
    setattr(_Bits, f"__{_name}__", _unsigned(f"__{_name}__"))


def _in_python(name: str) -> Callable[..., Any]:
    def draw(row: Row, *arguments: Any) -> Any:
        row._drawn.append(getattr(row._draws, name)(row._address, *arguments))
        return _Bits(row._drawn[-1]) if name == "bits" else row._drawn[-1]
    return draw


for _name, _method in methods(_in_python).items():
    setattr(Row, _name, _method)
