"""Locations, with a row of one to three coordinates for each."""

from dataclasses import replace

import numpy as np

from qapcuda._errors import term
from qapcuda._io import headings
from qapcuda._io.cells import Block, count_distinct, mostly, rows_with
from qapcuda._io.layouts.coordinate_columns import AXES, NEEDS, choose_columns, label_column
from qapcuda._io.layouts.fit import SAMPLE, Claim, Fit, Request, grid_of, refusal
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import counts_up, unique_names
from qapcuda._io.layouts.totals import suggests_total

_DOUBT = "the first column may be names or x"


def misplaced(frame: Frame, request: Request) -> Claim | None:
    """Coordinates that were given in place of a matrix or a list."""
    table = frame.table
    axes = [headings.axis_of(text) for text in table.row(0)[: headings.MOST_COLUMNS]]
    if not request.is_square or table.height < 2 or not {"x", "y"} <= {*axes}:
        return None
    is_named = table.is_text[1, 0] and axes[0] is None
    is_mirrored = {*table.row(0)[1:]} == {*table[1:SAMPLE, :1].column(0)}
    if is_mirrored or (request.kind == "flow" and not is_named):
        return None
    if not table[1:SAMPLE, [axes.index("x")]].is_number.all():
        return None
    message = f"these are coordinates; read them as {term('locations')}"
    return refusal(table, axes.index("x"), message, is_sure=True)


def _has_header(frame: Frame) -> bool:
    first_row = frame.table[:1, 1:] if frame.table.width > 1 else frame.table[:1, :]
    is_counted = counts_up(first_row.row(0), [0]) and not frame.table.name(0, 0)  # by pandas
    is_worded = first_row.is_text.any() and not first_row.is_numeric.any()
    return bool(is_counted or is_worded or _has_axes(frame))


def _has_axes(frame: Frame) -> bool:
    return frame.has_header or sum(bool(headings.axis_of(t)) for t in frame.table.row(0)) > 1


def claim_headed(frame: Frame, request: Request) -> Claim | None:
    if not _has_header(frame):
        return None
    layout = "bare" if request.selection.columns and request.selection.layout else "labelled"
    return Claim(layout, _has_axes(frame), lambda: _read_headed(frame.table, request))


def _read_headed(table: Block, request: Request) -> Fit:
    rows, top = _rows(table, has_header=True), table[:1, :]
    header = rows.header
    if request.selection.columns:
        is_axis = headings.axis_of(header[0]) or headings.means(header[0], headings.AXES)
        label = None if is_axis or request.selection.layout == "bare" else 0
        return _fit(rows, label, [c for c in rows.columns if c != label], request)
    is_matrix = table.width > 2 and {*header[1:]} <= {*rows.body[: table.width, :1].column(0)}
    if is_matrix or all(headings.end_columns(header, square=True)):
        raise table.error(0, 0, f"this table has no coordinates; read it as {term('distance')}")
    label, axes = choose_columns(rows, top, request)
    fit = _fit(rows, label, axes, request)
    return replace(fit, warnings=_hidden_floors(fit, rows, [label, *axes]))


def claim_labelled(frame: Frame, request: Request) -> Claim | None:
    """With no header, and a name or a number at the start of each row."""
    table = frame.table
    if table.width < 2 or _has_header(frame):
        return None
    keys = np.sort(request.numbers(table[:, :1])[table.is_number[:, :1]])
    is_named = 2 * len(keys) <= table.height or table.width > len(AXES) or request.selection.layout
    if not is_named and not _could_number_rooms(keys):
        return None
    is_plain = is_named or _are_room_numbers(keys, request.numbers(table[:, 1:]))

    def read() -> Fit:
        _check_not_a_matrix(table, request)
        axes = [c for c in range(1, table.width) if not request.prose_columns(table)[c]]
        fit = _fit(Headed.of(table, False), 0, axes, request)
        advice = " or ".join(map(table.sheet.selecting, ("labelled", "bare")))
        warning = table.complaint(0, 0, f"{_DOUBT}, and is read as names; say which: {advice}")
        return fit if is_plain else replace(fit, warnings=[warning])

    # Three columns are seldom x, y and z, but two are often x and y.
    is_counted = counts_up(table.column(0)) and table[:, 1:].is_distinct
    is_sure = (is_plain or is_counted or table.width == len(AXES)) and not frame.needs_proof
    return Claim("labelled", bool(is_sure), read, _DOUBT)


def _could_number_rooms(keys: np.ndarray) -> bool:
    """For sorted numbers. Only a count starts at 0."""
    are_whole = (keys % 1 == 0).all() and (np.diff(keys) > 0).all()
    return bool(are_whole and (keys[0] > 0 or (keys[0] == 0 and keys[-1] == len(keys) - 1)))


def _are_room_numbers(keys: np.ndarray, others: np.ndarray) -> bool:
    """Mostly consecutive, or such as 106, 214 and 138 beside coordinates that are smaller."""
    is_run = 2 * (np.diff(keys) == 1).sum() >= len(keys)
    if others.shape[1] == 1:
        return bool(is_run and keys[0] > 0 and count_distinct(others) == len(others))
    return bool(is_run or keys[0] >= max(100, 2 * np.abs(others).max()))


def claim_bare(frame: Frame, request: Request) -> Claim | None:
    table = frame.table
    if table.width > len(AXES) or _has_header(frame) or not mostly(table.is_numeric)[0]:
        return None

    def read() -> Fit:
        _check_not_a_matrix(table, request)
        return _fit(Headed.of(table, False), None, list(range(table.width)), request)

    return Claim("bare", False, read)


def claim_names(frame: Frame, request: Request) -> Claim | None:
    """Where corridors give the distances, so that x and y are only for pictures."""
    table, first_row = frame.table, frame.table.row(0)
    axes = [c for c, text in enumerate(first_row) if headings.axis_of(text) in ("x", "y")]
    axes = axes if len(axes) == 2 else []
    is_over_numbers = (table.is_text[:1] & table.is_number[1:2]).any()
    is_headed = is_over_numbers or any(
        headings.means(t, headings.NODE | {"name"}) for t in first_row
    )

    def read() -> Fit:
        rows = _rows(table, has_header=bool(is_headed or _has_axes(frame)))
        label = label_column(rows, [c for c in rows.columns if c not in axes])
        return _fit(rows, label, axes, request)

    return Claim("labelled", False, read)


def _rows(table: Block, *, has_header: bool) -> Headed:
    if has_header and table.height < 2:
        raise table.error(0, 0, "there are no locations under this header")
    return Headed.of(table, has_header)


def _check_not_a_matrix(table: Block, request: Request) -> None:
    square = table[:, -table.height :]
    is_matrix = table.height > 2 and square.is_symmetric and request.is_hollow(square)
    if is_matrix and not request.selection.layout:
        raise table.error(0, 0, f"this is a matrix; read it as {term('distance')}")


def _fit(table: Headed, label: int | None, axes: list[int], request: Request) -> Fit:
    body, used = table.body, [c for c in (label, *axes) if c is not None]
    if request.kind == "locations" and not 1 <= len(axes) <= len(AXES):
        raise body.error(0, body.width - 1, NEEDS)
    totals = _totals(body, label, axes, request)
    left_out = table.left_out(used) + body.mentions("the total", totals)
    if len(totals) == body.height:
        raise body.error(0, 0, "there are no locations but totals")
    body = body.dropping(totals, [])
    names = range(body.height) if label is None else unique_names(body[:, [label]])
    cells = body[:, axes]
    cells.refuse(~cells.filled | cells.is_dash, "a coordinate is missing")
    fit = Fit(request, "coordinates", names, table.titles(axes), cells, *grid_of(cells))
    return replace(fit, headings=table.titles(used), left_out=left_out)


def _totals(body: Block, label: int | None, axes: list[int], request: Request) -> list[int]:
    """Rows that are called so, and a last row that sums the others."""
    names, values = body.column(label or 0), request.numbers(body[:, axes])
    is_placed = rows_with(body.filled[:, axes]) | (not axes)
    totals = {
        r
        for r, name in enumerate(names)
        if suggests_total(name) and (headings.is_total(name) or not is_placed[r])
    }
    terms = np.count_nonzero(values[:-1], axis=0)
    if label is not None and terms.sum() > 4 and terms.min() > 1:
        is_likely = (
            suggests_total(names[-1]) or not names[-1] or (len(axes) > 1 and terms.min() > 2)
        )
        if is_likely and np.allclose(values[:-1].sum(axis=0), values[-1]):
            totals.add(body.height - 1)
    return sorted(totals)


def _hidden_floors(fit: Fit, table: Headed, used: list[int | None]) -> list[str]:
    """Two rooms at one point may be on two floors, if a column that was left out parts them."""
    body = table.body[np.isin(table.body.rows, fit.cells.rows), :]
    others = [c for c in table.columns if c not in used and not body[:, [c]].is_distinct]

    def count_points(*columns: int) -> int:
        return len(np.unique(np.hstack([fit.cells.codes, body.codes[:, list(columns)]]), axis=0))

    return [
        f"{body.sheet.source}: some locations differ only in {title!r}, which was left out; "
        "if it is a floor, give the way between floors as a column z"
        for title in table.titles(c for c in others if count_points(c) > count_points())
    ]
