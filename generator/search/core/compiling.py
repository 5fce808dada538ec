"""Kernels: functions on arrays that run as plain Python at first, and as machine code later.

Loading numba takes about a second, and compiling a kernel as long again. So a kernel is interpreted
until that has cost about as much as loading it would. Both ways must give the same result: a kernel
relies on no overflow, adds no two numpy booleans, and uses no negative index.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

if TYPE_CHECKING:
    from ...problem.monitor import Monitor

IntTable = np.ndarray[tuple[int, int], np.dtype[np.int64]]
FloatTable = np.ndarray[tuple[int, int], np.dtype[np.float64]]
SmallIntTable = np.ndarray[tuple[int, int], np.dtype[np.int32]]
Singles = np.ndarray[tuple[int], np.dtype[np.float32]]
Indices = np.ndarray[tuple[int], np.dtype[np.uint32]]  # unsigned, they index faster
Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILING = "compiling the graph kernels; this is done once, and takes up to a minute"
_SECONDS_WITHOUT_NUMBA = 0.4  # for all kernels together
_SECONDS_WITHOUT_COMPILING = 1.0  # for each kernel that is not in the cache
_MOST_INTERPRETED_ENTRIES = 300_000  # in all the arrays of a call


class _TooSlow(Exception):
    """An interpreted call has used up its time."""


class _StartUp:
    """The time that went on interpreting and loading kernels, which one thread does at a time."""

    def __init__(self) -> None:
        self.announce: Callable[[], None] = lambda: None
        self.has_numba = False
        self.interpret_until = np.inf
        self._clock: tuple[float, float | None] = 0.0, None  # seconds so far, and running since
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        seconds, since = self._clock
        return seconds if since is None else seconds + time.monotonic() - since

    @contextmanager
    def timed(self) -> Iterator[None]:
        with self._lock:
            _, outer = self._clock
            self._clock = self.seconds, time.monotonic()
            try:
                yield
            finally:
                self._clock = self.seconds, outer and time.monotonic()


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.kernel_source = function
        self.compiled: Callable[..., Any] | None = None
        self._seconds = 0.0  # interpreted

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            with _start_up.timed():
                while self.compiled is None:
                    arrays = list(_arrays_in(arguments))
                    is_small = sum(array.size for array in arrays) <= _MOST_INTERPRETED_ENTRIES
                    if is_small and (seconds := self._seconds_left()) > 0:
                        with suppress(_TooSlow):
                            return self._interpret(arguments, arrays, seconds)
                    else:
                        self.load()
        return self.compiled(*arguments)

    def load(self) -> None:
        from . import kernel_cache

        _start_up.has_numba = True
        if self.compiled is None:
            if not kernel_cache.stored_files(self.kernel_source):
                announce, _start_up.announce = _start_up.announce, lambda: None
                announce()
            self.compiled = kernel_cache.load(self.kernel_source)

    def _seconds_left(self) -> float:
        if not _start_up.has_numba and (seconds := _SECONDS_WITHOUT_NUMBA - _start_up.seconds) > 0:
            return seconds
        from .kernel_cache import stored_files

        return 0 if stored_files(self.kernel_source) else _SECONDS_WITHOUT_COMPILING - self._seconds

    def _interpret(self, arguments: tuple[Any, ...], arrays: list[Any], seconds: float) -> Any:
        """If it takes longer than `seconds`, the arrays are put back as they were."""
        saved = [(array, array.copy()) for array in arrays if array.flags.writeable]
        began, outer = time.monotonic(), _start_up.interpret_until
        _start_up.interpret_until = began + seconds
        try:
            with np.errstate(all="ignore"):
                result = self.kernel_source(*arguments)
        except _TooSlow:
            for array, before in saved:
                array[...] = before
            raise
        finally:
            _start_up.interpret_until = outer
            self._seconds += time.monotonic() - began
        return result.item() if isinstance(result, np.generic) else result


_start_up = _StartUp()
_kernels: list[_Kernel] = []


def kernel(function: Function) -> Function:
    """A function that Python calls. Once compiled, it releases the interpreter's lock."""
    _kernels.append(_Kernel(function))
    return cast(Function, _kernels[-1])


def helper(function: Function) -> Function:
    """A function for kernels only. Calling one is where a slow interpreted kernel is given up."""

    def interpreted(*arguments: Any) -> Any:
        if time.monotonic() > _start_up.interpret_until:
            raise _TooSlow
        return function(*arguments)

    vars(interpreted)["kernel_source"] = function
    return cast(Function, interpreted)


def announce_compiling(monitor: "Monitor") -> None:
    """Give a notice once, before the next kernel is compiled."""
    _start_up.announce = lambda: monitor.notice(_COMPILING)


def load_kernels(monitor: "Monitor") -> None:
    """Load every kernel now, for a caller that is about to take times."""
    with _start_up.timed():
        announce_compiling(monitor)
        for each in _kernels:
            each.load()


def start_up_seconds() -> float:
    """How long this process has waited for kernels so far. Time limits leave that out."""
    return _start_up.seconds


def _arrays_in(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        if isinstance(value, tuple):
            yield from _arrays_in(value)
        elif isinstance(value, np.ndarray):
            yield value
