"""From a layer of streets and layers of places to a graph, with a word on each choice made."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...problem.arrays import Floats, Ints
from ...problem.columns import Attributes, Column
from ...problem.errors import InputError
from ...problem.geometry import GAP, LINK, Geometry
from ...problem.labels import quoted
from ...problem.tree import leaders
from ..source import Graph, Source
from .detection import DEFAULT_TOLERANCE, MapOptions
from .labelling import completed, place_labels
from .layer import Layer, Record, counted, without_garbage_collection
from .lines import SAME_SPOT, Lines
from .named_ends import NamedEnds, end_properties, named_ends, with_whole_lines
from .pieces import Network, Pieces, cut_lines
from .plane import Plane, located, parse_crs
from .weighing import weigh

_SUSPICIOUS_LINK = 1000  # metres


@without_garbage_collection()
def build_graph(streets: Layer, places: Sequence[Layer], options: MapOptions) -> Graph:
    """The graph's rows are its geometry's pieces. The places are its terminals, and come first."""
    source, tolerance, crs = streets.source, _tolerance(options), parse_crs(options.crs)
    streets = located(streets, crs)
    plane = Plane(streets)
    places = [located(layer, crs, streets.crs) for layer in places]
    if crs is not None and all(layer.crs != crs for layer in (streets, *places)):
        source.warn("--crs is not used: it is for files that name no coordinate system")
    centres = np.concatenate([np.empty((0, 2)), *map(plane.centres, places)])
    lines, ends = _lines(streets, plane, options, tolerance)
    end_names = ends.numbers if ends else None
    network = cut_lines(lines, centres * plane.scale, end_names, tolerance, options.join_crossings)
    pieces, vertices, names, terminals = _with_places(
        network, ends, places, centres, plane, options
    )
    if options.directed:
        pieces += pieces.ways_back(vertices)
    features = np.where(pieces.lines < 0, pieces.lines, lines.features[pieces.lines.clip(0)])
    metres = pieces.metres(plane)
    weights, weighed_by = weigh(streets, features, metres, plane, options, ends is not None)

    order, labels = _vertex_order(names, terminals)
    rank = np.argsort(order)
    tails, heads, terminals = rank[pieces.tails], rank[pieces.heads], rank[terminals]
    outlines = np.concatenate([np.empty((0, 2)), *map(plane.outlines, places)])
    geometry = Geometry(
        plane.wkt, plane.scale, pieces.points, pieces.starts, tails, features, outlines
    )
    if ends:
        is_reversed = (pieces.lines >= 0) & ends.is_reversed[pieces.lines.clip(0)]
        tails, heads = np.where(is_reversed, [heads, tails], [tails, heads])
    if places:
        _report_links(source, labels, tails[features == LINK], metres[features == LINK])
    if not ends:
        _report_joins(source, len(labels), tails, heads, terminals, metres[features == GAP])
    joined_by = " and ".join(map(quoted, ends.properties)) if ends else "geometry"
    attributes = Attributes(
        edges={name: _OfPieces(streets.records, features, name) for name in streets.property_names},
        vertices=_vertex_columns(places, terminals),
        read_as=f"{counted(len(streets), 'line')}, joined by {joined_by}; {weighed_by}",
    )
    return Graph(
        *(labels, tails, heads, weights, terminals, vertices[order, :2] * plane.scale),
        directed=options.directed,
        attributes=attributes,
        geometry=geometry,
    )


def _tolerance(options: MapOptions) -> float:
    try:
        tolerance = DEFAULT_TOLERANCE if options.tolerance is None else float(options.tolerance)
    except (TypeError, ValueError):
        tolerance = math.nan
    if not 0 <= tolerance < 1e9:
        raise InputError(f"--tolerance takes metres, from 0 up, not {quoted(options.tolerance)}")
    return tolerance


def _lines(
    streets: Layer, plane: Plane, options: MapOptions, tolerance: float
) -> tuple[Lines, NamedEnds | None]:
    """Named ends count if they were asked for, or if they fit and nothing else was."""
    by_geometry = options.join_crossings or options.tolerance is not None
    if by_geometry and options.columns:
        raise InputError(
            "--columns names the ends, so --tolerance and --join-crossings do not apply"
        )
    if not by_geometry and (properties := end_properties(streets, options.columns)):
        lines = Lines(with_whole_lines(streets), plane)
        try:
            slack = None if options.columns else tolerance
            return lines, named_ends(streets, lines, properties, slack)
        except InputError as error:
            if options.columns:
                raise
            named, cause = " and ".join(map(quoted, properties)), str(error)
            cause = cause.removeprefix(f"{streets.source.path}, ")
            streets.source.warn(f"{named} are not taken for the ends ({cause}); --columns insists")
    return Lines(streets, plane), None


def _with_places(
    network: Network,
    ends: NamedEnds | None,
    places: Sequence[Layer],
    centres: Floats,
    plane: Plane,
    options: MapOptions,
) -> tuple[Pieces, Floats, list[str | None], Ints]:
    """The pieces, vertices and names with those of the places, and the vertex of each place.

    A place on a line is a vertex of that line, unless the vertex has another name already.
    """
    names: list[str | None] = [None] * len(network.vertices)
    if ends:
        for vertex, number in zip(
            network.end_vertices.tolist(), ends.numbers.tolist(), strict=True
        ):
            names[vertex] = ends.names[number]
    feet = network.feet
    if not places:
        return network.pieces, network.vertices, names, feet
    is_on_line = (plane.metres(centres, network.vertices[feet]) < SAME_SPOT).tolist()
    below = [
        names[foot] if on else None for foot, on in zip(feet.tolist(), is_on_line, strict=True)
    ]
    labels = place_labels(places, options.label, below, set(ends.names if ends else ()))
    terminals = feet.copy()
    for at, (foot, label) in enumerate(zip(feet.tolist(), labels, strict=True)):
        if is_on_line[at] and names[foot] in (None, label):
            names[foot] = label
        else:
            terminals[at] = len(names)
            names.append(label)
    linked = terminals != feet
    own = np.column_stack([centres, network.vertices[feet, 2]])[linked]
    vertices = np.concatenate([network.vertices, own])
    links = Pieces.straight(LINK, terminals[linked], feet[linked], vertices)
    return network.pieces + links, vertices, names, terminals


def _vertex_order(names: list[str | None], terminals: Ints) -> tuple[Ints, list[Hashable]]:
    """The places first, so that the first is the root. Without any, numbers go in their order."""
    labels: list[Any] = completed(names)
    order = np.concatenate([terminals, np.delete(np.arange(len(names)), terminals)])
    if not len(terminals) and isinstance(labels[0], int):
        order = np.array(sorted(order.tolist(), key=labels.__getitem__))
    return order, [labels[vertex] for vertex in order.tolist()]


def _vertex_columns(places: Sequence[Layer], terminals: Ints) -> dict[Hashable, Column]:
    columns: dict[str, dict[int, Any]] = {n: {} for layer in places for n in layer.property_names}
    records = (record for layer in places for record in layer.records)
    for vertex, record in zip(terminals.tolist(), records, strict=True):
        for name, value in record.items():
            columns[name][vertex] = value
    return dict(columns.items())


class _OfPieces(Sequence[Any]):
    """A property of each piece's street. Most properties of a large map are mostly empty."""

    def __init__(self, records: list[Record], features: Ints, name: str) -> None:
        self._records, self._features, self._name = records, features, name

    def __len__(self) -> int:
        return len(self._features)

    def __getitem__(self, piece: Any) -> Any:
        feature = self._features[piece]
        return self._records[feature].get(self._name) if feature >= 0 else None


def _report_links(source: Source, labels: list[Hashable], places: Ints, metres: Floats) -> None:
    if not len(metres):
        source.warn("the longest link is 0 m: every place lies on a line")
        return
    doubt = "; are the coordinate systems right?" * bool(metres.max() > _SUSPICIOUS_LINK)
    label = quoted(labels[places[metres.argmax()]])
    source.warn(f"the longest link to a street is {metres.max():,.1f} m, from {label}{doubt}")


def _report_joins(
    source: Source, vertices: int, tails: Ints, heads: Ints, terminals: Ints, gaps: Floats
) -> None:
    if len(gaps):
        source.warn(f"line ends are joined across gaps of up to {gaps.max():.2g} m")
    if (parts := len(np.unique(leaders(vertices, tails, heads)[terminals]))) > 1:
        source.warn(
            f"the places lie on {parts:,} groups of lines that do not meet; --tolerance METRES "
            "closes gaps, --join-crossings joins lines that cross, and --skip-unreachable "
            "keeps one group"
        )
