"""A plan, with a row for each facility and its location."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import Block
from qapcuda._io.layouts.fit import SAMPLE, Request
from qapcuda._io.layouts.framing import Frame, frames
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import counts_up, unique_names
from qapcuda._io.reading import Reading
from qapcuda._problem.names import Lookup, Names

_NOBODY = {(), ("empty",), ("vacant",), ("spare",), ("free",), ("none",)}


class _Known(NamedTuple):
    facilities: Lookup
    locations: Lookup

    def count_in(self, texts: list[str]) -> int:
        return sum(any(lookup.matches(text) for lookup in self) for text in texts)


def find_plan(
    sheet: Block, request: Request, facilities: Names, locations: Names, *, repeats: bool
) -> tuple[list[tuple[str, str]], Reading]:
    """Its columns are those that the header names, or else those that hold the right names."""
    known = _Known(Lookup("facility", facilities), Lookup("location", locations))
    edges = np.concatenate([sheet.codes[:SAMPLE], sheet.codes[-SAMPLE:]], axis=None)
    texts = sheet.names_of(np.unique(edges))
    request = replace(request, known=frozenset(text for text in texts if known.count_in([text])))
    options = list(frames(sheet, request))
    usual = next(frame for frame in options if not frame.needs_proof)
    frame = next((frame for frame in options if _is_headed_plan(frame, known)), usual)
    top = frame.table[:1, :]
    if top.width < 2 or (request.selection.columns and top.width > 2):
        raise top.error(0, top.width - 1, "a plan needs two columns: facility, location")
    table = Headed.of(frame.table, frame.has_header or _has_header(frame.table, known))
    is_in_order = request.selection.columns or tuple(table.header) == headings.MATCHING_HEADER
    used = [0, 1] if is_in_order else _columns(table, top, known)

    body = table.body[:, used]
    if repeats:  # a merged name holds for each of its rows
        body = body.spread()
    is_vacant = [
        headings.words_of(name) in _NOBODY and not known.facilities.matches(name)
        for name in body.column(0)
    ]
    empty = filter(None, itertools.compress(body.column(1), is_vacant))
    body = body[[not flag for flag in is_vacant], :]
    names = body.column(0) if repeats else unique_names(body[:, :1])
    rows = list(zip(names, body.column(1), strict=True))
    pairs = [(name, place) for name, place in rows if place]
    left_out = [
        *table.left_out(used),
        *(f"the empty location {place!r}" for place in empty),
        *(f"{name!r}, which has no location" for name, place in rows if not place),
    ]
    counts = {"facilities": len(dict(pairs))}
    return pairs, frame.reading("plan", table.titles(used), counts, None, [], left_out)


def _names_both_ends(table: Block) -> bool:
    return all(headings.end_columns(table.row(0), square=False))


def _is_headed_plan(frame: Frame, known: _Known) -> bool:
    titles = frame.titles.names_of(frame.titles.codes[frame.titles.filled])
    return _names_both_ends(frame.table) and not (frame.needs_proof and known.count_in(titles))


def _has_header(table: Block, known: _Known) -> bool:
    first = table.row(0)
    matches = known.count_in(first)
    is_ours = {text.lower() for text in first} in map(set, headings.PLAN_HEADERS)
    is_counted = table.width > 2 and not first[0] and counts_up(first[1:], [0])  # by pandas
    is_strange = not matches and table.height > 1
    return is_ours or is_counted or is_strange or (_names_both_ends(table) and matches < 2)


def _columns(table: Headed, top: Block, known: _Known) -> list[int]:
    header, body = table
    sample = [list(filter(None, body[:SAMPLE, [c]].column(0))) for c in table.columns]
    hits = [[sum(bool(side.matches(t)) for t in texts) for texts in sample] for side in known]
    named = headings.end_columns(header, square=False)
    is_unheaded = not header[0] or headings.means(header[0], headings.INDEX)
    has_index = body.width > 2 and is_unheaded and counts_up(sample[0])

    def merit(pair: tuple[int, ...]) -> tuple[bool, int, int]:
        found = [hits[side][c] for side, c in enumerate(pair)]
        by_heading = sum((c in named[side]) - (c in named[1 - side]) for side, c in enumerate(pair))
        return all(found), by_heading, sum(found)

    likely = [c for c in table.columns[has_index:] if c < headings.MOST_COLUMNS]
    best, *others = sorted(itertools.permutations(likely, 2), key=merit, reverse=True)
    for rival in others if merit(best)[0] else ():
        if merit(rival) == merit(best) and (doubtful := sorted({*rival} ^ {*best})):
            raise top.error(
                0,
                doubtful[-1],
                f"the plan could be in either of the columns {listed(table.titles(doubtful))}; "
                f"name those to read, as in {table.selecting(best)}",
            )
    return list(best)
