"""A square matrix with names only above it, beside it, or along its diagonal."""

from dataclasses import replace

import numpy as np

from qapcuda._io import headings
from qapcuda._io.cells import Block
from qapcuda._io.layouts.fit import Claim, Fit, Likeness, Positions, Request, grid_of, refusal
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.names import counts_up, unique_names
from qapcuda._io.layouts.triangles import check_gaps, has_slid, lacks_diagonal, straightened


def claim_above(frame: Frame, request: Request) -> Claim | None:
    top, cells = frame.table[:1, :], frame.table[1:, :]
    is_corner = {"from", "to"} <= {*headings.words_of(top.name(0, 0))}
    if is_corner and cells.height and not cells.filled[:, 0].any():
        return refusal(cells, 0, "a name is missing", is_sure=True)
    return _claim(top, cells, request, is_above=True)


def claim_beside(frame: Frame, request: Request) -> Claim | None:
    return _claim(frame.table[:, :1], frame.table[:, 1:], request, is_above=False)


def claim_diagonal(frame: Frame, request: Request) -> Claim | None:
    table = frame.table
    if not table.is_square or not table.is_text.diagonal().all():
        return None
    words = request.names_in(table)
    if not 0 < words.sum() == words.diagonal().sum():
        return None
    labels = replace(table[:, :1], codes=table.codes.diagonal()[:, None])
    return _claim(labels, table.without(np.eye(table.width, dtype=bool)), request, is_above=False)


def _claim(labels: Block, cells: Block, request: Request, *, is_above: bool) -> Claim | None:
    size, shape = labels.codes.size, cells.codes.shape
    if not request.is_square or not labels.filled.all():
        return None
    if max(shape) > size or min(shape) < max(1, size - 2):
        return None
    if request.names_in(cells[:, :1] if is_above else cells[:1, :]).any():
        return None
    grid = grid_of(cells) if cells.is_square else _with_empty_lines(labels, cells, request)
    if grid is None:
        return None
    fit = Fit(request, "labelled matrix", range(size), range(size), cells, *grid)
    has_marked_starts = has_slid(cells, request) and request.nothing_in(cells)[:, 0].all()
    is_hollow = fit.is_hollow or bool(has_marked_starts)
    likeness = _as_names(labels, cells, request, is_above=is_above, is_hollow=is_hollow)
    if likeness is Likeness.NONE:
        return None

    def read() -> Fit:
        names = unique_names(labels)
        check_gaps(cells)
        if lacks_diagonal(cells, cells.filled, request) and request.selection.layout is None:
            raise cells.error(0, 0, "a triangle without its diagonal needs names on both sides")
        return straightened(
            replace(fit, rows=names, columns=names), np.arange(size, dtype=np.int32)
        )

    return Claim("labelled", likeness is Likeness.SURE, read)


def _with_empty_lines(
    labels: Block, cells: Block, request: Request
) -> tuple[Positions, Positions] | None:
    """Where there are too few rows or columns, the one way to leave the diagonal empty."""
    down, across = grid_of(cells)
    if labels.height == 1:
        written = cells.rows[:, None] - labels.rows[0] - 1
        ways = [(rows, across) for rows in (written, down, down + 1)]
    else:
        written = cells.columns[None, :] - labels.columns[0] - 1
        ways = [(down, columns) for columns in (written, across, across + 1)]
    if cells.filled.all():  # a matrix that has lost a row
        return None
    is_empty, size = request.nothing_in(cells), labels.codes.size
    ways = [(i, j) for i, j in ways if max(i.max(), j.max()) < size and is_empty[i == j].all()]
    is_plain = len({(i.tobytes(), j.tobytes()) for i, j in ways}) == 1
    return ways[0] if is_plain else None


def _as_names(
    labels: Block, cells: Block, request: Request, *, is_above: bool, is_hollow: bool
) -> Likeness:
    names = labels.names_of(labels.codes.ravel())
    if is_above and len(names) < 4 and all(headings.end_columns(names, square=True)):
        return Likeness.NONE
    if not labels.is_text.any():
        return _as_numbers(names, cells, is_above=is_above) if is_hollow else Likeness.NONE
    has_words = request.names_in(labels).any()
    if not has_words and not (labels.is_distinct and cells.is_square):  # a chart's own letters
        return Likeness.NONE
    if not labels.is_text.all() and not (is_hollow and cells.is_square):
        return Likeness.NONE
    is_sure = (is_hollow or (cells.height > 2 and cells.is_symmetric)) and (
        has_words or cells.is_number.any()
    )
    return Likeness.SURE if is_sure else Likeness.SHAPE


def _as_numbers(names: list[str], cells: Block, *, is_above: bool) -> Likeness:
    if not all(map(str.isdigit, names)) or len({*names}) < len(names):
        return Likeness.NONE
    if len(names) == 2:  # as pandas numbers columns
        is_sure = is_above and counts_up(names, [0]) and bool(cells.is_number.all())
        return Likeness.SURE if is_sure else Likeness.NONE
    could_be_list = len(names) == 3 and is_above and cells.filled.all()
    is_sure = counts_up(names) or (not could_be_list and cells.is_square)
    return Likeness.SURE if is_sure else Likeness.SHAPE
