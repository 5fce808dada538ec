"""The order in which the techniques are tried: cheap ones first, dear ones while a gap remains."""

import numpy as np

from .blocks import find_blocks
from .branching import NODES, branch
from .cutting_planes import CuttingPlanes, Patience
from .dreyfus_wagner import solve_by_table, table_work
from .graph import subgraph
from .recombination import find_trees, wander
from .reductions import HEAVY, LIGHT, MEDIUM, reduce, reduce_by_extension
from .subsets import fits_subsets, solve_by_subsets
from .workspace import Workspace

# A hundred million units of work take about a second.
MOST_WORK = 6_000_000_000
_CUTS_WORK = 1_000_000_000
_BRANCHING_WORK = 2_000_000_000
_LEAST_SUBSETS_WORK = 8_000_000
_MOST_SUBSETS_WORK = 500_000_000
_SOLVER_SHARE = 0.2  # of the time that is left once the relaxation has given what it can
_CUTS_SHARE = 0.5  # of the time, when only cuts are wanted
_PATIENCE = Patience(rounds=10, share=0.03)

import os
import time

T = [0.0]


def log(space, what):
    if os.environ.get("V") and space.keeps_optimum:
        print(
            f"{time.process_time() - T[0]:6.2f} {space.meter.work / 1e6:7.0f}M {what:10} n={len(space.graph.is_terminal)} m={space.size} k={space.graph.is_terminal.sum()} {space.lower:.0f} {space.upper:.0f} gap={space.upper - space.lower:.0f}"
        )


def search(space: Workspace, limit: int = MOST_WORK) -> None:
    """Close the gap or, by the time that the meter reaches `limit`, narrow it."""
    if space.keeps_optimum:
        T[0] = time.process_time()
        NODES[0] = 0
    began = space.meter.work
    for step in (_reduce_lightly, _reduce_further, _cut_and_reduce, _enumerate):
        if space.finished or space.meter.work >= limit:
            return
        step(space, began, limit)
        log(space, step.__name__ + str(NODES))


def search_for_cuts(space: Workspace) -> None:
    """Cuts for the graph as it is, and a good tree."""
    space.meter.leave(1 - _CUTS_SHARE)
    if space.size:
        planes = CuttingPlanes(space, eliminates=False)
        planes.run(_PATIENCE, _CUTS_WORK)
        if not space.finished:
            planes.search_support()


def split_at_cut_vertices(space: Workspace, limit: int) -> None:
    """Solve each block but the largest on its own, with at most a third of the work left."""
    blocks, needed = find_blocks(space.graph)
    gone, contracted = blocks < 0, np.zeros(space.size, np.bool_)
    graph = space.graph._replace(is_terminal=needed)
    order = blocks.argsort(kind="stable")[np.count_nonzero(gone) :]
    groups = sorted(np.split(order, np.diff(blocks[order]).nonzero()[0] + 1), key=len)
    limit -= (limit - space.meter.work) * 2 // 3
    for edges in groups[:-1]:
        if space.meter.work >= limit or space.meter.stopped:
            break
        if len(edges) == 1:
            contracted[edges] = True
            continue
        part = Workspace(subgraph(graph, edges)[0], space.meter, space.random, keeps_optimum=False)
        search(part, limit)
        if part.solved and (found := part.best_edges()) is not None:
            gone[edges] = contracted[edges[found]] = True
    if len(groups) > 1 or gone.any():
        space.change(gone=gone, contracted=contracted, is_terminal=needed)


def _reduce_lightly(space: Workspace, began: int, limit: int) -> None:
    space.change()
    reduce(space, LIGHT, limit)
    log(space, "light")
    _try_subsets(space, space.meter.work - began)
    log(space, "subsets")
    if not space.finished:
        find_trees(space, 1)


def _reduce_further(space: Workspace, began: int, limit: int) -> None:
    pays = True
    while pays and not space.finished and space.meter.work < limit:
        pays = reduce(space, MEDIUM, min(limit, 2 * space.meter.work - began))
        log(space, "medium")
        if not space.finished:
            split_at_cut_vertices(space, limit)
        _try_subsets(space, 2 * (space.meter.work - began))
        log(space, "subsets")


def _cut_and_reduce(space: Workspace, began: int, limit: int) -> None:
    while not space.finished and space.meter.work < limit:
        before = space.size
        planes = CuttingPlanes(space)
        planes.run(_PATIENCE, limit)
        log(space, "planes")
        if not space.finished:
            planes.search_support()
        if not space.finished:
            reduce_by_extension(space, HEAVY, planes.dual)
            reduce(space, MEDIUM, limit)
        if not space.finished:
            split_at_cut_vertices(space, limit)
        _try_subsets(space, (space.meter.work - began) // 2)
        log(space, "reduced")
        if space.size > 0.9 * before:
            return


def _enumerate(space: Workspace, began: int, limit: int) -> None:
    if space.keeps_optimum:
        space.meter.leave(_SOLVER_SHARE)
    _try_subsets(
        space,
        4 * (space.meter.work - began) + 100_000_000 * (table_work(space.graph) < 100_000_000),
    )
    wander(space, space.meter.work + (space.meter.work - began) // int(os.environ.get("WD", 4)))
    log(space, "wander")
    if not space.finished:
        branch(space, min(limit, space.meter.work + _BRANCHING_WORK))


def _try_subsets(space: Workspace, work: int) -> None:
    """The dynamic programmes, if the terminals are few and the end seems within `work`."""
    work = min(max(work, _LEAST_SUBSETS_WORK), _MOST_SUBSETS_WORK)
    if space.finished or not fits_subsets(space.graph):
        return
    if table_work(space.graph) <= work:
        solve_by_table(space)
    else:
        solve_by_subsets(space, work)
