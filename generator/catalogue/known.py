"""The table of published instances, and telling whether a graph is one of them."""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..problem.instance import Instance

ORLIB_SETS = ("B", "C", "D", "E")
PACE_SETS = ("Track1", "Track2")
_GROUPS = {"orlib": ORLIB_SETS, "pace": PACE_SETS, "pace2018": PACE_SETS}
_ORLIB_NAME = re.compile(r"(?:stein)?([b-e])([0-9]{1,2})")


@dataclass(frozen=True)
class Entry:
    """A published instance. `size` is (vertices, edges, terminals); `fingerprint` may be empty."""

    set_name: str
    name: str
    size: tuple[int, int, int]
    optimum: float
    fingerprint: str

    def mismatch(self, instance: Instance) -> str | None:
        """Why `instance` is not this one, or None if nothing that we know tells them apart."""
        from ..problem.instance import fingerprint

        if fingerprint(instance) == self.fingerprint:
            return None
        size = instance.num_vertices, instance.num_edges, instance.num_terminals
        if size != self.size:
            return f"it has {size} vertices, edges and terminals, where {self.name} has {self.size}"
        if self.fingerprint:
            return f"its edges, weights or terminals differ from those of {self.name}"
        return None


@cache
def sets() -> dict[str, list[Entry]]:
    """Every entry of the table, by the name of its set."""
    table = files(f"{__name__.partition('.')[0]}.instances") / "optima.csv"
    by_set = defaultdict(list)
    for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines()):
        size = int(row["vertices"]), int(row["edges"]), int(row["terminals"])
        entry = Entry(row["set"], row["instance"], size, float(row["optimum"]), row["fingerprint"])
        by_set[entry.set_name].append(entry)
    return dict(by_set)


def standard_name(name: str) -> str:
    """`B1`, `b01` and `steinb1` are all `b01`."""
    found = _ORLIB_NAME.fullmatch(name.lower())
    return f"{found[1]}{int(found[2]):02}" if found else name.lower()


def sets_named(name: str) -> tuple[str, ...]:
    """The sets that `name` stands for, in any letter case; none if it is not a set or a group."""
    wanted = name.lower()
    return _GROUPS.get(wanted) or tuple(each for each in sets() if each.lower() == wanted)


def entry_named(text: str) -> Entry | None:
    """The one instance called `text`. PACE's names need their set: `Track1/instance001`."""
    set_name, slash, name = text.replace("\\", "/").rpartition("/")
    found = _entries_called(name, sets_named(set_name) if slash else sets())
    return found[0] if len(found) == 1 else None


def identify(instance: Instance, *, by_name: bool = True) -> Entry | None:
    """The entry with this graph or, where we have no fingerprint, with this name and size."""
    from ..problem.instance import fingerprint

    same_graph = _by_fingerprint().get(fingerprint(instance))
    if same_graph or not by_name:
        return same_graph
    namesakes = _entries_called(instance.name, sets())
    return next((entry for entry in namesakes if entry.mismatch(instance) is None), None)


def _entries_called(name: str, set_names: Iterable[str]) -> list[Entry]:
    wanted = standard_name(name)
    return [entry for each in set_names for entry in sets()[each] if entry.name == wanted]


@cache
def _by_fingerprint() -> dict[str, Entry]:
    entries = (entry for members in sets().values() for entry in members)
    return {entry.fingerprint: entry for entry in entries if entry.fingerprint}
