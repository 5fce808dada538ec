"""The check: whether edges are a tree that meets an instance's goal and obeys its rules.

Each part of a goal and each rule has one clause, which yields what is wrong with the tree.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints
from .errors import TreeError
from .instance import Instance, find_edges
from .text import plain_number
from .tree import (
    Partition,
    degrees_in,
    ends_of,
    is_forest,
    parents_in,
    parts_of,
    total_weight,
    tree_vertices,
    tree_weights,
    useful_vertices,
)

_LAST_DIGITS = Decimal("1e-14")  # a limit that was itself added up in floats may be this far off


def check_tree(
    instance: Instance, edges: ArrayLike, lone_vertex: int | None = None, *, is_pruned: bool = True
) -> float:
    """The length of the tree made of `edges`. Raises TreeError unless it solves the instance.

    `lone_vertex` names a tree that has neither edges nor terminals. Unless `is_pruned`, the tree
    may have branches that lead to nothing useful.
    """
    chosen = np.asarray(edges, np.int64)
    if ((chosen < 0) | (chosen >= instance.num_edges)).any():
        raise TreeError("an edge of the tree is not in the instance")
    tree = _Candidate(instance, chosen, tree_vertices(instance, chosen, lone_vertex))
    for clause in (*_CLAUSES, _useless_leaves) if is_pruned else _CLAUSES:
        for fault in clause(tree):
            raise TreeError(fault)
    return total_weight(instance, chosen)


@dataclass(frozen=True)
class _Candidate:
    instance: Instance
    edges: Ints
    vertices: Ints

    @cached_property
    def parts(self) -> Ints:
        return parts_of(self.instance, self.edges)

    @cached_property
    def degrees(self) -> Ints:
        return degrees_in(self.instance, self.edges)

    def name(self, vertex: int) -> Hashable:
        return self.instance.labels[vertex]

    def edge_name(self, edge: int) -> str:
        return f"{self.name(self.instance.tails[edge])} - {self.name(self.instance.heads[edge])}"

    def depths(self, steps: list[Decimal]) -> Iterator[tuple[int, Decimal]]:
        """Each vertex, with the sum of the edges' `steps` on the way from the root."""
        parent_of = parents_in(self.instance, self.edges)
        step_of = dict(zip(self.edges.tolist(), steps, strict=True))
        edges = find_edges(self.instance, list(parent_of), list(parent_of.values())).tolist()
        depth: dict[int, Decimal] = {}
        for (child, parent), edge in zip(parent_of.items(), edges, strict=True):
            depth[child] = depth.get(parent, Decimal(0)) + step_of[edge]
            yield child, depth[child]


def _cycles(tree: _Candidate) -> Iterator[str]:
    if is_forest(tree.edges, tree.parts):
        return
    parts = Partition()
    for u, v in ends_of(tree.instance, tree.edges):
        if not parts.join(u, v):
            yield f"edge {tree.name(u)} - {tree.name(v)} is listed twice or closes a cycle"


def _connection(tree: _Candidate) -> Iterator[str]:
    instance, parts = tree.instance, tree.parts
    if instance.goal.pairs is not None:
        for u, v in instance.goal.pairs.tolist():
            if parts[u] != parts[v]:
                yield f"{tree.name(u)} is not joined to its partner {tree.name(v)}"
        return
    if not len(tree.vertices):
        yield "the tree has no vertex"
    root = int(tree.vertices[0]) if instance.root is None else instance.root
    to_root = f"{'vertex' if instance.root is None else 'terminal'} {tree.name(root)}"
    for kind, vertices in (("terminal", instance.terminal_indices), ("vertex", tree.vertices)):
        for vertex in vertices[parts[vertices] != parts[root]].tolist():
            yield f"{kind} {tree.name(vertex)} is not joined to {to_root}"


def _directions(tree: _Candidate) -> Iterator[str]:
    if tree.instance.arc_weights is not None:
        for edge in tree.edges[np.isinf(tree_weights(tree.instance, tree.edges))]:
            yield f"the arc between {tree.edge_name(edge)} leads towards the root, not away from it"


def _groups(tree: _Candidate) -> Iterator[str]:
    if (groups := tree.instance.goal.groups) is not None:
        reached = groups.groups[np.isin(groups.members, tree.vertices)]
        for group in np.setdiff1d(np.arange(len(groups.names)), reached):
            yield f"no vertex of group {groups.names[group]} is in the tree"


def _required_edges(tree: _Candidate) -> Iterator[str]:
    for edge in np.setdiff1d(tree.instance.rules.required_edges, tree.edges):
        yield f"the required edge {tree.edge_name(edge)} is missing"


def _forbidden_edges(tree: _Candidate) -> Iterator[str]:
    for edge in np.intersect1d(tree.instance.rules.forbidden_edges, tree.edges):
        yield f"edge {tree.edge_name(edge)} is forbidden"


def _forbidden_vertices(tree: _Candidate) -> Iterator[str]:
    for vertex in np.intersect1d(tree.instance.rules.forbidden_vertices, tree.vertices):
        yield f"vertex {tree.name(vertex)} is forbidden"


def _max_degrees(tree: _Candidate) -> Iterator[str]:
    if (most := tree.instance.rules.max_degrees) is not None:
        for vertex in np.flatnonzero(tree.degrees > most).tolist():
            limit = plain_number(most[vertex])
            yield f"vertex {tree.name(vertex)} has degree {tree.degrees[vertex]}, above {limit}"


def _leaf_terminals(tree: _Candidate) -> Iterator[str]:
    if tree.instance.rules.leaf_terminals:
        for vertex in tree.instance.terminal_indices.tolist():
            if vertex != tree.instance.root and tree.degrees[vertex] > 1:
                yield f"terminal {tree.name(vertex)} is not a leaf"


def _max_hops(tree: _Candidate) -> Iterator[str]:
    if (most := tree.instance.rules.max_hops) is not None:
        for vertex, hops in tree.depths([Decimal(1)] * len(tree.edges)):
            if hops > most:
                yield f"vertex {tree.name(vertex)} is {hops} hops from the root, above {most}"


def _max_distance(tree: _Candidate) -> Iterator[str]:
    if (most := tree.instance.rules.max_distance) is not None:
        weights = tree_weights(tree.instance, tree.edges).tolist()
        for vertex, distance in tree.depths([Decimal(repr(weight)) for weight in weights]):
            if _exceeds(float(distance), most):
                far, limit = plain_number(float(distance)), plain_number(most)
                yield f"vertex {tree.name(vertex)} is {far} from the root, above {limit}"


def _budget(tree: _Candidate) -> Iterator[str]:
    budget = tree.instance.rules.budget
    if budget is not None and _exceeds(length := total_weight(tree.instance, tree.edges), budget):
        yield f"the length {plain_number(length)} is above the budget of {plain_number(budget)}"


def _useless_leaves(tree: _Candidate) -> Iterator[str]:
    for vertex in np.flatnonzero((tree.degrees == 1) & ~useful_vertices(tree.instance)).tolist():
        yield f"vertex {tree.name(vertex)} is a leaf but not a terminal"


def _exceeds(value: float, limit: float) -> bool:
    slack = 0 if float(limit).is_integer() else _LAST_DIGITS
    return Decimal(repr(float(value))) > Decimal(repr(float(limit))) * (1 + slack)


_CLAUSES = (
    _cycles,
    _connection,
    _directions,
    _groups,
    _required_edges,
    _forbidden_edges,
    _forbidden_vertices,
    _max_degrees,
    _leaf_terminals,
    _max_hops,
    _max_distance,
    _budget,
)
