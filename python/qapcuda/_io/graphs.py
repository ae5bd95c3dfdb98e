"""Graphs from files: in a format of their own, or as tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from qapcuda._errors import check_flag
from qapcuda._io import headings
from qapcuda._io.cells import Block
from qapcuda._io.edge_text import is_edge_text, read_edge_cells, stated_nodes
from qapcuda._io.edges import Edges
from qapcuda._io.entries import Entries, in_full_if_small, read_entries
from qapcuda._io.graph_formats import GraphText, read_own_format
from qapcuda._io.layouts.fit import Request
from qapcuda._io.sheets import is_workbook, open_source, read_sheet
from qapcuda._io.text import Content, PathLike
from qapcuda._problem.matrices import check_compact_size
from qapcuda._problem.names import Table


def read_graph(
    path: PathLike,
    *,
    directed: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Table:
    """Reads a graph, for `match` or as the flows of `solve`.

    `print(graph.reading)` says how the file was understood.

    Args:
        path: An edge list or an adjacency matrix, as text or xlsx; a Matrix Market, METIS, SIF or
            .adjlist file; or, with networkx, a GraphML, GEXF or GML file. Its name may go on to a
            sheet, a range or columns, as for `read_table`.
        directed: Whether edges have directions. By default they have if the file says so, if its
            matrix is not symmetric, or if an edge has another weight the other way.
        sheet: Which sheet of a workbook; by default its only one, or the one named "Edges".
        encoding: For text that is neither UTF-8 nor UTF-16; by default Windows-1252.
        decimal: The decimal mark, where the numbers themselves leave it open.
    """
    if directed is not None:
        directed = check_flag("directed", directed)
    (graph,), _ = read_graphs([path], directed, encoding, decimal, sheet)
    return replace(graph, values=in_full_if_small(graph.values))


def read_graphs(
    paths: Sequence[PathLike],
    directed: bool | None,
    encoding: str | None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> tuple[list[Table], bool]:
    """The graphs, and whether they are directed: all are, if one shows that it is."""
    files = []
    for path in paths:
        content, selection = open_source(path, sheet)
        request = Request.of("graph", selection, decimal)
        text = None if is_workbook(content) else content.text(encoding, has_names=True)
        files.append(_read_edges(content, text, request).numbered())
    if directed is None:
        directed = any(edges.shows_directions() for edges in files)
    return [edges.table(directed=directed) for edges in files], directed


def read_graph_file(content: Content, encoding: str | None, request: Request) -> Edges | None:
    """None unless the text shows that it is a graph, and no other table."""
    text = content.text(encoding, has_names=False)
    if not is_edge_text(text):
        return _in_own_format(content, text, request)
    return _read_edges(content, text, request)


def _in_own_format(content: Content, text: str, request: Request) -> Edges | None:
    selection = request.selection
    if selection.area or selection.layout:
        return None
    return read_own_format(GraphText(content, text, selection.columns, request.decimal))


def _read_edges(content: Content, text: str | None, request: Request) -> Edges:
    """`text` is None for a workbook."""
    selection, structure = request.selection, None
    if text is None:
        cells = read_sheet(content, selection, "graph", None)
    elif edges := _in_own_format(content, text, request):
        return edges
    else:
        cells, structure = read_edge_cells(content, text, selection.area)
    if not cells.height:
        raise ValueError(f"{content.path} holds no edges")
    is_konect = structure in ("sym", "asym", "bip")
    if is_konect and not selection.columns:
        cells = cells[:, :3]  # KONECT's fourth column is a time
        request = replace(request, selection=replace(selection, layout="list"))
    nodes = None if selection.area or is_konect else stated_nodes(cells)
    entries, frame = read_entries(cells[1:, :].trimmed() if nodes else cells, request)
    fit = entries.fit
    if fit.is_listed:
        fit.cells.refuse(~entries.given, "this edge needs a weight")
    edges = Edges(
        frame.reading(fit.layout, fit.headings, {}, None, entries.remarks, fit.left_out),
        fit.rows,
        entries.rows.astype(np.intp),
        entries.columns.astype(np.intp),
        None if fit.is_pairs else entries.values,
        {"asym": True, "sym": False, "bip": False}.get(structure or ""),
        # SNAP calls symmetric graphs directed too.
        gives_both_ways=not fit.is_listed or structure == "directed",
    )
    if nodes:
        return _among(edges, nodes)
    return _two_sided(edges) if structure == "bip" else _with_types(edges, entries, cells)


def _among(edges: Edges, nodes: range) -> Edges:
    """A line of sizes also counts the nodes that have no edge."""
    check_compact_size(edges.reading._source, len(nodes))
    places = np.array([int(float(str(name))) - nodes.start for name in edges.nodes], np.intp)
    reading = replace(edges.reading, left_out=("the line of sizes", *edges.reading.left_out))
    first, second = places[edges.first], places[edges.second]
    return replace(edges, reading=reading, nodes=list(nodes), first=first, second=second)


def _two_sided(edges: Edges) -> Edges:
    """Each side of KONECT's bipartite graphs numbers its nodes from 1."""
    left, first = np.unique(edges.first, return_inverse=True)
    right, second = np.unique(edges.second, return_inverse=True)
    nodes = [f"{side}{edges.nodes[k]}" for side, of in (("L", left), ("R", right)) for k in of]
    reading = replace(edges.reading, remarks=("bipartite, with L or R before each number",))
    return replace(edges, reading=reading, nodes=nodes, first=first, second=second + len(left))


def _with_types(edges: Edges, entries: Entries, sheet: Block) -> Edges:
    """Gephi's tables say of each edge whether it is directed."""
    rows = sheet.rows.searchsorted(entries.fit.cells.rows)
    header = sheet[max(0, rows[0] - 1) : rows[0], : headings.MOST_COLUMNS]
    titles = [title.casefold() for title in header.row(0)] if header.height else []
    if not entries.fit.is_listed or "type" not in titles:
        return edges
    types = np.char.lower(sheet[rows, :].column(titles.index("type")))
    is_one_way, is_two_way = types == "directed", np.isin(types, ["undirected", "mutual"])
    if not (is_one_way | is_two_way).all():
        return edges
    if is_one_way.any():
        back = is_two_way & (edges.first != edges.second)
        edges = replace(
            edges,
            first=np.r_[edges.first, edges.second[back]],
            second=np.r_[edges.second, edges.first[back]],
            weights=None if edges.weights is None else np.r_[edges.weights, edges.weights[back]],
        )
    return replace(edges, is_directed=bool(is_one_way.any()))
