"""The search stage: whatever is asked of reductions, cuts and heuristics before a model is written.

The search is a short cut. What it cannot hold, it solves without, and the check decides whether
its tree will do.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ..problem.connectivity import why_no_tree
from ..problem.errors import InputError, TreeError
from ..problem.instance import Instance
from ..problem.objective import mirrored
from ..problem.restriction import composed, restriction, with_graph_rules_only
from ..problem.tree import total_weight
from ..processes.cores import usable_cores
from ..render.size import model_size
from .clock import Clock
from .findings import Findings, checked
from .request import Request

if TYPE_CHECKING:
    from ..search.api import Presolved

_RELAXATION_SHARE = 0.2  # of the time, for the problem without its limits


def search(request: Request, clock: Clock, *, keeps_model: bool) -> Findings:
    """For `solve`."""
    instance, settings = request.instance, request.settings
    if reason := why_no_tree(instance):
        clock.monitor.notice(reason)
        return Findings(is_infeasible=True)
    if request.own or not (settings.heuristic or settings.wants_presolve):
        return _cuts_for_whole_graph(request, clock)
    if instance.rules.need_model:
        return _search_relaxation(request, clock)
    found = _search(instance, request, clock, 1.0, keeps_model)
    if not request.may_reduce:
        found = replace(found, reduction=None, cuts=None, start=None)
    return found


def search_for_files(request: Request, clock: Clock) -> Findings:
    """For `generate`, whose limits are for GAMS alone, so that the model is repeatable."""
    instance, settings = request.instance, request.settings
    if reason := why_no_tree(instance):
        clock.monitor.notice(f"{reason}; the model is infeasible")
        return Findings(is_infeasible=True)
    if not (request.may_reduce and settings.wants_presolve):
        return _cuts_for_whole_graph(request, clock)

    def fits(graph: Instance, num_cuts: int) -> bool:
        return max(model_size(graph, "cuts", num_cuts)) <= settings.fit

    def shrink(graph: Instance) -> Presolved:
        from ..search import api

        if settings.presolve:
            return api.shrink(graph, clock.monitor, with_cuts=request.formulation == "cuts")
        return api.shrink_to_fit(graph, clock.monitor, fits)

    is_small = fits(instance, instance.rules.num_listed)
    if is_small and not settings.presolve and not _is_as_searched(instance):
        return Findings()  # the root and the rules stay in the model
    found = _search_plain(instance, shrink, clock)
    if found.reduction is not None and not found.reduction.instance.num_edges:
        clock.monitor.notice(
            f"presolve solved {instance.name} outright, so the model holds only its "
            "length; `solve` prints the tree, and --no-presolve writes the whole graph"
        )
    return found


def _is_as_searched(instance: Instance) -> bool:
    """Whether it is the plain problem as the search sees it, rooted at its first terminal."""
    is_plain = instance.has_plain_goal and not instance.rules
    return is_plain and instance.root == instance.terminal_indices[0]


def _cuts_for_whole_graph(request: Request, clock: Clock) -> Findings:
    """For any other than the plain problem, the cuts come later, from the model itself."""
    instance = request.instance
    if request.formulation != "cuts" or request.own or not _is_as_searched(instance):
        return Findings()

    def find_cuts(graph: Instance) -> Presolved:
        from ..search import api

        return api.find_cuts(graph, clock.monitor, deadline=clock.deadline)

    return _search_plain(instance, find_cuts, clock)


def _search_relaxation(request: Request, clock: Clock) -> Findings:
    """Limits that are loose leave the optimum as it is, and those that are not leave a bound."""
    relaxed = with_graph_rules_only(request.instance)
    found = _search(relaxed, request, clock, _RELAXATION_SHARE, keeps_model=False)
    if (best := found.best) is None:
        return found
    left = Findings(bound=best.bound, backend=found.backend, interrupted=found.interrupted)
    try:
        return left.with_tree(checked(request.instance, best.tree, best.lone_vertex))
    except TreeError:
        return left


def _search(
    instance: Instance, request: Request, clock: Clock, time_share: float, keeps_model: bool
) -> Findings:
    settings, monitor = request.settings, clock.monitor

    def run(graph: Instance) -> Presolved:
        from ..search import api

        deadline = clock.deadline_after(time_share)
        if settings.heuristic:
            return api.run_heuristic(graph, settings.heuristic, monitor, deadline=deadline)
        return api.shrink(
            graph,
            monitor,
            deadline=deadline,
            gap=settings.gap,
            with_cuts=request.formulation == "cuts",
            threads=settings.threads or usable_cores(),
            leave_time=not settings.search_may_answer,
            keeps_model=keeps_model,
        )

    if instance.has_plain_goal:
        found = _search_plain(instance, run, clock)
    else:
        found = _search_variant(instance, request, clock, time_share)
    return replace(found, backend="heuristic") if settings.heuristic else found


def _search_plain(
    instance: Instance, run: Callable[[Instance], Presolved], clock: Clock
) -> Findings:
    restricted = None if _is_as_searched(instance) else restriction(instance)
    with clock.searching():
        found = run(instance if restricted is None else restricted.instance)
    tree, bound, reduction = found.tree, found.bound, found.reduction
    if restricted is not None:
        tree = restricted.way_back.expand(tree)
        bound = min(bound + restricted.fixed_cost, total_weight(instance, tree) * (1 - 1e-15))
        reduction = restricted if reduction is None else composed(instance, restricted, reduction)
    with clock.stage("check"):
        best = checked(instance, tree)
    return Findings(
        best.with_bound(best.objective if found.proved else bound),
        backend="presolve",
        interrupted=found.interrupted,
        reduction=reduction,
        cuts=found.cuts,
        start=found.start,
    )


def _search_variant(
    instance: Instance, request: Request, clock: Clock, time_share: float
) -> Findings:
    settings = request.settings
    with clock.searching():
        if instance.goal.pairs is None:
            from ..search.variants.api import can_search, solve_goal
        else:
            from ..search.forests.api import can_search, solve_goal

        if not can_search(instance):
            if settings.heuristic:
                raise InputError("--heuristic cannot take these rules in this variant")
            return Findings()
        found = solve_goal(
            instance,
            clock.monitor,
            deadline=clock.deadline_after(time_share),
            gap=settings.gap,
            heuristic=settings.heuristic,
        )
    with clock.stage("check"):
        best = checked(instance, found.edges, found.lone_vertex)
    bound = best.objective if found.proved else mirrored(instance, found.bound)
    return Findings(best.with_bound(bound), backend="presolve", interrupted=found.interrupted)
