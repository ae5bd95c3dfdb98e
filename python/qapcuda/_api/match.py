"""Graph matching, as a thin layer over `solve`."""

import inspect
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from qapcuda._api.listing import describe_pairs
from qapcuda._api.result import Result, describe_proof, describe_search, format_cost
from qapcuda._api.solve import solve
from qapcuda._problem.graphs import as_weights, count_edges, graph_table, summed
from qapcuda._problem.matrices import as_sparse
from qapcuda._problem.names import Lookup, Names, Table
from qapcuda._problem.pair_tables import by_pair
from qapcuda._problem.places import check_pairs
from qapcuda._search.search import translating

_SEARCH_KEYWORDS = set(inspect.signature(solve).parameters) - {
    *("F", "D", "linear", "maximize", "sizes", "capacity")
}


@dataclass(frozen=True, eq=False, repr=False)
class Match(Result):
    """A `Result` whose `permutation` has -1 for each node of A that is left over.

    Attributes:
        edges_matched: The edges of A that land on an edge of B.
        edges: How many A has, and B. Unless both are undirected, each way counts.
    """

    edges_matched: int = field(kw_only=True)
    edges: tuple[int, int] = field(kw_only=True)
    _nodes: tuple[Names, Names] = field(kw_only=True)

    @property
    def assignment(self) -> dict[Hashable, Hashable]:
        """The node of B for each node of A that has one."""
        a, b = self._nodes
        return {a[i]: b[k] for i, k in enumerate(self.permutation.tolist()) if k >= 0}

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
    if unknown := sorted(set(search) - _SEARCH_KEYWORDS):
        raise TypeError(f"match() got an unexpected keyword argument {unknown[0]!r}")
    a, b = graph_table("A", A, weight), graph_table("B", B, weight)
    is_swapped = len(a.index) > len(b.index)  # the smaller graph is the one to be placed

    def pairs(option: str, value: Any) -> dict[Hashable, Hashable] | None:
        if value is None:
            return None
        found = check_pairs(option, value, a.index, b.index, ("node of A", "node of B"))
        named = [(a.index[i], b.index[k]) for i, k in found.items()]
        return {y: x for x, y in named} if is_swapped else dict(named)

    def result_of(found: Result) -> Match:
        places = found.permutation
        if is_swapped:
            places = np.full(len(a.index), -1, np.intp)
            places[found.permutation] = np.arange(len(b.index))
        matched, *edges = count_edges(a, b, places)
        parts = {part.name: getattr(found, part.name) for part in fields(Result)}
        parts |= {"permutation": places, "edges": tuple(edges), "_nodes": (a.index, b.index)}
        return Match(**parts, edges_matched=matched)

    if is_swapped and initial is not None:
        initial = pairs("initial", initial if hasattr(initial, "items") else _named(initial, a, b))
    options = {
        "fixed": pairs("fixed", fixed),
        "linear": _by_pair("similarity", similarity, a, b, is_swapped),
        "allowed": _by_pair("allowed", allowed, a, b, is_swapped),
    }
    smaller, larger = (b, a) if is_swapped else (a, b)
    with translating(result_of):
        found = solve(smaller, larger, maximize=True, initial=initial, **options, **search)
    return result_of(found)


def _named(permutation: Any, a: Table, b: Table) -> list[tuple[Hashable, Hashable]]:
    places = np.asarray(permutation)
    if (
        places.shape != (len(a.index),)
        or places.dtype.kind not in "iu"
        or places.max() >= len(b.index)
    ):
        raise ValueError("initial must give each node of A the number of a node of B, or -1")
    return [(a.index[i], b.index[k]) for i, k in enumerate(places.tolist()) if k >= 0]


def _by_pair(name: str, value: Any, a: Table, b: Table, is_swapped: bool) -> Any:
    """A matrix whose rows are the smaller graph's nodes."""
    if value is None:
        return None
    if isinstance(value, Mapping):
        value = _of_mapping(name, value, a.index, b.index)
    values = by_pair(name, value, a.index, b.index, is_mask=name == "allowed")
    if not is_swapped:
        return values
    return values.T if isinstance(values, np.ndarray) else as_sparse(values).transposed()


def _of_mapping(name: str, gains: Mapping[Any, Any], a: Names, b: Names) -> Any:
    keys = list(gains)
    if strange := [key for key in keys if not isinstance(key, tuple) or len(key) != 2]:
        raise TypeError(f"the keys of {name} must be pairs of nodes, not {strange[0]!r}")
    lookups = Lookup("node of A", a), Lookup("node of B", b)
    rows, columns = (np.array([lookups[k](name, key[k]) for key in keys], np.intp) for k in (0, 1))
    values = as_weights(list(gains.values()), lambda k: f"the pair {keys[k]!r} of {name}")
    return summed((len(a), len(b)), rows, columns, values)
