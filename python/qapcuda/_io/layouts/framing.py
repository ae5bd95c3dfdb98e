"""Parts a table from the titles above it and the notes below."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import Block, column_number, rows_with
from qapcuda._io.layouts.fit import SAMPLE, Request
from qapcuda._io.reading import Reading

_MOST = 40  # rows of titles, or of notes
_MOST_WIDE = 5  # titles that are as wide as their table
_NOTE = re.compile(r"[*†(]|(notes?|nb|source|key|legend|remarks?) ?:|\(?\d\) ", re.IGNORECASE)
_NOTES_BELOW = re.compile(r"(notes?|key|legend|codes?|remarks?):?", re.IGNORECASE)
_RULE = re.compile(r"[\W_]{4,}|```")


class Frame(NamedTuple):
    """A table and what stands round it.

    Attributes:
        needs_proof: Only a sure reading counts, since the titles are unusual.
        has_header: The user has named columns in its first row.
    """

    table: Block
    titles: Block
    notes: Block
    needs_proof: bool = False
    has_header: bool = False

    def reading(
        self,
        layout: str,
        columns: tuple[str, ...],
        counts: dict[str, int],
        total: float | None,
        remarks: list[str],
        left_out: list[str],
    ) -> Reading:
        sheet, unused = self.table.sheet, (*left_out, *self._surroundings())
        place = sheet.path, sheet.title, self.table.span
        return Reading(*place, layout, columns, counts, total, tuple(remarks), unused)

    def _surroundings(self) -> list[str]:
        texts = [
            f"the {what} in {block.address(row, start)}"
            for what, block in (("title", self.titles), ("note", self.notes))
            for row, start in enumerate(_starts(block))
        ]
        return texts + [f"the comment in line {row + 1}" for row in self.table.sheet.comments]


def frames(sheet: Block, request: Request) -> Iterator[Frame]:
    """In the order in which to try them."""
    header = None
    if request.selection.columns:
        sheet, header = chosen_columns(sheet, request.selection.columns)
    start = _title_count(sheet, request) if header is None else header
    end = start + _row_count(sheet[start:, :], request)

    def frame(top: int) -> Frame:
        table = sheet[top:end, :]
        table = table if request.selection.columns else table.trimmed()
        return Frame(table, sheet[:top, :], sheet[end:, :], top != start, header is not None)

    if header is None and start and sheet.filled[start - 1].sum() > 1:
        yield frame(start - 1)  # a header may be narrower than its table
    yield frame(start)
    if header is None:
        top = sheet[start : min(start + _MOST_WIDE + 1, end - 1), :]
        yield from (frame(start + k) for k in _later_headers(top, request))


def _later_headers(top: Block, request: Request) -> Iterator[int]:
    """Rows of words under other words, or under an empty row."""
    holds_amounts = rows_with(request.amounts_in(top))
    for k in range(1, top.height):
        if not top.is_text[k - 1].any() and not _starts_with_words(top, k - 1, request):
            return
        if not holds_amounts[k] and (not holds_amounts[:k].any() or (_is_apart(top, k) and k <= 3)):
            yield k


def chosen_columns(sheet: Block, wanted: tuple[str, ...]) -> tuple[Block, int | None]:
    """By letter, or else by heading; then also the header's row."""
    keys = [word.casefold() for word in wanted]
    if len({*keys}) < len(keys):
        raise ValueError(f"{sheet.sheet.source}: the columns {listed(wanted)} repeat")
    present = sheet.columns.tolist()
    if all(re.fullmatch("[A-Z]{1,2}", word) and column_number(word) in present for word in wanted):
        chosen = sheet[:, [present.index(column_number(word)) for word in wanted]]
        return chosen[rows_with(chosen.filled), :], None
    rows = [[text.casefold() for text in sheet.row(r)] for r in range(min(_MOST, sheet.height))]
    header = max(rows, key=lambda row: (sum(key in row for key in keys), -row.count("")))
    r = rows.index(header)
    for word, key in zip(wanted, keys, strict=True):
        if (count := header.count(key)) != 1:
            raise ValueError(
                f"{sheet.sheet.source} has {'several columns' if count else 'no column'} {word!r}; "
                f"row {sheet.rows[r] + 1} holds {listed(filter(None, sheet.row(r)), 12)}"
            )
    chosen = sheet[:, [header.index(key) for key in keys]]
    kept = rows_with(chosen.filled)
    return chosen[kept, :], int(kept[:r].sum())


def _starts(block: Block) -> list[int]:
    return list(block.filled.argmax(axis=1).tolist())


def _extents(block: Block) -> list[int]:
    return list((block.width - block.filled[:, ::-1].argmax(axis=1)).tolist())


def _texts(block: Block, row: int) -> list[str]:
    return list(filter(None, block.row(row)))


def _starts_with_words(block: Block, row: int, request: Request) -> bool:
    text = block.name(row, int(block.filled[row].argmax()))
    return request.is_name(text) or bool(_RULE.fullmatch(text))


def _title_count(sheet: Block, request: Request) -> int:
    """A title starts with words, and does not fill the table's columns as a row would."""
    top = sheet[:SAMPLE, :]
    extents, counts = _extents(top), top.filled.sum(axis=1).tolist()
    numbers = request.amounts_in(top).sum(axis=1).tolist()
    full = sorted(extents)[3 * len(extents) // 4]

    def is_title(r: int) -> bool:
        texts = _texts(top, r)
        if texts == [str(sheet.height - r - 1)] == [str(counts[r + 1])]:
            return bool(counts[r + 1] > 2)  # n, over its matrix
        if not _starts_with_words(top, r, request):
            return False
        is_banner = all(headings.words_of(text) in (("from",), ("to",)) for text in texts)
        if is_banner and counts[r] < min(counts[r + 1], full) and not numbers[r + 1]:
            return True
        return bool((extents[r] < full and numbers[r] < 2) or counts[r] == 1 < max(counts))

    last = min(_MOST, top.height - 1)
    rows = (r for r in range(last) if not is_title(r) or _is_short_row(top[r:, :], request))
    return next(rows, last)


def _is_short_row(rest: Block, request: Request) -> bool:
    """Whether its first row, though it looks like a title, belongs to the table."""
    texts, below = {*_texts(rest, 0)}, {*rest[1:, :1].column(0)}
    if request.known:
        return not request.known.isdisjoint(texts)
    if all(map(_RULE.fullmatch, texts)):
        return False
    if request.kind in ("flow", "graph") and len(texts) > 1 and _starts_uneven_rows(rest, request):
        return True
    words = {text for text in texts if not text[0].isdigit()}
    if texts <= below or (len(texts) == 2 and request.is_square and words and words <= below):
        return True
    return request.is_square and _starts_named_square(rest, request)


def _starts_uneven_rows(rest: Block, request: Request) -> bool:
    """Whether it is a header over routes, or a route or an edge that shares a name with others."""
    top = rest[:1, :]
    is_heading = [headings.means(text, headings.OF_ROUTES) for text in top.row(0)]
    is_name = top.is_text if request.is_graph else request.names_in(top)
    recurs = np.isin(top.codes[is_name], rest.codes[1:]).any()
    return bool(sum(is_heading) > 1 or (recurs and (request.is_graph or top.filled.sum() > 2)))


def _starts_named_square(rest: Block, request: Request) -> bool:
    """Whether it is a square matrix with names down its side or its diagonal."""
    if rest.is_square and np.array_equal(request.names_in(rest), np.eye(rest.height)):
        return True
    tip = rest[:3, :]
    is_tip = tip.filled.sum(axis=1).tolist() == [1, 2, 3] and tip.is_text[:, 0].all()
    if is_tip and not request.names_in(tip)[:, 1:].any():  # of a triangle without its diagonal
        return bool(not request.nothing_in(tip)[1, 1] and request.names_in(tip).sum() > 1)
    side, cells = rest[:, :1], rest[:, 1:]
    if not side.is_text.all() or not 0 < cells.width <= rest.height or not cells.filled[0].any():
        return False
    return not request.names_in(cells[:2, :]).any() and request.is_hollow(cells)


def _row_count(table: Block, request: Request) -> int:
    """Without the notes at its end."""
    for start in range(max(1, table.height - _MOST), table.height):
        if _may_start_notes(table, start) and _are_notes(table, start, request):
            return start + _ends_named_triangle(table, start, request)
    return table.height


def _ends_named_triangle(table: Block, row: int, request: Request) -> bool:
    """Without its diagonal, an upper triangle has nothing in its last row but a name."""
    above, name = table[:row, :], table.name(row, 0)
    if not request.is_square or table.width != row + 1 or _is_apart(table, row):
        return False
    is_name = 0 < len(name.split()) < 4 and not _NOTE.match(name)
    is_upper = not np.tril(above.filled[:, 1:], -1).any() and not request.is_hollow(above[:, 1:])
    return is_name and is_upper and bool((request.names_in(above).sum(axis=1) == 1).all())


def _is_apart(table: Block, row: int) -> bool:
    return bool(table.rows[row] > table.rows[row - 1] + 1)


def _may_start_notes(table: Block, start: int) -> bool:
    row = table[start : start + 1, :]
    if not row.is_text[0, _starts(row)[0]]:
        return False
    texts = _texts(row, 0)
    return len(texts) == 1 or _is_apart(table, start) or bool(_NOTE.match(texts[0]))


def _are_notes(table: Block, start: int, request: Request) -> bool:
    above, notes = table[max(0, start - SAMPLE) : start, :], table[start:, :]
    rows = [_texts(notes, r) for r in range(notes.height)]
    labels = np.concatenate([table.codes[0], table.codes[:start, :2].ravel()])
    is_label = np.isin(notes.codes, labels) & request.names_in(notes)
    if is_label[:, :2].any() or any(row[0] in request.known for row in rows):
        return False
    is_apart = _is_apart(table, start)
    is_named_above = np.isin(notes.codes[0], above.codes) & request.names_in(notes)[0]
    if not is_apart and (request.is_graph or (len(rows[0]) > 1 and is_named_above.any())):
        return False
    if is_apart and len(rows[0]) == 1 and _NOTES_BELOW.fullmatch(rows[0][0]):
        return True

    usual = sorted(_extents(above))[(above.height - 1) // 2]
    has_amounts = above.is_numeric[:, 1 if request.kind == "locations" else 2 :].any()
    amounts, starts, extents = request.amounts_in(notes), _starts(notes), _extents(notes)

    def is_note(r: int) -> bool:
        is_short, is_marked = extents[r] < usual, bool(_NOTE.match(rows[r][0]))
        if table.width == 1 and request.kind == "places":
            return is_marked
        if len(rows[r]) == 1:
            return _starts_with_words(notes, r, request) and (is_apart or starts[r] < 2)
        if not notes.is_text[r, starts[r]]:
            return False
        if amounts[r, starts[r] + 1 :].any():
            return is_short and is_marked
        return is_short or is_marked or bool(has_amounts)

    return all(map(is_note, range(notes.height)))
