"""A graph's table is a list of edges, unless it shows that it is a matrix."""

from dataclasses import replace

import numpy as np

from qapcuda._io import headings
from qapcuda._io.cells import Block
from qapcuda._io.layouts import labelled, lists
from qapcuda._io.layouts.fit import Claim, Fit, Request, refusal
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.list_headers import are_linked, named_ends, with_header_in_place
from qapcuda._io.layouts.names import counts_up
from qapcuda._io.layouts.totals import Floats

_FIRST_TIME = 6e8  # seconds since 1970


def claim(frame: Frame, request: Request) -> Claim | None:
    selection, table = request.selection, with_header_in_place(frame.table)
    if selection.columns or selection.layout not in (None, "list"):
        return None
    if table.width < 2:
        return refusal(table, 0, "an edge needs two nodes", is_sure=True)
    if [title.casefold() for title in table.row(0)[:2]] == ["id", "label"]:
        return refusal(table, 0, "this is a table of nodes; give that of the edges", is_sure=True)
    is_uneven = table.sheet.delimiter == " " and table.width > 3 and not table.filled.all()
    if is_uneven and not table.is_text.any() and table.filled[0, 0]:
        message = "the rows differ in length; if they list neighbours, name the file .adjlist"
        return refusal(table, 0, message, is_sure=True)
    is_named = all(named_ends(table, request))
    if not (is_named or selection.layout) and _may_be_a_matrix(frame, request):
        return None
    if frame.needs_proof and not is_named and table is frame.table:
        return None

    def read() -> Fit:
        fit = lists.read(table, request)
        return fit if selection.layout else replace(fit, warnings=_doubts(table, fit))

    return Claim("list", True, read)


def _may_be_a_matrix(frame: Frame, request: Request) -> bool:
    table = frame.table
    if table.width > 3:
        return table.height <= 2 * table.width or labelled.claim(frame, request) is not None
    if table.width == 2 or not table.is_square:
        return False
    is_labelled = table.row(0)[1:] == table.column(0)[1:] and table[:1, 1:].is_distinct
    is_worded = bool(table.is_text.any())
    is_labelled = is_labelled and not table.filled[0, 0]
    return is_labelled if is_worded else request.is_hollow(table)


def _doubts(table: Block, fit: Fit) -> list[str]:
    """Nothing but the shape of the graph speaks against how these were read."""
    sheet, first = table.sheet, table.row(0)
    has_header = fit.cells.rows[0] > table.rows[0]
    is_apart = not np.isin(table.codes[0, :2], table.codes[1:, :2]).any()
    could_be_one = fit.is_pairs and table.is_text[0, :2].all() and is_apart
    if could_be_one and not has_header and are_linked(table[1:, :2]):
        return [
            f"{sheet.source}: the first row is read as an edge, though no other names "
            f"{first[0]!r} or {first[1]!r}; if it is a header, give "
            f"{sheet.selecting(','.join(first[:2]))}, and if not, {sheet.selecting('list')}"
        ]
    ends = fit.request.numbers(table[:, :2])
    counts_nodes = table.height > 2 and ends[0, 0] - ends[1:].max() in (0, 1)
    if fit.is_pairs and counts_nodes and ends[0, 1] == table.height - 1:
        return [
            f"{sheet.source}: the first row is read as an edge; if it counts the nodes and edges, "
            f"give {sheet.selecting(table[1:, :].span)}, and if not, {sheet.selecting('list')}"
        ]
    weights = fit.request.numbers(fit.cells)
    if not has_header and _may_be_pandas_header(table, weights):
        return [
            f"{sheet.source}: the first row is read as an edge; if it numbers the columns, "
            f"give {sheet.selecting(table[1:, :].span)}, and if not, {sheet.selecting('list')}"
        ]
    if (
        not (has_header or fit.is_pairs)
        and _FIRST_TIME < weights.min() <= weights.max() < 5 * _FIRST_TIME
    ):
        return [
            f"{sheet.source}: the third column is read as weights; if it holds times, give "
            f"{sheet.selecting('A,B')}, and if not, {sheet.selecting('list')}"
        ]
    body = table[int(has_header) :, :]
    if table.width == 3 and not fit.is_pairs and body.height > 1 and counts_up(body.column(0)):
        is_node, is_second = (np.isin(body.codes[:, c], body.codes[:, 1]).mean() for c in (2, 0))
        is_numbered = headings.means(first[0], headings.INDEX) or is_second < 0.5
        if is_node >= 0.5 and is_numbered:
            others = sheet.selecting(f"{table.letter(1)},{table.letter(2)}")
            return [
                f"{sheet.source}: the first column is read as nodes; if it only numbers the rows, "
                f"give {others}, and if not, {sheet.selecting('list')}"
            ]
    return []


def _may_be_pandas_header(table: Block, weights: Floats) -> bool:
    """It writes 0,1,2 over unnamed columns. As an edge, that would be unlike the rest."""
    if table.sheet.delimiter != "," or table.height < 4 or not counts_up(table.row(0), [0]):
        return False
    ends = table.codes[:, :2]
    leaves = np.flatnonzero(np.bincount(ends.ravel()) == 1)
    is_repeated = (ends[1:] == ends[0]).all(axis=1).any()
    is_the_only_leaf = leaves.tolist() == [ends[0, 0]]
    return bool(is_the_only_leaf or is_repeated or (weights[1:] % 1 != 0).all())
