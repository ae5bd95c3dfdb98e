"""A graph's edges as its file gives them, and the matrix that they make."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qapcuda._io.reading import Reading
from qapcuda._problem.arithmetic import summed
from qapcuda._problem.graphs import count_edges, edge_table, is_symmetric
from qapcuda._problem.matrices import Indices, SparseMatrix
from qapcuda._problem.names import Table
from qapcuda._problem.numbers import Matrix

_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?|[0-9]\.[0-9]+e\+0[0-9]")  # also as floats


@dataclass(frozen=True)
class Edges:
    """Each edge leads from the node at its position in `first` to that in `second`.

    Attributes:
        weights: None if the file has none.
        is_directed: None if the file does not say.
        gives_both_ways: The file gives each way of an undirected edge by itself.
    """

    reading: Reading
    nodes: Sequence[Hashable]
    first: Indices
    second: Indices
    weights: Matrix | None
    is_directed: bool | None = None
    gives_both_ways: bool = False

    def numbered(self) -> "Edges":
        """With integers for names, in their order, if all the names are such."""
        texts = [str(name) for name in self.nodes]
        if not all(map(_INTEGER.fullmatch, texts)):
            return self
        numbers = [float(text) if "." in text else int(text) for text in texts]
        if any(number % 1 for number in numbers):
            return self
        nodes, rank = np.unique([int(number) for number in numbers], return_inverse=True)
        return replace(self, nodes=nodes.tolist(), first=rank[self.first], second=rank[self.second])

    def _summed(self) -> SparseMatrix:
        """Repeated weights add up, but an edge without a weight is there or not."""
        shape, ones = (len(self.nodes), len(self.nodes)), np.ones(len(self.first), np.int64)
        if self.weights is not None:
            return summed(shape, self.first, self.second, self.weights)
        matrix = summed(shape, self.first, self.second, ones)
        return replace(matrix, values=np.ones_like(matrix.values))

    def shows_directions(self) -> bool:
        """A list shows them by an edge that weighs otherwise the other way."""
        if self.is_directed is not None:
            return self.is_directed
        matrix = self._summed()
        if self.gives_both_ways:
            return not is_symmetric(matrix)
        back = matrix.at(matrix.columns, matrix.rows)
        return bool(((back != 0) & (back != matrix.values)).any())

    def table(self, *, directed: bool) -> Table:
        """Without directions, an edge that is listed alike each way is one edge."""
        matrix = self._summed()
        first, second, weights = matrix.rows, matrix.columns, matrix.values
        if is_two_way := not directed or self.is_directed is False:
            kept = (first <= second) | (matrix.at(second, first) != weights)
            first, second, weights = first[kept], second[kept], weights[kept]
        source = self.reading._source
        table = edge_table(source, self.nodes, first, second, weights, directed=not is_two_way)
        values: SparseMatrix = table.values  # type: ignore[assignment]
        edges = count_edges(values, is_undirected=not directed)
        counts = {"nodes": len(self.nodes), f"{'un' * (not directed)}directed edges": edges}
        return replace(table, reading=replace(self.reading, counts=counts), _is_directed=directed)
