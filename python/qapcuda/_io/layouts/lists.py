"""A list with a row for each pair: from, to and perhaps an amount."""

from dataclasses import replace

import numpy as np

from qapcuda._errors import term
from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly
from qapcuda._io.layouts.fit import SAMPLE, Claim, Fit, Request, refusal
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.list_columns import choose_columns
from qapcuda._io.layouts.list_headers import (
    has_header,
    is_amount_heading,
    is_of_other_meaning,
    named_ends,
)
from qapcuda._io.layouts.list_totals import total_rows
from qapcuda._io.layouts.names import listed_names

_ROOM_NUMBERS = 100  # and upwards
_NEEDS_NAMES = "a list needs two names in each row: from, to, amount"


def claim(frame: Frame, request: Request) -> Claim | None:
    table = frame.table
    if request.selection.columns:
        return Claim("list", True, lambda: _read_chosen(frame, request))
    if table.width < 2:
        return None
    named = named_ends(table, request)
    is_sure = all(named) or _heads_an_amount(table, request)
    if not all(named) and request.selection.layout != "list":
        sample = table[:SAMPLE, :]
        if request.is_square and (mistake := _mistake(sample, request)):
            return mistake
        may_be = _may_be_square if request.is_square else _may_be_oblong
        if not may_be(sample, request) and not (is_sure and request.is_square):
            return None

    def read() -> Fit:
        is_headed = all(named) or has_header(table, request)
        rows = _rows(table, is_headed)
        fit = _read(rows, choose_columns(rows, named if is_headed else ([], []), request), request)
        return replace(fit, warnings=_warnings(fit))

    return Claim("list", is_sure, read)


def _body(sample: Block) -> Block:
    """Without a first row that has no amount."""
    return sample[1:, :] if sample.height > 1 and not sample.is_numeric[0, 1:].any() else sample


def _mistake(sample: Block, request: Request) -> Claim | None:
    """Other tables that people give in place of a list."""
    if sample.width == 2 and all(headings.end_columns(sample.row(0), square=False)):
        return refusal(sample, 0, "this is a plan, not a from, to, amount list", is_sure=True)
    body = _body(sample)
    if sample.width < 4 and body.is_text[:, 0].all() and body.is_number[:, 1].all():
        return refusal(body, 1, _NEEDS_NAMES + _of_coordinates(request))
    return None


def _of_coordinates(request: Request) -> str:
    return f"; coordinates are read as {term('locations')}" * (request.kind == "distance")


def _may_be_square(sample: Block, request: Request) -> bool:
    body = _body(sample)
    if sample.width > 3:
        has_names = mostly(body.is_text[:, 1:3]).any() and request.names_in(body)[:, :3].any()
        is_headed = body is not sample and request.names_in(sample)[0, 1:3].all()
        return bool(has_names or (is_headed and mostly(body.is_number[:, :2]).all()))
    if body.is_square and not request.names_in(body).any():  # more likely a matrix
        return _numbers_things(body, request, is_headed=body is not sample) or bool(
            body.is_text[:, :2].all()
        )
    return True


def _numbers_things(body: Block, request: Request, *, is_headed: bool) -> bool:
    """Whether its first two columns could: they count up, or look like names and recur."""
    ends = request.numbers(body[:, :2])
    if not body.is_number[:, :2].all() or request.is_hollow(body) or (np.diff(ends) == 0).any():
        return False
    numbers = np.unique(ends).tolist()
    is_run = numbers == [start + k for start in {0, 1} & {numbers[0]} for k in range(len(numbers))]
    could_be_names = is_headed or numbers[0] >= _ROOM_NUMBERS
    return len(numbers) > 2 and (is_run or (could_be_names and len(numbers) <= body.height))


def _may_be_oblong(sample: Block, request: Request) -> bool:
    """It names locations, where a matrix has amounts, or it names a facility again."""
    body, first_row = _body(sample), sample.row(0)
    if (
        sample.width == 3
        and first_row[0]
        and is_amount_heading(first_row[2], request, exactly=True)
    ):
        return True
    names = request.names_in(body)
    repeats = names[:, 0].all() and sample.width < 4 and not body[:, :1].is_distinct
    has_locations = mostly(names[:, 1:3]).any() or (names[:, 0].all() and names[:, 1].any())
    return bool(repeats or has_locations)


def _heads_an_amount(table: Block, request: Request) -> bool:
    words = request.names_in(table[:2, :])
    if not any(
        is_amount_heading(text, request) for text in table.row(0)[2 : headings.MOST_COLUMNS]
    ):
        return False
    return bool((table.width == 3 or words[-1, :2].all()) and not words[1:, 2:].all())


def _rows(table: Block, is_headed: bool) -> Headed:
    header, body = Headed.of(table, is_headed)
    if is_headed:  # it may be repeated, as on each page
        alike = np.flatnonzero(body.codes[:, 0] == table.codes[0, 0]).tolist()
        body = body.dropping([r for r in alike if (body.codes[r] == table.codes[0]).all()], [])
    if not body.height:
        raise table.error(0, 0, "there are no rows under this header")
    return Headed(header, body)


def _read_chosen(frame: Frame, request: Request) -> Fit:
    table = frame.table
    if table.width > 3:
        raise table.error(0, 3, "a list has two or three columns: from, to, amount")
    is_headed = frame.has_header or all(named_ends(table, request))
    is_headed = is_headed or bool(request.names_in(table[:1, 2:]).any())
    return _read(_rows(table, is_headed), list(range(table.width)), request)


def _read(table: Headed, used: list[int], request: Request) -> Fit:
    body, left_out, is_pairs = table.body[:, used], table.left_out(used), len(used) == 2
    ends = body[:, :2].spread()
    kept = ends.filled.any(axis=1) | body.filled[:, -1]
    if is_pairs:
        _check_pairs(ends, request)
    elif not body.filled[:, 2].any():
        raise body.error(0, 2, "this column of amounts is empty")
    else:
        totals = total_rows(ends, request.numbers(body[:, 2:])[:, 0]) & kept
        left_out += body.mentions("the total", np.flatnonzero(totals).tolist())
        kept &= ~totals
    if not kept.any():
        raise body.error(0, 0, "there are no rows but totals")
    if not kept.all():
        body, ends = body[kept, :], ends[kept, :]
    ends.refuse(~ends.filled, "a from, to, amount list needs a name here")

    as_written = bool(request.selection.columns)
    if request.is_square:
        rows, positions, order = listed_names(ends, as_written=as_written)
        columns, down, across = rows, positions[:, :1], positions[:, 1:]
    else:
        rows, down, order = listed_names(ends[:, :1], as_written=as_written)
        columns, across, _ = listed_names(ends[:, 1:], as_written=as_written)
    forbids = any(headings.mentions(table.header[c], headings.PROHIBITION) for c in used)
    return replace(
        Fit(request, "list", rows, columns, body[:, -1:], down, across),
        headings=table.titles(used),
        left_out=left_out,
        is_pairs=is_pairs,
        is_inverted=forbids and request.kind == "allowed",
        listed_order=order,
    )


def _check_pairs(ends: Block, request: Request) -> None:
    if request.kind in ("distance", "linear"):
        message = "a list needs three columns: from, to, amount"
        raise ends.error(0, 1, message + _of_coordinates(request))
    ends.refuse(request.numbers(ends) % 1 != 0, _NEEDS_NAMES)


def _warnings(fit: Fit) -> list[str]:
    sheet, request, doubts = fit.cells.sheet, fit.request, []
    if not fit.is_pairs and is_of_other_meaning(fit.headings[2], request):
        doubts.append(f"the column {fit.headings[2]!r} is read as {term(request.kind)}")
    if totals := {"Total", "TOTAL", "Grand Total"} & {*fit.rows, *fit.columns}:
        doubts.append(f"{min(totals)!r} is read as a name, since its amounts are no sums")
    advice = f"if that is meant, give {sheet.selecting(','.join(fit.headings))}"
    return [f"{sheet.source}: {doubt}; {advice}" for doubt in doubts]
