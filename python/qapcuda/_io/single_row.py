"""The usual file for machines in a single row: n, their lengths, and the matrix of flows."""

import re
from typing import NamedTuple

import numpy as np

from qapcuda import _core
from qapcuda._io.cells import Block
from qapcuda._io.delimited import cells_of
from qapcuda._io.number_lines import read_numbers, take
from qapcuda._io.reading import Reading
from qapcuda._io.text import Content
from qapcuda._problem.names import Table
from qapcuda._problem.numbers import Matrix, as_matrix

_START = re.compile(rb"(\xef\xbb\xbf)?(?:\s*[#%].*\n)*\s*(\d{1,4})[ \t,;]*[\r\n]")


class SingleRow(NamedTuple):
    content: Content
    lengths: Matrix
    matrix: Matrix
    line: int  # of the lengths

    def flows(self) -> Table:
        """A symmetric matrix counts each pair once, as the published costs do."""
        n, is_symmetric = len(self.lengths), np.array_equal(self.matrix, self.matrix.T)
        values = np.triu(self.matrix) if is_symmetric else self.matrix
        counts = {"facilities": n, "flows": int(np.count_nonzero(values))}
        remarks = ("each pair counts once",) * is_symmetric
        place = self.content.path, None, "", "single row", ()
        reading = Reading(*place, counts, values.sum().item(), remarks, ())
        return Table(values, range(n), range(n), reading=reading)

    def sizes(self) -> Block:
        text = "\n" * (self.line - 1) + ",".join(map(str, self.lengths.tolist()))
        return cells_of(self.content, text, ",", None)


def read_single_row(content: Content) -> SingleRow | None:
    """None for any other file."""
    if not (start := _START.match(content.data)) or not 2 < (n := int(start[2])) <= _core.MAX_SIZE:
        return None
    try:
        (values, lines), has_more = take(read_numbers(content), 1 + n + n * n)
        if has_more or len(values) != 1 + n + n * n:
            return None
        lengths, matrix = values[1 : n + 1], as_matrix("", values[n + 1 :].reshape(n, n))
    except ValueError:
        return None
    are_labels = np.array_equal(lengths, np.arange(1, n + 1))
    if are_labels or not (lengths > 0).all() or matrix.diagonal().any():
        return None
    return SingleRow(content, lengths, matrix, int(lines[1]))
