"""The cutting plane loop: improve the relaxation, learn from it, add violated cuts, and repeat."""

import enum
import os, time

import numpy as np

from .dual_ascent import Dual, ascend_with_cuts
from .graph import sources_of, terminals_of
from .local_search import improve
from .minimum_path import minimum_path_tree
from .recombination import best_within
from .reduced_costs import dear_arcs, dear_edges, prices_of
from .relaxation import Relaxation
from .separation import violated_sets
from .spanning import span
from .vertex_sets import VertexSets, select_sets
from .workspace import Workspace

E = lambda n, d: type(d)(os.environ.get(n, d))
_SEED_MEMBERS = 4_000_000
_CREEP = E("CREEP", 1e-4)
_NESTED = E("NESTED", 4)
_PATIENCE = E("PAT", 3)
_ITERATIONS = E("IT", 200)
_VIOLATION = E("VIO", 0.02)
_REDUCIBLE = E("RED", 0.25)


class CuttingPlanes:
    """With `eliminates`, arcs that are in no better tree drop out on the way."""

    def __init__(self, space: Workspace, *, eliminates: bool = True) -> None:
        self.space, self._eliminates = space, eliminates
        graph, start = space.graph, space.warm_start
        self._dear = np.zeros(len(graph.targets), np.bool_)
        self._violation = _VIOLATION
        if start is not None:
            space.return_to_relaxed_root()
            self.relaxation = Relaxation(graph, space.root, ~self._dear, space.meter)
            self.relaxation.resume(start)
            self.dual = self.relaxation.dual()
        else:
            self.dual, seeds = ascend_with_cuts(
                graph, space.root, space.meter, space.tree(), _SEED_MEMBERS
            )
            self._mark_dear(self.dual)
            self.relaxation = Relaxation(graph, space.root, ~self._dear, space.meter)
            self.relaxation.add(select_sets(seeds, np.diff(seeds.starts) > 1))
        space.raise_bound(self.dual.bound)
        space.warm_start = self.relaxation.save()

    def run(self, window: int, limit: int) -> bool:
        """Until the bound stalls for `window` rounds; or, with True, until it pays to reduce."""
        space, relaxation = self.space, self.relaxation
        bounds: list[float] = []
        while not space.finished and space.meter.work < limit:
            t0 = time.process_time()
            relaxation.approach(_ITERATIONS)
            t1 = time.process_time()
            dual = relaxation.dual()
            if dual.bound >= self.dual.bound:
                self.dual = dual
            space.raise_bound(dual.bound)
            relaxation.drop_slack(_PATIENCE)
            space.warm_start = relaxation.save()
            space.meter.charge()
            if space.finished:
                break
            self._follow_solution(dual, len(bounds))
            self._mark_dear(dual)
            if dear_edges(space.graph, self._dear).mean() > _REDUCIBLE:
                return True
            relaxation.forbid(self._dear)
            bounds.append(max([dual.bound, *bounds[-1:]]))
            gap = space.upper - space.fixed_cost - bounds[-1]
            if space.finished or (
                len(bounds) > window and bounds[-1] - bounds[-1 - window] < E("ST", 0.1) * gap
            ):
                break
            t2 = time.process_time()
            if not self._separate():
                self._violation = max(self._violation / 8, 1e-6)
            if os.environ.get("V") == "2":
                print(
                    "   lp",
                    len(bounds),
                    round(dual.bound + space.fixed_cost, 2),
                    round(relaxation.values @ relaxation.program.costs + space.fixed_cost, 2),
                    space.upper,
                    len(relaxation.duals),
                    len(relaxation.program.rows.columns),
                    "w%.3g" % relaxation.weight,
                    "%.3f %.3f %.3f" % (t1 - t0, t2 - t1, time.process_time() - t2),
                    round(self._dear.mean(), 2),
                )
        return False

    def search_support(self) -> None:
        """Look for a tree among the edges that the last solution uses."""
        space = self.space
        edges = np.zeros(space.size, np.bool_)
        edges[space.graph.edges[self.relaxation.arc_values > 0.02]] = True
        space.offer(best_within(space, edges, space.tree()))

    def _separate(self) -> int:
        """Add rows that the last solution violates, and count them."""
        space, relaxation, violation = self.space, self.relaxation, self._violation
        graph, values = space.graph, relaxation.arc_values
        sources = sources_of(graph)
        overused = values + values[graph.twins] > relaxation.vertex_values[sources] + violation
        overused &= (sources != space.root) & (graph.targets != space.root)
        members = np.column_stack([graph.targets[overused], sources[overused]]).ravel()
        starts = np.arange(0, len(members) + 1, 2)
        added = relaxation.add(VertexSets(starts, members, np.zeros(len(starts) - 1)))
        terminals = terminals_of(graph)
        order = space.random.permutation(terminals[terminals != space.root])
        for creep in (_CREEP * violation / _VIOLATION, 0.0)[_CREEP == 0 :]:
            capacities = np.where(relaxation.live, values + creep, -1.0)
            sets = violated_sets(
                graph, space.root, order, capacities, 1 - violation, _NESTED, space.meter
            )
            if cuts := relaxation.add(sets, violation):
                break
        return added + cuts

    def _follow_solution(self, dual: Dual, turn: int) -> None:
        """Look for a tree along the arcs that the last solution uses."""
        space = self.space
        graph, values = space.graph, self.relaxation.arc_values
        if turn % 2:
            costs = graph.costs * (1.001 - (values + values[graph.twins]).clip(max=1))
        else:
            usual = np.median(graph.weights)
            costs = graph.costs.clip(max=4 * usual) * (1.001 - values) + dual.reduced.clip(
                max=graph.costs
            )
        tree = minimum_path_tree(graph, space.root, space.meter, costs)
        space.offer(improve(graph, tree, space.meter))

    def _mark_dear(self, dual: Dual) -> None:
        if self._eliminates:
            space, graph = self.space, self.space.graph
            self._dear |= dear_arcs(graph, prices_of(graph, dual, space.cutoff()[0]))
            # The best tree stays, so that the relaxation always has a solution.
            self._dear[span(graph, space.tree().vertices, space.root).arcs] = False
