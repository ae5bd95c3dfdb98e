"""Seeded graphs of flows, and the machines to place them on."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, spatial

import pairs
from qapcuda import distances


class Mapping(NamedTuple):
    flow: pairs.Graph
    topology: str  # "grid", "torus" or "tree"
    shape: tuple[int, ...]

    @property
    def distance(self) -> Any:
        if self.topology == "tree":
            return distances.hierarchy(
                self.shape, (10 ** np.arange(len(self.shape)))[::-1].tolist()
            )
        return distances.grid(self.shape, torus=self.topology == "torus")


def _renumbered(graph: pairs.Graph) -> pairs.Graph:
    order = np.random.default_rng(0).permutation(graph.shape[0])
    return graph[order][:, order]


def mesh(*shape: int) -> pairs.Graph:
    graph = sparse.csr_array((1, 1), dtype=np.int64)
    for side in shape:
        path = pairs.graph_of(side, np.c_[: side - 1, 1:side])
        graph = sparse.csr_array(sparse.kronsum(graph, path), dtype=np.int64)
    graph.eliminate_zeros()
    return _renumbered(graph)


def triangulated(topology: str, shape: tuple[int, ...]) -> Mapping:
    """The Delaunay graph of random points, with weights from 1 to 20."""
    n, random = math.prod(shape), np.random.default_rng(1)
    starts, ends = spatial.Delaunay(random.random((n, 2))).vertex_neighbor_vertices
    edges = np.c_[np.arange(n).repeat(np.diff(starts)), ends]
    edges = edges[edges[:, 0] < edges[:, 1]]
    return Mapping(pairs.graph_of(n, edges, random.integers(1, 21, len(edges))), topology, shape)


def mesh_on_a_torus(*shape: int) -> Mapping:
    return Mapping(mesh(*shape), "torus", shape)
