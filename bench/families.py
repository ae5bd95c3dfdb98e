"""Generated problems of kinds that QAPLIB lacks."""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]
Generated = tuple[Matrix, Matrix, int | None]  # flow, distance and the optimum, if it is known


def _symmetric(matrix: Matrix) -> Matrix:
    upper = np.triu(matrix, 1)
    return upper + upper.T


def _lattice(rows: int, columns: int) -> Matrix:
    row, column = np.divmod(np.arange(rows * columns), columns)
    down, across = abs(row[:, None] - row), abs(column[:, None] - column)
    return np.asarray(down + across, dtype=np.int64)


def trap(rows: int, columns: int, seed: int = 0) -> Generated:
    """Sparse with deep traps, after Drezner: the planted grid puts every flow at distance 1."""
    random = np.random.default_rng(seed)
    adjacent = _lattice(rows, columns) == 1
    flow = _symmetric(random.integers(1, 11, adjacent.shape) * adjacent)
    distance = _symmetric(np.where(adjacent, 1, random.integers(2, 11, adjacent.shape)))
    return flow, distance, int(flow.sum())


def clustered(leaf: int, branch: int, trunk: int, seed: int = 0) -> Generated:
    """Clusters of clusters on both sides, after Taillard's e instances."""
    random = np.random.default_rng(seed)
    index = np.arange(leaf * branch * trunk)
    level = sum(index[:, None] // size != index // size for size in (leaf, leaf * branch))
    shape = (index.size, index.size)
    present = random.random(shape) < np.choose(level, [1.0, 0.4, 0.1])
    flow = random.integers(1, np.choose(level, [400, 40, 8])) * present
    leaves = _symmetric(random.integers(10, 40, shape))[np.ix_(index // leaf, index // leaf)]
    distance = random.integers(1, 8, shape) + np.choose(level, [0, leaves, 3 * leaves + 60])
    return _symmetric(flow), _symmetric(distance), None


def machine(cores: int, nodes: int, racks: int, seed: int = 0) -> Generated:
    """Teams of uneven size that talk mostly among themselves, on a hierarchy."""
    random = np.random.default_rng(seed)
    index = np.arange(cores * nodes * racks)
    level = sum(index[:, None] // size != index // size for size in (cores, cores * nodes))
    team = random.integers(0, index.size // cores, index.size)
    teams = _symmetric(
        random.integers(1, 30, (index.size,) * 2) * (random.random((index.size,) * 2) < 0.3)
    )
    mean = np.where(team[:, None] == team, 100, teams[np.ix_(team, team)])
    racks_apart = _symmetric(random.integers(20, 60, (racks, racks)))
    rack = index // (cores * nodes)
    distance = np.choose(level, [1, 8, racks_apart[np.ix_(rack, rack)]])
    return _symmetric(random.poisson(mean)), _symmetric(distance), None


def planted(n: int, seed: int = 0) -> Generated:
    """Dense, with the flows ranked against the distances, so the rearrangement bound is met."""
    distance = _symmetric(np.random.default_rng(seed).integers(1, 100, (n, n)))
    flow = _symmetric((distance < 15).astype(np.int64) + (distance < 5))
    return flow, distance, int((flow * distance).sum())


def dense(n: int, seed: int = 0) -> Generated:
    """Uniform flows and distances."""
    random = np.random.default_rng(seed)
    flow, distance = (_symmetric(random.integers(0, 100, (n, n))) for _ in range(2))
    return flow, distance, None


def mask_around(places: NDArray[np.intp], share: float, seed: int) -> NDArray[np.bool_]:
    """Allows an assignment, and at random that share of the other places."""
    allowed = np.random.default_rng(seed).random((len(places), len(places))) < share
    allowed[np.arange(len(places)), places] = True
    return allowed


def relabelled(flow: Matrix, distance: Matrix, seed: int) -> tuple[Matrix, Matrix]:
    """The same problem with its facilities and its locations in random order."""
    random = np.random.default_rng(seed)
    facilities, locations = random.permutation(len(flow)), random.permutation(len(flow))
    return flow[np.ix_(facilities, facilities)], distance[np.ix_(locations, locations)]
