"""Routes whose stops are joined in one cell, such as Cut-Bend-Pack."""

import itertools
import re

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import mostly
from qapcuda._io.headings import mentions
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.route_steps import DATE, Steps

Routes = list[list[str]]

_ANY_DASH = "[-\u2010-\u2015\u2212]"
_ARROW = re.compile(r"-*>+|=>|[→⇒➔➜⟶]")
_WIDE_DASH = re.compile(f" {_ANY_DASH} ")
_DASH = re.compile(rf"(?<!\b[A-Z]){_ANY_DASH}|{_ANY_DASH}(?![a-z]{{2}})")  # but not in X-ray
_SLASH, _SPACE = re.compile("/"), re.compile(" ")
_SIGNS = [*map(re.compile, (";", ",", r"\|", " to ")), _WIDE_DASH, _DASH, _SLASH]
_CODES = re.compile(r"[^\W\d]+-\d+( [^\W\d]+-\d+)*|")  # such as WC-10 WC-20
_ROUND_A_STOP = re.compile(r"""^[\s'"\[]+|( ?\([\d.,]+ ?\w*\))?[\s'"\].]*$""")


def joined(table: Headed, request: Request) -> Steps | None:
    header, body = table
    no_route = headings.LABEL | headings.TIME | headings.AMOUNT
    is_given = request.selection.layout == "routes"
    worded = [c for c in table.columns if mostly(body.is_text)[c]]
    found: list[tuple[bool, int, Routes]] = []
    for c in table.columns:
        is_headed = mentions(header[c], headings.ROUTE | headings.STEP) and not mentions(
            header[c], no_route
        )
        if not is_headed and (c not in worded or DATE.fullmatch(body.name(0, c))):
            continue
        texts = body[:, [c]].spread().column(0)
        is_stated = is_headed or any(map(_ARROW.search, texts))
        routes = _split(texts, is_headed=is_headed or is_given)
        is_an_end = any(np.isin(body.codes[:, c], body.codes[:, k]).any() for k in worded if k != c)
        if _could_be_routes(routes, is_stated=is_stated or is_given) and (
            is_stated or not is_an_end
        ):
            found.append((is_stated, c, routes))
    if not found:
        return None
    # The name of a route, such as "Hip fracture" or RT-001, has fewer stops that recur.
    found.sort(
        key=lambda each: (each[0], _recurrence(each[2]), sum(map(len, each[2]))), reverse=True
    )
    (is_stated, c, routes), stops = found[0], {*itertools.chain(*found[0][2])}
    for _, other, rival in found[1:]:
        if len(stops.intersection(itertools.chain(*rival))) > 1:
            doubt = f"the routes could be in either of {listed(table.titles([c, other]))}"
            advice = f"name those to read, with any volume, as in {table.selecting([0, c])}:routes"
            raise body.error(0, other, f"{doubt}; {advice}")
    body[:, [c]].refuse(
        np.array([[bool(DATE.fullmatch(text))] for text in body.column(c)]),
        "a spreadsheet has turned this route into a date; format its cell as text",
    )
    return Steps.of_lists(body, routes, [c], is_stated=is_stated)


def _parts(text: str, join: re.Pattern[str]) -> list[str]:
    return list(filter(None, (_ROUND_A_STOP.sub("", part) for part in join.split(text))))


def _split(texts: list[str], *, is_headed: bool) -> Routes:
    """By the sign that joins most of them, and by another only where that gives known stops."""
    signs = [_ARROW, *(_SIGNS if is_headed else [_WIDE_DASH, _DASH])]
    counts = [sum(bool(sign.search(text)) for text in texts) for sign in signs]
    if is_headed and all(re.fullmatch("[A-Z]*", text) for text in texts):
        return [list(text) for text in texts]
    if not any(counts) or all(map(_CODES.fullmatch, texts)):
        return [_parts(text, _SPACE if is_headed else _ARROW) for text in texts]
    main = next(sign for sign, count in zip(signs, counts, strict=True) if 2 * count > max(counts))
    routes = [[k for part in _parts(text, _ARROW) for k in _parts(part, main)] for text in texts]
    known = {*itertools.chain(*routes)}
    further = {
        stop: pieces
        for stop, sign in itertools.product(known, signs)
        if sign is not _SLASH and len(known.intersection(pieces := _parts(stop, sign))) > 1
    }
    return [[piece for stop in route for piece in further.get(stop, [stop])] for route in routes]


def _recurrence(routes: Routes) -> int:
    """How many stops several routes share."""
    _, counts = np.unique([stop for route in routes for stop in {*route}], return_counts=True)
    return int((counts > 1).sum())


def _could_be_routes(routes: Routes, *, is_stated: bool) -> bool:
    """Unlike codes such as A-01-02, routes meet the same stop at different steps."""
    if 2 * sum(len(route) > 1 for route in routes) < max(1, sum(map(bool, routes))):
        return False
    places = {(stop, k) for route in routes for k, stop in enumerate(route)}
    stops = {stop for stop, _ in places}
    return is_stated or (len(places) > len(stops) and max(map(len, routes)) > 2)
