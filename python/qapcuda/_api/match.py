"""Graph matching: the two graphs are the flows and the distances, and the sum is maximised."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._api.listing import describe_pairs
from qapcuda._api.result import Result, describe_proof, describe_search
from qapcuda._api.solve import SEARCH_DEFAULTS, run_of
from qapcuda._api.stages import answer
from qapcuda._problem.graphs import (
    as_weights,
    check_weight_name,
    count_edges,
    count_matched,
    graph_table,
    is_symmetric,
    summed,
)
from qapcuda._problem.labels import labelled
from qapcuda._problem.matrices import Stored, stored
from qapcuda._problem.names import Lookup, Names
from qapcuda._problem.pair_tables import by_pair
from qapcuda._problem.places import check_pairs
from qapcuda._problem.problem import Problem, Term
from qapcuda._runtime.figures import format_cost
from qapcuda._transforms.exchange import NODES, Exchange
from qapcuda._transforms.transform import Transform


@dataclass(frozen=True, eq=False, repr=False)
class Match(Result):
    """A `Result` whose `permutation` has -1 for each node of A that is left over.

    Attributes:
        edges_matched: The edges of A that land on an edge of B.
        edges: How many A has, and B. Unless both are undirected, each way counts.
    """

    edges_matched: int = field(kw_only=True)
    edges: tuple[int, int] = field(kw_only=True)

    def __str__(self) -> str:
        return "\n".join([*describe_match(self), "", *describe_pairs(self.assignment)])


def describe_match(result: Match) -> list[str]:
    fewer = min(result.edges)
    share = f" ({100 * result.edges_matched / fewer:.1f}%)" if fewer else ""
    return [
        f"matched      {result.edges_matched} of {fewer} edges{share}",
        f"overlap      {format_cost(result.cost)}",
        *describe_proof(result),
        describe_search(result),
    ]


def match(
    A: Any,
    B: Any,
    *,
    fixed: Any = None,
    similarity: Any = None,
    allowed: Any = None,
    initial: Any = None,
    weight: str | None = "weight",
    **search: Any,
) -> Match:
    """Pairs the nodes of two graphs so that as much as possible of their edges coincides.

    The result's `cost` is the sum of `A[i, j] * B[p[i], p[j]] + similarity[i, p[i]]`, in which an
    undirected edge counts twice. Every node of the smaller graph gets a partner.

    Args:
        A: A networkx graph, or a matrix of any kind that `solve` takes.
        B: Another, which may be larger or smaller.
        fixed: Known pairs: `{node of A: node of B}`.
        similarity: A gain for each pair: a matrix with a row for each node of A, in the graph's
            order, or `{(node of A, node of B): gain}`.
        allowed: A mask of the pairs that may be made, with rows likewise.
        initial: An `assignment` or a `permutation` to start from.
        weight: The attribute that holds a networkx edge's weight; None makes all equal.
        **search: The keywords of `solve` that limit or place a search, such as `time_limit`.
    """
    if unknown := sorted(set(search) - set(SEARCH_DEFAULTS)):
        raise TypeError(f"match() got an unexpected keyword argument {unknown[0]!r}")
    run = run_of(search)
    check_weight_name(weight, A, B)
    a, b, labels = labelled(graph_table("A", A, weight), graph_table("B", B, weight))
    nodes = labels.facilities, labels.locations
    problem = Problem(
        (Term(stored(a.values), stored(b.values)),),
        _by_pair("similarity", similarity, *nodes),
        _by_pair("allowed", allowed, *nodes),
        {} if fixed is None else check_pairs("fixed", fixed, *nodes, NODES),
        sign=-1,
    )
    stated = (Exchange if len(a.index) > len(b.index) else Transform)(problem, labels)
    is_undirected = all(map(is_symmetric, problem.only_term))
    of_a, of_b = (count_edges(graph, is_undirected=is_undirected) for graph in problem.only_term)

    def make(**fields: Any) -> Match:
        places = stated.down(fields["permutation"])
        matched = count_matched(stated.inner.only_term, places, is_undirected=is_undirected)
        return Match(**fields, edges_matched=matched, edges=(of_a, of_b))

    with run.monitor.watching():
        return answer([stated], stated.starts(initial), run, make)


def _by_pair(name: str, value: Any, a: Names, b: Names) -> Stored | None:
    if isinstance(value, Mapping):
        value = _of_mapping(name, value, a, b)
    is_mask = name == "allowed"
    side = 0 if is_mask else _core.MAX_SOFT_SIZE
    return None if value is None else by_pair(name, value, a, b, is_mask=is_mask, side=side)


def _of_mapping(name: str, gains: Mapping[Any, Any], a: Names, b: Names) -> Any:
    keys = list(gains)
    if strange := [key for key in keys if not isinstance(key, tuple) or len(key) != 2]:
        raise TypeError(f"the keys of {name} must be pairs of nodes, not {strange[0]!r}")
    lookups = Lookup(NODES[0], a), Lookup(NODES[1], b)
    rows, columns = (np.array([lookups[k](name, key[k]) for key in keys], np.intp) for k in (0, 1))
    values = as_weights(list(gains.values()), lambda k: f"the pair {keys[k]!r} of {name}")
    return summed((len(a), len(b)), rows, columns, values)
