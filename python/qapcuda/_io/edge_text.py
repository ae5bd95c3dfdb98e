"""What lists of edges have that other tables do not: comments, attributes and a line of sizes."""

import re
from typing import NamedTuple

from qapcuda._errors import warn
from qapcuda._io import headings
from qapcuda._io.cells import Area, Block
from qapcuda._io.delimited import cells_of, declared_delimiter, guess_delimiter, table_of
from qapcuda._io.text import Content

_GLANCE = 2**16  # characters
_COMMENT = re.compile(r"^[ \t]*(#|%|//).*|[ \t]#([ \t].*)?$", re.MULTILINE)
_LAST_COMMENT = re.compile(r"(\s*(?:[#%].*\n)*?)#+ ?(.*)\n(?![#%])(.+)")
_KONECT = re.compile(r"\s*% *(sym|asym|bip)\b")
_ATTRIBUTES = re.compile(r"""([ \t,;])"?(\{.*\})"?[ \t]*$""", re.MULTILINE)  # as networkx writes
_WEIGHT = re.compile(r"""['"](?:weight|value)['"]+: *(?:np\.\w+\()?'?([^,})']+)""")
_DIRECTED = re.compile(r"^[#%] ?directed\b(?!\W+(false|no|0))", re.IGNORECASE | re.MULTILINE)
_COMMENTED_EDGE = re.compile(r"^[^#%\n].*\n#\w+[,\t ]#?\w+([,\t ][\d.]+)?$", re.MULTILINE)
_PAIR = re.compile(r"^[(\[]([^()\[\]\n]+)[)\]],?$", re.MULTILINE)  # as Python prints it
_SPACED = re.compile(r"[^\s,;]+ +[^\s,;]+( +[-+]?\d+(,\d+)?)?")


class EdgeCells(NamedTuple):
    cells: Block
    structure: str | None  # KONECT's "sym", "asym" or "bip", or SNAP's "directed"


def is_edge_text(text: str) -> bool:
    """Whether it has the marks of a graph's file, so that it is no other table."""
    glance = text[:_GLANCE]
    attributes = _ATTRIBUTES.search(glance)
    return bool(_KONECT.match(glance) or (attributes and re.match(r"\{('|\})", attributes[2])))


def read_edge_cells(content: Content, text: str, area: Area | None) -> EdgeCells:
    delimiter, text = declared_delimiter(text.replace("\xa0", " "))
    konect = _KONECT.match(text)
    says_directed = bool(_DIRECTED.search(text[:_GLANCE]))
    text = _with_header(text)
    if "#" in text and (hidden := _COMMENTED_EDGE.search(text)):
        line = text.count("\n", 0, hidden.end()) + 1
        warn(f"{content.path}, line {line} is read as a comment; if it is an edge, quote its names")
    if " -> " in text[:_GLANCE].lstrip().partition("\n")[0]:
        text, says_directed = text.replace(" -> ", " "), True
    text = _PAIR.sub(r"\1", text) if _PAIR.match(text) else text
    text = _COMMENT.sub("", text) if any(sign in text for sign in ("#", "%", "//")) else text
    text = _with_weights(text) if "}" in text else text
    lines = text[:_GLANCE].rstrip().split("\n")[: -1 if len(text) > _GLANCE else None] or [""]
    filled = [line.strip() for line in lines if line.strip(" \t,;")]
    delimiter = delimiter or guess_delimiter(text)
    are_numbers = konect or not re.search(r"[^-+.\deE\s]|\t\t", "\n".join(filled))
    is_mixed = delimiter == "\t" and (
        are_numbers or any("\t" not in k and " " in k for k in filled[1:])
    )
    if is_mixed or (filled and _SPACED.fullmatch(filled[-1])):
        delimiter, text = " ", text.replace("\t", " ")
    is_even = len({len(line.split()) for line in filled}) < 2
    read = cells_of if is_even or konect else table_of
    structure = konect[1] if konect else "directed" if says_directed else None
    return EdgeCells(read(content, text, delimiter, area), structure)


def _with_header(text: str) -> str:
    """The last comment above the edges may be their header, as in "# source, target, weight"."""
    if not (found := _LAST_COMMENT.match(text[:_GLANCE])):
        return text
    comments, header, row = found.groups()
    delimiter = guess_delimiter(row)
    titles = header.split(delimiter)
    if len(titles) != len(row.split(delimiter)) or not headings.heads_two_nodes(titles):
        return text
    return comments + text[found.start(2) :]


def _with_weights(text: str) -> str:
    """With the weight in place of networkx's attributes of each edge."""
    is_weighted = bool(_WEIGHT.search(text))

    def weight(attributes: re.Match[str]) -> str:
        found = _WEIGHT.search(attributes[2])
        return attributes[1] + (found[1] if found else "1") if is_weighted else ""

    return _ATTRIBUTES.sub(weight, text)


def stated_nodes(cells: Block) -> range | None:
    """The nodes, if the first row is no edge but counts the nodes and the edges under it."""
    sizes, ends = list(filter(None, cells.row(0))), cells[1:, :2]
    if not 1 < len(sizes) < 4 or not all(map(str.isdecimal, sizes)) or len("".join(sizes)) > 30:
        return None
    if not ends.height or int(sizes[-1]) != ends.height or len({*sizes[:-1]}) > 1:
        return None
    numbers, n = ends.sheet.words.numbers(".")[ends.codes], int(sizes[0])
    nodes = range(n) if numbers.min() == 0 else range(1, n + 1)
    if (
        not ends.is_number.all()
        or (numbers % 1).any()
        or numbers.min() < 0
        or numbers.max() > nodes.stop - 1
    ):
        return None
    could_be_an_edge = len(sizes) == cells.filled[1].sum() == 2 and ends.height <= n
    return None if could_be_an_edge else nodes
