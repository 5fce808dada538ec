"""The work at one branch of the plain problem, and the choice of the next vertex.

Each branch is reduced, and bounded by the relaxation from its parent's cuts and duals, as in Polzin
(2003).
"""

import numpy as np

from ...problem.arrays import Ints
from ..core.graph import sources_of
from ..core.work import NO_LIMIT, WorkCounter
from ..reduce.reductions import (
    MEDIUM,
    reduce_by_distances,
    reduce_by_extension,
    solve_directly,
)
from ..reduce.subproblem import Subproblem
from .cutting_planes import CuttingPlanes, TailingOff
from .flow_rounds import resumed_rounds

_TAILING_OFF = TailingOff(rounds=2, share=0.1)
_PROBE_ITERATIONS = 100
_FEW_PROBES, _MOST_PROBES = 3, 10
_GOOD_GAIN = 0.05  # of the gap, in both branches


def by_relaxation(part: Subproblem) -> int | None:
    """Branch on a vertex that the relaxation half uses."""
    before = np.inf
    while not part.finished and part.size <= 0.8 * before:
        reduce_by_distances(part)
        if part.finished:
            return None
        before = part.size
        planes = resumed_rounds(part)
        planes.run(_TAILING_OFF, NO_LIMIT)
        if not part.finished:
            reduce_by_extension(part, MEDIUM, planes.dual)
    if part.finished or solve_directly(part):
        return None
    return probed_vertex(resumed_rounds(part), (~part.graph.is_terminal).nonzero()[0])


def probed_vertex(planes: CuttingPlanes, candidates: Ints) -> int:
    """Try out vertices that the relaxation half uses, those at which it branches first."""
    problem, graph, relaxation = planes.problem, planes.problem.graph, planes.relaxation
    relaxation.approach(_PROBE_ITERATIONS)
    problem.warm_start = relaxation.save()
    used = relaxation.vertex_values
    spreading = (np.bincount(sources_of(graph), relaxation.arc_values) - used).clip(min=0)
    scores = (np.minimum(used, 1 - used) + 1e-3) * (spreading + 0.02)
    scores *= 0.2 + problem.random.random(len(scores))  # many tie, and most of those gain nothing
    base = relaxation.dual().bound
    gap = max(problem.upper - problem.fixed_cost - base, 1.0)

    def probe(counter: WorkCounter, trial: tuple[int, int]) -> float:
        return relaxation.probe(*trial, _PROBE_ITERATIONS, counter)

    gains: dict[int, float] = {}
    for vertex in candidates[(-scores[candidates]).argsort(kind="stable")[:_MOST_PROBES]].tolist():
        problem.counter.checkpoint()
        bounds = np.array(problem.counter.map(probe, [(vertex, 0), (vertex, 1)]))
        gains[vertex] = ((bounds - base) / gap).clip(1e-3, 1).prod()
        if len(gains) >= _FEW_PROBES and max(gains.values()) >= _GOOD_GAIN**2:
            break
    return max(gains, key=gains.__getitem__)
