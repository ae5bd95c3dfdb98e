"""The façade for two graphs: `match`."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from qapcuda._api.confidence import Confidence
from qapcuda._api.graph_arguments import check_graphs
from qapcuda._api.listing import describe_pairs
from qapcuda._api.result import Result, describe_proof, describe_search
from qapcuda._api.solve import SEARCH_DEFAULTS, run_of
from qapcuda._api.stages import answer
from qapcuda._problem.graphs import count_edges, count_matched, is_symmetric
from qapcuda._runtime.figures import format_cost
from qapcuda._transforms.pairing import Pairing


@dataclass(frozen=True, eq=False, repr=False)
class Match(Result):
    """A `Result` whose `permutation` has -1 for each node of A that has no partner.

    Attributes:
        edges_matched: The edges of A that land on an edge of B, in the same layer.
        edges: How many A has, and B, in all layers. In a directed layer, each way counts.
    """

    edges_matched: int = field(kw_only=True)
    edges: tuple[int, int] = field(kw_only=True)
    _stated: Pairing = field(kw_only=True)
    _confidence: Callable[[], list[float]] = field(kw_only=True)

    @property
    def confidence(self) -> dict[Hashable, float]:
        """For each node of `assignment`, from 0 to 1, how firmly the graphs tie it to its partner.

        It is worked out when first asked for.
        """
        return dict(zip(self.assignment, self._confidence(), strict=True))

    def __str__(self) -> str:
        return "\n".join([*describe_match(self), "", *describe_pairs(self.assignment)])


def describe_match(result: Match) -> list[str]:
    fewer, stated = min(result.edges), result._stated
    share = f" ({100 * result.edges_matched / fewer:.1f}%)" if fewer else ""
    nodes = stated.oriented.facility_count
    paired = f"paired       {(result.permutation >= 0).sum()} of {nodes} nodes"
    return [
        f"matched      {result.edges_matched} of {fewer} edges{share}",
        *([] if stated.unmatched is None else [paired]),
        f"{'difference' if stated.is_difference else 'overlap':13}{format_cost(result.cost)}"
        + (", with the worth of the unmatched nodes" if stated.unmatched else ""),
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
    layers: Sequence[tuple[Any, Any]] | None = None,
    edge_label: Hashable | None = None,
    objective: Literal["overlap", "difference"] = "overlap",
    unmatched: float | None = None,
    features: Any = None,
    **search: Any,
) -> Match:
    """Pairs the nodes of two graphs so that as much as possible of their edges coincides.

    The result's `cost` is the sum of `A[i, j] * B[p[i], p[j]] + similarity[i, p[i]]`, in which an
    undirected edge counts twice. Each node of the smaller graph gets a partner, unless `unmatched`
    is given.

    Args:
        A: A networkx graph, or a matrix of any kind that `solve` takes.
        B: Another, which may be larger or smaller.
        fixed: Known pairs: `{node of A: node of B}`.
        similarity: A gain for each pair: a matrix with a row for each node of A, in the graph's
            order, or `{(node of A, node of B): gain}`.
        allowed: A mask of the pairs that may be made, with rows likewise.
        initial: An `assignment` or a `permutation` to start from.
        weight: The attribute that holds a networkx edge's weight; None makes all equal.
        layers: Up to seven more pairs of graphs on the same nodes, whose costs add up.
        edge_label: The attribute of networkx edges whose values must agree for an edge to match.
        objective: "difference" minimises the sum of `(A[i, j] - B[p[i], p[j]]) ** 2` over the
            matched nodes, less the similarities. Use it where sizes differ and weights vary.
        unmatched: Lets a node of the smaller graph stay out, and adds this to the cost if it does.
            So a pair must gain more overlap than this, or add less difference.
        features: `(X, Y)`, with a vector or a label for each node of A and of B, or the name of a
            networkx attribute. Labels must agree. The squared distance between two vectors counts
            against their pair.
        **search: The keywords of `solve` that limit or place a search, such as `time_limit`.
    """
    if unknown := sorted(set(search) - set(SEARCH_DEFAULTS)):
        hint = "; graphs take layers" if unknown[0] == "terms" else ""
        raise TypeError(f"match() got an unexpected keyword argument {unknown[0]!r}{hint}")
    run = run_of(search)
    rules = {"fixed": fixed, "similarity": similarity, "allowed": allowed, "features": features}
    edges = {"weight": weight, "layers": layers, "edge_label": edge_label}
    stated = check_graphs(A, B, objective=objective, unmatched=unmatched, **rules, **edges)
    pairs = enumerate([(A, B), *(layers or [])])
    directed = {k for k, pair in pairs for graph in pair if getattr(graph, "_is_directed", False)}

    def make(**fields: Any) -> Match:
        partners, matched, counts = stated.partners(fields["permutation"]), 0, [0, 0]
        for k, (layer, oriented) in enumerate(
            zip(stated.outer.terms, stated.oriented.terms, strict=True)
        ):
            is_undirected = k not in directed and all(map(is_symmetric, layer))
            matched += count_matched(oriented, partners, is_undirected=is_undirected)
            for side, graph in enumerate(layer):
                counts[side] += count_edges(graph, is_undirected=is_undirected)
        confidence = Confidence(stated, fields["permutation"], fields["cost"], fields["seed"])
        return Match(
            **fields, edges_matched=matched, edges=(counts[0], counts[1]), _confidence=confidence
        )

    with run.monitor.watching():
        return answer([stated], stated.starts(initial), run, make)
