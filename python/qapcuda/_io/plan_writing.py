"""Writes plans: two columns of names, or a drawing of the floor."""

import csv
import io
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from qapcuda._atomic import write_file
from qapcuda._errors import check_choice, import_extra
from qapcuda._io.cells import as_safe_text
from qapcuda._io.drawn_plans import DrawnPlan, is_plan_of
from qapcuda._io.headings import PLAN_HEADER, RECTANGLE_HEADER
from qapcuda._io.listed_rectangles import is_rectangle
from qapcuda._io.selection import Selection
from qapcuda._io.sheets import read_sheet
from qapcuda._io.sketch import read_sketch
from qapcuda._io.text import PathLike, read_content
from qapcuda._io.workbook import Workbook, check_title
from qapcuda._problem.floor import Drawing, Floor
from qapcuda._problem.names import Names, Table
from qapcuda._problem.places import located

Plan = Mapping[Hashable, Any]

_WITH_CONFIDENCE = *PLAN_HEADER, "confidence"
_HEADERS = PLAN_HEADER, _WITH_CONFIDENCE, RECTANGLE_HEADER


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
    plan: Plan | DrawnPlan = assignment
    if floor is not None and not is_of_rectangles(assignment):
        plan = drawn(assignment, floor._drawing, floor.index)
    write_file(path, plan_content(path, plan, sheet))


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
        is_plan = is_plan or _holds_a_plan(path, found, plan)
        if book.holds(found, "f", "tableParts", "mergeCells") or not is_plan:
            raise ValueError(
                f"{path}, sheet {found!r} holds more than a plan, which would be lost; name "
                "another sheet"
            )
    if isinstance(plan, DrawnPlan):
        return book.with_sheet(title, plan.rows(), plan.drawing.corner, plan.colours())
    return book.with_sheet(title, _rows(plan, confidence))


def _rows(plan: Plan, confidence: Plan | None) -> list[tuple[object, ...]]:
    if is_of_rectangles(plan):
        return [RECTANGLE_HEADER, *((name, *box) for name, box in plan.items())]
    each = ((name, where if isinstance(where, list) else [where]) for name, where in plan.items())
    pairs = [(name, place) for name, places in each for place in places]
    if confidence is None:
        return [PLAN_HEADER, *pairs]
    return [_WITH_CONFIDENCE, *((*pair, round(confidence[pair[0]], 3)) for pair in pairs)]


def _as_csv(rows: list[tuple[object, ...]]) -> str:
    csv.writer(text := io.StringIO()).writerows(map(as_safe_text, row) for row in rows)
    return text.getvalue()


def _holds_a_plan(path: PathLike, title: str, plan: Plan | DrawnPlan) -> bool:
    source = read_content(path), Selection(title), "plan", None
    old = read_sheet(*source)
    if old.span.startswith("A1:") and tuple(old.row(0)) in _HEADERS:
        return True
    return isinstance(plan, DrawnPlan) and is_plan_of(
        read_sketch(*source), plan.drawing, plan.facilities
    )


def _blank_workbook(title: str) -> bytes:
    book = import_extra("openpyxl", "excel").Workbook()
    book.active.title = title
    book.save(content := io.BytesIO())
    return content.getvalue()
