"""The linear relaxation of the directed cut formulation, kept warm in HiGHS while rows change.

Wong (1984), with the flow-balance rows of Koch and Martin (1998). Its bound is never the solver's
objective: it is worked out again from the duals, which gives a valid bound whatever their errors
are (Neumaier and Shcherbina, 2004).
"""

import math

import highspy
import numpy as np

from ..problem.arrays import Bools, Floats, Ints
from .cut_rows import Rows, rows_of, select, select_sets
from .dual_ascent import Dual, VertexSets
from .graph import Graph, sources_of
from .meter import Meter

_EPSILON = float(np.finfo(np.float64).eps)
_WORK_PER_RUN = 60_000_000  # between two looks at the meter
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,  # steepest edge would start afresh after each change
    "simplex_scale_strategy": 0,
}


class Relaxation:
    """A column for each arc, away from the root, and one for each vertex's use."""

    def __init__(self, graph: Graph, root: int, live: Bools, meter: Meter) -> None:
        self.graph, self.root, self.meter = graph, root, meter
        self.live = live & (graph.targets != root)
        arcs, size = len(graph.targets), len(graph.is_terminal)
        self.lower = np.concatenate([np.zeros(arcs), graph.is_terminal])
        self.upper = np.concatenate([self.live, np.ones(size)])
        self.values: Floats = np.zeros(arcs + size)
        self.sets = VertexSets(np.zeros(1, np.int64), np.empty(0, np.int64))
        self._costs = np.concatenate([graph.costs, np.zeros(size)])
        self._scale = 2.0 ** max(0, math.frexp(graph.costs.max())[1] - 20)
        self._rows = Rows(np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))
        self._duals: Floats = np.empty(0)
        self._idle: Ints = np.empty(0, np.int64)  # for how many solves each set's row was slack

        self._columns = self.upper.nonzero()[0]
        self._places = ((self.upper > 0).cumsum() - 1).astype(np.int32)
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        count = len(self._columns)
        self._highs.addVars(count, self.lower[self._columns], self.upper[self._columns])
        costs = self._costs[self._columns] / self._scale
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)

        self._add_degree_rows(graph.targets, np.arange(size) != root, is_equation=True)
        self._equations = len(self._rows.lower)
        self._add_degree_rows(sources_of(graph), ~graph.is_terminal, is_equation=False)
        self._lasting = len(self._rows.lower)

    @property
    def arc_values(self) -> Floats:
        return self.values[: len(self.live)]

    @property
    def vertex_values(self) -> Floats:
        return self.values[len(self.live) :]

    def add(self, sets: VertexSets, *, only_violated: bool = False) -> int:
        """Add the rows of these sets, and count them."""
        rows = rows_of(self.graph, sets, self.live)
        if only_violated:
            terms = np.concatenate([[0], (rows.values * self.values[rows.columns]).cumsum()])
            violated = np.diff(terms[rows.starts]) < rows.lower - 1e-6
            rows, sets = _select_rows(rows, violated), select_sets(sets, violated)
        self._append(rows, np.full(len(rows.lower), np.inf))
        self._idle = np.concatenate([self._idle, np.zeros(len(rows.lower), np.int64)])
        self.sets = VertexSets(
            np.concatenate([self.sets.starts, sets.starts[1:] + self.sets.starts[-1]]),
            np.concatenate([self.sets.members, sets.members]),
        )
        return len(rows.lower)

    def drop_slack(self, patience: int) -> None:
        """Drop the rows that were slack in more than so many solves in a row."""
        stale = self._idle > patience
        if stale.any():
            numbers = (stale.nonzero()[0] + self._lasting).astype(np.int32)
            self._highs.deleteRows(len(numbers), numbers)
            kept = np.concatenate([np.ones(self._lasting, np.bool_), ~stale])
            self._rows, self._duals = _select_rows(self._rows, kept), self._duals[kept]
            self.sets, self._idle = select_sets(self.sets, ~stale), self._idle[~stale]

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = ((lower != self.lower) | (upper != self.upper)).nonzero()[0]
        self.lower, self.upper = lower, upper
        if len(changed):
            places = self._places[changed]
            self._highs.changeColsBounds(len(places), places, lower[changed], upper[changed])

    def solve(self, limit: int) -> bool:
        """False if it ends without an optimum, as when the meter passes `limit`."""
        highs, meter = self._highs, self.meter
        work_per_iteration = 2000 + len(self._rows.lower) + len(self._rows.columns) // 6
        highs.setOptionValue("simplex_iteration_limit", 50 + _WORK_PER_RUN // work_per_iteration)
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + meter.seconds_left())
            highs.run()
            status = highs.getModelStatus()
            iterations = max(0, highs.getInfo().simplex_iteration_count)
            meter.dial[0] += work_per_iteration * (iterations + 30)
            resumable = status == highspy.HighsModelStatus.kIterationLimit
            if not resumable or meter.work > limit or meter.stopped:
                break
        solution = highs.getSolution()
        if solution.dual_valid:
            self._duals = np.nan_to_num(solution.row_dual, posinf=0, neginf=0) * self._scale
        if status != highspy.HighsModelStatus.kOptimal:
            return False
        self.values[self._columns] = solution.col_value
        slack = (solution.row_value - self._rows.lower)[self._lasting :] > 1e-6
        self._idle = np.where(slack, self._idle + 1, 0)
        return True

    def dual(self) -> Dual:
        """A bound and reduced costs that hold exactly, within the present bounds on the columns."""
        rows, duals = self._rows, self._duals.copy()
        duals[self._equations :] = duals[self._equations :].clip(min=0)
        terms = np.repeat(duals, np.diff(rows.starts)) * rows.values
        size = len(self._costs)
        reduced = self._costs - np.bincount(rows.columns, terms, size)
        magnitudes = self._costs + np.bincount(rows.columns, np.abs(terms), size)
        reduced -= (np.bincount(rows.columns, minlength=size) + 4) * _EPSILON * magnitudes
        least = np.where(reduced < 0, reduced * self.upper, reduced * self.lower)
        parts = np.concatenate([duals * rows.lower, least])
        bound = math.fsum(parts[parts != 0].tolist()) - 2 * _EPSILON * np.abs(parts).sum()
        extra = np.where(self.upper > 0, reduced.clip(min=0) * (1 - self.lower), np.inf)
        arcs = len(self.live)
        return Dual(self.root, float(bound), extra[:arcs] + extra[arcs:][self.graph.targets])

    def _add_degree_rows(self, ends: Ints, vertices: Bools, *, is_equation: bool) -> None:
        """For each of the vertices: the arcs with that end, less the vertex's use, against 0."""
        arcs = (self.live & vertices[ends]).nonzero()[0]
        own = vertices.nonzero()[0]
        owners = np.concatenate([ends[arcs], own])
        order = owners.argsort(kind="stable")
        columns = np.concatenate([arcs, own + len(ends)])[order]
        starts = np.append(owners[order].searchsorted(own), len(owners))
        rows = Rows(starts, columns, np.where(columns < len(ends), 1.0, -1.0), np.zeros(len(own)))
        self._append(rows, np.full(len(own), 0.0 if is_equation else np.inf))

    def _append(self, rows: Rows, upper: Floats) -> None:
        starts, places = rows.starts[:-1].astype(np.int32), self._places[rows.columns]
        self._highs.addRows(len(upper), rows.lower, upper, len(places), starts, places, rows.values)
        old = self._rows
        self._rows = Rows(
            np.concatenate([old.starts, rows.starts[1:] + old.starts[-1]]),
            np.concatenate([old.columns, rows.columns]),
            np.concatenate([old.values, rows.values]),
            np.concatenate([old.lower, rows.lower]),
        )
        self._duals = np.concatenate([self._duals, np.zeros(len(upper))])


def _select_rows(rows: Rows, chosen: Bools) -> Rows:
    starts, kept = select(rows.starts, chosen)
    return Rows(starts, rows.columns[kept], rows.values[kept], rows.lower[chosen])
