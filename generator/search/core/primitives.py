"""What kernels need beyond numba's language: vectors of lanes, and counters that threads share.

These versions are for interpreted kernels, of which one runs at a time. `intrinsics` has those in
machine code, which give the same results to the last bit. Vectors also take `+`, `-`, `*` and `/`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...problem.arrays import Floats, Ints
from .compiling import Function

WIDTH = 16  # lanes of a vector
_ALIGNMENT = 16  # lanes of a cache line

if TYPE_CHECKING:
    Vector = np.ndarray[tuple[int], np.dtype[Any]]
else:
    Vector = type("Vector", (), {})  # in a signature, it must differ from an array
LaneTable = np.ndarray[tuple[int, int], np.dtype[np.float32]]  # a row is some whole vectors


def lane_table(rows: int, lanes: int) -> LaneTable:
    """Of zeros, with no vector across two cache lines."""
    room = np.zeros(rows * lanes + _ALIGNMENT, np.float32)
    first = -room.ctypes.data // room.itemsize % _ALIGNMENT
    return room[first : first + rows * lanes].reshape(rows, lanes)


def _primitive(function: Function) -> Function:
    def in_machine_code() -> Callable[..., Any]:
        from .intrinsics import INTRINSICS

        return INTRINSICS[function.__name__]

    vars(function)["in_machine_code"] = in_machine_code
    return function


@_primitive
def load(table: LaneTable, row: int, lane: int) -> Vector:
    return table[row, lane : lane + WIDTH].copy()


@_primitive
def store(table: LaneTable, row: int, lane: int, vector: Vector) -> None:
    table[row, lane : lane + WIDTH] = vector


@_primitive
def spread(number: float) -> Vector:
    return np.full(WIDTH, number, np.float32)


@_primitive
def greater(first: Vector, second: Vector) -> Vector:
    return np.where(first > second, first, second)


@_primitive
def lesser(first: Vector, second: Vector) -> Vector:
    return np.where(first < second, first, second)


@_primitive
def exceeds(first: Vector, second: Vector) -> Vector:
    """One or zero."""
    return (first > second).astype(np.float32)


@_primitive
def load_doubles(numbers: Floats, at: int) -> Vector:
    return numbers[at : at + WIDTH].astype(np.float32)


@_primitive
def store_doubles(numbers: Floats, at: int, vector: Vector) -> None:
    numbers[at : at + WIDTH] = vector


@_primitive
def transpose(source: LaneTable, target: LaneTable, row: int) -> None:
    """The square that begins at `row`. A row of both tables is one vector."""
    target[row : row + WIDTH] = source[row : row + WIDTH].T


@_primitive
def highest_bit(bits: int) -> int:
    """Its place, or -1 if there is none. The number must not be negative."""
    return int(bits).bit_length() - 1


@_primitive
def shared_read(counters: Ints, at: int) -> int:
    """A thread that sees another's change to the counter also sees what that wrote before."""
    return int(counters[at])


@_primitive
def shared_add(counters: Ints, at: int, amount: int) -> None:
    counters[at] += amount


@_primitive
def shared_raise(counters: Ints, at: int, level: int) -> bool:
    """Raise the counter to `level`. Of all the threads that try, at most one gets True."""
    was_lower = bool(counters[at] < level)
    counters[at] = max(counters[at], level)
    return was_lower
