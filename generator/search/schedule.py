"""The order in which the techniques are tried: cheap ones first, others while a gap remains."""

import numpy as np

from .bound.dual_ascent import ascend
from .core.blocks import find_blocks
from .core.graph import subgraph, terminals_of
from .core.paths import distances_from
from .core.work import NO_LIMIT
from .exact.branch_bounds import by_relaxation
from .exact.branching import Branching
from .exact.cutting_planes import CuttingPlanes, TailingOff
from .exact.dreyfus_wagner import dreyfus_wagner, dreyfus_wagner_work
from .exact.flow_rounds import resumed_rounds
from .exact.programmes import LEAST_WORK, try_subset_programmes, try_tree_decomposition
from .exact.quick_branching import QuickBranching
from .hurry import (
    answer_at_once,
    find_good_tree,
    is_late_to_reduce,
    relax_by_patches,
    suits_patches,
)
from .reduce.recombination import iterated_local_search
from .reduce.reductions import (
    HEAVY,
    LIGHT,
    MEDIUM,
    SHORT,
    reduce,
    reduce_by_alternatives,
    reduce_by_distances,
    reduce_by_extension,
    reduce_thin_parts,
)
from .reduce.subproblem import Subproblem

# A hundred million units of work take about a second.
_MOST_WORK = 6_000_000_000
_CUTS_WORK = 1_000_000_000
_BRANCHING_WORK = 2_000_000_000
_LEAST_RELAXATION_WORK = 300_000_000
_TURN_WORK = 10_000_000
_LEAST_BLOCKS_WORK = 150_000_000
_TABLE_WORK = 200_000_000

# Work for each edge:
_RELAXATION_WORK = 40_000  # what it may take; nothing before it is worth more
_THIN_WORK = 12_000
_SPARSE_BRANCHING_WORK, _DENSE_BRANCHING_WORK = 15_000, 1_500_000

_CACHED = 5000  # edges; so few stay in the processor's cache in any order
_SPARSE, _DENSE = 2, 4  # edges for each vertex
_MOST_BRANCHED = 15_000  # edges of a sparse graph; with more, a branch is not quick
_MANY_TERMINALS = 200
_WIDE_OPEN = 10  # terminals' shares of the tree; with so wide a gap, reduced costs remove nothing
_SHRUNK = 0.85  # of the edges; with fewer left, the reductions get another round
_WORK_PER_GAP = 200  # times the work so far
_TELLING = 0.002  # of the branches; with fewer done, a forecast means nothing
_REROOTING_RATIO = 8
_RIVAL_SHARE = 0.1
_SOLVER_SHARE = 0.2  # of the time that is left once the relaxation has given what it can
_CUTS_SHARE = 0.5  # of the time, when only cuts are wanted
_CUTS_TAILING_OFF = TailingOff(rounds=10, share=0.03)
_TAILING_OFF = TailingOff(rounds=5, share=0.03)


def search(problem: Subproblem, limit: int = _MOST_WORK) -> None:
    """Close the gap or, by the time that the counter reaches `limit`, narrow it."""
    began = problem.counter.work
    for step in (_reduce_lightly, _reduce_further, _branch_if_quick, _relax_and_reduce, _enumerate):
        if problem.finished or problem.counter.work >= limit:
            return
        step(problem, began, limit)


def search_for_cuts(problem: Subproblem) -> None:
    """Cuts for the graph as it is, and a good tree."""
    problem.counter.leave(1 - _CUTS_SHARE)
    if problem.size:
        planes = CuttingPlanes(problem, eliminates=False)
        planes.run(_CUTS_TAILING_OFF, _CUTS_WORK)
        if not problem.finished:
            planes.search_support()


def split_at_cut_vertices(problem: Subproblem, limit: int) -> None:
    """Solve each block but the largest on its own, with about as much work as was done so far."""
    blocks, needed = find_blocks(problem.graph)
    gone, contracted = blocks < 0, np.zeros(problem.size, np.bool_)
    graph = problem.graph._replace(is_terminal=needed)
    order = blocks.argsort(kind="stable")[np.count_nonzero(gone) :]
    groups = sorted(np.split(order, np.diff(blocks[order]).nonzero()[0] + 1), key=len)
    spent = problem.counter.work
    limit = min(limit, spent + max(spent, _LEAST_BLOCKS_WORK))
    for edges in groups[:-1]:
        if problem.counter.work >= limit or problem.counter.stopped:
            break
        if len(edges) == 1:
            contracted[edges] = True
            continue
        part = Subproblem(
            subgraph(graph, edges)[0], problem.counter, problem.random, keeps_optimum=False
        )
        search(part, limit)
        if part.solved and (found := part.best_edges()) is not None:
            gone[edges] = contracted[edges[found]] = True
    if len(groups) > 1 or gone.any():
        problem.change(gone=gone, contracted=contracted, is_terminal=needed)


def _reduce_lightly(problem: Subproblem, began: int, limit: int) -> None:
    problem.change()
    if problem.size > _CACHED and not problem.finished:
        problem.gather_neighbours()
    if has_answer := is_late_to_reduce(problem):
        answer_at_once(problem)
    if _has_many_terminals(problem) and problem.size <= _SPARSE * len(problem.graph.is_terminal):
        before = problem.size
        reduce_by_distances(problem)
        reduce_by_alternatives(problem, LIGHT)
        if problem.size > _SHRUNK * before and suits_patches(problem):
            if not has_answer:
                find_good_tree(problem)
            relax_by_patches(problem)
        reduce_by_alternatives(problem, SHORT)
        _try_thin_parts(problem, max(_stake(problem, began), _THIN_WORK * problem.size))
    reduce(problem, LIGHT, limit)
    stake = _stake(problem, began)
    try_tree_decomposition(problem, stake)
    try_subset_programmes(problem, stake // (4 if _is_dense(problem) else 1))


def _reduce_further(problem: Subproblem, began: int, limit: int) -> None:
    counter, unfinished = problem.counter, True
    while unfinished and not problem.finished and counter.work < limit:
        share = (problem.upper - problem.fixed_cost) / np.count_nonzero(problem.graph.is_terminal)
        is_wide_open, untouched = problem.upper - problem.lower > _WIDE_OPEN * share, problem.size
        pause = min(limit, 2 * counter.work - began)
        unfinished = not is_wide_open and reduce(problem, MEDIUM, pause)
        before = problem.size
        if not problem.finished:
            split_at_cut_vertices(problem, limit)
        _try_thin_parts(problem, min((counter.work - began) // 4, _THIN_WORK * problem.size))
        unfinished |= problem.size < _SHRUNK * before
        if is_wide_open and problem.size > _SHRUNK * untouched:
            return
        stake = _stake(problem, began)
        try_tree_decomposition(problem, stake // (4 if unfinished else 1))
        if not _is_dense(problem):
            try_subset_programmes(problem, 2 * stake)


def _branch_if_quick(problem: Subproblem, began: int, limit: int) -> None:
    """On a dense or a random graph, dual ascent at each branch may beat the relaxation."""
    if _has_many_terminals(problem) or problem.gap:  # it raises the bound only at its very end
        return
    counter, is_dense, stake = problem.counter, _is_dense(problem), _stake(problem, began)
    if not is_dense and problem.size > _MOST_BRANCHED:
        return
    trial = max(stake, 3 * _TURN_WORK) if is_dense else max(stake // 8, _TURN_WORK // 10)
    affordable = problem.size * (_DENSE_BRANCHING_WORK if is_dense else _SPARSE_BRANCHING_WORK)
    branching, perturbing = QuickBranching(problem), 0 if is_dense else trial
    while not branching.is_over and counter.work < limit:
        if branching.work >= trial and 2 * branching.work + branching.work_left > affordable:
            break
        # A better tree saves many branches; but after a while, the branches find it sooner.
        if branching.work + stake // 2 >= 8 * perturbing * max(1, perturbing / _TURN_WORK / 2):
            start = counter.work
            iterated_local_search(problem, start + max(perturbing, stake // 8))
            perturbing += counter.work - start
        branching.take_turn()
    if is_dense:
        try_subset_programmes(problem, 2 * stake)


def _relax_and_reduce(problem: Subproblem, began: int, limit: int) -> None:
    counter, is_rerooted = problem.counter, False
    while not problem.finished and counter.work < limit:
        before, rounds = problem.size, resumed_rounds(problem)
        pause = counter.work + max(_LEAST_RELAXATION_WORK, _RELAXATION_WORK * before)
        rounds.run(_TAILING_OFF, min(limit, pause))
        is_slow = counter.work >= pause
        if not problem.finished:
            reduce_by_extension(problem, HEAVY, rounds.dual)
            reduce_by_alternatives(problem, MEDIUM)
        if not problem.finished:
            split_at_cut_vertices(problem, limit)
        spent = counter.work - began
        _try_thin_parts(problem, min(spent // 4, 2 * _THIN_WORK * problem.size))
        try_subset_programmes(problem, _stake(problem, began) // 4)
        # The wider the gap that the relaxation leaves, the less hope there is in branching.
        gap = (problem.upper - problem.lower) / max(problem.upper - problem.fixed_cost, 1)
        affordable = spent * float(np.clip(_WORK_PER_GAP * gap, 0.5, 50))
        try_tree_decomposition(problem, int(min(affordable, limit - counter.work)))
        if problem.size > 0.9 * before and not is_slow:
            if is_rerooted or problem.finished or _gap_ratio(problem) < _REROOTING_RATIO:
                return
            # The relaxation depends on the root, and so nearly closes the gap that another may.
            is_rerooted, problem.warm_start = True, None
            problem.root = int(problem.random.choice(terminals_of(problem.graph)))
            if _is_small_world(problem):  # there, cuts alone lead the branches to better trees
                CuttingPlanes(problem).run(_TAILING_OFF, limit)


def _enumerate(problem: Subproblem, began: int, limit: int) -> None:
    counter = problem.counter
    if problem.keeps_optimum and limit != NO_LIMIT:  # a backend may follow
        counter.leave(_SOLVER_SHARE)
    spent = counter.work - began
    if dreyfus_wagner_work(problem.graph) <= _TABLE_WORK:
        dreyfus_wagner(problem)
    try_tree_decomposition(problem, 4 * spent)
    try_subset_programmes(problem, 4 * spent)
    if not problem.finished and problem.warm_start is not None:
        rounds, pause = resumed_rounds(problem), min(limit, counter.work + spent // 8 + _TURN_WORK)
        while not problem.finished and counter.work < pause:
            rounds.search_nearby()
    iterated_local_search(problem, min(limit, counter.work + spent // 16))
    if not problem.finished:
        _race(problem, limit if limit == NO_LIMIT else min(limit, counter.work + _BRANCHING_WORK))


def _race(problem: Subproblem, limit: int) -> None:
    """Branch with both bounds. Most turns go to the one that seems nearer its end."""
    counter = problem.counter
    rivals: list[QuickBranching | Branching[Subproblem]]
    rivals = [QuickBranching(problem), Branching(problem, by_relaxation)]
    if _gap_ratio(problem) >= (4 if _is_dense(problem) else 2):
        rivals.reverse()
    while counter.work < limit and (rivals := [each for each in rivals if not each.is_over]):
        ranked = sorted(
            rivals, key=lambda each: each.work_left if each.share_done > _TELLING else np.inf
        )
        is_neglected = ranked[-1].work < _RIVAL_SHARE * ranked[0].work
        ranked[-1 if is_neglected else 0].run(min(limit, counter.work + _TURN_WORK))


def _stake(problem: Subproblem, began: int) -> int:
    """How much work to risk on a technique that may fail: no more than was done so far."""
    return min(problem.counter.work - began, _RELAXATION_WORK * problem.size)


def _gap_ratio(problem: Subproblem) -> float:
    """How many times as wide a gap dual ascent leaves as the best bound does."""
    quick_bound = problem.fixed_cost + ascend(problem.graph, problem.root, problem.counter).bound
    return (problem.upper - quick_bound) / (problem.upper - problem.lower)


def _has_many_terminals(problem: Subproblem) -> bool:
    return int(problem.graph.is_terminal.sum()) >= _MANY_TERMINALS


def _is_small_world(problem: Subproblem) -> bool:
    graph = problem.graph
    hops = distances_from(graph, np.ones(len(graph.targets)), np.array([problem.root]))
    return bool(hops.max() <= np.log2(len(hops)))


def _try_thin_parts(problem: Subproblem, work: int) -> None:
    if not problem.finished and not _is_dense(problem):
        reduce_thin_parts(problem, max(work, LEAST_WORK))


def _is_dense(problem: Subproblem) -> bool:
    return problem.size >= _DENSE * len(problem.graph.is_terminal)
