"""What two graphs' nodes are like: vectors that should be near, or labels that must agree."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._errors import listed, term
from qapcuda._problem.labels import is_networkx
from qapcuda._problem.matrices import Dense, SparseMatrix, Stored, check_compact_size
from qapcuda._problem.names import Names, as_labels, positions
from qapcuda._problem.numbers import (
    BLOCK_ENTRIES,
    EXACT_IN_FLOATS,
    Matrix,
    as_floats,
    as_matrix,
    check_size,
    has_floats,
    largest,
    row_blocks,
)

_CANCELLED = 1e-6  # of two squared lengths; a squared distance below this has lost its digits


def of_nodes(features: Any, graphs: tuple[Any, Any], nodes: tuple[Names, Names]) -> list[list[Any]]:
    """For each graph, the feature of each node in order."""
    pair = (features, features) if isinstance(features, str) else features
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise TypeError("features must be a pair (X, Y), or the name of an attribute of the nodes")
    return [_in_order(*each) for each in zip("AB", pair, graphs, nodes, strict=True)]


def _in_order(graph_name: str, given: Any, graph: Any, nodes: Names) -> list[Any]:
    name = f"the {term('features')} of {term(graph_name)}"
    if isinstance(given, str):
        if not is_networkx(graph):
            raise TypeError(f"{name} name an attribute, which needs a networkx graph")
        if lacking := [node for node, data in graph.nodes(data=True) if given not in data]:
            raise ValueError(f"{graph_name} has no attribute {given!r} on {listed(lacking)}")
        return [data[given] for _, data in graph.nodes(data=True)]
    keys: Names
    if isinstance(given, Mapping):
        keys, values = list(given), list(given.values())
    elif hasattr(given, "index") and hasattr(given, "values"):  # of pandas, or a Table
        keys, values = as_labels(name, given.index), list(np.asarray(given.values))
    elif hasattr(given, "__len__") or hasattr(given, "toarray"):
        values = list(given.toarray() if hasattr(given, "toarray") else given)
        keys = range(len(values))
    else:
        raise TypeError(f"{name} must give each node a vector or a label, not be {given!r}")
    return [values[k] for k in np.argsort(positions(name, keys, nodes, partial=False))]


def are_labels(a: list[Any], b: list[Any]) -> bool:
    """A float is a measurement, and so a vector of one entry."""
    kinds = {
        isinstance(value, list | tuple | np.ndarray | float | np.floating) for value in (*a, *b)
    }
    if len(kinds) > 1 and any(isinstance(value, str) for value in (*a, *b)):
        raise TypeError(
            f"{term('features')} must be all labels or all numbers; is a label missing?"
        )
    return kinds == {False}


def agreement(a: list[Hashable], b: list[Hashable], *, needs_room: bool) -> Stored:
    """The mask of equal labels. With `needs_room`, the smaller graph must fit the larger."""
    fewer, more = sorted((Counter(a), Counter(b)), key=Counter.total)
    for label in (fewer - more) if needs_room else ():
        raise ValueError(
            f"the label {np.array(label).item()!r} is on {a.count(label)} nodes of {term('A')} and "
            f"{b.count(label)} of {term('B')}, so not every node of the smaller graph can have a "
            f"partner; {term('unmatched')} lets some stay out"
        )
    code = {label: k for k, label in enumerate(fewer | more)}
    own, theirs = (np.array([code[label] for label in labels], np.intp) for labels in (a, b))
    if max(len(a), len(b)) <= _core.MAX_SIZE:
        return Dense(own[:, None] == theirs)
    pairs = sum(count * more[label] for label, count in fewer.items())
    check_compact_size(f"the list of the pairs that {term('features')} allows", 0, pairs)
    by_label = SparseMatrix.of_entries((len(code), len(b)), theirs, np.arange(len(b)), theirs >= 0)
    return by_label.part(own, np.arange(len(b)))


def squared_distances(a: list[Any], b: list[Any]) -> Dense:
    name = term("features")
    check_size(
        f"a table of all pairs, which {name} needs,", len(a), len(b), side=_core.MAX_SOFT_SIZE
    )
    x, y = (
        as_matrix(f"{name}[{k}]", [np.atleast_1d(value) for value in values], _core.MAX_SOFT_SIZE)
        for k, values in enumerate((a, b))
    )
    if x.shape[1] != y.shape[1]:
        raise ValueError(f"the vectors of {name} differ in length: {x.shape[1]} and {y.shape[1]}")
    reach = 4 * x.shape[1] * float(max(largest(x), largest(y))) * max(largest(x), largest(y))
    if reach > 1e300:
        raise ValueError(f"the squares of {name} could overflow floating point; scale them down")
    is_whole = not has_floats(x, y) and reach < EXACT_IN_FLOATS
    distances = np.empty((len(x), len(y)), np.int64 if is_whole else np.float64)
    x, y = as_floats(x), as_floats(y)
    of_y = np.square(y).sum(axis=1)
    for rows in row_blocks(distances):
        distances[rows] = _between(x[rows], y, of_y)
    return Dense(distances)


def _between(x: Matrix, y: Matrix, of_y: Matrix) -> Matrix:
    lengths = np.square(x).sum(axis=1)[:, None] + of_y
    distances = lengths - 2 * x @ y.T
    near = np.argwhere(distances < _CANCELLED * lengths)
    for i, k in (
        part.T for part in np.array_split(near, 1 + near.size * x.shape[1] // BLOCK_ENTRIES)
    ):
        distances[i, k] = np.square(x[i] - y[k]).sum(axis=1)
    return np.asarray(distances)
