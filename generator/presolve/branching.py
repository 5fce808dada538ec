"""Branching on vertices, for a gap that the relaxation leaves: a vertex is a terminal, or it goes.

Each branch is reduced and bounded again, from its parent's cuts and duals. Polzin (2003).
"""

import numpy as np

from .cutting_planes import CuttingPlanes
from .graph import Graph
from .reductions import MEDIUM, reduce_by_distances, reduce_by_extension
from .spanning import span_edges
from .workspace import Workspace
import os

_DEEPEST = 100
_WINDOW = int(os.environ.get("BW", 2))
NODES = [0]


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
        planes.run(_WINDOW, limit)
        if not part.finished:
            reduce_by_extension(part, MEDIUM, planes.dual)
        if part.size > 0.8 * before:
            return


def _most_undecided(space: Workspace) -> int | None:
    graph, start = space.graph, space.warm_start
    if start is None or graph.is_terminal.all():
        return None
    used = np.zeros(len(graph.is_terminal) + 1)
    used[start.numbers] = start.vertex_values
    flow = np.zeros(len(used))
    np.add.at(flow, start.numbers[start.tails], start.arc_values)
    mode = int(os.environ.get("BM", 0))
    scores = (np.minimum(used, 1 - used) + 1e-3)[:-1]
    if mode == 1:
        scores = scores * (1 + flow[:-1])
    if mode == 2:
        scores = scores * (1e-2 + (flow - used)[:-1])
    if mode == 3:
        scores = scores * np.diff(graph.starts)
    if mode == 4:
        scores = scores * np.add.reduceat(graph.costs, graph.starts[:-1])
    return int(np.where(graph.is_terminal, -1, scores).argmax())
