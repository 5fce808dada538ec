"""Data lists, in aligned columns over as many lines as they need."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from .literals import number

INDENT = "   "
_ROOM_FOR_CLOSING = len(" /;")


def records(rows: Iterable[Any], pattern: str, width: int) -> str:
    """Each row put into `pattern`, with commas between. Room is left for a closing ` /;`."""
    shown = lru_cache(maxsize=None, typed=True)(_field)
    items = [
        pattern.format(*map(shown, row)) if isinstance(row, tuple | list) else pattern.format(row)
        for row in rows
    ]
    if not items:
        return INDENT[:-1]
    cell = max(map(len, items)) + len(", ")
    per_line = max(1, (width - len(INDENT) - _ROOM_FOR_CLOSING + len(", ")) // cell)
    cells = [f"{item},".ljust(cell) for item in items[:-1]] + items[-1:]
    lines = ("".join(cells[at : at + per_line]).rstrip() for at in range(0, len(cells), per_line))
    return "\n".join(INDENT + line for line in lines)


def numbered(values: Sequence[Any]) -> list[tuple[int, Any]]:
    """Each value behind its position, from 1."""
    return list(enumerate(values, start=1))


def _field(value: object) -> str:
    return number(value) if isinstance(value, float) else str(value)
