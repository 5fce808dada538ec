"""NAME.map.json: which graph a model was written for, and how its labels lead back to it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..problem.errors import InputError
from ..problem.instance import (
    Instance,
    find_edges,
    fingerprint,
    is_numbered_from_one,
    make_instance,
)
from ..problem.reduction import Reduction, WayBack
from ..problem.text import plain_number

FORMAT_VERSION = 1
SUFFIX = ".map.json"


@dataclass(frozen=True)
class Mapping:
    """A mapping file as read. Vertex k of an unreduced model, `k` or `vk`, is the k-th label."""

    path: Path
    document: dict[str, Any]

    def is_for(self, instance: Instance) -> bool:
        """Same graph and terminals, under the same names."""
        ours = json.loads(mapping_text(instance, None))
        return all(self.document.get(key) == ours[key] for key in ("fingerprint", "labels"))

    def reduction(self, instance: Instance) -> Reduction | None:
        """What presolve did to `instance`, if anything."""
        if self.document.get("fingerprint") != fingerprint(instance):
            raise InputError(
                f"{self.path} was written for another graph or other terminals than {instance.name}"
            )
        try:
            stored = self.document["presolve"]
            return None if stored is None else _read_reduction(stored, instance)
        except (KeyError, IndexError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{self.path} is damaged: {error}") from error


def mapping_text(instance: Instance, reduction: Reduction | None) -> str:
    document = {
        "format_version": FORMAT_VERSION,
        "fingerprint": fingerprint(instance),
        "labels": None if is_numbered_from_one(instance) else list(instance.labels),
        "presolve": None if reduction is None else _stored_reduction(reduction, instance),
    }
    lines = [f' "{key}": {json.dumps(value, default=str)}' for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_mapping(path: Path) -> Mapping:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a mapping file: {error}") from error
    if not isinstance(document, dict) or not {"format_version", "presolve"} <= document.keys():
        raise InputError(f"{path} is not a mapping file")
    if document["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {document['format_version']}, and this release reads "
            f"version {FORMAT_VERSION}; upgrade steiner-gams"
        )
    return Mapping(path, document)


def _stored_reduction(reduction: Reduction, original: Instance) -> dict[str, Any]:
    small, back = reduction.instance, reduction.way_back

    def vertex_pairs(edges: Any) -> Any:
        return (np.column_stack([original.tails[edges], original.heads[edges]]) + 1).tolist()

    behind, starts = vertex_pairs(back.edges), back.starts.tolist()
    ends = zip((small.tails + 1).tolist(), (small.heads + 1).tolist(), strict=True)
    return {
        "fixed_cost": plain_number(reduction.fixed_cost),
        "fixed_edges": vertex_pairs(back.fixed_edges),
        "vertices": small.num_vertices,
        "terminals": (small.terminal_indices + 1).tolist(),
        "edges": [
            [u, v, plain_number(small.weights[e]), behind[starts[e] : starts[e + 1]]]
            for e, (u, v) in enumerate(ends)
        ],
    }


def _read_reduction(stored: dict[str, Any], original: Instance) -> Reduction:
    def edge_indices(pairs: list[list[int]]) -> Any:
        found = find_edges(original, *(np.array(pairs, np.int64).reshape(-1, 2).T - 1))
        if (found < 0).any():
            raise ValueError("it names an edge that the instance does not have")
        return found

    edges = sorted(stored["edges"])
    small = make_instance(
        original.name,
        range(1, stored["vertices"] + 1),
        [edge[0] - 1 for edge in edges],
        [edge[1] - 1 for edge in edges],
        [edge[2] for edge in edges],
        [terminal - 1 for terminal in stored["terminals"]],
    )
    way_back = WayBack(
        starts=np.cumsum([0, *(len(edge[3]) for edge in edges)]),
        edges=edge_indices([pair for edge in edges for pair in edge[3]]),
        fixed_edges=edge_indices(stored["fixed_edges"]),
    )
    return Reduction(small, float(stored["fixed_cost"]), way_back)
