"""Graphs from edge lists and Matrix Market files."""

import csv
import io
import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcuda._errors import import_extra, listed
from qapcuda._io.amounts import readings_of
from qapcuda._io.text import PathLike, read_content
from qapcuda._problem.arithmetic import summed
from qapcuda._problem.graphs import as_weights, edge_table, is_symmetric
from qapcuda._problem.matrices import Indices, as_stored, check_compact_size, stored
from qapcuda._problem.names import Table
from qapcuda._problem.numbers import Matrix, check_size, largest

_COMMENT = re.compile(r"(^\s*(#|%|//)|\s#(\s|$)).*")
_ATTRIBUTES = re.compile(r"\s(\{.*\})\s*$")  # as networkx writes them
_WEIGHT = re.compile(r"""['"]weight['"]:\s*(?:np\.\w+\()?([^,})]+)""")
_NO_WEIGHT = "{}"
_MAX_FIELDS = 5_000_000
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_HEADING = re.compile(
    r"(source|target|src|dst|from|to|node|vertex|id|start|end|head|tail|origin|destination)"
    r"[ _]?(node)?[ _]?(id)?[ _]?[012ab]?",
    re.IGNORECASE,
)


class _Edges(NamedTuple):
    path: str
    nodes: Sequence[Hashable]
    first: Indices
    second: Indices
    weights: Matrix | None
    is_matrix: bool = False  # so it lists each way by itself

    def table(self, *, directed: bool) -> Table:
        """An edge that is listed again, or once each way, is one edge; weights add up."""
        n = len(self.nodes)
        ones = np.ones(len(self.first), np.int64)
        matrix = summed(
            (n, n), self.first, self.second, ones if self.weights is None else self.weights
        )
        first, second, weights = matrix.rows, matrix.columns, matrix.values
        directed = directed or self.is_matrix
        if not directed:
            kept = (first <= second) | (matrix.at(second, first) == 0)
            first, second, weights = first[kept], second[kept], weights[kept]
        if self.weights is None:
            weights = ones[: len(weights)]
        return edge_table(self.path, self.nodes, first, second, weights, directed=directed)

    def shows_directions(self) -> bool:
        """A list shows them by an edge that weighs otherwise the other way."""
        if self.weights is None:
            return False
        matrix = stored(self.table(directed=True).values).as_sparse()
        if self.is_matrix:
            return not is_symmetric(matrix)
        back = matrix.at(matrix.columns, matrix.rows)
        return bool(((back != 0) & (back != matrix.values)).any())


def read_graphs(
    paths: Sequence[PathLike], *, directed: bool, encoding: str | None
) -> tuple[list[Table], bool]:
    """The graphs, and whether they are directed: all are, if one shows that it is."""
    files = []
    for path in paths:
        text = text_of(path, encoding)
        files.append((_matrix_market if _is_matrix(text) else _edge_list)(str(path), text))
    directed = directed or any(edges.shows_directions() for edges in files)
    return [edges.table(directed=directed) for edges in files], directed


def text_of(path: PathLike, encoding: str | None) -> str:
    content = read_content(path)
    text = content.text(encoding, has_names=True)
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    if not _is_matrix(text):
        content.check_count(sum(map(text.count, "\n\t ,;")), "fields", _MAX_FIELDS)
    return text


def _is_matrix(text: str) -> bool:
    return text.lstrip()[:14].lower() == "%%matrixmarket"


def _matrix_market(path: str, text: str) -> _Edges:
    """Its nodes are numbered from 1, as in the file."""
    scipy_io = import_extra("scipy.io", "scipy")
    content = (text.strip() + "\n").encode()
    try:
        rows, columns, entries, layout, *_ = scipy_io.mminfo(io.BytesIO(content))
        if rows != columns:
            raise ValueError(f"a graph's matrix is square, but this one is {rows} x {columns}")
        check_compact_size("the graph", rows, entries if layout == "coordinate" else 0)
        check_size("the graph", 0 if layout == "coordinate" else rows)
        matrix = as_stored("the graph", scipy_io.mmread(io.BytesIO(content))).as_sparse()
    except (ValueError, TypeError, OverflowError, RuntimeError) as error:
        raise ValueError(f"{path}: {error}") from error
    is_whole = bool((matrix.values % 1 == 0).all()) and largest(matrix.values) < 2**53
    weights = matrix.values.astype(np.int64) if is_whole else matrix.values
    return _Edges(path, list(range(1, rows + 1)), matrix.rows, matrix.columns, weights, True)


def _edge_list(path: str, text: str) -> _Edges:
    rows = list(rows_of(path, text))
    if rows and is_header([fields for _, fields in rows[:100]]):
        number, header = rows.pop(0)
        if any(map(_HEADING.fullmatch, header[2:])):
            raise ValueError(f"{path}, line {number}: the two nodes must be the first two columns")
    if not rows:
        raise ValueError(f"{path} holds no edges")
    width = len(rows[0][1])
    for number, fields in rows:
        if len(fields) != width or width not in (2, 3) or not all(fields):
            wanted = {2: "two nodes", 3: "two nodes and a weight"}.get(
                width, "two nodes, and perhaps a weight"
            )
            raise ValueError(
                f"{path}, line {number}: expected {wanted}, but found {listed(fields)}"
            )

    names = list(dict.fromkeys(name for _, fields in rows for name in fields[:2]))
    is_numbered = all(map(_INTEGER.fullmatch, names))
    names = sorted(names, key=int) if is_numbered else names
    check_compact_size(path, len(names))
    index = {name: i for i, name in enumerate(names)}
    first, second = (np.array([index[fields[k]] for _, fields in rows]) for k in (0, 1))
    weights = None
    if width == 3 and any(fields[2] != _NO_WEIGHT for _, fields in rows):
        given = numbers_of([fields[2] for _, fields in rows])
        weights = as_weights(given, lambda k: f"{path}, line {rows[k][0]}: the edge")
    return _Edges(path, [*map(int, names)] if is_numbered else names, first, second, weights)


def rows_of(path: str, text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and fields. The first line with any sets the delimiter."""
    delimiter = None
    for number, whole in enumerate(text.split("\n"), 1):
        line = _COMMENT.sub("", whole).strip(" ")
        if not line.strip(" \t,;"):
            continue
        weight = []
        if line.endswith("}") and (attributes := _ATTRIBUTES.search(line)):
            found = _WEIGHT.search(attributes[1])
            line, weight = line[: attributes.start()], [found[1] if found else _NO_WEIGHT]
        if delimiter is None and line.lower().startswith("sep=") and len(line) == 5:
            delimiter = line[-1]  # Excel's hint
            continue
        delimiter = delimiter or _delimiter(line)
        mark = delimiter if delimiter in line else " "
        line = line.replace("\t", " ") if mark == " " else line
        try:
            quoted = csv.reader([line], delimiter=mark, skipinitialspace=True, strict=True)
            fields = next(quoted) if '"' in line else line.split(None if mark == " " else mark)
        except csv.Error as error:
            raise ValueError(f"{path}, line {number}: {error}") from error
        fields = [field.strip() for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        yield number, fields + weight


def _delimiter(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "x", line)
    if re.fullmatch(r"[^\s,;]+ +[^\s,;]+ +[-+]?\d+,\d+", bare):  # a decimal comma
        return " "
    return next((mark for mark in "\t;," if mark in bare), " ")


def is_header(rows: list[list[str]]) -> bool:
    first, rest = rows[0], rows[1:]
    if len(first) == 3 and first[2] != _NO_WEIGHT and not re.search(r"\d", first[2]):
        return first[2].lower() not in ("nan", "inf", "-inf")
    if len(first) >= 2 and all(map(_HEADING.fullmatch, first[:2])):
        return not any(
            name in first[:2] or _HEADING.fullmatch(name) for row in rest for name in row[:2]
        )
    are_numbers = [[_INTEGER.fullmatch(name) is not None for name in row[:2]] for row in rows]
    return bool(rest) and not any(are_numbers[0]) and all(map(all, are_numbers[1:]))


def numbers_of(texts: list[str]) -> list[int | float | str]:
    """One decimal mark holds for all. What is no number, or could be two, stays text."""
    readings = {text: readings_of("1" if text == _NO_WEIGHT else text) for text in set(texts)}
    marks = {".", ","}.intersection(*filter(None, readings.values()))

    def weight(text: str) -> int | float | str:
        is_open = len(marks) == 2 and "," in text and len(set(readings[text].values())) > 1
        value = readings[text].get("," if marks == {","} else ".")
        return text if is_open or value is None else value

    values = {text: weight(text) for text in readings}
    return [values[text] for text in texts]
