"""A matrix with names over its columns and beside its rows."""

from dataclasses import replace

import numpy as np

from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly
from qapcuda._io.layouts.fit import SAMPLE, Claim, Fit, Likeness, Request, grid_of
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.margins import Parts, without_margins
from qapcuda._io.layouts.names import check_one_sided, counts_up, unique_names
from qapcuda._io.layouts.triangles import check_gaps, straightened

_MOST_NAMES = 6000  # more than a matrix may have


def claim(frame: Frame, request: Request) -> Claim | None:
    if min(frame.table.height, frame.table.width) < 2:
        return None
    parts = Parts.of(frame.table[:_MOST_NAMES, :], request)
    likeness = Likeness.NONE
    if _holds_amounts(parts.cells, request):
        likeness = (_as_square if request.is_square else _as_oblong)(parts, request)
    if likeness is Likeness.NONE and request.selection.layout != "labelled":
        return None

    def read() -> Fit:
        whole = without_margins(Parts.of(frame.table, request), request)
        check_gaps(whole.cells)
        return _square(whole, frame, request) if request.is_square else _oblong(whole, request)

    is_numbered = not parts.corner and not parts.top.is_text.any()
    doubt = "the first row may be labels or numbers" if is_numbered else ""
    return Claim("labelled", likeness is Likeness.SURE, read, doubt)


def _holds_amounts(cells: Block, request: Request) -> bool:
    """In its first column, where a list would have names."""
    column = cells[:SAMPLE, :1]
    slips = 2 * request.names_in(column).sum() - (cells.width > 2)
    return bool(slips < max(column.filled.sum(), 1))


def _has_words(parts: Parts, request: Request) -> bool:
    """Among its labels; the letters of a chart, and an X on its diagonal, do not count."""
    is_named = request.names_in(parts.top).any() or request.names_in(parts.side).any()
    is_over_numbers = parts.top.is_text.all() and parts.cells.is_number.all(axis=0).any()
    return bool(is_named or is_over_numbers) or request.is_name(parts.corner)


def _as_square(parts: Parts, request: Request) -> Likeness:
    top, side, corner = parts.top, parts.side, parts.corner
    shared = len({*parts.rows} & {*parts.columns} - {""})
    is_mirrored = shared == top.width == side.height
    if not _has_words(parts, request):
        is_lettered = top.is_text.all() and (parts.cells.is_number.any() or top.width > 2)
        is_numbered = all(map(str.isdigit, parts.columns))
        is_sure = (is_mirrored and (is_lettered or is_numbered)) or _has_numbered_gates(parts)
        return Likeness.SURE if is_sure and not corner else Likeness.NONE
    if top.width == 1 and corner and not parts.cells.is_number.all():
        return Likeness.NONE
    if is_mirrored:
        return Likeness.SURE
    is_list = all(headings.end_columns([corner, *parts.columns], square=True))
    if is_list or (corner[:1].isdigit() and not top.is_text.all()):
        return Likeness.NONE

    is_cornered = not corner or headings.mentions(corner, headings.ENDS | headings.NODE)
    if top.width < 3 and not is_cornered:
        return Likeness.SHAPE if top.is_text.all() and shared else Likeness.NONE
    if 2 * shared >= min(top.width, side.height) or parts.is_keyed(request):
        is_sure = is_cornered or top.is_text.any() or side.is_text.any()
        return Likeness.SURE if is_sure else Likeness.SHAPE
    return Likeness.SHAPE if side.is_text.all() and top.width > 2 else Likeness.NONE


def _has_numbered_gates(parts: Parts) -> bool:
    """Whether its labels are the same numbers, but for a source and a sink."""
    rows, columns = parts.rows, parts.columns
    shared = len({*rows} & {*columns})
    are_numbers = all(map(str.isdigit, rows + columns)) and parts.top.is_distinct
    is_alike = shared > 1 and shared + 1 >= max(len(rows), len(columns))
    # Were the blank corner part of a diagonal, the rest of that would be blank too.
    has_no_diagonal = bool(parts.cells.filled.diagonal().any())
    are_runs = counts_up(rows, None) and counts_up(columns, None)
    return are_numbers and is_alike and (has_no_diagonal or are_runs)


def _as_oblong(parts: Parts, request: Request) -> Likeness:
    top, side, corner = parts.top, parts.side, parts.corner
    amounts = headings.COST | headings.AMOUNT | headings.PERMISSION
    is_priced = top.width == 2 and headings.means(parts.columns[1], amounts)
    is_repeated = top.width < 3 and not side.is_distinct
    is_list = all(headings.end_columns([corner, *parts.columns], square=False))
    if is_list or (corner and (is_priced or is_repeated)):
        return Likeness.NONE
    if request.names_in(top).any():
        is_cornered = headings.mentions(corner, headings.ENDS | headings.NODE)
        is_cornered |= not corner and bool(top.filled.all() or request.names_in(side).any())
        is_worded = top.is_text.all() or (mostly(top.is_text.T)[0] and not corner[:1].isdigit())
        return Likeness.SURE if is_cornered or is_worded else Likeness.NONE
    if corner:
        has_words = request.is_name(corner) and not any(map(str.isdigit, corner))
        is_named = has_words or (not corner[0].isdigit() and request.names_in(side).any())
        return Likeness.SHAPE if is_named else Likeness.NONE
    are_runs = counts_up(parts.columns, None) and counts_up(parts.rows, None)
    is_mirrored = top.is_distinct and sorted(parts.rows) == sorted(parts.columns)
    is_sure = request.names_in(side).any() or (top.width > 1 and (are_runs or is_mirrored))
    return Likeness.SURE if is_sure else Likeness.NONE


def _oblong(parts: Parts, request: Request) -> Fit:
    heading = (parts.banner or parts.corner).replace("\\", "/").split("/")[0]
    return Fit(
        request,
        "labelled matrix",
        unique_names(parts.side),
        unique_names(parts.top),
        parts.cells,
        *grid_of(parts.cells),
        left_out=parts.left_out,
        has_locations_down=headings.means(heading, headings.LOCATION),
    )


def _square(parts: Parts, frame: Frame, request: Request) -> Fit:
    rows, columns = unique_names(parts.side), unique_names(parts.top)
    if len(rows) == len(columns):
        rows, columns = parts.keyed(request)
    remarks = check_one_sided(parts.side, rows, columns)
    position = {name: k for k, name in enumerate(dict.fromkeys([*rows, *columns]))}
    names, places = list(position), np.array([position[name] for name in columns], np.int32)
    down, across = grid_of(parts.cells)
    fit = Fit(request, "labelled matrix", names, names, parts.cells, down, places[across])
    fit = replace(straightened(fit, places), left_out=parts.left_out, remarks=remarks)
    if not _runs_from_columns(parts, frame.titles):
        return fit
    return replace(fit, down=fit.across, across=fit.down, remarks=[*remarks, "columns to rows"])


def _runs_from_columns(parts: Parts, titles: Block) -> bool:
    """Whether TO stands beside the rows, and FROM above the columns."""
    above = [*titles.names_of(titles.codes[titles.filled]), parts.corner]
    beside = headings.words_of(parts.banner or parts.corner)
    if beside == ("to",):
        return any(headings.words_of(text) == ("from",) for text in above)
    return beside == ("to", "from") and "\\" in parts.corner
