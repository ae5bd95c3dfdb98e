"""What files say about the nodes of two graphs. Each reader also counts the lines it leaves out."""

from collections.abc import Hashable
from typing import Any

from qapcuda._errors import listed
from qapcuda._io.graphs import is_header, numbers_of, rows_of, text_of
from qapcuda._io.text import PathLike
from qapcuda._problem.names import Lookup, Names


def read_features(
    path: PathLike, nodes: Names, encoding: str | None
) -> tuple[dict[Hashable, Any], int]:
    """Each node's label or vector. A line that names no node, such as a header, is left out.

    One column holds labels, unless they are all numbers and some have a decimal mark.
    """
    known, lines = Lookup("node", nodes), list(rows_of(str(path), text_of(path, encoding)))
    rows: dict[Hashable, tuple[int, list[str]]] = {}
    for number, (name, *fields) in lines:
        for node in (nodes[i] for i in known.matches(name)):
            if node in rows:
                raise ValueError(f"{path}, line {number}: the node {name!r} has come before")
            rows[node] = number, fields
    if lacking := [node for node in nodes if not rows.get(node, (0, []))[1]]:
        raise ValueError(f"{path} has no features for {listed(lacking)}")
    width = len(next(iter(rows.values()))[1])
    numbers = iter(numbers_of([field for _, fields in rows.values() for field in fields]))
    vectors = {node: [next(numbers) for _ in fields] for node, (_, fields) in rows.items()}
    kinds = {type(entry) for vector in vectors.values() for entry in vector}
    for node, (number, fields) in rows.items():
        if len(fields) != width or (width > 1 and str in map(type, vectors[node])):
            wanted = f"{width} numbers" if width > 1 else "one label or number"
            raise ValueError(
                f"{path}, line {number}: expected {wanted}, but found {listed(fields)}"
            )
    are_labels = width == 1 and (
        str in kinds or not any("." in f[0] or "," in f[0] for _, f in rows.values())
    )
    features = {node: fields[0] for node, (_, fields) in rows.items()} if are_labels else vectors
    return dict(features), len(lines) - len(rows)


def read_scores(
    path: PathLike, a: Names, b: Names, encoding: str | None
) -> tuple[dict[Any, Any], int]:
    """The score of each listed pair. One with a node that its graph lacks is left out."""
    lines = list(rows_of(str(path), text_of(path, encoding)))
    lines = lines[1:] if lines and is_header([fields for _, fields in lines[:100]]) else lines
    scores: dict[Any, Any] = {}
    of_a, of_b, others = Lookup("node", a), Lookup("node", b), 0
    for (number, fields), score in zip(lines, numbers_of([f[-1] for _, f in lines]), strict=True):
        if len(fields) != 3 or isinstance(score, str):
            raise ValueError(
                f"{path}, line {number}: expected two nodes and a score, but found {listed(fields)}"
            )
        if not (of_a.matches(fields[0]) and of_b.matches(fields[1])):
            others += 1
        elif scores.setdefault((fields[0], fields[1]), score) != score:
            raise ValueError(f"{path}, line {number}: this pair has had another score before")
    if not scores:
        raise ValueError(
            f"{path} has no line with a node of the first graph, and then one of the second"
        )
    return scores, others
