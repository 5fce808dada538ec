"""The cutting plane loop: solve the relaxation, learn from it, add violated cuts, and repeat."""

import enum
import os

import numpy as np

from .cut_rows import select_sets, usable_sets
from .dual_ascent import Dual, VertexSets, ascend_with_cuts
from .graph import sources_of, terminals_of
from .local_search import improve
from .minimum_path import minimum_path_tree
from .recombination import best_within
from .reduced_costs import dear_arcs, dear_edges, prices_of
from .relaxation import Relaxation
from .separation import violated_sets
from .spanning import span
from .workspace import Workspace

_SEED_MEMBERS = 4_000_000
_CREEP = float(os.environ.get("CREEP", 1e-4))
_NESTED = int(os.environ.get("NESTED", 4))
_PATIENCE = int(os.environ.get("PAT", 3))
_STALL_ROUNDS = 12


class Ending(enum.Enum):
    CONVERGED = enum.auto()  # or the gap is closed
    STALLED = enum.auto()
    REDUCIBLE = enum.auto()  # so many edges are ruled out that it pays to reduce again


class CuttingPlanes:
    """With `eliminates`, arcs that are in no better tree drop out on the way."""

    def __init__(self, space: Workspace, *, eliminates: bool) -> None:
        self.space, self.eliminates = space, eliminates
        graph = space.graph
        self.dual, seeds = ascend_with_cuts(
            graph, space.root, space.meter, space.tree(), _SEED_MEMBERS
        )
        space.raise_bound(self.dual.bound)
        self.dear = np.zeros(len(graph.targets), np.bool_)
        self._mark_dear(self.dual)
        self.relaxation = Relaxation(graph, space.root, ~self.dear, space.meter)
        if space.cut_sets is not None:
            self.relaxation.add(usable_sets(space.cut_sets, space.root))
        self.relaxation.add(select_sets(seeds, np.diff(seeds.starts) > 1))
        space.cut_sets = self.relaxation.sets

    def run(self, limit: int) -> Ending:
        space, relaxation = self.space, self.relaxation
        bounds: list[float] = []
        next_search = 0
        while not space.finished:
            began = space.meter.work
            solved = relaxation.solve(limit)
            dual = relaxation.dual()
            if dual.bound >= self.dual.bound - 1e-6 * space.step:
                self.dual = dual
            space.raise_bound(dual.bound)
            space.meter.charge()
            if not solved:
                return Ending.STALLED
            if space.finished:
                break
            self.follow_solution()
            relaxation.drop_slack(_PATIENCE)
            space.cut_sets = relaxation.sets
            self._mark_dear(dual)
            if os.environ.get("V") == "2":
                print(
                    "   lp",
                    round(dual.bound + space.fixed_cost, 2),
                    space.upper,
                    len(relaxation.sets.starts),
                    len(relaxation._rows.columns),
                    relaxation._highs.getInfo().simplex_iteration_count,
                    round(relaxation._highs.getRunTime(), 2),
                    self.dear.mean(),
                )
            if dear_edges(space.graph, self.dear).mean() > 0.25:
                return Ending.REDUCIBLE
            upper = relaxation.upper.copy()
            upper[self.dear.nonzero()[0]] = 0
            relaxation.set_bounds(relaxation.lower, upper)
            if space.finished or not self.separate():
                break
            bounds.append(dual.bound)
            if space.meter.work > limit or self._stalls(bounds):
                return Ending.STALLED
        return Ending.CONVERGED

    def separate(self) -> int:
        """Add rows that the last solution violates, and count them."""
        space, relaxation = self.space, self.relaxation
        graph, values = space.graph, relaxation.arc_values.clip(min=0)
        sources = sources_of(graph)
        overused = values + values[graph.twins] > relaxation.vertex_values[graph.targets] + 1e-4
        overused &= (sources != space.root) & (graph.targets != space.root)
        members = np.column_stack([sources[overused], graph.targets[overused]]).ravel()
        added = relaxation.add(VertexSets(np.arange(0, len(members) + 1, 2), members))
        terminals = terminals_of(graph)
        order = space.random.permutation(terminals[terminals != space.root])
        for creep in (_CREEP, 0.0):
            capacities = np.where(relaxation.upper[: len(values)] > 0, values + creep, -1.0)
            sets = violated_sets(graph, space.root, order, capacities, _NESTED, space.meter)
            if cuts := relaxation.add(sets, only_violated=True):
                break
        return added + cuts

    def follow_solution(self) -> None:
        """Look for a tree along the arcs that the last solution uses."""
        space = self.space
        graph, values = space.graph, self.relaxation.arc_values
        costs = graph.costs * (1.001 - (values + values[graph.twins]).clip(0, 1))
        tree = minimum_path_tree(graph, space.root, space.meter, costs)
        space.offer(improve(graph, tree, space.meter))

    def search_support(self) -> None:
        space = self.space
        edges = np.zeros(space.size, np.bool_)
        edges[space.graph.edges[self.relaxation.arc_values > 0.01]] = True
        space.offer(best_within(space, edges, space.tree()))

    def _mark_dear(self, dual: Dual) -> None:
        if self.eliminates:
            space, graph = self.space, self.space.graph
            self.dear |= dear_arcs(graph, prices_of(graph, dual, space.cutoff()[0]))
            # The best tree stays, so that the relaxation always has a solution.
            self.dear[span(graph, space.tree().vertices, space.root).arcs] = False

    def _stalls(self, bounds: list[float]) -> bool:
        if len(bounds) <= _STALL_ROUNDS:
            return False
        gap = self.space.upper - self.space.fixed_cost - bounds[-1]
        return bounds[-1] - bounds[-1 - _STALL_ROUNDS] < 0.03 * gap
