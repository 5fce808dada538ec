"""The relaxation with commodities: improve it, learn from it, and repeat.

The commodities stand for nearly all cuts, so others are sought only once the bound slows.
"""

from itertools import cycle

import numpy as np

from ..bound.relaxation import Relaxation
from ..core.spanning import span
from ..reduce.reduced_costs import fixable_edges
from ..reduce.subproblem import Subproblem
from .cutting_planes import CuttingPlanes, TailingOff

# What a round gains, as shares of the gap that it leaves:
_NEARLY_THERE = 0.7  # the solution is worth searching for a tree
_SLOW = 0.15
_STALLED = 0.03

_SEARCH_SHARE = 0.3  # of the solver's work
_REDUCIBLE = 0.55  # more than for cuts, since a new start loses some of the flows


class FlowRounds(CuttingPlanes):
    _more_iterations = 60

    def _begin(self) -> None:
        problem = self.problem
        tree = span(problem.graph, problem.tree().vertices, problem.root)
        self.relaxation = Relaxation(problem.graph, problem.root, ~self._fixed, problem.counter)
        self.relaxation.add_commodities(tree)
        self.dual = self.relaxation.dual()

    def run(self, tailing_off: TailingOff, limit: int) -> None:
        problem, relaxation, counter = self.problem, self.relaxation, self.problem.counter
        relaxation.fit_weight(problem.tree())
        bounds: list[float] = []
        searches = cycle([self.search_support, self.search_nearby])
        search_credit, quiet_rounds = 0.0, 0
        while not problem.finished and counter.work < limit:
            began = counter.work
            dual = self._approach()
            solver_work = counter.work - began
            gain = abs(dual.bound - bounds[-1]) if bounds else np.inf
            bounds.append(dual.bound)
            if len(bounds) > 1 and not problem.finished:
                self.follow_solution(dual, len(bounds))
            search_credit += _SEARCH_SHARE * solver_work
            if not problem.finished and gain < _NEARLY_THERE * self._gap and search_credit > 0:
                began, upper = counter.work, problem.upper
                next(searches)()
                search_credit -= (counter.work - began) * (1 if problem.upper < upper else 3)
            self._fix_arcs(dual)
            if problem.finished or fixable_edges(problem.graph, self._fixed).mean() > _REDUCIBLE:
                return
            relaxation.forbid(self._fixed)
            if gain < _SLOW * self._gap:
                added = self._finder.add_cuts(dual, self._violation, solver_work // 4)
                quiet_rounds = 0 if added or gain > _STALLED * self._gap else quiet_rounds + 1
                if quiet_rounds > 1 or self._has_stalled(bounds, *tailing_off):
                    return


def resumed_rounds(problem: Subproblem) -> CuttingPlanes:
    """With commodities, unless the problem's last relaxation had none."""
    start = problem.warm_start
    has_only_cuts = start is not None and start.commodities is None
    return CuttingPlanes(problem) if has_only_cuts else FlowRounds(problem)
