"""Graphs as tables of their nodes, and the edges that a matching keeps."""

import math
import numbers
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from qapcuda._errors import listed, warn
from qapcuda._problem.arithmetic import summed
from qapcuda._problem.costing import factors
from qapcuda._problem.labels import is_networkx, stored_table
from qapcuda._problem.matrices import Indices, SparseMatrix, Stored, check_compact_size
from qapcuda._problem.names import Table
from qapcuda._problem.numbers import Matrix, in_standard_type
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Term


def graph_table(
    name: str, graph: Any, weight: str | None = "weight", edges: Sequence[Any] | None = None
) -> Table:
    """Checks a networkx graph, perhaps with only some of its `edges`, or any square matrix."""
    if not is_networkx(graph):
        return stored_table(name, graph)
    check_compact_size(name, len(graph))
    number = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True)) if edges is None else edges
    first, second = (np.array([number[edge[k]] for edge in edges], np.intp) for k in (0, 1))
    given = [1 if weight is None else data.get(weight, 1) for _, _, data in edges]
    weights = as_weights(given, lambda k: f"the edge {edges[k][:2]!r} of {name}")
    return edge_table(name, list(number), first, second, weights, directed=graph.is_directed())


def split_by_label(
    a: Any, b: Any, label: Hashable, weight: str | None
) -> list[tuple[Table, Table]]:
    """A pair of graphs for each value of an attribute of the edges. To lack it is a value too."""
    if not (is_networkx(a) and is_networkx(b)):
        raise TypeError(
            "edge_label needs networkx graphs; give other graphs' kinds of edge as layers"
        )
    groups: dict[Hashable, tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
    for side, graph in enumerate((a, b)):
        edges = list(graph.edges(data=True))
        if edges and not any(label in data for _, _, data in edges):
            raise ValueError(f"no edge of {'AB'[side]} has an attribute {label!r}")
        for edge in edges:
            if not isinstance(value := edge[2].get(label), Hashable):
                raise TypeError(
                    f"the edge {edge[:2]!r} has the {label!r} {value!r}, which cannot be a label"
                )
            groups[value][side].append(edge)
    if a.number_of_edges() and b.number_of_edges() and not any(map(all, groups.values())):
        warn(f"no edge can match, since the graphs share no value of {label!r}: {listed(groups)}")
    check_compact_size(f"a layer for each value of {label!r}", 0, len(groups) * (len(a) + len(b)))
    return [
        (graph_table("A", a, weight, of_a), graph_table("B", b, weight, of_b))
        for of_a, of_b in groups.values() or [([], [])]
    ]


def check_weight_name(weight: str | None, *graphs: Any) -> None:
    """Warns of a name that no edge has. Graphs without the default one are plainly unweighted."""
    views = [graph.edges(data=True) for graph in graphs if is_networkx(graph)]
    if weight in (None, "weight") or not any(map(len, views)):
        return
    if not any(weight in data for view in views for _, _, data in view):
        warn(f"no edge has an attribute {weight!r}, so all edges weigh 1")


def as_weights(given: Sequence[Any], describe: Callable[[int], str]) -> Matrix:
    """`describe` names an entry by its position."""
    for k, value in enumerate(given):
        is_real = type(value) is int or isinstance(value, numbers.Real | np.bool_)
        if not is_real or (isinstance(value, float | np.floating) and not math.isfinite(value)):
            raise ValueError(
                f"{describe(k)} has the weight {value!r}, which is not a finite number"
            )
    return in_standard_type("", np.array(given, dtype=object)) if given else np.zeros(0, np.int64)


def edge_table(
    name: str,
    nodes: Sequence[Hashable],
    first: Indices,
    second: Indices,
    weights: Matrix,
    *,
    directed: bool,
) -> Table:
    """The weights of parallel edges add up."""
    if not directed:
        back = first != second
        first, second = np.concatenate([first, second[back]]), np.concatenate([second, first[back]])
        weights = np.concatenate([weights, weights[back]])
    check_compact_size(name, len(nodes), len(weights))
    matrix: Any = summed((len(nodes), len(nodes)), first, second, weights)
    return Table(matrix, nodes, nodes)


def is_symmetric(matrix: Stored) -> bool:
    if isinstance(matrix, SparseMatrix):
        return bool(np.array_equal(matrix.at(matrix.columns, matrix.rows), matrix.values))
    return bool(np.array_equal(full := matrix.in_full(), full.T))


def count_edges(graph: Stored, *, is_undirected: bool) -> int:
    """In a directed graph each way counts."""
    entries = graph.values if isinstance(graph, SparseMatrix) else graph.in_full()
    nodes, ways = np.arange(len(graph)), np.count_nonzero(entries)
    return int((ways + np.count_nonzero(graph.at(nodes, nodes))) // 2 if is_undirected else ways)


def count_matched(graphs: Term, partners: Places, *, is_undirected: bool) -> int:
    """The edges of the first graph that land on one of the second. A partner may be -1."""
    paired = np.flatnonzero(partners >= 0)
    if len(paired) < len(partners):
        graphs = Term(graphs.flow.among(paired, "A"), graphs.distance)
    places = partners[paired]
    ways = sum(np.count_nonzero((a != 0) & (b != 0)) for a, b in factors(*graphs, places))
    nodes = np.arange(len(places))
    loops = (graphs.flow.at(nodes, nodes) != 0) & (graphs.distance.at(places, places) != 0)
    return int((ways + np.count_nonzero(loops)) // 2 if is_undirected else ways)
