"""Knows totals by their sums, whatever they are called."""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._io import headings
from qapcuda._io.cells import Block, Mask, count_distinct
from qapcuda._io.layouts.fit import Request

Floats = NDArray[np.float64]

_HINT = re.compile("|".join([*sorted(headings.TOTAL), "all"]), re.IGNORECASE)
_GLANCE = 8  # rows that spare a look at all of a large matrix
_ROUNDING = 0.005  # of a sum of fractions, as a sheet shows them


def suggests_total(name: str) -> bool:
    if not _HINT.search(name):
        return False
    words = headings.words_of(name)
    return headings.mentions(name, headings.TOTAL) or words[:1] in (("all",), ("overall",))


def adds_up(sums: Floats | float, given: Floats) -> Mask:
    are_whole = bool((given % 1 == 0).all() and np.all(sums % 1 == 0))
    return np.isclose(sums, given, rtol=0 if are_whole else _ROUNDING, atol=0)


class _Sums(NamedTuple):
    """How far one column is the sum of the others."""

    misses: list[int]  # rows where it is not
    right: int  # distinct sums that it gets right
    of_several: int  # those of them that have several terms

    @classmethod
    def of(cls, values: Floats, column: int) -> "_Sums":
        given, terms = values[:, column], values[:, 1:] if column == 0 else values[:, :-1]
        hits = adds_up(terms.sum(axis=1), given)
        counted = hits & (given != 0)
        is_real = np.count_nonzero(terms, axis=1) > 1
        distinct = (count_distinct(given[rows]) for rows in (counted, counted & is_real))
        return cls(np.flatnonzero(~hits).tolist(), *distinct)


class Totals(NamedTuple):
    rows: list[int]
    columns: list[int]
    doubtful: tuple[int, int] | None  # an axis, and a position on it


def find_totals(
    cells: Block, request: Request, rows: Sequence[str] | None, columns: Sequence[str] | None
) -> Totals:
    """Those at the edges of a matrix, with or without labels, from the outside in."""
    values = request.numbers(cells)
    # A last row that has the diagonal's own sign, as all others do, is one of them.
    is_closed = bool(cells.filled[0, 0] and cells.codes[0, 0] == cells.codes[-1, -1])
    is_total = functools.partial(_is_total, square=request.is_square, is_closed=is_closed)
    kept = [list(range(size)) for size in values.shape]
    dropped: tuple[list[int], list[int]] = ([], [])

    def labels(axis: int) -> list[str] | None:
        names = (rows, columns)[axis]
        return None if names is None else [names[k] for k in kept[axis]]

    has_changed = True
    while has_changed:
        has_changed, doubtful = False, None
        for axis, edge in ((1, -1), (0, -1), (1, 0), (0, 0)):
            if values.shape[axis] < 2:
                continue
            turned = values if axis else values.T
            verdict = is_total(turned, edge, labels(axis), labels(1 - axis))
            if verdict:
                dropped[axis].append(kept[axis].pop(edge))
                values, has_changed = np.delete(values, edge, axis), True
            elif verdict is None:
                doubtful = axis, kept[axis][edge]
    return Totals(*dropped, doubtful)


def _may_be_means(values: Floats) -> bool:
    """Whether the last column lies among each row's amounts, as pandas' margins do by default."""
    given, terms = values[:, -1], values[:, :-1]
    least = np.where(terms != 0, terms, np.inf).min(axis=1)
    is_among = (least * (1 - _ROUNDING) <= given) & (given <= terms.max(axis=1) * (1 + _ROUNDING))
    return bool(given[-1] and np.where(terms.any(axis=1), is_among, given == 0).all())


def _is_total(
    values: Floats,
    edge: int,
    names: list[str] | None,
    others: list[str] | None,
    *,
    square: bool,
    is_closed: bool,
) -> bool | None:
    """About the first or the last column. None if the user must say.

    The less its name and its lack of a row suggest a total, the more sums it must get right.
    """
    height, width = values.shape
    name = None if names is None else names[edge]
    is_stray = square and (width > height if others is None else name not in others)
    is_suggested = suggests_total(name or "")
    if (is_suggested and is_stray) or (headings.is_total(name or "") and (edge or not square)):
        return True
    if name == "All" and edge and _may_be_means(values):
        return True
    if width < 3 or (not is_stray and len(_Sums.of(values[:_GLANCE], edge).misses) > 1):
        return False
    found, opposite = _Sums.of(values, edge), _Sums.of(values.T, edge)
    corner = edge % height
    has_opposite = height > 2 and opposite.right > 0 and opposite.misses in ([], [edge % width])
    if found.misses and not (has_opposite and found.misses == [corner]):  # that may be left empty
        is_stale = found.of_several > max(1, len(found.misses)) and name is not None
        return None if is_stray and is_stale else False
    if not found.right or is_suggested or name == "":
        return found.right > 0
    if is_stray:
        is_plain = found.right > 1 or has_opposite
        return None if name and not is_plain else is_plain
    if not square:
        return name is not None and found.of_several > 2 and width > 3
    if not has_opposite or (is_closed and not values[corner, edge]):
        return False
    has_grand_total = not found.misses and values[corner, edge] != 0 and found.of_several > 0
    if np.array_equal(values, values.T):  # so its last row only repeats its last column
        is_plain, is_open = found.of_several > 3, found.of_several == 3
    else:
        is_plain, is_open = found.of_several > 2, found.of_several + opposite.of_several > 1
    return True if has_grand_total or is_plain else None if is_open else False
