"""Plans in the form of their floor: each facility's name stands in its cells."""

import csv
import io
from typing import NamedTuple

import numpy as np

from qapcuda import _colours
from qapcuda._io.cells import address, as_written
from qapcuda._io.headings import PLAN_HEADER, RECTANGLE_HEADER
from qapcuda._io.reading import Reading
from qapcuda._io.sketch import BLANK, NAME, SIGNS, Rows, Sketch, as_drawn
from qapcuda._problem.floor import Cell, Drawing
from qapcuda._problem.names import Lookup, Names, escaped

_AND = " / "  # between those who share a cell
_MOST_TITLES = 6  # rows, above a header


class DrawnPlan(NamedTuple):
    drawing: Drawing
    facilities: Names
    pairs: list[tuple[int, int]]

    def rows(self, *, is_csv: bool = False) -> Rows:
        """From the floor's corner. Outside is drawn as a wall, since a full plan has no dots."""
        rows = [[SIGNS[kind] for kind in row] for row in self.drawing.kinds.tolist()]
        names, who = as_written(self.facilities), Lookup("facility", self.facilities)
        for (r, c), holders in self._holders().items():
            text = names[holders[0]]
            if len(holders) > 1:
                text = _AND.join(str(names[i]) for i in holders)
                if who.matches(text) or text.split().count("/") >= len(holders):
                    text = _AND.join(escaped(self.facilities[i]) for i in holders)
            rows[r][c] = as_drawn(text, is_csv=is_csv)
        return rows

    def colours(self) -> Rows:
        colours = [[_colours.OF_CELLS[kind] for kind in row] for row in self.drawing.kinds.tolist()]
        for (r, c), holders in self._holders().items():
            colours[r][c] = _colours.of_facility(holders[0])
        return colours

    def _holders(self) -> dict[tuple[int, int], list[int]]:
        holders: dict[tuple[int, int], list[int]] = {}
        for i, place in self.pairs:
            holders.setdefault(tuple(self.drawing.cells[place]), []).append(i)
        return holders

    def as_csv(self) -> str:
        """Each cell keeps its address."""
        (top, left), rows = self.drawing.corner, self.rows(is_csv=True)
        is_plain = len(rows[0]) > 1 and not any(";" in cell for row in rows for cell in row)
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_MINIMAL if is_plain else csv.QUOTE_ALL)
        writer.writerows([[]] * top + [[""] * left + row for row in rows])
        return text.getvalue()

    def as_text(self) -> str:
        """A character for a cell if that will do, and otherwise a word."""
        rows = self.rows()
        cells = {cell for row in rows for cell in row}
        if all(len(cell) == 1 and (cell.isalnum() or cell in SIGNS.values()) for cell in cells):
            return "".join(f"{''.join(row)}\n" for row in rows)
        words = [[_as_word(cell, is_alone=len(row) == 1) for cell in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*words, strict=True)]
        return "".join(" ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in words)


def _as_word(cell: str, *, is_alone: bool) -> str:
    is_plain = not is_alone and (cell.isalnum() or cell in SIGNS.values())
    return cell if is_plain else '"' + cell.replace('"', '""') + '"'


def is_list(sketch: Sketch, drawing: Drawing, facilities: Names, locations: Names) -> bool:
    """Whether it has a column of locations, as a plan with a row for each pair has."""
    who, where = Lookup("facility", facilities), Lookup("location", locations)
    if _has_walls_of(sketch, drawing) and all(map(who.matches, _names_in(sketch, who))):
        return False
    rows = [{text.casefold() for text in row} for row in sketch.texts[:_MOST_TITLES]]
    if rows[0] == {*PLAN_HEADER} or any(row >= {*RECTANGLE_HEADER[1:]} for row in rows):
        return True
    for column in sketch.texts.T:
        texts = list(filter(None, column))
        places = [text for text in texts if where.matches(text)]
        if 2 * len(places) >= len(texts) and not all(map(who.matches, places)):
            return True
    return False


def is_plan_of(sketch: Sketch, drawing: Drawing, facilities: Names, *, is_styled: bool) -> bool:
    """Whether it has the floor's very walls, and more of these names than the floor's pins.

    Another storey may have those too, so without the style of a plan it needs most of the names.
    """
    if not _has_walls_of(sketch, drawing) or (sketch.kinds == NAME).sum() <= len(drawing.names):
        return False
    names = _names_in(sketch, who := Lookup("facility", facilities))
    known = sum(bool(who.matches(name)) for name in names)
    return known > 0 if is_styled else 2 * known > max(len(names), len(facilities))


def _has_walls_of(sketch: Sketch, drawing: Drawing) -> bool:
    """As a plan draws them, with walls for what is outside."""
    if sketch.texts.shape != drawing.kinds.shape:
        return False
    own = np.where(drawing.kinds == Cell.OUTSIDE, Cell.WALL, drawing.kinds)
    return bool((np.where(sketch.kinds == NAME, Cell.FREE, sketch.kinds) == own).all())


def _names_in(sketch: Sketch, facilities: Lookup) -> set[str]:
    texts = {sketch.name(*place) for place in np.argwhere(sketch.kinds == NAME)}
    return {name for text in texts for name in _names(text, facilities)}


def _names(text: str, facilities: Lookup) -> list[str]:
    return [text] if facilities.matches(text) else text.split(_AND)


def drawn_pairs(
    sketch: Sketch, drawing: Drawing, facilities: Names
) -> tuple[list[tuple[str, str]], Reading]:
    """A sketch of the floor's shape may stand anywhere on its sheet; any other goes by address."""
    sketch = sketch.checked()
    if sketch.texts.shape != drawing.kinds.shape:
        sketch = sketch.without_notes()
    has_shape = sketch.texts.shape == drawing.kinds.shape
    corner = drawing.corner if has_shape else sketch.corner
    rows, columns = (np.indices(sketch.texts.shape).T + np.subtract(corner, drawing.corner)).T
    height, width = drawing.kinds.shape
    is_within = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    is_free = np.zeros(is_within.shape, bool)
    is_free[is_within] = drawing.kinds[rows[is_within], columns[is_within]] == Cell.FREE
    is_name = sketch.kinds == NAME
    sketch.refuse(is_name & ~is_free, "{} stands where the floor has no free cell")
    if not has_shape:
        is_built = (sketch.kinds < BLANK) & (sketch.kinds != Cell.FREE)
        sketch.refuse(
            is_built & is_free, "the floor has a free cell here, so this is another floor"
        )
    if not is_name.any():
        raise ValueError(f"{sketch.about(0, 0)}: this drawing names no facility")

    who = Lookup("facility", facilities)
    pairs = [
        (name, address(corner[0] + r, corner[1] + c))
        for r, c in np.argwhere(is_name).tolist()
        for name in _names(sketch.name(r, c), who)
    ]
    counts = {"facilities": len(dict(pairs)), "cells": int(is_name.sum())}
    return pairs, sketch.reading("drawn plan", counts)
