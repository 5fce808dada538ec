"""An instance of the Steiner tree problem in graphs."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints
from .errors import InputError

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An undirected graph with non-negative weights, and the terminals that a tree must join.

    Inside, vertices are the numbers 0..n-1, and the graph is simple: `tails < heads`, sorted by
    tail and then head. `labels` holds the user's name for each vertex, and `coordinates` a row
    (x, y). `dearer_edges` remembers the parallel edges that were dropped, as the index of the
    edge that stayed and their own weight, since someone else's tree may use them.
    """

    name: str
    labels: Sequence[Hashable]
    tails: Ints
    heads: Ints
    weights: Floats
    terminal_indices: Ints
    coordinates: Floats | None = None
    warnings: tuple[str, ...] = ()
    dearer_edges: tuple[Ints, Floats] | None = None

    @staticmethod
    def from_edges(
        edges: Iterable[Any], terminals: Iterable[Hashable], *, name: str = "instance"
    ) -> Instance:
        """An instance from `(u, v, weight)` triples, or from a dict `{(u, v): weight}`.

        Vertices are any hashable labels. If no edge has a weight, each weighs 1.
        """
        from .builders import from_edges

        return from_edges(edges, terminals, name)

    @staticmethod
    def from_networkx(
        graph: nx.Graph[Any],
        terminals: Iterable[Hashable],
        *,
        weight: str | None = "weight",
        name: str | None = None,
    ) -> Instance:
        """An instance from a networkx graph or multigraph.

        `weight` names the edge attribute; with None each edge weighs 1. A directed graph is taken
        only if it is the same both ways. The node attribute `pos`, or `x` and `y`, is kept.
        """
        from .builders import from_networkx

        return from_networkx(graph, terminals, weight, name)

    @staticmethod
    def from_pandas(
        frame: pd.DataFrame,
        terminals: Iterable[Hashable],
        *,
        columns: Sequence[Hashable] | None = None,
        name: str = "instance",
    ) -> Instance:
        """An instance from an edge list, or from a matrix whose index and columns are the vertices.

        `columns` names an edge list's two ends and its weight, where they have unusual names; with
        only the two ends, each edge weighs 1.
        """
        from .builders import from_pandas

        return from_pandas(frame, terminals, columns, name)

    @property
    def num_vertices(self) -> int:
        return len(self.labels)

    @property
    def num_edges(self) -> int:
        return len(self.weights)

    @property
    def num_terminals(self) -> int:
        return len(self.terminal_indices)

    @property
    def terminals(self) -> list[Hashable]:
        """The terminals, in the user's labels."""
        return [self.labels[vertex] for vertex in self.terminal_indices.tolist()]

    def __repr__(self) -> str:
        return (
            f"Instance({self.name!r}, {self.num_vertices} vertices, {self.num_edges} edges, "
            f"{self.num_terminals} terminals)"
        )

    @cached_property
    def _edge_keys(self) -> Ints:
        return self.tails * self.num_vertices + self.heads


def make_instance(
    name: str,
    labels: Sequence[Hashable],
    tails: ArrayLike,
    heads: ArrayLike,
    weights: ArrayLike,
    terminals: ArrayLike,
    coordinates: Floats | None = None,
    warnings: Iterable[str] = (),
) -> Instance:
    """Build an Instance from vertex indices; loops go, and the cheapest parallel edge stays."""
    u, v = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    cost = np.asarray(weights, np.float64) + 0.0  # turns -0.0 into 0.0
    chosen = np.unique(np.asarray(terminals, np.int64))
    if not len(chosen):
        raise InputError(f"{name}: there are no terminals")
    if any(len(ends) and (ends.min() < 0 or ends.max() >= len(labels)) for ends in (u, v, chosen)):
        raise InputError(f"{name}: a vertex is outside 1..{len(labels)}")
    unusable = np.flatnonzero(~np.isfinite(cost) | (cost < 0))
    if len(unusable):
        at = unusable[0]
        kind = "negative" if cost[at] < 0 else "not a finite number"
        raise InputError(f"{name}: the weight of edge {labels[u[at]]} - {labels[v[at]]} is {kind}")

    proper = u != v
    keys = (np.minimum(u, v) * len(labels) + np.maximum(u, v))[proper]
    order = np.argsort(keys)
    keys, cost = keys[order], cost[proper][order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    dearer = None
    if len(firsts) < len(keys):
        least = np.minimum.reduceat(cost, firsts)
        edge = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(keys)))
        dropped = cost > least[edge]
        keys, cost, dearer = keys[firsts], least, (edge[dropped], cost[dropped])
    low, high = np.divmod(keys, len(labels))
    return Instance(name, labels, low, high, cost, chosen, coordinates, tuple(warnings), dearer)


def find_edges(instance: Instance, tails: ArrayLike, heads: ArrayLike) -> Ints:
    """The index of the edge between each pair of vertices, or -1 where there is none."""
    u, v = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    if not instance.num_edges:
        return np.full(len(u), -1)
    wanted = np.minimum(u, v) * instance.num_vertices + np.maximum(u, v)
    at = np.searchsorted(instance._edge_keys, wanted).clip(max=instance.num_edges - 1)
    found = (instance._edge_keys[at] == wanted) & (np.maximum(u, v) < instance.num_vertices)
    return np.where(found, at, -1)


def fingerprint(instance: Instance) -> str:
    """A digest of the edges, weights and terminals. Names, labels and file layout do not count."""
    digest = hashlib.sha256()
    for part in (instance.tails, instance.heads, instance.terminal_indices):
        digest.update(len(part).to_bytes(8, "little") + part.astype("<i8").tobytes())
    digest.update(instance.weights.astype("<f8").tobytes())
    return digest.hexdigest()[:32]


def is_numbered_from_one(instance: Instance) -> bool:
    numbers = range(1, instance.num_vertices + 1)
    return instance.labels == numbers or list(instance.labels) == list(numbers)
