"""Gathers a file's filled cells into a `Block`, at a few bytes for each."""

import itertools
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from qapcuda import _core
from qapcuda._io.amounts import Words
from qapcuda._io.cells import Area, Block, Codes, Sheet
from qapcuda._io.text import Content
from qapcuda._problem.names import tidy

_ALWAYS_ALLOWED_CELLS = 20_000_000  # more than the largest matrix has


def check_cell_count(content: Content, count: int) -> None:
    content.check_count(count, "cells", _ALWAYS_ALLOWED_CELLS)


class Found(NamedTuple):
    """Cells as a file has them.

    Attributes:
        values: The distinct ones, of which the first is the blank; `codes` are positions here.
        divided_rows: For text, those that have a delimiter, even if all their cells are blank.
        width: For text, the most cells in a row, blank ones included.
    """

    values: Any
    rows: Codes
    columns: Codes
    codes: Codes
    divided_rows: Codes | None = None
    width: int = 0


def collect(content: Content, found: Found, area: Area | None, **details: Any) -> Block:
    """Without empty rows and columns. `details` go to its sheet."""
    words, codes = tidied(found)
    down, across, kept = found.rows, found.columns, codes != 0
    for positions, wanted in zip((down, across), area or (), strict=False):
        kept &= (positions >= wanted.start) & (positions < wanted.stop)
    if not kept.all():
        down, across, codes = down[kept], across[kept], codes[kept]
    (rows, down), (columns, across) = _ranked(down), _ranked(across)
    check_cell_count(content, len(rows) * len(columns))
    grid = np.zeros((len(rows), len(columns)), np.int32)
    grid[down, across] = codes

    written_columns = area.columns if area else range(max(found.width, columns.max(initial=0) + 1))
    if area or found.divided_rows is None:
        span = area.rows if area else range(rows.max(initial=0) + 1)
        check_cell_count(content, len(span))
        written = np.arange(span.start, span.stop, dtype=np.int32)
    else:
        written, _ = _ranked(np.concatenate([rows, found.divided_rows]))
    is_framed = area is not None or found.divided_rows is not None
    sheet = Sheet(content.path, words, written, written_columns, is_framed, **details)
    return Block(sheet, grid, rows, columns)


def _ranked(positions: Codes) -> tuple[Codes, Codes]:
    """The distinct ones in order, and where each is among them."""
    is_present = np.zeros(positions.max(initial=0) + 1, bool)
    is_present[positions] = True
    if is_present.all():
        return np.arange(len(is_present), dtype=np.int32), positions
    ranks = is_present.cumsum(dtype=np.int32) - 1
    return np.flatnonzero(is_present).astype(np.int32), ranks[positions]


def tidied(found: Found) -> tuple[Words, Codes]:
    """The codes may change, since some values become equal."""
    if isinstance(found.values, _core.Strings):
        words = Words(found.values, {})
        if all(shape == tidy(shape) for shape in words.shapes):
            return words, found.codes
    position: dict[str | float, int] = defaultdict(itertools.count().__next__)
    renumbered = [position[tidy(v) if isinstance(v, str) else v] for v in found.values]
    floats = {k: item for item, k in position.items() if not isinstance(item, str)}
    return Words(_core.Strings(list(map(str, position))), floats), np.array(renumbered, np.int32)[
        found.codes
    ]
