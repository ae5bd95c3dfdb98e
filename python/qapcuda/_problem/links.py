"""Links between places, from any form that a caller has them in."""

import numbers
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from qapcuda._problem.graphs import as_weights
from qapcuda._problem.labels import is_networkx, stored_table
from qapcuda._problem.matrices import Indices, stored
from qapcuda._problem.names import Names
from qapcuda._problem.numbers import Matrix


class Links(NamedTuple):
    places: Names
    tails: Indices
    heads: Indices
    lengths: Matrix


def as_links(value: Any) -> Links:
    if is_networkx(value):
        rows = list(value.edges(data="weight", default=1))
        back = [] if value.is_directed() else [(b, a, length) for a, b, length in rows]
        return _of_rows(rows + back, list(value))
    if _is_matrix(value):
        table = stored_table("links", value)
        matrix = stored(table.values).as_sparse()
        return Links(table.index, matrix.rows, matrix.columns, matrix.values)
    if hasattr(value, "itertuples"):
        value = value.itertuples(index=False)
    if not isinstance(value, Iterable):
        raise TypeError(f"links must be pairs of places, a graph or a sparse matrix, not {value!r}")
    items = value.tolist() if isinstance(value, np.ndarray) else value
    return _of_rows(
        [(*pair, value[pair]) for pair in value] if isinstance(value, dict) else list(items), None
    )


def _is_matrix(value: Any) -> bool:
    """Three rows of three numbers are links, unless they have a matrix's empty diagonal."""
    if hasattr(value, "tocsr") or hasattr(value, "reading"):
        return True
    shape: tuple[int, ...] = getattr(value, "shape", (0,))
    is_square = len(shape) == 2 and shape[0] == shape[1] > 2
    return is_square and (shape[0] > 3 or not np.asarray(value).diagonal().any())


def _of_rows(rows: list[Any], places: Names | None) -> Links:
    for row in rows:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise TypeError(f"a link is two places and perhaps a length, not {row!r}")
    if places is None:
        ends = list(dict.fromkeys(end for row in rows for end in (row[0], row[1])))
        is_numbered = all(isinstance(end, numbers.Real) and end % 1 == 0 for end in ends)
        places = sorted(map(int, ends)) if is_numbered else ends
    if not places:
        raise ValueError("links is empty")
    position = {place: k for k, place in enumerate(places)}
    tails, heads = (np.array([position[row[k]] for row in rows], np.intp) for k in (0, 1))
    given = [row[2] if len(row) == 3 else 1 for row in rows]
    return Links(
        places, tails, heads, as_weights(given, lambda k: f"the link {tuple(rows[k])[:2]!r}")
    )
