"""What the words over a column, or on a sheet's tab, say that it holds."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

RECTANGLE_HEADER = "facility", "x", "y", "width", "height"
PLAN_HEADER = "facility", "location"
MATCHING_HEADER = *PLAN_HEADER, "confidence"
PLAN_HEADERS = PLAN_HEADER, MATCHING_HEADER, RECTANGLE_HEADER
MOST_COLUMNS = 100  # that are searched for a heading


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


FROM = _set("from source origin src orig sender von de desde quelle origen origine start")
TO = _set("to target destination dest dst tgt receiver nach vers hacia ziel destino end")
ENDS = FROM | TO
GATE = _set(
    "receiving shipping in out inbound outbound input output entrance entry exit source sink "
    "start end good dispatch despatch dock raw finished supplier customer"
)
FACILITY = _set(
    "facility department dept machine unit team function activity process task rank item "
    "equipment workstation workcenter station ward service person guest component abteilung"
)
LOCATION = _set(
    "location loc room site place bay position slot space spot cell seat desk core office zone "
    "raum ort standort platz"
)
NODE = _set("node vertex qubit head tail") | FACILITY | LOCATION
ACTOR = _set("gene protein interactor regulator tf neuron pre post user author actor parent child")
PART = _set("part product item job order sku material article patient case component teil artikel")
ROUTE = _set("route routing sequence path pathway arbeitsplan")
STEP = _set("op oper opn operation step stage seq sequence process stop opr schritt vorgang")
STATION = _set(
    "center centre workcenter workcentre wc machine department dept station workstation resource "
    "facility equipment room ward location activity arbeitsplatz maschine"
)
LABEL = _set("id no nr number code key")
_FILLERS = _set(
    "name id no nr number code label current today s now new old proposed assigned planned "
    "existing fixed pinned allowed forbidden the"
)

FLOW = _set(
    "flow trip load traffic move movement journey frequency freq volume transport visit pallet "
    "message byte patient interaction rating closeness relationship rel fahrten menge"
)
DISTANCE = _set("distance dist metre meter m km ft feet foot mile yard length entfernung abstand")
TIME = _set("time minute min second sec duration")
COST = _set("cost rent price penalty expense kosten miete")
PERMISSION = _set("allowed allow ok permitted feasible possible suitable eligible")
PROHIBITION = _set("forbidden forbid banned excluded prohibited disallowed not")
AMOUNT = _set("amount quantity qty count")
DEMAND = _set("demand volume production output unit piece pc stückzahl")
VOLUME = FLOW | AMOUNT | DEMAND
OF_ROUTES = VOLUME | PART | ROUTE | STEP
VAGUE_AMOUNT = _set("weight value cost")

SIZE = _set(
    "area size width breadth length depth height capacity sqm sqft footprint w h fläche breite"
)
CELLS = _set("cell block tile zelle")
AREA = _set("area sqm sqft sq square footprint fläche surface superficie")
EXTENT = _set("width breadth length depth height w l d h breite länge tiefe")
CAPACITY = _set("capacity seat slot core cpu bed size max maximum limit kapazität plätze")
FLOOR = _set("floor level storey story building elevation altitude etage étage stock geschoss")
DEGREES = _set("lat latitude lon lng long longitude")
AXES = _set("x y z east north easting northing row column col")
INDEX = _set("index idx id no nr row line unnamed #")
DATE = _set("year month week day date shift period")
REMARK = _set("remark note comment description reason bemerkung")
STATISTIC = _set("% percent share average avg mean max maximum rank")
TOTAL = _set("total subtotal sum σ ∑ summe gesamt totaal totale suma 合計 合计")  # noqa: RUF001

_TITLES = {
    "flow": r"flow\w*|(?!over|cash)\w+flows?",
    "routes": r"rout\w+",
    "distance": r"dists?|distan\w*|distmat\w*",
    "graph": r"edge|link|graph|network|adjacency",
    "nodes": r"node|feature|score|similarity",
    "corridors": r"corridors?|links?|paths?",
    "locations": r"locs?|locat\w*",
    "places": r"locs?|locat\w*|rooms?",
    "linear": r"linear\w*",
    "allowed": r"allow(ed|able)?",
    "floor": r"floor(plan)?s?",
    "sizes": r"size|area|dimension",
    "capacity": r"capacity",
    "plan": r"(floor)?plans?|planned",
}


@lru_cache(maxsize=2**14)
def words_of(text: str) -> tuple[str, ...]:
    """In lower case and singular: "fromDept" and "From depts" both give from, dept."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200]))
    return tuple(map(_singular, re.findall(r"[^\W\d_]+|\d+|[%#∑]", spaced.casefold())))


def _singular(word: str) -> str:
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-1] if len(word) > 2 and word.endswith("s") and word not in TO else word


def mentions(text: str, meaning: frozenset[str]) -> bool:
    """What follows "per" does not count: "cost per trip" is no trips."""
    words = words_of(text)
    return not meaning.isdisjoint(words[: words.index("per")] if "per" in words else words)


def means(text: str, meaning: frozenset[str]) -> bool:
    """Whether it says that and no more, unlike a name such as "Room 4"."""
    return mentions(text, meaning) and (meaning | _FILLERS).issuperset(words_of(text))


def is_end(text: str, end: frozenset[str]) -> bool:
    """For FROM or TO. "From dept" is one, but neither "From/To" nor "Source 2" is."""
    words, other = words_of(text), TO if end is FROM else FROM
    is_plain = other.isdisjoint(words) and not any(map(str.isdigit, words))
    return bool(words) and is_plain and not end.isdisjoint((words[0], words[-1]))


def is_total(text: str) -> bool:
    """Beyond doubt, unlike "Total Care"."""
    return mentions(text, TOTAL) and (TOTAL | {"grand", "sub"}).issuperset(words_of(text))


def is_title_for(kind: str, title: str) -> bool:
    return any(re.fullmatch(_TITLES[kind], word) for word in words_of(title))


def end_columns(header: Sequence[str], *, square: bool) -> tuple[list[int], list[int]]:
    """Those headed as from and as to, or unless `square`, as facility and as location."""
    header = header[:MOST_COLUMNS]
    ends = [[c for c, text in enumerate(header) if is_end(text, end)] for end in (FROM, TO)]
    if not square and not all(ends):
        ends = [[c for c, t in enumerate(header) if means(t, m)] for m in (FACILITY, LOCATION)]
    return ends[0], ends[1]


def are_twins(first: str, second: str) -> bool:
    """Whether they are one heading for two ends, as "gene1" and "gene2" or "u" and "v" are."""
    ours, theirs = words_of(first), words_of(second)
    differences = ["".join(pair) for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1]]
    is_paired = len(differences) == 1 and differences[0] in ("12", "01", "ab", "uv", "ij", "xy")
    return is_paired and len(ours) == len(theirs) and not ours[0].isdigit()


def heads_two_nodes(header: Sequence[str]) -> bool:
    return all(end_columns(header, square=True)) or (len(header) > 1 and are_twins(*header[:2]))


def axis_of(text: str) -> str | None:
    """x, y or z for such as "X (m)", "pos_y" and "zcoord"."""
    words = words_of(re.sub(r"(?i)^([xyz])(pos|coord|loc)", r"\1 \2", text))
    axes = [word for word in words if word in ("x", "y", "z")]
    is_axis = len(axes) == 1 and (words[0] == axes[0] or not mentions(text, SIZE))
    return axes[0] if is_axis and (len(words) == 1 or not means(text, SIZE | {axes[0]})) else None
