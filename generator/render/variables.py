"""The variables that every template sees. Vertices are numbered from 1 here."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problem.arrays import Ints
from ..problem.instance import Instance, is_numbered_from_one
from ..problem.proof import objective_scale
from ..problem.reduction import Cuts
from ..problem.settings import Settings
from ..problem.tree import towards_root
from .records import Rows


@dataclass(frozen=True)
class ModelData:
    """What a model is written from. `fixed_cost` is None unless `instance` is a reduced one."""

    formulation: str
    instance: Instance
    fixed_cost: float | None = None
    cuts: Cuts | None = None
    start: Ints | None = None

    @property
    def num_cuts(self) -> int:
        return 0 if self.cuts is None else len(self.cuts.starts) - 1


def template_variables(data: ModelData, name: str, settings: Settings) -> dict[str, Any]:
    graph = data.instance
    scale = objective_scale(graph.weights)
    return {
        "name": name,
        "data_file": f"{name}.inc",
        "width": settings.width,
        "num_vertices": graph.num_vertices,
        "renamed": not is_numbered_from_one(graph),
        "terminals": (graph.terminal_indices + 1).tolist(),
        "edges": Rows(graph.tails + 1, graph.heads + 1, graph.weights),
        "fixed_cost": data.fixed_cost,
        "scale": scale,
        "objective": "St" if scale == 1 else "Z",
        "num_cuts": data.num_cuts,
        "cuts": [] if data.cuts is None else _cut_arcs(data.cuts),
        "start": [] if data.start is None else _start_flows(graph, data.start),
        "gap": settings.gap,
        "time_limit": settings.time_limit,
        "iteration_limit": settings.iteration_limit,
        "threads": settings.threads,
        "solver": settings.solver,
    }


def _cut_arcs(cuts: Cuts) -> Rows:
    numbers = np.repeat(np.arange(1, len(cuts.starts)), np.diff(cuts.starts))
    order = np.lexsort((cuts.heads, cuts.tails, numbers))
    return Rows(numbers[order], cuts.tails[order] + 1, cuts.heads[order] + 1)


def _start_flows(instance: Instance, tree: Ints) -> list[tuple[int, int, int]]:
    """Each arc of the tree, with the number of vertices whose flow it carries."""
    parent_of: dict[int, int] = dict(iter(Rows(*towards_root(instance, tree))))
    waiting_for = Counter(parent_of.values())
    flow = dict.fromkeys(parent_of, 1)
    ready = [vertex for vertex in parent_of if not waiting_for[vertex]]
    for vertex in ready:
        parent = parent_of[vertex]
        waiting_for[parent] -= 1
        if parent in flow:
            flow[parent] += flow[vertex]
            if not waiting_for[parent]:
                ready.append(parent)
    return [(child + 1, parent + 1, flow[child]) for child, parent in parent_of.items()]
