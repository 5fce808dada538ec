"""A table with an edge in each row, and the user's own names for the vertices."""

import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, count, islice
from operator import itemgetter

import numpy as np

from ..problem.arrays import Ints
from ..problem.labels import likeness, quoted, tidy_text
from .header import Header
from .numerals import is_number, parse_weights
from .source import Graph, Source
from .table import Row, Table

_BATCH = 256
_WHOLE_NUMBERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17})\0)*+")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|celkem):?", re.IGNORECASE)
_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}


def parse_edge_list(source: Source, table: Table, header: Header) -> Graph:
    code_of: dict[str, int] = defaultdict(count().__next__)
    codes, row_of_edge = array("q"), array("q")
    weight_texts: list[str] = []
    for indices, ends, weights in _batches(source, table, header):
        codes.extend(map(code_of.__getitem__, ends))
        row_of_edge.extend(indices)
        weight_texts += weights
    if not row_of_edge:
        raise source.error("there are no edges below the column names")

    def place(edge: int) -> int | str:
        return table.place(row_of_edge[edge])

    costs = np.ones(len(row_of_edge))
    if header.weight is not None:
        costs = parse_weights(source, weight_texts, place, continental=table.delimiter == ";")
    names = list(map(tidy_text, code_of))
    for name in sorted(_SPREADSHEET_ERRORS.union([""]).intersection(names)):
        cause = f"{name} is a spreadsheet's error, not a vertex" if name else "a vertex is missing"
        raise source.error(cause, place(codes.index(names.index(name)) // 2))
    labels, vertex_of_code = _vertices(source, names)
    vertices = vertex_of_code[np.frombuffer(codes, np.int64)]
    return Graph(labels, vertices[::2], vertices[1::2], costs)


def as_labels(names: list[str]) -> Sequence[Hashable]:
    """Ints if every name is a plain whole number, and otherwise the text as it is."""
    return list(map(int, names)) if _are_whole_numbers(names) else list(map(str, names))


def _are_whole_numbers(names: list[str]) -> bool:
    return bool(_WHOLE_NUMBERS.fullmatch("\0".join(names) + "\0"))


def _batches(
    source: Source, table: Table, header: Header
) -> Iterator[tuple[Sequence[int], list[str], list[str]]]:
    """Row indices, both ends of each edge in turn, and weights. Regular rows go in bulk."""
    ends_of = itemgetter(*header.ends)
    rows = islice(table.rows(), header.first_row, None)
    start = header.first_row
    while batch := list(islice(rows, _BATCH)):
        indices: Sequence[int] = range(start, start + len(batch))
        start += len(batch)
        ends = list(chain.from_iterable(map(ends_of, batch))) if _is_even(batch, header) else [""]
        if not all(map(str.strip, ends)):
            kept = [
                (index, row + [""] * (header.width - len(row)))
                for index, row in zip(indices, batch, strict=True)
                if any(row) and _is_edge(source, table, header, index, row)
            ]
            indices, batch = [index for index, _ in kept], [row for _, row in kept]
            ends = list(chain.from_iterable(map(ends_of, batch)))
        weights = [] if header.weight is None else list(map(itemgetter(header.weight), batch))
        yield indices, ends, weights


def _is_even(batch: list[Row], header: Header) -> bool:
    """Whether every row has all its cells, and none beyond."""
    widths = set(map(len, batch))
    if widths == {header.width}:
        return True
    return min(widths) >= header.width and not any(any(row[header.width :]) for row in batch)


def _is_edge(source: Source, table: Table, header: Header, index: int, row: Row) -> bool:
    """False for the rows that people put between edges; an error for a broken edge."""
    cells = [tidy_text(cell) for cell in row] + [""] * header.width
    filled = [cell for cell in cells if cell]
    if not filled or (len(filled) == 1 and filled[0].startswith("# ")):
        return False
    if any(cells[header.width :]):
        hint = "; a name or a number with a comma needs quotes" if table.delimiter == "," else ""
        cause = f"this row has more than the table's {header.width} cells{hint}"
        raise source.error(cause, table.place(index))
    ends = [cells[at] for at in header.ends if cells[at]]
    if len(ends) == 2:
        return True
    if _TOTAL.fullmatch(filled[0]) and ends in ([], filled[:1]):
        source.warn(
            f"the row {quoted(filled[0])} is not an edge, and is skipped", table.place(index)
        )
        return False
    if index == header.first_row and not ends and not any(map(is_number, filled)):
        return False  # units, below the column names
    cause = f"an edge needs two vertices, but this row has {quoted(', '.join(filled))}"
    raise source.error(cause, table.place(index))


def _vertices(source: Source, names: list[str]) -> tuple[Sequence[Hashable], Ints]:
    """The labels, and the vertex that each of `names` stands for."""
    if _are_whole_numbers(names):
        numbers, vertices = np.unique(np.fromiter(map(int, names), np.int64), return_inverse=True)
        first, last = int(numbers[0]), int(numbers[-1])
        consecutive = last - first == len(numbers) - 1
        return range(first, last + 1) if consecutive else numbers.tolist(), vertices
    labels = list(map(str, names))
    vertices = np.arange(len(names))
    if len(set(map(likeness, labels))) < len(labels):
        labels = list(dict.fromkeys(labels))
        vertex_of = {label: vertex for vertex, label in enumerate(labels)}
        vertices = np.fromiter(map(vertex_of.__getitem__, names), np.int64)
        _warn_of_lookalikes(source, labels)
    return labels, vertices


def _warn_of_lookalikes(source: Source, labels: list[str]) -> None:
    first_like: dict[str, str] = {}
    for label in labels:
        if (first := first_like.setdefault(likeness(label), label)) != label:
            source.warn(f"{quoted(first)} and {quoted(label)} are read as two different vertices")
            return
