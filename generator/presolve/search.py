"""The order in which the techniques are tried: cheap ones first, dear ones while a gap remains."""

import os, time

import numpy as np

from .blocks import find_blocks
from .cutting_planes import CuttingPlanes
from .branching import branch, NODES
from .dual_ascent import ascend
from .graph import subgraph, terminals_of
from .recombination import find_trees
from .reduced_costs import dear_edges
from .reductions import HEAVY, LIGHT, MEDIUM, reduce, reduce_by_extension
from .subsets import fits_subsets, solve_by_subsets
from .workspace import Workspace

T = [0.0]


def log(space, what):
    if os.environ.get("V") and space.keeps_optimum:
        print(
            f"{time.process_time() - T[0]:6.2f} {space.meter.work / 1e6:7.0f}M {what:10} n={len(space.graph.is_terminal)} m={space.size} k={space.graph.is_terminal.sum()} {space.lower:.0f} {space.upper:.0f} gap={space.upper - space.lower:.0f}"
        )


def search(space: Workspace, limit: int = 10**10) -> None:
    if space.keeps_optimum:
        T[0] = time.process_time()
        NODES[0] = 0
    space.change()
    log(space, "start")
    for step in (
        lambda: reduce(space, LIGHT),
        lambda: fits_subsets(space.graph) and solve_by_subsets(space, 30_000, 3_000_000),
        lambda: find_trees(space, 1),
        lambda: reduce(space, MEDIUM),
        lambda: split_at_cut_vertices(space, limit),
    ):
        if space.finished:
            return
        step()
        log(space, str(step.__code__.co_names[-1]))
    while not space.finished:
        before = space.size
        planes = CuttingPlanes(space)
        reducible = planes.run(int(os.environ.get("RW", 6)), limit)
        log(space, "planes")
        if not space.finished:
            planes.search_support()
            log(space, "support")
        if not space.finished:
            reduce_by_extension(space, HEAVY, planes.dual)
            reduce(space, MEDIUM)
            log(space, "reduce")
        if not space.finished:
            split_at_cut_vertices(space, limit)
        if space.size > 0.9 * before:
            break
    if not space.finished and fits_subsets(space.graph):
        solve_by_subsets(space, 300_000, 30_000_000)
        log(space, "subsets")
    if not space.finished:
        branch(space, limit)
        log(space, f"branch{NODES}")


def split_at_cut_vertices(space: Workspace, limit: int) -> None:
    """Solve each block but the largest on its own."""
    blocks, needed = find_blocks(space.graph)
    gone, contracted = blocks < 0, np.zeros(space.size, np.bool_)
    graph = space.graph._replace(is_terminal=needed)
    order = blocks.argsort(kind="stable")[np.count_nonzero(gone) :]
    groups = sorted(np.split(order, np.diff(blocks[order]).nonzero()[0] + 1), key=len)
    for edges in groups[:-1]:
        part = Workspace(subgraph(graph, edges)[0], space.meter, space.random, keeps_optimum=False)
        search(part, limit)
        if part.solved and (found := part.best_edges()) is not None:
            gone[edges] = contracted[edges[found]] = True
    if len(groups) > 1 or gone.any():
        space.change(gone=gone, contracted=contracted, is_terminal=needed)


def search_for_cuts(space: Workspace) -> None:
    if space.size:
        CuttingPlanes(space, eliminates=False).run(10, 10**9)
