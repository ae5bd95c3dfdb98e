"""The formats that are made for graphs: Matrix Market, METIS, SIF, and those of networkx."""

import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qapcuda._errors import import_extra, listed, warn
from qapcuda._io import headings
from qapcuda._io.amounts import NUMBER
from qapcuda._io.cells import Block
from qapcuda._io.collector import tidied
from qapcuda._io.decimals import exact_numbers
from qapcuda._io.delimited import cells_of, split
from qapcuda._io.edges import Edges
from qapcuda._io.reading import Reading
from qapcuda._io.text import Content
from qapcuda._problem.graphs import as_weights
from qapcuda._problem.matrices import Indices, check_compact_size
from qapcuda._problem.numbers import check_size

_GLANCE = 2**16  # characters that show the format
_COMMENTS = r"\s*(?:%.*\n\s*)*?"
_BANNER = re.compile(_COMMENTS + r"%+ ?matrixmarket[ \t]+(.*)", re.IGNORECASE)
_METIS_SIZES = re.compile(
    _COMMENTS + r"(\d{1,9})[ \t]+(\d{1,12})(?:[ \t]+([01]{1,3}))?(?:[ \t]+(\d{1,3}))?[ \t]*\n"
)
_SIF_LINE = re.compile(r"\S+[ \t]+(pp|pd|pr|rc|cr|gl|pm|mp)[ \t]+\S.*|\S+|")
_SIF_HEADER = re.compile(r"\A\S+\s+(interaction|relation|type)\S*\s+\S+(?=\n)", re.IGNORECASE)
_PAJEK = re.compile(r"\s*(?:(?:%|\*network).*\n\s*)*\*vertices\s+\d", re.IGNORECASE)
_BY_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")  # the start of its adjacency lists
_OF_NETWORKX = {
    "GraphML": re.compile(r"\s*<.*?<graphml\b|\s*<graphml\b", re.DOTALL),
    "GEXF": re.compile(r"\s*<.*?<gexf\b|\s*<gexf\b", re.DOTALL),
    "GML": re.compile(r"\s*(?:(?:#|Creator|Version).*\n\s*)*graph\s*\["),
}


class GraphText(NamedTuple):
    content: Content
    text: str
    columns: tuple[str, ...]  # that the user has named
    decimal: str | None

    @property
    def suffix(self) -> str:
        return Path(self.content.path.lower().removesuffix(".gz")).suffix

    def reading(self, layout: str, *remarks: str, columns: tuple[str, ...] = ()) -> Reading:
        return Reading(self.content.path, None, "", layout, columns, {}, None, remarks, ())

    def error(self, message: str, line: int | None = None) -> ValueError:
        return ValueError(f"{self.content.path}{f', line {line}' if line else ''}: {message}")


def read_own_format(file: GraphText) -> Edges | None:
    """None if the file is a table."""
    if _PAJEK.match(file.text[:_GLANCE]) or file.suffix in (".tgf", ".dot", ".gv"):
        raise file.error("this format is not read; export the graph as GraphML or as an edge list")
    readers: list[Callable[[GraphText], Edges | None]] = [
        _of_networkx,
        _matrix_market,
        _metis,
        _sif_or_adjacency,
    ]
    return next(filter(None, (reader(file) for reader in readers)), None)


def _of_networkx(file: GraphText) -> Edges | None:
    glance = file.text[:_GLANCE]
    if not (layout := next((k for k, start in _OF_NETWORKX.items() if start.match(glance)), None)):
        return None
    networkx = import_extra("networkx", "networkx")
    try:
        if layout == "GML":
            text = re.sub(r"(?<=\s)(-?\d+)(?=[eE][-+]?\d+\s)", r"\1.0", file.text)  # as GML has it
            text = (
                text
                if "multigraph" in text
                else re.sub(r"graph\s*\[", r"\g<0> multigraph 1", text, count=1)
            )
            graph = networkx.parse_gml(text, label="id")
            labels = dict(graph.nodes(data="label"))
            if len({*labels.values()} - {None}) == len(labels):
                graph = networkx.relabel_nodes(graph, labels)
        else:
            graph = getattr(networkx, f"read_{layout.lower()}")(io.BytesIO(file.content.data))
    except Exception as error:  # networkx lets through whatever its parsers raise
        raise file.error(f"networkx cannot read this {layout} file ({error})") from error
    edges, number = list(graph.edges(data=True)), {node: i for i, node in enumerate(graph)}
    first, second = (np.array([number[edge[k]] for edge in edges], np.intp) for k in (0, 1))
    weights = None
    if key := _weight_among(file, [data for _, _, data in edges]):
        default = graph.graph.get("edge_default", {}).get(key, 1)
        given = [data.get(key, default) for _, _, data in edges]
        weights = as_weights(given, lambda k: f"{file.content.path}: the edge {edges[k][:2]!r}")
    reading = file.reading(layout, columns=(key,) if key else ())
    return Edges(reading, list(number), first, second, weights, graph.is_directed())


def _weight_among(file: GraphText, attributes: list[dict[str, Any]]) -> str | None:
    """The attribute that is named as a third column, or else the one that is called a weight."""
    examples = {key: value for data in attributes for key, value in data.items()}
    if file.columns:
        if file.columns[2:] and file.columns[2] not in examples:
            raise file.error(f"no edge has {file.columns[2]!r}; they have {listed(examples)}")
        return file.columns[2] if file.columns[2:] else None
    for word in ("weight", "value"):
        if found := [key for key in examples if key.casefold() == word]:
            return found[0]
    figures = [key for key, value in examples.items() if type(value) in (int, float)]
    for key in [key for key in figures if not headings.mentions(key, headings.INDEX | {"key"})][:1]:
        path = file.content.path
        warn(f"{path}: all edges weigh 1; for their {key!r}, give {path}:source,target,{key}")
    return None


def _matrix_market(file: GraphText) -> Edges | None:
    """Its nodes are numbered from 1, as in the file."""
    if not (banner := _BANNER.match(file.text[:_GLANCE])):
        return None
    words = {*banner[1].lower().split()}
    if words & {"complex", "hermitian", "vector"} or not words & {"coordinate", "array"}:
        raise file.error(f"a graph needs a real matrix, not {banner[1]!r}")
    text = re.sub(r"(?<=[\d.])[dD](?=[-+\d])", "e", re.sub("%.*", "", file.text))  # as in Fortran
    cells = cells_of(file.content, text.replace("\t", " "), " ", None)
    cells.refuse(cells.filled & ~cells.is_number, "{} is not a number")
    is_array, is_half = "array" in words, bool(words & {"symmetric", "skew-symmetric"})
    if not cells.height or cells.filled[0].sum() != 3 - is_array:
        raise file.error("the line with the size of the matrix is missing")
    n, width, *stated = _whole(cells[:1, : 3 - is_array])[0].tolist()
    if n != width:
        raise file.error(f"a graph's matrix is square, but this one is {n} x {width}")
    check_compact_size(file.content.path, n, sum(stated))
    body, is_skew = cells[1:, :], "skew-symmetric" in words
    if is_array:
        check_size(file.content.path, n)
        second, first = (
            np.triu_indices(n, is_skew) if is_half else np.indices((n, n)).reshape(2, -1)
        )
        weights: Any = exact_numbers(body, body.filled, file.decimal)[body.filled]
        stated, count = [len(first)], len(weights)
    else:
        width = 3 if "pattern" not in words or body.filled[:, 2:].any() else 2
        body.refuse(body.filled != (np.arange(body.width) < width), f"an entry has {width} numbers")
        ends, count = _whole(body[:, :2]), body.height
        body[:, :2].refuse((ends < 1) | (ends > n), f"{{}} is not a node from 1 to {n}")
        first, second = ends.T - 1
        weights = (
            exact_numbers(body[:, 2:], body.filled[:, 2:], file.decimal)[:, 0]
            if width == 3
            else None
        )
    if count != stated[0]:
        raise file.error(f"it should have {stated[0]} entries, but has {count}")
    if is_skew and weights is not None:
        first, second, weights = (
            np.r_[first, second],
            np.r_[second, first],
            np.r_[weights, -weights],
        )
    is_directed = False if "symmetric" in words else None
    nodes = list(range(1, n + 1))
    return Edges(file.reading("Matrix Market"), nodes, first, second, weights, is_directed, True)


def _whole(cells: Block) -> Indices:
    numbers = exact_numbers(cells, cells.filled, ".")
    cells.refuse((numbers % 1 != 0) | (numbers < 0) | (numbers > 2**53), "{} is not a whole number")
    return numbers.astype(np.intp)


def _metis(file: GraphText) -> Edges | None:
    """A line for each node lists its neighbours. Under any other suffix, all of it must fit."""
    if not (sizes := _METIS_SIZES.match(file.text[:_GLANCE])):
        return None
    text = re.sub(r"(?m)^%.*\n?", "", file.text[sizes.end() :]).replace("\t", " ")
    n, lines = int(sizes[1]), text.rstrip().count("\n") + 1
    is_named = file.suffix in (".graph", ".metis", ".chaco")
    if lines != n and not (is_named and (lines < n or lines != int(sizes[2]))):
        return None
    try:
        return _neighbours(file, sizes, text)
    except ValueError:
        widths = {len(line.split()) for line in text.split("\n", 1000)[:1000]} - {0}
        if is_named and (
            2 < lines == n != int(sizes[2]) or widths not in ({2}, {3})
        ):  # no edge list
            raise
        return None


def _neighbours(file: GraphText, sizes: re.Match[str], text: str) -> Edges:
    n, m = int(sizes[1]), int(sizes[2])
    check_compact_size(file.content.path, n)
    has_size, has_weights, is_weighted = (flag == "1" for flag in (sizes[3] or "").zfill(3))
    skipped = has_size + has_weights * int(sizes[4] or 1)
    found, _ = split(file.content, text, " ")
    words, codes = tidied(found)
    numbers, places = words.numbers(".")[codes], found.columns - skipped
    is_end = (places >= 0) & (places % (1 + is_weighted) == 0)
    is_wrong = (words.kinds[codes] != NUMBER) | (found.rows >= n)
    is_wrong |= is_end & ((numbers < 1) | (numbers > n) | (numbers % 1 != 0))
    for k in np.flatnonzero(is_wrong)[:1].tolist():
        fault = f"node {found.rows[k] + 1} of {n} cannot have the neighbour {words.texts[codes[k]]}"
        raise file.error(f"in this METIS file, {fault}")
    first, second = found.rows[is_end].astype(np.intp), numbers[is_end].astype(np.intp) - 1
    weights = numbers[(places >= 0) & ~is_end] if is_weighted else None
    if len(first) != 2 * m or (weights is not None and len(weights) != 2 * m):
        raise file.error(f"this METIS file states {m} edges, but lists {len(first)} ends")
    if not np.array_equal(np.sort(first * n + second), np.sort(second * n + first)):
        raise file.error("in a METIS file, each node must be listed by all its neighbours")
    if weights is not None and not (weights % 1).any() and abs(weights).max(initial=0) < 2**53:
        weights = weights.astype(np.int64)
    reading = file.reading("METIS", *["the weights of the nodes are not used"] * bool(skipped))
    return Edges(reading, list(range(1, n + 1)), first, second, weights, gives_both_ways=True)


def _sif_or_adjacency(file: GraphText) -> Edges | None:
    """Each line has a node and any number of others. In Cytoscape's, a kind of edge parts them."""
    glance = file.text[:_GLANCE]
    matches = [_SIF_LINE.fullmatch(line.strip()) for line in glance.split("\n")[:100]]
    is_sif = file.suffix == ".sif" or (all(matches) and sum(bool(k and k[1]) for k in matches) > 1)
    if not is_sif and file.suffix != ".adjlist" and not _BY_NETWORKX.match(glance):
        return None
    if not is_sif and "{" in glance:
        raise file.error("multiline adjacency lists are not read; write an edge list")
    text = _SIF_HEADER.sub("", file.text) if is_sif else re.sub("(?m)^#.*", "", file.text)
    found, _ = split(file.content, text, "\t" if "\t" in text else " ")
    words, codes = tidied(found)
    for row in np.flatnonzero((np.bincount(found.rows) == 2) & is_sif)[:1].tolist():
        raise file.error("a line of SIF has a node, a kind of edge and other nodes", row + 1)
    starts = np.searchsorted(found.rows, found.rows)
    places = np.arange(len(codes)) - starts
    is_kind, number = (places == 1) & is_sif, np.zeros(len(codes), np.intp)
    nodes, number[~is_kind] = np.unique(codes[~is_kind], return_inverse=True)
    kinds = words.texts.at(np.unique(codes[is_kind]).tolist())
    remarks = [f"the kinds {listed(kinds)} count alike"] * (len(kinds) > 1)
    reading = file.reading("SIF" if is_sif else "adjacency list", *remarks)
    ends = number[starts[places > is_sif]], number[places > is_sif]
    return Edges(reading, words.texts.at(nodes.tolist()), *ends, None)
