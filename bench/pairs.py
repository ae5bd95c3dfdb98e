"""Seeded pairs of graphs with a planted matching, for the benchmarks and the tests."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, spatial
from scipy.sparse import csgraph

Edges = Any  # an array with a row for each edge
Graph = Any  # a SciPy sparse array
Random = np.random.Generator


def distinct(edges: Edges) -> Edges:
    return np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)


def _drawn(random: Random, count: int, draw: Callable[[int], Edges]) -> Edges:
    edges = distinct(draw(count))
    while len(edges) < 0.99 * count:
        edges = distinct(np.concatenate([edges, draw(count - len(edges))]))
    return random.permutation(edges)


def uniform(random: Random, n: int, count: int) -> Edges:
    """Every edge is as likely as any other."""
    return _drawn(random, count, lambda more: random.integers(n, size=(more, 2)))


def hubs(random: Random, n: int, count: int) -> Edges:
    """The degrees follow a power law with the exponent 2.5."""
    pull = np.arange(3, n + 3) ** (-2 / 3)
    return _drawn(random, count, lambda more: random.choice(n, (more, 2), p=pull / pull.sum()))


def clubs(random: Random, n: int, count: int) -> Edges:
    """Nine edges in ten lie within clubs of a hundred, whose members differ in degree."""
    pull = random.lognormal(0, 0.7, n).cumsum()

    def draw(more: int) -> Edges:
        first = np.searchsorted(pull, random.random(more) * pull[-1])
        is_inside = random.random(more) < 0.9
        low = np.where(is_inside, np.r_[0, pull][first // 100 * 100], 0)
        high = np.where(is_inside, pull[np.minimum(first // 100 * 100 + 99, n - 1)], pull[-1])
        return np.c_[first, np.searchsorted(pull, random.uniform(low, high))]

    return _drawn(random, count, draw)


def nearby(random: Random, n: int, count: int) -> Edges:
    """The nearest pairs among points in a square, so that most edges lie in triangles."""
    points = random.random((n, 2))
    edges = spatial.KDTree(points).query_pairs((1.5 * count) ** 0.5 / n, output_type="ndarray")
    return edges[np.argsort(np.linalg.norm(np.subtract(*points[edges.T]), axis=1))[:count]]


def lattice(_random: Random, n: int, _count: int) -> Edges:
    """A grid of about 3 by 2, whose last row may be short."""
    nodes, width = np.arange(n), round((1.5 * n) ** 0.5)
    along = np.c_[nodes[:-1], nodes[1:]][nodes[1:] % width > 0]
    return np.concatenate([along, np.c_[nodes[:-width], nodes[width:]]])


def regular(random: Random, n: int, count: int) -> Edges:
    """All degrees are equal. Only low ones are drawn in good time."""
    while True:
        edges = distinct(random.permutation(np.arange(2 * count) % n).reshape(-1, 2))
        if len(edges) == count:
            return edges


def graph_of(n: int, edges: Edges, weights: Any = None, is_directed: bool = False) -> Graph:
    weights = np.ones(len(edges), np.int64) if weights is None else weights
    one_way = sparse.csr_array((weights, tuple(edges.T)), shape=(n, n))
    return one_way if is_directed else one_way + one_way.T


class Pair(NamedTuple):
    a: Graph
    b: Graph
    truth: Any  # the node of b for each node of a
    fixed: dict[int, int]

    def overlap(self, places: Any) -> float:
        return float((self.a * self.b[places][:, places]).sum())

    def score(self, places: Any) -> float:
        """The overlap as a share of the planted one."""
        return self.overlap(places) / self.overlap(self.truth)

    def error(self, places: Any) -> float:
        """The squared difference of two full matrices, over that of the true pairs."""
        found, true = (np.square(self.a - self.b[p][:, p]).sum() for p in (places, self.truth))
        return float(found / true)


def thinned(random: Random, graph: Graph, kept: float) -> Graph:
    """The graph must be undirected, unless all its edges are kept."""
    if kept == 1:
        return graph
    edges = np.transpose(sparse.triu(graph).nonzero())
    return graph_of(graph.shape[0], edges[random.random(len(edges)) < kept])


def shuffled(random: Random, a: Graph, b: Graph, truth: Any, pins: int = 0) -> Pair:
    """Gives the nodes of both graphs new numbers."""
    of_a, of_b = random.permutation(a.shape[0]), random.permutation(b.shape[0])
    truth = np.argsort(of_b)[truth[of_a]]
    return Pair(a[of_a][:, of_a], b[of_b][:, of_b], truth, dict(enumerate(truth[:pins].tolist())))


def _piece(random: Random, parent: Graph, size: int) -> Any:
    """Grows along edges that are drawn at random, within the largest component if it can."""
    n, both_ways = parent.shape[0], (parent + parent.T).tocsr()
    component = csgraph.connected_components(both_ways)[1]
    roots = random.permutation(n)
    roots = roots[np.argsort(np.bincount(component)[component[roots]], kind="stable")].tolist()
    chosen: dict[int, None] = {}
    frontier: list[int] = []
    while len(chosen) < size:
        node = frontier.pop(random.integers(len(frontier))) if frontier else roots.pop()
        if node not in chosen:
            chosen[node] = None
            frontier += both_ways.indices[slice(*both_ways.indptr[node : node + 2])].tolist()
    return np.array([*chosen])


@dataclass(frozen=True)
class Kind:
    """Two samples of one parent graph, of which `a` may cover only a piece."""

    shape: Callable[[Random, int, int], Edges] = uniform
    n: int = 1000
    degree: float = 10  # the mean, in the parent
    kept: tuple[float, float] = (1, 1)  # the shares of the parent's edges in a and in b
    piece: int | None = None  # the nodes of a
    weight_noise: float | None = (
        None  # the deviation of each sample's weights, which run from 1 to 10
    )
    is_directed: bool = False
    pins: int = 0

    def draw(self, seed: int) -> Pair:
        random, n = np.random.default_rng(seed), self.n
        edges = self.shape(random, n, round(n * self.degree / 2))
        edges = random.permuted(edges, axis=1)
        true_weights = random.integers(1, 11, len(edges))

        def sample(share: float) -> Graph:
            is_kept, weights = random.random(len(edges)) < share, None
            if self.weight_noise is not None:
                noisy = true_weights + random.normal(0, self.weight_noise, len(edges))
                weights = noisy.round().clip(1, 10).astype(np.int64)[is_kept]
            return graph_of(n, edges[is_kept], weights, self.is_directed)

        a, b = map(sample, self.kept)
        nodes = np.arange(n) if self.piece is None else _piece(random, a, self.piece)
        return shuffled(random, a[nodes][:, nodes], b, nodes, self.pins)


def clouds(n: int, jitter: float, seed: int, axes: int = 2) -> Pair:
    """The distances within a cloud of points, and within a shaken copy."""
    random = np.random.default_rng(seed)
    points = random.beta(1, 2, (n, axes)) * np.linspace(1, 2, axes)
    shaken = points + random.normal(0, jitter, points.shape)
    a, b = (spatial.distance_matrix(p, p) for p in (points, shaken))
    return shuffled(random, a, b, np.arange(n))


def gaussians(n: int, noise: float, seed: int) -> Pair:
    """A full symmetric matrix of normal entries, and a noisy copy."""
    random = np.random.default_rng(seed)
    a, errors = (half + half.T for half in np.triu(random.normal(size=(2, n, n)), 1))
    return shuffled(random, a, a + noise * errors, np.arange(n))
