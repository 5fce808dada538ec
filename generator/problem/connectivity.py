"""Whether a tree can exist at all."""

import numpy as np

from .arrays import Ints
from .instance import Instance

_MOST_NAMED = 5


def why_no_tree(instance: Instance) -> str | None:
    """A sentence naming the terminals that are cut off from the first, if there are any."""
    terminals = instance.terminal_indices
    component = _components(instance)[terminals]
    cut_off = terminals[component != component[0]].tolist()
    if not cut_off:
        return None
    names = ", ".join(str(instance.labels[vertex]) for vertex in cut_off[:_MOST_NAMED])
    if len(cut_off) > _MOST_NAMED:
        names += f" and {len(cut_off) - _MOST_NAMED} more"
    return (
        f"{instance.name} has no tree: terminal{'s' * (len(cut_off) > 1)} {names} cannot be "
        f"reached from terminal {instance.labels[terminals[0]]}"
    )


def _components(instance: Instance) -> Ints:
    """The least vertex of each vertex's component. scipy would double `generate`'s start-up."""
    leader = np.arange(instance.num_vertices)
    u, v = instance.tails, instance.heads
    while len(u):
        np.minimum.at(leader, np.maximum(u, v), np.minimum(u, v))
        while not np.array_equal(jumped := leader[leader], leader):
            leader = jumped
        u, v = leader[u], leader[v]
        apart = u != v
        u, v = u[apart], v[apart]
    return leader
