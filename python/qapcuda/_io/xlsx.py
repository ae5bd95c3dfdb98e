"""The cells of a sheet in an xlsx workbook."""

import contextlib
import io
import itertools
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from qapcuda._errors import import_extra, listed, term
from qapcuda._io.cells import UNSAVED, Area, Block
from qapcuda._io.collector import Found, collect
from qapcuda._io.headings import PLAN_HEADER, is_title_for
from qapcuda._io.text import Content
from qapcuda._io.workbook import Workbook, unreadable
from qapcuda._problem.numbers import EXACT_IN_FLOATS

_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|FFF[EF]|005F)_")  # of what XML cannot hold
_MAX_ROWS = 2**20  # of the format

_Place = tuple[int, int]


def read_xlsx(content: Content, kind: str, title: str | None, area: Area | None) -> Block:
    """Without a title, it takes the only sheet, or the one that is named for the kind of table."""
    openpyxl = import_extra("openpyxl", "excel")
    book, path = Workbook(content.path, content.data), content.path

    def load(*, data_only: bool) -> dict[str, Any]:
        loaded = openpyxl.load_workbook(io.BytesIO(content.data), True, data_only=data_only)
        return {sheet.title: sheet for sheet in loaded.worksheets}

    with _reading(path):
        sheets = load(data_only=True)
        titles = _candidates(book, sheets, kind) if title is None else [book.find(title) or title]
    if len(titles) != 1 or titles[0] not in sheets:
        advice = f"name the one for {term(kind)}, as in {path}:SHEET"
        raise ValueError(f"{path} has the sheets {listed(sheets)}; {advice}")
    title = titles[0]

    with _reading(path):
        formulas = set()
        if book.holds(title, "f"):
            written = _cells(load(data_only=False)[title])
            formulas = {place for place, cell in written if cell.data_type == "f"}
        found = _gathered(_contents(sheets[title], formulas, is_stale=book.is_to_be_calculated))
    merges = list(filter(None, map(Area.parse, book.merged_ranges(title))))
    return collect(content, found, area, title=title, merges=merges)


def coloured_cells(content: Content, title: str) -> list[_Place]:
    """Those that are filled with other than white."""

    def is_coloured(fill: Any) -> bool:
        colour = fill.fgColor.value if getattr(fill, "patternType", None) else 0
        return colour != 0 and not str(colour).endswith("FFFFFF")  # 0 is the theme's white

    with _reading(content.path):
        book = import_extra("openpyxl", "excel").load_workbook(io.BytesIO(content.data), True)
        return [place for place, cell in _cells(book[title]) if is_coloured(cell.fill)]


@contextlib.contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            yield
    except (LookupError, OSError, ValueError, SyntaxError, TypeError) as error:
        raise unreadable(path, error) from error


def _candidates(book: Workbook, sheets: dict[str, Any], kind: str) -> list[str]:
    filled = [title for title in sheets if book.holds(title, "v", "is", "f")]
    if kind != "plan":  # one that was added to the workbook must not confuse the next run
        plans = [title for title in filled if book.is_marked(title) or _is_plan(sheets[title])]
        filled = [title for title in filled if title not in plans] or filled
    named = [title for title in filled if is_title_for(kind, title)]
    routes = [title for title in filled if kind == "flow" and is_title_for("routes", title)]
    return named or routes or filled or list(sheets)[:1]


def _is_plan(sheet: Any) -> bool:
    """Whether it is a listed plan, which the released versions left without a mark."""
    cells = ((place, cell.value) for place, cell in _cells(sheet) if cell.value not in (None, ""))
    header = list(itertools.islice(cells, len(PLAN_HEADER)))
    return header == [((0, k), word) for k, word in enumerate(PLAN_HEADER)] and all(
        column < len(PLAN_HEADER) for (_, column), _ in cells
    )


def _cells(sheet: Any) -> Iterator[tuple[_Place, Any]]:
    padding = import_extra("openpyxl.cell.read_only", "excel").EMPTY_CELL
    sheet.reset_dimensions()  # programs misstate them
    for row in itertools.islice(sheet.iter_rows(), _MAX_ROWS):
        for cell in row:
            if cell is not padding:
                yield (cell.row - 1, cell.column - 1), cell


def _contents(
    sheet: Any, formulas: set[_Place], *, is_stale: bool
) -> Iterator[tuple[_Place, str | float]]:
    """Programs that cannot calculate save nothing, or else zeros and a request to calculate."""
    results = []
    for place, cell in _cells(sheet):
        if place in formulas:
            results.append((place, cell))
        else:
            yield place, _content(cell.value)
    are_zeros = is_stale and not any(cell.value for _, cell in results)
    for place, cell in results:
        is_unsaved = are_zeros or (cell.value is None and cell.data_type != "str")
        yield place, UNSAVED if is_unsaved else _content(cell.value)


def _content(value: Any) -> str | float:
    if isinstance(value, float) and math.isfinite(value):
        return value if value % 1 or abs(value) >= EXACT_IN_FLOATS else str(int(value))
    text = "" if value is None else str(int(value) if isinstance(value, bool) else value)
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _gathered(contents: Iterator[tuple[_Place, str | float]]) -> Found:
    code_of: dict[str | float, int] = {"": 0}
    cells = (
        (*place, code_of.setdefault(value, len(code_of))) for place, value in contents if value
    )
    rows, columns, codes = np.fromiter(cells, (np.int32, 3)).T
    return Found(list(code_of), rows, columns, codes)
