"""Tables of sizes and of capacities: a whole number for each name."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed, term
from qapcuda._io import headings
from qapcuda._io.cells import Block, mostly
from qapcuda._io.decimals import exact_numbers
from qapcuda._io.headings import mentions
from qapcuda._io.layouts.coordinate_columns import label_column
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.framing import Frame, frames
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import counts_up, unique_names
from qapcuda._io.layouts.totals import adds_up, suggests_total
from qapcuda._problem.counts import MOST
from qapcuda._problem.names import Names, Table

_MEASURES = headings.SIZE | headings.CELLS | headings.AREA | headings.EXTENT | headings.CAPACITY
_OTHER_FIGURES = headings.COST | headings.FLOW | headings.AXES | headings.DATE | headings.STATISTIC
_MOST_TOLD = 30  # of the sizes that were rounded


class _Found(NamedTuple):
    names: Block | None
    amounts: Block  # a column for each factor, unless the names run across
    titles: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    is_across: bool = False


def read_counts(sheet: Block, request: Request, cell_area: float | None) -> Table:
    frame = _frame(sheet, request)
    found = _across(frame) or _down(frame, request, cell_area)
    cells, what = found.amounts, "size" if request.kind == "sizes" else "capacity"
    cells.refuse(~cells.filled | cells.is_dash, f"a {what} is missing")
    cells.refuse(~cells.is_number, "{} is not a number")
    values = exact_numbers(cells, cells.is_number, request.decimal).astype(float)
    cells.refuse(values < 0 if what == "capacity" else values <= 0, f"{{}} cannot be a {what}")
    cells.refuse(values > MOST * (cell_area or 1), "{} is too large")
    if cell_area is None:
        advice = f"; for an area, give {term('cell_area')}" if what == "size" else ""
        cells.refuse(values % 1 != 0, "{} is not a whole number" + advice)
    amounts = values[0] if found.is_across else values.prod(axis=1)

    names: Names = range(len(amounts)) if found.names is None else unique_names(found.names)
    counts, remarks = amounts, []
    if cell_area is not None:
        exact = np.round(amounts / cell_area, 9)
        counts = np.floor(exact + 0.5).clip(1, MOST + 1)
        remarks = [_rounding(names, exact, counts, cell_area)]
    whole, things = counts.astype(np.int64), "facilities" if what == "size" else "locations"
    figures = {things: len(names), "cells" if what == "size" else "places": int(whole.sum())}
    reading = frame.reading("list", found.titles, figures, None, remarks, [*found.left_out])
    return Table(whole[:, None], names, [what], reading=reading)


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


def _down(frame: Frame, request: Request, cell_area: float | None) -> _Found:
    top = frame.table[:1, :]
    is_counted = top.row(0) == ["", "0"]  # by pandas
    table = Headed.of(frame.table, frame.has_header or is_counted or not top.is_numeric.any())
    if not table.body.height:
        raise top.error(0, 0, "there are no numbers under this header")
    label: int | None
    if request.selection.columns:
        label, *used = table.columns
        if len(used) > 1 + (cell_area is not None):
            need = f"a name and a number; a width and a length need {term('cell_area')}"
            raise top.error(0, 2, f"the columns to read are {need}")
    else:
        used = _amount_columns(table, top, request.kind, cell_area)
        others = [c for c in table.columns if c not in used]
        is_word = mostly(table.body.is_text)
        label = label_column(
            table, [c for c in others if is_word[c] or not mentions(table.header[c], _MEASURES)]
        )
    totals = _totals(table.body, label, request.numbers(table.body[:, used[:1]])[:, 0])
    if len(totals) == table.body.height:
        raise table.body.error(0, 0, "there is nothing but totals")
    body, read = table.body.dropping(totals, []), [c for c in (label, *used) if c is not None]
    left_out = (*table.left_out(read), *table.body.mentions("the total", totals))
    names = None if label is None else body[:, [label]]
    return _Found(names, body[:, used], table.titles(read), left_out)


def _amount_columns(table: Headed, top: Block, kind: str, cell_area: float | None) -> list[int]:
    """One, or a width and a length."""
    header, body = table
    figures = [c for c in table.columns if body.is_numeric[:, c].any()]

    def headed(meaning: frozenset[str]) -> list[int]:
        return [c for c in figures if mentions(header[c], meaning)]

    if kind == "capacity":
        options = [headed(frozenset({"capacity"})), headed(headings.CAPACITY)]
    else:
        extents = headed(headings.EXTENT)
        in_squares = [c for c in figures if re.search(r"\b(m|ft)\^?[2²]", header[c])]
        areas = sorted({*headed(headings.AREA), *in_squares})
        cells = [c for c in headed(headings.CELLS) if c not in areas]
        sizes = [c for c in headed(frozenset({"size"})) if c not in areas]
        if cell_area is None:
            for c in (areas or extents[1:])[: not (cells or sizes)]:
                advice = f"give {term('cell_area')}, which is 1 if it counts cells"
                raise top.error(0, c, f"{header[c]!r} is a measure, not a count; {advice}")
            options = [cells, sizes, extents]
        else:
            flat = [c for c in extents if not mentions(header[c], frozenset({"height", "h"}))]
            extents = flat if len(extents) > 2 else extents
            if len(extents) == 2 and not areas:
                return extents
            options = [areas, extents, [c for c in sizes if c not in cells]]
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
