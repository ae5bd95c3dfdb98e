"""Whether a list has a header, and what its headings say."""

from dataclasses import replace

import numpy as np

from qapcuda._io import headings
from qapcuda._io.cells import Block
from qapcuda._io.headings import means, mentions
from qapcuda._io.layouts.fit import SAMPLE, Request
from qapcuda._io.layouts.names import counts_up

Ends = tuple[list[int], list[int]]  # the columns headed as from, and as to

ANY_AMOUNT = headings.AMOUNT | headings.VAGUE_AMOUNT
OWN_WORDS = {
    "flow": headings.FLOW | headings.AMOUNT,
    "distance": headings.DISTANCE | headings.TIME,
    "corridors": headings.DISTANCE | headings.TIME,
    "graph": frozenset(["weight", "strength", "score"]),
    "linear": headings.COST,
    "allowed": headings.PERMISSION | headings.PROHIBITION,
}
_OTHER_WORDS = {
    "flow": headings.DISTANCE - {"m"} | {"area"},
    "distance": headings.FLOW | {"width"},
    "corridors": headings.FLOW | {"width"},
    "graph": headings.LABEL | headings.DATE | {"timestamp", "timeset", "type", "label", "layer"},
    "linear": headings.SIZE | headings.PERMISSION,
    "allowed": headings.COST | headings.SIZE,
}
_OF_NODES = headings.ENDS | headings.NODE | headings.ACTOR
_YEARS = {str(year) for year in range(1900, 2101)}


def is_amount_heading(text: str, request: Request, *, exactly: bool = False) -> bool:
    own = OWN_WORDS[request.kind]
    return means(text, own | ANY_AMOUNT) or (not exactly and mentions(text, own))


def is_of_other_meaning(text: str, request: Request) -> bool:
    """ "Trip distance" is a distance, and no flow."""
    is_own = request.kind != "flow" and mentions(text, OWN_WORDS[request.kind])
    return mentions(text, _OTHER_WORDS[request.kind]) and not is_own


def with_header_in_place(table: Block) -> Block:
    """R writes no heading over its row names, which leaves the header one cell short."""
    if (
        table.width < 3
        or table.height < 2
        or table.filled[0, -1]
        or not table.is_text[0, :-1].all()
    ):
        return table
    body = table[1:SAMPLE, :]
    is_numbered = (
        body.is_number[:, 0].all() and body[:, :1].is_distinct and body.is_text[:, 1:3].all()
    )
    if not body.filled[:, -1].all() or not (is_numbered or counts_up(body.column(0), [1])):
        return table
    codes = table.codes.copy()
    codes[0] = np.roll(codes[0], 1)
    return replace(table, codes=codes)


def named_ends(table: Block, request: Request) -> Ends:
    """As the first row heads them, unless the rows below have the same words, as "Source A" may."""
    header = table.row(0)
    ends = headings.end_columns(header, square=request.is_square)
    if is_amount_heading(header[-1], request, exactly=True):
        return ends
    below = table[1:SAMPLE, :]
    below = below[(below.codes != table.codes[0]).any(axis=1), :]  # a header may be repeated
    columns = [*ends[0], *ends[1]]
    names = {name for c in (0, *columns) for name in below.column(c)}
    return ([], []) if any(_is_like(header[c], name) for c in columns for name in names) else ends


def _is_like(heading: str, name: str) -> bool:
    ours, theirs = headings.words_of(heading), headings.words_of(name)
    is_sibling = len(ours) > 1 and len(ours[-1]) == 1 and theirs[:-1] == ours[:-1]
    return is_sibling or theirs[: len(ours)] == ours


def has_header(table: Block, request: Request) -> bool:
    """For a list whose first row does not say from and to. Raises where it cannot tell."""
    first, sample = table.row(0), table[:SAMPLE, :]
    words, below = request.names_in(sample), sample[1:, :]
    words[0, :2] |= sample.is_text[0, :2]  # such as i and u, which are ratings only further right
    holds_amounts = request.amounts_in(below).any(axis=0) & (
        2 * words[1:].sum(axis=0) < below.height
    )
    if (
        request.is_square
        and not first[0]
        and below.filled[:, 0].all()
        and counts_up(first[1:], [0])
    ):
        return True  # as pandas heads a frame that has no headings
    recurs = bool(np.isin(table.codes[0, :2], table.codes[1:, :2]).any())
    for c in np.flatnonzero(words[0]).tolist():
        if (c > 1 or holds_amounts[c]) and is_amount_heading(first[c], request, exactly=recurs):
            return True
    is_over_amounts = bool((words[0] & holds_amounts)[2:].any())
    if recurs:
        return is_over_amounts and request.is_graph
    if is_over_amounts or _heads_its_ends(sample, request):
        return True

    could_be_one = words[0, :2].all() and (table.width == 2 or first[2] in _YEARS)
    if (
        could_be_one
        and not (request.selection.layout or request.is_graph)
        and are_linked(table[1:, :2])
    ):
        as_header, as_row = map(table.sheet.selecting, (",".join(first[:3]), "list"))
        raise table.error(
            0,
            0,
            f"no other row names {first[0]!r} or {first[1]!r}; if this row is a header, give "
            f"{as_header}, and if not, {as_row}",
        )
    return False


def _heads_its_ends(sample: Block, request: Request) -> bool:
    """With words over numbers, pandas' numbers over words, or such as "Dept A, Dept B" alone."""
    below = sample[1:, :]
    if below.height and "".join(sample.row(0)[:2]) in ("ij", "uv"):
        return True
    start = int(sample.width > 2 and not sample.filled[0, 0])
    titles, names = sample.row(0)[start : start + 2], below[:9, start : start + 2]
    are_alike = _stem(titles[0]) in map(_stem, names.names_of(names.codes.ravel()))
    if below.height and (start or (headings.are_twins(*titles) and not are_alike)):
        return True
    if request.is_graph and any(means(title, _OF_NODES) for title in titles):
        return True
    if below.height and sample.is_text[0, :2].all() and below.is_number[:, :2].all():
        return True
    is_counted = counts_up(list(filter(None, sample.row(0))), [0])
    if is_counted and below.height and below.is_text[:, -2].all():
        return True
    first, *others = (
        all(mentions(name, headings.NODE) for name in sample.row(r)[:2])
        for r in range(min(sample.height, 9))
    )
    return first and not any(others) and bool(others or not sample.is_number.any())


def _stem(name: str) -> tuple[str, ...]:
    """Its words, without the number or the letter that tells it from its like."""
    return (
        tuple(word for word in headings.words_of(name) if len(word) > 1 and not word.isdigit())
        + ("#",) * name.isdigit()
    )


def are_linked(ends: Block) -> bool:
    """Whether each of several rows shares a name with another."""
    mentioned = np.bincount(ends.codes.ravel(), minlength=1)
    return ends.height > 1 and bool((mentioned[ends.codes] > 1).any(axis=1).all())
