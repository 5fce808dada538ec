"""Reading an instance file, whose format is told by its content."""

import gzip
import os
import sys
from collections.abc import Hashable, Iterable
from pathlib import Path

from ..problem.errors import InputError
from ..problem.instance import Instance, make_instance

INSTANCE_SUFFIXES = (".stp", ".gr", ".txt", ".stp.gz", ".gr.gz", ".txt.gz")


def read(
    path: str | os.PathLike[str], *, terminals: str | Iterable[Hashable] | None = None
) -> Instance:
    """Read an STP, PACE or OR-Library file; "-" is standard input."""
    try:
        raw = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    raw = gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
    text = raw.decode("utf-16" if raw[:2] == b"\xff\xfe" else "utf-8-sig", "replace").lower()
    name = "stdin" if path == "-" else Path(os.fspath(path).removesuffix(".gz")).stem
    try:
        if "section" in text:
            lines = [line.split() for line in text.splitlines() if line.strip()]
            size = next(int(line[1]) for line in lines if line[0] == "nodes")
            edges = [line[1:4] for line in lines if line[0] in ("e", "a")]
            chosen = [line[1] for line in lines if line[0] == "t"]
        else:
            words = text.split()
            size, end = int(words[0]), 2 + 3 * int(words[1])
            edges, chosen = [words[at : at + 3] for at in range(2, end, 3)], words[end + 1 :]
        if terminals is not None:
            chosen = terminals.split(",") if isinstance(terminals, str) else [*map(str, terminals)]
        tails, heads = ([int(edge[end]) - 1 for edge in edges] for end in (0, 1))
        weights = [float(edge[2]) for edge in edges]
        indices = [int(vertex) - 1 for vertex in chosen]
    except (ValueError, IndexError, StopIteration) as error:
        raise InputError(f"{path}: not an STP or OR-Library file") from error
    return make_instance(name, range(1, size + 1), tails, heads, weights, indices)
