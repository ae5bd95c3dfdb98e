"""Finds what is sparse in a problem, however it is written.

Adding a constant to a matrix adds one to every cost, and so does nothing; nor does negating both
matrices, or exchanging them. Diagonals are costs of placing, and play no part here.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from qapcuda import _core
from qapcuda._problem.geometry import Hierarchy, Points
from qapcuda._problem.matrices import AnyMatrix, SparseMatrix, entries_at, in_full
from qapcuda._problem.numbers import Matrix, as_floats, largest, row_blocks
from qapcuda._problem.problem import Model

_SAMPLE = 2048
_COMMON_SHARE = 0.3  # of the entries, for a value to count as a background
_GRAPH_DENSITY = 0.6  # the most for a matrix to count as a graph
_MAX_TIERS = 8
_LIKE_DEGREES = 1.8  # the ratio up to which two graphs may be versions of one
_GEOMETRIC_LIKENESS = 0.25  # random distances have none
_CAPPED_LIKENESS = 0.7  # above that of real networks
_SAMPLED_ROWS = 16


class Background(NamedTuple):
    """A matrix as one value, and the entries that differ from it."""

    value: Any
    density: float  # of those entries, among all pairs of locations
    sign: int  # of the sum of their differences
    is_mixed: bool  # some differences have the other sign


@dataclass(frozen=True, eq=False)
class Structure:
    """Minimise `flow_sign * (flow - flow_background)` times `distance_sign * distance`."""

    flow: Matrix | SparseMatrix
    flow_background: Background
    flow_sign: int
    distance: AnyMatrix
    distance_background: Background | None  # set if the distances are a graph too
    distance_sign: int
    is_flipped: bool  # the flows are the model's distances

    @property
    def is_matching(self) -> bool:
        """Whether the two graphs' edges gain from meeting."""
        links = self.distance_background
        return links is not None and links.sign * self.distance_sign < 0

    @property
    def is_geometric(self) -> bool:
        return self.likeness > _GEOMETRIC_LIKENESS

    @property
    def likeness(self) -> float:
        """The correlation between a location's distances and its nearest's, if flows pull."""
        distance = self.distance
        if isinstance(distance, Points):
            return self.distance_sign
        likenesses: list[float] = []
        for own, nearest in _beside_the_nearest(distance, self.distance_sign):
            scale = max(largest(own), largest(nearest)) or 1
            x, y = (as_floats(row / scale) for row in (own, nearest))
            x, y = x - x.mean(), y - y.mean()
            likenesses.append(float(x @ y) / (math.sqrt((x @ x) * (y @ y)) or 1))
        return sum(likenesses) / max(len(likenesses), 1)


def find_structure(model: Model) -> Structure:
    n = len(model.locations)
    flow, distance = (_plain(matrix) for matrix in (model.flow, model.distance))
    may_be_the_distances = len(flow) == n and isinstance(distance, SparseMatrix)
    if isinstance(flow, Points | Hierarchy) and not may_be_the_distances:
        flow = in_full("F", flow)
    of_flow, of_distance = _backgrounds(flow, n), _backgrounds(distance, n)

    def oriented(is_flipped: bool) -> Structure:
        flows, space = (distance, flow) if is_flipped else (flow, distance)
        mine, theirs = (of_distance, of_flow) if is_flipped else (of_flow, of_distance)
        flows = flows if isinstance(flows, SparseMatrix) else in_full("F", flows)
        own = mine[0] if mine else _background(flows, 0, n)
        sign = model.sign * own.sign
        if len(space) == n and (tiers := _as_hierarchy(space, sign)):
            return Structure(flows, own, own.sign, tiers, None, sign, is_flipped)
        # Where two values are both common, take the one that makes the edges attract.
        links: list[Background | None] = [*theirs] or [None]
        options = [
            Structure(flows, a, a.sign, space, b, model.sign * a.sign, is_flipped)
            for a in mine or [own]
            for b in links
        ]
        chosen = next((option for option in options if option.is_matching), options[0])
        return (
            replace(chosen, distance_background=None) if _has_capped_distances(chosen) else chosen
        )

    can_flip = n <= _core.MAX_SIZE or len(flow) == n
    if of_distance and can_flip:
        is_sparser = not of_flow or of_distance[0].density < of_flow[0].density
        flipped = oriented(True) if is_sparser else None
        if flipped and (not of_flow or isinstance(flipped.distance, Hierarchy)):
            return flipped
    return oriented(False)


def _has_capped_distances(structure: Structure) -> bool:
    """Such as "50 between racks": they look like a graph, but not like that of the flows."""
    links, n = structure.distance_background, len(structure.distance)
    if links is None or n > _core.MAX_SIZE or len(structure.flow) == 0:
        return False
    flows = structure.flow_background.density * n / len(structure.flow)
    return links.density > _LIKE_DEGREES * flows and structure.likeness > _CAPPED_LIKENESS


def _plain(matrix: AnyMatrix) -> AnyMatrix:
    """Sparse storage may hold a matrix that is mostly another value than zero."""
    is_full = (
        isinstance(matrix, SparseMatrix) and len(matrix.values) > _COMMON_SHARE * len(matrix) ** 2
    )
    return in_full("", matrix) if is_full and len(matrix) <= _core.MAX_SIZE else matrix


def _backgrounds(matrix: AnyMatrix, n: int) -> list[Background]:
    """The commonest first. Spare locations pad a matrix with zeros, so leave no other choice."""
    if isinstance(matrix, Points | Hierarchy):
        return []
    assert isinstance(matrix, np.ndarray | SparseMatrix)
    values = [0] if isinstance(matrix, SparseMatrix) or len(matrix) < n else _common_values(matrix)
    found = sorted((_background(matrix, value, n) for value in values), key=lambda b: b.density)
    return found if found and (found[0].density <= _GRAPH_DENSITY or n > _core.MAX_SIZE) else []


def _common_values(matrix: Matrix) -> list[Any]:
    """Judged from pairs that are spread evenly over the matrix."""
    n, steps = len(matrix), np.arange(_SAMPLE)
    rows = steps * n // _SAMPLE
    offsets = (steps * (math.sqrt(5) - 1) / 2 % 1 * (n - 1)).astype(np.intp)
    values, counts = np.unique(matrix[rows, (rows + 1 + offsets) % n], return_counts=True)
    return list(values[counts >= _COMMON_SHARE * _SAMPLE].tolist())


def _background(matrix: Matrix | SparseMatrix, value: Any, n: int) -> Background:
    count, total = 0, 0.0
    if isinstance(matrix, SparseMatrix):
        blocks = [matrix.values[matrix.rows != matrix.columns]]
    else:
        blocks = [_differences(matrix, rows, value)[2] for rows in row_blocks(matrix)]
    top = max(map(largest, blocks), default=0) or 1
    for block in blocks:
        count, total = count + len(block), total + float((block / top).sum())
    sign = -1 if total < 0 else 1
    is_mixed = any((block < 0 if sign > 0 else block > 0).any() for block in blocks)
    return Background(value, count / (n * (n - 1)), sign, is_mixed)


def _differences(matrix: Matrix, rows: slice, value: Any) -> tuple[Matrix, Matrix, Matrix]:
    block = matrix[rows]
    down, across = np.divmod(np.flatnonzero(block != value), len(matrix))
    kept = down + rows.start != across
    down, across = down[kept], across[kept]
    entries = block[down, across]
    if entries.dtype.kind == "i" and largest(entries) + abs(value) >= 2**63:
        entries = entries.astype(object)
    with np.errstate(over="ignore"):
        differences = entries - value
    if differences.dtype.kind == "f" and not np.isfinite(differences).all():
        raise ValueError("costs could overflow floating point; scale the matrices down")
    return down + rows.start, across, differences


def foreground(matrix: Matrix | SparseMatrix, background: Background) -> SparseMatrix:
    """The entries off the diagonal, less the background."""
    if isinstance(matrix, SparseMatrix):
        rows = matrix.rows
        if (kept := rows != matrix.columns).all():
            return matrix
        entries = rows[kept], matrix.columns[kept], matrix.values[kept]
        return SparseMatrix.of_entries(matrix.shape, *entries)
    blocks = [_differences(matrix, rows, background.value) for rows in row_blocks(matrix)]
    down, across, values = map(np.concatenate, zip(*blocks, strict=True))
    return SparseMatrix.of_entries((len(matrix), len(matrix)), down, across, values)


def _as_hierarchy(matrix: AnyMatrix, sign: int) -> Hierarchy | None:
    """If `sign * matrix` is, off its diagonal, the distances of groups within groups."""
    if isinstance(matrix, Hierarchy):
        return matrix
    n = len(matrix)
    if isinstance(matrix, Points) or n > _core.MAX_SIZE or not _may_be_hierarchy(matrix, sign):
        return None
    matrix = in_full("D", matrix)
    is_nearer = np.less if sign > 0 else np.greater
    groups: list[Matrix] = []
    costs: list[Any] = []
    together = ~np.eye(n, dtype=bool)
    while together.any() and len(costs) < _MAX_TIERS:
        inside = matrix[together]
        costs.append(inside.max() if sign > 0 else inside.min())
        nearer = is_nearer(matrix, costs[-1]) | np.eye(n, dtype=bool)
        groups.append(nearer.argmax(axis=1).astype(np.int32))
        together = groups[-1][:, None] == groups[-1]
        if not np.array_equal(together, nearer):
            return None
        np.fill_diagonal(together, False)
    if together.any() or len(costs) < 2:
        return None
    return Hierarchy((n, n), np.array(groups), np.array(costs, matrix.dtype))


def _may_be_hierarchy(matrix: AnyMatrix, sign: int) -> bool:
    """A quick look: from a location and its nearest, the farthest are equally far."""
    for own, nearest in _beside_the_nearest(matrix, sign):
        is_farthest = own == (own.max() if sign > 0 else own.min())
        if not is_farthest.all() and (own != nearest)[is_farthest].any():
            return False
    return True


def _beside_the_nearest(matrix: AnyMatrix, sign: int) -> Iterator[tuple[Matrix, Matrix]]:
    """For a few locations, their distances to the others and those of their nearest."""
    n = len(matrix)
    for first in range(0, n if n > 2 else 0, 1 + n // _SAMPLED_ROWS):
        others = np.delete(np.arange(n), first)
        row = entries_at(matrix, np.array([first]), others)
        k = row.argmin() if sign > 0 else row.argmax()
        yield np.delete(row, k), entries_at(matrix, others[[k]], np.delete(others, k))
