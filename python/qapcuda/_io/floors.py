"""Floors: a plain grid, or one that is drawn."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import warn
from qapcuda._io.cells import Mask, first
from qapcuda._io.sheets import open_source
from qapcuda._io.sketch import BLANK, NAME, Sketch, check_area, read_sketch
from qapcuda._io.text import Content, PathLike
from qapcuda._io.xlsx import coloured_cells
from qapcuda._problem.floor import Cell, Drawing, Floor, Walks, sides
from qapcuda._problem.geometry import points_of
from qapcuda._problem.matrices import check_compact_size
from qapcuda._problem.names import Table
from qapcuda._problem.numbers import as_matrix

_GRID = re.compile(r" *([0-9]{1,9}) *[x\u00d7] *([0-9]{1,9}) *", re.IGNORECASE)


def read_floor(source: PathLike, *, sheet: str | None = None, encoding: str | None = None) -> Table:
    """Reads a floor, to serve as `D`: the steps between its free cells, round the walls.

    The cells are named as in a spreadsheet, from A1. `print(floor.reading)` says what was read.

    Args:
        source: Rows by columns, such as "8x12", or a text, CSV or xlsx file with a cell for a cell:
            "." is free, "#" a wall, "+" a corridor, and a facility's name pins it there. The file's
            name may go on to a sheet and a range, as for `read_table`.
        sheet: Which sheet of a workbook; by default its only one, or the one named "Floor".
        encoding: For text that is neither UTF-8 nor UTF-16; by default Windows-1252.
    """
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a floor is a size such as '8x12', or a file, not {source!r}")
    grid = _GRID.fullmatch(os.fspath(source))
    if grid and not os.path.isfile(source):  # noqa: PTH113 (takes any length)
        check_area(grid[0], *(shape := (int(grid[1]), int(grid[2]))))
        sketch = Sketch(grid[0], None, np.full(shape, ".", object), (0, 0))
        return _floor(sketch, sketch.kinds, "grid")

    content, selection = open_source(source, sheet)
    sketch, is_outside = _outside(read_sketch(content, selection, "floor", encoding).checked())
    kinds = np.where(sketch.kinds >= BLANK, Cell.FREE, sketch.kinds).astype(np.uint8)
    kinds[is_outside] = Cell.OUTSIDE
    is_open = (sketch.kinds == BLANK) & ~is_outside
    _warn_of_colours(content, sketch, is_open)
    blanks = (is_open.sum(), "free"), (is_outside.sum(), "outside")
    remarks = [f"{count} blank, read as {what}" for count, what in blanks if count]
    return _floor(sketch, kinds, "floor", *remarks)


def _outside(sketch: Sketch) -> tuple[Sketch, Mask]:
    """Where dots mark the free cells, the blanks. Otherwise those beyond a wall round the floor."""
    drawn = sketch.without_notes()
    is_blank = drawn.kinds == BLANK
    if (drawn.kinds == Cell.FREE).any():
        return drawn, is_blank
    is_beyond = (_parts(np.pad(is_blank, 1, constant_values=True)) == 0)[1:-1, 1:-1]
    is_wall, is_edge = drawn.kinds == Cell.WALL, np.ones(is_blank.shape, bool)
    is_edge[1:-1, 1:-1] = False
    if is_wall[is_edge].mean() <= 0.5 or not (is_blank & ~is_beyond).any():
        return sketch, np.zeros(sketch.kinds.shape, bool)
    walls = np.pad(is_wall, 1)
    is_between = (walls[:-2] & walls[2:])[:, 1:-1] | (walls[:, :-2] & walls[:, 2:])[1:-1]
    message = "this gap in the wall leaves open what is inside; draw each free cell as a dot"
    drawn.refuse(is_beyond & is_between, message)
    return drawn, is_beyond


def _parts(is_open: Mask) -> NDArray[np.intp]:
    """A number that the open cells of one piece share, which is 0 for the first; else -1."""
    parts = np.full(is_open.shape, -1, np.intp)
    parts[is_open] = _core.pieces(int(is_open.sum()), *sides(is_open))
    return parts


def _warn_of_colours(content: Content, sketch: Sketch, is_open: Mask) -> None:
    if sketch.title is None or not is_open.any():
        return
    places = np.array(coloured_cells(content, sketch.title), np.intp).reshape(-1, 2) - sketch.corner
    is_coloured = np.zeros(is_open.shape, bool)
    is_coloured[tuple(places[((places >= 0) & (places < is_open.shape)).all(axis=1)].T)] = True
    if place := first(is_coloured & is_open):
        message = "colours are not read, so this blank cell is free; draw a wall as #"
        warn(f"{sketch.about(*place)}: {message}")


def _floor(sketch: Sketch, kinds: NDArray[np.uint8], layout: str, *remarks: str) -> Floor:
    is_free = kinds == Cell.FREE
    if not is_free.any():
        raise ValueError(f"the floor {sketch.path} has no free cell; draw each as a dot")
    check_compact_size(sketch.path, int(is_free.sum()))
    cells = np.argwhere(is_free)
    places = [sketch.address(r, c) for r, c in cells.tolist()]
    names = {
        k: sketch.name(*cells[k]) for k in np.flatnonzero(sketch.kinds[is_free] == NAME).tolist()
    }
    counts = {
        "cells": len(cells),
        "pinned cells": len(names),
        "corridor cells": int((kinds == Cell.CORRIDOR).sum()),
        "wall cells": int((kinds == Cell.WALL).sum()),
    }
    return Floor(
        _steps(sketch, kinds, places),
        places,
        places,
        cells[:, ::-1] * [1, -1],
        reading=sketch.reading(layout, {k: n for k, n in counts.items() if n}, *remarks),
        _drawing=Drawing(kinds, sketch.corner, names),
    )


def _steps(sketch: Sketch, kinds: NDArray[np.uint8], places: list[str]) -> Any:
    """A path may lead over corridors and over free cells, whoever takes them."""
    is_free, is_open = kinds == Cell.FREE, kinds <= Cell.CORRIDOR
    rows, columns = np.nonzero(is_open)
    if len(rows) == (np.ptp(rows) + 1) * (np.ptp(columns) + 1):
        points = points_of(np.argwhere(is_free), "manhattan")
        return points if len(places) > _core.MAX_SIZE else as_matrix(sketch.path, points)
    parts = _parts(is_open)
    sketch.refuse(
        is_free & (parts != np.bincount(parts[is_free]).argmax()),
        "no way leads here from the rest of the floor; draw a door as +, or name the floor's "
        "range if this is no part of it",
    )
    return Walks(kinds) if len(places) > _core.MAX_SIZE else Walks(kinds).in_full()
