"""Shares the branches of `ascent_branches` among the threads.

They meet after turns of a fixed amount of work, so the result does not depend on timing.
"""

from itertools import compress

import numpy as np

from ...problem.arrays import Bools, Ints
from ..core.graph import terminals_of
from ..core.spanning import span
from ..core.work import WorkCounter
from ..reduce.subproblem import Subproblem
from ..trees.local_search import improve
from .ascent_branches import VERTEX, Dive, go_on, new_dive, split_off
from .branching import Forecast

_LEAST_TURN, _LONGEST_TURN = 500_000, 8_000_000


class QuickBranching(Forecast):
    """The problem's graph must stay as it is, and its bound rises."""

    def __init__(self, problem: Subproblem) -> None:
        self._problem, graph = problem, problem.graph
        bound = problem.lower - problem.fixed_cost
        self._dives = [new_dive(graph, terminals_of(graph), problem.root, bound, 1)]
        self._shares = [1.0]

    @property
    def is_over(self) -> bool:
        return not self._dives or self._problem.finished

    def run(self, limit: int) -> None:
        """Until the counter has passed `limit`."""
        while not self.is_over and self._problem.counter.work < limit:
            self.take_turn()

    def take_turn(self) -> None:
        problem, counter, began = self._problem, self._problem.counter, self._problem.counter.work
        self._go_on(min(max(self.work // 16, _LEAST_TURN), _LONGEST_TURN))
        self.work += counter.work - began
        counter.checkpoint()
        going = [dive.depth[0] >= 0 for dive in self._dives]
        self._dives = list(compress(self._dives, going))
        self._shares = list(compress(self._shares, going))
        self._split(counter.threads)
        bound, self.share_done = problem.upper - problem.fixed_cost - problem.step + 1, 1.0
        for dive, share in zip(self._dives, self._shares, strict=True):
            waiting, depth = _open_levels(dive), dive.depth[0]
            bound = min(bound, dive.bounds[depth], dive.bounds[waiting].min(initial=np.inf))
            self.share_done -= share * (0.5**depth + (0.5 ** (waiting + 1)).sum())
        problem.raise_bound(bound)

    def _go_on(self, work: int) -> None:
        problem = self._problem
        cutoff = problem.upper - problem.fixed_cost - problem.step

        def take(counter: WorkCounter, dive: Dive) -> Bools | None:
            return go_on(dive, cutoff, counter, work)

        for chosen in problem.counter.map(take, self._dives):
            if chosen is not None:
                problem.offer(improve(problem.graph, span(problem.graph, chosen), problem.counter))

    def _split(self, count: int) -> None:
        """Into so many dives, at the branches that seem largest."""
        while len(self._dives) < count:
            offers = [
                (share * 0.5 ** (level + 1), -index, level)
                for index, (dive, share) in enumerate(zip(self._dives, self._shares, strict=True))
                for level in _open_levels(dive)[:1].tolist()
            ]
            if not offers:
                return
            share, index, level = max(offers)
            self._dives.append(split_off(self._dives[-index], level))
            self._shares.append(share)


def _open_levels(dive: Dive) -> Ints:
    return (dive.levels[: dive.depth[0], VERTEX] >= 0).nonzero()[0]
