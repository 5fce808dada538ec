"""What the pipeline calls. Every function takes an instance whose terminals are connected."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..problem.arrays import Ints
from ..problem.instance import Instance
from ..problem.monitor import Monitor
from ..problem.reduction import Cuts, Reduction
from ..problem.settings import HEURISTICS, require_choice
from ..problem.tree import total_weight
from .core.compiling import announce_compiling, load_kernels, start_up_seconds
from .core.distance_network import distance_network_tree
from .core.units import Scaled, scale
from .core.work import NO_LIMIT, Stopped, WorkCounter
from .fitting import largest_that_fits
from .handover import cuts_of, first_cuts, hand_over, no_reduction, solved_reduction
from .heuristics import run_named
from .reduce.subproblem import Subproblem
from .schedule import search, search_for_cuts

__all__ = [
    "Presolved",
    "find_cuts",
    "prepare",
    "run_heuristic",
    "shrink",
    "shrink_to_fit",
    "start_up_seconds",
]

_SEED = 2022


@dataclass(frozen=True)
class Presolved:
    """`tree` and `bound` are about the original instance; `cuts` and `start` about the reduced."""

    tree: Ints
    bound: float
    proved: bool
    interrupted: bool = False
    reduction: Reduction | None = None
    cuts: Cuts | None = None
    start: Ints | None = None


def prepare(monitor: Monitor) -> None:
    """Load every kernel now, before a series of timed runs. A single run loads what it needs."""
    load_kernels(monitor)


def shrink(
    instance: Instance,
    monitor: Monitor,
    *,
    deadline: float | None = None,
    gap: float = 0.0,
    with_cuts: bool = False,
    threads: int = 1,
    leave_time: bool = True,
    keeps_model: bool = True,
) -> Presolved:
    """Reduce the instance until the bounds are within `gap`, or a fixed amount of work is done.

    Without `leave_time` for a backend, a search that has a deadline goes on until then. After that
    it gives a reduction only to a caller that `keeps_model`, since making one takes time too.
    """

    def work(_: Scaled, problem: Subproblem) -> None:
        problem.gap, problem.counter.threads = gap, threads
        if leave_time or deadline is None:
            search(problem)
        else:
            search(problem, NO_LIMIT)

    def finish(found: Presolved, scaled: Scaled, problem: Subproblem) -> Presolved:
        if found.proved:
            reduction = solved_reduction(instance, found.tree)
            return replace(found, reduction=reduction, start=found.tree[:0])
        if not (leave_time or keeps_model or problem.counter.seconds_left()):
            return found
        if not scaled.is_faithful:
            return replace(found, reduction=no_reduction(instance), start=found.tree)
        reduction, cuts, start = hand_over(instance, scaled, problem)
        return replace(found, reduction=reduction, cuts=cuts if with_cuts else None, start=start)

    return _run(instance, monitor, deadline, "presolve", work, finish)


def shrink_to_fit(
    instance: Instance, monitor: Monitor, fits: Callable[[Instance, int], bool]
) -> Presolved:
    """Reduce the instance only until its model `fits`, and add the cuts that there is room for.

    `fits(reduced, num_cuts)` judges a model's size. The result has no reduction if the instance
    fits as it is. If nothing fits, it has the smallest graph that was reached, with all its cuts.
    """
    if fits(instance, 0):
        found = find_cuts(instance, monitor)
    else:
        found = _reduce_to_fit(instance, monitor, fits)
    if found.interrupted:
        return found
    small = instance if found.reduction is None else found.reduction.instance
    if found.reduction is not None:
        tight = find_cuts(small, Monitor())
        starts = [start for start in (found.start, tight.start) if start is not None]
        start = min(starts, key=lambda edges: total_weight(small, edges))
        found = replace(found, cuts=tight.cuts, start=start, interrupted=tight.interrupted)
    if found.cuts is None or not fits(small, 0):
        return found
    counts = range(1, len(found.cuts.starts))
    room = bisect_left(counts, True, key=lambda count: not fits(small, count))
    return replace(found, cuts=first_cuts(found.cuts, room))


def _reduce_to_fit(
    instance: Instance, monitor: Monitor, fits: Callable[[Instance, int], bool]
) -> Presolved:
    states: list[Subproblem] = []

    def work(scaled: Scaled, problem: Subproblem) -> None:
        def leaves_room_for_cuts(state: Subproblem) -> bool:
            small = hand_over(instance, scaled, state)[0].instance
            return fits(small, small.num_vertices if small.num_edges else 0)

        if scaled.is_faithful:
            states.append(largest_that_fits(problem, leaves_room_for_cuts))

    def finish(found: Presolved, scaled: Scaled, problem: Subproblem) -> Presolved:
        if not states:
            return replace(found, reduction=no_reduction(instance), start=found.tree)
        reduction, _, start = hand_over(instance, scaled, states[0])
        return replace(found, reduction=reduction, start=start)

    return _run(instance, monitor, None, "presolve", work, finish)


def find_cuts(instance: Instance, monitor: Monitor, *, deadline: float | None = None) -> Presolved:
    """Cuts and a start for the instance as it is."""

    def finish(found: Presolved, scaled: Scaled, problem: Subproblem) -> Presolved:
        cuts = None if problem.warm_start is None else cuts_of(instance, problem.warm_start)
        return replace(found, cuts=cuts, start=found.tree)

    return _run(instance, monitor, deadline, "cuts", lambda _, p: search_for_cuts(p), finish)


def run_heuristic(
    instance: Instance, name: str, monitor: Monitor, *, deadline: float | None = None
) -> Presolved:
    """The named heuristic's tree, and a lower bound. Cut short, it gives the best tree so far."""
    require_choice("--heuristic", name, HEURISTICS)
    return _run(instance, monitor, deadline, name, lambda _, p: run_named(p, name), lambda f, *_: f)


def _run(
    instance: Instance,
    monitor: Monitor,
    deadline: float | None,
    stage: str,
    work: Callable[[Scaled, Subproblem], None],
    finish: Callable[[Presolved, Scaled, Subproblem], Presolved],
) -> Presolved:
    announce_compiling(monitor)
    counter = WorkCounter(deadline)

    def task() -> Presolved:
        scaled = scale(instance)
        problem = Subproblem(scaled.graph, counter, np.random.default_rng(_SEED), step=scaled.step)
        tree, bound = distance_network_tree(scaled.graph)
        problem.offer(tree)
        problem.raise_bound(bound)
        problem.on_progress = lambda: monitor.progress(
            stage,
            scaled.to_user(problem.upper),
            scaled.bound_to_user(min(problem.lower, problem.upper)),
        )
        try:
            problem.on_progress()
            counter.checkpoint()
            work(scaled, problem)
        except Stopped:
            pass
        except KeyboardInterrupt:  # a monitor may raise it too
            counter.interrupted = True
        problem.on_progress = lambda: None
        return finish(_best_of(instance, scaled, problem), scaled, problem)

    return replace(counter.run(task), interrupted=counter.interrupted)


def _best_of(instance: Instance, scaled: Scaled, problem: Subproblem) -> Presolved:
    problem.known_tree()
    best = problem.best_tree()
    assert best is not None
    tree = np.sort(scaled.edges[problem.first.edges[best.arcs]])
    length = total_weight(instance, tree)
    if problem.solved and scaled.is_faithful:
        return Presolved(tree, length, proved=True)
    bound = scaled.bound_to_user(min(problem.lower, problem.upper))
    return Presolved(tree, min(bound, math.nextafter(length, 0)), proved=False)
