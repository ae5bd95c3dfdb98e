"""Finds the table on a sheet, and tells a list from a matrix with or without labels."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from qapcuda._errors import listed
from qapcuda._io.amounts import is_text
from qapcuda._io.sheets import Cell, Row, Sheet
from qapcuda._model.labels import spelling

TOTALS = {"total", "totals", "sum", "grand total"}
_FAILED_NUMBER = re.compile(r"#.+[!?]|#?n/a|nan|-?inf", re.IGNORECASE)
_FROM = {"from", "source", "origin", "src", "facility", "von", "de"}
_TO = {"to", "target", "destination", "dest", "dst", "location", "nach", "vers"}
_AMOUNT = {"amount", "flow", "flows", "distance", "weight", "value", "trips", "cost", "quantity"}


@dataclass(frozen=True)
class Entries:
    """Cells by the names of their row and column. A list may give one pair several times."""

    rows: Sequence[str] | range
    columns: Sequence[str] | range
    cells: list[tuple[int, int, Cell]]
    listed_order: list[int] | None = None  # see Table


def table_rows(sheet: Sheet) -> list[Row]:
    """Without titles above it, and without empty rows and columns."""
    rows = _without_empty_columns(_without_titles(sheet.rows))
    rows = [row for row in rows if not _is_empty(row)]
    if not rows:
        raise ValueError(f"{sheet.source} holds no table")
    return rows


def _is_empty(cells: Sequence[Cell]) -> bool:
    return all(cell.is_blank for cell in cells)


def _extent(row: Row) -> int:
    return max((cell.column + 1 for cell in row if not cell.is_blank), default=0)


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    kept = [c for c, column in enumerate(zip(*rows, strict=True)) if not _is_empty(column)]
    return [[row[c] for c in kept] for row in rows]


def _without_titles(rows: list[Row]) -> list[Row]:
    """A title starts with text and is narrower than the table, or stands alone on its row."""
    width, start = max(map(_extent, rows)), 0
    for index, row in enumerate(rows[:-1]):
        filled = [cell for cell in row if not cell.is_blank]
        if not filled:
            start += 1 if start == index > 0 else 0
            continue
        is_narrow = _extent(row) < width or (len(filled) == 1 and width > 2)
        below = {other[0].value for other in rows[index + 1 :]}
        if not (is_text(filled[0]) and is_narrow) or all(cell.value in below for cell in filled):
            break
        start = index + 1
    return rows[start:]


def _without_extra_columns(rows: list[Row]) -> list[Row]:
    """A list whose header names its from and to columns may have others, such as remarks."""
    words = [cell.name.lower() for cell in rows[0]]
    ends = [c for role in (_FROM, _TO) for c, word in enumerate(words) if word in role]
    others = [c for c in range(len(words)) if c not in ends]
    named = [c for c in others if words[c] in _AMOUNT]
    amounts = named or [
        c for c in others if any(not is_text(r[c]) and not r[c].is_blank for r in rows[1:])
    ]
    if len(ends) != 2 or len(amounts) != 1:
        return rows
    return [[row[c] for c in (*ends, *amounts)] for row in rows]


def find_entries(sheet: Sheet, *, square: bool) -> Entries:
    """With `square`, rows and columns are the same things."""
    rows = _without_extra_columns(table_rows(sheet))
    if _FAILED_NUMBER.fullmatch(rows[0][0].name):
        raise sheet.error(rows[0][0], f"{rows[0][0].name!r} is not a number")
    header, side = rows[0], [row[0] for row in rows[1:]]
    side_names = {cell.name for cell in side}
    if header[-1].is_blank and {cell.name for cell in header[:-1]} == side_names:
        header = [header[-1], *header[:-1]]  # R leaves out the corner
    names = [cell.name for cell in header[1:]]
    corner, mirrored = header[0], set(names) == side_names and len(set(names)) == len(side)
    has_words = any(map(is_text, [*header, *side]))

    if len(header) == 3 and not mirrored and not corner.is_blank:
        is_list_header = corner.name.lower() in _FROM and any(name.lower() in _TO for name in names)
        second = [row[1] for row in rows[1:]]
        # Three names over three rows of numbers are a matrix.
        is_matrix = len(rows) == 4 and all(map(is_text, header)) and not any(map(is_text, side))
        is_numbered_list = square and not is_matrix and (len(rows) != 3 or has_words)
        if is_list_header or any(map(is_text, second)) or is_numbered_list:
            return _list_entries(sheet, rows, square=square)
    if has_words:
        return _labelled_entries(sheet, header, rows[1:], square=square)
    if corner.is_blank and mirrored and all(name.isdigit() for name in names):
        if all(row[1 + names.index(row[0].name)].is_blank for row in rows[1:]) and len(rows) > 2:
            raise sheet.error(
                corner,
                "the first row may be labels or numbers; write a word here if they are labels, "
                "or 0 if they are numbers",
            )
        return _labelled_entries(sheet, header, rows[1:], square=square)
    return _unlabelled_entries(sheet, rows, square=square)


def _list_entries(sheet: Sheet, rows: list[Row], *, square: bool) -> Entries:
    words = [cell.name.lower() for cell in rows[0]]
    order = [0, 1, 2]
    if is_text(rows[0][2]) or set(words) & _AMOUNT:
        roles = [
            next((c for c in order if words[c] in role), None) for role in (_FROM, _TO, _AMOUNT)
        ]
        others = iter(c for c in order if c not in roles)
        order, rows = [next(others) if c is None else c for c in roles], rows[1:]
    sources: dict[str, int] = {}
    targets = sources if square else {}
    cells = []
    spellings: dict[tuple[int, str], Cell] = {}
    for source, target, amount in ([row[c] for c in order] for row in rows):
        if source.name.lower() in TOTALS and target.is_blank:
            continue
        for side, end in enumerate((source, target)):
            first = spellings.setdefault(
                (0 if square else side, end.name.casefold().rstrip(".")), end
            )
            if first.name != end.name and len(end.name) > 2:
                raise sheet.error(
                    end, f"{end.name!r} is spelt {first.name!r} in cell {first.address}"
                )
            if end.is_blank:
                raise sheet.error(end, "a from, to, amount list needs a name here")
        i = sources.setdefault(source.name, len(sources))
        cells.append((i, targets.setdefault(target.name, len(targets)), amount))
    (rows_of, down), (columns_of, across) = map(_in_numeric_order, (sources, targets))
    cells = [(down[i], across[j], amount) for i, j, amount in cells]
    return Entries(rows_of, columns_of, cells, down if down != sorted(down) else None)


def _in_numeric_order(names: Collection[str]) -> tuple[list[str], list[int]]:
    """Sorts names that are all whole numbers, and says where each has gone."""
    is_numbered = all(isinstance(spelling(name), int) for name in names)
    ordered = sorted(names, key=spelling) if is_numbered else list(names)
    position = {name: i for i, name in enumerate(ordered)}
    return ordered, [position[name] for name in names]


def _labelled_entries(sheet: Sheet, header: Row, body: list[Row], *, square: bool) -> Entries:
    has_side = (
        any(is_text(row[0]) for row in body) or len(header) != len(body) or header[0].is_blank
    )
    has_header = any(map(is_text, header[1:])) or len(header) != len(body) + 2 or header[0].is_blank
    if square and not has_side:
        names = unique_names(sheet, header)
        return Entries(
            names, names, [(i, j, c) for i, row in enumerate(body) for j, c in enumerate(row)]
        )
    if square and not has_header:
        body = [header, *body]
        header = [header[0], *(row[0] for row in body)]

    if len(header) > 2 and header[-1].name.lower() in TOTALS:
        header = header[:-1]
    if len(body) > 1 and body[-1][0].name.lower() in TOTALS:
        body = body[:-1]
    row_names = unique_names(sheet, [row[0] for row in body])
    column_names = unique_names(sheet, header[1:])
    if square:
        for labels, others, kind in (
            ([row[0] for row in body], column_names, "column"),
            (header[1:], row_names, "row"),
        ):
            known = set(others)
            if stray := next((cell for cell in labels if cell.name not in known), None):
                raise sheet.error(
                    stray,
                    f"there is no {kind} for {stray.name!r}; the {kind}s are {listed(others)}",
                )
    position = {name: j for j, name in enumerate(row_names if square else column_names)}
    cells = [
        (i, position[name], row[j + 1])
        for i, row in enumerate(body)
        for j, name in enumerate(column_names)
    ]
    return Entries(row_names, list(position), cells)


def _unlabelled_entries(sheet: Sheet, rows: list[Row], *, square: bool) -> Entries:
    has_blanks = any(cell.is_blank for row in rows for cell in row)
    height, width = len(rows), len(rows[0])
    if square and has_blanks:
        # An empty row or column may then be a facility with no flows, or the edge of a triangle.
        placed = _without_titles(sheet.rows)
        width = max(map(_extent, placed))
        filled = [row for row in placed if not _is_empty(row)]
        last = max(index for index, row in enumerate(placed) if not _is_empty(row))
        rows = filled if len(filled) == width else placed[: last + 1]
        size = max(width, len(rows))
        is_upper_triangle = len(rows) == width - 1 and all(row[0].is_blank for row in rows)
        is_lower_triangle = len(rows) == width + 1 and _is_empty(rows[0])
        if (
            len(placed) == len(placed[0])
            and sheet.delimiter is not None
            and len(filled) < len(placed)
        ):
            rows, height, width = placed, len(placed), len(placed)
        elif is_upper_triangle or is_lower_triangle or size <= min(len(placed), len(placed[0])):
            height = width = size
        else:
            height = len(rows)
    if square and height != width:
        raise sheet.error(
            rows[-1][-1],
            f"a matrix without labels must be square, but this has {height} rows and {width} "
            "columns; a list needs three columns: from, to, amount",
        )
    cells = [(i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row[:width])]
    return Entries(range(height), range(width), cells)


def unique_names(sheet: Sheet, labels: Sequence[Cell]) -> list[str]:
    seen: dict[str, Cell] = {}
    for cell in labels:
        if cell.is_blank:
            raise sheet.error(cell, "a name is missing")
        if seen.setdefault(cell.name, cell) is not cell:
            raise sheet.error(cell, f"{cell.name!r} is also in cell {seen[cell.name].address}")
    return list(seen)
