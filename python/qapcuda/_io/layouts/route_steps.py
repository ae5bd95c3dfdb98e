"""Finds the steps of routes: in a column for each, joined in one cell, or in a row for each."""

import itertools
import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcuda import _core
from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.amounts import Words
from qapcuda._io.cells import Block, mostly
from qapcuda._io.headings import mentions, words_of
from qapcuda._io.layouts.fit import Positions, Request
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import counts_up

_ARROW = r"-*>+|=>|[→⇒➔➜⟶]"
_DASH = "[-\u2010-\u2015\u2212]"
_JOINS = [re.compile(join) for join in (_ARROW, ";", ",", r"\|", f" {_DASH} ", _DASH, "/", " ")]
_DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d.*)?")
_ORDINALS = frozenset(
    ["st", "nd", "rd", "th", "first", "second", "third", "fourth", "fifth", "last"]
)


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


def find_steps(table: Headed, request: Request) -> Steps | None:
    forms = _in_rows, _in_columns, _joined, _as_ranks
    return next(filter(None, (form(table, request) for form in forms)), None)


def _each_row(body: Block) -> Positions:
    return np.arange(body.height, dtype=np.int32)


def _in_rows(table: Headed, request: Request) -> Steps | None:
    """Such as part, step and work centre."""
    header, body = table
    is_given = request.selection.layout == "routes"
    steps = [c for c in table.columns if mentions(header[c], headings.STEP | {"order"})]
    ranks = [c for c in steps if c and _is_rank(body[:, [c]])]
    ranks = [c for c in ranks if mentions(header[c], headings.STEP)] or ranks
    parts = [c for c in table.columns if mentions(header[c], headings.PART) and c not in ranks[:1]]
    stations = [
        c for c in table.columns if _is_station(header[c]) and c not in (*parts, *ranks[:1])
    ]
    parts = [c for c in parts if not mentions(header[c], headings.AMOUNT | headings.DEMAND)]
    if not stations and ranks:  # the operations themselves, such as "cut", are then the stops
        stations = [c for c in table.columns if c > ranks[0] and mostly(body.is_text)[c]][:1]
    if is_given and not (parts and stations) and body.width > 1 and _has_runs(body):
        ranks = [1] if body.width > 2 and _is_rank(body[:, [1]]) else []
        parts, stations = [0], [1 + len(ranks)]
    is_stated = is_given or ranks or {*steps} - {*parts, *stations}
    if not (parts and stations and is_stated) or body[:, parts[:1]].is_distinct:
        return None
    if len(stations) > 1:
        example = table.selecting([parts[0], *ranks[:1], stations[-1]])
        message = f"the stops could be in any of {listed(table.titles(stations))}; name the columns"
        raise body.error(
            0, stations[1], f"{message} to read, with any volume, as in {example}:routes"
        )
    _, routes = np.unique(body[:, parts].filled_down().codes, axis=0, return_inverse=True)
    routes, rank = routes.ravel(), _ranks(body[:, ranks[:1]]) if ranks else _each_row(body)
    order = np.lexsort((rank, routes)).astype(np.int32)
    stops = body[:, stations].spread()[order, :]
    is_again = np.r_[False, (np.diff(routes[order]) == 0) & (np.diff(rank[order]) == 0)]
    stops.refuse(is_again[:, None] & stops.filled, "its route has had a step of this number before")
    return Steps(
        stops, order, routes[order].astype(np.int32), [*parts, *ranks[:1], *stations], True
    )


def _is_station(heading: str) -> bool:
    other = headings.REMARK | headings.TIME | headings.COST | headings.AMOUNT | {"hour"}
    return mentions(heading, headings.STATION) and not mentions(heading, other)


def _has_runs(body: Block) -> bool:
    """Whether most rows go on with the name in the row above."""
    first = body[:, :1].filled_down().codes[:, 0]
    return bool(2 * np.count_nonzero(first[1:] == first[:-1]) >= body.height)


def _is_rank(column: Block) -> bool:
    """Whether it holds such as 10 and 20, or OP10 and OP20."""
    stems = {re.sub(r"\d+(\.\d+)?$", "#", text) for text in column.column(0) if text}
    return len(stems) == 1 and stems.pop().endswith("#")


def _ranks(column: Block) -> np.ndarray:
    texts = (re.search(r"\d+(\.\d+)?$", text) for text in column.column(0))
    return np.array([float(found[0]) if found else np.inf for found in texts])


def _in_columns(table: Headed, request: Request) -> Steps | None:
    """Under headings that count, under one heading for them all, or by their shared names."""
    header, body = table
    columns = _under_counting_headings(table) or _under_one_heading(header)
    is_stated = bool(columns) and any(mentions(title, headings.OF_ROUTES) for title in header)
    is_given = request.selection.layout == "routes"
    if not columns and len(columns := _sharing_names(body)) < 3 - is_given:
        if not is_given or _joined(table, request):
            return None
        others = headings.PART | headings.VOLUME
        columns = [c for c in table.columns if not mentions(header[c], others)]
    stops = body[:, columns]
    is_chart = not request.names_in(stops)[1:, :3].any(axis=0).all()  # or a list of ratings
    if is_chart and not (is_stated or is_given):
        return None
    return Steps(stops, _each_row(body), _each_row(body), columns, is_stated)


def _under_counting_headings(table: Headed) -> list[int]:
    """Such as "Op 1" and "Op 2". Numbers are stops only under a word for a step."""
    header, body = table
    series = defaultdict(list)
    for c, words in enumerate(map(words_of, header)):
        if (stem := tuple(w for w in words if not w.isdigit() and w not in _ORDINALS)) != words:
            series[stem].append(c)
    has_names = mostly(body.is_text)
    named = (k for k in series.values() if has_names[k[0]] and (len(k) > 2 or k[0] > 0))
    steps = headings.STEP | headings.ROUTE
    numbered = (k for stem, k in series.items() if steps & {*stem} and not headings.TIME & {*stem})
    return next((columns for columns in (*named, *numbered) if len(columns) > 1), [])


def _under_one_heading(header: list[str]) -> list[int]:
    for c, title in enumerate(header[:-1]):
        if mentions(title, headings.ROUTE | headings.STEP) and not header[c + 1]:
            return [c, *itertools.takewhile(lambda k: not header[k], range(c + 1, len(header)))]
    return []


def _sharing_names(body: Block) -> list[int]:
    """The longest run of columns of which each has mostly words that the others have too."""
    words = [{*body.codes[body.is_text[:, c], c].tolist()} for c in range(body.width)]
    is_worded = 2 * body.is_text.sum(axis=0) > body.filled.sum(axis=0) - body.is_dash.sum(axis=0)
    shares = [
        is_worded[c] and not own.isdisjoint(itertools.chain(*words[:c], *words[c + 1 :]))
        for c, own in enumerate(words)
    ]
    if not any(shares):
        return []
    start, end = shares.index(True), len(shares) - shares[::-1].index(True)
    while end < body.width and is_worded[end] and len(words[end]) < 3:  # such as a last "Ship"
        end += 1
    return [c for c in range(start, end) if is_worded[c]]


def _joined(table: Headed, request: Request) -> Steps | None:
    """Such as Cut-Bend-Pack."""
    header, body = table
    headed = [c for c in table.columns if mentions(header[c], headings.ROUTE | headings.STEP)]
    headed = [
        c
        for c in headed
        if not mentions(header[c], headings.LABEL | headings.TIME | headings.AMOUNT)
    ]
    worded = [
        c for c in table.columns if mostly(body.is_text)[c] and not _DATE.fullmatch(body.name(0, c))
    ]
    for c in dict.fromkeys([*headed, *worded]):
        texts, is_headed = body.column(c), c in headed or request.selection.layout == "routes"
        routes = _split(texts, is_headed=is_headed, takes_letters=c in headed)
        has_arrows = any(map(_JOINS[0].search, texts))
        if not _could_be_routes(routes, is_stated=c in headed or has_arrows):
            continue
        if not is_headed and any(
            np.isin(body.codes[:, c], body.codes[:, k]).any() for k in worded if k != c
        ):
            continue  # one end of a list, whose names have dashes
        body[:, [c]].refuse(
            np.array([[bool(_DATE.fullmatch(text))] for text in texts]),
            "a spreadsheet has turned this route into a date; format its cell as text",
        )
        rows = np.repeat(_each_row(body), [len(route) for route in routes])
        return Steps(
            _told(body[rows, [c]], [*itertools.chain(*routes)]),
            rows,
            rows,
            [c],
            c in headed or has_arrows,
        )
    return None


def _split(texts: list[str], *, is_headed: bool, takes_letters: bool) -> list[list[str]]:
    """By the sign that joins most of them, and by another only where that gives known names."""

    def parts(text: str, join: re.Pattern[str]) -> list[str]:
        return [part.strip() for part in join.split(text.strip("[]")) if part.strip()]

    joins = _JOINS if is_headed else [_JOINS[0], *_JOINS[4:6]]
    counts = [sum(bool(join.search(text)) for text in texts) for join in joins]
    if not any(counts):
        are_letters = takes_letters and all(re.fullmatch("[A-Z]*", text) for text in texts)
        return [list(text) if are_letters else [text] * bool(text) for text in texts]
    most = max(counts[:-1] if is_headed else counts)
    main = joins[0 if counts[0] else next(k for k, n in enumerate(counts) if n and 2 * n > most)]
    routes = [parts(text, main) for text in texts]
    known = {stop for route in routes for stop in route}
    further = {
        stop: pieces
        for stop, join in itertools.product(known, joins[:-1] if is_headed else joins)
        if len(pieces := parts(stop, join)) > 1 and known.issuperset(pieces)
    }
    return [[piece for stop in route for piece in further.get(stop, [stop])] for route in routes]


def _could_be_routes(routes: list[list[str]], *, is_stated: bool) -> bool:
    """Unlike codes such as A-01-02, routes meet the same stop at different steps."""
    if 2 * sum(len(route) > 1 for route in routes) < max(1, sum(map(bool, routes))):
        return False
    places = {(stop, k) for route in routes for k, stop in enumerate(route)}
    stops = {stop for stop, _ in places}
    return is_stated or (len(places) > len(stops) and max(map(len, routes)) > 2)


def _told(cells: Block, texts: list[str]) -> Block:
    """One column with those texts in its cells."""
    code_of = dict(zip(dict.fromkeys(["", *texts]), itertools.count()))
    sheet = replace(cells.sheet, words=Words(_core.Strings(list(code_of)), {}), merges=())
    return replace(cells, sheet=sheet, codes=np.array([[code_of[t]] for t in texts], np.int32))


def _as_ranks(table: Headed, request: Request) -> Steps | None:
    """A column for each machine, in which 1, 2, 3 say when a part comes to it."""
    header, body = table
    if body.width < 4 or not mentions(header[0], headings.PART):
        return None
    figures = headings.FLOW | headings.AMOUNT | headings.DEMAND | {"batch", "lot"}
    columns = [c for c in table.columns[1:] if header[c] and not mentions(header[c], figures)]
    ranks = request.numbers(body[:, columns])
    routes = [[columns[k] for k in row.argsort() if row[k]] for row in ranks]
    are_ranks = all(counts_up([f"{k:g}" for k in np.sort(row[row != 0])], [1]) for row in ranks)
    if not are_ranks or body.is_text[:, columns].any() or max(map(len, routes)) < 2:
        return None
    rows = np.repeat(_each_row(body), [len(route) for route in routes])
    stops = _told(body[rows, :1], [header[c] for route in routes for c in route])
    return Steps(stops, rows, rows, columns, True)
