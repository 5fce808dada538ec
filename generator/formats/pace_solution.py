"""A tree in the solution format of PACE 2018."""

import numpy as np
from numpy.typing import ArrayLike

from ..problem.instance import Instance
from ..problem.text import plain_number
from ..problem.tree import total_weight


def pace_solution_text(instance: Instance, edge_indices: ArrayLike) -> str:
    """`VALUE length`, then a line for each edge."""
    edges = np.asarray(edge_indices, np.int64)
    ends = zip(instance.tails[edges].tolist(), instance.heads[edges].tolist(), strict=True)
    lines = [f"VALUE {plain_number(total_weight(instance, edges))}"]
    lines += [f"{instance.labels[u]} {instance.labels[v]}" for u, v in ends]
    return "\n".join(lines) + "\n"
