"""Parts the amounts of a labelled matrix from its names, banners, remarks and totals."""

import re
from dataclasses import dataclass, replace

import numpy as np

from qapcuda._io import headings
from qapcuda._io.cells import Block
from qapcuda._io.layouts.fit import SAMPLE, Request
from qapcuda._io.layouts.names import counts_up
from qapcuda._io.layouts.totals import find_totals

_FIGURES = (headings.SIZE | headings.REMARK | headings.STATISTIC | headings.INDEX) - {
    *("w", "h", "line", "row")  # these may be names
}
_WITH_FIGURES = _FIGURES | headings.DISTANCE | {"sq", "2", "of", "total", "floor"}


@dataclass(frozen=True)
class Parts:
    corner: str
    banner: str  # the word beside the names, such as FROM
    top: Block
    side: Block
    cells: Block
    left_out: list[str]

    @classmethod
    def of(cls, table: Block, request: Request) -> "Parts":
        """For a table of at least two rows and columns."""
        if request.is_square:
            table = _with_names_first(table, request)
        banner, left_out = _banner(table), []
        if banner or _has_index(table, request):
            left_out += table.mentions("the banner" if banner else "the numbers", [], [0])
            table = table[:, 1:]
        if _has_heading_row(table):
            left_out.append(f"the heading in {table.address(1, 0)}")
            table = table.dropping([1], [])
        is_shifted = table.filled[0, -1] and table.row(0)[:-1] in _shifted_names(table)
        if request.is_square and is_shifted:
            table = table.padded()  # its last column is empty, and its header lacks the corner
        corner, top = table.name(0, 0), table[:1, 1:]
        side, cells = table[1:, :1], table[1:, 1:]
        if _lacks_corner(table, request):
            corner, top = "", table[:1, :-1]
        return cls(corner, banner, top, side, cells, left_out)

    @property
    def rows(self) -> list[str]:
        return self.side.column(0)

    @property
    def columns(self) -> list[str]:
        return self.top.row(0)

    def dropping(self, rows: list[int], columns: list[int], what: str) -> "Parts":
        return replace(
            self,
            top=self.top.dropping([], columns),
            side=self.side.dropping(rows, []),
            cells=self.cells.dropping(rows, columns),
            left_out=self.left_out + self.cells.mentions(what, rows, columns),
        )

    def is_keyed(self, request: Request) -> bool:
        """Whether one side has the names, and the other only counts them or has their letters."""
        size = min(self.top.width, self.side.height)
        top, side = self.top[:, :size], self.side[:size, :]
        if size < 2 or abs(self.top.width - self.side.height) > 2:  # beyond what totals explain
            return False
        is_counted = (counts_up(top.row(0)) and side.is_text.all()) or (
            counts_up(side.column(0)) and top.is_text.all()
        )
        keys = [re.split(r"[.):] ?| - | \(", name)[0] for name in side.column(0)]
        is_lettered = keys == top.row(0) != side.column(0) and top.is_text.all()
        return bool((is_counted or is_lettered) and request.is_hollow(self.cells[:size, :size]))

    def keyed(self, request: Request) -> tuple[list[str], list[str]]:
        """The rows and columns, with names for the numbers that stand for them."""
        rows, columns = self.rows, self.columns
        if request.is_square and self.is_keyed(request):
            size = min(len(rows), len(columns))
            rows[:size] = columns[:size] = columns[:size] if counts_up(rows[:size]) else rows[:size]
        return rows, columns


def _with_names_first(table: Block, request: Request) -> Block:
    """If they stand further right, in a column that holds all the other headings."""
    found = np.isin(table.codes[1], table.codes[0]) & table[1:2, :].is_text[0]
    for c in np.flatnonzero(found)[:1].tolist():
        others = [k for k in range(table.width) if k != c]
        if c and sorted(table.codes[1:, c]) == sorted(table.codes[0, others]):
            top = table[:1, others]
            is_named = top.width > 2 and top.is_distinct and request.names_in(top).any()
            return table[:, [c, *others]] if is_named else table
    return table


def _banner(table: Block) -> str:
    """A word to the left of the names, in one cell or spelt downwards."""
    sample = table[:SAMPLE, :2]
    if min(table.height, table.width) < 3 or not sample.filled[1:, 1].all():
        return ""
    texts = list(filter(None, sample.column(0)))
    word = "".join(texts)
    if word.lower() in ("from", "to"):
        return word
    is_heading = headings.mentions(word, headings.FROM | headings.TO | headings.NODE)
    is_alone = len(texts) == 1 and sample.is_text[:, 0].any()
    return word if is_alone and (is_heading or not table.name(0, 1)) else ""


def _has_index(table: Block, request: Request) -> bool:
    """Numbers to the left of the names."""
    sample = table[1:SAMPLE, :3]
    if table.width < 4 or table.height < 3 or not counts_up(sample.column(0)):
        return False
    names = request.names_in(sample)
    return bool(names[:, 1].all() and not names[:, 2].any())


def _has_heading_row(table: Block) -> bool:
    """pandas writes the heading of the names in a row of its own."""
    if table.height < 3 or table.filled[1, 1:].any():
        return False
    name = table.name(1, 0)
    is_heading = headings.means(name, headings.NODE) and bool(table.filled[0, 0])
    return (is_heading or headings.is_end(name, headings.FROM)) and name not in table.row(0)[1:]


def _shifted_names(table: Block) -> list[list[str]]:
    """How a header without its corner would start, if its columns are in the order of the rows."""
    rows = table[1:, :1].column(0)
    return [rows[:-1], rows[1:]] if len(rows) > 2 and table.is_text[1:, 0].all() else []


def _lacks_corner(table: Block, request: Request) -> bool:
    """As R writes it, and as a header that is parted by spaces looks."""
    *names, last = table.row(0)
    side = table[1:, :1]
    if last or not all(names):
        return False
    if request.is_square:
        rows = side.column(0)
        starts_alike = names[0] in rows and side.is_text.any()
        return bool(starts_alike or {*names} == {*rows} or names[:-1] in _shifted_names(table))
    is_heading = headings.means(names[0], headings.NODE)
    is_remark = request.names_in(table[1:SAMPLE, -1:]).any()
    return bool(request.names_in(side[:1, :]).all()) and not is_heading and not is_remark


def without_margins(parts: Parts, request: Request) -> Parts:
    """Without remarks, figures of other meanings, and totals."""
    header = parts.top
    parts = parts.dropping([], _legend(parts, request), "the notes")
    parts = parts.dropping([], _remarks(parts, request), "the remarks")
    parts = parts.dropping(*_blank_groups(parts), "the empty group")
    rows, columns = parts.rows, parts.columns
    parts = parts.dropping(_figures(rows, columns), _figures(columns, rows), "the other figures")
    if not parts.cells.codes.size:
        raise header.error(0, 0, "there are no amounts under this header")

    totals = find_totals(parts.cells, request, *parts.keyed(request))
    if totals.doubtful and request.selection.layout != "labelled":
        axis, k = totals.doubtful
        label = parts.top[:, [k]] if axis else parts.side[[k], :]
        raise label.error(
            0,
            0,
            f"{label.name(0, 0)!r} looks like a total; call it Total if it is, or else give "
            f"{label.sheet.selecting('labelled')}",
        )
    return parts.dropping(totals.rows, totals.columns, "the totals")


def _legend(parts: Parts, request: Request) -> list[int]:
    """Columns with words in them and no names of rows, beyond the first empty column."""
    cells = parts.cells
    for gap in np.flatnonzero(np.diff(cells.columns) > 1)[:1].tolist():
        is_strange = request.is_square and {*parts.columns[gap + 1 :]}.isdisjoint(parts.rows)
        if is_strange and request.prose_columns(cells[:, gap + 1 :]).any():
            return list(range(gap + 1, cells.width))
    return []


def _remarks(parts: Parts, request: Request) -> list[int]:
    known = {*parts.rows} if request.is_square else set()
    is_prose = request.prose_columns(parts.cells)

    def is_remark(c: int, name: str) -> bool:
        may_be_prose = request.is_square or not name
        return headings.means(name, headings.REMARK) or bool(is_prose[c] and may_be_prose)

    return [c for c, name in enumerate(parts.columns) if name not in known and is_remark(c, name)]


def _blank_groups(parts: Parts) -> tuple[list[int], list[int]]:
    """Excel's pivot table has such a row and column if its source takes in empty rows."""
    rows = [r for r, name in enumerate(parts.rows) if name == "(blank)"]
    columns = [c for c, name in enumerate(parts.columns) if name == "(blank)"]
    has_amounts = parts.cells[rows, :].filled.any() or parts.cells[:, columns].filled.any()
    return ([], []) if has_amounts else (rows, columns)


def _figures(names: list[str], opposite: list[str]) -> list[int]:
    """Such as "Area (sq m)" or "% of total"."""
    known = {*opposite}
    return [
        k
        for k, name in enumerate(names)
        if name not in known
        and headings.mentions(name, _FIGURES)
        and _WITH_FIGURES.issuperset(headings.words_of(name))
    ]
