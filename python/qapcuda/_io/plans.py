"""Assignments as two columns of names: facility, location."""

import csv
import io
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from qapcuda._errors import check_choice, import_extra
from qapcuda._io.atomic import write_file
from qapcuda._io.cells import as_safe_text
from qapcuda._io.headings import PLAN_HEADER
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.plans import find_plan
from qapcuda._io.marks import Marks
from qapcuda._io.selection import Selection
from qapcuda._io.sheets import open_source, read_sheet
from qapcuda._io.text import Content, PathLike, read_content
from qapcuda._io.workbook import Workbook, check_title
from qapcuda._model.idle import idle_among
from qapcuda._model.labels import Names
from qapcuda._model.model import make_model
from qapcuda._model.places import check_pairs
from qapcuda._model.reading import Reading

Plan = Mapping[Hashable, Hashable]


def read_plan(
    path: PathLike, F: Any, D: Any, *, sheet: str | None = None, encoding: str | None = None
) -> dict[Hashable, Hashable]:
    """Reads a CSV or xlsx plan, for `initial`, `fixed` or `cost`.

    Args:
        path: A file with a column of facilities and one of locations; a facility with a blank is
            left out. Its name may go on to a sheet, a range or columns, as for `read_table`.
        F: The flows, for the facilities' names.
        D: The distances, for the locations' names.
        sheet: Which sheet of a workbook; by default its only one, or the one named "Plan".
        encoding: For text that is neither UTF-8 nor UTF-16; by default Windows-1252.
    """
    model = make_model(F, D)
    pairs, reading = read_pairs(
        *open_source(path, sheet), model.facilities, model.locations, encoding
    )
    facilities = [*model.facilities, *idle_among(F, (name for name, _ in pairs))]
    return resolved(reading._source, pairs, facilities, model.locations)


def read_pairs(
    content: Content,
    selection: Selection,
    facilities: Names,
    locations: Names,
    encoding: str | None,
) -> tuple[list[tuple[str, str]], Reading]:
    """As the file spells them."""
    cells = read_sheet(content, selection, "plan", encoding)
    return find_plan(cells, Request("plan", selection, Marks("plan")), facilities, locations)


def resolved(
    source: str, pairs: Any, facilities: Names, locations: Names
) -> dict[Hashable, Hashable]:
    found = check_pairs(source, pairs, facilities, locations)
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
        old = read_sheet(read_content(path), Selection(found), "plan", None)
        is_ours = (
            old.span.startswith("A1:B") and old.width == 2 and tuple(old.row(0)) == PLAN_HEADER
        )
        if book.holds(found, "f", "tableParts", "mergeCells") or not (is_plan or is_ours):
            source = old.sheet.source
            raise ValueError(
                f"{source} holds more than a plan, which would be lost; name another sheet"
            )
    return book.with_sheet(title, rows)


def _blank_workbook(title: str) -> bytes:
    book = import_extra("openpyxl", "excel").Workbook()
    book.active.title = title
    book.save(content := io.BytesIO())
    return content.getvalue()
