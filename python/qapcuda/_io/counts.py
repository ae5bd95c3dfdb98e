"""Tables of sizes, capacities and aspects: a number for each name."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed, term, warn
from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly
from qapcuda._io.decimals import exact_numbers
from qapcuda._io.headings import mentions
from qapcuda._io.layouts.coordinate_columns import label_column
from qapcuda._io.layouts.factors import doubts_of
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.framing import Frame, frames
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import counts_up, unique_names
from qapcuda._io.layouts.totals import adds_up, suggests_total
from qapcuda._io.measures import Measure, unit_of, with_measures
from qapcuda._problem.counts import MOST
from qapcuda._problem.names import Names, Table

_MEASURES = headings.SIZE | headings.CELLS | headings.AREA | headings.EXTENT | headings.CAPACITY
_ASPECT = frozenset({"aspect", "ratio"})
_OTHER_FIGURES = headings.COST | headings.FLOW | headings.AXES | headings.DATE | headings.STATISTIC
_PIECES = headings.AMOUNT | {"machine", "unit", "piece", "pc", "copy", "anzahl", "menge"}
_NUMBER_OF = ("number", "of"), ("no", "of"), ("#", "of"), ("number",)
_ALLOWANCE = frozenset({"allowance", "clearance", "factor", "multiplier"})
_MOST_TOLD = 30  # of the sizes that were rounded


class _Found(NamedTuple):
    names: Block | None
    amounts: Block  # a column for each factor, unless the names run across
    titles: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    is_across: bool = False
    sides: Block | None = None  # a width and a length, beside a column of areas
    pieces: Block | None = None  # how many there are of each, where the size is that of one


def read_counts(
    sheet: Block, request: Request, cell_area: float | None, *, is_exact: bool = False
) -> Table:
    """With `is_exact` they are for rectangles, and so may be fractions."""
    written: dict[int, Measure] = {}
    if request.kind == "sizes":
        sheet, written = with_measures(sheet, request.decimal)
    frame = _frame(_without_count(sheet), request)
    found = _across(frame) or _down(frame, request, cell_area, is_exact=is_exact)
    cells, what = found.amounts, "size" if request.kind == "sizes" else request.kind
    sides = _sides(found, request, written)
    if unit_of(cells, written) and cell_area is None:
        advice = f"give {term('cell_area')}, which is 1 if a cell is one such unit"
        cells.refuse(
            np.isin(cells.codes, list(written)), f"{{}} is a measure, not a count; {advice}"
        )
    is_left_to_sides = (
        ~cells.filled & (sides.min(axis=1, keepdims=True) > 0) if found.sides else False
    )
    values = _numbers(cells, ~cells.filled if what == "aspect" else is_left_to_sides, what, request)
    cells.refuse(values > MOST * (cell_area or 1), "{} is too large")
    if cell_area is None and not is_exact:
        advice = f"; for an area, give {term('cell_area')}" if what == "size" else ""
        cells.refuse(values % 1 != 0, "{} is not a whole number" + advice)
    amounts = values[0] if found.is_across else values.prod(axis=1)
    amounts = np.where(amounts == 0, sides.prod(axis=1), amounts) if found.sides else amounts
    if found.pieces:
        pieces = _numbers(found.pieces, False, "quantity", request)
        found.pieces.refuse(pieces % 1 != 0, "{} is not a whole number")
        amounts, sides = amounts * pieces[:, 0], sides * (pieces == 1)

    names: Names = range(len(amounts)) if found.names is None else unique_names(found.names)
    counts, remarks = amounts / (cell_area or 1), []
    measures = _measures(found, counts, sides / math.sqrt(cell_area or 1))
    if is_exact:
        footprints = sum(isinstance(size, tuple) for size in measures)
        remarks += [f"in cells of {cell_area:g}"] if cell_area else []
        remarks += [f"{footprints} with a fixed footprint"] if footprints else []
    elif cell_area is not None:
        exact = np.round(counts, 9)
        counts = np.floor(exact + 0.5).clip(1, MOST + 1)
        remarks = [_rounding(names, exact, counts, cell_area)]
    counts = counts if is_exact else counts.astype(np.int64)
    things, total = {"size": ("facilities", "cells"), "capacity": ("locations", "places")}.get(
        what, ("facilities", None)
    )
    figures = {things: len(names)} | ({total: round(counts.sum())} if total else {})
    reading = frame.reading("list", found.titles, figures, None, remarks, [*found.left_out])
    return Table(counts[:, None], names, [what], reading=reading, _measures=measures)


def _numbers(cells: Block, may_be_blank: Any, what: str, request: Request) -> NDArray[np.float64]:
    is_needed, a = ~np.asarray(may_be_blank), "an" if what == "aspect" else "a"
    cells.refuse((~cells.filled | cells.is_dash) & is_needed, f"{a} {what} is missing")
    cells.refuse(~cells.is_number & is_needed, "{} is not a number")
    values = np.where(is_needed, exact_numbers(cells, cells.is_number, request.decimal), 0)
    is_low = values < 0 if what == "capacity" else values <= 0
    cells.refuse(is_low & is_needed, f"{{}} cannot be {a} {what}")
    return values.astype(float)


def _sides(found: _Found, request: Request, written: dict[int, Measure]) -> NDArray[np.float64]:
    """Each one's width and length, or zeros."""
    cells = found.sides or found.amounts
    if found.is_across or cells.width != 2:
        each = (
            written[code].factors if code in written else ()
            for code in cells.codes.ravel().tolist()
        )
        return np.array([sides if len(sides) == 2 else (0, 0) for sides in each], float)
    values = exact_numbers(cells, cells.is_number, request.decimal)
    return np.where(cells.is_number, values, 0).astype(float)


def _measures(found: _Found, areas: NDArray[np.float64], sides: NDArray[np.float64]) -> Any:
    """See `Table`. An area may be rounded, but must not plainly differ from its sides' product."""
    measures = areas.astype(object)
    for k in np.flatnonzero(sides.any(axis=1)).tolist():
        measures[k] = tuple(sides[k].tolist())
        if found.sides and not math.isclose(sides[k].prod(), areas[k], rel_tol=0.02):
            message = "this width and length do not make the area; give both of them, or neither"
            measures[k] = found.sides.error(k, 0, message)
    return measures


def _rounding(
    names: Names, exact: NDArray[np.float64], counts: NDArray[np.float64], cell_area: float
) -> str:
    told = [
        f"{names[k]} {exact[k]:.4g} to {counts[k]:.0f}"
        for k in np.flatnonzero(exact != counts).tolist()
    ]
    more = f" and {len(told) - _MOST_TOLD} more" * (len(told) > _MOST_TOLD)
    how = f"rounded to the nearest, and at least 1: {', '.join(told[:_MOST_TOLD])}{more}"
    return f"in cells of {cell_area:g}, {how if told else 'none rounded'}"


def _without_count(sheet: Block) -> Block:
    """A first line may say how many rows there are under the header."""
    is_count = list(filter(None, sheet.row(0))) == [str(sheet.height - 2)]
    return sheet[1:, :] if is_count and sheet.height > 2 and not sheet.is_number[1].any() else sheet


def _frame(sheet: Block, request: Request) -> Frame:
    options = list(frames(sheet, request))

    def is_headed(frame: Frame) -> bool:
        top = frame.table[:1, :]
        is_worded = top.filled.sum() >= min(2, top.width) and not top.is_number.any()
        is_over_numbers = frame.table.is_number[1:2].any()
        return bool(is_worded and is_over_numbers) and any(
            mentions(t, _MEASURES) for t in top.row(0)
        )

    return next(filter(is_headed, options), None) or next(f for f in options if not f.needs_proof)


def _across(frame: Frame) -> _Found | None:
    """One row of numbers, with or without the names above it."""
    table = frame.table
    if frame.has_header or table.height > 2 or table.width < 2:
        return None
    if table.height == 1:
        return _Found(None, table, is_across=True) if table.is_number.all() else None
    start = int(not table.is_number[1, 0])
    top, names = table[:1, start:], table.row(0)[start:]
    is_named = not top.is_number.any() or (len(names) > 2 and counts_up(names))
    if not is_named or len(names) < 2 or any(mentions(name, _MEASURES) for name in names[1:]):
        return None
    return _Found(top, table[1:, start:], is_across=True)


def _down(frame: Frame, request: Request, cell_area: float | None, *, is_exact: bool) -> _Found:
    top = frame.table[:1, :]
    is_counted = top.row(0) == ["", "0"]  # by pandas
    table = Headed.of(frame.table, frame.has_header or is_counted or not top.is_numeric.any())
    if not table.body.height:
        raise top.error(0, 0, "there are no numbers under this header")
    label: int | None
    sides: list[int] = []
    if request.selection.columns:
        label, *used = table.columns
        pieces = [c for c in used[1:] if _counts_pieces(table.header[c])][:1] or used[2:3]
        used = [c for c in used if c not in pieces]
        if len(used) > 1 + (cell_area is not None or (is_exact and request.kind == "sizes")):
            need = f"a name and a number; a width and a length need {term('cell_area')}"
            raise top.error(0, 2, f"the columns to read are {need}")
    else:
        used = _amount_columns(table, top, request.kind, cell_area, is_exact=is_exact)
        if request.kind == "sizes" and len(both := _side_columns(table)) == 2:
            sides = [] if {*both} & {*used} else both
        pieces = _pieces(table, used, sides) if request.kind == "sizes" else []
        others = [c for c in table.columns if c not in used + pieces]
        is_word = mostly(table.body.is_text)
        label = label_column(
            table, [c for c in others if is_word[c] or not mentions(table.header[c], _MEASURES)]
        )
    totals = _totals(table.body, label, request.numbers(table.body[:, used[:1]])[:, 0])
    if len(totals) == table.body.height:
        raise table.body.error(0, 0, "there is nothing but totals")
    body, read = table.body.dropping(totals, []), [c for c in (label, *used) if c is not None]
    read += sides * is_exact + pieces
    left_out = (*table.left_out(read), *table.body.mentions("the total", totals))
    names = None if label is None else body[:, [label]]
    beside = body[:, sides] if sides else None
    return _Found(
        names,
        body[:, used],
        table.titles(read),
        left_out,
        sides=beside,
        pieces=body[:, pieces] if pieces else None,
    )


def _counts_pieces(heading: str) -> bool:
    is_count = mentions(heading, _PIECES) or headings.words_of(heading)[:2] in _NUMBER_OF
    return is_count and not mentions(heading, _MEASURES | headings.COST)


def _pieces(table: Headed, used: list[int], sides: list[int]) -> list[int]:
    """The column of quantities, if the heading of the sizes says that each is that of one piece.

    Warns of any other column that could change the sizes.
    """
    header, body = table
    figures = [c for c in table.columns[1:] if mostly(body.is_number)[c] and c not in used + sides]
    counts = [c for c in figures if _counts_pieces(header[c])]
    words = {word for c in used for word in headings.words_of(header[c])}
    if len(counts) == 1 and words & {"each", "per", "unit", "single"}:
        return counts
    is_each = "per" in words or "/" in header[used[0]]
    is_a_part = is_each or (len(used) == 1 and mentions(header[used[0]], headings.EXTENT))
    doubtful = [
        c
        for c in figures
        if (c in counts and not words & headings.TOTAL)
        or mentions(header[c], _ALLOWANCE)
        or (
            is_a_part
            and not mentions(header[c], _OTHER_FIGURES | _MEASURES | _ASPECT | headings.INDEX)
        )
    ]
    for doubt in doubts_of(table, [0, *used], doubtful):
        warn(doubt)
    return []


def _side_columns(table: Headed) -> list[int]:
    """A height is no side if there are two others."""
    header, body = table
    figures = [c for c in table.columns if body.is_numeric[:, c].any()]
    extents = [c for c in figures if mentions(header[c], headings.EXTENT)]
    extents += [
        c for c in figures if len(extents) == 1 and headings.words_of(header[c])[:1] == ("b",)
    ]
    flat = [c for c in extents if not mentions(header[c], frozenset({"height", "h"}))]
    return flat if len(extents) > 2 else extents


def _amount_columns(
    table: Headed, top: Block, kind: str, cell_area: float | None, *, is_exact: bool
) -> list[int]:
    """One, or a width and a length."""
    header, body = table
    figures = [c for c in table.columns if body.is_numeric[:, c].any()]

    def headed(meaning: frozenset[str]) -> list[int]:
        return [c for c in figures if mentions(header[c], meaning)]

    if kind == "capacity":
        options = [headed(frozenset({"capacity"})), headed(headings.CAPACITY)]
    elif kind == "aspect":
        options = [headed(_ASPECT)]
    else:
        extents = _side_columns(table) if cell_area or is_exact else headed(headings.EXTENT)
        in_squares = [c for c in figures if re.search(r"\b(m|ft)\^?[2²]", header[c])]
        areas = sorted({*headed(headings.AREA), *in_squares})
        cells = [c for c in headed(headings.CELLS) if c not in areas]
        sizes = [c for c in headed(frozenset({"size"})) if c not in areas]
        if cell_area is None:
            if is_exact and len(extents) == 2 and not (areas or cells or sizes):
                return extents
            for c in (areas or extents[1:])[: not (cells or sizes)]:
                advice = f"give {term('cell_area')}, which is 1 if it counts cells"
                raise top.error(0, c, f"{header[c]!r} is a measure, not a count; {advice}")
            options = [cells, sizes, extents]
        else:
            units = [re.findall(r"\((mm|cm|m|ft|in)\)", header[c]) for c in extents]
            if len(extents) == 2 and not areas and all(units) and units[0] != units[1]:
                raise top.error(0, extents[1], f"this has another unit than {header[extents[0]]!r}")
            areas = [c for c in areas if mentions(header[c], headings.TOTAL)] or areas
            if len(extents) == 2 and not areas:
                return extents
            options = [areas, extents, [c for c in sizes if c not in cells]]
            options.append(cells if cell_area == 1 else [])
            for c in cells[: not any(options)]:
                raise top.error(0, c, f"these are cells already; leave out {term('cell_area')}")

    others = [c for c in figures if mostly(body.is_numeric)[c] and (c or body.width == 1)]
    likely = [c for c in others if not mentions(header[c], _OTHER_FIGURES | _MEASURES)]
    found = next(filter(None, [*options, likely]), [])
    if len(found) == 1:
        return found
    example = table.selecting([0, (found or others or [body.width - 1])[-1]])
    fault = f"any of {listed(table.titles(found))} could" if found else "no column seems to"
    advice = f"name those to read, as in {example}"
    raise top.error(0, (found or [body.width - 1])[-1], f"{fault} hold the {kind}; {advice}")


def _totals(body: Block, label: int | None, amounts: NDArray[np.float64]) -> list[int]:
    """A facility may be as large as all others by chance, so a total needs a name that fits."""
    names = [] if label is None else body.column(label)
    totals = [r for r, name in enumerate(names) if headings.is_total(name)]
    if names and len(names) - 1 not in totals and (not names[-1] or suggests_total(names[-1])):
        terms = np.delete(amounts, totals)[:-1]
        totals += [len(names) - 1] * bool(len(terms) > 1 and adds_up(terms.sum(), amounts[-1:]))
    return totals
