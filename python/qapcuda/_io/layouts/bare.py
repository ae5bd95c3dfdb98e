"""A matrix without labels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qapcuda._io.cells import Block, count_distinct, mostly
from qapcuda._io.layouts.fit import SAMPLE, Claim, Fit, Positions, Request, grid_of, refusal
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.totals import find_totals
from qapcuda._io.layouts.triangles import check_gaps, lacks_diagonal


def claim(frame: Frame, request: Request) -> Claim | None:
    table, is_given = frame.table, request.selection.layout == "bare"
    width = len(np.trim_zeros(~request.prose_columns(table[:SAMPLE, :]), "b"))
    if not width or (not is_given and _has_labels(table[:SAMPLE, :width], request)):
        return None
    cells = whole = table[:, :width].trimmed()
    left_out = table.mentions("the remarks", [], range(width, table.width))
    if request.is_square and not is_given and cells.height <= 2 * cells.width:
        rows, columns, _ = find_totals(cells, request, None, None)
        if (rows or columns) and request.is_hollow(rest := cells.dropping(rows, columns)):
            cells, left_out = rest, left_out + cells.mentions("the totals", rows, columns)
    shape = range(cells.height), range(cells.width)
    own = Fit(request, "bare matrix", *shape, cells, *grid_of(cells), left_out=left_out)
    fit = _placed(own, frame) if request.is_square else own
    is_gapless = request.is_square and cells.height == cells.width + 1 and cells.filled.all()
    if is_gapless and is_given:
        across = own.across + (own.across >= own.down)
        fit = replace(own, columns=own.rows, across=across, remarks=["without a diagonal"])
    if fit is None:
        message = (
            f"a matrix without labels must be square, but this has {whole.height} rows and "
            f"{whole.width} columns; a list needs three columns: from, to, amount"
        )
        if is_gapless:
            message += (
                f"; if each row leaves out the diagonal, give {cells.sheet.selecting('bare')}"
            )
        return refusal(whole[-1:, -1:], 0, message)._replace(layout="bare")

    def read() -> Fit:
        check_gaps(cells)
        return fit if is_given else replace(fit, warnings=_warnings(fit))

    return Claim("bare", request.is_square and _is_sure(fit), read)


def _has_labels(sample: Block, request: Request) -> bool:
    """More words than slips would explain."""
    names = request.names_in(sample)
    if request.is_square:
        is_edged = mostly(names)[0] or mostly(names.T)[0]
    else:
        is_edged = names[:, 0].any() or names[0].sum() > 1
    return bool(is_edged or 4 * names.sum() > names.size)


def _placed(own: Fit, frame: Frame) -> Fit | None:
    """An empty row or column may be a margin, a facility with no flows, or a triangle's edge."""
    cells = own.cells
    if own.left_out:
        return own if cells.is_square else None
    if cells.is_square and cells.filled.diagonal().all() and own.is_hollow:
        return own
    fits = list(_with_empty_lines(own, frame)) + [own] * cells.is_square
    if hollow := next((fit for fit in fits if fit.is_hollow), None):
        return hollow
    if cells.is_square and cells.filled.all():
        return own
    # With flows on the diagonal, only the file's own shape can say that a line is meant.
    shape = len(cells.sheet.written_rows), len(cells.sheet.written_columns)
    return next((fit for fit in fits if fit is own or shape == (len(fit.rows),) * 2), None)


def _with_empty_lines(own: Fit, frame: Frame) -> Iterator[Fit]:
    cells, columns = own.cells, own.cells.sheet.written_columns
    rows = _written_rows(frame)
    down = rows.searchsorted(cells.rows).astype(np.int32)[:, None]
    across = (cells.columns - columns.start)[None, :]
    height, width = int(down.max()) + 1, int(across.max()) + 1

    def sized(size: int, down: Positions) -> Fit:
        return replace(own, rows=range(size), columns=range(size), down=down, across=across)

    if cells.sheet.is_framed and len(rows) == len(columns):
        yield sized(len(rows), down)
    if cells.height == width:
        yield sized(width, own.down)
    is_upper = width == height + 1 and across.min() > 0
    is_lower = height == width + 1 and down.min() > 0
    if is_upper or is_lower or max(height, width) <= min(len(rows), len(columns)):
        yield sized(max(height, width), down)


def _written_rows(frame: Frame) -> Positions:
    """Those between the titles and the notes, without empty ones that only set them apart."""
    table, sheet = frame.table, frame.table.sheet
    rows = sheet.written_rows
    if frame.titles.height:
        rows = rows[rows > frame.titles.rows[-1]]
    if frame.notes.height:
        rows = rows[rows < frame.notes.rows[0]]
    if len(rows) != len(sheet.written_columns) and frame.titles.height:
        rows = rows[rows >= table.rows[0]]
    return rows


def _is_sure(fit: Fit) -> bool:
    """By one sign all down its diagonal, or by its symmetry."""
    cells = fit.cells
    if not fit.is_hollow:
        return cells.height > 2 and cells.is_symmetric and bool(cells.is_number.all())
    is_uniform = count_distinct(cells.codes[fit.on_diagonal]) < 2
    return is_uniform and bool(cells.is_number.any() or not fit.request.names_in(cells).any())


def _warnings(fit: Fit) -> list[str]:
    """Zeros that pad a triangle of flows hide whether it has its diagonal."""
    cells, request = fit.cells, fit.request
    if request.kind != "flow" or not cells.filled.all():
        return []
    if not lacks_diagonal(cells, ~request.nothing_in(cells), request):
        return []
    advice = f"if it lacks the diagonal, give it as {cells.sheet.selecting('triangle')}"
    return [cells.complaint(0, 0, f"this triangle's diagonal is not zero; {advice}")]
