"""Half a matrix, whose diagonal is missing or whose rows have slid to the left."""

from dataclasses import replace

import numpy as np

from qapcuda._io.cells import Block, Mask, count_distinct
from qapcuda._io.layouts.fit import Claim, Fit, Positions, Request, grid_of
from qapcuda._io.layouts.framing import Frame

_DOUBT = "the diagonal is not zero"
_NO_DIAGONAL = "without a diagonal"


def _is_staircase(cells: Block) -> bool:
    """Whether each row starts at the left, and is one shorter than the row above."""
    down, across = grid_of(cells)
    longest = int(cells.filled[0].sum())
    return 1 < longest <= cells.height and np.array_equal(cells.filled, down + across < longest)


def has_slid(cells: Block, request: Request) -> bool:
    """Rows may have blanks if each starts with the same sign for the diagonal."""
    if _is_staircase(cells):
        return True
    starts = cells[:, :1]
    is_marked = count_distinct(starts.codes) == 1 and starts.filled.all()
    return bool(is_marked and request.nothing_in(starts).all()) and _leans_left(cells)


def _leans_left(cells: Block) -> bool:
    down, across = grid_of(cells)
    return cells.height > 2 and not cells.filled[down + across >= cells.height].any()


def lacks_diagonal(cells: Block, held: Mask, request: Request) -> bool:
    """Whether what is held is a triangle that fills much of the square's diagonal."""
    if not cells.is_square or request.is_hollow(cells):
        return False
    down, across = grid_of(cells)
    halves = [half for half in (down <= across, down >= across) if not held[~half].any()]
    on_diagonal = int((~request.nothing_in(cells.picked(cells.codes.diagonal()))).sum())
    if not halves or (cells.filled.all() and (len(halves) == 2 or cells.height < 3)):
        return False
    return 2 * on_diagonal >= cells.height or bool(held[halves[0]].all())


def check_gaps(cells: Block) -> None:
    """Where only spaces part the cells, a short row may lack any of them, unless all are short."""
    if not cells.sheet.has_gaps or _is_staircase(cells):
        return
    down, across = grid_of(cells)
    is_lower = any(np.array_equal(cells.filled, across <= down - k) for k in (0, 1))
    if not is_lower:
        message = "this row is short, and spaces cannot show which cell is blank; write 0 or -"
        cells.refuse(~cells.filled, message)


def straightened(fit: Fit, places: Positions) -> Fit:
    """Slides the rows of a labelled upper triangle to the right. `places` are its columns'."""
    cells = fit.cells
    if not has_slid(cells, fit.request) or (fit.is_hollow and not cells.sheet.has_gaps):
        return fit
    down, across = grid_of(cells)
    shift = len(places) - int(cells.filled[0].sum()) if _is_staircase(cells) else 0
    slid = replace(fit, across=places[np.minimum(down + across + shift, len(places) - 1)])
    return slid if (slid.across >= slid.down)[cells.filled].all() else fit


def claim(frame: Frame, request: Request) -> Claim | None:
    """For one without labels."""
    cells = frame.table
    if not request.is_square or cells.width > cells.height or request.names_in(cells[:9, :9]).any():
        return None
    if has_slid(cells, request):
        return _claim_slid(cells, request)
    if _leans_left(cells) and not request.is_hollow(cells):
        return _claim_slid(cells, request)._replace(is_sure=False)
    return _claim_in_place(cells, request) if cells.is_square else None


def _claim_slid(cells: Block, request: Request) -> Claim:
    down, _ = grid_of(cells)
    has_diagonal = bool(request.nothing_in(cells[:, :1]).all())
    size = cells.height + (not has_diagonal)
    across = np.minimum(
        down + cells.columns[None, :] - cells.columns[0] + (not has_diagonal), size - 1
    )
    fit = _fit(request, size, cells, down, across)
    is_filled = cells.height > 2 and not request.is_hollow(cells)
    return Claim("triangle", has_diagonal or cells.sheet.has_gaps or is_filled, lambda: fit, _DOUBT)


def _claim_in_place(cells: Block, request: Request) -> Claim | None:
    """A facility may have a flow to itself, but a location is no distance from itself."""
    is_given, is_flow = request.selection.layout == "triangle", request.kind == "flow"
    held = ~cells.is_dash if cells.filled.all() else cells.filled
    if is_given or not is_flow:
        held = ~request.nothing_in(cells)
    down, across = grid_of(cells)
    is_lower, is_upper = (not held[other].any() for other in (down < across, down > across))
    if not (is_lower or is_upper) or not (is_given or lacks_diagonal(cells, held, request)):
        return None
    half = cells.without(down < across if is_lower else down > across)
    fit = _fit(request, cells.height + 1, half, down + is_lower, across + (not is_lower))
    return Claim("triangle", not is_flow or not cells.is_number.any(), lambda: fit, _DOUBT)


def _fit(request: Request, size: int, cells: Block, down: Positions, across: Positions) -> Fit:
    remarks = [_NO_DIAGONAL] * (size > cells.height)
    return Fit(request, "triangle", range(size), range(size), cells, down, across, remarks=remarks)
