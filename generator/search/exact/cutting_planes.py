"""The cutting plane loop: improve the relaxation, learn from it, add violated cuts, and repeat."""

from typing import NamedTuple

import numpy as np

from ...problem.arrays import Floats
from ..bound.cut_finder import SEED_MEMBERS, CutFinder
from ..bound.dual_ascent import Dual, ascend_with_cuts
from ..bound.relaxation import Relaxation
from ..core.spanning import span
from ..core.vertex_sets import select_sets
from ..reduce.recombination import best_within, recombine_along
from ..reduce.reduced_costs import fixable_arcs, fixable_edges, reduced_costs_of
from ..reduce.subproblem import Subproblem
from ..trees.local_search import improve
from ..trees.minimum_path import minimum_path_tree

_FIRST_ITERATIONS, _MOST_ITERATIONS = 120, 300  # between two rounds of separation
_FIRST_VIOLATION, _FINE_VIOLATION, _LEAST_VIOLATION = 0.03, 0.002, 1e-6
_IDLE_ROUNDS = 5
_REDUCIBLE = 0.25  # with this share of the edges ruled out, reduce and start again


class TailingOff(NamedTuple):
    """The loop goes on while so many `rounds` close this `share` of the gap."""

    rounds: int
    share: float


_SLOWING = TailingOff(rounds=5, share=0.2)  # then less violated cuts are sought too


class CuttingPlanes:
    """With `eliminates`, arcs that are in no better tree drop out on the way."""

    _more_iterations = 10  # in each round

    def __init__(self, problem: Subproblem, *, eliminates: bool = True) -> None:
        self.problem, self._eliminates = problem, eliminates
        graph, counter = problem.graph, problem.counter
        self._fixed = np.zeros(len(graph.targets), np.bool_)
        self._violation = _FIRST_VIOLATION
        self._best_followed = np.inf
        self._iterations = _FIRST_ITERATIONS
        began = counter.work
        if problem.warm_start is None:
            self._begin()
        else:
            problem.return_to_relaxed_root()
            self.relaxation = Relaxation(graph, problem.root, ~self._fixed, counter)
            self.relaxation.resume(problem.warm_start)
            self.dual: Dual = self.relaxation.dual()
        self._finder = CutFinder(self.relaxation, problem.random, counter.work - began)
        problem.raise_bound(self.dual.bound)
        problem.warm_start = self.relaxation.save()

    def _begin(self) -> None:
        problem = self.problem
        graph, root, counter = problem.graph, problem.root, problem.counter
        tree = span(graph, problem.tree().vertices, root)
        self.dual, seeds = ascend_with_cuts(graph, root, counter, tree, SEED_MEMBERS)
        problem.raise_bound(self.dual.bound)
        counter.checkpoint()
        self._fix_arcs(self.dual)
        self.relaxation = Relaxation(graph, root, ~self._fixed, counter)
        self.relaxation.add(select_sets(seeds, np.diff(seeds.starts) > 1))
        self.relaxation.start_from(tree)

    @property
    def _gap(self) -> float:
        return self.problem.upper - self.problem.fixed_cost - self.dual.bound

    def run(self, tailing_off: TailingOff, limit: int) -> None:
        """Until the gap is closed, the bound stalls, or enough arcs are fixed to reduce again."""
        problem, relaxation = self.problem, self.relaxation
        bounds: list[float] = []
        quiet_rounds = 0
        while not problem.finished and problem.counter.work < limit:
            began = problem.counter.work
            dual = self._approach()
            solver_work = problem.counter.work - began
            if not problem.finished:
                self.follow_solution(dual, len(bounds))
            self._fix_arcs(dual)
            if problem.finished or fixable_edges(problem.graph, self._fixed).mean() > _REDUCIBLE:
                return
            relaxation.forbid(self._fixed)

            bounds.append(dual.bound)
            if len(bounds) % _SLOWING.rounds == 0 and self._has_stalled(bounds, *_SLOWING):
                self._violation = min(self._violation, max(self._violation / 3, _FINE_VIOLATION))
            if self._has_stalled(
                bounds, 1 if quiet_rounds > 1 else tailing_off.rounds, tailing_off.share
            ):
                return
            if self._finder.add_cuts(dual, self._violation, solver_work):
                quiet_rounds = 0
                relaxation.weight = max(relaxation.weight, relaxation.usual_weight / 4)
            else:
                quiet_rounds += 1
                self._violation = max(self._violation / 8, _LEAST_VIOLATION)

    def search_support(self) -> None:
        """Look for a tree among the edges that the last solution uses."""
        problem = self.problem
        edges = np.zeros(problem.size, np.bool_)
        edges[problem.graph.edges[self.relaxation.arc_values > _FIRST_VIOLATION]] = True
        problem.offer(best_within(problem, edges, problem.tree()))

    def search_nearby(self) -> None:
        """Look for a tree among several that stray from the last solution."""
        self.problem.offer(recombine_along(self.problem, self._unused_costs()))

    def _unused_costs(self) -> Floats:
        graph, values = self.problem.graph, self.relaxation.arc_values
        return np.asarray(graph.costs * (1.001 - (values + values[graph.twins]).clip(max=1)))

    def _approach(self) -> Dual:
        problem, relaxation = self.problem, self.relaxation
        problem.counter.checkpoint()
        relaxation.approach(self._iterations)
        self._iterations = min(self._iterations + self._more_iterations, _MOST_ITERATIONS)
        dual = relaxation.dual()
        if dual.bound >= self.dual.bound:
            self.dual = dual
        problem.raise_bound(dual.bound)
        relaxation.drop_slack(_IDLE_ROUNDS)
        problem.warm_start = relaxation.save()
        problem.counter.checkpoint()
        return dual

    def _has_stalled(self, bounds: list[float], rounds: int, share: float) -> bool:
        """The bound may dip before it rises, so only a long wait is judged by the best bound."""
        enough = share * (self.problem.upper - self.problem.fixed_cost - max(bounds))
        if len(bounds) > rounds and np.ptp(bounds[-rounds - 1 :]) <= enough:
            return True
        return len(bounds) > 4 * rounds and max(bounds) - max(bounds[: -4 * rounds]) <= 4 * enough

    def follow_solution(self, dual: Dual, turn: int) -> None:
        """Look for a tree along the arcs that the last solution uses."""
        problem = self.problem
        graph, values = problem.graph, self.relaxation.arc_values
        if turn % 2:
            costs = self._unused_costs()
        else:  # so that a few huge weights do not drown the rest
            capped = graph.costs.clip(max=4 * self.relaxation.usual_weight)
            costs = capped * (1.001 - values) + dual.reduced.clip(max=graph.costs)
        tree = minimum_path_tree(graph, problem.root, problem.counter, costs)
        if turn % 8 == 7 or tree.length < self._best_followed:
            self._best_followed = min(self._best_followed, tree.length)
            problem.offer(improve(graph, tree, problem.counter))

    def _fix_arcs(self, dual: Dual) -> None:
        if self._eliminates:
            problem, graph = self.problem, self.problem.graph
            self._fixed |= fixable_arcs(graph, reduced_costs_of(graph, dual, problem.cutoff()[0]))
            # The best tree stays, so that the relaxation has a solution.
            self._fixed[span(graph, problem.tree().vertices, problem.root).arcs] = False
