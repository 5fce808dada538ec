"""Whether a tree can exist at all, as far as the graph and the changes to it can tell."""

from collections.abc import Iterator, Sequence

import numpy as np

from .arrays import Bools, Ints
from .goal import Groups
from .instance import Instance
from .labels import first_few
from .tree import Partition, ends_of, leaders, parts_of, tree_vertices


def why_no_tree(instance: Instance) -> str | None:
    """A sentence that names the cause, or None if there is a tree.

    Only the rules that need a model, such as degrees and hops, are not looked at.
    """
    causes = _apart_pairs if instance.goal.pairs is not None else _cut_off
    cause = next(_contradictions(instance), None) or next(causes(instance), None)
    return cause and f"{instance.name} has no tree: {cause}"


def components(instance: Instance) -> Ints:
    """The least vertex of each vertex's component, without what is forbidden."""
    return parts_of(instance, _allowed_edges(instance))


def reach(instance: Instance) -> tuple[int, Bools]:
    """A vertex, and those that a tree can reach from it.

    It is the root if that was given or arcs lead from it. Otherwise it lies in the component with
    the most terminals, or failing that with the most groups.
    """
    if instance.arc_weights is not None and instance.root is not None:
        return instance.root, _reach_along_arcs(instance, instance.root)
    component = components(instance)
    start = instance.goal.root
    if start is None:
        wanted = tree_vertices(instance, instance.rules.required_edges)
        if not len(wanted) and (groups := instance.goal.groups):
            allowed = ~np.isin(groups.members, instance.rules.forbidden_vertices)
            met = np.c_[component[groups.members], groups.groups][allowed]
            wanted = groups.members[allowed][np.unique(met, axis=0, return_index=True)[1]]
        counts = np.bincount(component[wanted])[component[wanted]]
        start = int(wanted[counts.argmax()]) if len(wanted) else 0
    return start, component == component[start]


def missed_groups(instance: Instance, groups: Groups, reached: Bools) -> Ints:
    """The groups that have no allowed member among the `reached`."""
    usable = reached[groups.members] & ~np.isin(groups.members, instance.rules.forbidden_vertices)
    return np.setdiff1d(np.arange(len(groups.names)), groups.groups[usable])


def _contradictions(instance: Instance) -> Iterator[str]:
    rules, labels = instance.rules, instance.labels
    forbidden, required = rules.forbidden_vertices, rules.required_edges
    for vertex in np.intersect1d(instance.terminal_indices, forbidden).tolist():
        yield f"terminal {labels[vertex]} is forbidden"
    if len(forbidden) == instance.num_vertices:
        yield "every vertex is forbidden"
    parts, allowed = Partition(), _allowed_edges(instance)
    for edge, (u, v) in zip(required.tolist(), ends_of(instance, required), strict=True):
        name = f"the required edge {labels[u]} - {labels[v]}"
        if not allowed[edge]:
            is_listed = edge in rules.forbidden_edges
            yield f"{name} {'is also forbidden' if is_listed else 'ends at a forbidden vertex'}"
        if not parts.join(u, v):
            yield f"{name} closes a cycle of required edges"
    if instance.arc_weights is not None and instance.root is not None and len(required):
        part, entries = _required_parts(instance)
        entries[part[instance.root]] += 1
        for vertex in np.flatnonzero(entries > 1).tolist():
            yield f"the required arcs at {labels[vertex]} cannot all lead away from the root"


def _apart_pairs(instance: Instance) -> Iterator[str]:
    pairs, labels = instance.goal.pairs, instance.labels
    if pairs is not None:
        sides = components(instance)[pairs]
        if apart := [f"{labels[u]} - {labels[v]}" for u, v in pairs[sides[:, 0] != sides[:, 1]]]:
            yield f"no path joins {_some('pair', apart, len(pairs))}{_because_of_rules(instance)}"


def _cut_off(instance: Instance) -> Iterator[str]:
    labels, terminals = instance.labels, instance.terminal_indices
    start, reached = reach(instance)
    kind = "terminal" if start in terminals else "vertex"
    failure = f"cannot be reached from {kind} {labels[start]}{_because_of_rules(instance)}"
    if cut_off := [labels[vertex] for vertex in terminals[~reached[terminals]].tolist()]:
        advice = f"; --skip-unreachable leaves {'them' if len(cut_off) > 1 else 'it'} out"
        yield f"{_some('terminal', cut_off, len(terminals))} {failure}{advice}"
    for u, v in ends_of(instance, instance.rules.required_edges):
        if not reached[u]:
            yield f"the required edge {labels[u]} - {labels[v]} {failure}"
    groups = instance.goal.groups
    if groups and (missed := [groups.names[at] for at in missed_groups(instance, groups, reached)]):
        yield f"{_some('group', missed, len(groups.names))} {failure}"


def _some(noun: str, names: Sequence[object], total: int) -> str:
    if len(names) == 1:
        return f"{noun} {names[0]}"
    return f"{len(names)} of the {total} {noun}s ({first_few(names)})"


def _because_of_rules(instance: Instance) -> str:
    rules = instance.rules
    if len(rules.forbidden_edges) or len(rules.forbidden_vertices):
        return " without what is forbidden"
    if instance.arc_weights is None:
        return ""
    return " along the arcs" + " with those that are required" * bool(len(rules.required_edges))


def _allowed_edges(instance: Instance) -> Bools:
    is_free = np.ones(instance.num_vertices, np.bool_)
    is_free[instance.rules.forbidden_vertices] = False
    allowed: Bools = is_free[instance.tails] & is_free[instance.heads]
    allowed[instance.rules.forbidden_edges] = False
    return allowed


def _arcs(instance: Instance, edges: Ints) -> tuple[Ints, Ints]:
    assert instance.arc_weights is not None
    ends = np.c_[instance.tails[edges], instance.heads[edges]]
    exists = np.isfinite(instance.arc_weights[edges])
    return ends[exists], ends[:, ::-1][exists]


def _required_parts(instance: Instance) -> tuple[Ints, Ints]:
    """The parts that required two-way edges join, and how many required one-way arcs enter each."""
    assert instance.arc_weights is not None
    required, size = instance.rules.required_edges, instance.num_vertices
    is_two_way = np.isfinite(instance.arc_weights[required]).all(axis=1)
    part = leaders(size, *_arcs(instance, required[is_two_way]))
    return part, np.bincount(part[_arcs(instance, required[~is_two_way])[1]], minlength=size)


def _reach_along_arcs(instance: Instance, root: int) -> Bools:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    # A tree enters each part once, so no other arc may enter where a required one does.
    part, entries = _required_parts(instance)
    tails, heads = _arcs(instance, np.flatnonzero(_allowed_edges(instance)))
    is_open = entries[part[heads]] == 0
    arcs = np.c_[[tails[is_open], heads[is_open]], _arcs(instance, instance.rules.required_edges)]
    size = instance.num_vertices
    graph = csr_array((np.ones(arcs.shape[1]), tuple(arcs)), shape=(size, size))
    reached = np.zeros(size, np.bool_)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached
