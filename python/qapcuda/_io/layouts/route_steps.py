"""Finds the steps of routes that have a row for each step, or a column for each step or machine."""

import itertools
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.amounts import FAULT
from qapcuda._io.cells import Block, mostly
from qapcuda._io.headings import means, mentions, words_of
from qapcuda._io.layouts.fit import Positions, Request
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import listed_names
from qapcuda._io.marks import words_where

DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")

_RANK = re.compile(r"\d+(\.\d+)?$")
_ORDINAL = re.compile(r"\d+|st|nd|rd|th|first|second|third|fourth|fifth|last|i+|i?v|vi+")
_NO_STATION = headings.REMARK | headings.TIME | headings.COST | headings.AMOUNT | {"hour", "of"}


class Steps(NamedTuple):
    """The stops of all routes, in reading order. Blank cells are no stops.

    Attributes:
        rows: For each row of `stops`, the row of the table that it comes from.
        routes: For each row of `stops`, a number that those of one route share.
        columns: Those of the table that were used.
        is_stated: Headings or arrows say that these are routes, and not only their looks.
    """

    stops: Block
    rows: Positions
    routes: Positions
    columns: list[int]
    is_stated: bool

    @classmethod
    def of_lists(
        cls, body: Block, routes: list[list[str]], columns: list[int], *, is_stated: bool
    ) -> "Steps":
        """From a list of stops for each row."""
        rows = np.repeat(np.arange(body.height, dtype=np.int32), [len(route) for route in routes])
        stops = body[rows, columns[:1]].retold([*itertools.chain(*routes)])
        return cls(stops, rows, rows, columns, is_stated)


def in_rows(table: Headed, request: Request) -> Steps | None:
    """Such as part, step and work centre, or a log of cases, activities and times."""
    header, body = table
    steps = [c for c in table.columns if mentions(header[c], headings.STEP)]
    orders = [c for c in table.columns[1:] if means(header[c], frozenset(["order"]))]
    times = [c for c in table.columns if DATE.fullmatch(body.name(0, c))]
    ranks = [c for c in steps + orders if _is_rank(body[:, [c]])][:1]
    others = [c for c in table.columns if c not in ranks and not mentions(header[c], _NO_STATION)]
    stations = [c for c in others if mentions(header[c], headings.STATION)]
    if not stations and ranks and ranks[0] > 0:  # the operations themselves are then the stops
        stations = [c for c in others if c > ranks[0] and mostly(body.is_text)[c]][:1]
    is_given = request.selection.layout == "routes"
    if is_given and not stations and body.width > 1 and _has_runs(body):
        ranks = [1] if body.width > 2 and _is_rank(body[:, [1]]) else []
        stations = [1 + len(ranks)]
    if not stations or not (is_given or ranks or times or {*steps} - {*stations}):
        return None
    parts = _part_columns(table, [c for c in others if c not in stations], stations[-1])
    if body[:, parts[:1]].is_distinct if parts else not ranks:
        return None
    if len(stations) > 1:
        example = table.selecting([*parts[:1], *ranks, stations[-1]])
        doubt = f"the stops could be in any of {listed(table.titles(stations))}"
        advice = f"name the columns to read, with any volume, as in {example}:routes"
        raise body.error(0, stations[1], f"{doubt}; {advice}")

    ranks = ranks or times[:1]
    rank = _ranks(body[:, ranks]) if ranks else np.arange(body.height)
    for c in parts:  # a slip in a part's name would break its route in two
        listed_names(body[:, [c]], as_written=bool(request.selection.columns))
    if parts:
        routes = np.unique(body[:, parts].filled_down().codes, axis=0, return_inverse=True)[1]
    else:  # a route ends where the steps start again
        routes = np.r_[0, np.diff(rank) <= 0].cumsum()
    routes = routes.ravel()
    order = np.lexsort((rank, routes)).astype(np.int32)
    stops, routes = body[:, stations].spread()[order, :], routes[order]
    is_again = np.r_[False, (np.diff(routes) == 0) & (np.diff(rank[order]) == 0)]
    if ranks != times[:1]:
        message = "its route has had a step of this number before"
        stops.refuse(is_again[:, None] & stops.filled, message)
    return Steps(stops, order, routes.astype(np.int32), [*parts, *ranks, *stations], True)


def _part_columns(table: Headed, others: list[int], station: int) -> list[int]:
    """Those that tell the routes apart. Numbers under "Patients", after the stops, are volumes."""
    header, body = table
    is_count = mostly(body.is_number) & (np.arange(body.width) > station)
    parts = [
        c
        for c in others
        if mentions(header[c], headings.PART | headings.ROUTE - {"sequence"})
        and not mentions(header[c], headings.DEMAND)
        and (not is_count[c] or mentions(header[c], headings.LABEL))
    ]
    return parts or [c for c in others if c == 0 and not mentions(header[c], headings.VOLUME)]


def _has_runs(body: Block) -> bool:
    """Whether most rows go on with the name in the row above."""
    first = body[:, :1].filled_down().codes[:, 0]
    return bool(2 * np.count_nonzero(first[1:] == first[:-1]) >= body.height)


def _is_rank(column: Block) -> bool:
    """Whether it holds such as 10 and 20, or OP10 and OP20."""
    stems = {_RANK.sub("#", text) for text in column.column(0) if text}
    return len(stems) == 1 and stems.pop().endswith("#")


def _ranks(column: Block) -> NDArray[Any]:
    """Dates sort as they are written."""
    texts = column.column(0)
    if DATE.fullmatch(texts[0]):
        return np.unique(texts, return_inverse=True)[1]
    return np.array([float(found[0]) if (found := _RANK.search(text)) else 1e18 for text in texts])


def in_columns(table: Headed, request: Request) -> Steps | None:
    """Under headings that count, under one heading for them all, or by their shared names."""
    header, body = table
    columns = _under_counting_headings(table) or _under_one_heading(header)
    if columns:
        is_stated = any(mentions(title, headings.OF_ROUTES | {"via"}) for title in header)
        return _of_columns(table, _with_ends(table, columns), request, is_stated=is_stated)
    columns = _sharing_names(body)
    return _of_columns(table, columns, request, is_stated=False) if len(columns) > 2 else None


def in_all_columns(table: Headed, request: Request) -> Steps | None:
    """The user says that these are routes, so any column that is nothing else holds stops."""
    others = headings.PART | headings.VOLUME
    columns = [c for c in table.columns if not mentions(table.header[c], others)]
    is_worded = mostly(table.body.is_text | ~table.body.filled)
    columns = [c for c in columns if is_worded[c]] or columns
    is_given = request.selection.layout == "routes" and len(columns) > 1
    return _of_columns(table, columns, request, is_stated=True) if is_given else None


def _of_columns(
    table: Headed, columns: list[int], request: Request, *, is_stated: bool
) -> Steps | None:
    stops = table.body[:, columns]
    is_chart = not request.names_in(stops)[1:, :3].any(axis=0).all()  # or a list of ratings
    if is_chart and not (is_stated or request.selection.layout):
        return None
    # What only ever stands at the end of a short route pads it.
    is_padding = (stops.kinds == FAULT) | stops.is_dash
    is_padding |= words_where(
        stops, stops.filled, re.compile("0|none|x").fullmatch, minds_digits=True
    )
    is_last = np.logical_and.accumulate((is_padding | ~stops.filled)[:, ::-1], axis=1)[:, ::-1]
    is_padding &= ~np.isin(stops.codes, stops.codes[~is_last & ~stops.is_dash])
    stops = stops.without(is_padding)
    if stops.is_number.any():  # pandas writes 3.0 in a column with blanks
        stops = stops.retold(
            [re.sub(r"(?<=\d)\.0$", "", text) for text in stops.names_of(stops.codes.ravel())]
        )
    rows = np.arange(stops.height, dtype=np.int32)
    return Steps(stops, rows, rows, columns, is_stated)


def _under_counting_headings(table: Headed) -> list[int]:
    """Such as "Op 1" and "Op 2". Numbers are stops only under a word for a step."""
    header, body = table
    series = defaultdict(list)
    for c, words in enumerate(map(words_of, header)):
        stem = tuple(word for word in words if not _ORDINAL.fullmatch(word))
        if stem != words or (words and header.count(header[c]) > 1):
            series[stem].append(c)
    has_names = mostly(body.is_text)
    named = (k for k in series.values() if has_names[k[0]] and (len(k) > 2 or k[0] > 0))
    steps = headings.STEP | headings.ROUTE
    numbered = (k for stem, k in series.items() if steps & {*stem} and not headings.TIME & {*stem})
    columns = next((columns for columns in (*named, *numbered) if len(columns) > 1), [])
    numbers = [re.findall(r"\d+", header[c]) for c in columns]
    return (
        [c for _, c in sorted(zip((int(k[0][:9]) for k in numbers), columns, strict=True))]
        if all(numbers)
        else columns
    )


def _under_one_heading(header: list[str]) -> list[int]:
    for c, title in enumerate(header[:-1]):
        if mentions(title, headings.ROUTE | headings.STEP) and not header[c + 1]:
            return [c, *itertools.takewhile(lambda k: not header[k], range(c + 1, len(header)))]
    return [c for c, title in enumerate(header) if mentions(title, frozenset(["via"]))]


def _with_ends(table: Headed, columns: list[int]) -> list[int]:
    """A column beside them, such as "Start" or "To", may hold the first or the last stop."""
    header, body = table

    def holds_stops(c: int) -> bool:
        if c not in table.columns or not mostly(body.is_text | ~body.filled)[c]:
            return False
        is_shared = np.isin(body.codes[body.filled[:, c], c], body.codes[:, columns]).any()
        is_end = means(header[c], headings.ENDS | headings.GATE | headings.STEP | {"finish"})
        return bool(is_end or (is_shared and not mentions(header[c], headings.PART)))

    before, after = min(columns) - 1, max(columns) + 1
    return [before] * holds_stops(before) + columns + [after] * holds_stops(after)


def _sharing_names(body: Block) -> list[int]:
    """The run of columns that have words in common."""
    words = [{*body.codes[body.is_text[:, c], c].tolist()} for c in range(body.width)]
    is_worded = 2 * body.is_text.sum(axis=0) > body.filled.sum(axis=0) - body.is_dash.sum(axis=0)
    shares = [
        is_worded[c] and not own.isdisjoint(itertools.chain(*words[:c], *words[c + 1 :]))
        for c, own in enumerate(words)
    ]
    if not any(shares):
        return []
    start, end = shares.index(True), len(shares) - shares[::-1].index(True)

    def is_shared_end(c: int) -> bool:
        """Such as a first "Stores" or a last "Ship", which most routes have."""
        return (
            c in range(body.width)
            and is_worded[c]
            and len(words[c]) <= max(1, body.filled[:, c].sum() // 2)
        )

    start -= is_shared_end(start - 1)
    while is_shared_end(end):
        end += 1
    return [c for c in range(start, end) if is_worded[c]]


def as_visits(table: Headed, request: Request) -> Steps | None:
    """A column for each machine, in which 1, 2, 3 say when a part comes to it."""
    header, body = table
    figures = headings.VOLUME | headings.COST | {"batch", "lot"}
    columns = [c for c in table.columns[1:] if header[c] and not mentions(header[c], figures)]
    if len(columns) < 2 or not mentions(header[0], headings.PART):
        return None
    cells = body[:, columns]
    if words_where(cells, cells.is_text, re.compile(r"[^\W\d_]").search).any():
        return None
    routes, slips = [], []
    for r, name in enumerate(body.column(0)):
        texts = zip(columns, cells.row(r), strict=True) if not headings.is_total(name) else ()
        visits = sorted(
            (int(k[:9]), c) for c, text in texts for k in re.findall(r"\d+", text) if int(k[:9])
        )
        routes.append([header[c] for _, c in visits])
        step = 10 if visits and visits[0][0] == 10 else 1
        slips += [(r, c) for k, (rank, c) in enumerate(visits, 1) if rank != k * step][:1]
    if 2 * len(slips) > body.height and not request.selection.layout:
        return None
    for r, c in slips[:1]:
        raise body.error(r, c, "the visits in this row must count 1, 2, 3 and so on")
    return (
        Steps.of_lists(body, routes, columns, is_stated=True) if max(map(len, routes)) > 1 else None
    )
