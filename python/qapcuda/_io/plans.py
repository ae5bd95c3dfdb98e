"""Assignments as two columns of names: facility, location."""

import csv
import io
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from qapcuda._errors import check_choice, import_extra
from qapcuda._io.atomic import write_file
from qapcuda._io.layouts import table_rows, unique_names
from qapcuda._io.sheets import PLAN_HEADER, as_safe_text, read_sheet
from qapcuda._io.text import PathLike
from qapcuda._io.workbook import Workbook, check_title
from qapcuda._model.labels import Lookup, Names
from qapcuda._model.model import check_pairs, make_model

Plan = Mapping[Hashable, Hashable]


def read_plan(
    path: PathLike, F: Any, D: Any, *, sheet: str | None = None, encoding: str | None = None
) -> dict[Hashable, Hashable]:
    """Reads a CSV or xlsx plan, for `initial`, `fixed` or `cost`.

    Args:
        path: A file of two columns, facility and location. A facility with a blank is left out.
        F: The flows, for the facilities' names.
        D: The distances, for the locations' names.
        sheet: Which sheet of a workbook; by default its only one, or the one named "Plan".
        encoding: For text that is neither UTF-8 nor UTF-16; by default Windows-1252.
    """
    model = make_model(F, D)
    return read_pairs(path, model.facilities, model.locations, sheet, encoding)


def read_pairs(
    path: PathLike, facilities: Names, locations: Names, sheet: str | None, encoding: str | None
) -> dict[Hashable, Hashable]:
    cells = read_sheet(path, "plan", sheet, encoding)
    rows = table_rows(cells)
    if len(rows[0]) != len(PLAN_HEADER):
        raise cells.error(rows[0][-1], "a plan needs two columns: facility, location")
    words = tuple(cell.name.lower() for cell in rows[0])
    if words[::-1] == PLAN_HEADER:
        rows = [row[::-1] for row in rows]
    known = Lookup("name", [*facilities, *locations])
    is_strange = not any(known.matches(cell.name) for cell in rows[0]) and len(rows) > 1
    body = rows[1:] if is_strange or {*words} == {*PLAN_HEADER} else rows
    names = unique_names(cells, [row[0] for row in body])
    pairs = [(name, row[1].name) for name, row in zip(names, body, strict=True) if row[1].name]
    found = check_pairs(cells.source, pairs, facilities, locations)
    return {facilities[i]: locations[place] for i, place in found.items()}


def write_plan(path: PathLike, assignment: Plan, *, sheet: str | None = None) -> None:
    """Writes a `Result.assignment` as CSV or xlsx, by the file's suffix.

    With `sheet`, a workbook that exists gains that sheet and keeps all else. A sheet of that name
    is replaced only if it holds an earlier plan.
    """
    if not hasattr(assignment, "items"):
        raise TypeError(
            f"assignment must map facilities to locations, not be a {type(assignment).__name__}"
        )
    write_file(path, plan_content(path, assignment, sheet))


def plan_content(
    path: PathLike, assignment: Plan, sheet: str | None, *, is_plan: bool = False
) -> bytes:
    """`is_plan` vouches for a sheet that exists, whatever its header."""
    rows = [PLAN_HEADER, *assignment.items()]
    suffix = Path(path).suffix.lower()
    is_addition = sheet is not None and Path(path).exists()
    if not is_addition:
        check_choice(f"the suffix of {path}", suffix, (".xlsx",) if sheet else (".csv", ".xlsx"))
    if suffix == ".csv" and not is_addition:
        csv.writer(text := io.StringIO()).writerows(map(as_safe_text, row) for row in rows)
        # Excel takes a file for UTF-8 only if it has a byte-order mark.
        return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")

    title = check_title("Sheet" if sheet is None else sheet)
    book = Workbook(str(path), Path(path).read_bytes() if is_addition else _blank_workbook(title))
    if (found := book.find(title)) and book.holds(found, "v", "is", "f"):
        old = read_sheet(path, "plan", found, None)
        if book.holds(found, "f", "tableParts", "mergeCells") or not (is_plan or old.is_plan):
            raise ValueError(
                f"{old.source} holds more than a plan, which would be lost; name another sheet"
            )
    return book.with_sheet(title, rows)


def _blank_workbook(title: str) -> bytes:
    book = import_extra("openpyxl", "excel").Workbook()
    book.active.title = title
    book.save(content := io.BytesIO())
    return content.getvalue()
