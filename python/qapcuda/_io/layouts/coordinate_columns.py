"""Which columns of a headed table of locations hold the names and the coordinates."""

from qapcuda._io import headings
from qapcuda._io.cells import Block, count_distinct
from qapcuda._io.headings import means, mentions
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import counts_up

AXES = ("x", "y", "z")
NEEDS = "locations need a name and one to three coordinates; head them x, y and z"

_NOT_PLACES = headings.SIZE | headings.COST | headings.FLOW | headings.REMARK
_POSITION = headings.AXES | headings.DISTANCE - {"m"} | {"position", "pos", "offset", "up", "aisle"}
_NAME = headings.LOCATION | {"name"}
_INDEX = frozenset({"unnamed", "0", "index"})


def choose_columns(table: Headed, top: Block, request: Request) -> tuple[int | None, list[int]]:
    """The names, if any, and the coordinates. `top` is the header's row."""
    header, body = table
    axes = _named_axes(top)
    others = [c for c in table.columns if c not in axes]
    floors = [c for c in others if _is_floor(header[c])]
    is_label = bool(body.is_text[:, 0].all())
    figures = [c for c in others if mentions(header[c], _NOT_PLACES) and (c or not is_label)]
    others = [c for c in others if c not in (*floors, *figures)]

    if len(axes) > 1:
        label = label_column(table, others)
    else:
        _refuse_degrees(top)
        label = label_column(table, [c for c in others if _may_hold_names(table, c)])
        is_figure = body.filled.any(axis=0) & ~request.prose_columns(body)
        others = [c for c in others if c != label and header[c] and is_figure[c]]
        axes += [c for c in others if not means(header[c], headings.INDEX - {"row"})]
        axes = _likely_axes(header, sorted(axes), has_sizes=bool(figures))
    for c in (figures + floors)[:1] if not axes else ():
        raise top.error(0, c, f"{header[c]!r} is not a coordinate; {NEEDS}")
    if "z" not in map(headings.axis_of, header):
        _refuse_floors(table, top, floors, [c for c in (label, *axes) if c is not None])
    return label, axes


def _likely_axes(header: list[str], columns: list[int], *, has_sizes: bool) -> list[int]:
    """Beside east and north, a third must say that it is one; so must one among sizes."""
    known = [c for c in columns if mentions(header[c], _POSITION)]
    return known if len(known) > 1 or (has_sizes and len(columns) == 1) else columns


def _named_axes(top: Block) -> list[int]:
    named = [headings.axis_of(text) for text in top.row(0)]
    for c, axis in enumerate(named):
        if axis and axis in named[:c]:
            advice = f"name the columns to read, as in {top.sheet.selecting('NAME,X,Y')}"
            raise top.error(0, c, f"this is a second {axis}; {advice}")
    return [named.index(axis) for axis in AXES if axis in named]


def _is_floor(text: str) -> bool:
    return mentions(text, headings.FLOOR) and not mentions(text, headings.SIZE | {"space"})


def _refuse_degrees(top: Block) -> None:
    for c, text in enumerate(top.row(0)):
        if not headings.DEGREES.isdisjoint(headings.words_of(text)[:1]):
            raise top.error(0, c, "degrees are not distances; project them to x and y first")


def _refuse_floors(table: Headed, top: Block, floors: list[int], used: list[int]) -> None:
    header, body = table
    for c in floors:
        if count_distinct(body.codes[body.filled[:, c], c]) > 1:
            raise top.error(
                0,
                c,
                f"the locations differ in {header[c]!r}, which is not a distance; give the way "
                f"between floors as a column z, or ignore them with {table.selecting(used)}",
            )


def _may_hold_names(table: Headed, c: int) -> bool:
    """Where no x and y show which columns are the coordinates."""
    header, body = table
    is_text = body.is_text[:, c]
    if body.width == 1 or (means(header[c], headings.AXES) and not is_text.any()):
        return False
    return c == 0 or bool(is_text.all()) or (means(header[c], _NAME) and not header[0])


def label_column(table: Headed, candidates: list[int]) -> int | None:
    """The first, unless it is an index or a grouping and another names the locations."""
    if not candidates:
        return None
    (header, body), (c, *others) = table, candidates
    is_index = (not header[c] or means(header[c], _INDEX)) and counts_up(body.column(c))
    is_grouping = not body[:, [c]].is_distinct and not means(header[c], _NAME - {"zone", "site"})
    better = (
        k
        for k in others
        if header[k] and body[:, [k]].is_distinct
        if body.is_text[:, k].any() or means(header[k], _NAME)
    )
    return next(better, c) if is_index or is_grouping else c
