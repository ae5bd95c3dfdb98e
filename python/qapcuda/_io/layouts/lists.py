"""A list with a row for each pair: from, to and perhaps an amount."""

from dataclasses import replace

import numpy as np

from qapcuda._errors import term
from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly
from qapcuda._io.layouts.factors import Factors, doubts_of, further_figures
from qapcuda._io.layouts.fit import SAMPLE, Claim, Fit, Request, refusal
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.list_columns import choose_columns
from qapcuda._io.layouts.list_headers import (
    has_header,
    is_amount_heading,
    is_of_other_meaning,
    named_ends,
    with_header_in_place,
)
from qapcuda._io.layouts.list_totals import total_rows, without_blank_repeats
from qapcuda._io.layouts.names import listed_names

_ROOM_NUMBERS = 100  # and upwards
_NO_AMOUNT = frozenset(["shift", "date", "id", "step"])
_ORDER = frozenset(["order", "basket", "invoice", "transaction"])
_NEEDS_NAMES = "a list needs two names in each row: from, to, amount"


def claim(frame: Frame, request: Request) -> Claim | None:
    table = frame.table
    if request.selection.columns:
        return Claim("list", True, lambda: _read_chosen(frame, request))
    if table.width < 2:
        return None
    table = with_header_in_place(table)
    named = named_ends(table, request)
    is_sure = all(named) or _heads_an_amount(table, request)
    if not all(named) and request.selection.layout != "list":
        sample = table[:SAMPLE, :]
        if request.is_square and (mistake := _mistake(sample, request)):
            return mistake
        may_be = _may_be_square if request.is_square else _may_be_oblong
        if not may_be(sample, request) and not (is_sure and request.is_square):
            return None
    return Claim("list", is_sure, lambda: read(table, request))


def read(table: Block, request: Request) -> Fit:
    """Chooses the columns by their headings and their contents."""
    named = named_ends(table, request)
    is_headed = all(named) or has_header(table, request)
    rows = Headed.under_header(table, is_headed)
    used = choose_columns(rows, named if is_headed else ([], []), request)
    factors = Factors([], [], [])
    if request.kind == "flow":
        factors = further_figures(rows, used, used[2] if used[2:] else None)
    fit = _read(rows, used, factors, request)
    doubts = doubts_of(
        rows, used + factors.times + factors.over, factors.doubtful if used[2:] else []
    )
    return replace(fit, warnings=_warnings(fit, rows.selecting(used), is_named=all(named)) + doubts)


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


def _read_chosen(frame: Frame, request: Request) -> Fit:
    table = frame.table
    if table.width > 3 and request.kind not in ("flow", "graph"):
        raise table.error(0, 3, "a list has two or three columns: from, to, amount")
    is_headed = frame.has_header or all(named_ends(table, request))
    rows = Headed.under_header(table, is_headed or bool(request.names_in(table[:1, 2:]).any()))
    factors = Factors.of_named(rows.header, [*rows.columns[2:]])
    return _read(rows, [*rows.columns[:3]], factors, request)


def _read(table: Headed, used: list[int], factors: Factors, request: Request) -> Fit:
    body, is_pairs, remarks = table.body[:, used], len(used) == 2, []
    all_used = used + factors.times + factors.over
    ends, left_out = body[:, :2].spread(), table.left_out(all_used)
    kept = ends.filled.any(axis=1) | body.filled[:, -1]
    if is_pairs:
        _check_pairs(ends, request)
    elif not body.filled[:, 2].any():
        raise body.error(0, 2, "this column of amounts is empty")
    amounts = request.numbers(body[:, -1:])[:, 0]
    if all(table.header[c] for c in used[:2]) and (
        pivot := without_blank_repeats(ends, None if is_pairs else amounts)
    ):
        ends, is_head = pivot
        kept &= ~is_head
        remarks.append("a blank name repeats the one above")
    if not is_pairs and not request.is_graph:  # a node may have any name, and an edge any weight
        totals = total_rows(ends, np.where(kept, amounts, 0)) & kept
        left_out += body.mentions("the total", np.flatnonzero(totals).tolist())
        kept &= ~totals
    if not kept.any():
        raise body.error(0, 0, "there are no rows but totals")
    if not kept.all():
        body, ends = body[kept, :], ends[kept, :]
    ends.refuse(~ends.filled, "a from, to, amount list needs a name here")

    as_written = bool(request.selection.columns) or request.is_graph
    if request.is_square:
        rows, positions, order = listed_names(ends, as_written=as_written)
        columns, down, across = rows, positions[:, :1], positions[:, 1:]
    else:
        rows, down, order = listed_names(ends[:, :1], as_written=as_written)
        columns, across, _ = listed_names(ends[:, 1:], as_written=as_written)
    forbids = any(headings.mentions(table.header[c], headings.PROHIBITION) for c in used)
    return replace(
        Fit(request, "list", rows, columns, body[:, -1:], down, across),
        headings=table.titles(all_used),
        left_out=left_out,
        remarks=remarks,
        is_pairs=is_pairs,
        is_inverted=forbids and request.kind == "allowed",
        listed_order=order,
        times=table.body[:, factors.times][kept, :] if factors.times else None,
        over=table.body[:, factors.over][kept, :] if factors.over else None,
    )


def _check_pairs(ends: Block, request: Request) -> None:
    if request.kind in ("distance", "linear"):
        message = "a list needs three columns: from, to, amount"
        raise ends.error(0, 1, message + _of_coordinates(request))
    if not request.is_graph:
        ends.refuse(request.numbers(ends) % 1 != 0, _NEEDS_NAMES)


def _warnings(fit: Fit, selecting: str, *, is_named: bool) -> list[str]:
    """`is_named` says that the header calls the ends from and to."""
    sheet, request, doubts = fit.cells.sheet, fit.request, []
    if request.is_graph:
        return []
    amount = "" if fit.is_pairs else fit.headings[2]
    if is_of_other_meaning(amount, request) or headings.means(amount, _NO_AMOUNT):
        doubts.append(f"the column {fit.headings[2]!r} is read as {term(request.kind)}")
    if totals := {"Total", "TOTAL", "Grand Total"} & {*fit.rows, *fit.columns}:
        doubts.append(f"{min(totals)!r} is read as a name, since its amounts are no sums")
    if request.kind == "flow" and not is_named and _has_two_sorts_of_name(fit):
        doubts.append(
            f"{fit.headings[0]!r} and {fit.headings[1]!r} are read as the ends of flows, but they "
            "name things of two sorts, as orders and items do; for a route sheet, give "
            f"{sheet.selecting('routes')}"
        )
    return [f"{sheet.source}: {doubt}; if that is meant, give {selecting}" for doubt in doubts]


def _has_two_sorts_of_name(fit: Fit) -> bool:
    """Orders and items that both have numbers may share some by chance."""
    is_order = [headings.mentions(title, _ORDER) for title in fit.headings[:2]]
    is_second = np.bincount(fit.across[:, 0], minlength=len(fit.rows)) > 0
    return is_order[0] != is_order[1] or (len(fit.down) > 1 and not is_second[fit.down].any())
