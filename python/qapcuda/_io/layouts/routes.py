"""A route sheet: each product's stops and its volume, which flows from each stop to the next."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly
from qapcuda._io.headings import mentions
from qapcuda._io.layouts import labelled, one_sided
from qapcuda._io.layouts.factors import Factors, doubts_of, further_figures, is_ratio
from qapcuda._io.layouts.fit import SAMPLE, Claim, Fit, Request
from qapcuda._io.layouts.framing import Frame
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.list_headers import named_ends
from qapcuda._io.layouts.names import listed_names
from qapcuda._io.layouts.route_steps import Steps, find_steps


def claim(frame: Frame, request: Request) -> Claim | None:
    table, is_given = frame.table, request.selection.layout == "routes"
    sample = table[:SAMPLE, : headings.MOST_COLUMNS]
    if not is_given and (request.selection.layout or _is_another_table(sample, request)):
        return None
    is_headed = frame.has_header or _has_header(sample)
    if table.height <= is_headed or (frame.needs_proof and not is_headed):
        return None
    glance = find_steps(Headed.of(sample, is_headed), request)
    if not glance or (request.selection.columns and not (is_given or glance.is_stated)):
        return None

    if not (is_given or glance.is_stated) and any(c.is_sure for c in _as_matrices(frame, request)):
        return None

    def read() -> Fit:
        whole = Headed.under_header(table, is_headed)
        if not (steps := find_steps(whole, request)):
            raise table.error(0, 0, "these start as routes, but do not go on so")
        return _read(whole, steps, request)

    return Claim("routes", True, read)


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
    if not sample.is_text.any() or all(named_ends(sample, request)):
        return True
    above, beside = {*sample.row(0)[1:]} - {""}, {*sample.column(0)[1:]} - {""}
    is_mirrored = 2 * len(above & beside) > min(len(above), len(beside))
    return bool(is_mirrored and sample.is_number[1:, 1:-1].any() | (above <= beside))


def _has_header(sample: Block) -> bool:
    words = sample.codes[0, sample.is_text[0]]
    if not len(words) or 2 * np.isin(words, sample.codes[1:]).sum() >= len(words):
        return False
    is_over_numbers = (sample.is_text[0] & mostly(sample.is_number[1:])).any()
    is_worded = any(headings.means(text, headings.OF_ROUTES) for text in sample.row(0))
    return bool(is_over_numbers or is_worded)


def _read(table: Headed, steps: Steps, request: Request) -> Fit:
    volume, factors = _volume(table, steps, request)
    stops = steps.stops.without(steps.stops.is_dash)
    is_total = [headings.is_total(name) for name in table.body.column(0)]
    stops = stops.without(np.array(is_total)[steps.rows, None])
    if not volume and stops.is_text.any() and stops.width > 1:
        last = stops.filled & (stops.filled[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)
        if stops.is_number[last].all():
            stops.refuse(last, "{} may be a volume; give the volumes a column of their own")
    rows, is_stop = stops.filled.nonzero()[0], stops.filled
    named = replace(
        stops, codes=np.where(is_stop, stops.codes, stops.codes[is_stop][:1].max(initial=0))
    )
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
    if not steps.is_stated and not request.selection.layout:
        sheet, titles = stops.sheet, listed(table.titles(steps.columns))
        warnings.append(
            f"{sheet.source}: {titles} is read as routes; "
            f"if that is meant, give {sheet.selecting('routes')}"
        )
    remarks = [f"{len(np.unique(routes))} routes" + ", each counting 1" * (not volume)]
    if volume and (np.diff(amounts.codes[:, 0]) != 0)[np.diff(routes[1:][is_move]) == 0].any():
        remarks.append("a move has the volume of the step that it leads to")
    ends = places[:-1][is_move, None], places[1:][is_move, None]
    return replace(
        Fit(request, "routes", names, names, amounts, *ends, table.titles(used)),
        left_out=table.left_out(used),
        remarks=remarks,
        warnings=warnings,
        is_pairs=not volume,
        times=of_moves(factors.times),
        over=of_moves(factors.over),
    )


def _volume(table: Headed, steps: Steps, request: Request) -> tuple[list[int], Factors]:
    """Its column, if there is one, and the figures that bear on it."""
    header, body = table
    is_figure = body.is_numeric.sum(axis=0) > body.is_text.sum(axis=0)
    others = [c for c in table.columns if c not in steps.columns]
    headed = [c for c in others if mentions(header[c], headings.VOLUME) and not is_ratio(header[c])]
    headed = [
        c
        for c in headed
        if is_figure[c] or headings.means(header[c], headings.VOLUME - headings.PART)
    ]
    headed = [
        c
        for c in headed
        if not mentions(
            header[c], headings.LABEL | headings.COST | headings.TIME | {"batch", "lot", "weight"}
        )
    ]
    unheaded = [c for c in others if is_figure[c] and not header[c] and (c or body.width == 2)]
    likely = [c for c in further_figures(table, steps.columns, None).doubtful if c]
    unknown = [c for c in likely if not mentions(header[c], headings.COST | headings.SIZE)]
    if request.selection.columns:
        chosen = [
            c
            for c in others
            if is_figure[c] and not mentions(header[c], headings.PART - headings.VOLUME)
        ]
        return chosen[:1], Factors.of_named(header, chosen)
    found = headed or unheaded or unknown
    if len(found) > 1:
        example = table.selecting([*steps.columns, found[0]])
        message = f"the columns {listed(table.titles(found))} could each be the volume"
        raise body.error(0, found[1], f"{message}; name those to read, as in {example}:routes")
    return found, further_figures(table, [0, *steps.columns, *found], found[0] if found else None)
