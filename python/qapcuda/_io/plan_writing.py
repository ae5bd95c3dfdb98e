"""Writes plans: two columns of names, or a drawing of the floor."""

import csv
import io
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from qapcuda._atomic import write_file
from qapcuda._errors import check_choice, import_extra
from qapcuda._io.cells import as_safe_text, as_written
from qapcuda._io.drawn_plans import DrawnPlan, is_plan_of
from qapcuda._io.headings import MATCHING_HEADER, PLAN_HEADER, PLAN_HEADERS, RECTANGLE_HEADER
from qapcuda._io.listed_rectangles import is_rectangle
from qapcuda._io.reading import Reading
from qapcuda._io.selection import Selection
from qapcuda._io.sheets import read_sheet
from qapcuda._io.sketch import read_sketch
from qapcuda._io.text import PathLike, read_content
from qapcuda._io.workbook import Workbook, check_title
from qapcuda._problem.floor import Drawing, Floor
from qapcuda._problem.names import Lookup, Names, Table
from qapcuda._problem.places import located

Plan = Mapping[Hashable, Any]


def write_plan(
    path: PathLike, assignment: Plan, *, sheet: str | None = None, floor: Table | None = None
) -> None:
    """Writes a `Result.assignment`, its `places` or its `rectangles`, as CSV or xlsx.

    With `sheet`, a workbook that exists gains that sheet and keeps all else. A sheet of that name
    is replaced only if it holds an earlier plan. With a `floor` from `read_floor`, a plan of
    locations is drawn, and may also be a .txt file.
    """
    if not hasattr(assignment, "items"):
        raise TypeError(
            f"assignment must map facilities to locations, not be a {type(assignment).__name__}"
        )
    if floor is not None and not isinstance(floor, Floor):
        raise TypeError(f"floor must come from read_floor, not be a {type(floor).__name__}")
    if floor is not None and _is_source_of(floor.reading, path, sheet):
        raise ValueError(f"the plan would replace its own floor, {floor.reading._source}")
    plan: Plan | DrawnPlan = assignment
    if floor is not None and not is_of_rectangles(assignment):
        plan = drawn(assignment, floor._drawing, floor.index)
    write_file(path, plan_content(path, plan, sheet))


def _is_source_of(floor: Reading, path: PathLike, sheet: str | None) -> bool:
    if not (Path(floor.file).is_file() and Path(path).exists() and Path(path).samefile(floor.file)):
        return False
    return sheet is None or str(sheet).casefold() == str(floor.sheet).casefold()


def is_of_rectangles(plan: Plan) -> bool:
    return len(plan) > 0 and all(is_rectangle(where) for _, where in plan.items())


def drawn(plan: Plan, drawing: Drawing, locations: Names) -> DrawnPlan:
    facilities = [name for name, _ in plan.items()]
    return DrawnPlan(drawing, facilities, located("the plan", plan, facilities, locations))


def plan_content(
    path: PathLike,
    plan: Plan | DrawnPlan,
    sheet: str | None,
    *,
    is_plan: bool = False,
    confidence: Plan | None = None,
) -> bytes:
    """`is_plan` vouches for a sheet that exists, whatever its header."""
    suffix = Path(path).suffix.lower()
    is_addition = sheet is not None and Path(path).exists()
    if not is_addition:
        files = (".csv", ".xlsx", ".txt") if isinstance(plan, DrawnPlan) else (".csv", ".xlsx")
        check_choice(f"the suffix of {path}", suffix, (".xlsx",) if sheet else files)
    if isinstance(plan, DrawnPlan) and suffix == ".txt" and not is_addition:
        return plan.as_text().encode()
    if suffix == ".csv" and not is_addition:
        text = plan.as_csv() if isinstance(plan, DrawnPlan) else _as_csv(_rows(plan, confidence))
        # Excel takes a file for UTF-8 only if it has a byte-order mark.
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")

    title = check_title("Sheet" if sheet is None else sheet)
    book = Workbook(str(path), Path(path).read_bytes() if is_addition else _blank_workbook(title))
    if (found := book.find(title)) and book.holds(found, "v", "is", "f"):
        is_plan = is_plan or _holds_a_plan(path, book, found, plan)
        if book.holds(found, "f", "tableParts", "mergeCells") or not is_plan:
            raise ValueError(
                f"{path}, sheet {found!r} holds more than a plan, which would be lost; name "
                "another sheet"
            )
    if isinstance(plan, DrawnPlan):
        return book.with_sheet(title, plan.rows(), plan.drawing.corner, plan.colours())
    return book.with_sheet(title, _rows(plan, confidence))


def _rows(plan: Plan, confidence: Plan | None) -> list[tuple[object, ...]]:
    names, wheres = [name for name, _ in plan.items()], [where for _, where in plan.items()]
    facility = dict(zip(names, as_written(names), strict=True))
    if is_of_rectangles(plan):
        return [RECTANGLE_HEADER, *((facility[name], *box) for name, box in plan.items())]
    each = [where if isinstance(where, list) else [where] for where in wheres]
    places = list(dict.fromkeys(place for places in each for place in places))
    location = dict(zip(places, as_written(places), strict=True))
    rows = [
        (facility[name], location[place], *([round(confidence[name], 3)] if confidence else []))
        for name, places in zip(names, each, strict=True)
        for place in places
    ]
    return [PLAN_HEADER if confidence is None else MATCHING_HEADER, *rows]


def _as_csv(rows: list[tuple[object, ...]]) -> str:
    csv.writer(text := io.StringIO()).writerows(map(as_safe_text, row) for row in rows)
    return text.getvalue()


def _holds_a_plan(path: PathLike, book: Workbook, title: str, plan: Plan | DrawnPlan) -> bool:
    source = read_content(path), Selection(title), "plan", None
    old = read_sheet(*source)
    if book.is_marked(title, old):
        return True
    if old.span.startswith("A1:") and tuple(old.row(0)) in PLAN_HEADERS:
        who = Lookup(
            "facility", plan.facilities if isinstance(plan, DrawnPlan) else [*dict(plan.items())]
        )
        has_gained_rows = book.is_marked(title) and not all(map(who.matches, old.column(0)[1:]))
        return bool(old.filled.all() and old.rows[-1] < old.height) and not has_gained_rows
    return isinstance(plan, DrawnPlan) and is_plan_of(
        read_sketch(*source), plan.drawing, plan.facilities, is_styled=book.has_square_cells(title)
    )


def _blank_workbook(title: str) -> bytes:
    book = import_extra("openpyxl", "excel").Workbook()
    book.active.title = title
    book.save(content := io.BytesIO())
    return content.getvalue()
