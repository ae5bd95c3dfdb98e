"""What files say about the nodes of two graphs. Each reader also counts the lines it leaves out."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import Block, rows_with
from qapcuda._io.decimals import exact_numbers
from qapcuda._io.edge_text import read_edge_cells
from qapcuda._io.entries import read_entries
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.framing import chosen_columns
from qapcuda._io.sheets import is_workbook, open_source, read_sheet
from qapcuda._io.text import PathLike
from qapcuda._problem.names import Lookup, Names

_OF_GEPHI = "label", "timeset"  # columns that every table of nodes has


def _open(path: PathLike, encoding: str | None, decimal: str | None) -> tuple[Block, Request]:
    content, selection = open_source(path)
    if is_workbook(content):
        cells = read_sheet(content, selection, "nodes", encoding)
    else:
        text = content.text(encoding, has_names=True)
        cells = read_edge_cells(content, text, selection.area).cells
    if not cells.height:
        raise ValueError(f"{path} is empty")
    return cells, Request.of("graph", selection, decimal)


def read_features(
    path: PathLike, nodes: Names, encoding: str | None, decimal: str | None
) -> tuple[dict[Hashable, Any], int]:
    """Each node's label or vector. A line that names no node, such as a header, is left out.

    One column holds labels, unless they are all numbers and some have a decimal mark.
    """
    cells, request = _open(path, encoding, decimal)
    named = request.selection.columns
    cells = chosen_columns(cells, named)[0] if named else _without_extras(cells)
    known, row_of = Lookup("node", nodes), dict[Hashable, int]()
    for r, name in enumerate(cells.column(0)):
        for node in (nodes[i] for i in known.matches(name)):
            if row_of.setdefault(node, r) != r:
                raise cells.error(r, 0, f"the node {name!r} has come before")
    has_any = rows_with(cells.filled[:, 1:])
    if lacking := [node for node in nodes if node not in row_of or not has_any[row_of[node]]]:
        raise ValueError(f"{cells.sheet.source} has no features for {listed(lacking)}")
    body, others = cells[list(row_of.values()), 1:].trimmed(), cells.height - len(row_of)
    if body.width == 1:
        labels = body.column(0)
        if not body.is_number.all() or not any("." in text or "," in text for text in labels):
            return dict(zip(row_of, labels, strict=True)), others
    advice = f"for one label, name its column, as in {cells.sheet.selecting('A,C')}"
    body.refuse(~body.is_number, f"a vector needs a number here; {advice}")
    vectors = exact_numbers(body, body.is_number, decimal).tolist()
    return dict(zip(row_of, vectors, strict=True)), others


def _without_extras(cells: Block) -> Block:
    """Without the row numbers of pandas or R, or the columns that Gephi adds."""
    header = [title.casefold() for title in cells.row(0)]
    if (
        cells.width > 2
        and not header[0]
        and headings.means(header[1], headings.NODE | {"id", "name"})
    ):
        return cells[:, 1:]
    extras = [c for c, title in enumerate(header) if title in _OF_GEPHI]
    is_gephi = header[:2] == ["id", "label"] and len(extras) + 1 < cells.width
    return cells.dropping([], extras) if is_gephi else cells


def read_scores(
    path: PathLike, a: Names, b: Names, encoding: str | None, decimal: str | None
) -> tuple[dict[Any, Any], int]:
    """The score of each listed pair. One with a node that its graph lacks is left out."""
    cells, request = _open(path, encoding, decimal)
    as_list = replace(request.selection, layout="list")
    entries, _ = read_entries(cells, replace(request, selection=as_list))
    names = entries.fit.rows
    entries.fit.cells.refuse(
        ~entries.given | entries.fit.is_pairs, "expected two nodes and a score"
    )
    entries.check_repeats("score")
    is_in_a, is_in_b = (
        np.array([bool(find.matches(name)) for name in names])
        for find in (Lookup("node", a), Lookup("node", b))
    )
    kept = is_in_a[entries.rows] & is_in_b[entries.columns]
    if not kept.any():
        raise ValueError(
            f"{path} has no line with a node of the first graph, and then one of the second"
        )
    parts = (part[kept].tolist() for part in (entries.rows, entries.columns, entries.values))
    scores = {(names[i], names[j]): score for i, j, score in zip(*parts, strict=True)}
    return scores, int((~kept).sum())
