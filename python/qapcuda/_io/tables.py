"""Flows, distances, coordinates, costs and masks from spreadsheets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from qapcuda import _core
from qapcuda._errors import check_choice, check_number
from qapcuda._io import entries as matrices
from qapcuda._io.cells import Block
from qapcuda._io.counts import read_counts
from qapcuda._io.entries import Entries, in_full_if_small, read_entries
from qapcuda._io.graphs import read_graph_file
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.marks import Marks
from qapcuda._io.reading import Reading
from qapcuda._io.selection import Selection
from qapcuda._io.sheets import is_workbook, open_source, read_sheet
from qapcuda._io.single_row import read_single_row
from qapcuda._io.text import Content, PathLike
from qapcuda._problem.geometry import points_of
from qapcuda._problem.links import Links
from qapcuda._problem.names import Names, Table
from qapcuda._problem.numbers import Matrix, as_matrix, largest
from qapcuda._problem.paths import shortest_paths

Kind = Literal[
    "flow", "distance", "locations", "corridors", "linear", "allowed", "sizes", "capacity"
]
Metric = Literal["manhattan", "euclidean"]

_COUNTED = {  # the rows, the columns and the entries
    "flow": ("facilities", None, "flows"),
    "distance": ("locations", None, "distances"),
    "locations": ("locations", None, None),
    "places": ("locations", None, None),
    "corridors": ("places", None, "links"),
    "linear": ("facilities", "locations", "costs"),
    "allowed": ("facilities", "locations", None),
}


def read_table(
    path: PathLike,
    kind: Kind = "flow",
    *,
    metric: Metric = "manhattan",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    ratings: Mapping[str, float] | None = None,
    cell_area: float | None = None,
) -> Table:
    """Reads a CSV or xlsx table: a matrix, with or without labels, or a from, to, amount list.

    Flows may also be routes with their volumes, or any file that `read_graph` takes.
    `print(table.reading)` says how it was understood. An error names the cell that is in doubt.

    Args:
        path: The file. Its name may go on to a sheet, a range, columns or a layout, as in
            "book.xlsx:Trips!B3:N15", "trips.csv:from,to,loads" and "half.csv:triangle".
        kind: What it holds. Blank flows and linear costs are zero. A blank distance is that of the
            way back. "allowed" has 1, x or yes where a facility may go. "locations" has a name and
            coordinates in each row, and "corridors" links between places; both give distances.
            "sizes" and "capacity" have a number for each name.
        metric: For "locations".
        sheet: Which sheet of a workbook; by default its only one, or the one named for the kind.
        encoding: For text that is neither UTF-8 nor UTF-16; by default Windows-1252.
        decimal: The decimal mark, where the numbers themselves leave it open.
        ratings: For a relationship chart, in place of 4, 3, 2, 1, 0, -1 for A, E, I, O, U, X.
        cell_area: For "sizes" that are areas, or widths and lengths: the area of one cell.
    """
    check_choice("kind", kind, get_args(Kind))
    check_choice("metric", metric, get_args(Metric))
    if cell_area is not None:
        if kind != "sizes":
            raise ValueError("cell_area is only for sizes")
        check_number("cell_area", cell_area, 1e-9, 1e18)
    if kind in ("sizes", "capacity"):
        return read_counts(*_open(path, kind, sheet, encoding, decimal, ratings), cell_area)
    if kind == "corridors":
        links, reading = read_links(path, sheet, encoding, decimal)
        return replace(
            shortest_paths(reading._source, links, None, directed=False), reading=reading
        )
    content, selection = open_source(path, sheet)
    request = Request.of(kind, selection, decimal, ratings)
    if kind == "flow" and (flows := _flows_of_other_formats(content, request, encoding)):
        return flows
    entries, frame = read_entries(read_sheet(content, selection, kind, encoding), request)
    if kind == "locations":
        return _locations(entries, frame, metric)
    fit, is_stated = entries.fit, None
    values: Any
    if kind == "allowed":
        values, is_stated = matrices.permissions(entries)
    else:
        values = matrices.distances(entries) if kind == "distance" else matrices.sums(entries)
    return Table(
        values,
        fit.rows,
        fit.columns,
        reading=_reading(entries, frame),
        _listed_order=fit.listed_order,
        _is_stated=is_stated,
        _has_locations_down=fit.has_locations_down,
    )


def read_measures(
    path: PathLike, kind: str, encoding: str | None, decimal: str | None, cell_area: float | None
) -> Table:
    """The "sizes" or the "aspect" of rectangles, with nothing rounded."""
    if cell_area is not None:
        check_number("cell_area", cell_area, 1e-9, 1e18)
    cells, request = _open(path, "sizes", None, encoding, decimal)
    return read_counts(cells, replace(request, kind=kind), cell_area, is_exact=True)


def _open(
    path: PathLike,
    kind: str,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    ratings: Any = None,
    known: Names = (),
) -> tuple[Block, Request]:
    content, selection = open_source(path, sheet)
    request = replace(
        Request.of(kind, selection, decimal, ratings), known=frozenset(map(str, known))
    )
    if kind == "sizes" and selection == Selection() and (row := read_single_row(content)):
        return row.sizes(), request
    return read_sheet(content, selection, kind, encoding), request


def _flows_of_other_formats(
    content: Content, request: Request, encoding: str | None
) -> Table | None:
    """A graph's own file, or that of a single row. As in any list, an edge's flow goes one way."""
    if is_workbook(content):
        return None
    if request.selection == Selection() and (row := read_single_row(content)):
        return row.flows()
    if not (
        edges := read_graph_file(
            content, encoding, replace(request, kind="graph", marks=Marks("graph"))
        )
    ):
        return None
    graph = edges.numbered().table(directed=True)
    counts = dict(zip(("facilities", "flows"), graph.reading.counts.values(), strict=True))
    reading = replace(graph.reading, counts=counts)
    return replace(graph, values=in_full_if_small(graph.values), reading=reading)


def _locations(entries: Entries, frame: Frame, metric: Metric) -> Table:
    names = entries.fit.rows
    points = points_of(entries.values.reshape(entries.shape), metric)
    values: Any = (
        points if len(names) > _core.MAX_SIZE else as_matrix(frame.table.sheet.source, points)
    )
    return Table(values, names, names, points.coordinates, reading=_reading(entries, frame))


def read_names(
    path: PathLike, places: Names, encoding: str | None, decimal: str | None
) -> tuple[Names, Matrix | None, Reading]:
    """Of the places that are locations, with their coordinates if the file has any."""
    entries, frame = read_entries(*_open(path, "places", None, encoding, decimal, known=places))
    coordinates = entries.values.reshape(entries.shape) if entries.values.size else None
    return entries.fit.rows, coordinates, _reading(entries, frame)


def read_links(
    path: PathLike,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> tuple[Links, Reading]:
    """In a matrix, a zero is no link."""
    entries, frame = read_entries(*_open(path, "corridors", sheet, encoding, decimal))
    for k in np.flatnonzero(entries.values < 0)[:1].tolist():
        raise entries.error(k, "a length cannot be negative")
    if is_list := entries.fit.layout == "list":
        entries.fit.cells.refuse(~entries.given, "this link needs a length")
    kept = (entries.values != 0) | is_list
    links = Links(entries.fit.rows, entries.rows[kept], entries.columns[kept], entries.values[kept])
    return links, _reading(entries, frame)


def _reading(entries: Entries, frame: Frame) -> Reading:
    fit, kind = entries.fit, entries.fit.request.kind
    figures = len(fit.rows), len(fit.columns), int(np.count_nonzero(entries.values))
    counts = {name: count for name, count in zip(_COUNTED[kind], figures, strict=True) if name}
    return frame.reading(
        fit.layout,
        fit.headings,
        counts,
        _total(entries.values) if _COUNTED[kind][2] else None,
        entries.remarks,
        fit.left_out,
    )


def _total(values: Matrix) -> int | float:
    is_safe = values.dtype.kind != "i" or largest(values) * len(values) < 2**63
    with np.errstate(over="ignore"):
        total = np.array(
            [values.sum(dtype=None if is_safe else object)], values.dtype if is_safe else object
        )
    return total.tolist()[0]  # type: ignore[no-any-return]
