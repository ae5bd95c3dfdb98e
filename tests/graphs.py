"""Sparse problems whose best answers are known."""

import numpy as np
import scipy.sparse

from qapcuda import match


def graph(n, edges, weights=None):
    """Undirected, without loops or repeats."""
    edges = np.unique(np.sort(edges, axis=1), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]
    values = np.ones(len(edges), int) if weights is None else weights(len(edges))
    upper = scipy.sparse.csr_array((values, edges.T), shape=(n, n))
    return upper + upper.T


def shuffled(matrix, seed=0):
    """The matrix with node i renamed to names[i], and the names."""
    names = np.random.default_rng(seed).permutation(matrix.shape[0])
    order = np.argsort(names)
    return matrix[order][:, order], names


def mesh(*shape):
    cells = np.arange(np.prod(shape)).reshape(shape)
    ends = [
        np.column_stack([np.delete(cells, k, axis).ravel() for k in (-1, 0)])
        for axis in range(len(shape))
    ]
    return shuffled(graph(cells.size, np.concatenate(ends)))[0]


def triangulated(side, seed=0):
    """A weighted mesh with diagonals, which no grid holds with every flow at one step."""
    cells = np.arange(side * side).reshape(side, side)
    steps = [
        (cells[:, :-1], cells[:, 1:]),
        (cells[:-1], cells[1:]),
        (cells[:-1, :-1], cells[1:, 1:]),
    ]
    edges = np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in steps])
    random = np.random.default_rng(seed)
    return shuffled(graph(side * side, edges, lambda m: random.integers(1, 10, m)), seed)


def noisy_pair(n, kept=0.9, degree=10, seed=0):
    """Two samples of one random graph's edges, and the true pairs."""
    random = np.random.default_rng(seed)
    edges = random.integers(0, n, (int(n * degree / kept / 2), 2))
    a, b = (graph(n, edges[random.random(len(edges)) < kept]) for _ in range(2))
    return a, *shuffled(b, seed + 1)


def matched(pair, generations, **options):
    """The permutation for a `pairs.Pair`. The search stops at the planted overlap."""
    options = {"seed": 0, "generations": generations, "target": pair.overlap(pair.truth)} | options
    return match(pair.a, pair.b, fixed=pair.fixed or None, **options).permutation
