"""The further products of a cost: their checks, their order by name, and their folding."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._errors import term
from qapcuda._problem.arithmetic import added, is_zero, padded
from qapcuda._problem.geometry import Clique
from qapcuda._problem.matrices import SparseMatrix, Stored, stored
from qapcuda._problem.names import Names, Table, as_labels, positions
from qapcuda._problem.problem import Term

MAX_TERMS = 8


def check_pairs_of_matrices(name: str, given: Any) -> list[tuple[Any, Any]]:
    """`terms` or `layers`, which come on top of a first pair."""
    if given is None:
        return []
    is_listed = isinstance(given, Iterable) and not hasattr(given, "shape")
    pairs: list[Any] = list(given) if is_listed else [None]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        example = "[(F2, D2)]" if name == "terms" else "[(A2, B2)]"
        raise TypeError(f"{name} must be a list of pairs, such as {example}")
    check_count(term(name), 1 + len(pairs))
    return [(first, second) for first, second in pairs]


def check_count(name: str, count: int) -> None:
    if count > MAX_TERMS:
        raise ValueError(f"{name} would make {count} products in all, and the limit is {MAX_TERMS}")


def in_order(name: str, value: Any, table: Table, names: Names, *, partial: bool) -> Stored:
    """The checked `table` of a square `value`, with its rows and columns in the order of `names`.

    If `partial`, a table with labels may leave some out, which then have no entries.
    """
    # A square table has turned the labels 0, 1, 2 into positions, but `names` may order them.
    is_numbered = isinstance(table.index, range) and hasattr(value, "columns")
    index = as_labels(name, value.index) if is_numbered else table.index
    source = table.reading._source if table.reading else name
    is_empty = partial and len(index) == 0
    order = [] if is_empty else positions(f"the rows of {source}", index, names, partial=partial)
    matrix = stored(table.values)
    if isinstance(order, range):
        return matrix
    rank = np.full(len(names), len(matrix), np.intp)
    rank[list(order)] = np.arange(len(matrix))
    is_whole = len(matrix) == len(names)
    return (matrix if is_whole else padded(matrix, (len(matrix) + 1,) * 2)).among(rank, name)


def folded(terms: Sequence[Term]) -> tuple[Term, ...]:
    """Those that share a matrix become one, and those with a side of zeros go."""
    if len(terms) == 1:
        return tuple(terms)
    kept: list[Term] = []
    for new in (one for one in terms if not any(map(is_zero, one))):
        for k, old in enumerate(kept):
            if _can_add(old.flow, new.flow) and _are_equal(old.distance, new.distance):
                kept[k] = Term(added(old.flow, new.flow), old.distance)
                break
            if _can_add(old.distance, new.distance) and _are_equal(old.flow, new.flow):
                kept[k] = Term(old.flow, added(old.distance, new.distance))
                break
        else:
            kept.append(new)
    return folded(kept) if 1 < len(kept) < len(terms) else tuple(kept or terms[:1])


def _can_add(a: Stored, b: Stored) -> bool:
    are_sparse = isinstance(a, SparseMatrix) and isinstance(b, SparseMatrix)
    has_a_clique = isinstance(a, Clique) or isinstance(b, Clique)  # which the sum would hide
    return are_sparse or (len(a) <= _core.MAX_SIZE and not has_a_clique)


def _are_equal(a: Stored, b: Stored) -> bool:
    if type(a) is type(b):
        return a is b or all(map(np.array_equal, a.contents(), b.contents()))
    return len(a) <= _core.MAX_SIZE and np.array_equal(a.in_full(), b.in_full())
