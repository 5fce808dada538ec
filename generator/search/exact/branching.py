"""Branching on vertices, depth first: a vertex is a terminal, or it goes.

It can pause, and say how far it is. `branch_bounds` has what is done at a branch of the plain
problem; the variants have their own.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from ..bound.relaxation import WarmStart
from ..core.work import WorkCounter

_MOST_BYTES = 300_000_000  # held by the open branches
_BYTES_PER_EDGE = 200


class Branchable(Protocol):
    """The `lower` of a branch, and of all branches below it, is what `raise_bound` takes."""

    counter: WorkCounter
    lower: float
    warm_start: WarmStart | None

    @property
    def size(self) -> int: ...

    @property
    def finished(self) -> bool: ...

    def branch(self) -> Self: ...

    def branch_on(self, vertex: int, has_it: bool) -> Self: ...

    def raise_bound(self, bound: float) -> None: ...


Problem = TypeVar("Problem", bound=Branchable)


class _Branch(NamedTuple, Generic[Problem]):
    """`parent` with the vertex or without, and its `share` of the whole if all halves were even."""

    parent: Problem
    vertex: int | None
    has_it: bool
    share: float
    held_bytes: int


class Forecast:
    """How far a search is, by the `share_done` of its branches if all halves were even."""

    share_done, work = 0.0, 0

    @property
    def work_left(self) -> float:
        return self.work * (1 / self.share_done - 1) if self.share_done > 0 else np.inf


class Branching(Forecast, Generic[Problem]):
    """The problem's graph must stay as it is, and its bound rises.

    `method` narrows a branch's gap, and names the vertex to branch on next, if any.
    """

    def __init__(self, problem: Problem, method: Callable[[Problem], int | None]) -> None:
        self._problem, self._method = problem, method
        self._open = [_Branch(problem.branch(), None, True, 1.0, 0)]
        self._settled = np.inf  # the least bound of the branches that are done with

    @property
    def is_over(self) -> bool:
        return not self._open or self._problem.finished

    def run(self, limit: int) -> None:
        """Until the counter has passed `limit`."""
        counter, waiting = self._problem.counter, self._open
        while not self.is_over and counter.work < limit:
            began, (part, vertex, has_it, share, held) = counter.work, waiting[-1]
            if vertex is not None and not part.finished:
                part = part.branch_on(vertex, has_it)
            vertex = None if part.finished else self._method(part)
            waiting.pop()
            held += _BYTES_PER_EDGE * part.size
            held += part.warm_start.size_in_bytes if part.warm_start else 0
            if vertex is None or held > _MOST_BYTES:
                self._settled = min(self._settled, part.lower)
                self.share_done += share
            else:
                waiting += [_Branch(part, vertex, has, share / 2, held) for has in (False, True)]
            self._problem.raise_bound(min([self._settled, *(b.parent.lower for b in waiting)]))
            self.work += counter.work - began
