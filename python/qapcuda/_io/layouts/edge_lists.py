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
        return fit if selection.layout else replace(fit, warnings=_warnings(table, fit))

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


def _warnings(table: Block, fit: Fit) -> list[str]:
    if not (found := _doubt(table, fit)):
        return []
    doubt, other_reading = found
    if_so, if_not = map(table.sheet.selecting, (other_reading, "list"))
    return [f"{table.sheet.source}: {doubt}, give {if_so}, and if not, {if_not}"]


def _doubt(table: Block, fit: Fit) -> tuple[str, str] | None:
    """What the graph's shape speaks against, and the selection that would read it otherwise."""
    first, as_an_edge = table.row(0), "the first row is read as an edge"
    has_header = fit.cells.rows[0] > table.rows[0]
    is_apart = not np.isin(table.codes[0, :2], table.codes[1:, :2]).any()
    could_be_one = fit.is_pairs and table.is_text[0, :2].all() and is_apart
    if could_be_one and not has_header and are_linked(table[1:, :2]):
        reason = f"though no other names {first[0]!r} or {first[1]!r}"
        return f"{as_an_edge}, {reason}; if it is a header", ",".join(first[:2])
    ends = fit.request.numbers(table[:, :2])
    counts_nodes = table.height > 2 and ends[0, 0] - ends[1:].max() in (0, 1)
    if fit.is_pairs and counts_nodes and ends[0, 1] == table.height - 1:
        return f"{as_an_edge}; if it counts the nodes and edges", table[1:, :].span
    weights = fit.request.numbers(fit.cells)
    if not has_header and _may_be_pandas_header(table, weights):
        return f"{as_an_edge}; if it numbers the columns", table[1:, :].span
    if (
        not (has_header or fit.is_pairs)
        and _FIRST_TIME < weights.min() <= weights.max() < 5 * _FIRST_TIME
    ):
        return "the third column is read as weights; if it holds times", "A,B"
    body = table[int(has_header) :, :]
    if table.width == 3 and not fit.is_pairs and body.height > 1 and counts_up(body.column(0)):
        is_node, is_second = (np.isin(body.codes[:, c], body.codes[:, 1]).mean() for c in (2, 0))
        is_numbered = headings.means(first[0], headings.INDEX) or is_second < 0.5
        if is_node >= 0.5 and is_numbered:
            others = f"{table.letter(1)},{table.letter(2)}"
            return "the first column is read as nodes; if it only numbers the rows", others
    return None


def _may_be_pandas_header(table: Block, weights: Floats) -> bool:
    """It writes 0,1,2 over unnamed columns. As an edge, that would be unlike the rest."""
    if table.sheet.delimiter != "," or table.height < 4 or not counts_up(table.row(0), [0]):
        return False
    ends = table.codes[:, :2]
    leaves = np.flatnonzero(np.bincount(ends.ravel()) == 1)
    is_repeated = (ends[1:] == ends[0]).all(axis=1).any()
    is_the_only_leaf = leaves.tolist() == [ends[0, 0]]
    return bool(is_the_only_leaf or is_repeated or (weights[1:] % 1 != 0).all())
