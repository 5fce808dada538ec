"""Branching on vertices, for a gap that the relaxation leaves: a vertex is a terminal, or it goes.

Each branch is reduced and bounded again, from its parent's cuts and duals. Polzin (2003).
"""

import numpy as np

from .cutting_planes import CuttingPlanes, Patience
from .graph import sources_of
from .reductions import MEDIUM, reduce_by_distances, reduce_by_extension
from .spanning import span_edges
from .workspace import Workspace
import os

_DEEPEST = 100
_PATIENCE = Patience(int(os.environ.get("BW", 2)), float(os.environ.get("BS", 0.1)))
NODES = [0]
_CANDIDATES = int(os.environ.get("CA", 5))
_PROBE_ITERATIONS = int(os.environ.get("PR", 100))


def branch(space: Workspace, limit: int, depth: int = 0) -> None:
    """Raises the bound to the lesser of the two branches', so far as `limit` lets it find them."""
    vertex = _most_undecided(space)
    if vertex is None or depth == _DEEPEST:
        return
    graph = space.graph
    with_vertex = graph.is_terminal.copy()
    with_vertex[vertex] = True
    at_vertex = (graph.tails == vertex) | (graph.heads == vertex)
    bounds = []
    for is_terminal, gone in ((with_vertex, None), (graph.is_terminal, at_vertex)):
        if space.finished or space.meter.work >= limit:
            return
        NODES[0] += 1
        part = space.branch()
        try:
            part.change(gone=gone, is_terminal=is_terminal)
            _tighten(part, limit)
            if os.environ.get("V") == "3":
                print(" " * depth, part.size, part.upper - part.lower, space.meter.work // 10**6)
            if not part.finished:
                branch(part, limit, depth + 1)
        finally:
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


def _most_undecided(space: Workspace) -> int | None:
    """Of the vertices that the relaxation half uses, one whose branches both raise its bound."""
    graph = space.graph
    if graph.is_terminal.all():
        return None
    relaxation = CuttingPlanes(space).relaxation
    relaxation.approach(_PROBE_ITERATIONS)
    space.warm_start = relaxation.save()
    used = relaxation.vertex_values
    spreading = np.bincount(sources_of(graph), relaxation.arc_values) - used
    scores = (np.minimum(used, 1 - used) + 1e-3) * (
        spreading.clip(min=0) + float(os.environ.get("SP", 1e-2))
    )
    others = (~graph.is_terminal).nonzero()[0]
    candidates = others[(-scores[others]).argsort(kind="stable")[:_CANDIDATES]].tolist()
    if len(candidates) == 1:
        return candidates[0]
    gap = space.upper - space.fixed_cost - (base := relaxation.dual().bound)

    def gain(vertex: int) -> float:
        space.meter.charge()
        bounds = np.array([relaxation.probe(vertex, use, _PROBE_ITERATIONS) for use in (0, 1)])
        return float((bounds - base).clip(1e-3 * gap, gap).prod())

    return int(max(candidates, key=gain))
