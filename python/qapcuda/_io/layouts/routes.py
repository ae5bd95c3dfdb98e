"""A route sheet: each product's stops and its volume, which flows from each stop to the next."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly, rows_with
from qapcuda._io.headings import mentions
from qapcuda._io.layouts import labelled, one_sided
from qapcuda._io.layouts.factors import Factors, doubts_of, further_figures, holds_figures, is_ratio
from qapcuda._io.layouts.fit import SAMPLE, Claim, Fit, Request
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.joined_routes import joined
from qapcuda._io.layouts.list_headers import named_ends
from qapcuda._io.layouts.names import listed_names
from qapcuda._io.layouts.route_steps import Steps, as_visits, in_all_columns, in_columns, in_rows
from qapcuda._io.layouts.totals import suggests_total

_VOLUME = headings.VOLUME | {"share"}
_NO_VOLUME = (
    headings.LABEL - {"number", "no"} | headings.COST | headings.TIME | headings.SIZE
    | {"batch", "lot", "base", "weight", "machine"}
)  # fmt: skip


def claim(frame: Frame, request: Request) -> Claim | None:
    table, is_given = frame.table, request.selection.layout == "routes"
    sample = table[:SAMPLE, : headings.MOST_COLUMNS]
    if not is_given and (request.selection.layout or _is_another_table(sample, request)):
        return None
    is_headed = frame.has_header or _has_header(sample)
    if table.height <= is_headed or (frame.needs_proof and not is_headed):
        return None
    glance = _find_steps(_with_subheadings(Headed.of(sample, is_headed)), request)
    if not glance:
        return None
    if not (is_given or glance.is_stated) and (
        request.selection.columns or any(c.is_sure for c in _as_matrices(frame, request))
    ):
        return None

    def read() -> Fit:
        whole = _with_subheadings(Headed.under_header(table, is_headed))
        if not (steps := _find_steps(whole, request)):
            raise table.error(0, 0, "these start as routes, but do not go on so")
        return _read(whole, steps, request)

    return Claim("routes", True, read)


def _find_steps(table: Headed, request: Request) -> Steps | None:
    forms = in_rows, in_columns, joined, as_visits, in_all_columns
    return next(filter(None, (form(table, request) for form in forms)), None)


def _with_subheadings(table: Headed) -> Headed:
    """One heading, such as "Operations", may span a row of others."""
    header, body = table
    below = body.row(0)
    is_spanned = [bool(text) and not title for title, text in zip(header, below, strict=True)]
    if not header[0] or below[0] or body.height < 2 or not any(is_spanned):
        return table
    spanning = next(filter(None, header[is_spanned.index(True) :: -1]))
    below = [f"{spanning} {text}" if text.isdigit() else text for text in below]
    return Headed([text or title for title, text in zip(header, below, strict=True)], body[1:, :])


def _as_matrices(frame: Frame, request: Request) -> Iterator[Claim]:
    """A relationship chart has the same few words in all its columns, as routes have."""
    readers = (
        labelled.claim,
        one_sided.claim_above,
        one_sided.claim_beside,
        one_sided.claim_diagonal,
    )
    return filter(None, (reader(frame, request) for reader in readers))


def _is_another_table(sample: Block, request: Request) -> bool:
    """A list says from and to, and a matrix has the same names beside it as above it."""
    titles = {title.casefold() for title in sample.row(0)}
    is_list = all(named_ends(sample, request)) and not titles & {"via", "stop 1", "step 1"}
    if not sample.is_text.any() or is_list:
        return True
    above, beside = {*sample.row(0)[1:]} - {""}, {*sample.column(0)[1:]} - {""}
    is_mirrored = 2 * len(above & beside) > min(len(above), len(beside))
    return bool(is_mirrored and sample.is_number[1:, 1:-1].any() | (above <= beside))


def _has_header(sample: Block) -> bool:
    words = sample.codes[0, sample.is_text[0]]
    below = sample.codes[rows_with(sample.codes != sample.codes[0])]  # a header may be repeated
    if not len(words) or 2 * np.isin(words, below).sum() >= len(words):
        return False
    is_over_numbers = (sample.is_text[0] & mostly(sample.is_number[1:])).any()
    is_worded = any(headings.means(text, headings.OF_ROUTES) for text in sample.row(0))
    return bool(is_over_numbers or is_worded)


def _read(table: Headed, steps: Steps, request: Request) -> Fit:
    volume, factors = _volume(table, steps, request)
    stops = _checked_stops(table, steps, volume)
    rows, is_stop = stops.filled.nonzero()[0], stops.filled
    first = stops.codes[is_stop][:1].max(initial=0)
    named = replace(stops, codes=np.where(is_stop, stops.codes, first))
    names, positions, _ = listed_names(named, as_written=bool(request.selection.columns))
    places, routes = positions[is_stop], steps.routes[rows]
    is_move = (routes[1:] == routes[:-1]) & (places[1:] != places[:-1])
    if not is_move.any():
        raise table.body.error(0, steps.columns[-1], "no route leads from one stop to another")

    def of_moves(columns: list[int]) -> Block:
        """A figure that only a route's first row gives holds for the rest."""
        cells = table.body[:, columns].spread()[steps.rows[rows], :]
        cells = cells.filled_down(np.r_[True, routes[1:] != routes[:-1]])[1:, :][is_move, :]
        return replace(cells, sheet=replace(cells.sheet, merges=()))

    amounts, used = of_moves(volume or steps.columns[-1:]), [*steps.columns, *volume]
    if volume:
        amounts.refuse(~amounts.filled, "this route needs a volume")
    used += factors.times + factors.over
    warnings = doubts_of(table, used, factors.doubtful, ":routes")
    ends = places[:-1][is_move, None], places[1:][is_move, None]
    if not request.selection.layout:
        doubts = _doubts(names, np.setdiff1d(places, ends).tolist())
        doubts += [f"{listed(table.titles(steps.columns))} is read as routes"] * (
            not steps.is_stated
        )
        advice = f"if that is meant, give {stops.sheet.selecting('routes')}"
        warnings += [f"{stops.sheet.source}: {doubt}; {advice}" for doubt in doubts]
    count = len(np.unique(routes))
    remarks = [f"{count} route{'s' * (count > 1)}" + ", each counting 1" * (not volume)]
    if volume and (np.diff(amounts.codes[:, 0]) != 0)[np.diff(routes[1:][is_move]) == 0].any():
        remarks.append("a move has the volume of the step that it leads to")
    return replace(
        Fit(request, "routes", names, names, amounts, *ends, table.titles(used)),
        left_out=table.left_out(used),
        remarks=remarks,
        warnings=warnings,
        is_pairs=not volume,
        times=of_moves(factors.times),
        over=of_moves(factors.over),
    )


def _checked_stops(table: Headed, steps: Steps, volume: list[int]) -> Block:
    """Without those in rows of totals. No other volume may go astray."""
    body, stops = table.body, steps.stops.without(steps.stops.is_dash)
    is_total = np.array([headings.is_total(name) for name in body.column(0)])
    stops = stops.without(is_total[steps.rows, None])
    has_stops = np.zeros(body.height, bool)
    has_stops[steps.rows[np.isin(steps.routes, steps.routes[rows_with(stops.filled)])]] = True
    for r in np.flatnonzero(~has_stops & rows_with(body.is_number[:, volume])).tolist():
        if body.name(r, 0) and not any(map(suggests_total, body.row(r))):
            raise body.error(r, steps.columns[-1], "this volume needs a route")
    if not volume and stops.is_text.any() and stops.width > 1:
        last = stops.filled & (stops.filled[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)
        if stops.is_number[last].all():
            stops.refuse(last, "{} may be a volume; give the volumes a column of their own")
    return stops


def _doubts(names: list[str], unvisited: list[int]) -> list[str]:
    """A lone stop may be a remark, and one with a stroke may be a choice of two."""
    either = [name for name in names if "/" in name and {*name.split("/")} & {*names}]
    odd = [*(names[k] for k in unvisited), *either]
    return [f"{listed(odd)} is read as one stop"] if odd else []


def _volume(table: Headed, steps: Steps, request: Request) -> tuple[list[int], Factors]:
    """Its column, if there is one, and the figures that bear on it."""
    header, body = table
    is_figure = holds_figures(body)
    others = [c for c in table.columns if c not in steps.columns]
    if request.selection.columns:
        named = [
            c for c in others if is_figure[c] and (c or not mentions(header[c], headings.PART))
        ]
        return named[:1], Factors.of_named(header, named)
    headed = [
        c
        for c in others
        if mentions(header[c], _VOLUME)
        and not (is_ratio(header[c]) or mentions(header[c], _NO_VOLUME))
        if is_figure[c] or headings.means(header[c], _VOLUME - headings.PART)
    ]
    unheaded = [c for c in others if is_figure[c] and not header[c] and (c or body.width == 2)]
    likely = [c for c in further_figures(table, steps.columns, None).doubtful if c]
    found = headed or unheaded or [c for c in likely if not mentions(header[c], _NO_VOLUME)]
    if len(found) > 1:
        example = table.selecting([*steps.columns, found[0]])
        message = f"the columns {listed(table.titles(found))} could each be the volume"
        raise body.error(0, found[1], f"{message}; name those to read, as in {example}:routes")
    return found, further_figures(table, [0, *steps.columns, *found], found[0] if found else None)
