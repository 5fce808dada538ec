"""The answer to an instance: a checked tree in the original graph, and what is proved of it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import Ints
from .instance import Instance
from .text import plain_number
from .tree import towards_root

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STAGES = ("read", "presolve", "render", "solve", "check")
_MOST_EDGES_DRAWN_UNASKED = 3000


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """What `solve` returns.

    `status` is `optimal` (proved), `feasible` (a checked tree), `infeasible` or `no_solution`.
    Without a tree, `length`, `gap` and `St` are None and the frames are empty.
    """

    instance: Instance
    status: str
    model: str
    backend: str
    length: float | None = None
    bound: float | None = None
    edge_indices: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    seconds: float = 0.0
    stage_seconds: dict[str, float] = field(default_factory=dict)
    rows: int | None = None
    columns: int | None = None
    interrupted: bool = False
    notices: tuple[str, ...] = ()
    folder: Path | None = None

    @property
    def gap(self) -> float | None:
        """(length - bound) / length."""
        if self.length is None or self.bound is None:
            return None
        return (self.length - self.bound) / self.length if self.length else 0.0

    @property
    def St(self) -> float | None:
        """`St.L`: the length of the tree."""
        return self.length

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The tree's edges, as columns u, v and weight."""
        graph, tree = self.instance, self.edge_indices
        ends = {"u": graph.tails[tree], "v": graph.heads[tree]}
        return self._frame(ends).assign(weight=graph.weights[tree])

    @cached_property
    def X(self) -> pd.DataFrame:
        """`X.L` where it is 1: the arcs from i to j, pointing towards the first terminal."""
        children, parents = towards_root(self.instance, self.edge_indices)
        return self._frame({"i": children, "j": parents}).assign(level=1.0)

    @cached_property
    def F(self) -> pd.DataFrame:
        """`F.L` where it is 1: the vertices of the tree."""
        return self._frame({"i": self._vertices()}).assign(level=1.0)

    def to_dict(self) -> dict[str, Any]:
        """The document that `solve --json` prints."""
        return {
            "instance": self.instance.name,
            "status": self.status,
            "length": None if self.length is None else plain_number(self.length),
            "bound": None if self.bound is None else plain_number(self.bound),
            "gap": self.gap,
            "model": self.model,
            "backend": self.backend,
            "seconds": round(self.seconds, 4),
            "edges": [[u, v, plain_number(weight)] for u, v, weight in self._triples()],
        }

    def to_networkx(self) -> nx.Graph[Any]:
        """The tree, with `weight` on its edges and `terminal` on its vertices."""
        import networkx as nx

        terminals = set(self.instance.terminal_indices.tolist())
        tree: nx.Graph[Any] = nx.Graph()
        for vertex in self._vertices().tolist():
            tree.add_node(self.instance.labels[vertex], terminal=vertex in terminals)
        tree.add_weighted_edges_from(self._triples())
        return tree

    def plot(self, path: str | PathLike[str] | None = None, *, ax: Axes | None = None) -> Figure:
        """Draw the tree over its graph, on `ax` if given, and save it to `path` if given."""
        from .picture import draw, save

        figure = draw(self.instance, self.edge_indices, self._headline(), ax)
        if path is not None:
            save(figure, Path(path))
        return figure

    def __repr__(self) -> str:
        return f"<Solution of {self._headline()}>"

    def _repr_html_(self) -> str:
        from .picture import as_html_image

        is_small = self.instance.num_edges <= _MOST_EDGES_DRAWN_UNASKED
        how = f"model {self.model}, backend {self.backend}, {self.seconds:.2f} s"
        return (
            f"<div><p><b>{escape(self._headline())}</b><br>{escape(how)}</p>"
            + (as_html_image(self.plot()) if is_small else "")
            + f"<details><summary>{len(self.edges)} edges</summary>"
            + f"{self.edges.to_html(index=False, max_rows=60)}</details></div>"
        )

    def _headline(self) -> str:
        if self.length is None:
            return f"{self.instance.name}: {self.status}"
        gap = f", gap {self.gap:.2%}" if self.gap else ""
        return f"{self.instance.name}: length {plain_number(self.length)}, {self.status}{gap}"

    def _vertices(self) -> Ints:
        graph, tree = self.instance, self.edge_indices
        if self.length is None:
            return tree
        return np.unique(np.r_[graph.tails[tree], graph.heads[tree], graph.terminal_indices])

    def _triples(self) -> list[tuple[Hashable, Hashable, float]]:
        graph = self.instance
        return [
            (graph.labels[graph.tails[e]], graph.labels[graph.heads[e]], float(graph.weights[e]))
            for e in self.edge_indices.tolist()
        ]

    def _frame(self, vertex_columns: dict[str, Ints]) -> pd.DataFrame:
        import pandas as pd

        columns = {}
        for name, vertices in vertex_columns.items():
            labels = [self.instance.labels[vertex] for vertex in vertices.tolist()]
            # Left to itself, pandas would turn the labels 1 and 2.5 into 1.0 and 2.5.
            is_mixed = len(set(map(type, labels))) > 1
            columns[name] = pd.Series(labels, dtype=object if is_mixed else None)
        return pd.DataFrame(columns)
