"""Branching on vertices, for a gap that the relaxation leaves: a vertex is a terminal, or it goes.

Each branch is reduced and bounded again, from its parent's cuts and duals, as in Polzin (2003).
"""

import numpy as np

from .cutting_planes import CuttingPlanes, Patience
from .graph import sources_of
from .reductions import MEDIUM, reduce_by_distances, reduce_by_extension
from .spanning import span_edges
from .workspace import Workspace

_DEEPEST = 100
_PATIENCE = Patience(rounds=2, share=0.1)
_PROBE_ITERATIONS = 100
_FEW_PROBES, _MOST_PROBES = 3, 10
_GOOD_GAIN = 0.05  # of the gap, in both branches


def branch(space: Workspace, limit: int, depth: int = 0) -> None:
    """Raises the bound to the lesser of the two branches', so far as `limit` lets it find them."""
    graph = space.graph
    if depth == _DEEPEST or graph.is_terminal.all() or space.meter.work >= limit:
        return
    vertex = _choose_vertex(space)
    with_vertex = graph.is_terminal.copy()
    with_vertex[vertex] = True
    at_vertex = (graph.tails == vertex) | (graph.heads == vertex)
    bounds = []
    for is_terminal, gone in ((with_vertex, None), (graph.is_terminal, at_vertex)):
        if space.finished or space.meter.work >= limit:
            return
        part = space.branch()
        try:
            part.change(gone=gone, is_terminal=is_terminal)
            _tighten(part, limit)
            if not part.finished:
                branch(part, limit, depth + 1)
        finally:  # a better tree is kept even when time runs out
            if (edges := part.best_edges()) is not None:
                space.offer(span_edges(graph, edges))
        bounds.append(min(part.lower, part.upper))
    space.raise_bound(min(bounds))


def _tighten(part: Workspace, limit: int) -> None:
    while not part.finished and part.meter.work < limit:
        reduce_by_distances(part)
        if part.finished:
            return
        before = part.size
        planes = CuttingPlanes(part)
        planes.run(_PATIENCE, limit)
        if not part.finished:
            reduce_by_extension(part, MEDIUM, planes.dual)
        if part.size > 0.8 * before:
            return


def _choose_vertex(space: Workspace) -> int:
    """Try out vertices that the relaxation half uses, those at which it branches first."""
    graph = space.graph
    relaxation = CuttingPlanes(space).relaxation
    relaxation.approach(_PROBE_ITERATIONS)
    space.warm_start = relaxation.save()
    used = relaxation.vertex_values
    spreading = (np.bincount(sources_of(graph), relaxation.arc_values) - used).clip(min=0)
    scores = (np.minimum(used, 1 - used) + 1e-3) * (spreading + 0.02)
    scores *= 0.2 + space.random.random(len(scores))  # many tie, and most of those gain nothing
    others = (~graph.is_terminal).nonzero()[0]
    base = relaxation.dual().bound
    gap = max(space.upper - space.fixed_cost - base, 1.0)
    gains: dict[int, float] = {}
    for vertex in others[(-scores[others]).argsort(kind="stable")[:_MOST_PROBES]].tolist():
        space.meter.charge()
        bounds = np.array([relaxation.probe(vertex, use, _PROBE_ITERATIONS) for use in (0, 1)])
        gains[vertex] = ((bounds - base) / gap).clip(1e-3, 1).prod()
        if len(gains) >= _FEW_PROBES and max(gains.values()) >= _GOOD_GAIN**2:
            break
    return max(gains, key=gains.__getitem__)
