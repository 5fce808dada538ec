"""Steiner trees as arrays of edge indices: the check, and turning a solver's edges into one."""

import math
from collections import defaultdict
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints
from .errors import TreeError
from .instance import Instance


def check_tree(instance: Instance, edges: ArrayLike) -> float:
    """The length of the tree made of `edges`. Raises TreeError unless it is a Steiner tree."""
    chosen = np.asarray(edges, np.int64)
    if ((chosen < 0) | (chosen >= instance.num_edges)).any():
        raise TreeError("an edge of the tree is not in the instance")
    label = instance.labels
    parts = _Partition()
    degree: dict[int, int] = defaultdict(int)
    for u, v in zip(instance.tails[chosen].tolist(), instance.heads[chosen].tolist(), strict=True):
        if not parts.join(u, v):
            raise TreeError(f"edge {label[u]} - {label[v]} is listed twice or closes a cycle")
        degree[u] += 1
        degree[v] += 1
    terminals = instance.terminal_indices.tolist()
    root = terminals[0]
    for kind, vertices in (("terminal", terminals), ("vertex", list(degree))):
        for vertex in vertices:
            if parts.find(vertex) != parts.find(root):
                raise TreeError(f"{kind} {label[vertex]} is not joined to terminal {label[root]}")
    for vertex in sorted(degree.keys() - set(terminals)):
        if degree[vertex] == 1:
            raise TreeError(f"vertex {label[vertex]} is a leaf but not a terminal")
    return total_weight(instance, chosen)


def total_weight(instance: Instance, edges: Ints) -> float:
    """The weights added as the decimals that the user wrote, so that 0.1 + 0.2 is 0.3."""
    weights = instance.weights[edges]
    if (weights == np.floor(weights)).all():
        return math.fsum(weights.tolist())
    return float(sum(Decimal(repr(weight)) for weight in weights.tolist()))


def tidy_tree(instance: Instance, edges: ArrayLike) -> Ints:
    """The cheapest spanning forest of `edges`, without the branches that lead to no terminal.

    An optimal answer may hold spare zero-weight edges, and an early one may hold any.
    """
    chosen = np.unique(np.asarray(edges, np.int64))
    chosen = chosen[np.argsort(instance.weights[chosen], kind="stable")]
    parts = _Partition()
    neighbours: dict[int, dict[int, int]] = defaultdict(dict)
    ends = zip(instance.tails[chosen].tolist(), instance.heads[chosen].tolist(), strict=True)
    for edge, (u, v) in zip(chosen.tolist(), ends, strict=True):
        if parts.join(u, v):
            neighbours[u][v] = neighbours[v][u] = edge
    terminals = set(instance.terminal_indices.tolist())
    for vertex in list(neighbours):
        while vertex not in terminals and len(neighbours[vertex]) == 1:
            inner, _ = neighbours[vertex].popitem()
            del neighbours[inner][vertex]
            vertex = inner
    kept = {edge for around in neighbours.values() for edge in around.values()}
    return np.array(sorted(kept), np.int64)


def towards_root(instance: Instance, tree: Ints) -> tuple[Ints, Ints]:
    """The tree's edges as arcs (child, parent) that point to the first terminal, by child."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for u, v in zip(instance.tails[tree].tolist(), instance.heads[tree].tolist(), strict=True):
        neighbours[u].append(v)
        neighbours[v].append(u)
    root = int(instance.terminal_indices[0])
    parent_of = {}
    pending = [root]
    while pending:
        parent = pending.pop()
        for child in neighbours[parent]:
            if child != root and child not in parent_of:
                parent_of[child] = parent
                pending.append(child)
    children = sorted(parent_of)
    return np.array(children, np.int64), np.array([parent_of[c] for c in children], np.int64)


class _Partition:
    """Disjoint sets of the vertices met so far."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def find(self, vertex: int) -> int:
        parent = self._parent
        while (above := parent.get(vertex, vertex)) != vertex:
            parent[vertex] = vertex = parent.get(above, above)
        return vertex

    def join(self, u: int, v: int) -> bool:
        """Merge the two sets; False if they were one already."""
        u, v = self.find(u), self.find(v)
        self._parent[u] = v
        return u != v
