"""Which columns of a list hold its two names and its amount."""

import re

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly, rows_with
from qapcuda._io.headings import means, mentions
from qapcuda._io.layouts.factors import is_ratio
from qapcuda._io.layouts.fit import SAMPLE, Request
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.list_headers import (
    ANY_AMOUNT,
    OWN_WORDS,
    Ends,
    is_amount_heading,
    is_of_other_meaning,
)

_UNNAMED = re.compile(r"Unnamed: \d")
_NO_AMOUNT = headings.INDEX | headings.DATE | headings.REMARK


def choose_columns(table: Headed, named: Ends, request: Request) -> list[int]:
    """From, to and the amount, if there is one. Raises where several would do."""
    body = table.body
    spread = np.linspace(0, body.height - 1, min(body.height, SAMPLE)).astype(int)
    sample = Headed(table.header, body[spread, :])
    twins = max(named, key=len) if all(named) else []
    given = [found[0] if len(found) == 1 or twins else None for found in named]
    free = [c for c in table.columns if c not in (*given, *twins)]
    if free[:1] == [0] and _has_index(sample, request):
        free = [c for c in free[1:] if not _UNNAMED.match(table.header[c])]
    if request.is_graph and not any(table.header) and free == [0, 1, 2]:
        free = _ends_of_triples(sample.body) or free

    has_words = rows_with(request.names_in(sample.body).T)
    free.sort(key=lambda c: is_amount_heading(table.header[c], request) and not has_words[c])
    if len(free) < given.count(None):
        raise body.error(0, 0, "a list needs three columns: from, to, amount")
    ends = [free.pop(0) if c is None else c for c in given]
    amounts = _amounts(table, sample, sorted(free), ends, request)
    used = ends + amounts[:1]
    for rivals, what in ((twins, "name the same end"), (amounts, "each be the amount")):
        if len(rivals) > 1:
            raise body.error(
                0,
                rivals[1],
                f"the columns {listed(table.titles(rivals))} could {what}; name those to read, "
                f"as in {table.selecting(used)}",
            )
    return used


def _has_index(sample: Headed, request: Request) -> bool:
    header, body = sample
    is_unheaded = (any(header) and not header[0]) or _UNNAMED.match(header[0])  # as by pandas
    if not mostly(body.is_number)[0] or is_unheaded:
        return bool(is_unheaded and (request.is_graph or mostly(body.is_number)[0]))
    is_numbered = means(header[0], headings.INDEX)
    if body.width > 3 and (is_numbered or mostly(body.is_text)[1:3].all()):
        return True
    if body.width < 3 or not request.is_square or not body[:, :1].is_distinct:
        return False
    heads_ends = headings.are_twins(*header[1:3]) or headings.is_end(header[2], headings.TO)
    has_names = bool(request.names_in(body)[:, 1:3].all())
    return (
        (heads_ends or has_names)
        if is_numbered
        else (has_names and body.name(0, 0) in ("0", "1") and not header[0])
    )


def _ends_of_triples(body: Block) -> list[int] | None:
    """A word for the kind of edge may stand between its nodes, or after them."""
    if mostly(body.is_text)[2]:
        for ends in ([0, 1], [0, 2]):
            if np.isin(*body.codes[:, ends].T).any():
                return ends
    return None


def _amounts(
    table: Headed, sample: Headed, others: list[int], ends: list[int], request: Request
) -> list[int]:
    """The best kind of candidate that there is among the other columns."""
    header, cells = sample
    amounts, words = request.amounts_in(cells) | cells.is_dash, request.names_in(cells)
    is_numeric = (amounts.sum(axis=0) >= words.sum(axis=0)) & table.body.filled.any(axis=0)
    suitable = [c for c in others if not is_of_other_meaning(header[c], request)]

    if headed := [c for c in suitable if is_amount_heading(header[c], request)]:
        headed = [c for c in headed if not is_ratio(header[c])] or headed
        headed = [c for c in headed if is_numeric[c]] or headed[:1]
        exact = [c for c in headed if means(header[c], OWN_WORDS[request.kind] | ANY_AMOUNT)]
        is_own = len(exact) == 1 and means(header[exact[0]], OWN_WORDS[request.kind])
        return exact if is_own else headed

    others = [c for c in others if not mentions(header[c], headings.REMARK)]
    is_constant = (cells.codes == cells.codes[0]).all(axis=0) & words[0] & (cells.height > 1)
    possible = [
        c for c in others if not means(header[c], _NO_AMOUNT) and not (header[c] and is_constant[c])
    ]
    numeric = [c for c in possible if is_numeric[c]]
    unknown = [c for c in numeric if c in suitable]
    unknown = [c for c in unknown if not is_ratio(header[c])] or unknown
    if request.kind in ("allowed", "graph") and any(header):
        return unknown  # a list of pairs may have other figures
    last = others if len(others) == 1 and others[0] > max(ends) and is_numeric[others[0]] else []
    return unknown or numeric or possible[:1] or last
