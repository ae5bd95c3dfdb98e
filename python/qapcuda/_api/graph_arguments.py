"""Checks the arguments that state two graphs to be matched."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._errors import check_choice, check_number, term
from qapcuda._problem import features as node_features
from qapcuda._problem.arithmetic import added, summed, times
from qapcuda._problem.graphs import as_weights, check_weight_name, graph_table, split_by_label
from qapcuda._problem.labels import labelled
from qapcuda._problem.matrices import Dense, SparseMatrix, Stored
from qapcuda._problem.names import Lookup, Names
from qapcuda._problem.pair_tables import by_pair
from qapcuda._problem.places import check_pairs
from qapcuda._problem.problem import Problem, Term
from qapcuda._problem.terms import check_count, check_pairs_of_matrices, in_order
from qapcuda._transforms.pairing import NODES, Pairing

OBJECTIVES = "overlap", "difference"


def check_graphs(a: Any, b: Any, **given: Any) -> Pairing:
    """`given` has the keywords of `match` that state the problem."""
    check_choice("objective", given["objective"], OBJECTIVES)
    is_difference, unmatched = given["objective"] == "difference", given["unmatched"]
    if unmatched is not None:
        unmatched = check_number("unmatched", unmatched, -1e300, 1e300)
    pairs = [(a, b), *check_pairs_of_matrices("layers", given["layers"])]
    weight, edge_label = given["weight"], given["edge_label"]
    check_weight_name(weight, *(graph for pair in pairs for graph in pair))
    first = graph_table("A", a, weight), graph_table("B", b, weight)
    *_, labels = labelled(*first)
    nodes = labels.facilities, labels.locations

    layers = []
    for k, pair in enumerate(pairs):
        names = [f"layers[{k - 1}][{side}]" if k else "AB"[side] for side in (0, 1)]
        if edge_label is not None:
            parts = split_by_label(*pair, edge_label, weight)
        else:
            own, theirs = first if k == 0 else map(graph_table, names, pair, [weight] * 2)
            parts = [(own, theirs)]
        for tables in parts:
            sides = zip(names, pair, tables, nodes, strict=True)
            layers.append(Term(*(in_order(*side, partial=True) for side in sides)))
    check_count("edge_label", sum(all(map(_has_edges, layer)) for layer in layers))

    fixed = (
        {} if given["fixed"] is None else check_pairs(term("fixed"), given["fixed"], *nodes, NODES)
    )
    gains = _by_pair("similarity", given["similarity"], *nodes)
    allowed = _by_pair("allowed", given["allowed"], *nodes)
    if given["features"] is not None:
        x, y = node_features.of_nodes(given["features"], (a, b), nodes)
        if node_features.are_labels(x, y):
            for i, k in ((i, k) for i, k in fixed.items() if x[i] != y[k]):
                raise ValueError(
                    f"{term('fixed')} pairs {nodes[0][i]!r} with {nodes[1][k]!r}, "
                    "but their labels differ"
                )
            alike = node_features.agreement(x, y, needs_room=unmatched is None)
            allowed = alike if allowed is None else _both(alike, allowed)
        elif x and y:
            losses = times(node_features.squared_distances(x, y), -1)
            gains = losses if gains is None else added(losses, gains)
    linear = times(gains, -1) if is_difference and gains is not None else gains
    problem = Problem(tuple(layers), linear, allowed, fixed, sign=1 if is_difference else -1)
    return Pairing(problem, labels, is_difference, unmatched)


def _has_edges(graph: Stored) -> bool:
    return not isinstance(graph, SparseMatrix) or len(graph.values) > 0


def _both(a: Stored, b: Stored) -> Stored:
    if isinstance(a, Dense) and isinstance(b, Dense):
        return Dense(a.values & b.values)
    listed, other = (a.as_sparse(), b) if isinstance(b, Dense) else (b.as_sparse(), a)
    is_open = other.at(listed.rows, listed.columns)
    return SparseMatrix.of_entries(listed.shape, listed.rows, listed.columns, is_open)


def _by_pair(name: str, value: Any, a: Names, b: Names) -> Stored | None:
    if isinstance(value, Mapping):
        value = _of_mapping(term(name), value, a, b)
    is_mask = name == "allowed"
    side = 0 if is_mask else _core.MAX_SOFT_SIZE
    return None if value is None else by_pair(term(name), value, a, b, is_mask=is_mask, side=side)


def _of_mapping(name: str, gains: Mapping[Any, Any], a: Names, b: Names) -> Any:
    keys = list(gains)
    if strange := [key for key in keys if not isinstance(key, tuple) or len(key) != 2]:
        raise TypeError(f"the keys of {name} must be pairs of nodes, not {strange[0]!r}")
    lookups = Lookup(NODES[0], a), Lookup(NODES[1], b)
    rows, columns = (np.array([lookups[k](name, key[k]) for key in keys], np.intp) for k in (0, 1))
    values = as_weights(list(gains.values()), lambda k: f"the pair {keys[k]!r} of {name}")
    return summed((len(a), len(b)), rows, columns, values)
